"""The frame that turns with a bar or a spiral pattern."""

import astropy.units as u
import numpy as np

from ..core.charts import CARTESIAN
from ..core.maps import Array, PhaseMap, rotation
from ..graph.attributes import FiniteAttribute
from ..graph.rotating_transformations import connect_turning
from ..solar.values import KMS, compact
from .galactocentric import GCA, Centred

_DEG_PER_MYR = (KMS / u.kpc).to(u.deg / u.Myr, equivalencies=u.dimensionless_angles())
_Z_CROSS = np.array([[0.0, -1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 0.0]])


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

    def _angle_deg(self) -> Array:
        speed, time = compact(self.pattern_speed.value), compact(self.sim_time.value)
        return np.fmod(compact(self.pattern_angle.value) + _DEG_PER_MYR * speed * time, 360)

    def _steps(self) -> tuple[PhaseMap, ...]:
        axes = rotation("z", -self._angle_deg())
        spin = np.multiply.outer(compact(self.pattern_speed.value), _Z_CROSS) @ axes
        return *super()._steps(), PhaseMap(axes, spin=spin)


connect_turning(GCR, GCA)
