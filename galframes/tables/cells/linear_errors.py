"""The errors and the correlations of the converted stars, to first order."""

import numpy as np
from numpy.typing import NDArray

from ...core.charts import SKY, Chart
from ...core.indices import DIRECTION, DISTANCE
from ...core.maps import Array
from ..meaning.outputs import Outputs
from ..meaning.table_meaning import Meaning
from .counts import Counts
from .measured import Measured, along_the_sky

#: Above this fractional error in the parallax, that of the distance is far from Gaussian.
POOR_PARALLAX = 0.2


def count_poor_parallaxes(meaning: Meaning, measured: Measured, counts: Counts) -> None:
    if measured.errors and meaning.role(DISTANCE).name == "parallax":
        parallax = measured.values[:, DISTANCE]
        sigma = (measured.errors.minus + measured.errors.plus)[:, DISTANCE] / 2
        counts.poor_parallaxes += ((parallax > 0) & (sigma > POOR_PARALLAX * parallax)).sum()


def error_columns(
    meaning: Meaning, outputs: Outputs, stars: Array, covariance: Array, counts: Counts
) -> dict[str, Array]:
    """The new columns for the ``covariance`` matrices of the converted ``stars``."""
    chart = outputs.conversion.target
    if chart == SKY:
        is_unknown = _has_no_error_of_direction(meaning, stars, covariance, counts)
        covariance[is_unknown, :DISTANCE] = covariance[is_unknown, :, :DISTANCE] = np.nan
    return {name: _entry(covariance, stars, chart, *ij) for ij, name in outputs.errors.items()}


def _has_no_error_of_direction(
    meaning: Meaning, stars: Array, covariance: Array, counts: Counts
) -> NDArray[np.bool_]:
    if meaning.exact:  # the error is then unknown, and not zero
        return np.ones(len(stars), bool)
    if meaning.chart == SKY:
        return np.zeros(len(stars), bool)
    # Rounding leaves 1e-16 of the variance along the line of sight in every direction.
    across = np.minimum(*(_entry(covariance, stars, SKY, i, i) for i in DIRECTION))
    along = _entry(covariance, stars, SKY, DISTANCE, DISTANCE)
    is_lost = np.radians(across) * stars[:, DISTANCE] < 1e-6 * along
    counts.lost_directions += is_lost.sum()
    return is_lost


def _entry(covariance: Array, stars: Array, chart: Chart, i: int, j: int) -> Array:
    """The error of component i as a table has it, or its correlation with component j."""
    with np.errstate(all="ignore"):
        if i == j:
            return np.sqrt(covariance[:, i, i]) * along_the_sky(stars, chart, i)
        scale = np.sqrt(covariance[:, i, i] * covariance[:, j, j])
        return np.clip(np.where(scale == 0, 0, covariance[:, i, j] / scale), -1, 1)
