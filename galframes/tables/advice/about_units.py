"""Checks of the units that columns have, or are assumed to have."""

from collections.abc import Iterator

import astropy.units as u

from ...core.charts import CARTESIAN
from ...core.indices import LAT, LON, VELOCITY
from ...graph.routes import is_heliocentric
from ...messages import argument
from ..cells.counts import Counts
from ..meaning.roles import Use
from ..meaning.table_meaning import Meaning
from .wording import listed, together, with_unit


def lengths_without_a_unit(meaning: Meaning) -> Iterator[str]:
    guessed = [use for use in meaning.reads.values() if use.is_unit_guessed]
    if bare := [use.field for use in guessed if use.role.name != "ra"]:
        yield (
            f"there is no unit for column {listed(bare, 'and')}; give it, such as pc or kpc "
            f"({argument('length_unit', 'UNIT')})"
        )


def unreadable_columns(meaning: Meaning) -> Iterator[str]:
    for use in meaning.reads.values():
        if not use.is_readable:
            yield why_unreadable(use)


def unreadable_columns_that_may_be_needed(meaning: Meaning) -> Iterator[str]:
    """A column that is not read now will be, if the user takes up an offer."""
    absent = [place for place in range(6) if not (meaning.has(place) or meaning.is_named(place))]
    for place, use in meaning.components.items():
        is_unread = place not in meaning.reads
        if is_unread and not use.is_readable and any(map(meaning.candidates, absent)):
            yield why_unreadable(use)


def why_unreadable(use: Use) -> str:
    name, unit, wanted = use.name, use.unit, use.role.unit
    if not use.field.is_plain:
        return f"column {name!r} must hold one real number in each row"
    if isinstance(unit, u.UnrecognizedUnit):
        problem = f"column {name!r}: the unit {str(unit)!r} is not understood"
    else:
        problem = f"column {name!r} is in {unit}, but {use.role.name} needs a unit like {wanted}"
    lacks_year = unit in (u.mas, u.arcsec) and wanted.is_equivalent(u.mas / u.yr)
    right = f"{unit}/yr" if lacks_year else "UNIT"
    return f"{problem}; if the label is wrong, correct it ({with_unit(use.field, right)})"


def hours_on_weak_signs_of_hyg(meaning: Meaning) -> Iterator[str]:
    ra = meaning.components.get(LON)
    if ra and ra.role.name == "ra" and ra.is_unit_guessed:
        yield (
            f"column {ra.name!r} is read as hours, since the table has some of HYG's columns; "
            f"give it its unit, hourangle or deg ({with_unit(ra.field)})"
        )


def ra_that_looks_like_hours(meaning: Meaning, counts: Counts) -> Iterator[str]:
    ra, dec = meaning.reads[LON], meaning.reads[LAT]
    if ra.role.name != "ra" or not _is_bare(ra) or ra.unit != u.deg:
        return
    ras, decs = counts.columns[ra], counts.columns[dec]
    if ras.filled >= 20 and 12 < ras.high <= 24 and decs.high - decs.low > 90:
        yield (
            f"column {ra.name!r} is read as degrees but stays below 24 from pole to pole, as "
            f"hours do; give it its unit, hourangle or deg ({with_unit(ra.field)})"
        )


def velocities_that_look_like_hygs(meaning: Meaning, counts: Counts) -> Iterator[str]:
    if meaning.chart != CARTESIAN or meaning.source.prefix or meaning.has_hyg_distances:
        return
    uses = [use for place, use in meaning.reads.items() if place in VELOCITY]
    if not uses or not all(map(_is_bare, uses)):
        return
    fastest = max(max(counts.columns[use].high, -counts.columns[use].low) for use in uses)
    if 0 < fastest < 0.01 and is_heliocentric(meaning.frame):
        yield (
            "the velocities are read as km/s but stay below 0.01; give the columns their unit, "
            f"which for HYG's is pc/yr ({together(*(with_unit(use.field) for use in uses))})"
        )


def _is_bare(use: Use) -> bool:
    return not use.field.unit_like(use.role.unit)
