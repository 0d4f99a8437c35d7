"""Make numbers of the cells of a text, where that loses nothing."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..tables.catalogs import BLANKS
from . import arrow
from .columns import text_array
from .source import Batch

_DECIMAL_COMMA = re.compile(r"\s*[+-]?(\d*,\d+([eE][+-]?\d+)?|\d*|nan|NaN)\s*")
_THOUSANDS = re.compile(r"\s*[+-]?([1-9]\d{0,2},\d{3}|\d*)\s*")
_NAME = re.compile(r"_|\0[+-]?0\d+\0")  # 1_2 and 007
_LONG_INTEGER = re.compile(r"\0[+-]?\d{16,}\0")


def as_list(cells: Any) -> Sequence[str]:
    return cells.to_pylist() if arrow.holds(cells) else cells


def for_reading(column: Any) -> Any:
    """A batch's column as an array: of floats if it is text that plainly spells them."""
    if arrow.holds(column):
        return arrow.to_column(arrow.as_floats(column))
    if not isinstance(column, list | tuple):
        return column
    with suppress(ValueError):
        return np.array([cell or "nan" for cell in column], float)
    return np.array(column, object)


def typed(cells: Sequence[str], is_measured: bool) -> tuple[Any, Any]:
    """The cells as numbers and their gaps, or as they are if they may be names.

    Unless they are known to be measurements, two spellings of one number, as in 1.10 and 1.1,
    show that they are.
    """
    bare = [cell.strip() for cell in cells]
    if is_measured and (blanks := {c for c in set(bare) if c.lower() in BLANKS}):
        bare = ["" if cell in blanks else cell for cell in bare]
    gaps, joined = np.array([not cell for cell in bare], bool), "\0".join(["", *bare, ""])
    if joined.isascii() and (is_measured or not (gaps.all() or _NAME.search(joined))):
        for kind in (np.int64, float):
            with suppress(ValueError, OverflowError):
                if kind is float and _LONG_INTEGER.search(joined):
                    break
                numbers: Any = np.array([cell or "0" for cell in bare], kind)
                distinct = 0 if is_measured else len(np.unique(numbers[~gaps].view(np.int64)))
                if is_measured or distinct == len(set(bare) - {""}):
                    return numbers, gaps
    return text_array(cells), False


def mend_decimal_commas(batch: Batch, names: Sequence[str], is_sure: bool) -> bool:
    """Turn decimal commas into points in these columns, if that is plainly what they are.

    They are not where some column has decimal points: "46,47" is then a list. Unless ``is_sure``,
    it also takes one comma that could not be a thousands mark. Returns whether they were.
    """

    def fills(pattern: re.Pattern[str], name: str) -> bool:
        return all(map(pattern.fullmatch, as_list(batch[name])))

    commas = [name for name in names if has(batch[name], ",") and fills(_DECIMAL_COMMA, name)]
    if not commas or any(has(c, ".") and for_reading(c).dtype == float for c in batch.values()):
        return False
    if not is_sure and all(fills(_THOUSANDS, name) for name in commas):
        return False
    for name in commas:
        batch[name] = [cell.replace(",", ".") for cell in as_list(batch[name])]
    return True


def has(cells: Any, marks: str) -> bool:
    """Whether any of these characters is in any cell."""
    if arrow.holds(cells):
        return any(map(arrow.characters(cells).__contains__, marks.encode()))
    return any(map("".join(cells).__contains__, marks))
