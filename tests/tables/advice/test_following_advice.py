"""What a table declares is heeded or warned of, and the advice leads to astropy's numbers."""

import re

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK5, FK4NoETerms, Galactocentric, SkyCoord
from astropy.table import Column, Table
from helpers import KMS, MAS_YR, close, numbers, warns

from galframes import GCA, convert_table, read_table

RA, DEC = [10.0, 150.0, 280.0], [-70.0, 20.0, -0.5]
STARS = SkyCoord(RA, DEC, unit="deg")


def assert_directions(result, expected):
    close(numbers(result, keys="xyz"), expected.galactic.cartesian.xyz.value.T, 1e-7)


def journal(path, columns):
    """Read a machine-readable table of these cells, which are keyed by type, unit and label."""
    lines = ["Title: T", "Authors: -", "Table: P", "=" * 80, "Byte-by-byte Description of file: t"]
    lines += ["-" * 80, "   Bytes Format Units   Label Explanations", "-" * 80]
    for i, key in enumerate(columns):
        kind, unit, label = key.split()
        format = "F7.1" if kind == "F" else f"{kind}7"
        lines.append(f"{8 * i + 1:4}-{8 * i + 7:3} {format:6} {unit:7} {label} ? A part")
    rows = zip(*(cells.split(",") for cells in columns.values()), strict=True)
    lines += ["-" * 80, *(" ".join(cell.rjust(7) for cell in row) for row in rows)]
    (path / "t.mrt").write_text("\n".join(lines) + "\n")
    return read_table(path / "t.mrt")


RA_DECIMAL = {"F deg RAdeg": "10,150,280"}
RA_SPLIT = {"I h RAh": "00,10,18", "I min RAm": "40,00,40", "F s RAs": "0,,0"}
SIGNS, MINUTES = {"A --- DE-": "-,+,-"}, {"I arcmin DEm": "00,00,30"}
DEC_SPLIT = SIGNS | {"I deg DEd": "70,20,00"} | MINUTES


@pytest.mark.parametrize(
    "columns",
    [
        RA_DECIMAL | SIGNS | {"F deg DEdeg": "70,20,0.5"},
        RA_DECIMAL | SIGNS | {"F deg DEdeg": "-70,20,-0.5"},
        RA_SPLIT | SIGNS | {"F deg DE": "70,20,0.5"},
        RA_DECIMAL | DEC_SPLIT,
        RA_DECIMAL | DEC_SPLIT | {"I deg DEd": "-70,20,00"},
        RA_SPLIT | {"I deg DEd": "-70,+20,-00"} | MINUTES,
        {"I deg RAh": "009,150,280", "I arcmin RAm": "60,00,00"} | DEC_SPLIT,
    ],
    ids=" ".join,
)
def test_the_signs_and_units_of_a_journals_angles(tmp_path, columns):
    assert_directions(convert_table(journal(tmp_path, columns), "hca"), STARS)


def test_degrees_take_a_sign_only_if_they_are_the_whole_angle(tmp_path):
    assert list(journal(tmp_path, SIGNS | {"F deg DEd": "70,20,0.5"})["DEd"]) == DEC
    assert list(journal(tmp_path, DEC_SPLIT)["DEd"]) == [70, 20, 0]


def test_an_angle_is_not_joined_without_its_signs(tmp_path):
    columns = RA_SPLIT | {"A --- sign": "-,+,-", "I deg DEd": "70,20,00"} | MINUTES
    assert "DEdms" not in journal(tmp_path, columns).colnames


def test_an_angle_without_minutes_is_missing(tmp_path):
    table = journal(tmp_path, RA_SPLIT | {"I min RAm": ",00,40"} | DEC_SPLIT)
    result = convert_table(table, "hca")
    assert list(result["hca_x"].mask) == [True, False, False]
    assert_directions(result[1:], STARS[1:])


def angles(names, meta):
    return Table([Column(v, n, meta=meta) for v, n in zip([RA, DEC], names.split(), strict=True)])


@pytest.mark.parametrize(
    ("names", "meta", "declared"),
    [
        ("l b", {"CoosysSystem": "ecl_FK5"}, "ECL_FK5"),
        ("L B", {"CoosysSystem": "supergalactic"}, "SUPERGALACTIC"),
        ("l b", {"ucd": "pos.ecliptic.lon"}, "ECLIPTIC"),
        ("l b", {"ucd": "POS_SG_LON"}, "SUPERGALACTIC"),
        ("l b", {"ucd": "pos.eq"}, "EQUATORIAL"),
        ("ra dec", {"ucd": "pos.galactic"}, "GALACTIC"),
        ("ra dec", {"ucd": "pos.galactic", "CoosysSystem": "galactic"}, "GALACTIC"),
    ],
)
def test_a_declared_sky_that_contradicts_the_names(names, meta, declared):
    with warns(f"declares the system {declared}, but") as caught:
        convert_table(angles(names, meta), "hca")
    assert len(caught) == 1
    named = dict(zip(["ra", "dec"], names.split(), strict=True))
    assert_directions(
        convert_table(angles(names, meta), "hca", source="icrs", columns=named), STARS
    )


@pytest.mark.parametrize("system", ["ICRS", "galactic", "GALACTIC_II"])
def test_a_coosys_that_l_and_b_may_have(system):
    result = convert_table(angles("l b", {"CoosysSystem": system}), "hca")
    assert_directions(result, SkyCoord(RA, DEC, unit="deg", frame="galactic"))


