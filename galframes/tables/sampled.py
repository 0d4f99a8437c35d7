"""Give a table's measurements to a `Sampler`, and say what became of the draws."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays.sampling import MOST_LOST, Distributions, Drawn
from ..core.draws import SIGMAS_TO_PERCENTILE
from ..core.indices import DISTANCE
from ..core.maps import Array
from .counts import Counts
from .error_columns import ONE
from .measured import Errors, to_components
from .star_errors import ErrorReader
from .stars import StarReader


def distributions(
    values: Array, errors: Errors, stars: StarReader, reader: ErrorReader
) -> Distributions:
    """One error is a standard deviation, but two reach to the 16th and 84th percentiles."""
    sigmas = np.ones(values.shape[1])
    sigmas[[i for i, (form, _) in reader.columns.items() if form != ONE]] = SIGMAS_TO_PERCENTILE
    minus, plus = errors.minus / sigmas, errors.plus / sigmas
    if DISTANCE not in stars.columns:  # directions are at a distance of 1
        minus[:, DISTANCE] = plus[:, DISTANCE] = 0

    def components(draws: Array, rows: slice) -> Array:
        vectors = {"lsrk": stars.quantities.lsrk, "pole": stars.quantities.pole}
        of_rows = {k: v[rows, None] for k, v in vectors.items() if v is not None and v.size > 3}
        return to_components(draws, replace(stars.quantities, **of_rows))  # type: ignore[arg-type]

    return Distributions(values, minus, plus, errors.correlations, components)


def count(drawn: Drawn, counts: Counts) -> None:
    counts.lost_draws += int(drawn.lost_draws.sum())
    counts.impossible_correlations += int(drawn.impossible.sum())


def about_lost_draws(stars: StarReader, counts: Counts) -> Iterator[str]:
    if counts.lost_draws:
        cure = "their errors are too large for a Gaussian in the distance"
        if stars.quantities.distance == "parallax":
            cure = "the cure is a catalog of distances, such as Bailer-Jones's"
        yield (
            f"{counts.lost_draws} of {counts.rows} stars lose over {MOST_LOST:.0%} of their draws, "
            f"which have no positive distance and are gaps, so the rest are biased; {cure}"
        )


def about_correlations(counts: Counts) -> Iterator[str]:
    if counts.impossible_correlations:
        yield (
            f"{counts.impossible_correlations} of {counts.rows} stars have correlations that no "
            "errors could have, since their matrix is far from positive definite; their draws "
            "are gaps"
        )
