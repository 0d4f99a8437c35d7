"""Read the map of another package's frame off astropy's graph, by sending it a few stars."""

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    BaseCoordinateFrame,
    CartesianDifferential,
    CartesianRepresentation,
    FunctionTransformWithFiniteDifference,
    SphericalRepresentation,
    frame_transform_graph,
)

from ..core.axes import rotation, times
from ..core.maps import Array, PhaseMap
from ..inputs import refuse_structured
from ..solar.values import KMS

# One star to start from, and three far from it along axes that avoid every frame's poles. The
# last two, a near one and a fast one, only test that the map is linear.
_START = np.array([0.3, 0.5, 0.7])
_AXES, _FAR = rotation("z", 23.0) @ rotation("x", 41.0) @ rotation("y", 17.0), 2.0**20
_POSITIONS = np.array([_START, *(_START + _FAR * _AXES), [-2e-4, 1e-4, -3e-4], [7, -11, 5]])
_VELOCITIES = np.array([*np.zeros((4, 3)), [1, -2, 3], [-130, 70, 210]])


class NotLinear(ValueError):
    def __init__(self, *frames: BaseCoordinateFrame) -> None:
        names = " or ".join(type(frame).__name__ for frame in frames if frame.name != "icrs")
        hint = ", or use 'fk4noeterms'" if "FK4" in names.split() else ""
        super().__init__(
            f"{names} is not linear in position and velocity, as arrays and tables need; "
            f"reach it through SkyCoord{hint}"
        )


def read_map(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> PhaseMap:
    """The map along astropy's own path, whose reverse need not be quite its inverse."""
    path = frame_transform_graph.get_transform(type(source), type(target))
    if path is None:
        raise ValueError(
            f"astropy's graph has no path from {type(source).__name__} to {type(target).__name__}"
        )
    # These are the frames tied to the Earth, and FK4. Trying them could start a download.
    if any(type(edge) is FunctionTransformWithFiniteDifference for edge in path.transforms):
        raise NotLinear(source, target)

    for frame in (source, target):
        for name in frame.frame_attributes:
            refuse_structured(getattr(frame, name), name)

    shape = np.broadcast_shapes(source.shape, target.shape)
    x, v = (
        np.broadcast_to(part.reshape(6, *[1] * len(shape), 3), (6, *shape, 3))
        for part in (_POSITIONS, _VELOCITIES)
    )
    velocity = CartesianDifferential(v * KMS, xyz_axis=-1)
    stars = CartesianRepresentation(x * u.kpc, xyz_axis=-1, differentials=velocity)
    data = source.realize_frame(stars).transform_to(target).data
    if "s" not in data.differentials:
        raise NotLinear(source, target)
    data = data.represent_as(CartesianRepresentation, CartesianDifferential)
    new_x = data.get_xyz(-1).to_value(u.kpc)
    new_v = data.differentials["s"].get_d_xyz(-1).to_value(KMS)

    axes, spin = (np.moveaxis(new[1:4] - new[0], 0, -1) @ _AXES / _FAR for new in (new_x, new_v))
    shift, boost = new_x[0] - times(axes, _START), new_v[0] - times(spin, _START)
    misses = [
        times(axes, x[4:]) + shift - new_x[4:],
        times(axes, v[4:]) + times(spin, x[4:]) + boost - new_v[4:],
    ]
    if not np.all(np.abs(misses) < 1e-9):
        raise NotLinear(source, target)
    return tidied(PhaseMap(axes, shift, boost, spin))


def tidied(phase_map: PhaseMap) -> PhaseMap:
    """Make exact the zeros and ones that rounding has blurred, so that a NaN spreads no further."""

    def tidy(array: Array, noise: float) -> Array:
        return np.where(abs(array - array.round()) < noise, array.round() + 0.0, array)

    return PhaseMap(*map(tidy, phase_map.fields, [4e-15, 1e-13, 1e-11, 1e-13]))


def wrap_angle(frame: BaseCoordinateFrame) -> float:
    """Where a spherical frame's longitudes end, in degrees."""
    star = frame.realize_frame(SphericalRepresentation(270 * u.deg, 0 * u.deg, 1 * u.kpc))
    longitude = getattr(star, next(iter(star.representation_component_names)))
    return float(longitude.wrap_angle.to_value(u.deg))
