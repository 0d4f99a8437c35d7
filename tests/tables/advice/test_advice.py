"""One message asks all that is open, and what it advises gives the right numbers."""

import re
import time

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ConvertError
from astropy.io import fits
from astropy.table import Column, Table
from helpers import COMPONENTS, DATA, KMS, THREE, XYZ, array, close, coord, numbers, stars, warns

from galframes import GCS, GCT, convert_covariance, convert_table, read_table

pytestmark = pytest.mark.usefixtures("inputs")

RA_DEC = {"ra": [10.0, 150.0, 280.0], "dec": [-70.0, 20.0, -30.0]}
MOVING = RA_DEC | {"parallax": [2.0, 4, 10], "pmra": [5, -2, -3.0], "pmdec": [-2.5, 1, -1.5]}
MOVING |= {"rv": [-20.0, 60, 140]}
NAN = np.nan


def without(rows, first):
    expected = THREE.copy()
    expected[rows, first:] = NAN
    return expected


#: What only the user knows of each file, and the stars that it holds.
CASES = {
    "year_in_brackets.csv": ("", THREE),
    "year_1950.csv": ("", THREE[:, :3]),
    "galactic_motions_beside_ra.csv": ("--column pm_l_cosb=mu_l pm_b=mu_b", THREE),
    "equatorial_motions_beside_l.csv": ("", THREE),
    "escape_speed.csv": ("--column 'distance=D [pc]' 'radial_velocity=v_sys [km/s]'", THREE),
    "text_columns.csv": ("", THREE[:, :3]),
    "unusual_names.csv": ("--column dist=Rhel pmra=mua pmdec=mud rv=Vh --length-unit pc", THREE),
    "noise_parallax.csv": ("", THREE),
    "empty_parallax.csv": ("", THREE),
    "four_questions.csv": ("--column radial_velocity=rv --length-unit pc", THREE),
    "ucd_against_name.vot": ("", THREE),
    "old_ucds.ecsv": ("", THREE[:, :3]),
    "names_with_spaces.csv": ("", THREE),
    "nearly_999.csv": ("", without([0, 1], 3)),
    "minus_one.csv": ("", without([1], 0)[:, :3]),
    "damaged_cell.csv": ("", without([1], 0)[:, :3]),
    "sentinel_9999.csv": ("", without([1], 3)),
    "survey_names.csv": ("--column distance=sy_dist --length-unit pc", THREE),
    "distance_bounds.csv": ("--column distance=r_med_geo --length-unit pc", THREE),
}


def ready_flags(line):
    """The flags in a line of a message that need nothing filled in, but for a unit of length."""
    found = re.findall(r"\((--(?:'[^']*'|[^()'])*)\)", line)
    found = [flags.replace("--length-unit UNIT", "--length-unit pc") for flags in found]
    if "--names" in line:  # there the unit is one question of several
        return []
    return [flags for flags in found if not re.search(r"NAME|UNIT|FRAME|^[a-z-]*$", flags)]


def advice_in(line):
    """The first of them, unless that just declines the columns that are offered."""
    return ready_flags(re.split(r", or (?:say that|keep)", line)[0])[:1]


@pytest.mark.parametrize("name", CASES)
def test_the_second_run_gives_the_stars(run, name):
    answers, expected = CASES[name]
    said = run(f"convert {name} --to hca")[2]
    advice = [flags for line in said.splitlines() for flags in advice_in(line)]
    status, rows, said = run(f"convert {name} --to hca {' '.join(advice)} {answers}")
    assert (status, "warning" in said) == (0, False)
    close(numbers(rows, keys=list(XYZ)[: expected.shape[1]]), expected, 0.01)


@pytest.mark.parametrize("name", sorted(path.name for path in (DATA / "inputs").iterdir()))
def test_each_ready_flag_ends_its_message(run, name):
    said = run(f"convert {name} --to hca")[2]
    assert not re.search(r"columns=|source=|length_unit=|missing=\[|table\[", said)
    for line in said.splitlines():
        for flags in ready_flags(line):
            status, _, after = run(f"convert {name} --to hca {flags}")
            assert status != 2
            assert line.removeprefix("- ").removeprefix("galframes: error: ") not in after


def test_where_only_the_user_knows_nothing_is_picked(run):
    for name, choices in {
        "escape_speed.csv": ["'v_esc [km/s]' or 'v_sys [km/s]'", "'r_core [pc]' or 'D [pc]'"],
        "galactic_motions_beside_ra.csv": ["pm_ra_cosdec=NAME", "pm_l_cosb=NAME"],
    }.items():
        said = run(f"convert {name} --to hca")[2]
        assert all(choice in said for choice in choices)
        assert not any(map(advice_in, said.splitlines()))
    said = run("convert text_columns.csv --to hca")[2]
    assert "'dist_kpc' could" in said
    assert not re.search("dist_src|has_dist", said)


