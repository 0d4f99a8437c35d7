"""Take the Sun's own motion out of observed velocities."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    ICRS,
    BaseCoordinateFrame,
    CartesianRepresentation,
    ConvertError,
    DynamicMatrixTransform,
    SkyCoord,
    StaticMatrixTransform,
    frame_transform_graph,
)

from .core.blocks import spread
from .core.charts import KMS_PER_KPC_MAS_YR, sky_basis
from .core.maps import Array, times
from .frames import columns
from .frames.columns import CARTESIAN, DISTANCE, PROPER_MOTION, SPHERE
from .frames.edges import map_between, shape_with
from .frames.galactocentric import GCA
from .frames.which_sun import carried_by, settle
from .frames.with_sun import LSR

_RESTS = {"gsr": GCA, "lsr": LSR}


def remove_solar_motion(coord: Any, rest: str = "gsr", *, solar: Any = None) -> Any:
    """Return stars as seen from the Sun's place by an observer who does not share its motion.

    Positions and the frame stay as they are. Nothing marks the result as corrected, so use the
    original coordinate for any conversion to LSR or a galactocentric frame.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord` or frame
        In ICRS, `HEQ`, `HGP`, `HCA`, Galactic, FK5 or any other rotation of ICRS. A radial velocity
        needs nothing else; proper motions need a distance.
    rest : {"gsr", "lsr"}, optional
        Whether the observer is at rest in the Galaxy, or in the local standard of rest.
    solar : str, dict or frame, optional
        The solar parameter set. By default, the one that a conversion of ``coord`` would use.

    Returns
    -------
    `~astropy.coordinates.SkyCoord` or frame
        Of the same kind as ``coord``, with the velocity components that it had.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import remove_solar_motion
    >>> c = SkyCoord(0 * u.deg, 0 * u.deg, radial_velocity=10 * u.km / u.s, frame="galactic")
    >>> remove_solar_motion(c, "lsr").radial_velocity
    <Quantity 21.1 km / s>
    """
    if not isinstance(rest, str) or rest.lower() not in _RESTS:
        raise ValueError(f"rest must be 'gsr' or 'lsr', not {rest!r}")
    frame = coord.frame if isinstance(coord, SkyCoord) else coord
    if not (isinstance(frame, BaseCoordinateFrame) and frame.has_data):
        raise TypeError(f"coord must be a SkyCoord or a frame with data, not {coord!r}")
    carried = carried_by(coord)
    observer = settle(_RESTS[rest.lower()](), solar=solar, carried=carried)
    sun = times(_axes_of(frame), -map_between(observer, ICRS()).boost)

    given = columns.unpack(frame.data)
    if "s" not in frame.data.differentials:
        raise ValueError("coord has no velocity to remove the Sun's motion from")
    if DISTANCE in given.lacks and (PROPER_MOTION not in given.lacks or len(given.values) < 6):
        raise ConvertError(
            "removing the Sun's motion from proper motions needs a distance; "
            "a radial velocity alone needs none"
        )
    shape = shape_with(frame.shape, observer)
    values = np.array([np.ma.filled(spread(v, shape).astype(float), np.nan) for v in given.values])
    values[3:] += _as_seen(np.moveaxis(np.broadcast_to(sun, (*shape, 3)), -1, 0), values, given)

    result = frame.realize_frame(
        columns.pack(values, given.chart, given),
        representation_type=frame.representation_type,
        differential_type=frame.differential_type,
    )
    if coord is frame:
        return result
    result = SkyCoord(result, copy=False)
    for name in carried.keys() - frame.frame_attributes.keys():
        setattr(result, name, carried[name])
    return result


def _axes_of(frame: Any) -> Array:
    """The rotation from ICRS to a frame, which must be nothing more than that."""
    path = frame_transform_graph.get_transform(ICRS, type(frame))
    rotations = (StaticMatrixTransform, DynamicMatrixTransform)
    if path is None or not all(isinstance(edge, rotations) for edge in path.transforms):
        raise ConvertError(
            f"{type(frame).__name__} is not a rotation of ICRS, so its velocities are not simply "
            "heliocentric; transform to ICRS, HEQ or HGP first"
        )
    empty = frame.replicate_without_data()
    images = [ICRS(CartesianRepresentation(axis)).transform_to(empty) for axis in np.eye(3)]
    return np.stack([image.cartesian.get_xyz(-1).value for image in images], axis=-1)


def _as_seen(velocity: Array, values: Array, given: columns.Columns) -> Array:
    """A Cartesian velocity in the components of a chart, at the stars' positions."""
    if given.chart == CARTESIAN:
        return velocity
    with np.errstate(all="ignore"):
        basis = sky_basis(values[:2, None])[:, :, 0]
        seen = (basis * velocity).sum(axis=1)
        if DISTANCE not in given.lacks:
            distance_kpc = given.length_unit.to(u.kpc, np.where(values[2] > 0, values[2], np.nan))
            seen[:2] /= KMS_PER_KPC_MAS_YR * distance_kpc
        if given.chart == SPHERE:
            seen[0] /= basis[1, 2]  # cos(latitude)
    return seen
