"""Missing values, placeholders and bad cells."""

import numpy as np
import pytest
from astropy.table import Column, Table
from helpers import THREE, close, numbers, warns

from galframes import convert_table
from galframes.tables.cells.counts import Counts
from galframes.tables.header.table_header import Header
from galframes.tables.plan import Plan

pytestmark = pytest.mark.usefixtures("inputs")

RA_DEC = {"ra": [10.0, 150.0, 280.0], "dec": [-70.0, 20.0, -30.0]}
NAN = np.nan


def test_sentinels(run):
    _, rows, said = run("convert sentinel_9999.csv --to hca")
    expected = THREE.copy()
    expected[1, 3:] = np.nan
    close(numbers(rows), expected, 1e-3)
    assert (
        "warning: column 'PMRA' holds -9999.99 in 1 of 3 rows, which are taken as missing" in said
    )
    _, rows, said = run("convert sentinel_9999.csv --to hca --missing=-9999.99")
    close(numbers(rows), expected, 1e-3)
    assert "warning" not in said
    _, rows, said = run("convert sentinel_9999.csv --to heq --missing nan")
    close(float(rows[1]["heq_pm_dec"]), -9999.99, 1e-6)
    assert "warning" not in said


@pytest.mark.parametrize("kind", [np.float32, float, str])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("rv", value) for value in (-999, -9999, -9999.99, -99999.9, 99999, 1e20, -32768)],
        *[("plx", 9999), ("ra", 999.99), ("dec", -99), ("dist", -99.9), ("e_rv", -99)],
    ],
)
def test_a_placeholder_is_a_gap(name, value, kind):
    table = Table(RA_DEC | {"dist" if name == "dist" else "plx": [1.0] * 3})
    table["rv"], table["e_rv"] = [1.0] * 3, [1.0] * 3
    table["e_dist" if name == "dist" else "e_plx"] = 0.1
    table[name] = np.array([table[name][0], value, table[name][2]]).astype(kind)
    with warns(f"'{name}' holds .* in 1 of 3 rows, which are taken as missing values"):
        result = convert_table(table, "heq", length_unit="pc", errors=True)
    key = {"rv": "radial_velocity", "e_rv": "radial_velocity_error", "plx": "distance"}
    key = key.get(name, name.replace("dist", "distance"))
    assert result[f"heq_{key}"].mask.tolist() == [False, True, False]


@pytest.mark.parametrize("value", [999, 99.99, -99.9])
def test_a_repeated_value_that_could_be_either(value):
    table = Table(RA_DEC | {"rv": [value, 5, value]})
    with warns(f"holds {value} in 2 of 3 rows, which are used as they are"):
        close(convert_table(table, "heq")["heq_radial_velocity"], table["rv"])
    assert convert_table(table, "heq", missing=[value])["heq_radial_velocity"].count() == 1
    close(convert_table(table[:2], "heq")["heq_radial_velocity"], [value, 5])


def test_a_value_as_common_as_its_neighbours_is_no_placeholder():
    rv = np.repeat(np.arange(90.0, 110, 0.1).round(1), 3)
    close(
        convert_table(Table({"ra": rv, "dec": rv / 2, "rv": rv}), "heq")["heq_radial_velocity"], rv
    )


def test_missing_takes_words_and_nothing_stranger():
    table = Table(RA_DEC | {"rv": ["1", "INDEF", "3"]})
    assert convert_table(table, "heq", missing="indef")["heq_radial_velocity"].count() == 2
    with pytest.raises(TypeError, match="missing must be"):
        convert_table(table, "heq", missing={"rv": 5})


def test_declared_nulls(run):
    table = Table(RA_DEC | {"rv": Column([1.0, 777, 3], description="?=777 Radial velocity")})
    assert convert_table(table, "heq")["heq_radial_velocity"].tolist() == [1, None, 3]
    fields = "".join(f'<FIELD name="{name}" datatype="double"/>' for name in ["ra", "dec"])
    votable = f"""<?xml version="1.0"?><VOTABLE version="1.4"><RESOURCE><TABLE>{fields}
    <FIELD name="rv" datatype="float"><VALUES null="777"/></FIELD><DATA><TABLEDATA>
    <TR><TD>1</TD><TD>2</TD><TD>777</TD></TR><TR><TD>1</TD><TD>2</TD><TD>3</TD></TR>
    </TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>"""
    rows = run("convert in.csv --to heq", votable)[1]
    close(numbers(rows, "heq_", ["radial_velocity"])[:, 0], [np.nan, 3])


def test_minus_999_may_be_a_length():
    table = Table({"x": [-999.0], "y": [0.0], "z": [0.0]})
    close(convert_table(table, "gcl", source="gca", length_unit="pc")["gcl_x"], -999)


@pytest.mark.parametrize("cell", ["20 00 61", "20 61 00", "20:00:60.5"])
def test_sexagesimal_parts_over_60(cell):
    with pytest.raises(ValueError, match=f"row 2: '{cell}' is out of range"):
        convert_table(Table({"ra": [1, 2], "dec": ["20 59 60", cell]}), "hgp")


@pytest.mark.parametrize("size", [1, 7, 100])
def test_gaps_and_their_counts_do_not_depend_on_the_batches(size):
    rv = np.r_[-1020.0:-980, 999, 5, 999, 90:110]
    table = Table({"ra": rv % 360, "dec": rv * 0, "rv": rv})
    plan, counts = Plan(Header.of(table), "heq"), Counts()
    parts = [plan.run(table[i : i + size], counts) for i in range(0, len(rv), size)]
    result = np.concatenate([part["heq_radial_velocity"] for part in parts])
    close(result, np.where(rv == -999, NAN, rv))
    said = [warning.partition(", which")[0] for warning in plan.warnings(counts)]
    assert said == [f"column 'rv' holds {n} of 63 rows" for n in ("-999 in 1", "999 in 2")]


def test_a_particle_may_be_at_minus_9999():
    table = Table({"x": [-9999.0, -9999], "y": [5.0, -9999], "z": [0.0, -9999]})
    with warns("holds -9999"):
        result = convert_table(table, "gcl", source="gca", length_unit="pc")
    assert result["gcl_x"].tolist() == [pytest.approx(-9999), None]


def test_a_colatitude_beyond_the_pole():
    table = Table({"r": [1.0], "theta": [181.0], "phi": [0.0]})
    with pytest.raises(ValueError, match=r"'theta', row 1: colatitude 181"):
        convert_table(table, "gca", source="gcs", length_unit="kpc")
