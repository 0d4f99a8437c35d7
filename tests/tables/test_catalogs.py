"""Real catalogs, against the numbers that their authors computed."""

import warnings
from itertools import combinations

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ICRS, CartesianRepresentation, SkyCoord, angular_separation
from astropy.table import Table
from helpers import KMS, XYZ, close, coord

from galframes import GCA, GCL, HGP, convert, convert_table
from galframes.cli import main

FORMATS = ["ecsv", "fits", "vot", "h5", "parquet"]
# ICRS to Galactic axes, to six digits.
MATRIX = [
    [-0.054876, -0.873437, -0.483835],
    [0.494109, -0.444830, 0.746982],
    [-0.867666, -0.198076, 0.455984],
]


@pytest.fixture
def read(catalogs):
    def read(name):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # astropy's remarks on the files' units
            return Table.read(catalogs / name)

    return read


@pytest.fixture
def command(catalogs, tmp_path):
    def command(name, *options, out="out.ecsv"):
        arguments = ["convert", str(catalogs / name), "-o", str(tmp_path / out), "--overwrite"]
        assert main([*arguments, *options]) == 0
        return Table.read(tmp_path / out) if out == "out.ecsv" else tmp_path / out

    return command


def columns(table, names):
    return np.transpose([np.ma.filled(table[key].astype(float), np.nan) for key in names])


def count(column):
    return int((~np.ma.getmaskarray(column)).sum())


def test_hyg(read):
    table = read("hyg/hyg_v3_mag65_lutz.csv")
    xyz = columns(table, "xyz")
    rotated = SkyCoord(ICRS(CartesianRepresentation(xyz.T * u.pc))).hca.cartesian.xyz.value.T
    close((rotated - xyz @ np.transpose(MATRIX)) / np.linalg.norm(xyz, axis=1)[:, None], 0, 1e-6)
    result = convert_table(table, "hca")
    known = ~result["hca_x"].mask
    assert (~known).sum() == 199
    close(columns(result, ["hca_x", "hca_y", "hca_z"])[known], rotated[known], 0.002)


def test_hyg_version_2_has_the_sun_first(command):
    result = command("hyg/hyg_v2_sun_3rows.csv", "--to", "hca")
    xyz = columns(result, ["hca_x", "hca_y", "hca_z"])
    close(xyz[0], 0, 0)
    close(xyz, columns(result, "XYZ") @ np.transpose(MATRIX), 0.001)


@pytest.mark.parametrize("name", ["dr2_100rows.vot.gz", "dr3_5rows.ecsv", "dr2_hyades_harps.csv"])
def test_the_gaia_archives_l_and_b(read, name):
    frame = HGP(galactic_axes="hipparcos")
    table = convert_table(read(f"gaia/{name}"), frame, columns={"parallax": "parallax"})
    gap = angular_separation(*columns(table, ["l", "b", "hgp_l", "hgp_b"]).T * u.deg)
    assert gap.max() < 1e-3 * u.mas


def test_hunt_and_reffert(read):
    options = {"columns": {"distance": "dist50"}, "length_unit": "pc"}
    table = convert_table(read("published/hunt2023.csv"), GCA(solar="v4.0"), **options)
    close(columns(table, ["gca_x", "gca_y", "gca_z"]), columns(table, "XYZ") * [-1, -1, 1], 0.002)
    assert count(table["gca_v_x"]) == 851 - 175


def test_the_hyades(read):
    table = convert_table(read("gaia/dr2_hyades_harps.csv"), "hca")
    median = np.nanmedian(columns(table, ["hca_v_x", "hca_v_y", "hca_v_z"]), axis=0)
    close(median, [-42.25, -19.24, -1.18], 0.005)


def test_chronostars_errors(read):
    table = convert_table(read("published/chronostar_sample.fits"), "hca", errors=True)
    pairs = list(zip(XYZ, "XYZUVW", strict=True))
    for ours, theirs in pairs:
        np.testing.assert_allclose(table[f"hca_{ours}_error"], table[f"{theirs}_error"], rtol=1e-3)
    for (a, big_a), (b, big_b) in combinations(pairs, 2):
        close(table[f"hca_{a}_{b}_corr"], table[f"{big_a}_{big_b}_corr"], 1e-3)


