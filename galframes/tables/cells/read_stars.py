"""Read the stars in some rows, as they were measured."""

import astropy.units as u
import numpy as np
from astropy.constants import c as light
from astropy.coordinates import ICRS, LSRK

from ...core.charts import CARTESIAN
from ...core.indices import DISTANCE, LON, PM_LON, POSITION, RADIAL_VELOCITY, VELOCITY
from ...core.maps import Array
from ...frames.heliocentric import HGP
from ...graph.routes import map_between
from ..header import catalogs
from ..header.table_types import Rows, as_strings, cells_of
from ..meaning.roles import BOUNDS, Use
from ..meaning.table_meaning import Meaning, has_unasked_parallax
from .counts import Counts, Fault
from .measured import Errors, Measured, Quantities, along_the_sky
from .read_column import read_column, reject


def read_stars(meaning: Meaning, table: Rows, counts: Counts) -> Measured:
    """The stars in the rows that follow those counted so far, with their errors if wanted."""
    values = _values(meaning, table, counts)
    sizes = {i: _error_sizes(meaning, i, values, table, counts) for i in meaning.errors}
    if has_unasked_parallax(meaning.reads) and DISTANCE in sizes:
        counts.noisy_parallaxes += int((values[:, DISTANCE] < sum(sizes[DISTANCE])).sum())
    errors = _errors(meaning, sizes, table, counts) if meaning.request.wants_errors else None
    if meaning.cone_offset:
        read_column(meaning.cone_offset, table, counts)
    counts.rows += len(table)
    return Measured(values, errors)


def quantities_of(meaning: Meaning) -> Quantities:
    """What the table has in the place of its frame's components."""
    reads, lsrk, pole = meaning.reads, None, None
    if RADIAL_VELOCITY in reads and reads[RADIAL_VELOCITY].role.name == "v_lsrk":
        lsrk = map_between(LSRK(), meaning.frame).boost
    if PM_LON in reads and reads[PM_LON].role.is_only_if_named:
        other_sky = HGP() if meaning.role(LON).name == "ra" else ICRS()
        pole = map_between(other_sky, meaning.frame).axes[..., -1]
    kind = reads[DISTANCE].role.kind if DISTANCE in reads else "distance"
    return Quantities(kind, _parsec(meaning), lsrk, pole)


def _parsec(meaning: Meaning) -> float:
    return u.pc.to(meaning.request.length_unit or u.pc)


def _values(meaning: Meaning, table: Rows, counts: Counts) -> Array:
    """The (rows, 3 or 6) measured values. With no column for it, the distance is 1."""
    values = np.full((len(table), meaning.size), np.nan, order="F")
    for place, use in meaning.reads.items():
        values[:, place] = read_column(use, table, counts, _partners(meaning, place))
    if DISTANCE not in meaning.reads:
        values[:, DISTANCE] = 1
    elif meaning.has_hyg_distances:
        _mend_hyg(values, meaning)
    return values


def _partners(meaning: Meaning, place: int) -> list[Use]:
    if meaning.is_polar:
        return []
    vector = POSITION if place in POSITION else VELOCITY
    return [use for i, use in meaning.reads.items() if i in vector and i != place]


def _mend_hyg(values: Array, meaning: Meaning) -> None:
    """HYG has one distance that means "unknown", and one for the Sun."""
    unknown = catalogs.HYG_UNKNOWN_PC * _parsec(meaning)
    if meaning.chart == CARTESIAN:  # its vectors were computed from that distance, and rounded
        values[np.linalg.norm(values[:, :3], axis=1) >= 0.9999 * unknown] = np.nan
    else:
        distance = values[:, DISTANCE]
        distance[distance >= unknown] = np.nan
        distance[abs(distance) < catalogs.HYG_SUN_PC * _parsec(meaning)] = 0


def _error_sizes(
    meaning: Meaning, place: int, values: Array, table: Rows, counts: Counts
) -> tuple[Array, Array]:
    """How far below and above a component its errors reach."""
    value, kind = values[:, place], meaning.role(place).kind
    sizes = []
    for use in meaning.errors[place]:
        size = read_column(use, table, counts)
        if use.role.ending in BOUNDS:
            size = value - size if use.role.ending == "lower" else size - value
            if kind == "longitude":
                size = np.where(size < -180, size + 360, size)
            reject(size, size < 0, use, counts, "the bound is on the wrong side", Fault.WRONG_SIDE)
        elif use.role.unit == u.dex and kind != "log_distance":
            size = size * np.log(10) * abs(value)
        elif use.role.unit != u.dex and kind == "log_distance":
            size = size / (np.log(10) * 10**value)
        else:
            size = size / along_the_sky(values, meaning.chart, place)
        sizes.append(size)
    return sizes[0], sizes[-1]


def _errors(
    meaning: Meaning, sizes: dict[int, tuple[Array, Array]], table: Rows, counts: Counts
) -> Errors:
    minus, plus = both = np.full((2, len(table), meaning.size), np.nan)
    both[..., meaning.exact] = 0
    for place, (below, above) in sizes.items():
        minus[:, place], plus[:, place] = below, above
    if field := meaning.velocity_type:
        is_redshift = as_strings(cells_of(table[field.name])[0]) == "z"
        unit = meaning.errors[RADIAL_VELOCITY][0].unit
        both[:, is_redshift, RADIAL_VELOCITY] *= light.to_value(unit)
    correlations = np.tile(np.eye(meaning.size), (len(table), 1, 1))
    for (i, j), (use,) in meaning.correlations.items():
        correlations[:, i, j] = correlations[:, j, i] = read_column(use, table, counts)
    return Errors(minus, plus, correlations)
