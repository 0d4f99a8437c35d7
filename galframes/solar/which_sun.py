"""Which Sun a conversion uses."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from astropy.coordinates import BaseCoordinateFrame, SkyCoord, frame_transform_graph

from .registry import SolarLike, choose

_NOTHING: Mapping[str, Any] = MappingProxyType({})


def settle(
    frame: BaseCoordinateFrame,
    *,
    recorded: Mapping[str, Any] = _NOTHING,
    solar: SolarLike | None = None,
    carried: Mapping[str, Any] = _NOTHING,
) -> BaseCoordinateFrame:
    """Fill in one end of a conversion. Each attribute comes from the first of these that has it:

    1. the frame's own keywords;
    2. what a table has ``recorded`` for these columns;
    3. the call's ``solar``;
    4. the ``with`` block in which the frame was made;
    5. what is ``carried`` from the other end;
    6. the default.

    The frame already holds 1, 4 and 6. SkyCoord has no 2 or 3, and astropy applies the rest for
    it by the same test, ``is_frame_attr_default``.
    """
    outright = {**({} if solar is None else choose(solar).parameters), **recorded}
    taken = {}
    for name in frame.frame_attributes:
        gives_way = frame.is_frame_attr_default(name)
        if name in outright and (gives_way or name in getattr(frame, "_unstated", ())):
            taken[name] = outright[name]
        elif name in carried and gives_way:
            taken[name] = carried[name]
    return frame.replicate_without_data(**taken) if taken else frame


def carried_by(coord: SkyCoord | BaseCoordinateFrame) -> dict[str, Any]:
    """The attributes that a SkyCoord or a frame hands on: those that are not mere defaults."""
    return {
        name: value
        for name in frame_transform_graph.frame_attributes
        if (value := getattr(coord, name, None)) is not None
        and not coord.is_frame_attr_default(name)
    }
