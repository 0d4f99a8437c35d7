"""What is written is valid, by fitsverify and STILTS where they are installed."""

import re
import shutil
import subprocess
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits, votable
from astropy.table import Table

from galframes import read_table

pytestmark = pytest.mark.usefixtures("inputs")
SKY = {"ra": [10.0, 150.0], "dec": [-70.0, 20.0]}
NAMES = ["\u03b1 Cen", "a\\u03b1\nb"]


def output_of(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    done = subprocess.run([program, *arguments], capture_output=True, text=True)
    return done.stdout + done.stderr


def assert_valid_fits(name):
    assert "found 0 warning(s) and 0 error(s)" in (said := output_of("fitsverify", name)), said


def save_awkward_table():
    table = Table(SKY | {"name": NAMES, "flag": ["a", ""], "m": [1, 2], "n": [3, 4]})
    table["ra"].description = "A long description with an \u00e9 in it, " * 4
    table["ra"].meta = {"ucd": "pos.eq.ra", "CoosysSystem": "eq_FK4", "CoosysEquinox": "B1950"}
    table.meta = {"EQUINOX": "J2000", "DATE": "last week", "BUNIT": "m", "EMPTY": None}
    table.meta |= {"TAGS": ["a", "b"], "TSCAL7": 10.0, "EXTNAME": 7, "a long key": "x" * 90}
    table.write("a.ecsv")


def test_fits_from_another_format(run):
    save_awkward_table()
    report = run("convert a.ecsv --to hgp -o b.fits")[2]
    assert re.findall("warning: (.{28})", report) == ["column 'name' has characters"]
    header = fits.getheader("b.fits", 1)
    assert header["TCOMM1"].startswith("A long description with an \\xe9 in it, A long")
    assert (header["EQUINOX"], header["TAGS"], "TSCAL7" in header) == (2000, '["a", "b"]', False)
    assert {"DATE = last week", "BUNIT = m", "EMPTY ="} <= {*header["COMMENT"]}
    assert fits.getdata("b.fits")["name"].tolist() == ["\\u03b1 Cen", "a\\\\u03b1\\nb"]
    column = read_table("b.fits")["name"]
    assert (column.tolist(), column.meta) == (NAMES, {})
    assert_valid_fits("b.fits")


@pytest.mark.parametrize("kind", [fits.BinTableHDU, fits.TableHDU])
def test_fits_keeps_its_images_and_its_checksums(run, kind):
    table = kind.from_columns([fits.Column(name, "D", array=SKY[name]) for name in SKY])
    image = np.arange(12, dtype="i2").reshape(3, 4)
    images = [fits.ImageHDU(image, name="MAP"), fits.CompImageHDU(image, name="PACKED")]
    fits.HDUList([fits.PrimaryHDU(), images[0], table, images[1]]).writeto("a.fits", checksum=True)
    assert "warning" not in run("convert a.fits --to hgp -o b.fits")[2]
    with fits.open("b.fits") as hdus:
        assert (hdus[1].verify_checksum(), hdus[1].verify_datasum()) == (1, 1)
        assert hdus["MAP"].data.tolist() == hdus["PACKED"].data.tolist() == image.tolist()
    assert "the place of HDU 1 (MAP)" in run("convert a.fits --to hgp -o a.fits --overwrite")[2]
    assert_valid_fits("b.fits")


def test_topcats_votable_describes_the_new_columns(run):
    report = run("convert b1950_topcat.fits --to hca --unit parallax=arcsec -o a.fits")[2]
    assert "warning" not in report
    Path("a.vot").write_bytes(fits.getdata("a.fits", 0).tobytes())
    fields = votable.parse_single_table("a.vot").fields
    assert [(field.name, field.unit) for field in fields[2:4]] == [
        ("parallax", u.arcsec),
        ("hca_x", u.pc),
    ]
    assert_valid_fits("a.fits")
    said = output_of("stilts", "tpipe", "in=a.fits", "ifmt=fits-plus", "ofmt=votable")
    assert ('equinox="B1950"' in said, "hca_z" in said, "WARNING" in said) == (True, True, False)


def test_topcats_votable_keeps_a_checksum(run):
    with fits.open("b1950_topcat.fits") as hdus:
        hdus.writeto("a.fits", checksum=True)
    assert run("convert a.fits --to hca -o a.fits --overwrite")[0] == 0
    with fits.open("a.fits") as hdus:
        assert [hdu.verify_checksum() for hdu in hdus] == [1, 1]


AWKWARD_VOTABLE = """<VOTABLE version="1.4" xmlns="http://www.ivoa.net/xml/VOTable/v1.3">
<INFO name="Warning" value="one"/><INFO name="Warning" value="two"/>
<RESOURCE><INFO name="ra" value="3"/><COOSYS ID="dec" system="ICRS"/>
<PARAM name="hgp_l" datatype="int" value="1"/><TABLE name="Warning">
<FIELD name="ra" datatype="double" ref="dec"/><FIELD name="dec" datatype="double" ref="dec"/>
<GROUP ID="ra" name="all"><PARAM name="Warning" datatype="int" value="2"/></GROUP>
<DATA><TABLEDATA><TR><TD>1</TD><TD>2</TD></TR></TABLEDATA></DATA>
<INFO name="Warning" value="three"/></TABLE></RESOURCE></VOTABLE>
"""


def test_a_votable_has_no_two_ids_alike(run):
    assert run("convert in.csv --to hgp -o b.vot", AWKWARD_VOTABLE)[0] == 0
    written = Path("b.vot").read_text()
    ids = re.findall(' ID="(.*?)"', written)
    assert (len(ids), '<GROUP ID="ra"' in written) == (len({*ids}), True)
    assert read_table("b.vot").colnames == ["ra", "dec", "hgp_l", "hgp_b"]
    assert output_of("stilts", "votlint", "b.vot") == ""


def test_a_votable_from_another_format(run):
    save_awkward_table()
    assert run("convert a.ecsv --to hgp -o b.vot")[0] == 0
    assert 'arraysize="1"' not in Path("b.vot").read_text()
    assert output_of("stilts", "votlint", "b.vot") == ""


@pytest.mark.parametrize("keyword", ["TSCAL3", "TZERO3", "TUNIT4", "TNULL3", "TDIM3"])
def test_a_keyword_of_a_column_that_is_gone(run, keyword):
    Table(SKY).write("a.fits")
    card = str(fits.Card(keyword, {"TUNIT4": "m", "TDIM3": "(2)"}.get(keyword, 10)))
    content = Path("a.fits").read_bytes().decode("latin1")
    content = content[:2880] + content[2880:].replace("END".ljust(160), f"{card}END".ljust(160))
    assert run("convert in.csv --to icrs -o b.fits", content.encode("latin1"))[0] == 0
    table = Table.read("b.fits")
    assert (table["icrs_ra"].round().tolist(), table["icrs_dec"].unit) == ([10, 150], u.deg)


def test_a_nul_ends_a_string(run):
    Table(SKY | {"name": [b"ab\0junk", b"\0more"]}).write("a.fits")
    assert [row["name"] for row in run("convert a.fits --to hgp")[1]] == ["ab", ""]


@pytest.mark.parametrize("out", ["parquet", "ecsv", "h5", "vot", "fits"])
def test_a_keyword_with_no_value_and_an_array_of_strings(run, out):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(out, "astropy"))
    Table(SKY | {"words": [["a", "bc"], ["d", "e"]]}, meta={"EMPTY": None}).write("a.fits")
    assert run(f"convert a.fits --to hgp -o b.{out}")[0] == 0
    table = read_table(f"b.{out}")
    last = '["d", "e"]' if out == "vot" else ["d", "e"]
    assert (table["words"].astype(str).tolist()[1], table.meta.get("EMPTY")) == (last, None)


