"""Turn the frame attributes that a `Converter` is called with into the numbers that steps take."""

import math
from dataclasses import dataclass

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    Attribute,
    BaseCoordinateFrame,
    BaseRepresentationOrDifferential,
    SkyCoord,
)

from ..core.axes import vector
from ..core.indices import DISTANCE, LAT
from ..core.maps import Array
from ..core.namespace import Real, array_library, is_foreign, known_values, where
from ..graph.attributes import VectorAttribute, object_numbers
from ..graph.routes import Route, has_steps
from ..inputs import Foreign, as_numbers, linear, plain, refuse_structured, unit_of
from ..solar import values


@dataclass(frozen=True)
class Form:
    """What a converter takes for one attribute."""

    attribute: Attribute
    shapes: tuple[tuple[int, ...], ...]
    #: The unit of the step's numbers, unless the attribute is a coordinate.
    unit: u.UnitBase | None
    #: What takes plain numbers to those of the step.
    scale: Real = 1.0


def forms_for(frames: tuple[BaseCoordinateFrame, ...], length_unit: u.UnitBase) -> dict[str, Form]:
    """The attributes of these frames that a call may give."""
    forms = {}
    for frame in filter(has_steps, frames):
        for name, attribute in frame.frame_attributes.items():
            unit = values.KMS if name in values.VECTORS else getattr(attribute, "unit", None)
            if name == "galcen_coord":
                forms[name] = Form(attribute, ((2,),), None)
            elif name == "object_coord":
                scales = np.ones(6)
                scales[DISTANCE] = length_unit.to(u.kpc)
                forms[name] = Form(attribute, ((6,), (3,)), None, scales)
            elif unit is not None:
                is_vector = name in values.VECTORS or isinstance(attribute, VectorAttribute)
                scale = float(length_unit.to(unit)) if unit.is_equivalent(u.kpc) else 1.0
                forms[name] = Form(attribute, ((3,) if is_vector else (),), unit, scale)
    return forms


def refusal(
    name: str, frames: tuple[BaseCoordinateFrame, ...], forms: dict[str, Form]
) -> TypeError:
    """The error for a keyword that is not among the ``forms``."""
    source, target = (type(frame).__name__ for frame in frames[:2])
    if name in ("solar", "length_unit") or any(name in frame.frame_attributes for frame in frames):
        problem = f"{name} cannot be given at the call; give it when you make the Converter"
    else:
        problem = f"neither {source} nor {target} has an attribute {name!r}"
    return TypeError(f"{problem}. This call takes {', '.join(forms) or 'no attributes'}")


def numbers_for(name: str, value: Foreign, form: Form) -> Real:
    """One attribute's numbers, checked as a frame would check them.

    A value that JAX is tracing cannot be refused, so an impossible one becomes NaN.
    """
    numbers = _in_unit(name, value, form)
    if not is_foreign(numbers):
        return _checked(name, numbers)
    if (known := known_values(numbers)) is not None:
        checked = _checked(name, known)
        return numbers[: np.size(checked)] if known.ndim else numbers
    is_impossible, _ = _rule(name, numbers)
    return where(is_impossible, math.nan, numbers)


def check_together(route: Route) -> None:
    """Refuse a Sun whose height and distance do not go together. Under JAX that gives NaN."""
    for step in (*route.source, *route.target):
        place = [step.numbers.get(name) for name in ("galcen_distance", "z_sun")]
        known = [known_values(number) if is_foreign(number) else number for number in place]
        if known[0] is not None and known[1] is not None:
            values.check_place(known[0], known[1])


