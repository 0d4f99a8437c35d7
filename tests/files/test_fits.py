"""FITS goes through in slices, and a binary table's bytes are copied."""

import gzip
import struct
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import QTable, Table
from astropy.time import Time
from helpers import THREE, close, numbers

from galframes import read_table
from galframes.files import columns
from galframes.files.formats.fits import fits_writer

SKY = [
    fits.Column("ra", "D", unit="deg", array=[10, 150, 280]),
    fits.Column("dec", "E", unit="deg", array=[-70, 20, -30]),
    fits.Column("parallax", "D", unit="mas", array=[2, 4, 10]),
]
TOP = 2**63 - 1
#: Columns that are awkward to decode, and the cells that the standard says they hold.
AWKWARD = {
    "text": ({"format": "6A", "array": ["a b  ", "", " c"]}, ["a b", None, " c"]),
    "null": ({"format": "J", "null": -1, "array": [1, -1, 0]}, [1, None, 0]),
    "u2": (
        {"format": "I", "bzero": 2**15, "array": np.uint16([0, 65535, 7])},
        [0, 65535, 7],
    ),
    "u8": (
        {"format": "K", "bzero": 2**63, "array": np.uint64([0, 2**64 - 1, 2**63 + 1])},
        [0, 2**64 - 1, 2**63 + 1],
    ),
    "flag": ({"format": "L", "array": [True, False, True]}, [True, False, True]),
    "nan": ({"format": "E", "array": [0.5, np.nan, -2]}, [0.5, None, -2]),
    "bits": ({"format": "3X", "array": np.eye(3, dtype=bool)}, np.eye(3, dtype=bool).tolist()),
    "matrix": (
        {"format": "6I", "dim": "(3,2)", "array": np.arange(18).reshape(3, 2, 3)},
        np.arange(18).reshape(3, 2, 3).tolist(),
    ),
    "words": (
        {"format": "6A", "dim": "(3,2)", "array": [["a", "bcd"]] * 3},
        [["a", "bcd"]] * 3,
    ),
}


@pytest.fixture(autouse=True)
def two_rows_at_once(monkeypatch):
    monkeypatch.setattr(columns, "ROWS_AT_ONCE", 2)


def save(*more, kind=fits.BinTableHDU):
    kind.from_columns([*SKY, *more]).writeto("a.fits")


def stored_rows(path):
    with fits.open(path) as hdus:
        hdus.verify("exception")
        header, start = hdus[1].header, hdus[1].fileinfo()["datLoc"]
    content, width = Path(path).read_bytes(), header["NAXIS1"]
    assert len(content) % 2880 == 0
    return [content[start + i * width :][:width] for i in range(header["NAXIS2"])]


def add_cards(cards):
    """Put cards in the table's header, and leave its data as they are."""
    content = Path("a.fits").read_bytes()
    more = "".join(str(fits.Card(*item)) for item in cards.items()) + "END"
    end = content.index(b"END" + b" " * 77, 2880)
    Path("a.fits").write_bytes(content[:end] + more.encode() + content[end + len(more) :])


def overwrite_cell(row, offset, cell):
    content = bytearray(Path("a.fits").read_bytes())
    place = content.index(stored_rows("a.fits")[row]) + offset
    content[place : place + len(cell)] = cell
    Path("a.fits").write_bytes(content)


