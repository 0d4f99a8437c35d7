"""The frames give the right numbers."""

import astropy.coordinates as coords
import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK5, ICRS, Galactic, GalacticLSR, Galactocentric, SkyCoord
from astropy.time import Time
from helpers import (
    BAR,
    COMPONENTS,
    DATA,
    FRAMES,
    KMS,
    ONE_ENGINE,
    STAR,
    XYZ,
    array,
    close,
    coord,
    name,
    stars,
    state,
)

from galframes import GCA, GCL, GCP, GCR, GCY, HCA, HEQ, HGP, LSR, convert

pytestmark = pytest.mark.usefixtures("engine")

HALF_TURN = np.array([-1, -1, 1, -1, -1, 1])

# fmt: off
KNOWN = [
    (HCA(), [-0.90206551, 0.12563705, -0.41290815, -29.059307, -19.685567, -15.160364]),
    (LSR(), [-0.90206551, 0.12563705, -0.41290815, -17.959307, -7.445567, -7.910364]),
    (HGP(), [172.07101747, -24.38765151, 1, 4.958574, -0.642299, 30]),
    (HEQ(equinox="J2025"), [60.36434465, 20.06920110, 1, 2.991020, -4.006720, 30]),
    (GCA(), [9.10276916, -0.12563705, -0.39736744, 17.972787, -225.354433, -7.879690]),
    (GCA(solar="v4.0"), [9.02509265, -0.12563850, -0.38979776, 16.198034, -225.914482, -7.305965]),
    (GCA(sun_azimuth=90 * u.deg),
     [0.12563705, 9.10276916, -0.39736744, 225.354433, 17.972787, -7.879690]),
    (GCP(), [359.20924987, -2.49933475, 9.11230443, -5.215670, -0.160959, 21.404698]),
    (GCY(), [9.10363615, 359.20924987, -0.39736744, 21.081136, -225.084934, -7.879690]),
    (GCR(**BAR), [-2.39639471, -8.78256702, -0.39736744, 119.824237, -54.546827, -7.879690]),
]
# fmt: on


@pytest.mark.parametrize(("frame", "expected"), KNOWN, ids=name)
def test_known_answers(frame, expected):
    through_graph = array(coord(STAR).transform_to(frame))
    for result in [through_graph, convert(STAR, "icrs", frame, length_unit="kpc")]:
        close(result[:3], expected[:3], 6e-9)
        close(result[3:], expected[3:], 6e-7)


@pytest.mark.parametrize("frame", [LSR(), HCA(), GCY(), HGP(), HEQ()], ids=name)
def test_galpot(frame):
    """See data/README.rst for the source of the figures and the reasons for the tolerances."""
    table = np.genfromtxt(DATA / "galpot_mcmillan2016.csv", delimiter=",", names=True)
    result = coord(np.transpose([table[f"gca_{key}"] for key in XYZ]), GCA()).transform_to(frame)
    ours = dict(zip(COMPONENTS.get(frame.name, XYZ), array(result).T, strict=True))
    theirs = {key: table[f"{frame.name.removeprefix('sim_')}_{key}"] for key in ours}
    rates = [key for key in ours if key.startswith("pm_")]
    for key in ours:
        if key in rates:
            total = np.hypot(*(theirs[rate] for rate in rates))
            close((ours[key] - theirs[key]) / total, 0, 2e-5)
        elif key in ("ra", "dec"):
            squeeze = np.cos(np.radians(theirs["dec"])) if key == "ra" else 1
            close((ours[key] - theirs[key]) * squeeze, 0, 0.15 / 3600)
        else:
            close(ours[key], theirs[key])


@pytest.mark.parametrize("solar", ["v4.0", "pre-v4.0"])
def test_gca_is_galactocentric_turned(solar):
    c = coord(stars())
    with coords.galactocentric_frame_defaults.set(solar):
        expected = state(c.transform_to(Galactocentric())) * HALF_TURN
    close(array(c.transform_to(GCA(solar=solar))), expected)


@pytest.mark.parametrize("seed", range(5))
def test_any_centre_and_roll(seed):
    rng = np.random.default_rng(seed)
    sun = {
        "galcen_coord": ICRS(rng.uniform(0, 360) * u.deg, rng.uniform(-90, 90) * u.deg),
        "galcen_distance": rng.uniform(5, 10) * u.kpc,
        "galcen_v_sun": rng.normal(0, 200, 3) * KMS,
        "z_sun": rng.uniform(-3000, 3000) * u.pc,
        "roll": rng.uniform(-180, 180) * u.deg,
    }
    c = coord(stars(seed=seed))
    expected = state(c.transform_to(Galactocentric(**sun))) * HALF_TURN
    close(array(c.transform_to(GCA(**sun))), expected)