def _in_unit(name: str, value: Foreign, form: Form) -> Array:
    scale = form.scale
    if isinstance(value, float):  # as a sampler gives it
        numbers = np.array(value)
    elif form.unit is None and isinstance(value, SkyCoord | BaseCoordinateFrame):
        numbers, scale = _of_coordinate(name, value, form), 1.0
    elif _has_unit(value):
        numbers, scale = _of_quantity(name, value, form), 1.0
    elif library := _foreign_library(value):
        given = library.asarray(value) if is_foreign(value) else vector(*value)
        numbers = library.astype(given, library.asarray(1.0).dtype)
    elif value is None:
        raise TypeError(f"{name} must be a Quantity or plain numbers, not None")
    else:
        numbers = np.ma.filled(as_numbers(value, name).astype(float), np.nan)
    if numbers.shape not in form.shapes:
        raise ValueError(
            f"{name} must have shape {' or '.join(map(str, form.shapes))}, not {numbers.shape}: "
            "one value serves all the stars of a call. For many values, use jax.vmap, or a frame "
            "whose attributes are arrays"
        )
    return numbers * (scale[: len(numbers)] if isinstance(scale, np.ndarray) else scale)


def _has_unit(value: Foreign) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_has_unit, value))
    if isinstance(value, float | int) or type(value) is np.ndarray:
        return False
    has_components = isinstance(value, u.Quantity | BaseRepresentationOrDifferential)
    return has_components or unit_of(value) is not None


def _foreign_library(value: Foreign) -> Foreign:
    library = array_library(*value) if isinstance(value, list | tuple) else array_library(value)
    # The steps need more functions than the array API standard has. JAX has all of numpy's.
    return library if library is not np and hasattr(library, "fmod") else None


def _of_coordinate(name: str, coord: SkyCoord | BaseCoordinateFrame, form: Form) -> Array:
    if name == "object_coord":
        return object_numbers(form.attribute.convert_input(coord)[0])
    return np.asarray(values.numbers(name, values.checked(name, coord)))


def _of_quantity(name: str, value: Foreign, form: Form) -> Array:
    refuse_structured(value, name)
    if name == "object_coord":
        raise TypeError("object_coord must be a SkyCoord or plain numbers, and not a Quantity")
    unit = form.unit or u.deg
    try:
        if type(value) is not u.Quantity:
            value = u.Quantity(values.stacked(value), subok=True)
        value = linear(value)
        if name == "galaxy_spin":  # a direction, in any unit
            unit = value.unit
        equivalencies = getattr(form.attribute, "equivalencies", None) or []
        return np.ma.filled(plain(value.to_value(unit, equivalencies)).astype(float), np.nan)
    except (TypeError, ValueError):
        wanted = "a SkyCoord" if form.unit is None else f"a Quantity that converts to {unit}"
        raise u.UnitConversionError(
            f"{name} must be {wanted}, or plain numbers, but it is {value!r}"
        ) from None


def _checked(name: str, numbers: Array) -> Real:
    if name == "object_coord" and not np.isfinite(numbers[3:]).all():
        numbers = numbers[:3]  # as in a frame, only positions then convert
    plain_numbers = numbers.tolist()
    if not all(map(math.isfinite, plain_numbers if numbers.ndim else [plain_numbers])):
        raise ValueError(f"{name} must be finite and not masked, but it is {numbers}")
    is_impossible, rule = _rule(name, numbers)
    if is_impossible:
        raise ValueError(f"{name} must {rule}")
    if name in values.VECTORS:
        values.warn_of_galpys_sign(name, plain_numbers)
    return numbers if numbers.ndim else plain_numbers


def _rule(name: str, numbers: Array) -> tuple[Foreign, str]:
    """Whether an attribute's numbers are impossible, and what they must be."""
    if name == "galcen_distance":
        return numbers <= 0, "be positive"
    if name == "galaxy_spin":
        return (numbers == 0).all(), "have a direction, but it is zero"
    if name == "galcen_coord":
        return abs(numbers[LAT]) > 90, "have a declination within +/-90 deg"
    if name == "object_coord":
        is_impossible = (abs(numbers[LAT]) > 90) | (numbers[DISTANCE] <= 0)
        return is_impossible, "have a declination within +/-90 deg, and a positive distance"
    return False, ""
