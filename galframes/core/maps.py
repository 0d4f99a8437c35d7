"""Maps between Cartesian phase spaces."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .axes import components_of, times
from .namespace import Real, is_foreign, namespace, where

Array: TypeAlias = NDArray[np.float64]
Shape: TypeAlias = tuple[int, ...]
#: A block of an array.
Index: TypeAlias = tuple[slice, ...]
#: The three or six components of some stars: a sequence, or the first axis of an array.
Components: TypeAlias = Sequence[Real] | Array

#: The dimensions of each field of a map that is the same for every star.
_RANKS = (2, 1, 1, 2)
_UNIT_MATRIX, _ZERO_MATRIX, _ZERO_VECTOR = np.eye(3), np.zeros((3, 3)), np.zeros(3)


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

    Terms that are zero are skipped. A field that is JAX's never counts as zero, since its values
    may not be known yet, and a term that is zero still has a gradient.
    """

    axes: Array = field(default_factory=_UNIT_MATRIX.view)
    shift: Array = field(default_factory=_ZERO_VECTOR.view)
    boost: Array = field(default_factory=_ZERO_VECTOR.view)
    spin: Array = field(default_factory=_ZERO_MATRIX.view)

    @property
    def fields(self) -> tuple[Array, ...]:
        return self.axes, self.shift, self.boost, self.spin

    @cached_property
    def is_uniform(self) -> bool:
        """Whether every star has the same map."""
        return tuple(array.ndim for array in self.fields) == _RANKS

    @property
    def is_foreign(self) -> bool:
        """Whether it was made from another library's arrays, such as JAX's."""
        return any(map(is_foreign, self.fields))

    @property
    def moves_origin(self) -> bool:
        return _counts(self.shift)

    @property
    def boosts(self) -> bool:
        return _counts(self.boost)

    @property
    def turns(self) -> bool:
        return _counts(self.spin)

    @property
    def is_rotation(self) -> bool:
        """Whether distances, radial velocities and total velocities are left as they are."""
        return not (self.moves_origin or self.boosts or self.turns)

    @cached_property
    def lacks_boost(self) -> bool:
        """Whether it can map positions only."""
        return not is_foreign(self.boost) and _counts(np.isnan(self.boost))

    @cached_property
    def stretches(self) -> bool:
        """Whether the axes are off orthogonal, as those of a matrix printed to a few digits are."""
        if is_foreign(self.axes):
            return False
        return bool((abs(self.axes @ self.axes.swapaxes(-1, -2) - np.eye(3)) > 1e-13).any())

    @cached_property
    def is_identity(self) -> bool:
        return self.is_rotation and not _counts(self.axes - _UNIT_MATRIX)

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
        changes = (
            (self.matrix - other.matrix)[..., :size, :],
            (self.offset - other.offset)[..., :size],
        )
        return any((abs(change) > 1e-11).any() for change in changes)

    def same_as(self, other: "PhaseMap") -> bool:
        return self is other or all(map(are_equal, self.fields, other.fields))

    def then(self, other: "PhaseMap") -> "PhaseMap":
        """This map followed by ``other``."""
        axes = other.axes @ self.axes
        shift = times(other.axes, self.shift) + other.shift
        boost = times(other.axes, self.boost)
        if not (self.turns or other.turns):
            return PhaseMap(axes, shift, boost + other.boost)
        boost = boost + times(other.spin, self.shift) + other.boost
        return PhaseMap(axes, shift, boost, other.axes @ self.spin + other.spin @ self.axes)

    @cached_property
    def inverse(self) -> "PhaseMap":
        back = self.axes.swapaxes(-1, -2)
        shift = -times(back, self.shift)
        if not self.turns:
            return PhaseMap(back, shift, -times(back, self.boost))
        boost = -times(back, self.boost + times(self.spin, shift))
        return PhaseMap(back, shift, boost, -back @ self.spin @ back)

    def in_unit(self, kpc: float) -> "PhaseMap":
        """The same map for lengths counted in units of ``kpc`` kiloparsecs."""
        if kpc == 1:
            return self
        return PhaseMap(self.axes, self.shift / kpc, self.boost, self.spin * kpc)

    def at(self, shape: Shape, index: Index) -> "PhaseMap":
        """The maps of the stars at ``index`` in an array of stars of this ``shape``."""
        if self.is_uniform:
            return self
        pairs = zip(self.fields, _RANKS, strict=True)
        return PhaseMap(*(_part_at(array, rank, shape, index) for array, rank in pairs))

    def apply(self, state: Components, *, offset: bool = True) -> Components:
        """The mapped state. A difference of states takes no ``offset``."""
        if isinstance(state[0], np.ndarray) and self._is_full_rotation:
            # Positions and velocities stay apart: in one 6 x 6 product, a velocity that is NaN
            # would wipe out the position.
            given = np.asarray(state)
            mapped = (self.axes @ given.reshape(len(given) // 3, 3, -1)).reshape(given.shape)
            for row, constant in zip(mapped, self._constants if offset else (), strict=False):
                if _counts(constant):
                    row += constant
            return mapped
        if is_foreign(state[0]):
            return self._apply_to_foreign(state, offset)
        rows = []
        for terms, constant in zip(self._terms[: len(state)], self._constants, strict=False):
            total = constant if offset else 0.0
            for j, weight in terms:
                total = total + weight * state[j]
            rows.append(total)
        return rows

    def _apply_to_foreign(self, state: Components, offset: bool) -> Components:
        """The same sums, in the library and the precision of the state."""
        like, rows = state[0], []
        for terms, constant in zip(self._terms[: len(state)], self._constants, strict=False):
            total = _cast(constant if offset else 0.0, like)
            for j, weight in terms:
                value = state[j]
                if is_foreign(weight):  # it was kept although it may be zero
                    value = where((weight == 0) & (value != value), 0.0, value)
                total = total + _cast(weight, like) * value
            rows.append(total)
        return rows

    @cached_property
    def _is_full_rotation(self) -> bool:
        """Whether one matrix with no zeros does it all, which is a job for numpy's matmul."""
        return self.axes.ndim == 2 and np.count_nonzero(self.axes) == 9 and not self.turns

    @cached_property
    def _terms(self) -> list[list[tuple[int, Real]]]:
        """For each result, the places and weights of the components that it depends on.

        Zero weights are left out, so that a NaN spoils only what depends on it.
        """
        axes, spin = (
            [components_of(matrix[..., i, :]) for i in range(3)]
            for matrix in (self.axes, self.spin)
        )
        rows = axes + [spin[i] + axes[i] for i in range(3)]
        return [[(j, weight) for j, weight in enumerate(row) if _counts(weight)] for row in rows]

    @cached_property
    def _constants(self) -> list[Real]:
        return components_of(self.shift) + components_of(self.boost)


def are_equal(one: object, other: object) -> bool:
    """Whether two numbers or arrays are known to be equal. A NaN is equal to a NaN."""
    if one is other:
        return True
    if is_foreign(one) or is_foreign(other):
        return False
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return np.array_equal(one, other, equal_nan=True)
    return type(one) is type(other) and isinstance(one, float | str) and one == other


def _counts(term: Real) -> bool:
    """Whether a term of a map may be other than zero."""
    if type(term) is float:
        return term != 0
    return not isinstance(term, np.ndarray) or bool(np.count_nonzero(term))


def _cast(number: Real, like: Real) -> Real:
    return namespace(like).asarray(number, dtype=like.dtype)  # type: ignore[union-attr]


def _part_at(array: Array, rank: int, shape: Shape, index: Index) -> Array:
    """The part of a map's field for a block of stars. Axes that it does not vary along stay so."""
    if array.ndim == rank:
        return array
    array = array.reshape((1,) * (len(shape) + rank - array.ndim) + array.shape)
    pairs = zip(index, array.shape, strict=False)
    return array[tuple(slice(None) if length == 1 else piece for piece, length in pairs)]
