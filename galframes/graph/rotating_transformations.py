"""The edges of a frame that turns with time, for which astropy has no affine edge."""

import astropy.units as u
from astropy.coordinates import (
    BaseCoordinateFrame,
    FunctionTransform,
    FunctionTransformWithFiniteDifference,
    frame_transform_graph,
)

from .transformations import OwnEdge, transform


class _TurningEdge(OwnEdge, FunctionTransformWithFiniteDifference):
    """From the still frame to the turning one or back, by positions a short time apart.

    Those positions say nothing of the Sun's velocity, so any change of Sun is made outside the
    differencing, between two still frames. The pattern's clock is also reset to zero there, which
    keeps the rounding error from growing with ``sim_time``.
    """

    def __call__(
        self, coord: BaseCoordinateFrame, frame: BaseCoordinateFrame
    ) -> BaseCoordinateFrame:
        turning, still_class = (frame, self.fromsys) if frame._turns else (coord, self.tosys)
        still = still_class(**{k: getattr(turning, k) for k in still_class.frame_attributes})
        now = {"pattern_angle": turning._angle_deg() * u.deg, "sim_time": 0 * u.Myr}
        if turning is frame:
            turned = self._turn(transform(coord, still), frame.replicate_without_data(**now))
            return frame.realize_frame(turned.data)
        return transform(self._turn(coord.replicate(**now), still), frame)

    def _turn(self, coord: BaseCoordinateFrame, frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
        # Differences need complete data in float64, and come out in lengths per year.
        turned = super().__call__(transform(coord, coord, rebuild=True), frame)
        return transform(turned, turned, rebuild=True)


def connect_turning(turning: type[BaseCoordinateFrame], still: type[BaseCoordinateFrame]) -> None:
    """Join a turning frame to the graph, at the frame that it turns in."""
    for ends in [(still, turning), (turning, still)]:
        # With astropy's step of 1 s a star moves by less than the rounding of its position.
        _TurningEdge(
            transform,
            *ends,
            register_graph=frame_transform_graph,
            finite_difference_frameattr_name="sim_time",
            finite_difference_dt=1000 * u.yr,
        )
    FunctionTransform(transform, turning, turning, register_graph=frame_transform_graph)
