"""Check solar parameters, and put them in the types that astropy's frames hold."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any, TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    ICRS,
    BaseCoordinateFrame,
    BaseRepresentationOrDifferential,
    CartesianDifferential,
    CartesianRepresentation,
    DifferentialAttribute,
    Galactocentric,
    SkyCoord,
    UnitSphericalRepresentation,
)
from astropy.utils.masked import Masked
from astropy.utils.shapes import unbroadcast

from ..core.maps import Array
from ..core.namespace import Real
from ..inputs import linear, refuse_structured
from ..messages import warn
from .read_only import is_read_only, make_read_only

#: A solar parameter or another frame attribute, as a frame holds it.
Value: TypeAlias = u.Quantity | BaseRepresentationOrDifferential | BaseCoordinateFrame | SkyCoord
#: Frame attributes by name, as a user or a table gives them.
Attributes: TypeAlias = Mapping[str, Value]
#: A whole set.
Parameters: TypeAlias = dict[str, Value]
#: The address of a paper, or of several.
Reference: TypeAlias = str | list[str] | None
#: A registered set: its "parameters", "references" and "error", and whatever else a user adds.
Entry: TypeAlias = dict[str, Any]

KMS = u.km / u.s
SCALARS = {"galcen_distance": u.kpc, "z_sun": u.pc, "roll": u.deg}
# astropy 7 holds galcen_v_sun as a differential, and astropy 8 as a representation.
VECTORS = {
    "galcen_v_sun": CartesianDifferential
    if isinstance(Galactocentric.galcen_v_sun, DifferentialAttribute)
    else CartesianRepresentation,
    "v_peculiar": CartesianRepresentation,
}
NAMES = ("galcen_coord", "galcen_distance", "galcen_v_sun", "z_sun", "roll", "v_peculiar")
#: A frame that is given as the Sun also says where on the solar circle it is.
SUN_ATTRIBUTES = (*NAMES, "sun_azimuth")

#: Schoenrich, Binney & Dehnen (2010). It stands in wherever a set gives no v_peculiar.
STANDARD_PECULIAR = (11.1, 12.24, 7.25) * KMS
#: Published values of U and W lie this near to those, in km/s.
_SPREAD_OF_SOLAR_MOTIONS = 5


@dataclass(frozen=True, eq=False)
class Choice:
    """A checked set with its references. Shared between frames, so never changed."""

    parameters: Parameters
    references: dict[str, Reference]
    sun_azimuth: u.Quantity | None = None

    @cached_property
    def attributes(self) -> Parameters:
        """What it gives a frame."""
        if self.sun_azimuth is None:
            return self.parameters
        return self.parameters | {"sun_azimuth": self.sun_azimuth}

    @cached_property
    def fingerprint(self) -> bytes:
        """Equal for sets of equal values, in any process."""
        arrays = [np.asarray(numbers(name, value) + 0.0) for name, value in self.attributes.items()]
        return sha256(b"".join(repr(a.shape).encode() + a.tobytes() for a in arrays)).digest()


def quantity(
    name: str, value: Value, unit: u.UnitBase, equivalencies: u.Equivalency | None = None
) -> u.Quantity:
    """A finite, read-only copy of ``value`` in ``unit``. As in astropy, zero needs no unit."""
    if _is_ready(value, unit):
        return value
    if np.ma.is_masked(value) or (isinstance(value, Masked) and value.mask.any()):
        raise ValueError(f"{name} must not be masked")
    refuse_structured(value, name)
    try:
        if not isinstance(value, u.Quantity):
            bare_zero = isinstance(value, int | float) and value == 0
            value = u.Quantity(value, unit if bare_zero else None)
        value = linear(value)
        scale = 1.0 if value.unit is unit else value.unit.to(unit, 1.0, equivalencies or [])
    except (TypeError, ValueError):
        raise u.UnitConversionError(
            f"{name} needs a unit that converts to {unit}, but it is {value!r}"
        ) from None
    numbers = np.multiply(compact(np.asarray(value)), scale, dtype=float)
    if not np.isfinite(numbers).all():
        raise ValueError(f"{name} must be finite, but it is {value}")
    return u.Quantity(np.broadcast_to(numbers, value.shape), unit, copy=False)


def _is_ready(value: Value, unit: u.UnitBase) -> bool:
    """Whether `quantity` has nothing to do. astropy remakes frames several times a conversion."""
    return (
        type(value) is u.Quantity
        and value.unit is unit
        and (value.shape, value.dtype, value.flags.writeable) == ((), float, False)
        and math.isfinite(value.value)
    )


def compact(array: Array) -> Array:
    """Undo broadcasting. A frame spreads its array attributes over all of its stars."""
    return unbroadcast(array) if np.ndim(array) and np.size(array) else array


def xyz(name: str, value: Value, unit: u.UnitBase = KMS) -> u.Quantity:
    """A vector as a (3, ...) Quantity."""
    refuse_structured(value, name)
    value = quantity(name, stacked(value), unit)
    if value.shape[:1] != (3,):
        raise ValueError(f"{name} needs 3 components along its first axis, not shape {value.shape}")
    return value


def stacked(vector: Value) -> Value:
    """The components of a representation or a differential. Anything else is left as it is."""
    if not isinstance(vector, BaseRepresentationOrDifferential):
        return vector
    if not isinstance(vector, CartesianDifferential):
        vector = vector.to_cartesian()
    # Its xyz may be an array of its own, which an edit of one component has left behind.
    return np.stack([getattr(vector, name) for name in vector.components])


def checked(name: str, value: Value) -> Value:
    """One parameter, fit for a frame to hold: checked, and read-only."""
    if name in SCALARS:
        return quantity(name, value, SCALARS[name])
    if name in VECTORS:
        if type(value) is VECTORS[name] and all(
            _is_ready(getattr(value, component), KMS) for component in value.components
        ):
            return value
        velocity = xyz(name, value)
        if velocity.shape == (3,):
            warn_of_galpys_sign(name, velocity.value)
        return make_read_only(VECTORS[name](velocity, copy=False))
    return _checked_direction(name, value)


def _checked_direction(name: str, value: Value) -> ICRS:
    if not (isinstance(value, SkyCoord | BaseCoordinateFrame) and value.has_data):
        raise TypeError(f"{name} must be a sky coordinate, but it is {value!r}")
    refuse_structured(value, name)
    if not isinstance(value, ICRS):
        value = SkyCoord(value).icrs.frame
    data = value.data
    if type(data) is not UnitSphericalRepresentation or value.shape or not is_read_only(data):
        value = make_read_only(ICRS(data.represent_as(UnitSphericalRepresentation).copy()))
    if value.masked or not np.isfinite([value.data.lon.value, value.data.lat.value]).all():
        raise ValueError(f"{name} must be finite, but it is {value}")
    return value


def warn_of_galpys_sign(name: str, velocity_kms: Iterable[float]) -> None:
    """Warn of a velocity that would be the Sun's, were its first component reversed."""
    (U, _, W), (usual_U, _, usual_W) = velocity_kms, STANDARD_PECULIAR.value.tolist()
    if math.hypot(-U - usual_U, W - usual_W) < _SPREAD_OF_SOLAR_MOTIONS:
        warn(
            f"{name} begins with {U:g} km/s, so this Sun moves away from the centre, and the real "
            "one towards it; galpy's solarmotion and vsun have that component reversed"
        )


