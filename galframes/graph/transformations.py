"""The edges of astropy's transform graph, all running on the core.

Every pair of our frames has an edge of its own, so a conversion is a single map. ICRS is the
only frame of astropy's that we join: a second link could offer astropy a shorter route
between two of its own frames, and change their results.
"""

from dataclasses import replace

import astropy.coordinates as coords
import astropy.units as u
import numpy as np
from astropy.coordinates import ICRS, BaseCoordinateFrame, ConvertError, frame_transform_graph
from astropy.coordinates.transformations.graph import trans_to_color

from ..config import conf
from ..core.blocks import broadcast
from ..core.charts import CARTESIAN, SKY
from ..core.conversion import Conversion
from ..core.indices import DISTANCE, PM_LON
from ..core.maps import Array, PhaseMap, Shape, between
from ..solar.geometry import HALF_TURN, centre_map
from ..solar.values import KMS, checked
from . import packing
from .components import chart_of
from .other_frames import read_map, tidied
from .packing import Part
from .representations import with_velocity_kept

#: Our frames and ICRS, by graph name.
FRAMES: dict[str, type[BaseCoordinateFrame]] = {"icrs": ICRS}
NO_VELOCITY = "the proper motions and the radial velocity of object_coord, which lacks some"


def is_ours(frame: BaseCoordinateFrame) -> bool:
    """Whether a frame is one of galframes' own, or ICRS."""
    return FRAMES.get(frame.name) is type(frame)


