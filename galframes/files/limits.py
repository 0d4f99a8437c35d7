"""One rule for what a format cannot hold: it is widened, or written as text with a warning."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
from astropy.table import Column, Table

from .columns import as_text, bare, column_of, plain_names, set_unit, text_array, texts
from .file import File

#: The kinds of cell that not every format has, as a warning calls them. Lists vary in length.
ARRAYS, ODD_ARRAYS = "arrays", "arrays of text or with missing values"
LISTS, ODD_LISTS = "lists", "lists with missing values or of a rare type"
OBJECTS, RECORDS, HUGE = "objects", "records", "integers over 2**63"
COMPLEX, DURATIONS, LONG_FLOATS = "complex numbers", "durations", "floats of extended precision"
RARE = (OBJECTS, RECORDS, DURATIONS, LONG_FLOATS)
_LISTED_TYPES = ("u1", "i2", "i4", "i8", "f4", "f8")


@dataclass(frozen=True)
class Limits:
    format: str
    lacks: Collection[str]
    #: Types to replace, such as "i1", or "masked i1" for only the columns that have missing values.
    wider: Mapping[str, str] = field(default_factory=dict)
    #: What it does to a cell of text.
    trims: Callable[[str], str] | None = None

    def impose(self, table: Table, file: File) -> Table:
        """Give a table's columns types that the format holds, in place."""
        for name in plain_names(table):
            column, problem = self._fitted(table[name], file)
            if problem:
                file.warn_of_loss(f"column {name!r}", problem)
            if column is not table[name]:
                table.replace_column(name, column, copy=False)
            set_unit(table[name], column.unit)  # in astropy's spelling, which it can write
        return table

    def _fitted(self, column: Column, file: File) -> tuple[Column, str | None]:
        if (cells := texts(column)) is not None:
            if self.trims and cells != (kept := list(map(self.trims, cells))):
                if list(map(str.strip, cells)) != list(map(str.strip, kept)):
                    return column, f"has cells with line breaks that {self.format} does not keep"
                file.leave_out(f"the spaces around the cells of column {column.name!r}")
            if column.dtype.kind != "U" and re.search(r"\\x[89a-f][\da-f]", "".join(cells)):
                return column, "has bytes that are not UTF-8 text, which are written as escapes"
            return column, None
        if column.dtype.kind == "S":  # an array of them
            text = np.char.decode(np.asarray(column), "utf-8", "backslashreplace")
            column = column_of(
                text.astype(f"U{max(text.itemsize // 4, column.itemsize)}"),
                np.ma.getmask(column),
                column,
            )
        data, kind = bare(column), _kind(column)
        code = "M" if data.dtype.kind == "M" else data.dtype.str[1:]
        wider = self.wider.get(code)
        if f"masked {code}" in self.wider and np.ma.is_masked(column):
            wider = self.wider[f"masked {code}"]
        if wider and code == "u8" and data.filled(0).max(initial=0) >= 2**63:
            kind = HUGE
        if kind not in (*self.lacks, HUGE):
            return column_of(data.astype(wider), like=column) if wider else column, None
        cells = list(map(as_text, data.tolist()))
        column = column_of(text_array(cells), [not cell for cell in cells], column)
        column.format = None
        return column, f"holds {kind}, which {self.format} cannot store, so it is written as text"


def _kind(column: Column) -> str | None:
    if column.dtype.names:
        return RECORDS
    if column.dtype == object or 0 in column.shape[1:]:
        rows = np.ma.compressed(column).tolist()
        if column.ndim > 1 or not all(isinstance(row, np.ndarray) for row in rows):
            return OBJECTS
        is_plain = all(row.ndim == 1 and row.dtype.str[1:] in _LISTED_TYPES for row in rows)
        return LISTS if is_plain and not any(map(np.ma.is_masked, [column, *rows])) else ODD_LISTS
    if column.ndim == 1 or column.dtype.char in "gm":
        return {"F": COMPLEX, "D": COMPLEX, "m": DURATIONS, "g": LONG_FLOATS}.get(column.dtype.char)
    needs_mask = column.dtype.kind != "f" and np.ma.is_masked(column)
    return ODD_ARRAYS if needs_mask or column.dtype.kind in "SUM" else ARRAYS
