"""Write a valid FITS file in slices, with all that surrounded the table if it came from one."""

import io
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, filterfalse, takewhile
from pathlib import Path
from typing import BinaryIO, TypeAlias

import numpy as np
from astropy.io import fits
from astropy.table import Column, Table

from ... import columns, limits
from ...columns import SPREAD, bare, column_of, plain_names, text_array, texts
from ...extended_table import ExtendedTable
from ...file import File, Reader
from . import keywords, topcat
from .fits_reader import ESCAPED, FitsReader, is_table, span_of
from .keywords import BEGIN, BLOCK, END, OF_A_COLUMN, SUMS, UNPRINTABLE

_MOST_COLUMNS, _BYTES_IN_CACHE = 999, 1 << 19
#: astropy would write int8 as logical, and the missing values of the masked kinds as values.
_WIDER = {"i1": "i2", "f2": "f4", "M": "U", "masked b1": "i2"}
_WIDER |= {"masked u2": "i4", "masked u4": "i8", "masked u8": "i8"}
_LIMITS = limits.Limits("FITS", (*limits.RARE, limits.ODD_LISTS), _WIDER, str.rstrip)
#: The bytes of a slice of the data.
Pieces: TypeAlias = Iterable[bytes | memoryview]


def stream(table: ExtendedTable, path: Path) -> bool:
    """Copy the bytes of each row of a binary table, and append the new columns."""
    if not isinstance(reader := table.reader, FitsReader):
        return False
    head, stored = reader.head, reader.stored
    restated = [n for n in plain_names(head) if head[n].unit != stored.columns.get(n, head[n]).unit]
    if isinstance(reader.hdu, fits.TableHDU) or stored.meta.get(SPREAD, {}).keys() & restated:
        reader.file.leave_out("the table's header as it is")  # such a unit is in the YAML too
        return False
    slices = ((rows, table.added(reader.decoded(rows, table.reads))) for rows in reader.batches())
    first = next(slices)
    added = first[1][:0]
    old = reader.hdu.header
    header = _extended(old, added.copy(), reader.file)
    for name in restated:
        header[f"TUNIT{stored.colnames.index(name) + 1}"] = keywords.spelt(head[name].unit)
    if reader.is_described:
        units = Table({name: head[name] for name in restated})
        primary = topcat.extended(reader.hdus[0], reader.hdus.index(reader.hdu), units, added)
    else:
        primary = _primary(reader)
    heap = range(reader.start + old["NAXIS1"] * old["NAXIS2"], reader.start + reader.hdu.size)
    data = (_with_floats(rows, added) for rows, added in chain([first], slices))
    heap_data = ([piece] for piece in _copied(reader.stream, heap))
    _write_file(path, reader, primary, header, chain(data, heap_data))
    return True


def _with_floats(rows: np.ndarray, added: Table) -> Iterator[memoryview]:
    """The rows with the new cells at their ends, in pieces that fit the processor's cache."""
    new = [np.asarray(np.ma.filled(column.data, np.nan)) for column in added.itercols()]
    step = 1 + _BYTES_IN_CACHE // (rows.shape[1] + 8 * len(new))
    for first in range(0, len(rows), step):
        floats = np.stack([cells[first : first + step] for cells in new], 1, dtype=">f8")
        yield np.hstack([rows[first : first + step], floats.view("u1")]).data


def _extended(old: fits.Header, added: Table, file: File) -> fits.Header:
    """A table's header with more columns. Every other card stays as it is."""
    width = old["TFIELDS"]
    cards = [card for card in old.cards if not keywords.is_left_over(card.keyword, width)]
    header = fits.Header(cards).copy()
    header.update(keywords.of_table(added.meta, width))
    added.meta = {}
    new, _ = _encoded(added, _prepare(added, file))
    for key, value in new.items():
        if match := OF_A_COLUMN.fullmatch(key):
            header[f"{match[1]}{width + int(match[2])}"] = value
    header.update(NAXIS1=old["NAXIS1"] + new["NAXIS1"], TFIELDS=width + new["TFIELDS"])
    if header["TFIELDS"] > _MOST_COLUMNS:
        raise ValueError(f"FITS holds at most {_MOST_COLUMNS} columns; write Parquet")
    if "THEAP" in old:
        header["THEAP"] += new["NAXIS1"] * old["NAXIS2"]
    lines, cards, place = list(new.get("COMMENT", ())), list(header.cards), len(header)
    if lines and BEGIN in (values := list(header.values())):  # astropy reads only one such list
        place = values.index("datatype:", values.index(BEGIN)) + 1
        entries = lines[lines.index("datatype:") + 1 : lines.index(END)]
        lines = list(takewhile(lambda line: not line.startswith("meta:"), entries))
    return fits.Header([*cards[:place], *(("COMMENT", line) for line in lines), *cards[place:]])


def write(table: Table, path: Path, reader: Reader) -> None:
    """Have astropy write each slice of rows, and join them under one header."""
    table.meta = keywords.of_table(table.meta, len(reader.head.columns))
    cards = _prepare(table, reader.file)
    slices = columns.padded_slices(table, "S", columns.ROWS_AT_ONCE)
    header, first = _encoded(next(slices), cards)
    header["NAXIS2"] = len(table)
    data = chain([[first]], ([_encoded(rows, cards)[1]] for rows in slices))
    _write_file(path, reader, _primary(reader), header, data)