def map_between(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> PhaseMap:
    """The map from one frame's Cartesian state to another's."""
    if _has_steps(source) and _has_steps(target):
        own = _own_map(source, target)
        return own if is_ours(source) and is_ours(target) else tidied(own)
    if _has_steps(source):
        return tidied(map_between(source, ICRS()).then(read_map(ICRS(), target)))
    if _has_steps(target):
        return tidied(read_map(source, ICRS()).then(map_between(ICRS(), target)))
    for frame in (source, target):  # so that a refusal names the right one
        read_map(frame, ICRS())
    return read_map(source, target)


def _own_map(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> PhaseMap:
    return between(_steps(source), _steps(target))


def _has_steps(frame: BaseCoordinateFrame) -> bool:
    return is_ours(frame) or type(frame) is coords.Galactocentric


def _steps(frame: BaseCoordinateFrame) -> tuple[PhaseMap, ...]:
    if type(frame) is ICRS:
        return ()
    if type(frame) is coords.Galactocentric:  # astropy's own edges go wrong with arrays of Suns
        sun = {name: checked(name, getattr(frame, name)) for name in frame.frame_attributes}
        return centre_map(sun), PhaseMap(np.diag(HALF_TURN))
    return frame._steps()


def is_heliocentric(frame: BaseCoordinateFrame) -> bool:
    """Whether a frame, or the class of one of ours, takes directions that have no distance."""
    if isinstance(frame, type) or is_ours(frame):
        return getattr(frame, "_heliocentric", True)
    return not map_between(frame, ICRS()).moves_origin


def is_seen_from_the_sun(frame: BaseCoordinateFrame) -> bool:
    """Whether a frame differs from ICRS by a rotation alone, as those of observations do."""
    return is_heliocentric(frame) and map_between(frame, ICRS()).is_rotation


def require_velocity(phase_map: PhaseMap) -> None:
    if np.isnan(phase_map.boost).any():
        raise ConvertError(f"converting velocities needs {NO_VELOCITY}; or convert positions only")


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


def transform(
    coord: BaseCoordinateFrame, frame: BaseCoordinateFrame, *, rebuild: bool = False
) -> BaseCoordinateFrame:
    """Convert a frame with data into ``frame``, in that frame's own chart.

    Between equal frames the data pass as they are, however incomplete, unless ``rebuild``.
    """
    shape = shape_with(coord.shape, frame)
    phase_map = _own_map(coord, frame)
    if type(coord) is type(frame) and phase_map.is_identity and not rebuild:
        return frame.realize_frame(coord.data)

    given, chart = packing.unpack(coord.data), chart_of(frame)
    if given.lacks:
        _require_enough(given, phase_map, coord, frame)
    if len(given.values) == 6:
        require_velocity(phase_map)
    kpc = given.kpc
    if Part.DISTANCE in given.lacks:
        chart = SKY  # a bare direction is stored as two angles, and reads as a unit vector

    out = np.empty((len(given.values), *(shape or (1,))))
    conversion = Conversion(
        given.chart, phase_map.in_unit(kpc), chart, kpc, conf.engine, chart.wrap
    )
    stars = [broadcast(column, out.shape[1:]) for column in given.values]
    conversion.run(stars, out)
    data = packing.pack(out.reshape(len(out), *shape), chart, given)
    has_rates = chart == SKY and len(out) == 6 and not (given.masked or conversion.is_on_sky)
    # A star that has a place and no proper motion may be at the Sun or at a pole.
    if has_rates and (np.isnan(out[PM_LON]) & ~np.isnan(out[DISTANCE])).any():
        state = np.empty_like(out)
        replace(conversion, target=CARTESIAN).run(stars, state)
        data = with_velocity_kept(data, state[3:].reshape(3, *shape) * KMS)
    return frame.realize_frame(data)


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
        raise ConvertError(
            f"converting {route} needs a distance, and this coordinate has no distance "
            "(or no unit of length)"
        )
    on_sky = given.chart.kinds == SKY.kinds and chart_of(frame) == SKY
    has_velocity = len(given.values) == 6 or given.lacks != [Part.DISTANCE]
    if has_velocity and not (on_sky and phase_map.is_rotation):
        raise ConvertError(
            f"converting velocities {route} needs the {' and the '.join(given.lacks)}, which "
            "this coordinate lacks. To convert positions only, start from "
            "SkyCoord(c.frame.realize_frame(c.data.without_differentials()))"
        )


class OwnEdge:
    """Marks a subclass of one of astropy's kinds of edge, which is drawn in that kind's colour."""

    def __init_subclass__(cls) -> None:
        for kind in cls.__bases__:
            if kind in trans_to_color:
                trans_to_color[cls] = trans_to_color[kind]


class _OnCore(OwnEdge):
    """Runs an edge on the core, in place of the arithmetic of astropy's class."""

    def __call__(
        self, coord: BaseCoordinateFrame, frame: BaseCoordinateFrame
    ) -> BaseCoordinateFrame:
        return transform(coord, frame)


class MatrixEdge(_OnCore, coords.DynamicMatrixTransform):
    """A rotation. astropy goes by this class to tell that separations are preserved."""


class AffineEdge(_OnCore, coords.AffineTransform):
    """A rotation with a change of origin."""


def _matrix(coord: BaseCoordinateFrame, frame: BaseCoordinateFrame) -> Array:
    return map_between(coord, frame).axes


def _matrix_and_offset(
    coord: BaseCoordinateFrame, frame: BaseCoordinateFrame
) -> tuple[Array, coords.CartesianRepresentation]:
    phase_map = map_between(coord, frame)
    shift, boost = np.broadcast_arrays(phase_map.shift, phase_map.boost)
    velocity = coords.CartesianDifferential(boost * KMS, xyz_axis=-1)
    offset = coords.CartesianRepresentation(shift * u.kpc, xyz_axis=-1, differentials=velocity)
    return phase_map.axes, offset


def connect(new: type[BaseCoordinateFrame]) -> None:
    """Give a frame class its name, and, unless it turns, an edge to and from each static frame."""
    FRAMES[new.name] = new
    if new._turns:
        return
    for other in FRAMES.values():
        if getattr(other, "_turns", False):
            continue
        for source, target in dict.fromkeys([(new, other), (other, new)]):
            if is_heliocentric(new) and is_heliocentric(other):
                MatrixEdge(_matrix, source, target, register_graph=frame_transform_graph)
            else:
                AffineEdge(_matrix_and_offset, source, target, register_graph=frame_transform_graph)
