"""Measure a disc's spin and rotation. Lengths are in kpc and velocities in km/s."""

import numpy as np

from ..core.axes import normalised
from ..core.maps import Array
from .particles import Particles, lengths, quantile, squared_lengths

RING_WIDTH = 0.1  # the ring reaches this share of its radius to each side, in R and in z
_RING = 20  # the fewest particles whose median is taken for the circular speed
_ROUNDING = 1e-10
_OUTLYING = 3  # an outlier has this many times the median angular momentum across the spin
_CLIPPINGS = 4
_SAMPLE_SIZE = 30_000
_TILT = 1.5  # degrees: outliers that tilt the spin by less than this are left in
_SIGMAS = 2  # and so are outliers that tilt it by less than this many times its shot noise


def angular_momenta(particles: Particles, centre: Array, velocity: Array) -> Array:
    return np.cross(particles.positions - centre, particles.velocities - velocity)


def spin_of(particles: Particles, centre: Array, velocity: Array) -> tuple[Array, float]:
    """The direction of the particles' angular momentum, and its shot noise in degrees.

    A stream that would tilt it is left out. Without any rotation, the noise is infinite.
    """
    x = particles.positions - centre
    rounding = _ROUNDING * abs(x).max() * np.linalg.norm(velocity)
    x *= particles.masses[:, None] / particles.mass
    moment = x.T @ particles.velocities - np.outer(x.sum(axis=0), velocity)
    mean = np.cross(np.eye(3), moment).sum(axis=0)  # the mean of x cross v, in little memory
    if (size := np.linalg.norm(mean)) <= rounding:
        return np.array([0.0, 0.0, -1.0]), np.inf
    spin = clipped = normalised(mean)

    sample = particles.at_most(_SAMPLE_SIZE)
    momenta = angular_momenta(sample, centre, velocity)
    sideways = sample.error_of_mean(np.cross(momenta, spin))
    sideways *= np.sqrt(sample.effective_number / particles.effective_number)
    noise = float(np.degrees(sideways / size))
    for _ in range(_CLIPPINGS):
        across = lengths(np.cross(momenta, clipped))
        is_usual = across <= _OUTLYING * quantile(across, sample.masses, 0.5)
        if (total := (sample.masses * is_usual) @ momenta).any():
            clipped = normalised(total)
    is_tilted = degrees_between(spin, clipped) > max(_TILT, _SIGMAS * noise)
    return clipped if is_tilted else spin, noise


def degrees_between(one: Array, other: Array) -> float:
    return float(np.degrees(np.arctan2(np.linalg.norm(np.cross(one, other)), one @ other)))


def rotation(
    particles: Particles, centre: Array, velocity: Array, spin: Array, radius: float
) -> tuple[float, float]:
    """The median speed of rotation in the ring through the Sun, by mass, and its error."""
    x = particles.positions - centre
    height = x @ spin
    from_axis = np.sqrt(abs(squared_lengths(x) - height**2))
    in_ring = np.maximum(abs(from_axis - radius), abs(height)) < RING_WIDTH * radius
    ring = particles[in_ring]
    where = f"in the ring through the Sun, at {radius:.3g} kpc"
    if len(ring) < _RING:
        raise ValueError(
            f"there are too few particles ({len(ring)}) {where}, to measure its rotation; check "
            "the unit of length (length_unit=), or give v_circ="
        )
    speeds = angular_momenta(ring, centre, velocity) @ spin / from_axis[in_ring]
    low, median, high = quantile(speeds, ring.masses, [0.16, 0.5, 0.84])
    if median <= (scatter := (high - low) / 2):
        advice = "give v_circ="
        if median < -scatter:
            advice = "the disc turns against the spin: reverse galaxy_spin=, or give v_circ="
        raise ValueError(
            f"there is little or no rotation {where}: {median:.0f} km/s, with a scatter of "
            f"{scatter:.0f}; {advice}"
        )
    noise = 0.5 / np.sqrt(ring.effective_number)  # in the median's rank
    low, high = quantile(speeds, ring.masses, [0.5 - noise, 0.5 + noise])
    return float(median), float(high - low) / 2
