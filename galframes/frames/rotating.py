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
    """Galactocentric rotating: `GCA` turning about z with a bar or a spiral pattern.

    The components are ``x, y, z, v_x, v_y, v_z``, and the velocities are those seen from the
    turning frame. Its x axis is at GCA azimuth ``-(pattern_angle + pattern_speed * sim_time)``.
    It has `GCA`'s attributes and three more, which are zero by default.

    Parameters
    ----------
    pattern_speed : `~astropy.units.Quantity`, optional
        In km/s/kpc or rad/Myr; positive if the pattern turns with the disc.
    pattern_angle : `~astropy.units.Quantity`, optional
        How far the pattern's axis leads GCA's x axis at time zero. About 27 deg for the bar.
    sim_time : `~astropy.units.Quantity`, optional
        The time in the simulation.
    """

    _turns = True

    pattern_speed = FiniteAttribute(
        KMS / u.kpc, "The pattern's angular speed.", u.dimensionless_angles()
    )
    pattern_angle = FiniteAttribute(u.deg, "The pattern's lead on GCA's x axis at time zero.")
    sim_time = FiniteAttribute(u.Myr, "The time in the simulation.")

    _steps = (*Centred._steps, _turn_with_pattern)
