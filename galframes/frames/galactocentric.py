"""Frames at rest with the centre of the Galaxy."""

import astropy.units as u
import numpy as np
from astropy.coordinates import RepresentationMapping

from ..core.charts import CARTESIAN, CYLINDRICAL, SPHERE
from ..core.maps import PhaseMap, rotation
from ..graph.attributes import FiniteAttribute
from ..graph.representations import GCYDifferential, GCYRepresentation
from ..graph.with_sun import FrameWithSun
from ..solar.geometry import centre_map
from ..solar.values import KMS, compact

CYLINDER_NAMES = {
    GCYRepresentation: [RepresentationMapping("rho", "R")],
    GCYDifferential: [
        RepresentationMapping("d_rho", "v_R", KMS),
        RepresentationMapping("rho_d_phi", "v_phi", KMS),
        RepresentationMapping("d_z", "v_z", KMS),
    ],
}


class Centred(FrameWithSun):
    """A frame whose steps from ICRS lead through GCA."""

    sun_azimuth = FiniteAttribute(u.deg, "The Sun's azimuth in GCA, from x towards y.")

    def _steps(self) -> tuple[PhaseMap, ...]:
        azimuth = PhaseMap(rotation("z", -compact(self.sun_azimuth.value)))
        return centre_map(self._parameters), azimuth

    def _to_gca(self) -> PhaseMap:
        centre, azimuth = Centred._steps(self)
        return centre.then(azimuth)


class GCA(Centred, chart=CARTESIAN):
    """Galactocentric Cartesian, right-handed: the Sun at +x, z north, rotation towards -y.

    The components are ``x, y, z, v_x, v_y, v_z``. This is astropy's
    `~astropy.coordinates.Galactocentric` turned by 180 degrees about z.

    Parameters
    ----------
    solar : str, dict or frame, optional
        The solar parameter set. By default, the one that `solar_parameters` has in force.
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
    the plain rate of change of ``lon``, with no factor cos(lat).
    """


class GCY(Centred, chart=CYLINDRICAL):
    """Galactocentric cylindrical: `GCA` in cylindrical coordinates, with the same attributes.

    The components are ``R, phi, z, v_R, v_phi, v_z``. ``v_phi`` is a speed, R dphi/dt, and is
    negative for stars that turn with the disc.
    """

    frame_specific_representation_info = CYLINDER_NAMES


class GCL(Centred, chart=CARTESIAN):
    """Galactocentric Cartesian, left-handed: the Sun at +x, z north, rotation towards +y.

    This is `GCA` with y reversed, and has its components and attributes. galpy uses it, and so
    do Baumgardt's tables of globular clusters.
    """

    def _steps(self) -> tuple[PhaseMap, ...]:
        return *super()._steps(), PhaseMap(np.diag([1.0, -1.0, 1.0]))
