"""Get at the cells of an astropy table and of a pandas DataFrame in one way."""

from typing import TYPE_CHECKING, Any, TypeAlias

import astropy.units as u
import numpy as np
from astropy.table import Column, Table
from numpy.typing import NDArray

from ...inputs import plain
from .catalogs import BLANKS

if TYPE_CHECKING:
    from pandas import DataFrame, Series

#: A table in memory, and one of its columns.
Rows: TypeAlias = "Table | DataFrame"
AnyColumn: TypeAlias = "Column | u.Quantity | Series"

#: How many rows are looked at, to tell what a column holds.
FIRST_ROWS = 1000


def is_series(column: AnyColumn) -> bool:
    return hasattr(column, "isna")


def cells_of(column: AnyColumn) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The cells of a column as a plain array, and which of them are missing."""
    if is_series(column):
        is_number = getattr(column, "dtype", np.dtype(object)).kind in "fiu"
        cells = column.to_numpy(float, na_value=np.nan) if is_number else column.to_numpy()
        return cells, column.isna().to_numpy()
    cells = plain(column)
    return np.asarray(cells), np.ma.getmaskarray(cells)


def as_strings(cells: NDArray[Any]) -> NDArray[np.str_]:
    """Cells as strings. One that is too long for a number is cut, or it would swell them all."""
    words = ((c.decode(errors="replace") if isinstance(c, bytes) else str(c)) for c in cells)
    return np.array([w if len(w) < 120 else f"{w[:40]}..." for w in map(str.strip, words)], str)


def first_cells(column: AnyColumn, count: int) -> list[str]:
    """The first cells that are not blank, as text."""
    cells, blank = cells_of(getattr(column, "iloc", column)[:FIRST_ROWS])
    texts = as_strings(cells[~blank]).tolist()
    return [text for text in texts if text.lower() not in BLANKS][:count]
