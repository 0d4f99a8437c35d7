"""Read the errors and the correlations of the measured values."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import astropy.units as u
import numpy as np
from astropy.constants import c as light

from ..core.charts import SKY
from ..core.indices import DIRECTION, DISTANCE, RADIAL_VELOCITY
from ..core.maps import Array
from ..messages import argument
from . import catalogs
from .column_reader import ColumnReader, is_logarithm, markers
from .counts import Counts
from .error_columns import BOUNDS, SIZES, ErrorColumns, find_correlation, find_errors, no_error_for
from .header import Field, Rows, as_text, cells_of
from .measured import Errors, along_the_sky
from .roles import NAMED, role_in
from .stars import StarReader


class ErrorReader:
    """Reads the errors that go with a `StarReader`'s columns.

    Unless they ``are_wanted``, it reads only those of a parallax, to count the ones that are noise.
    """

    def __init__(self, stars: StarReader, are_wanted: bool, are_required: bool) -> None:
        self._stars, self._meaning, self.are_wanted = stars, stars.meaning, are_wanted
        meaning, third = stars.meaning, stars.meaning.used.get(DISTANCE)
        self._counts_noise = bool(third and third.role.name == "parallax" and third.reason != NAMED)
        #: The form of each component's errors, and the readers of its one or two columns.
        self.columns: dict[int, tuple[tuple[str, ...], list[ColumnReader]]] = {}
        self.correlations: dict[tuple[int, int], ColumnReader] = {}
        self.exact: list[int] = []
        self._rv_type: list[Field] = []
        if not are_wanted:
            if self._counts_noise:
                with suppress(ValueError):
                    self._add(DISTANCE)
            meaning.warnings += [
                f"the column named for {key} is not used without {argument('errors', True)} or "
                f"{argument('samples')}"
                for key, field in meaning.named.items()
                if field and role_in(key) != key
            ]
            return
        asked = set()
        for i in stars.columns:
            try:
                self._add(i)
            except ValueError as error:
                asked.add(i)
                is_strict = meaning.used[i].is_strict
                (meaning.questions if is_strict else meaning.warnings).append(str(error))
        self._add_correlations()
        self._say_which_are_absent(
            [i for i in stars.columns if i not in {*self.columns, *asked}], are_required
        )

    def _add(self, place: int) -> None:
        meaning = self._meaning
        use = meaning.used[place]
        if not (found := find_errors(meaning, use)):
            return
        readers = [self._reader(place, field, found) for field in found.fields]
        for reader in readers:
            if question := reader.why_unreadable(f"{use.role.name}_error"):
                if found.is_strict or not self.are_wanted:
                    raise ValueError(question)
                return meaning.warnings.append(question)
        self.columns[place] = found.form, readers
        # A parallax or a proper motion that has been corrected keeps its error. These may not.
        if found.owner and use.role.name in ("distance", "radial_velocity"):
            meaning.warnings.append(
                f"column {use.field.name!r} has no error of its own, and is given that of "
                f"{found.owner.name!r}; {no_error_for(meaning, use)}"
            )
        if place == RADIAL_VELOCITY and found.fields[0].key.startswith("rvz_err"):
            self._rv_type = meaning.header.matching(["rvz_type"])[:1]

    def _reader(self, place: int, field: Field, found: ErrorColumns) -> ColumnReader:
        meaning, value = self._meaning, self._stars.columns[place]
        missing = markers(field.nulls + self._stars.missing)
        is_strict = found.is_strict and self.are_wanted
        wanted = getattr(value.wanted, "physical_unit", value.wanted)
        unit = field.unit_like(wanted)
        if found.form == BOUNDS:
            like_the_value = replace(value, missing=missing, is_strict=is_strict, partners=())
            return replace(like_the_value, field=field, unit=unit or value.unit, half=None)
        if is_logarithm(unit or value.unit):
            unit = wanted = u.dex
        elif not unit and meaning.chart == SKY and place in DIRECTION and not meaning.prefix:
            unit = u.mas
            is_gaias = field.key in catalogs.GAIA_POSITION_ERRORS
            if not (is_gaias and meaning.header.matching(catalogs.GAIA_MARKS)):
                meaning.warnings.append(
                    f"column {field.name!r} has no unit, and is assumed to be in mas; give it its "
                    f"unit, such as mas, arcsec or deg ({field.with_unit()})"
                )
        is_below = found.form == SIZES and field is found.fields[0]
        return ColumnReader(
            field, unit or value.unit, wanted, "error", missing, is_strict, is_unsigned=is_below
        )

    def _add_correlations(self) -> None:
        meaning = self._meaning
        for i, j in combinations(self.columns, 2):
            try:
                if field := find_correlation(meaning, meaning.used[i], meaning.used[j]):
                    missing = markers(field.nulls + self._stars.missing)
                    self.correlations[i, j] = ColumnReader(
                        field, u.one, u.one, "correlation", missing
                    )
            except ValueError as error:
                meaning.questions.append(str(error))

    def _say_which_are_absent(self, absent: list[int], are_required: bool) -> None:
        meaning, is_sky = self._meaning, self._meaning.chart == SKY
        self.exact = [i for i in absent if not self.columns or (is_sky and i in DIRECTION)]
        if are_required and absent and len(absent) == len(self._stars.columns):
            names = [meaning.role(i).name for i in absent if not (is_sky and i in DIRECTION)]
            keys = {f"{name}_error": "NAME" for name in names or ["COMPONENT"]}
            advice = meaning.way_back_to_the_catalog() or f"name them ({argument('columns', keys)})"
            meaning.questions.append(
                f"found no error columns, such as 'parallax_error' or 'e_Plx'; {advice}"
            )
        declined = {role_in(key) for key in meaning.named if role_in(key) != key}
        meaning.warnings += [
            f"found no error for column {use.field.name!r}, so the errors that need it are blank; "
            f"{no_error_for(meaning, use)}; or say that there is none "
            f"({argument('columns', {f'{use.role.name}_error': None})})"
            for use in (meaning.used[i] for i in absent if i not in self.exact)
            if use.role.name not in declined
        ]

    @property
    def readers(self) -> list[ColumnReader]:
        errors = [reader for _, readers in self.columns.values() for reader in readers]
        return [*errors, *self.correlations.values()]

    @property
    def fields(self) -> list[Field]:
        """The columns that `read` needs."""
        return [reader.field for reader in self.readers] + self._rv_type

    def read(self, table: Rows, values: Array, counts: Counts) -> Errors | None:
        """The errors of the measured ``values``, if they are wanted."""
        sizes = {i: self._sizes(i, table, values, counts) for i in self.columns}
        if self._counts_noise and DISTANCE in sizes:
            counts.noisy_parallaxes += int((values[:, DISTANCE] < sum(sizes[DISTANCE])).sum())
        if not self.are_wanted:
            return None
        minus, plus = both = np.full((2, *values.shape), np.nan)
        both[..., self.exact] = 0
        for i, (below, above) in sizes.items():
            minus[:, i], plus[:, i] = below, above
        for field in self._rv_type:  # SIMBAD gives the error in the terms of the measurement
            is_redshift = as_text(cells_of(table[field.name])[0]) == "z"
            unit = self.columns[RADIAL_VELOCITY][1][0].unit
            both[:, is_redshift, RADIAL_VELOCITY] *= light.to_value(unit)
        correlations = np.tile(np.eye(values.shape[1]), (len(values), 1, 1))
        for (i, j), reader in self.correlations.items():
            correlations[:, i, j] = correlations[:, j, i] = reader.read(table, counts)
        return Errors(minus, plus, correlations)

    def _sizes(self, place: int, table: Rows, values: Array, counts: Counts) -> tuple[Array, Array]:
        """How far below and above a component its errors reach."""
        (form, readers), value = self.columns[place], values[:, place]
        kind, sizes = self._stars.columns[place].kind, []
        for side, reader in zip((-1, 1), readers, strict=False):
            size = reader.read(table, counts)
            if form == BOUNDS:
                size = side * (size - value)
                if kind == "longitude":
                    size = np.where(size < -180, size + 360, size)
                role = self._meaning.role(place).name
                advice = f"if it is a size and no bound, name it as {role}_minus or {role}_plus"
                reader.reject(size, size < 0, "the bound is on the wrong side", counts, advice)
            elif reader.wanted == u.dex and kind != "log_distance":
                size = size * np.log(10) * abs(value)
            elif reader.wanted != u.dex and kind == "log_distance":
                size = size / (np.log(10) * 10**value)
            else:
                size = size / along_the_sky(values, self._meaning.chart, place)
            sizes.append(size)
        return sizes[0], sizes[-1]

    def warnings(self, counts: Counts) -> Iterator[str]:
        for reader in self.readers if self.are_wanted else []:
            yield from reader.warnings(counts)
