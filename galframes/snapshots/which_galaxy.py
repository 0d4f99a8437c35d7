"""Choose one galaxy among those that the particles hold."""

import numpy as np

from ..core.maps import Array
from .density_peaks import groups
from .particles import Particles
from .symmetry import Symmetry

# These lengths are in units of the radius of the fit.
MARGIN = 1.2  # intruders are looked for up to this far from the centre
_SURROUNDINGS = 2  # nothing further away matters to a galaxy
_SAME = 0.15  # two groups are one galaxy if their centres end up this close
_FIRST_REACH = 5  # the size of the first search about ``near``

_WIDER = 3  # each search is this many times wider than the last
_SAMPLE_SIZE = 100_000
_MOST_GROUPS = 4  # the number of groups that are examined
_LIGHTEST = 0.35  # a group is examined if it has this share of the heaviest group's mass
_PIECE = 0.25  # a group with less than this share of the mass about it may be part of a galaxy
_RIVAL = 0.6  # the user may have meant another galaxy if it has this share of the chosen mass
_CONCENTRATED = 0.2  # a galaxy's least share of mass within half the radius; 1/8 if it is uniform
_WELL_PAIRED = 0.8  # another start is tried if less than this share of the mass is symmetric
_SHELLS = 3
_SHARE_KEPT = 0.75  # the share of its particles that a group keeps each time it is shrunk


def heaviest(particles: Particles, radius: float) -> list[Symmetry]:
    """The galaxy with the most mass within ``radius``, and then any of a similar mass."""
    sample = particles.at_most(_SAMPLE_SIZE)
    found = groups(sample)
    found = [group for group in found[:_MOST_GROUPS] if group.mass >= _LIGHTEST * found[0].mass]
    galaxies = [_galaxy(sample, _compact(group, radius), radius) for group in found]
    around = sample.within(_SURROUNDINGS * radius, galaxies[0].centre)
    if max(galaxy.mass for galaxy in galaxies) < _PIECE * around.mass:  # such as arcs of a ring
        galaxies.append(_galaxy(sample, around, radius))
    best, *others = sorted(galaxies, key=lambda galaxy: -galaxy.mass)
    return [best] + [
        other
        for other in others
        if other.mass > _RIVAL * best.mass
        and np.linalg.norm(other.centre - best.centre) > _SAME * radius
    ]


def nearest(particles: Particles, point: Array, radius: float) -> Symmetry:
    """The galaxy nearest to a point. The search starts small, so that it finds small galaxies."""
    distances = particles.distances(point)
    reach = distances.min() + _FIRST_REACH * radius
    while True:
        region = particles[distances < reach].at_most(_SAMPLE_SIZE)
        found = [_compact(group, radius) for group in groups(region)]
        galaxies = [group for group in found if _is_concentrated(region, group, radius)]
        group = min(galaxies or found, key=lambda group: _distance(group, point))
        is_whole = _distance(group, point) < reach - _SURROUNDINGS * radius
        if (galaxies and is_whole) or reach > distances.max():
            return _galaxy(particles, group, radius)
        reach *= _WIDER


def centred_at(particles: Particles, centre: Array, radius: float) -> Symmetry:
    """The galaxy with a known centre, which must have particles within ``radius``."""
    return _galaxy(particles, group_at(particles.within(radius, centre), centre), radius)


def group_at(particles: Particles, point: Array) -> Particles:
    """A sample of the group whose middle is nearest to a point."""
    return min(groups(particles), key=lambda group: _distance(group, point))


def _galaxy(particles: Particles, group: Particles, radius: float) -> Symmetry:
    """Find the symmetry from the group's middle, or if that does badly, from each shell's."""
    around = particles.within(_SURROUNDINGS * radius, group.median_position)
    around = around.with_masses_capped() if len(around) else group
    reach, tries = MARGIN * radius, []
    for start in group, *group.shells(group.median_position, min(_SHELLS, len(group))):
        galaxy = Symmetry.find(around, start.median_position, start.median_velocity, reach)
        tries.append(galaxy)
        if galaxy.paired > _WELL_PAIRED * around.within(reach, galaxy.centre).mass:
            break
    return max(tries, key=lambda galaxy: galaxy.paired)


def _compact(group: Particles, radius: float) -> Particles:
    """The group, or its densest part if it is wider than a galaxy."""
    while (distances := group.distances(group.median_position)).max() > _SURROUNDINGS * radius:
        group = group[np.argsort(distances)[: int(_SHARE_KEPT * len(group))]]
    return group


def _distance(group: Particles, point: Array) -> float:
    return float(np.linalg.norm(group.median_position - point))


def _is_concentrated(particles: Particles, group: Particles, radius: float) -> bool:
    inside = particles.within(radius, group.median_position)
    return inside.within(radius / 2, group.median_position).mass > _CONCENTRATED * inside.mass
