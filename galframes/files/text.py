"""Read and write separated text, keeping every cell as it was written.

astropy's fast reader cannot be told to leave a column as text, so it would turn the identifier
007 into 7 and a long one into a float. Here cells stay UTF-8 text until a number is needed.
"""

import codecs
import csv
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import numpy as np
from astropy.table import Column, MaskedColumn, Table, represent_mixins_as_columns

from ..inputs import plain
from ..tables.vocabulary import parse_unit
from .layout import Layout, find_layout, is_comment, is_rule, split, unnamed

Progress = Callable[[float], None]

_ROWS_AT_ONCE = 500  # more would outlive the cache, and wake the garbage collector
_CELLS_AT_ONCE = 100_000
_LINES_TO_JUDGE = 200
_DECIMAL_COMMA = re.compile(rb"\s*[+-]?(\d*,\d+([eE][+-]?\d+)?|\d*|nan|NaN)\s*")
_THOUSANDS = re.compile(rb"\s*[+-]?([1-9]\d{0,2},\d{3}|\d*)\s*")


def open_text(path: Path, encoding: str | None) -> io.TextIOWrapper:
    """Open text in the encoding that it marks, or else in UTF-8, with any kind of line end."""
    with path.open("rb") as raw:
        start = raw.read(4)
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        encoding = "utf-32"
    elif start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif start.startswith(codecs.BOM_UTF8):
        encoding = "utf-8-sig"
    elif not encoding and start[:2].count(0) == 1:
        encoding = "utf-16-le" if start[1] == 0 else "utf-16-be"
    return path.open(encoding=encoding or "utf-8", newline="")


def read_text(
    stream: io.TextIOWrapper, names: Sequence[str] | None, skip: int, progress: Progress
) -> Table:
    """Read CSV, VizieR's separated text or plain columns into columns of text."""
    opening = ["" for _ in islice(stream, skip)]  # blank, so that later lines keep their numbers
    while sum(bool(line.strip()) and not is_comment(line) for line in opening) < _LINES_TO_JUDGE:
        if not (more := list(islice(stream, _LINES_TO_JUDGE))):
            break
        opening += more
    if binary := [number for number, line in enumerate(opening, 1) if "\0" in line]:
        raise ValueError(
            f"line {binary[0]} has a NUL byte: "
            "this is neither text nor FITS, VOTable, HDF5 or Parquet"
        )
    layout = find_layout(opening, names)
    rows = _rows(chain(opening[layout.start :], stream), layout)

    size = max(1, Path(stream.name).stat().st_size)
    pieces: list[list[Any]] = [[np.array([], "S1")] for _ in layout.names]
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        for piece, cells in zip(pieces, zip(*batch, strict=True), strict=True):
            piece.append(_encoded(cells))
        progress(os.lseek(stream.fileno(), 0, os.SEEK_CUR) / size)
    columns = [np.concatenate(pieces.pop(0)) for _ in layout.names]
    if layout.padded:
        columns = [np.char.strip(column) for column in columns]
    _mend_decimal_commas(columns, layout.separator)
    table = Table(columns, names=layout.names, copy=False)
    for column, label in zip(table.itercols(), layout.units, strict=True):
        try:
            column.unit = parse_unit(label)
        except ValueError:
            column.unit = label  # it matters only if the column is used
    if layout.names[-1] == unnamed(len(columns) - 1) and not np.char.str_len(columns[-1]).any():
        table.remove_column(layout.names[-1])  # every line ended in a separator
    return table


def _rows(lines: Iterable[str], layout: Layout) -> Iterator[list[str]]:
    """The rows, without blank lines and comments. A line that is neither must fit the header."""
    width, separator = len(layout.names), layout.separator
    if separator == " ":
        for number, line in enumerate(lines, layout.start + 1):
            if line.strip() and not is_comment(line):
                yield _fitted(split(line, " "), width, number)
        return
    reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=layout.spaced)
    try:
        for cells in reader:
            if len(cells) == width and cells[0][:1] not in "# -":  # "" is in any string
                yield cells
            elif not "".join(cells).strip() or is_rule(cells):
                continue
            elif len(cells) == width or not is_comment(cells[0]):  # a name may begin with #
                yield _fitted(cells, width, layout.start + reader.line_num)
    except csv.Error as error:
        raise ValueError(f"line {layout.start + reader.line_num}: bad quoting ({error})") from None


