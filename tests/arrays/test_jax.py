"""A Converter on JAX's arrays. JAX's own differentiation is the check on our Jacobians."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ConvertError, Galactocentric
from helpers import STAR, WITH_ICRS, array, close, coord, name, stars

from galframes import GCA, GCT, OCA, Converter, convert

jax = pytest.importorskip("jax")
jnp = jax.numpy
jax.config.update("jax_disable_most_optimizations", True)  # compiling is most of the time

KPC = {"length_unit": "kpc"}
NAMED = {frame.name: frame for frame in WITH_ICRS}
#: Each chart at each end, a frame that turns, and each kind of conversion on the sky.
ROUTES = "icrs-gcr gcr-gcs gcs-gcp gcp-gct gct-ocy ocy-hgp heq-hgp hgp-lsrk gcy-gcy"
PAIRS = [tuple(NAMED.get(key, key) for key in route.split("-")) for route in ROUTES.split()]
PAIRS.append((NAMED["box"], Galactocentric()))


@pytest.fixture(autouse=True)
def _double_precision():
    jax.config.update("jax_enable_x64", True)
    yield
    jax.config.update("jax_enable_x64", False)


@pytest.mark.parametrize(("source", "target"), PAIRS, ids=name)
def test_jit_vmap_and_derivatives(source, target):
    converter, data = Converter(source, target, **KPC), convert(stars(4), "icrs", source, **KPC)
    both = jax.jit(jax.vmap(lambda star: (converter(star), jax.jacrev(converter)(star))))
    result, jacobian = both(jnp.asarray(data))
    close(result, converter(data))
    np.testing.assert_allclose(jacobian, converter.jacobian(data), rtol=1e-9, atol=1e-9)


def test_a_jax_array_gives_a_jax_array_but_convert_gives_numpy():
    converter, data = Converter("icrs", "gct", **KPC), stars((2, 3))
    expected = array(coord(data).transform_to(GCT()))
    for size in (6, 3):
        result = jax.jit(converter)(jnp.asarray(data[..., :size]))
        assert isinstance(result, jax.Array)
        close(result, expected[..., :size])
    close(jax.jit(lambda v: converter(data[..., :3], velocities=v))(data[..., 3:]), expected)
    assert type(convert(jnp.asarray(data), "icrs", "gct", **KPC)) is np.ndarray
    eager = Converter("gca", "gcl", **KPC)(jnp.arange(6))
    assert isinstance(eager, jax.Array)
    close(eager, [0, -1, 2, 3, -4, 5])


def test_single_precision_stays_single():
    jax.config.update("jax_enable_x64", False)
    for target in ["gcy", "gcs", "gcp", "hgp"]:
        converter = Converter("icrs", target, **KPC)
        result = jax.jit(converter)(jnp.asarray(STAR))
        assert result.dtype == np.float32
        np.testing.assert_allclose(result, converter(STAR), rtol=2e-5, atol=2e-4)


@pytest.mark.parametrize("target", ["gcy", "gct", "gcs", "gcp"])
def test_gradients_on_the_axes_of_the_plane(target):
    data = np.array([[8.0, 0, 0, 1, -220, 3], [-8, 0, 0, 1, 220, 3], [0, 8, 0, 1, 2, 3]])
    converter = Converter("gca", target, **KPC)
    close(jax.jit(jax.vmap(jax.jacrev(converter)))(data), converter.jacobian(data))


def test_impossible_stars_are_refused_or_give_nan_under_jit():
    converter = Converter("icrs", GCA(), **KPC)
    data = jnp.asarray([STAR, [0, 91, 1, 0, 0, 0], [0, 0, -1, 0, 0, 0]])
    with pytest.raises(ValueError, match=r"latitude 91.0 is beyond .* index 1"):
        converter(data)
    result = jax.jit(converter)(data)
    close(result[0], converter(STAR))
    assert np.isnan(result[1:]).all()
    with pytest.raises(ValueError, match=r"shape \(..., 6\)"):
        jax.jit(converter)(data[:, :4])
    with pytest.raises(ValueError, match="out= and workers="):
        converter(data, workers=2)
    still = OCA(object_coord=coord(STAR[:3]))
    with pytest.raises(ConvertError, match="radial velocity of object_coord"):
        jax.jit(Converter("icrs", still, **KPC))(data)


@pytest.mark.parametrize("target", ["gcy", "gca", "hgp", "gcs"])
@pytest.mark.parametrize("missing", [2, 3, 5])
def test_a_missing_value_spoils_only_the_gradients_that_depend_on_it(target, missing):
    converter, star = Converter("icrs", target, **KPC), STAR.copy()
    star[missing] = np.nan
    expected = converter(star)
    result, jacobian = jax.jit(lambda s: (converter(s), jax.jacrev(converter)(s)))(star)
    close(result, expected)
    is_known = ~np.isnan(expected)
    close(jacobian[is_known], converter.jacobian(STAR)[is_known])
    close(jacobian[~is_known], 0)


def test_a_fit_of_the_sun_to_stars_of_which_some_lack_a_value():
    converter, data = Converter("icrs", "gct", **KPC), stars(6)
    data[:2, 5], data[2, 2], data[3, 1] = np.nan, np.nan, 20

    def loss(distance, library):
        return library.nansum(converter(data, galcen_distance=distance) ** 2)

    expected = (loss(8.0001, np) - loss(7.9999, np)) / 0.0002
    np.testing.assert_allclose(jax.jit(jax.grad(loss), static_argnums=1)(8.0, jnp), expected, 1e-6)


def test_exactly_on_the_axis():
    converter, star = Converter("gca", "gcy", **KPC), np.array([0.0, 0, 2, 1, 2, 3])
    close(jax.jit(converter)(star), [0, 0, 2, np.nan, np.nan, 3])
    close(jax.jacfwd(converter)(star)[2], [0, 0, 1, 0, 0, 0])
    assert np.isnan(jax.jacrev(converter)(star)[2, :2]).all()


@pytest.mark.parametrize("unit", ["m", "cm", "Gpc"])
def test_single_precision_in_any_unit(unit):
    jax.config.update("jax_enable_x64", False)
    star = STAR * [1, 1, u.kpc.to(unit), 1, 1, 1]
    for target in ["gcy", "gcp", NAMED["gcr"]]:
        converter = Converter("icrs", target, length_unit=unit)
        expected = converter(star)
        np.testing.assert_allclose(jax.jit(converter)(star), expected, rtol=1e-4)
        np.testing.assert_allclose(jax.jit(converter.inverse)(expected), star, rtol=1e-4)
    converter, distance = Converter("icrs", "gcs", length_unit=unit), 8 * u.kpc.to(unit)
    result = jax.jit(lambda d: converter(star, galcen_distance=d))(distance)
    np.testing.assert_allclose(result, converter(star, galcen_distance=distance), rtol=1e-4)


MANY_SUNS = GCA(z_sun=[1, 200, 5] * u.pc)
STRICT = [("icrs", "gct"), ("gcs", "icrs"), ("hgp", "lsrk"), ("gcy", "gcy"), ("icrs", MANY_SUNS)]


@pytest.mark.parametrize(("source", "target"), STRICT, ids=str)
def test_strict_promotion_and_the_strict_array_api(source, target):
    converter = Converter(source, target, **KPC)
    data = convert(stars(3), "icrs", source, **KPC)
    with jax.numpy_dtype_promotion("strict"), jax.numpy_rank_promotion("raise"):
        result = jax.jit(converter)(data.astype("f4"))
    assert result.dtype == np.float32
    np.testing.assert_allclose(result, converter(data), rtol=1e-4, atol=1e-3)
    strict = pytest.importorskip("array_api_strict")
    result = converter(strict.asarray(data))
    assert result.__array_namespace__() is strict
    close(np.asarray(result), converter(data))
    if target == "gct":
        result = converter(strict.asarray(data), z_sun=strict.asarray(0.5))
        close(np.asarray(result), converter(data, z_sun=0.5))


def test_attributes_under_strict_promotion():
    converter = Converter("icrs", "gcr", **KPC)
    given = {"galcen_distance": 8, "pattern_speed": 39, "galcen_v_sun": [11, 240, 7]}
    with jax.numpy_dtype_promotion("strict"):
        traced = {key: jnp.asarray(value, "f4") for key, value in given.items()}
        close(
            jax.jit(lambda attributes: converter(STAR, **attributes))(traced),
            converter(STAR, **given),
        )


def test_stars_broadcast_against_frames_that_cancel():
    converter = Converter(MANY_SUNS, "gcy", **KPC)
    expected = np.broadcast_to([5, 53.13010235415598, 1, 5, 0, 2], (3, 6))
    data = np.array([[3.0, 4, 1, 3, 4, 2]])
    lazy = pytest.importorskip("dask.array").from_array(data)
    for result in converter(data), converter(jnp.asarray(data)), converter(lazy).compute():
        assert result.shape == (3, 6)
        close(result, expected)


def test_integers_become_floats_under_strict_promotion():
    with jax.numpy_dtype_promotion("strict"):
        close(Converter("gca", "gcy", **KPC)(jnp.asarray([0, 8, 1])), [8, 90, 1])
