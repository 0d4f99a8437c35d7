"""Gather what each column claims to be, and choose among the claims by one precedence."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame

from ..graph import lookup
from ..graph.components import chart_of, units_of
from ..graph.edges import FRAMES, is_seen_from_the_sun
from . import catalogs
from .header import Field, Header
from .vocabulary import all_names, has_ucd

#: What may stand in for a component, and in which unit.
STAND_INS = {
    "parallax": ("distance", u.mas),
    "distmod": ("distance", u.mag),
    "v_lsrk": ("radial_velocity", u.km / u.s),
}
_ONLY_IF_NAMED = ("distmod", "v_lsrk")
_DISTANCE_UNITS = (u.pc, u.kpc, u.Mpc, u.lyr)

#: The columns that the user named, by role. None says that there is no such column.
Chosen = Mapping[str, Field | None]


class Basis(IntEnum):
    """Why a column might have a role. The highest wins, and a hint is only ever offered."""

    HINT = 0
    UCD = 1
    SURVEY_NAME = 2
    NAME = 3
    ARGUMENT = 4


@dataclass(frozen=True)
class Claim:
    field: Field
    #: A component, or what stands in for one.
    role: str
    #: The index of the component.
    index: int
    basis: Basis
    #: Which half of each cell, where a column holds two components.
    half: int | None = None

    @property
    def is_firm(self) -> bool:
        """Whether a fault in the column is an error. One found on less evidence just gives gaps."""
        return self.basis >= Basis.NAME or self.index < 2


def roles_of(frame: BaseCoordinateFrame) -> dict[str, tuple[int, u.UnitBase]]:
    """The roles that a frame's columns can have, with their indices and their usual units."""
    units = units_of(chart_of(frame), u.pc)
    roles = {name: (i, units[i]) for i, name in enumerate(lookup.components(frame))}
    return roles | {k: (roles[of][0], unit) for k, (of, unit) in STAND_INS.items() if of in roles}


def gather(header: Header, frame: BaseCoordinateFrame, prefix: str, chosen: Chosen) -> list[Claim]:
    """Every claim on a frame's components. Those of an earlier result have a ``prefix``."""
    roles = roles_of(frame)
    claims = [
        Claim(f, k, roles[k][0], Basis.ARGUMENT) for k, f in chosen.items() if f and k in roles
    ]
    for role, (index, _) in roles.items():
        if role not in _ONLY_IF_NAMED:
            keys = [f"{prefix}{role}".lower()] if prefix else catalogs.names_of(role)
            claims += [Claim(field, role, index, Basis.NAME) for field in header.matching(keys)]
    if not prefix and "distance" in roles and is_seen_from_the_sun(frame):
        results = tuple(f"{name}_" for name in [*FRAMES, *header.entries])
        for field in header.fields:
            if field not in chosen.values() and not field.key.startswith(results):
                claims += _lesser_claims(field, roles)
        claims += _simbads_pairs(header, roles)
    settled = {roles[role][0] for role in chosen if role in roles}
    claims = [c for c in claims if c.index not in settled or c.basis == Basis.ARGUMENT]
    return list(_beside_a_parallax(claims))


def is_said_to_be_lsr(field: Field) -> bool:
    return bool(catalogs.HINTS["v_lsrk"].search(field.key) or "LSR" in field.description)


def _lesser_claims(field: Field, roles: Mapping[str, tuple[int, u.UnitBase]]) -> Iterator[Claim]:
    is_lsr = is_said_to_be_lsr(field)
    fitting = {role: index for role, (index, unit) in roles.items() if field.could_be_in(unit)}
    is_speed = is_lsr and fitting.pop("radial_velocity", 0) > 0
    if is_speed and field.key in catalogs.survey_names_of("radial_velocity"):
        yield Claim(field, "v_lsrk", 5, Basis.HINT)
    for role, index in fitting.items():
        if field.key in catalogs.survey_names_of(role):
            yield Claim(field, role, index, Basis.SURVEY_NAME)
    if field.key in all_names() or catalogs.NOT_A_MEASUREMENT.search(field.key):
        return
    for role, index in fitting.items():
        if has_ucd(field.ucd, role) and role not in _ONLY_IF_NAMED:
            yield Claim(field, role, index, Basis.UCD)
        elif (
            has_ucd(field.ucd, role)
            or (is_lsr and role == "v_lsrk" and field.unit)
            or (index >= 2 and _is_suggestive(field, "proper motion" if index in (3, 4) else role))
        ):
            yield Claim(field, role, index, Basis.HINT)


