"""Wherever a format lets a file state its system or its units, that is read, or warned of."""

import re
import shutil
import subprocess
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK5, FK4NoETerms, SkyCoord
from astropy.io import fits
from astropy.table import Table
from helpers import THREE, close, numbers

from galframes import HEQ, read_table

pytestmark = pytest.mark.usefixtures("inputs")

#: The three stars at B1950, by astropy's FK4.
B1950 = [(9.4897556, -70.2744794, 2), (149.3078744, 20.2402247, 4), (279.2005935, -30.0464308, 10)]
ICRS = [(10, -70, 2), (150, 20, 4), (280, -30, 10)]
OLD = '<COOSYS ID="old" system="eq_FK4" equinox="B1950"/>'
NEW, GALACTIC = '<COOSYS ID="new" system="ICRS"/>', '<COOSYS ID="g" system="galactic"/>'
BOTH = '<FIELDref ref="a"/><FIELDref ref="d"/>'


def converted(run, arguments, content=""):
    """The warnings of a conversion that must give the three stars."""
    status, rows, report = run(f"convert {arguments} --to hca", content)
    assert status == 0, report
    close(numbers(rows, keys="xyz"), THREE[:, :3], 0.01)
    return re.findall("warning: (.*)", report)


def votable(above="", inside="", more="", rows=B1950, units=("deg", "mas"), top=""):
    cells = "".join("<TR>" + "".join(f"<TD>{n}</TD>" for n in row) + "</TR>" for row in rows)
    return (
        f'<VOTABLE version="1.4">{top}<RESOURCE>{above}<TABLE>{inside}'
        f'<FIELD name="ra" ID="a" datatype="double" unit="{units[0]}" {more}/>'
        f'<FIELD name="dec" ID="d" datatype="double" unit="{units[0]}" {more}/>'
        f'<FIELD name="parallax" datatype="double" unit="{units[1]}"/>'
        f"<DATA><TABLEDATA>{cells}</TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>"
    )


@pytest.mark.parametrize("out", ["fits", "vot", "ecsv", "h5", "parquet"])
@pytest.mark.parametrize("name", ["topcat.fits", "vizier.tsv", "group.vot", "column_keywords.fits"])
def test_b1950_is_read_and_kept(run, name, out):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(out, "astropy"))
    assert converted(run, f"b1950_{name}") == []
    assert "warning" not in run(f"convert b1950_{name} --to hgp -o a.{out}")[2]
    ra, dec = read_table(f"a.{out}").colnames[:2]
    assert converted(run, f"a.{out} --column ra={ra} dec={dec}") == []


STC = '<PARAM name="{0}" utype="stc:AstroCoordSystem.SpaceFrame.{0}" value="{1}" {2}/>'
TEXT = 'datatype="char" arraysize="*"'
EQUINOX = f'<PARAM name="Eq" ucd="time.equinox" value="{{}}" {TEXT}/>'
ODD = '<PARAM name="COMMENT" datatype="char" arraysize="2x2" value="abcd"/>'
ELSEWHERE = f'<RESOURCE>{OLD}<TABLE><FIELD name="n" datatype="int"/></TABLE></RESOURCE>'
WAYS = {
    "fields refer to it": votable(NEW + OLD, more='ref="old"'),
    "a group in a group": votable(NEW + OLD, f'<GROUP ref="old"><GROUP>{BOTH}</GROUP></GROUP>'),
    "fields refer to a group": votable(NEW + OLD, '<GROUP ID="g" ref="old"/>', 'ref="g"'),
    "a field before its group": votable(NEW + OLD, f'<GROUP ref="new">{BOTH}</GROUP>', 'ref="old"'),
    "it lists its fields": votable(NEW + OLD.replace("/>", f">{BOTH}</COOSYS>")),
    "alone": votable(OLD),
    "twice": votable(OLD + OLD.replace("old", "same")),
    "in the table": votable(inside=OLD),
    "in definitions": votable(top=f"<DEFINITIONS>{OLD}</DEFINITIONS>"),
    "the only equatorial one": votable(OLD + '<COOSYS ID="e" epoch="J2000"/>'),
    "an equinox alone": votable('<COOSYS ID="old" equinox="B1950"/>'),
    "stc": votable(inside=f"<GROUP>{STC.format('CoordRefFrame', 'FK4', TEXT)}</GROUP>"),
    "a param": votable(inside=EQUINOX.format("B1950")),
    "a param in a group": votable(inside=f"<GROUP>{EQUINOX.format('B1950')}</GROUP>"),
    "the nearest param": votable(EQUINOX.format("J2000"), EQUINOX.format("B1950")),
    "a param for the frame": votable(
        inside=f'<PARAM name="s" ucd="pos.frame" value="FK4" {TEXT}/>'
    ),
    "beside an odd param": votable(OLD, ODD),
    "with a prefix": re.sub(r"<(/?)", r"<\1v:", votable(OLD)).replace(" ", ' xmlns:v="v" ', 1),
    "another table's": votable(top=ELSEWHERE, rows=ICRS),
}