@pytest.mark.parametrize("name", ["RV (m per s)", "RV [to M31]", "rv2", "v_lsr"])
def test_a_name_that_says_more_gets_no_ready_argument(name):
    with warns(r"could give it; name it \(columns={'\w+': 'NAME'}\), if in km / s"):
        convert_table(Table(RA_DEC | {name: [1.0] * 3}), "hgp")


def test_a_unit_that_ends_a_name():
    table = Table({"ra_hr": [2.0], "dec_rad": [0.5], "dist_ly": [3.26156378]})
    columns = dict(zip(["ra", "dec", "distance"], table.colnames, strict=True))
    result = convert_table(table, "heq", columns=columns)
    close(numbers(result, "heq_", columns), [[30, 28.64788976, 1]], 1e-8)


def test_the_frame_that_fits_best_stands_in():
    table = Table(np.ones((1, 6)), names=["R", "phi", "z", "vR", "vT", "vz"])
    with pytest.raises(ValueError, match=r"^columns R, phi, z do not say.*\n +gct:"):
        convert_table(table, "icrs", length_unit="kpc")
    with pytest.raises(ValueError, match="ICRS has no component 'v_x'"):
        convert_table(Table(MOVING), "hca", columns={"v_x": "rv"})


def test_cartesian_frames_are_listed_and_u_v_w_are_named(run):
    said = run("convert xyz_uvw.csv --to gca")[2]
    assert all(words in said for words in ["hca: Helio", "gcl: Galacto", "'U', 'V' and 'W'"])
    line = "convert xyz_uvw.csv --to lsr --from hca --length-unit pc"
    assert "warning: no velocities are used, but columns 'U', 'V' and 'W'" in run(line)[2]


def test_python_is_asked_everything_at_once_in_its_own_words():
    table = read_table(DATA / "inputs" / "four_questions.csv")
    table["pmra"] = ["5", "?!", "x"]
    with pytest.raises(ValueError, match="6 questions are open") as refusal:
        convert_table(table, "hca")
    lines = str(refusal.value).splitlines()
    assert (len(lines), "--" in str(refusal.value)) == (7, False)
    assert "columns={'ra': 'RA_deg'}" in lines[2]
    assert "row 2: '?!' is not a number. Such cells are in 2 of the 3 rows" in lines[-1]


def test_the_want_of_a_distance_is_still_a_convert_error():
    with pytest.raises(ConvertError, match="'D' could give it"):
        convert_table(Table(RA_DEC | {"D": [1.0] * 3}), "gca")


def test_noisy_parallaxes_are_counted_until_the_column_is_named():
    table = Table(MOVING | {"parallax_error": [1.01, 1.99, 0.1]})
    with warns("in 1 of 3 rows the parallax 'parallax' is under twice its error"):
        convert_table(table, "hca")
    convert_table(table, "hca", columns={"parallax": "parallax"})


def test_a_blank_column():
    with warns("'parallax' holds nothing in any of the 3 rows"):
        convert_table(Table(MOVING | {"parallax": [NAN] * 3}), "hca")
    table = Table(MOVING | {"rv": [NAN] * 3})
    convert_table(table, "hca")
    table["vrad"] = MOVING["rv"]
    with warns("'rv' holds nothing.*'vrad' could give it"):
        convert_table(table, "hca")


@pytest.mark.parametrize("piece", ["1", " ", "1 ", "(", "A", "(2000", ",", "["])
def test_long_names_and_cells_are_read_at_once(piece):
    text = piece * 20_000 + "!"
    table = Table(RA_DEC | {"rv": ["1", text, "3"], text: Column([1.0] * 3, description=text)})
    table["ra"].description = text
    start = time.process_time()
    with pytest.raises(ValueError, match="row 2"):
        convert_table(table, "hgp")
    assert time.process_time() - start < 2  # quadratic time would be minutes


@pytest.mark.parametrize(
    ("ra", "dec"),
    [("RA (J2000)", "Dec (J2000)"), ("RA[2000.0]", "DE[2000.0]"), ("ra (deg, ICRS)", "dec(ICRS)")],
)
def test_an_equinox_in_brackets(ra, dec):
    table = Table(MOVING)
    table.rename_columns(["ra", "dec"], [ra, dec])
    close(numbers(convert_table(table, "hca")), THREE, 1e-3)


