"""The numba engine against numpy's and against math, and the converters that calls keep."""

import itertools
import math
import os
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ICRS, Galactocentric, galactocentric_frame_defaults
from astropy.table import Table
from astropy.utils.exceptions import AstropyUserWarning
from helpers import RADEC, STAR, WITH_ICRS, close, coord, name, stars

import galframes
from galframes import GCA, GCY, conf, convert, convert_table, solar_parameters
from galframes.arrays import converter_cache
from galframes.core import polynomials
from galframes.graph import lookup
from galframes.graph.components import chart_of


@pytest.fixture
def compiled():
    pytest.importorskip("numba")
    from galframes.core import compiled

    return compiled


@pytest.fixture(params=["python", "numba"])
def functions(request):
    if request.param == "python":
        return polynomials.cos_sin, polynomials.arctan2
    compiled = request.getfixturevalue("compiled")
    trig, jit = compiled.trig, compiled.numba.njit(**compiled._EXACT)
    return jit(lambda angle: trig.cos_sin(angle)), jit(lambda y, x: trig.arctan2(y, x))


def ulps(actual, expected):
    return abs(actual - expected) / math.ulp(expected)


def test_sine_and_cosine(functions):
    rng = np.random.default_rng(0)
    for angle in [*rng.uniform(-45, 45, 2000), *10 ** rng.uniform(-300, 1, 100), 45.0]:
        cos, sin = functions[0](angle)
        assert ulps(cos, math.cos(math.radians(angle))) <= 2
        assert ulps(sin, math.sin(math.radians(angle))) <= 2
    # Beyond 45 deg, math.radians would itself lose digits, so the quarter turns are made exactly.
    for angle in [*rng.uniform(-720, 720, 2000), *rng.uniform(-1e9, 1e9, 100)]:
        quarters = round(angle / 90)
        rest = math.radians(Fraction(angle) - 90 * quarters)
        expected = complex(math.cos(rest), math.sin(rest)) * [1, 1j, -1, -1j][quarters % 4]
        assert max(map(ulps, functions[0](angle), (expected.real, expected.imag))) <= 2


def test_arctangent(functions):
    rng = np.random.default_rng(1)
    pairs = rng.normal(size=(5000, 2)) * 10.0 ** rng.integers(-2, 3, (5000, 2))
    special = [0.0, -0.0, 1.0, -1.0, 1e-300, -1e300, np.inf, -np.inf]
    with np.errstate(all="ignore"):
        for y, x in [*pairs, *np.array([*itertools.product(special, repeat=2)])]:
            assert ulps(functions[1](y, x), math.degrees(math.atan2(y, x))) <= 4, (y, x)
        nan, zero = np.float64([np.nan, 0])
        unknown = [functions[1](nan, zero), functions[1](zero, nan), *functions[0](nan)]
        assert np.isnan([*unknown, *functions[0](np.float64(np.inf))]).all()


def both_engines(data, source, target, **options):
    results = []
    for engine in ["numpy", "numba"]:
        with conf.set_temp("engine", engine):
            results.append(convert(data, source, target, length_unit="kpc", **options))
    return results


def agree(ours, theirs, target):
    assert (np.isnan(ours) == np.isnan(theirs)).all()
    gap, kinds = np.nan_to_num(ours - theirs), chart_of(lookup.find(target)).kinds
    if "longitude" in kinds:
        gap[:, kinds.index("longitude")] = (gap[:, kinds.index("longitude")] + 180) % 360 - 180
    close(gap / np.fmax(1, abs(ours) / 1e3), 0)


@pytest.mark.parametrize("source", WITH_ICRS, ids=name)
def test_the_engines_agree_on_every_pair_and_every_gap(compiled, source):
    data = convert(stars(300), "icrs", source, length_unit="kpc")
    data[:64][np.array([*itertools.product([False, True], repeat=6)])] = np.nan
    for target, size in itertools.product(WITH_ICRS, [3, 6]):
        agree(*both_engines(data[:, :size], source, target), target)


