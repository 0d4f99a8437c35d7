"""Find a galaxy's centre, once its intruders are known. Lengths are in kpc."""

import numpy as np

from ..core.axes import disc_axes
from ..core.maps import Array
from .particles import Particles, squared_lengths
from .symmetry import Symmetry

_SHARE_KEPT = 0.75  # the share of its particles that a shrinking sphere keeps at each step
_CORE_SIZE = 100  # the number of particles in the last sphere
_NUCLEUS = 0.3  # the size of the nucleus over the radius; it is searched again for small intruders
_AGREEMENT = 0.2  # kpc: two estimates of the centre that are this close confirm each other
_LARGEST_OFFSET = 1.0  # kpc: how far the densest point may be from the centre of symmetry
_SIGMAS = 2.6  # a peak is clear if it is denser than the opposite point by this much noise
_FASTEST_NUCLEUS = 80  # km/s: a faster peak is more likely a satellite than the nucleus
_REACH = 0.75  # two points' densities are measured within this share of their separation
_CONCENTRATED = 0.12  # the least share of the mass in the nucleus; a uniform disc has 0.06
_FEWEST = 3000  # the number of particles that is needed if no second estimate confirms the centre

_GRID_SIZES = (1.5, 0.25)  # kpc to each side: the coarse and the fine grid that look for a hole
_GRID_STEPS = 15
_SAMPLE_SIZE = 15_000
_SHELLS = 3  # the number of shells about a hole that are tested for being off centre
_SHELL_NOISE = 2.5  # a shell is off centre if it misses by this many times its shot noise
_STRAYS = 5  # the number of particles that a hole may hold
_RIM = 100  # the number of particles that make the rim of a hole
_HOLLOW = 0.65  # the least ratio of a hole's radius to its rim's; a uniform density gives 0.37


def densest_point(whole: Particles, kept: Particles, galaxy: Symmetry, radius: float) -> Array:
    """The galaxy's own densest point. ``kept`` holds its particles without the intruders."""
    peak = _shrinking_spheres(kept if galaxy.intruded.any() else whole.with_masses_capped())
    if np.linalg.norm(peak - galaxy.centre) > _LARGEST_OFFSET:  # it may be another galaxy's
        peak = _shrinking_spheres(kept)
    if np.linalg.norm(peak - galaxy.centre) < _AGREEMENT:
        return peak
    # A satellite that is too light to show against the whole galaxy may show against its middle.
    if len(nucleus := kept.within(_NUCLEUS * radius, galaxy.centre)) < _CORE_SIZE:
        return peak
    inner = Symmetry.find(nucleus, galaxy.centre, galaxy.velocity, np.inf)
    other = _shrinking_spheres(inner.split(nucleus)[0])
    if np.linalg.norm(other - peak) < _AGREEMENT:
        return peak
    return min(peak, other, key=lambda point: np.linalg.norm(point - galaxy.centre))


def find_centre(
    particles: Particles, middle: Array, peak: Array, spin: Array, radius: float
) -> tuple[Array, str | None]:
    """The centre, and the reason why it is uncertain, or None if it is not.

    The centre is the middle of a hole if there is one. Otherwise it is the ``peak`` of the density
    if that is clear, and otherwise the centre of symmetry, ``middle``.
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
    if offset > _LARGEST_OFFSET:
        reason = f"the galaxy's densest point is {offset:.2g} kpc from its middle"
    elif is_clear and (speed := _speed_of_core(particles, peak)) > _FASTEST_NUCLEUS:
        reason = f"the galaxy's densest point moves through it at {speed:.0f} km/s"
    elif not is_clear and nucleus.mass < _CONCENTRATED * particles.mass:
        reason = "the galaxy has no dense middle"
    elif particles.effective_number < _FEWEST:
        reason = "few particles hold the galaxy's mass"
    return peak if is_clear else middle, reason


def _shrinking_spheres(particles: Particles) -> Array:
    """Find the centre of mass, keep the particles nearest to it, and repeat.

    Shrinking by a number of particles, and not by a radius, makes the work a geometric series.
    """
    x, m = particles.positions, particles.masses
    while True:
        centre = m @ x / m.sum()
        effective_number = m.sum() ** 2 / (m @ m)  # light particles count for little
        is_noisy = effective_number < _CORE_SIZE / 4
        if (count := int(_SHARE_KEPT * len(x))) < _CORE_SIZE or is_noisy:
            return centre
        near = np.argpartition(squared_lengths(x - centre), count)[:count]
        x, m = x.take(near, axis=0), m[near]


def _is_denser(particles: Particles, point: Array, other: Array) -> bool:
    """Whether there is more mass about a point than about another, beyond shot noise."""
    reach = _REACH * float(np.linalg.norm(point - other))
    here, there = particles.within(reach, point), particles.within(reach, other)
    noise = np.sqrt(here.masses @ here.masses + there.masses @ there.masses)
    return bool(here.mass - there.mass > _SIGMAS * noise)


def _speed_of_core(particles: Particles, point: Array) -> float:
    """How fast the particles nearest to a point move, relative to all the particles."""
    core = particles[np.argsort(particles.distances(point))[:_CORE_SIZE]]
    return float(np.linalg.norm(core.mean(core.velocities) - particles.mean(particles.velocities)))


def _is_lopsided(particles: Particles, centre: Array) -> bool:
    """Whether the centre of mass of some shell misses the centre, beyond shot noise."""
    return any(
        np.linalg.norm(shell.mean(shell.positions) - centre)
        > _SHELL_NOISE * shell.error_of_mean(shell.positions)
        for shell in particles.at_most(_SAMPLE_SIZE).shells(centre, _SHELLS)
    )


def _hole(particles: Particles, middle: Array, spin: Array) -> Array | None:
    """The centre of the widest empty sphere in the plane, if that is near the ``middle``."""
    x = particles.at_most(_SAMPLE_SIZE).positions - middle
    if len(x) < 2 * _RIM:
        return None
    steps = np.linspace(-1, 1, _GRID_STEPS)
    grid = np.stack(np.meshgrid(steps, steps, 0), axis=-1).reshape(-1, 3) @ disc_axes(spin)
    best = np.zeros(3)
    for reach in _GRID_SIZES:
        points = best + reach * grid
        # The squared distance is x.x - 2 p.x + p.p. The last term does not affect the order.
        separations = (squared_lengths(x) - 2 * points @ x.T).astype(np.float32)
        nearest = np.sort(np.partition(separations, _RIM)[:, : _RIM + 1])
        nearest += squared_lengths(points)[:, None]
        widths, rims = np.sqrt(abs(nearest[:, [_STRAYS, _RIM]].T))
        is_hollow = widths > _HOLLOW * rims
        if not is_hollow.any():
            return None
        best = points[is_hollow][widths[is_hollow].argmax()]
    return middle + best if np.linalg.norm(best) < max(_GRID_SIZES) else None
