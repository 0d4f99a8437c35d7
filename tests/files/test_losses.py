"""Nothing is lost in silence: it is kept, or warned of, or the conversion is refused."""

import base64
import json
import os
import re
import struct
import subprocess
import sys
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.io import votable
from astropy.table import MaskedColumn, Table
from helpers import DATA, close, numbers

from galframes import read_table
from galframes.files import arrow
from galframes.files.formats import parquet
from galframes.files.formats.text import text_reader

pa, pq = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
h5py = pytest.importorskip("h5py")

SKY = {"ra": [10.0, 150.0], "dec": [-70.0, 20.0]}
FIELDS = '<FIELD name="ra" datatype="double"/><FIELD name="dec" datatype="double"/>'
ECSV = """# %ECSV 1.0
# ---
# datatype:
# - {name: name, datatype: string}
# - {name: ra, datatype: float64}
# - {name: dec, datatype: float64}
name ra dec
a 1.0 0.3
"""


def document(fields="", cells="", data=None, before="", after=""):
    data = data or f"<TABLEDATA><TR><TD>1</TD><TD>2</TD>{cells}</TR></TABLEDATA>"
    table = f"<TABLE>{FIELDS}{fields}<DATA>{data}</DATA></TABLE>"
    return f'<VOTABLE version="1.4"><RESOURCE>{before}{table}{after}</RESOURCE></VOTABLE>'


def binary(content, kind="BINARY2"):
    return (
        f'<{kind}><STREAM encoding="base64">{base64.b64encode(content).decode()}</STREAM></{kind}>'
    )


def warnings_in(report):
    return re.findall("warning: (.*)", report)


@pytest.mark.parametrize(
    ("name", "content", "flags", "lost"),
    [
        ("a.csv", "# by me\nra,dec\n1,2\n", "", "line 1"),
        ("a.csv", "ra,dec\ndeg,deg\n1,2\n", "", "line 2"),
        ("a.csv", "ra,dec\n1,2\n# the end\n", "", "line 3"),
        ("a.csv", "title\nra,dec\n1,2\n", "--skip 1", "line 1"),
        ("a.csv", "a,b\n1,2\n", "--names ra,dec", "line 1"),
        ("a.csv", ECSV, "", "what ecsv holds"),
        ("a.ecsv", ECSV + "# a note\n", "", "line 9"),
        ("a.vot", document(before="<!-- a note -->"), "", "its comments"),
        ("a.vot", document(before="<NOTE/>"), "", "what astropy passes over"),
        ("a.vot", document('<FIELD name="n" datatype="short"/>', "<TD>70000</TD>"), "", "data"),
    ],
    ids=range(10),
)
def test_writing_over_an_input_that_holds_more_is_refused(run, name, content, flags, lost):
    Path(name).write_text(content)
    status, _, report = run(f"convert {name} --to hgp -o ./{name} --overwrite {flags}")
    assert (status, f"would lose {lost}" in report, Path(name).read_text()) == (1, True, content)
    assert run(f"convert {name} --to hgp -o new.{name} {flags}")[0] == 0


@pytest.mark.parametrize("kind", ["csv", "ecsv", "fits", "vot", "h5", "parquet"])
def test_writing_over_a_bare_table_is_not(run, kind):
    run(f"convert in.csv --to hgp -o a.{kind}")
    assert run(f"convert a.{kind} --from icrs --to hca -o a.{kind} --overwrite")[0] == 0
    assert read_table(f"a.{kind}").colnames[-1] == "hca_v_z"


@pytest.mark.parametrize("place", ["<RESOURCE>", "<TABLE>"])
def test_a_votable_keeps_its_nested_resources_and_its_time_system(run, place):
    system = '<TIMESYS ID="t" timeorigin="2455197.5" timescale="TCB" refposition="BARYCENTER"/>'
    service = '<RESOURCE name="inner" type="meta"><PARAM name="p" datatype="int" value="7"/>'
    field = '<FIELD name="when" datatype="double" ref="t"/>'
    content = document(field, "<TD>3</TD>", after=service + "</RESOURCE>")
    Path("a.vot").write_text(content.replace(place, system + place))
    assert run("convert a.vot --to hgp -o a.vot --overwrite")[0] == 0
    result = votable.parse("a.vot")
    (system,), (inner,) = result.iter_timesys(), result.resources[0].resources
    assert (system.timescale, result.get_first_table().fields[2].ref) == ("TCB", system.ID)
    assert (inner.name, inner.params[0].value) == ("inner", 7)