PLACES = [0.0, -0.0, 2.0, -3.0]
SINGULAR = {
    "gca": [*itertools.product(PLACES, PLACES, PLACES)],
    "gcy": [*itertools.product([0, 2], [0, 90, 180, 270, 360, -90], PLACES)],
    "gcp": [*itertools.product([0, 90, 180, 360], [-90, 0, 90], [0, 2])],
}


@pytest.mark.parametrize(("source", "target"), list(itertools.product(SINGULAR, repeat=2)))
def test_the_engines_agree_at_poles_axes_and_origins(compiled, source, target):
    data = np.array([[*place, 1, 2, 3] for place in SINGULAR[source]], float)
    agree(*both_engines(data, source, target), target)


def test_the_engines_agree_at_the_sun(compiled):
    sun = [[*GCA().sun_position.value, 1, 2, 3]] * 2
    for result in both_engines(sun, "gca", "icrs"):
        close(result, [[0, 0, 0, np.nan, np.nan, np.nan]] * 2, 0)


@pytest.mark.parametrize("kind", ["f4", ">f8", "F", "masked", "deep", "unaligned"])
def test_the_loop_takes_any_array(compiled, kind):
    data = stars(400)
    data = {
        "F": np.asfortranarray(data),
        "masked": np.ma.masked_greater(data, 300),
        "deep": data.reshape(4, 100, 6)[:, ::-2],
        "unaligned": np.frombuffer(b"." + data.tobytes(), offset=1).reshape(-1, 6),
    }.get(kind, data.astype(kind) if kind[-1] in "48" else None)
    close(*(np.ma.filled(result, np.nan) for result in both_engines(data, "icrs", "gca")))


def test_every_way_in_reaches_the_loop(compiled, monkeypatch):
    calls, loop = [], compiled.convert
    monkeypatch.setattr(compiled, "convert", lambda *given: calls.append(1) or loop(*given))
    table = Table(stars(), names=list(RADEC))
    jobs = [
        lambda: convert(stars(), "icrs", "gca", length_unit="kpc"),
        lambda: convert(STAR, "icrs", "hgp", length_unit="kpc"),
        lambda: coord(stars()).transform_to(GCA()),
        lambda: convert_table(table, "gcy", length_unit="kpc"),
    ]
    for engine, job in itertools.product(["numba", "numpy"], jobs):
        calls.clear()
        with conf.set_temp("engine", engine):
            job()
        assert bool(calls) == (engine == "numba")

    lazy = pytest.importorskip("dask.array").from_array(stars())
    with conf.set_temp("engine", "numba"):
        bound = convert(lazy, "icrs", "gca", length_unit="kpc")
    bound.compute(scheduler="synchronous")
    assert calls


def python(code, **options):
    start = "import sys, galframes\nstar = [60, 20, 1], 'icrs', 'gca'\n"
    command = [sys.executable, "-c", start + code]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def test_numba_is_imported_only_if_chosen():
    done = python(
        "galframes.convert(*star, length_unit='kpc')\n"
        "print(galframes.conf.engine, 'numba' in sys.modules)\n"
        "sys.modules['numba'] = None\n"
        "galframes.conf.engine = 'numba'"
    )
    assert done.stdout == "numpy False\n"
    assert "pip install 'galframes[fast]'" in done.stderr
    with pytest.raises(TypeError, match="cuda"):
        conf.engine = "cuda"


QUICK_TO_COMPILE = os.environ | {"NUMBA_OPT": "0"}


