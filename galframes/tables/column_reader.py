"""Read the numbers of one column, and count the cells that cannot be used."""

import re
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from ..core.maps import Array
from ..messages import argument
from . import catalogs, placeholders
from .counts import ColumnCounts, Counts
from .header import Field, Rows, as_text, cells_of
from .ranges import LIMITS, is_impossible

#: Among the ``missing`` values, this makes a gap of every cell that would be refused.
INVALID = "invalid"

_NUMBER = r"(\d+(?:[.,]\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"([+-]?) ?(\d+) ?([hd\u00b0: ]) ?{_NUMBER}"
    rf"(?: ?[m'\u2032: ] ?{_NUMBER} ?[s\"\u2033]?| ?[m'\u2032]?)"
)


@dataclass(frozen=True, eq=False)
class ColumnReader:
    """Reads a column that is in ``unit``, and gives its numbers in ``wanted``."""

    field: Field
    unit: u.UnitBase
    wanted: u.UnitBase
    #: What it measures: one of a chart's kinds, a stand-in, "error" or "correlation".
    kind: str
    #: The numbers and the words that mark gaps. A NaN says that no others are to be guessed.
    missing: tuple[float | str, ...] = ()
    #: Whether a bad cell is refused, and not a gap with a warning.
    is_strict: bool = True
    #: The unit of sexagesimal text that does not state its own, or None if that is no angle.
    sexagesimal: u.UnitBase | None = None
    #: Which half of each cell to read, if it holds two values.
    half: int | None = None
    #: Whether a minus sign is to be ignored, as on the error below a value.
    is_unsigned: bool = False
    #: The other components of its vector. A particle can be at x = -9999 pc, so that is a
    #: placeholder only if one of them holds it too.
    partners: tuple["ColumnReader", ...] = ()

    @property
    def name(self) -> Hashable:
        return self.field.name

    def counted(self, counts: Counts) -> ColumnCounts:
        return counts.columns[self]

    def why_unreadable(self, role: str = "") -> str:
        """What to ask if the column's type or unit cannot be that of its role, or else nothing."""
        name, unit, wanted = self.name, self.unit, self.wanted
        if not self.field.is_plain:
            return f"column {name!r} must hold one real number in each row"
        if isinstance(unit, u.UnrecognizedUnit):
            problem = f"column {name!r}: the unit {str(unit)!r} is not understood"
        elif unit.is_equivalent(wanted):
            return ""
        else:
            problem = f"column {name!r} is in {unit}, but {role} needs a unit like {wanted}"
        lacks_year = unit in (u.mas, u.arcsec) and wanted.is_equivalent(u.mas / u.yr)
        right = f"{unit}/yr" if lacks_year else "UNIT"
        return f"{problem}; if the label is wrong, correct it ({self.field.with_unit(right)})"

    def read(self, table: Rows, counts: Counts) -> Array:
        """The numbers as float64, with NaN where a cell is blank, bad or a placeholder."""
        seen = self.counted(counts)
        values, is_sexagesimal = self._numbers(table, counts)
        self._blank_placeholders(values, table, seen)
        seen.sexagesimal += int(is_sexagesimal.sum())
        if self.sexagesimal not in (None, self.unit):  # a bare ra, in hours only if sexagesimal
            seen.decimal.add(counts.rows + np.flatnonzero(~is_sexagesimal & (abs(values) <= 360)))
        values = self._converted(abs(values) if self.is_unsigned else values)
        if self.kind in LIMITS:
            low, high, problem = LIMITS[self.kind]
            self.reject(values, (values < low) | (values > high), problem, counts)
        if self.unit == self.sexagesimal == u.hourangle:
            advice = f"if it is not in hours, give the column its unit ({self.field.with_unit()})"
            self.reject(values, values > 360, "beyond 24 hours", counts, advice)
        seen.include(values)
        return values

    def reject(
        self, values: Array, bad: NDArray[np.bool_], problem: str, counts: Counts, advice: str = ""
    ) -> None:
        """Count the ``bad`` values and blank them. In ``problem``, {} stands for the first."""
        if len(rows := np.flatnonzero(bad)):
            problem = problem.format(values[rows[0]])
            self.counted(counts).bad[advice].add(counts.rows + rows, problem)
            values[rows] = np.nan

    def questions(self, counts: Counts) -> Iterator[str]:
        """What keeps the rows so far from being converted."""
        seen = self.counted(counts)
        if self.is_strict:
            yield from self._bad_cells(counts, "such cells are in {} of the {} rows read")
        if seen.sexagesimal and seen.decimal.count:
            yield (
                f"column {self.name!r}, row {seen.decimal.first + 1}: a decimal number among "
                f"sexagesimal ones could be hours or degrees; there are {seen.decimal.count}; give "
                f"the whole column one unit, hourangle or deg ({self.field.with_unit()})"
            )

    def warnings(self, counts: Counts) -> Iterator[str]:
        seen = self.counted(counts)
        if not self.is_strict:
            yield from self._bad_cells(counts, "{} of {} rows are gaps for such a reason")
        for (number, is_gap), count in sorted(seen.placeholders.items()):
            is_chance = count == 1 and abs(number) < 9999
            if is_gap or not (is_chance or placeholders.blends_in(number, count, seen)):
                shown = int(number) if number.is_integer() and abs(number) < 1e10 else number
                taken = "taken as gaps" if is_gap else "used as they are, but may be placeholders"
                yield (
                    f"column {self.name!r} holds {shown} in {count} of {counts.rows} rows, which "
                    f"are {taken}; say that they are gaps ({argument('missing', [shown])}), or if "
                    f"the table has no placeholders, give the word nan to {argument('missing')}"
                )

    def _bad_cells(self, counts: Counts, how_many: str) -> Iterator[str]:
        if INVALID in self.missing:
            return
        for advice, bad in sorted(self.counted(counts).bad.items()):
            as_gaps = f"if they stand for gaps, say so ({argument('missing', [INVALID])})"
            yield (
                f"column {self.name!r}, row {bad.first + 1}: {bad.text}; "
                f"{how_many.format(bad.count, counts.rows)}; {advice or as_gaps}"
            )

    def _converted(self, values: Array) -> Array:
        with np.errstate(over="ignore"):
            return values if self.unit == self.wanted else self.unit.to(self.wanted, values)

    def _blank_placeholders(self, values: Array, table: Rows, seen: ColumnCounts) -> None:
        numbers = [marker for marker in self.missing if isinstance(marker, float)]
        for number in numbers:
            values[placeholders.equal(values, number)] = np.nan
        if np.isnan(numbers).any():
            return
        for number, rows in list(placeholders.suspects(values, self.kind, seen)):
            gaps = rows
            if not is_impossible(self._converted(np.array([number]))[0], self.kind):
                gaps = rows if placeholders.is_notorious(number, self.kind) else rows[:0]
                if self.partners and len(gaps):
                    others = [other._numbers(table, Counts())[0][rows] for other in self.partners]
                    gaps = rows[placeholders.equal(np.array(others), number).any(axis=0)]
            values[gaps] = np.nan
            seen.placeholders += {(number, True): len(gaps), (number, False): len(rows) - len(gaps)}

    def _numbers(self, table: Rows, counts: Counts) -> tuple[Array, NDArray[np.bool_]]:
        """The cells as numbers in the column's own unit, and which of them were sexagesimal."""
        cells, blank = cells_of(table[self.name])
        if cells.ndim != 1 or cells.dtype.kind not in "fiuSUOT":  # the header may not have shown it
            raise ValueError(f"column {self.name!r} must hold one real number in each row")
        is_sexagesimal = np.zeros(len(cells), bool)
        if self.half is not None:
            cells = np.array([_halves(cell)[self.half] for cell in as_text(cells).tolist()], str)
        if cells.dtype.kind in "fiu":
            values = cells.astype(float)
        else:
            values = np.full(len(cells), np.nan)
            cells = cells if cells.dtype.kind in "SU" else as_text(cells)
            rows = np.flatnonzero(~blank & (np.char.str_len(np.char.strip(cells)) > 0))
            try:
                values[rows] = cells[rows].astype(float)
            except ValueError:
                values[rows], is_sexagesimal[rows] = self._parse_each(cells[rows], rows, counts)
        values[blank | np.isinf(values)] = np.nan
        return values, is_sexagesimal

    def _parse_each(self, cells: NDArray[Any], rows: NDArray[np.intp], counts: Counts) -> Array:
        parsed = np.full((2, len(cells)), [[np.nan], [False]])
        for i, cell in enumerate(as_text(cells).tolist()):
            try:
                parsed[:, i] = self._parse(cell)
            except ValueError as error:
                advice = ""
                if re.fullmatch(r"[+-]?\d*,[\d,.]+", cell):
                    advice = "the comma could be a decimal mark or a thousands mark, so rewrite it"
                self.counted(counts).bad[advice].add(counts.rows + rows[i : i + 1], str(error))
        return parsed

    def _parse(self, cell: str) -> tuple[float, bool]:
        """One cell in the column's unit, and whether it was sexagesimal."""
        clean = " ".join(cell.lower().replace("\u2212", "-").split())
        if clean in catalogs.BLANKS or clean in self.missing:
            return np.nan, False
        if self.sexagesimal is not None and (match := _SEXAGESIMAL.fullmatch(clean)):
            # The sign is read apart from the degrees, or -00 45 would come out positive.
            sign, whole, mark, *rest = match.groups("0")
            minutes, seconds = (float(part.replace(",", ".")) for part in rest)
            unit = {"h": u.hourangle, "d": u.deg, "\u00b0": u.deg}.get(mark, self.sexagesimal)
            value = int(whole) + minutes / 60 + seconds / 3600
            if minutes > 60 or seconds > 60 or value > (24 if unit == u.hourangle else 360):
                raise ValueError(f"{cell!r} is out of range for {unit}")
            value = value if unit is self.unit else value * unit.to(self.unit)
            return -value if sign == "-" else value, True
        with suppress(ValueError):
            return float(re.sub(r"(?<=[\d.])d(?=[+-]\d+$)", "e", clean)), False  # Fortran's 1.0D+03
        raise ValueError(f"{cell!r} is not a number")


def is_logarithm(unit: u.UnitBase | None) -> bool:
    return isinstance(unit, u.DexUnit) or unit == u.dex


def markers(values: Iterable[float | str]) -> tuple[float | str, ...]:
    """The values that stand for gaps, as numbers where they spell one."""

    def marker(value: float | str) -> float | str:
        with suppress(ValueError):
            return float(value)
        return " ".join(str(value).lower().split())

    return tuple(map(marker, values))


def _halves(cell: str) -> tuple[str, str]:
    """The two values of a cell such as "10 00 00 +20 00 00" or "5.0 -2.5"."""
    words = cell.split()
    if len(words) < 2 or cell.strip() == "No Coord.":
        return ("", "") if len(words) == 2 else (cell, cell)
    signed = [i for i, word in enumerate(words) if i and word[0] in "+-"]
    middle = signed[0] if signed else len(words) // 2
    return " ".join(words[:middle]), " ".join(words[middle:])
