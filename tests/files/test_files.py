"""The ordinary downloads, what each format must keep, and what is refused."""

import gzip
import json
import os
import pickle
import re
import signal
import stat
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits, votable
from astropy.table import MaskedColumn, Table
from astropy.utils.exceptions import AstropyUserWarning
from helpers import CLEAN, DATA, THREE, close, numbers

from galframes import GCA, convert_table, read_table
from galframes.files.formats.text import text_writer

pytestmark = pytest.mark.usefixtures("inputs")
BIG = 4657685427466918785


@pytest.fixture
def pq():
    return pytest.importorskip("pyarrow.parquet")


@pytest.fixture
def pa(pq):
    return pytest.importorskip("pyarrow")


def sky(**more):
    return Table({"ra": [10.0, 150.0], "dec": [-70.0, 20.0]} | more)


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(
    ("name", "size"),
    [("journal_mrt.txt", 6), ("ipac.tbl", 6), ("simbad_ascii.txt", 6), ("atnf.csv", 3)],
)
def test_ordinary_downloads(run, name, size, zipped):
    content = Path(name).read_bytes()
    _, rows, report = run("convert in.csv --to hca", gzip.compress(content) if zipped else content)
    keys = ["x", "y", "z", "v_x", "v_y", "v_z"][:size]
    close(numbers(rows, keys=keys), THREE[:, :size], 1e-3)
    close(numbers(convert_table(read_table(name), "hca"), keys=keys), THREE[:, :size], 1e-3)
    assert "warning" not in report


@pytest.mark.parametrize("out", ["", "-o out.fits"])
def test_gaias_bulk_files(run, out):
    _, rows, _ = run(
        f"convert in.csv --to hca {out}", gzip.compress(Path("gaia_bulk.csv").read_bytes())
    )
    result = numbers(Table.read("out.fits") if out else rows, keys="xyz")
    close(result[[0, 2]], THREE[[0, 2], :3], 1e-3)
    assert np.isnan(result[1]).all()


def test_a_journals_angles_in_several_columns(run):
    Path("t.txt").write_text(
        "Title: T\nAuthors: A\nTable: T\n" + "=" * 80 + "\nByte-by-byte Description of file: t\n"
        + "-" * 80 + "\n   Bytes Format Units  Label  Explanations\n" + "-" * 80 + "\n"
        "   1-  2 I2     h      RAh    Hour\n   4-  5 I2     min    RAm    Minute\n"
        "   7- 10 F4.1   s      RAs    Second\n      12 A1     ---    DE-    Sign\n"
        "  13- 14 I2     deg    DEd    Degree\n  16- 17 I2     arcmin DEm    Minute\n"
        "  19- 20 I2     arcsec DEs    Second\n" + "-" * 80 + "\n04 30 36.0 -00 45 36\n"
    )  # fmt: skip
    _, rows, _ = run("convert t.txt --to icrs")
    close(numbers(rows, "icrs_", ["ra", "dec"]), [[67.65, -0.76]])


def test_the_first_of_viziers_tables(run):
    _, rows, report = run("convert vizier_two_tables.tsv --to hca")
    close(numbers(rows, keys="xyz"), THREE[:, :3], 1e-3)
    assert "table 1 (one) is read, and not table 2 (two)" in report
    assert "warning" not in run("convert vizier_two_tables.tsv --to hca --table one -o o.vot")[2]
    field = votable.parse_single_table("o.vot").fields[2]
    assert (field.description, field.ucd, field.unit) == ("Parallax", "pos.parallax", u.mas)
    assert read_table("vizier_two_tables.tsv", table=2)["Note"].tolist() == ["a"]


