"""The numba engine: the formulas of `charts` in one compiled loop. Importing this compiles it.

The loop is fast only as long as LLVM vectorises it. So it copies a few stars to flat memory,
takes them through each step in turn, and has every function that it calls inlined.
"""

import inspect
import pickle
import zlib
from collections.abc import Callable

import numba
import numpy as np
from numba.extending import overload, register_jitable

from . import charts, namespace, polynomials, trig
from .charts import Chart, Cylindrical, PhysicsSpherical, Spherical
from .maps import Array, PhaseMap

# Of fast-math, only fused multiply-adds: the rest would assume that there is no NaN.
_EXACT: dict[str, object] = {"error_model": "numpy", "fastmath": {"contract"}}
_INLINED = _EXACT | {"forceinline": True}
_inline = register_jitable(**_INLINED)

overload(trig.cos_sin, _INLINED, strict=False)(lambda degrees: polynomials.cos_sin)
overload(trig.arctan2, _INLINED, strict=False)(lambda y, x: polynomials.arctan2)
overload(namespace.sqrt, _INLINED, strict=False)(lambda value: lambda value: np.sqrt(value))
overload(namespace.where, _INLINED, strict=False)(
    lambda condition, if_true, if_false: (
        lambda condition, if_true, if_false: if_true if condition else if_false
    )
)
for _formula in (
    polynomials.horner,
    charts.azimuth,
    charts.from_cylindrical,
    charts.to_cylindrical,
    charts.from_physics_spherical,
    charts.to_physics_spherical,
    charts.from_spherical,
    charts.to_spherical,
):
    _inline(_formula)

_CARTESIAN, _CYLINDRICAL, _PHYSICS_SPHERICAL, _SPHERE, _SKY = range(5)
_STARS = 136  # at a time. They fit the first cache, where a power of two would collide.

_Three = tuple[float, float, float]


def settings(
    source: Chart, phase_map: PhaseMap, target: Chart, kpc: float, noise: float, wrap: float
) -> tuple[object, ...]:
    """The arguments of `convert` that lie between the two arrays and ``on_sky``."""
    axes, shift, boost, spin = phase_map.fields
    return (
        _number_of(source),
        _number_of(target),
        np.ascontiguousarray(np.vstack([axes, spin, shift, boost]), float),
        charts.KMS_PER_KPC_MAS_YR * kpc,
        noise,
        target.longitude or 0,
        float(wrap),
    )


def _number_of(chart: Chart) -> int:
    if isinstance(chart, Spherical):
        return _SKY if chart.coslat else _SPHERE
    numbers = {Chart: _CARTESIAN, Cylindrical: _CYLINDRICAL, PhysicsSpherical: _PHYSICS_SPHERICAL}
    return numbers[type(chart)]


@_inline
def _get(work: Array, i: int) -> tuple[_Three, _Three]:
    position = work[i], work[i + _STARS], work[i + 2 * _STARS]
    return position, (work[i + 3 * _STARS], work[i + 4 * _STARS], work[i + 5 * _STARS])


@_inline
def _put(work: Array, i: int, star: tuple[float, ...]) -> None:
    work[i], work[i + _STARS], work[i + 2 * _STARS] = star[:3]
    work[i + 3 * _STARS], work[i + 4 * _STARS], work[i + 5 * _STARS] = star[3:]


@_inline
def _row(numbers: Array, i: int) -> _Three:
    return numbers[i, 0], numbers[i, 1], numbers[i, 2]


@_inline
def _dot(weights: _Three, vector: _Three) -> float:
    """As in `PhaseMap.apply`, a zero weight does not pass on a NaN."""
    (a, b, c), (x, y, z) = weights, vector
    return a * (x if a else 0.0) + b * (y if b else 0.0) + c * (z if c else 0.0)


@_inline
def _times(matrix: tuple[_Three, _Three, _Three], vector: _Three, plus: _Three) -> _Three:
    first, second, third = _dot(matrix[0], vector), _dot(matrix[1], vector), _dot(matrix[2], vector)
    return first + plus[0], second + plus[1], third + plus[2]


