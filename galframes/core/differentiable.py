"""Run a conversion on another library's arrays, such as JAX's, by that library's own functions."""

import math
from dataclasses import replace

from .charts import Chart
from .conversion import Conversion
from .maps import Components
from .namespace import Real, where


def convert(conversion: Conversion, values: Components) -> list[Real]:
    """Convert three or six components, whose values may not be known yet.

    So an impossible star cannot be refused, and gives NaN.
    """
    # In single precision, the square of a length in metres overflows. So lengths are counted in
    # the unit nearest to a kiloparsec that they can be scaled to with no rounding.
    scale = 2.0 ** round(math.log2(conversion.kpc))
    conversion = replace(
        conversion, map=conversion.map.in_unit(1 / scale), kpc=conversion.kpc / scale
    )
    values = _with_lengths_scaled(values, conversion.source, scale)
    for i, (low, high, _) in conversion.limits:
        is_impossible = (values[i] < low) | (values[i] > high)
        values = [where(is_impossible, math.nan, value) for value in values]

    # A gradient is carried back through every product, and 0 times NaN is NaN. So the results come
    # from stand-ins for the missing values, and a second pass tells which of them are missing.
    results = conversion.apply([where(value != value, 1.0, value) for value in values])
    pairs = zip(results, conversion.apply(values), strict=True)
    results = [where(actual != actual, math.nan, result) for result, actual in pairs]
    return _with_lengths_scaled(results, conversion.target, 1 / scale)


def _with_lengths_scaled(values: Components, chart: Chart, scale: float) -> list[Real]:
    pairs = zip(values, chart.kinds, strict=False)
    return [value * scale if kind in ("length", "distance") else value for value, kind in pairs]