@pytest.mark.parametrize("kind", ["fits", "vot", "h5"])
def test_several_tables(run, kind):
    tables = {"NOTES": Table({"n": [1]}), "A": sky(), "B": sky(n=[5, 6])}
    if kind == "fits":
        hdus = [fits.BinTableHDU(table.as_array(), name=name) for name, table in tables.items()]
        fits.HDUList([fits.PrimaryHDU(), *hdus]).writeto("a.fits")
    elif kind == "vot":
        document = votable.from_table(tables["NOTES"], "NOTES")
        for name in "AB":
            document.resources.extend(votable.from_table(tables[name], name).resources)
        document.to_xml("a.vot")
    else:
        pytest.importorskip("h5py")
        for name, table in tables.items():
            table.write("a.h5", path=name.replace("NOTES", "0"), append=True)
    _, rows, report = run(f"convert a.{kind} --to hgp")
    assert ("n" in rows[0], "table 2 (A) is read" in report) == (False, True)
    for choice in ["b", "3"]:
        _, rows, report = run(f"convert a.{kind} --to hgp --table {choice}")
        assert (rows[0]["n"], "warning" in report) == ("5", False)
    assert "has table 1" in run(f"convert a.{kind} --to hgp --table C")[2]
    with pytest.warns(AstropyUserWarning, match="3 tables"):
        assert read_table(f"a.{kind}").colnames == ["ra", "dec"]

    before = Path(f"a.{kind}").read_bytes()
    status, _, report = run(f"convert a.{kind} --to hgp -o a.{kind} --overwrite")
    assert (status, "would lose" in report) == (1, True)
    assert Path(f"a.{kind}").read_bytes() == before


@pytest.mark.parametrize("name", ["tabs_and_spaces.dat", "snapshot.npy"])
def test_snapshots_in_plain_columns(run, name):
    options = (
        f"--from gca --to hca --length-unit kpc --names {'m,' * ('dat' in name)}x,y,z,vx,vy,vz"
    )
    _, rows, _ = run(f"convert {name} {options}")
    close(numbers(rows)[0], [7.195, -2.000, 2.998, -21.109, -445.040, -2.267], 1e-3)
    assert "--names" in run(f"convert {name} --from gca --to hca")[2]


def test_npy_with_named_fields_or_objects(run):
    np.save("a.npy", sky().as_array())
    assert read_table("a.npy")["dec"].tolist() == [-70, 20]
    np.save("a.npy", np.array([[{}, {}]]), allow_pickle=True)
    assert run("convert a.npy --to hgp --names ra,dec")[0] == 1
    np.save("a.npy", np.zeros((2, 2, 2)))
    assert "shape (2, 2, 2)" in run("convert a.npy --to hgp --names ra,dec")[2]


def workbook():
    with zipfile.ZipFile("book.xlsx", "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
    return Path("book.xlsx").read_bytes()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (Path("gadget.hdf5").read_bytes, "simulation snapshot"),
        (Path("gadget.hdf5").read_bytes, "'From pynbody or a Gadget-style file'"),
        (lambda: b"\0\x01\0\0" + bytes(260), "Gadget's format"),
        (workbook, "a workbook; save its sheet as CSV"),
        (lambda: pickle.dumps([1.0]), "pickle"),
        (lambda: np.random.default_rng(0).normal(size=500).tobytes(), "binary data"),
        (lambda: json.dumps([{"ra": 1}]), "JSON"),
        (lambda: "<!DOCTYPE html><html>", "web page"),
        (lambda: b"SQLite format 3\0", "SQLite"),
        (lambda: b"ARROW1\0\0", "Feather"),
        (lambda: b"#ASDF 1.0.0\n", "ASDF"),
        (lambda: b"%PDF-1.4", "document"),
    ],
)
def test_what_is_not_read_is_called_by_its_name(run, content, words):
    pytest.importorskip("h5py")
    status, _, report = run("convert in.csv --to gca", content())
    assert (status, words in report, "encoding" in report) == (1, True, False)


@pytest.mark.parametrize(
    "arguments",
    [
        "precision.vot --names a,b,c",
        "precision.vot --skip 1",
        "precision.vot --encoding latin1",
        "gaia_bulk.csv --table 1",
        "snapshot.npy --skip 1",
    ],
)
def test_a_flag_that_does_not_apply(run, arguments):
    status, _, report = run(f"convert {arguments} --to hgp")
    assert (status, f": {arguments.split()[1]} does not apply" in report) == (1, True)