@pytest.mark.parametrize("link", ["soft", "external", "hard", "group"])
def test_hdf5s_links_forbid_writing_over(run, link):
    Table(SKY).write("a.h5", path="stars")
    with h5py.File("a.h5", "a") as root:
        links = {"soft": h5py.SoftLink("/stars"), "external": h5py.ExternalLink("b.h5", "/")}
        root["x"] = (links | {"hard": root["stars"], "group": root.create_group(None)})[link]
    assert "would lose the entry 'x'" in run("convert a.h5 --to hgp -o a.h5 --overwrite")[2]


def test_hdf5s_attributes_forbid_writing_over(run):
    Table(SKY).write("a.h5", path="stars")
    with h5py.File("a.h5", "a") as root:
        root.attrs["survey"] = "mine"
    assert "the attributes of '/'" in run("convert a.h5 --to hgp -o a.h5 --overwrite")[2]


def save_parts(*names, **more):
    for number, name in enumerate(names):
        (path := Path("stars", name)).parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(pa.table({"ra": [float(number)], "dec": [0.0]} | more), path)


def test_the_order_of_a_folders_parts(run):
    names = ["a/2.parquet", "a/10.parquet", "a/11", "b1/0.parq", "b02/0.parq", "b10/0.parq"]
    save_parts(*names, "_hidden/0.parquet", ".0.parquet")
    _, rows, report = run("convert stars --to hgp")
    assert ([float(row["ra"]) for row in rows], warnings_in(report)) == ([0, 1, 2, 3, 4, 5], [])


@pytest.mark.parametrize("output", ["0.parquet", "new.parquet", "a/new.parq", "notes.csv"])
def test_writing_into_a_folder_is_refused(run, output):
    save_parts("0.parquet", "a/1.parquet")
    Path("stars/notes.csv").touch()
    before = sorted(Path("stars").rglob("*"))
    assert "lose or double rows" in run(f"convert stars --to hgp -o stars/{output} --overwrite")[2]
    assert sorted(Path("stars").rglob("*")) == before


def test_a_damaged_part_of_any_name(run):
    save_parts("part-0", "part-1")
    content = Path("stars/part-1").read_bytes()
    Path("stars/part-1").write_bytes(content[:-9])
    assert "part-1 is damaged" in run("convert stars --to hgp")[2]
    Path("stars/part-1").write_bytes(content[9:])
    (warning,) = warnings_in(run("convert stars --to hgp")[2])
    assert re.fullmatch(r"skipped 1 of the files in stars, .*part-1", warning)


@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        (["007", "8"], ["007", "8"]),
        (["7", "8"], [7, 8]),
        (["7", "__HIVE_DEFAULT_PARTITION__"], [7, None]),
        (["a%2Fb", "c"], ["a/b", "c"]),
    ],
)
def test_the_names_of_folders_keep_their_values(run, keys, cells):
    save_parts(*(f"field={key}/0.parquet" for key in keys))
    run("convert stars --to hgp -o b.parquet")
    assert pq.read_table("b.parquet")["field"].to_pylist() == cells


def test_parts_with_other_columns_and_types(run):
    save_parts("0.parquet", n=pa.array([1], "int8"))
    save_parts("1.parquet", s=["a"], n=[2**40])
    run("convert stars --to hgp -o b.parquet")
    assert pq.read_table("b.parquet", columns=["n", "s"]).to_pydict() == {
        "n": [1, 2**40],
        "s": [None, "a"],
    }


def test_parts_in_other_units_are_refused(run):
    os.mkdir("stars")
    for unit in ["deg", "rad"]:
        Table(SKY, units={"ra": unit}).write(f"stars/{unit}.parquet")
    assert "different frames or units" in run("convert stars --to hgp")[2]


