"""Columns as they are held between a reader and a writer."""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from astropy.table import Column, MaskedColumn, Table, represent_mixins_as_columns
from astropy.table.serialize import _construct_mixins_from_columns
from numpy.typing import ArrayLike, NDArray

from ..tables.vocabulary import parse_unit

if TYPE_CHECKING:
    import pyarrow as pa

#: The cells of a column of a text.
Cells: TypeAlias = "Sequence[str] | pa.Array"
#: Some rows, by column.
Batch: TypeAlias = "dict[str, Column | Cells]"
#: What a column holds besides its name and its cells.
ABOUT = ("unit", "description", "format", "meta")
#: Where astropy notes the columns, such as a SkyCoord or a masked one, that it stored as several.
SPREAD = "__serialized_columns__"
BYTES_AT_ONCE = 1 << 22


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


def as_text(value: object) -> str:
    """Any cell as text: in JSON if it has parts, and blank for a gap."""
    if isinstance(value, dict | list | tuple | np.ndarray):
        return json.dumps(value, ensure_ascii=False, default=_for_json)
    return "" if value is None else str(value)


def _for_json(part: object) -> object:
    if isinstance(part, np.ndarray | np.generic) and part.dtype != np.longdouble:
        return part.tolist()
    return part.decode(errors="backslashreplace") if isinstance(part, bytes) else str(part)


def escaped(characters: re.Pattern[str], text: str) -> str:
    """The text with these characters spelt as Python's escapes."""
    return characters.sub(lambda match: ascii(match[0])[1:-1], text)


def column_of(data: ArrayLike, gaps: ArrayLike = False, like: Column | None = None) -> Column:
    """A column, masked only if it has gaps, with the unit and the metadata of another."""
    about = {key: getattr(like, key, None) for key in ABOUT}
    if np.any(gaps) or np.ma.is_masked(data):
        gaps = np.ma.getmask(data) | gaps
        return MaskedColumn(np.asarray(data), mask=gaps, copy=False, **about)
    return Column(np.asarray(data), copy=False, **about)


def set_unit(column: Column, label: object) -> None:
    try:
        column.unit = parse_unit(label)
    except ValueError:
        column.unit = label  # it matters only if the column is used


def describe(table: Table, entries: Iterable[Mapping[str, Any]], keys: Collection[str]) -> None:
    """Give the columns what the entries of astropy's YAML header say of them."""
    for entry in entries:
        for key in entry.keys() & keys if entry["name"] in table.columns else ():
            setattr(table[entry["name"]], key, entry[key])


def assembled(arrays: Mapping[str, ArrayLike], stored: Table) -> Table:
    """A table of some of the ``stored`` columns, with those that astropy spread put together."""
    columns = {name: column_of(data, like=stored[name]) for name, data in arrays.items()}
    table = Table(columns, meta=deepcopy(stored.meta), copy=False)
    if not (spread := table.meta.pop(SPREAD, None)):
        return table
    stems = {name.split(".")[0] for name in arrays}
    table.meta[SPREAD] = {name: how for name, how in spread.items() if name.split(".")[0] in stems}
    return Table(_construct_mixins_from_columns(table), copy=False)


def flat(table: Table) -> Table:
    """A table whose SkyCoords, times and the like are spread over plain columns."""
    return represent_mixins_as_columns(table) if table.has_mixin_columns else table


def plain_names(table: Table) -> list[str]:
    return [name for name, column in table.columns.items() if isinstance(column, Column)]


def slices(table: Table, row_bytes: int = 0) -> Iterator[Table]:
    """A table in pieces of a few megabytes, and at least one."""
    step = 1 + BYTES_AT_ONCE // (row_bytes + 8 * len(table.columns))
    return (table[start : start + step] for start in range(0, len(table) or 1, step))


def padded_slices(table: Table, kind: str) -> Iterator[Table]:
    """The same, with all text of a fixed width, so that no long cell swells the whole table.

    ``kind`` is "S" for bytes or "U" for strings.
    """
    spell, widths = str.encode if kind == "S" else str, {}
    for name in plain_names(table):
        if (cells := texts(table[name])) is not None:
            widths[name] = max(map(len, map(spell, cells)), default=0) or 1
    # Other objects, and mixins, are described in a header that depends on all their rows.
    rest = [column for name, column in table.columns.items() if name not in widths]
    is_whole = any(not isinstance(c, Column) or c.dtype == object for c in rest)
    for rows in [table[:]] if is_whole else slices(table, 4 * sum(widths.values())):
        for name, width in widths.items():
            data = np.array(list(map(spell, texts(rows[name]) or [])), f"{kind}{width}")
            rows.replace_column(name, column_of(data, like=rows[name]), copy=False)
        yield rows
