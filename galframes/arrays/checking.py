"""Check the arrays that a conversion is given, and note their units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import astropy.units as u
import numpy as np
from numpy.typing import ArrayLike

from ..core.charts import CARTESIAN
from ..core.conversion import Conversion
from ..core.maps import Array, Shape
from ..inputs import Foreign, as_numbers, is_instance, scale_of, unit_of
from ..messages import warn
from ..solar.values import KMS


def one_star(data: object) -> list[float] | None:
    """One star's plain numbers, which need none of the machinery for many; or else None."""
    if type(data) is np.ndarray:
        if data.shape in [(6,), (3,)] and data.dtype.kind in "fiu":
            return data.astype(float, copy=False).tolist()
    elif isinstance(data, list | tuple):
        is_star = len(data) in (6, 3) and {*map(type, data)} <= {float, int, np.float64}
        return list(map(float, data)) if is_star else None
    return None


def named(data: ArrayLike, velocities: ArrayLike | None) -> dict[str, Foreign]:
    """The one or two arrays of a call, by the names of their arguments."""
    parts: dict[str, Foreign] = {"data": data}
    if velocities is not None:
        parts["velocities"] = velocities
    elif isinstance(data, tuple | list) and _looks_like_pair(data):
        warn(
            "data is a pair of arrays, read as two sets of positions; if the second is velocities, "
            "pass it as velocities=, and if not, make the pair one array"
        )
        parts["data"] = list(data)
    return parts


def _looks_like_pair(data: Sequence[ArrayLike]) -> bool:
    """Two arrays of vectors, or a tuple of two vectors. A list of two vectors is two stars."""
    if len(data) != 2:
        return False
    if isinstance(data, tuple):
        return all(np.shape(part)[-1:] == (3,) for part in data)
    shapes: list[Shape] = [getattr(part, "shape", ()) for part in data]
    return all(len(shape) > 1 and shape[-1] == 3 for shape in shapes)


def checked_arrays(
    conversion: Conversion, parts: Mapping[str, Foreign], is_lazy: bool = False
) -> tuple[Conversion, list[Array]]:
    """Check the data and any velocities, and tell the conversion of their units."""
    arrays, scales = [], list(conversion.scales)
    for name, part in parts.items():
        if is_lazy and is_instance(part, "dask.array", "Array"):
            array = part if unit_of(part) is None else part.to_dask()
        elif isinstance(part, list | tuple) and _holds_quantities(part):
            raise _not_plain(name)
        else:
            array = as_numbers(part, name)
        arrays.append(_with_components_last(array) if len(parts) == 1 else array)

    shapes = [array.shape for array in arrays]  # as text, since Dask's may hold a NaN
    if len(parts) == 2 and (shapes[0][-1:] != (3,) or str(shapes[0]) != str(shapes[1])):
        raise ValueError(
            f"data and velocities must both have shape (..., 3), not {shapes[0]} and {shapes[1]}"
        )

    are_vectors = conversion.source == CARTESIAN and shapes[0][-1] == 3
    for i, (name, part) in enumerate(parts.items()):
        if isinstance(part, u.Quantity) and not are_vectors:
            raise _not_plain(name)
        scale = scale_of(part, name, KMS if name == "velocities" else length_unit_of(conversion))
        if scale not in (None, 1) and not are_vectors:
            raise u.UnitConversionError(
                f"{name} is in '{unit_of(part)}', which cannot be the unit of all its components; "
                "pass plain numbers, or Cartesian positions and velocities= apart"
            )
        scales[i] *= scale or 1
    if scales != list(conversion.scales):
        conversion = replace(conversion, scales=(scales[0], scales[1]))
    return conversion, arrays


def length_unit_of(conversion: Conversion) -> u.UnitBase:
    return _unit_of_size(conversion.kpc)


@lru_cache(16)
def _unit_of_size(kpc: float) -> u.UnitBase:
    return u.Unit(kpc * u.kpc)


def _holds_quantities(rows: list[object] | tuple[object, ...]) -> bool:
    return any(issubclass(kind, u.Quantity) for kind in set(map(type, rows)))


def _not_plain(name: str) -> TypeError:
    return TypeError(f"{name} must be plain numbers in the documented units, not a Quantity")


def _with_components_last(data: Array) -> Array:
    """Refuse an array whose last axis is not the components. An empty list is no stars."""
    if data.shape == (0,):
        return data.reshape(0, 6)
    if data.shape[-1:] not in [(3,), (6,)]:
        hint = ""
        if data.ndim == 2 and len(data) in (3, 6):
            hint = "; if its rows are the components, pass its transpose, data.T"
        raise ValueError(
            f"data must have shape (..., 6), or (..., 3) for positions, not {data.shape}{hint}"
        )
    return data