@pytest.mark.parametrize("out", ["fits", "vot", "ecsv"])
def test_padding_and_odd_names_get_no_warning(run, out):
    report = run(f"convert in.csv --to hgp -o a.{out}", 'ra,dec,(B-V)\n1,2," a "\n')[2]
    assert "warning" not in report + run(f"convert a.{out} --to heq -o b.{out}")[2]


def test_padding_is_not_lost_by_writing_over_the_input(run):
    Table(SKY | {"name": ["a", "b"]}).write("a.ecsv")
    Path("a.ecsv").write_text(Path("a.ecsv").read_text().replace(" b\n", ' " b "\n'))
    assert "would lose the spaces" in run("convert a.ecsv --to hgp -o a.ecsv --overwrite")[2]


@pytest.mark.parametrize("name", ["b1950_topcat.fits", "b1950_group.vot"])
def test_the_new_columns_keep_their_meaning_from_fits_to_votable(run, name):
    run(f"convert {name} --to gca --solar DB1998 -o a.fits")
    header = fits.getheader("a.fits", 1)
    assert (header["TUCD4"], header["TCOMM4"][:10]) == ("pos.cartesian.x", "Position x")
    run("convert a.fits --to hgp -o b.vot")
    field = votable.parse_single_table("b.vot").fields[4]
    assert (field.ucd, field.description[:10]) == ("pos.cartesian.y", "Position y")
    assert "from GCA (solar='DB1998')" in run("convert b.vot --from gca --to heq")[2]
