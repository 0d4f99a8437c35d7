"""The galframes command, and the files that it reads and writes."""

import csv
import gzip
import io
import os
import subprocess
import sys

import astropy.units as u
import numpy as np
import pytest
from astropy.config import set_temp_config
from astropy.table import Table
from helpers import CLEAN, close

from galframes import GCA, convert_table
from galframes.cli import main
from galframes.files import memory

GCA_X = 9102.76916  # the known answer for the first star


def test_csv_to_standard_output(run):
    status, rows, report = run("convert in.csv --to gca")
    assert status == 0
    close(float(rows[0]["gca_x"]), GCA_X, 1e-5)
    assert [list(row.values())[:8] for row in rows] == list(csv.reader(CLEAN.splitlines()[1:]))
    assert rows[1]["gca_v_x"] == ""
    for words in [
        "parallax [mas]",
        "McMillan2016",
        "0 without a distance, 1 without a full velocity",
    ]:
        assert words in report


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


def test_parquet_from_pandas_keeps_its_sun(run):
    pytest.importorskip("pyarrow")
    frame = pytest.importorskip("pandas").DataFrame({"ra": [60.0], "dec": [20.0], "plx": [1.0]})
    convert_table(frame, GCA(solar="pre-v4.0")).to_parquet("in.parquet")
    _, (row,), report = run("convert in.parquet --to heq")
    assert "from GCA (solar='pre-v4.0')" in report
    close(float(row["heq_ra"]), 60)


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


@pytest.mark.parametrize("zipped", ["", ".gz"])
@pytest.mark.parametrize("extension", ["csv", "tsv", "ecsv", "fits", "vot", "h5", "parquet"])
def test_every_format_there_and_back(run, extension, zipped):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(extension, "astropy"))
    out = f"out.{extension}{zipped}"
    status, _, report = run(f"convert in.csv --to gca --solar DB1998 -o {out}")
    assert (status, "warning" in report) == (0, False)
    stated = "--from gca --solar DB1998 --length-unit pc" if extension in ("csv", "tsv") else ""
    status, rows, report = run(f"convert {out} --to heq {stated}")
    assert "from GCA (solar='DB1998')" in report
    close([float(row["heq_ra"]) for row in rows], [60, 10.5])
    assert [row["source_id"] for row in rows] == ["4657685427466918784", ""]
    assert [row["name"] for row in rows] == ["007", "#\u03b8 Oct"]
    assert rows[1]["gca_v_x"] == rows[1]["radial_velocity"] == ""


def test_text_becomes_numbers_only_without_loss(run):
    content = "ra,dec,a,b,c,d,e\n1,2,999999,12345678901234567890123,1_0,1e5,2E1\n3,4,,1,2,1.5,3E7\n"
    run("convert in.csv --to hgp -o out.fits", content)
    table = Table.read("out.fits")
    assert [table[key].dtype.kind for key in "abcd"] == ["i", "S", "S", "f"]
    assert table["a"].tolist() == [999999, None]


def test_frame_attributes(run):
    _, rows, _ = run(
        "convert in.csv --to gcr --length-unit kpc "
        "--pattern-speed 39 --pattern-angle 27deg --sim-time 0.1Gyr"
    )
    close(float(rows[0]["gcr_v_x"]), 119.824237, 1e-6)
    _, rows, _ = run(
        "convert in.csv --to gca --galcen-distance 8122pc --z-sun 20.8pc --roll 0 "
        "--galcen-v-sun 12.9,245.6,7.78 --galcen-coord 266.4051,-28.936175deg"
    )
    close([float(rows[0][key]) for key in ("gca_x", "gca_v_x")], [9025.09265, 16.198034], 1e-5)
    _, rows, _ = run("convert in.csv --to heq --from heq --equinox J2025")
    close(float(rows[0]["heq_ra"]), 60.36434465, 1e-8)


def test_recorded_columns_keep_their_sun(run):
    run("convert in.csv --to gca --solar DB1998 -o out.ecsv")
    report = run("convert out.ecsv --from gca --to gcy --solar v4.0 --sun-azimuth 90")[2]
    assert "from GCA (solar='DB1998', sun_azimuth=90 deg)" in report
    assert "to GCY (solar='v4.0', sun_azimuth=90 deg)" in report


def test_columns_units_and_errors(run):
    content = "a,dec,d,s\n4,20,1,0.5\n"
    _, (row,), report = run(
        "convert in.csv --to hca --errors --column ra=a parallax=d --column parallax_error=s "
        "--unit a=hourangle",
        content,
    )
    close(float(row["hca_x_error"]), 500 * 0.90206551, 1e-5)
    assert "1 of 1 stars have a parallax error above 20%" in report
    assert "no error column for ra: taken as exact" in report


