"""Sine, cosine and arctangent, in degrees. The numba engine has its own, in `polynomials`."""

from typing import TypeAlias

import numpy as np

from .maps import Array

#: A component of one star, or of many.
Real: TypeAlias = float | Array

RADIAN = np.pi / 180


def cos_sin(degrees: Real) -> tuple[Real, Real]:
    """To an absolute error of a few 1e-16.

    Both come from the tangent of the half angle, which is one slow call for two, and which numpy
    vectorises with AVX-512. In floating point that tangent is finite even at 180 deg.

    The cosine of 90 deg is never quite 0, however a processor rounds the tangent, so that a star
    given at a pole keeps its longitude.
    """
    tan = np.tan(degrees * (RADIAN / 2))
    one_plus_cos = 2 / (1 + tan * tan)
    return one_plus_cos - 1 + 1e-17, tan * one_plus_cos


def arctan2(y: Real, x: Real) -> Real:
    return np.arctan2(y, x) * (1 / RADIAN)
