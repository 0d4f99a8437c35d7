"""The built-in sets, in the form that ``solar_parameters.register`` takes."""

from typing import Any

import astropy.units as u
from astropy.coordinates import galactocentric_frame_defaults

from .geometry import circular_set
from .values import KMS, STANDARD_PECULIAR

DEFAULT = "McMillan2016"
ALIASES = {"latest": "v4.0"}

_ADS = "https://ui.adsabs.harvard.edu/abs/"
_MCMILLAN = _ADS + "2017MNRAS.465...76M"
_BINNEY = _ADS + "1997MNRAS.288..365B"
_SCHOENRICH = _ADS + "2010MNRAS.403.1829S"
_DEHNEN = _ADS + "1998MNRAS.298..387D"

_PECULIAR_ERROR = (0.74, 0.47, 0.37) * KMS
_DEHNEN_ERROR = (0.36, 0.62, 0.38) * KMS


def _mcmillan(r_sun_kpc: float, v_circ_kms: float, **error: u.Quantity) -> dict[str, Any]:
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


def _astropy(name: str, **error: u.Quantity) -> dict[str, Any]:
    state = galactocentric_frame_defaults.get_from_registry(name)
    return {
        "parameters": {**state["parameters"], "v_peculiar": STANDARD_PECULIAR},
        "references": {**state["references"], "v_peculiar": _SCHOENRICH},
        "error": {**error, "v_peculiar": _PECULIAR_ERROR},
    }


def _with_velocities(
    state: dict[str, Any], total: Any, peculiar: Any, reference: str | None, error: Any
) -> dict[str, Any]:
    both = ("galcen_v_sun", "v_peculiar")
    return {
        "parameters": state["parameters"] | {"galcen_v_sun": total, "v_peculiar": peculiar},
        "references": state["references"] | dict.fromkeys(both, reference),
        "error": state["error"] | dict.fromkeys(both, error),
    }


_V4 = _astropy(
    "v4.0", galcen_distance=0.031 * u.kpc, z_sun=0.3 * u.pc, galcen_v_sun=(3.0, 1.4, 0.08) * KMS
)

SETS = {
    "McMillan2016": _mcmillan(
        8.20,
        232.8,
        galcen_distance=0.09 * u.kpc,
        z_sun=4 * u.pc,
        galcen_v_sun=(0.74, 3.04, 0.37) * KMS,
        v_peculiar=_PECULIAR_ERROR,
    ),
    # The same paper's best-fitting model, which GalPot ships.
    "GalPot": _mcmillan(8.21, 233.1),
    "v4.0": _V4,
    "pre-v4.0": _astropy("pre-v4.0", z_sun=4 * u.pc),
    "DB1998": _with_velocities(
        _V4, (10.00, 225.25, 7.17) * KMS, (10.00, 5.25, 7.17) * KMS, _DEHNEN, _DEHNEN_ERROR
    ),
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
}
