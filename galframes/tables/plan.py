"""Decide from a table's header what to compute, then compute it for any rows."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import ConvertError

from ..arrays import run
from ..core.conversion import BadStar
from ..core.maps import Array
from ..frames import lookup
from ..frames.columns import SKY, chart_of, units_of
from ..frames.edges import is_heliocentric
from ..frames.which_sun import settle
from ..messages import warn
from ..uncertainty import carry, solar_nudges
from . import catalogs, record
from .cells import place
from .errors import POOR_PARALLAX, ErrorColumns, drowned, error_names, error_values
from .header import Header
from .recognise import recognise
from .vocabulary import split_name


class Outcome(NamedTuple):
    """The new columns, NaN where unknown, and how many rows lack what."""

    columns: dict[str, Array]
    no_distance: int
    no_velocity: int


class Plan:
    """The conversion of one table. It fixes both frames, so it can be sent to other processes."""

    def __init__(
        self,
        header: Header,
        target: Any,
        source: Any,
        columns: Mapping[str, Any] | None,
        length_unit: Any,
        errors: bool,
        solar: Any,
        solar_errors: Any,
    ) -> None:
        target = lookup.find(target)
        stated_unit = None if length_unit is None else lookup.length(length_unit)
        self.source = recognise(header, source, columns or {}, solar)
        self.target = settle(target, solar=solar, carried=self.source.carried)
        self.length_unit = stated_unit or u.pc

        roles = self.source.roles
        known = [i for i, role in enumerate(roles) if role in self.source.names]
        reads, writes = self._what_converts(known)
        self.inputs = {i: self.source.column(roles[i], stated_unit) for i in reads}
        frames, size = (self.source.frame, self.target), 6 if max(reads) > 2 else 3
        self.conversion = lookup.conversion(*frames, self.length_unit)
        lookup.warn_of_two_suns(*frames, size)
        self.nudges = solar_nudges(frames, solar_errors, size)
        self.errors = None
        if errors or solar_errors is not None:
            self.errors = ErrorColumns.find(self.source, self.inputs, required=errors)
        self.is_direction = 2 in writes and 2 not in reads
        if 5 in reads and split_name(self.inputs[5].name)[0] in catalogs.NOT_HELIOCENTRIC:
            warn(f"column {self.inputs[5].name!r} is taken as heliocentric, against its name")

        prefix, components = f"{self.target.name}_", lookup.components(self.target)
        units = units_of(chart_of(self.target), u.one if self.is_direction else self.length_unit)
        self.outputs = {i: prefix + components[i] for i in writes}
        self.error_outputs = error_names(prefix, {i: components[i] for i in writes if self.errors})
        self.units = {name: units[i] for i, name in self.outputs.items()}
        self.units |= {n: units[i] if i == j else u.one for (i, j), n in self.error_outputs.items()}
        if taken := header.matching(name.lower() for name in self.units):
            raise ValueError(
                f"the table already has the column {taken[0]!r}; rename or remove its "
                f"{prefix}* columns to convert to {type(self.target).__name__} again"
            )
        entry = record.entry(self.target, None if self.is_direction else self.length_unit)
        #: The record of the new columns, and that of the whole table once it has them.
        self.mark = record.mark(entry)
        self.own_record = record.dumps({self.target.name: entry})
        self.record = record.dumps(header.entries | {self.target.name: entry})

    def _what_converts(self, known: list[int]) -> tuple[list[int], list[int]]:
        """The components to read and those to write, given those that have columns."""
        frames = self.source.frame, self.target
        if 2 not in known and not all(map(is_heliocentric, frames)):
            raise ConvertError(
                f"converting to {type(self.target).__name__} needs a distance, and no distance or "
                "parallax column was found; name one with columns= (--column distance=NAME)"
            )
        if len(known) == 6 or lookup.conversion(*frames, self.length_unit).is_on_sky:
            return known, known
        return [i for i in known if i < 3], [0, 1, 2]

    def run(self, table: Any) -> Outcome:
        """Compute the new columns for the rows of an astropy table or a pandas DataFrame."""
        frames = self.source.frame, self.target
        if any(frame.shape not in [(), (1,), (len(table),)] for frame in frames):
            raise ValueError(
                f"for a table, a frame's parameters must be scalars or have one value for each "
                f"of the {len(table)} rows; convert() takes other shapes"
            )
        data, parallax = self._read(table)
        try:
            result = run(self.conversion, data, data.shape)
        except BadStar as bad:
            name = self.inputs[bad.component].name
            raise ValueError(f"{place(name, bad.star[0])}: {bad.problem}") from None
        if self.source.is_hyg("distance") and chart_of(self.target) == SKY:
            sun = data[:, 2] == 0
            result[sun, :2], result[sun, 3:] = 0, np.nan  # it has no direction from itself
        columns = {name: result[:, i] for i, name in self.outputs.items()}

        if self.errors:
            columns |= self._errors(self.errors, table, data, parallax, result)
        unknown = np.isnan(data)
        no_distance = unknown[:, 2 if "latitude" in chart_of(frames[0]).kinds else 0 : 3]
        return Outcome(
            columns,
            len(table) if self.is_direction else int(no_distance.any(axis=1).sum()),
            int(unknown.any(axis=1).sum()) if data.shape[1] == 6 else len(table),
        )

    def _errors(
        self, errors: ErrorColumns, table: Any, data: Array, parallax: Array | None, result: Array
    ) -> dict[str, Array]:
        frames, chart = (self.source.frame, self.target), chart_of(self.target)
        sigma = errors.read(table, data.shape)
        given = errors.covariance(table, sigma, data, chart_of(frames[0]), parallax)
        covariance = carry(self.conversion, self.nudges, data, given, data.shape[:1])
        if chart == SKY and errors.exact:
            covariance[:, :2] = covariance[:, :, :2] = np.nan  # not known, rather than zero
        elif (
            chart == SKY
            and chart_of(frames[0]) != SKY
            and (lost := drowned(covariance, result)).any()
        ):
            covariance[lost, :2] = covariance[lost, :, :2] = np.nan
            warn(
                f"for {lost.sum()} of {len(table)} stars the errors of the direction are lost in "
                f"the rounding of the {type(frames[0]).__name__} errors, and are left blank; "
                "convert from the catalog's own columns with source='icrs' (--from icrs)"
            )
        if parallax is not None and (poor := (sigma[:, 2] > POOR_PARALLAX * parallax).sum()):
            warn(
                f"{poor} of {len(table)} stars have a parallax error above {POOR_PARALLAX:.0%}, "
                "where linear error propagation fails; sample those"
            )
        return {
            name: error_values(covariance, result, chart, i, j)
            for (i, j), name in self.error_outputs.items()
        }

    def _read(self, table: Any) -> tuple[Array, Array | None]:
        """The stars in the source frame, and their usable parallaxes in mas if they have any."""
        data = np.full((len(table), 6 if max(self.inputs) > 2 else 3), np.nan, order="F")
        for i, column in self.inputs.items():
            data[:, i] = column.read(table)
        parallax, distance, pc = None, data[:, 2], u.pc.to(self.length_unit)
        if self.is_direction:
            distance[:] = 1
        elif "parallax" in self.source.names:
            parallax = np.where(distance > 0, distance, np.nan)
            distance[:] = 1000 * pc / parallax
        elif self.source.is_hyg("distance"):
            distance[distance >= catalogs.HYG_UNKNOWN_PC * pc] = np.nan
            distance[abs(distance) < catalogs.HYG_SUN_PC * pc] = 0
        if self.source.roles[0] == "ra":
            self._check_right_ascension(*data.T[:2])
        return data, parallax

    def _check_right_ascension(self, ra: Array, dec: Array) -> None:
        """Catch hours read as degrees, and degrees as hours, where the numbers show it."""
        name, unit = self.inputs[0].name, self.inputs[0].unit
        advice = "give the column its unit (--unit {}={})"
        if unit == u.hourangle and (ra > 360).any():
            problem = f"beyond 24 hours; if it is in degrees, {advice.format(name, 'deg')}"
            raise ValueError(f"{place(name, int((ra > 360).argmax()))}: {problem}")
        known = ~np.isnan(ra + dec)
        assumed = unit == u.deg and self.source.header.unit(name) is None and known.sum() >= 20
        if assumed and 12 < ra[known].max() <= 24 and np.ptp(dec[known]) > 90:
            warn(
                f"column {name!r} is read as degrees but stays below 24 from pole to pole; "
                f"if it is in hours, {advice.format(name, 'hourangle')}"
            )
