"""Large files go through in batches, with and without pyarrow, and give the same bytes."""

import gc
import gzip
import os
import re
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from astropy.table import Table
from helpers import DATA, close, numbers, stars

from galframes import read_table
from galframes.files import arrow, columns
from galframes.files.extended_table import ExtendedTable
from galframes.files.formats import parquet
from galframes.files.formats.text import text_reader, text_writer
from galframes.files.formats.votable import votable_reader
from galframes.files.reading import first_rows, opened
from galframes.files.writing import format_of, write

HEADER = "name,ra,dec,distance,pmra,pmdec,rv\n"
OPTIONS = "--to gca --length-unit kpc --overwrite"
NAMES = ["a", "", "#3", '"a,b"', '"two\nlines"', '"say ""hi"""', "5'3\"", " x ", "\u03b8", "-"]


def catalog(rows, names=("star",), seed=0):
    rng = np.random.default_rng(seed)
    cells = stars(rows, seed).astype(str)
    cells[:, 2:][rng.random((rows, 4)) < 0.02] = ""
    picked = np.where(rng.random(rows) < 0.05, rng.choice(names, rows), "star")
    return HEADER + "".join(
        ",".join([n, *row]) + "\n" for n, row in zip(picked, cells, strict=True)
    )


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(text_reader, "BATCH", 3000)
    monkeypatch.setattr(text_reader, "WORTH_ARROW", 0)
    monkeypatch.setattr(parquet, "_CELLS_AT_ONCE", 200)


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("seed", range(3))
def test_batches_and_pyarrow_change_nothing(run, monkeypatch, request, seed, ending):
    pytest.importorskip("pyarrow")
    content = catalog(600, NAMES, seed).replace("\n", ending)
    with monkeypatch.context() as patch:
        patch.setattr(arrow, "is_installed", lambda: False)
        whole = run(f"convert in.csv {OPTIONS}", content)
        request.getfixturevalue("small_batches")
        batched = run(f"convert in.csv {OPTIONS}", content)
    assert run(f"convert in.csv {OPTIONS}", content) == batched
    assert (len(whole[1]), whole[2]) == (600, batched[2])
    assert [[*row.values()][:7] for row in whole[1]] == [[*row.values()][:7] for row in batched[1]]
    close(numbers(batched[1], "gca_"), numbers(whole[1], "gca_"), 1e-11)  # a lone row rounds apart


def test_pyarrow_spells_floats_as_python_does(run, monkeypatch, small_batches):
    pytest.importorskip("pyarrow")
    sizes = [0.0, 1.0, 1e-4, 9.9e-5, 1e-7, 123456.5, 1e15, 1e16, 1.5e22]
    content = "x,y,z\n" + "".join(f"{size},1,{-size}\n" for size in sizes)
    _, rows, _ = run("convert in.csv --from gca --to gca --length-unit pc --missing nan", content)
    assert [row["gca_x"] for row in rows] == list(map(repr, sizes))


@pytest.mark.parametrize("has_arrow", [False, True])
@pytest.mark.parametrize(
    ("line", "words"),
    [("a,1,abc,1,1,1,1", "'dec', row 301"), ("a,1,2", "line 302 has 3"), ("a,\0", "line 302")],
)
def test_a_late_fault_is_placed_and_leaves_nothing(
    run, monkeypatch, small_batches, has_arrow, line, words
):
    monkeypatch.setattr(arrow, "is_installed", lambda: has_arrow and pytest.importorskip("pyarrow"))
    for out in ["", "-o out.csv"]:
        status, rows, report = run(f"convert in.csv {OPTIONS} {out}", catalog(300) + line + "\n")
        assert (status, rows, words in report, os.listdir()) == (1, [], True, ["in.csv"])


def test_a_warning_counts_all_batches_once(run, small_batches):
    report = run(f"convert in.csv {OPTIONS}", HEADER + "a,1,2,3,4,5,-9999\n" * 1000)[2]
    assert (report.count("warning"), "in 1000 of 1000 rows" in report) == (1, True)


def test_what_streams_needs_no_memory_for_its_rows(run, monkeypatch, small_batches):
    pytest.importorskip("pyarrow")
    run(f"convert in.csv {OPTIONS} --to hgp -o a.parquet", catalog(200))
    bulk = (DATA / "inputs/gaia_bulk.csv").read_text()
    Path("bulk.csv.gz").write_bytes(
        gzip.compress((bulk + bulk.splitlines(True)[-1] * 200).encode())
    )
    monkeypatch.setattr("galframes.machine.memory", lambda: 1000)
    routes = [
        "in.csv -o b.tsv",
        "bulk.csv.gz -o b.csv",
        "a.parquet -o b.csv",
        "a.parquet -o b.parquet",
    ]
    for route in routes:
        assert run(f"convert {route} {OPTIONS}", catalog(200))[0] == 0
        assert len(Path(route.split()[-1]).read_bytes()) > 10_000
    assert "too large for memory" in run(f"convert a.parquet -o b.fits {OPTIONS}")[2]


