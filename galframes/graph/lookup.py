"""Turn the ``source`` and ``target`` of the array and table functions into frames."""

import importlib
from contextlib import suppress
from typing import TypeAlias

from astropy.coordinates import (
    BaseCoordinateFrame,
    CartesianDifferential,
    DifferentialAttribute,
    SkyCoord,
    SkyOffsetFrame,
    frame_transform_graph,
)
from astropy.units import Quantity

from ..solar.registry import SolarLike
from ..solar.values import NAMES, Attributes
from ..solar.which_sun import carried_by, fill_in
from .components import CLASSES, chart_of
from .routes import FRAMES, is_ours

#: A frame's name, its class, the frame, or a coordinate in it.
FrameLike: TypeAlias = str | type[BaseCoordinateFrame] | BaseCoordinateFrame | SkyCoord
Frames = tuple[BaseCoordinateFrame, BaseCoordinateFrame]

_ALIASES = {"lsr": "sim_lsr"}


def on_graph(name: str) -> type[BaseCoordinateFrame] | None:
    """The frame class that has this name on the graph, where gala puts its own when imported."""
    if frame_transform_graph.lookup_name(name) is None:
        with suppress(ImportError):
            importlib.import_module("gala.coordinates")
    return frame_transform_graph.lookup_name(name)


def named(name: str) -> type[BaseCoordinateFrame]:
    """The frame class that a user means by a name."""
    if (kind := on_graph(_ALIASES.get(name.lower(), name.lower()))) is None:
        raise ValueError(
            f"unknown frame {name!r}; known: {', '.join([*FRAMES, *_ALIASES])}, and the linear "
            "frames on astropy's graph, such as galactic, fk5 and lsrk"
        )
    return kind


def make(kind: type[BaseCoordinateFrame], **stated: object) -> BaseCoordinateFrame:
    """An empty frame. astropy's Galactocentric is told which of its Sun was left unstated."""
    frame = kind(**stated)
    if not is_ours(frame):
        frame._unstated = frozenset(frame.frame_attributes.keys() & NAMES - stated.keys())
    return frame


def restored(name: str, attributes: Attributes) -> BaseCoordinateFrame | None:
    """The frame that a file names, if its package is installed."""
    if name.startswith("skyoffset") and (origin := attributes.get("origin")) is not None:
        return SkyOffsetFrame(origin=origin, rotation=attributes.get("rotation", 0))
    if (kind := on_graph(name)) is None:
        return None
    return kind(**as_arguments(kind, attributes))


def as_arguments(kind: type[BaseCoordinateFrame], recorded: Attributes) -> Attributes:
    """Those of a file's attributes that a frame class has, in the form in which it takes them."""
    held = {k: v for k, v in recorded.items() if k in kind.frame_attributes}
    for key, value in held.items():  # astropy 7 takes no Quantity for GalacticLSR's velocity
        is_velocity = isinstance(kind.frame_attributes[key], DifferentialAttribute)
        if is_velocity and isinstance(value, Quantity):
            held[key] = CartesianDifferential(value)
    return held


def find(frame: FrameLike) -> BaseCoordinateFrame:
    """The empty frame that a name, a class, a frame or a SkyCoord stands for."""
    found = named(frame) if isinstance(frame, str) else frame
    if isinstance(found, SkyCoord):
        found = found.frame
    elif isinstance(found, type) and issubclass(found, BaseCoordinateFrame):
        found = make(found)
    if not isinstance(found, BaseCoordinateFrame):
        raise ValueError(f"unknown frame {frame!r}; give a frame or its name, such as 'gca'")
    standard = (found.default_representation, found.default_differential)
    if (found.representation_type, found.differential_type) != standard:
        raise ValueError(
            f"arrays and tables in {type(found).__name__} hold {', '.join(components(found))}; "
            "leave its representation_type and differential_type alone, or use SkyCoord"
        )
    return with_all_stated(found) if found.has_data else found


def with_all_stated(frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """An empty frame with the same attributes, none of which gives way, defaults included."""
    return type(frame)(**{name: getattr(frame, name) for name in frame.frame_attributes})


def components(frame: BaseCoordinateFrame) -> list[str]:
    """The names of a frame's six components, in array order."""
    info = frame.representation_info
    return [name for kind in CLASSES[chart_of(frame)] for name in info[kind]["names"]]


def both(source: FrameLike, target: FrameLike, solar: SolarLike | None = None) -> Frames:
    """The two frames of a conversion, filled in."""
    first = fill_in(find(source), solar=solar)
    return first, fill_in(find(target), solar=solar, carried=handed_on(source, first))


def handed_on(source: FrameLike | None, frame: BaseCoordinateFrame) -> dict[str, object]:
    """What the target inherits from a ``source`` that was found to be this ``frame``."""
    has_data = isinstance(source, SkyCoord | BaseCoordinateFrame) and source.has_data
    return carried_by(source if has_data else frame)


def describe(frame: BaseCoordinateFrame) -> str:
    """A frame and its attributes, in one line."""
    attributes = " ".join(frame._frame_attrs_repr().split())
    return type(frame).__name__ + (f" ({attributes})" if attributes else "")
