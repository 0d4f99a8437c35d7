"""Which column is used for each component: by the user's word, a listed name or a UCD."""

from collections.abc import Iterator

import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame

from ...core.indices import DIRECTION, DISTANCE, PROPER_MOTION
from ...graph.routes import is_seen_from_the_sun
from ..header import catalogs
from ..header.field import Field
from ..header.names_and_units import has_ucd
from ..header.table_header import Header
from .candidates import free_fields, is_said_to_be_lsr, is_something_else
from .request import Named, Request
from .roles import BY_NAME, BY_SURVEY, BY_UCD, NAMED, Role, Use, roles_of


def which_columns(
    header: Header, request: Request, frame: BaseCoordinateFrame, prefix: str
) -> tuple[dict[int, Use], dict[int, list[Use]]]:
    """The column of each component that has just one, and the rivals that the user must settle.

    The columns of an earlier result have a ``prefix``.
    """
    best = sorted(best_uses(header, request, frame, prefix).items())
    single = {place: uses[0] for place, uses in best if len(uses) == 1}
    rivals = {place: uses for place, uses in best if len(uses) > 1 and uses[0].is_strict}
    has_both_motions = all(place in single or place in rivals for place in PROPER_MOTION)

    def would_be_refused(use: Use) -> bool:
        if use.role.place in PROPER_MOTION:
            return not has_both_motions
        has_unit = use.field.unit_like(u.pc) or request.length_unit
        return use.role.name == "distance" and not has_unit

    # A column that was found on less evidence must not lead to a refusal. It is only offered.
    used = {i: use for i, use in single.items() if use.is_strict or not would_be_refused(use)}
    return used, rivals


def best_uses(
    header: Header, request: Request, frame: BaseCoordinateFrame, prefix: str = ""
) -> dict[int, list[Use]]:
    """For each component, the columns that have the strongest reason."""
    roles = roles_of(frame, request.length_unit or u.pc)
    best = _as_named(roles, request.named)
    unasked = [role for role in roles if not role.is_only_if_named]
    ranks = [_by_name(header, unasked, prefix)]
    if not prefix and roles[DISTANCE].name == "distance" and is_seen_from_the_sun(frame):
        free = free_fields(header, request.named)
        ranks.append([*_by_survey(free, unasked), *_simbads(header, unasked)])
        ranks.append(_by_ucd(free, unasked))
    for uses in ranks:
        taken = [found[0].field for found in best.values() if len(found) == 1]
        uses = [use for use in uses if use.reason != BY_UCD or use.field not in taken]
        for place in {use.role.place for use in uses} - best.keys():
            best[place] = _preferred([use for use in uses if use.role.place == place])
    return best


def _as_named(roles: list[Role], named: Named) -> dict[int, list[Use]]:
    """A component that the user says has no column gets an empty list."""
    by_name = {role.name: role for role in roles}
    uses: dict[int, list[Use]] = {}
    for key, field in named.items():
        if role := by_name.get(key):
            uses.setdefault(role.place, [])
            if field:
                uses[role.place].append(Use.of(field, role, NAMED))
    return uses


def _by_name(header: Header, roles: list[Role], prefix: str) -> list[Use]:
    uses = []
    for role in roles:
        names = [f"{prefix}{role.name}".lower()] if prefix else catalogs.names_of(role.name)
        uses += [Use.of(field, role, BY_NAME) for field in header.matching(names)]
    if any(use.role.name == "parallax" for use in uses):
        return [use for use in uses if use.role.name != "distance" or not _may_be_angle(use.field)]
    return uses


def _may_be_angle(field: Field) -> bool:
    """Beside a parallax, a "dist" with no unit of length may be the offset in a cone search."""
    return not field.could_be_in(u.pc) or (field.key == catalogs.CONE_OFFSET and not field.unit)


def _fits(field: Field, role: Role) -> bool:
    is_lsr = role.name == "radial_velocity" and is_said_to_be_lsr(field)
    return field.could_be_in(role.unit) and not is_lsr


def _by_survey(fields: list[Field], roles: list[Role]) -> Iterator[Use]:
    for role in roles:
        names = catalogs.SURVEY_NAMES.get(role.name, "").split()
        for field in fields:
            if field.key in names and _fits(field, role):
                yield Use.of(field, role, BY_SURVEY)


def _by_ucd(fields: list[Field], roles: list[Role]) -> list[Use]:
    return [
        Use.of(field, role, BY_UCD)
        for field in fields
        if field.ucd and field.key not in catalogs.WRONG_UCDS
        for role in roles
        if has_ucd(field.ucd, role.name) and _fits(field, role)
    ]


def _simbads(header: Header, roles: list[Role]) -> Iterator[Use]:
    for field in header.fields:
        match = catalogs.SIMBAD_COORDINATES.fullmatch(field.key)
        if not match or roles[0].name != ("l" if match[1] == "gal" else "ra"):
            continue
        pairs = [(field, DIRECTION)]
        if match[1] == "icrs":  # the proper motions are in ICRS, whatever the list was asked in
            pairs += [(pm, PROPER_MOTION) for pm in header.matching([catalogs.SIMBAD_MOTIONS])]
        for both, places in pairs:
            for half, place in enumerate(places):
                yield Use.of(both, roles[place], BY_SURVEY, half)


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
        uses = [use for use in uses if use.name != letter.swapcase()]
        exact = [use for use in uses if use.name == letter]
        return exact if len(exact) == 1 else uses
    return uses
