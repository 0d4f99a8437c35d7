"""Work on a large array in pieces that stay in the processor's cache."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from .maps import Array, Index, Shape

# Python's share of the work holds the interpreter lock, which limits what threads can add.
_MOST_THREADS = 4
_BLOCKS_PER_THREAD = 10  # or its working memory would rival its share of the output


def split(shape: Shape, size: int) -> Iterator[Index]:
    """Slices that tile an array with blocks of at most ``size`` elements, in order."""
    if 0 in shape:
        return
    inner = math.prod(shape[1:])
    step = max(1, size // inner)
    rest = list(split(shape[1:], size)) if inner > size else [()]
    for start in range(0, shape[0], step):
        for index in rest:
            yield (slice(start, start + step), *index)


def share(
    work: Callable[[Sequence[Index]], None], shape: Shape, size: int, workers: int | None
) -> None:
    """Have threads call ``work`` on runs of blocks.

    The blocks do not depend on ``workers``, so neither do the results. Floating-point warnings
    are off: missing data and singular points give NaN by design.
    """

    def quietly(run: Sequence[Index]) -> None:
        with np.errstate(all="ignore"):
            work(run)

    blocks = list(split(shape, size))
    if workers is None:
        workers = min(len(blocks) // _BLOCKS_PER_THREAD, _MOST_THREADS, _cores())
    workers = min(workers, len(blocks))
    if workers <= 1:
        quietly(blocks)
        return
    step = math.ceil(len(blocks) / workers)
    with ThreadPoolExecutor(workers - 1) as pool:
        others = pool.map(quietly, [blocks[i : i + step] for i in range(step, len(blocks), step)])
        quietly(blocks[:step])
        list(others)


def scratch(size: int) -> Array:
    """Flat working memory that starts on a cache line, so that vector loads never span two."""
    memory = np.empty(size + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + size]


def load(columns: Any, index: Index, memory: Array) -> Array:
    """Copy a block into flat ``memory`` as float64, with NaN where masked.

    ``columns`` is a list of arrays, or one array whose first axis is the component.
    """
    if isinstance(columns, np.ndarray):
        pieces = [columns[:, *index]]
    else:
        pieces = [column[None, *index] for column in columns]
    shape = (len(pieces), *pieces[0].shape)
    block = memory[: math.prod(shape)].reshape(shape)
    for rows, piece in zip(block, pieces, strict=True):
        rows[...] = piece
        if isinstance(piece, np.ma.MaskedArray):
            np.copyto(rows, np.nan, where=np.ma.getmask(piece))
    return block.reshape(-1, *shape[2:])


def spread(array: Any, shape: Shape) -> Any:
    """Broadcast an array, and its mask if it has one, without copying."""
    if array.shape == shape:
        return array
    data = np.broadcast_to(array, shape)
    if np.ma.is_masked(array):
        return np.ma.MaskedArray(data, np.broadcast_to(array.mask, shape))
    return data


def first(where: Any, index: Index) -> Shape:
    """The place in the whole array of the first true element of the block at ``index``."""
    place = np.argwhere(where)[0]
    place[: len(index)] += [piece.start for piece in index]
    return tuple(place.tolist())


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
