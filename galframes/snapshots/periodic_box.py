"""The edges of a periodic box. A side of zero marks an axis that is not periodic."""

import numpy as np

from ..core.maps import Array
from .particles import Particles

_SLACK = 1.1  # particles may have drifted a little out of their box
_SHORTEST = 3  # particles that span fewer radii than this are a cut-out, unless box_size is given
# The depths of the 15th and the 150th particle below a face tell how sharply the particles end.
_FEW, _MANY = 15, 150
_SHARP = 0.22  # the ratio of those depths is 0.1 at a cut, and about 0.5 where a galaxy fades
_ALIKE = 1.6  # the largest ratio of the depths at opposite faces
_SAMPLE_SIZE = 2000


def sides_of(particles: Particles, stated: Array | None, radius: float) -> Array:
    """The box's sides: those that were stated, or else those that the particles show."""
    if stated is None:
        return _apparent_sides(particles, _SHORTEST * radius)
    extents = np.array([np.ptp(values) for values in particles.positions.T])
    if (excess := (extents / stated).max()) > _SLACK:
        raise ValueError(
            f"the particles span {excess:.3g} times box_size, so they are not in such a box; "
            "check its unit, and its factors of a and h"
        )
    return stated


def _apparent_sides(particles: Particles, shortest: float) -> Array:
    """The particles' extent along each axis where they end sharply, and alike, at both faces."""
    sides = np.zeros(3)
    if len(particles) <= 2 * _MANY:
        return sides
    for axis, values in enumerate(particles.positions.T):
        ends = np.partition(values, [_MANY, -_MANY - 1])
        low, high = np.sort(ends[: _MANY + 1]), np.sort(-ends[-_MANY - 1 :])
        depths = np.array([low - low[0], high - high[0]])
        few, many = depths[:, _FEW], depths[:, _MANY]
        extent = -high[0] - low[0]
        ends_sharply = (few < _SHARP * many).all()
        ends_alike = many.max() < _ALIKE * many.min()
        if extent > shortest and ends_sharply and ends_alike:
            sides[axis] = extent
    return sides


def shifts(positions: Array, point: Array, sides: Array) -> Array:
    """The shift that takes each position to its periodic image nearest to ``point``."""
    return sides * np.round((point - positions) / np.where(sides, sides, np.inf))


def unwrapped(particles: Particles, point: Array, sides: Array) -> Particles:
    if not sides.any():
        return particles
    positions = particles.positions + shifts(particles.positions, point, sides)
    return Particles(positions, particles.velocities, particles.masses)


def far_from_voids(particles: Particles, sides: Array) -> Array:
    """The point to unwrap about, so that the new edges run through the widest empty slabs."""
    point = np.zeros(3)
    for axis in np.flatnonzero(sides):
        values = np.sort(particles.at_most(_SAMPLE_SIZE).positions[:, axis] % sides[axis])
        gaps = np.diff(values, append=values[0] + sides[axis])
        point[axis] = values[gaps.argmax()] + gaps.max() / 2 - sides[axis] / 2
    return point
