"""The edges that join our frames to astropy's transform graph.

Every pair of our frames has an edge of its own, so a transformation is a single map. ICRS is the
only frame of astropy's that we join: a second link could offer astropy a shorter route between two
of its own frames, and change their results.
"""

import astropy.coordinates as coords
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, CoordinateTransform

from ..core.maps import Array
from ..solar.values import KMS
from .routes import is_heliocentric, map_between
from .transformations import transform


class _OnCore:
    """Runs an edge on the core, in place of the arithmetic of astropy's class."""

    def __call__(
        self, coord: BaseCoordinateFrame, frame: BaseCoordinateFrame
    ) -> BaseCoordinateFrame:
        return transform(coord, frame)


class MatrixEdge(_OnCore, coords.DynamicMatrixTransform):
    """A rotation. astropy goes by this class to tell that separations are preserved."""


class AffineEdge(_OnCore, coords.AffineTransform):
    """A rotation with a change of origin."""


class RotatingEdge(_OnCore, coords.FunctionTransformWithFiniteDifference):
    """astropy's class for axes that change with time. The core needs no finite differences."""


def edge_between(
    source: type[BaseCoordinateFrame], target: type[BaseCoordinateFrame]
) -> CoordinateTransform:
    if getattr(source, "_turns", False) or getattr(target, "_turns", False):
        return RotatingEdge(transform, source, target, finite_difference_frameattr_name="sim_time")
    if is_heliocentric(source) and is_heliocentric(target):
        return MatrixEdge(_matrix, source, target)
    return AffineEdge(_matrix_and_offset, source, target)


def _matrix(coord: BaseCoordinateFrame, frame: BaseCoordinateFrame) -> Array:
    return map_between(coord, frame).axes


def _matrix_and_offset(
    coord: BaseCoordinateFrame, frame: BaseCoordinateFrame
) -> tuple[Array, coords.CartesianRepresentation]:
    phase_map = map_between(coord, frame)
    shift, boost = np.broadcast_arrays(phase_map.shift, phase_map.boost)
    velocity = coords.CartesianDifferential(boost * KMS, xyz_axis=-1)
    offset = coords.CartesianRepresentation(shift * u.kpc, xyz_axis=-1, differentials=velocity)
    return phase_map.axes, offset
