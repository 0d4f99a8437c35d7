"""Work on a large array in pieces that stay in the processor's cache."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .maps import Array, Index, Shape

#: A list of arrays, or one array whose first axis is the component. They may be masked.
Columns: TypeAlias = Sequence[Array] | Array

# Python's share of the work holds the interpreter lock, which limits what threads can add.
_MOST_THREADS = 4
_BLOCKS_PER_THREAD = 20  # or its working memory would rival its share of the output

# glibc hands freed memory back to the system once there is twice as much as the largest array
# that was ever freed. Were that less than a block's temporaries, each block would fault them in
# again, which doubles the time. So free one that is larger; its pages are never touched.
np.empty(1 << 20)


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


def in_threads(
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
    if workers is None and len(blocks) > 1:
        workers = min(len(blocks) // _BLOCKS_PER_THREAD, _MOST_THREADS, _cores())
    workers = min(workers or 1, len(blocks))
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


def is_plain(array: Array) -> bool:
    """Whether compiled code can take it as it is, for (component, star) floats."""
    is_table = type(array) is np.ndarray and array.ndim == 2
    return is_table and array.dtype == np.float64 and array.flags.aligned


def load(columns: Columns, index: Index, memory: Array) -> Array:
    """Copy a block into flat ``memory`` as float64, with NaN where masked."""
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


def broadcast(array: Array, shape: Shape) -> Array:
    """Broadcast an array, and its mask if it has one, without copying.

    It stays writable if that only puts an axis of length 1 in front.
    """
    if array.shape == shape:
        return array
    if shape == (1, *array.shape):  # one star, for which numpy's own way is slow
        return array.reshape(shape)
    data = np.broadcast_to(array, shape)
    if isinstance(array, np.ma.MaskedArray) and np.ma.is_masked(array):
        return np.ma.MaskedArray(data, np.broadcast_to(array.mask, shape))
    return data


def first_true(where: NDArray[np.bool_], index: Index) -> Shape:
    """The place in the whole array of the first true element of the block at ``index``."""
    place = np.argwhere(where)[0]
    place[: len(index)] += [piece.start for piece in index]
    return tuple(place.tolist())


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