def test_with_nowhere_to_keep_a_cache(compiled, tmp_path):
    package = Path(galframes.__file__).parent
    shutil.copytree(package, tmp_path / "galframes", ignore=shutil.ignore_patterns("__pycache__"))
    (blocked := tmp_path / "galframes/core/__pycache__").touch()  # unlike a mode, this stops root
    homes = dict.fromkeys(["XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    code = "galframes.conf.engine = 'numba'\nprint(galframes.convert(*star, length_unit='kpc'))"
    assert "9.10276916" in python(code, cwd=tmp_path, env=QUICK_TO_COMPILE | homes).stdout


def test_with_an_empty_file_in_the_cache(compiled, tmp_path):
    from galframes.core.compiled import convert as loop

    package = Path(galframes.__file__).parent
    shutil.copytree(package, tmp_path / "galframes", ignore=shutil.ignore_patterns("*.nb?"))
    (cache := tmp_path / "galframes/core/__pycache__").mkdir(exist_ok=True)
    indexes = [cache / path.name for path in Path(loop.stats.cache_path).glob("*.nbi")]
    for index in indexes:
        index.touch()
    code = "galframes.conf.engine = 'numba'\nprint(galframes.convert(*star, length_unit='kpc'))"
    assert (
        "9.10276916"
        in python(code, cwd=tmp_path, env=QUICK_TO_COMPILE | {"NUMBA_CACHE_DIR": ""}).stdout
    )
    assert any(index.stat().st_size for index in indexes)  # it is mended for the next time


def test_one_star_is_as_one_of_many(engine):
    for source, target in itertools.product([*WITH_ICRS, "galactic", "lsrk"], repeat=2):
        data = convert(stars(2), "icrs", source, length_unit="kpc")
        data[1, 2] = np.nan
        many = convert(data, source, target, length_unit="kpc")
        close(convert(data[0].tolist(), source, target, length_unit="kpc"), many[0])
        close(convert(data[1], source, target, length_unit="kpc"), many[1])
        close(convert(data[0, :3], source, target, length_unit="kpc"), many[0, :3])
        assert np.isnan(data[1, 2])
    for star, words in [([0, 91, 1], "latitude 91.0"), ([0, 0, -1], "distance -1.0")]:
        with pytest.raises(ValueError, match=words):
            convert(star, "icrs", "gca", length_unit="kpc")


def suns_x(target="gca", **options):
    return round(abs(convert([0, 0, 0], "icrs", target, length_unit="kpc", **options)[0]), 2)


def test_a_repeated_call_sets_nothing_up(monkeypatch):
    frame = GCA(solar="galpy")
    before = suns_x(), suns_x(frame), suns_x(solar="v4.0")
    monkeypatch.setattr(lookup, "both", None)
    assert (suns_x(), suns_x(frame), suns_x(solar="v4.0")) == before == (8.2, 8.0, 8.12)


def test_no_route_outlives_its_sun():
    assert suns_x() == 8.2
    with solar_parameters.set("pre-v4.0"):
        assert suns_x() == 8.3
    assert suns_x() == 8.2
    solar_parameters.set("galpy")
    assert suns_x() == 8.0
    for distance in [7, 9]:
        mine = solar_parameters.get() | {"galcen_distance": distance * u.kpc}
        solar_parameters.register("mine", mine)
        assert suns_x(solar="mine") == suns_x(solar=mine) == distance
    mine["galcen_distance"] = 6 * u.kpc
    assert suns_x(solar=mine) == 6
    for version, distance in [("v4.0", 8.12), ("pre-v4.0", 8.3)]:
        with galactocentric_frame_defaults.set(version):
            assert suns_x("galactocentric") == suns_x(Galactocentric) == distance


def test_a_kept_route_still_warns_and_refuses():
    target, source = GCY(solar="DB1998"), ICRS()
    for _ in range(2):
        with pytest.warns(AstropyUserWarning, match="one Sun"):
            convert([8, 0, 0], "gca", target, length_unit="kpc")
    convert(STAR, source, "gca", length_unit="kpc")
    source.representation_type = "cartesian"
    with pytest.raises(ValueError, match="representation_type"):
        convert(STAR, source, "gca", length_unit="kpc")


def test_few_routes_are_kept():
    for distance in np.linspace(7, 9, 150):
        assert suns_x(GCA(galcen_distance=distance * u.kpc)) == pytest.approx(distance, abs=0.006)
    assert 0 < len(converter_cache._kept) <= 64
