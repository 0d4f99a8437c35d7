"""FITS tables, in slices. astropy reads and makes the headers, and numpy the rows.

astropy would hold all rows, take a logical null for False, and compare TNULL with scaled numbers.
"""

import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import astropy.units as u
import numpy as np
from astropy.io import fits
from astropy.io.fits.column import FITS2NUMPY
from astropy.table import Table
from astropy.table.meta import get_header_from_yaml

from .. import columns, limits, work
from ..columns import SPREAD, Batch, assembled, column_of, escaped, plain_names
from ..file import File, Format, Reader, Refusal

_BLOCK, _MOST_COLUMNS = 2880, 999
_UNPRINTABLE = re.compile("[^ -~]")
_SUMS = ("CHECKSUM", "DATASUM")
_SYSTEM = {"RADESYS", "RADECSYS", "EQUINOX"}
#: The comments between which astropy keeps the columns' descriptions and metadata, in YAML.
_BEGIN, _END = (f"--{word}-ASTROPY-SERIALIZED-COLUMNS--" for word in ("BEGIN", "END"))
#: astropy would write int8 as logical, and the gaps of the masked kinds as values.
_WIDER = {"i1": "i2", "f2": "f4", "M": "U", "masked b1": "i2"}
_WIDER |= {"masked u2": "i4", "masked u4": "i8", "masked u8": "i8"}
_LIMITS = limits.Limits("FITS", (*limits.RARE, limits.ODD_LISTS), _WIDER, str.rstrip, False)


def read(file: File) -> Reader:
    stream = file.stack.enter_context((path := file.unpacked()).open("rb"))
    hdus = file.stack.enter_context(fits.open(path, memmap=False))
    names = {
        i: h.name for i, h in enumerate(hdus) if isinstance(h, fits.TableHDU | fits.BinTableHDU)
    }
    hdu = hdus[number := file.pick(names, lambda number: _stored(hdus[number].header))]
    file.leave_out(*(f"HDU {i} ({h.name})" for i, h in enumerate(hdus) if i not in (0, number)))
    place, size = hdu.fileinfo(), path.stat().st_size
    if size < place["datLoc"] + hdu.size:
        raise Refusal(f"it is cut short, by {place['datLoc'] + hdu.size - size} bytes of its table")
    if size > place["datLoc"] + place["datSpan"]:
        file.leave_out("what follows the table")
    primary = hdus[1].fileinfo()["hdrLoc"]
    if hdus[0].header.get("VOTMETA"):  # STIL's description of the columns would no longer be true
        file.leave_out("the VOTable in its primary HDU")
        primary = 0
    stored = _stored(hdu.header)
    if not stored.meta.keys() & _SYSTEM:
        stored.meta.update({key: hdus[0].header[key] for key in _SYSTEM if key in hdus[0].header})
    reader = _FitsReader(file, Table(), stream, hdu, stored, primary, place["datLoc"])
    reader.head = assembled(reader.decoded(reader.rows(0, 0), stored.colnames), stored)
    return reader


def _stored(header: fits.Header) -> Table:
    """The columns as they are stored, with no rows, and with what the header says of each."""
    cards = [c for c in header.cards if not re.fullmatch(r"T(NULL|SCAL|ZERO|DIM)\d+", c.keyword)]
    comments = [card.value for card in cards if card.keyword == "COMMENT"]
    yaml = {"datatype": [], "meta": {}}
    if _BEGIN in comments and _END in comments:
        lines = comments[comments.index(_BEGIN) + 1 : comments.index(_END)]
        text = "".join(line[:70] if len(line) == 71 else f"{line}\n" for line in lines)
        yaml, images = get_header_from_yaml(text.splitlines()), [str(c.value) for c in cards]
        del cards[images.index(_BEGIN) : images.index(_END) + 1]
    empty = fits.Header(cards).copy()
    empty.update(NAXIS2=0, PCOUNT=0)
    kind = fits.TableHDU if header["XTENSION"] == "TABLE" else fits.BinTableHDU
    table = Table.read(kind.fromstring(empty.tostring().encode()), unit_parse_strict="silent")
    columns.describe(table, yaml["datatype"], {"description", "meta"})
    for i, column in enumerate(table.itercols(), 1):
        ucd, comment = (table.meta.pop(f"{key}{i}", None) for key in ("TUCD", "TCOMM"))
        column.description = column.description or comment
        column.meta.update({"ucd": ucd} if ucd else {})
    table.meta = {k: v for k, v in table.meta.items() if k not in _SUMS} | yaml.get("meta", {})
    return table


