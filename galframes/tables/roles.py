"""Which column is used for each component: by the user's word, a listed name or a UCD."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame

from ..core.indices import DIRECTION, PROPER_MOTION
from ..graph import lookup
from ..graph.components import chart_of, units_of
from ..graph.transformations import FRAMES, is_seen_from_the_sun
from . import catalogs
from .header import Field, Header
from .vocabulary import has_ucd, words_of

#: What may stand in for a component, and in which unit.
STAND_INS = {
    "parallax": ("distance", u.mas),
    "distmod": ("distance", u.mag),
    "v_lsrk": ("radial_velocity", u.km / u.s),
}
#: The proper motions along the other sky's axes, by the frame's own longitude.
OTHER_AXES = {"ra": ("pm_l_cosb", "pm_b"), "l": ("pm_ra_cosdec", "pm_dec")}
#: The endings of the keys that name a component's errors.
ERROR_KEYS = ("error", "minus", "plus", "lower", "upper")

#: The reasons for using a column, from the strongest down.
NAMED, BY_NAME, BY_SURVEY, BY_UCD = "as named", "by its name", "by a survey's name", "by its UCD"

#: The columns that the user named, by key. None says that there is no such column.
Named = Mapping[str, Field | None]


class Role(NamedTuple):
    """A component, or what stands in for one."""

    name: str
    place: int
    unit: u.UnitBase
    is_only_if_named: bool = False


class Use(NamedTuple):
    field: Field
    role: Role
    reason: str
    #: Which half of each cell, where a column holds two components.
    half: int | None = None

    @property
    def is_strict(self) -> bool:
        """Whether a fault in the column is refused. One found on less evidence just gives gaps."""
        return self.reason in (NAMED, BY_NAME) or self.role.place in DIRECTION


def roles_of(frame: BaseCoordinateFrame) -> dict[str, Role]:
    """The roles that a frame's columns can have, by name. Its own components come first."""
    names, units = lookup.components(frame), units_of(chart_of(frame), u.pc)
    roles = [Role(name, i, units[i]) for i, name in enumerate(names)]
    for name, (of, unit) in STAND_INS.items():
        if of in names:
            roles.append(Role(name, names.index(of), unit, name != "parallax"))
    for name, i in zip(OTHER_AXES.get(names[0], ()), PROPER_MOTION, strict=False):
        roles.append(Role(name, i, units[i], True))
    return {role.name: role for role in roles}


def role_in(key: str) -> str:
    """The role in a key of ``columns``, such as "distance_error"."""
    role, _, ending = key.rpartition("_")
    return role if ending in ERROR_KEYS else key


def is_said_to_be_lsr(field: Field) -> bool:
    return "lsr" in field.key or "LSR" in field.description


def is_something_else(field: Field) -> bool:
    """Whether its name is that of an error, a flag or a count, or has another origin."""
    words = {*field.words, *{"galactocentric"}.intersection(words_of(field.description))}
    is_viziers = field.key[:2] in ("s_", "o_", "f_", "q_", "u_", "l_", "b_")  # as in s_RV
    return is_viziers or "err" in field.key or not words.isdisjoint(catalogs.OTHER_WORDS.split())


def free_fields(header: Header, named: Named) -> list[Field]:
    """The columns that were neither named by the user nor written by an earlier conversion."""
    results = tuple(f"{name}_" for name in [*FRAMES, *header.entries])
    return [f for f in header.fields if f not in named.values() and not f.key.startswith(results)]