@pytest.mark.parametrize("name", ["a.fits", "a.fits.gz"])
def test_each_rows_bytes_and_each_card_are_copied(run, name):
    save(*(fits.Column(name, **how) for name, (how, _) in AWKWARD.items()))
    fits.setval("a.fits", "TTYPE1", value="ra", comment="a remark", ext=1)
    fits.setval("a.fits", "HISTORY", value="observed", ext=1)
    overwrite_cell(0, 20, b"\xe9\0junk")
    Path("a.fits.gz").write_bytes(gzip.compress(Path("a.fits").read_bytes()))
    status, _, report = run(f"convert {name} --to hca -o b.fits")
    assert (status, "warning" in report) == (0, False)
    for old, new, star in zip(stored_rows("a.fits"), stored_rows("b.fits"), THREE, strict=True):
        assert new[:-24] == old
        close(struct.unpack(">3d", new[-24:]), star[:3], 1e-3)
    old, new = ({str(card) for card in fits.getheader(f, 1).cards} for f in ("a.fits", "b.fits"))
    assert {card[:8].strip() for card in old - new} == {"NAXIS1", "TFIELDS"}
    assert fits.getval("b.fits", "TUNIT13", 1) == "pc"


def test_what_the_cells_stand_for(run):
    save(*(fits.Column(name, **how) for name, (how, _) in AWKWARD.items()))
    table = read_table("a.fits")
    table["text"] = table["text"].astype(str)
    for name, (_, cells) in AWKWARD.items():
        assert np.ma.asarray(table[name]).tolist() == cells, name


@pytest.mark.filterwarnings("ignore:Invalid keyword for column 4")
@pytest.mark.parametrize(
    ("form", "stored", "cards", "cells"),
    [
        ("K", [TOP, TOP - 1, 0], {"TZERO": 2**63, "TNULL": TOP}, [None, 2**64 - 2, 2**63]),
        ("K", [TOP, TOP - 1, 0], {"TZERO": 2**63, "TNULL": 2**64 - 1}, [None, 2**64 - 2, 2**63]),
        ("E", [1.5, -99, 2], {"TNULL": -99}, [1.5, None, 2]),
        ("B", [0, 255, 128], {"TZERO": -128, "TNULL": 128}, [-128, 127, None]),
        ("I", [2, 4, 6], {"TSCAL": 0.5, "TZERO": 1, "TNULL": 2}, [None, 3, 4]),
    ],
)  # fmt: skip
def test_scaled_integers(run, form, stored, cards, cells):
    save(fits.Column("n", form, array=stored))
    add_cards({f"{key}4": value for key, value in cards.items()})
    assert read_table("a.fits")["n"].tolist() == cells
    rows = run("convert a.fits --to hgp")[1]
    assert [float(row["n"]) if row["n"] else None for row in rows] == [
        c and float(c) for c in cells
    ]


def test_a_logical_null_is_a_gap(run):
    save(fits.Column("flag", "L", array=[True, False, True]))
    overwrite_cell(2, 20, b"\0")
    assert [row["flag"] for row in run("convert a.fits --to hgp")[1]] == ["True", "False", ""]


def test_bytes_that_are_no_text_are_escaped_with_a_warning(run):
    save(fits.Column("name", "2A", array=["a", "b", "c"]))
    overwrite_cell(2, 20, b"\xe9")
    _, rows, report = run("convert a.fits --to hgp")
    assert (rows[2]["name"], report.count("warning: column 'name'")) == ("\\xe9", 1)


@pytest.mark.parametrize("out", ["fits", "parquet", "ecsv"])
@pytest.mark.parametrize("gap", [0, 40])
def test_a_heap(run, out, gap):
    pytest.importorskip("pyarrow")
    lists = [[1, 2, 3], [], [4]]
    hdu = fits.BinTableHDU.from_columns(
        [
            *SKY,
            fits.Column("n", "PJ()", array=lists),
            fits.Column("s", "QA()", array=["a", "b", "cde"]),
        ]
    )
    if gap:
        hdu.header["THEAP"] = 3 * hdu.header["NAXIS1"] + gap
    hdu.writeto("a.fits")
    assert "warning" not in run(f"convert a.fits --to hca -o b.{out}")[2]
    table = fits.getdata("b.fits") if out == "fits" else read_table(f"b.{out}")
    assert [list(cell) for cell in table["n"]] == lists
    assert ["".join(cell) for cell in table["s"]] == ["a", "b", "cde"]
    close(numbers(table, keys="xyz"), THREE[:, :3], 1e-3)


