"""Vectors and rotation matrices, from floats or from any library's arrays.

Their components lie along the last axes, so that the leading axes broadcast against the stars.
"""

import numpy as np
from numpy.typing import NDArray

from .namespace import Real, array_library, namespace
from .trig import RADIAN

_Array = NDArray[np.float64]


def vector(*components: Real) -> _Array:
    """The (..., n) array of n components."""
    if all(isinstance(component, float) for component in components):
        return np.array(components)
    library = array_library(*components)
    return library.stack(library.broadcast_arrays(*map(library.asarray, components)), axis=-1)


def components_of(vectors: _Array) -> list[Real]:
    """The reverse of `vector`. Those of one numpy vector are floats, which are quick to use."""
    if isinstance(vectors, np.ndarray) and vectors.ndim == 1:
        return vectors.tolist()
    return [vectors[..., i] for i in range(vectors.shape[-1])]


def rotation(axis: str, degrees: Real) -> _Array:
    """The (..., 3, 3) matrix that turns the axes, not the points, about x, y or z."""
    radians = degrees * RADIAN
    library = namespace(radians)
    cos, sin = library.cos(radians), library.sin(radians)
    if axis == "x":
        entries = vector(1.0, 0.0, 0.0, 0.0, cos, sin, 0.0, -sin, cos)
    elif axis == "y":
        entries = vector(cos, 0.0, -sin, 0.0, 1.0, 0.0, sin, 0.0, cos)
    else:
        entries = vector(cos, sin, 0.0, -sin, cos, 0.0, 0.0, 0.0, 1.0)
    return entries.reshape((*entries.shape[:-1], 3, 3))


def times(matrix: _Array, vectors: _Array) -> _Array:
    """Multiply (..., 3, 3) matrices into (..., 3) vectors."""
    return (matrix @ vectors[..., None])[..., 0]


def normalised(vectors: _Array) -> _Array:
    vectors = vectors / abs(vectors).max(axis=-1, keepdims=True)  # so that no square underflows
    return vectors / array_library(vectors).linalg.norm(vectors, axis=-1, keepdims=True)


def disc_axes(spin: _Array) -> _Array:
    """GCA's x, y and z as rows, in a box where the disc has this (..., 3) spin."""
    library = array_library(spin)
    z = -normalised(spin)
    box_x, box_y = (library.cross(library.cross(z, axis), z) for axis in np.eye(3)[:2])
    spins_about_x = library.linalg.norm(box_x, axis=-1, keepdims=True) < 1e-6
    x = normalised(library.where(spins_about_x, box_y, box_x))
    return library.stack([x, library.cross(z, x), z], axis=-2)
