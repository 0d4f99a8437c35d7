"""The values that a column can hold, and those that catalogs write where they have none.

Whether a cell is a missing value depends on its own row alone.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...core import conversion
from ...core.conversion import Limit
from ...core.maps import Array

#: A cell beyond these is a bad one. They are by the kind of column, in its usual unit.
LIMITS = conversion.LIMITS | {
    "colatitude": Limit(0, 180, "colatitude {} is outside 0 to 180 deg"),
    "error": Limit(0, np.inf, "an error cannot be negative, as {} is"),
    "correlation": Limit(-1, 1, "a correlation cannot be beyond +/-1, as {} is"),
}
#: A likely placeholder is judged by narrower limits.
_POSSIBLE = {kind: (low, high) for kind, (low, high, _) in LIMITS.items()} | {
    "longitude": (-360, 360),
    "distance": (0, 1e50),
    "parallax": (0, 800),
    "distmod": (-50, 50),
    "log_distance": (-50, 50),
}

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 10) for part in range(5)]
_LEAST_INTEGERS = [32768.0, 2147483648.0]
_EXTREMES = [1e10, 1e20, 1e30, 1e38, *_LEAST_INTEGERS]
_SUSPECTS = np.sort([sign * value for value in [*_NINES, *_EXTREMES] for sign in (-1, 1)])
_SINGLE = 6e-8  # the rounding of a float32
# Suspects that a float32 could not tell apart are taken for the first of them.
_SUSPECTS = _SUSPECTS[np.r_[True, np.diff(_SUSPECTS) > 2.1 * _SINGLE * abs(_SUSPECTS[1:])]]
#: The two ends of the interval that counts as each suspect.
_EDGES = (_SUSPECTS[:, None] + np.outer(abs(_SUSPECTS), [-_SINGLE, _SINGLE])).ravel()


def equal(values: Array, number: float) -> NDArray[np.bool_]:
    """Where a column holds a number, to single precision."""
    return (values >= number - _SINGLE * abs(number)) & (values <= number + _SINGLE * abs(number))


def is_impossible(value: float, kind: str) -> bool:
    """Whether a value can be no measurement."""
    low, high = _POSSIBLE.get(kind, (-np.inf, np.inf))
    return not low <= value <= high


def is_notorious(number: float, kind: str) -> bool:
    """Whether a value that is possible is still taken to be missing."""
    if kind in ("length", "distance"):
        return number <= -9999
    return number <= -999 or number > 9999


def suspects(values: Array, kind: str) -> Iterator[tuple[float, NDArray[np.intp]]]:
    """Each likely placeholder, and the rows that hold it."""
    sizes = abs(values)
    large = np.flatnonzero(sizes > 97)
    digits = np.log10(sizes[large])
    is_near = abs(digits - np.rint(digits)) < 0.013  # a quick first cut: near a power of ten
    rows = large[is_near | np.isin(sizes[large], _LEAST_INTEGERS)]
    places = np.searchsorted(_EDGES, values[rows])
    for place in np.unique(places[places % 2 == 1]):
        number = float(_SUSPECTS[place // 2])
        is_round_length = abs(number) in _EXTREMES and kind in ("length", "distance")
        if not is_round_length or is_impossible(number, kind):
            yield number, rows[places == place]
