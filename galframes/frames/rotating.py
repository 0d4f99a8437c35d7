"""The frame that turns with a bar or a spiral pattern, and its edges."""

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    BaseCoordinateFrame,
    FunctionTransform,
    FunctionTransformWithFiniteDifference,
    frame_transform_graph,
)

from ..core.charts import CARTESIAN
from ..core.maps import Array, PhaseMap, rotation
from ..graph.attributes import FiniteAttribute
from ..graph.edges import OwnEdge, transform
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


class _TurningEdge(OwnEdge, FunctionTransformWithFiniteDifference):
    """GCA to GCR or back, with velocities from positions a short time apart.

    Those positions say nothing of the Sun's velocity, so any change of Sun is made outside the
    differencing, between two GCA frames. The pattern's clock is also reset to zero there, which
    keeps the rounding error from growing with ``sim_time``.
    """

    def __call__(
        self, coord: BaseCoordinateFrame, frame: BaseCoordinateFrame
    ) -> BaseCoordinateFrame:
        turning = frame if self.tosys is GCR else coord
        still = GCA(**{name: getattr(turning, name) for name in GCA.frame_attributes})
        now = {"pattern_angle": turning._angle_deg() * u.deg, "sim_time": 0 * u.Myr}
        if self.tosys is GCR:
            turned = self._turn(transform(coord, still), frame.replicate_without_data(**now))
            return frame.realize_frame(turned.data)
        return transform(self._turn(coord.replicate(**now), still), frame)

    def _turn(self, coord: BaseCoordinateFrame, frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
        # Differences need complete data in float64, and come out in lengths per year.
        turned = super().__call__(transform(coord, coord, rebuild=True), frame)
        return transform(turned, turned, rebuild=True)


for _ends in [(GCA, GCR), (GCR, GCA)]:
    # With astropy's step of 1 s a star moves by less than the rounding of its position.
    _TurningEdge(
        transform,
        *_ends,
        register_graph=frame_transform_graph,
        finite_difference_frameattr_name="sim_time",
        finite_difference_dt=1000 * u.yr,
    )
FunctionTransform(transform, GCR, GCR, register_graph=frame_transform_graph)
