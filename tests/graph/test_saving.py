"""Saved coordinates come back whole.

Run as a script, this adds a folder of fixtures for the installed galframes and astropy. Never
rewrite one that is already in the repository: it stands for the files that users hold.
"""

import os
import pickle
import subprocess
import sys
import warnings
from functools import cache
from importlib.util import find_spec

import astropy
import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table
from astropy.utils import minversion
from helpers import DATA, FRAMES, KMS, STAR, array, close, coord, stars

import galframes
from galframes import BOX, GCA, GCY, HCA, HGP, OCA, Converter, convert_table, solar_parameters

FORMATS = {"pickle": None, "ecsv": None, "fits": None, "h5": "h5py", "parquet": "pyarrow"}
FORMATS["asdf"] = "asdf_astropy"
SAVED = sorted((DATA / "saved").glob("*/coordinates.*"))


def count_of_frames(path):
    """Earlier versions had the first few."""
    return {"0.1.0": 9, "0.2.0": 14, "0.3.0": 16, "0.4.0": 16}.get(
        path.parent.name[:5], len(FRAMES)
    )


@cache
def originals(count=None):
    c = coord(stars(2))
    columns = {frame.name: c.transform_to(frame) for frame in FRAMES[:count]}
    if "oca" in columns:
        columns["many_objects"] = c.transform_to(OCA(object_coord=coord(stars(2, seed=1))))
        columns["many_spins"] = c.transform_to(BOX(galaxy_spin=[[1, 0], [2, 1], [3, 0]]))
    columns["carrier"] = columns["gca"].heq
    columns["many_suns"] = c.transform_to(
        GCA(z_sun=[10, 20] * u.pc, v_peculiar=[[1, 2]] * 3 * u.km / u.s)
    )
    return columns


def save(path):
    if path.suffix == ".pickle":
        path.write_bytes(pickle.dumps(originals()))
    else:
        options = {"path": "stars", "serialize_meta": True} if path.suffix == ".h5" else {}
        QTable(originals()).write(path, **options)


def check(path):
    with solar_parameters.set("pre-v4.0"):  # what was saved must not lean on the default
        table = pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else QTable.read(path)
    for key, original in originals(count_of_frames(path)).items():
        if key == "many_objects":  # processors differ in the last digit of these
            close(array(table[key].object_coord), array(original.object_coord), 1e-12)
        else:
            assert table[key].is_equivalent_frame(original), key
        close(array(table[key]), array(original), 1e-6)
        close(array(table[key].icrs), stars(2), 1e-5)


def test_in_a_new_process(tmp_path):
    extensions = [key for key, library in FORMATS.items() if not library or find_spec(library)]
    paths = [tmp_path / f"coordinates.{extension}" for extension in extensions]
    for path in paths:
        save(path)
    code = "import sys, pathlib, test_saving as t\nfor a in sys.argv[1:]: t.check(pathlib.Path(a))"
    folders = [str(DATA.parent), str(DATA.parent / "graph"), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders)}
    subprocess.run([sys.executable, "-c", code, *paths], check=True, env=environment)


@pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}{path.suffix}")
def test_files_of_earlier_versions(path):
    if library := FORMATS[path.suffix[1:]]:
        pytest.importorskip(library)
    if not minversion(astropy, path.parent.name.rpartition("astropy-")[2]):
        pytest.skip("astropy does not read the files of its later versions")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "File .*was created with extension")
        check(path)


@pytest.mark.parametrize("path", sorted((DATA / "saved").glob("*/table.*")), ids=str)
def test_converted_tables_of_earlier_versions(path):
    table = Table.read(path)
    for frame in FRAMES[: count_of_frames(path)]:
        result = convert_table(table, "icrs", source=frame.name, length_unit="kpc")
        close([result[key][0] for key in result.colnames[-6:]], STAR)


