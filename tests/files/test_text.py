"""Separated text, however it was saved."""

import csv
import gzip
import io

import pytest
from astropy.table import Table
from helpers import CLEAN, close

from galframes import read_table
from galframes.files import arrow
from galframes.files.formats.text import text_reader

GCA_X = 9102.76916  # the known answer for the first star


SAVED_OTHERWISE = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "title": "My stars, 2026\n\n" + CLEAN,
    "padded title": "My stars,,,,,,,\n,,,,,,,\n" + CLEAN,
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "blank rows": CLEAN.replace("\n", "\n\n , ,,,,,,\n"),
    "comments": "# made by hand\n" + CLEAN + "# the end\n",
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("way", SAVED_OTHERWISE)
def test_text_saved_another_way(run, way):
    assert run("convert in.csv --to gca", SAVED_OTHERWISE[way]) == run("convert in.csv --to gca")


def test_awkward_text_comes_out_as_it_went_in(run):
    cells = ["a,b", 'say "hi"', "two\nlines", " padded ", "NaN", "1.10", "-"]
    content = io.StringIO()
    csv.writer(content).writerows([["the, name", "ra", "dec"], *([cell, 1, 2] for cell in cells)])
    _, rows, _ = run("convert in.csv --to hgp", content.getvalue())
    assert [row["the, name"] for row in rows] == cells


@pytest.mark.parametrize(
    "first", ["M31 00h42m44s +41d16m09s", "M31,00h42m44s,41.3", "A,,", "B - -"]
)
def test_a_file_with_no_header_keeps_its_first_row(run, first):
    content = (
        first + "\n" + ("," if "," in first else " ").join(["M33", "01h33m50s", "30.7"]) + "\n"
    )
    _, rows, _ = run("convert in.csv --to hgp --names n,ra,dec", content)
    assert [row["n"] for row in rows] == [first.replace(",", " ").split()[0], "M33"]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("# ra dec distance\n# [deg] [deg] [kpc]\n60 20 1\n60 20 1\n", ""),
        ("ra dec distance (kpc)\n60 20 1\n60 20 1\n", ""),
        ("ra,dec,distance\n,,kpc\n60,20,1\n", ""),
        ("Stars,seen,today\nalpha,delta,plx\n60,20,1\n", "--column ra=alpha dec=delta"),
        ("one two three\n60 20 1\n", "--names ra,dec,plx"),
        ("ra dec plx\n[deg]\n(1) (2) (3)\n60 20 1\n", "--names ra,dec,plx --skip 3"),
    ],
)
def test_other_headers(run, content, options):
    _, rows, _ = run(f"convert in.csv --to gca {options}", content)
    close(float(rows[0]["gca_x"]), GCA_X, 1e-5)


def test_viziers_text(run):
    content = (
        "#Title\n\nRAJ2000\tDEJ2000\tplx\tRef\n"
        '"h:m:s"\t"d:m:s"\tarcsec\t \n--------\t-------\t-----\t---\n'
        "04 00 00\t+20 00 00\t0.001\t46,47 \n"
    )
    _, (row,), report = run("convert in.csv --to gca", content)
    close(float(row["gca_x"]), GCA_X, 1e-5)
    assert row["Ref"] == "46,47"
    assert "sexagesimal hourangle" in report


@pytest.mark.parametrize(("header", "option"), [("", "--names m,x,y,z"), ("# m x y z\n", "")])
def test_plain_columns(run, header, option):
    content = header + " 1  9.10276916\t-1.2563705D-01 -0.39736744\n2 8 1 0\n"
    _, rows, _ = run(f"convert in.csv --from gca --to heq --length-unit kpc {option}", content)
    assert len(rows) == 2
    close([float(rows[0][f"heq_{key}"]) for key in ("ra", "dec", "distance")], [60, 20, 1], 1e-6)


def test_text_becomes_numbers_only_without_loss(run):
    content = "ra,dec,a,b,c,d,e\n1,2,999999,12345678901234567890123,1_0,1e5,2E1\n3,4,,1,2,1.5,3E7\n"
    run("convert in.csv --to hgp -o out.fits", content)
    table = Table.read("out.fits")
    assert [table[key].dtype.kind for key in "abcd"] == ["i", "S", "S", "f"]
    assert table["a"].tolist() == [999999, None]


