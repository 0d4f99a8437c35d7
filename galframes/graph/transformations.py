"""The transformation of a frame with data, which every edge of ours on astropy's graph runs."""

from dataclasses import replace

import numpy as np
from astropy.coordinates import BaseCoordinateFrame, BaseRepresentation, ConvertError

from ..config import conf
from ..core.charts import CARTESIAN, SKY
from ..core.conversion import Conversion
from ..core.indices import DISTANCE, PM_LON
from ..core.maps import PhaseMap, Shape
from ..solar.values import KMS
from . import packing
from .components import chart_of
from .packing import Part
from .representations import with_velocity_kept
from .routes import LacksInput, is_heliocentric, map_between

NO_VELOCITY = "the proper motions and the radial velocity of object_coord, which lacks some"


def velocity_error() -> ConvertError:
    return LacksInput(f"converting velocities needs {NO_VELOCITY}; or convert positions only")


def shape_with(stars: Shape, *frames: BaseCoordinateFrame) -> Shape:
    """The shape of the result, when frames may have arrays for parameters."""
    if not any(frame.shape for frame in frames):
        return stars  # which in Dask may hold a NaN
    try:
        return np.broadcast_shapes(stars, *(frame.shape for frame in frames))
    except (TypeError, ValueError):
        shapes = " and ".join(str(frame.shape) for frame in frames if frame.shape)
        raise ValueError(
            f"stars of shape {stars} do not broadcast against frame parameters of shape {shapes}; "
            "to pair all with all, give the parameters a last axis of length 1"
        ) from None


def transform(coord: BaseCoordinateFrame, frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    return frame.realize_frame(transformed_data(coord, frame))


def transformed_data(coord: BaseCoordinateFrame, frame: BaseCoordinateFrame) -> BaseRepresentation:
    """The data of a coordinate in ``frame``, in that frame's own chart.

    Between equal frames the data pass as they are, however incomplete.
    """
    shape = shape_with(coord.shape, frame)
    phase_map = map_between(coord, frame)
    if type(coord) is type(frame) and phase_map.is_identity:
        return coord.data

    given, chart = packing.unpack(coord.data), chart_of(frame)
    if given.lacks:
        _require_enough(given, phase_map, coord, frame)
    if len(given.values) == 6 and phase_map.lacks_boost:
        raise velocity_error()
    kpc = given.kpc
    if Part.DISTANCE in given.lacks:
        chart = SKY  # a bare direction is stored as two angles, and reads as a unit vector

    shape = given.with_samples(shape)
    out = np.empty((len(given.values), *(shape or (1,))))
    conversion = Conversion(
        given.chart, phase_map.in_unit(kpc), chart, kpc, conf.engine, chart.wrap
    )
    stars = given.columns(out.shape[1:])
    conversion.run(stars, out)
    data = packing.pack(out.reshape(len(out), *shape), chart, given)
    is_plain = not (given.masked or given.samples)
    has_rates = chart == SKY and len(out) == 6 and is_plain and not conversion.is_on_sky
    # A star that has a place and no proper motion may be at the Sun or at a pole.
    if has_rates and (np.isnan(out[PM_LON]) & ~np.isnan(out[DISTANCE])).any():
        state = np.empty_like(out)
        replace(conversion, target=CARTESIAN).run(stars, state)
        data = with_velocity_kept(data, state[3:].reshape(3, *shape) * KMS)
    return data


def _require_enough(
    given: packing.Unpacked,
    phase_map: PhaseMap,
    coord: BaseCoordinateFrame,
    frame: BaseCoordinateFrame,
) -> None:
    route = f"from {type(coord).__name__} to {type(frame).__name__}"
    if Part.DISTANCE in given.lacks and (
        phase_map.moves_origin or not is_heliocentric(type(frame))
    ):
        raise LacksInput(
            f"converting {route} needs a distance, and this coordinate has no distance "
            "(or no unit of length)"
        )
    on_sky = given.chart.kinds == SKY.kinds and chart_of(frame) == SKY
    has_velocity = len(given.values) == 6 or given.lacks != [Part.DISTANCE]
    if has_velocity and not (on_sky and phase_map.is_rotation):
        raise LacksInput(
            f"converting velocities {route} needs the {' and the '.join(given.lacks)}, which "
            "this coordinate lacks. galframes.deproject can supply what is missing from an "
            "assumption. To convert positions only, start from "
            "SkyCoord(c.frame.realize_frame(c.data.without_differentials()))"
        )
