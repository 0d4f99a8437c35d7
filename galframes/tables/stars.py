"""Read the stars of a table as they were measured, and say what their numbers show."""

from collections.abc import Iterator
from dataclasses import replace

import astropy.units as u
import numpy as np
from astropy.coordinates import ICRS, LSRK, angular_separation

from ..core.charts import CARTESIAN, Spherical
from ..core.indices import DISTANCE, LAT, LON, PM_LON, POSITION, RADIAL_VELOCITY, VELOCITY
from ..core.maps import Array
from ..frames.heliocentric import HGP
from ..graph.components import units_of
from ..graph.transformations import is_heliocentric, map_between
from ..messages import argument
from . import hyg
from .column_reader import ColumnReader, markers
from .counts import Counts
from .header import Rows
from .measured import Quantities
from .mentions import listed, together
from .recognise import Meaning
from .roles import NAMED, STAND_INS, Use


class StarReader:
    """Reads the components at ``places``. Lengths come in the stated unit, or else in pc."""

    def __init__(
        self, meaning: Meaning, places: list[int], missing: tuple[float | str, ...]
    ) -> None:
        self.meaning, self.missing = meaning, missing
        self.size = 6 if {*places} & {*VELOCITY} else 3
        self.is_hygs = DISTANCE in places and self._hyg_unit(meaning.used[DISTANCE]) is not None
        self.columns = {i: self._reader(meaning.used[i]) for i in places}
        self._ask_for_units()
        if not isinstance(meaning.chart, Spherical):
            alone = dict(self.columns)
            for i, reader in alone.items():
                vector = [j for j in (POSITION if i in POSITION else VELOCITY) if j in places]
                partners = tuple(alone[j] for j in vector if j != i)
                self.columns[i] = replace(reader, partners=partners)
        self._cone = meaning.cone and ColumnReader(meaning.cone, u.deg, u.deg, "", (np.nan,), False)
        self.quantities = self._quantities()

    @property
    def readers(self) -> list[ColumnReader]:
        return [*self.columns.values(), *([self._cone] if self._cone else [])]

    def _hyg_unit(self, use: Use) -> u.UnitBase | None:
        meaning = self.meaning
        is_turned = meaning.chart == CARTESIAN and meaning.frame.name != "hec"
        if meaning.hyg is None or is_turned or use.role.name in STAND_INS:
            return None
        return meaning.hyg.unit_of(use.field)

    def unit_of(self, use: Use) -> u.UnitBase | None:
        """The unit that a column is in, if anything tells it."""
        meaning = self.meaning
        if unit := use.field.unit_like(use.role.unit) or self._hyg_unit(use):
            return unit
        if not use.role.unit.is_equivalent(u.pc):
            return use.role.unit
        entry = meaning.header.entries.get(meaning.frame.name, {}) if meaning.prefix else {}
        return u.Unit(entry["length_unit"]) if entry.get("length_unit") else meaning.length_unit

    def _reader(self, use: Use) -> ColumnReader:
        field, role, chart = use.field, use.role, self.meaning.chart
        wanted = units_of(chart, self.meaning.length_unit or u.pc)[role.place]
        unit, kind = self.unit_of(use) or wanted, chart.kinds[role.place]
        if role.name in STAND_INS:
            wanted, kind = role.unit, role.name
        elif role.name == "distance" and isinstance(unit, u.DexUnit):
            wanted, kind = u.dex(wanted), "log_distance"
        sexagesimal = None
        if wanted == u.deg:
            is_bare_ra = role.name == "ra" and not field.unit_like(u.deg)
            sexagesimal = u.hourangle if is_bare_ra else unit
        missing = markers(field.nulls + self.missing)
        return ColumnReader(
            field, unit, wanted, kind, missing, use.is_strict, sexagesimal, use.half
        )

    def _ask_for_units(self) -> None:
        meaning = self.meaning
        if bare := [r.field for i, r in self.columns.items() if not self.unit_of(meaning.used[i])]:
            meaning.questions.append(
                f"there is no unit for column {listed(bare, 'and')}; give it, such as pc or kpc "
                f"({argument('length_unit', 'UNIT')})"
            )
        for i, use in meaning.used.items():
            if question := self._reader(use).why_unreadable(use.role.name):
                if i in self.columns:
                    meaning.questions.append(question)
                elif meaning.mentioned:  # one of those may bring it into use
                    meaning.warnings.append(question)
        if not meaning.hyg or meaning.hyg.is_certain or LON not in meaning.used:
            return
        if self._hyg_unit(ra := meaning.used[LON]) and not ra.field.unit:
            meaning.warnings.append(
                f"column {ra.field.name!r} is read as hours, since the table has some of HYG's "
                f"columns; give it its unit, hourangle or deg ({ra.field.with_unit()})"
            )

    def _quantities(self) -> Quantities:
        meaning, lsrk, pole = self.meaning, None, None
        if RADIAL_VELOCITY in self.columns and meaning.role(RADIAL_VELOCITY).name == "v_lsrk":
            lsrk = map_between(LSRK(), meaning.frame).boost
        if PM_LON in self.columns and meaning.role(PM_LON).is_only_if_named:
            other = HGP() if meaning.role(LON).name == "ra" else ICRS()
            pole = map_between(other, meaning.frame).axes[..., -1]
        kind = self.columns[DISTANCE].kind if DISTANCE in self.columns else "distance"
        return Quantities(kind, u.pc.to(meaning.length_unit or u.pc), lsrk, pole)

    def read(self, table: Rows, counts: Counts) -> Array:
        """The (rows, 3 or 6) measured values. With no column for it, the distance is 1."""
        values = np.full((len(table), self.size), np.nan, order="F")
        for i, reader in self.columns.items():
            values[:, i] = reader.read(table, counts)
        if DISTANCE not in self.columns:
            values[:, DISTANCE] = 1
        elif self.is_hygs and self.meaning.chart == CARTESIAN:
            hyg.mend_vectors(values, self.quantities.pc)
        elif self.is_hygs:
            hyg.mend_distances(values[:, DISTANCE], self.quantities.pc)
        if self._cone:
            _compare_with_a_cone(values, self._cone.read(table, counts), counts)
        return values

    def warnings(self, counts: Counts) -> Iterator[str]:
        """What the numbers show, once all rows have been read."""
        meaning = self.meaning
        for reader in self.columns.values():
            yield from reader.warnings(counts)
        yield from self._blank_columns(counts)
        yield from self._unlikely_units(counts)
        if meaning.cone and not self._is_cone_search(counts):
            yield meaning.beside_the_parallax({meaning.cone: meaning.roles["distance"]})

    def _is_cone_search(self, counts: Counts) -> bool:
        """Values below 1 pass in any case: were they kpc, the parallaxes would be good."""
        if not self._cone:
            return False
        offsets = self._cone.counted(counts)
        return offsets.high < 1 or not (counts.outside_cone or offsets.filled < 3)

    def about_noise(self, counts: Counts) -> Iterator[str]:
        if counts.noisy_parallaxes:
            meaning, name = self.meaning, self.columns[DISTANCE].name
            cone = meaning.cone if self._is_cone_search(counts) else None
            others = meaning.candidates(DISTANCE)
            others = {f: r for f, r in others.items() if r.name != "parallax" and f is not cone}
            yield (
                f"in {counts.noisy_parallaxes} of {counts.rows} rows the parallax {name!r} is "
                "under twice its error, so that its inverse is no distance; if there is a better "
                f"one, {meaning.offer(DISTANCE, others)}, or keep the parallax "
                f"({argument('columns', {'parallax': name})})"
            )

    def _blank_columns(self, counts: Counts) -> Iterator[str]:
        meaning = self.meaning
        for i, reader in self.columns.items():
            if not counts.rows or reader.counted(counts).filled:
                continue
            others = meaning.candidates(i)
            if i in POSITION or (others and meaning.used[i].reason != NAMED):
                advice = f"; {meaning.offer(i, others)}" if others else ""
                if i in VELOCITY:
                    own = {meaning.role(i).name: reader.name}
                    advice += f", or keep the blank one ({argument('columns', own)})"
                yield (
                    f"column {reader.name!r} holds nothing in any of the {counts.rows} rows, so "
                    f"the results that need it are blank{advice}"
                )

    def _unlikely_units(self, counts: Counts) -> Iterator[str]:
        """Warn if the range of a column shows that the unit assumed for it is wrong."""
        meaning, seen = self.meaning, {i: r.counted(counts) for i, r in self.columns.items()}
        bare = {i for i, r in self.columns.items() if not r.field.unit_like(r.wanted)}
        is_ra = meaning.role(LON).name == "ra" and LON in bare and self.columns[LON].unit == u.deg
        is_below_24 = is_ra and seen[LON].filled >= 20 and 12 < seen[LON].high <= 24
        if is_below_24 and seen[LAT].high - seen[LAT].low > 90:
            yield (
                f"column {self.columns[LON].name!r} is read as degrees but stays below 24 from "
                "pole to pole, as hours do; give it its unit, hourangle or deg "
                f"({self.columns[LON].field.with_unit()})"
            )
        if meaning.chart != CARTESIAN or meaning.prefix or self.is_hygs or not bare >= {*VELOCITY}:
            return
        fastest = max(max(seen[i].high, -seen[i].low) for i in VELOCITY)
        if 0 < fastest < 0.01 and is_heliocentric(meaning.frame):
            units = together(*(self.columns[i].field.with_unit() for i in VELOCITY))
            yield (
                "the velocities are read as km/s but stay below 0.01; give the columns their unit, "
                f"which for HYG's is pc/yr ({units})"
            )


def _compare_with_a_cone(values: Array, offsets: Array, counts: Counts) -> None:
    """Count the offsets that cannot be angles from one point, in degrees.

    That point, the table's first star and any other must make a triangle.
    """
    stars = np.column_stack([values[:, LON], values[:, LAT], offsets])
    stars = np.radians(stars[~np.isnan(stars).any(axis=1)])
    if counts.first_in_cone is None and len(stars):
        counts.first_in_cone = stars[0]
    if counts.first_in_cone is not None:
        (*first, its_offset), (*others, offsets) = counts.first_in_cone, stars.T
        apart, slack = angular_separation(*first, *others), np.radians(0.01)
        least, most = abs(offsets - its_offset), offsets + its_offset
        fits = (least - slack <= apart) & (apart <= most + slack)
        counts.outside_cone += int((~fits | (offsets > np.pi)).sum())