def _is_suggestive(field: Field, what: str) -> bool:
    """Whether the name or the unit suggests this, and no UCD says that it is something else."""
    if field.ucd and not re.match(r"pos\.(dist|par|pm)|phys\.veloc$|spect\.dop|phot", field.ucd[0]):
        return False
    if {"pos.galactocentric", "pos.cmb", "pos.lg"} & set(field.ucd):
        return False
    if catalogs.HINTS[what].search(field.key):
        return True
    if what == "distance":
        return getattr(field.unit, "physical_unit", field.unit) in _DISTANCE_UNITS
    return what in ("proper motion", "radial_velocity") and bool(field.unit) and field.key != "pm"


def _simbads_pairs(header: Header, roles: Mapping[str, tuple[int, u.UnitBase]]) -> Iterator[Claim]:
    names = list(roles)
    for field in header.fields:
        match = catalogs.SIMBAD_COORDINATES.fullmatch(field.key)
        if match and names[0] == ("l" if match[1] == "gal" else "ra"):
            yield from (Claim(field, names[i], i, Basis.SURVEY_NAME, i) for i in (0, 1))
            # The proper motions are in ICRS, whichever system the list was asked for in.
            for pm in header.matching(["pm"] if match[1] == "icrs" else []):
                yield from (Claim(pm, names[i], i, Basis.SURVEY_NAME, i - 3) for i in (3, 4))


def _beside_a_parallax(claims: list[Claim]) -> Iterator[Claim]:
    """There, a "dist" with no unit of length may be the offset in a cone search."""
    has_parallax = any(c.role == "parallax" and c.basis == Basis.NAME for c in claims)
    for claim in claims:
        if not (has_parallax and claim.role == "distance" and claim.basis == Basis.NAME):
            yield claim
        elif claim.field.unit is None and claim.field.key == catalogs.CONE_OFFSET:
            yield replace(claim, basis=Basis.HINT)
        elif claim.field.could_be_in(u.pc):
            yield claim


def choose(claims: Iterable[Claim], index: int) -> Claim | None:
    """The best claim on a component. Rivals are an error if firm, and are else all passed over."""
    claims = [claim for claim in claims if claim.index == index and claim.basis > Basis.HINT]
    if not claims:
        return None
    best = max(claim.basis for claim in claims)
    claims = [claim for claim in claims if claim.basis == best]
    if best == Basis.UCD:
        claims = [claim for claim in claims if "meta.main" in claim.field.ucd] or claims
    kept = preferred([claim.field for claim in claims], claims[0].role)
    claims = [claim for claim in claims if claim.field in kept]
    if len(claims) == 1:
        return claims[0]
    if best == Basis.ARGUMENT:
        raise ValueError(
            f"name a column for the {' or for the '.join(c.role for c in claims)}, not for both"
        )
    if claims[0].is_firm:
        raise ambiguity({claim.field: claim.role for claim in claims})
    return None


def preferred(fields: list[Field], role: str) -> list[Field]:
    """Of columns with the same claim, those that do not give way to another."""
    present = {field.key for field in fields}
    all_computed = all(key.startswith("_") for key in present)
    fields = [
        field
        for field in fields
        if (all_computed or not field.key.startswith("_"))
        and present.isdisjoint(catalogs.GIVES_WAY.get(field.key, "").split())
    ]
    if len(role) == 1 and len(fields) > 1:  # B the magnitude, beside the latitude
        fields = [field for field in fields if field.name != role.swapcase()]
        exact = [field for field in fields if field.name == role]
        return exact if len(exact) == 1 else fields
    return fields


def ambiguity(rivals: Mapping[Field, str]) -> ValueError:
    ways = {role: field.name for field, role in reversed(list(rivals.items()))}
    return ValueError(
        f"the {next(iter(rivals.values()))} could be column "
        f"{' or '.join(repr(field.name) for field in rivals)}; choose with "
        + " or ".join(argument({role: name}) for role, name in reversed(ways.items()))
    )


def argument(columns: Mapping[str, Any]) -> str:
    """How to name columns, in Python and to the command."""
    flags = " ".join(f"{role}={'' if name is None else name}" for role, name in columns.items())
    return f"columns={dict(columns)!r} (--column {flags})"
