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
    """Galactocentric Cartesian, right-handed: the Sun at +x, z north, rotation towards -y.

    The components are ``x, y, z, v_x, v_y, v_z``. This is astropy's
    `~astropy.coordinates.Galactocentric` turned by 180 degrees about z.

    Parameters
    ----------
    solar : str, dict or frame, optional
        The solar parameter set. By default, the one that `solar_parameters` has in force. A frame
        gives its ``sun_azimuth`` too.
    galcen_coord, galcen_distance, galcen_v_sun, z_sun, roll, v_peculiar : optional
        Single parameters, which override the set's. Arrays broadcast against the stars.
    sun_azimuth : `~astropy.units.Quantity`, optional
        The Sun's ``phi`` in `GCY`, for observing a snapshot from elsewhere on the solar circle.

    Examples
    --------
    >>> from galframes import GCA
    >>> GCA().sun_position
    <Quantity [8.2  , 0.   , 0.014] kpc>
    """


class GCP(Centred, chart=SPHERE):
    """Galactocentric polar: `GCA` in spherical coordinates, with the same attributes.

    The components are ``lon, lat, distance, pm_lon, pm_lat, radial_velocity``. ``pm_lon`` is
    the plain rate of change of ``lon``, with no factor cos(lat). For speeds, use `GCS`.
    """


class GCS(Centred, chart=PHYSICS_SPHERICAL):
    """Galactocentric spherical: `GCA` in spherical coordinates with speeds, and its attributes.

    The components are ``r, theta, phi, v_r, v_theta, v_phi``. ``theta`` runs from +z, so that
    ``v_theta`` is positive southwards. ``phi`` and ``v_phi`` are those of `GCY`.
    """

    frame_specific_representation_info = component_names(
        PHYSICS_SPHERICAL, "r theta phi v_r v_theta v_phi"
    )


class GCY(Centred, chart=CYLINDRICAL):
    """Galactocentric cylindrical: `GCA` in cylindrical coordinates, with the same attributes.

    The components are ``R, phi, z, v_R, v_phi, v_z``. ``v_phi`` is a speed, R dphi/dt, and is
    negative for stars that turn with the disc.
    """

    frame_specific_representation_info = component_names(CYLINDRICAL, "R phi z v_R v_phi v_z")


class _LeftHanded(Centred):
    _steps = (*Centred._steps, _reverse_y)


class GCL(_LeftHanded, chart=CARTESIAN):
    """Galactocentric Cartesian, left-handed: the Sun at +x, z north, rotation towards +y.

    This is `GCA` with y reversed, and has its components and attributes. galpy uses it, and so
    do Baumgardt's tables of globular clusters.
    """


class GCT(_LeftHanded, chart=CYLINDRICAL_ABOUT_ZERO):
    """Galactocentric cylindrical, turning with the disc: `GCL` in cylindrical coordinates.

    The components are ``R, phi, z, v_R, v_T, v_z``, as in galpy. ``v_T`` is positive for stars
    that turn with the disc, and ``phi`` runs that way from the Sun, from -180 up to 180 deg. The
    attributes are those of `GCA`.
    """

    frame_specific_representation_info = component_names(
        CYLINDRICAL_ABOUT_ZERO, "R phi z v_R v_T v_z"
    )
