"""Errors and correlations under each of their spellings, and along the other sky's axes."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column, Table
from helpers import COMPONENTS, XYZ, array, close, coord, numbers, stars, warns

from galframes import convert_table

ERRORS = [f"{key}_error" for key in XYZ]


def star(**columns):
    return Table({key: [value] for key, value in {"ra": 10.0, "dec": 20.0, **columns}.items()})


def error_of(table, key, **options):
    return convert_table(table, "heq", errors=True, length_unit="pc", **options)[f"heq_{key}_error"]


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize(
    ("line", "speeds"),
    [
        ("two_sided_errors.csv", [0.705, 0.848, 0.819]),
        ("errors_by_synonym.csv", [0.705, 0.848, 0.819]),
        ("distance_bounds.csv --column distance=r_med_geo --length-unit pc", [0.705, 0.848, 0.819]),
        ("corrected_parallax.csv --column parallax=parallax_zp", [0.517, 0.644, 0.785]),
    ],
)
def test_the_files(run, line, speeds):
    _, rows, said = run(f"convert {line} --to hca --errors")
    close(numbers(rows, keys=ERRORS)[0], [9.607, 14.048, 18.312, *speeds], 1e-3)
    assert "warning" not in said


@pytest.mark.parametrize(
    "columns",
    [
        *[
            {name: 2.0}
            for name in ["rv_error", "rv_err", "RVerr", "rv_e", "rv_unc", "e_RV", "err_rv", "eRV"]
        ],
        {"e_HRV": 2.0},
        {"rv_em": 1.0, "rv_ep": 3.0},
        {"e_RV": 1.0, "E_RV": 3.0},
        {"rverr2": -1.0, "rverr1": 3.0},
        {"rv_err2": -1.0, "rv_err1": 3.0},
        {"rv_lower": 29.0, "rv_upper": 33.0},
        {"B_RV": 33.0, "b_RV": 29.0},
    ],
    ids=lambda columns: "+".join(columns),
)
def test_a_spelling(columns):
    close(error_of(star(rv=30.0, **columns), "radial_velocity"), 2)


@pytest.mark.parametrize("names", ["dist50 dist16 dist84", "r_med_geo r_lo_geo r_hi_geo"])
def test_percentiles(names):
    table = star(**dict(zip(names.split(), [100.0, 90, 130], strict=True)))
    close(error_of(table, "distance", columns={"distance": names.split()[0]}), 20)


def test_by_ucd():
    table = star(rv=30.0)
    table["s1"] = Column([2000.0], unit="m/s", meta={"ucd": "stat.error;spect.dopplerVeloc"})
    close(error_of(table, "radial_velocity"), 2)


def test_named_sizes_and_bounds():
    table = star(rv=30.0, a=1.0, c=3.0, low=29.0, high=35.0)
    close(error_of(table, "radial_velocity", columns={"rv_minus": "a", "rv_plus": "c"}), 2)
    close(error_of(table, "radial_velocity", columns={"rv_lower": "low", "rv_upper": "high"}), 3)
    with pytest.raises(ValueError, match="both radial_velocity_minus and radial_velocity_plus"):
        error_of(table, "radial_velocity", columns={"rv_minus": "a"})
    with pytest.raises(ValueError, match="'c', row 1: the bound is on the wrong side"):
        error_of(table, "radial_velocity", columns={"rv_lower": "a", "rv_upper": "c"})
    with warns("radial_velocity_error is not used without errors=True"):
        convert_table(table, "heq", columns={"rv_error": "a"})


@pytest.mark.parametrize("name", ["rv_sigma", "s_RV"])
def test_a_dispersion_is_only_mentioned(name):
    table = star(parallax=2.0, parallax_error=0.1, rv=30.0, **{name: 2.0})
    with warns(f"'{name}' could be it.*'radial_velocity_error': 'NAME'"):
        assert error_of(table, "radial_velocity").mask.all()


def test_el_is_no_error_of_l():
    table = Table({"l": [1.0], "b": [2.0], "el": [40.0], "rv": [3.0], "e_rv": [1.0]})
    assert convert_table(table, "hgp", errors=True)["hgp_l_error"].mask.all()


def test_a_named_distance_has_nothing_of_the_parallax():
    motions = {"pmra": 1.0, "pmdec": 1.0, "pmra_error": 0.1, "pmdec_error": 0.1}
    table = star(parallax=2.0, parallax_error=0.1, parallax_pmra_corr=0.5, d=500.0, **motions)
    with warns("found no error for column 'd'"):
        assert error_of(table, "distance", columns={"distance": "d"}).mask.all()
    table["d_err"] = 5.0
    result = convert_table(table, "heq", errors=True, columns={"distance": "d"}, length_unit="pc")
    close(numbers(result, "heq_", ["distance_error", "distance_pm_ra_cosdec_corr"]), [[5, 0]])


def test_another_columns_error_is_borrowed_with_a_warning():
    with warns("'rv_harps' has no error of its own, and is given that of 'rv'"):
        error_of(
            star(rv=1.0, e_rv=2.0, rv_harps=1.1), "radial_velocity", columns={"rv": "rv_harps"}
        )


@pytest.mark.parametrize(("own", "other"), [("icrs", "galactic"), ("galactic", "icrs")])
def test_errors_turn_with_the_proper_motions(own, other):
    sky = coord(stars(5))
    here, there = (array(sky.transform_to(frame)) for frame in (own, other))
    names, motions = list(COMPONENTS[own]), list(COMPONENTS[other])[3:5]
    errors = {"distance_error": 0.1, "radial_velocity_error": 2.0}
    errors |= {f"{motions[0]}_error": 0.2, f"{motions[1]}_error": 0.7}
    errors |= {f"{motions[0]}_{motions[1]}_corr": 0.4, f"distance_{motions[1]}_corr": -0.3}
    mixed = Table(np.c_[here[:, :3], there[:, 3:]], names=[*names[:3], *motions, names[5]])
    plain = Table(there, names=list(COMPONENTS[other]))
    for table in (mixed, plain):
        for key, value in errors.items():
            table[key] = value
        for key in table.colnames[:2]:  # a circle on the sky is the same along any axes
            table[f"{key}_error"] = 0.5 * u.deg
    options = {"errors": True, "length_unit": "kpc"}
    result = convert_table(mixed, "hca", columns={key: key for key in motions}, **options)
    expected = convert_table(plain, "hca", **options)
    close(numbers(result), array(sky.hca), 1e-7)
    close(
        *(numbers(t, keys=[*ERRORS, "v_x_v_y_corr", "x_v_z_corr"]) for t in (result, expected)),
        1e-7,
    )


def test_bounds_either_side_of_zero_longitude():
    table = star(dec=60.0, ra=0.1, ra_lower=359.9, ra_upper=0.3, dec_lower=59.0, dec_upper=61.0)
    close(error_of(table, "ra"), 0.1)


@pytest.mark.parametrize(("distance", "error"), [(2 * u.dex(u.pc), 5 * u.pc), (100 * u.pc, 0.02)])
def test_a_logarithm_beside_a_plain_length(distance, error):
    table = star()
    table["dist"] = Column([distance.value], unit=distance.unit)
    table["e_dist"] = Column([u.Quantity(error).value], unit=getattr(error, "unit", "dex"))
    close(error_of(table, "distance"), 5 if error != 0.02 else 2 * np.log(10))


def test_an_error_named_after_another_column_is_not_taken_by_its_ucd():
    table = star(parallax=2.0, parallax_error=0.1, rv=30.0, other=31.0)
    table["e_other"] = Column([2.0], meta={"ucd": "stat.error;spect.dopplerVeloc"})
    with warns("found no error for column 'rv'"):
        assert error_of(table, "radial_velocity").mask.all()