@pytest.mark.parametrize("out", ["csv", "fits"])
def test_an_ascii_table_with_nulls(run, out):
    more = [
        fits.Column("n", "I4", null="***", array=[1, 2, 3]),
        fits.Column("mag", "F6.2", null="-99.00", array=[1.5, -99, 2]),
    ]
    save(*more, kind=fits.TableHDU)
    overwrite_cell(0, fits.getval("a.fits", "TBCOL4", 1) - 1, b"*** ")
    assert run(f"convert a.fits --to hca -o b.{out}")[0] == 0
    table = Table.read(f"b.{out}")
    assert (table["n"].tolist(), table["mag"].tolist()) == ([None, 2, 3], [1.5, None, 2])
    close(numbers(table, keys="xyz"), THREE[:, :3], 1e-3)
    assert "would lose" in run("convert a.fits --to hca -o a.fits --overwrite")[2]


@pytest.mark.parametrize("out", ["fits", "parquet"])
@pytest.mark.parametrize("kind", [Table, QTable])
def test_astropys_own_columns_and_a_stated_unit(run, kind, out):
    pytest.importorskip("pyarrow")
    table = kind({"ra": [4.0, 2, 1] * u.deg, "dec": [20.0, 0, 0] * u.deg}, meta={"WHO": "me"})
    table["dec"].info.description = "a long description, " * 9 + "at last"
    if kind is QTable:
        table["host"] = SkyCoord([1, 2, 3], [3, 4, 5], unit="deg")
        table["seen"] = Time(["2020-01-01"] * 3)
    table.write("a.fits", serialize_method={Time: "formatted_value"})
    for flags, ra in [("", 4), ("--unit ra=rad", 229.1831181)]:
        assert run(f"convert a.fits --to heq {flags} -o b.{out} --overwrite")[0] == 0
        result = Table.read(f"b.{out}")
        close([result["heq_ra"][0], u.Quantity(result["ra"])[0].to_value("deg")], [ra, ra], 1e-4)
        assert result["dec"].info.description == table["dec"].info.description
        assert (result.meta["WHO"], "galframes" in result["heq_ra"].info.meta) == ("me", True)
        assert kind is Table or result["host"].dec.deg.tolist() == [3, 4, 5]


@pytest.mark.parametrize("out", ["fits", "csv", "parquet"])
def test_there_is_no_limit_on_size(run, monkeypatch, out):
    pytest.importorskip("pyarrow")
    monkeypatch.setattr("galframes.files.formats.parquet._BYTES_IN_A_GROUP", 1)
    save(
        fits.Column("n", "J", null=-1, array=[1, 2, -1]),
        fits.Column("s", "3A", array=["a", "", "abc"]),
    )
    monkeypatch.setattr("galframes.machine.memory", lambda: 10)
    assert run(f"convert a.fits --to hca -o b.{out}")[0] == 0
    assert "too large for memory" in run("convert a.fits --to hca -o b.ecsv")[2]
    monkeypatch.setattr("galframes.machine.memory", lambda: None)
    close(numbers(table := read_table(f"b.{out}"), keys="xyz"), THREE[:, :3], 1e-3)
    assert (table["n"].tolist(), Table.read(f"b.{out}")["s"][2]) == ([1, 2, None], "abc")


def test_stils_description_is_not_carried_over(run):
    primary = fits.PrimaryHDU(np.frombuffer(b"<VOTABLE/>", "u1"), fits.Header({"VOTMETA": True}))
    fits.HDUList([primary, fits.BinTableHDU.from_columns(SKY)]).writeto("a.fits")
    assert run("convert a.fits --to hca -o b.fits")[0] == 0
    with fits.open("b.fits") as hdus:
        assert ("VOTMETA" in hdus[0].header, hdus[0].data, len(hdus[1].data)) == (False, None, 3)
    assert "VOTable in its primary HDU" in run("convert a.fits --to hca -o a.fits --overwrite")[2]


