"""Checks of the units that columns have, or are assumed to have."""

from collections.abc import Iterable, Iterator
from math import pi

import astropy.units as u

from ...core.charts import CARTESIAN
from ...core.indices import LAT, LON, VELOCITY
from ...graph.routes import is_heliocentric
from ...messages import argument
from ..cells.counts import Counts
from ..meaning.roles import Use
from ..meaning.table_meaning import Meaning
from .wording import columns, not_plain, with_units

#: The ranges of angles in radians, rounded outwards.
_RADIANS: dict[str, list[tuple[float, float]]] = {
    "longitude": [(0, 6.3), (-3.15, 3.15)],
    "latitude": [(-1.58, 1.58)],
    "colatitude": [(0, 3.15)],
}


def lengths_without_a_unit(meaning: Meaning) -> Iterator[str]:
    guessed = [use for use in meaning.reads.values() if use.is_unit_guessed]
    if bare := [use.field for use in guessed if use.role.name != "ra"]:
        yield (
            f"there is no unit for {columns(bare)}. Give the unit of length, such as pc or kpc "
            f"({argument('length_unit', 'UNIT')})."
        )


def unreadable_columns(meaning: Meaning) -> Iterator[str]:
    errors = [use for uses in meaning.unusable_errors.values() for use in uses]
    refused = [use for use in errors if meaning.is_refused(use)]
    yield from _why_unreadable([*meaning.reads.values(), *refused])


def unreadable_columns_that_are_left_out(meaning: Meaning) -> Iterator[str]:
    errors = [use for uses in meaning.unusable_errors.values() for use in uses]
    left_out = [use for use in errors if not meaning.is_refused(use)]
    uses = left_out if meaning.request.wants_errors else []
    # A component that is not read now will be read, if the user takes up an offer.
    unread = [use for place, use in meaning.components.items() if place not in meaning.reads]
    absent = [place for place in range(6) if meaning.lacks_column(place)]
    if not all(use.is_readable for use in unread) and any(map(meaning.candidates, absent)):
        uses += unread
    yield from _why_unreadable(uses)


def _why_unreadable(uses: Iterable[Use]) -> Iterator[str]:
    alike: dict[tuple[str, u.UnitBase], list[Use]] = {}
    for use in uses:
        if not use.field.is_plain:
            yield not_plain(use.field)
        elif not use.is_readable:
            alike.setdefault((str(use.unit), use.role.unit), []).append(use)
    for (label, wanted), group in alike.items():
        unit, fields = group[0].unit, [use.field for use in group]
        if isinstance(unit, u.UnrecognizedUnit):
            problem = f"in {label!r}, a unit that is not understood"
        else:
            problem = f"in {label}, but {group[0].role.name} needs a unit like {wanted}"
        lacks_year = unit in (u.mas, u.arcsec) and wanted.is_equivalent(u.mas / u.yr)
        right = f"{unit}/yr" if lacks_year else "UNIT"
        yield (
            f"{columns(fields, 'is', 'are')} {problem}. If the label is wrong, correct it "
            f"({with_units(fields, right)})."
        )


def hours_on_weak_signs_of_hyg(meaning: Meaning) -> Iterator[str]:
    ra = meaning.components.get(LON)
    if ra and ra.role.name == "ra" and ra.is_unit_guessed:
        yield (
            f"column {ra.name!r} is read as hours, since the table has some of HYG's columns. "
            f"Give it its unit, hourangle or deg ({with_units([ra.field])})."
        )


def angles_that_look_like_radians(meaning: Meaning, counts: Counts) -> Iterator[str]:
    """Whether the angles keep to the range of radians, and fill too much of it to be a small field.

    A round field that keeps within pi / 2 degrees of the equator is at most pi degrees wide.
    """
    angles = {use.role.kind: use for use in meaning.reads.values() if use.role.unit == u.deg}
    if "longitude" not in angles or meaning.source.prefix:
        return
    for kind, use in angles.items():
        seen = counts.columns[use]
        is_within = any(low <= seen.low and seen.high <= high for low, high in _RADIANS[kind])
        if not (is_within and _is_bare(use) and use.unit == u.deg) or seen.sexagesimal:
            return
    longitudes = counts.columns[angles["longitude"]]
    if longitudes.filled < 3 or longitudes.low % 1 == longitudes.high % 1 == 0:  # whole degrees
        return
    least = pi if meaning.is_polar else 6  # about the centre, nearby stars span a few degrees
    if longitudes.high - longitudes.low > least:
        fields = [use.field for use in angles.values()]
        yield (
            f"{columns(fields, 'is', 'are')} read as degrees, but the values have the range of "
            f"radians. Give the unit, rad or deg ({with_units(fields)})."
        )


def ra_that_looks_like_hours(meaning: Meaning, counts: Counts) -> Iterator[str]:
    ra, dec = meaning.reads[LON], meaning.reads[LAT]
    if ra.role.name != "ra" or not _is_bare(ra) or ra.unit != u.deg:
        return
    ras, decs = counts.columns[ra], counts.columns[dec]
    if ras.filled >= 20 and 12 < ras.high <= 24 and decs.high - decs.low > 90:
        yield (
            f"column {ra.name!r} is read as degrees, but it stays below 24 from pole to pole, as "
            f"hours do. Give it its unit, hourangle or deg ({with_units([ra.field])})."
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
            "the velocities are read as km/s, but they all stay below 0.01. Give the columns their "
            f"unit, which in HYG is pc/yr ({with_units(use.field for use in uses)})."
        )


def _is_bare(use: Use) -> bool:
    return not use.field.unit_like(use.role.unit)
