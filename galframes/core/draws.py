"""Draws from a star's errors, and their percentiles. The draws run along the last axis."""

from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from .charts import Chart, Spherical
from .maps import Array

PERCENTILES = (16, 50, 84)
#: How many standard deviations from the median the 16th and 84th percentiles lie.
SIGMAS_TO_PERCENTILE = NormalDist().inv_cdf(0.84)

# Correlations that are rounded to two decimals can move an eigenvalue by 5 x 0.005.
_LEAST_EIGENVALUE = -0.03


def square_roots(
    correlations: Array, is_known: NDArray[np.bool_]
) -> tuple[Array, NDArray[np.bool_]]:
    """The (stars, k, k) matrices that correlate independent draws; and which stars have none.

    A quantity whose error is not known has no say in the others. One whose correlation with an
    earlier quantity is not known gets a row of NaN.
    """
    identity = np.eye(correlations.shape[-1])
    is_pair = is_known[:, :, None] & is_known[:, None, :]
    is_missing = np.tril(np.isnan(correlations) & is_pair).sum(axis=-1) > 0
    is_pair &= ~(is_missing[:, :, None] | is_missing[:, None, :])
    roots = np.where(is_pair, correlations, identity)

    is_correlated = (roots != identity).any(axis=(1, 2))
    eigenvalues, vectors = np.linalg.eigh(roots[is_correlated])
    root = (vectors * np.sqrt(np.maximum(eigenvalues, 0))[:, None]) @ vectors.swapaxes(1, 2)
    # Clipping an eigenvalue has raised the variances a little.
    roots[is_correlated] = root / np.linalg.norm(root, axis=-1, keepdims=True)

    is_impossible = np.zeros(len(roots), bool)
    is_impossible[is_correlated] = eigenvalues[:, 0] < _LEAST_EIGENVALUE
    roots[is_missing | is_impossible[:, None]] = np.nan
    return roots, is_impossible


def spread(normal: Array, values: Array, minus: Array, plus: Array) -> None:
    """Turn (k, stars, draws) standard normal numbers into draws about (stars, k) values, in place.

    Those below a value have the standard deviation ``minus``, and those above it ``plus``.
    """
    is_two_sided = (minus != plus).any(axis=0, where=~np.isnan(values))
    for i, draws in enumerate(normal):
        below, above = minus[:, i, None], plus[:, i, None]
        draws *= np.where(draws < 0, below, above) if is_two_sided[i] else above
        draws += values[:, i, None]


def fold_over_poles(draws: Array, chart: Chart) -> None:
    """Give draws that have crossed a pole the coordinates of the place where they are, in place."""
    if isinstance(chart, Spherical):
        i, low, high = chart.kinds.index("latitude"), -90, 90
        # Both east and north turn over. A rate that has no cos(latitude) in it keeps its sign.
        reversed_rates = [3, 4] if chart.coslat else [4]
    elif "colatitude" in chart.kinds:
        i, low, high, reversed_rates = chart.kinds.index("colatitude"), 0, 180, [4, 5]
    else:
        return
    if not (is_beyond := (draws[i] < low) | (draws[i] > high)).any():
        return
    beyond = draws[:, is_beyond]
    angle = (beyond[i] - low) % 360
    is_over = angle > 180
    beyond[i] = low + np.where(is_over, 360 - angle, angle)
    beyond[chart.longitude, is_over] += 180
    for rate in reversed_rates if len(draws) == 6 else ():
        beyond[rate, is_over] *= -1
    draws[:, is_beyond] = beyond


def unwrap(longitudes: Array, own: Array) -> None:
    """Bring (stars, draws) longitudes within 180 deg of each star's ``own``, in place.

    For a star that has none, the direction of the mean stands in.
    """
    if (lacks := np.isnan(own)).any():
        radians = np.radians(longitudes[lacks])
        mean = np.arctan2(np.nansum(np.sin(radians), -1), np.nansum(np.cos(radians), -1))
        nearest = np.argmax(np.nan_to_num(np.cos(radians - mean[:, None]), nan=-2), axis=-1)
        own = own.copy()
        own[lacks] = longitudes[lacks, nearest]
    longitudes -= 360 * np.rint((longitudes - own[:, None]) / 360)


def percentiles(draws: Array) -> Array:
    """What `numpy.nanpercentile` gives along the last axis, many times faster. It sorts them."""
    draws.sort(axis=-1)  # with the NaNs last
    counts = np.full(draws.shape[:-1], draws.shape[-1])
    has_missing = np.isnan(draws[..., -1])
    counts[has_missing] -= np.isnan(draws[has_missing]).sum(axis=-1)
    places = np.maximum(counts - 1, 0)[..., None] * (np.array(PERCENTILES) / 100)
    below = np.take_along_axis(draws, np.floor(places).astype(int), axis=-1)
    above = np.take_along_axis(draws, np.ceil(places).astype(int), axis=-1)
    return below + (above - below) * (places % 1)
