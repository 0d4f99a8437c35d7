"""Make numbers of the cells of a text, where that loses nothing.

Python defines what a number is. pyarrow takes over the columns on which the two must agree.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

import numpy as np
from astropy.table import Column

from ..tables.catalogs import BLANKS
from . import arrow
from .columns import Batch, Cells, column_of, text_array

_DECIMAL_COMMA = re.compile(r"\s*+[+-]?(\d*,\d+([eE][+-]?\d+)?|\d*|nan|NaN)\s*")
_THOUSANDS = re.compile(r"\s*+[+-]?([1-9]\d{0,2},\d{3}|\d*)\s*")
_PADDED_INTEGER, _LONG_INTEGER = r"^[+-]?0\d+$", r"^[+-]?\d{16,}$"


def as_list(cells: Cells) -> Sequence[str]:
    return cells.to_pylist() if arrow.holds(cells) else cells  # type: ignore[union-attr]


def has(cells: Cells, marks: str) -> bool:
    """Whether any of these characters is in any cell."""
    if arrow.holds(cells):
        return any(map(arrow.characters(cells).__contains__, marks.encode()))
    return any(map("".join(cells).__contains__, marks))


def for_reading(column: "Column | Cells") -> np.ndarray:
    """A batch's column as an array: of floats if it is text that plainly spells them."""
    if isinstance(column, list | tuple):
        with suppress(ValueError):
            return np.array([cell or "nan" for cell in column], float)
        return np.array(column, object)
    if arrow.holds(column) and arrow.is_text(column):
        with suppress(ValueError):
            if not has(cells := arrow.without(column.cast("string"), [""], None), "("):
                return arrow.to_column(cells.cast("float64"))
    return arrow.to_column(column) if arrow.holds(column) else column


def typed(cells: Cells, is_measured: bool) -> Column:
    """A whole column as numbers, or as it is if its cells may be names.

    Unless they are known to be measurements, 007 shows that they are, and so do two spellings of
    one number, as in 1.10 and 1.1. Integers that a float would round stay text in any case.
    """
    with suppress(ValueError, OverflowError):
        given, numbers = _parsed(cells, is_measured)
        values = np.asarray(numbers)[~np.ma.getmaskarray(numbers)]
        is_large = values.dtype == float and (abs(values) >= 1e15).any()
        is_rounded = is_large and _any_matches(given, _LONG_INTEGER)
        if not is_rounded and (is_measured or not _are_names(given, values)):
            return numbers
    return column_of(text_array(as_list(cells)))


def _parsed(cells: Cells, is_measured: bool) -> tuple[Cells, Column]:
    """The cells that are not gaps, and the numbers of all: integers if they can be."""
    blanks = BLANKS if is_measured else ("",)
    if arrow.holds(cells):
        bare = arrow.without(
            arrow.compute.ascii_lower(cells) if is_measured else cells, list(blanks), None
        )
        kind = "float64" if has(bare, ".eEnN") else "int64"
        with suppress(ValueError):
            if not has(bare, "xX("):  # it would take 0x1f and nan(1)
                bare[:100].cast(kind)  # a failure takes long, so it had better come early
                return bare.drop_null(), arrow.to_column(bare.cast(kind))
    bare = [cell.strip() for cell in as_list(cells)]
    gaps = {cell for cell in set(bare) if cell.lower() in blanks} if is_measured else {""}
    given = [cell for cell in bare if cell not in gaps]
    if not "".join(given).isascii() or has(given, "_"):  # Python would take 1_2
        raise ValueError("these are names")
    is_given = np.array([cell not in gaps for cell in bare], bool)
    numbers = np.zeros(len(bare), float if has(given, ".eEnN") else np.int64)
    numbers[is_given] = np.array(given, numbers.dtype)
    return given, column_of(numbers, ~is_given)


def _are_names(given: Cells, values: np.ndarray) -> bool:
    if not len(given) or _any_matches(given, _PADDED_INTEGER):
        return True
    distinct = 1 + np.count_nonzero(np.diff(np.sort(values.view(np.int64))))
    spellings = arrow.compute.unique if arrow.holds(given) else set
    return distinct < len(given) and distinct < len(spellings(given))


def _any_matches(cells: Cells, pattern: str) -> bool:
    if arrow.holds(cells):
        return bool(arrow.compute.any(arrow.compute.match_substring_regex(cells, pattern)).as_py())
    return any(map(re.compile(pattern).match, cells))


def with_decimal_commas(
    batches: Iterable[Batch], names: Collection[str], is_sure: bool
) -> set[str]:
    """Which of these columns plainly have decimal commas, going by all their rows.

    None has if some column has decimal points: "46,47" is then a list. Unless ``is_sure``, it
    also takes one comma that could not be a thousands mark.
    """
    fitting, telling, words, points = set(names), set(), set(), set()
    for batch in batches:
        for name, cells in batch.items():
            if name in fitting and not all(map(_DECIMAL_COMMA.fullmatch, as_list(cells))):
                fitting.remove(name)
            if name in fitting and not all(map(_THOUSANDS.fullmatch, as_list(cells))):
                telling |= {name} if has(cells, ",") else set()
            if name not in words and for_reading(cells).dtype != float:
                words.add(name)
            if has(cells, "."):
                points.add(name)
    return fitting if (is_sure or telling & fitting) and points <= words else set()
