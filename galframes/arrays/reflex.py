"""Take the Sun's own motion out of observed velocities."""

from contextlib import suppress
from typing import TypeAlias

import numpy as np
from astropy.coordinates import ICRS, LSRK, BaseCoordinateFrame, ConvertError, SkyCoord

from ..core.blocks import spread
from ..core.charts import CARTESIAN, seen_from
from ..core.maps import Array, times
from ..frames.galactocentric import GCA
from ..frames.lsr import LSR
from ..graph import packing
from ..graph.attributes import in_icrs
from ..graph.edges import map_between
from ..graph.foreign import NotLinear
from ..graph.packing import DISTANCE, PROPER_MOTION
from ..solar.registry import SolarLike
from ..solar.values import KMS
from ..solar.which_sun import carried_by, settle

Coordinate: TypeAlias = SkyCoord | BaseCoordinateFrame
_RESTS = {"gsr": GCA, "lsr": LSR, "lsrk": LSRK}


def remove_solar_motion(
    coord: Coordinate, rest: str | Coordinate = "gsr", *, solar: SolarLike | None = None
) -> Coordinate:
    """Return stars as seen from the Sun's place by an observer who does not share its motion.

    Positions and the frame stay as they are. Nothing marks the result as corrected, so use the
    original coordinate for any conversion to LSR or a galactocentric frame.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord` or frame
        In ICRS, `HEQ`, `HGP`, `HCA`, Galactic, FK5 or any other rotation of ICRS. A radial velocity
        needs nothing else; proper motions need a distance.
    rest : {"gsr", "lsr", "lsrk"} or coordinate, optional
        Whether the observer is at rest in the Galaxy, in the local standard of rest, or in the
        radio astronomers' kinematic one; or else moves with this coordinate, such as a cluster's
        centre, which needs a distance and a whole velocity.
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
    frame = coord.frame if isinstance(coord, SkyCoord) else coord
    if not (isinstance(frame, BaseCoordinateFrame) and frame.has_data):
        raise TypeError(f"coord must be a SkyCoord or a frame with data, not {coord!r}")
    carried = carried_by(coord)
    if isinstance(rest, Coordinate):
        observer = _velocity_of(rest)
    elif isinstance(rest, str) and rest.lower() in _RESTS:
        at_rest = settle(_RESTS[rest.lower()](), solar=solar, carried=carried)
        observer = map_between(at_rest, ICRS()).boost
    else:
        raise ValueError(f"rest must be 'gsr', 'lsr', 'lsrk' or a coordinate, not {rest!r}")
    sun = times(_axes_of(frame), -observer)

    given = packing.unpack(frame.data)
    if "s" not in frame.data.differentials:
        raise ValueError("coord has no velocity to remove the Sun's motion from")
    if DISTANCE in given.lacks and (PROPER_MOTION not in given.lacks or len(given.values) < 6):
        raise ConvertError(
            "removing the Sun's motion from proper motions needs a distance; "
            "a radial velocity alone needs none"
        )
    try:
        shape = np.broadcast_shapes(frame.shape, sun.shape[:-1])
    except ValueError:
        raise ValueError(
            f"stars of shape {frame.shape} do not broadcast against a rest or a Sun of shape "
            f"{sun.shape[:-1]}"
        ) from None
    values = np.array([np.ma.filled(spread(v, shape).astype(float), np.nan) for v in given.values])
    values[3:] += _as_seen(np.moveaxis(np.broadcast_to(sun, (*shape, 3)), -1, 0), values, given)

    result = frame.realize_frame(
        packing.pack(values, given.chart, given),
        representation_type=frame.representation_type,
        differential_type=frame.differential_type,
    )
    if coord is frame:
        return result
    result = SkyCoord(result, copy=False)
    for name in carried.keys() - frame.frame_attributes.keys():
        setattr(result, name, carried[name])
    return result


def _velocity_of(rest: Coordinate) -> Array:
    """The (..., 3) velocity of a coordinate in ICRS."""
    moving = in_icrs("rest", rest)
    if moving.data.differentials and not moving.masked:
        velocity = moving.velocity.get_d_xyz(-1).to_value(KMS)
        if np.isfinite(velocity).all():
            return velocity
    raise ValueError("rest needs a whole velocity: both proper motions and a radial velocity")


def _axes_of(frame: BaseCoordinateFrame) -> Array:
    """The rotation from ICRS to a frame, which must be nothing more than that."""
    with suppress(NotLinear):
        if (phase_map := map_between(ICRS(), frame.replicate_without_data())).is_rotation:
            return phase_map.axes
    raise ConvertError(
        f"{type(frame).__name__} is not a rotation of ICRS, so its velocities are not simply "
        "heliocentric; transform to ICRS, HEQ or HGP first"
    )


def _as_seen(velocity: Array, values: Array, given: packing.Unpacked) -> Array:
    """A Cartesian velocity in the components of a chart, at the stars' positions."""
    if given.chart == CARTESIAN:
        return velocity
    with np.errstate(all="ignore"):
        return seen_from(given.chart, values, velocity, given.kpc)