def test_an_integer_that_a_float_would_round_stays_text(run):
    run("convert in.csv --to hgp -o out.fits", "ra,dec,n\n1,2,0.5\n3,4,9007199254740993\n")
    assert Table.read("out.fits")["n"].tolist() == ["0.5", "9007199254740993"]


@pytest.mark.parametrize("has_arrow", [False, True])
@pytest.mark.parametrize(
    ("cell", "kind"),
    [
        ("999999999999999", "f"),
        ("1000000000000000", "U"),
        ("-9007199254740993", "U"),
        ("+9007199254740993", "U"),
        ("9007199254740993.0", "f"),
        ("1e16", "f"),
    ],
)
def test_an_integer_of_sixteen_digits_among_floats(tmp_path, monkeypatch, has_arrow, cell, kind):
    monkeypatch.setattr(arrow, "is_installed", lambda: has_arrow and pytest.importorskip("pyarrow"))
    monkeypatch.setattr(text_reader, "WORTH_ARROW", 0)
    (tmp_path / "a.csv").write_text(f"ra,dec,n\n1,2,0.5\n3,4,{cell}\n")
    column = read_table(tmp_path / "a.csv")["n"]
    assert (column.dtype.kind, column[1]) == (kind, cell if kind == "U" else float(cell))


VIZIERS_COLUMNS = """#Table\tstars:
#Column\tRA\t(F5.1)\tRight ascension\t[ucd=pos.eq.ra;meta.main]
#Column\tDE\t(F5.1)\tDeclination\t[ucd=]
#Column\tn\t(I1)\t\t[ucd=meta.number]
#Column\ta line that describes nothing
"""


@pytest.mark.parametrize(
    ("header", "names", "order"),
    [("RA DE n", None, [0, 1, 2]), ("n RA DE", None, [2, 0, 1]), ("RA DE n", "a,b,c", [0, 1, 2])],
)
def test_viziers_column_lines_go_by_name_or_else_by_place(tmp_path, header, names, order):
    (tmp_path / "a.tsv").write_text(VIZIERS_COLUMNS + f"{header}\n1 2 3\n".replace(" ", "\t"))
    said = [
        ("Right ascension", {"ucd": "pos.eq.ra;meta.main"}),
        ("Declination", {}),
        (None, {"ucd": "meta.number"}),
    ]
    table = read_table(tmp_path / "a.tsv", names=names)
    assert [(c.description, c.meta) for c in table.itercols()] == [said[i] for i in order]


def test_viziers_column_lines_do_not_go_by_place_if_columns_were_removed(tmp_path):
    (tmp_path / "a.tsv").write_text(VIZIERS_COLUMNS + "alpha\tDE\n1\t2\n")
    table = read_table(tmp_path / "a.tsv")
    assert [column.description for column in table.itercols()] == [None, "Declination"]


@pytest.mark.parametrize(
    "content",
    [
        "# ra dec plx\n60,20,1\n",
        "#ra,dec,plx\n60 20 1\n60 20 1\n",
        "ra dec plx\n60\t20\t1\n60\t20\t1\n60\t20\t1\n",
        "# ra;dec;plx\n# deg;deg;mas\n60|20|1\n",
    ],
)
def test_a_header_with_a_separator_of_its_own(run, content):
    close(float(run("convert in.csv --to gca", content)[1][0]["gca_x"]), GCA_X, 1e-5)


def test_a_commented_header_of_names_that_are_not_known(run):
    content = "# the best stars\n# alpha delta varpi\n# deg deg mas\n60 20 1\n"
    report = run("convert in.csv --to gca", content)[2]
    assert ("no header" in report, "parallax=varpi" in report) == (False, True)
    rows = run("convert in.csv --to gca --column ra=alpha dec=delta parallax=varpi", content)[1]
    close(float(rows[0]["gca_x"]), GCA_X, 1e-5)
