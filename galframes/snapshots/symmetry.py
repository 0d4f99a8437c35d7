"""Tell a galaxy from what intrudes on it, by its symmetry.

A disc, with its bulge, bar and halo, has as much mass at (x, v) from its centre as at (-x, -v).
A satellite, a stream or a neighbour has no such opposite. So phase space is cut into pairs of
opposite cells, and a cell that far outweighs its opposite is replaced by the image of that.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..core.maps import Array
from .particles import Particles, squares

_SAMPLE = 25_000
_PAIRS = (8, 8, 16, 16, 32, 64, 128, 128)  # in each round: coarse cells forgive a poor first centre
_PER_CELL = 25  # the fewest particles, on average
_CLEAR = (3.0, 5.0)  # the ratio of masses, and its significance in sigmas, that show an intruder
_FAINT = (1.5, 2.0)  # the same for its outskirts, once it is found
_POOLED, _BESIDE = 4, 16  # cells that are tried together, and that count as beside one
_SMALLEST_SCALE = 7.0  # kpc: finer cells would take a galaxy's own sloshing nucleus for an intruder
_BLOCK = 2048  # particles at a time, to stay in the processor's cache


@dataclass(frozen=True)
class Cells:
    """Each holds what is nearest to one seed. The second half are opposite to the first."""

    origin: Array
    scales: Array
    seeds: Array

    @classmethod
    def among(cls, particles: Particles, origin: Array, pairs: int) -> Self:
        """Seeds drawn from the particles, so that cells are small where those are dense."""
        size = max(particles.scatter(particles.positions), _SMALLEST_SCALE)
        scales = np.repeat([size, particles.scatter(particles.velocities) or 1.0], 3)
        pairs = max(1, min(pairs, len(particles) // (2 * _PER_CELL)))
        seeds = (_phases(particles.sample(pairs)) - origin) / scales
        return cls(origin, scales, np.concatenate([seeds, -seeds]))

    def of(self, particles: Particles) -> NDArray[np.intp]:
        """The cell of each. The seed s nearest to p is that with the largest p.s - s.s / 2."""
        points = np.ones((len(particles), 7), np.float32)
        points[:, :-1] = (_phases(particles) - self.origin) / self.scales
        seeds = np.vstack([self.seeds.T, -squares(self.seeds) / 2]).astype(np.float32)
        blocks = np.split(points, range(_BLOCK, len(points), _BLOCK))
        return np.concatenate([(block @ seeds).argmax(axis=1) for block in blocks])


@dataclass(frozen=True)
class Symmetry:
    """A galaxy's centre of symmetry, and the cells about it that something intrudes on."""

    centre: Array
    velocity: Array
    paired: float  # the mass that is matched on the other side
    hidden: float  # the mass opposite to intruders, and so the galaxy's own behind them
    cells: Cells
    intruded: NDArray[np.bool_]

    @classmethod
    def find(cls, particles: Particles, centre: Array, velocity: Array, radius: float) -> Self:
        """Improve on a first centre and velocity, with what is within ``radius`` of it."""
        particles = particles.thinned(_SAMPLE)
        for pairs in _PAIRS:
            inside = particles.within(radius, centre)
            if not len(inside):
                inside = particles
            cells = Cells.among(inside, np.concatenate([centre, velocity]), pairs)
            cell = cells.of(inside)
            mass = np.bincount(cell, inside.masses, len(cells.seeds)).astype(float)
            variance = np.bincount(cell, inside.masses**2, len(cells.seeds)).astype(float)
            intruded = _intruded(cells, mass, variance)
            paired = inside[~(intruded | _opposite(intruded))[cell]]
            if not len(paired):
                paired, intruded = inside, np.zeros_like(intruded)
            centre, velocity = paired.mean(paired.positions), paired.mean(paired.velocities)
        hidden = float(mass[_opposite(intruded)].sum())
        return cls(centre, velocity, paired.mass, hidden, cells, intruded)

    @property
    def mass(self) -> float:
        """The galaxy's own, without the intruders."""
        return self.paired + 2 * self.hidden

    def split(self, particles: Particles) -> tuple[Particles, Particles]:
        """The particles outside the intruded cells, and those with the cells filled in again."""
        if not self.intruded.any():
            return particles, particles
        cell = self.cells.of(particles)
        kept, opposite = particles[~self.intruded[cell]], particles[_opposite(self.intruded)[cell]]
        return kept, Particles(
            np.concatenate([kept.positions, 2 * self.centre - opposite.positions]),
            np.concatenate([kept.velocities, 2 * self.velocity - opposite.velocities]),
            np.concatenate([kept.masses, opposite.masses]),
        )


def _intruded(cells: Cells, mass: Array, variance: Array) -> NDArray[np.bool_]:
    """The cells that clearly outweigh their opposites, and those beside them that do so a little.

    An intruder may be spread thinly over several cells, so each is also tried with its nearest.
    """
    seeds = cells.seeds
    nearest = np.argsort(squares(seeds) - 2 * seeds @ seeds.T, axis=1)
    pool = nearest[:, :_POOLED]
    clear = _outweighs(mass, variance, *_CLEAR)
    clear |= _outweighs(mass[pool].sum(axis=1), variance[pool].sum(axis=1), *_CLEAR)
    return clear[nearest[:, :_BESIDE]].any(axis=1) & _outweighs(mass, variance, *_FAINT)


def _outweighs(mass: Array, variance: Array, ratio: float, sigmas: float) -> NDArray[np.bool_]:
    noise = np.sqrt(variance + _opposite(variance))
    return (mass > ratio * _opposite(mass)) & (mass - _opposite(mass) > sigmas * noise)


def _opposite(values: NDArray) -> NDArray:
    return np.roll(values, len(values) // 2)


def _phases(particles: Particles) -> Array:
    return np.hstack([particles.positions, particles.velocities])
