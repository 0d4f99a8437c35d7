"""Find the intruders in a galaxy, such as satellites, by the galaxy's symmetry.

A disc, with its bulge, bar and halo, looks the same when every position and velocity is reversed
about its centre. A satellite, a stream or a neighbour does not. So phase space is cut into pairs of
opposite cells. If a cell holds far more mass than its opposite, its particles are replaced by the
reversed particles of the opposite cell.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..core.maps import Array
from .particles import Particles, squared_lengths

_SAMPLE_SIZE = 25_000
# The number of pairs of cells in each round. Coarse cells still work if the first centre is poor.
_PAIRS = (8, 8, 16, 16, 32, 64, 128, 128)
_PER_CELL = 25  # the fewest particles in a cell, on average
_CLEAR = (3.0, 5.0)  # the ratio of masses, and its significance in sigmas, that show an intruder
_FAINT = (1.5, 2.0)  # the same for its outskirts, once it is found
_POOLED = 4  # the number of neighbouring cells that are also tested together
_BESIDE = 16  # the number of nearest cells that may hold an intruder's outskirts
_SMALLEST_SCALE = 7.0  # kpc: finer cells would take a galaxy's own sloshing nucleus for an intruder
_AT_ONCE = 2048  # particles at a time, to stay in the processor's cache


@dataclass(frozen=True)
class PhaseSpaceCells:
    """A cell holds the points nearest to its seed. The later seeds mirror the earlier half."""

    origin: Array
    scales: Array
    seeds: Array

    @classmethod
    def among(cls, particles: Particles, origin: Array, pairs: int) -> Self:
        """Seeds drawn from the particles, so that cells are small where those are dense."""
        size = max(particles.scatter(particles.positions), _SMALLEST_SCALE)
        scales = np.repeat([size, particles.scatter(particles.velocities) or 1.0], 3)
        pairs = max(1, min(pairs, len(particles) // (2 * _PER_CELL)))
        seeds = (_phase_space(particles.sample(pairs)) - origin) / scales
        return cls(origin, scales, np.concatenate([seeds, -seeds]))

    def of(self, particles: Particles) -> NDArray[np.intp]:
        """The cell of each particle. The seed s nearest to p has the largest p.s - s.s / 2."""
        points = np.ones((len(particles), 7), np.float32)
        points[:, :-1] = (_phase_space(particles) - self.origin) / self.scales
        seeds = np.vstack([self.seeds.T, -squared_lengths(self.seeds) / 2]).astype(np.float32)
        batches = np.split(points, range(_AT_ONCE, len(points), _AT_ONCE))
        return np.concatenate([(batch @ seeds).argmax(axis=1) for batch in batches])


@dataclass(frozen=True)
class Symmetry:
    """A galaxy's centre of symmetry, and the cells about it that hold an intruder."""

    centre: Array
    velocity: Array
    paired: float  # the mass that is matched on the other side
    hidden: float  # the galaxy's own mass in the intruded cells, as measured in the opposite cells
    cells: PhaseSpaceCells
    intruded: NDArray[np.bool_]

    @classmethod
    def find(cls, particles: Particles, centre: Array, velocity: Array, radius: float) -> Self:
        """Improve on a first centre and velocity, with what is within ``radius`` of it."""
        particles = particles.at_most(_SAMPLE_SIZE)
        for pairs in _PAIRS:
            inside = particles.within(radius, centre)
            if not len(inside):
                inside = particles
            cells = PhaseSpaceCells.among(inside, np.concatenate([centre, velocity]), pairs)
            cell = cells.of(inside)
            mass = np.bincount(cell, inside.masses, len(cells.seeds)).astype(float)
            variance = np.bincount(cell, inside.masses**2, len(cells.seeds)).astype(float)
            intruded = _intruded(cells, mass, variance)
            is_unpaired = intruded | _opposite(intruded)
            paired = inside[~is_unpaired[cell]]
            if not len(paired):
                paired, intruded = inside, np.zeros_like(intruded)
            centre, velocity = paired.mean(paired.positions), paired.mean(paired.velocities)
        hidden = float(mass[_opposite(intruded)].sum())
        return cls(centre, velocity, paired.mass, hidden, cells, intruded)

    @property
    def mass(self) -> float:
        """The galaxy's own mass, without the intruders."""
        return self.paired + 2 * self.hidden

    def split(self, particles: Particles) -> tuple[Particles, Particles]:
        """The particles outside the intruded cells, and the same with those cells filled in."""
        if not self.intruded.any():
            return particles, particles
        cell = self.cells.of(particles)
        kept, opposite = particles[~self.intruded[cell]], particles[_opposite(self.intruded)[cell]]
        return kept, Particles(
            np.concatenate([kept.positions, 2 * self.centre - opposite.positions]),
            np.concatenate([kept.velocities, 2 * self.velocity - opposite.velocities]),
            np.concatenate([kept.masses, opposite.masses]),
        )


def _intruded(cells: PhaseSpaceCells, mass: Array, variance: Array) -> NDArray[np.bool_]:
    """The cells that clearly outweigh their opposites, and those beside them that do so a little.

    An intruder may be spread thinly over several cells, so each is also tried with its nearest.
    """
    seeds = cells.seeds
    nearest = np.argsort(squared_lengths(seeds) - 2 * seeds @ seeds.T, axis=1)
    pool = nearest[:, :_POOLED]
    clear = _outweighs(mass, variance, *_CLEAR)
    clear |= _outweighs(mass[pool].sum(axis=1), variance[pool].sum(axis=1), *_CLEAR)
    is_near_an_intruder = clear[nearest[:, :_BESIDE]].any(axis=1)
    return is_near_an_intruder & _outweighs(mass, variance, *_FAINT)


def _outweighs(mass: Array, variance: Array, ratio: float, sigmas: float) -> NDArray[np.bool_]:
    noise = np.sqrt(variance + _opposite(variance))
    return (mass > ratio * _opposite(mass)) & (mass - _opposite(mass) > sigmas * noise)


def _opposite(values: NDArray) -> NDArray:
    return np.roll(values, len(values) // 2)


def _phase_space(particles: Particles) -> Array:
    return np.hstack([particles.positions, particles.velocities])
