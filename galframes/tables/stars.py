"""Turn the chosen columns into the source frame's own components."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import LSRK, angular_separation

from ..core.charts import CARTESIAN, sky_basis
from ..core.maps import Array
from ..graph.components import chart_of, units_of
from ..graph.edges import is_heliocentric, map_between
from . import hyg
from .cells import Column
from .claims import STAND_INS
from .header import Rows
from .recognise import Source
from .tally import Tally


class Stars(NamedTuple):
    #: The (rows, 3 or 6) components, NaN where unknown.
    data: Array
    #: The third column as it was read, and the change of the distance for a change in that.
    measured: Array
    slope: Array | float


class StarReader:
    """Reads the components at ``indices``, with lengths in ``length_unit`` or else in pc."""

    def __init__(
        self,
        source: Source,
        indices: list[int],
        length_unit: u.UnitBase | None,
        missing: tuple[float | str, ...],
    ) -> None:
        self.source, self.roles, self.missing = source, source.roles, missing
        self.size = 6 if max(indices) > 2 else 3
        self._pc = u.pc.to(length_unit or u.pc)
        self.columns = {i: self._column(i, length_unit) for i in indices}
        self.is_hygs = 2 in self.columns and self._hyg_unit(2) is not None
        self._cone = None
        if source.cone and 2 in self.columns:
            self._cone = Column(source.cone[0].name, u.deg, u.deg, "", (np.nan,), is_firm=False)
        if "v_lsrk" in self.roles:
            self._lsrk = map_between(LSRK(), source.frame).boost

    def _hyg_unit(self, i: int) -> u.UnitBase | None:
        source = self.source
        if source.hyg is None or (
            chart_of(source.frame) == CARTESIAN and source.frame.name != "hec"
        ):
            return None
        return source.hyg.unit_of(source.used[i].field) if self.roles[i] not in STAND_INS else None

    def _column(self, i: int, length_unit: u.UnitBase | None) -> Column:
        source, claim, chart = self.source, self.source.used[i], chart_of(self.source.frame)
        wanted, kind = units_of(chart, length_unit or u.pc)[i], chart.kinds[i]
        if claim.role in STAND_INS:
            wanted, kind = STAND_INS[claim.role][1], claim.role
        known = wanted
        if wanted.is_equivalent(u.pc):
            entry = source.header.entries.get(source.frame.name, {}) if source.prefix else {}
            known = u.Unit(entry["length_unit"]) if entry.get("length_unit") else length_unit
        known = self._hyg_unit(i) or known
        how = {"is_firm": claim.is_firm, "half": claim.half}
        return Column.of(claim.field, claim.role, kind, known, wanted, self.missing, **how)

    @property
    def names(self) -> list[Hashable]:
        """The columns that `read` needs."""
        return [c.name for c in [*self.columns.values(), self._cone] if c is not None]

    def assumptions(self) -> Iterator[str]:
        """What the header alone leaves in doubt."""
        source, ra = self.source, self.source.used[0].field
        if source.hyg and not source.hyg.is_certain and self._hyg_unit(0) and not ra.unit:
            yield (
                f"column {ra.name!r} is read as hours, since the table has some of HYG's columns; "
                f"give it its unit (--unit {ra.name}=hourangle, or {ra.name}=deg)"
            )

    def read(self, table: Rows, tally: Tally) -> Stars:
        data = np.full((len(table), self.size), np.nan, order="F")
        for i, column in self.columns.items():
            data[:, i] = column.read(table, tally)
        measured, slope = self._to_distance(data, tally)
        if self.size == 6 and "v_lsrk" in self.roles:
            data[:, 5] += (sky_basis(*data.T[:2])[2].T * self._lsrk).sum(axis=1)
        if self.roles[0] == "ra" and self.columns[0].unit == u.hourangle:
            advice = f"give the column its unit (--unit {self.columns[0].name}=deg)"
            problem = f"beyond 24 hours; if it is in degrees, {advice}"
            self.columns[0].refuse(data[:, 0], data[:, 0] > 360, problem, tally)
        for i in self._watched():
            tally.widen(i, data[:, i])
        if self._cone and self.source.cone and not _is_cone(data, self._cone.read(table, Tally())):
            tally.doubt(self.source.cone[1], 1)
        return Stars(data, measured, slope)

    def _to_distance(self, data: Array, tally: Tally) -> tuple[Array, Array | float]:
        distance, pc = data[:, 2], self._pc
        measured = distance.copy()
        if 2 not in self.columns:
            distance[:] = 1
        elif self.roles[2] == "parallax":
            measured[measured <= 0] = np.nan
            distance[:] = 1000 * pc / measured
            return measured, -distance / measured
        elif self.roles[2] == "distmod":
            distance[:] = 10 * pc * 10 ** (measured / 5)
            return measured, np.log(10) / 5 * distance
        elif self.is_hygs and self.roles[2] == "distance":
            hyg.mend_distances(distance, pc)
        elif self.is_hygs:
            hyg.mend_vectors(data, pc)
        elif not self.columns[2].is_firm:
            self.columns[2].refuse(distance, distance < 0, "a distance cannot be negative", tally)
        return measured, 1.0

    def _watched(self) -> list[int]:
        """The components whose range could show that their assumed unit is wrong."""
        source = self.source
        if self.roles[0] == "ra":
            return [0, 1] if self.columns[0].unit == u.deg and not source.used[0].field.unit else []
        is_near = self.roles[3] == "v_x" and self.size == 6 and is_heliocentric(source.frame)
        is_bare = is_near and not (source.used[3].field.unit or source.prefix or self.is_hygs)
        return [3, 4, 5] if is_bare else []

    def doubts(self, tally: Tally) -> Iterator[str]:
        """What the whole of the rows leaves in doubt."""
        (_, highest, count), (south, north, _) = tally.range(0), tally.range(1)
        if count >= 20 and 12 < highest <= 24 and north - south > 90:
            name = self.columns[0].name
            yield (
                f"column {name!r} is read as degrees but stays below 24 from pole to pole; "
                f"if it is in hours, give the column its unit (--unit {name}=hourangle)"
            )
        if 0 < max(abs(end) for i in (3, 4, 5) for end in tally.range(i)[:2]) < 0.01:
            units = " ".join(f"{self.columns[i].name}=pc/yr" for i in (3, 4, 5))
            yield (
                "the velocities are read as km/s but stay below 0.01; if they are HYG's, give the "
                f"columns their unit (--unit {units})"
            )


def _is_cone(data: Array, offsets: Array) -> bool:
    """Whether these could be angles from one point, in degrees, and so no distances.

    Any two stars and that point must make a triangle. Values below 1 pass in any case: were they
    kpc, the parallaxes would be good.
    """
    known = ~np.isnan(data[:, 0] + data[:, 1] + offsets)
    (lon, lat), offsets = np.radians(data[known, :2].T), offsets[known]
    if not (offsets >= 1).any():
        return True
    apart = np.degrees(angular_separation(lon[1:], lat[1:], lon[:-1], lat[:-1]))
    fits = (abs(np.diff(offsets)) <= apart + 0.01) & (apart <= offsets[1:] + offsets[:-1] + 0.01)
    return len(offsets) >= 3 and offsets.max() <= 180 and bool(fits.all())
