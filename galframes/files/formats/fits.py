"""FITS tables, in slices. astropy reads and makes the headers, and numpy decodes the rows.

astropy would hold all rows, take a logical null for False, and compare TNULL with scaled numbers.
"""

import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import BinaryIO

import astropy.units as u
import numpy as np
from astropy.io import fits
from astropy.io.fits.column import FITS2NUMPY
from astropy.table import Table

from .. import columns, limits
from ..columns import SPREAD, assembled, bare, column_of, describe, escaped, plain_names
from ..extended_table import ExtendedTable
from ..file import File, Reader, Refusal
from ..format import Format

_BLOCK, _MOST_COLUMNS = 2880, 999
_UNPRINTABLE = re.compile("[^ -~]")
_SUMS, _SYSTEM = ("CHECKSUM", "DATASUM"), {"RADESYS", "RADECSYS", "EQUINOX"}
#: The comments between which astropy keeps the columns' descriptions and metadata, in YAML.
_BEGIN, _END = (f"--{word}-ASTROPY-SERIALIZED-COLUMNS--" for word in ("BEGIN", "END"))
#: astropy would write int8 as logical, and the gaps of the masked kinds as values.
_WIDER = {"i1": "i2", "f2": "f4", "M": "U", "masked b1": "i2"}
_WIDER |= {"masked u2": "i4", "masked u4": "i8", "masked u8": "i8"}
_LIMITS = limits.Limits("FITS", (*limits.RARE, limits.ODD_LISTS), _WIDER, str.rstrip)


def read(file: File) -> Reader:
    stream = file.stack.enter_context((path := file.unpacked()).open("rb"))
    hdus = file.stack.enter_context(fits.open(path, memmap=False))
    names = {i: h.name for i, h in enumerate(hdus) if "TABLE" in h.header.get("XTENSION", "")}
    hdu = hdus[number := file.pick(names, lambda number: _stored(hdus[number]))]
    file.leave_out(*(f"HDU {i} ({h.name})" for i, h in enumerate(hdus) if i not in (0, number)))
    start, size = hdu.fileinfo()["datLoc"], path.stat().st_size
    if size < start + hdu.size:
        raise Refusal(f"it is cut short, by {start + hdu.size - size} bytes of its table")
    if size > start + hdu.header.data_size_padded:
        file.leave_out("what follows the table")
    primary, stored = hdus[1].fileinfo()["hdrLoc"], _stored(hdu)
    if hdus[0].header.get("VOTMETA"):  # STIL's description of the columns would no longer be true
        file.leave_out("the VOTable in its primary HDU")
        primary = 0
    if not stored.meta.keys() & _SYSTEM:
        stored.meta.update({key: hdus[0].header[key] for key in _SYSTEM if key in hdus[0].header})
    reader = _FitsReader(file, Table(), stream, hdu, stored, primary, start)
    reader.head = reader.decoded(reader.rows(0, 0), stored.colnames)
    return reader


def _stored(hdu: fits.BinTableHDU | fits.TableHDU) -> Table:
    """What the header says of the table and of each stored column."""
    hdu.verify("silentfix+ignore")
    cards = [c for c in hdu.header.cards if not re.match(r"T(NULL|SCAL|ZERO|DIM)\d", c.keyword)]
    values, yaml = [card.value for card in cards], ""
    if _BEGIN in values and _END in values:
        first, last = values.index(_BEGIN), values.index(_END)
        # A full card runs on into the next, after a backslash.
        yaml = "".join(s[:-1] if len(s) == 71 else f"{s}\n" for s in values[first + 1 : last])
        del cards[first : last + 1]
    header = fits.Header(cards).copy()
    header.update(NAXIS2=int(isinstance(hdu, fits.TableHDU)), PCOUNT=0)  # in ASCII it needs a row
    blank = type(hdu).fromstring(header.tostring().encode() + b" " * header.data_size_padded)
    table = Table.read(blank, unit_parse_strict="silent")
    table.meta = {key: value for key, value in table.meta.items() if key not in _SUMS}
    for i, column in enumerate(describe(table, yaml, ("description", "meta")).itercols(), 1):
        ucd, comment = (table.meta.pop(f"{key}{i}", None) for key in ("TUCD", "TCOMM"))
        column.description = column.description or comment
        column.meta.update({"ucd": ucd} if ucd else {})
    return table