def _primary(reader: Reader) -> bytes:
    """The input's primary HDU, if it has one that stays true, and otherwise an empty one."""
    if isinstance(reader, FitsReader):
        if not reader.hdus[0].header.get("VOTMETA"):
            return b"".join(_copied(reader.stream, span_of(reader.hdus[0])))
        problem = "is left out, since it would not describe the new table"
        reader.file.warn_of_loss("the VOTable in its primary HDU", problem)
    return fits.PrimaryHDU().header.tostring().encode()


def _write_file(
    path: Path, reader: Reader, primary: bytes, header: fits.Header, data: Iterable[Pieces]
) -> None:
    """Write the primary HDU, the table, and then any images of the input."""
    has_sums = isinstance(reader, FitsReader) and any(key in reader.hdu.header for key in SUMS)
    if has_sums:
        header.update(dict.fromkeys(SUMS, "0"))
    if "LONGSTRN" not in header and any(len(card.image) > 80 for card in header.cards):
        header["LONGSTRN"] = "OGIP 1.0", "long strings go on in CONTINUE cards"
    with path.open("wb") as output:
        output.write(primary + header.tostring().encode())
        _write_meanwhile(output, data)
        output.write(bytes(-output.tell() % BLOCK))
        if isinstance(reader, FitsReader):
            for hdu in filterfalse(is_table, reader.hdus[1:]):
                output.writelines(_copied(reader.stream, span_of(hdu)))
    if has_sums:
        with fits.open(path) as written, path.open("r+b") as output:
            written[1].add_checksum(when="")
            output.seek(len(primary))
            output.write(written[1].header.tostring().encode())


def _write_meanwhile(output: BinaryIO, data: Iterable[Pieces]) -> None:
    """Write each slice in another thread while the next is computed."""
    with ThreadPoolExecutor(1) as thread:
        writing = thread.submit(output.writelines, [])
        for pieces in data:
            writing.result()
            writing = thread.submit(output.writelines, pieces)
        writing.result()


def _copied(stream: BinaryIO, span: range) -> Iterator[bytes]:
    for start in span[:: columns.BYTES_AT_ONCE]:
        stream.seek(start)
        yield stream.read(min(columns.BYTES_AT_ONCE, span.stop - start))


def _encoded(table: Table, cards: dict[str, dict[str, object]]) -> tuple[fits.Header, bytes]:
    """The header that astropy writes, with more cards for some columns; and the data after it."""
    table.write(buffer := io.BytesIO(), format="fits")
    buffer.seek(BLOCK)
    header = fits.Header.fromfile(buffer)
    for i in range(1, header["TFIELDS"] + 1):
        more = cards.get(header[f"TTYPE{i}"], {})
        header.update({f"{key}{i}": value for key, value in more.items()})
    return header, buffer.read(header.data_size)


def _prepare(table: Table, file: File) -> dict[str, dict[str, object]]:
    """Give each column cells that FITS holds. Returns the cards that astropy would not write."""
    cards = {}
    for name in plain_names(_LIMITS.impose(table, file)):
        if UNPRINTABLE.search(name):
            raise ValueError(f"the name of column {name!r} is not ASCII")
        column = _in_ascii(table[name], file)
        cards[name] = keywords.of_column(column)
        data: np.ndarray = bare(column)
        if np.ma.is_masked(data) and data.dtype.kind in "iu":
            data, cards[name]["TNULL"] = _with_null(data)
        table.replace_column(name, column_of(data, like=column), copy=False)
        table[name].unit = None
    return cards


def _in_ascii(column: Column, file: File) -> Column:
    """A column of text in the only characters that FITS allows; any other column as it is."""
    if (cells := texts(column.ravel())) is None:
        return column
    cells, meta = [cell.rstrip() for cell in cells], {}
    if UNPRINTABLE.search("".join(cells)):
        file.warn_of_loss(
            f"column {column.name!r}",
            "has characters that FITS does not allow, so they are written as escapes such as "
            "\\u03b1; galframes reads them back, but other programs show the escapes",
        )
        cells, meta = [cell.encode(ESCAPED).decode() for cell in cells], {ESCAPED: True}
    data = text_array(cells) if column.ndim == 1 else np.array(cells, "S").reshape(column.shape)
    column = column_of(data, like=column)
    column.meta.update(meta)
    return column


def _with_null(data: np.ndarray) -> tuple[np.ndarray, int]:
    """Integers with a number that is none of them in the place of each missing value."""
    numbers, ends = np.ma.compressed(data), np.iinfo(data.dtype)
    if ends.min in numbers and ends.max in numbers:
        data, ends = data.astype("i8"), np.iinfo("i8")
    marks = (ends.min, ends.max, *range(ends.min + 1, ends.min + 100))
    null = next(mark for mark in marks if mark not in numbers)
    return np.ma.filled(data, null), null