def peak(action):
    thresholds = gc.get_threshold()
    gc.set_threshold(700, 10, 10)  # Python's own, which the tests otherwise relax
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        gc.set_threshold(*thresholds)


def test_memory_does_not_grow_with_the_rows(run, monkeypatch):
    monkeypatch.setattr(text_reader, "BATCH", 50_000)
    peaks = []
    for rows in [2000, 2000, 10_000]:
        Path("a.csv").write_text(catalog(rows))
        peaks.append(peak(lambda: run(f"convert a.csv {OPTIONS} -o b.csv")))
    assert peaks[2] < 1.25 * peaks[1]


@pytest.mark.parametrize("kind", ["csv", "ecsv", "fits", "vot", "h5", "parquet"])
def test_one_long_cell_does_not_swell_the_others(run, kind):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(kind, "astropy"))
    content = "ra,dec,note\n1,2," + "x" * 10_000 + "\n" + "1,2,a\n" * 3000  # 120 MB, padded
    run(f"convert in.csv --to hgp -o first.{kind}")
    assert peak(lambda: run(f"convert in.csv --to hgp -o a.{kind}", content)) < 70e6
    assert [len(cell) for cell in read_table(f"a.{kind}")["note"][:2].tolist()] == [10_000, 1]


@pytest.mark.parametrize("rows", [1, 300])
def test_the_limit_of_a_cell(run, rows):
    content = "ra,dec,note\n" + "1,2,a\n" * rows + "1,2,{}\n"
    assert run("convert in.csv --to hgp -o a.csv", content.format("x" * 131_072))[0] == 0
    report = run("convert in.csv --to hgp", content.format("x" * 131_073))[2]
    assert f"line {rows + 2}: a cell of column 'note' runs beyond the limit of 131,072" in report


def test_many_comments(run):
    content = "# a remark, of no interest\n" * 200_000 + "# ra dec\n1 2\n"
    assert len(run("convert in.csv --to hgp", content)[1]) == 1


class Counting:
    """Computes a column, and notes how many rows it is given at a time."""

    def __init__(self):
        self.sizes = []

    def __call__(self, rows):
        assert list(rows["ra"]) == list(sum(self.sizes) + np.arange(len(rows)))
        self.sizes.append(len(rows))
        added = Table({"twice": 2.0 * rows["ra"]}, meta={"NOTES": "mine"})
        added["twice"].meta["notes"] = ["mine"]
        return added


def save_ramp(kind, rows):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(kind, "astropy"))
    table = Table({"ra": np.arange(float(rows)), "dec": np.zeros(rows)})
    if kind == "npy":
        np.save("a.npy", table.as_array())
    else:
        formats = {"vot": "votable", "tbl": "ascii.ipac"}
        table.write(f"a.{kind}", format=formats.get(kind), **{"h5": {"path": "t"}}.get(kind, {}))


@pytest.mark.parametrize("needs_all", [False, True])
@pytest.mark.parametrize("out", ["csv", "fits", "parquet", "ecsv"])
@pytest.mark.parametrize("kind", ["csv", "fits", "parquet", "npy"])
def test_the_work_gets_successive_slices(run, monkeypatch, kind, out, needs_all):
    pytest.importorskip("pyarrow")
    monkeypatch.setattr(columns, "ROWS_AT_ONCE", 4)
    save_ramp(kind, 10)
    work = Counting()
    with opened(f"a.{kind}") as reader:
        extended = ExtendedTable(reader, work, ["ra"], 1, None if needs_all else 4)
        write(extended, Path(f"b.{out}"), format_of(f"b.{out}"))
    assert work.sizes == ([10] if needs_all else [4, 4, 2])
    table = read_table(f"b.{out}")
    assert table["twice"].tolist() == list(range(0, 20, 2))
    assert out == "csv" or (table.meta["NOTES"], table["twice"].meta["notes"]) == ("mine", ["mine"])


@pytest.mark.parametrize("kind", ["fits", "npy"])
def test_progress_follows_the_work(run, monkeypatch, kind):
    clock = iter(range(1000))
    monkeypatch.setattr("galframes.files.progress.monotonic", lambda: next(clock))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(columns, "ROWS_AT_ONCE", 4)
    save_ramp(kind, 10)
    shown = re.findall(r"converting (\d+)%", run(f"convert a.{kind} --to hgp -o b.fits")[2])
    assert [percent for percent in dict.fromkeys(shown) if percent != "0"] == ["40", "80", "100"]


@pytest.mark.parametrize("kind", ["csv", "ecsv", "fits", "vot", "h5", "parquet", "npy", "tbl"])
def test_first_rows_need_no_memory_for_the_rest(run, monkeypatch, kind):
    save_ramp(kind, 50)
    monkeypatch.setattr("galframes.machine.memory", lambda: 10)
    assert first_rows(f"a.{kind}", 3)["ra"].tolist() == [0, 1, 2]


