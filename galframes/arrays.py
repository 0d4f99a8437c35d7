"""Convert plain arrays, in memory or through Dask."""

import operator
import sys
from typing import Any

import astropy.units as u
import numpy as np
from astropy.utils.masked import Masked

from .core.blocks import spread
from .core.conversion import BadStar, Conversion
from .core.maps import Shape
from .frames import lookup
from .frames.columns import plain
from .frames.edges import shape_with
from .solar.registry import SolarLike


def convert(
    data: Any,
    source: Any,
    target: Any,
    *,
    length_unit: Any,
    solar: SolarLike | None = None,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """Convert an array of stars from one frame to another.

    Parameters
    ----------
    data : array-like, shape (..., 6) or (..., 3)
        One star per row, in the order of the source's components; three columns are positions.
        Angles are in degrees, velocities in km/s and angular rates in mas/yr. A NaN or a masked
        value spoils only the results that depend on it. A Dask array is converted lazily.
    source, target : frame or str
        Frames, or their names in any letter case. ``"icrs"`` is accepted, and ``"lsr"`` means
        `LSR`. The target inherits the attributes that it leaves unstated from the source, as in
        `~astropy.coordinates.SkyCoord.transform_to`.
    length_unit : str or `~astropy.units.Unit`
        The unit of lengths, both in and out.
    solar : str, dict or frame, optional
        The solar parameter set of each end that does not state its own.
    out : `numpy.ndarray`, optional
        Where to put the result. It may be ``data``. If the input is refused it is untouched.
    workers : int, optional
        The number of threads, which does not affect the result. By default large arrays use up
        to four, and each Dask chunk one.

    Returns
    -------
    array
        ``out``, or else a new float64 array: masked if ``data`` is, and lazy if ``data`` is.

    Examples
    --------
    >>> from galframes import convert
    >>> convert([60, 20, 1, 3, -4, 30], "icrs", "gca", length_unit="kpc").round(2).tolist()
    [9.1, -0.13, -0.4, 17.97, -225.35, -7.88]
    """
    frames = lookup.both(source, target, solar)
    conversion = lookup.conversion(*frames, length_unit)
    if workers is not None and (isinstance(workers, float) or operator.index(workers) < 1):
        raise ValueError(f"workers must be a whole number of 1 or more, not {workers!r}")
    lazy = is_instance(data, "dask.array", "Array")
    if not lazy:
        data = as_numbers(data, "data")
    data = check_stars(data)
    lookup.warn_of_two_suns(*frames, data.shape[-1])
    shape = (*shape_with(data.shape[:-1], *frames), data.shape[-1])
    if lazy:
        if out is not None:
            raise ValueError("out= cannot be used with a Dask array; use dask.array.store")
        return _convert_lazily(conversion, data, shape, workers or 1)
    return run(conversion, data, shape, out, workers)


def is_instance(value: Any, module: str, name: str) -> bool:
    """Test for an optional library's class. If the value is one, that is already imported."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def as_numbers(array: Any, name: str) -> Any:
    """View an array-like as a plain or masked numpy array of real numbers."""
    if hasattr(array, "__dask_graph__"):
        raise TypeError(
            f"{name} is a Dask {type(array).__name__}, which would be computed whole; only convert "
            "takes Dask arrays, and only convert_table Dask DataFrames"
        )
    rows = array if isinstance(array, list | tuple) else [array]
    kinds = set(map(type, rows))
    if any(issubclass(kind, u.Quantity) for kind in kinds):
        raise TypeError(f"{name} must be plain numbers in the documented units, not a Quantity")
    try:
        if rows is array and any(issubclass(k, np.ma.MaskedArray | Masked) for k in kinds):
            array = np.ma.stack([plain(row) for row in rows])
        array = plain(array)
        if array.dtype == object:
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numbers in an array of regular shape: {error}") from None
    if array.dtype.kind not in "fiu":
        hint = "; for named columns use convert_table" if array.dtype.names else ""
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}{hint}")
    return array


def check_stars(data: Any) -> Any:
    """Refuse an array whose last axis is not the components. An empty list is no stars."""
    if data.shape == (0,):
        return data.reshape(0, 6)
    if data.shape[-1:] not in [(3,), (6,)]:
        raise ValueError(
            f"data must have shape (..., 6), or (..., 3) for positions, not {data.shape}"
        )
    return data


def columns_of(data: Any, stars: Shape) -> Any:
    """A view with the components first, and the stars broadcast to a shape, or (1,) for one."""
    return np.moveaxis(spread(data, (*(stars or (1,)), data.shape[-1])), -1, 0)


def masked_like(result: Any, *inputs: Any) -> Any:
    """Mask the NaNs of a result if any input is a masked array."""
    if any(isinstance(array, np.ma.MaskedArray) for array in inputs):
        return np.ma.MaskedArray(result, np.isnan(result))
    return result


def run(
    conversion: Conversion, data: Any, shape: Shape, out: Any = None, workers: int | None = None
) -> Any:
    """Convert checked data, broadcast to ``shape``."""
    if out is None:
        result = np.empty(shape)
    else:
        result = _writable(out, shape)
        if _overlap_unsafely(np.asarray(data), result):
            data = data.copy()
    columns = columns_of(data, shape[:-1])
    if out is not None:
        conversion.check_all(columns, workers)
    conversion.run(columns, np.moveaxis(np.atleast_2d(result), -1, 0), workers)
    if out is None:
        return masked_like(result, data)
    if isinstance(out, np.ma.MaskedArray | Masked):
        out.mask = np.isnan(result)
    return out


def _writable(out: Any, shape: Shape) -> np.ndarray:
    if not isinstance(out, np.ndarray) or isinstance(out, u.Quantity) or out.dtype.kind != "f":
        kind = f"{type(out).__name__} of {getattr(out, 'dtype', 'objects')}"
        raise TypeError(f"out must be a plain array of floats, not a {kind}")
    if out.shape != shape:
        raise ValueError(f"out must have shape {shape}, not {out.shape}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    return np.asarray(out)


def _overlap_unsafely(data: np.ndarray, out: np.ndarray) -> bool:
    """Whether writing one star could overwrite another. Writing over itself is safe."""
    if (data.ctypes.data, data.shape, data.strides) == (out.ctypes.data, out.shape, out.strides):
        return False
    try:
        effort: Any = 100_000  # some versions of numpy declare only -1 and 0
        return np.shares_memory(data, out, max_work=effort)
    except np.exceptions.TooHardError:
        return True


def _convert_lazily(conversion: Conversion, data: Any, shape: Shape, workers: int) -> Any:
    """The conversion holds the Sun as plain numbers, so workers never consult their own."""
    import dask.array as da

    data = data.rechunk({data.ndim - 1: -1}) if data.numblocks[-1] > 1 else data
    if not conversion.map.is_uniform or len(shape) > data.ndim:
        data = da.broadcast_to(data, shape)
    meta = da.utils.meta_from_array(data, dtype=float)
    return data.map_blocks(_convert_chunk, conversion, workers, dtype=float, meta=meta)


def _convert_chunk(chunk: Any, conversion: Conversion, workers: int, block_info: Any = None) -> Any:
    whole, place = block_info[0]["shape"][:-1], block_info[0]["array-location"][:-1]
    conversion = conversion.at(whole, tuple(slice(*ends) for ends in place))
    try:
        return run(conversion, as_numbers(chunk, "data"), chunk.shape, None, workers)
    except BadStar as bad:
        star = tuple(i + start for i, (start, _) in zip(bad.star, place, strict=False))
        raise BadStar(bad.problem, star, bad.component) from None
