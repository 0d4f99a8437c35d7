"""The galframes command, and the files that it reads and writes."""

import csv
import gzip
import os
import subprocess
import sys

import pytest
from astropy.config import set_temp_config
from helpers import CLEAN, close

from galframes.cli import main
from galframes.cli.terminal import wrapped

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
    assert report.count("\n") == (11 if "x, y, z need their frame" in report else 1)  # ten frames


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


@pytest.mark.parametrize("width", [50, 60, 80])
def test_a_message_is_wrapped_to_the_terminal(run, monkeypatch, width):
    content = "ra,dec,Helio dist (pc),Vel helio [km/s]\n1,2,3,4\n"
    plain = run("convert in.csv --to hgp", content)[2]
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", str(width))
    shown = run("convert in.csv --to hgp", content)[2].replace("\033[K", "")
    assert shown.replace("\n  ", " ") == plain != shown
    assert all(len(line) <= width or "--" in line for line in shown.splitlines())


@pytest.mark.parametrize(
    "flags",
    [
        "--column 'distance=Helio dist (pc)' --length-unit UNIT",
        "--column v_x=U v_y=V v_z=",
        "--from gca",
        "--missing 999 9999",
        "--missing=-1 --missing=-2",
        "pip install h5py",
    ],
)
def test_what_is_to_be_pasted_stays_on_one_line(flags):
    for words in (f"say so ({flags}), or else", f"give {flags} to say so"):
        lines = wrapped(words, 10).splitlines()
        assert (any(flags in line for line in lines), len(lines) > 2) == (True, True)


def test_the_report_counts_rows_that_have_no_position(run):
    report = run("convert in.csv --to hca", "ra,dec,plx\n1,2,3\n,2,3\n1,,3\n1,2,\n")[2]
    assert "4 rows: 2 without a position, 1 without a distance, 4 without" in report
    assert "without a position" not in run("convert in.csv --to hca")[2]


def test_the_lines_of_a_list_keep_their_indent():
    assert wrapped("one of:\n    gca: the centre", 14) == "one of:\n    gca: the\n      centre"