@pytest.mark.parametrize("way", WAYS)
def test_the_ways_of_a_coosys(run, way):
    table = "--table 2" if way == "another table's" else ""
    assert converted(run, f"in.csv {table}", WAYS[way]) == []
    assert run(f"convert in.csv {table} --to hgp -o a.vot", WAYS[way])[0] == 0
    assert converted(run, "a.vot --column ra=ra dec=dec") == []


@pytest.mark.parametrize(
    ("content", "untied"),
    [
        (votable(NEW + OLD, rows=ICRS), "eq_FK4 B1950"),
        (votable(NEW + OLD, more='ref="new"', rows=ICRS), "eq_FK4 B1950"),
        (votable(GALACTIC + OLD), "galactic"),
        (votable(GALACTIC + NEW + OLD, more='ref="old"'), "galactic"),
    ],
    ids=range(4),
)
def test_a_coosys_that_fits_no_column(run, content, untied):
    (warning,) = converted(run, "in.csv", content)
    assert f"in.csv declares {untied}, which cannot be tied" in warning


def vizier(systems, names, rows):
    top = "".join(f"#Coosys\tid:\t{system}\n" for system in systems)
    lines = ["\t".join(map(str, row)) for row in [names.split(), *rows]]
    return f"#RESOURCE=one\n{top}#Table\tstars:\n" + "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    ("systems", "names", "rows", "count"),
    [
        (["eq_FK5 J2000", "eq_FK4 B1950"], "RA(1950) DE(1950) Plx", B1950, 0),
        (["eq_FK5 J2000"], "RA(1950) DE(1950) Plx", B1950, 0),
        (["eq_FK5 J2000", "ICRS"], "RA DE Plx", ICRS, 0),
        (["eq_FK4 B1950", "galactic"], "RA DE Plx _Glon", [(*row, 1) for row in B1950], 0),
        (["ecl_FK5 J2000"], "RA DE Plx _Elon", [(*row, 1) for row in ICRS], 0),
        (["supergalactic"], "RA DE Plx SGL", [(*row, 1) for row in ICRS], 0),
        (["eq_FK5 J2000", "eq_FK4 B1950"], "RA DE Plx", ICRS, 1),
        (["eq_FK4 B1950"], "RAJ2000 DEJ2000 Plx", ICRS, 1),
    ],
)
def test_viziers_systems(run, systems, names, rows, count):
    assert len(converted(run, "in.csv", vizier(systems, names, rows))) == count


@pytest.mark.parametrize(
    "line", ['"#Coosys","B1950:","eq_FK4 B1950"', "#Coosys,B1950:,eq_FK4 B1950"]
)
def test_viziers_system_after_a_spreadsheet_has_saved_it(run, line):
    rows = "".join(",".join(map(str, row)) + "\n" for row in B1950)
    assert converted(run, "in.csv", f"My stars\n{line}\nRA,DE,Plx\n{rows}") == []


def test_viziers_systems_belong_to_their_resource(run):
    old = vizier(["eq_FK4 B1950"], "RA DE Plx", B1950)
    content = old + old[old.index("#Table") :] + vizier([], "RA DE Plx", ICRS)
    content += vizier(["eq_FK4 B1950"], "RA DE Plx", B1950)
    for table in "1234":
        assert converted(run, f"in.csv --table {table}", content) == []


def save(cards, primary=(), names=("ra", "dec", "parallax"), rows=B1950):
    hdu = fits.table_to_hdu(Table(rows=rows, names=names, dtype=[float] * len(names)))
    content = fits.PrimaryHDU(header=fits.Header(dict(primary))).header.tostring().encode()
    hdu.header.update(cards)
    data = hdu.data.astype(hdu.data.dtype.newbyteorder(">")).tobytes().ljust(2880, b"\0")
    Path("a.fits").write_bytes(content + hdu.header.tostring().encode() + data)


