"""Checks of which column gives which component."""

from collections.abc import Iterator, Mapping, Sequence

from ...core.indices import DIRECTION, DISTANCE, LON, PM_LAT, PM_LON, RADIAL_VELOCITY
from ...graph.routes import is_seen_from_the_sun
from ...messages import argument
from ..header import catalogs
from ..header.field import Field
from ..header.names_and_units import has_ucd
from ..meaning.candidates import contradicts, is_said_to_be_lsr, is_something_else
from ..meaning.roles import BY_UCD, NAMED, OTHER_AXES, Role, Use, role_in
from ..meaning.table_meaning import Meaning, has_unasked_parallax
from .wording import how_to_name, listed, naming, offer


def rival_columns(meaning: Meaning) -> Iterator[str]:
    for uses in meaning.rivals.values():
        if uses[0].reason == NAMED:
            roles = " or for the ".join(use.role.name for use in uses)
            yield f"name a column for the {roles}, not for both"
        else:
            role, rivals = uses[0].role, {use.field: use.role for use in uses}
            yield (
                f"the {role.name} could be column {listed(rivals, 'or')}; "
                f"{how_to_name(rivals, role)}"
            )


def incomplete_position(meaning: Meaning) -> Iterator[str]:
    yield from _no_column_for(meaning, meaning.position)


def incomplete_motion(meaning: Meaning) -> Iterator[str]:
    if any(map(meaning.has, meaning.motion)):
        yield from _no_column_for(meaning, meaning.motion)


def _no_column_for(meaning: Meaning, needed: Sequence[int]) -> Iterator[str]:
    absent = {place: meaning.candidates(place) for place in needed if not meaning.has(place)}
    where = f" in {type(meaning.frame).__name__}" if meaning.source.is_known else ""
    if any(absent.values()):
        for place, candidates in absent.items():
            role = meaning.roles[place]
            yield f"found no column for {role.name}{where}; {offer(candidates, role)}"
    elif absent and meaning.source.is_known:
        names = [meaning.roles[place].name for place in absent]
        yield (
            f"found no column for {', '.join(names)}{where}; name each "
            f"({argument('columns', dict.fromkeys(names, 'NAME'))}); {meaning.header.listing()}"
        )


def no_distance(meaning: Meaning) -> Iterator[str]:
    if meaning.lacks_distance:
        yield (
            f"converting to {type(meaning.request.target).__name__} needs a distance, and no "
            "distance or parallax column was found; "
            f"{offer(meaning.candidates(DISTANCE), meaning.roles[DISTANCE])}"
        )


def unused_distance_or_radial_velocity(meaning: Meaning) -> Iterator[str]:
    places = [RADIAL_VELOCITY] if meaning.lacks_distance else [DISTANCE, RADIAL_VELOCITY]
    for place in places if meaning.is_polar else []:
        if meaning.has(place) or meaning.is_named(place):
            continue
        if candidates := meaning.candidates(place):
            role = meaning.roles[place]
            yield (
                f"no {role.name.replace('_', ' ')} is used, but {offer(candidates, role)}, "
                f"or say that there is none ({naming(role.name, None)})"
            )


def unused_motions(meaning: Meaning) -> Iterator[str]:
    fields = motion_candidates(meaning)
    own = [meaning.roles[place].name for place in meaning.motion]
    other = OTHER_AXES.get(meaning.roles[LON].name, ())
    or_none = f"or say that there are none ({argument('columns', dict.fromkeys(own))})"
    along_other_axes = {
        role: [f for f in fields if f.key in catalogs.names_of(role) or has_ucd(f.ucd, role)]
        for role in other
    }
    if other and all(len(found) == 1 for found in along_other_axes.values()):
        pair = [found[0] for found in along_other_axes.values()]
        names = {role: found[0].name for role, found in along_other_axes.items()}
        yield (
            f"the proper motions {listed(pair, 'and')} lie along other axes than the "
            f"positions; use them ({argument('columns', names)}), {or_none}"
        )
    elif fields:
        what = "proper motions" if meaning.is_polar else "velocities"
        ways = [f"({argument('columns', dict.fromkeys(r, 'NAME'))})" for r in (own, other) if r]
        how = "by their axes, the first with its cosine" if other else "in the frame's sense"
        yield (
            f"no {what} are used, but columns {listed(fields, 'and')} could be them; "
            f"name them {how} {' or '.join(ways)}, {or_none}"
        )


