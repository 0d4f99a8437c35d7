"""Find a galaxy's centre: its densest point, or the middle of a hole. Lengths are in kpc."""

import numpy as np

from ..core.maps import Array
from .disc import disc_axes
from .particles import Particles, lengths, squares

_KEPT = 0.75  # the share of its particles that a shrinking sphere keeps at each step
_CORE = 100  # particles in the last sphere
_CLOSE = 0.15  # a peak this near to the centre of symmetry needs no proof
_SIGMAS = 3.5  # by which one further off must stand out

_GRID = np.linspace(-1, 1, 15)  # where a hole's middle is sought, about the centre of symmetry
_SAMPLE, _SEARCHED = 30_000, 2000  # the particles that are drawn, and the nearest of those
_STRAYS, _RIM = 5, 100  # particles that a hole may hold, and that make its rim
_HOLLOW = 0.65  # the ratio of their distances is 0.37 where the density is even
_ENCLOSED = 0.5  # the mean direction to the rim has a length of 0 if it is all round


def shrinking_spheres(particles: Particles) -> Array:
    """The centre of mass of ever fewer particles, each time those nearest to the last.

    Counting particles, and not kpc, makes the work a geometric series in their number.
    """
    x, m = particles.positions, particles.masses
    while True:
        centre = m @ x / m.sum()
        effective = m.sum() ** 2 / (m @ m)  # many light particles are worth few
        if (count := int(_KEPT * len(x))) < _CORE or effective < _CORE / 4:
            return centre
        near = np.argpartition(squares(x - centre), count)[:count]
        x, m = x.take(near, axis=0), m[near]


def is_noise(particles: Particles, peak: Array, middle: Array) -> bool:
    """Whether a peak away from the ``middle`` is no denser than the point opposite to it."""
    offset = float(np.linalg.norm(peak - middle))
    if offset < _CLOSE:
        return False
    here, there = (particles.within(2 * offset, point) for point in (peak, 2 * middle - peak))
    noise = np.sqrt(here.masses @ here.masses + there.masses @ there.masses)
    return bool(here.mass - there.mass < _SIGMAS * noise)


def hole(particles: Particles, middle: Array, spin: Array) -> Array | None:
    """The centre of the widest empty sphere near the ``middle``, if it has a rim all round."""
    x = particles.sample(_SAMPLE).positions - middle
    if len(x) < 2 * _RIM:
        return None
    x = x[np.argsort(squares(x))[:_SEARCHED]]
    in_plane = np.stack(np.meshgrid(_GRID, _GRID, 0), axis=-1).reshape(-1, 3)
    points = in_plane @ disc_axes(spin)
    rims = x[np.argpartition(squares(x) - 2 * points @ x.T, _RIM)[:, :_RIM]] - points[:, None]
    distances = np.linalg.norm(rims, axis=-1)
    is_enclosed = lengths(rims.sum(axis=1)) < _ENCLOSED * distances.sum(axis=1)
    widths = np.sort(distances)[:, _STRAYS - 1]
    widths[~is_enclosed | (widths < _HOLLOW * distances.max(axis=1))] = 0
    return middle + points[widths.argmax()] if widths.any() else None