J1975 = SkyCoord([10, 150, 280], [-70, 20, -30], unit="deg").transform_to(FK5(equinox="J1975"))
J1975 = list(zip(J1975.ra.deg, J1975.dec.deg, [2, 4, 10], strict=True))


@pytest.mark.parametrize(
    ("cards", "primary", "rows"),
    [
        ({"RADE1": "FK4"}, {}, B1950),
        ({"EQUI2": 1950.0}, {}, B1950),
        ({"RADE1": "FK4-NO-E", "RADESYS": "FK5", "EQUINOX": 2000.0}, {}, B1950),
        ({"EQUI1": 1950.0, "RADESYS": "ICRS"}, {}, B1950),
        ({"RADE1": "ICRS", "EQUINOX": 1950.0}, {}, ICRS),
        ({"RADE1": "FK5", "EQUINOX": 1975.0}, {}, J1975),
        ({"EQUI1": 1975.0}, {"RADESYS": "FK5"}, J1975),
        ({"RADESYS": "FK5", "INHERIT": True}, {"EQUINOX": 1975.0}, J1975),
        ({"EQUINOX": 2000.0}, {"RADESYS": "FK4", "EQUINOX": 1950.0}, ICRS),
        ({"EQUINOX": 1950.0}, {"RADESYS": "ICRS"}, B1950),
        ({"TUNIT3": "mas", "TCUNI3": "arcsec"}, {}, ICRS),
        ({"TTYPE1": ("ra", "Right ascension (B1950)")}, {}, B1950),
        ({"TTYPE1": ("ra", "from B1950"), "TCOMM1": "Right ascension (ICRS)"}, {}, ICRS),
        ({"TCUNI1": "rad", "TCUNI2": "rad"}, {}, np.array(ICRS) * [np.pi / 180, np.pi / 180, 1]),
        ({"RADESYSA": "ICRS", "EQUINOXA": 2000.0}, {}, ICRS),
    ],
)
def test_the_keywords_of_fits(run, cards, primary, rows):
    save(cards, primary, rows=rows)
    assert converted(run, "a.fits") == []


def test_a_columns_axis_and_its_unit(run):
    cards = {"TCTYP1": "RA---TAN", "TCTYP2": "DEC--TAN", "TCUNI1": "rad", "TCUNI2": "rad"}
    save(cards, names=["p", "q", "parallax"], rows=np.array(ICRS) * [np.pi / 180, np.pi / 180, 1])
    assert converted(run, "a.fits") == []
    save({"TCTYP1": "GLON-CAR", "TCTYP2": "ELAT-CAR", "TCTYP3": "SLON", "TCDLT1": 1.0})
    ucds = [column.meta.get("ucd") for column in read_table("a.fits").itercols()]
    assert ucds == ["pos.galactic.lon", "pos.ecliptic.lat", "pos.supergalactic.lon"]


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        ({"RADE1A": "FK4", "EQUI1A": 1950.0}, "RADE1A = FK4 for an alternative"),
        ({"TCTYP1": "RA---TAN", "TCDLT1": 0.1}, "'ra' holds pixels"),
        ({"TCTYP1": "RA---TAN", "TCRVL1": 10.0}, "'ra' holds pixels"),
        ({"TCTYP1": "RA---TAN", "TCRPX1": 512.0}, "'ra' holds pixels"),
        ({"TCTYP1": "RA---TAN", "TCUNI1": "rad", "TUNIT1": "deg"}, "its TCUNI says rad"),
        ({"RADE1": "GAPPT"}, "GEO_APP"),
    ],
)
def test_keywords_that_cannot_be_followed(run, cards, words):
    save(cards, rows=ICRS)
    (warning,) = converted(run, "a.fits")
    assert words in warning


@pytest.mark.parametrize(("equinox", "count"), [(1950, 1), (2000, 0)])
def test_a_column_in_the_place_of_a_keyword(run, equinox, count):
    save({}, names=["ra", "dec", "parallax", "EQUINOX"], rows=[(*row, equinox) for row in ICRS])
    assert len(converted(run, "a.fits")) == count


def test_the_old_epoch_in_the_primary_header_is_passed_on(run):
    save({}, {"EPOCH": 1950.0})
    assert read_table("a.fits").meta == {"EPOCH": 1950}


def test_topcats_votable_after_another_program_has_added_a_column(run):
    with fits.open("b1950_topcat.fits") as hdus:
        more = fits.ColDefs([fits.Column("n", "J", array=[1, 2, 3])]) + hdus[1].columns
        fits.HDUList([hdus[0], fits.BinTableHDU.from_columns(more)]).writeto("a.fits")
    assert converted(run, "a.fits") == []
    assert "primary HDU is left out" in run("convert a.fits --to hca -o b.fits")[2]


