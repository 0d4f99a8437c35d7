"""The equatorial systems that a table declares."""

import astropy.units as u
import pytest
from astropy.coordinates import FK4, FK5, SkyCoord
from astropy.io import fits
from astropy.table import Table
from helpers import close, numbers, warns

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
