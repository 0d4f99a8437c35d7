"""Turn the ``source`` and ``target`` of the array and table functions into frames."""

from typing import Any

import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame, SkyCoord

from ..core.conversion import Conversion
from ..messages import warn
from ..solar.registry import SolarLike
from ..solar.values import NAMES
from .columns import chart_of
from .edges import FRAMES, map_between
from .which_sun import carried_by, settle

_ALIASES = {"lsr": "sim_lsr"}


def find(frame: Any) -> BaseCoordinateFrame:
    """The empty frame that a name, a class, a frame or a SkyCoord stands for."""
    given = frame
    if isinstance(frame, str):
        frame = FRAMES.get(_ALIASES.get(frame.lower(), frame.lower()))
    elif isinstance(frame, SkyCoord):
        frame = frame.frame
    if isinstance(frame, type) and frame in FRAMES.values():
        return frame()
    if type(frame) not in FRAMES.values():
        label = given if isinstance(given, str) else getattr(frame, "name", given)
        raise ValueError(
            f"unknown frame {label!r}; known: {', '.join([*FRAMES, *_ALIASES])}. "
            "Other frames of astropy's are reached through SkyCoord"
        )
    standard = (frame.default_representation, frame.default_differential)
    if (frame.representation_type, frame.differential_type) != standard:
        raise ValueError(
            f"arrays and tables in {type(frame).__name__} hold "
            f"{', '.join(components(type(frame)()))}; leave its representation_type and "
            "differential_type alone, or use SkyCoord"
        )
    if frame.has_data:  # its values are settled, defaults included
        return type(frame)(**{name: getattr(frame, name) for name in frame.frame_attributes})
    return frame


def components(frame: BaseCoordinateFrame) -> list[str]:
    """The names of a frame's six components, in array order."""
    return [
        *frame.get_representation_component_names(),
        *frame.get_representation_component_names("s"),
    ]


def both(
    source: Any, target: Any, solar: SolarLike | None = None
) -> tuple[BaseCoordinateFrame, BaseCoordinateFrame]:
    """The two frames of a conversion."""
    origin = settle(find(source), solar=solar)
    carried = carried_by(source if isinstance(source, SkyCoord) else origin)
    return origin, settle(find(target), solar=solar, carried=carried)


def warn_of_two_suns(source: BaseCoordinateFrame, target: BaseCoordinateFrame, size: int) -> None:
    """Warn if the first ``size`` results would change were the source to take the target's Sun."""
    sun = {name: value for name, value in carried_by(target).items() if name in NAMES}
    alike = settle(source, carried=sun)
    if alike is not source and map_between(source, alike).alters(size):
        warn(
            f"the source has one Sun, {describe(source)}, and the target another, "
            f"{describe(target)}; give solar= (--solar) for one Sun at both ends, or state the "
            f"source's, as in {type(source).__name__}(solar=...)"
        )


def describe(frame: BaseCoordinateFrame) -> str:
    """A frame and its attributes, in one line."""
    attributes = " ".join(frame._frame_attrs_repr().split())
    return type(frame).__name__ + (f" ({attributes})" if attributes else "")


def length(unit: Any) -> u.UnitBase:
    """Check a ``length_unit`` argument."""
    try:
        if u.Unit(unit).is_equivalent(u.kpc):
            return u.Unit(unit)
    except (TypeError, ValueError):
        pass
    raise u.UnitConversionError(
        f"length_unit must be a unit of length, such as 'pc' or 'kpc', not {unit!r}"
    )


def conversion(source: Any, target: Any, length_unit: Any) -> Conversion:
    """The core's conversion between two frames."""
    kpc = length(length_unit).to(u.kpc)
    phase_map = map_between(source, target).in_unit(kpc)
    return Conversion(chart_of(source), phase_map, chart_of(target), kpc)