@pytest.mark.parametrize(
    ("role", "name", "ucd"),
    [
        ("ra", "x1", "POS_EQ_RA_MAIN"),
        ("dec", "x2", "POS_EQ_DEC"),
        ("parallax", "w", "POS_PARLX_TRIG"),
        ("pmra", "u", "POS_EQ_PMRA"),
        ("pmdec", "v", "POS_EQ_PMDEC"),
        ("rv", "vr", "VELOC_HC"),
        ("rv", "z", "VELOC_BARYCENTER"),
    ],
)
def test_a_ucd_outranks_a_rule_against_the_name(role, name, ucd):
    table = Table(MOVING)
    table[role].meta["ucd"] = ucd
    table.rename_column(role, name)
    close(numbers(convert_table(table, "hca")), THREE, 1e-3)


def test_a_name_and_a_ucd_that_disagree():
    table = Table(MOVING)
    table["rv"].meta["ucd"] = "phys.veloc;pos.galactocentric"
    with warns("'rv' is used as the radial_velocity by its name, but"):
        convert_table(table, "hca")


def test_motions_along_two_skies_are_refused():
    with pytest.raises(ValueError, match="different skies"):
        convert_table(Table(MOVING), "hca", columns={"pm_l_cosb": "pmra"})


@pytest.mark.parametrize("frame", [GCS(), GCT()], ids=["gcs", "gct"])
def test_gcs_and_gct_at_either_end(run, frame):
    data, names = stars(4), list(COMPONENTS[frame.name])
    sigma = np.array([0.01, 0.02, 0.1, 0.3, 0.4, 2])
    table = Table(data, names=list(COMPONENTS["icrs"]))
    for key, error, unit in zip(table.colnames, sigma, [u.deg] * 2 + [None] * 4, strict=True):
        table[f"{key}_error"] = Column([error] * 4, unit=unit)
    result = convert_table(table, frame, length_unit="kpc", errors=True)
    expected = array(coord(data).transform_to(frame))
    close(numbers(result, f"{frame.name}_", names), expected, 1e-8)
    given = np.eye(6) * sigma**2 * np.ones((4, 1, 1))
    given[:, 0, 0] /= np.cos(np.radians(data[:, 1])) ** 2
    covariance = convert_covariance(data, given, "icrs", frame, length_unit="kpc")
    errors = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    if frame.name == "gcs":
        errors[:, 2] *= np.sin(np.radians(expected[:, 1]))
    close(numbers(result, f"{frame.name}_", [f"{key}_error" for key in names]), errors, 1e-8)
    onward = convert_table(result, "heq", length_unit="kpc", errors=True)
    close(numbers(onward, "heq_", [f"{k}_error" for k in COMPONENTS["heq"]]), [sigma] * 4, 1e-6)
    Table(expected, names=names).write("bare.csv")
    rows = run(f"convert bare.csv --from {frame.name} --to icrs --length-unit kpc")[1]
    close(numbers(rows, "icrs_", COMPONENTS["icrs"]), data, 1e-8)


def test_record_arrays(tmp_path):
    table = Table(MOVING)
    close(numbers(convert_table(table.as_array(), "hca")), THREE, 1e-3)
    table["parallax"] = table["parallax"] / 1000 * u.arcsec
    table["rv"] = np.ma.masked_equal([-20, 60, 140], 60)
    table["rv"].unit = KMS
    table.write(path := tmp_path / "in.fits")
    close(numbers(convert_table(fits.getdata(path), "hca")), without([1], 3), 1e-3)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (MOVING, r"not a dict; pass astropy.table.Table\(dict\(table\)\)"),
        ("in.csv", "not a str; pass galframes.read_table"),
        (np.zeros((2, 6)), "not a numpy.ndarray; pass .*names="),
        ([{"ra": 1}], r"not a list; pass astropy.table.Table\(rows=table\)"),
        (coord(stars(2)), r"not a astropy.SkyCoord; pass table.to_table\(\)"),
        (Table(MOVING)[0], r"Row; pass astropy.table.Table\(table\)"),
    ],
    ids=["dict", "str", "array", "list", "SkyCoord", "Row"],
)
def test_other_types_are_refused_by_name(table, words):
    with pytest.raises(TypeError, match=words):
        convert_table(table, "hca")


def test_gaias_line_width_is_no_radial_velocity():
    table = Table(RA_DEC)
    table["vbroad"] = Column([9.0] * 3, unit=KMS, meta={"ucd": "spect.dopplerVeloc.opt"})
    assert convert_table(table, "hgp").colnames[-1] == "hgp_b"