@pytest.mark.parametrize("out", ["csv", "parquet", "fits"])
def test_a_column_named_like_part_of_a_masked_one(run, out):
    Table(SKY | {"m": MaskedColumn([1, 2], mask=[0, 1]), "m.err": [3, 4]}).write("a.parquet")
    run(f"convert a.parquet --to hgp -o b.{out}")
    table = read_table(f"b.{out}")
    assert table.colnames[2:-2] == ["m", "m.err"]
    assert (table["m"].tolist(), table["m.err"].tolist()) == ([1, None], [3, 4])


def test_a_named_range_from_pandas(run, monkeypatch):
    pandas = pytest.importorskip("pandas")
    monkeypatch.setattr(parquet, "_CELLS_AT_ONCE", 1)
    pandas.DataFrame(SKY, pandas.RangeIndex(5, 9, 2, name="id")).to_parquet("a.parquet")
    assert [row["id"] for row in run("convert a.parquet --to hgp")[1]] == ["5", "7"]
    run("convert a.parquet --to hgp -o b.parquet")
    assert pandas.read_parquet("b.parquet").reset_index()["id"].tolist() == [5, 7]
    pq.write_table(pq.read_table("a.parquet")[1:], "a.parquet")  # whose labels are not these
    assert "id" not in run("convert a.parquet --to hgp")[1][0]


@pytest.mark.parametrize("names", [("ra", "dec"), ("RA", "Dec")])
def test_the_ivoas_units_in_parquet(run, names):
    fields = "".join(f'<FIELD name="{name}" datatype="double" unit="rad"/>' for name in names)
    content = f'<VOTABLE version="1.4"><RESOURCE><TABLE>{fields}</TABLE></RESOURCE></VOTABLE>'
    key = b"IVOA.VOTable-Parquet.content"
    pq.write_table(pa.table({"ra": [1.0], "dec": [0.5]}, metadata={key: content}), "a.parquet")
    assert run("convert a.parquet --to icrs -o b.parquet")[0] == 0
    assert read_table("b.parquet").colnames == ["ra", "dec", "icrs_ra", "icrs_dec"]
    close(numbers(read_table("b.parquet"), "icrs_", ["ra", "dec"]), np.degrees([[1, 0.5]]))
    assert pq.read_metadata("b.parquet").metadata[key].count(b"<FIELD ") == 4
    assert "would lose" in run("convert a.parquet --to icrs -o a.parquet --overwrite")[2]


CELLS_WITH_PARTS = {
    "arrays": [[1, 2], [3, 4]],
    "gaps": [[1, None], [3, 4]],
    "float_gaps": [[1.5, None], [3.0, 4.0]],
    "matrices": [[[1, 2, 3], [4, 5, 6]], [[7, 8, 9], [0, 1, 2]]],
    "words": [["a", "b c"], ["", "d\xe9fgh"]],
    "flags": [[True, False], [False, True]],
    "lists": [[1.5], [2.0, 3.0]],
    "empty": [[], [2]],
    "absent": [None, [2]],
    "list_gaps": [[1, None], [2]],
    "list_words": [["ab"], ["c", "def"]],
    "list_lists": [[[1], [2, 3]], [[4]]],
    "records": [{"a": 1, "b": "x"}, {"a": None, "b": "y"}],
}
#: Those that each format holds as they are.
HELD = {
    "csv": "",
    "ecsv": "arrays gaps float_gaps matrices words flags lists empty",
    "fits": "arrays gaps float_gaps matrices flags lists empty",
    "vot": "arrays float_gaps matrices flags lists empty",
    "h5": "arrays gaps float_gaps matrices words flags lists empty",
    "parquet": " ".join(CELLS_WITH_PARTS),
}


def as_lists(cell):
    if cell is np.ma.masked:
        return None
    if isinstance(cell, np.ndarray | list):
        return [
            as_lists(part) for part in (cell.tolist() if isinstance(cell, np.ndarray) else cell)
        ]
    cell = cell.decode() if isinstance(cell, bytes) else cell
    return None if cell == "" or cell != cell else cell


