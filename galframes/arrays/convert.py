"""Convert plain arrays, in memory or through Dask."""

import operator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import astropy.units as u
import numpy as np
from astropy.utils.masked import Masked

from ..core.blocks import spread
from ..core.charts import CARTESIAN
from ..core.conversion import BadStar, Conversion
from ..core.maps import Shape
from ..graph.edges import shape_with
from ..graph.lookup import FrameLike
from ..inputs import LengthUnit, as_numbers, is_instance, scale_of, unit_of
from ..messages import warn
from ..solar.registry import SolarLike
from ..solar.values import KMS
from .routes import Route, route


def convert(
    data: Any,
    source: FrameLike,
    target: FrameLike,
    *,
    length_unit: LengthUnit,
    velocities: Any = None,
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
        Frames, or their names in any letter case: ours, and any other linear frame on astropy's
        graph. ``"lsr"`` means `LSR`. The target inherits the attributes that it leaves unstated
        from the source, as in `~astropy.coordinates.SkyCoord.transform_to`.
    length_unit : str or `~astropy.units.Unit`
        The unit of lengths, both in and out.
    velocities : array-like, shape (..., 3), optional
        The last three components, if ``data`` holds positions; the result then has all six. In a
        Cartesian frame, either may have an astropy, pynbody or unyt unit, which is obeyed.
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
    way = route(source, target, solar, length_unit)
    if velocities is out is workers is None and _is_one_star(data, way):
        way.check(len(data))
        return way.conversion.one(data)
    if workers is not None and (isinstance(workers, float) or operator.index(workers) < 1):
        raise ValueError(f"workers must be a whole number of 1 or more, not {workers!r}")
    if _looks_like_pair(data) and velocities is None:
        warn(
            "data is a pair of arrays, read as two sets of positions; if the second is velocities, "
            "pass it as velocities=, and if not, make the pair one array"
        )
        data = [as_numbers(part, "data") for part in data]
    parts = {"data": data} | ({} if velocities is None else {"velocities": velocities})
    lazy = any(is_instance(part, "dask.array", "Array") for part in parts.values())
    conversion, arrays = take(way.conversion, parts, lazy)
    size = sum(array.shape[-1] for array in arrays)
    way.check(size)
    shape = (*shape_with(arrays[0].shape[:-1], *way.frames), size)
    if not lazy:
        return run(conversion, arrays, shape, out, workers)
    if out is not None:
        raise ValueError("out= cannot be used with a Dask array; use dask.array.store")
    return _convert_lazily(conversion, arrays, shape, workers or 1)


def _is_one_star(data: object, way: Route) -> bool:
    """Whether this is one star's plain numbers, which need none of the machinery for many."""
    if type(data) is np.ndarray:
        is_plain = data.shape in [(6,), (3,)] and data.dtype.kind in "fiu"
    elif isinstance(data, list | tuple):
        is_plain = len(data) in (6, 3) and {*map(type, data)} <= {float, int, np.float64}
    else:
        return False
    return is_plain and not (way.frames[0].shape or way.frames[1].shape)


def _looks_like_pair(data: Any) -> bool:
    if not (isinstance(data, tuple | list) and len(data) == 2):
        return False
    shapes = [
        np.shape(part) if isinstance(data, tuple) else getattr(part, "shape", ()) for part in data
    ]
    return all(shape[-1:] == (3,) and (isinstance(data, tuple) or shape[1:]) for shape in shapes)


def take(
    conversion: Conversion, parts: dict[str, Any], lazy: bool = False
) -> tuple[Conversion, list[Any]]:
    """Check the data and any velocities, and tell the conversion of their units."""
    arrays, scales = [], list(conversion.scales)
    for i, (name, part) in enumerate(parts.items()):
        if lazy and is_instance(part, "dask.array", "Array"):
            array = part if unit_of(part) is None else part.to_dask()
        elif _mixes_quantities(part, conversion):
            raise TypeError(f"{name} must be plain numbers in the documented units, not a Quantity")
        else:
            array = as_numbers(part, name)
        arrays.append(array := check_stars(array) if len(parts) == 1 else array)
        if (scale := scale_of(part, name, KMS if i else _length_unit(conversion.kpc))) is None:
            continue
        if scale != 1 and (conversion.source != CARTESIAN or array.shape[-1:] != (3,)):
            raise u.UnitConversionError(
                f"{name} is in '{unit_of(part)}', which cannot be the unit of all its components; "
                "pass plain numbers, or Cartesian positions and velocities= apart"
            )
        scales[i] *= scale
    shapes = [array.shape for array in arrays]
    if len(parts) == 2 and (shapes[0][-1:] != (3,) or str(shapes[0]) != str(shapes[1])):
        raise ValueError(
            f"data and velocities must both have shape (..., 3), not {shapes[0]} and {shapes[1]}"
        )
    if scales != list(conversion.scales):
        conversion = replace(conversion, scales=(scales[0], scales[1]))
    return conversion, arrays


@lru_cache(16)
def _length_unit(kpc: float) -> u.UnitBase:
    return u.Unit(kpc * u.kpc)


def _mixes_quantities(part: Any, conversion: Conversion) -> bool:
    """Whether astropy's units are on anything but one array of Cartesian vectors."""
    if isinstance(part, list | tuple):
        return any(issubclass(kind, u.Quantity) for kind in set(map(type, part)))
    return isinstance(part, u.Quantity) and (
        conversion.source != CARTESIAN or part.shape[-1:] != (3,)
    )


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
    conversion: Conversion,
    arrays: list[Any],
    shape: Shape,
    out: Any = None,
    workers: int | None = None,
) -> Any:
    """Convert checked data, or positions and velocities, broadcast to ``shape``."""
    if out is None:
        result = np.empty(shape)
    else:
        result = _writable(out, shape)
        if scale_of(out, "out", _length_unit(conversion.kpc)) not in (None, 1):
            raise u.UnitConversionError(f"out is in '{unit_of(out)}', and not in length_unit")
        arrays = [a.copy() if _overlap_unsafely(np.asarray(a), result) else a for a in arrays]
    views = [columns_of(array, shape[:-1]) for array in arrays]
    columns = views[0] if len(views) == 1 else [*views[0], *views[1]]
    if out is not None:
        conversion.check_all(columns, workers)
    conversion.run(columns, np.moveaxis(np.atleast_2d(result), -1, 0), workers)
    if out is None:
        return masked_like(result, *arrays)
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