def test_a_file_that_is_cut_short_or_runs_on(run):
    save()
    content = Path("a.fits").read_bytes()
    status, _, report = run("convert in.csv --to hca -o b.fits", content[: 2 * 2880 + 50])
    assert (status, "cut short, by 10 bytes" in report, Path("b.fits").exists()) == (1, True, False)
    Path("a.fits").write_bytes(content + b"a note")
    assert "would lose what follows" in run("convert a.fits --to hca -o a.fits --overwrite")[2]


def test_too_many_columns(run, monkeypatch):
    save()
    monkeypatch.setattr("galframes.files.formats.fits.fits_writer._MOST_COLUMNS", 5)
    assert "at most 5 columns" in run("convert a.fits --to hca -o b.fits")[2]


def test_a_card_that_breaks_the_standard(run):
    save()
    fits.setval("a.fits", "NOTE", value="my note", ext=1)
    content = Path("a.fits").read_bytes().replace(b"'my note '", b" my note  ")
    assert run("convert in.csv --to hca -o b.fits", content)[0] == 0
    assert fits.getval("b.fits", "NOTE", 1) == "my note"


def test_a_star_with_no_distance_is_a_gap(run):
    Table({"ra": [1.0, 2], "dec": [1.0, 2], "parallax": [-1.0, 1]}).write("a.fits")
    run("convert a.fits --to hca -o b.fits")
    assert np.isnan(fits.getdata("b.fits")["hca_x"]).tolist() == [True, False]


def test_what_the_headers_declare(run):
    save()
    fits.setval("a.fits", "EQUINOX", value=1950.0)
    fits.setval("a.fits", "TCOMM3", value="From Gaia", ext=1)
    table = read_table("a.fits")
    assert (table.meta["EQUINOX"], table["parallax"].description) == (1950, "From Gaia")


def test_matrices_in_a_heap_and_columns_of_no_width(run):
    pytest.importorskip("pyarrow")
    matrices = [np.arange(2.0 * rows).reshape(rows, 2) for rows in (1, 3, 2)]
    save(fits.Column("m", "PD()", array=[m.ravel() for m in matrices]), fits.Column("none", "0J"))
    add_cards({"TDIM4": "(2,3)"})
    assert [cell.tolist() for cell in read_table("a.fits")["m"]] == [m.tolist() for m in matrices]
    assert run("convert a.fits --to hca -o b.parquet")[0] == 0


def test_a_refusal_counts_the_bad_cells_of_all_slices(run):
    Table({"ra": [1.0, 2, 3], "dec": [100.0, 2, 95], "distance": [1.0, 2, 3]}).write("a.fits")
    report = run("convert a.fits --to gca -o b.fits")[2]
    assert ("2 questions" in report, "in 2 of the 3 rows" in report) == (True, True)


def test_rows_are_joined_to_their_new_cells_in_pieces(run, monkeypatch):
    monkeypatch.setattr(fits_writer, "_BYTES_IN_CACHE", 1)
    save()
    run("convert a.fits --to hca -o b.fits")
    assert fits.getdata("b.fits")["ra"].tolist() == [10, 150, 280]
    close(numbers(fits.getdata("b.fits"), keys="xyz"), THREE[:, :3], 1e-3)


@pytest.mark.parametrize("failing", [2, 1])
def test_a_failure_in_writing_any_slice_is_noticed(run, monkeypatch, failing):
    def pieces(rows, added):
        yield rows.data
        if len(rows) == failing:
            raise OSError("No space left on device")

    monkeypatch.setattr(fits_writer, "_with_floats", pieces)
    save()
    status, _, report = run("convert a.fits --to hca -o b.fits")
    assert (status, "No space" in report, Path("b.fits").exists()) == (1, True, False)
