"""Where galframes cannot know, it shows every way, and it offers few columns."""

import re
import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ConvertError
from astropy.table import Column, Table
from helpers import COMPONENTS, KMS, MAS_YR, THREE, XYZ, close, numbers, stars, warns

from galframes import GCA, convert, convert_table, sample_table, skycoord_from_table

pytestmark = pytest.mark.usefixtures("inputs")

RA_DEC = {"ra": [10.0, 150.0, 280.0], "dec": [-70.0, 20.0, -30.0]}
ONES = [1.0] * 3


def warnings_of(table, target="hca", **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        convert_table(table, target, **options)
    return [str(warning.message) for warning in caught]


def test_a_missing_distance_has_three_ways(run):
    said = run("convert modulus.csv --to gca")[2]
    assert "a distance (--column distance=NAME --length-unit UNIT)" in said
    assert "a parallax in mas (--column parallax=NAME)" in said
    assert "a distance modulus in mag (--column distmod=NAME)" in said
    assert "DM" not in said
    rows = run("convert modulus.csv --to hca --column distmod=DM")[1]
    close(numbers(rows, keys="xyz"), THREE[:, :3], 1e-3)


def test_the_other_ways_are_shown_only_beside_a_doubtful_offer():
    with pytest.raises(ConvertError, match=r"'D' could give it.*a parallax in mas.*modulus in mag"):
        convert_table(Table(RA_DEC | {"D": ONES}), "gca")
    assert "parallax" not in warnings_of(Table(RA_DEC | {"st_dist": ONES}))[0]
    assert "parallax" not in warnings_of(Table(RA_DEC | {"D": ONES * u.pc}))[0]
    assert "V_LSR in km / s" in warnings_of(Table(RA_DEC | {"cz": ONES}))[0]


def test_a_direction_has_both_skies(run):
    said = run("convert galactic_longitude.csv --to hca")[2]
    assert "(--column ra=NAME dec=NAME)" in said
    assert "(--column l=NAME b=NAME)" in said
    assert all(names in said for names in ["(x, y, z)", "(R, phi, z)", "(r, theta, phi)"])
    rows = run("convert galactic_longitude.csv --to hca --column l=glong b=glat")[1]
    close(numbers(rows, keys="xyz"), THREE[:, :3], 1e-3)
    with pytest.raises(ValueError, match=r"'alpha' could give it.*'l': 'NAME', 'b': 'NAME'"):
        convert_table(Table({"alpha": ONES, "delta": ONES}), "hca")


def test_x_y_z_get_each_frame_with_its_sun(run):
    axes = "; x points to l = {}, y to l = {} and z north".format
    line = "convert sun_at_minus_x.txt --to hca --names x,y,z,vx,vy,vz --length-unit kpc"
    suns = dict(re.findall(r"^ +(\w+): .* The Sun(.*)\.$", run(line)[2], re.MULTILINE))
    assert suns == {
        "galactocentric": f" is at (-8.122, 0, 0.021) kpc{axes(0, 90)}",
        **dict.fromkeys(["gca", "gcr"], f" is at (8.2, 0, 0.014) kpc{axes(180, 270)}"),
        "gcl": f" is at (8.2, 0, 0.014) kpc{axes(180, 90)}",
        **dict.fromkeys(["hca", "lsr"], f" is at the origin{axes(0, 90)}"),
        "hec": " is at the origin",
        **dict.fromkeys(["oca", "ocg"], "'s place follows from --object-coord"),
        "box": "'s place follows from --galaxy-position",
    }
    assert "(8.122, 0, 0.021)" in run(f"{line} --solar v4.0")[2]
    close(numbers(run(f"{line} --from galactocentric")[1]) * [1e3, 1e3, 1e3, 1, 1, 1], THREE, 1e-2)


@pytest.mark.parametrize("names", [("pmE", "pmN"), ("mu_e", "mu_n"), ("east", "north")])
def test_two_unused_columns_in_mas_per_year(run, names):
    table = Table(RA_DEC | dict.fromkeys(names, ONES * MAS_YR))
    for name in names:
        table[f"e_{name}"] = table[f"{name}_e"] = ONES * MAS_YR
    (said,) = warnings_of(table)
    assert f"but columns '{names[0]}' and '{names[1]}' could be them" in said


def test_east_and_north(run):
    assert "'pmE' and 'pmN' could be them" in run("convert east_and_north.ecsv --to hca")[2]
    rows = run("convert east_and_north.ecsv --to hca --column pmra=pmE pmdec=pmN")[1]
    close(numbers(rows), THREE, 1e-3)


def test_the_errors_that_are_needed_are_named(run):
    said = run("convert only_one_error.csv --to hca --errors")[2]
    assert "for 'parallax'. Either name them (--column parallax_error=NAME)" in said
    assert said.rstrip().endswith("or leave out --errors")
    with pytest.raises(ValueError, match=r"'ra_error': 'NAME', 'dec_error'.*leave out samples=$"):
        convert_table(Table(RA_DEC), "hgp", samples=5)


@pytest.mark.parametrize(
    "column",
    [
        *(
            Column(ONES, name)
            for name in ["moon_dist", "dist_to_centre", "V-R", "d05", "d95", "JD"]
        ),
        Column(ONES, "v_pec", unit=KMS),
        Column(ONES, "W50", unit=KMS, description="Width of the line"),
        Column(ONES, "rh", unit=u.pc, description="Half-light radius"),
    ],
    ids=lambda column: column.name,
)
def test_a_wrong_offer_is_not_made(column):
    table = Table(RA_DEC)
    table.add_column(column)
    assert warnings_of(table) == []


@pytest.mark.parametrize("name", ["dmode", "heliodist", "dist_phot", "BJ_distance", "rgeo"])
def test_a_distance_is_offered_without_its_percentiles(name):
    (said,) = warnings_of(Table(RA_DEC | {"d05": ONES, name: ONES, "d95": ONES}))
    assert f"but column '{name}' could give it" in said


def test_a_description_can_bear_out_a_unit():
    table = Table(RA_DEC | {"a": Column(ONES, unit=KMS, description="Heliocentric velocity")})
    assert "'a' could give it" in warnings_of(table)[0]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("packed_hours.csv", "'ra' is beyond +/-360 deg in 3 of 3 rows, first in row 1"),
        ("totals_row.csv", "'ra' is beyond +/-360 deg in 1 of 4 rows, first in row 4"),
        ("radians.csv", "columns 'l' and 'b' are read as degrees, but"),
        ("no_positive_parallax.csv", "the parallax 'parallax' is not positive in any row"),
    ],
)
def test_the_numbers_speak(run, name, words):
    status, _, said = run(f"convert {name} --to hca")
    assert (status, said.count("warning:"), words in said) == (0, 1, True)


