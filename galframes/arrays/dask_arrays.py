"""Convert Dask arrays, a chunk at a time."""

from typing import TYPE_CHECKING, TypedDict

import numpy as np
from astropy.utils.masked import Masked

from ..core.conversion import BadStar, Conversion
from ..core.maps import Array, Shape
from . import in_memory
from .checking import checked_arrays

if TYPE_CHECKING:
    from dask.array import Array as DaskArray

#: What Dask tells of a chunk: the shape of the whole array, and the chunk's ends along each axis.
_ChunkInfo = TypedDict("_ChunkInfo", {"shape": Shape, "array-location": list[tuple[int, int]]})


def run(
    conversion: Conversion, arrays: list["DaskArray"], shape: Shape, workers: int
) -> "DaskArray":
    """The conversion holds the Sun as plain numbers, so workers never consult their own."""
    import dask.array as da

    chunks = next(array for array in arrays if isinstance(array, da.Array)).chunks
    chunks = (*chunks[:-1], (arrays[0].shape[-1],))
    arrays = [
        array.rechunk(chunks) if isinstance(array, da.Array) else da.from_array(array, chunks)
        for array in arrays
    ]
    if str(shape[:-1]) != str(arrays[0].shape[:-1]):  # as text, since a length may be NaN
        arrays = [da.broadcast_to(array, (*shape[:-1], array.shape[-1])) for array in arrays]
    masked = any(isinstance(a._meta, np.ma.MaskedArray | Masked) for a in arrays)
    return da.map_blocks(
        _convert_chunk,
        *arrays,
        conversion=conversion,
        workers=workers,
        chunks=(*arrays[0].chunks[:-1], shape[-1:]),
        meta=(np.ma.empty if masked else np.empty)((0,) * len(shape)),
    )


def _convert_chunk(
    *chunks: Array, conversion: Conversion, workers: int, block_info: dict[int, _ChunkInfo]
) -> Array:
    whole, place = block_info[0]["shape"][:-1], block_info[0]["array-location"][:-1]
    conversion = conversion.at(whole, tuple(slice(*ends) for ends in place))
    conversion, arrays = checked_arrays(
        conversion, dict(zip(["data", "velocities"], chunks, strict=False))
    )
    shape = (*chunks[0].shape[:-1], sum(chunk.shape[-1] for chunk in chunks))
    try:
        return in_memory.run(conversion, arrays, shape, None, workers)
    except BadStar as bad:
        star = tuple(i + start for i, (start, _) in zip(bad.star, place, strict=False))
        raise BadStar(bad.problem, star, bad.component) from None