def test_hca_hgp_and_lsr_are_astropys():
    c = coord(stars())
    close(array(c.hca), state(c.galactic))
    close(array(c.hgp), array(c.galactic))
    close(array(c.sim_lsr), state(c.transform_to(GalacticLSR())))


def test_the_simulators_form():
    r0, z0, vc = 8.2, 0.014, 232.8
    sin, cos = np.array([z0, r0]) / np.hypot(r0, z0)
    data = np.random.default_rng(0).normal(size=(50, 6)) * [9, 9, 9, 200, 200, 200]
    x, y, z, vx, vy, vz = data.T
    position = [cos * (r0 - x) - sin * (z - z0), -y, sin * (r0 - x) + cos * (z - z0)]
    expected = np.transpose([*position, -cos * vx - sin * vz, -vc - vy, -sin * vx + cos * vz])
    close(array(coord(data, GCA()).sim_lsr), expected, 1e-12)
    close(array(coord(data, GCA()).hca), expected - [0, 0, 0, 11.1, 12.24, 7.25], 1e-12)


@ONE_ENGINE
@pytest.mark.parametrize("source", FRAMES, ids=name)
def test_every_pair_leaves_icrs_alone(source):
    c = coord(stars(10))
    start, expected = c.transform_to(source), state(c)
    for target in FRAMES:
        if source is target and hasattr(source, "z_sun"):
            target = target.replicate_without_data(z_sun=-50 * u.pc, galcen_v_sun=[1, 200, 3] * KMS)
        there = start.transform_to(target)
        assert there.frame.is_equivalent_frame(target)
        back = state(there.icrs)
        close(back[:, :3], expected[:, :3])
        close(back, expected, 1e-6 if GCR in (type(source), type(target)) else 1e-9)


