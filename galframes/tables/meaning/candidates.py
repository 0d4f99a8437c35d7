"""What an unused column could be, by its words, its unit and its UCD.

This decides which columns a message offers. Nothing here makes a column used.
"""

import re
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
_COLOUR = re.compile(r"[a-z]-[a-z]")
#: The whole name of a distance, as in "heliodist", "r_med_geo" or "dmode", but not "moon_dist".
_KNOWN = "|".join([*catalogs.IDLE_WORDS.split(), *catalogs.KINDS_OF_DISTANCE.split(), r"\d"])
_TELLING = "|".join(catalogs.WORDS["distance"].split())
_DISTANCE = re.compile(rf"(?:{_KNOWN})*(?:{_TELLING})(?:{_KNOWN})*|d(?:{_KNOWN}){{1,3}}")


def free_fields(header: Header, named: Named) -> list[Field]:
    """The columns that were neither named by the user nor written by an earlier conversion."""
    results = tuple(f"{name}_" for name in [*FRAMES, *header.entries])
    fields = [field for field in header.fields if field not in named.values()]
    return [field for field in fields if not (field.key.startswith(results) or field.is_ours)]


def is_said_to_be_lsr(field: Field) -> bool:
    return "lsr" in field.key or "LSR" in field.description


def is_something_else(field: Field) -> bool:
    """Whether its name is that of an error, a flag or a count, or it has another origin."""
    words = set(field.words)
    if field.unit is not None and field.unit.is_equivalent(u.mas / u.yr):
        words -= {"e", "n"}  # east and north, as in pmE
    return (
        field.key[:2] in ("e_", "s_", "o_", "f_", "q_", "u_", "l_", "b_")  # VizieR's, as in s_RV
        or "err" in field.key
        or not words.isdisjoint(catalogs.OTHER_WORDS.split())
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
    return roles[0] if roles and _unit_suggests(field, roles[0]) else None


def _unit_suggests(field: Field, role: Role) -> bool:
    if field.unit is None or field.key in {*all_names(), "u", "v", "w", "pm"}:
        return False
    if role.kind == "distance":
        has_the_unit = getattr(field.unit, "physical_unit", field.unit) in _DISTANCE_UNITS
    else:
        has_the_unit = role.kind in ("rate", "speed") or field.unit in _DISTANCE_UNITS
    is_on_the_sky = role.name in catalogs.UCDS
    if is_on_the_sky and (description := words_of(field.description)):
        return has_the_unit and not set(description).isdisjoint(catalogs.DESCRIBING_WORDS.split())
    return has_the_unit


def contradicts(field: Field) -> bool:
    """Whether a UCD says that this is no distance or velocity as seen from the Sun."""
    if not field.ucd or any(has_ucd(field.ucd, role) for role in catalogs.UCDS):
        return False
    is_related = field.ucd[0].startswith(_RELATED_UCDS) or field.ucd[0] in _VAGUE_UCDS
    return not is_related or not _OTHER_ORIGINS.isdisjoint(field.ucd)


def _words_suggest(field: Field, role: Role) -> bool:
    topic, words = role.name, field.words
    if field.key in catalogs.all_names_of(role.name):
        return True
    if field.key == "pm" or (_COLOUR.fullmatch(field.key) and topic != "distmod"):
        return False
    if topic in ("ra", "dec") and {"pm", "mu"} & {*words}:
        return False
    if topic.startswith("pm_"):
        topic = "proper motion"
    elif topic not in catalogs.WORDS and topic.startswith("v_"):
        topic = "speed"
    if _stem(field) in catalogs.VAGUE_WORDS.get(topic, "").split():
        return True
    if topic == "distance":
        return bool(_DISTANCE.fullmatch("".join(words)))
    if topic == "parallax" and any(name in field.key for name in catalogs.names_of(topic)):
        return "unc" not in field.key
    telling = catalogs.WORDS.get(topic, topic.lower()).split()
    return not {*words, *map("".join, pairwise(words))}.isdisjoint(telling)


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
