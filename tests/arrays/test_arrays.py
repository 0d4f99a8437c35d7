"""convert."""

import tracemalloc
from itertools import product

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ICRS
from helpers import STAR, WITH_ICRS, array, close, coord, stars, state

from galframes import GCA, GCY, convert, solar_parameters
from galframes.core.conversion import BLOCK

pytestmark = pytest.mark.usefixtures("engine")


def to_gca(data, **options):
    return convert(data, "icrs", "gca", length_unit="kpc", **options)


def by_astropy(data):
    theirs = coord(np.asarray(data, float)).transform_to(GCA().to_galactocentric())
    return state(theirs) * [-1, -1, 1, -1, -1, 1]


def test_every_pair():
    by_skycoord = [(frame, array(coord(stars(8)).transform_to(frame))) for frame in WITH_ICRS]
    for (source, given), (target, expected) in product(by_skycoord, repeat=2):
        tolerance = 1e-6 if "gcr" in (source.name, target.name) else 1e-9
        close(convert(given, source, target, length_unit="kpc"), expected, tolerance)
        close(convert(given[:, :3], source, target, length_unit="kpc"), expected[:, :3])


def test_poles_and_the_far_meridian():
    lons = [0, 90, 180 - 1e-9, 180, 180 + 1e-13, 270, 360 - 1e-13]
    lats = [-90, -90 + 1e-9, 0, 90 - 1e-7, 90]
    data = np.array([[lon, lat, 50, 3, -4, 30] for lon, lat in product(lons, lats)])
    close(to_gca(data), by_astropy(data))
    back = convert(by_astropy(data), "gca", "icrs", length_unit="kpc")
    close(back[:, 1], data[:, 1])
    off_pole = ~np.isnan(back).any(axis=1)
    close(state(coord(back[off_pole])), state(coord(data[off_pole])))
    assert ((back[:, 0] >= 0) & (back[:, 0] < 360)).all()


def test_longitudes_are_wrapped_even_when_nothing_else_changes():
    result = convert([[-10, 0, 1], [-1e-20, 0, 1], [725, 0, 1]], "icrs", "heq", length_unit="pc")
    close(result[:, 0], [350, 0, 5])


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda data: np.repeat(data, 2, axis=1)[::-1, ::2],
        lambda data: data.astype(">f8"),
        lambda data: data.astype(">f4"),
        lambda data: data.astype(int),
        lambda data: data.reshape(2, 5, 5, 6).swapaxes(0, 2),
        lambda data: data[0],
    ],
)
def test_forms_of_input(form):
    data = form(stars())
    before = np.array(data)
    result = to_gca(data)
    assert result.dtype == np.float64
    close(result, by_astropy(data))
    np.testing.assert_array_equal(data, before)


def test_no_stars():
    assert to_gca([]).shape == to_gca(stars(0)).shape == (0, 6)
    assert coord(stars())[:0].gcy.v_phi.shape == (0,)


@pytest.mark.parametrize("shape", [(2 * BLOCK + 7,), (3, BLOCK + 1), (70, 1000)])
def test_many_blocks_and_any_number_of_workers(shape):
    data = stars(shape)
    result = to_gca(data, workers=1)
    close(result, by_astropy(data))
    for workers in (None, 2, 7):
        np.testing.assert_array_equal(to_gca(data, workers=workers), result)


def test_array_parameters_across_blocks():
    data, heights = stars(BLOCK + 50), np.linspace(0, 100, BLOCK + 50) * u.pc
    result = convert(data, "icrs", GCA(z_sun=heights), length_unit="kpc")
    close(result[-1], convert(data[-1], "icrs", GCA(z_sun=100 * u.pc), length_unit="kpc"))


def test_length_unit():
    scale = [1, 1, 1000, 1, 1, 1]
    result = convert(stars() * scale, "ICRS", "Gca", length_unit=u.pc)
    close(result / [1000, 1000, 1000, 1, 1, 1], by_astropy(stars()))


