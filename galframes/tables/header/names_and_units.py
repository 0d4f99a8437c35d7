"""The words of a table's header: names and units. File readers find a header by these."""

import re
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cache, lru_cache

import astropy.units as u
from astropy.table import Table

from ...graph import lookup
from ...graph.routes import FRAMES
from . import catalogs

_SPELLINGS = {
    "h:m:s": u.hourangle,
    "hms": u.hourangle,
    "hours": u.hourangle,
    "d:m:s": u.deg,
    "dms": u.deg,
    "degrees": u.deg,
    "radians": u.rad,
    "mags": u.mag,
}
#: A year or "ICRS" in brackets, alone or beside a unit.
EQUINOX = re.compile(
    r"(?<=[(\[,]) ?(icrs|[bj]?(?:1[7-9]|2[01])\d\d(?:\.\d*)?) ?(?:,|(?=[)\]]))", re.IGNORECASE
)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_IDLE_UCD_WORDS = ("meta.main", "stat.mean", "stat.median", "pos.eq")


def split_name(name: Hashable) -> tuple[str, str | None]:
    """A column's name in lower case, and any unit written after it, as in ``"RA [deg]"``.

    An equinox in brackets is part of neither.
    """
    text = str(name).strip()
    if EQUINOX.search(text) and not catalogs.SIMBAD_COORDINATES.fullmatch(key_of(text)):
        text = EQUINOX.sub("", text).replace("()", "").replace("[]", "").strip()
    for opening, closing in ("[]", "()"):
        stem, _, label = text.partition(opening)
        if stem and label.endswith(closing):
            with suppress(ValueError):
                if parse_unit(label := label[:-1].strip(", ")):
                    return key_of(stem), label
    return key_of(text), None


def words_of(name: str) -> list[str]:
    """The words of a name, in lower case: ``pmRA_2`` has pm, ra and 2."""
    return [word.lower() for word in _WORD.findall(name)]


def key_of(name: str) -> str:
    return "_".join(name.lower().split())


def parse_unit(label: object) -> u.UnitBase | None:
    """The unit that a label spells, or None for no label. Raises ValueError if it spells none."""
    if isinstance(label, u.UnitBase | u.FunctionUnitBase) and not isinstance(
        label, u.UnrecognizedUnit
    ):
        return None if label == u.one else label
    unit = _parse(text := "" if label is None else str(label).strip().strip("\"'"))
    if isinstance(unit, u.UnrecognizedUnit):
        raise ValueError(f"the unit {text!r} is not understood")
    return unit


@lru_cache(256)
def _parse(text: str) -> u.UnitBase | None:
    """A failure is returned and not raised, since that is the slow case, and must be kept too."""
    if match := re.fullmatch(r"[A-Za-z ]+\[(.*)\]", text):  # old Gaia files: Angle[deg]
        text = match[1]
    if not text.strip("-"):
        return None
    if text.lower() in _SPELLINGS:
        return _SPELLINGS[text.lower()]
    for dialect in ("generic", "cds"):
        unit = u.Unit(text, format=dialect, parse_strict="silent")
        if not isinstance(unit, u.UnrecognizedUnit):
            break
    return unit


def ucd_words(ucd: object) -> tuple[str, ...]:
    """The words of a UCD. The ending _MAIN of an old-style one becomes meta.main."""
    text = str(ucd).lower().replace("_main", ";meta.main")
    return tuple(word.strip() for word in text.split(";")) if ucd else ()


def has_ucd(words: tuple[str, ...], role: str) -> bool:
    """Whether a UCD says that a column has this role."""
    telling = [word for word in words if word not in _IDLE_UCD_WORDS and word[:3] != "em."]
    if telling[:1] != ["phys.veloc"]:
        telling = [word for word in telling if word not in ("pos.heliocentric", "pos.barycenter")]
    return ";".join(telling) in catalogs.UCDS.get(role, "").split()


@cache
def components_of(frame: str) -> list[str]:
    """The names of a frame's components. Making the frame to ask it is slow."""
    return lookup.components(FRAMES[frame]())


def all_names() -> frozenset[str]:
    """Every column name that could be recognised as a component."""
    return _names_in(tuple(FRAMES))


@cache
def _names_in(frames: tuple[str, ...]) -> frozenset[str]:
    names = set(catalogs.names_of("parallax"))
    for frame in frames:
        for component in components_of(frame):
            names |= {*catalogs.all_names_of(component), f"{frame}_{component}".lower()}
    return frozenset(names)


def count_known(names: Iterable[Hashable]) -> int:
    """How many components these names would give. Two make a line a header."""
    keys = [split_name(name)[0] for name in names]
    pairs = sum(bool(catalogs.SIMBAD_COORDINATES.fullmatch(key)) for key in keys)
    return sum(key in all_names() for key in keys) + 2 * pairs


def has_coordinates(table: Table) -> bool:
    """Whether a table's names or UCDs promise positions. It need have no rows."""
    ucds = [ucd_words((column.info.meta or {}).get("ucd")) for column in table.itercols()]
    keys = {split_name(name)[0] for name in table.colnames}
    for frame in FRAMES:
        if all(
            keys & {*catalogs.all_names_of(c), f"{frame}_{c}".lower()}
            or any(has_ucd(ucd, c) for ucd in ucds)
            for c in components_of(frame)[:2]
        ):
            return True
    return any(map(catalogs.SIMBAD_COORDINATES.fullmatch, keys))
