"""Frames at rest with the centre of the Galaxy."""

import astropy.units as u
import numpy as np

from ..core.axes import rotation
from ..core.charts import CARTESIAN, CYLINDRICAL, CYLINDRICAL_ABOUT_ZERO, PHYSICS_SPHERICAL, SPHERE
from ..core.maps import PhaseMap
from ..core.namespace import Real
from ..core.steps import StepFunction
from ..graph.attributes import FiniteAttribute
from ..graph.components import component_names
from ..graph.frame_with_sun import FrameWithSun
from ..solar.geometry import centre_map


def turn_by_sun_azimuth(sun_azimuth: Real) -> PhaseMap:
    return PhaseMap(rotation("z", -sun_azimuth))


def _reverse_y() -> PhaseMap:
    return PhaseMap(np.diag([1.0, -1.0, 1.0]))


class Centred(FrameWithSun):
    """A frame whose steps from ICRS lead through GCA."""

    sun_azimuth = FiniteAttribute(u.deg, "The Sun's azimuth in GCA, from x towards y.")

    _steps: tuple[StepFunction, ...] = (centre_map, turn_by_sun_azimuth)
    _steps_to_gca = _steps


class GCA(Centred, chart=CARTESIAN):
    """Galactocentric Cartesian coordinates, right-handed, with the Sun at +x.

    The origin is the Galactic centre. The x axis points towards the Sun, in the midplane. The z
    axis points to the north, and the disc at the Sun moves towards -y. The components are
    ``x, y, z, v_x, v_y, v_z``. With the same solar parameters, this is astropy's
    `~astropy.coordinates.Galactocentric` turned by 180 degrees about z.

    Parameters
    ----------
    solar : str, dict or frame, optional
        The solar parameter set. By default it is the current one of `solar_parameters`. If you give
        a frame, its ``sun_azimuth`` is taken as well.
    galcen_coord, galcen_distance, galcen_v_sun, z_sun, roll, v_peculiar : optional
        Single solar parameters, which override those of the set. Arrays broadcast against the
        stars.
    sun_azimuth : `~astropy.units.Quantity`, optional
        The Sun's azimuth, from x towards y. Use it to observe a snapshot from another place on the
        solar circle.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import GCA
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1 * u.kpc)
    >>> print(star.transform_to(GCA()).cartesian.xyz.round(2))
    [ 9.1  -0.13 -0.4 ] kpc
    >>> print(star.transform_to(GCA(solar="v4.0")).x.round(2))
    9.03 kpc
    """


class GCP(Centred, chart=SPHERE):
    """Galactocentric polar coordinates: the sky as seen from the Galactic centre.

    The origin, the axes and the attributes are those of `GCA`. The components are
    ``lon, lat, distance, pm_lon, pm_lat, radial_velocity``. ``lon`` is 0 towards the Sun and runs
    against the rotation of the disc, and ``lat`` is positive to the north.

    ``pm_lon`` and ``pm_lat`` are angular rates, and ``pm_lon`` has no factor cos(lat). For
    velocities in km/s, use `GCS`.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import GCP
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1 * u.kpc)
    >>> print(star.transform_to(GCP()).lat.round(2))
    -2d30m00s
    """


class GCS(Centred, chart=PHYSICS_SPHERICAL):
    """Galactocentric spherical coordinates, with velocities in km/s.

    The origin, the axes and the attributes are those of `GCA`. The components are
    ``r, theta, phi, v_r, v_theta, v_phi``. ``theta`` is measured from the north pole, so
    ``v_theta`` is positive towards the south. ``phi`` is 0 towards the Sun and runs against the
    rotation of the disc, as in `GCY`.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import GCS
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1 * u.kpc,
    ...                 pm_ra_cosdec=3 * u.mas / u.yr, pm_dec=-4 * u.mas / u.yr,
    ...                 radial_velocity=30 * u.km / u.s)
    >>> print(star.transform_to(GCS()).v_r.round(1))
    21.4 km / s
    """

    frame_specific_representation_info = component_names(
        PHYSICS_SPHERICAL, "r theta phi v_r v_theta v_phi"
    )


class GCY(Centred, chart=CYLINDRICAL):
    """Galactocentric cylindrical coordinates, in which the disc's rotation is negative.

    The origin, the axes and the attributes are those of `GCA`. The components are
    ``R, phi, z, v_R, v_phi, v_z``. ``phi`` is 0 towards the Sun and runs against the rotation of
    the disc, and z points to the north. ``v_phi`` is the velocity R dphi/dt, in km/s. For a
    positive rotation, use `GCT`.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import GCY
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1 * u.kpc,
    ...                 pm_ra_cosdec=3 * u.mas / u.yr, pm_dec=-4 * u.mas / u.yr,
    ...                 radial_velocity=30 * u.km / u.s)
    >>> print(star.transform_to(GCY()).v_phi.round(1))
    -225.1 km / s
    """

    frame_specific_representation_info = component_names(CYLINDRICAL, "R phi z v_R v_phi v_z")


class _LeftHanded(Centred):
    _steps = (*Centred._steps, _reverse_y)


class GCL(_LeftHanded, chart=CARTESIAN):
    """Galactocentric Cartesian coordinates, left-handed, with the rotation towards +y.

    The origin is the Galactic centre. The x axis points towards the Sun, y along the rotation of
    the disc at the Sun, and z to the north. This is `GCA` with y reversed, and it has the same
    components and attributes. galpy uses these axes, and so do Baumgardt's tables of globular
    clusters.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import GCL
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1 * u.kpc,
    ...                 pm_ra_cosdec=3 * u.mas / u.yr, pm_dec=-4 * u.mas / u.yr,
    ...                 radial_velocity=30 * u.km / u.s)
    >>> print(star.transform_to(GCL()).v_y.round(1))
    225.4 km / s
    """


class GCT(_LeftHanded, chart=CYLINDRICAL_ABOUT_ZERO):
    """Galactocentric cylindrical coordinates, in which the disc's rotation is positive.

    The origin is the Galactic centre, the axes are those of `GCL`, and the attributes those of
    `GCA`. The components are ``R, phi, z, v_R, v_T, v_z``, as in galpy. ``phi`` is 0 towards the
    Sun, and runs with the rotation of the disc, from -180 up to 180 degrees. z points to the north.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import GCT
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1 * u.kpc,
    ...                 pm_ra_cosdec=3 * u.mas / u.yr, pm_dec=-4 * u.mas / u.yr,
    ...                 radial_velocity=30 * u.km / u.s)
    >>> print(star.transform_to(GCT()).v_T.round(1))
    225.1 km / s
    """

    frame_specific_representation_info = component_names(
        CYLINDRICAL_ABOUT_ZERO, "R phi z v_R v_T v_z"
    )