def test_topcats_votable_of_two_tables(run):
    with fits.open("b1950_topcat.fits") as hdus:
        second = re.search("<TABLE.*</TABLE>", votable(rows=[]))[0].encode()
        content = hdus[0].data.tobytes().replace(b"</TABLE>", b"</TABLE>" + second)
        hdus[0].data = np.frombuffer(content, "u1")
        hdus.append(fits.table_to_hdu(Table(rows=ICRS, names=["ra", "dec", "parallax"])))
        hdus.writeto("a.fits")
    for table in "12":
        assert converted(run, f"a.fits --table {table}") == []
        run(f"convert a.fits --table {table} --to hgp -o b.fits --overwrite")
        assert converted(run, "b.fits --column ra=ra dec=dec") == []
        assert fits.getdata("b.fits", 0).tobytes().count(b"</TABLE>") == 1


def test_a_system_is_written_as_the_keywords_of_its_columns(run):
    run("convert b1950_group.vot --to hca -o a.fits")
    header = fits.getheader("a.fits", 1)
    assert [header.get(key) for key in ("RADE1", "EQUI2", "RADE3")] == ["FK4", 1950, None]


@pytest.mark.parametrize("version", ["1.1", "1.4"])
def test_units_that_votable_does_not_define(run, version):
    content = votable(rows=ICRS, units=("degrees", "mas")).replace("1.4", version)
    assert converted(run, "in.csv", content) == []
    Path("a.vot").write_text(votable(units=("deg", "mas/year")).replace("1.4", version))
    assert read_table("a.vot")["parallax"].unit == u.mas / u.yr


def save_topcats(content):
    primary = fits.PrimaryHDU(np.frombuffer(content.encode(), "u1"), fits.Header({"VOTMETA": True}))
    table = Table(rows=ICRS, names=["ra", "dec", "parallax"])
    fits.HDUList([primary, fits.table_to_hdu(table)]).writeto("a.fits")


def test_topcats_votable_gives_units_and_parameters(run):
    save_topcats(votable(inside='<PARAM name="EQUINOX" datatype="int" value="1975"/>', rows=[]))
    table = read_table("a.fits")
    assert (table["parallax"].unit, table.meta["EQUINOX"]) == (u.mas, 1975)


def test_topcats_votable_when_it_is_damaged(run):
    save_topcats(votable(OLD, rows=[])[:150])
    (warning,) = converted(run, "a.fits")
    assert "damaged VOTable" in warning


def test_a_table_that_borrows_the_fields_of_another(run):
    content = votable(NEW + OLD, more='ref="old"').replace("<TABLE>", '<TABLE ID="first">')
    second = '<TABLE ref="first">' + re.search("<DATA>.*</TABLE>", content)[0]
    content = content.replace("</RESOURCE>", second + "</RESOURCE>")
    assert converted(run, "in.csv --table 2", content) == []


def test_a_system_that_has_its_columns_is_not_given_to_others(run):
    content = votable(NEW + NEW.replace("new", "spare"), more='ref="new"', rows=ICRS)
    Path("a.vot").write_text(content)
    assert "CoosysSystem" not in read_table("a.vot")["parallax"].meta


def test_the_names_of_systems_in_version_1_5(run):
    content = votable(OLD.replace("eq_FK4", "FK4"), more='ref="old"').replace("1.4", "1.5")
    assert converted(run, "in.csv", content) == []
    run("convert in.csv --to hgp -o a.vot", content)
    assert '<VOTABLE version="1.5"' in Path("a.vot").read_text()


def test_half_a_declaration_in_the_primary_header(run):
    save({"RADESYS": "FK5"}, {"EQUINOX": 1975.0}, rows=ICRS)
    (warning,) = converted(run, "a.fits")
    assert "FK5 at J1975" in warning


def test_a_param_with_a_julian_equinox(run):
    assert converted(run, "in.csv", votable(inside=EQUINOX.format("J1975"), rows=J1975)) == []


def test_topcats_votable_with_an_odd_param(run):
    save_topcats(votable(inside=ODD, rows=[]))
    assert read_table("a.fits")["parallax"].unit == u.mas


def test_a_stock_comment_is_no_description(run):
    save({"TTYPE1": ("ra", "label for field   1")})
    assert not read_table("a.fits")["ra"].description