def test_a_longitude_may_be_a_full_turn_and_an_azimuth_many():
    assert warnings_of(Table({"l": [-360.0, 360.0], "b": [0.0, 0.0]})) == []
    assert "in 1 of 1 rows" in warnings_of(Table({"l": [-361.0], "b": [0.0]}))[0]
    orbit = Table({"R": ONES, "phi": [0.0, 400, 800], "z": ONES})
    assert warnings_of(orbit, source="gcy", length_unit="kpc") == []


def test_a_unit_ends_the_doubt_about_radians(run):
    _, rows, said = run("convert radians.csv --to hca --unit l=rad b=rad")
    close(numbers(rows, keys="xyz"), THREE[:, :3], 1e-3)
    assert "warning" not in said + run("convert radians.csv --to hca --unit l=deg b=deg")[2]


@pytest.mark.parametrize(
    ("longitudes", "latitudes", "count"),
    [
        ([0.5, 1, 1.5], [-0.5, 0, 0.5], 0),
        ([-0.5, 1, 2.5], [-1.5, 0, 1.5], 0),
        ([0, 3, 6.1], [-2, 0, 1], 0),
        ([0, 3, 6.5], [-1, 0, 1], 0),
        (["0 30", "3 00", "6 00"], [-1, 0, 1], 0),
        ([0, 3, 6], [-1, 0, 1], 0),
        ([-3, 0, 2.9], [-0.1, 0, 0.1], 1),
    ],
)
def test_a_small_field_is_not_taken_for_radians(longitudes, latitudes, count):
    assert len(warnings_of(Table({"l": longitudes, "b": latitudes}))) == count


@pytest.mark.parametrize(("phi", "count"), [([-3.1, 0, 3.1], 1), ([-2.5, 0, 2.5], 0)])
def test_an_azimuth_in_radians(phi, count):
    table = Table({"R": ONES, "phi": phi, "z": ONES})
    assert len(warnings_of(table, source="gcy", length_unit="kpc")) == count


