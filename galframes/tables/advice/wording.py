"""The phrases that several messages share.

An argument is spelt out in full only if the column can be nothing else. Otherwise it has NAME or
UNIT in it, for the user to fill in.
"""

from collections.abc import Iterable, Mapping

import astropy.units as u

from ...messages import argument, in_command
from ..header.field import Field
from ..meaning.candidates import is_beyond_doubt
from ..meaning.roles import Role

_MOST_LISTED = 8
_GIVING_A_UNIT = {
    "Column": "table[{name!r}].unit = {unit!r}",
    "Quantity": "table[{name!r}] = table[{name!r}].value * u.Unit({unit!r})",
    "Series": "table.attrs.setdefault('units', {{}})[{name!r}] = {unit!r}",
}


def listed(fields: Iterable[Field], conjunction: str) -> str:
    names = [repr(field.name) for field in fields]
    if len(names) > _MOST_LISTED:
        names[_MOST_LISTED:] = ["others"]
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} {conjunction} {names[-1]}"


def together(*arguments: str) -> str:
    return (" " if in_command() else ", ").join(arguments)


def naming(role: str, name: object = "NAME") -> str:
    """What the user types to name a column, or with None to say that there is no such column."""
    return argument("columns", {role: name})


def with_unit(field: Field, unit: str = "UNIT") -> str:
    """What the user types to give a column a unit."""
    if in_command():
        return argument("unit", {field.name: unit})
    return _GIVING_A_UNIT[field.holder].format(name=field.name, unit=unit)


def offer(candidates: Mapping[Field, Role], role: Role) -> str:
    """The part of a message that says what could give a component, and how to use it."""
    could = f"column {listed(candidates, 'or')} could give it; " if candidates else ""
    return could + how_to_name(candidates, role)


def how_to_name(candidates: Mapping[Field, Role], role: Role) -> str:
    """Advice that names one of the candidates, or some other column for ``role``."""
    ways = []
    for each in dict.fromkeys(candidates.values() or [role]):
        fields = [field for field in candidates if candidates[field] == each]
        is_sure = len(candidates) == 1 and is_beyond_doubt(fields[0], each)
        way = naming(each.name, fields[0].name if is_sure else "NAME")
        unit = ""
        if not all(field.unit_like(each.unit) for field in fields):
            if each.unit.is_equivalent(u.pc):
                way = together(way, argument("length_unit", "UNIT"))
            elif not is_sure:
                unit = f", if in {each.unit}"
        are_mixed = len({*candidates.values()}) > 1
        ways.append(f"({way}) for {listed(fields, 'or')}{unit}" if are_mixed else f"({way}){unit}")
    return f"name {'one' if len(candidates) > 1 else 'it'} {', or '.join(ways)}"
