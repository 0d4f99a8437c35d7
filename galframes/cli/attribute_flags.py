"""Frame attributes as the command takes them: numbers joined by commas, then a unit."""

from argparse import Namespace
from collections.abc import Mapping
from typing import Any

import astropy.units as u
from astropy.coordinates import ICRS, BaseCoordinateFrame

from ..frames.galactocentric import GCA
from ..graph import lookup
from ..messages import flag

#: An example of each attribute, and the unit of a bare number. Lengths have none.
ATTRIBUTES = {
    "equinox": ("J2025", None),
    "galactic_axes": ("hipparcos", None),
    "sun_azimuth": ("90deg", "deg"),
    "pattern_speed": ("39km/s/kpc", "km/s/kpc"),
    "pattern_angle": ("27deg", "deg"),
    "sim_time": ("100Myr", "Myr"),
    "object_coord": ("59,21,0.98kpc,2.5,-3.5,28", "deg deg 1 mas/yr mas/yr km/s"),
    "object_pa": ("30deg", "deg"),
    "object_inclination": ("40deg", "deg"),
    "galaxy_position": ("100,200,300kpc", ""),
    "galaxy_velocity": ("10,20,30km/s", "km/s"),
    "galaxy_spin": ("0,0,1", ""),
    "galcen_distance": ("8.2kpc", ""),
    "z_sun": ("20pc", ""),
    "galcen_v_sun": ("11,245,7km/s", "km/s"),
    "v_peculiar": ("11,12,7km/s", "km/s"),
    "galcen_coord": ("266.4,-28.9deg", "deg"),
    "roll": ("0deg", "deg"),
}
OBJECT_PARTS = "ra,dec,distance[,pm_ra_cosdec,pm_dec,radial_velocity]"
_OBJECT_UNITS = ("deg", "deg", "pc", "mas/yr", "mas/yr", "km/s")


def given_attributes(options: Namespace) -> dict[str, str]:
    return {name: text for name in ATTRIBUTES if (text := getattr(options, name)) is not None}


def _parse(name: str, text: str, option: str | None = None) -> Any:
    """An attribute's value. An error names the ``option``, if that is not the attribute's own."""
    example, unit = ATTRIBUTES[name]
    if unit is None:
        return text
    try:
        parts = [u.Quantity(part) for part in text.split(",")]
        if name == "object_coord":
            return _object(parts, unit.split())
        if len(parts) != example.count(",") + 1:
            raise ValueError
        last_unit = _in(parts[-1], unit).unit
        value = u.Quantity([_in(part, last_unit) for part in parts])
        return ICRS(*value) if name == "galcen_coord" else value.squeeze()
    except (TypeError, ValueError, u.UnitsError):
        order = f" ({OBJECT_PARTS})" if name == "object_coord" else ""
        raise ValueError(
            f"{flag(option or name)} takes a value like {example}{order}, not {text!r}"
        ) from None


def _object(parts: list[u.Quantity], units: list[str]) -> ICRS:
    if len(parts) not in (3, 6):
        raise ValueError
    parts = list(map(_in, parts, units))
    for part, wanted in zip(parts, _OBJECT_UNITS, strict=False):
        part.to(wanted)  # which refuses a unit of another kind
    names = ["ra", "dec", "distance", "pm_ra_cosdec", "pm_dec", "radial_velocity"]
    return ICRS(**dict(zip(names, parts, strict=False)))


def _in(part: u.Quantity, unit: str | u.UnitBase) -> u.Quantity:
    """A number with its own unit, or else with this one."""
    return u.Quantity(part.value, unit) if part.unit == u.one else part


def parse_rest(text: str) -> str | ICRS:
    """The name of a standard of rest, or the object that the observer moves with."""
    return _parse("object_coord", text, "rest") if "," in text else text


def sun_with(name: str | None, parameters: Mapping[str, str]) -> GCA:
    """A named set, or the default, with some parameters replaced."""
    return GCA(solar=name, **{key: _parse(key, text) for key, text in parameters.items()})


def both_ends(
    source: str | None, target: str, attributes: Mapping[str, str]
) -> tuple[BaseCoordinateFrame | None, BaseCoordinateFrame]:
    """The frames of these names. An attribute goes to each of them that has it."""
    given = {name: _parse(name, text) for name, text in attributes.items()}
    first, last = source and lookup.named(source), lookup.named(target)
    for name in given:
        if not any(name in kind.frame_attributes for kind in (first, last) if kind):
            hint = "" if source else "; if it describes the input, add --from"
            raise ValueError(f"{flag(name)} does not apply to {last.__name__}{hint}")

    def make(kind: type[BaseCoordinateFrame]) -> BaseCoordinateFrame:
        return lookup.make(kind, **{k: v for k, v in given.items() if k in kind.frame_attributes})

    if not first:
        return None, make(last)
    return lookup.make(last) if first is last else make(first), make(last)