def test_read_table_checks_its_arguments(run):
    assert read_table("tabs_and_spaces.dat", names="m, x,y,z,a,b,c", skip=1)["x"][0] == -4
    with pytest.raises(ValueError, match="skip"):
        read_table("atnf.csv", skip=-1)
    with pytest.raises(FileNotFoundError):
        read_table("nothing.csv")


@pytest.mark.parametrize("kind", ["csv", "ecsv", "fits", "vot", "h5", "parquet"])
def test_text_survives(run, kind):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(kind, "astropy"))
    run(f"convert text_that_must_survive.csv --to hca -o out.{kind}")
    _, rows, _ = run(f"convert out.{kind} --from icrs --to hgp")
    assert [[row[key] for key in ("name", "id", "refs")] for row in rows] == [
        ["A", "1.10", "46,47"],
        ["#2", "1.1", "1,10"],
        ["C", "1E5", "3,4"],
    ]


def test_a_list_of_references_is_no_decimal(run):
    _, rows, _ = run("convert list_of_references.csv --to hgp")
    assert [row["Ref"] for row in rows] == ["1,10", "46,47"]
    assert read_table("list_of_references.csv")["Ref"].tolist() == ["1,10", "46,47"]


@pytest.mark.parametrize("separator", [",", "|", ", "])
def test_no_cell_becomes_a_formula(run, separator):
    lines = [["ra", "dec", "note"], ["1", "2", " =1+1"], ["1", "2", "a;=2"], ["1", "2", "=3"]]
    run("convert in.csv --to hgp -o out.csv", "\n".join(map(separator.join, lines)))
    written = Path("out.csv").read_text()
    assert (", =1+1," in written, ',"a;=2",' in written) == (True, True)
    assert ("," + " " * (separator == ", ") + "=3,") in written


def test_a_votable_keeps_its_digits_and_its_surroundings(run):
    extras = '<INFO name="QUERY_STATUS" value="OVERFLOW"/>'
    extras += '<PARAM name="radius" datatype="double" value="0.5" unit="deg"/><TABLE>'
    content = Path("precision.vot").read_text().replace("<TABLE>", extras)
    assert "OVERFLOW" in run("convert in.csv --to hca -o out.vot", content)[2]
    document = votable.parse("out.vot")
    table = document.get_first_table()
    assert table.array["PLX_VALUE"].tolist() == [0.3583, 0.1204, 0.0456]
    system = document.get_coosys_by_id(table.fields[0].ref)
    assert (system.system, system.epoch) == ("ICRS", "J2016.0")
    assert [(i.name, i.value) for i in document.iter_info()] == [("QUERY_STATUS", "OVERFLOW")]
    assert document.get_field_by_id_or_name("radius").value == 0.5
    assert "failed" in run("convert in.csv --to hca", content.replace("OVERFLOW", "ERROR"))[2]


@pytest.mark.parametrize("kind", ["ecsv", "fits", "vot", "h5", "parquet"])
def test_what_is_declared_survives_every_typed_format(run, kind):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(kind, "astropy"))
    for name, keys in [("b1950_coosys.vot", "lb"), ("distance_by_ucd.vot", ["distance"])]:
        expected = numbers(run(f"convert {name} --to hgp")[1], "hgp_", keys)
        run(f"convert {name} --to hca -o a.{kind} --overwrite")
        table = read_table(f"a.{kind}")
        table.remove_columns([name for name in table.colnames if name.startswith("hca")])
        close(numbers(convert_table(table, "hgp"), "hgp_", keys), expected)
    run(f"convert vizier_log_distance.tsv --to hgp -o b.{kind}")
    _, rows, _ = run(f"convert b.{kind} --from icrs --to hca")
    close(numbers(rows, keys="xyz"), THREE[:, :3], 2e-3)


