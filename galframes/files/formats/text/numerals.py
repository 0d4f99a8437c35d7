"""The cells of a text, and the numbers that they spell where that loses nothing.

Python defines what a number is. pyarrow takes over the columns on which the two must agree.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias

import numpy as np
from astropy.table import Column, Table

from ....tables.header.catalogs import BLANKS
from ... import arrow
from ...arrow import compute, pa
from ...columns import column_of, text_array

#: A column of text: Python's strings, or Arrow's.
Cells: TypeAlias = "Sequence[str] | pa.Array"

_DECIMAL_COMMA = re.compile(r"\s*+[+-]?(\d*,\d+([eE][+-]?\d+)?|\d*|nan|NaN)\s*")
_THOUSANDS = re.compile(r"\s*+[+-]?([1-9]\d{0,2},\d{3}|\d*)\s*")


def as_list(cells: Cells) -> Sequence[str]:
    return cells if isinstance(cells, Sequence) else cells.to_pylist()


def end_to_end(cells: Cells) -> bytes:
    if isinstance(cells, Sequence) or not len(cells):
        return "".join(cells).encode()
    _, offsets, data = cells.buffers()
    start, end = np.frombuffer(offsets, np.int32)[[cells.offset, cells.offset + len(cells)]]
    return data[start:end].to_pybytes()


def has(cells: Cells, marks: str) -> bool:
    """Whether any of these characters is in any cell."""
    return any(map(end_to_end(cells).__contains__, marks.encode()))


def blanked(cells: Cells, word: str) -> Cells:
    if isinstance(cells, Sequence):
        return ["" if cell == word else cell for cell in cells]
    return compute.if_else(compute.equal(cells, word), "", cells)


def to_compute_from(batch: Mapping[str, Cells], names: Iterable[str]) -> Table:
    return Table({name: _floats_or_text(batch[name]) for name in names}, copy=False)


def _floats_or_text(cells: Cells) -> np.ndarray:
    """The cells as floats if they plainly spell them, and otherwise as they are."""
    with suppress(ValueError):
        if not (isinstance(cells, Sequence) or has(cells, "(")):  # Arrow would take nan(1)
            cells_or_nan = compute.if_else(compute.equal(cells, ""), "nan", cells)
            return np.array(cells_or_nan.cast("float64"))
    with suppress(ValueError):
        return np.array([cell or "nan" for cell in as_list(cells)], float)
    return np.array(as_list(cells), object)


def typed(cells: Cells, is_measured: bool) -> Column:
    """A whole column as numbers, or as it is if a float would round its integers.

    Unless they are known to be measurements, it also stays as it is if its cells may be names.
    """
    with suppress(ValueError, OverflowError):
        given, numbers = _parsed(cells, BLANKS if is_measured else [""])
        values = np.ma.compressed(numbers)
        is_large = values.dtype == float and (abs(values) >= 1e15).any()
        is_rounded = is_large and _any_matches(given, r"^[+-]?\d{16,}$")
        if not is_rounded and (is_measured or not _are_names(given, values.view(np.int64))):
            return numbers
    return column_of(text_array(as_list(cells)))


def _are_names(cells: "np.ndarray | pa.Array", bits: np.ndarray) -> bool:
    """007 shows that they are, and so do two spellings of one number, as in 1.10 and 1.1."""
    order = np.argsort(bits)
    ties = np.flatnonzero(np.diff(bits[order]) == 0)
    are_alike = np.array_equal(cells.take(order[ties]), cells.take(order[ties + 1]))
    return not (len(cells) and are_alike) or _any_matches(cells, r"^[+-]?0\d+$")


def _parsed(cells: Cells, blanks: Collection[str]) -> "tuple[np.ndarray | pa.Array, Column]":
    """The cells that are not missing, and the numbers of all: integers if they can be."""
    if not isinstance(cells, Sequence):
        mask = compute.is_in(compute.ascii_lower(cells), pa.array(blanks))
        bare = compute.if_else(mask, pa.scalar(None, "string"), cells)
        given = bare.drop_null()
        with suppress(ValueError):
            if not has(given, "xX("):  # Arrow would take 0x1f and nan(1)
                kind = "float64" if has(given, ".eEnN") else "int64"
                given[:100].cast(kind)  # a failure takes long, so it had better come early
                return given, arrow.to_column(bare.cast(kind))
    bare = [cell.strip() for cell in as_list(cells)]
    is_given = np.array([cell.lower() not in blanks for cell in bare], bool)
    given = np.array(bare, object)[is_given]
    if not (joined := "".join(given)).isascii() or "_" in joined:  # Python would take 1_2
        raise ValueError("these are names")
    numbers = np.zeros(len(bare), float if has([joined], ".eEnN") else np.int64)
    numbers[is_given] = given.astype(numbers.dtype)
    return given, column_of(numbers, ~is_given)


def _any_matches(cells: "np.ndarray | pa.Array", pattern: str) -> bool:
    if isinstance(cells, np.ndarray):
        return any(map(re.compile(pattern).match, cells))
    return bool(compute.any(compute.match_substring_regex(cells, pattern)).as_py())


def with_decimal_commas(
    batches: Iterable[Mapping[str, Cells]], names: Collection[str], is_sure: bool
) -> set[str]:
    """Which of these columns plainly have decimal commas, going by all their rows.

    None has if some column has decimal points: "46,47" is then a list. Unless ``is_sure``, it
    also takes one comma that could not be a thousands mark.
    """
    fitting, telling, words, points = set(names), set[str](), set[str](), set[str]()
    for batch in batches:
        fitting = {n for n in fitting if all(map(_DECIMAL_COMMA.fullmatch, as_list(batch[n])))}
        commas = {name for name in fitting if has(batch[name], ",")}
        telling |= {n for n in commas if not all(map(_THOUSANDS.fullmatch, as_list(batch[n])))}
        words |= {n for n in batch.keys() - words if _floats_or_text(batch[n]).dtype != float}
        points |= {name for name, cells in batch.items() if has(cells, ".")}
    return fitting if (is_sure or telling & fitting) and points <= words else set()