def test_lon_and_lat_could_be_on_any_sky(run):
    content = "LON,LAT\n10,-70\n150,20\n280,-0.5\n"
    said = run("convert in.csv --to hca", content)[2]
    assert "gcp: " in said
    for flags, sky in zip(
        re.findall(r"\((--column .*?)\)", said), ["icrs", "galactic"], strict=True
    ):
        rows = run(f"convert in.csv --to hca {flags}", content)[1]
        assert_directions(rows, SkyCoord(RA, DEC, unit="deg", frame=sky))
    with pytest.raises(ValueError, match="declared as GALACTIC"):
        convert_table(angles("lon lat", {"CoosysSystem": "galactic"}), "hca")


@pytest.mark.parametrize(
    ("meta", "frames"),
    [
        ({"RADESYS": "FK4", "EPOCH": 1900.0}, [FK4NoETerms(equinox="B1900"), FK4NoETerms()]),
        ({"RADESYS": "FK5", "EPOCH": 1975.0}, [FK5(equinox="J1975"), "icrs"]),
    ],
)
def test_both_readings_of_an_epoch(run, meta, frames):
    table = Table({"ra": RA, "dec": DEC}, meta=meta)
    table.write("t.fits")
    with warns("EPOCH") as caught:
        convert_table(table, "hca")
    sources = re.findall(r"\(source=(.*?\)?)\)", str(caught[0].message))
    flags = re.findall(r"\((--from .*?)\)", run("convert t.fits --to hca")[2])
    for source, flag, frame in zip(sources, flags, frames, strict=True):
        expected = SkyCoord(RA, DEC, unit="deg", frame=frame).icrs
        assert_directions(convert_table(table, "hca", source=eval(source)), expected)
        _, rows, said = run(f"convert t.fits --to hca {flag}")
        assert_directions(rows, expected)
        assert "warning" not in said
    assert f"first convert with {flags[0]} --to icrs" in run("convert t.fits --to fk5")[2]


def test_newer_columns_that_would_be_offered():
    model = Table(np.arange(1.0, 19).reshape(3, 6), names=["x", "y", "z", "v_x", "v_y", "v_z"])
    model["older"] = [1.0, 2, 3] * KMS
    table = convert_table(model, "icrs", source="gca", length_unit="kpc")
    table["parallax_obs"], table["rv_obs"] = [1.0, 2, 4] * u.mas, [5.0, 6, 7] * KMS
    table["pmra_obs"], table["pmdec_obs"] = [1.0, 2, 3] * MAS_YR, [3.0, 2, 1] * MAS_YR
    table["rv_obs_error"] = 1 * KMS
    with warns("^columns 'parallax_obs', 'pmra_obs', 'pmdec_obs' and 'rv_obs' came after"):
        convert_table(table, "hca")
    named = {"parallax": "parallax_obs"}
    with warns("^columns 'pmra_obs', 'pmdec_obs' and 'rv_obs' came after.*'pm_dec': 'NAME'"):
        convert_table(table, "hca", columns=named)
    named |= {"pmra": "pmra_obs", "pmdec": "pmdec_obs", "rv": "rv_obs"}
    expected = SkyCoord(
        table["icrs_ra"],
        table["icrs_dec"],
        distance=[1000, 500, 250] * u.pc,
        pm_ra_cosdec=table["pmra_obs"],
        pm_dec=table["pmdec_obs"],
        radial_velocity=table["rv_obs"],
    ).galactic.velocity.d_xyz.to_value(KMS)
    result = convert_table(table, "hca", columns=named)
    close(numbers(result)[:, 3:], expected.T, 1e-7)
    result["speed"] = np.linalg.norm(expected, axis=0) * KMS
    convert_table(result, "gcy")  # what is derived from a Cartesian result gets no warning
    result["x_obs"] = result["hca_x"] + 1
    with warns("'speed' came after the hca_"):
        convert_table(result, "gcy", source="hca", columns={"x": "x_obs"})


@pytest.mark.parametrize("flags", ["", "--column ra=c", "--column ra=c dec=c"])
def test_a_column_that_is_a_skycoord(run, flags):
    table = Table({"c": STARS.fk4})
    table.write("t.ecsv")
    said = run(f"convert t.ecsv --to hca {flags}")[2]
    assert "questions" not in said
    eval(re.search(r"run (\S+) and write", said)[1])
    table.write("spread.ecsv")
    assert run("convert spread.ecsv --to hca -o out.ecsv")[0] == 0
    assert_directions(Table.read("out.ecsv"), STARS)


def test_only_what_differs_between_two_suns_is_named(run):
    model = Table({"x": [1.0], "y": [2.0], "z": [3.0]})
    table = convert_table(model, "icrs", source=GCA(z_sun=2 * u.pc), length_unit="kpc")
    table.write("t.ecsv")
    warning = run("convert t.ecsv --to galactocentric")[2].splitlines()[0]
    assert "(--z-sun)" in warning
    assert "galcen" not in warning
    _, rows, said = run("convert t.ecsv --to galactocentric --z-sun 2pc")
    assert "warning" not in said
    stars = SkyCoord(table["icrs_ra"], table["icrs_dec"], table["icrs_distance"])
    expected = stars.transform_to(Galactocentric(z_sun=2 * u.pc)).cartesian.xyz.to_value(u.pc)
    close(numbers(rows, "galactocentric_", "xyz"), expected.T, 1e-6)
