"""Representations whose velocities are all in km/s, where astropy's have angular rates.

astropy pairs a representation with a differential by their common name, such as "gcy", which saved
tables also hold.
"""

from collections.abc import Callable
from typing import ClassVar, Self

import astropy.units as u
from astropy.coordinates import (
    Angle,
    BaseDifferential,
    BaseRepresentation,
    CartesianDifferential,
    CartesianRepresentation,
    CylindricalRepresentation,
    Longitude,
    PhysicsSphericalRepresentation,
)

from ..inputs import is_distribution


class _ScaledAsVectors:
    """Multiplies and negates by way of Cartesian components, so that no radius becomes negative."""

    def _scale_operation(
        self: BaseRepresentation, op: Callable[..., BaseRepresentation], *args: object
    ) -> BaseRepresentation:
        own = {key: type(differential) for key, differential in self.differentials.items()}
        vectors = self.represent_as(
            CartesianRepresentation, dict.fromkeys(own, CartesianDifferential)
        )
        return op(vectors, *args).represent_as(type(self), own)


class GCYRepresentation(_ScaledAsVectors, CylindricalRepresentation):
    """Cylindrical positions, with phi in [0, 360) degrees."""

    attr_classes = {"rho": u.Quantity, "phi": Longitude, "z": u.Quantity}


class GCTRepresentation(_ScaledAsVectors, CylindricalRepresentation):
    """Cylindrical positions, with phi in [-180, 180) degrees."""

    attr_classes = {"rho": u.Quantity, "phi": Longitude, "z": u.Quantity}

    def __init__(
        self,
        rho: u.Quantity,
        phi: u.Quantity | None = None,
        z: u.Quantity | None = None,
        differentials: BaseDifferential | None = None,
        copy: bool = True,
    ) -> None:
        if phi is not None:
            phi = _about_zero(phi)
        super().__init__(rho, phi, z, differentials=differentials, copy=copy)


def _about_zero(phi: u.Quantity) -> Longitude:
    if isinstance(phi, Longitude) and phi.wrap_angle == 180 * u.deg:
        return phi
    return Longitude(phi, wrap_angle=180 * u.deg)


class GCSRepresentation(_ScaledAsVectors, BaseRepresentation):
    """astropy's PhysicsSphericalRepresentation, in the order r, theta, phi."""

    attr_classes = {"r": u.Quantity, "theta": Angle, "phi": Longitude}

    def __init__(
        self,
        r: u.Quantity,
        theta: u.Quantity | None = None,
        phi: u.Quantity | None = None,
        differentials: BaseDifferential | None = None,
        copy: bool = True,
    ) -> None:
        super().__init__(r, theta, phi, differentials=differentials, copy=copy)
        r, theta = (p.distribution if is_distribution(p) else p for p in (self.r, self.theta))
        if (r.value < 0).any():
            raise ValueError(f"r must not be negative, but it is {r.min()}")
        if ((theta.degree < 0) | (theta.degree > 180 + 1e-4)).any():  # pi in float32
            raise ValueError(f"theta must be between 0 and 180 deg, but it is {theta}")

    def _astropys(self) -> PhysicsSphericalRepresentation:
        return PhysicsSphericalRepresentation(self.phi, self.theta, self.r)

    def to_cartesian(self) -> CartesianRepresentation:
        return self._astropys().to_cartesian()

    @classmethod
    def from_cartesian(cls, cart: CartesianRepresentation) -> Self:
        astropys = PhysicsSphericalRepresentation.from_cartesian(cart)
        return cls(astropys.r, astropys.theta, astropys.phi, copy=False)

    def unit_vectors(self) -> dict[str, CartesianRepresentation]:
        vectors = self._astropys().unit_vectors()
        return {name: vectors[name] for name in self.components}

    def scale_factors(self) -> dict[str, u.Quantity]:
        factors = self._astropys().scale_factors()
        return {name: factors[name] for name in self.components}


class _AlongUnitVectors:
    """A velocity as its components along the unit vectors of ``base_representation``."""

    base_representation: ClassVar[type[BaseRepresentation]]
    components: tuple[str, ...]

    def __init__(self, *args: object, **kwargs: object) -> None:
        super().__init__(*args, **kwargs)
        radial, *others = (getattr(self, name).unit for name in self.components)
        for unit in others:
            if not unit.is_equivalent(radial):
                raise u.UnitsError(
                    f"v_phi must be a speed, as must each part of the velocity, but they are in "
                    f"'{unit}' and '{radial}'"
                )

    def to_cartesian(self, base: BaseRepresentation) -> CartesianRepresentation:
        speeds = (getattr(self, name) for name in self.components)
        first, second, third = (s * e for s, e in zip(speeds, self._axes(base), strict=True))
        return first + second + third

    @classmethod
    def from_cartesian(cls, other: CartesianRepresentation, base: BaseRepresentation) -> Self:
        return cls(*(other.dot(axis) for axis in cls._axes(base)))

    @classmethod
    def _axes(cls, base: BaseRepresentation) -> list[CartesianRepresentation]:
        if not isinstance(base, cls.base_representation):
            base = base.represent_as(cls.base_representation)
        return list(base.unit_vectors().values())


class GCYDifferential(_AlongUnitVectors, BaseDifferential):
    base_representation = CylindricalRepresentation
    attr_classes = {"d_rho": u.Quantity, "rho_d_phi": u.Quantity, "d_z": u.Quantity}


class GCTDifferential(GCYDifferential):
    base_representation = CylindricalRepresentation


class GCSDifferential(_AlongUnitVectors, BaseDifferential):
    base_representation = GCSRepresentation
    attr_classes = {"d_r": u.Quantity, "r_d_theta": u.Quantity, "r_sintheta_d_phi": u.Quantity}
