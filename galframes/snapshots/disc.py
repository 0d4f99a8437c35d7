"""Measure a disc's spin and rotation. Lengths are in kpc and speeds in km/s."""

import numpy as np

from ..core.maps import Array
from .particles import Particles, lengths, normalised, quantile, squares

RING_WIDTH = 0.1  # to each side in R and z, over the ring's radius
_RING = 20  # the fewest particles whose median is taken for the circular speed
_HALO_SHIFT = 0.02  # a halo that lowers that median by less than this share is left in


def disc_axes(spin: Array) -> Array:
    """GCA's x, y and z as rows, in a box where the disc has this (..., 3) spin."""
    z = -normalised(spin)
    x, instead = (np.cross(np.cross(z, axis), z) for axis in np.eye(3)[:2])
    x = normalised(np.where(np.linalg.norm(x, axis=-1, keepdims=True) < 1e-6, instead, x))
    return np.stack([x, np.cross(z, x), z], axis=-2)


def angular_momenta(particles: Particles, centre: Array, velocity: Array) -> Array:
    return np.cross(particles.positions - centre, particles.velocities - velocity)


def spin_of(particles: Particles, centre: Array, velocity: Array) -> Array:
    """The direction of the particles' angular momentum."""
    x = particles.positions - centre
    moment = (x.T * particles.masses) @ (particles.velocities - velocity) / particles.mass
    spin = (moment - moment.T)[[1, 2, 0], [2, 0, 1]]
    if np.linalg.norm(spin) <= 1e-10 * abs(x).max() * np.linalg.norm(velocity):
        raise ValueError(
            "the particles have no rotation, and so no disc for a Sun to be in, whatever "
            "v_circ is; give galaxy_spin= too, or use OCA"
        )
    return normalised(spin)


def ring_of(particles: Particles, centre: Array, spin: Array, radius: float) -> Particles:
    x = particles.positions - centre
    height = x @ spin
    from_axis = np.sqrt(abs(squares(x) - height**2))
    return particles[np.maximum(abs(from_axis - radius), abs(height)) < RING_WIDTH * radius]


def rotation(
    ring: Particles, centre: Array, velocity: Array, spin: Array, radius: float
) -> tuple[float, float]:
    """The median speed of rotation in the ring through the Sun, by mass, and its error."""
    where = f"in the ring through the Sun, at {radius:.3g} kpc"
    if len(ring) < _RING:
        raise ValueError(
            f"too few particles ({len(ring)}) are {where}, to measure its rotation; check "
            "the unit of length (length_unit=), or give v_circ="
        )
    from_axis = lengths(np.cross(ring.positions - centre, spin))
    speeds = angular_momenta(ring, centre, velocity) @ spin / from_axis
    low, median, high = quantile(speeds, ring.masses, [0.16, 0.5, 0.84])
    if median <= (high - low) / 2:
        advice = "give v_circ="
        if median < -(high - low) / 2:
            advice = "the disc turns against the spin: reverse galaxy_spin=, or give v_circ="
        raise ValueError(
            f"there is no rotation to speak of {where}: {median:.0f} km/s, with a scatter of "
            f"{(high - low) / 2:.0f}; {advice}"
        )
    noise = 0.5 * np.sqrt(ring.masses @ ring.masses) / ring.mass  # in the median's rank
    low, high = quantile(speeds, ring.masses, [0.5 - noise, 0.5 + noise])
    of_disc = _median_without_halo(speeds, ring.masses)
    if of_disc > (1 + _HALO_SHIFT) * median:
        median = of_disc
    return float(median), float(high - low) / 2


def _median_without_halo(speeds: Array, masses: Array) -> float:
    """A halo has as much mass going with the disc as against it, so the one cancels the other."""
    order = np.argsort(abs(speeds))
    net = np.cumsum((np.sign(speeds) * masses)[order])
    return float(abs(speeds)[order][np.argmax(net >= net[-1] / 2)])
