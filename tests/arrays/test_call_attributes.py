"""Attributes that a Converter is called with: against astropy, new frames and differences."""

import pickle

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import (
    ICRS,
    CartesianDifferential,
    ConvertError,
    Galactocentric,
    SkyCoord,
)
from helpers import FRAMES, KMS, OBJECT, STAR, array, close, coord, stars, state, warns

from galframes import BOX, GCA, GCR, GCY, OCA, OCY, Converter

KPC = {"length_unit": "kpc"}
HALF_TURN = np.array([-1, -1, 1, -1, -1, 1])
NAMED = {frame.name: frame for frame in FRAMES}
CLUSTER = [200.0, -47.0, 5400.0, -3.2, -6.7, 232.0]

#: A frame, one of its attributes, and a value: in plain numbers for pc, and as a frame takes it.
CASES = [
    ("gca", "galcen_distance", 8300, 8.3 * u.kpc),
    ("gcy", "z_sun", 25, 0.025 * u.kpc),
    ("gcs", "roll", 3, 180 * u.arcmin),
    ("gct", "galcen_v_sun", [9, 250, 8], [9000, 250_000, 8000] * u.m / u.s),
    ("gcp", "galcen_coord", (266, -29), ICRS(266 * u.deg, -29 * u.deg)),
    ("gcl", "sun_azimuth", -30, -np.pi / 6 * u.rad),
    ("sim_lsr", "v_peculiar", np.array([8, 13, 6]), CartesianDifferential([8, 13, 6] * KMS)),
    ("gcr", "pattern_speed", 41, (41 * KMS / u.kpc * u.rad).to(u.rad / u.Myr)),
    ("gcr", "pattern_angle", 20, 20 * u.deg),
    ("gcr", "sim_time", 250, 0.25 * u.Gyr),
    ("oca", "object_pa", 140, 140 * u.deg),
    ("ocy", "object_inclination", 34, 34 * u.deg),
    ("oca", "object_coord", CLUSTER, coord(np.array(CLUSTER) / [1, 1, 1000, 1, 1, 1]).galactic),
    ("ocg", "galcen_distance", 7000, 7 * u.kpc),
    ("box", "galaxy_position", [1000, 2000, 0], [1, 2, 0] * u.kpc),
    ("box", "galaxy_velocity", [5, 6, 7], [5 * KMS, 6 * KMS, 7 * KMS]),
    ("box", "galaxy_spin", [3, -1, 2], [30, -10, 20] * u.kpc * KMS),
]
EACH = pytest.mark.parametrize(
    ("frame", "key", "plain", "value"), CASES, ids=[f"{a}-{b}" for a, b, *_ in CASES]
)


@pytest.fixture
def jax():
    jax = pytest.importorskip("jax")
    jax.config.update("jax_disable_most_optimizations", True)
    jax.config.update("jax_enable_x64", True)
    yield jax
    jax.config.update("jax_enable_x64", False)


def test_a_new_sun_against_astropy(engine):
    sun = {"galcen_distance": 7.9 * u.kpc, "z_sun": 30 * u.pc, "galcen_v_sun": [9, 251, 6] * KMS}
    expected = state(coord(stars()).transform_to(Galactocentric(**sun)))
    to_gca = Converter("icrs", "gca", solar="v4.0", **KPC)
    before = to_gca(stars()), pickle.dumps(to_gca)
    close(to_gca(stars(), **sun), expected * HALF_TURN)
    close(to_gca(stars()[0], **sun), expected[0] * HALF_TURN)
    close(to_gca.inverse(expected * HALF_TURN, **sun), stars())
    from_galactic = Converter("galactic", "galactocentric", **KPC)
    close(from_galactic(array(coord(stars()).galactic), **sun), expected)
    close(to_gca(stars()), before[0], 0)
    assert to_gca.target.galcen_distance == 8.122 * u.kpc


@EACH
def test_each_attribute_gives_what_a_new_frame_does(frame, key, plain, value):
    frame, data = NAMED[frame], stars(5) * [1, 1, 1000, 1, 1, 1]
    converter = Converter("icrs", frame, length_unit="pc")
    expected = Converter("icrs", frame.replicate_without_data(**{key: value}), length_unit="pc")
    assert abs(expected(data) - converter(data)).max() > 0.1
    for given in (plain, value):
        close(converter(data, **{key: given}), expected(data), 1e-6)
        close(converter.inverse(expected(data), **{key: given}), data, 1e-6)


def differences(function, value, step):
    value = np.array(value, float)
    steps = step * np.eye(value.size).reshape(-1, *value.shape)
    slopes = [(function(value + each) - function(value - each)) / (2 * step) for each in steps]
    return np.moveaxis(slopes, 0, -1).reshape(*slopes[0].shape, *value.shape)


