"""Read the numbers of one column."""

import re
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from ..core.maps import Array
from ..inputs import plain
from . import catalogs, placeholders
from .header import Field, Rows
from .tally import Tally

_NUMBER = r"(\d+(?:[.,]\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"([+-]?)\s*(\d+)\s*([hd\u00b0:\s])\s*{_NUMBER}"
    rf"(?:\s*[m'\u2032:\s]\s*{_NUMBER}\s*[s\"\u2033]?|\s*[m'\u2032]?)"
)


class BadCell(ValueError):
    def __init__(self, name: Hashable, row: int, problem: str) -> None:
        super().__init__(name, row, problem)
        self.name, self.row, self.problem = name, int(row), problem

    def __str__(self) -> str:
        return f"column {self.name!r}, row {self.row + 1}: {self.problem}"


@dataclass(frozen=True)
class Column:
    """A column's name and unit, and the unit in which its numbers are wanted."""

    name: Hashable
    unit: u.UnitBase
    wanted: u.UnitBase
    #: What it measures: one of a chart's kinds, a stand-in, "error" or "correlation".
    kind: str
    #: The numbers and the words that mark its gaps. A NaN says that no others are to be guessed.
    missing: tuple[float | str, ...] = ()
    #: The unit of sexagesimal text that does not state its own, or None if that is no angle.
    sexagesimal: u.UnitBase | None = None
    #: Whether a bad cell is an error, and not a gap with a warning.
    is_firm: bool = True
    #: Which half of each cell to read, if it holds two values.
    half: int | None = None

    @classmethod
    def of(
        cls,
        field: Field,
        role: str,
        kind: str,
        known: u.UnitBase | None,
        wanted: u.UnitBase,
        missing: tuple[float | str, ...] = (),
        **how: Any,
    ) -> Self:
        """How to read a column: in its own unit, or else in the ``known`` one."""
        name, unit = field.name, field.unit or known
        if unit is None:
            raise ValueError(
                f"column {name!r} ({role}) has no unit; give length_unit= (--length-unit), "
                "such as pc or kpc"
            )
        if unit == u.hour and wanted == u.deg:
            unit = u.hourangle
        if not unit.is_equivalent(wanted):
            raise ValueError(
                f"column {name!r} is in {unit}, but {role} needs a unit like {wanted}; if the "
                f"label is wrong, correct it (--unit {name}={str(wanted).replace(' ', '')})"
            )
        if wanted == u.deg:
            how["sexagesimal"] = u.hourangle if role == "ra" and not field.unit else unit
        return cls(name, unit, wanted, kind, tuple(map(_marker, field.nulls + missing)), **how)

    def read(self, table: Rows, tally: Tally) -> Array:
        """The numbers as float64, with NaN where a cell is blank, masked or a placeholder."""
        cells, blank = self._cells(table)
        if cells.ndim != 1 or cells.dtype.kind not in "fiuSUOT":
            raise ValueError(f"column {self.name!r} must hold one real number in each row")
        if cells.dtype.kind in "fiu":
            values = cells.astype(float)
        else:
            values = self._from_text(
                cells if cells.dtype.kind in "SU" else text(cells), blank, tally
            )
        values[blank | np.isinf(values)] = np.nan
        self._blank_placeholders(values, tally)
        return self._converted(values)

    def refuse(self, values: Array, bad: NDArray[np.bool_], problem: str, tally: Tally) -> None:
        """Raise for the first ``bad`` value, or blank them all if the column is not firm."""
        if bad.any() and self.is_firm:
            raise BadCell(self.name, int(bad.argmax()), problem)
        values[bad] = np.nan
        tally.doubt(
            f"column {self.name!r}: {{n}} of {{rows}} rows are gaps, as {problem}", bad.sum()
        )

    def unit_in(self, table: Rows) -> str:
        """The unit in which this table's cells are read, for a report."""
        if self.sexagesimal:
            cells, blank = self._cells(table)
            if any(
                _SEXAGESIMAL.fullmatch(c.strip()) for c in text(cells[np.flatnonzero(~blank)[:100]])
            ):
                return f"sexagesimal {self.sexagesimal}"
        return str(self.unit)

    def _converted(self, values: Any) -> Any:
        return values if self.unit == self.wanted else self.unit.to(self.wanted, values)

    def _cells(self, table: Rows) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        cells, blank = cells_of(table[self.name])
        if self.half is not None:
            cells = np.array([_halves(cell)[self.half] for cell in text(cells).tolist()], str)
        return cells, blank

    def _blank_placeholders(self, values: Array, tally: Tally) -> None:
        numbers = [marker for marker in self.missing if isinstance(marker, float)]
        for number in numbers:
            values[placeholders.equal(values, number)] = np.nan
        if np.isnan(numbers).any():
            return
        found = placeholders.suspects(values, self.kind, lambda n: self._converted(np.float64(n)))
        for number, rows, is_sure in list(found):
            shown = f"{number:.13g}"
            if is_sure:
                values[rows] = np.nan
            verdict = "taken as gaps" if is_sure else "used as they are, but may be placeholders"
            tally.doubt(
                f"column {self.name!r} holds {shown} in {{n}} of {{rows}} rows, which are "
                f"{verdict}; say that they are gaps with missing=[{shown}] (--missing={shown}), or "
                "that there are no placeholders with missing='nan' (--missing nan)",
                len(rows),
                least=1 if is_sure or number >= 9999 else 2,
            )

    def _from_text(self, cells: NDArray[Any], blank: NDArray[np.bool_], tally: Tally) -> Array:
        values = np.full(len(cells), np.nan)
        rows = np.flatnonzero(~blank & (np.char.str_len(np.char.strip(cells)) > 0))
        with suppress(ValueError):
            values[rows] = cells[rows].astype(float)
            return values
        is_sexagesimal, is_bad = np.zeros((2, len(cells)), bool)
        for row, cell in zip(rows.tolist(), cells[rows].tolist(), strict=True):
            try:
                values[row], is_sexagesimal[row] = self._parse(cell)
            except ValueError as error:
                if self.is_firm:
                    raise BadCell(self.name, row, str(error)) from None
                is_bad[row] = True
        self.refuse(values, is_bad, "their text is not a number", tally)
        if self.sexagesimal != self.unit and is_sexagesimal.any():
            problem = "a decimal number among sexagesimal ones could be hours or degrees"
            decimal = ~is_sexagesimal & (abs(values) <= 360)
            self.refuse(values, decimal, f"{problem}; give the column a unit", tally)
        return values

    def _parse(self, cell: str | bytes) -> tuple[float, bool]:
        """One cell in the column's unit, and whether it was sexagesimal."""
        cell = cell.decode(errors="replace") if isinstance(cell, bytes) else cell
        clean = cell.strip().lower().replace("\u2212", "-")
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
        try:
            return float(re.sub(r"(?<=[\d.])d(?=[+-]\d+$)", "e", clean)), False  # Fortran's 1.0D+03
        except ValueError:
            hint = " (is the comma a decimal mark or a thousands mark?)" if "," in cell else ""
            raise ValueError(f"{cell!r} is not a number{hint}") from None


