"""Turn the ``source`` and ``target`` of the array and table functions into frames."""

from collections.abc import Mapping
from typing import Any

import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame, SkyCoord, frame_transform_graph

from ..core.conversion import Conversion
from .columns import chart_of
from .edges import FRAMES, map_between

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


def carried_by(coord: Any) -> dict[str, Any]:
    """The attributes that a SkyCoord or a frame hands on to the target of a conversion."""
    return {
        name: value
        for name in frame_transform_graph.frame_attributes
        if (value := getattr(coord, name, None)) is not None
    }


def inherit(frame: BaseCoordinateFrame, carried: Mapping[str, Any]) -> BaseCoordinateFrame:
    """Fill what ``frame`` leaves unstated from ``carried``, as SkyCoord.transform_to does."""
    taken = {
        name: carried[name]
        for name in frame.frame_attributes
        if name in carried and frame.is_frame_attr_default(name)
    }
    return frame.replicate_without_data(**taken) if taken else frame


def both(source: Any, target: Any) -> tuple[BaseCoordinateFrame, BaseCoordinateFrame]:
    """The two frames of a conversion."""
    origin = find(source)
    return origin, inherit(
        find(target), carried_by(source if isinstance(source, SkyCoord) else origin)
    )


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
