"""Checks of the table's frame, its equatorial system and its earlier results."""

from collections.abc import Iterable, Iterator
from math import atan2, degrees

from astropy.coordinates import BaseCoordinateFrame, Galactocentric

from ...core.charts import CARTESIAN
from ...core.indices import LAT, LON
from ...frames.heliocentric import HCA
from ...graph import lookup
from ...graph.components import chart_of
from ...graph.routes import FRAMES, map_between
from ...messages import argument, in_command
from ...solar.registry import SolarLike
from ...solar.which_sun import fill_in
from ..header import catalogs
from ..header.earlier_results import added_since, without_solar_motion
from ..meaning.roles import NAMED
from ..meaning.table_meaning import Meaning
from ..meaning.which_frame import position_of
from ..meaning.which_system import declared_frame, system_of
from ..meaning.which_units import is_hyg
from .wording import columns, naming_each, together


def no_coordinates(meaning: Meaning) -> Iterator[str]:
    if meaning.source.fits:
        return
    positions = dict.fromkeys(tuple(position_of(kind())) for kind in FRAMES.values())
    skies = [("ra", "dec"), ("l", "b")]
    others = ", ".join(f"({', '.join(names)})" for names in positions if names not in skies)
    spread = "" if in_command() else " A column of SkyCoord must first be spread by its to_table()."
    yield (
        f"found no coordinates; {meaning.header.listing()}. Name them as equatorial "
        f"({naming_each(skies[0])}) or as Galactic ({naming_each(skies[1])}), or state their frame "
        f"({argument('source', 'FRAME')}) and name them as one of {others}.{spread}"
    )


def unstated_frame(meaning: Meaning) -> Iterator[str]:
    if meaning.source.fits and not meaning.source.is_known:
        names = position_of(meaning.frame)
        lines = frames_with(names, meaning.request.solar)
        yield (
            f"columns {', '.join(names)} do not say which frame they are in. State it "
            f"({argument('source', 'FRAME')}) as one of these:{lines}"
        )


def frames_with(position: Iterable[str], solar: SolarLike | None = None) -> str:
    """A line for each frame with these components, which gives its origin, its axes and its Sun."""
    lines = []
    for name in sorted([*FRAMES, "galactocentric"]):
        frame = fill_in(lookup.find(name), solar=solar)
        if position_of(frame) == list(position):
            lines.append(f"\n    {name.removeprefix('sim_')}: {_summary(frame)}{_its_sun(frame)}")
    return "".join(lines)


def _summary(frame: BaseCoordinateFrame) -> str:
    if type(frame) is Galactocentric:
        return "astropy's Galactocentric coordinates, right-handed, with the Sun at -x."
    return (type(frame).__doc__ or "").strip().partition("\n")[0].replace("`", "")


def _its_sun(frame: BaseCoordinateFrame) -> str:
    for attribute in ("object_coord", "galaxy_position"):
        if attribute in frame.frame_attributes:
            return f" The Sun's place follows from {argument(attribute)}."
    if chart_of(frame) != CARTESIAN or frame.shape:
        return ""
    from_hca = map_between(HCA(), frame)
    sun, (x, y, z) = from_hca.shift.round(3) + 0.0, from_hca.axes
    place = f"({', '.join(f'{number:g}' for number in sun)}) kpc" if sun.any() else "the origin"
    if z[2] < 0.99:  # its axes are not the Galaxy's
        return f" The Sun is at {place}."
    x_to, y_to = (round(degrees(atan2(axis[1], axis[0]))) % 360 for axis in (x, y))
    return f" The Sun is at {place}; x points to l = {x_to}, y to l = {y_to} and z north."


def hyg_with_other_axes(meaning: Meaning) -> Iterator[str]:
    has_other_axes = meaning.chart == CARTESIAN and meaning.frame.name != "hec"
    is_named = "x" in meaning.request.named
    if has_other_axes and not is_named and is_hyg(meaning.header, meaning.source):
        yield (
            f"HYG's x, y, z are equatorial, so they are not in {type(meaning.frame).__name__}. "
            f"Leave out {argument('source')}, or make it hec."
        )


def columns_in_different_systems(meaning: Meaning) -> Iterator[str]:
    equatorial = ("ra", "dec", "pm_ra_cosdec", "pm_dec")
    fields = [use.field for use in meaning.components.values() if use.role.name in equatorial]
    odd = [field for field in fields if system_of(field) not in (None, meaning.system)]
    if meaning.system and odd:
        yield (
            f"{columns(odd, 'is', 'are')} declared in {system_of(odd[0])}, but all are read in "
            f"{meaning.system}, like the ra. Choose columns that agree, with {argument('columns')}"
        )


def unknown_system(meaning: Meaning) -> Iterator[str]:
    if meaning.system and meaning.system.frame() is None and meaning.request.source is None:
        yield (
            f"the table declares the system {meaning.system}, but its ra and dec are read as ICRS. "
            f"State their frame ({argument('source', 'FRAME')})."
        )


def doubtful_system(meaning: Meaning) -> Iterator[str]:
    """A FITS keyword that is not followed, unless the columns themselves settle the matter."""
    if meaning.system is None or meaning.request.source is not None:
        return
    if any(system_of(meaning.components[place].field) for place in (LON, LAT)):
        return
    for key, system in meaning.header.doubtful.items():
        if system != meaning.system:
            doubt = "may be a date instead" if key == "EPOCH" else "fits no column of ra or dec"
            yield (
                f"the keyword {key} would mean {system}, but it {doubt}, so ra and dec are read as "
                f"{meaning.system}. State their frame ({argument('source', 'FRAME')}), such as "
                "icrs, or fk4noeterms for B1950."
            )
            return


