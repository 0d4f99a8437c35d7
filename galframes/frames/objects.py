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
    """Cartesian coordinates centred on an object, such as a cluster, on the axes of its sky.

    The origin is the object, and moves with it. The x axis points east, y north, and z away from
    us. The components are ``x, y, z, v_x, v_y, v_z``. The two angles turn these axes into those of
    an inclined disc: see :doc:`/discs`.

    Parameters
    ----------
    object_coord : `~astropy.coordinates.SkyCoord` or frame
        The object, in any frame. It must have a distance. If it lacks a proper motion or a radial
        velocity, only positions can be transformed.
    object_pa : `~astropy.units.Quantity`, optional
        Turns the y axis to this position angle, which is measured from north through east. For a
        disc, y is the line of nodes.
    object_inclination : `~astropy.units.Quantity`, optional
        Then turns the frame about y, so that +x is the far side and -x the near side. For a disc, z
        is its axis.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import OCA
    >>> cluster = SkyCoord(ra=60 * u.deg, dec=19 * u.deg, distance=1000 * u.pc)
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1010 * u.pc)
    >>> print(star.transform_to(OCA(object_coord=cluster)).y.round(1))
    17.6 pc
    """


class OCY(_OnSky, chart=CYLINDRICAL):
    """Cylindrical coordinates centred on an object, such as a cluster or a galaxy.

    The origin, the axes and the attributes are those of `OCA`, so without an inclination z points
    away from us. The components are ``R, phi, z, v_R, v_phi, v_z``, where ``v_R`` is the expansion
    and ``v_phi`` the rotation. ``phi`` runs from x towards y. Without ``object_pa``, that is from
    east through north.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import OCY
    >>> cluster = SkyCoord(ra=60 * u.deg, dec=19 * u.deg, distance=1000 * u.pc)
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1010 * u.pc)
    >>> print(star.transform_to(OCY(object_coord=cluster)).R.round(1))
    17.6 pc
    """

    frame_specific_representation_info = component_names(CYLINDRICAL, "R phi z v_R v_phi v_z")


class OCG(_OnObject, Centred, chart=CARTESIAN):
    """Cartesian coordinates centred on an object, on the Galaxy's axes, as in cluster codes.

    The origin is the object, and moves with it. The axes are parallel to those of `GCA`: x points
    from the Galactic centre towards the Sun, and z to the north. The components are
    ``x, y, z, v_x, v_y, v_z``.

    The attributes are those of `GCA`, and ``object_coord`` as for `OCA`. If you give the frame no
    Sun, and give the object in a frame that has a Sun, it takes the object's Sun.

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import OCG
    >>> cluster = SkyCoord(ra=60 * u.deg, dec=19 * u.deg, distance=1000 * u.pc)
    >>> star = SkyCoord(ra=60 * u.deg, dec=20 * u.deg, distance=1010 * u.pc)
    >>> print(star.transform_to(OCG(object_coord=cluster)).cartesian.xyz.round(1))
    [ 12.4 -14.4   6.9] pc
    """

    _steps = (_centre_on_object, _to_gca_axes, turn_by_sun_azimuth)