def test_one_warning_for_one_matter():
    poor = {"plx": [1.0, 1, -1], "e_plx": [0.1, 0.8, 1], "D": ONES}
    (said,) = warnings_of(Table(RA_DEC | poor), errors=True, samples=100, rng=0)
    assert all(words in said for words in ["twice its error", "20%", "lose over", "'D' could"])
    (said,) = warnings_of(Table(RA_DEC | poor | {"plx": [0.0, -1, -2]}), samples=10, rng=0)
    assert "is not positive in any row" in said
    assert "keep the parallax" not in said
    (said,) = warnings_of(Table(RA_DEC | dict.fromkeys(["pmra", "pmdec"], (-9999, 1, 2))), "hgp")
    assert "'pmra' holds -9999" in said
    assert "The same goes for column 'pmdec'" in said
    moving = Table(RA_DEC | dict.fromkeys(["pmra", "pmdec", "rv", "e_rv"], ONES))
    (said,) = warnings_of(moving, "hgp", errors=True)
    assert "no error for columns 'pmra' and 'pmdec'" in said
    (said,) = warnings_of(Table(dict.fromkeys(["ra", "dec"], (np.nan,))))
    assert "columns 'ra' and 'dec' hold nothing" in said


def test_another_distance_is_mentioned_once_in_a_run_and_in_a_refusal():
    table = Table(RA_DEC | {"plx": ONES, "e_plx": [0.01] * 3, "D": ONES})
    (said,) = warnings_of(table)
    assert said.startswith("the distance is taken from the parallax 'plx', but column 'D'")
    table["pmra"] = table["pmdec"] = table["e_pmra"] = ONES * u.mas
    with pytest.raises(ValueError, match="2 questions are open") as refusal:
        convert_table(table, "hgp")
    assert "columns 'pmra' and 'pmdec' are in mas" in str(refusal.value)
    assert "'D' could give it" in str(refusal.value)


def mock():
    """A model in ICRS, and the noisy measurements that were added after it."""
    model = convert(stars(5), "icrs", "gca", length_unit="kpc")
    table = convert_table(Table(model, names=list(XYZ)), "icrs", source="gca", length_unit="kpc")
    table["parallax"] = 1.1 / stars(5)[:, 2]
    for i, name in enumerate(["pmra", "pmdec", "radial_velocity"], 3):
        table[name] = stars(5)[:, i] + 1
    return table


def test_newer_measurements_are_never_passed_over_in_silence():
    table, named = mock(), {"parallax": "parallax"}
    (said,) = warnings_of(table, columns=named)
    assert said.startswith("columns 'pmra', 'pmdec' and 'radial_velocity' came after the icrs_*")
    assert "'pm_ra_cosdec': 'pmra', 'pm_dec': 'pmdec'" in said
    assert "'radial_velocity': 'icrs_radial_velocity'" in said
    assert len(warnings_of(table, columns=named | {"ra": "icrs_ra"})) == 1
    named |= {"pmra": "pmra", "pmdec": "pmdec"}
    (said,) = warnings_of(table, columns=named)
    assert said.startswith("column 'radial_velocity' came after")
    assert warnings_of(table, columns=named | {"rv": "icrs_radial_velocity"}) == []
    result = convert_table(
        table, "heq", columns=named | {"rv": "radial_velocity"}, length_unit="kpc"
    )
    expected = stars(5) / [1, 1, 1.1, 1, 1, 1] + [0, 0, 0, 1, 1, 1]
    close(numbers(result, "heq_", COMPONENTS["heq"]), expected, 1e-7)


def test_stating_a_cartesian_result_chooses_it():
    table = convert_table(Table(RA_DEC | {"plx": ONES}), "gca")
    table["rv"], table["B"] = ONES, ONES
    (said,) = warnings_of(table)
    assert said.startswith("column 'rv' came after the gca_*")
    assert warnings_of(table, source="gca") == []


def test_a_sun_that_was_left_behind_is_pointed_out_for_astropys_frame():
    frame = GCA(z_sun=2 * u.pc)
    model = Table(stars(5), names=list(XYZ))
    table = convert_table(model, "icrs", source=frame, length_unit="kpc")
    with warns(r"another Sun.*z_sun=20.8 pc.*z_sun=2.0 pc.*solar="):
        convert_table(table, "galactocentric")
    assert warnings_of(table, "galactocentric", solar="v4.0") == []
    close(skycoord_from_table(table).gca.z.to_value(u.kpc), model["z"], 1e-8)
    assert skycoord_from_table(table, solar="v4.0").gca.z_sun == 20.8 * u.pc
    table["icrs_distance_error"] = 0.0
    draws = sample_table(table[*table.colnames[:9], "icrs_distance_error"], "icrs", 1)
    close(draws.gca.z.to_value(u.kpc)[:, 0], model["z"], 1e-8)
