"""One rule for what a format cannot hold: it is widened, or written as text with a warning."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

import astropy.units as u
import numpy as np
from astropy.table import Column, Table

from .columns import as_text, column_of, plain_names, set_unit, text_array, texts
from .file import File

#: The kinds of cell that not every format has, as a warning calls them. Lists vary in length.
ARRAYS, TEXT_ARRAYS, GAPPED_ARRAYS = "arrays", "arrays of text", "arrays with gaps"
LISTS, ODD_LISTS = "lists", "lists of text, of lists or with gaps"
OBJECTS, RECORDS, COMPLEX = "objects", "records", "complex numbers"
DURATIONS, LONG_FLOATS, HUGE = "durations", "floats of extended precision", "integers over 2**63"
WITH_PARTS = (ARRAYS, TEXT_ARRAYS, GAPPED_ARRAYS, LISTS, ODD_LISTS, OBJECTS, RECORDS)
RARE = (OBJECTS, RECORDS, DURATIONS, LONG_FLOATS)


@dataclass(frozen=True)
class Limits:
    format: str
    #: The kinds of cell that it lacks.
    lacks: Collection[str]
    #: Types to replace, such as "i1", or "masked i1" for only the columns that have gaps.
    wider: Mapping[str, str] = field(default_factory=dict)
    #: What it does to a cell of text.
    trims: Callable[[str], str] | None = None
    has_hour_angle: bool = True

    def impose(self, table: Table, file: File) -> None:
        """Give a table's columns types and units that the format holds, in place."""
        for name in plain_names(table):
            table.replace_column(name, column := self.fitted(name, table[name], file), copy=False)
            if isinstance(column.unit, u.UnrecognizedUnit):
                set_unit(table[name], column.unit)
            if table[name].unit == u.hourangle and not self.has_hour_angle:
                table[name].unit = u.hour  # an ra in hours reads as one

    def fitted(self, name: str, column: Column, file: File) -> Column:
        def warn(problem: str) -> None:
            file.warn_of_loss(f"column {name!r} {problem}")

        data, gaps, cells = np.asarray(column), np.ma.getmask(column), texts(column)
        if cells is not None:
            if self.trims and cells != list(map(self.trims, cells)):
                warn(f"has cells whose blanks or line breaks {self.format} does not keep")
            if data.dtype.kind != "U" and "\\x" in "".join(cells) and _has_bad_bytes(data):
                warn("has bytes that are not UTF-8 text, which are written as escapes")
            return column
        code = data.dtype.kind if data.dtype.kind == "M" else data.dtype.str[1:]
        wider = self.wider.get(code) or (gaps.any() and self.wider.get(f"masked {code}"))
        masked = np.ma.MaskedArray(data, gaps)
        if wider:
            is_huge = code == "u8" and masked.filled(0).max(initial=0) >= 2**63
            column = column_of(data.astype(wider), gaps, column)
        if (kind := HUGE if wider and is_huge else _kind(column)) not in (*self.lacks, HUGE):
            return column
        warn(f"holds {kind}, which {self.format} cannot; it is written as text")
        rows = masked.tolist() if kind == RECORDS else masked
        cells = ["" if row is np.ma.masked else as_text(row) for row in rows]
        column = column_of(text_array(cells), [not cell for cell in cells], column)
        column.format = None
        return column


def _kind(column: Column) -> str | None:
    data, has_gaps = np.asarray(column), np.ma.getmask(column).any
    if data.dtype.names:
        return RECORDS
    if data.dtype == object:
        rows = data[~np.ma.getmaskarray(column)]
        if data.ndim > 1 or not all(isinstance(row, np.ndarray) for row in rows):
            return OBJECTS
        return LISTS if not has_gaps() and all(map(_is_plain, rows)) else ODD_LISTS
    if data.dtype.char in "gGm":
        return DURATIONS if data.dtype.kind == "m" else LONG_FLOATS
    if data.ndim == 1:
        return COMPLEX if data.dtype.kind == "c" else None
    if data.dtype.kind in "SU":
        return TEXT_ARRAYS
    return GAPPED_ARRAYS if has_gaps() and data.dtype.kind != "f" else ARRAYS


def _is_plain(row: np.ndarray) -> bool:
    is_common = row.dtype.str[1:] in ("u1", "i2", "i4", "i8", "f4", "f8")
    return is_common and row.ndim == 1 and not np.ma.is_masked(row)


def _has_bad_bytes(data: np.ndarray) -> bool:
    cells = [cell for cell in data.tolist() if isinstance(cell, bytes)]
    return any(cell.decode(errors="ignore").encode() != cell for cell in cells)