def motion_candidates(meaning: Meaning) -> list[Field]:
    """If no motion is used: the columns that could give it, provided that there are enough."""
    if any(meaning.has(place) or meaning.is_named(place) for place in meaning.motion):
        return []
    fields = dict.fromkeys(f for place in meaning.motion for f in meaning.candidates(place))
    return list(fields) if len(fields) >= len(meaning.motion) else []


def distance_beside_the_parallax(meaning: Meaning) -> Iterator[str]:
    others = other_distances(meaning)
    if others and not is_only_the_cone_offset(meaning, others):  # then the numbers decide
        yield beside_the_parallax(meaning, others)


def other_distances(meaning: Meaning) -> dict[Field, Role]:
    """The columns that could give the distance, in place of a parallax that was not asked for."""
    if not has_unasked_parallax(meaning.components):
        return {}
    return {
        field: role
        for field, role in meaning.candidates(DISTANCE).items()
        if role.name != "parallax" and not field.key.startswith(catalogs.GAIA_DISTANCES)
    }


def is_only_the_cone_offset(meaning: Meaning, others: Mapping[Field, Role]) -> bool:
    return meaning.cone_offset is not None and list(others) == [meaning.cone_offset.field]


def beside_the_parallax(meaning: Meaning, others: Mapping[Field, Role]) -> str:
    name = meaning.components[DISTANCE].name
    return (
        f"the distance is taken from the parallax {name!r}, but "
        f"{offer(others, meaning.roles[DISTANCE])}, or keep the parallax "
        f"({naming('parallax', name)})"
    )


def error_of_an_unused_role(meaning: Meaning) -> Iterator[str]:
    roles = {role.name: role for role in meaning.roles}
    for key, field in meaning.request.named.items():
        role = roles[role_in(key)]
        is_used = meaning.has(role.place) and meaning.role(role.place).name == role.name
        if field and key != role.name and not (is_used or role.place in meaning.rivals):
            yield f"a column is named for {key}, but none is used for the {role.name}"


def motions_along_two_skies(meaning: Meaning) -> Iterator[str]:
    if PM_LON in meaning.components and PM_LAT in meaning.components:
        first, second = meaning.role(PM_LON), meaning.role(PM_LAT)
        if first.is_only_if_named != second.is_only_if_named:
            yield (
                f"{first.name} and {second.name} lie along the axes of different skies; name both "
                f"of one pair with {argument('columns')}"
            )


def heliocentric_role_in_another_frame(meaning: Meaning) -> Iterator[str]:
    names = ["v_lsrk", *OTHER_AXES.get(meaning.roles[LON].name, ())]
    for use in meaning.components.values():
        if use.role.name in names and not is_seen_from_the_sun(meaning.frame):
            frame = type(meaning.frame).__name__
            yield f"{use.role.name} goes with a heliocentric frame, not with {frame}"


def velocity_that_is_not_heliocentric(meaning: Meaning) -> Iterator[str]:
    use = meaning.components.get(RADIAL_VELOCITY)
    if use and not meaning.source.prefix and _seems_not_heliocentric(use):
        yield (
            f"column {use.name!r} is taken as heliocentric, against its name or description; "
            f"name a radio V_LSR as such ({naming('v_lsrk')})"
        )


def _seems_not_heliocentric(use: Use) -> bool:
    if use.role.name != "radial_velocity":
        return False
    if use.reason == NAMED:  # the user has seen its description
        return "lsr" in use.field.key or "gsr" in use.field.key
    return is_said_to_be_lsr(use.field) or has_ucd(use.field.ucd, "v_lsrk")


def name_against_ucd(meaning: Meaning) -> Iterator[str]:
    for place, use in meaning.components.items():
        is_unasked = use.reason != NAMED and not meaning.source.prefix
        has_ucds = place not in DIRECTION and use.role.name in catalogs.UCDS
        if is_unasked and has_ucds and _labels_disagree(use) and not _seems_not_heliocentric(use):
            yield (
                f"column {use.name!r} is used as the {use.role.name} {use.reason}, but its name "
                f"and its UCD, {';'.join(use.field.ucd)}, disagree; name the column that you "
                f"mean ({naming(use.role.name)})"
            )


def _labels_disagree(use: Use) -> bool:
    if use.reason == BY_UCD:
        return is_something_else(use.field)
    if has_ucd(use.field.ucd, use.role.name):
        return False
    return contradicts(use.field) or any(has_ucd(use.field.ucd, role) for role in catalogs.UCDS)