def test_viziers_system_gives_way_to_that_of_a_later_table(run):
    tables = [("eq_FK4 B1950", B1950), ("galactic", B1950), ("eq_FK5 J2000", ICRS)]
    parts = [vizier([s], "RA DE Plx GLON", [(*row, 1) for row in rows]) for s, rows in tables]
    content = "".join(parts).replace("#RESOURCE=one\n", "")
    for table in "123":
        assert converted(run, f"in.csv --table {table}", content) == []


def save_skycoord(frame):
    stars = SkyCoord([10, 150, 280] * u.deg, [-70, 20, -30] * u.deg, [500, 250, 100] * u.pc)
    stars.transform_to(frame).to_table().write("a.ecsv")


@pytest.mark.parametrize("out", ["fits", "vot", "ecsv", "h5", "parquet"])
@pytest.mark.parametrize("frame", [FK5(equinox="J1975"), FK4NoETerms(), HEQ(equinox="J1975")])
def test_the_system_of_a_skycoord_is_kept(run, frame, out):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(out, "astropy"))
    save_skycoord(frame)
    assert run(f"convert a.ecsv --to gca -o b.{out}")[0] == 0
    assert converted(run, f"b.{out} --column ra=ra dec=dec") == []


@pytest.mark.parametrize(
    ("arguments", "count"),
    [("a.fits", 1), ("a.ecsv", 1), ("b.vot", 1), ("a.fits --from icrs", 0), ("in.csv", 0)],
)
def test_text_cannot_state_a_system(run, arguments, count):
    save({"RADESYS": "FK4"})
    save_skycoord(FK5(equinox="J1975"))
    run("convert a.fits --to hgp -o b.vot")
    named = vizier(["eq_FK4 B1950"], "RA(1950) DE(1950) Plx", B1950)
    status, _, report = run(f"convert {arguments} --to gca -o b.tsv", named)
    assert status == 0
    assert report.count("warning") == report.count("warning: CSV and TSV cannot state") == count
    report = run(f"convert {arguments} --to gca", named)[2]
    assert (report.count("warning"), report.count("cannot state")) == (0, count)


@pytest.mark.skipif(not shutil.which("stilts"), reason="STILTS is not installed")
def test_the_system_survives_stilts(run):
    run("convert b1950_group.vot --to gca -o a.fits")
    edit = "cmd=delcols gca_*; addcol -before ra m 1; addcol -before ra n 2"
    command = ["stilts", "tpipe", "a.fits", edit, "out=b.vot"]
    subprocess.run(command, check=True, capture_output=True)
    assert converted(run, "b.vot") == []


def test_the_rare_formats_of_stilts_are_named(run):
    save({}, {"COLFITS": True})
    assert re.search("colfits.*stilts tcopy", run("convert a.fits --to hca")[2])
    stream = "<FITS><STREAM encoding='base64'>U0lN</STREAM></FITS>"
    content = re.sub("<TABLEDATA>.*</TABLEDATA>", stream, votable())
    assert re.search("holds as FITS.*stilts tcopy", run("convert in.csv --to hca", content)[2])


@pytest.mark.parametrize("units", ["-,-,-", "[-],[-],[-]", ",--,-"])
def test_a_row_of_no_units_is_no_star(run, units):
    rows = "".join(",".join(map(str, row)) + "\n" for row in ICRS)
    assert converted(run, "in.csv", f"ra,dec,parallax\n{units}\n{rows}") == []
    assert "has 1 cell, but" in run("convert in.csv --to hca", f"ra,dec,parallax\n{rows}7\n")[2]


def test_the_frames_are_listed_for_a_file_with_no_header(run):
    assert "\n    gca: " in run("convert sun_at_minus_x.txt --to hca")[2]


def test_the_system_of_a_table_becomes_the_coosys_of_the_columns_that_are_used(run):
    save({"RADESYS": "FK4"}, names=["p", "q", "parallax"])
    run("convert a.fits --column ra=p dec=q --unit p=deg q=deg --to gca -o b.vot")
    systems = [column.meta.get("CoosysEquinox") for column in read_table("b.vot").itercols()]
    assert systems[:3] == ["B1950", "B1950", None]
    save_skycoord(FK4NoETerms())
    run("convert a.ecsv --to gca -o c.vot")
    assert 'system="eq_FK4"' in Path("c.vot").read_text()


def test_an_odd_param_is_not_written_over(run):
    Path("a.vot").write_text(votable(inside=ODD))
    assert "lose the type of a PARAM" in run("convert a.vot --to hca -o a.vot --overwrite")[2]
