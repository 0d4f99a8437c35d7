"""Decide from a table's header what to compute, then compute it for any rows."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import partial
from numbers import Real
from typing import cast

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame
from astropy.table import Column, MaskedColumn, Table

from ..arrays.converter import Converter
from ..arrays.reflex import ReflexConverter, frame_at_rest
from ..arrays.sampling import Distributions, Sampler, count_of_draws
from ..arrays.uncertainty import propagated, solar_derivatives
from ..core.charts import SKY, Chart, Spherical
from ..core.indices import DIRECTION, DISTANCE, POSITION, PROPER_MOTION, VELOCITY
from ..core.maps import Array, PhaseMap
from ..graph import lookup
from ..graph.lookup import FrameLike
from ..graph.sun_warnings import has_own_solar_motion, unheeded_solar
from ..graph.transformations import NO_VELOCITY, map_between
from ..inputs import LengthUnit, length
from ..messages import argument, warn
from ..solar import registry
from ..solar.registry import ErrorsLike, Seed, SolarLike
from ..solar.values import Attributes
from ..solar.which_sun import Coordinate, fill_in, sun_of
from . import record, sampled
from .counts import Counts
from .header import Header, Rows
from .measured import Measured, along_the_sky, to_components, to_covariance
from .outputs import Outputs
from .questions import DistanceNeeded, OpenQuestions
from .recognise import Meaning
from .star_errors import ErrorReader
from .stars import StarReader

Missing = float | str | Iterable[float | str]

#: Above this fractional error in the parallax, that of the distance is far from Gaussian.
POOR_PARALLAX = 0.2


class Plan:
    """The conversion of one table. It fixes both frames, so it can be sent to other processes.

    The arguments are those of `convert_table`. One that ``adds_columns`` is for `run`, and one that
    does not is for `draws`.
    """

    def __init__(
        self,
        header: Header,
        target: FrameLike,
        *,
        source: FrameLike | None = None,
        columns: Mapping[str, Hashable] | None = None,
        length_unit: LengthUnit | None = None,
        errors: bool = False,
        solar: SolarLike | None = None,
        solar_errors: ErrorsLike | None = None,
        missing: Missing = (),
        rest: str | Coordinate | None = None,
        samples: int | None = None,
        rng: Seed = None,
        adds_columns: bool = True,
    ) -> None:
        samples = _checked_samples(samples, rng)
        target = lookup.find(target)
        stated_unit = None if length_unit is None else length(length_unit)
        self.length_unit = stated_unit or u.pc
        self.meaning = meaning = Meaning(header, source, columns or {}, stated_unit, solar, target)
        # To remove the Sun's motion there is a third frame, in which the observer is at rest.
        ends = [target] if rest is None else [target, frame_at_rest(rest)]
        filled = [fill_in(frame, solar=solar, carried=meaning.carried) for frame in ends]
        self._frames, self.target = (meaning.frame, *filled), filled[0]
        self.rest = None if rest is None else rest.lower() if isinstance(rest, str) else "rest"
        self.at_rest = None if rest is None else filled[1]
        kind = Converter if rest is None else ReflexConverter
        self.converter = kind._between(self._frames, self.length_unit)
        self.conversion = self.converter._conversion

        reads, writes = self._what_converts()
        self.is_direction = DISTANCE in writes and DISTANCE not in reads
        self.stars = StarReader(meaning, reads, _markers(missing))
        has_solar_errors = solar_errors is not None
        self.errors = ErrorReader(
            self.stars,
            are_wanted=errors or has_solar_errors or samples is not None,
            are_required=errors or (samples is not None and not has_solar_errors),
        )
        self._readers = self.stars.readers + self.errors.readers
        self.outputs = Outputs(
            "_".join(filter(None, [self.target.name, self.rest])),
            self.target,
            u.one if self.is_direction else self.length_unit,
            writes,
            has_errors=errors or has_solar_errors,
            has_percentiles=samples is not None,
        )
        if adds_columns:
            self._check_that_outputs_are_new(header)
        if samples and source is None and self.errors.columns:
            meaning.warnings += meaning.about_drawing_from_a_result()
        if meaning.questions:
            refusal = DistanceNeeded if meaning.lacks_distance else OpenQuestions
            raise refusal(meaning.questions, meaning.warnings, self._readers)

        lost_sun = self._lost_sun(target, solar)
        unit = None if self.is_direction else self.length_unit
        self._entry = record.entry(self.target, unit, lost_sun)
        if self.rest:
            self._entry = record.entry_at_rest(self._entry, self.rest, self.at_rest)
        self.sampler = None
        if samples:
            of_sun = None if solar_errors is None else registry.errors_of(solar_errors)
            self.sampler = Sampler(self.converter, samples, rng, of_sun)
        # A SkyCoord of draws carries the Sun that neither end has, for later conversions.
        has_sun = any("z_sun" in frame.frame_attributes for frame in self._frames)
        if not (adds_columns or has_sun or any(map(has_own_solar_motion, self._frames))):
            solar = solar_errors = None
        self._solar_derivatives = solar_derivatives(self.converter, solar_errors, self.stars.size)
        if solar is not None and (unheeded := unheeded_solar([meaning.given, *ends], solar)):
            warn(unheeded)
        else:
            self.converter._warn(self.stars.size)
        for warning in meaning.warnings:
            warn(warning)

    def _lost_sun(self, unfilled: BaseCoordinateFrame, solar: SolarLike | None) -> Attributes:
        """The Sun that the stars came from, for the record. Warns if the target lacks it."""
        meaning, source = self.meaning, self.meaning.frame
        entry = meaning.header.entries.get(source.name, {}) if meaning.prefix else {}
        sun = record.attributes(entry, "source_sun")
        if lost := {key: value for key, value in sun.items() if key not in meaning.carried}:
            with_it = fill_in(fill_in(unfilled, solar=solar), carried=lost | meaning.carried)
            if map_between(with_it, self.target).differs_from(PhaseMap(), self.stars.size):
                meaning.warnings.append(
                    f"the {meaning.prefix}* columns came from a frame with another Sun than the "
                    f"target's, {lookup.describe(self.target)}; with theirs it would be "
                    f"{lookup.describe(with_it)}; state the one that you mean with "
                    f"{argument('solar')}"
                )
        if source.shape and 0 not in source.shape:
            source = source[0]  # of a Sun for each row, the first is enough to warn by
        return {**sun, **sun_of(source)}

    def _what_converts(self) -> tuple[list[int], list[int]]:
        """The components to read and those to write, given those that have columns."""
        meaning, known = self.meaning, sorted(self.meaning.used)
        if meaning.questions:  # the answers may bring any of them into use
            return known, [*POSITION]
        reads, writes = [i for i in known if i in POSITION], [*POSITION]
        if len(known) == 6 and np.isnan(self.conversion.map.boost).any():
            meaning.warnings.append(f"only positions are converted: velocities need {NO_VELOCITY}")
        elif len(known) == 6 or self.conversion.is_on_sky:
            reads = writes = known
            if DISTANCE not in known and self.conversion.map.boosts:
                reads = writes = [i for i in known if i not in PROPER_MOTION]
        if self.rest and {*VELOCITY}.isdisjoint(writes):
            meaning.questions.append(
                f"{argument('rest')} needs a radial velocity, or proper motions and a distance; "
                "for a Cartesian frame it needs all of them"
            )
        elif self.rest and writes != known:
            meaning.warnings.append(
                "the proper motions are left out: removing the Sun's motion from them needs a "
                "distance"
            )
        return reads, writes

    def _check_that_outputs_are_new(self, header: Header) -> None:
        if taken := header.matching(name.lower() for name in self.outputs.units):
            self.meaning.questions.append(
                f"the table already has the column {taken[0].name!r}; rename or remove its "
                f"{self.outputs.prefix}_* columns to convert to {type(self.target).__name__} again"
            )

    @property
    def reads(self) -> list[Hashable]:
        """The names of the columns that `run` needs."""
        names = [reader.name for reader in self.stars.readers]
        return list(dict.fromkeys(names + [field.name for field in self.errors.fields]))

    @property
    def is_per_row(self) -> bool:
        """Whether a frame has an array for an attribute, and so needs all rows at once."""
        return any(frame.shape for frame in self._frames)

    def read(self, table: Rows, counts: Counts) -> Measured:
        """The stars in the rows that follow those counted so far. Bad cells are refused."""
        if any(frame.shape not in [(), (1,), (len(table),)] for frame in self._frames):
            raise ValueError(
                f"for a table, a frame's parameters must be scalars or have one value for each "
                f"of the {len(table)} rows; convert() takes other shapes"
            )
        values = self.stars.read(table, counts)
        measured = Measured(values, self.errors.read(table, values, counts))
        counts.rows += len(table)
        if any(any(reader.questions(counts)) for reader in self._readers):
            raise OpenQuestions([], [], self._readers).with_cells(counts)
        return measured

    def run(self, table: Rows, counts: Counts, partition: int | None = None) -> dict[str, Array]:
        """The new columns for those rows, with NaN where they are unknown."""
        first_row, measured = counts.rows, self.read(table, counts)
        data = to_components(measured.values, self.stars.quantities)
        self._count_gaps(data, counts)
        result = self._converted(data)
        columns = {name: result[:, i] for i, name in self.outputs.components.items()}
        columns |= self._error_columns(measured, data, result, counts)
        if self.sampler:
            stars = self._distributions(measured)
            drawn = self.sampler.percentiles(stars, result, first_row, partition)
            sampled.count(drawn, counts)
            for (i, k), name in self.outputs.percentiles.items():
                columns[name] = drawn.numbers[i, :, k]
        return columns

    def components(self, table: Rows, counts: Counts) -> Array:
        """The (rows, 3 or 6) components of a whole table in the target frame."""
        measured = self.read(table, counts)
        return self._converted(to_components(measured.values, self.stars.quantities))

    def _converted(self, data: Array) -> Array:
        result = self.converter(data)
        if self.stars.is_hygs and self.conversion.is_on_sky:
            sun = data[:, DISTANCE] == 0  # it has no direction from itself
            result[sun, :DISTANCE], result[sun, DISTANCE + 1 :] = 0, np.nan
        return result

    def draws(self, table: Rows, counts: Counts) -> Array:
        """The (3 or 6, rows, samples) draws of a whole table."""
        assert self.sampler is not None
        drawn = self.sampler.draws(self._distributions(self.read(table, counts)))
        sampled.count(drawn, counts)
        return drawn.numbers

    def _distributions(self, measured: Measured) -> Distributions:
        assert measured.errors is not None
        return sampled.distributions(measured.values, measured.errors, self.stars, self.errors)

    def _count_gaps(self, data: Array, counts: Counts) -> None:
        unknown, is_polar = np.isnan(data), isinstance(self.meaning.chart, Spherical)
        no_distance = unknown[:, [DISTANCE] if is_polar else [*POSITION]].any(axis=1)
        counts.no_distance += no_distance.sum() if DISTANCE in self.stars.columns else len(data)
        has_velocity = self.stars.columns.keys() >= {*VELOCITY}
        counts.no_velocity += unknown.any(axis=1).sum() if has_velocity else len(data)

    def _error_columns(
        self, measured: Measured, data: Array, result: Array, counts: Counts
    ) -> dict[str, Array]:
        """The errors and the correlations of the result, to first order."""
        if measured.errors is None or not self.outputs.errors:
            return {}
        values, errors, chart = measured.values, measured.errors, self.conversion.target
        if self.stars.quantities.distance == "parallax":
            parallax, sigma = values[:, DISTANCE], (errors.minus + errors.plus)[:, DISTANCE] / 2
            counts.poor_parallaxes += ((parallax > 0) & (sigma > POOR_PARALLAX * parallax)).sum()
        given = to_covariance(values, errors, self.stars.quantities)
        covariance = propagated(self.converter, data, given, self._solar_derivatives)
        unknown = np.full(len(data), chart == SKY and bool(self.errors.exact))  # rather than zero
        if chart == SKY and self.conversion.source != SKY and not self.errors.exact:
            # Rounding leaves 1e-16 of the variance along the line of sight in every direction.
            across = np.minimum(*(_entry(covariance, result, SKY, i, i) for i in DIRECTION))
            along = _entry(covariance, result, SKY, DISTANCE, DISTANCE)
            unknown = np.radians(across) * result[:, DISTANCE] < 1e-6 * along
            counts.lost_directions += unknown.sum()
        covariance[unknown, :DISTANCE] = covariance[unknown, :, :DISTANCE] = np.nan
        return {n: _entry(covariance, result, chart, *ij) for ij, n in self.outputs.errors.items()}

    def warnings(self, counts: Counts) -> Iterator[str]:
        """The warnings that the rows call for, once all have been run."""
        yield from self.stars.warnings(counts)
        yield from self.errors.warnings(counts)
        # These two have one cause and one cure.
        noise = [*sampled.about_lost_draws(self.stars, counts), *self.stars.about_noise(counts)]
        if noise:
            yield ". Also, ".join(noise)
        yield from sampled.about_correlations(counts)
        if counts.poor_parallaxes:
            advice = (
                "use their percentiles"
                if self.sampler
                else f"sample those ({argument('samples', 1000)})"
            )
            yield (
                f"{counts.poor_parallaxes} of {counts.rows} stars have a parallax error above "
                f"{POOR_PARALLAX:.0%}, where linear error propagation fails; {advice}"
            )
        if counts.lost_directions:
            yield (
                f"for {counts.lost_directions} of {counts.rows} stars the errors of the direction "
                f"are lost in the rounding of the {type(self.meaning.frame).__name__} errors, and "
                f"are left blank; convert from the catalog's own columns "
                f"({argument('source', 'icrs')})"
            )

    def records(self, columns: Mapping[str, Array]) -> tuple[str, str]:
        """The record of the new columns alone, and that of the whole table once it has them."""
        entry = self._entry
        if np.prod(self.target.shape) > 1:
            names = self.outputs.components.values()
            entry = entry | {"rows": record.rows({name: columns[name] for name in names})}
        own = {self.outputs.prefix: entry}
        return record.dumps(own), record.dumps(self.meaning.header.entries | own)

    def add_columns(self, table: Table, columns: Mapping[str, Array]) -> Table:
        """Add the results and their record to an astropy table, in place."""
        # VOTable keeps no table metadata, so the first new column holds the record too.
        own, table.meta[record.KEY] = self.records(columns)
        about = {"description": own, "meta": record.mark(self._entry)}
        for name, values in columns.items():
            gaps, unit = np.isnan(values), self.outputs.units[name]
            unit = None if unit == u.one else unit
            kind = partial(MaskedColumn, mask=gaps, fill_value=np.nan) if gaps.any() else Column
            table.add_column(kind(values, name=name, unit=unit, **about), copy=False)
            about = {}
        return table


def _entry(covariance: Array, result: Array, chart: Chart, i: int, j: int) -> Array:
    """The error of component i as a table has it, or its correlation with component j."""
    with np.errstate(all="ignore"):
        if i == j:
            return np.sqrt(covariance[:, i, i]) * along_the_sky(result, chart, i)
        scale = np.sqrt(covariance[:, i, i] * covariance[:, j, j])
        return np.clip(np.where(scale == 0, 0, covariance[:, i, j] / scale), -1, 1)


def _checked_samples(samples: int | None, rng: Seed) -> int | None:
    if samples is not None:
        return count_of_draws("samples", samples)
    if rng is not None:
        raise ValueError(f"{argument('rng')} has no effect without {argument('samples')}")
    return None


def _markers(missing: Missing) -> tuple[float | str, ...]:
    is_one = isinstance(missing, str) or not np.iterable(missing)
    markers = tuple(cast(Iterable[float | str], [missing] if is_one else missing))
    if isinstance(missing, Mapping) or not all(isinstance(m, str | Real) for m in markers):
        raise TypeError(f"missing must be a list of numbers or words, not {missing!r}")
    return markers