@pytest.mark.parametrize("frame", [GCP(), GCY(), HGP(), HEQ(equinox="J1900")], ids=name)
def test_rates_are_time_derivatives(frame):
    now = state(coord(stars()).gca)
    step = 1000 * u.yr
    move = np.c_[(now[:, 3:] * KMS * step).to_value(u.kpc), np.zeros((len(now), 3))]
    if not hasattr(frame, "z_sun"):  # the Sun moves too
        move[:, :3] -= (GCA().sun_velocity * step).to_value(u.kpc)
    before, at, after = (
        array(coord(now + k * move, GCA()).transform_to(frame)) for k in (-1, 0, 1)
    )
    change = (after - before)[:, :3] / 2000  # per year
    speed = (u.kpc / u.yr).to(KMS)
    if isinstance(frame, GCY):
        expected = change * speed
        expected[:, 1] *= at[:, 0] * np.pi / 180
    else:
        expected = change * [3.6e6, 3.6e6, speed]
        expected[:, 0] *= 1 if isinstance(frame, GCP) else np.cos(np.radians(at[:, 1]))
    np.testing.assert_allclose(at[:, 3:], expected, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("myr", [0, 100, -3000, 10_000])
def test_gcr_against_complex_rotation(myr):
    gca = state(coord(stars()).gca)
    angle = np.radians(27) + (39 * KMS / u.kpc * myr * u.Myr).to_value(u.one)
    xy = (gca[:, 0] + 1j * gca[:, 1]) * np.exp(1j * angle)
    v = (gca[:, 3] + 1j * gca[:, 4]) * np.exp(1j * angle) + 39j * xy
    expected = np.c_[xy.real, xy.imag, gca[:, 2], v.real, v.imag, gca[:, 5]]
    frame = GCR(**BAR | {"sim_time": myr * u.Myr})
    close(convert(gca, "gca", frame, length_unit="kpc"), expected)
    close(array(coord(gca, GCA()).transform_to(frame)), expected)
    close(array(coord(expected, frame).gca), gca)


def test_gcr_physically():
    frame = GCR(**BAR | {"sim_time": 0 * u.Myr})
    assert 0 < coord([3, 0, 0], frame).hgp.l.deg < 90  # the near end of the bar
    corotating = coord([5, 70, 0, 0, -39 * 5, 0], GCY()).transform_to(frame)
    close(array(corotating)[3:], 0)
    assert u.isclose(GCR(pattern_speed=0.04 * u.rad / u.Myr).pattern_speed, 39.1117 * KMS / u.kpc)


def test_gcr_along_an_orbit():
    times = np.linspace(0, 500, 7) * u.Myr
    result = array(coord(STAR).transform_to(GCR(**BAR | {"sim_time": times})))
    for row, time in zip(result, times, strict=True):
        close(row, convert(STAR, "icrs", GCR(**BAR | {"sim_time": time}), length_unit="kpc"))


def test_gcl_is_gca_mirrored():
    c = coord(stars())
    np.testing.assert_array_equal(array(c.gca.gcl), array(c.gca) * [1, -1, 1, 1, -1, 1])
    assert coord([0, 0, 0, 0, 0, 0], HCA()).transform_to(GCL()).v_y > 200 * KMS


def test_sun_azimuth_is_the_suns_phi():
    sun = coord([0, 0, 0], HCA()).transform_to(GCY(sun_azimuth=123 * u.deg))
    close(array(sun, 3), [8.2, 123, 0.014])


@pytest.mark.parametrize("equinox", ["J1950", "J2000", "J2025", "J2100"])
def test_heq_is_32_mas_from_fk5(equinox):
    c = coord(stars(2000)[:, :2])
    ours, theirs = c.transform_to(HEQ(equinox=equinox)), c.transform_to(FK5(equinox=equinox))
    gap = coords.angular_separation(ours.ra, ours.dec, theirs.ra, theirs.dec)
    assert 31 < gap.max().to_value(u.mas) < 33


def test_heq_at_j2000_is_icrs_to_the_bit():
    np.testing.assert_array_equal(array(coord(stars()).heq), stars())


def test_galactic_axes_are_25_mas_apart():
    c = coord(stars(2000)[:, :2])
    one, other = c.hgp, c.transform_to(HGP(galactic_axes="hipparcos"))
    gap = coords.angular_separation(one.l, one.b, other.l, other.b)
    assert 24 < gap.max().to_value(u.mas) < 26


def test_gcy_takes_and_gives_v_phi_as_a_speed():
    given = dict(zip(COMPONENTS["gcy"], [8, -90, 1, 10, -220, 5], strict=True))
    parts = {key: value * COMPONENTS["gcy"][key] for key, value in given.items()}
    for c in [GCY(**parts), SkyCoord(**parts, frame="gcy"), SkyCoord(GCY(**parts))]:
        close(array(c), [8, 270, 1, 10, -220, 5], 0)
        close(state(c), [0, -8, 1, -220, -10, 5])
        close(array(c.transform_to(GCA())), [0, -8, 1, -220, -10, 5])
    with pytest.raises(u.UnitsError, match="v_phi must be a speed"):
        GCY(**parts | {"v_phi": 5 * u.mas / u.yr})
    close(state(GCY(GCY(**parts).data * 2)), [0, -16, 2, -440, -20, 10])


@pytest.mark.parametrize("frame", FRAMES, ids=name)
@pytest.mark.parametrize("shape", [(), (1,), (2, 3, 4)])
def test_shapes_and_units(frame, shape):
    data = stars(shape)
    c = coord(data)
    in_pc = SkyCoord(ICRS(c.data.__class__(c.ra, c.dec, c.distance.to(u.pc), c.data.differentials)))
    result = in_pc.transform_to(frame)
    assert result.shape == shape
    assert result.cartesian.x.unit == result.icrs.distance.unit == u.pc
    close(array(result), convert(data, "icrs", frame, length_unit="kpc"), 1e-6)


@pytest.mark.parametrize("frame", FRAMES, ids=name)
def test_any_representation_goes_in(frame):
    c = coord(stars(5)).transform_to(frame)
    for kind in ["cartesian", "cylindrical", "physicsspherical", "spherical"]:
        other = c.frame.realize_frame(c.frame.represent_as(kind), representation_type=kind)
        close(state(other.transform_to(ICRS())), state(c.icrs), 1e-6)


def test_single_precision_goes_in():
    ra, dec = np.float32([1, 2]) * u.rad, np.float32([0.5, np.pi / 2]) * u.rad
    result = SkyCoord(ra, dec).hgp
    expected = SkyCoord(ra.astype(float), [0.5, np.pi / 2] * u.rad).transform_to(Galactic())
    close(array(result, 2), array(expected, 2))


def test_equinox_may_be_an_array():
    dates = Time([1950, 2000, 2050], format="jyear")
    result = array(coord(STAR).transform_to(HEQ(equinox=dates)))
    close(result, [array(coord(STAR).transform_to(HEQ(equinox=date))) for date in dates])
