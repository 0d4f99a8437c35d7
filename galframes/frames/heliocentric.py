"""Frames centred on the Sun and moving with it."""

from typing import Self

import erfa
import numpy as np
from astropy.coordinates import (
    Attribute,
    BaseRepresentation,
    RepresentationMapping,
    SphericalRepresentation,
    TimeAttribute,
)
from astropy.time import Time

from ..core.charts import CARTESIAN, SKY
from ..core.maps import PhaseMap
from ..graph.base import Frame
from ..solar.geometry import GALACTIC_AXES
from ..solar.read_only import make_read_only

_J2000 = make_read_only(Time("J2000"))


def _to_galactic_axes(galactic_axes: str) -> PhaseMap:
    return PhaseMap(GALACTIC_AXES[galactic_axes])


def _precess(equinox: Time) -> PhaseMap:
    date = equinox.tt
    if np.all((date.jd1 == _J2000.jd1) & (date.jd2 == _J2000.jd2)):
        return PhaseMap()
    _, precession, _ = erfa.bp06(date.jd1, date.jd2)
    return PhaseMap(precession)


def _angles_named(lon: str, lat: str) -> dict[type, list[RepresentationMapping]]:
    names = [RepresentationMapping("lon", lon), RepresentationMapping("lat", lat)]
    return {SphericalRepresentation: names}


class _AxesAttribute(Attribute):
    def convert_input(self, value: object) -> tuple[str, bool]:
        if not (isinstance(value, str) and value in GALACTIC_AXES):
            raise ValueError(f"galactic_axes must be one of {list(GALACTIC_AXES)}, not {value!r}")
        return str(value), False


class _Heliocentric(Frame):
    def _summary(self) -> dict[str, str]:
        return {name: str(getattr(self, name)) for name in self.frame_attributes}


class _Galactic(_Heliocentric):
    frame_specific_representation_info = _angles_named("l", "b")
    galactic_axes = _AxesAttribute("astropy", doc="Whose Galactic axes: 'astropy' or 'hipparcos'.")

    _steps = (_to_galactic_axes,)

    def _replicate(
        self, data: BaseRepresentation | None, copy: bool = False, **kwargs: object
    ) -> Self:
        if copy:  # astropy would call .copy() on the string
            kwargs.setdefault("galactic_axes", self.galactic_axes)
        return super()._replicate(data, copy=copy, **kwargs)


class HCA(_Galactic, chart=CARTESIAN):
    """Heliocentric Cartesian coordinates on the Galactic axes.

    The origin is the Sun, and moves with it. The x axis points to l = b = 0, y to l = 90 degrees,
    and z to the north Galactic pole. The components are ``x, y, z, v_x, v_y, v_z``, so the
    velocities are the usual U, V, W. A direction that has no distance becomes a unit vector.

    Parameters
    ----------
    galactic_axes : {"astropy", "hipparcos"}, optional
        Whether to use the axes of `astropy.coordinates.Galactic`, or those of Hipparcos and the
        Gaia archive. They are 25 mas apart.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import HCA
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1 * u.kpc,
    ...                 pm_ra_cosdec=3 * u.mas / u.yr, pm_dec=-4 * u.mas / u.yr,
    ...                 radial_velocity=30 * u.km / u.s)
    >>> print(star.transform_to(HCA()).velocity.d_xyz.round(1))
    [-29.1 -19.7 -15.2] km / s
    """


class HGP(_Galactic, chart=SKY):
    """Heliocentric Galactic polar coordinates: Galactic longitude and latitude.

    The origin is the Sun, and the axes are those of `HCA`: l = b = 0 is towards the Galactic
    centre, and b = 90 degrees is the north Galactic pole. The components are
    ``l, b, distance, pm_l_cosb, pm_b, radial_velocity``. The numbers are those of astropy's
    `~astropy.coordinates.Galactic`, but here a missing distance or radial velocity spoils nothing
    else.

    Parameters
    ----------
    galactic_axes : {"astropy", "hipparcos"}, optional
        As for `HCA`. ``"hipparcos"`` reproduces the l and b of the Gaia archive.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import HGP
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1 * u.kpc)
    >>> print(f"{star.transform_to(HGP()).l:.2f}")
    172.07 deg
    """


class _Equatorial(_Heliocentric):
    frame_specific_representation_info = _angles_named("ra", "dec")
    equinox = TimeAttribute(default=_J2000, doc="The date of the equator and equinox.")

    _steps = (_precess,)

    def __init__(self, *args: object, **kwargs: object) -> None:
        super().__init__(*args, **kwargs)
        if self.equinox.writeable:
            self._equinox = make_read_only(self.equinox.copy())


class HEQ(_Equatorial, chart=SKY):
    """Heliocentric equatorial coordinates: right ascension and declination at an equinox.

    The origin is the Sun. The axes are those of ICRS, precessed to the equinox: ra = 0 is towards
    the vernal equinox, and dec = 90 degrees is the north celestial pole. The components are
    ``ra, dec, distance, pm_ra_cosdec, pm_dec, radial_velocity``.

    Parameters
    ----------
    equinox : `~astropy.time.Time` or str, optional
        At J2000, the default, the numbers are those of ICRS. Other dates apply the IAU 2006
        precession with no frame bias, and so lie 32 mas from `~astropy.coordinates.FK5`.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import HEQ
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1 * u.kpc)
    >>> print(f"{star.transform_to(HEQ(equinox='J2050')).ra:.2f}")
    60.73 deg
    """


class HEC(_Equatorial, chart=CARTESIAN):
    """Heliocentric equatorial Cartesian coordinates, as in the HYG catalog.

    The origin is the Sun. The x axis points to ra = 0, y to ra = 90 degrees, and z to the north
    celestial pole. The components are ``x, y, z, v_x, v_y, v_z``. It has an ``equinox``, as `HEQ`
    does. A direction that has no distance becomes a unit vector.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import HEC
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1 * u.kpc)
    >>> print(star.transform_to(HEC()).cartesian.xyz.round(2))
    [0.47 0.81 0.34] kpc
    """
