"""Stars as they were measured, and the step from there to a frame's own components."""

from dataclasses import dataclass

import numpy as np

from ...core.charts import Chart, sky_basis
from ...core.indices import DISTANCE, LAT, LON, PM_LAT, PM_LON, RADIAL_VELOCITY
from ...core.maps import Array


@dataclass(frozen=True)
class Errors:
    #: How far below and above each value its 16th and 84th percentiles lie, in its own unit. They
    #: are NaN where unknown, and 0 where it is taken as exact. A longitude's has no cosine in it.
    minus: Array
    plus: Array
    #: The (rows, k, k) correlations between the measured quantities.
    correlations: Array

    def covariance(self) -> Array:
        """The covariances of the measured quantities, with half of each interval for its error."""
        sigma = (self.minus + self.plus) / 2
        covariance = self.correlations * sigma[..., None] * sigma[..., None, :]
        covariance[self.correlations == 0] = 0  # even beside an unknown error
        return covariance


@dataclass(frozen=True)
class Measured:
    #: The (rows, 3 or 6) values, NaN where unknown. `Quantities` says what they are.
    values: Array
    errors: Errors | None = None


@dataclass(frozen=True)
class Quantities:
    """What was measured in the place of a frame's components."""

    #: The third value, if it is a "parallax" in mas, a "distmod" or a "log_distance".
    distance: str = "distance"
    #: A parsec, in the unit of the lengths.
    pc: float = 1.0
    #: If the last value is a V_LSR: the LSRK's Cartesian velocity, in the frame.
    lsrk: Array | None = None
    #: If the proper motions lie along another sky's axes: that sky's north pole, in the frame.
    pole: Array | None = None


def to_components(values: Array, quantities: Quantities) -> Array:
    """The frame's components, for measured values of any shape (..., 3 or 6).

    A parallax that is not positive gives NaN for the distance.
    """
    result = values.copy(order="K")
    result[..., DISTANCE] = _distance(values[..., DISTANCE], quantities)[0]
    if quantities.lsrk is not None:
        result[..., RADIAL_VELOCITY] += _on_the_sky(quantities.lsrk, values)[-1]
    if quantities.pole is not None:
        cos, sin, *_ = _turn(quantities.pole, values)
        result[..., PM_LON] = cos * values[..., PM_LON] + sin * values[..., PM_LAT]
        result[..., PM_LAT] = cos * values[..., PM_LAT] - sin * values[..., PM_LON]
    return result


def to_covariance(values: Array, errors: Errors, quantities: Quantities) -> Array:
    """The (..., k, k) covariances of `to_components`, to first order."""
    covariance = errors.covariance()
    slope = _distance(values[..., DISTANCE], quantities)[1]
    is_zero = covariance == 0
    # Rows and then columns, and not a product of matrices, so that each NaN stays in its place.
    for matrix in (covariance, covariance.swapaxes(-1, -2)):
        matrix[..., DISTANCE, :] *= np.expand_dims(slope, -1)
    covariance[is_zero] = 0
    if quantities.pole is not None:
        cos, sin, by_lon, by_lat = (part[..., None] for part in _turn(quantities.pole, values))
        turned = to_components(values, quantities)[..., None, :]
        for matrix in (covariance, covariance.swapaxes(-1, -2)):
            first, second = matrix[..., PM_LON, :].copy(), matrix[..., PM_LAT, :].copy()
            angle = by_lon * matrix[..., LON, :] + by_lat * matrix[..., LAT, :]
            matrix[..., PM_LON, :] = cos * first + sin * second + turned[..., PM_LAT] * angle
            matrix[..., PM_LAT, :] = cos * second - sin * first - turned[..., PM_LON] * angle
    return covariance


def along_the_sky(values: Array, chart: Chart, place: int) -> Array | float:
    """What a table multiplies a component's error by: cos(latitude) for a longitude, or else 1."""
    if chart.kinds[place] == "longitude" and "latitude" in chart.kinds:
        return np.cos(np.radians(values[..., chart.kinds.index("latitude")]))
    if chart.kinds[place] == "longitude" and "colatitude" in chart.kinds:
        return np.sin(np.radians(values[..., chart.kinds.index("colatitude")]))
    return 1.0


def _distance(measured: Array, quantities: Quantities) -> tuple[Array, Array | float]:
    """The distance, and its derivative by what was measured."""
    if quantities.distance == "parallax":
        parallax = np.where(measured > 0, measured, np.nan)
        distance = 1000 * quantities.pc / parallax
        return distance, -distance / parallax
    if quantities.distance == "distmod":
        distance = 10 * quantities.pc * 10 ** (measured / 5)
        return distance, np.log(10) / 5 * distance
    if quantities.distance == "log_distance":
        return 10**measured, np.log(10) * 10**measured
    return measured, 1.0


def _on_the_sky(vector: Array, values: Array) -> Array:
    """The parts of a (..., 3) vector to the east, to the north and away, at the stars' places."""
    basis = np.moveaxis(sky_basis(values[..., LON], values[..., LAT]), 1, -1)
    return (basis * vector).sum(axis=-1)


def _turn(pole: Array, values: Array) -> tuple[Array, Array, Array, Array]:
    """The cosine and the sine of the pole's position angle, and its derivatives by lon and lat."""
    east, north, away = _on_the_sky(pole, values)
    lat, across = np.radians(values[..., LAT]), np.hypot(east, north)
    across = np.where(across > 0, across, np.nan)  # at that pole, its axes have no direction
    cos, sin = north / across, east / across
    by_lon = np.sin(lat) - np.cos(lat) * cos * away / across
    return cos, sin, np.radians(by_lon), np.radians(sin * away / across)
