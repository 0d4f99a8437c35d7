"""Checks of the table's frame, its equatorial system and its earlier results."""

from collections.abc import Iterable, Iterator
from math import atan2, degrees

from astropy.coordinates import BaseCoordinateFrame, Galactocentric

from ...core.charts import CARTESIAN
from ...core.indices import DIRECTION, LAT, LON
from ...frames.heliocentric import HCA
from ...graph import lookup
from ...graph.components import chart_of
from ...graph.routes import FRAMES, map_between
from ...messages import argument, in_command
from ...solar.registry import SolarLike
from ...solar.which_sun import fill_in
from ..header import catalogs
from ..header.earlier_results import added_since, without_solar_motion
from ..header.systems import System
from ..meaning.roles import NAMED
from ..meaning.table_meaning import Meaning
from ..meaning.which_frame import position_of
from ..meaning.which_system import declared_frame, system_of
from ..meaning.which_units import is_hyg
from .wording import columns, not_plain, together

#: The sky that each longitude lies on.
_SKIES = {"ra": "EQUATORIAL", "l": "GALACTIC"}


def no_coordinates(meaning: Meaning) -> Iterator[str]:
    if meaning.source.fits:
        return
    if coords := [field for field in meaning.header.fields if field.holder == "SkyCoord"]:
        yield not_plain(coords[0])
        return
    positions = dict.fromkeys(tuple(position_of(kind())) for kind in FRAMES.values())
    others = ", ".join(f"({', '.join(names)})" for names in positions if names[0] not in _SKIES)
    yield (
        f"found no coordinates; {meaning.header.listing()}. {_naming_a_sky('NAME', 'NAME')}, or "
        f"state their frame ({argument('source', 'FRAME')}) and name them as one of {others}."
    )


def unstated_frame(meaning: Meaning) -> Iterator[str]:
    if meaning.source.is_known or not meaning.source.fits:
        return
    names = position_of(meaning.frame)
    problem, ways = "do not say which frame they are in", "State it"
    if meaning.is_polar:
        pair = (getattr(meaning.components.get(place), "name", "NAME") for place in DIRECTION)
        ways = f"{_naming_a_sky(*pair)} if they are seen from the Sun, or else state their frame"
        if skies := _declared_skies(meaning):
            problem = f"are declared as {skies[0]}, but that does not say where the observer is"
    yield (
        f"columns {', '.join(names)} {problem}. {ways} ({argument('source', 'FRAME')}) as one of "
        f"these:{frames_with(names, meaning.request.solar)}"
    )


def _naming_a_sky(lon: object, lat: object) -> str:
    return (
        f"Name them as equatorial ({argument('columns', {'ra': lon, 'dec': lat})}) or as "
        f"Galactic ({argument('columns', {'l': lon, 'b': lat})})"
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


def contradicted_system(meaning: Meaning) -> Iterator[str]:
    """A declared system that galframes does not have, or a sky that is not that of the columns."""
    own = _SKIES.get(meaning.roles[LON].name)
    if own is None or meaning.request.source is not None:
        return
    declared = [sky for sky in _declared_skies(meaning) if sky != own]
    if meaning.system and meaning.system.frame() is None:
        declared = [str(meaning.system)]
    if declared:
        yield (
            f"the table declares the system {declared[0]}, but its "
            f"{' and '.join(position_of(meaning.frame))} are read as "
            f"{type(meaning.frame).__name__}. State their frame ({argument('source', 'FRAME')})."
        )


def _declared_skies(meaning: Meaning) -> list[str]:
    fields = [use.field for place, use in meaning.components.items() if place in DIRECTION]
    return [sky for field in fields for sky in field.skies]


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
                f"{meaning.system}. State their frame, as {system} ({_stating(system, meaning)}) "
                f"or as {meaning.system} ({_stating(meaning.system, meaning)})."
            )
            return


def _stating(system: System, meaning: Meaning) -> str:
    """What the user types to say that the columns are in a system."""
    frame = system.frame()
    if frame is None or system.equinox is None:
        return argument("source", "FRAME" if frame is None else frame.name)
    if not in_command():
        return f"source={type(frame).__name__}(equinox={system.date!r})"
    flags = [argument("source", frame.name), argument("equinox", system.date)]
    if hasattr(meaning.request.target, "equinox"):  # the flag would go to the target
        return f"first convert with {together(*flags, argument('target', 'icrs'))}"
    return together(*flags)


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
    places = {role.name: role.place for role in meaning.roles}
    later = added_since(meaning.header, meaning.frame)
    # Each is a column, a role that it could have, and the name by which the advice calls it.
    newer = [(field, role, field.name) for field, role in later.items() if role]
    if meaning.is_polar or meaning.request.named:  # or else any length or velocity would count
        unknown = [field for field, role in later.items() if not role]
        offers = (pair for i in range(6) for pair in meaning.candidates(i, unknown).items())
        newer += [(field, role.name, "NAME") for field, role in offers]
    used = [use.field for use in meaning.components.values()]
    settled = [role for role, place in places.items() if meaning.is_named(place)]
    newer = [(f, role, name) for f, role, name in newer if f not in used and role not in settled]
    if not newer:
        return
    names = {role: name for _, role, name in newer}
    use_them = f"give {argument('source')} and {argument('columns')}"
    if all(role in places and names[role] == name for _, role, name in newer):
        use_them = f"add {together(source, argument('columns', names))}"
    kept = [meaning.roles[places.get(role, LON)].name for role in names]
    keep = together(source, argument("columns", {name: prefix + name for name in kept}))
    yield (
        f"{columns(dict.fromkeys(field for field, *_ in newer))} came after the {prefix}* columns, "
        f"which are used instead. To use the newer measurements, {use_them}, or keep the earlier "
        f"result ({keep})."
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
