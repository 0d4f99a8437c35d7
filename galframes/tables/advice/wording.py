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
from ..meaning.table_meaning import Meaning

_MOST_LISTED = 8
_IN_WORDS = {
    "distance": "a distance",
    "parallax": "a parallax",
    "distmod": "a distance modulus",
    "radial_velocity": "a heliocentric velocity",
    "v_lsrk": "a radio V_LSR",
}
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


def columns(fields: Iterable[Field], singular: str = "", plural: str = "") -> str:
    """One column or several, as the subject of a verb that has these two forms."""
    fields = list(fields)
    if len(fields) == 1:
        return f"column {fields[0].name!r} {singular}".rstrip()
    return f"columns {listed(fields, 'and')} {plural}".rstrip()


def not_plain(field: Field) -> str:
    if field.holder != "SkyCoord":
        return f"column {field.name!r} must hold one real number in each row"
    spread = f"table.update(table[{field.name!r}].icrs.to_table())"
    if in_command():
        spread = f"in Python, read the file with Table.read, run {spread} and write the table"
    return f"column {field.name!r} is a SkyCoord. Give each component its own column ({spread})."


def together(*arguments: str) -> str:
    return (" " if in_command() else ", ").join(arguments)


def naming(role: str, name: object = "NAME") -> str:
    """What the user types to name a column, or with None to say that there is no such column."""
    return argument("columns", {role: name})


def with_units(fields: Iterable[Field], unit: str = "UNIT") -> str:
    """What the user types to give columns a unit."""
    if in_command():
        return argument("unit", {field.name: unit for field in fields})
    return "; ".join(_GIVING_A_UNIT[f.holder].format(name=f.name, unit=unit) for f in fields)


def naming_each(roles: Iterable[str], name: object = "NAME") -> str:
    return argument("columns", dict.fromkeys(roles, name))


def offer(meaning: Meaning, place: int, candidates: Mapping[Field, Role]) -> str:
    """What could give a component and how to use it, with every way if there is any doubt."""
    shown = [role.name for role in candidates.values()]
    shown += [meaning.role(place).name] if place in meaning.components else []
    roles = [role for role in meaning.roles_for(place) if role.name not in shown]
    if not candidates:
        return f"name its column as {_every_way(meaning, roles)}"
    advice = f"column {listed(candidates, 'or')} could give it; {how_to_name(candidates)}"
    roles = [role for role in roles if any(field.could_be_in(role.unit) for field in candidates)]
    if roles and not _is_sure(candidates):
        advice += f", or else as {_every_way(meaning, roles)}"
    return advice


def how_to_name(candidates: Mapping[Field, Role]) -> str:
    """Advice that names one of the candidates, in the role that it seems to have."""
    roles, ways = dict.fromkeys(candidates.values()), []
    for role in roles:
        fields = [field for field in candidates if candidates[field] == role]
        way = naming(role.name, fields[0].name if _is_sure(candidates) else "NAME")
        lacks_unit = not all(field.unit_like(role.unit) for field in fields)
        is_length = role.unit.is_equivalent(u.pc)
        if lacks_unit and is_length:
            way = together(way, argument("length_unit", "UNIT"))
        way = f"({way}) for {listed(fields, 'or')}" if len(roles) > 1 else f"({way})"
        if lacks_unit and not is_length and not _is_sure(candidates):
            way += f", if in {role.unit}"
        ways.append(way)
    return f"name {'one' if len(candidates) > 1 else 'it'} {', or '.join(ways)}"


def _is_sure(candidates: Mapping[Field, Role]) -> bool:
    return len(candidates) == 1 and is_beyond_doubt(*next(iter(candidates.items())))


def _every_way(meaning: Meaning, roles: Iterable[Role]) -> str:
    ways = []
    for role in roles:
        words, way = _IN_WORDS.get(role.name, role.name), naming(role.name)
        if not role.unit.is_equivalent(u.pc) or meaning.request.length_unit:
            ways.append(f"{words} in {role.unit} ({way})")
        else:
            ways.append(f"{words} ({together(way, argument('length_unit', 'UNIT'))})")
    return ", or as ".join(ways)