def test_fits_keeps_its_primary_header_and_passes_its_checksum(run):
    primary = fits.PrimaryHDU(np.arange(6.0), fits.Header({"OBSERVER": "the survey"}))
    fits.HDUList([primary, fits.table_to_hdu(sky())]).writeto("a.fits", checksum=True)
    assert run("convert a.fits --to hgp -o a.fits --overwrite")[0] == 0
    with fits.open("a.fits", checksum=True) as hdus:  # a wrong sum warns, which fails a test
        assert (hdus[0].header["OBSERVER"], hdus[0].data[5]) == ("the survey", 5)
        assert hdus[1].columns.names == ["ra", "dec", "hgp_l", "hgp_b"]
        assert all(hdu.verify_checksum() != 0 for hdu in hdus)


def test_fits_nulls_count_before_scaling(run):
    columns = [fits.Column(key, "D", array=[10, 20]) for key in ("ra", "dec")]
    columns.append(fits.Column("n", "I", null=-32768, bzero=32768, array=np.uint16([0, 65535])))
    columns.append(fits.Column("plx", "I", null=-1, array=[-1, 200]))
    fits.BinTableHDU.from_columns(columns).writeto("a.fits")
    fits.setval("a.fits", "TSCAL4", value=0.01, ext=1)
    _, rows, _ = run("convert a.fits --to hgp")
    assert [(r["n"], r["hgp_distance"]) for r in rows] == [("", ""), ("65535", "500.0")]


def test_hdf5_keeps_or_refuses(run):
    h5py = pytest.importorskip("h5py")
    sky().write("a.h5", path="my/stars")
    assert run("convert a.h5 --to hgp -o a.h5 --overwrite")[0] == 0
    with h5py.File("a.h5", "a") as root:
        assert "hgp_l" in root["my/stars"].dtype.names
        root["masses"] = [1.0, 2.0]
    assert "would lose the dataset 'masses'" in run("convert a.h5 --to hca -o a.h5 --overwrite")[2]


def test_parquet_has_real_nulls_and_keeps_its_types(run, pa, pq):
    table = pa.table(
        {
            "id": [BIG, None],
            "ra": [10.0, 150.0],
            "dec": [-70.0, 20.0],
            "plx": pa.array([2.0, None], pa.float32()),
            "name": pa.array([None, "b"]).dictionary_encode(),
            "bands": [[1, 2], None],
            "seen": pa.array([0, 10**9], pa.timestamp("ms", "UTC")),
        }
    )
    pq.write_table(table, "a.parquet")
    assert run("convert a.parquet --to hca -o b.parquet")[0] == 0
    result = pq.read_table("b.parquet")
    assert result.select(table.column_names).equals(table)
    assert result["hca_x"].to_pylist() == [pytest.approx(THREE[0, 0], abs=1e-3), None]
    frame = pytest.importorskip("pandas").read_parquet("b.parquet")
    assert frame["hca_x"].isna().tolist() == [False, True]
    assert frame.attrs["units"]["hca_x"] == "pc"


def test_astropy_reads_our_parquet(run, pq):
    run("convert in.csv --to gca -o a.parquet")
    table = Table.read("a.parquet")
    assert (table["gca_x"].unit, table["name"].tolist()) == (u.pc, ["007", "#\u03b8 Oct"])


def test_a_folder_of_parquet_files(run, pa, pq):
    table = pa.table({"ra": [10.0, 150.0], "dec": [-70.0, 20.0], "field": ["a", "b"]})
    pq.write_to_dataset(table, "stars", partition_cols=["field"])
    _, rows, _ = run("convert stars --to hgp")
    assert [(row["ra"], row["field"]) for row in rows] == [("10.0", "a"), ("150.0", "b")]
    Path("stars/field=a/broken.parquet").write_text("PAR1")
    assert "broken.parquet is damaged" in run("convert stars --to hgp")[2]


