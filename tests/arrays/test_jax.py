"""A Converter on JAX's arrays. JAX's own differentiation is the check on our Jacobians."""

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
