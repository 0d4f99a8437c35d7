"""The Converter: its numbers, its derivatives, and that it never changes."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ICRS, ConvertError, Galactocentric
from astropy.utils.exceptions import AstropyUserWarning
from helpers import OBJECT, STAR, WITH_ICRS, array, close, coord, name, stars, state

from galframes import GCA, GCY, HGP, OCA, Converter, conf, convert, solar_parameters

KPC = {"length_unit": "kpc"}
HALF_TURN = np.array([-1, -1, 1, -1, -1, 1])
#: Each frame is once the source and once the target.
PAIRS = list(zip(WITH_ICRS, WITH_ICRS[5:] + WITH_ICRS[:5], strict=True))


def by_astropy(data, solar):
    return state(coord(data).transform_to(GCA(solar=solar).to_galactocentric())) * HALF_TURN


def differences(function, data, step=1e-5):
    columns = [function(data + h) - function(data - h) for h in step * np.eye(data.shape[-1])]
    return np.stack(columns, axis=-1) / (2 * step)


def test_it_converts_as_astropy_does(engine):
    converter, data = Converter("icrs", "gca", solar="v4.0", **KPC), stars((4, 5))
    expected = by_astropy(data, "v4.0")
    close(converter(data), expected)
    close(converter(data[0, 0].tolist()), expected[0, 0])
    close(converter(data[..., :3]), expected[..., :3])
    close(converter.inverse(expected[..., :3], velocities=expected[..., 3:]), data)
    assert converter(data, out=data, workers=2) is data
    close(data, expected)


def test_its_suns_and_engine_are_fixed_when_it_is_made():
    with solar_parameters.set("pre-v4.0"):
        in_block = Converter("icrs", "gca", **KPC)
    by_default = Converter("icrs", "gca", **KPC)
    solar_parameters.set("DB1998")
    for converter, solar in [(in_block, "pre-v4.0"), (by_default, "McMillan2016")]:
        expected = by_astropy(STAR, solar)
        for same in [converter, pickle.loads(pickle.dumps(converter)), converter.inverse.inverse]:
            close(same(STAR), expected)
            close(same.inverse(expected), STAR)
            close(convert(STAR, same.source, same.target, solar=None, **KPC), expected)
    pytest.importorskip("numba")
    with conf.set_temp("engine", "numba"):
        compiled = Converter("icrs", "gca", **KPC)
    assert pickle.loads(pickle.dumps(compiled)).inverse._conversion.engine == "numba"


def test_it_takes_a_block_to_a_spawned_process():
    with solar_parameters.set("DB1998"):
        converter = Converter("icrs", "gca", **KPC)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            close(pool.submit(converter, STAR).result(), by_astropy(STAR, "DB1998"))


def test_it_cannot_be_changed():
    theirs = Galactocentric(galcen_distance=8 * u.kpc)
    converter = Converter("icrs", theirs, **KPC)
    expected = state(coord(STAR).transform_to(theirs))
    theirs.galcen_distance[...] = 4 * u.kpc
    converter.target.galcen_distance[...] = 5 * u.kpc
    close(pickle.loads(pickle.dumps(converter))(STAR), expected)
    close(converter.inverse(expected), STAR)
    for attribute in ["source", "target", "matrix", "offset", "inverse"]:
        with pytest.raises(AttributeError):
            setattr(converter, attribute, None)
    for numbers in [converter.matrix, converter.offset]:
        with pytest.raises(ValueError, match="read-only"):
            numbers[...] = 0


@pytest.mark.parametrize(("source", "target"), PAIRS, ids=name)
def test_matrix_and_offset_are_cartesian_whatever_the_charts(source, target):
    c = coord(stars(3))
    before, after = (state(c.transform_to(frame)) for frame in (source, target))
    in_pc = np.array([1000] * 3 + [1] * 3)
    for unit, scale in [("kpc", 1), ("pc", in_pc)]:
        converter = Converter(source, target, length_unit=unit)
        assert (converter.matrix.shape, converter.offset.shape) == ((6, 6), (6,))
        close(((before * scale) @ converter.matrix.T + converter.offset) / scale, after, 1e-5)
        close(converter.inverse.matrix @ converter.matrix, np.eye(6))


@pytest.mark.parametrize(("source", "target"), [*PAIRS, (ICRS(), HGP()), (HGP(), "lsrk")], ids=name)
def test_the_jacobian_is_that_of_finite_differences(source, target):
    converter, data = Converter(source, target, **KPC), convert(stars(4), "icrs", source, **KPC)
    for given in [data, data[:, :3], data[0]]:
        expected = differences(converter, given)
        np.testing.assert_allclose(converter.jacobian(given), expected, rtol=1e-5, atol=2e-5)


def test_a_jacobian_in_closed_form():
    jacobian = Converter("gca", "gcy", **KPC).jacobian([3, 4, 0])
    close(jacobian, [[0.6, 0.8, 0], [np.degrees(-4 / 25), np.degrees(3 / 25), 0], [0, 0, 1]])


def test_gaps_in_a_jacobian_stay_local():
    converter = Converter("icrs", "gca", **KPC)
    jacobian = converter.jacobian(np.ma.masked_invalid([*STAR[:5], np.nan]))
    close(jacobian[:3], converter.jacobian(STAR)[:3])
    assert jacobian.mask[3:].all()
    assert converter.jacobian(np.empty((0, 6))).shape == (0, 6, 6)


def test_a_sun_for_each_star():
    distances = [8, 8.2, 8.4] * u.kpc
    converter = Converter("icrs", GCY(galcen_distance=distances), **KPC)
    assert (converter.matrix.shape[-2:], converter.offset.shape) == ((6, 6), (3, 6))
    for i, distance in enumerate(distances):
        one = Converter("icrs", GCY(galcen_distance=distance), **KPC)
        close(converter(STAR)[i], array(coord(STAR).transform_to(one.target)))
        close(converter.jacobian(STAR)[i], differences(one, STAR), 1e-5)


@pytest.mark.parametrize(
    "data",
    [
        [1, 2, 3, 4],
        np.ones((6, 10)),
        [0, 91, 1],
        [[0, 0, 1], [0, 0, -1]],
        ["a", "b", "c"],
        STAR * u.deg,
        np.ones(6, complex),
    ],
    ids=repr,
)
def test_bad_data_get_the_errors_of_convert(data):
    with pytest.raises((TypeError, ValueError)) as expected:
        convert(data, "icrs", "gca", **KPC)
    converter = Converter("icrs", "gca", **KPC)
    for method in [converter, converter.jacobian]:
        with pytest.raises(expected.type) as raised:
            method(data)
        assert str(raised.value) == str(expected.value)


def test_bad_arguments_are_refused_when_it_is_made():
    with pytest.raises(ValueError, match="unknown frame 'gcx'"):
        Converter("icrs", "gcx", **KPC)
    with pytest.raises(u.UnitConversionError, match="length_unit must be a unit of length"):
        Converter("icrs", "gca", length_unit="km/s")
    with pytest.raises(ValueError, match="FK4 is not linear"):
        Converter("fk4", "gca", **KPC)
    with pytest.raises(TypeError, match="for a Jacobian, data must be plain numbers"):
        Converter("gca", "hgp", **KPC).jacobian([1, 2, 3] * u.pc)
    still = OCA(object_coord=OBJECT.realize_frame(OBJECT.data.without_differentials()))
    for method in [Converter("icrs", still, **KPC), Converter("icrs", still, **KPC).jacobian]:
        with pytest.raises(ConvertError, match="radial velocity of object_coord"):
            method(STAR)


def test_it_warns_once_when_it_is_made():
    with pytest.warns(AstropyUserWarning, match="one Sun.*the target another") as caught:
        converter = Converter("gca", GCA(solar="DB1998"), **KPC)
    assert [warning.filename for warning in caught] == [__file__]
    close(converter.inverse(converter(STAR)), STAR)


def test_repr():
    converter = Converter("icrs", "gcy", length_unit="pc", solar="v4.0")
    assert repr(converter) == "<Converter from ICRS to GCY (solar='v4.0'), lengths in pc>"