def _convert(
    values: Array,
    out: Array,
    source: int,
    target: int,
    numbers: Array,
    k: float,
    noise: float,
    longitude: int,
    wrap: float,
    on_sky: bool,
) -> bool:
    """Convert (3 or 6, n) values as `Conversion.apply` does. False if it met an impossible one."""
    axes = _row(numbers, 0), _row(numbers, 1), _row(numbers, 2)
    spin = _row(numbers, 3), _row(numbers, 4), _row(numbers, 5)
    shift, boost, spins = _row(numbers, 6), _row(numbers, 7), numbers[3:6].any()
    (size, total), work = values.shape, np.zeros(6 * _STARS)
    for start in range(0, total, _STARS):
        count, is_bad = min(_STARS, total - start), False
        given, result = values[:, start:], out[:, start:]
        for i in range(count):
            work[i], work[i + _STARS], work[i + 2 * _STARS] = given[0, i], given[1, i], given[2, i]
            if size == 6:
                work[i + 3 * _STARS], work[i + 4 * _STARS] = given[3, i], given[4, i]
                work[i + 5 * _STARS] = given[5, i]

        if source == _CYLINDRICAL:
            for i in range(count):
                position, motion = _get(work, i)
                is_bad |= position[0] < 0
                _put(work, i, charts.from_cylindrical(position, motion))
        elif source == _PHYSICS_SPHERICAL:
            for i in range(count):
                (r, theta, phi), motion = _get(work, i)
                is_bad |= (r < 0) | (theta < 0) | (theta > 180)
                _put(work, i, charts.from_physics_spherical((r, theta, phi), motion))
        elif source != _CARTESIAN:
            for i in range(count):
                (lon, lat, distance), (pm_lon, pm_lat, v_r) = _get(work, i)
                is_bad |= (abs(lat) > 90) | (distance < 0)
                position = lon, lat, 1.0 if on_sky else distance
                motion = pm_lon, pm_lat, 0.0 if on_sky else v_r
                _put(work, i, charts.from_spherical(position, motion, k, source == _SKY))
        if is_bad:
            return False

        for i in range(count):
            position, motion = _get(work, i)
            x, y, z = _times(axes, position, shift)
            place = (0.0, 0.0, 0.0) if x * x + y * y + z * z < noise * noise else (x, y, z)
            drift = _times(spin, position, boost) if spins else boost
            _put(work, i, place + _times(axes, motion, drift))

        if target == _CYLINDRICAL:
            for i in range(count):
                position, motion = _get(work, i)
                _put(work, i, charts.to_cylindrical(position, motion))
        elif target == _PHYSICS_SPHERICAL:
            for i in range(count):
                position, motion = _get(work, i)
                _put(work, i, charts.to_physics_spherical(position, motion))
        elif target != _CARTESIAN:
            for i in range(count):
                position, motion = _get(work, i)
                _put(work, i, charts.to_spherical(position, motion, k, target == _SKY))
        if wrap != 360:
            for i in range(longitude * _STARS, longitude * _STARS + count):
                work[i] -= 360.0 * (work[i] >= wrap)

        for i in range(count):
            position, motion = _get(work, i)
            result[0, i], result[1, i] = position[:2]
            result[2, i] = given[2, i] if on_sky else position[2]
            if size == 6:
                result[3, i], result[4, i] = motion[:2]
                result[5, i] = given[5, i] if on_sky else motion[2]
    return True


def _compile() -> Callable[..., bool]:
    # numba sees a change in this file alone, so the name of its cache tells of the others.
    sources = "".join(map(inspect.getsource, (charts, polynomials, trig)))
    _convert.__qualname__ = f"convert_{zlib.crc32(sources.encode()):x}"
    given = numba.types.Array(numba.float64, 2, "A", readonly=True)
    f8, i8, b1 = numba.float64, numba.int64, numba.boolean
    signature = b1(given, f8[:, :], i8, i8, f8[:, ::1], f8, f8, i8, f8, b1)
    try:
        return numba.njit(signature, nogil=True, cache=True, **_EXACT)(_convert)
    except (RuntimeError, OSError):  # there is no folder to write a cache in
        return numba.njit(signature, nogil=True, **_EXACT)(_convert)
    except (EOFError, pickle.UnpicklingError):  # a file in the cache is damaged
        loop = numba.njit(nogil=True, cache=True, **_EXACT)(_convert)
        loop.recompile()  # which empties the cache
        loop.compile(signature)
        loop.disable_compile()
        return loop


convert = _compile()
