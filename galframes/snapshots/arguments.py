"""Check the arguments of ``BOX.fit``, and convert them to plain numbers in kpc and km/s."""

from dataclasses import dataclass
from typing import Self

import astropy.units as u
import numpy as np
from numpy.typing import ArrayLike

from ..core.maps import Array
from ..inputs import LengthUnit, as_numbers, length, scale_of, unit_of
from ..solar.values import KMS, stacked
from .particles import Particles


@dataclass(frozen=True)
class Known:
    """What the user has said about the galaxy and its box. Whatever was not given is None."""

    centre: Array | None
    velocity: Array | None
    spin: Array | None
    v_circ: float | None
    near: Array | None
    sides: Array | None

    def __post_init__(self) -> None:
        if self.near is not None and self.centre is not None:
            raise ValueError(
                "give near= or galaxy_position=, not both: near= only helps to find the centre"
            )


@dataclass(frozen=True)
class ParticleUnits:
    """The units of the particles, which are also those of plain numbers given with them."""

    kpc: float
    kms: float
    #: The name of the positions' attribute that holds their unit, if adding to them needs a unit.
    unit_attribute: str | None
    #: Whether ``length_unit`` names another unit than the positions' own.
    has_two_lengths: bool

    @classmethod
    def of(cls, positions: ArrayLike, velocities: ArrayLike, unit: LengthUnit | None) -> Self:
        stated = None if unit is None else length(unit).to(u.kpc)
        if (kpc := scale_of(positions, "positions", u.kpc) or stated) is None:
            raise ValueError("positions have no unit; give length_unit=, such as 'kpc'")
        kms = scale_of(velocities, "velocities", KMS) or 1.0
        attribute = None
        if isinstance(positions, u.Quantity):
            attribute = "unit"
        elif hasattr(unit_of(positions), "registry"):  # unyt
            attribute = "units"
        has_two_lengths = stated is not None and abs(stated / kpc - 1) > 1e-3
        return cls(kpc, kms, attribute, has_two_lengths)

    def particles(
        self, positions: ArrayLike, velocities: ArrayLike, masses: ArrayLike | None
    ) -> Particles:
        advice = "; leave out those particles"
        x = _finite("positions", positions, self.kpc, advice)
        v = _finite("velocities", velocities, self.kms, advice)
        if x.shape[1:] != (3,) or v.shape != x.shape or not len(x):
            raise ValueError(
                f"positions and velocities must both have shape (n, 3), not {x.shape} and {v.shape}"
            )
        m = np.ones(len(x)) if masses is None else _finite("masses", masses, 1.0, advice)
        if m.shape != (len(x),) or (m < 0).any() or not m.any():
            raise ValueError(f"masses must be {len(x)} numbers, none negative and not all zero")
        particles = Particles(x, v, m / m.max())
        return particles if m.all() else particles[m > 0]

    def position(self, name: str, value: ArrayLike | None) -> Array | None:
        if value is None:
            return None
        return _vector(name, self._lengths(name, stacked(value)))

    def velocity(self, name: str, value: ArrayLike | None) -> Array | None:
        if value is None:
            return None
        value = stacked(value)
        return _vector(name, _finite(name, value, _scale(name, value, KMS) or self.kms))

    def sides(self, name: str, value: ArrayLike | None) -> Array | None:
        if value is None:
            return None
        sides = self._lengths(name, value)
        if sides.shape not in [(), (1,), (3,)] or (sides <= 0).any():
            raise ValueError(f"{name} must be one positive length, or three, not {value}")
        return np.broadcast_to(sides, 3)

    def _lengths(self, name: str, value: ArrayLike) -> Array:
        scale = _scale(name, value, u.kpc)
        numbers = _finite(name, value, scale or self.kpc)
        if scale is None and self.has_two_lengths and numbers.any():
            raise ValueError(f"{name} needs a unit, since the positions are not in length_unit")
        return numbers


def direction(name: str, value: ArrayLike | None) -> Array | None:
    """A vector of any unit, and of any length but zero."""
    if value is None:
        return None
    vector = _vector(name, _finite(name, _joined(name, stacked(value)), 1.0))
    if not vector.any():
        raise ValueError(f"{name} must have a direction, but it is zero")
    return vector


def _joined(name: str, value: ArrayLike) -> ArrayLike:
    """A list of Quantities as one Quantity. Anything else is left as it is."""
    if isinstance(value, list | tuple) and any(isinstance(item, u.Quantity) for item in value):
        try:
            return u.Quantity(value)
        except (TypeError, ValueError):
            raise u.UnitConversionError(f"{name} mixes units that do not convert") from None
    return value


def _scale(name: str, value: ArrayLike, unit: u.UnitBase) -> float | None:
    return scale_of(_joined(name, value), name, unit)


def _vector(name: str, numbers: Array) -> Array:
    if numbers.shape == () and numbers == 0:
        return np.zeros(3)
    if numbers.shape not in [(3,), (1, 3)]:
        raise ValueError(f"{name} must be one vector of 3 components, not shape {numbers.shape}")
    return numbers.reshape(3)


def _finite(name: str, array: ArrayLike, scale: float, advice: str = "") -> Array:
    if isinstance(array, list | tuple) and len(array) == 3:
        array = _joined(name, array)
    numbers = np.ma.filled(as_numbers(array, name).astype(float, copy=False), np.nan)
    if not np.isfinite(numbers).all():
        raise ValueError(f"{name} must be finite and not masked{advice}")
    return numbers if scale == 1 else numbers * scale
