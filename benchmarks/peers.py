"""The same jobs done with galframes, astropy, galpy and pygaia. Arrays are (stars, 6), in kpc."""

from functools import partial

import astropy.units as u
import numpy as np
from astropy.coordinates import ICRS, SkyCoord
from galpy.util import coords as galpy
from measure import Job
from pygaia.astrometry import vectorastrometry as pygaia

from galframes import GCA, HEQ, Converter, conf, convert

KMS, MAS_YR = u.km / u.s, u.mas / u.yr
SKY = {"ra": u.deg, "dec": u.deg, "distance": u.kpc}
SKY |= {"pm_ra_cosdec": MAS_YR, "pm_dec": MAS_YR, "radial_velocity": KMS}
XYZ = dict.fromkeys("xyz", u.kpc) | dict.fromkeys(["v_x", "v_y", "v_z"], KMS)

# The galpy set, since galpy cannot be told another direction for the centre.
OURS = GCA(solar="galpy")
ASTROPYS = OURS.to_galactocentric()
HALF_TURN = np.array([-1, -1, 1, -1, -1, 1])

# pygaia has no galactocentric frame. It is given the rotation and the Sun, ready made by astropy.
_images = ICRS(*np.c_[np.zeros(3), np.eye(3)] * u.kpc, representation_type="cartesian")
_images = _images.transform_to(ASTROPYS).cartesian.xyz.value * HALF_TURN[:3, None]
SUN, AXES = _images[:, :1], _images[:, 1:] - _images[:, :1]
V_SUN = np.array([[-11.1], [-232.24], [7.25]])
GALPY_SUN = {"Xsun": 8.0, "Zsun": 0.0208}
GALPY_V_SUN = [-11.1, 232.24, 7.25]


def stars(count):
    rng = np.random.default_rng(0)
    dec = np.degrees(np.arcsin(rng.uniform(-1, 1, count)))
    motion = rng.normal(size=(count, 3)) * [5, 5, 100]
    return np.c_[rng.uniform(0, 360, count), dec, rng.uniform(0.1, 20, count), motion]


def skycoord(data, frame):
    components = SKY if isinstance(frame, ICRS) else XYZ
    columns = data[0] if len(data) == 1 else data.T  # one star is a scalar
    parts = zip(components.items(), columns, strict=True)
    return SkyCoord(**{name: column << unit for (name, unit), column in parts}, frame=frame)


def read(coord, frame):
    """Transform, and read all six components."""
    result = coord.transform_to(frame)
    components = SKY if isinstance(frame, ICRS | HEQ) else XYZ
    return [getattr(result, name).to_value(unit) for name, unit in components.items()]


def galpy_in(data):
    ra, dec, distance, pm_ra, pm_dec, rv = data.T
    l, b = galpy.radec_to_lb(ra, dec, degree=True, epoch=None).T
    pm_l, pm_b = galpy.pmrapmdec_to_pmllpmbb(pm_ra, pm_dec, ra, dec, degree=True, epoch=None).T
    xyz = galpy.lbd_to_XYZ(l, b, distance, degree=True).T
    uvw = galpy.vrpmllpmbb_to_vxvyvz(rv, pm_l, pm_b, l, b, distance, degree=True).T
    position = galpy.XYZ_to_galcenrect(*xyz, **GALPY_SUN)
    return np.c_[position, galpy.vxvyvz_to_galcenrect(*uvw, vsun=GALPY_V_SUN, **GALPY_SUN)]


def galpy_out(data):
    xyz = galpy.galcenrect_to_XYZ(*data.T[:3], **GALPY_SUN).T
    uvw = galpy.galcenrect_to_vxvyvz(*data.T[3:], vsun=GALPY_V_SUN, **GALPY_SUN).T
    l, b, distance = galpy.XYZ_to_lbd(*xyz, degree=True).T
    rv, pm_l, pm_b = galpy.vxvyvz_to_vrpmllpmbb(*uvw, l, b, distance, degree=True).T
    pm = galpy.pmllpmbb_to_pmrapmdec(pm_l, pm_b, l, b, degree=True, epoch=None)
    return np.c_[galpy.lb_to_radec(l, b, degree=True, epoch=None), distance, pm, rv]


def pygaia_in(data):
    ra, dec, distance, *motion = data.T
    state = pygaia.astrometry_to_phase_space(np.radians(ra), np.radians(dec), 1 / distance, *motion)
    state = np.array(state).reshape(6, -1)
    return np.concatenate([AXES @ state[:3] / 1000 + SUN, AXES @ state[3:] + V_SUN]).T


def pygaia_out(data):
    state = data.T.reshape(6, -1)
    position, velocity = 1000 * AXES.T @ (state[:3] - SUN), AXES.T @ (state[3:] - V_SUN)
    if data.ndim == 1:
        position, velocity = position[:, 0], velocity[:, 0]
    ra, dec, parallax, *motion = pygaia.phase_space_to_astrometry(*position, *velocity)
    return np.array([np.degrees(ra), np.degrees(dec), 1 / parallax, *motion]).T


def jobs(sky, inward):
    """Each peer gets its input in its own convention, outside the timing."""
    gca = convert(sky, "icrs", OURS, length_unit="kpc")
    mirror, same = np.array([1, -1, 1, 1, -1, 1]), np.ones(6)
    if inward:
        data, ends, theirs = sky, (ICRS(), OURS), (ICRS(), ASTROPYS)
        for_astropy = for_galpy = sky
    else:
        data, ends, theirs = gca, (OURS, ICRS()), (ASTROPYS, ICRS())
        for_astropy, for_galpy = gca * HALF_TURN, gca * mirror
    mine, other = skycoord(data, ends[0]), skycoord(for_astropy, theirs[0])
    turn = HALF_TURN if inward else same

    def fresh(coord, frame):
        coord.cache.clear()
        return read(coord, frame)

    # One star is six numbers to all who take that.
    bare = data[0] if len(data) == 1 else data
    names = ("icrs", "gca") if inward else ("gca", "icrs")
    ours = partial(convert, bare, *ends, length_unit="kpc")
    numba = partial(conf.set_temp, "engine", "numba")
    return {
        "copy": Job(data.copy),
        "numpy": Job(ours, same),
        "numpy, by names": Job(
            partial(convert, bare, *names, length_unit="kpc", solar="galpy"), same
        ),
        "Converter": Job(partial(Converter(*ends, length_unit="kpc"), bare), same),
        "numpy, 1 thread": Job(partial(ours, workers=1), same),
        "numba": Job(ours, same, numba),
        "numba, 1 thread": Job(partial(ours, workers=1), same, numba),
        "SkyCoord, numpy": Job(partial(fresh, mine, ends[1]), same),
        "SkyCoord, numba": Job(partial(fresh, mine, ends[1]), same, numba),
        "astropy SkyCoord": Job(partial(fresh, other, theirs[1]), turn),
        "astropy arrays": Job(
            lambda: np.stack(read(skycoord(for_astropy, theirs[0]), theirs[1]), axis=-1), turn
        ),
        "galpy": Job(
            partial(galpy_in if inward else galpy_out, for_galpy), mirror if inward else same
        ),
        "pygaia": Job(partial(pygaia_in if inward else pygaia_out, bare), same),
    }