def check_together(parameters: Attributes) -> None:
    """Refuse checked parameters that cannot describe a Sun."""
    shapes = {name: parameters[name].shape for name in NAMES if parameters[name].shape}
    try:
        np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise ValueError(f"the solar parameters' shapes do not broadcast: {shapes}") from None
    check_place(*(numbers(name, parameters[name]) for name in ("galcen_distance", "z_sun")))


def check_place(distance_kpc: Real, height_pc: Real) -> None:
    if np.count_nonzero(distance_kpc <= 0):
        raise ValueError(f"galcen_distance must be positive, but it is {np.min(distance_kpc)} kpc")
    if np.count_nonzero(np.abs(height_pc) >= 1000 * distance_kpc):
        raise ValueError(
            f"|z_sun| ({height_pc} pc) must be less than galcen_distance ({distance_kpc} kpc)"
        )


def checked_set(parameters: Attributes) -> Parameters:
    """A whole set, fit for a frame to hold."""
    parameters = {"v_peculiar": STANDARD_PECULIAR, **parameters}
    if unknown := sorted(set(parameters) - set(NAMES)):
        raise ValueError(f"unknown solar parameters {unknown}; a set holds {', '.join(NAMES)}")
    if missing := [name for name in NAMES if name not in parameters]:
        raise ValueError(f"missing solar parameters: {', '.join(missing)}")
    parameters = {name: checked(name, parameters[name]) for name in NAMES}
    check_together(parameters)
    return parameters


