"""Convert checked arrays that are in memory, into a new array or into ``out``."""

import astropy.units as u
import numpy as np
from astropy.utils.masked import Masked

from ..core.blocks import broadcast
from ..core.conversion import Conversion
from ..core.maps import Array, Shape
from ..inputs import refuse_structured, scale_of, unit_of
from .checking import length_unit_of


def columns_of(data: Array, stars: Shape) -> Array:
    """A view with the components first, and the stars broadcast to a shape, or (1,) for one."""
    data = broadcast(data, (*(stars or (1,)), data.shape[-1]))
    return data.transpose(-1, *range(data.ndim - 1))  # as moveaxis does, in a tenth of the time


def masked_like(result: Array, *inputs: Array) -> Array:
    """Mask the NaNs of a result if any input is a masked array."""
    if any(isinstance(array, np.ma.MaskedArray) for array in inputs):
        return np.ma.MaskedArray(result, np.isnan(result))
    return result


def run(
    conversion: Conversion,
    arrays: list[Array],
    shape: Shape,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Convert checked data, or positions and velocities, broadcast to ``shape``."""
    if out is None:
        result = np.empty(shape)
    else:
        result = _writable(out, shape)
        if scale_of(out, "out", length_unit_of(conversion)) not in (None, 1):
            raise u.UnitConversionError(f"out is in '{unit_of(out)}', and not in length_unit")
        arrays = [a.copy() if _overlap_unsafely(np.asarray(a), result) else a for a in arrays]
    views = [columns_of(array, shape[:-1]) for array in arrays]
    columns = views[0] if len(views) == 1 else [*views[0], *views[1]]
    if out is not None:
        conversion.check_all(columns, workers)
    conversion.run(columns, columns_of(result, shape[:-1]), workers)
    if out is None:
        return masked_like(result, *arrays)
    if isinstance(out, np.ma.MaskedArray | Masked):
        out.mask = np.isnan(result)
    return out


def _writable(out: Array, shape: Shape) -> np.ndarray:
    refuse_structured(out, "out")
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
        return np.shares_memory(data, out, 100_000)  # type: ignore[arg-type, unused-ignore]
    except np.exceptions.TooHardError:
        return True
