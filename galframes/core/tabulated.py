"""The functions of `trig` for numpy's arrays, where numpy has no vectorised tangent.

numpy has one only on Linux with AVX-512. Elsewhere a tangent costs as much as fifty products.
"""

import sys

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]

_SIMD = np.show_config(mode="dicts")["SIMD Extensions"]
_HAS_AVX_512 = bool(
    {"AVX512_SKX", "X86_V4"} & {*_SIMD.get("baseline", ()), *_SIMD.get("found", ())}
)
IS_FASTER = not (sys.platform == "linux" and _HAS_AVX_512)

#: The table has this many angles in a turn. A power of two makes its step exact in degrees.
_ANGLES = 4096
_STEP = 360 / _ANGLES
_H = 2 * np.pi / _ANGLES  # the step in radians
_QUARTER = np.sin(np.radians(np.arange(_ANGLES // 4 + 1) * _STEP))
_HALF = np.concatenate([_QUARTER[:-1], _QUARTER[:0:-1]])
_SIN = np.concatenate([_HALF, 0.0 - _HALF])
_COS = np.roll(_SIN, -_ANGLES // 4) + 1e-17  # never quite 0, as in `trig.cos_sin`


def cos_sin(degrees: _Array) -> tuple[_Array, _Array]:
    """The sum of two angles: the nearest in the table, and a small rest by its series."""
    exact = degrees / _STEP
    steps = np.rint(exact)
    rest = exact - steps  # in steps
    with np.errstate(invalid="ignore"):  # a NaN takes any entry, and its rest is NaN
        entry = steps.astype(np.intp) & (_ANGLES - 1)
    cos, sin = _COS.take(entry), _SIN.take(entry)
    square = rest * rest
    cos_rest = 1 - square * (_H**2 / 2 - square * (_H**4 / 24))
    sin_rest = rest * (_H - square * (_H**3 / 6))
    return cos * cos_rest - sin * sin_rest, sin * cos_rest + cos * sin_rest


def arctan2(y: _Array, x: _Array) -> _Array:
    """The arctangent of the ratio, which takes half the time. x and y must not both be zero."""
    angle = np.arctan(y / x) * (180 / np.pi)
    if (is_left := np.signbit(x)).any():
        angle += np.copysign(180.0, y) * is_left
    return angle