def test_a_mask_hides_even_an_impossible_value():
    data = np.ma.array(stars(2))
    data[0, 2] = -999
    data[0, 2] = np.ma.masked
    for given in [data, list(data)]:
        assert to_gca(given).mask.tolist() == [[True] * 6, [False] * 6]


def test_in_place_and_on_disk(tmp_path):
    data = np.lib.format.open_memmap(tmp_path / "stars.npy", "w+", ">f8", (BLOCK + 9, 6))
    data[:] = stars(len(data))
    assert to_gca(data, out=data, workers=2) is data
    close(np.load(tmp_path / "stars.npy"), by_astropy(stars(len(data))))


def test_out_may_overlap_the_data_in_any_way():
    data = stars(2 * BLOCK)
    expected = to_gca(data)
    close(to_gca(data, out=data[::-1]), expected, 0)


def test_a_masked_out_gets_the_new_mask():
    data = np.ma.array(stars(2))
    data[0, 5] = np.ma.masked
    assert to_gca(data, out=data).mask.sum(axis=1).tolist() == [3, 0]


def test_out_needs_no_memory_to_speak_of():
    data = stars(40 * BLOCK)
    to_gca(data[:2])  # loads the engine
    tracemalloc.start()
    to_gca(data, out=data, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < data.nbytes / 5


@pytest.mark.parametrize(("column", "value", "word"), [(1, 90.5, "latitude"), (2, -1, "distance")])
def test_an_impossible_star_is_refused_before_anything_is_written(column, value, word):
    data = stars(3 * BLOCK)
    data[-1, column] = value
    before = data.copy()
    with pytest.raises(ValueError, match=rf"{word}.*index {len(data) - 1}\)"):
        to_gca(data, out=data, workers=2)
    np.testing.assert_array_equal(data, before)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"data": np.zeros((6, 10))}, r"shape \(\.\.\., 6\).*\(6, 10\)"),
        ({"data": 1.0}, "shape"),
        ({"data": [[1, 2, 3], [1, 2]]}, "regular shape"),
        ({"data": [1, 2, 3] * u.pc}, "not a Quantity"),
        ({"data": [[1, 2, 3] * u.pc]}, "not a Quantity"),
        ({"data": np.ones(6, complex)}, "real numbers"),
        ({"data": [-1, 0, 0], "source": "gcy"}, "negative"),
        ({"target": "galaxy"}, "unknown frame 'galaxy'; known: icrs, "),
        ({"target": 3}, "unknown frame 3"),
        ({"source": ICRS(representation_type="cartesian")}, "representation_type"),
        ({"length_unit": "km/s"}, "length_unit"),
        ({"length_unit": None}, "length_unit"),
        ({"out": np.zeros(5)}, "out must have shape"),
        ({"out": np.zeros(6, int)}, "floats"),
        ({"out": np.broadcast_to(0.0, 6)}, "read-only"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_arguments(change, message):
    arguments = {"data": STAR, "source": "icrs", "target": "gca", "length_unit": "kpc"}
    with pytest.raises((ValueError, TypeError), match=message):
        convert(**arguments | change)


def test_the_target_follows_the_rules_for_the_sun():
    source = GCA(solar="v4.0", sun_azimuth=30 * u.deg)
    for target in ["gcy", GCY, GCY()]:
        close(convert([3, 4, 5], source, target, length_unit="kpc"), [5, 53.13010235415598, 5])
    with solar_parameters.set("pre-v4.0"):
        expected = array(coord(STAR, source).gcy)
        close(convert(STAR, source, "gcy", length_unit="kpc"), expected)
    assert abs(expected[0] - np.hypot(60, 20)) > 0.1


def test_lsr_means_ours():
    close(convert(STAR, "icrs", "LSR", length_unit="kpc"), array(coord(STAR).sim_lsr))
