"""Particles with masses, and their statistics. Lengths are in kpc and velocities in km/s."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.maps import Array

_LARGEST_SHARE = 1 / 2000  # one particle counts for at most this share of the total mass
_USUAL_RANGE = 5  # but a particle may always count for this many times the median mass


@dataclass(frozen=True)
class Particles:
    positions: Array
    velocities: Array
    masses: Array

    def __len__(self) -> int:
        return len(self.masses)

    def __getitem__(self, which: NDArray[np.bool_ | np.intp]) -> Self:
        rows = np.flatnonzero(which) if which.dtype == bool else which
        x, v = self.positions.take(rows, axis=0), self.velocities.take(rows, axis=0)
        return type(self)(x, v, self.masses[rows])

    @property
    def mass(self) -> float:
        return float(self.masses.sum())

    @property
    def effective_number(self) -> float:
        """The number of equal particles that would have as much shot noise."""
        return self.mass**2 / float(self.masses @ self.masses)

    def distances(self, point: Array) -> Array:
        return lengths(self.positions - point)

    def within(self, radius: float, point: Array) -> Self:
        return self[self.distances(point) < radius]

    def shells(self, point: Array, count: int) -> list[Self]:
        """Split the particles into shells about a point. All shells hold the same number."""
        return [self[rows] for rows in np.array_split(np.argsort(self.distances(point)), count)]

    def mean(self, values: Array) -> Array:
        return self.masses @ values / self.mass

    @cached_property
    def median_position(self) -> Array:
        return np.array([quantile(values, self.masses, 0.5) for values in self.positions.T])

    @cached_property
    def median_velocity(self) -> Array:
        return np.array([quantile(values, self.masses, 0.5) for values in self.velocities.T])

    def scatter(self, vectors: Array) -> float:
        """The root mean square distance of vectors, one for each particle, from their mean."""
        return float(np.sqrt(self.mean(squared_lengths(vectors - self.mean(vectors)))))

    def error_of_mean(self, vectors: Array) -> float:
        """The size of the shot noise in the mean of vectors, one for each particle."""
        variance = self.masses**2 @ squared_lengths(vectors - self.mean(vectors))
        return float(np.sqrt(variance) / self.mass)

    def sample(self, size: int) -> Self:
        """A sample of at most ``size`` particles, drawn by mass. It is the same in every run."""
        steps = np.arange(size) + np.random.default_rng(0).random(size)
        total = np.cumsum(self.masses)
        rows, draws = np.unique(total.searchsorted(steps / size * total[-1]), return_counts=True)
        return type(self)(self.positions[rows], self.velocities[rows], draws * total[-1] / size)

    def at_most(self, size: int) -> Self:
        """These particles, or a sample if there are more than ``size``."""
        return self if len(self) <= size else self.sample(size)

    def with_masses_capped(self) -> Self:
        """Make the heaviest particles lighter, so that a few black holes do not decide a mean."""
        limit = _LARGEST_SHARE * self.mass
        if self.masses.max() <= limit:
            return self
        limit = max(limit, _USUAL_RANGE * float(np.median(self.masses)))
        return type(self)(self.positions, self.velocities, np.minimum(self.masses, limit))


def quantile(values: Array, weights: Array, shares: ArrayLike) -> Array:
    """The values below which these shares of the weight lie."""
    order = np.argsort(values)
    below = np.cumsum(weights[order]) - weights[order] / 2
    return np.interp(np.multiply(shares, weights.sum()), below, values[order])


def squared_lengths(vectors: Array) -> Array:
    return np.einsum("ij,ij->i", vectors, vectors)


def lengths(vectors: Array) -> Array:
    return np.sqrt(squared_lengths(vectors))