def cells_of(column: Any) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The cells of an astropy or pandas column as a plain array, and which are missing."""
    if hasattr(column, "isna"):
        is_number = getattr(column, "dtype", np.dtype(object)).kind in "fiu"
        cells = column.to_numpy(float, na_value=np.nan) if is_number else column.to_numpy()
        return cells, column.isna().to_numpy()
    cells = plain(column)
    return np.asarray(cells), np.ma.getmaskarray(cells)


def text(cells: NDArray[Any]) -> NDArray[np.str_]:
    """Cells as strings. One that is too long for a number is cut, or it would swell them all."""
    words = ((c.decode() if isinstance(c, bytes) else str(c)).strip() for c in cells)
    return np.array([word if len(word) < 120 else f"{word[:40]}..." for word in words], str)


def _marker(value: float | str) -> float | str:
    try:
        return float(value)
    except ValueError:
        return str(value).strip().lower()


def _halves(cell: str) -> tuple[str, str]:
    """The two values of a cell such as "10 00 00 +20 00 00" or "5.0 -2.5"."""
    words = cell.split()
    if len(words) < 2 or cell.strip() == "No Coord.":
        return ("", "") if len(words) == 2 else (cell, cell)
    signed = [i for i, word in enumerate(words) if i and word[0] in "+-"]
    middle = signed[0] if signed else len(words) // 2
    return " ".join(words[:middle]), " ".join(words[middle:])
