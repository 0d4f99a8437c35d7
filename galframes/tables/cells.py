"""Read the unit and the numbers of one column."""

import re
from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np

from ..core.maps import Array
from ..frames.columns import plain
from . import catalogs

_NUMBER = r"(\d+(?:[.,]\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"([+-]?)\s*(\d+)\s*([hd\u00b0:\s])\s*{_NUMBER}"
    rf"(?:\s*[m'\u2032:\s]\s*{_NUMBER}\s*[s\"\u2033]?|\s*[m'\u2032]?)"
)


def place(name: Any, row: int) -> str:
    return f"column {name!r}, row {row + 1}"


@dataclass(frozen=True)
class Column:
    """A column's name and unit, and the unit in which its numbers are wanted."""

    name: Any
    unit: u.UnitBase
    wanted: u.UnitBase
    #: The unit of sexagesimal text that does not state its own, or None if that is no angle.
    sexagesimal: u.UnitBase | None = None

    def read(self, table: Any) -> Array:
        """The numbers as float64, with NaN where a cell is blank, masked or not finite."""
        cells, blank = _cells(table[self.name])
        if cells.ndim != 1 or cells.dtype.kind not in "fiuSUOT":
            raise ValueError(f"column {self.name!r} must hold one real number in each row")
        if cells.dtype.kind in "fiu":
            values = cells.astype(float)
        else:
            values = self._from_text(cells if cells.dtype.kind in "SU" else _text(cells), blank)
        values[blank | np.isinf(values)] = np.nan
        return values if self.unit == self.wanted else self.unit.to(self.wanted, values)

    def unit_in(self, table: Any) -> str:
        """The unit in which this table's cells are read, for a report."""
        if self.sexagesimal:
            cells, blank = _cells(table[self.name])
            text = _text(cells[np.flatnonzero(~blank)[:100]])
            if any(_SEXAGESIMAL.fullmatch(cell.strip()) for cell in text):
                return f"sexagesimal {self.sexagesimal}"
        return str(self.unit)

    def _from_text(self, cells: Any, blank: Any) -> Array:
        values = np.full(len(cells), np.nan)
        rows = np.flatnonzero(~blank & (np.char.str_len(np.char.strip(cells)) > 0))
        try:
            values[rows] = cells[rows].astype(float)
        except ValueError:
            parsed = [
                self._parse(cell, row)
                for row, cell in zip(rows.tolist(), cells[rows].tolist(), strict=True)
            ]
            values[rows], is_sexagesimal = np.transpose(parsed)
            decimal = (is_sexagesimal == 0) & ~np.isnan(values[rows])
            if self.sexagesimal != self.unit and is_sexagesimal.any() and decimal.any():
                raise ValueError(
                    f"{place(self.name, rows[decimal][0])}: a decimal number among sexagesimal "
                    "ones could be hours or degrees; give the column a unit"
                ) from None
        return values

    def _parse(self, cell: str | bytes, row: int) -> tuple[float, bool]:
        """One cell in the column's unit, and whether it was sexagesimal."""
        text = cell.decode(errors="replace") if isinstance(cell, bytes) else cell
        clean = text.strip().lower().replace("\u2212", "-")
        if clean in catalogs.BLANKS:
            return np.nan, False
        if self.sexagesimal is not None and (match := _SEXAGESIMAL.fullmatch(clean)):
            # The sign is read apart from the degrees, or -00 45 would come out positive.
            sign, whole, mark, *rest = match.groups("0")
            minutes, seconds = (float(part.replace(",", ".")) for part in rest)
            unit = {"h": u.hourangle, "d": u.deg, "\u00b0": u.deg}.get(mark, self.sexagesimal)
            value = int(whole) + minutes / 60 + seconds / 3600
            if minutes > 60 or seconds > 60 or value > (24 if unit == u.hourangle else 360):
                raise ValueError(f"{place(self.name, row)}: {text!r} is out of range for {unit}")
            value = value if unit is self.unit else value * unit.to(self.unit)
            return -value if sign == "-" else value, True
        try:
            return float(re.sub(r"(?<=[\d.])d(?=[+-]\d+$)", "e", clean)), False  # Fortran's 1.0D+03
        except ValueError:
            hint = " (is the comma a decimal mark or a thousands mark?)" if "," in text else ""
            raise ValueError(f"{place(self.name, row)}: {text!r} is not a number{hint}") from None


def _cells(column: Any) -> tuple[Any, Any]:
    """The cells of an astropy or pandas column as a plain array, and which are missing."""
    if hasattr(column, "isna"):
        is_number = getattr(column, "dtype", np.dtype(object)).kind in "fiu"
        cells = column.to_numpy(float, na_value=np.nan) if is_number else column.to_numpy()
        return cells, column.isna().to_numpy()
    cells = plain(column)
    return np.asarray(cells), np.ma.getmaskarray(cells)


def _text(cells: Any) -> Any:
    return np.array([c.decode() if isinstance(c, bytes) else str(c) for c in cells], dtype=str)
