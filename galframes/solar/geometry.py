"""From solar parameters to maps, and from a simulator's numbers to solar parameters."""

from functools import lru_cache

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    ICRS,
    CartesianRepresentation,
    Galactic,
    Galactocentric,
    galactocentric_frame_defaults,
)
from numpy.typing import ArrayLike

from ..core.charts import KMS_PER_KPC_MAS_YR
from ..core.maps import Array, PhaseMap, rotation, times
from ..core.namespace import Real
from .values import KMS, Attributes, Parameters, checked_set, numbers, quantity, xyz

#: ICRS to Galactic axes. astropy's are read off astropy; the others are those of the
#: Hipparcos catalog, which the Gaia archive also uses.
GALACTIC_AXES = {
    "astropy": ICRS(CartesianRepresentation(np.eye(3))).transform_to(Galactic()).data.xyz.value,
    "hipparcos": rotation("z", -32.93192)
    @ rotation("x", 90 - 27.12825)
    @ rotation("z", 192.85948 + 90),
}

_ROLL_ZERO_DEG = Galactocentric.get_roll0().degree
#: From astropy's Galactocentric axes to GCA's, or back.
HALF_TURN = np.array([-1.0, -1.0, 1.0])
_OF_CENTRE = ("galcen_coord", "galcen_distance", "galcen_v_sun", "z_sun", "roll")


def centre_map(parameters: Attributes) -> PhaseMap:
    """ICRS to GCA, with the Sun at azimuth 0."""
    values = [numbers(name, parameters[name]) for name in _OF_CENTRE]
    if any(parameters[name].shape for name in _OF_CENTRE):
        return _centre_map(*values)
    return _cached_centre_map(*(tuple(v.tolist()) if np.ndim(v) else float(v) for v in values))


def _centre_map(
    centre: ArrayLike, distance: Real, velocity: ArrayLike, z_sun_pc: Real, roll: Real
) -> PhaseMap:
    tilt = _tilt(z_sun_pc / 1000, distance)
    axes = tilt @ rotation("x", _ROLL_ZERO_DEG - roll) @ _towards(np.asarray(centre))
    sun = -tilt[..., 0] * np.asarray(distance)[..., None]
    return PhaseMap(HALF_TURN[:, None] * axes, HALF_TURN * sun, HALF_TURN * velocity)


_cached_centre_map = lru_cache(_centre_map)


def lsr_map(parameters: Attributes) -> PhaseMap:
    """ICRS to LSR."""
    return PhaseMap(GALACTIC_AXES["astropy"], boost=numbers("v_peculiar", parameters["v_peculiar"]))


def circular_set(
    r_sun: u.Quantity, z_sun: u.Quantity, v_circ: u.Quantity, v_peculiar: u.Quantity
) -> Parameters:
    """The set whose centre is at l = b = 0 and whose LSR is on a circular orbit."""
    radius = quantity("r_sun", r_sun, u.kpc).value
    height = quantity("z_sun", z_sun, u.kpc).value
    speed = quantity("v_circ", v_circ, KMS).value
    peculiar = xyz("v_peculiar", v_peculiar)
    for name, value in [("r_sun", radius), ("v_circ", speed)]:
        if np.any(value <= 0):
            raise ValueError(f"{name} must be positive, but it is {np.min(value)}")

    galactic = GALACTIC_AXES["astropy"]
    x, y, z = galactic[0]
    centre = np.degrees([np.arctan2(y, x) % (2 * np.pi), np.arcsin(z)])
    about_x = galactic @ _towards(centre).T
    distance = np.hypot(radius, height)
    total = times(_tilt(height, distance), np.moveaxis(peculiar.value, 0, -1))
    total = total + np.multiply.outer(speed, [0, 1, 0])
    return checked_set(
        {
            "galcen_coord": ICRS(*centre * u.deg),
            "galcen_distance": distance * u.kpc,
            "galcen_v_sun": np.moveaxis(total, -1, 0) * KMS,
            "z_sun": z_sun,
            "roll": (_ROLL_ZERO_DEG - np.degrees(np.arctan2(about_x[1, 2], about_x[1, 1]))) * u.deg,
            "v_peculiar": peculiar,
        }
    )


def sgr_a_set(
    distance: u.Quantity,
    pm_l: u.Quantity,
    pm_b: u.Quantity,
    u_sun: u.Quantity,
    z_sun: u.Quantity,
    v_peculiar: u.Quantity,
) -> Parameters:
    """The set in which the proper motion of Sgr A* is all due to the Sun's."""
    distance = quantity("distance", distance, u.kpc)
    along, north = (
        -KMS_PER_KPC_MAS_YR * distance.value * quantity(name, pm, u.mas / u.yr).value
        for name, pm in [("pm_l", pm_l), ("pm_b", pm_b)]
    )
    if np.any(distance <= 0):
        raise ValueError(f"distance must be positive, but it is {distance.min()}")
    if np.any(along <= 0):
        raise ValueError(f"pm_l must be negative, as Sgr A* drifts backwards, but it is {pm_l}")
    inward = quantity("u_sun", u_sun, KMS).value
    astropys = galactocentric_frame_defaults.get_from_registry("v4.0")["parameters"]
    return checked_set(
        {
            "galcen_coord": astropys["galcen_coord"],
            "galcen_distance": distance,
            "galcen_v_sun": np.array(np.broadcast_arrays(inward, along, north)) * KMS,
            "z_sun": z_sun,
            "roll": astropys["roll"],
            "v_peculiar": v_peculiar,
        }
    )


def _towards(ra_dec: Array) -> Array:
    """ICRS to axes whose x points at this direction."""
    return rotation("y", -ra_dec[..., 1]) @ rotation("z", ra_dec[..., 0])


def _tilt(height: Real, distance: Real) -> Array:
    """From axes along the line to the centre, to axes in the midplane."""
    return rotation("y", -np.degrees(np.arcsin(height / distance)))
