"""Charts: how six numbers spell a Cartesian state.

The formulas are plain functions, which run as they stand on one star, on numpy's and JAX's arrays
and in numba's loop. So they never branch on a star's values. With None for ``motion`` they skip
the velocities. Each chart's class, with its Jacobian, follows its formulas.
"""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from .indices import POSITION, VELOCITY
from .maps import Array, Components, combine
from .namespace import Real, array_library, sqrt, where
from .trig import RADIAN, arctan2, cos_sin

#: km/s across the sky at 1 kpc and 1 mas/yr: one au (IAU 2012) per Julian year.
KMS_PER_KPC_MAS_YR = 149_597_870.7 / (365.25 * 86_400)
#: Lost in any length but zero.
_TINY = 1e-300


@dataclass(frozen=True)
class Chart:
    """The Cartesian chart, and the interface of the others.

    Arrays have their 3 or 6 components along the first axis. The length unit is ``kpc`` kpc.
    """

    #: What each component measures.
    kinds: ClassVar[tuple[str, ...]] = ("length",) * 3 + ("speed",) * 3
    #: Which component is a longitude, if any.
    longitude: ClassVar[int | None] = None
    #: The longitude runs up to this, from 360 degrees below it.
    wrap: float = field(default=360, kw_only=True)

    def to_cartesian(self, values: Components, kpc: float) -> Components:
        return values

    def from_cartesian(self, state: Components, kpc: float) -> Components:
        return state

    def jacobian(self, values: Array, kpc: float) -> Array:
        """``[i, j]`` is the derivative of Cartesian component i by this chart's component j."""
        jacobian = np.zeros((len(values), *values.shape))
        jacobian[range(len(values)), range(len(values))] = 1
        return jacobian

    def from_cartesian_differences(self, differences: Array, values: Array, kpc: float) -> Array:
        """Turn small Cartesian ``differences`` about ``values`` into those of the components.

        This solves with the Jacobian. Positions do not depend on velocities, and the two
        diagonal blocks have orthogonal columns, so that each step is a projection.
        """
        if type(self) is Chart:
            return differences
        jacobian, out = self.jacobian(values, kpc), np.empty_like(differences)
        for j in POSITION:
            out[j] = _projection(differences[:3], jacobian[:3, j])
        if len(values) == 6:
            for i in VELOCITY:
                differences[i] -= combine(jacobian[i, :3], out[:3])
            for j in VELOCITY:
                out[j] = _projection(differences[3:], jacobian[3:, j])
        return out


def azimuth(x: Real, y: Real) -> Real:
    """The angle from x towards y, in [0, 360), and 0 on the axis."""
    angle = 180 - arctan2(y, -_TINY - x)  # this needs no wrapping, except where it rounds to 360
    return where(angle >= 360, angle - 360, angle)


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
    R = sqrt(x * x + y * y)
    phi = azimuth(x, y)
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
    longitude = 1

    def to_cartesian(self, values: Components, kpc: float) -> Components:
        return from_cylindrical(*_halves(values))[: len(values)]

    def from_cartesian(self, state: Components, kpc: float) -> Components:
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


def from_physics_spherical(position: Components, motion: Components | None) -> Components:
    r, theta, phi = position
    sin_theta, cos_theta = cos_sin(90 - theta)
    cylindrical = r * sin_theta, phi, r * cos_theta
    if motion is None:
        return from_cylindrical(cylindrical, None)
    v_r, v_theta, v_phi = motion
    v_R = v_r * sin_theta + v_theta * cos_theta
    v_z = v_r * cos_theta - v_theta * sin_theta
    return from_cylindrical(cylindrical, (v_R, v_phi, v_z))


