"""Write separated text. Floats get the fewest digits that read back exactly.

Cells are joined here, since ``csv.writer`` takes twice as long, and pyarrow's writer quotes all.
"""

from collections.abc import Iterable, Sequence
from typing import IO, Any

import numpy as np
from astropy.table import Table

from ..inputs import plain
from . import arrow
from .cells import as_list, has
from .columns import flat, texts
from .source import Batch

# Any separator is quoted, or a spreadsheet that splits at it could find a formula behind it.
_MARKS = ',;\t"\r\n'


def write(batches: Iterable[Batch], stream: IO[bytes], separator: str) -> None:
    for number, batch in enumerate(batches):
        if not all(
            arrow.holds(c) or isinstance(c, np.ndarray | list | tuple) for c in batch.values()
        ):
            batch = dict(flat(Table(batch, copy=False)).columns)
        if number == 0:
            stream.write(_lines([[name] for name in batch], separator))
        fast = any(map(arrow.holds, batch.values()))
        stream.write(_lines([_cells(name, c, fast) for name, c in batch.items()], separator))


def _lines(columns: list[Any], separator: str) -> bytes:
    columns = [_quoted(column, "#" * (i == 0)) for i, column in enumerate(columns)]
    if not any(map(arrow.holds, columns)):
        return "\n".join([*map(separator.join, zip(*columns, strict=True)), ""]).encode()
    import pyarrow as pa
    import pyarrow.compute as pc

    columns = [column if arrow.holds(column) else pa.array(column, "string") for column in columns]
    columns[-1] = pc.binary_join_element_wise(columns[-1], "", "\n")
    return arrow.characters(pc.binary_join_element_wise(*columns, separator))


def _quoted(column: Any, more: str) -> Any:
    marks = set(_MARKS + more)
    if not has(column, _MARKS + more):
        return column
    return [c if marks.isdisjoint(c) else '"' + c.replace('"', '""') + '"' for c in as_list(column)]


def _cells(name: str, column: Any, fast: bool) -> Any:
    """A column as text: a sequence, or if it can be ``fast``, an Arrow array with no nulls."""
    if arrow.holds(column):
        if arrow.is_text(column) or "int" in str(column.type)[:4]:
            column = column.cast("string")
            return column.fill_null("") if column.null_count else column
        column = arrow.to_column(column)
    if isinstance(column, list | tuple):
        return column
    if (cells := texts(column := plain(column))) is not None:
        return cells
    data, gaps = np.asarray(column), np.ma.getmaskarray(column)
    if data.ndim > 1 or (data.dtype == object and any(isinstance(c, np.ndarray) for c in data)):
        raise ValueError(f"column {name!r} holds arrays, which CSV cannot; write ECSV or FITS")
    if fast and data.dtype in (np.float32, np.float64):
        return _floats(data, gaps)
    cells = list(_spelt(data))
    for row in np.flatnonzero(gaps).tolist():
        cells[row] = ""
    return cells


def _spelt(data: Any) -> Sequence[str]:
    if data.dtype.kind in "iu" or data.dtype.str[1:] == "f8":
        return list(map(repr, data.tolist()))
    return list(map(str, data))  # numpy prints a float32 0.1 as 0.1, where Python would add digits


def _floats(data: Any, gaps: Any) -> Any:
    """Arrow's digits are Python's, but it drops a final ".0" and has its own exponents."""
    import pyarrow as pa
    import pyarrow.compute as pc

    cells = pa.array(np.ascontiguousarray(data), mask=gaps).cast("string").fill_null("")
    odd = ~gaps & ((abs(data) < 1e-4) | (abs(data) >= 1e6) | (data == np.floor(data)))
    if not odd.any():
        return cells
    return pc.replace_with_mask(cells, pa.array(odd), pa.array(_spelt(data[odd]), "string"))
