"""Read the numbers of one column, and count the cells that cannot be used."""

from collections.abc import Sequence

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from ...core.maps import Array
from ..header.table_types import Rows
from ..meaning.roles import Use
from . import placeholders
from .counts import Counts, Fault
from .parsing import numbers_of


def read_column(use: Use, table: Rows, counts: Counts, partners: Sequence[Use] = ()) -> Array:
    """The numbers in the unit of their role, with NaN where a cell is blank, bad or a placeholder.

    The ``partners`` are the other components of the same vector.
    """
    seen = counts.columns[use]
    values, is_sexagesimal = numbers_of(use, table, counts)
    _blank_placeholders(values, use, table, counts, partners)
    seen.sexagesimal += int(is_sexagesimal.sum())
    if use.sexagesimal not in (None, use.unit):  # a bare ra, which is in hours only if sexagesimal
        seen.decimal.add(counts.rows + np.flatnonzero(~is_sexagesimal & (abs(values) <= 360)))
    if use.role.ending == "minus":  # catalogs write the error below a value with either sign
        values = abs(values)
    values = _in_unit_of_role(values, use)
    if use.role.kind in placeholders.LIMITS:
        low, high, problem = placeholders.LIMITS[use.role.kind]
        reject(values, (values < low) | (values > high), use, counts, problem)
    if use.unit == use.sexagesimal == u.hourangle:
        reject(values, values > 360, use, counts, "beyond 24 hours", Fault.BEYOND_24_HOURS)
    if use.role.kind == "longitude":
        seen.beyond_a_turn.add(counts.rows + np.flatnonzero(abs(values) > 360.001))  # not rounding
    seen.include(values)
    return values


def reject(
    values: Array,
    is_bad: NDArray[np.bool_],
    use: Use,
    counts: Counts,
    problem: str,
    fault: Fault = Fault.INVALID,
) -> None:
    """Count the bad values and make them NaN. In ``problem``, {} stands for the first."""
    rows = np.flatnonzero(is_bad)
    if len(rows):
        counts.columns[use].bad[fault].add(counts.rows + rows, problem.format(values[rows[0]]))
        values[rows] = np.nan


def _in_unit_of_role(values: Array, use: Use) -> Array:
    with np.errstate(over="ignore"):
        return values if use.unit == use.role.unit else use.unit.to(use.role.unit, values)


def _blank_placeholders(
    values: Array, use: Use, table: Rows, counts: Counts, partners: Sequence[Use]
) -> None:
    declared = [value for value in use.missing if isinstance(value, float)]
    for number in declared:
        values[placeholders.equal(values, number)] = np.nan
    if np.isnan(declared).any():  # the user has said that there are no others
        return
    seen, kind = counts.columns[use], use.role.kind
    for number, rows in list(placeholders.suspects(values, kind)):
        converted = float(_in_unit_of_role(np.array([number]), use)[0])
        if placeholders.is_impossible(converted, kind):
            missing = rows
        elif not placeholders.is_notorious(number, kind):
            missing = rows[:0]
        elif partners:  # a particle can be at x = -9999 pc, but hardly at y = -9999 pc as well
            others = [numbers_of(other, table, Counts())[0][rows] for other in partners]
            missing = rows[placeholders.equal(np.array(others), number).any(axis=0)]
        else:
            missing = rows
        values[missing] = np.nan
        seen.taken_as_missing += {number: len(missing)}
        seen.suspects += {number: len(rows) - len(missing)}
