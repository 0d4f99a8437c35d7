"""The built-in sets, in the form that ``solar_parameters.register`` takes."""

import astropy.units as u
import numpy as np
from astropy.coordinates import galactocentric_frame_defaults

from .geometry import circular_set, sgr_a_set
from .values import KMS, STANDARD_PECULIAR, Entry, xyz

DEFAULT = "McMillan2016"
ALIASES = {"latest": "v4.0"}

_ADS = "https://ui.adsabs.harvard.edu/abs/"
_MCMILLAN = _ADS + "2017MNRAS.465...76M"
_BINNEY = _ADS + "1997MNRAS.288..365B"
_SCHOENRICH = _ADS + "2010MNRAS.403.1829S"
_DEHNEN = _ADS + "1998MNRAS.298..387D"
_GRAVITY = _ADS + "2022A%26A...657L..12G"
_SGR_A = _ADS + "2020ApJ...892...39R"
_GAIA_DISC = _ADS + "2023A%26A...674A..37G"
_BENNETT = _ADS + "2019MNRAS.482.1417B"
_REID = _ADS + "2019ApJ...885..131R"

_PECULIAR_ERROR = (0.74, 0.47, 0.37) * KMS
_DEHNEN_ERROR = (0.36, 0.62, 0.38) * KMS


def _mcmillan(r_sun_kpc: float, v_circ_kms: float, **error: u.Quantity) -> Entry:
    return {
        "parameters": circular_set(
            r_sun_kpc * u.kpc, 14 * u.pc, v_circ_kms * KMS, STANDARD_PECULIAR
        ),
        "references": {
            "galcen_distance": _MCMILLAN,
            "galcen_v_sun": [_MCMILLAN, _SCHOENRICH],
            "z_sun": _BINNEY,
            "v_peculiar": _SCHOENRICH,
        },
        "error": error,
    }


def _with_peculiar_shared(state: Entry, components: str) -> Entry:
    """The set's whole velocity was formed by adding these components of its peculiar motion."""
    fraction = (state["error"]["v_peculiar"] / state["error"]["galcen_v_sun"]).value
    shared = {
        f"peculiar {component}": {"v_peculiar": axis, "galcen_v_sun": axis * fraction}
        for component, axis in zip("UVW", np.eye(3), strict=True)
        if component in components
    }
    return state | {"shared": shared}


def _with_distance_shared(state: Entry) -> Entry:
    """The set's V and W are the proper motion of Sgr A* times the distance."""
    parameters, error = state["parameters"], state["error"]
    velocity = xyz("galcen_v_sun", parameters["galcen_v_sun"]) * [0, 1, 1]
    shift = velocity * error["galcen_distance"] / parameters["galcen_distance"]
    fraction = (shift / error["galcen_v_sun"]).to_value(u.one)
    return state | {"shared": {"distance": {"galcen_distance": 1, "galcen_v_sun": fraction}}}


def _with_angular_speed_shared(state: Entry, speed: float, error: float) -> Entry:
    """The set measures the Sun's V / R0, in km/s/kpc, better than either, which ties the two."""
    distance = state["parameters"]["galcen_distance"].to_value(u.kpc)
    distance_error = state["error"]["galcen_distance"].to_value(u.kpc)
    by_distance, by_v = speed * distance_error, state["error"]["galcen_v_sun"][1].to_value(KMS)
    # The variance of V - speed R0 is that of the angular speed, times R0 squared.
    correlation = (by_v**2 + by_distance**2 - (distance * error) ** 2) / (2 * by_v * by_distance)
    shared = {"distance": {"galcen_distance": 1, "galcen_v_sun": (0, correlation, 0)}}
    return state | {"shared": state["shared"] | shared}