def _convert_lazily(conversion: Conversion, arrays: list[Any], shape: Shape, workers: int) -> Any:
    """The conversion holds the Sun as plain numbers, so workers never consult their own."""
    import dask.array as da

    chunks = next(array for array in arrays if isinstance(array, da.Array)).chunks
    chunks = (*chunks[:-1], (arrays[0].shape[-1],))
    arrays = [
        array.rechunk(chunks) if isinstance(array, da.Array) else da.from_array(array, chunks)
        for array in arrays
    ]
    if not conversion.map.is_uniform or len(shape) > arrays[0].ndim:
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
    *chunks: Any, conversion: Conversion, workers: int, block_info: Any = None
) -> Any:
    whole, place = block_info[0]["shape"][:-1], block_info[0]["array-location"][:-1]
    conversion = conversion.at(whole, tuple(slice(*ends) for ends in place))
    conversion, arrays = take(conversion, dict(zip(["data", "velocities"], chunks, strict=False)))
    shape = (*chunks[0].shape[:-1], sum(chunk.shape[-1] for chunk in chunks))
    try:
        return run(conversion, arrays, shape, None, workers)
    except BadStar as bad:
        star = tuple(i + start for i, (start, _) in zip(bad.star, place, strict=False))
        raise BadStar(bad.problem, star, bad.component) from None