@pytest.mark.parametrize("path", sorted(DATA.glob("saved/*/command.*")), ids=lambda p: p.name)
def test_files_that_the_command_of_an_earlier_release_wrote(run, path):
    pytest.importorskip({".h5": "h5py", ".parquet": "pyarrow"}.get(path.suffix, "astropy"))
    _, rows, report = run(f"convert {path} --to heq")
    assert "from GCA (solar='DB1998')" in report
    assert [row["source_id"] for row in rows] == ["4657685427466918784", ""]
    assert [row["name"] for row in rows] == ["007", "#\u03b8 Oct"]
    close(numbers(rows, "heq_", ["ra", "radial_velocity"]), [[60, 30], [10.5, np.nan]])
    assert not [name for name in rows[0] if name.endswith(".mask")]


@pytest.mark.parametrize("kind", ["ecsv", "fits", "h5", "parquet"])
def test_columns_of_coordinates_and_of_arrays(run, kind):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(kind, "astropy"))
    flux = MaskedColumn([[1.0, 2.0], [3.0, 4.0]], mask=[[0, 1], [0, 0]])
    sky(host=SkyCoord([1, 2], [3, 4], unit="deg"), flux=flux).write("a.ecsv")
    assert run(f"convert a.ecsv --to hgp -o b.{kind}")[0] == 0
    table = read_table(f"b.{kind}")
    assert table["host"].dec.deg.tolist() == [3, 4]
    assert table["flux"].tolist() == [[1, None], [3, 4]]


@pytest.mark.parametrize("kind", ["ecsv", "fits", "vot", "h5", "parquet", "csv"])
def test_no_rows(run, kind):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(kind, "astropy"))
    assert run(f"convert in.csv --to gca -o a.{kind}", CLEAN.splitlines()[0])[0] == 0
    table = read_table(f"a.{kind}")
    assert (len(table), table.colnames[-1]) == (0, "gca_v_z")


def test_a_stated_unit_reaches_the_output(run, pa, pq):
    pq.write_table(pa.table({"ra": [4.0], "dec": [20.0]}), "a.parquet")
    for out in ["b.parquet", "b.ecsv"]:
        run(f"convert a.parquet --to icrs --unit ra=hourangle -o {out}")
        assert (read_table(out)["ra"].unit, round(read_table(out)["icrs_ra"][0])) == (
            u.hourangle,
            60,
        )


@pytest.mark.skipif(os.name != "posix", reason="modes and signals")
class TestOnDisk:
    def test_modes(self, run):
        Path("old.csv").touch(0o640)
        Path("plain.csv").touch()
        for name in ["old.csv", "new.csv"]:
            run(f"convert in.csv --to gca -o {name} --overwrite")
        assert stat.S_IMODE(os.stat("old.csv").st_mode) == 0o640
        assert os.stat("new.csv").st_mode == os.stat("plain.csv").st_mode

    def test_a_signal_leaves_no_draft(self, tmp_path):
        (folder := tmp_path / "out").mkdir()
        command = [sys.executable, "-m", "galframes", "convert", "-", "--to", "gca", "-o", "a.csv"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, cwd=folder) as process:
            while not os.listdir(folder) and process.poll() is None:
                time.sleep(0.05)
            time.sleep(0.1)
            process.terminate()
            assert process.wait() == 128 + signal.SIGTERM
        assert os.listdir(folder) == []


@pytest.mark.parametrize("name", ["journal_mrt.txt", "ipac.tbl"])
def test_blank_lines_are_no_rows_of_a_fixed_width_table(run, name):
    rows = run("convert in.csv --to hca", (DATA / "inputs" / name).read_text() + "\n   \n\n")[1]
    close(numbers(rows), THREE, 1e-3)


def test_a_gap_among_every_value_of_a_small_integer(run):
    every = MaskedColumn(np.arange(257) % 256, dtype="u1", mask=np.arange(257) == 256)
    Table({"ra": [1.0] * 257, "dec": [2.0] * 257, "n": every}).write("in.ecsv")
    assert run("convert in.ecsv --to hgp -o out.fits")[0] == 0
    assert Table.read("out.fits")["n"].tolist() == [*range(256), None]


