"""Take the Sun's own motion out of observed velocities."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from astropy.coordinates import ICRS, LSRD, LSRK, BaseCoordinateFrame, ConvertError, SkyCoord

from ..core.axes import times
from ..core.charts import CARTESIAN, seen_from_origin
from ..core.maps import Array, PhaseMap
from ..frames.galactocentric import GCA
from ..frames.lsr import LSR
from ..frames.objects import OCA
from ..graph import packing
from ..graph.attributes import in_icrs
from ..graph.other_frames import NotLinear
from ..graph.packing import Part
from ..graph.routes import map_between
from ..graph.sun_warnings import unheeded_solar
from ..messages import warn
from ..solar.registry import SolarLike
from ..solar.which_sun import Coordinate, carried_by, fill_in, skycoord_carrying
from .converter import Converter

RESTS = {"gsr": GCA, "lsr": LSR, "lsrk": LSRK, "lsrd": LSRD}


class NotARotation(ConvertError, ValueError):
    """The frame's velocities are not simply heliocentric."""


class ReflexConverter(Converter):
    """Converts to a rotation of ICRS, for an observer who is at rest in a third frame."""

    @staticmethod
    def _map_of(frames: tuple[BaseCoordinateFrame, ...]) -> PhaseMap:
        source, target, at_rest = frames
        return map_between(source, target).then(PhaseMap(boost=_suns_velocity(target, at_rest)))


def remove_solar_motion(
    coord: Coordinate, rest: str | Coordinate = "gsr", *, solar: SolarLike | None = None
) -> Coordinate:
    """Remove the Sun's own motion from proper motions and radial velocities.

    The result is what an observer at the Sun would measure, if at rest in another frame. The
    positions and the frame stay as they are.

    Nothing marks the result as corrected, so use the original coordinate for any transformation to
    LSR or a galactocentric frame.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord` or frame
        In ICRS, `HEQ`, `HGP`, `HCA`, Galactic, FK5 or any other rotation of ICRS. A radial velocity
        needs nothing else; proper motions need a distance.
    rest : {"gsr", "lsr", "lsrk", "lsrd"} or coordinate, optional
        The observer's rest frame: the Galaxy, the local standard of rest, or astropy's kinematic
        or dynamical one, for which ``LSRK()`` and ``LSRD()`` will do as well. With a coordinate,
        such as a cluster's centre, the observer moves as that coordinate does. It must have a
        distance, proper motions and a radial velocity, and may have a value for each star.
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
    carried, at_rest = carried_by(coord), frame_at_rest(rest)
    sun = _suns_velocity(frame, fill_in(at_rest, solar=solar, carried=carried))
    if solar is not None and isinstance(at_rest, OCA):
        warn(
            "solar= has no effect if rest is a coordinate; give the Sun to that coordinate's frame"
        )
    elif solar is not None and (warning := unheeded_solar([frame, at_rest], solar)):
        warn(warning)

    given = packing.unpack(frame.data)
    if "s" not in frame.data.differentials:
        raise ValueError("coord has no velocity to remove the Sun's motion from")
    if Part.DISTANCE in given.lacks and (
        Part.PROPER_MOTION not in given.lacks or len(given.values) < 6
    ):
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
    shape = given.with_samples(shape)
    values = np.array([np.ma.filled(v.astype(float), np.nan) for v in given.columns(shape)])
    velocity = np.moveaxis(np.broadcast_to(sun, (*shape, 3)), -1, 0)
    if given.chart == CARTESIAN:
        values[3:] += velocity
    else:
        with np.errstate(all="ignore"):
            values[3:] += seen_from_origin(given.chart, values[:3], velocity, given.kpc)

    result = frame.realize_frame(
        packing.pack(values, given.chart, given),
        representation_type=frame.representation_type,
        differential_type=frame.differential_type,
    )
    return result if coord is frame else skycoord_carrying(result, carried)


def name_of_rest(rest: object) -> str | None:
    """The name in `RESTS` that a name, or astropy's empty LSRK or LSRD frame, stands for."""
    if isinstance(rest, str):
        return rest.lower() if rest.lower() in RESTS else None
    if isinstance(rest, LSRK | LSRD) and not rest.has_data:
        return rest.name
    return None


def frame_at_rest(rest: str | Coordinate) -> BaseCoordinateFrame:
    """A frame in which the observer is at rest. Its Sun is yet to be filled in."""
    if name := name_of_rest(rest):
        return RESTS[name]()
    if not isinstance(rest, Coordinate):
        names = ", ".join(map(repr, RESTS))
        raise ValueError(f"rest must be {names} or a coordinate, not {rest!r}")
    moving = in_icrs("rest", rest)
    is_whole = moving.data.differentials and not moving.masked
    if not (is_whole and np.isfinite(moving.velocity.d_xyz).all()):
        raise ValueError("rest needs a whole velocity: both proper motions and a radial velocity")
    return OCA(object_coord=moving)


def _suns_velocity(frame: BaseCoordinateFrame, at_rest: BaseCoordinateFrame) -> Array:
    """The Sun's (..., 3) velocity past the observer, on the axes of a rotation of ICRS."""
    with suppress(NotLinear):
        if (from_icrs := map_between(ICRS(), frame.replicate_without_data())).is_rotation:
            return times(from_icrs.axes, -map_between(at_rest, ICRS()).boost)
    raise NotARotation(
        f"{type(frame).__name__} is not a rotation of ICRS, so its velocities are not simply "
        "heliocentric; the Sun's motion can be removed in ICRS, HEQ, HGP or a stream's frame"
    )