@pytest.mark.parametrize("path", sorted((DATA / "saved").glob("*/others.pickle")), ids=str)
def test_other_pickles_of_earlier_versions(path):
    """Classes, bare frames, partial velocities and a sky offset."""
    if not minversion(astropy, path.parent.name.rpartition("astropy-")[2]):
        pytest.skip("astropy does not read the files of its later versions")
    saved, star = pickle.loads(path.read_bytes()), coord(STAR)
    for kind in saved["classes"]:
        assert kind is getattr(galframes, kind.__name__)
    stated = star.transform_to(GCA(solar="DB1998"))
    gives_way = not path.parent.name.startswith("0.1.0")  # a pickle of that version never did
    close(
        array(stated.transform_to(saved["default_gca"])), array(stated if gives_way else star.gca)
    )
    close(
        array(star.transform_to(saved["stated_lsr"])) - array(star.hca), [0, 0, 0, 10, 5.25, 7.17]
    )
    assert saved["block_gcy"].is_equivalent_frame(GCY(solar="v4.0"))
    assert saved["radial_only"].icrs.radial_velocity == 30 * u.km / u.s
    assert np.isnan(saved["radial_only"].pm_b)
    close(array(SkyCoord(GCY(saved["gcy_data"], solar="v4.0")).icrs), STAR)
    close(array(SkyCoord(saved["offset"]).icrs), STAR, 1e-6)
    if "at_the_sun" in saved:
        close(array(saved["at_the_sun"].transform_to(galframes.HCA())), [0, 0, 0, 1, 2, 3])


def converters_and_data():
    """What else a pickle can hold: converters, functions, and data without their frame."""
    c = coord(stars(2))
    return {
        "converters": [Converter("icrs", frame, length_unit="kpc") for frame in FRAMES],
        "foreign": Converter("galactic", "galactocentric", length_unit="pc", solar="DB1998"),
        "functions": [getattr(galframes, name) for name in galframes.__all__ if name != "conf"],
        "data": [c.transform_to(frame).data for frame in FRAMES],
        "radial_only": SkyCoord(60 * u.deg, 20 * u.deg, radial_velocity=30 * KMS).hgp,
        "at_the_sun": coord(np.array([0, 0, 0, 1, 2, 3]), HCA()).frame.transform_to(HGP()),
    }


@pytest.mark.parametrize("path", sorted((DATA / "saved").glob("*/converters.pickle")), ids=str)
def test_converters_of_earlier_versions(path):
    if not minversion(astropy, path.parent.name.rpartition("astropy-")[2]):
        pytest.skip("astropy does not read the files of its later versions")
    with solar_parameters.set("pre-v4.0"):
        saved = pickle.loads(path.read_bytes())
    for frame, converter, data in zip(FRAMES, saved["converters"], saved["data"], strict=False):
        expected = array(coord(stars(2)).transform_to(frame))
        close(converter(stars(2)), expected)
        close(array(frame.realize_frame(data)), expected, 1e-6)
    close(
        saved["foreign"]([0, 0, 0, 0, 0, 0])[3:],
        GCA(solar="DB1998").sun_velocity.value * [-1, -1, 1],
    )
    close(saved["converters"][0]([0, 0, 0], z_sun=0.5)[2], 0.5)
    assert all(each is getattr(galframes, each.__name__) for each in saved["functions"])
    assert saved["radial_only"].icrs.radial_velocity == 30 * KMS
    close(array(saved["at_the_sun"].transform_to(HCA())), [0, 0, 0, 1, 2, 3])


if __name__ == "__main__":
    folder = DATA / "saved" / f"{galframes.__version__}-astropy-{astropy.__version__}"
    folder.mkdir(parents=True)
    for extension in FORMATS:
        save(folder / f"coordinates.{extension}")
    (folder / "converters.pickle").write_bytes(pickle.dumps(converters_and_data()))
    table = Table(STAR, names=["ra", "dec", "distance", "pmra", "pmdec", "rv"])
    for frame in FRAMES:
        table = convert_table(table, frame, source="icrs", length_unit="kpc")
    table.write(folder / "table.ecsv")
