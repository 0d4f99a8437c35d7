"""The equatorial systems that a table declares."""

import astropy.units as u
import pytest
from astropy.coordinates import FK4, FK5, SkyCoord
from astropy.io import fits
from astropy.table import Table
from helpers import THREE, close, numbers, warns

from galframes import convert_table, read_table

pytestmark = pytest.mark.usefixtures("inputs")

RA_DEC = {"ra": [10.0, 150.0, 280.0], "dec": [-70.0, 20.0, -30.0]}
L_B = [(304.13627, -47.38028), (214.49169, 50.79973), (5.02919, -11.53202)]


def apart(result, expected):
    """The largest angle, in arcsec, between a result in HGP and a SkyCoord."""
    ours = SkyCoord(*numbers(result, "hgp_", "lb").T * u.deg, frame="galactic")
    return ours.separation(expected.galactic).arcsec.max()


def test_a_coosys_is_followed(run):
    _, rows, said = run("convert b1950_coosys.vot --to hgp")
    expected = SkyCoord(L_B, unit="deg", frame="galactic")
    assert apart(rows, expected) < 0.5
    assert "E-terms" in said
    assert apart(convert_table(read_table("b1950_coosys.vot"), "hgp"), expected) < 0.5
    _, rows, said = run("convert b1950_coosys.vot --to hgp --from icrs")
    assert apart(rows, expected) > 1000
    assert "overrules" in said


@pytest.mark.parametrize(
    ("cards", "frame", "arcsec"),
    [
        ({"RADESYS": "FK5", "EQUINOX": 1975.0}, FK5(equinox="J1975"), 1e-6),
        ({"EQUINOX": 2015.5}, FK5(equinox="J2015.5"), 1e-6),
        ({"EQUINOX": 1950.0}, FK4(), 0.35),
        ({"EQUINOX": 1983.0}, FK4(equinox="B1983"), 0.35),
        ({"EQUINOX": 1984.0}, FK5(equinox="J1984"), 1e-6),
        ({"RADECSYS": "FK4"}, FK4(), 0.35),
        ({"RADESYS": "FK4", "EQUINOX": 1900.0}, FK4(equinox="B1900"), 0.35),
        ({"RADESYS": "FK5", "EQUINOX": 2000.0}, "icrs", 1e-6),
        ({"RADESYS": "ICRS", "EQUINOX": 1950.0}, "icrs", 1e-6),
    ],
)
def test_a_fits_header_is_followed(run, cards, frame, arcsec):
    expected = SkyCoord(**RA_DEC, unit="deg", frame=frame).icrs
    hdu = fits.table_to_hdu(Table(RA_DEC))
    hdu.header.update(cards)
    hdu.writeto("in.fits")
    assert apart(run("convert in.fits --to hgp")[1], expected) < arcsec
    assert apart(convert_table(Table.read("in.fits"), "hgp"), expected) < arcsec


def test_a_columns_own_system_comes_before_the_tables():
    icrs, fk4 = (SkyCoord(**RA_DEC, unit="deg", frame=frame) for frame in ("icrs", "fk4"))
    table = Table(RA_DEC, meta={"EQUINOX": 1950.0})
    table.rename_columns(["ra", "dec"], ["RAJ2000", "DEJ2000"])
    assert apart(convert_table(table, "hgp"), icrs) < 1e-6
    table = Table(RA_DEC, descriptions={"ra": "Right ascension (B1950)"})
    assert apart(convert_table(table, "hgp"), fk4) < 0.35
    table.rename_column("dec", "DEJ2000")
    with warns("'DEJ2000' is declared in ICRS"):
        convert_table(table, "hgp")
    with warns("declares the system GAPPT"):
        convert_table(Table(RA_DEC, meta={"RADESYS": "GAPPT"}), "hgp")


@pytest.mark.parametrize("year", [1855, 1875, 1900, 1950])
def test_an_equinox_in_a_name(year):
    table = Table(dict(zip([f"RA{year}", f"DE{year}"], RA_DEC.values(), strict=True)))
    result = convert_table(table, "hgp", columns={"ra": f"RA{year}", "dec": f"DE{year}"})
    assert apart(result, SkyCoord(**RA_DEC, unit="deg", frame=FK4(equinox=f"B{year}")).icrs) < 0.36


def test_b1950_and_j2000_columns_of_one_catalog_agree(catalogs):
    table = read_table(catalogs / "vizier/kuv_b1950.xml")
    old = convert_table(table, "hgp", columns={"ra": "RA1950", "dec": "DE1950"})
    expected = SkyCoord(table["_RAJ2000"], table["_DEJ2000"])
    assert apart(old, expected) < 1
    assert apart(convert_table(table, "hgp"), expected) < 1


def test_gaias_epoch_in_brackets_is_not_precessed():
    table = Table(list(RA_DEC.values()), names=["RA(2015.5)", "DE(2015.5)"])
    with warns("may be an epoch"):
        close(convert_table(table, "heq")["heq_ra"], RA_DEC["ra"])


B1900, J1975 = FK4(equinox="B1900"), FK5(equinox="J1975")


