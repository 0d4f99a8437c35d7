"""Checks of the table's frame, its equatorial system and its earlier results."""

from collections.abc import Iterator

from astropy.coordinates import BaseCoordinateFrame

from ...core.charts import CARTESIAN
from ...core.indices import LON
from ...graph import lookup
from ...messages import argument, in_command
from ..header import catalogs
from ..header.earlier_results import added_since, without_solar_motion
from ..meaning.table_meaning import Meaning
from ..meaning.which_frame import position_of
from ..meaning.which_system import declared_frame, system_of
from ..meaning.which_units import is_hyg
from .wording import listed, naming, together


def no_coordinates(meaning: Meaning) -> Iterator[str]:
    if not (meaning.source.is_known or meaning.source.choices):
        spread = "" if in_command() else ", or spread a SkyCoord with its to_table()"
        yield (
            "found no coordinates (ra and dec, l and b, or x, y and z); name them "
            f"({argument('columns', {'ra': 'NAME', 'dec': 'NAME'})}){spread}; "
            f"{meaning.header.listing()}"
        )


def unstated_frame(meaning: Meaning) -> Iterator[str]:
    if choices := meaning.source.choices:
        lines = "".join(f"\n    {f.name.removeprefix('sim_')}: {_summary(f)}" for f in choices)
        yield (
            f"columns {', '.join(position_of(choices[0]))} do not say which frame they are in; "
            f"state it ({argument('source', 'FRAME')}), as one of:{lines}"
        )


def _summary(frame: BaseCoordinateFrame) -> str:
    """The first line of a frame's docstring, which gives its origin and axes."""
    return (type(frame).__doc__ or "").strip().partition("\n")[0].replace("`", "")


def hyg_with_other_axes(meaning: Meaning) -> Iterator[str]:
    has_other_axes = meaning.chart == CARTESIAN and meaning.frame.name != "hec"
    is_named = "x" in meaning.request.named
    if has_other_axes and not is_named and is_hyg(meaning.header, meaning.source):
        yield (
            f"HYG's x, y, z are equatorial, not {type(meaning.frame).__name__}; leave out "
            f"{argument('source')}, or make it hec"
        )


def columns_in_different_systems(meaning: Meaning) -> Iterator[str]:
    for use in meaning.components.values() if meaning.system else []:
        is_equatorial = use.role.name in ("ra", "dec", "pm_ra_cosdec", "pm_dec")
        if is_equatorial and system_of(use.field) not in (None, meaning.system):
            yield (
                f"column {use.name!r} is declared in {system_of(use.field)}, but is read in "
                f"{meaning.system} with the ra; choose columns that agree with "
                f"{argument('columns')}"
            )


def unknown_system(meaning: Meaning) -> Iterator[str]:
    if meaning.system and meaning.system.frame() is None and meaning.request.source is None:
        yield (
            f"the table declares the system {meaning.system}, but its ra and dec are read as ICRS; "
            f"state their frame with {argument('source')}"
        )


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
        yield f"{_stacked(meaning)}, as is done here"


def _stacked(meaning: Meaning) -> str:
    name = str(meaning.source.stacked)
    return (
        f"the {name}_* columns were stacked from tables with different Suns or attributes "
        f"({' and '.join(meaning.header.mixed[name])}); convert each before stacking, or start "
        f"from the catalog's own columns ({argument('source', 'icrs')})"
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
        f"the rows cannot be matched to those by their numbers{outcome}; give a frame that holds "
        f"the values, or start from other columns, with {argument('source')}"
    )


def velocities_without_solar_motion(meaning: Meaning) -> Iterator[str]:
    at_rest = without_solar_motion(meaning.header)
    used = [use.field for use in meaning.components.values() if use.field in at_rest]
    if used or (at_rest and LON not in meaning.components):
        yield (
            f"the Sun's motion was removed from column {listed(used or at_rest, 'and')}, so no "
            "conversion can start there; use the catalog's own columns"
        )


def unrecorded_sun(meaning: Meaning) -> Iterator[str]:
    is_unstated = meaning.source.prefix and meaning.request.source is None
    if is_unstated and not meaning.source.stacked and meaning.frame.is_frame_attr_default("z_sun"):
        yield (
            f"the table does not record which Sun its {meaning.source.prefix}* columns have, so "
            f"{lookup.describe(meaning.frame)} is assumed; state it with {argument('solar')}"
        )


def newer_measurements(meaning: Meaning) -> Iterator[str]:
    prefix, request = meaning.source.prefix, meaning.request
    # Stating a frame without a distance, or naming any column, shows that they were seen.
    takes_parallax = any(role.name == "parallax" for role in meaning.roles)
    is_chosen = request.named or (request.source is not None and not takes_parallax)
    if prefix and not is_chosen and (newer := added_since(meaning.header, meaning.frame)):
        first = meaning.role(LON).name
        kept = together(argument("source", meaning.frame.name), naming(first, prefix + first))
        yield (
            f"column {listed(newer, 'and')} came after the {prefix}* columns, and is passed over "
            f"for them; to use it, give {argument('source')} and {argument('columns')}, or else "
            f"keep to those columns ({kept})"
        )


def way_back_to_the_catalog(meaning: Meaning) -> str:
    """Advice, if an earlier result is being read where the catalog's own columns remain."""
    has_own = all(meaning.header.matching(catalogs.names_of(key)) for key in ("ra", "dec"))
    if meaning.source.prefix and has_own and meaning.frame.name != "icrs":
        return f"start from the catalog's own columns ({argument('source', 'icrs')})"
    return ""