def to_physics_spherical(position: Components, motion: Components | None) -> Components:
    x, y, z = position
    R, phi, _, v_R, v_phi, _ = to_cylindrical(position, motion)
    r = sqrt(R * R + z * z)
    theta = arctan2(R, z + _TINY)
    if motion is None:
        return r, theta, phi, np.nan, np.nan, np.nan
    v_x, v_y, v_z = motion
    v_r = (x * v_x + y * v_y + z * v_z) / r
    v_theta = (z * v_R - R * v_z) / r
    return r, theta, phi, v_r, v_theta, v_phi


@dataclass(frozen=True)
class PhysicsSpherical(Chart):
    """r, theta from +z, phi, and the velocities along them."""

    kinds = ("distance", "colatitude", "longitude", "speed", "speed", "speed")
    longitude = 2

    def to_cartesian(self, values: Components, kpc: float) -> Components:
        return from_physics_spherical(*_halves(values))[: len(values)]

    def from_cartesian(self, state: Components, kpc: float) -> Components:
        return to_physics_spherical(*_halves(state))[: len(state)]

    def jacobian(self, values: Array, kpc: float) -> Array:
        r, theta, phi = values[:3]
        east, north, away = sky_basis(phi, 90 - theta)
        south, sin_theta = -north, north[2]
        jacobian = np.zeros((len(values), *values.shape))
        jacobian[:3, 0] = away
        jacobian[:3, 1] = (RADIAN * r) * south
        jacobian[:3, 2] = (RADIAN * r * sin_theta) * east
        if len(values) == 6:
            v_r, v_theta, v_phi = values[3:]
            v_x, v_y, _ = v_r * away + v_theta * south + v_phi * east
            # A change of theta turns the velocity about east, and one of phi about z.
            jacobian[3:, 1] = RADIAN * (v_r * south - v_theta * away)
            jacobian[3, 2] = -RADIAN * v_y
            jacobian[4, 2] = RADIAN * v_x
            jacobian[3:, 3] = away
            jacobian[3:, 4] = south
            jacobian[3:, 5] = east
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
    R = sqrt(R_squared)
    distance = sqrt(R_squared + z * z)
    lon = azimuth(x, y)
    lat = arctan2(z, R + _TINY)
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
    longitude = 0

    def to_cartesian(self, values: Components, kpc: float) -> Components:
        k = KMS_PER_KPC_MAS_YR * kpc
        return from_spherical(*_halves(values), k, self.coslat)[: len(values)]

    def from_cartesian(self, state: Components, kpc: float) -> Components:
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


CARTESIAN = Chart()
CYLINDRICAL, CYLINDRICAL_ABOUT_ZERO = Cylindrical(), Cylindrical(wrap=180)
PHYSICS_SPHERICAL = PhysicsSpherical()
SKY, SPHERE = Spherical(coslat=True), Spherical(coslat=False)


def sky_basis(lon: Real, lat: Real) -> Array:
    """The unit vectors east, north and away."""
    cos_lon, sin_lon = cos_sin(lon)
    cos_lat, sin_lat = cos_sin(lat)
    library = array_library(lon)
    return library.asarray(
        [
            [-sin_lon, cos_lon, library.zeros_like(cos_lon)],
            [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
        ]
    )


def seen_from_origin(
    chart: Chart, position: Components, velocity: Components, kpc: float
) -> Components:
    """A Cartesian velocity as a spherical chart's rates and radial velocity, at these positions.

    The radial velocity needs no distance.
    """
    lon, lat, distance = position
    direction = chart.to_cartesian((lon, lat, 1.0), kpc)
    pm_lon, pm_lat, v_r = chart.from_cartesian((*direction, *velocity), kpc)[3:]
    distance = where(distance > 0, distance, np.nan)
    return pm_lon / distance, pm_lat / distance, v_r


def _halves(values: Components) -> tuple[Components, Components | None]:
    rows = tuple(values)
    return rows[:3], rows[3:] or None


def _projection(vectors: Array, axis: Array) -> Array:
    """How many times ``axis`` the vectors reach along it."""
    return combine(axis / (axis * axis).sum(axis=0), vectors)
