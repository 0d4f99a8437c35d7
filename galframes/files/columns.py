"""Columns as they are held between a reader and a writer."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from copy import deepcopy

import numpy as np
from astropy.table import Column, MaskedColumn, Table
from astropy.table.meta import get_header_from_yaml
from astropy.table.serialize import _construct_mixins_from_columns
from numpy.typing import ArrayLike

from ..tables.header.names_and_units import parse_unit

#: What a column holds besides its name and its cells.
ABOUT = ("unit", "description", "format", "meta")
#: Where astropy notes the columns, such as a SkyCoord or a masked one, that it stored as several.
SPREAD = "__serialized_columns__"
#: The limits of a slice of a table.
ROWS_AT_ONCE, BYTES_AT_ONCE = 100_000, 1 << 24


def text_array(cells: Sequence[str]) -> np.ndarray:
    """An array of strings, or of objects if a few long cells would swell all the others."""
    lengths = list(map(len, cells))
    is_ragged = max(lengths, default=0) * len(cells) > 4 * sum(lengths) + 32 * len(cells) + 10**5
    return np.array(cells, object if is_ragged else str)


def bare(column: Column) -> np.ma.MaskedArray:
    return np.ma.MaskedArray(np.asarray(column), np.ma.getmask(column))


def texts(column: Column) -> list[str] | None:
    """The cells of a flat column of text, blank where masked; None for any other column."""
    if column.ndim != 1 or column.dtype.kind not in "SUO":
        return None
    cells = ["" if cell is None else cell for cell in bare(column).tolist()]
    if not set(map(type, cells)) <= {str, bytes}:
        return None
    return [c if isinstance(c, str) else c.decode(errors="backslashreplace") for c in cells]


def as_text(value: object) -> str:
    """Any cell as text: in JSON if it has parts, and blank if it is missing."""

    def plain(part: object) -> object:
        return part.tolist() if isinstance(part, np.ndarray) else as_text(part)

    if isinstance(value, dict | list | tuple | np.ndarray):
        return json.dumps(value, ensure_ascii=False, default=plain)
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return "" if value is None else str(value)


def escaped(characters: re.Pattern[str], text: str) -> str:
    """The text with these characters spelt as Python's escapes."""
    return characters.sub(lambda match: ascii(match[0])[1:-1], text)


def column_of(data: ArrayLike, mask: ArrayLike = False, like: Column | None = None) -> Column:
    """A column, masked only if values are missing, with the unit and the metadata of another."""
    about = {key: getattr(like, key, None) for key in ABOUT}
    if np.any(mask := np.logical_or(np.ma.getmask(data), mask)):
        return MaskedColumn(np.asarray(data), mask=mask, copy=False, **about)
    return Column(np.asarray(data), copy=False, **about)


def set_unit(column: Column, label: object) -> None:
    try:
        column.unit = parse_unit(label)
    except ValueError:
        column.unit = label  # it matters only if the column is used


def plain_names(table: Table) -> list[str]:
    return [name for name, column in table.columns.items() if isinstance(column, Column)]


def describe(table: Table, yaml: str, keys: Collection[str] = ABOUT) -> Table:
    """Give a table and its columns what the header that astropy writes in YAML says of them."""
    header = get_header_from_yaml(yaml.splitlines()) if yaml else {}
    table.meta.update(header.get("meta", {}))
    for entry in header.get("datatype", ()):
        for key in entry.keys() & keys if entry["name"] in table.columns else ():
            setattr(table[entry["name"]], key, entry[key])
    return table


def assembled(stored: Table, names: Collection[str], read: Callable[[str], ArrayLike]) -> Table:
    """Read some of the ``stored`` columns, and put together those that astropy spread."""
    stems, meta = {name.split(".")[0] for name in names}, deepcopy(stored.meta)
    parts = [name for name in stored.columns if name.split(".")[0] in stems]
    spread = {n: how for n, how in meta.pop(SPREAD, {}).items() if n.split(".")[0] in stems}
    columns = {name: column_of(read(name), like=stored[name]) for name in parts}
    if not spread:
        return Table(columns, meta=meta, copy=False)
    table = Table(columns, meta=meta | {SPREAD: spread}, copy=False)
    return Table(_construct_mixins_from_columns(table), copy=False)


def only(table: Table, names: Collection[str]) -> Table:
    """Some of a table's columns, with no copy of their cells."""
    if {*table.colnames} == {*names}:
        return table
    return Table({name: table[name] for name in names}, copy=False)


def slices(table: Table, step: int) -> Iterator[Table]:
    """A table in pieces of so many rows, and at least one."""
    if len(table) <= step:
        return iter([table])
    return (table[start : start + step] for start in range(0, len(table), step))


def padded_slices(table: Table, kind: str, step: int) -> Iterator[Table]:
    """The same, with text of a fixed width in bytes (``kind`` "S") or in characters ("U").

    If that width is great the pieces are smaller, so that one long cell swells little memory.
    """
    spell, widths = str.encode if kind == "S" else str, {}
    for name in plain_names(table):
        if (cells := texts(table[name])) is not None:
            widths[name] = max(map(len, map(spell, cells)), default=0) or 1
    text_in_a_row = np.dtype(f"{kind}{sum(widths.values()) or 1}").itemsize
    step = min(step, 1 + BYTES_AT_ONCE // 4 // text_in_a_row)  # a writer makes several copies
    rest = [column for name, column in table.columns.items() if name not in widths]
    if table.has_mixin_columns or any(column.dtype == object for column in rest):
        step = len(table) + 1  # these are described in a header that depends on all their rows
    for rows in slices(table, step):
        for name, width in widths.items():
            data = np.array(list(map(spell, texts(rows[name]) or [])), f"{kind}{width}")
            rows.replace_column(name, column_of(data, like=rows[name]), copy=False)
        yield rows
