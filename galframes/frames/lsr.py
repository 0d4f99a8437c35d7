"""The local standard of rest."""

from ..core.charts import CARTESIAN
from ..graph.frame_with_sun import FrameWithSun
from ..solar.geometry import LSR_STEPS


class LSR(FrameWithSun, chart=CARTESIAN):
    """Local standard of rest: `HCA`'s origin and axes, with the Sun's peculiar motion removed.

    The components are ``x, y, z, v_x, v_y, v_z``. Its name on astropy's graph is ``"sim_lsr"``,
    since ``"lsr"`` is astropy's own equatorial frame.

    Parameters
    ----------
    solar, galcen_coord, galcen_distance, galcen_v_sun, z_sun, roll, v_peculiar : optional
        As for `GCA`. Only ``v_peculiar`` affects this frame; the rest travel with it.
    """

    name = "sim_lsr"

    _steps = LSR_STEPS
