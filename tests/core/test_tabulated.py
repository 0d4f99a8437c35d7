"""Both of the numpy engine's ways to a sine or an arctangent, whichever this processor takes."""

import math
from fractions import Fraction

import numpy as np
import pytest
from helpers import close

from galframes import convert
from galframes.core import tabulated, trig

pytestmark = pytest.mark.usefixtures("_either_way")


@pytest.fixture(params=[True, False], ids=["table", "tangent"])
def _either_way(request, monkeypatch):
    monkeypatch.setattr(tabulated, "IS_FASTER", request.param)


def test_sine_and_cosine():
    rng = np.random.default_rng(0)
    halfway = (np.arange(4096) + 0.5) * 360 / 4096  # where the series is worst
    angles = np.r_[rng.uniform(-360, 360, 3000), halfway, np.arange(-360, 361, 45)]
    expected = []
    for angle in angles:  # the quarter turns are made exactly
        quarters = round(angle / 90)
        rest = math.radians(Fraction(angle) - 90 * quarters)
        expected.append(complex(math.cos(rest), math.sin(rest)) * [1, 1j, -1, -1j][quarters % 4])
    close(trig.cos_sin(angles), [np.real(expected), np.imag(expected)], 1e-15)
    tiny = 10 ** rng.uniform(-200, -1, 100)
    np.testing.assert_allclose(trig.cos_sin(tiny)[1], np.sin(np.radians(tiny)), rtol=1e-15)
    assert np.isnan(trig.cos_sin(np.array([np.nan]))).all()


def test_arctangent():
    rng = np.random.default_rng(1)
    pairs = rng.normal(size=(5000, 2)) * 10.0 ** rng.integers(-9, 9, (5000, 2))
    on_axes = [[a, b][::order] for a in (0.0, -0.0) for b in (1, -1) for order in (1, -1)]
    y, x = np.r_[pairs, on_axes].T
    with np.errstate(divide="ignore"):
        close(trig.arctan2(y, x), np.degrees(np.arctan2(y, x)), 6e-14)


def test_the_poles_180_degrees_and_the_origin():
    given = [[123, 90, 2], [321, -90, 2], [180, 0, 2], [0, 0, 0]]
    cartesian = convert(given, "hgp", "hca", length_unit="kpc")
    close(cartesian, [[0, 0, 2], [0, 0, -2], [-2, 0, 0], [0, 0, 0]], 1e-15)
    close(convert(cartesian, "hca", "hgp", length_unit="kpc"), given, 1e-12)


def test_a_huge_angle_keeps_the_length():
    given = [[2, angle, 0] for angle in [3e19, 9.969209968386869e36, -1e300, 1e15 + 0.125, 90]]
    x, y, _ = convert(given, "gcy", "gca", length_unit="kpc").T
    close(np.hypot(x, y), 2, 1e-14)
    close(y[-1], 2)
