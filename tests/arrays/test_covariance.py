"""convert_covariance."""

from itertools import pairwise, product

import astropy.units as u
import numpy as np
import pytest
from astropy.utils.exceptions import AstropyUserWarning
from helpers import STAR, WITH_ICRS, close, name, stars

from galframes import GCA, GCR, GCY, LSR, convert, convert_covariance, solar_parameters
from galframes.core.covariance import BLOCK

SIGMA = np.array([0.01, 0.02, 0.01, 0.1, 0.2, 2.0])


def covariances(shape=(), seed=0):
    root = np.random.default_rng(seed).normal(size=(*shape, 6, 8)) * SIGMA[:, None] / 3
    return root @ root.swapaxes(-1, -2)


def alike(actual, expected, tolerance):
    """Compare on the scale of the errors, so that small correlations count too."""
    sigma = np.sqrt(np.einsum("...ii->...i", expected))
    scale = sigma[..., None] * sigma[..., None, :]
    close(actual / scale, expected / scale, tolerance)


@pytest.mark.parametrize(("source", "target"), list(product(WITH_ICRS, repeat=2)), ids=name)
def test_against_finite_differences(source, target):
    data = convert(stars(4) * [1, 1, 1000, 1, 1, 1], "icrs", source, length_unit="pc")
    steps = 1e-3 * np.eye(6)
    more, less = (
        convert(data[:, None] + s, source, target, length_unit="pc") for s in (steps, -steps)
    )
    jacobian = (more - less).swapaxes(1, 2) / 2e-3
    given = covariances((4,))
    expected = jacobian @ given @ jacobian.swapaxes(1, 2)
    alike(convert_covariance(data, given, source, target, length_unit="pc"), expected, 1e-5)
    positions = convert_covariance(data[:, :3], given[:, :3, :3], source, target, length_unit="pc")
    alike(positions, expected[:, :3, :3], 1e-5)


@pytest.mark.parametrize("target", WITH_ICRS, ids=name)
def test_against_sampling(target):
    drawn = np.random.default_rng(1).multivariate_normal(STAR, covariances(), 100_000)
    expected = np.cov(convert(drawn, "icrs", target, length_unit="kpc").T)
    alike(
        convert_covariance(STAR, covariances(), "icrs", target, length_unit="kpc"), expected, 0.02
    )


def test_a_singular_covariance_survives_being_converted_again():
    data, given = stars(200), np.diag([0, 0, 0.05**2, 0, 0, 2**2])
    result = given
    for source, target in pairwise(["icrs", "gca", "hgp", "gcy", "icrs"]):
        result = convert_covariance(data, result, source, target, length_unit="kpc")
        data = convert(data, source, target, length_unit="kpc")
    close(result - given, 0, 1e-7)


def test_known_answer():
    given = np.diag([0, 0, 0.05**2, 0, 0, 2**2])
    result = convert_covariance(STAR, given, "icrs", GCA(solar="v4.0"), length_unit="kpc")
    close(np.sqrt(np.diag(result))[3:], [1.81, 1.20, 0.83], 0.005)


@pytest.mark.parametrize(
    "make",
    [GCA, GCY, lambda **sun: GCR(pattern_speed=0.04 * u.rad / u.Myr, **sun)],
    ids=["gca", "gcy", "gcr"],
)
@pytest.mark.parametrize("inward", [True, False])
def test_solar_errors_against_sampling(make, inward):
    suns = solar_parameters.sample("McMillan2016", size=50_000, rng=2)
    star = STAR * [1, 1, 1000, 1, 1, 1]
    star = star if inward else convert([60, 20, 5000, 3, -4, 30], "icrs", make(), length_unit="pc")
    order = slice(None, None, 1 if inward else -1)
    expected = np.cov(convert(star, *("icrs", make(solar=suns))[order], length_unit="pc").T)
    result = convert_covariance(
        star,
        np.zeros((6, 6)),
        *("icrs", make())[order],
        length_unit="pc",
        solar_errors="McMillan2016",
    )
    scale = np.sqrt(np.diag(expected)) + 1e-3
    close((result - expected) / np.outer(scale, scale), 0, 0.03)


