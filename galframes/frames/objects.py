"""Frames centred on an observed object, such as a cluster or a galaxy, and moving with it."""

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord

from ..core.axes import components_of, rotation, vector
from ..core.charts import CARTESIAN, CYLINDRICAL, SKY, sky_basis
from ..core.maps import Array, PhaseMap
from ..core.namespace import Real, array_library
from ..graph.attributes import FiniteAttribute, ObjectAttribute
from ..graph.base import Frame
from ..graph.components import component_names
from ..solar.geometry import centre_map
from .galactocentric import Centred, turn_by_sun_azimuth


def _centre_on_object(object_coord: Array) -> PhaseMap:
    """``object_coord`` is the object's six components in ICRS, or the three of its position."""
    state = SKY.to_cartesian(components_of(object_coord), kpc=1)
    velocity = vector(*state[3:]) if len(state) == 6 else np.full(3, np.nan)
    return PhaseMap(shift=-vector(*state[:3]), boost=-velocity)


def _to_sky_axes(object_coord: Array) -> PhaseMap:
    ra, dec, *_ = components_of(object_coord)
    return PhaseMap(array_library(ra).moveaxis(sky_basis(ra, dec), (0, 1), (-2, -1)))


def _turn_by_position_angle(object_pa: Real) -> PhaseMap:
    return PhaseMap(rotation("z", -object_pa))


def _incline(object_inclination: Real) -> PhaseMap:
    return PhaseMap(rotation("y", -object_inclination))


def _to_gca_axes(galcen_coord: Array, galcen_distance: Real, z_sun: Real, roll: Real) -> PhaseMap:
    return PhaseMap(centre_map(galcen_coord, galcen_distance, np.zeros(3), z_sun, roll).axes)


class _OnObject(Frame):
    _heliocentric = False

    object_coord = ObjectAttribute("The object's place and, if known, its velocity.")

    def __init__(self, *args: object, **kwargs: object) -> None:
        if args and isinstance(args[0], SkyCoord | BaseCoordinateFrame):
            raise TypeError(
                f"the object needs its keyword: {type(self).__name__}(object_coord=...)"
            )
        super().__init__(*args, **kwargs)


class _OnSky(_OnObject):
    object_pa = FiniteAttribute(u.deg, "The position angle of y, from north through east.")
    object_inclination = FiniteAttribute(u.deg, "A turn about y, which takes +x away from us.")

    _steps = (_centre_on_object, _to_sky_axes, _turn_by_position_angle, _incline)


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

    _steps = (_centre_on_object, _to_gca_axes, turn_by_sun_azimuth)