def best_uses(
    header: Header, frame: BaseCoordinateFrame, prefix: str, named: Named
) -> dict[int, list[Use]]:
    """For each component, the columns with the strongest reason. More than one are rivals.

    The columns of an earlier result have a ``prefix``.
    """
    roles = roles_of(frame)
    best: dict[int, list[Use]] = {roles[key].place: [] for key in named if key in roles}
    for key, field in named.items():
        if field and key in roles:
            best[roles[key].place].append(Use(field, roles[key], NAMED))
    unasked = [role for role in roles.values() if not role.is_only_if_named]
    ranks = [_by_name(header, unasked, prefix)]
    if not prefix and "distance" in roles and is_seen_from_the_sun(frame):
        free = free_fields(header, named)
        ranks += [[*_by_survey(free, unasked), *_simbads(header, unasked)], _by_ucd(free, unasked)]
    for uses in ranks:
        taken = [rivals[0].field for rivals in best.values() if len(rivals) == 1]
        uses = [use for use in uses if use.reason != BY_UCD or use.field not in taken]
        for place in {use.role.place for use in uses} - best.keys():
            best[place] = _preferred([use for use in uses if use.role.place == place])
    return best


def _by_name(header: Header, roles: list[Role], prefix: str) -> list[Use]:
    uses = [
        Use(field, role, BY_NAME)
        for role in roles
        for field in header.matching(
            [f"{prefix}{role.name}".lower()] if prefix else catalogs.names_of(role.name)
        )
    ]
    if not any(use.role.name == "parallax" for use in uses):
        return uses
    return [use for use in uses if use.role.name != "distance" or not _may_be_angle(use.field)]


def _may_be_angle(field: Field) -> bool:
    """Beside a parallax, a "dist" with no unit of length may be the offset in a cone search."""
    return not field.could_be_in(u.pc) or (field.key == catalogs.CONE_OFFSET and not field.unit)


def _fits(field: Field, role: Role) -> bool:
    is_lsr = role.name == "radial_velocity" and is_said_to_be_lsr(field)
    return field.could_be_in(role.unit) and not is_lsr


def _by_survey(fields: list[Field], roles: list[Role]) -> Iterator[Use]:
    for role in roles:
        names = catalogs.SURVEY_NAMES.get(role.name, "").split()
        yield from (Use(f, role, BY_SURVEY) for f in fields if f.key in names and _fits(f, role))


def _by_ucd(fields: list[Field], roles: list[Role]) -> list[Use]:
    fields = [field for field in fields if field.ucd and field.key not in catalogs.WRONG_UCDS]
    pairs = ((f, role) for f in fields for role in roles if has_ucd(f.ucd, role.name))
    return [Use(field, role, BY_UCD) for field, role in pairs if _fits(field, role)]


def _simbads(header: Header, roles: list[Role]) -> Iterator[Use]:
    for field in header.fields:
        match = catalogs.SIMBAD_COORDINATES.fullmatch(field.key)
        if match and roles[0].name == ("l" if match[1] == "gal" else "ra"):
            yield from (Use(field, roles[i], BY_SURVEY, half) for half, i in enumerate(DIRECTION))
            # The proper motions are in ICRS, whichever system the list was asked for in.
            for pm in header.matching(["pm"] if match[1] == "icrs" else []):
                for half, i in enumerate(PROPER_MOTION):
                    yield Use(pm, roles[i], BY_SURVEY, half)


def _preferred(uses: list[Use]) -> list[Use]:
    """Of columns with the same reason, those that do not give way to another."""
    if uses[0].reason == BY_UCD:  # Gaia gives the bounds of a distance the distance's own UCD
        uses = [use for use in uses if not is_something_else(use.field)] or uses
        uses = [use for use in uses if "meta.main" in use.field.ucd] or uses
    keys = {use.field.key for use in uses}
    losers = [key for key, others in catalogs.GIVES_WAY.items() if keys & {*others.split()}]
    uses = [use for use in uses if use.field.key not in losers]
    uses = [use for use in uses if not use.field.key.startswith("_")] or uses
    letter = uses[0].role.name
    if len(letter) == 1 and len(uses) > 1:  # B the magnitude, beside the latitude
        uses = [use for use in uses if use.field.name != letter.swapcase()]
        exact = [use for use in uses if use.field.name == letter]
        return exact if len(exact) == 1 else uses
    return uses