def test_solar_errors_in_closed_form():
    def added(source, target):
        options = {"length_unit": "kpc"}
        plain = convert_covariance(STAR, covariances(), source, target, **options)
        options["solar_errors"] = "McMillan2016"
        return convert_covariance(STAR, covariances(), source, target, **options) - plain

    close(added("icrs", LSR()), np.diag([0, 0, 0, 0.74, 0.47, 0.37]) ** 2)
    close(added("gca", "gcy"), 0, 0)
    with pytest.warns(AstropyUserWarning, match="solar_errors= has no effect"):
        close(added("icrs", "hca"), 0, 0)
    with pytest.raises(ValueError, match="'GalPot' has no errors"):
        convert_covariance(STAR, np.eye(6), "icrs", "gca", length_unit="pc", solar_errors="GalPot")


@pytest.mark.parametrize(
    ("gap", "target", "lost"),
    [
        (5, "gca", [3, 4, 5]),
        (5, "gcp", [3, 4, 5]),
        (5, "hgp", [5]),
        (2, "hgp", [2]),
        (2, "heq", [2]),
    ],
)
@pytest.mark.parametrize("value_too", [True, False])
def test_a_gap_spoils_only_what_depends_on_it(gap, target, lost, value_too):
    data, given = stars(2), covariances((2,))
    expected = convert_covariance(data, given, "icrs", target, length_unit="kpc")
    expected[0, lost] = expected[0, :, lost] = given[0, gap] = given[0, :, gap] = np.nan
    if value_too:
        data[0, gap] = np.nan
    close(convert_covariance(data, given, "icrs", target, length_unit="kpc"), expected)
    hidden = np.ma.array(np.nan_to_num(given, nan=-1), mask=np.isnan(given))
    result = convert_covariance(data, hidden, "icrs", target, length_unit="kpc")
    np.testing.assert_array_equal(result.mask, np.isnan(expected))


def test_broadcasting_and_blocks():
    data = stars((2, BLOCK + 3))
    result = convert_covariance(data, covariances(), "icrs", "gcy", length_unit="kpc")
    one = convert_covariance(data[1, -1], covariances(), "icrs", "gcy", length_unit="kpc")
    close(result[1, -1], one)
    frame = GCA(z_sun=[[0], [900]] * u.pc)
    result = convert_covariance(data[0], covariances(), "icrs", frame, length_unit="kpc")
    one = convert_covariance(data[0, -1], covariances(), "icrs", frame[1, 0], length_unit="kpc")
    close(result[1, -1], one)
    assert convert_covariance(data[0, :0], np.eye(6), "icrs", "gca", length_unit="pc").shape == (
        0,
        6,
        6,
    )


def edited(*entries):
    matrix = np.eye(6)
    for i, j, value in entries:
        matrix[i, j] = value
    return matrix


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.eye(3), r"covariance must have shape \(4, 6, 6\)"),
        (np.ones((4, 6)), "covariance must have shape"),
        (np.ones((5, 6, 6)), "covariance must have shape"),
        (edited((2, 2, -1)), r"negative variance -1.0 at \[2, 2\]"),
        (edited((1, 4, 1.5), (4, 1, 1.5)), r"correlation 1.5 at \[1, 4\]"),
        (edited((1, 4, 0.5)), "not symmetric"),
        (edited((1, 4, -1.0001), (4, 1, -1.0001)), r"correlation -1.0001 at \[1, 4\]"),
        (edited((1, 4, 0.5), (4, 1, 0.5001)), "not symmetric"),
    ],
)
def test_bad_covariances(given, message):
    with pytest.raises(ValueError, match=message):
        convert_covariance(stars(4), given, "icrs", "gca", length_unit="kpc")


@pytest.mark.parametrize("entries", [(1 + 1e-6, 1 + 1e-6), (0.5, 0.5 + 1e-6)])
def test_what_single_precision_does_to_a_covariance_is_allowed(entries):
    given = edited((1, 4, entries[0]), (4, 1, entries[1]))
    close(convert_covariance(STAR, given, "gca", "gca", length_unit="kpc"), given, 2e-6)