@pytest.mark.parametrize("form", ["csv", "ecsv", "tabledata", "binary2"])
def test_first_rows_are_read_from_the_start_alone(run, monkeypatch, form):
    monkeypatch.setattr(text_reader, "BATCH", 3000)
    monkeypatch.setattr(votable_reader, "_START", 3000)
    table = Table({"ra": np.arange(3000.0), "dec": np.random.default_rng(0).random(3000)})
    if form in ("csv", "ecsv"):
        table.write("a", format=f"ascii.{form}")
    else:
        table.write("a", format="votable", tabledata_format=form)
    content = gzip.compress(Path("a").read_bytes() + bytes(range(32, 127)) * 9000, 0)
    Path("a").write_bytes(content[:-100])
    assert first_rows("a", 3)["ra"].tolist() == [0, 1, 2]
    with pytest.raises(ValueError, match="damaged"):
        read_table("a")


@pytest.mark.parametrize("kind", ["csv", "fits", "vot", "h5", "parquet", "npy", "tbl"])
def test_a_table_is_held_only_if_it_is_within_a_tenth_of_the_memory(run, monkeypatch, kind):
    save_ramp(kind, 1000)
    size = os.path.getsize(f"a.{kind}") if kind in ("csv", "vot", "tbl") else 1000 * 2 * 8
    monkeypatch.setattr("galframes.machine.memory", lambda: 10.1 * size)
    assert len(read_table(f"a.{kind}")) == 1000
    monkeypatch.setattr("galframes.machine.memory", lambda: 9.9 * size)
    with pytest.raises(MemoryError):
        read_table(f"a.{kind}")


def test_the_size_of_a_text_is_foreseen_from_its_first_batch(run, monkeypatch):
    monkeypatch.setattr(text_reader, "BATCH", 10_000)
    Path("a.csv").write_text("ra,dec\n" + "1,2\n" * 100_000 + "a broken row\n")
    monkeypatch.setattr("galframes.machine.memory", lambda: 1_000_000)
    monkeypatch.setattr(
        text_reader.TextReader, "chunks", only_the_first(text_reader.TextReader.chunks)
    )
    with pytest.raises(MemoryError):
        read_table("a.csv")


def only_the_first(chunks):
    return lambda reader: [next(chunks(reader))]


@pytest.mark.parametrize(("memory", "status"), [(160_000, 0), (159_999, 1)])
def test_a_result_that_is_held_takes_forty_bytes_a_cell(run, monkeypatch, memory, status):
    monkeypatch.setattr("galframes.machine.memory", lambda: memory)
    assert run("convert in.csv --to hgp -o out.ecsv", "ra,dec\n" + "1,2\n" * 1000)[0] == status


def test_a_bad_cell_ends_the_writing_but_not_the_count(run, monkeypatch, small_batches):
    written, lines = [], text_writer._lines
    monkeypatch.setattr(text_writer, "_lines", lambda *cells: written.append(1) or lines(*cells))
    bad = "a,1,abc,1,1,1,1\n"
    content = HEADER + bad + catalog(300).removeprefix(HEADER) + bad
    report = run(f"convert in.csv {OPTIONS} -o out.csv", content)[2]
    assert ("in 2 of the 302 rows" in report, written) == (True, [])


@pytest.mark.parametrize("kind", ["csv", "fits", "h5", "parquet", "npy"])
def test_some_columns_can_be_read_in_slices(run, monkeypatch, small_batches, kind):
    save_ramp(kind, 1000)
    monkeypatch.setattr(columns, "BYTES_AT_ONCE", 1600)
    monkeypatch.setattr("galframes.machine.memory", lambda: 10)
    with opened(f"a.{kind}") as reader:
        slices = list(reader.slices_of(["ra"]))
    assert (len(slices) > 2, slices[0].colnames) == (True, ["ra"])
    assert [ra for rows in slices for ra in rows["ra"]] == list(range(1000))


def test_a_large_file_is_read_through_only_for_its_bad_cells(run, monkeypatch, small_batches):
    monkeypatch.setattr("galframes.cli.input_file._QUICK_TO_READ", 0)
    content = catalog(300) + "a,1,abc,1,1,1,1\n"
    assert "abc" not in run("convert in.csv --to gca", content)[2]  # the unit is in question
    report = run(f"convert in.csv {OPTIONS}", content + content.removeprefix(HEADER))[2]
    assert "in 2 of the 602 rows" in report


def test_a_broken_row_is_listed_among_the_open_questions(run):
    report = run("convert in.csv --to gca", catalog(5) + "a,1\n")[2]
    assert ("--length-unit" in report, "line 7 has 2 cells" in report) == (True, True)
