"""Convert with the functions of JAX, or of another library that follows the array API standard."""

from types import ModuleType

import numpy as np

from ..core import differentiable
from ..core.axes import components_of
from ..core.conversion import Conversion
from ..core.maps import Array, Shape
from ..core.namespace import array_library, is_foreign, known_values


def checkable(array: Array) -> Array:
    """What can be checked of an array. While JAX traces a function, that is its shape and type."""
    if not is_foreign(array):
        return array
    if (known := known_values(array)) is not None:
        return known
    return np.broadcast_to(np.zeros((), array.dtype), array.shape)


def run(conversion: Conversion, given: list[Array], checked: list[Array], shape: Shape) -> Array:
    """Convert the ``given`` data, or positions and velocities, into a result of this shape.

    Those that are not the library's own arrays are taken as they were ``checked``.
    """
    library = array_library(*given, *conversion.map.fields)
    dtype = _precision(library, [array for array in given if is_foreign(array)])
    values = []
    for array, numbers in zip(given, checked, strict=True):
        if is_foreign(array):
            array = library.reshape(library.astype(array, dtype), numbers.shape)
        else:
            array = library.asarray(np.ma.filled(numbers.astype(float), np.nan), dtype=dtype)
        values += components_of(array)
    results = differentiable.convert(conversion, values)
    return library.stack([library.broadcast_to(result, shape[:-1]) for result in results], axis=-1)


def _precision(library: ModuleType, arrays: list[Array]) -> object:
    """The widest type among the arrays that hold floats, or else the library's default."""
    types = [array.dtype for array in arrays if library.isdtype(array.dtype, "real floating")]
    return max(
        types, key=lambda dtype: library.finfo(dtype).bits, default=library.asarray(1.0).dtype
    )
