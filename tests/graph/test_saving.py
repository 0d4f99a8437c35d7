"""Saved coordinates come back whole.

Run as a script, this adds a folder of fixtures for the installed galframes and astropy. Never
rewrite one that is already in the repository: it stands for the files that users hold.
"""

import os
import pickle
import subprocess
import sys
import warnings

import astropy
import astropy.units as u
import pytest
from astropy.table import QTable, Table
from astropy.utils import minversion
from helpers import DATA, FRAMES, STAR, array, close, coord, stars

import galframes
from galframes import BOX, GCA, OCA, convert_table, solar_parameters

FORMATS = {"pickle": None, "ecsv": None, "fits": None, "h5": "h5py", "parquet": "pyarrow"}
FORMATS["asdf"] = "asdf_astropy"
SAVED = sorted((DATA / "saved").glob("*/coordinates.*"))


def frames_of(path):
    """Earlier versions had the first few."""
    return FRAMES[: {"0.1.0": 9, "0.2.0": 14}.get(path.parent.name[:5])]


def originals(frames=FRAMES):
    c = coord(stars(2))
    columns = {frame.name: c.transform_to(frame) for frame in frames}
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
    for key, original in originals(frames_of(path)).items():
        if key == "many_objects":  # processors differ in the last digit of these
            close(array(table[key].object_coord), array(original.object_coord), 1e-12)
        else:
            assert table[key].is_equivalent_frame(original), key
        close(array(table[key]), array(original), 1e-6)
        close(array(table[key].icrs), stars(2), 1e-5)


@pytest.mark.parametrize("extension", FORMATS)
def test_in_a_new_process(extension, tmp_path):
    if FORMATS[extension]:
        pytest.importorskip(FORMATS[extension])
    path = tmp_path / f"coordinates.{extension}"
    save(path)
    code = "import sys, pathlib, test_saving; test_saving.check(pathlib.Path(sys.argv[1]))"
    folders = [str(DATA.parent), str(DATA.parent / "graph"), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders)}
    subprocess.run([sys.executable, "-c", code, path], check=True, env=environment)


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
    for frame in frames_of(path):
        result = convert_table(table, "icrs", source=frame.name, length_unit="kpc")
        close([result[key][0] for key in result.colnames[-6:]], STAR)


if __name__ == "__main__":
    folder = DATA / "saved" / f"{galframes.__version__}-astropy-{astropy.__version__}"
    folder.mkdir(parents=True)
    for extension in FORMATS:
        save(folder / f"coordinates.{extension}")
    table = Table(STAR, names=["ra", "dec", "distance", "pmra", "pmdec", "rv"])
    for frame in FRAMES:
        table = convert_table(table, frame, source="icrs", length_unit="kpc")
    table.write(folder / "table.ecsv")
