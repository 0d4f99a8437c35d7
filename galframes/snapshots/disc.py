"""Find a disc galaxy among a simulation's particles. Lengths are in kpc and speeds in km/s."""

from dataclasses import dataclass
from typing import Self

import astropy.units as u
import numpy as np
from numpy.typing import ArrayLike

from ..core.maps import Array
from ..inputs import LengthUnit, as_numbers, length, scale_of

_KEPT = 0.75  # the share of its particles that a shrinking sphere keeps at each step
_CORE = 100  # particles in the last sphere
_RING = 20  # the fewest particles whose median is taken for the circular speed


def disc_axes(spin: Array) -> Array:
    """GCA's x, y and z as rows, in a box where the disc has this (..., 3) spin."""
    z = -_unit(spin / abs(spin).max(axis=-1, keepdims=True))
    x, instead = (np.cross(np.cross(z, axis), z) for axis in np.eye(3)[:2])
    x = _unit(np.where(np.linalg.norm(x, axis=-1, keepdims=True) < 1e-6, instead, x))
    return np.stack([x, np.cross(z, x), z], axis=-2)


@dataclass(frozen=True)
class Particles:
    positions: Array
    velocities: Array
    masses: Array

    @classmethod
    def of(
        cls,
        positions: ArrayLike,
        velocities: ArrayLike,
        masses: ArrayLike | None,
        length_unit: LengthUnit | None,
    ) -> Self:
        """Check the arguments of ``BOX.fit``."""
        stated = None if length_unit is None else length(length_unit).to(u.kpc)
        if (kpc := scale_of(positions, "positions", u.kpc) or stated) is None:
            raise ValueError("positions have no unit; give length_unit=, such as 'kpc'")
        kms = scale_of(velocities, "velocities", u.km / u.s) or 1.0
        x, v = _finite("positions", positions, kpc), _finite("velocities", velocities, kms)
        if x.shape[1:] != (3,) or v.shape != x.shape or not len(x):
            raise ValueError(
                f"positions and velocities must both have shape (n, 3), not {x.shape} and {v.shape}"
            )
        m = np.ones(len(x)) if masses is None else _finite("masses", masses, 1.0)
        if m.shape != (len(x),) or (m < 0).any() or not m.any():
            raise ValueError(f"masses must be {len(x)} numbers, none negative and not all zero")
        return cls(x, v, m) if m.all() else cls(x[m > 0], v[m > 0], m[m > 0])

    def centre(self) -> Array:
        """The centre of mass of ever fewer particles, each time those nearest to the last.

        Counting particles, and not kpc, makes the work a geometric series in their number.
        """
        x, m = self.positions, self.masses
        while True:
            centre = m @ x / m.sum()
            if (count := int(_KEPT * len(x))) < _CORE:
                return centre
            near = np.argpartition(_squares(x - centre), count)[:count]
            x, m = x.take(near, axis=0), m[near]

    def motion(self, centre: Array, radius: float) -> tuple[Array, Array]:
        """The mean velocity of the particles within ``radius``, and the direction of their spin."""
        x = self.positions - centre
        m = self.masses * (_squares(x) < radius**2)
        if np.count_nonzero(m) < 3:
            raise ValueError(
                f"only {np.count_nonzero(m)} particles are within radius={radius:g} kpc of the "
                "centre; check the unit of length"
            )
        velocity = m @ self.velocities / m.sum()
        x *= m[:, None]
        moment = x.T @ self.velocities - np.outer(x.sum(axis=0), velocity)
        spin = (moment - moment.T)[[1, 2, 0], [2, 0, 1]]
        if np.linalg.norm(spin) <= 1e-10 * m.sum() * radius * np.linalg.norm(velocity):
            raise ValueError(
                "the particles have no rotation, and so no disc for a Sun to be in, whatever "
                "v_circ is; make the BOX yourself, or use OCA"
            )
        return velocity, _unit(spin)

    def rotation(self, centre: Array, velocity: Array, spin: Array, radius: float) -> float:
        """The median speed of rotation in a ring, a tenth of its ``radius`` to each side."""
        x = self.positions - centre
        height = x @ spin
        from_axis = np.sqrt(abs(_squares(x) - height**2))
        ring = (abs(from_axis - radius) < radius / 10) & (abs(height) < radius / 10)
        where = f"in the ring through the Sun, at {radius:.3g} kpc"
        if ring.sum() < _RING:
            raise ValueError(
                f"too few particles ({ring.sum()}) are {where}, to measure its rotation; check "
                "the unit of length, or give v_circ="
            )
        speeds = np.cross(x[ring], self.velocities[ring] - velocity) @ spin / from_axis[ring]
        low, median, high = np.percentile(speeds, [16, 50, 84])
        if median <= (high - low) / 2:
            raise ValueError(
                f"there is no rotation to speak of {where}: {median:.0f} km/s, with a scatter of "
                f"{(high - low) / 2:.0f}; give v_circ="
            )
        return float(median)


def _finite(name: str, array: ArrayLike, scale: float) -> Array:
    numbers = np.ma.filled(as_numbers(array, name).astype(float, copy=False), np.nan)
    if not np.isfinite(numbers).all():
        raise ValueError(f"{name} must be finite and not masked; leave out those particles")
    return numbers if scale == 1 else numbers * scale


def _squares(vectors: Array) -> Array:
    return np.einsum("ij,ij->i", vectors, vectors)


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