def test_a_first_cell_that_would_pass_for_a_comment_is_quoted(run):
    assert run("convert in.csv --to hgp -o out.csv", "name,ra,dec\na,1,2\n#2,3,4\n")[0] == 0
    assert Table.read("out.csv", comment="#")["name"].tolist() == ["a", "#2"]


@pytest.mark.parametrize("flag", ["--skip 1", "--table 1", "--names a,b", "--encoding ascii"])
def test_no_flag_for_reading_applies_to_parquet(run, pa, pq, flag):
    pq.write_table(pa.table({"ra": [1.0], "dec": [2.0]}), "in.parquet")
    assert "does not apply to parquet" in run(f"convert in.parquet --to hgp {flag}")[2]


def test_parquet_from_pandas_keeps_its_sun(run):
    pytest.importorskip("pyarrow")
    frame = pytest.importorskip("pandas").DataFrame({"ra": [60.0], "dec": [20.0], "plx": [1.0]})
    convert_table(frame, GCA(solar="pre-v4.0")).to_parquet("in.parquet")
    _, (row,), report = run("convert in.parquet --to heq")
    assert "from GCA (solar='pre-v4.0')" in report
    close(float(row["heq_ra"]), 60)


@pytest.mark.parametrize("zipped", ["", ".gz"])
@pytest.mark.parametrize("extension", ["csv", "tsv", "ecsv", "fits", "vot", "h5", "parquet"])
def test_every_format_there_and_back(run, extension, zipped):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(extension, "astropy"))
    out = f"out.{extension}{zipped}"
    status, _, report = run(f"convert in.csv --to gca --solar DB1998 -o {out}")
    escaped = ["column 'name' has characters that FITS"] if extension == "fits" else []
    assert (status, re.findall("warning: (.{38})", report)) == (0, escaped)
    stated = "--from gca --solar DB1998 --length-unit pc" if extension in ("csv", "tsv") else ""
    status, rows, report = run(f"convert {out} --to heq {stated}")
    assert "from GCA (solar='DB1998')" in report
    close([float(row["heq_ra"]) for row in rows], [60, 10.5])
    assert [row["source_id"] for row in rows] == ["4657685427466918784", ""]
    assert [row["name"] for row in rows] == ["007", "#\u03b8 Oct"]
    assert rows[1]["gca_v_x"] == rows[1]["radial_velocity"] == ""


