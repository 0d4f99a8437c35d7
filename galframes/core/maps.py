"""Maps between Cartesian phase spaces."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Shape = tuple[int, ...]
Index = tuple[Any, ...]


def rotation(axis: str, degrees: ArrayLike) -> Array:
    """The (..., 3, 3) matrix that turns the axes, not the points, about x, y or z."""
    angle = np.radians(degrees)
    k = "xyz".index(axis)
    i, j = (k + 1) % 3, (k + 2) % 3
    matrix = np.zeros((*np.shape(angle), 3, 3))
    matrix[..., k, k] = 1
    matrix[..., i, i] = matrix[..., j, j] = np.cos(angle)
    matrix[..., i, j] = np.sin(angle)
    matrix[..., j, i] = -matrix[..., i, j]
    return matrix


def times(matrix: Array, vector: Array) -> Array:
    """Multiply (..., 3, 3) matrices into (..., 3) vectors."""
    return (matrix @ vector[..., None])[..., 0]


def combine(weights: Iterable[Any], rows: Iterable[Any]) -> Any:
    """Sum weight * row, skipping zero weights so that a NaN spoils only what depends on it."""
    pairs = zip(weights, rows, strict=True)
    return sum(weight * row for weight, row in pairs if np.count_nonzero(weight))


@dataclass(frozen=True, eq=False)
class PhaseMap:
    """The map ``x' = axes x + shift``, ``v' = axes v + spin x + boost``.

    ``axes`` is orthogonal, and ``spin`` is its rate of change. Lengths are in kpc until
    `in_unit` is called. Leading dimensions of the fields broadcast against the stars. A
    ``boost`` that is not known is NaN.
    """

    axes: Array = field(default_factory=lambda: np.eye(3))
    shift: Array = field(default_factory=lambda: np.zeros(3))
    boost: Array = field(default_factory=lambda: np.zeros(3))
    spin: Array = field(default_factory=lambda: np.zeros((3, 3)))

    @property
    def fields(self) -> tuple[Array, ...]:
        return self.axes, self.shift, self.boost, self.spin

    @cached_property
    def is_uniform(self) -> bool:
        """Whether every star has the same map."""
        return tuple(array.ndim for array in self.fields) == _RANKS

    @cached_property
    def moves_origin(self) -> bool:
        return bool(self.shift.any())

    @cached_property
    def turns(self) -> bool:
        return bool(self.spin.any())

    @cached_property
    def is_rotation(self) -> bool:
        """Whether distances, radial velocities and speeds are left as they are."""
        return not (self.moves_origin or self.boost.any() or self.turns)

    @cached_property
    def stretches(self) -> bool:
        """Whether the axes are off orthogonal, as those of a matrix printed to a few digits are."""
        return bool((abs(self.axes @ self.axes.swapaxes(-1, -2) - np.eye(3)) > 1e-13).any())

    @cached_property
    def is_identity(self) -> bool:
        return self.is_rotation and bool((self.axes == np.eye(3)).all())

    def alters(self, size: int) -> bool:
        """Whether it changes the first 3 or 6 components by more than rounding."""
        changes = [self.axes - np.eye(3), self.shift, self.boost, self.spin]
        return any((abs(change) > 1e-11).any() for change in changes[: 2 if size == 3 else 4])

    def same_as(self, other: "PhaseMap") -> bool:
        pairs = zip(self.fields, other.fields, strict=True)
        return self is other or all(np.array_equal(*pair, equal_nan=True) for pair in pairs)

    def then(self, other: "PhaseMap") -> "PhaseMap":
        """This map followed by ``other``."""
        return PhaseMap(
            other.axes @ self.axes,
            times(other.axes, self.shift) + other.shift,
            times(other.axes, self.boost) + times(other.spin, self.shift) + other.boost,
            other.axes @ self.spin + other.spin @ self.axes,
        )

    @cached_property
    def inverse(self) -> "PhaseMap":
        back = self.axes.swapaxes(-1, -2)
        shift = -times(back, self.shift)
        boost = -times(back, self.boost + times(self.spin, shift))
        return PhaseMap(back, shift, boost, -back @ self.spin @ back)

    def in_unit(self, kpc: float) -> "PhaseMap":
        """The same map for lengths counted in units of ``kpc`` kiloparsecs."""
        return PhaseMap(self.axes, self.shift / kpc, self.boost, self.spin * kpc)

    def at(self, shape: Shape, index: Index) -> "PhaseMap":
        """The maps of the stars at ``index`` in an array of stars of this ``shape``."""
        if self.is_uniform:
            return self
        return PhaseMap(
            *(
                array if array.ndim == rank else np.broadcast_to(array, shape + (3,) * rank)[index]
                for array, rank in zip(self.fields, _RANKS, strict=True)
            )
        )

    def apply(self, state: Array, *, offset: bool = True) -> Array:
        """The mapped state. A difference of states takes no ``offset``."""
        # Positions and velocities stay apart: in one 6 x 6 product, a velocity that is NaN
        # would wipe out the position.
        vectors = state.reshape(-1, 3, *state.shape[1:])
        if self._mixes_all:
            out = (self.axes @ vectors.reshape(len(vectors), 3, -1)).reshape(state.shape)
        else:
            out = np.concatenate([_multiply(self.axes, vector) for vector in vectors])
        if offset:
            for i, constant in self._offsets:
                if i < len(out):
                    out[i] += constant
        if len(state) == 6 and self.turns:
            out[3:] += _multiply(self.spin, state[:3])
        return out

    @cached_property
    def _mixes_all(self) -> bool:
        return self.axes.ndim == 2 and bool(self.axes.all())

    @cached_property
    def _offsets(self) -> list[tuple[int, Array]]:
        parts = [*np.moveaxis(self.shift, -1, 0), *np.moveaxis(self.boost, -1, 0)]
        return [(i, part) for i, part in enumerate(parts) if part.any()]


_RANKS = (2, 1, 1, 2)  # dimensions of each field of a uniform PhaseMap


def _multiply(matrix: Array, vectors: Array) -> Array:
    """Multiply into (3, ...) vectors."""
    out = np.empty(vectors.shape)
    for i in range(3):
        out[i] = combine((matrix[..., i, j] for j in range(3)), vectors)
    return out


def between(source: Sequence[PhaseMap], target: Sequence[PhaseMap]) -> PhaseMap:
    """The one map between two frames, each given as its steps from ICRS.

    Steps that both begin with are dropped, not undone and redone, so frames that share a Sun
    agree to the last bit on where the axis and the origin are.
    """
    while source and target and source[0].same_as(target[0]):
        source, target = source[1:], target[1:]
    steps = [*(step.inverse for step in reversed(source)), *target]
    return reduce(PhaseMap.then, steps) if steps else PhaseMap()
