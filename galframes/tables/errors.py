"""Between a catalog's error and correlation columns and covariance matrices.

In columns, the error of a longitude is measured along the sky: times cos(latitude).
"""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import astropy.units as u
import numpy as np
from astropy.constants import c as light
from numpy.typing import NDArray

from ..core.charts import SKY, Chart
from ..core.maps import Array
from ..graph.components import chart_of
from . import catalogs
from .cells import Column, cells_of, text
from .claims import ambiguity, preferred
from .header import Field, Rows
from .stars import StarReader, Stars
from .tally import Tally

#: Above this fractional error in the parallax, that of the distance is far from Gaussian.
POOR_PARALLAX = 0.2


class ErrorReader:
    """Finds the error and correlation columns that go with the stars', and reads them."""

    def __init__(self, stars: StarReader, required: bool) -> None:
        self._stars, self._source, self._chart = stars, stars.source, chart_of(stars.source.frame)
        self.doubts: list[str] = []
        self.errors: dict[int, Column] = {}
        for i, column in stars.columns.items():
            with suppress(*() if column.is_firm else (ValueError,)):
                if field := self._error_field(i):
                    self.errors[i] = self._error_column(i, field)
        pairs = {pair: self._correlation(*pair) for pair in combinations(self.errors, 2)}
        self.correlations = {pair: column for pair, column in pairs.items() if column}
        if required and not self.errors:
            last = max(stars.columns)
            example = stars.columns[last].name
            raise ValueError(
                f"found no error columns, such as '{example}_error' or 'e_{example}'; name them "
                f"with columns= (--column {stars.roles[last]}_error=NAME)"
            )
        #: The components that have no error column, and are taken as exact.
        self.exact = [i for i in (0, 1) if self._chart == SKY and i not in self.errors]
        if not self.errors:
            self.exact = list(stars.columns)
        is_simbads = 5 in self.errors and str(self.errors[5].name).lower().startswith("rvz_err")
        self._rv_type = self._source.header.matching(["rvz_type"] if is_simbads else [])[:1]

    def _error_field(self, i: int) -> Field | None:
        source, role = self._source, f"{self._stars.roles[i]}_error"
        if role in source.chosen:
            return source.chosen[role]
        key = source.used[i].field.key
        options = [form.format(key) for form in catalogs.ERRORS]
        found = source.header.matching(options + catalogs.ODD_ERRORS.get(key, "").split())
        if len(found := preferred(found, role)) > 1:
            raise ambiguity(dict.fromkeys(found, role))
        return found[0] if found else None

    def _error_column(self, i: int, field: Field) -> Column:
        of, header = self._stars.columns[i], self._source.header
        known, wanted = of.unit, of.wanted
        if self._chart == SKY and i < 2 and not self._source.prefix:
            known = u.mas
            is_gaias = field.key in catalogs.GAIA_POSITION_ERRORS and header.matching(
                catalogs.GAIA_MARKS
            )
            if not (field.unit or is_gaias):
                self.doubts.append(
                    f"column {field.name!r} has no unit, and is assumed to be in mas; "
                    f"give it its unit (--unit {field.name}=mas)"
                )
        elif isinstance(field.unit or known, u.DexUnit) or field.unit == u.dex:
            field, known, wanted = replace(field, label=None), u.dex, u.dex
        role, missing = f"{self._stars.roles[i]}_error", self._stars.missing
        return Column.of(field, role, "error", known, wanted, missing, is_firm=of.is_firm)

    def _correlation(self, i: int, j: int) -> Column | None:
        source = self._source
        a, b = ((source.used[k].field.key, source.used[k].role) for k in (i, j))
        names = [*_correlation_names(source.prefix, a, b), *_correlation_names(source.prefix, b, a)]
        if len(found := source.header.matching(names)) > 1:
            rivals = [field.name for field in found]
            raise ValueError(f"columns {rivals} give the same correlation; remove all but one")
        if not found:
            return None
        field = replace(found[0], label=None)
        return Column.of(field, "a correlation", "correlation", u.one, u.one, self._stars.missing)

    @property
    def names(self) -> list[Hashable]:
        """The columns that `covariance` needs."""
        columns = [*self.errors.values(), *self.correlations.values()]
        return [column.name for column in columns] + [field.name for field in self._rv_type]

    def covariance(self, table: Rows, stars: Stars, tally: Tally) -> Array:
        """The (rows, k, k) covariances of the stars' components, NaN where unknown."""
        data = stars.data
        sigma, size = np.full(data.shape, np.nan), data.shape[1]
        sigma[:, self.exact] = 0
        for i, column in self.errors.items():
            sigma[:, i] = column.read(table, tally)
            column.refuse(sigma[:, i], sigma[:, i] < 0, "an error cannot be negative", tally)
            if column.wanted == u.dex:
                sigma[:, i] *= np.log(10) * (stars.measured if i == 2 else data[:, i])
        for field in self._rv_type:  # SIMBAD gives the error in the terms of the measurement
            is_redshift = np.char.strip(text(cells_of(table[field.name])[0])) == "z"
            sigma[is_redshift, 5] *= light.to_value(self.errors[5].unit)
        if self._stars.roles[2] == "parallax":
            tally.doubt(
                f"{{n}} of {{rows}} stars have a parallax error above {POOR_PARALLAX:.0%}, "
                "where linear error propagation fails; sample those",
                (sigma[:, 2] > POOR_PARALLAX * stars.measured).sum(),
            )
        sigma[:, 0] /= _along_sky(data, self._chart)
        sigma[:, 2] *= stars.slope  # its sign carries over to the correlations

        covariance = np.zeros((len(data), size, size))
        covariance[:, range(size), range(size)] = sigma**2
        for (i, j), column in self.correlations.items():
            rho = column.read(table, tally)
            column.refuse(rho, abs(rho) > 1, "a correlation cannot be beyond +/-1", tally)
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


def drowned(covariance: Array, sky: Array) -> NDArray[np.bool_]:
    """Which stars' errors across the line of sight are too small to have survived as Cartesian.

    Rounding leaves 1e-16 of the variance along the line of sight in every other direction.
    """
    across = np.minimum(*(error_values(covariance, sky, SKY, i, i) for i in (0, 1)))
    return np.radians(across) * sky[:, 2] < 1e-6 * error_values(covariance, sky, SKY, 2, 2)


def _along_sky(data: Array, chart: Chart) -> Array | float:
    return np.cos(np.radians(data[:, 1])) if "latitude" in chart.kinds else 1


def _correlation_names(prefix: str, one: tuple[str, str], other: tuple[str, str]) -> Iterator[str]:
    """The names of a correlation, from the two columns' keys and roles."""
    (key_a, a), (key_b, b) = one, other
    yield f"{key_a}_{key_b.removeprefix(prefix)}_corr"
    if not prefix and {key_a, key_b} <= {*catalogs.names_of(a), *catalogs.names_of(b)}:
        yield f"{catalogs.GAIA_STEMS.get(a, a)}_{catalogs.GAIA_STEMS.get(b, b)}_corr".lower()
        if a in catalogs.VIZIER_STEMS and b in catalogs.VIZIER_STEMS:
            yield f"{catalogs.VIZIER_STEMS[a]}{catalogs.VIZIER_STEMS[b]}cor"
