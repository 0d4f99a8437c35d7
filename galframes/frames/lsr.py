"""The local standard of rest."""

from ..core.charts import CARTESIAN
from ..graph.frame_with_sun import FrameWithSun
from ..solar.geometry import LSR_STEPS


class LSR(FrameWithSun, chart=CARTESIAN):
    """Cartesian coordinates in the local standard of rest.

    The origin is at the Sun, but moves with the local standard of rest. The axes are those of
    `HCA`: x points to l = b = 0, y to l = 90 degrees, and z to the north Galactic pole. The
    components are ``x, y, z, v_x, v_y, v_z``, and the velocities are those of HCA plus the Sun's
    peculiar motion.

    Its name on astropy's graph is ``"sim_lsr"``, because ``"lsr"`` is astropy's own equatorial
    frame.

    Parameters
    ----------
    solar, galcen_coord, galcen_distance, galcen_v_sun, z_sun, roll, v_peculiar : optional
        As for `GCA`. Only ``v_peculiar`` affects this frame. The others are kept for later
        transformations.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import LSR
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1 * u.kpc,
    ...                 pm_ra_cosdec=3 * u.mas / u.yr, pm_dec=-4 * u.mas / u.yr,
    ...                 radial_velocity=30 * u.km / u.s)
    >>> print(star.transform_to(LSR()).velocity.d_xyz.round(1))
    [-18.  -7.4 -7.9] km / s
    """

    name = "sim_lsr"

    _steps = LSR_STEPS
