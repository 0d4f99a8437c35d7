"""What an unused column could be, by its words, its unit and its UCD.

This decides which columns a message offers. Nothing here makes a column used.
"""

from collections.abc import Sequence
from itertools import pairwise

import astropy.units as u

from ...graph.routes import FRAMES
from ..header import catalogs
from ..header.field import Field
from ..header.names_and_units import all_names, has_ucd, words_of
from ..header.table_header import Header
from .request import Named
from .roles import Role

_DISTANCE_UNITS = (u.pc, u.kpc, u.Mpc, u.lyr)
#: How the UCDs begin that a distance or a velocity could have, and the words that rule them out.
_RELATED_UCDS = ("pos.dist", "pos.par", "pos.pm", "spect.dop", "phot.mag.dist", "pos_parlx")
_VAGUE_UCDS = ("phys.veloc", "phot.mag", "veloc_misc")
_OTHER_ORIGINS = {"pos.galactocentric", "pos.cmb", "pos.lg"}


def free_fields(header: Header, named: Named) -> list[Field]:
    """The columns that were neither named by the user nor written by an earlier conversion."""
    results = tuple(f"{name}_" for name in [*FRAMES, *header.entries])
    return [f for f in header.fields if f not in named.values() and not f.key.startswith(results)]


def is_said_to_be_lsr(field: Field) -> bool:
    return "lsr" in field.key or "LSR" in field.description


def is_something_else(field: Field) -> bool:
    """Whether its name is that of an error, a flag or a count, or it has another origin."""
    return (
        field.key[:2] in ("s_", "o_", "f_", "q_", "u_", "l_", "b_")  # VizieR's, as in s_RV
        or "err" in field.key
        or not set(field.words).isdisjoint(catalogs.OTHER_WORDS.split())
        or "galactocentric" in words_of(field.description)
    )


def suggested_role(field: Field, roles: Sequence[Role]) -> Role | None:
    """Which of the roles of one component a column could have, by its UCD, words or unit."""
    role = None if field.key in catalogs.WRONG_UCDS else _suggested_role(field, roles)
    if role and role.name == "radial_velocity" and is_said_to_be_lsr(field):
        return role._replace(name="v_lsrk")
    return role


def _suggested_role(field: Field, roles: Sequence[Role]) -> Role | None:
    if is_something_else(field):
        return None
    for role in roles:
        if has_ucd(field.ucd, role.name):
            return role
    if contradicts(field):
        return None
    roles = [role for role in roles if field.could_be_in(role.unit)]
    for role in reversed(roles):  # the stand-ins first, as "distance_modulus" is no distance
        if _words_suggest(field, role):
            return role
    if field.unit is None or field.key in {*all_names(), "u", "v", "w", "pm"}:
        return None
    is_far = getattr(field.unit, "physical_unit", field.unit) in _DISTANCE_UNITS
    if roles and (is_far or roles[0].unit.is_equivalent((u.km / u.s, u.mas / u.yr))):
        return roles[0]
    return None


def contradicts(field: Field) -> bool:
    """Whether a UCD says that this is no distance or velocity as seen from the Sun."""
    if not field.ucd or any(has_ucd(field.ucd, role) for role in catalogs.UCDS):
        return False
    is_related = field.ucd[0].startswith(_RELATED_UCDS) or field.ucd[0] in _VAGUE_UCDS
    return not is_related or not _OTHER_ORIGINS.isdisjoint(field.ucd)


def _words_suggest(field: Field, role: Role) -> bool:
    topic, words = role.name, field.words
    if topic.startswith("pm_"):
        topic = "proper motion"
    elif topic not in catalogs.WORDS and topic.startswith("v_"):
        topic = "speed"
    elif topic in ("ra", "dec") and {"pm", "mu"} & {*words}:
        return False
    telling = catalogs.WORDS.get(topic, topic.lower()).split()
    is_inside = topic in ("distance", "parallax") and "unc" not in field.key  # as in heliodist
    return field.key != "pm" and (
        field.key in catalogs.all_names_of(role.name)
        or not {*words, *map("".join, pairwise(words))}.isdisjoint(telling)
        or _stem(field) in catalogs.VAGUE_WORDS.get(topic, "").split()
        or (is_inside and any(word in field.key for word in catalogs.names_of(topic)))
    )


def _stem(field: Field) -> str:
    """The name without its numbers and its idle words, such as "helio"."""
    idle = catalogs.IDLE_WORDS.split()
    return "".join(word for word in field.words if word not in idle and not word.isdigit())


def is_beyond_doubt(field: Field, role: Role) -> bool:
    """Whether its UCD or the whole of its name gives a column this role."""
    if not field.could_be_in(role.unit):
        return False
    if has_ucd(field.ucd, role.name):
        return True
    if "(" in field.key or "[" in field.key:  # whatever is in those, it was not understood
        return False
    names = [*catalogs.WORDS.get(role.name, "").split(), *catalogs.names_of(role.name)]
    if {"hel", "helio", "heliocentric"} & {*field.words}:
        names += catalogs.VAGUE_WORDS.get(role.name, "").split()
    has_number = any(w.isdigit() and w not in ("50", "1950", "2000") for w in field.words)
    # Only its author knows whether a pm_ra has its cosine, and which LSR and axis a VLSR has.
    is_open = "_cos" in role.name or role.name == "v_lsrk"
    return _stem(field) in names and not (has_number or is_open)
