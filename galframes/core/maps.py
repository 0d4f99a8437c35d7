"""Maps between Cartesian phase spaces."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .namespace import Real

Array: TypeAlias = NDArray[np.float64]
Shape: TypeAlias = tuple[int, ...]
#: A block of an array.
Index: TypeAlias = tuple[slice, ...]
#: The three or six components of some stars: a sequence, or the first axis of an array.
Components: TypeAlias = Sequence[Real] | Array

#: The dimensions of each field of a map that is the same for every star.
_RANKS = (2, 1, 1, 2)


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


def combine(weights: Iterable[Array], rows: Iterable[Array]) -> Array:
    """Sum weight * row, skipping zero weights so that a NaN spoils only what depends on it."""
    pairs = zip(weights, rows, strict=True)
    return np.asarray(sum(weight * row for weight, row in pairs if np.count_nonzero(weight)))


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
    def boosts(self) -> bool:
        return bool(self.boost.any())

    @cached_property
    def boost_components(self) -> Components:
        return [_plain(component) for component in np.moveaxis(self.boost, -1, 0)]

    @cached_property
    def turns(self) -> bool:
        return bool(self.spin.any())

    @cached_property
    def is_rotation(self) -> bool:
        """Whether distances, radial velocities and speeds are left as they are."""
        return not (self.moves_origin or self.boosts or self.turns)

    @cached_property
    def stretches(self) -> bool:
        """Whether the axes are off orthogonal, as those of a matrix printed to a few digits are."""
        return bool((abs(self.axes @ self.axes.swapaxes(-1, -2) - np.eye(3)) > 1e-13).any())

    @cached_property
    def is_identity(self) -> bool:
        return self.is_rotation and bool((self.axes == np.eye(3)).all())

    @cached_property
    def matrix(self) -> Array:
        """The (..., 6, 6) matrix of ``state' = matrix state + offset``."""
        axes, spin = np.broadcast_arrays(self.axes, self.spin)
        return np.block([[axes, np.zeros_like(axes)], [spin, axes]])

    @cached_property
    def offset(self) -> Array:
        """The (..., 6) offset."""
        return np.concatenate(np.broadcast_arrays(self.shift, self.boost), axis=-1)

    def differs_from(self, other: "PhaseMap", size: int) -> bool:
        """Whether the two give the first 3 or 6 components apart by more than rounding."""
        gaps = (self.matrix - other.matrix)[..., :size, :], (self.offset - other.offset)[..., :size]
        return any((abs(gap) > 1e-11).any() for gap in gaps)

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
        pairs = zip(self.fields, _RANKS, strict=True)
        return PhaseMap(*(_part_at(array, rank, shape, index) for array, rank in pairs))

    def apply(self, state: Components, *, offset: bool = True) -> Components:
        """The mapped state. A difference of states takes no ``offset``."""
        if self._is_full_rotation and isinstance(state[0], np.ndarray):
            # Positions and velocities stay apart: in one 6 x 6 product, a velocity that is NaN
            # would wipe out the position.
            given = np.asarray(state)
            mapped = (self.axes @ given.reshape(len(given) // 3, 3, -1)).reshape(given.shape)
            for i, part in self._constants if offset else ():
                if i < len(mapped):
                    mapped[i] += part
            return mapped
        rows = []
        for terms, constant in self._terms[: len(state)]:
            total = constant if offset else 0.0
            for j, weight in terms:
                total = total + weight * state[j]
            rows.append(total)
        return rows

    @cached_property
    def _is_full_rotation(self) -> bool:
        """Whether one matrix with no zeros does it all, which is a job for numpy's matmul."""
        return self.axes.ndim == 2 and bool(self.axes.all()) and not self.turns

    @cached_property
    def _terms(self) -> list[tuple[list[tuple[int, Real]], Real]]:
        """For each result, the weights of the components that it depends on, and its offset.

        Zero weights are left out, so that a NaN spoils only what depends on it.
        """
        rows = np.moveaxis(self.matrix, (-2, -1), (0, 1))
        return [
            ([(j, _plain(weight)) for j, weight in enumerate(row) if weight.any()], _plain(offset))
            for row, offset in zip(rows, np.moveaxis(self.offset, -1, 0), strict=True)
        ]

    @cached_property
    def _constants(self) -> list[tuple[int, Array]]:
        """The parts of the offset that are not zero, with their places."""
        parts = (vector[..., i] for vector in (self.shift, self.boost) for i in range(3))
        return [(i, part) for i, part in enumerate(parts) if np.count_nonzero(part)]


def _part_at(array: Array, rank: int, shape: Shape, index: Index) -> Array:
    """The part of a map's field for a block of stars. Axes that it does not vary along stay so."""
    if array.ndim == rank:
        return array
    array = array.reshape((1,) * (len(shape) + rank - array.ndim) + array.shape)
    pairs = zip(index, array.shape, strict=False)
    return array[tuple(slice(None) if length == 1 else piece for piece, length in pairs)]


def _plain(number: Array) -> Real:
    """A single number as a float, which is quick on one star and suits any library's arrays."""
    return number if number.ndim else float(number)


def between(source: Sequence[PhaseMap], target: Sequence[PhaseMap]) -> PhaseMap:
    """The one map between two frames, each given as its steps from ICRS.

    Steps that both begin with are dropped, not undone and redone, so frames that share a Sun
    agree to the last bit on where the axis and the origin are.
    """
    while source and target and source[0].same_as(target[0]):
        source, target = source[1:], target[1:]
    steps = [*(step.inverse for step in reversed(source)), *target]
    return reduce(PhaseMap.then, steps) if steps else PhaseMap()
