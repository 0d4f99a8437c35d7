"""Find a galaxy's centre, once its intruders are known. Lengths are in kpc."""

import numpy as np

from ..core.maps import Array
from .disc import disc_axes
from .particles import Particles, squares
from .symmetry import Symmetry

_KEPT = 0.75  # the share of its particles that a shrinking sphere keeps at each step
_CORE = 100  # particles in the last sphere
_NUCLEUS = 0.3  # in radii: the part of the galaxy that is searched again for small intruders
_AGREEMENT = 0.2  # kpc, within which two estimates of the centre confirm each other
_LOPSIDED = 1.0  # kpc, by which the densest point of a galaxy may miss its centre of symmetry
_SIGMAS = 2.6  # by which that point must then be denser than its opposite
_DRIFT = 80  # km/s: a faster point is more likely a satellite than the nucleus
_REACH = 0.75  # of the distance between the two, within which their masses are compared
_CONCENTRATED = 0.12  # the share of the mass in that part, which is 0.06 in an even disc
_FEWEST = 3000  # particles that place a centre which nothing confirms

_SEARCHES = (1.5, 0.25)  # kpc to each side: the coarse and the fine grid on which a hole is sought
_STEPS = 15
_SAMPLE = 15_000
_SHELLS, _SHELL_NOISE = 3, 2.5  # about a hole, and how many times its noise one may be off
_STRAYS, _RIM = 5, 100  # particles that a hole may hold, and that make its rim
_HOLLOW = 0.65  # the ratio of their distances is 0.37 where the density is even


def densest_point(whole: Particles, kept: Particles, galaxy: Symmetry, radius: float) -> Array:
    """That of the galaxy itself, whose particles without intruders are ``kept``."""
    peak = _shrinking_spheres(kept if galaxy.intruded.any() else whole.capped())
    if np.linalg.norm(peak - galaxy.centre) > _LOPSIDED:  # it may be another galaxy's
        peak = _shrinking_spheres(kept)
    if np.linalg.norm(peak - galaxy.centre) < _AGREEMENT:
        return peak
    # A satellite that is too light to show against the whole galaxy may show against its middle.
    if len(nucleus := kept.within(_NUCLEUS * radius, galaxy.centre)) < _CORE:
        return peak
    inner = Symmetry.find(nucleus, galaxy.centre, galaxy.velocity, np.inf)
    other = _shrinking_spheres(inner.split(nucleus)[0])
    if np.linalg.norm(other - peak) < _AGREEMENT:
        return peak
    return min(peak, other, key=lambda point: np.linalg.norm(point - galaxy.centre))


def find_centre(
    particles: Particles, middle: Array, peak: Array, spin: Array, radius: float
) -> tuple[Array, str | None]:
    """The middle of a hole, or else a clear ``peak``, or else the ``middle`` of symmetry.

    If it is uncertain, the reason comes with it.
    """
    if (hole := _hole(particles, middle, spin)) is not None:
        if _is_lopsided(particles.within(radius, hole), hole):
            return hole, "the galaxy is lopsided about a hole in its middle"
        return hole, None
    if (offset := np.linalg.norm(peak - middle)) < _AGREEMENT:
        return peak, None

    is_clear = _is_denser(particles, peak, 2 * middle - peak)
    nucleus = particles.within(_NUCLEUS * radius, middle)
    reason = None
    if offset > _LOPSIDED:
        reason = f"the galaxy's densest point is {offset:.2g} kpc from its middle"
    elif is_clear and (speed := _speed_of_core(particles, peak)) > _DRIFT:
        reason = f"the galaxy's densest point moves through it at {speed:.0f} km/s"
    elif not is_clear and nucleus.mass < _CONCENTRATED * particles.mass:
        reason = "the galaxy has no dense middle"
    elif particles.count < _FEWEST:
        reason = "few particles hold the galaxy's mass"
    return peak if is_clear else middle, reason


def _shrinking_spheres(particles: Particles) -> Array:
    """The centre of mass of ever fewer particles, each time those nearest to the last.

    Counting particles, and not kpc, makes the work a geometric series in their number.
    """
    x, m = particles.positions, particles.masses
    while True:
        centre = m @ x / m.sum()
        is_noisy = m.sum() ** 2 / (m @ m) < _CORE / 4  # many light particles are worth few
        if (count := int(_KEPT * len(x))) < _CORE or is_noisy:
            return centre
        near = np.argpartition(squares(x - centre), count)[:count]
        x, m = x.take(near, axis=0), m[near]


def _is_denser(particles: Particles, point: Array, other: Array) -> bool:
    """Whether there is more mass about a point than about another, beyond shot noise."""
    reach = _REACH * float(np.linalg.norm(point - other))
    here, there = particles.within(reach, point), particles.within(reach, other)
    noise = np.sqrt(here.masses @ here.masses + there.masses @ there.masses)
    return bool(here.mass - there.mass > _SIGMAS * noise)


def _speed_of_core(particles: Particles, point: Array) -> float:
    """That of the particles nearest to a point, relative to them all."""
    core = particles[np.argsort(particles.distances(point))[:_CORE]]
    return float(np.linalg.norm(core.mean(core.velocities) - particles.mean(particles.velocities)))


def _is_lopsided(particles: Particles, centre: Array) -> bool:
    """Whether the centre of mass of some shell misses the centre, beyond shot noise."""
    return any(
        np.linalg.norm(shell.mean(shell.positions) - centre)
        > _SHELL_NOISE * shell.error_of_mean(shell.positions)
        for shell in particles.thinned(_SAMPLE).shells(centre, _SHELLS)
    )


def _hole(particles: Particles, middle: Array, spin: Array) -> Array | None:
    """The centre of the widest empty sphere in the plane, if that is near the ``middle``."""
    x = particles.thinned(_SAMPLE).positions - middle
    if len(x) < 2 * _RIM:
        return None
    steps = np.linspace(-1, 1, _STEPS)
    grid = np.stack(np.meshgrid(steps, steps, 0), axis=-1).reshape(-1, 3) @ disc_axes(spin)
    best = np.zeros(3)
    for reach in _SEARCHES:
        points = best + reach * grid
        separations = (squares(x) - 2 * points @ x.T).astype(np.float32)
        nearest = np.sort(np.partition(separations, _RIM)[:, : _RIM + 1])
        nearest += squares(points)[:, None]
        widths, rims = np.sqrt(abs(nearest[:, [_STRAYS, _RIM]].T))
        is_hollow = widths > _HOLLOW * rims
        if not is_hollow.any():
            return None
        best = points[is_hollow][widths[is_hollow].argmax()]
    return middle + best if np.linalg.norm(best) < max(_SEARCHES) else None
