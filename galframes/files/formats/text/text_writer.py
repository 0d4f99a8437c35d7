"""Write separated text in batches. pyarrow's own writer would quote every cell.

The cells of a text are copied as they are, and floats get the fewest digits that are exact.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from astropy.table import Column, represent_mixins_as_columns

from ... import arrow, columns, limits
from ...arrow import compute, pa
from ...extended_table import ExtendedTable
from . import numerals, text_reader
from .numerals import Cells, as_list, has
from .text_reader import TextReader

_CELLS_AT_ONCE = 400_000
_WITH_PARTS = (limits.ARRAYS, limits.ODD_ARRAYS, limits.LISTS, limits.ODD_LISTS)
_LIMITS = limits.Limits("CSV", (*_WITH_PARTS, limits.OBJECTS, limits.RECORDS))


def stream(table: ExtendedTable, path: Path) -> bool:
    separator = "\t" if path.suffix == ".tsv" else ","
    with path.open("wb") as output:
        for number, batch in enumerate(_batches(table)):
            if number == 0:
                output.write(_lines([[name] for name in batch], separator))
            output.write(_lines(list(batch.values()), separator))
    return True


def _batches(table: ExtendedTable) -> Iterator[dict[str, Cells]]:
    """The cells to write. Those of a text are copied."""
    if isinstance(reader := table.reader, TextReader):
        for batch in reader.batches(table.reads):
            added = table.added(numerals.to_compute_from(batch, table.reads))
            yield batch | {name: _cells(column) for name, column in added.columns.items()}
    else:
        for rows in table.slices():
            rows = _LIMITS.impose(represent_mixins_as_columns(rows), reader.file)
            for part in columns.slices(rows, 1 + _CELLS_AT_ONCE // len(rows.columns)):
                yield {name: _cells(column) for name, column in part.columns.items()}


def _lines(cells: list[Cells], separator: str) -> bytes:
    # Any separator is quoted, or a spreadsheet that splits at it could find a formula behind it.
    marks = ',;\t"\r\n'
    cells = [_quoted(cells[0], marks + "#"), *(_quoted(column, marks) for column in cells[1:])]
    if all(isinstance(column, Sequence) for column in cells):
        return "\n".join([*map(separator.join, zip(*cells, strict=True)), ""]).encode()
    rows = compute.binary_join_element_wise(*(pa.array(c, "string") for c in cells), separator)
    return numerals.end_to_end(compute.binary_join_element_wise(rows, "", "\n"))


def _quoted(cells: Cells, marks: str) -> Cells:
    if not has(cells, marks):
        return cells
    is_plain = set(marks).isdisjoint
    return [c if is_plain(c) else '"' + c.replace('"', '""') + '"' for c in as_list(cells)]


def _cells(column: Column) -> Cells:
    """A column as text, with blanks for its missing values."""
    if (cells := columns.texts(column)) is not None:
        return cells
    data, mask = np.asarray(column), np.ma.getmaskarray(column)
    is_large = 100 * len(data) > text_reader.WORTH_ARROW  # at 100 characters a row
    if not (is_large and arrow.is_installed() and data.dtype.char in "bBhHiIlLqQfd"):
        return ["" if masked else cell for cell, masked in zip(_spelt(data), mask, strict=True)]
    array = arrow.from_column(column).cast("string").fill_null("")
    if data.dtype.kind != "f":
        return array
    # Arrow's digits are Python's, but it drops a final ".0" and has its own exponents.
    odd = ~mask & ((abs(data) < 1e-4) | (abs(data) >= 1e6) | (data == np.floor(data)))
    return compute.replace_with_mask(array, pa.array(odd), pa.array(_spelt(data[odd]), "string"))


def _spelt(data: np.ndarray) -> Sequence[str]:
    if data.dtype.kind in "iub" or data.dtype.char == "d":
        return list(map(repr, data.tolist()))
    return list(map(str, data))  # numpy prints a float32 0.1 as 0.1, where Python would add digits