@pytest.mark.parametrize(
    ("words", "frame"),
    [
        ("Right ascension, equinox 1950.0", FK4()),
        ("Right ascension 1950 (hours)", FK4()),
        ("Right Ascension (1950.0)", FK4()),
        ("RA (FK4)", FK4()),
        ("Hours RA, epoch B1950", FK4()),
        ("Hours RA, equinox B1950, epoch 2000.0", FK4()),
        ("RA for equinox and epoch 1900", B1900),
        ("Right ascension (B1900.0)", B1900),
        ("Right ascension (FK5) Equinox=J1975.0 Epoch=J2000", J1975),
        ("Right ascension (J2000) at epoch B1950", "icrs"),
        ("Right ascension (ICRS) at Ep=B1950", "icrs"),
        ("Right ascension (ICRS) at Ep=2016.0", "icrs"),
        ("Right ascension at J2016.0, from Smith (1998)", "icrs"),
    ],
)
def test_a_system_in_a_description(words, frame):
    result = convert_table(Table(RA_DEC, descriptions={"ra": words}), "hgp")
    assert apart(result, SkyCoord(**RA_DEC, unit="deg", frame=frame).icrs) < 0.36


def test_a_description_comes_before_the_table_and_may_be_unclear():
    table = Table(RA_DEC, descriptions={"ra": "RA (J2000)"}, meta={"EQUINOX": 1950.0})
    assert apart(convert_table(table, "hgp"), SkyCoord(**RA_DEC, unit="deg")) < 1e-6
    table["ra"].description = "RA in B1950, from J2000"
    with warns("FK4 at B1950 or ICRS, but its ra and dec are read as ICRS"):
        convert_table(table, "hgp")


def test_column_keywords_that_astropy_leaves_in_the_metadata(tmp_path):
    result = convert_table(Table.read(tmp_path / "b1950_column_keywords.fits"), "hca")
    close(numbers(result, keys="xyz"), THREE[:, :3], 0.01)


@pytest.mark.parametrize(
    ("meta", "frame"),
    [
        ({"EQUI1": 1900.0, "EQUI2": 1900.0, "EQUINOX": 2000.0}, B1900),
        ({"RADE1": "FK5", "RADE2": "FK5", "EQUINOX": 1975.0}, J1975),
        ({"RADE1": "FK4", "RADESYS": "FK5", "EQUINOX": 2000.0}, FK4()),
        ({"RADE1": "ICRS", "EQUINOX": 1950.0}, "icrs"),
        ({"EQUINOX": "J1975"}, J1975),
        ({"EPOCH": 2000.0}, "icrs"),
        ({"EPOCH": 2016.0}, "icrs"),
        ({"EPOCH": 1950.0, "EQUINOX": 1975.0, "RADESYS": "FK5"}, J1975),
        ({"EPOCH": 1950.0, "RADESYS": "FK4"}, FK4()),
        ({"EPOCH": 1950.0, "RADESYS": "ICRS"}, "icrs"),
        ({"EPOCH": 1950.0, "EQUI1": 1900.0}, B1900),
    ],
    ids=str,
)
def test_keywords_that_leave_no_doubt(meta, frame):
    result = convert_table(Table(RA_DEC, meta=meta), "hgp")
    assert apart(result, SkyCoord(**RA_DEC, unit="deg", frame=frame).icrs) < 0.36


@pytest.mark.parametrize(
    ("meta", "doubt"),
    [
        ({"EPOCH": 1950.0}, "EPOCH would mean FK4 at B1950, but it may be a date"),
        ({"RADE3": "FK4", "EQUI3": 1950.0}, "RADE3 would mean FK4 at B1950, but it fits no"),
        ({"EQUI7": 1900.0}, "EQUI7 would mean FK4 at B1900, but it fits no"),
    ],
)
def test_keywords_that_cannot_be_relied_on(meta, doubt):
    table = Table(RA_DEC | {"mag": [1.0] * 3}, meta=meta)
    with warns(doubt) as caught:
        assert apart(convert_table(table, "hgp"), SkyCoord(**RA_DEC, unit="deg")) < 1e-6
    assert len(caught) == 1
    convert_table(table, "hgp", source="icrs")


def test_a_numbered_keyword_does_not_overrule_a_name():
    table = Table(list(RA_DEC.values()), names=["RAJ2000", "DEJ2000"], meta={"EQUI1": 1950.0})
    assert apart(convert_table(table, "hgp"), SkyCoord(**RA_DEC, unit="deg")) < 1e-6


def test_the_parts_of_an_angle_in_a_journals_table(run):
    _, rows, said = run("convert b1950_tenths_of_seconds.mrt --to hca")
    close(numbers(rows, keys="xyz"), THREE[:, :3], 0.01)
    assert "warning" not in said


@pytest.mark.parametrize(
    ("old", "new", "ra", "dec"),
    [
        ("0.1s    RAds", "0.1s    RAs ", "0 37 57.5", "-70 16 28"),
        ("0.1s    RAds", "0.01s   RAds", "0 37 5.75", "-70 16 28"),
        ("0.1s    RAds", "---     RAds", "0 37 57.5", "-70 16 28"),
        ("0.1s    RAds", "---     RAcs", "0 37 5.75", "-70 16 28"),
        ("arcsec  DEs ", "s       DEs ", "0 37 57.5", "-70 16 28"),
        ("arcsec  DEs ", "---     DEdm", "0 37 57.5", "-70 18.8"),
    ],
)
def test_the_units_of_those_parts(tmp_path, old, new, ra, dec):
    path = tmp_path / "b1950_tenths_of_seconds.mrt"
    path.write_text(path.read_text().replace(old, new))
    assert tuple(read_table(path)["RAhms", "DEdms"][0]) == (ra, dec)


def test_any_part_may_state_the_equinox(tmp_path):
    path = tmp_path / "b1950_tenths_of_seconds.mrt"
    path.write_text(path.read_text().replace("ascension, equinox 1950.0", "ascension"))
    close(numbers(convert_table(read_table(path), "hca"), keys="xyz"), THREE[:, :3], 0.01)
