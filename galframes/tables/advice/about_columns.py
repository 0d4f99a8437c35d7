"""Checks of which column gives which component."""

from collections.abc import Iterator, Mapping, Sequence

from ...core.indices import DIRECTION, DISTANCE, LAT, LON, PM_LAT, PM_LON, RADIAL_VELOCITY
from ...graph.routes import is_seen_from_the_sun
from ...messages import argument
from ..header import catalogs
from ..header.field import Field
from ..header.names_and_units import has_ucd
from ..meaning.candidates import contradicts, is_beyond_doubt, is_said_to_be_lsr, is_something_else
from ..meaning.roles import BY_UCD, NAMED, OTHER_AXES, Role, Use, role_in
from ..meaning.table_meaning import Meaning
from .wording import columns, how_to_name, listed, naming, naming_each, offer


def rival_columns(meaning: Meaning) -> Iterator[str]:
    for uses in meaning.rivals.values():
        if uses[0].reason == NAMED:
            roles = " or for the ".join(use.role.name for use in uses)
            yield f"name a column for the {roles}, not for both"
        else:
            role, rivals = uses[0].role.name, {use.field: use.role for use in uses}
            yield f"the {role} could be column {listed(rivals, 'or')}; {how_to_name(rivals)}"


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
            name = meaning.roles[place].name
            advice = offer(meaning, place, candidates)
            if place == LON and _may_be_the_other_sky(meaning, candidates):
                other = ("l", "b") if name == "ra" else ("ra", "dec")
                advice += f", or name both angles as {' and '.join(other)} ({naming_each(other)})"
            yield f"found no column for {name}{where}; {advice}"
    elif absent and meaning.source.is_known:
        names = [meaning.roles[place].name for place in absent]
        yield (
            f"found no column for {', '.join(names)}{where}; {meaning.header.listing()}. Name the "
            f"right ones ({naming_each(names)})."
        )


def _may_be_the_other_sky(meaning: Meaning, candidates: Mapping[Field, Role]) -> bool:
    is_open = meaning.request.source is None and meaning.roles[LON].name in OTHER_AXES
    is_sure = meaning.has(LAT) or any(is_beyond_doubt(*pair) for pair in candidates.items())
    return is_open and not is_sure


def no_distance(meaning: Meaning) -> Iterator[str]:
    if meaning.lacks_distance:
        yield (
            f"converting to {type(meaning.request.target).__name__} needs a distance, and none "
            f"was found; {offer(meaning, DISTANCE, meaning.candidates(DISTANCE))}"
        )


def unused_distance_or_radial_velocity(meaning: Meaning) -> Iterator[str]:
    places = [RADIAL_VELOCITY] if meaning.lacks_distance else [DISTANCE, RADIAL_VELOCITY]
    for place in places if meaning.is_polar else []:
        if meaning.lacks_column(place) and (candidates := meaning.candidates(place)):
            name = meaning.roles[place].name
            yield (
                f"no {name.replace('_', ' ')} is used, but {offer(meaning, place, candidates)}, "
                f"or say that there is none ({naming(name, None)})"
            )


def unused_motions(meaning: Meaning) -> Iterator[str]:
    if not (fields := _motion_candidates(meaning)):
        return
    own = [meaning.roles[place].name for place in meaning.motion]
    other = OTHER_AXES.get(meaning.roles[LON].name, ())
    or_none = f"or say that there are none ({naming_each(own, None)})"
    along_other_axes = {
        role: [f for f in fields if f.key in catalogs.names_of(role) or has_ucd(f.ucd, role)]
        for role in other
    }
    if not other:
        what = "proper motions" if meaning.is_polar else "velocities"
        yield (
            f"no {what} are used, but {columns(fields)} could be them. Name them if they have the "
            f"frame's directions and signs ({naming_each(own)}), {or_none}."
        )
    elif all(len(found) == 1 for found in along_other_axes.values()):
        pair = [found[0] for found in along_other_axes.values()]
        names = {role: found[0].name for role, found in along_other_axes.items()}
        yield (
            f"the proper motions {listed(pair, 'and')} lie along other axes than the positions, "
            f"and are not used. Name them ({argument('columns', names)}), {or_none}."
        )
    else:
        yield (
            f"no proper motions are used, but {columns(fields)} could be them. If the first "
            f"includes the cosine of the latitude, name them by their axes ({naming_each(own)}) "
            f"or ({naming_each(other)}), {or_none}."
        )


def _motion_candidates(meaning: Meaning) -> list[Field]:
    """If no motion is used: the columns that could give it, provided that there are enough."""
    if not all(map(meaning.lacks_column, meaning.motion)):
        return []
    fields = dict.fromkeys(f for place in meaning.motion for f in meaning.candidates(place))
    return list(fields) if len(fields) >= len(meaning.motion) else []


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
                f"{first.name} and {second.name} lie along the axes of different skies. Name both "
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
            f"column {use.name!r} is taken as heliocentric, though its name or description says "
            f"otherwise. If it is a radio V_LSR, name it as such ({naming('v_lsrk')})."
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
                f"and its UCD, {';'.join(use.field.ucd)}, disagree. Name the column that you "
                f"mean ({naming(use.role.name)})."
            )


def _labels_disagree(use: Use) -> bool:
    if use.reason == BY_UCD:
        return is_something_else(use.field)
    if has_ucd(use.field.ucd, use.role.name):
        return False
    return contradicts(use.field) or any(has_ucd(use.field.ucd, role) for role in catalogs.UCDS)