@pytest.mark.parametrize("out", HELD)
def test_cells_with_parts_are_kept_or_become_json_with_a_warning(run, monkeypatch, out):
    monkeypatch.setattr(parquet, "_CELLS_AT_ONCE", 1)
    pq.write_table(pa.table(SKY | CELLS_WITH_PARTS), "a.parquet")
    status, _, report = run(f"convert a.parquet --to hgp -o b.{out}")
    warned = sorted(re.findall(r"warning: column '(\w+)'", report))
    assert (status, warned) == (0, sorted(CELLS_WITH_PARTS.keys() - HELD[out].split())), report
    table = pq.read_table("b.parquet").to_pydict() if out == "parquet" else read_table(f"b.{out}")
    for name, cells in CELLS_WITH_PARTS.items():
        back = list(map(as_lists, table[name]))
        if name in warned and (out, name) != ("fits", "words"):  # those are only escaped
            back = [json.loads(cell or "null") for cell in back]
        assert as_lists(back) == as_lists(cells), name


@pytest.mark.filterwarnings("ignore:unexpected datatype 'datetime64")
@pytest.mark.parametrize("out", list(HELD)[1:])
def test_rare_types_are_kept_or_warned_of(run, out):
    kinds = {"c": "c16", "g": np.longdouble, "m": "m8[s]", "M": "M8[s]", "h": "f2", "r": "i2,i2"}
    table = Table(SKY | {name: np.array([1, 2]).astype(kind) for name, kind in kinds.items()})
    np.save("a.npy", table.as_array())
    status, _, report = run(f"convert a.npy --to hgp -o b.{out}")
    assert status == 0, report
    back = read_table(f"b.{out}")
    for name in kinds:
        if f"column {name!r}" not in report:
            assert (np.array(back[name]).astype(kinds[name]) == table[name]).all(), name
    assert "column 'h'" not in report


@pytest.mark.parametrize("size", ["3", "3*"])
def test_a_votables_cell_is_not_cut_to_its_arraysize(run, size):
    field = f'<FIELD name="s" datatype="char" arraysize="{size}"/>'
    forms = [document(field, "<TD>abcdef</TD>")]
    if "*" in size:
        forms.append(document(field, data=binary(struct.pack(">xddi6s", 1, 2, 6, b"abcdef"))))
    for content in forms:
        assert run("convert in.csv --to hgp", content)[1][0]["s"] == "abcdef"
        run("convert in.csv --to hgp -o b.vot --overwrite", content)
        assert read_table("b.vot")["s"][0] == "abcdef"


def test_astropys_warning_of_damage_is_passed_on(run):
    report = run("convert in.csv --to hgp", document().replace("<TD>2<", "<TD>x2<"))[2]
    assert "x2" in report
    content = document('<FIELD name="n" datatype="short"/>', "<TD>70000</TD>")
    assert "is damaged" in warnings_in(run("convert in.csv --to hgp", content)[2])[0]


@pytest.mark.parametrize(("kind", "row"), [("BINARY2", ">xdd"), ("BINARY", ">dd")])
def test_a_binary_stream_that_ends_early(run, kind, row):
    rows = struct.pack(row, 1, 2) * 3
    assert len(run("convert in.csv --to hgp", document(data=binary(rows, kind)))[1]) == 3
    assert (
        "ends early, in row 3"
        in run("convert in.csv --to hgp", document(data=binary(rows[:-8], kind)))[2]
    )
    content = document(data=binary(rows, kind)).replace("<TABLE>", '<TABLE nrows="5">')
    assert "declares 5 rows, but holds 3" in run("convert in.csv --to hgp", content)[2]


@pytest.mark.parametrize("content", ["ra,dec,a\x01b\n1,2,c\n", "ra,dec,a\n1,2,c\x02\n"])
def test_a_control_character_leaves_a_votable_well_formed(run, content):
    assert len(warnings_in(run("convert in.csv --to hgp -o b.vot", content)[2])) == 1
    assert len(votable.parse_single_table("b.vot").array) == 1


@pytest.mark.parametrize("row", ["#b 2.0 0.4", "# b 2.0 0.4"])
@pytest.mark.parametrize("top", [ECSV, "name ra dec\na 1.0 0.3\n"], ids=["ecsv", "text"])
def test_a_row_that_is_commented_out_is_skipped_and_counted(run, top, row):
    _, rows, report = run("convert in.csv --to hgp", f'{top}{row}\n"#c" 3 4\n# not a star\n')
    assert [row["name"] for row in rows] == ["a", "#c"]
    assert ["skipped as comments: 1," in warning for warning in warnings_in(report)] == [True]


