"""Run a conversion on another library's arrays, such as JAX's, by that library's own functions."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .charts import Chart
from .conversion import Conversion
from .maps import Components
from .namespace import Real, array_library, where

#: Any chart can hold these, and they lie on no axis that a user would choose.
_STAND_INS = (0.7390851, 0.5671433, 1.3247180, 0.6180340, 1.2020569, 0.9159656)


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
    is_missing = [value != value for value in values]
    for i, (low, high, _) in conversion.limits:
        is_impossible = (values[i] < low) | (values[i] > high)
        is_missing = [each | is_impossible for each in is_missing]

    # A gradient is carried back through every product, and 0 times NaN is NaN. So stand-ins take
    # the place of the missing values, and the results that depend on them are blanked afterwards.
    results = list(conversion.apply(list(map(where, is_missing, _STAND_INS, values))))
    for i, dependences in enumerate(_dependences(conversion, len(values))):
        for depends, is_input_missing in zip(dependences, is_missing, strict=True):
            if depends is not False:
                is_spoiled = is_input_missing if depends is True else is_input_missing & depends
                results[i] = where(is_spoiled, math.nan, results[i])
    return _with_lengths_scaled(results, conversion.target, 1 / scale)


def _dependences(conversion: Conversion, size: int) -> list[list[Any]]:
    """``[i][j]`` is whether result i is missing if input j is. It is JAX's if the map is."""
    library = array_library(*conversion.map.fields)
    trials = np.where(np.eye(size), np.nan, np.array(_STAND_INS[:size])[:, None])
    star_axes = tuple(range(1, max(field.ndim for field in conversion.map.fields)))
    with np.errstate(all="ignore"):
        results = conversion.apply(
            [library.asarray(np.expand_dims(row, star_axes)) for row in trials]
        )
    rows = [library.isnan(result).any(axis=star_axes) for result in results]
    return [row.tolist() if library is np else list(row) for row in rows]


def _with_lengths_scaled(values: Components, chart: Chart, scale: float) -> list[Real]:
    pairs = zip(values, chart.kinds, strict=False)
    return [value * scale if kind in ("length", "distance") else value for value, kind in pairs]