def _gravity() -> Entry:
    distance, distance_error = 8.277, 0.031  # kpc
    pm, pm_error = np.array([-6.411, -0.219]), np.array([0.008, 0.007])  # mas/yr
    pm_l, pm_b = pm * u.mas / u.yr
    parameters = sgr_a_set(distance * u.kpc, pm_l, pm_b, 9.3 * KMS, 20.8 * u.pc, STANDARD_PECULIAR)
    v_w = xyz("galcen_v_sun", parameters["galcen_v_sun"]).value[1:]
    v_w_error = v_w * np.hypot(distance_error / distance, pm_error / pm)
    return {
        "parameters": parameters,
        "references": {
            "galcen_coord": _V4["references"]["galcen_coord"],
            "galcen_distance": _GRAVITY,
            "galcen_v_sun": [_GAIA_DISC, _SGR_A, _GRAVITY],
            "z_sun": _BENNETT,
            "v_peculiar": _SCHOENRICH,
        },
        "error": {
            "galcen_distance": distance_error * u.kpc,
            "galcen_v_sun": (1.3, *v_w_error) * KMS,
            "z_sun": 0.3 * u.pc,
            "v_peculiar": _PECULIAR_ERROR,
        },
    }


def _reid() -> Entry:
    error = {
        "galcen_distance": 0.15 * u.kpc,
        "galcen_v_sun": (1.2, 4.0, 0.7) * KMS,  # the whole V is measured apart, and better
        "z_sun": 5.8 * u.pc,
        "v_peculiar": (1.2, 6.0, 0.7) * KMS,
    }
    return {
        "parameters": circular_set(8.15 * u.kpc, 5.5 * u.pc, 236 * KMS, (10.6, 10.7, 7.6) * KMS),
        "references": dict.fromkeys(error, _REID),
        "error": error,
    }


def _astropy(name: str, **error: u.Quantity) -> Entry:
    state = galactocentric_frame_defaults.get_from_registry(name)
    return {
        "parameters": {**state["parameters"], "v_peculiar": STANDARD_PECULIAR},
        "references": {**state["references"], "v_peculiar": _SCHOENRICH},
        "error": {**error, "v_peculiar": _PECULIAR_ERROR},
    }


def _with_velocities(
    state: Entry, total: u.Quantity, peculiar: u.Quantity, reference: str, error: u.Quantity
) -> Entry:
    both = ("galcen_v_sun", "v_peculiar")
    return {
        "parameters": state["parameters"] | {"galcen_v_sun": total, "v_peculiar": peculiar},
        "references": state["references"] | dict.fromkeys(both, reference),
        "error": state["error"] | dict.fromkeys(both, error),
    }


_V4 = _astropy(
    "v4.0", galcen_distance=0.031 * u.kpc, z_sun=0.3 * u.pc, galcen_v_sun=(3.0, 1.4, 0.08) * KMS
)

_MCMILLAN_2016 = _mcmillan(
    8.20,
    232.8,
    galcen_distance=0.09 * u.kpc,
    z_sun=4 * u.pc,
    galcen_v_sun=(0.74, 3.04, 0.37) * KMS,
    v_peculiar=_PECULIAR_ERROR,
)
_DB_1998 = _with_velocities(
    _V4, (10.00, 225.25, 7.17) * KMS, (10.00, 5.25, 7.17) * KMS, _DEHNEN, _DEHNEN_ERROR
)

SETS = {
    "McMillan2016": _with_peculiar_shared(_MCMILLAN_2016, "UVW"),
    # The same paper's best-fitting model, which GalPot ships.
    "GalPot": _mcmillan(8.21, 233.1),
    "v4.0": _with_distance_shared(_V4),
    "pre-v4.0": _astropy("pre-v4.0", z_sun=4 * u.pc),
    "DB1998": _with_peculiar_shared(_DB_1998, "UVW"),
    # galpy's defaults: ro = 8 kpc in the plane, zo = 20.8 pc, vo = 220 km/s.
    "galpy": {
        "parameters": _V4["parameters"]
        | {
            "galcen_distance": (8**2 + 0.0208**2) ** 0.5 * u.kpc,
            "galcen_v_sun": (11.1, 232.24, 7.25) * KMS,
        },
        "references": _V4["references"]
        | {
            "galcen_distance": _ADS + "2015ApJS..216...29B",
            "galcen_v_sun": [_ADS + "2015ApJS..216...29B", _SCHOENRICH],
        },
        "error": {},
    },
    "GRAVITY2022": _with_distance_shared(_gravity()),
    "Reid2019": _with_angular_speed_shared(_with_peculiar_shared(_reid(), "UW"), 30.32, 0.27),
}
