"""The one rule for which Sun, and which other attributes, each end of a conversion gets."""

from collections.abc import Iterable
from types import MappingProxyType
from typing import TypeAlias, TypeVar

from astropy.coordinates import BaseCoordinateFrame, SkyCoord, frame_transform_graph

from .registry import SolarLike, choose
from .values import SUN_ATTRIBUTES, Attributes

Coordinate: TypeAlias = SkyCoord | BaseCoordinateFrame
_Frame = TypeVar("_Frame", bound=BaseCoordinateFrame)
_NOTHING: Attributes = MappingProxyType({})


def fill_in(
    frame: _Frame,
    *,
    recorded: Attributes = _NOTHING,
    solar: SolarLike | None = None,
    carried: Attributes = _NOTHING,
) -> _Frame:
    """Fill in one end of a conversion. Each attribute comes from the first of these that has it:

    1. the frame's own keywords;
    2. what a table has ``recorded`` for these columns;
    3. the call's ``solar``;
    4. the ``with`` block in which the frame was made, or else its ``object_coord``;
    5. what is ``carried`` from the other end;
    6. the default.

    The frame already holds 1, 4 and 6.
    """
    outright = {**({} if solar is None else choose(solar).attributes), **recorded}
    taken = {}
    for name in frame.frame_attributes:
        if name in outright and is_unstated(frame, name):
            taken[name] = outright[name]
        elif name in carried and gives_way(frame, name):
            taken[name] = carried[name]
    return frame.replicate_without_data(**taken) if taken else frame


def is_unstated(frame: BaseCoordinateFrame, name: str) -> bool:
    """Whether an empty frame was given no value of its own for an attribute."""
    return name in getattr(frame, "_unstated", ()) or frame.is_frame_attr_default(name)


def gives_way(frame: BaseCoordinateFrame, name: str) -> bool:
    """Whether an empty frame holds a mere default for an attribute."""
    if getattr(frame, "_default_is_from_elsewhere", False) and name in frame._unstated:
        return True
    return frame.is_frame_attr_default(name)


def carried_by(coord: Coordinate, names: Iterable[str] | None = None) -> dict[str, object]:
    """The attributes that a SkyCoord or a frame hands on: those that are not mere defaults."""
    names = list(frame_transform_graph.frame_attributes if names is None else names)
    carried = {}
    if (centre := getattr(coord, "object_coord", None)) is not None:
        carried = carried_by(centre, [name for name in names if name in SUN_ATTRIBUTES])
    return carried | own_attributes(coord, names)


def own_attributes(coord: Coordinate, names: Iterable[str]) -> dict[str, object]:
    """Those of these attributes that a coordinate itself has, and that are not mere defaults."""
    frame = coord.frame if isinstance(coord, SkyCoord) else coord
    return {
        name: value
        for name in names
        if not (name in frame.frame_attributes and gives_way(frame, name))
        and (value := getattr(coord, name, None)) is not None
    }


def skycoord_carrying(frame: BaseCoordinateFrame, carried: Attributes) -> SkyCoord:
    """A SkyCoord of a frame's data, which carries these attributes where the frame has none."""
    others = {name: value for name, value in carried.items() if name not in frame.frame_attributes}
    if any(getattr(value, "shape", ()) not in [(), frame.shape] for value in others.values()):
        # Only the constructor, which is slow, leaves an attribute in a shape of its own.
        types = {key: getattr(frame, key) for key in ("representation_type", "differential_type")}
        return SkyCoord(frame, copy=False, **types, **others)
    coord = SkyCoord(frame, copy=False)
    for name, value in others.items():
        setattr(coord, name, value)
    return coord


def sun_of(coord: object) -> dict[str, object]:
    """What a coordinate carries of the Sun. Anything else carries nothing."""
    return carried_by(coord, SUN_ATTRIBUTES) if isinstance(coord, Coordinate) else {}
