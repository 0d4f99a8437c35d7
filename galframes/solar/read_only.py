"""Keep sets and frames' attributes from being edited in place, since many frames share them."""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np
from astropy.coordinates import BaseCoordinateFrame, BaseRepresentationOrDifferential, SkyCoord
from astropy.time import Time

_Value = TypeVar("_Value")


def make_read_only(value: _Value) -> _Value:
    """Lock the arrays of a Quantity, a representation, a coordinate or a Time, and return it."""
    for array in _arrays(value):
        array.flags.writeable = False
    if isinstance(value, Time):
        value.writeable = False
    return value


def is_read_only(data: BaseRepresentationOrDifferential) -> bool:
    return not any(getattr(data, name).flags.writeable for name in data.components)


def _arrays(value: object) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, BaseRepresentationOrDifferential):
        yield from (getattr(value, name) for name in value.components)
        # A Cartesian one may also keep the array that its components were cut from.
        yield from (part for part in vars(value).values() if isinstance(part, np.ndarray))
        for differential in getattr(value, "differentials", {}).values():
            yield from _arrays(differential)
    elif isinstance(value, SkyCoord | BaseCoordinateFrame):
        yield from _arrays(value.data)
        # What ra and dec give is a copy that the frame keeps.
        yield from (getattr(value, name) for name in value.representation_component_names)
