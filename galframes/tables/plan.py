"""The job of converting one table, which leads it through the four stages."""

from collections.abc import Hashable, Mapping
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, MaskedColumn, Table

from ..arrays.sampling import Drawn, Sampler
from ..arrays.uncertainty import propagated, solar_derivatives
from ..core.indices import DISTANCE, POSITION, VELOCITY
from ..core.maps import Array
from ..graph import lookup
from ..graph.lookup import FrameLike
from ..graph.sun_warnings import has_own_solar_motion, unheeded_solar
from ..messages import argument, warn
from ..solar import registry
from ..solar.registry import ErrorsLike, Seed
from ..solar.which_sun import Coordinate, fill_in, sun_of
from .advice import checklist
from .advice.about_cells import refused_cells
from .advice.checklist import messages
from .cells.counts import Counts
from .cells.distributions import distributions
from .cells.linear_errors import count_poor_parallaxes, error_columns
from .cells.measured import Measured, to_components, to_covariance
from .cells.read_stars import quantities_of, read_stars
from .header import record
from .header.table_header import Header
from .header.table_types import Rows
from .meaning.descriptions import labels_of
from .meaning.outputs import which_outputs
from .meaning.request import Request
from .meaning.table_meaning import Meaning, interpret
from .questions import DistanceNeeded, OpenQuestions


def meaning_of(header: Header, target: FrameLike | None = None, **options: Any) -> Meaning:
    """What a table means, given the arguments of `Request.of`. Mistakes in those are refused."""
    request = Request.of(header, target, **options)
    if request.mistakes:
        raise OpenQuestions(request.mistakes)
    return interpret(header, request)


