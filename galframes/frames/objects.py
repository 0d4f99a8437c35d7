"""Frames centred on an observed object, such as a cluster or a galaxy, and moving with it."""

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, ConvertError, SkyCoord

from ..core.charts import CARTESIAN, CYLINDRICAL, SKY, sky_basis
from ..core.indices import DISTANCE
from ..core.maps import Array, PhaseMap, rotation
from ..graph import packing
from ..graph.attributes import FiniteAttribute, ObjectAttribute
from ..graph.base import Frame
from ..graph.components import component_names
from ..messages import in_command
from ..solar.values import compact
from .galactocentric import Centred


class _OnObject(Frame):
    _heliocentric = False

    object_coord = ObjectAttribute("The object's place and, if known, its velocity.")

    def __init__(self, *args: object, **kwargs: object) -> None:
        if args and isinstance(args[0], SkyCoord | BaseCoordinateFrame):
            raise TypeError(
                f"the object needs its keyword: {type(self).__name__}(object_coord=...)"
            )
        super().__init__(*args, **kwargs)

    def _observed(self) -> Array:
        """The object's six components in ICRS, along the first axis, NaN where unknown."""
        if self.object_coord is None:
            name = type(self).__name__
            how = "--object-coord" if in_command() else f"{name}(object_coord=SkyCoord(...))"
            raise ConvertError(f"{name} needs object_coord, the coordinate at its centre: {how}")
        given = packing.unpack(self.object_coord.data)
        parts = [*map(compact, given.values), *np.full(3, np.nan)][:6]
        parts[DISTANCE] = given.length_unit.to(u.kpc, parts[DISTANCE])
        return np.array(np.broadcast_arrays(*parts), dtype=float)


def _centred_on(observed: Array) -> PhaseMap:
    state = np.moveaxis(np.array(SKY.to_cartesian(observed, kpc=1)), 0, -1)
    return PhaseMap(shift=-state[..., :3], boost=-state[..., 3:])


class _OnSky(_OnObject):
    object_pa = FiniteAttribute(u.deg, "The position angle of y, from north through east.")
    object_inclination = FiniteAttribute(u.deg, "A turn about y, which takes +x away from us.")

    def _steps(self) -> tuple[PhaseMap, ...]:
        observed = self._observed()
        sky = np.moveaxis(sky_basis(*observed[:2]), (0, 1), (-2, -1))
        turned = rotation("z", -compact(self.object_pa.value))
        inclined = rotation("y", -compact(self.object_inclination.value))
        return _centred_on(observed), PhaseMap(sky), PhaseMap(turned), PhaseMap(inclined)


class OCA(_OnSky, chart=CARTESIAN):
    """Object-centred Cartesian: on the object's sky, x east, y north and z away from us.

    The components are ``x, y, z, v_x, v_y, v_z``, relative to the object.

    Parameters
    ----------
    object_coord : `~astropy.coordinates.SkyCoord` or frame
        The object, in any frame, with a distance. Without a whole velocity only positions convert.
    object_pa : `~astropy.units.Quantity`, optional
        Turns y to this position angle, from north through east.
    object_inclination : `~astropy.units.Quantity`, optional
        Then turns the frame about y, so that +x recedes from us. For a disc, y is the line of
        nodes and z the pole.
    """


class OCY(_OnSky, chart=CYLINDRICAL):
    """Object-centred cylindrical: `OCA` in cylindrical coordinates, with the same attributes.

    The components are ``R, phi, z, v_R, v_phi, v_z``: ``v_R`` is expansion and ``v_phi`` rotation.
    ``phi`` runs from x towards y, which with no ``object_pa`` is from east through north.
    """

    frame_specific_representation_info = component_names(CYLINDRICAL, "R phi z v_R v_phi v_z")


class OCG(_OnObject, Centred, chart=CARTESIAN):
    """Object-centred with the axes of `GCA`, as cluster codes keep their stars.

    The components are ``x, y, z, v_x, v_y, v_z``, relative to the object. The attributes are
    ``object_coord``, as for `OCA`, and those of `GCA`. If it is given no Sun, and the object was
    given in a frame that has one, it takes that.
    """

    def _steps(self) -> tuple[PhaseMap, ...]:
        return _centred_on(self._observed()), PhaseMap(self._to_gca().axes)
