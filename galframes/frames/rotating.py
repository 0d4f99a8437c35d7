"""The frame that turns with a bar or a spiral pattern."""

import astropy.units as u
import numpy as np

from ..core.axes import rotation, vector
from ..core.charts import CARTESIAN
from ..core.maps import PhaseMap
from ..core.namespace import Real, namespace
from ..graph.attributes import FiniteAttribute
from ..solar.values import KMS
from .galactocentric import Centred

_DEG_PER_MYR = float((KMS / u.kpc).to(u.deg / u.Myr, equivalencies=u.dimensionless_angles()))
_Z_CROSS = np.array([[0.0, -1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 0.0]])


def _turn_with_pattern(pattern_speed: Real, pattern_angle: Real, sim_time: Real) -> PhaseMap:
    angle = pattern_angle + _DEG_PER_MYR * pattern_speed * sim_time
    axes = rotation("z", -namespace(angle).fmod(angle, 360))
    return PhaseMap(axes, spin=vector(pattern_speed)[..., None] * _Z_CROSS @ axes)


class GCR(Centred, chart=CARTESIAN):
    """Galactocentric Cartesian coordinates that rotate with a bar or a spiral pattern.

    The origin is the Galactic centre, and z points to the north. The x axis lies along the pattern,
    at the `GCA` azimuth ``-(pattern_angle + pattern_speed * sim_time)``, and the frame is
    right-handed. The components are ``x, y, z, v_x, v_y, v_z``, and the velocities are those seen
    from the rotating frame.

    It has the attributes of `GCA` and three more, which are zero by default.

    Parameters
    ----------
    pattern_speed : `~astropy.units.Quantity`, optional
        The angular speed, in km/s/kpc or rad/Myr. It is positive if the pattern turns with the
        disc.
    pattern_angle : `~astropy.units.Quantity`, optional
        How far the pattern's axis is ahead of GCA's x axis at time zero. For the Milky Way's bar
        today it is about 27 degrees.
    sim_time : `~astropy.units.Quantity`, optional
        The time in the simulation.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import GCR
    >>> bar = GCR(pattern_angle=27 * u.deg)
    >>> near_end = SkyCoord(4 * u.kpc, 0 * u.kpc, 0 * u.kpc, frame=bar)
    >>> print(f"{near_end.galactic.l:.1f}")
    21.4 deg
    """

    _turns = True

    pattern_speed = FiniteAttribute(
        KMS / u.kpc, "The pattern's angular speed.", u.dimensionless_angles()
    )
    pattern_angle = FiniteAttribute(u.deg, "The pattern's lead on GCA's x axis at time zero.")
    sim_time = FiniteAttribute(u.Myr, "The time in the simulation.")

    _steps = (*Centred._steps, _turn_with_pattern)
