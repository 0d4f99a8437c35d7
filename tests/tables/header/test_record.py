"""What a table's record keeps of a Sun and of other attributes, and what it hands on."""

import json

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK5, FK4NoETerms, Galactocentric
from astropy.table import Table, vstack
from astropy.time import Time
from helpers import COMPONENTS, OBJECT, XYZ, array, close, coord, numbers, stars, warns

from galframes import GCA, GCR, HEQ, OCA, OCG, convert, convert_table, solar_parameters

RADEC = list(COMPONENTS["icrs"])
STARS = stars(5)
TIMES = [0, 30, 60, 90, 120] * u.Myr
EQUINOXES = Time([1900, 1950, 1975, 2025, 2050], format="jyear")
PER_ROW = {
    "suns": GCA(solar=solar_parameters.sample("v4.0", size=5, rng=0)),
    "times": GCR(pattern_speed=39 * u.km / u.s / u.kpc, sim_time=TIMES),
    "objects": OCA(object_coord=coord(stars(5, seed=1))),
    "equinoxes": FK5(equinox=EQUINOXES),
}


def result_in(frame, data=STARS):
    """A table that has only the results, and the number of each row."""
    table = convert_table(Table(data, names=RADEC), frame, length_unit="kpc")
    table.remove_columns(RADEC)
    table["n"] = range(len(table))
    return table


def back(table, **options):
    return numbers(convert_table(table, "icrs", length_unit="kpc", **options), "icrs_", RADEC)


@pytest.mark.parametrize("rows", [[4, 2, 0, 1, 3], [3, 1], [2], [1, 1, 4, 0, 2, 3]], ids=str)
@pytest.mark.parametrize("kind", PER_ROW)
def test_a_value_for_each_row_follows_its_row(kind, rows):
    close(back(result_in(PER_ROW[kind])[rows]), STARS[rows], 1e-8)


def test_no_rows_are_left():
    assert len(convert_table(result_in(PER_ROW["suns"])[:0], "icrs")) == 0


def test_rows_follow_in_a_dataframe_and_through_a_second_result():
    pd = pytest.importorskip("pandas")
    frame = convert_table(pd.DataFrame(STARS, columns=RADEC), PER_ROW["suns"], length_unit="kpc")
    frame = convert_table(frame, "hca", length_unit="kpc").sort_values("ra")
    result = convert_table(frame, "gcl", length_unit="kpc")
    close(result[["gcl_x", "gcl_z"]], frame[["gca_x", "gca_z"]])


@pytest.mark.parametrize("name", ["in.ecsv", "in.fits", "in.vot"])
def test_rows_follow_in_a_file(run, name):
    result_in(PER_ROW["times"])[::-1].write(name, format="votable" if "vot" in name else None)
    _, rows, said = run(f"convert {name} --to icrs --length-unit kpc")
    close(numbers(rows, "icrs_", RADEC), STARS[::-1], 1e-8)
    assert "warning" not in said


def test_rows_with_gaps_or_one_position_are_told_apart():
    data = STARS[[0] * 5]
    data[3:, 2] = np.nan
    frame = GCA(galcen_v_sun=[[11] * 5, [220, 230, 240, 250, 260], [7] * 5] * u.km / u.s)
    close(back(result_in(frame, data)[::-1]), [[np.nan] * 6] * 2 + [STARS[0]] * 3, 1e-8)


def test_twins_with_unlike_attributes_are_noticed():
    data = np.zeros((2, 6))
    frame = GCR(pattern_speed=39 * u.km / u.s / u.kpc, sim_time=TIMES[:2])
    table = convert_table(Table(data, names=list(XYZ)), frame, source="gca", length_unit="kpc")
    with warns("sim_time for each row.*taken to be unchanged"):
        convert_table(table, "gcl")


def test_rows_that_were_edited():
    table, frame = result_in(PER_ROW["times"]), PER_ROW["times"]
    table["gcr_z"][0] += 1
    with warns("taken to be unchanged"):
        close(back(table)[1:], STARS[1:], 1e-8)
    for rows in ([0, 2, 1, 3, 4], [0, 1]):
        with pytest.raises(ValueError, match=r"sim_time for each row.*source="):
            back(table[rows])
    close(back(table[::-1], source=GCR(sim_time=TIMES[::-1]))[:4], STARS[:0:-1], 1e-8)
    with pytest.raises(ValueError, match="stacked"):
        back(vstack([table, result_in(frame[::-1])], metadata_conflicts="silent"))


def test_a_record_without_digests_keeps_its_order():
    table = result_in(PER_ROW["times"])
    content = json.loads(table.meta["GALFRAME"])
    assert (content["galframes"], len(content["frames"]["gcr"].pop("rows")["digests"])) == (1, 5)
    table.meta["GALFRAME"], table["gcr_x"].description = json.dumps(content), None
    close(back(table), STARS, 1e-8)


