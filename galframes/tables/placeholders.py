"""Numbers that catalogs write where they have none, such as -9999.

Whether a cell is a gap depends on its own row alone. Its neighbours decide only on a warning.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..core.maps import Array
from .counts import ColumnCounts
from .ranges import is_impossible

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 10) for part in range(5)]
_LEAST_INTEGERS = [32768.0, 2147483648.0]
_EXTREMES = [1e10, 1e20, 1e30, 1e38, *_LEAST_INTEGERS]
_SUSPECTS = np.sort([sign * value for value in [*_NINES, *_EXTREMES] for sign in (-1, 1)])
_SINGLE = 6e-8  # the rounding of a float32
# Suspects that a float32 could not tell apart are taken for the first of them.
_SUSPECTS = _SUSPECTS[np.r_[True, np.diff(_SUSPECTS) > 2.1 * _SINGLE * abs(_SUSPECTS[1:])]]
_EDGES = (_SUSPECTS[:, None] + np.outer(abs(_SUSPECTS), [-_SINGLE, _SINGLE])).ravel()
_NEIGHBOURS = 100  # how many distinct values are counted about each power of ten


def equal(values: Array, number: float) -> NDArray[np.bool_]:
    """Where a column holds a number, to single precision."""
    return (values >= number - _SINGLE * abs(number)) & (values <= number + _SINGLE * abs(number))


def is_notorious(number: float, kind: str) -> bool:
    """Whether a value that is possible is still taken for a gap."""
    if kind in ("length", "distance"):
        return number <= -9999
    return number <= -999 or number > 9999


def suspects(
    values: Array, kind: str, seen: ColumnCounts
) -> Iterator[tuple[float, NDArray[np.intp]]]:
    """Each likely placeholder, and the rows that hold it. The values near them are counted."""
    sizes = abs(values)
    large = np.flatnonzero(sizes > 97)
    digits = np.log10(sizes[large])
    is_near = abs(digits - np.rint(digits)) < 0.013  # within 3 % of a power of ten
    rows = large[is_near | np.isin(sizes[large], _LEAST_INTEGERS)]
    places = np.searchsorted(_EDGES, values[rows])
    hits = places % 2 == 1
    _count_neighbours(values[rows[~hits]], seen)
    for place in np.unique(places[hits]):
        number = float(_SUSPECTS[place // 2])
        is_round = abs(number) in _EXTREMES and kind in ("length", "distance")
        if not is_round or is_impossible(number, kind):
            yield number, rows[places == place]


def blends_in(number: float, count: int, seen: ColumnCounts) -> bool:
    """Whether it is about as common as the values around it, as in any large, rounded column."""
    near = seen.neighbours.get(float(_power_of_ten(np.array(number))), Counter())
    return len(near) >= 5 and count <= 5 * near.total() / len(near)


def _power_of_ten(values: Array) -> Array:
    return np.copysign(10 ** np.rint(np.log10(abs(values))), values)


def _count_neighbours(values: Array, seen: ColumnCounts) -> None:
    values, counts = np.unique(values, return_counts=True)
    powers = _power_of_ten(values)
    for power in np.unique(powers).tolist():
        group = np.flatnonzero(powers == power)
        nearest = group[np.argsort(abs(values[group] - power), kind="stable")[:_NEIGHBOURS]]
        near = Counter(dict(zip(values[nearest].tolist(), counts[nearest].tolist(), strict=True)))
        near.update(seen.neighbours.get(power, {}))
        kept = sorted(near, key=lambda value: (abs(value - power), value))[:_NEIGHBOURS]
        seen.neighbours[power] = Counter({value: near[value] for value in kept})