def displaced(name: str, value: Value, change: u.Quantity) -> Value:
    """A parameter plus a change, which has any components along its first axis."""
    if name in SCALARS:
        return value + change
    return VECTORS[name](*(row + step for row, step in zip(xyz(name, value), change, strict=True)))


def with_sun_moved(frame: BaseCoordinateFrame, changes: Attributes) -> BaseCoordinateFrame:
    """A frame with changes added to those of the parameters that it has."""
    moved = {
        name: displaced(name, getattr(frame, name), change)
        for name, change in changes.items()
        if name in frame.frame_attributes
    }
    return frame.replicate_without_data(**moved) if moved else frame


def numbers(name: str, value: Value) -> Real:
    """A checked parameter as bare numbers, with any components along the last axis."""
    if isinstance(value, u.Quantity):
        return compact(value.value) if value.shape else float(value.value)
    if isinstance(value, BaseRepresentationOrDifferential):
        return rows(value, getattr(value, value.components[0]).unit)
    return rows(value.data, u.deg)


def rows(data: BaseRepresentationOrDifferential, unit: u.UnitBase) -> Array:
    """The components of a representation or a differential, along the last axis."""
    parts = [getattr(data, component).to_value(unit) for component in data.components]
    if not data.shape:
        return np.array(parts)
    return np.stack(np.broadcast_arrays(*map(compact, parts)), axis=-1)


def differences(one: Attributes, other: Attributes) -> list[str]:
    """The checked parameters of ``one`` that are not those of a set."""
    return [k for k in one if not np.array_equal(numbers(k, one[k]), numbers(k, other[k]))]


def as_quantity(name: str, value: Value) -> u.Quantity:
    """A parameter, its error or another attribute, with any components along the first axis."""
    return u.Quantity([value.ra, value.dec], u.deg) if name == "galcen_coord" else stacked(value)


def brief(name: str, value: Value) -> str:
    """An attribute, or a parameter's error, in a few characters."""
    if not isinstance(value, Value):  # a subclass of a frame may have any kind of attribute
        return str(value)
    has_components_first = name in VECTORS and isinstance(value, u.Quantity)
    if shape := value.shape[1:] if has_components_first else value.shape:
        return f"<array of shape {shape}>"
    if name == "object_coord":
        parts = ["ra", "dec", "distance"]
        if value.data.differentials:
            parts += ["pm_ra_cosdec", "pm_dec", "radial_velocity"]
        return f"({', '.join(brief(part, getattr(value, part)) for part in parts)})"
    if isinstance(value, SkyCoord | BaseCoordinateFrame) and name != "galcen_coord":
        return " ".join(str(value).split())
    value = as_quantity(name, value)
    if value.dtype.names:  # as in an EarthLocation
        return str(value)
    digits = ", ".join(f"{number:.9g}" for number in value.value.ravel())
    if value.shape:
        digits = f"({digits})"
    return f"{digits} {value.unit}".strip()