@pytest.mark.parametrize("gap", ["-", "--", "---"])
@pytest.mark.parametrize("separator", [",", " "])
def test_a_row_of_gaps_is_a_row(run, gap, separator):
    content = f"ra,dec\n1,2\n{gap},{gap}\n3,4\n".replace(",", separator)
    assert [row["ra"] for row in run("convert in.csv --to hgp", content)[1]] == ["1", gap, "3"]


def test_untyped_ipac_keeps_its_names_and_says_what_is_cut(run):
    content = "|  id | ra | dec |\n  007   10   -70\n"
    assert run("convert in.csv --to hgp", content)[1][0]["id"] == "007"
    assert (
        "are cut, in 1 of its rows"
        in run("convert in.csv --to hgp", content + "  abcdefg1    20\n")[2]
    )


ODD = [
    '""abc',
    '"a"b',
    'a"b',
    '"a""b"',
    ' "a"',
    '"a" ',
    '"',
    "\ufeffa",
    "a\rb",
    "1,2,3\r---,===,---\r4",
    "#",
    "\x0c",
    "\u2028",
]
ODD += [
    "+1",
    "0x1f",
    "nan(1)",
    "1_0",
    "1e400",
    "\u0661",
    " 1",
    "1.",
    "-0",
    "inf",
    "NaN",
    "1d2",
    "1,5",
]


@pytest.mark.parametrize("cell", ODD, ids=ascii)
def test_pyarrow_changes_nothing_for_an_odd_cell(run, monkeypatch, cell):
    monkeypatch.setattr(text_reader, "WORTH_ARROW", 0)
    results = []
    for is_installed in [True, False]:
        monkeypatch.setattr(arrow, "is_installed", lambda answer=is_installed: answer)
        for content in [f"n,ra,dec\n{cell},1,2\n2,3,4\n", f"n,ra,dec\n1,1,2\n2,3,{cell}\n"]:
            results.append(run("convert in.csv --to hgp", content))
            try:
                results.append(repr(read_table("in.csv")))
            except ValueError as error:
                results.append(str(error))
    assert results[:4] == results[4:]


def test_decimal_commas_go_by_all_rows_whatever_the_batches(run, monkeypatch):
    monkeypatch.setattr(text_reader, "BATCH", 20)
    top = "ra\tdec\n" + "1,234\t2\n" * 9
    assert run("convert in.csv --to hgp", top + "1,5\t2\n")[1][0]["ra"] == "1.234"
    assert run("convert in.csv --to hgp", "ra\tdec\n1,5\t2\n" + "1\t2\n" * 9 + "1\t2.5\n")[0] == 1


@pytest.mark.parametrize("name", ["ipac.tbl", "journal_mrt.txt", "gaia_bulk.csv", "atnf.csv"])
def test_blank_lines_at_the_top(run, name):
    content = "\r\n" * 500 + (DATA / "inputs" / name).read_text()
    assert len(run("convert in.csv --to hgp", content)[1]) == 3


def test_messages_in_python_name_no_flags(run):
    for content in [b"1 2\n", b"ra,ra\n1,2\n", b"ra,dec\n1,\xe9\n", b"ra,dec\n1,2\n1\n"]:
        assert re.search(" --(names|encoding)", run("convert in.csv --to hgp", content)[2])
        with pytest.raises(ValueError, match=r"^[^-]* (names|encoding)=[^-]*$|UTF-8[^-]*encoding="):
            read_table("in.csv")


def test_a_unit_that_only_we_can_spell(run):
    run("convert in.csv --to hgp -o b.vot", "ra,dec\nhourangle,degrees\n1,2\n")
    assert [column.unit for column in read_table("b.vot").itercols()][:2] == [u.hour, u.deg]


def test_rows_of_every_length_are_written_safely_as_a_votable(run):
    Path("a.csv").write_text("ra,dec,s\n" + "".join(f"1,2,{'x' * n}\n" for n in range(1, 600)))
    command = [sys.executable, "-m", "galframes", "convert", "a.csv", "--to", "hgp", "-o", "b.vot"]
    subprocess.run(command, env=os.environ | {"PYTHONMALLOC": "debug"}, check=True)
    assert list(map(len, read_table("b.vot")["s"])) == list(range(1, 600))