@pytest.mark.parametrize("between", [["icrs"], ["heq", "hca"]], ids=str)
def test_a_sun_that_was_left_behind_is_pointed_out(between):
    table = convert_table(
        Table(STARS, names=list(XYZ)), between[0], source=GCA(solar="DB1998"), length_unit="kpc"
    )
    table = convert_table(table, between[1]) if between[1:] else table
    sky = convert(STARS, GCA(solar="DB1998"), "icrs", length_unit="kpc")
    with warns("another Sun.*DB1998.*solar="):
        result = convert_table(table, "gca", length_unit="kpc")
    close(numbers(result, "gca_"), convert(sky, "icrs", "gca", length_unit="kpc"), 1e-8)
    result = convert_table(table, "gca", length_unit="kpc", solar="DB1998")
    close(numbers(result, "gca_"), STARS, 1e-8)
    convert_table(table, GCA(solar="v4.0"))
    convert_table(table, "hgp")


def test_the_default_sun_is_not_pointed_out():
    table = convert_table(Table(STARS, names=list(XYZ)), "icrs", source="gca", length_unit="kpc")
    close(numbers(convert_table(table, "gca", length_unit="kpc"), "gca_"), STARS, 1e-8)


@pytest.mark.parametrize("source", [None, "heq"])
def test_a_parallax_added_to_a_mock(source):
    table = result_in("heq")
    table["parallax"] = 2 / table["heq_distance"].value
    options = {"source": source, "length_unit": "kpc"}
    with warns("'parallax' came after the heq_. columns"):
        close(convert_table(table, "hgp", **options)["hgp_distance"], STARS[:, 2])
    kept = convert_table(table, "hgp", columns={"ra": "heq_ra"}, **options)
    close(kept["hgp_distance"], STARS[:, 2])
    noisy = convert_table(table, "hgp", columns={"parallax": "parallax"}, **options)
    close(noisy["hgp_distance"], STARS[:, 2] / 2)


@pytest.mark.parametrize("is_noted", [False, True])
def test_a_default_equinox_is_not_handed_on(is_noted):
    table = coord(STARS).heq.to_table() if is_noted else result_in("heq")
    result = convert_table(table, "fk4noeterms")
    close(
        result["fk4noeterms_ra"].value, coord(STARS[:, :3]).transform_to(FK4NoETerms()).ra.deg, 1e-8
    )


@pytest.mark.parametrize("equinox", ["J2000", "J2025"])
def test_a_stated_equinox_is(equinox):
    result = convert_table(result_in(HEQ(equinox=equinox)), "fk4noeterms")
    expected = coord(STARS[:, :3]).transform_to(FK4NoETerms(equinox=equinox))
    close(result["fk4noeterms_ra"], expected.ra.deg, 1e-8)


@pytest.mark.parametrize("kind", [OCA, OCG])
def test_the_sun_of_an_object_is_kept(kind):
    frame = GCA(solar="DB1998")
    table = result_in(kind(object_coord=coord(array(OBJECT)).transform_to(frame)))
    result = convert_table(table, "gca", length_unit="kpc")
    close(numbers(result, "gca_"), convert(STARS, "icrs", frame, length_unit="kpc"), 1e-8)


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("hca", {"solar": "v4.0"}, "solar= has no effect"),
        (Galactocentric(), {"solar": "DB1998"}, "solar= does not reach"),
        ("galacticlsr", {"solar_errors": "v4.0"}, "solar_errors= does not reach"),
        ("hca", {"solar_errors": "v4.0"}, "solar_errors= has no effect"),
    ],
)
def test_a_sun_that_can_have_no_effect(target, options, message):
    with warns(message):
        convert_table(Table(STARS, names=RADEC), target, length_unit="kpc", **options)


def test_solar_does_not_overrule_a_record():
    table = result_in(GCA(solar="DB1998"))
    with warns("already stated"):
        close(back(table, solar="v4.0"), STARS, 1e-8)
    close(back(table, solar="DB1998"), STARS, 1e-8)


def test_an_earlier_result_whose_rows_are_lost_hands_nothing_on():
    table = convert_table(result_in(PER_ROW["suns"]), "hca", length_unit="kpc")[:3]
    table["gca_x"] += 1
    with warns("gca_. columns were made with a value of galcen_distance"), warns("another Sun"):
        result = convert_table(table, "gcl", length_unit="kpc")
    close(numbers(result, "gcl_"), convert(STARS[:3], "icrs", "gcl", length_unit="kpc"), 1e-8)


def test_the_sign_of_a_zero_does_not_matter():
    table = Table({"x": [1.0, 2.0], "y": [0.0, 0.0], "z": [0.0, 0.0]})
    table = convert_table(table, GCR(sim_time=TIMES[:2]), source="gca", length_unit="kpc")[::-1]
    table["gcr_z"] *= -1
    close(convert_table(table, "gca", length_unit="kpc")["gca_x"], [2, 1])