def _fitted(cells: list[str], width: int, number: int) -> list[str]:
    if len(cells) < width or any(cell.strip() for cell in cells[width:]):
        raise ValueError(f"line {number} has {len(cells)} cells, but there are {width} columns")
    return cells[:width]


def _encoded(cells: Sequence[str]) -> Any:
    try:
        return np.array(cells, "S")
    except UnicodeEncodeError:
        return np.array([cell.encode() for cell in cells])


def _mend_decimal_commas(columns: list[Any], separator: str) -> None:
    """Turn decimal commas into points, if that is plainly what they are.

    They are not where some column has decimal points: "46,47" is then a list. Outside files
    with semicolons, it also takes one comma that could not be a thousands mark.
    """

    def has(column: Any, mark: bytes) -> bool:
        return mark in column.tobytes()

    def fills(pattern: re.Pattern[bytes], column: Any) -> bool:
        return all(map(pattern.fullmatch, column))

    commas = [i for i, c in enumerate(columns) if has(c, b",") and fills(_DECIMAL_COMMA, c)]
    if not commas or any(has(c, b".") and _as_number(c, float) is not None for c in columns):
        return
    if separator == ";" or not all(fills(_THOUSANDS, columns[i]) for i in commas):
        for i in commas:
            columns[i] = np.char.replace(columns[i], b",", b".")


def _as_number(cells: Any, kind: type) -> Any:
    """The cells as masked numbers of this kind, or None if some are not."""
    cells = np.char.strip(cells)
    blank = cells == b""
    try:
        return np.ma.MaskedArray(np.where(blank, b"0", cells).astype(kind), blank)
    except (ValueError, OverflowError):
        return None


def with_types(table: Table) -> None:
    """Make numbers of text columns, in place, wherever that loses nothing."""
    for name in table.colnames:
        cells: Any = np.asarray(table[name])
        digits: Any = np.char.lstrip(np.char.strip(cells), b"+-")
        whole = np.char.isdigit(digits)
        length = np.char.str_len(digits)
        if (
            whole & (length > 1) & np.char.startswith(digits, b"0")
        ).any() or b"_" in cells.tobytes():
            continue  # 007 and 1_2 are names
        numbers = _as_number(cells, np.int64)
        if numbers is None and not (whole & (length > 15)).any():
            numbers = _as_number(cells, float)
        if numbers is not None and length.any():
            kind = MaskedColumn if np.ma.is_masked(numbers) else Column
            table.replace_column(name, kind(numbers, unit=table[name].unit), copy=False)


def write_text(table: Table, stream: IO[str], separator: str, progress: Progress) -> None:
    """Write a header and rows. Floats get the fewest digits that read back exactly.

    This joins bytes, since ``csv.writer`` takes twice as long.
    """
    table = represent_mixins_as_columns(table) if table.has_mixin_columns else table
    if deep := [name for name in table.colnames if table[name].ndim > 1]:
        raise ValueError(f"column {deep[0]!r} holds arrays, which CSV cannot; write ECSV or FITS")
    stream.write(
        _lines([_cells(np.array([name]), separator) for name in table.colnames], separator)
    )
    columns = [plain(column) for column in table.itercols()]
    step = 1 + _CELLS_AT_ONCE // len(columns)
    for start in range(0, len(table), step):
        cells = [_cells(column[start : start + step], separator) for column in columns]
        stream.write(_lines(cells, separator))
        progress(start / len(table))


def _lines(columns: list[list[bytes]], separator: str) -> str:
    rows = map(separator.encode().join, zip(*columns, strict=True))
    return b"\n".join([*rows, b""]).decode(errors="backslashreplace")


def _cells(column: Any, separator: str) -> list[bytes]:
    """A column as UTF-8, quoted where needed."""
    data = np.asarray(column)
    if data.dtype.kind == "S":
        cells = data.tolist()
    elif data.dtype.kind in "iu" or (data.dtype.kind == "f" and data.dtype.itemsize == 8):
        cells = " ".join(map(repr, data.tolist())).encode().split()
    else:  # numpy prints a float32 0.1 as 0.1, where Python would add digits
        cells = [cell if isinstance(cell, bytes) else str(cell).encode() for cell in data]
    for row in np.flatnonzero(np.ma.getmask(column)).tolist():
        cells[row] = b""
    marks = [separator.encode(), b'"', b"\n", b"\r"]
    if any(map(b"".join(cells).__contains__, marks)):
        for row, cell in enumerate(cells):
            if any(mark in cell for mark in marks):
                cells[row] = b'"' + cell.replace(b'"', b'""') + b'"'
    return cells
