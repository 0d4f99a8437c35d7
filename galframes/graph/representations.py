"""Velocities on the sky that are incomplete, or undefined, in a way that astropy cannot hold."""

from typing import Self

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    BaseDifferential,
    BaseRepresentation,
    BaseSphericalCosLatDifferential,
    BaseSphericalDifferential,
    CartesianRepresentation,
    RadialDifferential,
    SphericalCosLatDifferential,
    SphericalDifferential,
    SphericalRepresentation,
    UnitSphericalCosLatDifferential,
    UnitSphericalDifferential,
)

MAS_YR = u.mas / u.yr
PARTIAL = (RadialDifferential, UnitSphericalDifferential, UnitSphericalCosLatDifferential)
SPHERICAL = (BaseSphericalDifferential, BaseSphericalCosLatDifferential)


class _PassesForItsParent:
    """Reports the class of astropy's that it derives from.

    astropy stacks coordinates only if their differentials report the very same class, and which of
    ours a result gets depends on its data.
    """

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self).__bases__[-1]

    def __reduce__(self) -> tuple[object, ...]:
        return object.__new__, (type(self),), vars(self)

    @classmethod
    def _check_base(cls, base: BaseRepresentation) -> None:
        cls.__bases__[-1]._check_base(base)  # type: ignore[attr-defined]


class RadialOnlyDifferential(_PassesForItsParent, RadialDifferential):
    """A radial velocity whose proper motions read as NaN.

    astropy's own class reads them as zero, and a SkyCoord that carries attributes of other
    frames rebuilds itself from what it reads. The zeros would then pass for measurements.
    """

    def _apply(self, method: object, *args: object, **kwargs: object) -> Self:
        copied = super()._apply(method, *args, **kwargs)
        copied.__class__ = RadialOnlyDifferential
        return copied

    def represent_as(
        self, other_class: type, base: BaseRepresentation | None = None
    ) -> BaseDifferential:
        if issubclass(other_class, SPHERICAL):
            return padded(self).represent_as(other_class, base)
        return super().represent_as(other_class, base)


class KeptVelocityDifferential(_PassesForItsParent, SphericalCosLatDifferential):
    """Rates on the sky, with the Cartesian velocity of stars for which those are undefined.

    A star at the Sun or at a pole would otherwise lose its velocity on the way through ICRS.
    """

    kept: u.Quantity | None = None  # slices and copies have none

    def to_cartesian(self, base: BaseRepresentation) -> CartesianRepresentation:
        velocity = super().to_cartesian(base)
        if self.kept is None:
            return velocity
        return CartesianRepresentation(np.where(np.isnan(self.d_lat), self.kept, velocity.xyz))

    def represent_as(
        self, other_class: type, base: BaseRepresentation | None = None
    ) -> BaseDifferential:
        if other_class is SphericalCosLatDifferential:
            return other_class(self.d_lon_coslat, self.d_lat, self.d_distance, copy=False)
        return super().represent_as(other_class, base)


def with_velocity_kept(
    data: SphericalRepresentation, velocity: u.Quantity
) -> SphericalRepresentation:
    """The data, able to give back a (3, ...) ``velocity`` wherever only its rates are unknown."""
    rates = data.differentials["s"]
    if not (np.isnan(rates.d_lat) & np.isfinite(velocity).all(axis=0)).any():
        return data
    rates = KeptVelocityDifferential(rates.d_lon_coslat, rates.d_lat, rates.d_distance, copy=False)
    rates.kept = velocity
    return data.without_differentials().with_differentials({"s": rates})


def padded(partial: BaseDifferential) -> BaseDifferential:
    """A full spherical velocity, with NaN for the components that ``partial`` lacks."""
    unknown = np.full(partial.shape, np.nan)
    if isinstance(partial, RadialDifferential):
        return SphericalCosLatDifferential(unknown * MAS_YR, unknown * MAS_YR, partial.d_distance)
    coslat = isinstance(partial, UnitSphericalCosLatDifferential)
    rates = (getattr(partial, name) for name in partial.components)
    full = SphericalCosLatDifferential if coslat else SphericalDifferential
    return full(*rates, unknown * u.km / u.s)