def test_a_failed_write_leaves_the_old_file(run, monkeypatch, tmp_path):
    def fail(*_):
        yield {"half": ["a table"]}
        raise OSError("No space left on device")

    (tmp_path / "out.csv").write_text("precious")
    before = {*os.listdir(), "in.csv"}
    with monkeypatch.context() as patch:
        patch.setattr(text_writer, "_batches", fail)
        assert run("convert in.csv --to gca -o out.csv --overwrite")[0] == 1
    assert set(os.listdir()) == before
    assert (tmp_path / "out.csv").read_text() == "precious"
    assert run("convert in.csv --to gca -o out.csv --overwrite")[0] == 0
    assert "gca_x" in (tmp_path / "out.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("pack", [str.encode, lambda content: gzip.compress(content.encode())])
def test_too_large_for_memory(run, monkeypatch, pack):
    monkeypatch.setattr("galframes.machine.memory", lambda: 100_000)
    status, _, report = run(
        "convert in.csv --to hgp -o out.fits", pack("ra,dec\n" + "1,2\n" * 10_000)
    )
    assert status == 1
    assert "Dask" in report


def test_a_small_file_whose_result_is_too_large(run, monkeypatch):
    monkeypatch.setattr("galframes.machine.memory", lambda: 1_000_000)
    assert "Dask" in run("convert in.csv --to hgp -o out.fits", "ra,dec\n" + "1,2\n" * 10_000)[2]


def test_columns_of_arrays_and_coordinates_pass_through(run):
    table = Table({"ra": [60.0] * u.deg, "dec": [20.0], "flux": np.ones((1, 3))})
    table.write("deep.ecsv")
    assert "column 'flux' holds arrays" in run("convert deep.ecsv --to hgp")[2]
    assert run("convert deep.ecsv --to hgp -o out.fits")[0] == 0
    assert Table.read("out.fits")["flux"].shape == (1, 3)


def test_progress_on_a_terminal(run, monkeypatch):
    clock = iter(range(1000))
    monkeypatch.setattr("galframes.files.progress.monotonic", lambda: next(clock))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "reading 100%" in run("convert in.csv --to gca -o out.csv")[2]


@pytest.mark.parametrize("name", ["header_with_other_separator.txt", "one_dataset_a_column.h5"])
def test_other_ordinary_files(run, name):
    pytest.importorskip("h5py")
    _, rows, report = run(f"convert {name} --to hca")
    close(numbers(rows, keys="xyz"), THREE[:, :3], 1e-3)
    assert ("warning" in report, rows[0]["dec"][:3]) == (False, "-70")


@pytest.mark.parametrize("group", ["/", "survey/stars"])
def test_an_hdf5_group_with_units_and_other_datasets(run, group):
    h5py = pytest.importorskip("h5py")
    with h5py.File("a.h5", "w") as root:
        root["notes"] = np.zeros(1, "i4,i4")
        stars = root.require_group(group)
        stars.update(ra=[1.0, 2.0], dec=[0.0, 0.5], flux=np.ones((2, 3)), bands=[1, 2, 3])
        stars["name"] = ["a", "\u03b8"]
        stars["ra"].attrs["units"], stars["dec"].attrs["Unit"] = "rad", np.bytes_("rad")
        stars.attrs["SURVEY"] = "mine"
    report = run("convert a.h5 --to icrs -o b.ecsv")[2]
    assert "skipped: bands" in report
    table = Table.read("b.ecsv")
    close(numbers(table, "icrs_", ["ra", "dec"]), np.degrees([[1, 0], [2, 0.5]]))
    assert (table["flux"].shape, table["name"][1], table.meta["SURVEY"]) == (
        (2, 3),
        "\u03b8",
        "mine",
    )


def test_an_hdf5_group_is_not_written_over(run):
    pytest.importorskip("h5py")
    name = "one_dataset_a_column.h5"
    assert "would lose its layout" in run(f"convert {name} --to hca -o {name} --overwrite")[2]


@pytest.mark.parametrize("top", ["<!-- by me -->\n", "\n<!-- a\nb --><!-- c -->\n"])
@pytest.mark.parametrize("declaration", ["", '<?xml version="1.0"?>\n'])
def test_a_votable_that_opens_with_a_comment(run, top, declaration):
    content = Path("b1950_group.vot").read_text().partition("\n")[2]
    rows = run("convert in.csv --to hca", top + declaration + content)[1]
    close(numbers(rows, keys="xyz"), THREE[:, :3], 0.01)


@pytest.mark.parametrize("shape", ["null", "2"])
def test_null_in_an_ecsv_that_has_arrays(tmp_path, shape):
    (tmp_path / "a.ecsv").write_text(
        "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: s, datatype: string}\n"
        "# - {name: n, datatype: int16}\n# - {name: ok, datatype: bool}\n"
        f"# - {{name: flux, datatype: string, subtype: 'float64[{shape}]'}}\n"
        "s n ok flux\nnull null null null\na 1 True [1.0,2.0]\n"
    )
    table = read_table(tmp_path / "a.ecsv")
    assert [table[name].tolist() for name in ("s", "n", "ok")] == [
        ["null", "a"],
        [None, 1],
        [None, True],
    ]
    assert (table["flux"].mask[0].all(), table["flux"][1].tolist()) == (True, [1, 2])


def test_other_arrays_beside_an_hdf5_table_are_no_second_table(run):
    h5py = pytest.importorskip("h5py")
    sky().write("a.h5", path="stars")
    with h5py.File("a.h5", "a") as root:
        root.create_group("filter").update(wavelength=[1, 2], response=[3, 4])
    assert "warning" not in run("convert a.h5 --to hgp")[2]
