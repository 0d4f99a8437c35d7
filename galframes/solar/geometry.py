"""From solar parameters to maps, and from a simulator's numbers to solar parameters."""

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    ICRS,
    CartesianRepresentation,
    Galactic,
    Galactocentric,
    galactocentric_frame_defaults,
)

from ..core.axes import components_of, rotation, times, vector
from ..core.charts import KMS_PER_KPC_MAS_YR
from ..core.maps import Array, PhaseMap
from ..core.namespace import Real
from ..core.trig import arcsin
from .values import KMS, Parameters, checked_set, quantity, xyz

#: ICRS to Galactic axes. astropy's are read off astropy; the others are those of the
#: Hipparcos catalog, which the Gaia archive also uses.
GALACTIC_AXES = {
    "astropy": ICRS(CartesianRepresentation(np.eye(3))).transform_to(Galactic()).data.xyz.value,
    "hipparcos": rotation("z", -32.93192)
    @ rotation("x", 90 - 27.12825)
    @ rotation("z", 192.85948 + 90),
}

_ROLL_ZERO_DEG = float(Galactocentric.get_roll0().degree)
#: From astropy's Galactocentric axes to GCA's, or back.
_HALF_TURN = np.array([-1.0, -1.0, 1.0])


def centre_map(
    galcen_coord: Array, galcen_distance: Real, galcen_v_sun: Array, z_sun: Real, roll: Real
) -> PhaseMap:
    """The step from ICRS to GCA, with the Sun at azimuth 0. ``z_sun`` is in pc."""
    tilt = _tilt(z_sun / 1000, galcen_distance)
    axes = tilt @ rotation("x", _ROLL_ZERO_DEG - roll) @ _towards(galcen_coord)
    sun = -tilt[..., 0] * vector(galcen_distance)
    return PhaseMap(_HALF_TURN[:, None] * axes, _HALF_TURN * sun, _HALF_TURN * galcen_v_sun)


def half_turn() -> PhaseMap:
    """The step from GCA to astropy's Galactocentric."""
    return PhaseMap(np.diag(_HALF_TURN))


def _to_galactic() -> PhaseMap:
    return PhaseMap(GALACTIC_AXES["astropy"])


def _add_peculiar_motion(v_peculiar: Array) -> PhaseMap:
    return PhaseMap(boost=v_peculiar)


#: The steps from ICRS to LSR.
LSR_STEPS = (_to_galactic, _add_peculiar_motion)


def circular_set(
    r_sun: u.Quantity,
    z_sun: u.Quantity,
    v_circ: u.Quantity,
    v_peculiar: u.Quantity,
    tilt: bool = True,
) -> Parameters:
    """The set whose centre is at l = 0 and whose LSR is on a circular orbit.

    With ``tilt`` the centre is at b = 0. Without it, the midplane is parallel to b = 0.
    """
    radius = quantity("r_sun", r_sun, u.kpc).value
    height = quantity("z_sun", z_sun, u.kpc).value
    speed = quantity("v_circ", v_circ, KMS).value
    peculiar = xyz("v_peculiar", v_peculiar)
    for name, value in [("r_sun", radius), ("v_circ", speed)]:
        if np.any(value <= 0):
            raise ValueError(f"{name} must be positive, but it is {np.min(value)}")

    distance = np.hypot(radius, height)
    to_midplane = _tilt(height, distance)
    # The axes whose x points at the centre and whose y is Galactic y.
    along_line = GALACTIC_AXES["astropy"]
    total = np.moveaxis(peculiar.value, 0, -1)
    if tilt:
        total = times(to_midplane, total)
    else:
        along_line = to_midplane.swapaxes(-1, -2) @ along_line
    x, y, z = components_of(along_line[..., 0, :])
    ra, dec = np.degrees([np.arctan2(y, x) % (2 * np.pi), np.arcsin(z)])
    about_x = along_line @ _towards(vector(ra, dec)).swapaxes(-1, -2)
    turn = np.degrees(np.arctan2(about_x[..., 1, 2], about_x[..., 1, 1]))
    total = total + np.multiply.outer(speed, [0, 1, 0])
    return checked_set(
        {
            "galcen_coord": ICRS(ra * u.deg, dec * u.deg),
            "galcen_distance": distance * u.kpc,
            "galcen_v_sun": np.moveaxis(total, -1, 0) * KMS,
            "z_sun": z_sun,
            "roll": (_ROLL_ZERO_DEG - turn) * u.deg,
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
    ra, dec = components_of(ra_dec)
    return rotation("y", -dec) @ rotation("z", ra)


def _tilt(height: Real, distance: Real) -> Array:
    """From axes along the line to the centre, to axes in the midplane."""
    return rotation("y", -arcsin(height / distance))
