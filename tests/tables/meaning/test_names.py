"""Every name and UCD that a column is known by, typed here apart from the package's tables."""

from itertools import combinations

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column, Table
from astropy.utils.exceptions import AstropyUserWarning
from helpers import COMPONENTS, KMS, MAS_YR, XYZ, array, close, coord, numbers

from galframes import convert_table
from galframes.tables.header import catalogs

STAR = coord(np.array([[60.0, 20.0, 0.5, 3.0, -4.0, 30.0]]))
ICRS, GALACTIC = array(STAR)[0], array(STAR.galactic)[0]
HCA = np.r_[STAR.galactic.cartesian.xyz.value[:, 0], STAR.galactic.velocity.d_xyz.value[:, 0]]
VALUES = {
    "icrs": ICRS,
    "hgp": GALACTIC,
    "hca": HCA,
}
VALUES |= {frame: array(STAR.transform_to(frame))[0] for frame in ("gcy", "gct", "gcs")}

NAMES = {
    ("icrs", "ra"): "RA_ICRS RAICRS RAdeg RA_d RAJ2000 RAhms _RA_icrs _RA.icrs _RAJ2000 _RA RAJ",
    ("icrs", "dec"): "DE DE_ICRS DEICRS DEdeg DEC_d DEJ2000 DECJ2000 DEdms _DE_icrs _DE.icrs "
    "_DEJ2000 _DE DECJ",
    ("icrs", "distance"): "Dist",
    ("icrs", "parallax"): "Plx PLX_VALUE",
    ("icrs", "pm_ra_cosdec"): "pmRA pmRA* pmRA_",
    ("icrs", "pm_dec"): "pmdec pmDE",
    ("icrs", "radial_velocity"): "RV HRV RV_VALUE rvz_radvel RadVel RVel vlos vhelio VHELIO_AVG",
    ("hgp", "l"): "GLON _Glon",
    ("hgp", "b"): "GLAT _Glat",
    ("hgp", "pm_l_cosb"): "pmGLON pmGLON*",
    ("hgp", "pm_b"): "pmGLAT",
    ("hca", "v_x"): "vx",
    ("hca", "v_y"): "vy",
    ("hca", "v_z"): "vz",
    ("gcy", "v_R"): "vR",
    ("gcy", "v_phi"): "vphi",
    ("gct", "v_T"): "vT",
    ("gcs", "v_r"): "vr",
    ("gcs", "v_theta"): "vtheta",
}
UCDS = {
    ("icrs", "ra"): "pos.eq.ra pos.eq.ra;meta.main",
    ("icrs", "dec"): "pos.eq.dec POS.EQ.DEC;meta.main",
    ("icrs", "distance"): "pos.distance pos.distance;pos.heliocentric pos.distance;stat.median",
    ("icrs", "parallax"): "pos.parallax pos.parallax.trig pos.parallax;stat.mean",
    ("icrs", "pm_ra_cosdec"): "pos.pm;pos.eq.ra",
    ("icrs", "pm_dec"): "pos.pm;pos.eq.dec",
    ("icrs", "radial_velocity"): "spect.dopplerVeloc spect.dopplerVeloc.opt;em.opt.I "
    "phys.veloc;pos.heliocentric spect.dopplerVeloc;pos.barycenter",
    ("hgp", "l"): "pos.galactic.lon",
    ("hgp", "b"): "pos.galactic.lat",
    ("hgp", "pm_l_cosb"): "pos.pm;pos.galactic.lon",
    ("hgp", "pm_b"): "pos.pm;pos.galactic.lat",
}


def each(table):
    return [(*key, word) for key, words in table.items() for word in words.split()]


def table_of(frame, role=None):
    units = COMPONENTS.get(frame, XYZ)
    table = Table(VALUES[frame][None], names=list(units), units=units)
    if role == "parallax":
        del table["distance"]
        table["parallax"] = [2.0] * u.mas
    return table


def in_hca(table, frame, **options):
    if frame == "hca":
        table = convert_table(table, "hgp", source=frame, length_unit="kpc")
        return close(numbers(table, "hgp_", COMPONENTS["hgp"])[0], GALACTIC)
    source = frame if frame.startswith("gc") else None
    return close(
        numbers(convert_table(table, "hca", source=source, length_unit="kpc", **options))[0], HCA
    )


@pytest.mark.parametrize(("frame", "role", "name"), each(NAMES))
def test_a_name(frame, role, name):
    table = table_of(frame, role)
    table.rename_column(role, name)
    in_hca(table, frame)


def test_no_name_is_untested():
    listed = {*each({(k,): v for k, v in catalogs.SYNONYMS.items()})}
    listed |= {*each({(k,): v for k, v in catalogs.SURVEY_NAMES.items()})}
    assert listed == {(role, name.lower()) for _, role, name in each(NAMES)}


@pytest.mark.parametrize(("frame", "role", "ucd"), each(UCDS))
def test_a_ucd(frame, role, ucd):
    table = table_of(frame, role)
    table.rename_column(role, "col7")
    table["col7"].meta["ucd"] = ucd
    in_hca(table, frame)


@pytest.mark.parametrize(
    ("unit", "ucd"),
    [
        ("kpc", "pos.distance;pos.galactocentric"),
        ("kpc", "stat.error;pos.distance"),
        ("kpc", "phys.size.radius"),
        ("km/s", "phys.veloc.dispersion"),
        ("km/s", "phys.veloc;pos.galactocentric"),
        ("km/s", "stat.error;spect.dopplerVeloc"),
    ],
)
def test_a_ucd_of_something_else_is_neither_used_nor_offered(unit, ucd):
    table = table_of("icrs")["ra", "dec"]
    table["col7"] = Column([5.0], unit=unit, meta={"ucd": ucd})
    assert convert_table(table, "hgp").colnames[3:] == ["hgp_l", "hgp_b"]


