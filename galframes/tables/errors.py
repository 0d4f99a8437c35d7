"""Between a catalog's error and correlation columns and covariance matrices.

In columns, the error of a longitude is measured along the sky: times cos(latitude).
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import astropy.units as u
import numpy as np

from ..core.charts import Chart
from ..core.maps import Array, Shape
from ..frames.columns import SKY, chart_of
from . import catalogs
from .cells import Column, place
from .recognise import Source
from .vocabulary import split_name

#: Above this fractional error in the parallax, that of the distance is far from Gaussian.
POOR_PARALLAX = 0.2


@dataclass(frozen=True)
class ErrorColumns:
    """The error columns of a table, by the indices of their components."""

    errors: dict[int, Column]
    correlations: dict[tuple[int, int], Column]
    #: The components that have no error column, and are taken as exact.
    exact: list[int]

    @classmethod
    def find(cls, source: Source, columns: Mapping[int, Column], required: bool) -> "ErrorColumns":
        header, roles = source.header, source.roles
        keys = {i: split_name(column.name)[0] for i, column in columns.items()}
        on_sky = chart_of(source.frame) == SKY
        errors, correlations = {}, {}
        for i, column in columns.items():
            role = f"{roles[i]}_error"
            options = [form.format(keys[i]) for form in catalogs.ERRORS]
            options += catalogs.ODD_ERRORS.get(keys[i], "").split()
            name = source.chosen[role] if role in source.chosen else header.one_of(options, role)
            if name is not None:
                known = u.mas if on_sky and i < 2 and not source.prefix else column.unit
                errors[i] = header.column(name, role, known, column.wanted)
        for i, j in combinations(errors, 2):
            options = [
                name
                for a, b in [(i, j), (j, i)]
                for name in _correlation_names(source.prefix, keys[a], keys[b], roles[a], roles[b])
            ]
            if len(found := header.matching(options)) > 1:
                raise ValueError(f"columns {found} give the same correlation; remove all but one")
            if found:
                correlations[i, j] = Column(found[0], u.one, u.one)
        if not (errors or required):
            return cls({}, {}, list(columns))
        if not errors:
            example = columns[max(columns)].name
            raise ValueError(
                f"found no error columns, such as '{example}_error' or 'e_{example}'; name them "
                f"with columns= (--column {roles[max(columns)]}_error=NAME)"
            )
        return cls(errors, correlations, [i for i in (0, 1) if on_sky and i not in errors])

    def read(self, table: Any, shape: Shape) -> Array:
        """The (rows, k) errors as the table has them, NaN where unknown."""
        sigma = np.full(shape, np.nan)
        sigma[:, self.exact] = 0
        for i, column in self.errors.items():
            sigma[:, i] = column.read(table)
            _refuse(sigma[:, i] < 0, column, "an error cannot be negative")
        return sigma

    def covariance(
        self, table: Any, sigma: Array, data: Array, chart: Chart, parallax: Array | None
    ) -> Array:
        """The (rows, k, k) covariances of ``data``, from the errors that `read` gave."""
        size, sigma = data.shape[1], sigma.copy()
        sigma[:, 0] /= _along_sky(data, chart)
        if parallax is not None:  # the sign carries over to the correlations
            sigma[:, 2] *= -data[:, 2] / parallax
        covariance = np.zeros((len(data), size, size))
        covariance[:, range(size), range(size)] = sigma**2
        for (i, j), column in self.correlations.items():
            rho = column.read(table)
            _refuse(abs(rho) > 1, column, "a correlation cannot be beyond +/-1")
            covariance[:, i, j] = covariance[:, j, i] = rho * sigma[:, i] * sigma[:, j]
        return covariance


def error_names(prefix: str, components: Mapping[int, str]) -> dict[tuple[int, int], str]:
    """The names of the result's error and correlation columns, by place in the matrix."""
    names = {(i, i): f"{prefix}{a}_error" for i, a in components.items()}
    for (i, a), (j, b) in combinations(components.items(), 2):
        names[i, j] = f"{prefix}{a}_{b}_corr"
    return names


def error_values(covariance: Array, result: Array, chart: Chart, i: int, j: int) -> Array:
    """The error of component i, or its correlation with component j."""
    with np.errstate(all="ignore"):
        if i == j:
            return np.sqrt(covariance[:, i, i]) * (_along_sky(result, chart) if i == 0 else 1)
        scale = np.sqrt(covariance[:, i, i] * covariance[:, j, j])
        return np.clip(np.where(scale == 0, 0, covariance[:, i, j] / scale), -1, 1)


def drowned(covariance: Array, sky: Array) -> Any:
    """Which stars' errors across the line of sight are too small to have survived as Cartesian.

    Rounding leaves 1e-16 of the variance along the line of sight in every other direction.
    """
    across = np.minimum(*(error_values(covariance, sky, SKY, i, i) for i in (0, 1)))
    return np.radians(across) * sky[:, 2] < 1e-6 * error_values(covariance, sky, SKY, 2, 2)


def _along_sky(data: Array, chart: Chart) -> Any:
    return np.cos(np.radians(data[:, 1])) if "latitude" in chart.kinds else 1


def _correlation_names(prefix: str, key_a: str, key_b: str, a: str, b: str) -> Iterator[str]:
    yield f"{key_a}_{key_b.removeprefix(prefix)}_corr"
    if not prefix and {key_a, key_b} <= {*catalogs.names_of(a), *catalogs.names_of(b)}:
        yield f"{catalogs.GAIA_STEMS.get(a, a)}_{catalogs.GAIA_STEMS.get(b, b)}_corr".lower()
        if a in catalogs.VIZIER_STEMS and b in catalogs.VIZIER_STEMS:
            yield f"{catalogs.VIZIER_STEMS[a]}{catalogs.VIZIER_STEMS[b]}cor"


def _refuse(bad: Any, column: Column, problem: str) -> None:
    if bad.any():
        raise ValueError(f"{place(column.name, int(bad.argmax()))}: {problem}")
