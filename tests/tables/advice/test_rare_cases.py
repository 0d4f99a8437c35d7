"""Checks that few tables call for, and the limits of the simple rules."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column, Table
from helpers import XYZ, close, stars, warns

from galframes import GCA, convert_table, solar_parameters

ONES = [1.0] * 3
STARS = {"ra": [10.0, 150.0, 280.0], "dec": [-70.0, 20.0, -30.0], "plx": [2.0, 4.0, 10.0]}


def test_a_common_placeholder_inside_the_range_of_its_column():
    rv = np.r_[np.linspace(-200, 200, 90), [99.99] * 10]
    with warns("holds 99.99 in 10 of 100 rows, which are used as they are"):
        convert_table(Table({"ra": rv % 50, "dec": rv / 3, "rv": rv}), "heq")


def test_a_dist_that_is_smaller_than_the_field_is_no_offset():
    with warns("'dist' could give it"):
        convert_table(Table(STARS | {"dist": [2.0, 3, 4]}), "hca")


def test_a_fault_in_an_error_on_weak_evidence_is_no_refusal():
    table = Table(STARS | {"e_plx": [0.01] * 3, "vlos": ONES, "vlos_err": ONES * u.kpc})
    with warns("'vlos_err' is in kpc"):
        assert convert_table(table, "heq", errors=True)["heq_radial_velocity_error"].mask.all()
    table["e_vlos"] = table["vlos_err"] = ONES
    with warns("radial_velocity_error could be column 'vlos_err' or 'e_vlos'"):
        assert convert_table(table, "heq", errors=True)["heq_radial_velocity_error"].mask.all()


def test_a_bad_error_is_refused_only_if_errors_are_wanted():
    table = Table(STARS | {"e_plx": [0.01, -1, 0.01]})
    close(convert_table(table, "heq")["heq_distance"], [500, 250, 100])
    with pytest.raises(ValueError, match="'e_plx', row 2"):
        convert_table(table, "heq", errors=True)


def test_two_columns_for_one_correlation():
    errors = dict.fromkeys(["e_plx", "e_rv", "plx_rv_corr", "rv_plx_corr"], (0.1,) * 3)
    with pytest.raises(ValueError, match="'plx_rv_corr' and 'rv_plx_corr' give the same"):
        convert_table(Table(STARS | {"rv": ONES} | errors), "heq", errors=True)


def test_a_wrong_unit_is_mentioned_if_an_offer_would_bring_it_into_use():
    table = Table(STARS | dict.fromkeys(["pmra", "pmdec"], ONES * u.mas))
    convert_table(table, "gca")
    table["vrad"] = ONES
    with warns("'vrad' could give it"), warns("'pmra' and 'pmdec' are in mas"):
        convert_table(table, "gca")


def test_velocities_in_pc_per_year():
    table = Table(np.array([[1, 2, 3, 1e-5, -2e-5, 3e-5]]), names=list(XYZ))
    with warns("read as km/s, but they all stay below 0.01"):
        convert_table(table, "hca", source="hec", length_unit="pc")


def test_spherical_angles_in_radians():
    table = Table({"r": ONES, "theta": [0.1, 1.5, 3.1], "phi": [0.05, 3, 6.2]})
    with warns("'theta' and 'phi' are read as degrees"):
        convert_table(table, "gca", source="gcs", length_unit="kpc")


def test_a_ucd_ties_a_numbered_keyword_to_its_column():
    table = Table(meta={"EQUI1": 1950.0})
    for name, ucd in {"c1": "pos.eq.ra", "c2": "pos.eq.dec"}.items():
        table[name] = Column([0.0], meta={"ucd": ucd})
    close(convert_table(table, "heq")["heq_ra"], 0.6407, 1e-3)  # astropy's FK4 origin, in ICRS


def test_a_parallax_with_the_results_prefix_does_not_hide_newer_columns():
    table = convert_table(Table(STARS), "heq")["heq_ra", "heq_dec", "heq_distance"]
    table["heq_parallax"], table["rv"] = ONES, ONES
    with warns("column 'rv' came after"):
        convert_table(table, "hgp", source="heq", columns={"parallax": "heq_parallax"})


def test_a_with_block_has_chosen_its_sun():
    model = Table(stars(2), names=list(XYZ))
    table = convert_table(model, "icrs", source=GCA(solar="DB1998"), length_unit="kpc")
    with solar_parameters.set("v4.0"):
        assert '"solar":"v4.0"' in convert_table(table, "gca").meta["GALFRAME"]
