"""Decide from a table's header what to compute, then compute it for any rows."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import ConvertError

from ..arrays.converter import Converter
from ..arrays.uncertainty import propagated, solar_derivatives
from ..core.charts import SKY
from ..core.conversion import BadStar
from ..core.maps import Array
from ..graph import lookup
from ..graph.components import chart_of, units_of
from ..graph.edges import NO_VELOCITY, is_heliocentric
from ..graph.lookup import FrameLike
from ..inputs import LengthUnit, length
from ..messages import warn
from ..solar.registry import SolarLike
from ..solar.which_sun import fill_in
from . import record
from .cells import BadCell
from .errors import ErrorReader, drowned, error_names, error_values
from .header import Header, Rows
from .recognise import recognise
from .stars import StarReader, Stars
from .tally import Tally

Missing = float | str | Iterable[float | str]


class Plan:
    """The conversion of one table. It fixes both frames, so it can be sent to other processes."""

    def __init__(
        self,
        header: Header,
        target: FrameLike,
        *,
        source: FrameLike | None = None,
        columns: Mapping[str, Any] | None = None,
        length_unit: LengthUnit | None = None,
        errors: bool = False,
        solar: SolarLike | None = None,
        solar_errors: str | Mapping[str, Any] | None = None,
        missing: Missing = (),
    ) -> None:
        target = lookup.find(target)
        stated_unit = None if length_unit is None else length(length_unit)
        self.length_unit = stated_unit or u.pc
        self.source = recognise(header, source, columns or {}, stated_unit, solar)
        self.target = fill_in(target, solar=solar, carried=self.source.carried)
        self._frames = frames = self.source.frame, self.target
        way = self.converter = Converter._between(frames, self.length_unit)
        self.conversion = way._conversion

        doubts = list(self.source.doubts)
        reads, writes = self._what_converts(doubts)
        self.is_direction = 2 in writes and 2 not in reads
        self.stars = StarReader(self.source, reads, stated_unit, _markers(missing))
        self.errors = None
        if errors or solar_errors is not None:
            self.errors = ErrorReader(self.stars, required=errors)
        self._name_outputs(header, writes)
        entry = record.entry(self.target, None if self.is_direction else self.length_unit)
        #: The record of the new columns, and that of the whole table once it has them.
        self.mark = record.mark(entry)
        self.own_record = record.dumps({self.target.name: entry})
        self.record = record.dumps(header.entries | {self.target.name: entry})

        self._nudges = solar_derivatives(way, solar_errors, self.stars.size)
        way._warn(self.stars.size)
        for doubt in [
            *doubts,
            *self.stars.assumptions(),
            *(self.errors.doubts if self.errors else []),
        ]:
            warn(doubt)

    def _what_converts(self, doubts: list[str]) -> tuple[list[int], list[int]]:
        """The components to read and those to write, given those that have columns."""
        known = sorted(self.source.used)
        if 2 not in known and not all(map(is_heliocentric, self._frames)):
            raise ConvertError(
                f"converting to {type(self.target).__name__} needs a distance, and no distance or "
                "parallax column was found; "
                + (self.source.distance_offer or "name one with columns= (--column distance=NAME)")
            )
        if len(known) == 6 and np.isnan(self.conversion.map.boost).any():
            doubts.append(f"only positions are converted: velocities need {NO_VELOCITY}")
        elif len(known) == 6 or self.conversion.is_on_sky:
            if 2 not in known and self.conversion.map.boost.any():
                known = [i for i in known if i not in (3, 4)]
            return known, known
        return [i for i in known if i < 3], [0, 1, 2]

    def _name_outputs(self, header: Header, writes: list[int]) -> None:
        prefix, components = f"{self.target.name}_", lookup.components(self.target)
        units = units_of(chart_of(self.target), u.one if self.is_direction else self.length_unit)
        self.outputs = {i: prefix + components[i] for i in writes}
        self.error_outputs = error_names(prefix, {i: components[i] for i in writes if self.errors})
        self.units = {name: units[i] for i, name in self.outputs.items()}
        self.units |= {n: units[i] if i == j else u.one for (i, j), n in self.error_outputs.items()}
        if taken := header.matching(name.lower() for name in self.units):
            raise ValueError(
                f"the table already has the column {taken[0].name!r}; rename or remove its "
                f"{prefix}* columns to convert to {type(self.target).__name__} again"
            )

    @property
    def reads(self) -> list[Hashable]:
        """The names of the columns that `run` needs."""
        return list(dict.fromkeys(self.stars.names + (self.errors.names if self.errors else [])))

    @property
    def is_per_row(self) -> bool:
        """Whether a frame has an array for an attribute, and so needs all rows at once."""
        return any(frame.shape for frame in self._frames)

    def run(self, table: Rows, tally: Tally) -> dict[str, Array]:
        """The new columns, NaN where unknown, for the rows that follow those in the ``tally``."""
        if any(frame.shape not in [(), (1,), (len(table),)] for frame in self._frames):
            raise ValueError(
                f"for a table, a frame's parameters must be scalars or have one value for each "
                f"of the {len(table)} rows; convert() takes other shapes"
            )
        try:
            stars = self.stars.read(table, tally)
            columns = self._convert(table, stars, tally)
        except BadStar as bad:
            name = self.stars.columns[bad.component].name
            raise BadCell(name, tally.rows + bad.star[0], bad.problem) from None
        except BadCell as bad:
            raise BadCell(bad.name, tally.rows + bad.row, bad.problem) from None
        unknown = np.isnan(stars.data)
        no_distance = unknown[:, 2 if "latitude" in self.conversion.source.kinds else 0 : 3]
        tally.rows += len(table)
        has_column = 2 in self.stars.columns
        tally.no_distance += no_distance.any(axis=1).sum() if has_column else len(table)
        tally.no_velocity += unknown.any(axis=1).sum() if self.stars.size == 6 else len(table)
        return columns

    def doubts(self, tally: Tally) -> Iterator[str]:
        """The warnings that the rows call for, once all have been run."""
        yield from tally.doubts()
        yield from self.stars.doubts(tally)

    def _convert(self, table: Rows, stars: Stars, tally: Tally) -> dict[str, Array]:
        data, chart = stars.data, self.conversion.target
        result = self.converter(data)
        if self.stars.is_hygs and self.conversion.is_on_sky:
            sun = data[:, 2] == 0
            result[sun, :2], result[sun, 3:] = 0, np.nan  # it has no direction from itself
        columns = {name: result[:, i] for i, name in self.outputs.items()}
        if self.errors is None:
            return columns

        given = self.errors.covariance(table, stars, tally)
        covariance = propagated(self.converter, data, given, self._nudges)
        if chart == SKY and self.errors.exact:
            covariance[:, :2] = covariance[:, :, :2] = np.nan  # not known, rather than zero
        elif chart == SKY and self.conversion.source != SKY:
            lost = drowned(covariance, result)
            covariance[lost, :2] = covariance[lost, :, :2] = np.nan
            tally.doubt(
                "for {n} of {rows} stars the errors of the direction are lost in the rounding of "
                f"the {type(self.source.frame).__name__} errors, and are left blank; "
                "convert from the catalog's own columns with source='icrs' (--from icrs)",
                lost.sum(),
            )
        for (i, j), name in self.error_outputs.items():
            columns[name] = error_values(covariance, result, chart, i, j)
        return columns


def _markers(missing: Missing) -> tuple[float | str, ...]:
    markers = (
        tuple(missing) if np.iterable(missing) and not isinstance(missing, str) else (missing,)
    )
    if isinstance(missing, Mapping) or not all(isinstance(m, str | Real) for m in markers):
        raise TypeError(f"missing must be a list of numbers or words, not {missing!r}")
    return markers
