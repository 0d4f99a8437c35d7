"""Carry covariances through a conversion, to first order."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from . import blocks
from .blocks import Columns
from .conversion import BadStar, Conversion
from .jacobian import BLOCK, derivatives
from .maps import Array, Index, PhaseMap

_SLACK = 1e-5  # on correlations, which catalogs give in single precision


def propagate(
    conversion: Conversion,
    map_derivatives: Sequence[PhaseMap],
    columns: Columns,
    covariance: Array,
    out: Array,
) -> None:
    """Write ``J C J^T`` to ``out``, with NaN for what depends on an unknown value or error.

    Each of ``map_derivatives`` is the change of the conversion's map for a 1-sigma change of one
    of its parameters, and adds the variance that this causes.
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
            here = [derivative.at(shape, index) for derivative in map_derivatives]
            jacobian, result = derivatives(conversion.at(shape, index), values, here)
            _multiply(jacobian, given, np.isnan(result), out[index])

    blocks.in_threads(work, shape, BLOCK, None)


def _check(covariance: Array, index: Index) -> None:
    """Raise `BadStar` unless each (k, k, ...) matrix could be a covariance, NaNs apart."""

    def refuse(bad: NDArray[np.bool_], problem: str, value: Array, component: int) -> None:
        if bad.any():
            raise BadStar(problem.format(value[bad][0]), blocks.first_true(bad, index), component)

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


def _multiply(jacobian: Array, covariance: Array, unknown: NDArray[np.bool_], out: Array) -> None:
    size = len(covariance)
    # matmul is fast on small matrices only if each is contiguous, and not as a transposed view.
    left, right = _stars_first(jacobian), _stars_first(jacobian.swapaxes(0, 1))
    middle = _stars_first(covariance)
    is_missing = ~np.isfinite(middle)  # an infinite error is one that is not known
    has_missing = is_missing.any()
    if has_missing:
        middle[is_missing] = 0
    np.matmul(left[..., :size] @ middle, right[..., :size, :], out=out)
    if len(jacobian[0]) > size:  # the map's own parameters have unit variance
        out += left[..., size:] @ right[..., size:, :]
    _keep_valid(
        out, np.einsum("...ik,...ik,...kk->...i", left[..., :size], left[..., :size], middle)
    )
    if has_missing:
        spoiled = abs(left[..., :size]) @ is_missing.astype(float) @ abs(right[..., :size, :])
        out[spoiled > 0] = np.nan
    if unknown.any():
        unknown = np.moveaxis(unknown, 0, -1)
        out[unknown[..., None] | unknown[..., None, :]] = np.nan


def _keep_valid(out: Array, terms: Array) -> None:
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
