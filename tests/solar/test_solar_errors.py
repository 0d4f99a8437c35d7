"""The published sets, their errors, and the measurements behind those."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from astropy.utils.exceptions import AstropyUserWarning
from helpers import KMS, MAS_YR, STAR, XYZ, close

from galframes import GCA, LSR, convert, convert_covariance, convert_table, solar_parameters
from galframes.cli import main

SCHOENRICH, SCHOENRICH_ERROR = (11.1, 12.24, 7.25), (0.74, 0.47, 0.37)
NAN = np.nan
# Distance (kpc), height (pc), whole velocity and peculiar velocity; then their errors.
# fmt: off
PUBLISHED = {
    "McMillan2016": ([8.2, 14, 11.11, 245.04, 7.23, *SCHOENRICH],
                     [0.09, 4, 0.74, 3.04, 0.37, *SCHOENRICH_ERROR]),
    "GalPot": ([8.21, 14, 11.11, 245.34, 7.23, *SCHOENRICH], [NAN] * 8),
    "v4.0": ([8.122, 20.8, 12.9, 245.6, 7.78, *SCHOENRICH],
             [0.031, 0.3, 3.0, 1.4, 0.08, *SCHOENRICH_ERROR]),
    "pre-v4.0": ([8.3, 27, 11.1, 232.24, 7.25, *SCHOENRICH],
                 [NAN, 4, NAN, NAN, NAN, *SCHOENRICH_ERROR]),
    "DB1998": ([8.122, 20.8, 10, 225.25, 7.17, 10, 5.25, 7.17],
               [0.031, 0.3, 0.36, 0.62, 0.38, 0.36, 0.62, 0.38]),
    "galpy": ([8.0, 20.8, 11.1, 232.24, 7.25, *SCHOENRICH], [NAN] * 8),
    "GRAVITY2022": ([8.277, 20.8, 9.3, 251.547, 8.593, *SCHOENRICH],
                    [0.031, 0.3, 1.3, 0.993, 0.2765, *SCHOENRICH_ERROR]),
    "Reid2019": ([8.15, 5.5, 10.605, 246.7, 7.593, 10.6, 10.7, 7.6],
                 [0.15, 5.8, 1.2, 4, 0.7, 1.2, 6, 0.7]),
}
# fmt: on
WITH_ERRORS = ["McMillan2016", "v4.0", "DB1998", "GRAVITY2022", "Reid2019"]


def flat(held):
    rows = []
    for key, unit in [("galcen_distance", u.kpc), ("z_sun", u.pc)]:
        rows.append(held[key].to_value(unit) if key in held else NAN)
    for key in ["galcen_v_sun", "v_peculiar"]:
        value = held.get(key, [NAN] * 3 * KMS)
        parts = (
            [getattr(value, c) for c in value.components] if hasattr(value, "components") else value
        )
        rows += [part.to_value(KMS) for part in parts]
    return np.array(rows)


def sigma(star, source, target, name):
    options = {"length_unit": "kpc", "solar": name, "solar_errors": name}
    return np.sqrt(np.diag(convert_covariance(star, np.zeros((6, 6)), source, target, **options)))


def test_every_set_is_listed():
    assert solar_parameters.names() == list(PUBLISHED)


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_values_and_errors(name):
    entry, (values, errors) = solar_parameters.get_from_registry(name), PUBLISHED[name]
    close(flat(entry["parameters"])[:2], values[:2], 5e-5)
    close(flat(entry["parameters"])[2:], values[2:], 3e-3)
    close(flat(entry["error"]), errors, 2e-4)


@pytest.mark.parametrize(
    ("name", "key", "bibcode"),
    [
        ("GRAVITY2022", "galcen_distance", "2022A%26A...657L..12G"),
        ("GRAVITY2022", "galcen_v_sun", "2020ApJ...892...39R"),
        ("GRAVITY2022", "galcen_v_sun", "2023A%26A...674A..37G"),
        ("GRAVITY2022", "z_sun", "2019MNRAS.482.1417B"),
        ("Reid2019", "v_peculiar", "2019ApJ...885..131R"),
    ],
)
def test_references(name, key, bibcode):
    assert bibcode in str(solar_parameters.get_from_registry(name)["references"][key])


def test_from_sgr_a_gives_back_its_proper_motion():
    given = [8 * u.kpc, -6 * MAS_YR, -0.2 * MAS_YR, 10 * KMS, 0 * u.pc]
    mine = solar_parameters.from_sgr_a(*given, v_peculiar=[1, 2, 3] * KMS)
    close(flat(mine), [8, 0, 10, 4.74047 * 48, 4.74047 * 1.6, 1, 2, 3], 1e-4)
    centre = convert(np.zeros(6), "gca", "hgp", length_unit="kpc", solar=mine)
    close(centre[2:], [8, -6, -0.2, -10], 1e-3)
    for i, word in [(0, "distance must be positive"), (1, "pm_l must be negative")]:
        with pytest.raises(ValueError, match=word):
            solar_parameters.from_sgr_a(*given[:i], -given[i], *given[i + 1 :])
    with pytest.raises(ValueError, match="pm_b"):
        solar_parameters.from_sgr_a(*given[:2], 3 * KMS, *given[3:])


def test_one_measurement_counts_once():
    at_rest = np.zeros(6)
    close(sigma(at_rest, "lsr", "gca", "McMillan2016")[3:], [0, 3.0, 0], 0.01)
    close(sigma(at_rest, "lsr", "gca", "DB1998")[3:], 0, 0.01)
    close(sigma(at_rest, "lsr", "gca", "Reid2019")[3:], [0, np.hypot(4, 6), 0], 0.01)


@pytest.mark.parametrize(("name", "expected"), [("GRAVITY2022", 0.008), ("v4.0", 0.027)])
def test_the_distance_cancels_in_the_motion_of_sgr_a(name, expected):
    close(sigma(np.zeros(6), "gca", "hgp", name)[3], expected, 2e-4)


def test_reid_measures_the_suns_angular_speed():
    suns = flat(solar_parameters.sample("Reid2019", 100_000, rng=0))
    R_0, V = suns[0], suns[3]
    close(np.mean(V / R_0), 30.32, 0.06)
    close(np.std(V / R_0), 0.27, 0.005)
    close(np.corrcoef(R_0, V)[0, 1], 0.88, 0.01)
    pm_l_error = sigma(np.zeros(6), "gca", "hgp", "Reid2019")[3]
    close(4.74047 * pm_l_error, 0.27, 0.005)


@pytest.mark.parametrize("name", WITH_ERRORS)
def test_sampled_and_propagated_errors_agree(name):
    suns = solar_parameters.sample(name, 40_000, rng=3)
    np.testing.assert_allclose(flat(suns).std(axis=1), PUBLISHED[name][1], rtol=0.02)
    star = [1, 2, 0.5, 10, -20, 5]
    expected = np.cov(convert(star, LSR(solar=suns), "gcy", length_unit="kpc").T)
    options = {"length_unit": "kpc", "solar": name, "solar_errors": name}
    result = convert_covariance(star, np.zeros((6, 6)), "lsr", "gcy", **options)
    scale = np.sqrt(np.diag(expected)) + 0.05 * np.eye(6)[5]  # v_z is left with second order
    close((result - expected) / np.outer(scale, scale), 0, 0.03)


def test_a_set_with_only_errors_is_independent_and_edits_carry_over():
    entry = solar_parameters.get_from_registry("McMillan2016")
    solar_parameters.register("plain", entry["parameters"], error=entry["error"])
    close(sigma(np.zeros(6), "lsr", "gca", "plain")[3], 0.74 * 2**0.5, 1e-3)
    close(np.corrcoef(flat(solar_parameters.sample("plain", 20_000, rng=0))), np.eye(8), 0.03)
    entry["error"]["v_peculiar"] = [0, 0, 0] * KMS
    solar_parameters.register("edited", **entry)
    close(sigma(np.zeros(6), "lsr", "gca", "edited")[3], 0.74, 1e-3)


@pytest.mark.parametrize(
    ("shared", "message"),
    [
        ({"a": {"z_sun": 0.8}, "b": {"z_sun": 0.8}}, "exceed the whole error of z_sun"),
        ({"a": {"v_peculiar": 1}}, "one fraction a component of v_peculiar"),
        ({"a": {"mass": 1}}, "mass cannot have an error"),
    ],
)
def test_bad_shared_measurements(shared, message):
    with pytest.raises(ValueError, match=message):
        solar_parameters.register("bad", solar_parameters.get(), shared=shared)


def test_parameters_without_errors_are_named():
    with pytest.warns(
        AstropyUserWarning, match="no error for galcen_distance, galcen_v_sun, taken"
    ):
        sigma(STAR, "icrs", "gca", "pre-v4.0")
    with pytest.warns(AstropyUserWarning, match="no error for galcen_distance, taken"):
        convert_covariance(
            STAR[:3], np.eye(3), "icrs", "gca", length_unit="pc", solar_errors="pre-v4.0"
        )
    with pytest.warns(AstropyUserWarning, match="galcen_distance"):
        solar_parameters.sample("pre-v4.0", 2)
    close(sigma(STAR, "icrs", "lsr", "pre-v4.0")[3:], SCHOENRICH_ERROR)  # which needs neither


def test_tables_and_the_command(tmp_path):
    table = Table(STAR, names=["ra", "dec", "parallax", "pmra", "pmdec", "rv"])
    keys = [f"gca_{key}_error" for key in XYZ]
    alone = convert_table(table, "gca", solar_errors="McMillan2016")
    close([alone[key][0] for key in ("gca_x_error", "gca_v_y_error")], [90, 3.04], 0.3)
    for key, error in [("parallax", 0.05), ("pmra", 0.1), ("pmdec", 0.1), ("rv", 2)]:
        table[f"{key}_error"] = error
    own = convert_table(table, "gca", errors=True)
    table.write(tmp_path / "in.csv")
    options = ["--to", "gca", "--solar-errors", "McMillan2016", "-o", f"{tmp_path}/out.ecsv"]
    assert main(["convert", f"{tmp_path}/in.csv", *options]) == 0
    for both in [
        convert_table(table, GCA(), errors=True, solar_errors="McMillan2016"),
        Table.read(tmp_path / "out.ecsv"),
    ]:
        close(list(both[keys][0]), np.hypot(list(own[keys][0]), list(alone[keys][0])))
