"""The functions of `trig` for one float, in a form that a compiler can vectorise.

libm's cannot be, and would leave the compiled loop no faster than numpy. Each ``if`` here only
picks one of two numbers, which takes no branch.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from .trig import RADIAN

_TAN_22_5 = math.sqrt(2) - 1
# What math gives. With an exact 0, a star at a pole would lose the longitude it was given.
_COS_90 = math.cos(math.pi / 2)


def _economised(term: Callable[[int], Fraction], end: float, count: int) -> tuple[float, ...]:
    """The ``count`` coefficients, highest first, that best stand for a power series on [0, end].

    This is Chebyshev economisation, in exact arithmetic: the highest power is traded for the
    lower ones of the Chebyshev polynomial of its degree, until few enough are left.
    """
    series = [term(n) for n in range(count + 12)]
    for n in range(len(series) - 1, count - 1, -1):
        chebyshev = [
            Fraction(n * math.comb(n + j, 2 * j), n + j) * (-4 / Fraction(end)) ** j
            for j in range(n + 1)
        ]
        series = [a - series[n] * c / chebyshev[n] for a, c in zip(series, chebyshev, strict=False)]
    return tuple(map(float, reversed(series[:count])))


# In s = x**2: sin x = x - x s SIN(s), cos x = 1 - s COS(s), and arctan x = x - x s ARCTAN(s).
SIN = _economised(lambda n: Fraction((-1) ** n, math.factorial(2 * n + 3)), (math.pi / 4) ** 2, 6)
COS = _economised(lambda n: Fraction((-1) ** n, math.factorial(2 * n + 2)), (math.pi / 4) ** 2, 7)
ARCTAN = _economised(lambda n: Fraction((-1) ** n, 2 * n + 3), _TAN_22_5**2, 11)


def horner(coefficients: tuple[float, ...], s: float) -> float:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * s + coefficient
    return total


def cos_sin(degrees: float) -> tuple[float, float]:
    quarters = np.rint(degrees * (1 / 90))
    x = (degrees - 90 * quarters) * RADIAN  # within 45 deg, and the subtraction is exact
    s = x * x
    cos, sin = 1 - s * horner(COS, s), x - x * s * horner(SIN, s)
    quadrant = quarters - 4 * np.floor(quarters / 4)
    cos, sin = (-sin, cos) if (quadrant == 1) | (quadrant == 3) else (cos, sin)
    cos, sin = (-cos, -sin) if quadrant >= 2 else (cos, sin)
    return _COS_90 if cos == 0 else cos, sin


def arctan2(y: float, x: float) -> float:
    is_steep = abs(y) > abs(x)
    low, high = (abs(x), abs(y)) if is_steep else (abs(y), abs(x))
    is_far = (low >= _TAN_22_5 * high) & (low > 0)  # then it is measured from 45 deg
    t = ((low - high) if is_far else low) / ((low + high) if is_far else high)
    t = 0.0 if low == high else t  # also for 0 / 0 and inf / inf
    s = t * t
    angle = (t - t * s * horner(ARCTAN, s)) * (1 / RADIAN) + (45 if is_far else 0)
    angle = 90 - angle if is_steep else angle
    angle = 180 - angle if math.copysign(1, x) < 0 else angle
    return math.copysign(angle, y)
