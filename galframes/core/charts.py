"""Charts: how six numbers spell a Cartesian state.

The formulas are plain functions, which run as they stand on one star, on numpy's arrays and in
numba's loop. So they never branch on a star's values. With None for ``motion`` they skip the
velocities. Each chart's class, with its Jacobian, follows its formulas.
"""

from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from .maps import Array, combine
from .trig import RADIAN, Real, arctan2, cos_sin

#: km/s across the sky at 1 kpc and 1 mas/yr: one au (IAU 2012) per Julian year.
KMS_PER_KPC_MAS_YR = 149_597_870.7 / (365.25 * 86_400)

Components: TypeAlias = tuple[Real, ...] | Array


@dataclass(frozen=True)
class Chart:
    """The Cartesian chart, and the interface of the others.

    Arrays have their 3 or 6 components along the first axis. The length unit is ``kpc`` kpc.
    """

    #: What each component measures.
    kinds: ClassVar[tuple[str, ...]] = ("length",) * 3 + ("speed",) * 3

    def to_cartesian(self, values: Array, kpc: float) -> Components:
        return values

    def from_cartesian(self, state: Array, kpc: float) -> Components:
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


def azimuth(x: Real, y: Real, R: Real) -> Real:
    """The angle from x towards y, in [0, 360), and 0 on the axis."""
    angle = 180 - arctan2(y, -x)  # this needs no wrapping, except where it rounds to 360
    return angle * ((angle < 360) & (R != 0))


def from_cylindrical(position: Components, motion: Components | None) -> Components:
    R, phi, z = position
    cos_phi, sin_phi = cos_sin(phi)
    x = R * cos_phi
    y = R * sin_phi
    if motion is None:
        return x, y, z, np.nan, np.nan, np.nan
    v_R, v_phi, v_z = motion
    v_x = v_R * cos_phi - v_phi * sin_phi
    v_y = v_R * sin_phi + v_phi * cos_phi
    return x, y, z, v_x, v_y, v_z


def to_cylindrical(position: Components, motion: Components | None) -> Components:
    x, y, z = position
    R = np.sqrt(x * x + y * y)
    phi = azimuth(x, y, R)
    if motion is None:
        return R, phi, z, np.nan, np.nan, np.nan
    v_x, v_y, v_z = motion
    v_R = (x * v_x + y * v_y) / R
    v_phi = (x * v_y - y * v_x) / R
    return R, phi, z, v_R, v_phi, v_z


@dataclass(frozen=True)
class Cylindrical(Chart):
    """R, phi, z, v_R, v_phi = R dphi/dt, v_z."""

    kinds = ("distance", "longitude", "length", "speed", "speed", "speed")

    def to_cartesian(self, values: Array, kpc: float) -> Components:
        return from_cylindrical(*_halves(values))[: len(values)]

    def from_cartesian(self, state: Array, kpc: float) -> Components:
        return to_cylindrical(*_halves(state))[: len(state)]

    def jacobian(self, values: Array, kpc: float) -> Array:
        R, phi = values[:2]
        cos_phi, sin_phi = cos_sin(phi)
        outward, along = np.array([cos_phi, sin_phi]), np.array([-sin_phi, cos_phi])
        jacobian = super().jacobian(values, kpc)
        jacobian[:2, 0] = outward
        jacobian[:2, 1] = RADIAN * R * along
        if len(values) == 6:
            v_R, v_phi = values[3:5]
            jacobian[3:5, 1] = RADIAN * (v_R * along - v_phi * outward)
            jacobian[3:5, 3] = outward
            jacobian[3:5, 4] = along
        return jacobian


def from_spherical(
    position: Components, motion: Components | None, k: float, coslat: bool
) -> Components:
    """``k`` is the speed of 1 mas/yr at unit distance. With ``coslat``, pm_lon has that factor."""
    lon, lat, distance = position
    cos_lon, sin_lon = cos_sin(lon)
    cos_lat, sin_lat = cos_sin(lat)
    R = distance * cos_lat
    x = R * cos_lon
    y = R * sin_lon
    z = distance * sin_lat
    if motion is None:
        return x, y, z, np.nan, np.nan, np.nan
    pm_lon, pm_lat, v_r = motion
    v_east = k * (distance if coslat else R) * pm_lon
    v_north = k * distance * pm_lat
    v_R = v_r * cos_lat - v_north * sin_lat
    v_x = v_R * cos_lon - v_east * sin_lon
    v_y = v_R * sin_lon + v_east * cos_lon
    v_z = v_r * sin_lat + v_north * cos_lat
    return x, y, z, v_x, v_y, v_z