class Plan:
    """It is made from a header, and then converts any rows. It pickles, with both frames fixed.

    The arguments are those of `convert_table`. A plan that ``adds_columns`` is for `run`, and one
    that does not is for `components` or `draws`.
    """

    def __init__(
        self,
        header: Header,
        target: FrameLike,
        *,
        errors: bool = False,
        solar_errors: ErrorsLike | None = None,
        rest: str | Coordinate | None = None,
        samples: int | None = None,
        rng: Seed = None,
        adds_columns: bool = True,
        **reading: Any,
    ) -> None:
        if rng is not None and samples is None:
            raise ValueError(f"{argument('rng')} has no effect without {argument('samples')}")
        reading |= {"errors": errors, "has_solar_errors": solar_errors is not None}
        found = meaning_of(header, lookup.find(target), samples=samples, **reading)
        self.outputs = outputs = which_outputs(found, rest, adds_columns)
        self.meaning = meaning = found.limited_to(outputs.reads)

        questions = messages(checklist.QUESTIONS, meaning)
        questions += messages(checklist.TARGET_QUESTIONS, meaning, outputs)
        warnings = messages(checklist.WARNINGS, meaning)
        warnings += messages(checklist.TARGET_WARNINGS, meaning, outputs)
        if questions:
            warnings += messages(checklist.FORESEEN_WARNINGS, meaning)
            refusal = DistanceNeeded if meaning.lacks_distance else OpenQuestions
            raise refusal(questions, warnings, meaning.uses)

        self._quantities = quantities_of(meaning)
        self._entry = self._entry_for_the_record()
        self._labels = labels_of(outputs)
        self.sampler = None
        if meaning.request.samples:
            of_sun = None if solar_errors is None else registry.errors_of(solar_errors)
            self.sampler = Sampler(outputs.converter, meaning.request.samples, rng, of_sun)
        if self._only_carries_the_sun():
            solar_errors = None
        self._solar_derivatives = solar_derivatives(outputs.converter, solar_errors, meaning.size)
        self._warn_about_the_suns()
        for warning in warnings:
            warn(warning)

    @property
    def reads(self) -> list[Hashable]:
        """The names of the columns that are needed."""
        fields = [use.field for use in self.meaning.uses] + [self.meaning.velocity_type]
        return list(dict.fromkeys(field.name for field in fields if field))

    @property
    def is_per_row(self) -> bool:
        """Whether a frame has an array for an attribute, and so needs all rows at once."""
        return any(frame.shape for frame in self.outputs.converter._frames)

    def run(self, table: Rows, counts: Counts, partition: int | None = None) -> dict[str, Array]:
        """The new columns for the rows that follow those counted so far, with NaN if unknown."""
        meaning, outputs, first_row = self.meaning, self.outputs, counts.rows
        measured = self._read(table, counts)
        data = to_components(measured.values, self._quantities)
        _count_missing(meaning, data, counts)
        stars = self._converted(data)
        columns = {name: stars[:, i] for i, name in outputs.components.items()}
        if measured.errors and outputs.has_errors:
            count_poor_parallaxes(meaning, measured, counts)
            given = to_covariance(measured.values, measured.errors, self._quantities)
            covariance = propagated(outputs.converter, data, given, self._solar_derivatives)
            columns |= error_columns(meaning, outputs, stars, covariance, counts)
        if self.sampler:
            known = distributions(meaning, measured, self._quantities)
            drawn = _counted(self.sampler.percentiles(known, stars, first_row, partition), counts)
            columns |= {name: drawn[i, :, k] for (i, k), name in outputs.percentiles.items()}
        return columns

    def components(self, table: Rows, counts: Counts) -> Array:
        """The (rows, 3 or 6) components in the target frame."""
        return self._converted(to_components(self._read(table, counts).values, self._quantities))

    def draws(self, table: Rows, counts: Counts) -> Array:
        """The (3 or 6, rows, samples) draws of a whole table."""
        assert self.sampler is not None
        known = distributions(self.meaning, self._read(table, counts), self._quantities)
        return _counted(self.sampler.draws(known), counts)

    def warnings(self, counts: Counts) -> list[str]:
        """The warnings that the rows call for, once all have been run."""
        return messages(checklist.ROW_WARNINGS, self.meaning, counts)

    def record_with(self, columns: Mapping[str, Array]) -> record.Entries:
        """The record of these new columns."""
        entry = self._entry
        if np.prod(self.outputs.target.shape) > 1:
            names = self.outputs.components.values()
            entry = entry | {"rows": record.rows({name: columns[name] for name in names})}
        return {self.outputs.prefix: entry}

    def add_columns(self, table: Table, columns: Mapping[str, Array]) -> Table:
        """Add the results and their record to an astropy table, in place."""
        own = self.record_with(columns)
        table.meta[record.KEY] = record.dumps(self.meaning.header.entries | own)
        for place, (name, values) in enumerate(columns.items()):
            is_missing, (description, ucd) = np.isnan(values), self._labels[name]
            if is_missing.any():
                column = MaskedColumn(values, name, mask=is_missing, fill_value=np.nan)
            else:
                column = Column(values, name)
            column.description, column.meta = description, {"ucd": ucd}
            if self.outputs.units[name] != u.one:
                column.unit = self.outputs.units[name]
            if place == 0:  # VOTable keeps no table metadata, so this column holds the record too
                column.description = record.dumps(own, description)
                column.meta |= record.mark(self._entry)
            table.add_column(column, copy=False)
        return table

    def _read(self, table: Rows, counts: Counts) -> Measured:
        """The stars as they were measured. Bad cells are refused."""
        shapes = [frame.shape for frame in self.outputs.converter._frames]
        if any(shape not in [(), (1,), (len(table),)] for shape in shapes):
            raise ValueError(
                f"for a table, a frame's parameters must be scalars or have one value for each "
                f"of the {len(table)} rows; convert() takes other shapes"
            )
        measured = read_stars(self.meaning, table, counts)
        if any(refused_cells(self.meaning.uses, counts)):
            raise OpenQuestions([], [], self.meaning.uses).with_cells(counts)
        return measured

    def _converted(self, data: Array) -> Array:
        stars = self.outputs.converter(data)
        if self.meaning.has_hyg_distances and self.outputs.conversion.is_on_sky:
            is_sun = data[:, DISTANCE] == 0  # it has no direction from itself
            stars[is_sun, :DISTANCE], stars[is_sun, DISTANCE + 1 :] = 0, np.nan
        return stars

    def _entry_for_the_record(self) -> record.Entry:
        source, outputs = self.meaning.frame, self.outputs
        if source.shape and 0 not in source.shape:
            source = source[0]  # of a Sun for each row, the first is enough to warn by
        unit = None if outputs.length_unit == u.one else outputs.length_unit
        entry = record.entry(outputs.target, unit, {**self.meaning.earlier_sun, **sun_of(source)})
        if outputs.rest:
            return record.entry_at_rest(entry, outputs.rest, outputs.rest_frame)
        return entry

    def _only_carries_the_sun(self) -> bool:
        """Whether neither end has a Sun, but the result is a SkyCoord, which can carry one."""
        return not self.outputs.adds_columns and not any(
            "z_sun" in frame.frame_attributes or has_own_solar_motion(frame)
            for frame in self.outputs.converter._frames
        )

    def _warn_about_the_suns(self) -> None:
        source, solar, unheeded = self.meaning.source, self.meaning.request.solar, None
        if solar is not None and not self._only_carries_the_sun():
            given = fill_in(source.frame, recorded=source.recorded)
            unheeded = unheeded_solar([given, *self.outputs.given], solar)
        if unheeded:
            warn(unheeded)
        else:
            self.outputs.converter._warn(self.meaning.size)


def _count_missing(meaning: Meaning, data: Array, counts: Counts) -> None:
    is_missing = np.isnan(data)
    counts.no_position += is_missing[:, meaning.position].any(axis=1).sum()
    no_distance = is_missing[:, [DISTANCE] if meaning.is_polar else POSITION].any(axis=1)
    counts.no_distance += no_distance.sum() if DISTANCE in meaning.reads else len(data)
    has_velocity = meaning.reads.keys() >= set(VELOCITY)
    counts.no_velocity += is_missing.any(axis=1).sum() if has_velocity else len(data)


def _counted(drawn: Drawn, counts: Counts) -> Array:
    counts.lost_draws += int(drawn.lost_draws.sum())
    counts.impossible_correlations += int(drawn.impossible.sum())
    return drawn.numbers
