"""Charts: how six numbers spell a Cartesian state.

Every array has its components along the first axis, 3 for positions or 6 with velocities, and
at least one more axis. ``kpc`` is the size of the length unit. The conversions work in place,
since a block's temporaries would otherwise cost more than its arithmetic.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .maps import Array, combine

#: km/s across the sky at 1 kpc and 1 mas/yr: one au (IAU 2012) per Julian year.
KMS_PER_KPC_MAS_YR = 149_597_870.7 / (365.25 * 86_400)
_RADIAN = np.pi / 180


@dataclass(frozen=True)
class Chart:
    """The Cartesian chart, and the interface of the others."""

    #: What each component measures.
    kinds: ClassVar[tuple[str, ...]] = ("length",) * 3 + ("speed",) * 3

    def to_cartesian(self, values: Array, spare: Array, kpc: float) -> Array:
        """The state that ``values`` spell, in one of the two arrays. Both are overwritten."""
        return values

    def from_cartesian(self, state: Array, spare: Array, kpc: float, noise: float) -> Array:
        """The reverse. A state within ``noise`` of the origin is at the origin."""
        return state

    def jacobian(self, values: Array, kpc: float) -> Array:
        """``[i, j]`` is the derivative of Cartesian component i by this chart's component j."""
        jacobian = np.zeros((len(values), *values.shape))
        jacobian[range(len(values)), range(len(values))] = 1
        return jacobian

    def respell(self, changes: Array, values: Array, kpc: float) -> Array:
        """Turn small Cartesian ``changes`` about ``values`` into changes of the components.

        This solves with the Jacobian. Positions do not depend on velocities, and the two
        diagonal blocks have orthogonal columns, so that each step is a projection.
        """
        if type(self) is Chart:
            return changes
        jacobian = self.jacobian(values, kpc)
        out = np.empty_like(changes)
        for j in range(len(values)):
            if j == 3:
                for i in range(3, 6):
                    changes[i] -= combine(jacobian[i, :3], out[:3])
            part = slice(0, 3) if j < 3 else slice(3, 6)
            column = jacobian[part, j]
            out[j] = combine(column / (column * column).sum(axis=0), changes[part])
        return out


@dataclass(frozen=True)
class Cylindrical(Chart):
    """R, phi, z, v_R, v_phi = R dphi/dt, v_z."""

    kinds = ("distance", "longitude", "length", "speed", "speed", "speed")

    def to_cartesian(self, values: Array, spare: Array, kpc: float) -> Array:
        cos, sin = _cos_sin(values[1], spare[0], spare[1])
        np.multiply(values[0], sin, out=values[1])
        values[0] *= cos
        if len(values) == 6:
            _turn(values[3], values[4], cos, sin, spare[4:])
        return values

    def from_cartesian(self, state: Array, spare: Array, kpc: float, noise: float) -> Array:
        radius = _to_polar(state[0], state[1], spare)
        if len(state) == 6:
            state[:2] /= radius
            _turn(state[4], state[3], state[0], state[1], spare[4:])
        state[:2] = spare[:2]
        return state

    def jacobian(self, values: Array, kpc: float) -> Array:
        cos, sin = _cos_sin(values[1], np.empty_like(values[1]), np.empty_like(values[1]))
        outward, along = np.array([cos, sin]), np.array([-sin, cos])
        jacobian = super().jacobian(values, kpc)
        jacobian[:2, 0] = outward
        jacobian[:2, 1] = _RADIAN * values[0] * along
        if len(values) == 6:
            jacobian[3:5, 1] = _RADIAN * (values[3] * along - values[4] * outward)
            jacobian[3:5, 3] = outward
            jacobian[3:5, 4] = along
        return jacobian


