"""The kinds of frame attribute, each of which names itself when it refuses a value."""

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    ICRS,
    BaseCoordinateFrame,
    CartesianRepresentation,
    CartesianRepresentationAttribute,
    CoordinateAttribute,
    QuantityAttribute,
    SkyCoord,
    SphericalCosLatDifferential,
    SphericalRepresentation,
    frame_transform_graph,
)

from ..core.axes import vector
from ..core.charts import SKY
from ..core.indices import DISTANCE
from ..core.maps import Array
from ..inputs import linear, refuse_structured
from ..solar import values
from ..solar.read_only import is_read_only, make_read_only
from ..solar.values import SUN_ATTRIBUTES, Value
from ..solar.which_sun import sun_of
from . import packing


class FiniteAttribute(QuantityAttribute):
    """A finite Quantity, zero by default."""

    def __init__(
        self, unit: u.UnitBase, doc: str, equivalencies: u.Equivalency | None = None
    ) -> None:
        self.equivalencies = equivalencies
        super().__init__(default=0 * unit, doc=doc)

    def convert_input(self, value: Value) -> tuple[u.Quantity, bool]:
        checked = values.quantity(self.name, value, self.unit, self.equivalencies)
        return checked, checked is not value


class VectorAttribute(CartesianRepresentationAttribute):
    """A finite vector, with its components along the first axis."""

    def __init__(self, default: u.Quantity, doc: str) -> None:
        super().__init__(default=CartesianRepresentation(default), unit=default.unit, doc=doc)

    def convert_input(self, value: Value) -> tuple[CartesianRepresentation, bool]:
        checked = self._checked(value)
        is_ready = type(value) is CartesianRepresentation and value.x.unit == self.unit
        if is_ready and is_read_only(value):
            return value, False
        return make_read_only(CartesianRepresentation(checked, copy=False)), True

    def _checked(self, value: Value) -> u.Quantity:
        if type(value) in (int, float, list, tuple) and all(np.ravel(np.array(value, object)) == 0):
            value = np.zeros(np.shape(value) or 3) * self.unit  # zero needs no unit
        return values.xyz(self.name, value, self.unit)


class DirectionAttribute(VectorAttribute):
    """A vector of any unit, and of any length but zero."""

    def _checked(self, value: Value) -> u.Quantity:
        refuse_structured(value, self.name)
        try:
            value = linear(u.Quantity(values.stacked(value), subok=True)).value
        except (TypeError, ValueError):
            raise ValueError(f"{self.name} must be three numbers, not {value!r}") from None
        checked = values.xyz(self.name, value, u.one)
        if not checked.value.any(axis=0).all():
            raise ValueError(f"{self.name} must have a direction, but it is zero")
        return checked


class ObjectAttribute(CoordinateAttribute):
    """A coordinate with a distance, held in ICRS with a whole velocity or with none.

    It is a SkyCoord, because ASDF saves a bare frame without its velocity, and so that it can
    carry the Sun of the frame that it was given in.
    """

    def __init__(self, doc: str) -> None:
        super().__init__(frame=ICRS, doc=doc)

    def convert_input(self, value: Value) -> tuple[SkyCoord | None, bool]:
        if value is None:
            return None, False
        data = value.data if _is_plain(value) else _made_plain(in_icrs(self.name, value))
        if not (np.isfinite(data.lon.value + data.lat.value + data.distance.value)).all():
            raise ValueError(f"{self.name} must have a finite direction and distance")
        if (data.distance.value <= 0).any():
            raise ValueError(f"{self.name} must have a positive distance")
        rates = data.differentials.get("s")
        if rates and not all(np.isfinite(getattr(rates, c)).all() for c in rates.components):
            data = data.without_differentials()
        if data is value.data:
            return value, False
        held = SkyCoord(ICRS(data), copy=False)
        for name, attribute in sun_of(value).items():
            setattr(held, name, attribute)
        return make_read_only(held), True


def in_icrs(name: str, coord: SkyCoord | BaseCoordinateFrame) -> ICRS:
    """A coordinate with a distance in ICRS, without its velocity unless that is whole."""
    frame = coord.frame if isinstance(coord, SkyCoord) else coord
    if not (isinstance(frame, BaseCoordinateFrame) and frame.has_data):
        raise TypeError(f"{name} must be a SkyCoord, or a frame with data, not {coord!r}")
    refuse_structured(frame, name)
    lacks = packing.unpack(frame.data).lacks
    if packing.Part.DISTANCE in lacks:
        raise ValueError(f"{name} needs a distance, and this coordinate has none")
    if lacks:
        frame = frame.realize_frame(frame.data.without_differentials())
    return frame.transform_to(ICRS())


def _is_plain(value: Value) -> bool:
    """Whether a coordinate is already as `ObjectAttribute` holds it."""
    others = frame_transform_graph.frame_attributes.keys() - SUN_ATTRIBUTES
    return (
        isinstance(value, SkyCoord)
        and type(value.frame) is ICRS
        and not value.masked
        and value.representation_type is type(value.data) is SphericalRepresentation
        and is_read_only(value.data)
        and value.differential_type is SphericalCosLatDifferential
        and value.data.distance.unit.is_equivalent(u.pc)
        and all(type(d) is SphericalCosLatDifferential for d in value.data.differentials.values())
        and all(getattr(value, name) is None for name in others)
    )


def _made_plain(coord: ICRS) -> SphericalRepresentation:
    rates = SphericalCosLatDifferential if coord.data.differentials else None
    given = packing.unpack(coord.represent_as(SphericalRepresentation, rates))
    given.masked = False
    numbers = np.array([np.ma.filled(part.astype(float), np.nan) for part in given.values])
    return packing.pack(numbers, SKY, given)


def object_numbers(object_coord: SkyCoord) -> Array:
    """A held object's ICRS components along the last axis: six, or three if it has no velocity."""
    given = packing.unpack(object_coord.data)
    parts = [values.compact(part) for part in given.values]
    parts[DISTANCE] = parts[DISTANCE] * given.kpc
    return vector(*parts)


def is_default(frame: BaseCoordinateFrame, name: str) -> bool:
    """Whether an attribute has its default value."""
    value, default = getattr(frame, name), frame.frame_attributes[name].default
    if default is None:
        return value is None
    return bool(np.all(value == default))
