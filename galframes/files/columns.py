"""Columns as they are held between a reader and a writer."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, MaskedColumn, Table, represent_mixins_as_columns
from numpy.typing import ArrayLike, NDArray

from ..messages import warn
from ..tables.vocabulary import parse_unit

#: What a column holds besides its name and its cells.
ABOUT = ("unit", "description", "format", "meta")
_BYTES_AT_ONCE = 1 << 22


def text_array(cells: Sequence[str]) -> NDArray[Any]:
    """An array of strings, or of objects if a few long cells would swell all the others."""
    lengths = list(map(len, cells))
    is_ragged = max(lengths, default=0) * len(cells) > 4 * sum(lengths) + 32 * len(cells) + 10**5
    return np.array(cells, object if is_ragged else str)


def texts(column: Column) -> list[str] | None:
    """The cells of a flat column of text, blank where masked; None for any other column."""
    data = np.asarray(column)
    if data.ndim != 1 or data.dtype.kind not in "SUO":
        return None
    cells = data.tolist()
    for row in np.flatnonzero(np.ma.getmask(column)).tolist():
        cells[row] = ""
    if not set(map(type, cells)) <= {str, bytes}:
        return None
    return [c if isinstance(c, str) else c.decode(errors="backslashreplace") for c in cells]


def escaped(characters: re.Pattern[str], text: str) -> str:
    """The text with these characters spelt as Python's escapes."""
    return characters.sub(lambda match: ascii(match[0])[1:-1], text)


def column_of(data: ArrayLike, gaps: ArrayLike = False, like: Column | None = None) -> Column:
    """A column, masked only if it has gaps, with the unit and the metadata of another."""
    about = {key: getattr(like, key, None) for key in ABOUT}
    if np.any(gaps):
        return MaskedColumn(np.asarray(data), mask=gaps, copy=False, **about)
    return Column(np.asarray(data), copy=False, **about)


def set_unit(column: Column, label: Any) -> None:
    try:
        column.unit = parse_unit(label)
    except ValueError:
        column.unit = label  # it matters only if the column is used


def flat(table: Table) -> Table:
    """A table whose SkyCoords, times and the like are spread over plain columns."""
    return represent_mixins_as_columns(table) if table.has_mixin_columns else table


def slices(table: Table, row_bytes: int = 0) -> Iterator[Table]:
    """A table in pieces of a few megabytes, and at least one."""
    step = 1 + _BYTES_AT_ONCE // (row_bytes + 40 * len(table.columns))
    return (table[start : start + step] for start in range(0, len(table) or 1, step))


def padded_slices(table: Table, encoded: bool) -> Iterator[Table]:
    """The same, with all text of a fixed width, so that no long cell swells the whole table."""
    words = {}
    for name in plain_names(table):
        if (cells := texts(table[name])) is not None:
            words[name] = max((len(c.encode() if encoded else c) for c in cells), default=0) or 1
    # Other objects, and mixins, are described in a header that depends on all their rows.
    rest = [table[name] for name in table.colnames if name not in words]
    is_whole = any(not isinstance(c, Column) or c.dtype == object for c in rest)
    for rows in [table[:]] if is_whole else slices(table, 4 * sum(words.values())):
        for name, width in words.items():
            cells = texts(old := rows[name]) or []
            if encoded:
                data = np.array([cell.encode() for cell in cells], f"S{width}")
            else:
                data = np.array(cells, f"U{width}")
            rows.replace_column(name, column_of(data, like=old), copy=False)
        yield rows


def plain_names(table: Table) -> list[str]:
    return [name for name in table.colnames if isinstance(table[name], Column)]


def make_storable(
    table: Table, kind: str, wider: Mapping[str, str], trims: Callable[[str], str] | None = None
) -> None:
    """Give the columns types and units that a format holds, in place, and warn of any loss.

    ``wider`` has the types to replace, such as "i1", or "masked i1" if only those with gaps.
    ``trims`` is what the format does to a cell of text.
    """
    for name in plain_names(table):
        column = table[name]
        data, gaps = np.asarray(column), np.ma.getmaskarray(column)
        code = "M" if data.dtype.kind in "Mm" else data.dtype.str[1:]
        if new := wider.get(code) or (gaps.any() and wider.get(f"masked {code}")):
            if code == "u8" and data[~gaps].max(initial=0) >= 2**63:
                warn(f"column {name!r} is written as text, since {kind} cannot hold its numbers")
                new = "U"
            column = column_of(data.astype(new), gaps, column)
            table.replace_column(name, column, copy=False)
        if trims and any(cell != trims(cell) for cell in texts(column) or []):
            warn(f"column {name!r} has cells whose blanks or line breaks {kind} does not keep")
        if isinstance(column.unit, u.UnrecognizedUnit):
            with suppress(ValueError):
                table[name].unit = parse_unit(column.unit)
        if table[name].unit == u.hourangle and kind in ("FITS", "VOTable"):
            table[name].unit = u.hour  # these have no hour angle; an ra in h reads as one
