"""The words of a table's header: names and units. File readers find a header by these."""

import re
from functools import cache
from typing import Any

import astropy.units as u
from astropy.table import Table

from ..frames import lookup
from ..frames.edges import FRAMES
from . import catalogs

_SPELLINGS = {
    "h:m:s": u.hourangle,
    "hms": u.hourangle,
    "hours": u.hourangle,
    "d:m:s": u.deg,
    "dms": u.deg,
    "degrees": u.deg,
}
_WITH_UNIT = re.compile(r"(.+?)\s*(?:\[(.*)\]|\((.*)\))")


def split_name(name: Any) -> tuple[str, str | None]:
    """A column's name in lower case, and any unit written after it, as in ``"RA [deg]"``."""
    text = str(name).strip()
    if match := _WITH_UNIT.fullmatch(text):
        label = match[2] or match[3]
        try:
            if parse_unit(label):
                return key_of(match[1]), label
        except ValueError:
            pass
    return key_of(text), None


def key_of(name: str) -> str:
    return "_".join(name.lower().split())


def parse_unit(label: Any) -> u.UnitBase | None:
    """The unit that a label spells, or None for no label. Raises ValueError if it spells none."""
    if isinstance(label, u.UnitBase) and not isinstance(label, u.UnrecognizedUnit):
        return None if label == u.one else label
    text = "" if label is None else str(label).strip().strip("\"'")
    if match := re.fullmatch(r"[A-Za-z ]+\[(.*)\]", text):  # old Gaia files: Angle[deg]
        text = match[1]
    if not text.strip("-"):
        return None
    if text.lower() in _SPELLINGS:
        return _SPELLINGS[text.lower()]
    for dialect in ("generic", "cds"):
        unit = u.Unit(text, format=dialect, parse_strict="silent")
        if not isinstance(unit, u.UnrecognizedUnit):
            return unit
    raise ValueError(f"the unit {text!r} is not understood")


def all_names() -> set[str]:
    """Every column name that could be recognised as a component."""
    return _names_in(tuple(FRAMES.values()))


@cache
def _names_in(frames: tuple[Any, ...]) -> set[str]:
    names = set(catalogs.names_of("parallax"))
    for frame in frames:
        for component in lookup.components(frame()):
            names |= {*catalogs.names_of(component), f"{frame.name}_{component}".lower()}
    return names


def has_coordinates(table: Table) -> bool:
    """Whether a table's names or UCDs promise positions. It need have no rows."""
    return sum(split_name(name)[0] in all_names() for name in table.colnames) >= 2