def to_spherical(
    position: Components, motion: Components | None, k: float, coslat: bool
) -> Components:
    x, y, z = position
    R_squared = x * x + y * y
    R = np.sqrt(R_squared)
    distance = np.sqrt(R_squared + z * z)
    lon = azimuth(x, y, R)
    lat = arctan2(z, R)
    if motion is None:
        return lon, lat, distance, np.nan, np.nan, np.nan
    v_x, v_y, v_z = motion
    R_v_R = x * v_x + y * v_y
    v_r = (R_v_R + z * v_z) / distance
    v_east = (x * v_y - y * v_x) / R
    v_north = (R_squared * v_z - z * R_v_R) / (R * distance)
    pm_lon = v_east / (k * (distance if coslat else R))
    pm_lat = v_north / (k * distance)
    return lon, lat, distance, pm_lon, pm_lat, v_r


@dataclass(frozen=True)
class Spherical(Chart):
    """Longitude, latitude, distance, and their rates; the first times cos(lat) if ``coslat``."""

    coslat: bool
    kinds = ("longitude", "latitude", "distance", "rate", "rate", "speed")

    def to_cartesian(self, values: Array, kpc: float) -> Components:
        k = KMS_PER_KPC_MAS_YR * kpc
        return from_spherical(*_halves(values), k, self.coslat)[: len(values)]

    def from_cartesian(self, state: Array, kpc: float) -> Components:
        k = KMS_PER_KPC_MAS_YR * kpc
        return to_spherical(*_halves(state), k, self.coslat)[: len(state)]

    def jacobian(self, values: Array, kpc: float) -> Array:
        lon, lat, distance = values[:3]
        east, north, away = sky_basis(lon, lat)
        cos_lat, sin_lat = north[2], away[2]
        jacobian = np.zeros((len(values), *values.shape))
        jacobian[:3, 0] = (RADIAN * distance * cos_lat) * east
        jacobian[:3, 1] = (RADIAN * distance) * north
        jacobian[:3, 2] = away
        if len(values) == 6:
            pm_lon, pm_lat, v_r = values[3:]
            k = KMS_PER_KPC_MAS_YR * kpc
            squeeze = 1.0 if self.coslat else cos_lat
            across = (k * squeeze * pm_lon) * east + (k * pm_lat) * north
            v_x, v_y, _ = distance * across + v_r * away
            # A change of longitude turns the velocity about z, and one of latitude about east.
            jacobian[3, 0] = -RADIAN * v_y
            jacobian[4, 0] = RADIAN * v_x
            jacobian[3:, 1] = RADIAN * (v_r * north - (k * distance * pm_lat) * away)
            if not self.coslat:
                jacobian[3:, 1] -= (RADIAN * k * distance * sin_lat * pm_lon) * east
            jacobian[3:, 2] = across
            jacobian[3:, 3] = (k * distance * squeeze) * east
            jacobian[3:, 4] = (k * distance) * north
            jacobian[3:, 5] = away
        return jacobian


CARTESIAN, CYLINDRICAL = Chart(), Cylindrical()
SKY, SPHERE = Spherical(coslat=True), Spherical(coslat=False)


def sky_basis(lon: Real, lat: Real) -> Array:
    """The unit vectors east, north and away."""
    cos_lon, sin_lon = cos_sin(lon)
    cos_lat, sin_lat = cos_sin(lat)
    return np.array(
        [
            [-sin_lon, cos_lon, np.zeros_like(cos_lon)],
            [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
        ]
    )


def seen_from(chart: Chart, values: Array, velocity: Array, kpc: float) -> Array:
    """A Cartesian (3, ...) velocity as rates and a radial speed, at the stars' places."""
    lon, lat, distance = values[:3]
    basis = sky_basis(lon, lat)
    seen = (basis * velocity).sum(axis=1)
    seen[:2] /= KMS_PER_KPC_MAS_YR * kpc * np.where(distance > 0, distance, np.nan)
    if chart == Spherical(coslat=False):
        seen[0] /= basis[1, 2]
    return seen


def _halves(values: Array) -> tuple[Components, Components | None]:
    rows = tuple(values)
    return rows[:3], rows[3:] or None
