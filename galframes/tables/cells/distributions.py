"""Describe the measurements of some stars to a `Sampler`."""

from dataclasses import replace

import numpy as np

from ...arrays.sampling import Distributions
from ...core.draws import SIGMAS_TO_PERCENTILE
from ...core.indices import DISTANCE
from ...core.maps import Array
from ..meaning.table_meaning import Meaning
from .measured import Measured, Quantities, to_components


def distributions(meaning: Meaning, measured: Measured, quantities: Quantities) -> Distributions:
    """One error is a standard deviation, but two reach to the 16th and 84th percentiles."""
    errors = measured.errors
    assert errors is not None
    sigmas = np.ones(meaning.size)
    sigmas[[i for i, uses in meaning.errors.items() if len(uses) == 2]] = SIGMAS_TO_PERCENTILE
    minus, plus = errors.minus / sigmas, errors.plus / sigmas
    if DISTANCE not in meaning.reads:  # directions are at a distance of 1
        minus[:, DISTANCE] = plus[:, DISTANCE] = 0

    def components(draws: Array, rows: slice) -> Array:
        lsrk, pole = _of_rows(quantities.lsrk, rows), _of_rows(quantities.pole, rows)
        return to_components(draws, replace(quantities, lsrk=lsrk, pole=pole))

    return Distributions(measured.values, minus, plus, errors.correlations, components)


def _of_rows(vector: Array | None, rows: slice) -> Array | None:
    """One vector serves all stars. Of a vector for each star, take those that go with the draws."""
    return vector[rows, None] if vector is not None and vector.size > 3 else vector
