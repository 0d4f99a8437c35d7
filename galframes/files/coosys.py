"""Tie the coordinate systems that a file declares to its columns, or warn that none fits."""

import re
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from astropy.table import Column, Table

from ..messages import argument, warn
from ..tables.header.systems import System

#: The attributes of a VOTable's COOSYS. Other formats' declarations are put in the same words.
CooSys: TypeAlias = Mapping[str, str | None]
#: Those attributes in a column's metadata, as the Gaia archive and TOPCAT name them.
KEYS = {"system": "CoosysSystem", "equinox": "CoosysEquinox", "epoch": "CoosysEpoch"}
#: The names and UCDs that show which columns a system other than ra and dec is meant for.
_OTHER_SKIES = {
    "gal": r"^(_?glon|l |lii)|pos.gal",
    "ecl": r"^_?(elon|ecl)|pos.ec",
    "sup": r"^_?sg|pos.su",
}


def declare(column: Column, coosys: CooSys) -> None:
    column.meta.update({key: coosys[name] for name, key in KEYS.items() if coosys.get(name)})


def of_system(system: System) -> CooSys:
    """The declaration of FK4 or FK5 at an equinox."""
    return {"system": f"eq_{system.name}", "equinox": system.date}


def of_column(column: Column) -> CooSys:
    return {name: column.meta[key] for name, key in KEYS.items() if column.meta.get(key)}


def equatorial(coosys: CooSys) -> System | None:
    """The system of ra and dec that is declared, or None if the declaration is of another kind."""
    system = System.declared(coosys.get("system"), coosys.get("equinox"))
    return system if system and system.frame() is not None else None


def declare_for_all(table: Table, declared: Sequence[CooSys], where: str) -> None:
    """Apply what a file declares for no column in particular, if it can mean only one thing."""
    systems = {equatorial(coosys) for coosys in declared} - {None}
    stated = {_own_system(column) for column in table.itercols()} - {None}
    is_tied = any(equatorial(of_column(column)) for column in table.itercols())
    if len(systems) == 1 and stated <= systems and not is_tied:
        coosys = next(filter(equatorial, declared))
        for column in table.itercols():
            if "pos" in column.meta.get("ucd", "pos").lower() and not of_column(column):
                declare(column, coosys)
        stated = systems
    if untied := [coosys for coosys in declared if not _is_accounted_for(coosys, table, stated)]:
        names = (f"{c.get('system', '')} {c.get('equinox', '')}".strip() for c in untied)
        warn_of_untied(where, " and ".join(dict.fromkeys(names)))


def warn_of_untied(where: str, declaration: str) -> None:
    warn(
        f"{where} declares {declaration}, which cannot be tied to any column and is not used; "
        f"if it applies to the positions, state their frame with {argument('source')}"
    )


def is_ra_or_dec(column: Column) -> bool:
    return bool(re.match(r"(?i)_?(ra|de)", column.name)) or "pos.eq" in column.meta.get("ucd", "")


def _own_system(column: Column) -> System | None:
    """The system that a column states, or that the name or description of an ra or dec does."""
    if of_column(column):
        return equatorial(of_column(column))
    if is_ra_or_dec(column):
        return System.of_name(column.name) or System.of_description(column.description or "")
    return None


def _is_accounted_for(coosys: CooSys, table: Table, stated: set[System | None]) -> bool:
    if system := equatorial(coosys):
        return system in stated or system.name == "ICRS"  # which is assumed anyway
    if not (name := coosys.get("system")):
        return True  # it gives only an epoch
    pattern = _OTHER_SKIES.get(name[:3].lower())
    labels = (f"{column.name} {column.meta.get('ucd')}".lower() for column in table.itercols())
    return pattern is not None and any(re.search(pattern, label) for label in labels)