@pytest.mark.parametrize(
    ("role", "ucd"),
    [
        ("distmod", "phot.mag.distMod"),
        ("v_lsrk", "phys.veloc;pos.lsr"),
        ("v_lsrk", "spect.dopplerVeloc;pos.lsr"),
        ("v_lsrk", "spect.dopplerVeloc.radio;pos.lsr"),
    ],
)
def test_a_ucd_that_is_only_offered(role, ucd):
    table = table_of("icrs")["ra", "dec"]
    table["col7"] = Column([5.0], meta={"ucd": ucd})
    with pytest.warns(AstropyUserWarning, match=f"columns={{'{role}': 'col7'}}"):
        assert convert_table(table, "hgp").colnames[3:] == ["hgp_l", "hgp_b"]


@pytest.mark.parametrize(
    ("role", "loser", "winner"),
    [
        ("ra", "RAJ2000", "RA_ICRS"),
        ("dec", "DEJ2000", "DE_ICRS"),
        *[("ra", "_RAJ2000", name) for name in ["_RA_icrs", "_RA.icrs", "RAJ2000"]],
        *[("dec", "_DEJ2000", name) for name in ["_DE_icrs", "_DE.icrs", "DEJ2000"]],
        *[("ra", "RAhms", name) for name in ["RAICRS", "RAdeg"]],
        *[("dec", "DEdms", name) for name in ["DEICRS", "DEdeg"]],
        ("ra", "RA", "RA_d"),
        ("dec", "DEC", "DEC_d"),
        ("ra", "RAJ", "ra"),
        ("radial_velocity", "rvz_radvel", "rv_value"),
        ("radial_velocity", "vlos", "RV"),
    ],
)
def test_one_name_gives_way_to_another(role, loser, winner):
    table = table_of("icrs")
    table.rename_column(role, winner)
    table.add_column(table[winner] + 1, name=loser, index=0)
    in_hca(table, "icrs")


def test_argument_then_name_then_survey_name_then_ucd():
    table = table_of("icrs")["ra", "dec"]
    table["col7"] = Column([1.0], unit=KMS, meta={"ucd": "spect.dopplerVeloc"})
    for speed, name in enumerate(["col7", "vlos", "RV"], 1):
        table[name] = table[name] if speed == 1 else [speed]
        assert convert_table(table, "heq")["heq_radial_velocity"][0] == speed
    assert convert_table(table, "heq", columns={"rv": "col7"})["heq_radial_velocity"][0] == 1


GAIA = ["ra", "dec", "parallax", "pmra", "pmdec", "radial_velocity"]
VIZIER = ["RA_ICRS", "DE_ICRS", "Plx", "pmRA", "pmDE", "RV"]
SIMBAD = ["ra", "dec", "plx_value", "pmra", "pmdec", "rvz_radvel"]
SIGMA = [0.11, 0.13, 0.05, 0.17, 0.19, 2.3]
UNITS = [u.mas] * 3 + [MAS_YR] * 2 + [KMS]
HEQ = list(COMPONENTS["heq"])


def with_errors(names, error_names):
    table = Table(np.array([[60, 20, 2, 3, -4, 30.0]]), names=names)
    for name, sigma, unit in zip(error_names, SIGMA, UNITS, strict=True):
        table[name] = [sigma] * unit
    return table


@pytest.mark.parametrize(
    ("names", "error_names"),
    [
        (GAIA, [f"{name}_error" for name in GAIA]),
        (GAIA, [f"{name}_err" for name in GAIA]),
        (VIZIER, [f"e_{name}" for name in VIZIER]),
        (SIMBAD, ["e_ra", "e_dec", "plx_err", "e_pmra", "e_pmdec", "rvz_err"]),
        (SIMBAD, ["e_ra", "e_dec", "plx_error", "e_pmra", "e_pmdec", "rvz_error"]),
    ],
)
def test_the_names_of_errors(names, error_names):
    result = convert_table(with_errors(names, error_names), "heq", errors=True)
    errors = numbers(result, "heq_", [f"{key}_error" for key in HEQ])[0]
    close(errors * [3.6e6, 3.6e6, 1, 1, 1, 1], [0.11, 0.13, 500 * 0.05 / 2, 0.17, 0.19, 2.3])


@pytest.mark.parametrize(
    ("names", "stems", "form"),
    [
        (GAIA, GAIA, "{}_{}_corr"),
        (VIZIER, GAIA, "{}_{}_corr"),
        (VIZIER, ["RA", "DE", "Plx", "pmRA", "pmDE"], "{}{}cor"),
    ],
)
def test_the_names_of_correlations(names, stems, form):
    table = with_errors(names, [f"e_{name}" for name in names])
    rho = {pair: 0.02 * n for n, pair in enumerate(combinations(range(5), 2), 1)}
    for (i, j), value in rho.items():
        table[form.format(stems[i], stems[j])] = [value]
    result = convert_table(table, "heq", errors=True)
    for (i, j), value in rho.items():  # a larger parallax is a smaller distance
        close(result[f"heq_{HEQ[i]}_{HEQ[j]}_corr"], [-value if 2 in (i, j) else value])


@pytest.mark.parametrize(
    "word",
    [
        "",
        "NaN",
        "null",
        "None",
        "NA",
        "n/a",
        "#N/A",
        "<NA>",
        *["-", "--", "---", "...", "~", "?", "*"],
    ],
)
def test_a_word_for_a_gap(word):
    table = Table({"ra": [1, 2], "dec": [3, 4], "rv": [word, "5"]})
    assert convert_table(table, "heq")["heq_radial_velocity"].tolist() == [None, 5]