@EACH
def test_each_gradient(jax, frame, key, plain, value):
    frame = NAMED[frame]
    if frame.name == "gcr":
        frame = frame.replicate_without_data(sim_time=10 * u.Myr)
    converter, data = Converter("icrs", frame, length_unit="pc"), STAR * [1, 1, 3000, 1, 1, 1]

    def seen(value):
        return converter(data, **{key: value})

    both = jax.jit(lambda value: (seen(value), jax.jacrev(seen)(value)))
    result, slopes = both(np.array(plain, float))
    close(result, seen(plain), 1e-7)
    np.testing.assert_allclose(slopes, differences(seen, plain, 1e-4), rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize(
    ("source", "target", "zeros"),
    [
        ("gca", "gcr", {"pattern_speed": 0.0, "pattern_angle": 0.0}),
        ("gca", "box", {"galaxy_position": np.zeros(3), "galaxy_velocity": np.zeros(3)}),
        ("hca", "gca", {"z_sun": 0.0, "sun_azimuth": 0.0, "galcen_v_sun": np.zeros(3)}),
        ("hgp", "lsr", {"v_peculiar": np.zeros(3)}),
        ("icrs", OCA(object_coord=OBJECT), {"object_pa": 0.0, "object_inclination": 0.0}),
    ],
)
def test_gradients_at_zero(jax, source, target, zeros):
    converter = Converter(source, target, **KPC)
    slopes = jax.jit(jax.jacrev(lambda given: converter(STAR, **given)))(zeros)
    for key, zero in zeros.items():
        expected = differences(lambda v, key=key: converter(STAR, **zeros | {key: v}), zero, 1e-5)
        assert abs(expected).max() > 0.01
        close(slopes[key], expected, 1e-6)


def test_the_known_derivative_by_the_distance(jax):
    converter = Converter("icrs", "gca", solar="v4.0", **KPC)
    slopes = jax.jacfwd(lambda distance: converter(STAR, galcen_distance=distance))(8.122)
    close(slopes, [0.999874, 0, -0.000285, -0.004757, 0, -0.009175], 1e-6)


def test_vmap_and_a_list_that_holds_a_tracer(jax):
    converter, speeds = Converter("icrs", "gca", **KPC), np.array([200.0, 250.0])
    result = jax.vmap(lambda v: converter(stars(3), galcen_v_sun=[11, v, 7]))(speeds)
    assert isinstance(result, jax.Array)
    close(result[1], converter(stars(3), galcen_v_sun=[11, 250, 7]))
    close(result[0] - result[1], np.broadcast_to([0, 0, 0, 0, 50, 0], (3, 6)))
    assert isinstance(converter(list(STAR), z_sun=jax.numpy.asarray(0)), jax.Array)


def test_an_attribute_goes_to_both_ends(jax):
    """So a star on the axis stays exactly on it, and a missing z spoils nothing else."""
    data = np.array([[0, 0, 2, 1, 2, 3], [3, 4, np.nan, 3, 4, np.nan]])
    expected = [[0, 0, 2, np.nan, np.nan, 3], [5, 53.13010235415598, np.nan, 5, 0, np.nan]]
    converter = Converter("gca", "gcy", **KPC)
    close(converter(data, galcen_distance=7.7), expected, 1e-12)
    close(jax.jit(lambda d: converter(data, galcen_distance=d))(7.7), expected, 1e-12)
    turned = jax.jit(lambda a: Converter("gca", "gcr", **KPC)(data[1], pattern_angle=a))(90.0)
    close(turned, [-4, 3, np.nan, -4, 3, np.nan])


def test_ends_with_two_suns_keep_what_differs():
    ends = GCA(solar="DB1998"), GCY(solar="v4.0")
    expected = Converter(*(end.replicate_without_data(z_sun=50 * u.pc) for end in ends), **KPC)
    close(Converter(*ends, **KPC)(stars(3), z_sun=0.05), expected(stars(3)))


def test_frames_with_arrays():
    heights = [1, 200, 5] * u.pc
    converter = Converter("icrs", GCA(z_sun=heights), **KPC)
    expected = Converter("icrs", GCA(z_sun=heights, galcen_distance=7 * u.kpc), **KPC)
    close(converter(STAR, galcen_distance=7), expected(STAR))
    close(converter(STAR, z_sun=0.2), converter(STAR)[1])
    assert converter(STAR, z_sun=0.2).shape == (6,)


def test_dask_and_out():
    converter, out = Converter("icrs", "gca", **KPC), np.empty((50, 6))
    expected = Converter("icrs", GCA(galcen_distance=7 * u.kpc), **KPC)(stars())
    assert converter(stars(), out=out, galcen_distance=7) is out
    close(out, expected)
    lazy = pytest.importorskip("dask.array").from_array(stars(), (20, 6))
    close(converter(lazy, galcen_distance=7).compute(), expected)


def test_an_object_without_a_velocity(jax):
    converter = Converter("icrs", OCY(object_coord=OBJECT), **KPC)
    place = np.array([59.0, 21.0, 0.9])
    expected = Converter("icrs", OCY(object_coord=coord(place)), **KPC)
    for given in (place, coord(place), [*place, 1, 2, np.nan]):
        close(converter(STAR[:3], object_coord=given), expected(STAR[:3]))
        with pytest.raises(ConvertError, match="radial velocity of object_coord"):
            converter(STAR, object_coord=given)
    with pytest.raises(ConvertError, match="radial velocity of object_coord"):
        jax.jit(lambda angle: expected(STAR, object_pa=angle))(1.0)
    slope = jax.grad(lambda angle: expected(STAR[:3], object_pa=angle)[1])(1.0)
    close(slope, 1)
    close(expected(STAR, object_coord=OBJECT), converter(STAR))


@pytest.mark.parametrize(
    ("target", "given", "error", "words"),
    [
        ("gca", {"pattern_speed": 3}, TypeError, "neither ICRS nor GCA .*'pattern_speed'.*z_sun"),
        ("hgp", {"z_sun": 0}, TypeError, "takes no attributes"),
        ("heq", {"equinox": 2025}, TypeError, "equinox cannot be given at the call"),
        ("galacticlsr", {"v_bary": [1, 2, 3]}, TypeError, "v_bary cannot be given at the call"),
        ("gca", {"solar": "v4.0"}, TypeError, "solar cannot be given at the call"),
        ("gca", {"z_sun": None}, TypeError, "z_sun must be a Quantity or plain numbers"),
        ("gca", {"z_sun": "high"}, TypeError, "z_sun must hold real numbers"),
        ("gca", {"z_sun": 3 * KMS}, u.UnitsError, "z_sun must be a Quantity that converts to pc"),
        ("gca", {"z_sun": 20.8}, ValueError, r"\|z_sun\| .* less than galcen_distance"),
        ("gca", {"galcen_distance": 0.01}, ValueError, "less than galcen_distance"),
        ("gca", {"galcen_distance": -8}, ValueError, "galcen_distance must be positive"),
        ("gca", {"galcen_distance": [8, 9]}, ValueError, r"shape \(\), not \(2,\).*vmap"),
        ("gca", {"galcen_v_sun": 220}, ValueError, r"galcen_v_sun must have shape \(3,\)"),
        ("gca", {"roll": np.nan}, ValueError, "roll must be finite"),
        ("gca", {"roll": np.ma.masked}, ValueError, "roll must be finite and not masked"),
        ("gca", {"galcen_coord": [0, 91]}, ValueError, "declination"),
        ("box", {"galaxy_spin": [0, 0, 0]}, ValueError, "must have a direction"),
        (NAMED["oca"], {"object_coord": [0, 0, -1]}, ValueError, "positive distance"),
        (NAMED["oca"], {"object_coord": [1, 2, 3] * u.deg}, TypeError, "not a Quantity"),
        (NAMED["oca"], {"object_coord": [0, 95, 1]}, ValueError, "declination"),
        (NAMED["oca"], {"object_coord": SkyCoord(0, 0, unit="deg")}, ValueError, "a distance"),
    ],
)
def test_refusals(target, given, error, words):
    with pytest.raises(error, match=words):
        Converter("icrs", target, **KPC)(STAR, **given)


def test_galpys_sign_gets_the_warning_that_a_frame_gives():
    with warns("galpy"):
        Converter("icrs", "gca", **KPC)(STAR, galcen_v_sun=[-11.1, 232, 7.25])


def test_an_impossible_attribute_is_refused_or_gives_nan_under_jit(jax):
    for frame, key, value in [
        (GCR(), "galcen_distance", -8.0),
        (GCA(), "z_sun", 9.0),
        (BOX(), "galaxy_spin", [0.0, 0, 0]),
        (NAMED["oca"], "object_coord", [0.0, 0, -1]),
    ]:
        converter, value = Converter("icrs", frame, **KPC), jax.numpy.asarray(value)
        with pytest.raises(ValueError, match=key):
            converter(STAR[:3], **{key: value})
        traced = jax.jit(lambda v, key=key, converter=converter: converter(STAR[:3], **{key: v}))
        assert np.isnan(traced(value)[0])


def test_jacobian_names_jacfwd_when_traced(jax):
    converter = Converter("icrs", "gca", **KPC)
    with pytest.raises(TypeError, match=r"jax\.jacfwd"):
        jax.jit(converter.jacobian)(STAR)
    close(converter.jacobian(jax.numpy.asarray(STAR)), converter.jacobian(STAR), 0)