@pytest.mark.parametrize(
    ("arguments", "content", "words"),
    [
        ("nothing.csv --to gca", CLEAN, "nothing.csv"),
        (". --to gca", CLEAN, "directory"),
        ("in.csv", CLEAN, "--to"),
        ("in.csv --to moon", CLEAN, "unknown frame 'moon'"),
        ("in.csv --to gca --solar mine", CLEAN, "McMillan2016"),
        ("in.csv --to gca --length-unit kg", CLEAN, "length_unit"),
        ("in.csv --to gca --z-sun 20", CLEAN, "z_sun"),
        ("in.csv --to gca --equinox J2025", CLEAN, "--equinox does not apply"),
        ("in.csv --to heq --equinox soon", CLEAN, "equinox"),
        ("in.csv --to gca --column ra", CLEAN, "--column"),
        ("in.csv --to gca --encoding morse", CLEAN, "morse"),
        ("in.csv --to gca -o out.xls", CLEAN, ".ecsv"),
        ("in.csv --to gca -o no/out.csv", CLEAN, "no folder"),
        ("in.csv --to gca -o in.csv", CLEAN, "--overwrite"),
        ("in.csv --to gca -o out.csv", CLEAN.replace("-0.5", "abc"), "column 'dec', row 2"),
        ("in.csv --to gca", CLEAN + "1,2,3\n", "line 4 has 3 cells"),
        ("in.csv --to gca", CLEAN + '1,"open,3,4,5,6,7,8\n', "quoting"),
        ("in.csv --to gca", CLEAN.replace("name", "ra"), "two columns are named 'ra'"),
        (
            "in.csv --to gca",
            CLEAN.replace("\u03b8", "\xe9").encode("cp1252"),
            "line 3 is not UTF-8",
        ),
        ("in.csv --to gca", "ra\tdec\tplx\n1\t2\t1,234\n", "thousands"),
        ("in.csv --to gca", "", "no table"),
        ("in.csv --to gca", "1 2 3\n4 5 6\n", "--names"),
        ("in.csv --to gca --names x,y", "1 2 3\n4 5 6\n", "2 names"),
        ("in.csv --to gca --names ra,dec,plx", "1 2\n4 5 6\n7 8 9\n", "line 1 has 2 cells"),
        ("in.csv --to gca", gzip.compress(CLEAN.encode())[:-20], "gzip"),
        ("in.csv --to gca", b"SIMPLE  = broken", "cannot be read as fits"),
        ("in.csv --to gca", b"PK\x03\x04\x00\x00\x00", "neither text nor"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_bad_input_gets_one_line(run, arguments, content, words):
    status, rows, report = run(f"convert {arguments}", content)
    assert (status != 0, rows, os.listdir()) == (True, [], ["in.csv"])
    assert words in report
    assert report.count("\n") == 1


def test_a_failed_write_leaves_the_old_file(run, monkeypatch, tmp_path):
    def fail(batches, stream, *_):
        stream.write(b"half a")
        raise OSError("No space left on device")

    (tmp_path / "out.csv").write_text("precious")
    with monkeypatch.context() as patch:
        patch.setattr(text_out, "write", fail)
        assert run("convert in.csv --to gca -o out.csv --overwrite")[0] == 1
    assert sorted(os.listdir()) == ["in.csv", "out.csv"]
    assert (tmp_path / "out.csv").read_text() == "precious"
    assert run("convert in.csv --to gca -o out.csv --overwrite")[0] == 0
    assert "gca_x" in (tmp_path / "out.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("pack", [str.encode, lambda content: gzip.compress(content.encode())])
def test_too_large_for_memory(run, monkeypatch, pack):
    monkeypatch.setattr(memory, "_memory", lambda: 100_000)
    status, _, report = run(
        "convert in.csv --to hgp -o out.fits", pack("ra,dec\n" + "1,2\n" * 10_000)
    )
    assert status == 1
    assert "Dask" in report


def test_a_small_file_whose_result_is_too_large(run, monkeypatch):
    monkeypatch.setattr(memory, "_memory", lambda: 1_000_000)
    assert "Dask" in run("convert in.csv --to hgp -o out.fits", "ra,dec\n" + "1,2\n" * 10_000)[2]


def test_columns_of_arrays_and_coordinates_pass_through(run):
    table = Table({"ra": [60.0] * u.deg, "dec": [20.0], "flux": np.ones((1, 3))})
    table.write("deep.ecsv")
    assert "column 'flux' holds arrays" in run("convert deep.ecsv --to hgp")[2]
    assert run("convert deep.ecsv --to hgp -o out.fits")[0] == 0
    assert Table.read("out.fits")["flux"].shape == (1, 3)


def test_solar(capsys):
    assert main(["solar", "DB1998"]) == 0
    out = capsys.readouterr().out
    assert "(10, 225.25, 7.17) km / s +/- (0.36, 0.62, 0.38) km / s" in out
    assert "1998MNRAS.298..387D" in out
    main(["solar"])
    assert "McMillan2016 (default)" in capsys.readouterr().out


def test_as_a_module_in_a_pipe():
    command = [sys.executable, "-m", "galframes", "convert", "-", "--to", "gca"]
    done = subprocess.run(command, input=CLEAN.encode(), capture_output=True, check=True)
    assert b"9102.769" in done.stdout
    assert b"\r" not in done.stderr.replace(b"\r\n", b"")


def test_progress_on_a_terminal(run, monkeypatch):
    clock = iter(range(1000))
    monkeypatch.setattr("galframes.files.progress.monotonic", lambda: next(clock))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "reading 100%" in run("convert in.csv --to gca -o out.csv")[2]


def test_bare_angles_of_an_object_are_degrees(run):
    flags = "--object-coord 59,21,980pc,2.5,-3.5,28 --object-pa 30 --object-inclination 40"
    row = run(f"convert in.csv --to oca {flags}")[1][0]
    close([float(row[f"oca_{axis}"]) for axis in "xyz"], [30.2169, -6.86986, 0.37991], 1e-4)


@pytest.mark.parametrize("engine", ["numba", "Numba"])
def test_an_engine_that_the_configuration_file_cannot_have(run, monkeypatch, tmp_path, engine):
    (tmp_path / "astropy").mkdir()
    (tmp_path / "astropy" / "galframes.cfg").write_text(f"engine = {engine}\n")
    monkeypatch.setitem(sys.modules, "numba", None)
    with set_temp_config(tmp_path):
        status, _, report = run("convert in.csv --to hgp")
    assert (status, report.count("\n")) == (1, 1)
    assert "galframes.cfg may be numpy or numba" in report
