"""Split particles into groups, one about each peak of their density."""

import numpy as np

from .particles import Particles, squared_lengths

_SAMPLE_SIZE = 1000
_NEIGHBOURS = 25  # the distance to this neighbour measures the density at a particle
_LINKS = 8  # a particle touches this many of its nearest neighbours
_CONTRAST = 1.5  # a peak counts if its neighbours are this much nearer than at the saddle


def groups(particles: Particles) -> list[Particles]:
    """Samples of the groups, the heaviest first.

    From the densest down, each particle joins the group of its nearest denser neighbour. Where
    two groups touch, the lower peak joins the higher, unless it stands well above the saddle.
    """
    sample = particles.sample(_SAMPLE_SIZE)
    if len(sample) <= _NEIGHBOURS:
        return [sample]
    x = sample.positions - sample.median_position
    separations = squared_lengths(x)[:, None] + squared_lengths(x) - 2 * x @ x.T
    neighbours = np.argpartition(separations, _NEIGHBOURS)[:, : _NEIGHBOURS + 1]
    squared = np.take_along_axis(separations, neighbours, axis=1)
    nearest_first = np.take_along_axis(neighbours, squared.argsort(), axis=1)
    links = nearest_first[:, : _LINKS + 1].tolist()
    spacing = np.sqrt(abs(squared.max(axis=1))).tolist()
    parent: dict[int, int] = {}

    def peak_of(particle: int) -> int:
        while parent[particle] != particle:
            particle = parent[particle]
        return particle

    for particle in np.argsort(spacing).tolist():
        peaks = [peak_of(other) for other in links[particle] if other in parent]
        parent[particle] = peaks[0] if peaks else particle
        for peak in peaks:
            if spacing[particle] < _CONTRAST * spacing[peak]:
                parent[peak] = min(peaks, key=spacing.__getitem__)
    labels = np.array([peak_of(particle) for particle in range(len(sample))])
    found = sorted((sample[labels == peak] for peak in np.unique(labels)), key=lambda g: -g.mass)
    return [group for group in found if len(group) >= _NEIGHBOURS] or [sample]
