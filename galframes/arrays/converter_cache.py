"""Keep the last few converters, so that a loop of calls to `convert` sets nothing up again."""

import pickle
from collections.abc import Hashable

import astropy.units as u
from astropy.coordinates import (
    ICRS,
    BaseCoordinateFrame,
    Galactic,
    Galactocentric,
    frame_transform_graph,
)

from ..config import conf
from ..graph.lookup import FrameLike
from ..graph.routes import is_ours
from ..inputs import LengthUnit
from ..solar import registry
from ..solar.registry import SolarLike
from .converter import Converter

_MOST_KEPT = 64
_kept: dict[Hashable, tuple[Converter, object]] = {}


def converter_for(
    source: FrameLike, target: FrameLike, length_unit: LengthUnit, solar: SolarLike | None
) -> Converter:
    """The converter that a call's arguments ask for. It has warned of nothing yet.

    One is kept under its arguments and all else that went into it, so it cannot go stale.
    """
    arguments = source, target, length_unit, solar
    keys, state = tuple(map(_key, arguments)), _state()
    if kept := _kept.get((keys, state)):
        return kept[0]
    converter = Converter.__new__(Converter)
    converter._set_up_from(*arguments)
    # Made by name, Galactocentric takes its Sun from a state of astropy's own.
    is_astropys = any(
        isinstance(given, str | type) and isinstance(frame, Galactocentric)
        for given, frame in zip(arguments, converter._frames, strict=False)
    )
    if None not in keys and not (converter._frame_shape or is_astropys) and state == _state():
        if len(_kept) >= _MOST_KEPT:
            _kept.clear()
        _kept[keys, state] = converter, arguments  # held, so that no other object gets their ids
    return converter


def _key(argument: object) -> Hashable:
    """What stands for an argument, or None if it could change unseen or be large."""
    if argument is None or isinstance(argument, str | type):
        return (argument,)
    if isinstance(argument, u.UnitBase):
        return id(argument)
    if not isinstance(argument, BaseCoordinateFrame) or argument.has_data or argument.shape:
        return None
    key = id(argument), argument.representation_type, argument.differential_type
    if is_ours(argument):
        return key
    try:  # the attributes of another package's frame can be edited in place
        return key, pickle.dumps([getattr(argument, name) for name in argument.frame_attributes])
    except (pickle.PicklingError, AttributeError, TypeError):
        return None


def _state() -> Hashable:
    # astropy makes its paths anew whenever the graph changes.
    return registry.version(), conf.engine, frame_transform_graph.get_transform(ICRS, Galactic)
