"""Numbers that catalogs write where they have none, such as -9999."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..core.maps import Array

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 10) for part in range(5)]
_EXTREMES = [1e10, 1e20, 1e30, 1e38, 32768.0, 2147483648.0]
_SUSPECTS = np.sort([sign * value for value in [*_NINES, *_EXTREMES] for sign in (-1, 1)])
_SINGLE = 6e-8  # the rounding of a float32
# Suspects that a float32 could not tell apart are taken for the first of them.
_SUSPECTS = _SUSPECTS[np.r_[True, np.diff(_SUSPECTS) > 2.1 * _SINGLE * abs(_SUSPECTS[1:])]]
_EDGES = (_SUSPECTS[:, None] + np.outer(abs(_SUSPECTS), [-_SINGLE, _SINGLE])).ravel()

#: What each kind of column cannot hold, in its usual unit.
_IMPOSSIBLE: dict[str, Callable[[float], bool]] = {
    "longitude": lambda value: abs(value) > 360,
    "latitude": lambda value: abs(value) > 90,
    "distance": lambda value: not 0 <= value < 1e50,
    "parallax": lambda value: not 0 <= value < 800,
    "distmod": lambda value: abs(value) > 50,
    "error": lambda value: value < 0,
    "correlation": lambda value: abs(value) > 1,
}


def equal(values: Array, number: float) -> NDArray[np.bool_]:
    """Where a column holds a number, in single or in double precision."""
    with np.errstate(over="ignore"):
        return (values == number) | (values == float(np.float32(number)))


def suspects(
    values: Array, kind: str, in_usual_unit: Callable[[float], float]
) -> Iterator[tuple[float, NDArray[np.intp], bool]]:
    """Each likely placeholder, the rows that hold it, and whether it can be nothing else."""
    large = np.flatnonzero(abs(values) > 98)
    places = np.searchsorted(_EDGES, values[large])
    hits = places % 2 == 1
    for place in np.unique(places[hits]):
        number, rows = float(_SUSPECTS[place // 2]), large[places == place]
        with np.errstate(over="ignore"):
            is_impossible = kind in _IMPOSSIBLE and _IMPOSSIBLE[kind](in_usual_unit(number))
        is_length = kind in ("length", "distance")
        if is_impossible:
            yield number, rows, True
        elif (is_length and abs(number) in _EXTREMES) or _blends_in(
            number, rows, values[large[~hits]]
        ):
            continue
        elif number <= (-9999 if is_length else -999) or (number > 9999 and not is_length):
            yield number, rows, True
        else:
            yield number, rows, False


def _blends_in(number: float, rows: NDArray[np.intp], others: Array) -> bool:
    """Whether it is about as common as the values around it, as in any large, rounded column."""
    near = others[abs(others - number) < 0.02 * abs(number)]
    distinct = len(np.unique(near))
    return distinct >= 5 and len(rows) <= 5 * len(near) / distinct
