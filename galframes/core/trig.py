"""Sine, cosine and arctangent, in degrees. The numba engine has its own, in `polynomials`."""

import numpy as np

from . import tabulated
from .namespace import Real, namespace

RADIAN = np.pi / 180


def cos_sin(degrees: Real) -> tuple[Real, Real]:
    """To an absolute error of a few 1e-16.

    Both come from the tangent of the half angle, which is one slow call for two, and which numpy
    vectorises with AVX-512. In floating point that tangent is finite even at 180 deg.

    The cosine of 90 deg is never quite 0, however a processor rounds the tangent, so that a star
    given at a pole keeps its longitude.
    """
    if tabulated.IS_FASTER and type(degrees) is np.ndarray:
        return tabulated.cos_sin(degrees)
    tan = namespace(degrees).tan(degrees * (RADIAN / 2))
    one_plus_cos = 2 / (1 + tan * tan)
    return one_plus_cos - 1 + 1e-17, tan * one_plus_cos


def arcsin(sine: Real) -> Real:
    library = namespace(sine)
    radians = np.arcsin(sine) if library is np else library.asin(sine)  # numpy 1 has no asin
    return radians * (1 / RADIAN)


def arctan2(y: Real, x: Real) -> Real:
    """x and y must not both be zero."""
    if tabulated.IS_FASTER and type(y) is type(x) is np.ndarray:
        return tabulated.arctan2(y, x)
    library = namespace(y)
    radians = np.arctan2(y, x) if library is np else library.atan2(y, x)  # numpy 1 has no atan2
    return radians * (1 / RADIAN)
