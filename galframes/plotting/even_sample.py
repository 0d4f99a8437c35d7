"""Take an even sample of very many stars, in bounded memory. It is the same in every run."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..core.maps import Array, Shape
from ..inputs import Foreign, is_instance

#: The most stars that are drawn. More would not change the picture.
MOST = 200_000

Index = tuple[NDArray[np.intp], ...]


def even_index(shape: Shape) -> Index:
    """The index of all the stars of an array, or of one star from each of `MOST` equal runs.

    The star is chosen at random within its run, since a fixed step could fall in with a pattern,
    such as a grid of initial conditions.
    """
    count = math.prod(shape)
    if count <= MOST:
        return np.unravel_index(np.arange(count), shape)
    ends = np.arange(MOST + 1) * count // MOST
    return np.unravel_index(np.random.default_rng(0).integers(ends[:-1], ends[1:]), shape)


def take(array: Foreign, index: Index) -> Foreign:
    """Those stars of an array that has its components last, without reading all of it at once."""
    if is_instance(array, "dask.array", "Array") and len(index) > 1:
        rows = np.ravel_multi_index(index, array.shape[:-1])
        return array.reshape(-1, array.shape[-1])[rows]
    if not is_instance(array, "h5py", "Dataset"):
        return array[index]
    # h5py is very slow with a list of rows, so this reads a slice at a time.
    rows, step = index[0], max(1, MOST // math.prod(array.shape[1:-1]))
    parts = []
    for start in range(0, len(array), step):
        here = slice(*rows.searchsorted([start, start + step]))
        within = (rows[here] - start, *(axis[here] for axis in index[1:]))
        parts.append(array[start : start + step][within])
    return np.concatenate(parts)


def sample_of_slices(slices: Iterable[Array]) -> Array:
    """A sample of the rows of arrays that come one after another.

    Their number is not known at the start. So each row draws a lot, and the lowest lots are kept.
    """
    rng = np.random.default_rng(0)
    kept, lots = None, np.empty(0)
    for rows in slices:
        kept = rows if kept is None else np.concatenate([kept, rows])
        lots = np.concatenate([lots, rng.random(len(rows))])
        if len(lots) > MOST:
            is_kept = lots < np.partition(lots, MOST)[MOST]
            kept, lots = kept[is_kept], lots[is_kept]
    return np.empty((0, 6)) if kept is None else kept