def note_on_the_system(meaning: Meaning) -> Iterator[str]:
    """This is no warning. Only the command's reports say it."""
    system = meaning.system
    if system is None or system.name not in ("FK4", "FK5"):
        return
    if declared_frame(system, meaning.request.source) is None:
        yield f"the table declares {system}, which {argument('source')} overrules"
    elif system.name == "FK4":
        yield f"the table declares {system}; its E-terms, up to 0.34 arcsec, are left out"
    else:
        yield f"the table declares {system}"


def stacked_source(meaning: Meaning) -> Iterator[str]:
    if meaning.source.stacked == meaning.frame.name:
        yield _stacked(meaning)


def stacked_result_passed_over(meaning: Meaning) -> Iterator[str]:
    if meaning.source.stacked not in (None, meaning.frame.name):
        yield f"{_stacked(meaning)} That is what is done here."


def _stacked(meaning: Meaning) -> str:
    name = str(meaning.source.stacked)
    return (
        f"the {name}_* columns were stacked from tables with different Suns or attributes "
        f"({' and '.join(meaning.header.mixed[name])}). Convert each table before stacking, or "
        f"start from the catalog's own columns ({argument('source', 'icrs')})."
    )


def moved_rows_of_the_source(meaning: Meaning) -> Iterator[str]:
    recorded = meaning.source.unmatched.get(meaning.frame.name)
    if recorded and not recorded.is_unmoved:
        yield _unmatched(meaning.frame.name, recorded.unmatched, "")


def unmatched_rows(meaning: Meaning) -> Iterator[str]:
    for name, recorded in meaning.source.unmatched.items():
        if recorded.is_unmoved:
            yield _unmatched(name, recorded.unmatched, ", so their order is taken to be unchanged")
        elif name != meaning.frame.name:
            yield _unmatched(name, recorded.unmatched, "")


def _unmatched(name: str, attributes: tuple[str, ...], outcome: str) -> str:
    return (
        f"the {name}_* columns were made with a value of {', '.join(attributes)} for each row, but "
        f"the rows cannot be matched to those values{outcome}. Give a frame that holds "
        f"the values, or start from other columns, with {argument('source')}"
    )


def velocities_without_solar_motion(meaning: Meaning) -> Iterator[str]:
    at_rest = without_solar_motion(meaning.header)
    used = [use.field for use in meaning.components.values() if use.field in at_rest]
    if used or (at_rest and LON not in meaning.components):
        yield (
            f"the Sun's motion was removed from {columns(used or at_rest)}, so no conversion can "
            "start there. Use the catalog's own columns."
        )


def unrecorded_sun(meaning: Meaning) -> Iterator[str]:
    is_unstated = meaning.source.prefix and meaning.request.source is None
    if is_unstated and not meaning.source.stacked and meaning.frame.is_frame_attr_default("z_sun"):
        yield (
            f"the table does not record which Sun its {meaning.source.prefix}* columns have, so "
            f"{lookup.describe(meaning.frame)} is assumed. State it with {argument('solar')}"
        )


def newer_measurements(meaning: Meaning) -> Iterator[str]:
    prefix, source = meaning.source.prefix, argument("source", meaning.frame.name)
    if not prefix or _keeps_the_whole_result(meaning):
        return
    used = [use.field for use in meaning.components.values()]
    places = {role.name: role.place for role in meaning.roles} if meaning.is_polar else {}
    newer = {
        field: role
        for field, role in added_since(meaning.header, meaning.frame).items()
        if field not in used and not (role in places and meaning.is_named(places[role]))
    }
    if not newer:
        return
    use_them = f"give {argument('source')} and {argument('columns')}"
    if all(role in places for role in newer.values()) and len({*newer.values()}) == len(newer):
        named = argument("columns", {role: field.name for field, role in newer.items()})
        use_them = f"add {together(source, named)}"
    kept = [meaning.roles[places.get(role, LON)].name for role in newer.values()]
    keep = together(source, argument("columns", {name: prefix + name for name in kept}))
    yield (
        f"{columns(newer)} came after the {prefix}* columns, which are used instead. To use the "
        f"newer measurements, {use_them}, or keep the earlier result ({keep})."
    )


def _keeps_the_whole_result(meaning: Meaning) -> bool:
    """Whether the user has chosen an earlier result, and mixes no other column with it."""
    request, uses = meaning.request, meaning.components.values()
    if not all(use.field.key.startswith(meaning.source.prefix) for use in uses):
        return False
    if any(use.role.name == "parallax" for use in uses):  # no result has one
        return False
    is_named = any(use.reason == NAMED for use in uses)
    return is_named or (request.source is not None and not meaning.is_polar)


def way_back_to_the_catalog(meaning: Meaning) -> str:
    """Advice, if an earlier result is being read where the catalog's own columns remain."""
    has_own = all(meaning.header.matching(catalogs.names_of(key)) for key in ("ra", "dec"))
    if meaning.source.prefix and has_own and meaning.frame.name != "icrs":
        return f"start from the catalog's own columns ({argument('source', 'icrs')})"
    return ""