@dataclass
class _FitsReader(Reader):
    stream: BinaryIO
    hdu: fits.BinTableHDU | fits.TableHDU
    stored: Table
    primary: int  # how many bytes to copy as the primary HDU
    start: int  # where the rows begin

    def read(self, offset: int, size: int) -> bytes:
        self.stream.seek(self.start + offset)
        return self.stream.read(size)

    def rows(self, first: int, count: int) -> np.ndarray:
        """Rows as they are on the disk, in an array with a line of bytes for each."""
        width, count = self.hdu.header["NAXIS1"], min(count, self.hdu.header["NAXIS2"] - first)
        return np.frombuffer(self.read(first * width, count * width), "u1").reshape(count, width)

    def batches(self) -> Iterator[np.ndarray]:
        width, total = self.hdu.header["NAXIS1"], self.hdu.header["NAXIS2"] or 1
        step = min(columns.ROWS_AT_ONCE, 1 + columns.BYTES_AT_ONCE // width)
        for first in range(0, total, step):
            self.file.progress.reading(min(1, (first + step) / total))
            yield self.rows(first, step)

    def decoded(self, rows: np.ndarray, names: Collection[str]) -> Table:
        with self.file.blamed():
            dtype = self.hdu.columns.dtype.newbyteorder(">")
            records = rows[:, : dtype.itemsize].view(dtype)[:, 0]
            return assembled(self.stored, names, lambda n: self._column(records[n], n))

    def _column(self, data: np.ndarray, name: str) -> np.ndarray:
        column, header = self.hdu.columns[name], self.hdu.header
        null = header.get(f"TNULL{self.stored.index_column(name) + 1}")
        if isinstance(self.hdu, fits.TableHDU):
            return _from_ascii(data, column, null)
        if not (code := column.format.p_format):
            return _values(data, column, column.format.format, null)
        heap = header.get("THEAP", header["NAXIS1"] * header["NAXIS2"])
        kind, lists = np.dtype(">" + ("S1" if code == "A" else FITS2NUMPY[code])), []
        shape = [-1, *reversed([int(n) for n in re.findall(r"\d+", column.dim or "")][:-1])]
        for length, offset in data.tolist():
            cell = self.read(heap + offset, length * kind.itemsize)
            values = _values(np.frombuffer(cell, kind, length).reshape(shape), column, code, null)
            lists.append(cell if code == "A" else values)
        return np.fromiter(lists, object)

    def slices(self, measured: Collection[str]) -> Iterator[Table]:
        if self.hdu.header["PCOUNT"]:  # the type that holds a heap's lists depends on them all
            return super().slices(measured)
        return (self.decoded(rows, self.stored.colnames) for rows in self.batches())

    def slices_of(self, names: Collection[str]) -> Iterator[Table]:
        return (self.decoded(rows, names) for rows in self.batches())

    def whole(self, measured: Collection[str]) -> Table:
        self.file.hold(self.hdu.size)
        rows = self.rows(0, self.file.rows or self.hdu.header["NAXIS2"])
        return self.decoded(rows, self.stored.colnames)


def _values(data: np.ndarray, column: fits.Column, code: str, null: int | None) -> np.ndarray:
    """The values that stored ones stand for, masked where they are gaps."""
    scale, zero = column.bscale or 1, column.bzero or 0
    if code == "A":
        return np.ma.masked_equal(np.char.rstrip(data).astype(data.dtype), b"")
    if code == "L":
        return np.ma.MaskedArray(data == ord("T"), data == 0)
    if code == "X":
        return np.unpackbits(data.reshape(len(data), data[:1].size), 1, column.format.repeat) > 0
    values = data = data.astype(data.dtype.newbyteorder("="))
    if data.dtype.kind in "iu" and (scale, zero) == (1, -np.iinfo(data.dtype).min or -128):
        other = f"{'u' if zero > 0 else 'i'}{data.itemsize}"  # how FITS stores the other sign
        values = data.view(other) ^ np.array(int(zero), other)
    elif (scale, zero) != (1, 0):
        values = data * np.float64(scale) + zero
    gaps = np.isnan(data)
    if null is not None and data.dtype.kind not in "iu":  # against the standard, but it is done
        gaps |= data == float(null)
    elif null is not None:  # astropy writes a scaled TNULL, which shows if it is no stored one
        gaps |= (values if int(null) > np.iinfo(data.dtype).max else data) == int(null)
    return np.ma.MaskedArray(values, gaps) if gaps.any() else values


def _from_ascii(cells: np.ndarray, column: fits.Column, null: str | None) -> np.ndarray:
    gaps = np.isin(np.char.strip(cells), [b"", str("" if null is None else null).strip().encode()])
    if (code := column.format.format) == "A":
        return np.ma.MaskedArray(np.char.rstrip(cells).astype(cells.dtype), gaps)
    numbers = [cell.upper().replace(b"D", b"E") for cell in np.where(gaps, b"0", cells).tolist()]
    values = np.array(numbers, "S").astype(np.int64 if code == "I" else float)
    return np.ma.MaskedArray(values * (column.bscale or 1) + (column.bzero or 0), gaps)


def stream(table: ExtendedTable, path: Path) -> bool:
    """Copy the bytes of each row of a binary table, and append the new columns."""
    if not isinstance(reader := table.reader, _FitsReader):
        return False
    head, stored = reader.head, reader.stored
    restated = [n for n in plain_names(head) if head[n].unit != stored.columns.get(n, head[n]).unit]
    if isinstance(reader.hdu, fits.TableHDU) or stored.meta.get(SPREAD, {}).keys() & restated:
        reader.file.leave_out("the table's header as it is")  # such a unit is in the YAML too
        return False
    old = reader.hdu.header
    with path.open("wb") as output:
        for number, rows in enumerate(reader.batches()):
            added = table.added(reader.decoded(rows, table.reads))
            if number == 0:
                header = _extended(old, added[:0], reader.file)
                for name in restated:
                    header[f"TUNIT{stored.colnames.index(name) + 1}"] = _unit(head[name].unit)
                _start(output, reader, header)
            floats = np.empty((len(rows), len(added.columns)), ">f8")
            for place, column in enumerate(added.itercols()):
                floats[:, place] = np.ma.filled(column.data, np.nan)
            output.write(np.hstack([rows, floats.view("u1")]).data)
        for offset in range(old["NAXIS1"] * old["NAXIS2"], reader.hdu.size, columns.BYTES_AT_ONCE):
            output.write(reader.read(offset, min(columns.BYTES_AT_ONCE, reader.hdu.size - offset)))
        output.write(bytes(-output.tell() % _BLOCK))
    return True


def _extended(old: fits.Header, added: Table, file: File) -> fits.Header:
    """A table's header with more columns. Every other card stays as it is."""
    header = fits.Header([card for card in old.cards if card.keyword not in _SUMS]).copy()
    header.update({key: _printable(added.meta.pop(key)) for key in list(added.meta)})
    new, _ = _encoded(added, _prepare(added, file))
    for key, value in new.items():
        if match := re.fullmatch(r"(T[A-Z]+)(\d+)", key):
            header[f"{match[1]}{old['TFIELDS'] + int(match[2])}"] = value
    header.update(NAXIS1=old["NAXIS1"] + new["NAXIS1"], TFIELDS=old["TFIELDS"] + new["TFIELDS"])
    if header["TFIELDS"] > _MOST_COLUMNS:
        raise ValueError(f"FITS holds at most {_MOST_COLUMNS} columns; write Parquet")
    if "THEAP" in old:
        header["THEAP"] += new["NAXIS1"] * old["NAXIS2"]
    lines, cards, place = list(new.get("COMMENT", ())), list(header.cards), len(header)
    if lines and _BEGIN in (values := list(header.values())):  # astropy reads only one such list
        place = values.index("datatype:", values.index(_BEGIN)) + 1
        entries = lines[lines.index("datatype:") + 1 : lines.index(_END)]
        lines = list(takewhile(lambda line: not line.startswith("meta:"), entries))
    return fits.Header([*cards[:place], *(("COMMENT", line) for line in lines), *cards[place:]])


def write(table: Table, path: Path, reader: Reader) -> None:
    """Have astropy write each slice of rows, and join them under one header."""
    table.meta = {key: _printable(value) for key, value in table.meta.items() if key not in _SUMS}
    cards = _prepare(table, reader.file)
    with path.open("wb") as output:
        for number, rows in enumerate(columns.padded_slices(table, "S", 5 * columns.ROWS_AT_ONCE)):
            header, data = _encoded(rows, cards)
            if number == 0:
                header["NAXIS2"] = len(table)
                _start(output, reader, header)
            output.write(data)
        output.write(bytes(-output.tell() % _BLOCK))


def _start(output: BinaryIO, reader: Reader, header: fits.Header) -> None:
    """Write the primary HDU, which is the input's if it has one to keep, and a table's header."""
    primary = reader.read(-reader.start, reader.primary) if isinstance(reader, _FitsReader) else b""
    output.write(primary or fits.PrimaryHDU().header.tostring().encode())
    output.write(header.tostring().encode())


def _encoded(table: Table, cards: dict[str, dict[str, object]]) -> tuple[fits.Header, bytes]:
    """The header that astropy writes, with more cards for some columns; and the data after it."""
    table.write(buffer := io.BytesIO(), format="fits")
    buffer.seek(_BLOCK)
    header = fits.Header.fromfile(buffer)
    for i in range(1, header["TFIELDS"] + 1):
        more = cards.get(header[f"TTYPE{i}"], {})
        header.update(
            {f"{key}{i}": value for key, value in more.items() if value not in (None, "")}
        )
    return header, buffer.read(header.data_size)


def _prepare(table: Table, file: File) -> dict[str, dict[str, object]]:
    """Fix each column's type and mark of a gap. Returns the cards that astropy would not write."""
    cards = {}
    for name in plain_names(_LIMITS.impose(table, file)):
        if _UNPRINTABLE.search(name):
            raise ValueError(f"the name of column {name!r} is not ASCII")
        old, null = table[name], None
        data: np.ndarray = bare(old)
        if data.ndim > 1 and data.dtype.kind == "U":
            data = np.char.encode(np.ma.filled(data, ""))
        elif np.ma.is_masked(data) and data.dtype.kind in "iu":
            numbers, ends = old.compressed(), np.iinfo(data.dtype)
            if ends.min in numbers and ends.max in numbers:
                data, ends = data.astype("i8"), np.iinfo("i8")
            marks = (ends.min, ends.max, *range(ends.min + 1, ends.min + 100))
            data = np.ma.filled(data, null := next(mark for mark in marks if mark not in numbers))
        table.replace_column(name, column_of(data, like=old), copy=False)
        table[name].unit, ucd = None, _printable(old.meta.get("ucd"))
        cards[name] = {"TUNIT": _unit(old.unit), "TUCD": ucd, "TNULL": null}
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