def test_baumgardts_table_is_left_handed(catalogs):
    use = [1, 2, 5, 10, 12, 8, 15, 17, 19, 21, 23, 25]
    table = np.loadtxt(catalogs / "published/baumgardt_orbits_table.txt", skiprows=3, usecols=use)
    sun = {"galcen_distance": 8.178 * u.kpc, "z_sun": 0, "galcen_v_sun": [11.1, 252.24, 7.25] * KMS}
    gap = convert(table[:, :6], "icrs", GCL(**sun), length_unit="kpc") - table[:, 6:]
    assert np.linalg.norm(gap[:, :3], axis=1).max() < 0.011
    assert np.linalg.norm(gap[:, 3:], axis=1).max() < 0.3


def test_a_simulation_of_ngc_6101_lands_on_it(catalogs, command):
    lines = (catalogs / "published/baumgardt_orbits_table.txt").read_text().splitlines()
    observed = coord(np.loadtxt([s for s in lines if s.startswith("NGC_6101")], usecols=[1, 2]))
    options = ["--names", "m,x,y,z,vx,vy,vz,id", "--length-unit", "kpc", "--to", "heq"]
    table = command("nbody/ngc6101_galactocentric.dat", "--from", "gcl", *options)
    centre = coord(np.median(columns(table, ["heq_ra", "heq_dec"]), axis=0))
    assert centre.separation(observed) < 1 * u.deg


def test_a_snapshot_says_what_it_needs(catalogs, command, capsys):
    name, options = "nbody/cluster_pckms.dat", ["--to", "gcy"]
    for flag, value in [
        ("--names", "m,x,y,z,vx,vy,vz"),
        ("--from", "gca"),
        ("--length-unit", "pc"),
    ]:
        assert main(["convert", str(catalogs / name), *options]) == 1
        assert flag in capsys.readouterr().err
        options += [flag, value]
    table = command(name, *options)
    close(table["gcy_R"], np.hypot(table["x"], table["y"]))


@pytest.mark.parametrize(
    ("name", "rows", "positions", "velocities", "extension"),
    [
        ("gaia/dr2_100rows.vot.gz", 100, 66, 2, "parquet"),
        ("gaia/dr2_hyades_harps.csv", 63, 63, 61, "fits"),
        ("gaia/dr2_rv_4096.fits", 4096, 4096, 4096, "h5"),
        ("gaia/dr3_1row.fits", 1, 1, 1, "vot"),
        ("gaia/dr3_5rows.ecsv", 5, 3, 0, "fits"),
        ("gaia/dr3_5rows.fits.gz", 5, 3, 2, "ecsv"),
        ("hyg/hyg_v3_mag65_lutz.csv", 1298, 1099, 1099, "parquet"),
        *[("hyg/hyg_v41_header_only.csv", 0, 0, 0, extension) for extension in FORMATS],
        ("vizier/alfonso2023_semicolon.tsv", 744, 744, 0, "h5"),
        ("vizier/gaia_dr2_pipe.tsv", 308, 68, 0, "vot"),
        *[("vizier/reid2014_sexagesimal.tsv", 103, 103, 0, extension) for extension in FORMATS],
    ],
)
def test_every_file_through_a_format(command, name, rows, positions, velocities, extension):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(extension, "astropy"))
    table = command(command(name, "--to", "gca", out=f"first.{extension}"), "--to", "hca")
    moving = count(table["hca_v_x"]) if "hca_v_x" in table.colnames else 0
    assert (len(table), count(table["hca_x"]), moving) == (rows, positions, velocities)


def test_four_formats_agree(command):
    tables = [command(f"gaia/dr3_1row.{e}", "--to", "gca") for e in ("csv", "ecsv", "fits", "vot")]
    results = [columns(table, [f"gca_{key}" for key in XYZ])[0] for table in tables]
    close(results, [results[0]] * 4, 1e-5)  # the binary formats hold the velocity in float32
    assert len({int(table.columns[2][0]) for table in tables}) == 1  # source_id


def test_sexagesimal_against_viziers_own_l_and_b(command):
    table = command("vizier/reid2014_sexagesimal.tsv", "--to", "hgp")
    assert "-00 45 46.9" in table["DEJ2000"]
    close(columns(table, ["hgp_l", "hgp_b"]), columns(table, ["_Glon", "_Glat"]), 1e-4)
    assert "hgp_radial_velocity" not in table.colnames