@dataclass(frozen=True)
class Spherical(Chart):
    """Longitude, latitude, distance, and their rates; the first times cos(lat) if ``coslat``."""

    coslat: bool
    kinds = ("longitude", "latitude", "distance", "rate", "rate", "speed")

    def to_cartesian(self, values: Array, spare: Array, kpc: float) -> Array:
        (cos_lon, cos_lat), (sin_lon, sin_lat) = _cos_sin(values[:2], spare[:2], values[:2])
        distance = values[2]
        if len(values) == 6:
            east, north, away = values[3:]
            values[3:5] *= np.multiply(distance, KMS_PER_KPC_MAS_YR * kpc, out=spare[2])
            if not self.coslat:
                east *= cos_lat
            _turn(away, north, cos_lat, sin_lat, spare[2:4])  # now: from the axis, along it
            _turn(away, east, cos_lon, sin_lon, spare[2:4])  # now: x, y
            spare[3], spare[4], spare[5] = away, east, north
        np.multiply(distance, sin_lat, out=spare[2])
        distance *= cos_lat
        np.multiply(distance, sin_lon, out=spare[1])
        cos_lon *= distance
        return spare

    def from_cartesian(self, state: Array, spare: Array, kpc: float, noise: float) -> Array:
        x, y, z = state[:3]
        distance = spare[2]
        radius = _to_polar(x, y, spare)  # leaves the radius squared in spare[2]
        distance += z * z
        np.sqrt(distance, out=distance)
        if np.fmin.reduce(distance, axis=None) <= noise:
            origin = distance <= noise
            spare[:3, origin] = state[:3, origin] = 0
        latitude = np.arctan2(z, radius)
        if len(state) == 6:
            away, east, north = state[3:]
            state[:2] /= radius
            _turn(east, away, x, y, spare[4:])
            on_axis = None if radius.all() else radius == 0
            if on_axis is not None:
                away[on_axis] = 0  # what it was does not affect the radial velocity
            cos_lat, sin_lat = np.divide(radius, distance, out=x), np.divide(z, distance, out=y)
            _turn(north, away, cos_lat, sin_lat, spare[4:])
            if on_axis is not None:
                north[on_axis] = np.nan
            if not self.coslat:
                east /= cos_lat
            np.divide(1 / (KMS_PER_KPC_MAS_YR * kpc), distance, out=z)
            np.multiply(state[4:], z, out=spare[3:5])
            spare[5] = away
        spare[0] = spare[1]
        np.multiply(latitude, 1 / _RADIAN, out=spare[1])
        return spare

    def jacobian(self, values: Array, kpc: float) -> Array:
        east, north, away = sky_basis(values[:2])
        cos_lat, sin_lat, distance = north[2], away[2], values[2]
        jacobian = np.zeros((len(values), *values.shape))
        jacobian[:3, 0] = (_RADIAN * distance * cos_lat) * east
        jacobian[:3, 1] = (_RADIAN * distance) * north
        jacobian[:3, 2] = away
        if len(values) == 6:
            k = KMS_PER_KPC_MAS_YR * kpc
            squeeze = 1.0 if self.coslat else cos_lat
            across = (k * squeeze * values[3]) * east + (k * values[4]) * north
            velocity = distance * across + values[5] * away
            # A change of longitude turns the velocity about z, and one of latitude about east.
            jacobian[3, 0] = -_RADIAN * velocity[1]
            jacobian[4, 0] = _RADIAN * velocity[0]
            jacobian[3:, 1] = _RADIAN * (values[5] * north - (k * distance * values[4]) * away)
            if not self.coslat:
                jacobian[3:, 1] -= (_RADIAN * k * distance * sin_lat * values[3]) * east
            jacobian[3:, 2] = across
            jacobian[3:, 3] = (k * distance * squeeze) * east
            jacobian[3:, 4] = (k * distance) * north
            jacobian[3:, 5] = away
        return jacobian


def sky_basis(angles: Array) -> Array:
    """The unit vectors east, north and away at a (longitude, latitude)."""
    (cos_lon, cos_lat), (sin_lon, sin_lat) = _cos_sin(angles, *np.empty((2, *angles.shape)))
    return np.array(
        [
            [-sin_lon, cos_lon, np.zeros_like(cos_lon)],
            [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
        ]
    )


def seen_from(chart: Chart, values: Array, velocity: Array, kpc: float) -> Array:
    """A Cartesian (3, ...) velocity as rates and a radial speed, at the stars' places."""
    basis = sky_basis(values[:2])
    seen = (basis * velocity).sum(axis=1)
    seen[:2] /= KMS_PER_KPC_MAS_YR * kpc * np.where(values[2] > 0, values[2], np.nan)
    if chart == Spherical(coslat=False):
        seen[0] /= basis[1, 2]
    return seen


def _cos_sin(degrees: Array, cos: Array, sin: Array) -> tuple[Array, Array]:
    """Fill ``cos`` and ``sin``, to an absolute error of a few 1e-16.

    Both come from the tangent of the half angle, which numpy vectorises for float64 where it
    does not vectorise sin and cos. In floating point that tangent is finite even at 180 deg.
    """
    np.tan(np.multiply(degrees, _RADIAN / 2, out=sin), out=sin)
    np.multiply(sin, sin, out=cos)
    cos += 1
    np.divide(2, cos, out=cos)
    sin *= cos
    cos -= 1
    return cos, sin


def _turn(a: Array, b: Array, cos: Array, sin: Array, spare: Array) -> None:
    """Turn the vector (a, b) in place, from a towards b. Swap them to turn it back."""
    np.multiply(a, sin, out=spare[0])
    np.multiply(b, sin, out=spare[1])
    a *= cos
    a -= spare[1]
    b *= cos
    b += spare[0]


def _to_polar(x: Array, y: Array, out: Array) -> Array:
    """Fill ``out`` with the radius, the angle in [0, 360) and the radius squared."""
    radius, angle, squared = out[:3]
    np.multiply(x, x, out=squared)
    squared += np.multiply(y, y, out=radius)
    np.sqrt(squared, out=radius)
    # Measured from -x, the angle needs no wrapping, except where it rounds to 360.
    np.arctan2(y, np.negative(x, out=angle), out=angle)
    angle *= -1 / _RADIAN
    angle += 180
    if np.fmax.reduce(angle, axis=None) >= 360 or not radius.all():
        angle[(angle >= 360) | (radius == 0)] = 0
    return radius
