"""Carry covariances through a conversion, to first order."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import blocks
from .blocks import Columns
from .charts import Chart
from .conversion import BadStar, Conversion, on_unit_sphere
from .maps import Array, Index, PhaseMap

BLOCK = 4_000  # stars
_SLACK = 1e-5  # on correlations, which catalogs give in single precision

#: On the sky, which results (rows) depend on which inputs, after a turn and after a boost too.
_TURNED, _BOOSTED = (
    np.array([[mark == "x" for mark in row] for row in rows.split()])
    for rows in (
        "xx.... xx.... ..x... xx.xx. xx.xx. .....x",
        "xx.... xx.... ..x... xxxxx. xxxxx. xx...x",
    )
)


def propagate(
    conversion: Conversion,
    nudges: Sequence[PhaseMap],
    columns: Columns,
    covariance: Array,
    out: Array,
) -> None:
    """Write ``J C J^T`` to ``out``, with NaN for what depends on an unknown value or error.

    Each nudge is the change of the conversion's map for a 1-sigma change of one of its
    parameters, and adds the variance that this causes.
    """
    size, shape = len(columns), columns[0].shape
    entries = np.moveaxis(covariance, (-2, -1), (0, 1))

    def work(run: Sequence[Index]) -> None:
        stars = min(BLOCK, math.prod(shape))
        memory, room = blocks.scratch(size * stars), blocks.scratch(size * size * stars)
        for index in run:
            values = blocks.load(columns, index, memory)
            conversion.check(values, index)
            given = blocks.load(entries, (slice(None), *index), room)
            _check(given, index)
            here = conversion.at(shape, index)
            changes, result = _derivatives(here, [n.at(shape, index) for n in nudges], values)
            _sandwich(changes, given, np.isnan(result), out[index])

    blocks.share(work, shape, BLOCK, None)


def _check(covariance: Array, index: Index) -> None:
    """Raise `BadStar` unless each (k, k, ...) matrix could be a covariance, NaNs apart."""

    def refuse(bad: NDArray[np.bool_], problem: str, value: Array, component: int) -> None:
        if bad.any():
            raise BadStar(problem.format(value[bad][0]), blocks.first(bad, index), component)

    size = len(covariance)
    variance = covariance[range(size), range(size)]
    for i, row in enumerate(variance):
        refuse(row < 0, f"the covariance has the negative variance {{}} at [{i}, {i}]", row, i)
    sigma = np.sqrt(variance)
    for i in range(size):
        for j in range(i):
            lower, upper, limit = covariance[i, j], covariance[j, i], sigma[i] * sigma[j]
            rho = upper / limit
            problem = f"the covariance has the correlation {{:.6g}} at [{j}, {i}], beyond +/-1"
            refuse(abs(rho) > 1 + _SLACK, problem, rho, i)
            problem = f"the covariance is not symmetric: [{i}, {j}] is {{}}, and [{j}, {i}] is not"
            refuse(abs(lower - upper) > _SLACK * limit, problem, lower, i)


def _derivatives(
    conversion: Conversion, nudges: Sequence[PhaseMap], values: Array
) -> tuple[Array, Array]:
    """The result, and its derivatives ``[i, j]`` by each input and then by each nudge."""
    source, kpc, size = conversion.source, conversion.kpc, len(values)
    result = np.asarray(conversion.block(values.copy()))
    at_result = result
    on_sky = conversion.is_on_sky and not nudges
    boosted = size == 6 and conversion.map.boost.any()
    if on_sky:
        values = _with_stand_ins(values) if boosted else on_unit_sphere(values)
        at_result = np.asarray(conversion.block(values.copy()))

    changes = source.jacobian(values, kpc)
    if not conversion.map.is_identity:
        changes = conversion.map.apply(changes, offset=False)
    if nudges:
        state = np.asarray(source.to_cartesian(values, kpc))
        moved = [nudge.apply(state)[:, None] for nudge in nudges]
        changes = np.concatenate([changes, *moved], axis=1)
    changes = conversion.target.respell(changes, at_result, kpc)

    # Where theory says 0 or 1, say so exactly: rounding would pass on the NaNs of missing data.
    if conversion.is_copy:
        changes[:, :size] = Chart().jacobian(values, kpc)
    elif on_sky:
        changes[~(_BOOSTED if boosted else _TURNED)[:size, :size]] = 0
        changes[range(2, size, 3), range(2, size, 3)] = 1
    return changes, result


def _with_stand_ins(values: Array) -> Array:
    """Fill the gaps in distance and velocity. The results that need them are blanked later."""
    values[2] = np.where(values[2] > 0, values[2], 1)
    values[3:] = np.nan_to_num(values[3:])
    return values


def _sandwich(changes: Array, covariance: Array, unknown: Any, out: Array) -> None:
    size = len(covariance)
    # matmul is fast on small matrices only if each is contiguous, and not as a transposed view.
    left, right = _stars_first(changes), _stars_first(changes.swapaxes(0, 1))
    middle = _stars_first(covariance)
    gaps = np.isnan(middle)
    has_gaps = gaps.any()
    if has_gaps:
        middle[gaps] = 0
    np.matmul(left[..., :size] @ middle, right[..., :size, :], out=out)
    if len(changes[0]) > size:
        out += left[..., size:] @ right[..., size:, :]
    _tidy(out, np.einsum("...ik,...ik,...kk->...i", left[..., :size], left[..., :size], middle))
    if has_gaps:
        out[abs(left[..., :size]) @ gaps.astype(float) @ abs(right[..., :size, :]) > 0] = np.nan
    if unknown.any():
        unknown = np.moveaxis(unknown, 0, -1)
        out[unknown[..., None] | unknown[..., None, :]] = np.nan


def _tidy(out: Array, terms: Array) -> None:
    """Keep rounding from making a matrix that `_check` would refuse.

    It can where a variance is what is left of much larger ``terms``, as for the direction of a
    star whose only error is in its distance.
    """
    variance = np.einsum("...ii->...i", out)
    fragile = abs(variance) < 1e-9 * terms
    if fragile.any():
        variance[fragile] = np.maximum(variance[fragile], 0)
        stars = fragile.any(axis=-1)
        matrices, sigma = out[stars], np.sqrt(variance[stars])
        limit = sigma[..., None] * sigma[..., None, :]
        out[stars] = np.clip((matrices + matrices.swapaxes(-1, -2)) / 2, -limit, limit)


def _stars_first(matrices: Array) -> Array:
    return np.moveaxis(matrices, (0, 1), (-2, -1)).copy()