@dataclass
class _FitsReader(Reader):
    stream: BinaryIO
    hdu: fits.BinTableHDU | fits.TableHDU
    stored: Table
    #: How many bytes to copy as the primary HDU, and where the rows begin.
    primary: int
    start: int
    has_typed_batches = True

    def bytes(self, offset: int, size: int) -> bytes:
        self.stream.seek(self.start + offset)
        return self.stream.read(size)

    def rows(self, first: int, count: int) -> np.ndarray:
        """Rows as they are on the disk, in an array of bytes with one row for each."""
        width, count = self.hdu.header["NAXIS1"], min(count, self.hdu.header["NAXIS2"] - first)
        return np.frombuffer(self.bytes(first * width, count * width), "u1").reshape(count, width)

    def slices(self) -> Iterator[np.ndarray]:
        width, total = self.hdu.header["NAXIS1"], self.hdu.header["NAXIS2"]
        step = min(work.ROWS_AT_ONCE, 1 + columns.BYTES_AT_ONCE // width)
        for first in range(0, total or 1, step):
            self.file.progress.reading(min(1, (first + step) / (total or 1)))
            yield self.rows(first, step)

    def decoded(self, rows: np.ndarray, names: Collection[str]) -> dict[str, np.ndarray]:
        dtype, header = self.hdu.columns.dtype.newbyteorder(">"), self.hdu.header
        records, decoded = rows[:, : dtype.itemsize].view(dtype)[:, 0], {}
        heap = header.get("THEAP", header["NAXIS1"] * header["NAXIS2"])
        for name in names:
            column, data = self.hdu.columns[name], records[name]
            if isinstance(self.hdu, fits.TableHDU):
                decoded[name] = _from_ascii(data, column)
            elif code := column.format.p_format:  # each row has a length, and a place in the heap
                kind = np.dtype(">" + ("S1" if code == "A" else FITS2NUMPY[code]))
                decoded[name] = lists = np.empty(len(data), object)
                for row, (length, offset) in enumerate(data.tolist()):
                    cell = self.bytes(heap + offset, length * kind.itemsize)
                    shape = [-1, *map(int, re.findall(r"\d+", column.dim or "")[-2::-1])]
                    values = np.frombuffer(cell, kind, length).reshape(shape)
                    lists[row] = cell if code == "A" else _values(values, column, code)
            else:
                decoded[name] = _values(data, column, column.format.format)
        return decoded

    def batch(self, rows: np.ndarray, names: Collection[str]) -> Batch:
        """Some columns of these rows. Only they are decoded."""
        with self.file.blamed():
            if not self.stored.meta.get(SPREAD):
                return self.decoded(rows, names)
            stems = {name.split(".")[0] for name in names}
            parts = [name for name in self.stored.columns if name.split(".")[0] in stems]
            return dict(assembled(self.decoded(rows, parts), self.stored).columns)

    def batches(self, measured: Collection[str]) -> Iterator[Batch]:
        return (self.batch(rows, self.head.colnames) for rows in self.slices())

    def whole(self, measured: Collection[str]) -> Table:
        self.file.hold(self.hdu.size)
        with self.file.blamed():
            rows = self.rows(0, self.file.rows or self.hdu.header["NAXIS2"])
            return assembled(self.decoded(rows, self.stored.colnames), self.stored)


def _values(data: np.ndarray, column: fits.Column, code: str) -> np.ndarray:
    """The values that stored ones stand for, masked where they are gaps."""
    scale, zero, null = column.bscale or 1, column.bzero or 0, column.null
    if code == "A":
        return np.ma.MaskedArray(data := np.char.rstrip(data), data == b"")
    if code == "L":
        return np.ma.MaskedArray(data == ord("T"), data == 0)
    if code == "X":
        bits = np.unpackbits(data.reshape(len(data), (column.format.repeat + 7) // 8), axis=1)
        return bits[:, : column.format.repeat].astype(bool)
    values = data = data.astype(data.dtype.newbyteorder("="))
    if data.dtype.kind in "iu" and (scale, zero) == (1, -np.iinfo(data.dtype).min or -128):
        other = f"{'u' if zero > 0 else 'i'}{data.itemsize}"  # the way to unsigned integers
        values = data.view(other) ^ np.array(int(zero), other)
    elif (scale, zero) != (1, 0):
        values = data * np.float64(scale) + zero
    gaps = data != data
    if null is not None:  # astropy writes a scaled TNULL, which shows if it cannot be a stored one
        is_scaled = data.dtype.kind in "iu" and null > np.iinfo(data.dtype).max
        gaps |= values == null if is_scaled else data == null
    return np.ma.MaskedArray(values, gaps) if gaps.any() else values


def _from_ascii(cells: np.ndarray, column: fits.Column) -> np.ndarray:
    bare, code = np.char.strip(cells), column.format.format
    gaps = (bare == b"") | (bare == str(column.null or "").strip().encode())
    if code == "A":
        return np.ma.MaskedArray(np.char.rstrip(cells), gaps)
    numbers = [cell.upper().replace(b"D", b"E") for cell in np.where(gaps, b"0", bare).tolist()]
    values = np.array(numbers, "S").astype(np.int64 if code == "I" else float)
    return np.ma.MaskedArray(values * (column.bscale or 1) + (column.bzero or 0), gaps)


def stream(table: work.Extended, path: Path) -> bool:
    """Copy the bytes of each row of a binary table, and append the new columns."""
    reader = table.reader
    if not isinstance(reader, _FitsReader) or isinstance(reader.hdu, fits.TableHDU):
        return False
    old, head, stored = reader.hdu.header, reader.head, reader.stored
    restated = [
        n for n in plain_names(head) if n in stored.columns and head[n].unit != stored[n].unit
    ]
    if table.work.needs_all or stored.meta.get(SPREAD, {}).keys() & restated:
        return False  # astropy has these units in its YAML too
    header = _extended(old, table.added(dict(head.columns)), reader.file)
    for name in restated:
        header[f"TUNIT{stored.colnames.index(name) + 1}"] = _unit(head[name].unit)
    with path.open("wb") as output:
        _start(output, reader, header)
        for rows in reader.slices():
            added = _packed(table.added(reader.batch(rows, table.work.reads)))
            output.write(np.concatenate([rows, added], axis=1).data)
        for offset in range(old["NAXIS1"] * old["NAXIS2"], reader.hdu.size, columns.BYTES_AT_ONCE):
            output.write(reader.bytes(offset, min(columns.BYTES_AT_ONCE, reader.hdu.size - offset)))
        output.write(bytes(-output.tell() % _BLOCK))
    return True


def _extended(old: fits.Header, added: Table, file: File) -> fits.Header:
    """A table's header with more columns. Every other card stays as it is."""
    meta, added.meta = added.meta, {}
    new, _ = _header(added, _prepare(added, file))
    header = fits.Header([card for card in old.cards if card.keyword not in _SUMS]).copy()
    for key, value in new.items():
        if match := re.fullmatch(r"(T[A-Z]+)(\d+)", key):
            header[f"{match[1]}{old['TFIELDS'] + int(match[2])}"] = value
    header.update(NAXIS1=old["NAXIS1"] + new["NAXIS1"], TFIELDS=old["TFIELDS"] + new["TFIELDS"])
    if header["TFIELDS"] > _MOST_COLUMNS:
        raise ValueError(
            f"FITS holds {_MOST_COLUMNS} columns, not {header['TFIELDS']}; use Parquet"
        )
    if "THEAP" in old:
        header["THEAP"] += new["NAXIS1"] * old["NAXIS2"]
    header.update({key: _printable(value) for key, value in meta.items()})
    lines, values, place = list(new.get("COMMENT", ())), list(header.values()), len(header)
    if lines and _BEGIN in values:  # astropy reads one such list of columns, so ours join that
        place = values.index("datatype:", values.index(_BEGIN)) + 1
        lines = lines[lines.index("datatype:") + 1 : lines.index("meta:")]
    cards = list(header.cards)
    return fits.Header([*cards[:place], *(("COMMENT", line) for line in lines), *cards[place:]])


def write(table: Table, path: Path, reader: Reader) -> None:
    table.meta = {key: _printable(value) for key, value in table.meta.items() if key not in _SUMS}
    cards = _prepare(table, reader.file)
    with path.open("wb") as output:
        for number, rows in enumerate(columns.padded_slices(table, "S")):
            is_plain = not rows.has_mixin_columns and not rows.dtype.hasobject
            if number == 0:
                header, data = _header(rows[:0] if is_plain else rows, cards)
                header["NAXIS2"] = len(table)
                _start(output, reader, header)
            output.write(_packed(rows).data if is_plain else data)
        output.write(bytes(-output.tell() % _BLOCK))


def _start(output: BinaryIO, reader: Reader, header: fits.Header) -> None:
    """Write the primary HDU, which is the input's if it has one to keep, and a table's header."""
    if isinstance(reader, _FitsReader) and reader.primary:
        output.write(reader.bytes(-reader.start, reader.primary))
    else:
        output.write(fits.PrimaryHDU().header.tostring().encode())
    output.write(header.tostring().encode())


def _header(table: Table, cards: dict[str, dict[str, str]]) -> tuple[fits.Header, bytes]:
    """The header that astropy writes, with more cards for some columns; and the data after it."""
    table.write(buffer := io.BytesIO(), format="fits")
    buffer.seek(_BLOCK)
    header = fits.Header.fromfile(buffer)
    for i in range(1, header["TFIELDS"] + 1):
        header.update({f"{k}{i}": v for k, v in cards.get(header[f"TTYPE{i}"], {}).items() if v})
    return header, buffer.read()


def _packed(table: Table) -> np.ndarray:
    """The bytes of each row."""
    fields = [(n, c.dtype.newbyteorder(">"), c.shape[1:]) for n, c in table.columns.items()]
    rows = np.empty(len(table), fields)
    for name, column in table.columns.items():
        filler = {"f": np.nan, "c": np.nan, "S": b""}.get(column.dtype.kind)
        data = np.asarray(np.ma.filled(column.data, filler))
        if data.dtype.kind == "b":
            rows[name].view("u1")[...] = np.where(data, ord("T"), ord("F"))
        elif data.dtype.kind == "u" and data.itemsize > 1:  # signed, with TZERO
            rows[name] = data ^ np.array(1 << 8 * data.itemsize - 1, data.dtype)
        else:
            rows[name] = data
    return rows.view("u1").reshape(len(rows), rows.itemsize)


def _prepare(table: Table, file: File) -> dict[str, dict[str, str]]:
    """Fix each column's type and mark of a gap. Returns the cards that astropy would not write."""
    _LIMITS.impose(table, file)
    cards = {}
    for name in plain_names(table):
        if _UNPRINTABLE.search(name):
            raise ValueError(f"the name of column {name!r} is not ASCII")
        data, gaps = np.asarray(old := table[name]), np.ma.getmaskarray(old)
        if data.dtype.kind == "U" and data.ndim > 1:
            data = np.char.encode(data)
        null = None
        if gaps.any() and data.dtype.kind in "iu":  # the mark of a gap must be none of the numbers
            ends = np.iinfo(data.dtype)
            if ends.min in data[~gaps] and ends.max in data[~gaps]:
                data, ends = data.astype("i8"), np.iinfo("i8")
            marks = (ends.min, ends.max, *range(ends.min + 1, ends.min + 100))
            null = next(mark for mark in marks if mark not in data[~gaps])
        table.replace_column(name, column_of(data, gaps, old), copy=False)
        if null is not None:
            table[name].fill_value = null
        cards[name] = {"TUNIT": _unit(old.unit), "TUCD": _printable(old.meta.get("ucd"))}
        table[name].unit = None
    return cards


def _unit(unit: u.UnitBase | None) -> str:
    try:
        return (u.hour if unit == u.hourangle else unit or u.one).to_string("fits")
    except (ValueError, TypeError):  # such as Gaia's electron/s, which astropy would drop or refuse
        return escaped(_UNPRINTABLE, str(unit))


def _printable(value: object) -> object:
    """A header holds printable ASCII only, so other characters are escaped."""
    if isinstance(value, list):
        return list(map(_printable, value))
    return escaped(_UNPRINTABLE, value) if isinstance(value, str) else value


FORMAT = Format("fits", b"SIMPLE  =", read, ("table",), (".fits", ".fit"), write, stream)
