"""The new columns say what they are, and that changes nothing when they are read again."""

import json

import astropy.units as u
import numpy as np
import pytest
from astropy.io.votable.ucd import check_ucd
from astropy.table import Column, QTable, Table
from astropy.uncertainty import Distribution
from helpers import FRAMES, STAR, close, name, numbers

from galframes import convert_table, read_table

GAIA = ["ra", "dec", "parallax", "pmra", "pmdec", "radial_velocity"]


def gaia():
    table = Table(STAR[None], names=GAIA)
    for key in GAIA[2:]:
        table[f"{key}_error"] = 0.01
    return table


@pytest.mark.parametrize("frame", FRAMES, ids=name)
def test_each_has_its_own_description_and_a_valid_ucd(frame):
    result = convert_table(gaia(), frame, errors=True, samples=2)
    new = list(result.itercols())[len(gaia().columns) :]
    assert len({column.description for column in new}) == len(new) == 45
    assert all(check_ucd(c.meta["ucd"], check_controlled_vocabulary=True) for c in new)


@pytest.mark.parametrize(
    ("options", "key", "words", "ucd"),
    [
        ({"target": "gca"}, "gca_y", "Position y in GCA", "pos.cartesian.y"),
        ({"target": "gca"}, "gca_v_z", "Velocity v_z in GCA", "phys.veloc;pos.cartesian.z"),
        ({"target": "gcy"}, "gcy_v_R", "Velocity v_R in GCY", "phys.veloc"),
        ({"target": "heq"}, "heq_dec", "Declination in HEQ", "pos.eq.dec"),
        ({"target": "heq"}, "heq_distance", "Distance in HEQ", "pos.distance"),
        ({"target": "hgp"}, "hgp_pm_b", "Proper motion in b in HGP", "pos.pm;pos.galactic.lat"),
        ({"target": "hgp"}, "hgp_radial_velocity", "in HGP", "phys.veloc;pos.heliocentric"),
        ({"target": "lsrk"}, "lsrk_radial_velocity", "in LSRK", "phys.veloc"),
        ({"target": "hgp", "rest": "gsr"}, "hgp_gsr_radial_velocity", "Sun's motion", "phys.veloc"),
        (
            {"target": "hgp", "errors": True},
            "hgp_b_error",
            "Error of",
            "stat.error;pos.galactic.lat",
        ),
        ({"target": "hca", "errors": True}, "hca_x_v_y_corr", "velocity v_y", "stat.correlation"),
        ({"target": "hca", "samples": 2}, "hca_x_p84", "84th", "stat.value;pos.cartesian.x"),
    ],
)
def test_what_they_say(options, key, words, ucd):
    column = convert_table(gaia(), **options)[key]
    assert (words in column.description, column.meta["ucd"]) == (True, ucd)


def test_the_first_description_is_still_the_record(run):
    result = convert_table(gaia(), "gca")
    content = json.loads(result["gca_x"].description)
    assert content["frames"] == json.loads(result.meta["GALFRAME"])["frames"]
    assert content["description"].startswith("Position x in GCA")
    assert run("convert in.csv --to gca -o out.fits")[0] == 0
    assert read_table("out.fits")["gca_x"].description.count("Position x in GCA") == 1


@pytest.mark.parametrize("target", ["fk4noeterms", "icrs", "galactic"])
def test_their_ucds_make_no_column_used(target):
    result = convert_table(gaia(), target, errors=True)
    first = result.colnames[len(gaia().columns)]
    result.meta.clear()
    result.remove_columns([*GAIA[2:], *(f"{key}_error" for key in GAIA[2:]), first])
    assert convert_table(result, "hgp").colnames[-2:] == ["hgp_l", "hgp_b"]
    result["plx"] = 1.0
    result["rv"], result["e_plx"] = 1.0, 0.1
    del result[f"{target}_radial_velocity"]
    with pytest.warns(match="found no error for column 'rv'"):
        convert_table(result, "hgp", errors=True)


@pytest.mark.parametrize(
    "column",
    [
        Distribution(np.ones((1, 5)) * u.mas),
        Distribution(np.ones((1, 5))),
        np.ones(1, [("value", float), ("error", float)]),
    ],
    ids=["quantity", "array", "structured"],
)
def test_several_numbers_in_a_cell_are_refused_only_if_used(column):
    table = QTable({"ra": [60.0], "dec": [20.0], "other": column})
    assert convert_table(table, "hgp").colnames[-1] == "hgp_b"
    table.rename_column("other", "parallax")
    with pytest.raises(ValueError, match="'parallax' must hold one real number in each row"):
        convert_table(table, "hgp")


@pytest.mark.parametrize("kind", [Table, QTable])
@pytest.mark.parametrize("unit", [u.dex(u.kpc), u.mag(u.kpc)], ids=str)
def test_a_logarithmic_unit_is_not_misread(kind, unit):
    table = kind({"ra": [60.0], "dec": [20.0], "distance": ([2.0] * u.kpc).to(unit)})
    close(numbers(Table(convert_table(table, "heq")), "heq_", ["distance"]), 2000, 1e-9)


def test_magnitudes_are_neither_a_length_nor_its_error():
    table = Table({"ra": [60.0], "dec": [20.0], "dist": Column([10.0], unit="mag")})
    with pytest.raises(ValueError, match="'dist' is in mag"):
        convert_table(table, "heq")
    table["dist"].unit, table["e_dist"] = u.mag(u.pc), 0.1
    with pytest.raises(ValueError, match=r"'e_dist' is in mag\(pc\)"):
        convert_table(table, "heq", errors=True)
