"""Stars to test with, and the frames' components written out apart from the package."""

from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ICRS, SkyCoord
from astropy.utils.exceptions import AstropyUserWarning

from galframes import BOX, GCA, GCL, GCP, GCR, GCS, GCT, GCY, HCA, HEC, HEQ, HGP, LSR, OCA, OCG, OCY

DATA = Path(__file__).parent / "data"
KMS, MAS_YR = u.km / u.s, u.mas / u.yr
STAR = np.array([60.0, 20.0, 1.0, 3.0, -4.0, 30.0])

XYZ = dict.fromkeys("xyz", u.kpc) | dict.fromkeys(["v_x", "v_y", "v_z"], KMS)


def _polar(*names):
    return dict(zip(names, [u.deg, u.deg, u.kpc, MAS_YR, MAS_YR, KMS], strict=True))


RADEC = _polar("ra", "dec", "distance", "pm_ra_cosdec", "pm_dec", "radial_velocity")
LB = _polar("l", "b", "distance", "pm_l_cosb", "pm_b", "radial_velocity")
COMPONENTS = {
    "icrs": RADEC,
    "heq": RADEC,
    "hgp": LB,
    "galactic": LB,
    "gcp": _polar("lon", "lat", "distance", "pm_lon", "pm_lat", "radial_velocity"),
    "gcy": {"R": u.kpc, "phi": u.deg, "z": u.kpc, "v_R": KMS, "v_phi": KMS, "v_z": KMS},
}
COMPONENTS["gcs"] = {"r": u.kpc, "theta": u.deg, "phi": u.deg}
COMPONENTS["gcs"] |= dict.fromkeys(["v_r", "v_theta", "v_phi"], KMS)
COMPONENTS["gct"] = {"R": u.kpc, "phi": u.deg, "z": u.kpc, "v_R": KMS, "v_T": KMS, "v_z": KMS}
COMPONENTS["ocy"] = COMPONENTS["gcy"]

BAR = {"pattern_speed": 39 * KMS / u.kpc, "pattern_angle": 27 * u.deg, "sim_time": 100 * u.Myr}

OBJECT, OTHER = (
    ICRS(**{key: value * unit for (key, unit), value in zip(RADEC.items(), row, strict=True)})
    for row in [(59, 21, 0.98, 2.5, -3.5, 28), (200, -47, 5.4, -3.2, -6.7, 232)]
)
PLACED = {
    "galaxy_position": [100, 200, 300] * u.kpc,
    "galaxy_velocity": [10, 20, 30] * KMS,
    "galaxy_spin": (1, 2, 2),
}

#: One of each frame, no two with the same Sun, and none with all its defaults.
FRAMES = [
    GCA(solar="DB1998", sun_azimuth=40 * u.deg),
    GCP(solar="v4.0", sun_azimuth=0 * u.deg),
    GCY(solar="pre-v4.0", sun_azimuth=-100 * u.deg),
    GCL(solar="galpy", sun_azimuth=10 * u.deg),
    GCR(solar="GalPot", sun_azimuth=5 * u.deg, **BAR | {"sim_time": 10 * u.Gyr}),
    LSR(solar="McMillan2016", v_peculiar=[9, 12, 7] * KMS),
    HCA(galactic_axes="hipparcos"),
    HGP(galactic_axes="astropy"),
    HEQ(equinox="J2025"),
    HEC(equinox="J1975"),
    OCA(object_coord=OBJECT, object_pa=30 * u.deg, object_inclination=40 * u.deg),
    OCY(object_coord=OTHER, object_pa=-70 * u.deg, object_inclination=10 * u.deg),
    OCG(object_coord=OBJECT, solar="GRAVITY2022", sun_azimuth=15 * u.deg),
    BOX(solar="Reid2019", sun_azimuth=-20 * u.deg, **PLACED),
    GCS(solar="Reid2019", sun_azimuth=70 * u.deg, z_sun=10 * u.pc),
    GCT(solar="GRAVITY2022", sun_azimuth=-5 * u.deg, z_sun=30 * u.pc),
]
WITH_ICRS = [*FRAMES, ICRS()]

#: For a slow test of what lies above the engines, which are compared for every pair of frames.
ONE_ENGINE = pytest.mark.parametrize("engine", ["numpy"], indirect=True)


def name(frame):
    return getattr(frame, "name", None)


def stars(shape=50, seed=0):
    """Seeded ICRS stars, as an array of shape (*shape, 6)."""
    rng = np.random.default_rng(seed)
    return np.stack(
        [
            rng.uniform(0, 360, shape),
            np.degrees(np.arcsin(rng.uniform(-1, 1, shape))),
            rng.uniform(0.1, 20, shape),
            rng.normal(0, 5, shape),
            rng.normal(0, 5, shape),
            rng.normal(0, 100, shape),
        ],
        axis=-1,
    )


def coord(data, frame=None):
    """A SkyCoord from an array in kpc."""
    frame = ICRS() if frame is None else frame
    parts = zip(COMPONENTS.get(frame.name, XYZ).items(), np.moveaxis(data, -1, 0), strict=False)
    return SkyCoord(**{key: value * unit for (key, unit), value in parts}, frame=frame)


def array(c, size=6):
    """The reverse."""
    parts = list(COMPONENTS.get(c.name, XYZ).items())[:size]
    return np.stack([getattr(c, key).to_value(unit) for key, unit in parts], axis=-1)


def state(c):
    """Cartesian position and velocity, by astropy's own arithmetic."""
    xyz = c.cartesian.get_xyz(-1).to_value(u.kpc)
    return np.concatenate([xyz, c.velocity.get_d_xyz(-1).to_value(KMS)], axis=-1)


def close(actual, expected, atol=1e-9):
    """A masked value counts as NaN, where numpy would let it pass for anything."""
    actual, expected = (
        a.astype(float).filled(np.nan) if isinstance(a, np.ma.MaskedArray) else a
        for a in (actual, expected)
    )
    np.testing.assert_allclose(actual, expected, rtol=0, atol=atol)


def warns(match):
    return pytest.warns(AstropyUserWarning, match=match)


def new_columns(table):
    """The six components that a conversion has added."""
    return np.transpose([table[key] for key in table.colnames[-6:]])


CLEAN = """source_id,name,ra,dec,parallax,pmra,pmdec,radial_velocity
4657685427466918784,007,60.0,20.0,1.0,3.0,-4.0,30.0
,#\u03b8 Oct,10.5,-0.5,2.5,1.5,2.5,
"""

#: The three stars of the files in data/inputs, in HCA (pc, km/s), by plain astropy.
THREE = np.array(
    [
        [192.149, -280.962, -366.250, -15.641, 1.237, 18.149],
        [-132.801, -88.906, 192.249, -34.111, -20.569, 44.948],
        [97.859, 8.020, -18.954, 137.291, 9.999, -25.568],
    ]
)


def numbers(rows, prefix="hca_", keys=tuple(XYZ)):
    """Columns of the command's output or of a table, with NaN for a gap."""
    cells = [[row[prefix + key] for key in keys] for row in rows]
    return np.array(
        [[np.nan if c is np.ma.masked or c == "" else c for c in r] for r in cells], float
    )
