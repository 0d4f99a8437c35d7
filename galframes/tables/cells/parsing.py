"""Turn the cells of a column into numbers, be they numbers already or text."""

import re
from contextlib import suppress

import astropy.units as u
import numpy as np
from numpy.typing import NDArray

from ...core.maps import Array
from ..header import catalogs
from ..header.table_types import Rows, as_strings, cells_of
from ..meaning.roles import Use
from .counts import Counts, Fault

_NUMBER = r"(\d+(?:[.,]\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"([+-]?) ?(\d+) ?([hd\u00b0: ]) ?{_NUMBER}"
    rf"(?: ?[m'\u2032: ] ?{_NUMBER} ?[s\"\u2033]?| ?[m'\u2032]?)"
)
_MARKED_UNITS = {"h": u.hourangle, "d": u.deg, "\u00b0": u.deg}
_WITH_COMMA = re.compile(r"[+-]?\d*,[\d,.]+")
_FORTRANS_EXPONENT = re.compile(r"(?<=[\d.])d(?=[+-]\d+$)")  # as in 1.0D+03


def numbers_of(use: Use, table: Rows, counts: Counts) -> tuple[Array, NDArray[np.bool_]]:
    """The cells as numbers in the column's own unit, and which of them were sexagesimal."""
    cells, is_blank = cells_of(table[use.name])
    if cells.ndim != 1 or cells.dtype.kind not in "fiuSUOT":  # the header may not have shown it
        raise ValueError(f"column {use.name!r} must hold one real number in each row")
    is_sexagesimal = np.zeros(len(cells), bool)
    if use.half is not None:
        cells = np.array([_halves(cell)[use.half] for cell in as_strings(cells).tolist()], str)
    if cells.dtype.kind in "fiu":
        values = cells.astype(float)
    else:
        values = np.full(len(cells), np.nan)
        cells = cells if cells.dtype.kind in "SU" else as_strings(cells)
        rows = np.flatnonzero(~is_blank & (np.char.str_len(np.char.strip(cells)) > 0))
        try:
            values[rows] = cells[rows].astype(float)
        except ValueError:
            for row, cell in zip(rows, as_strings(cells[rows]).tolist(), strict=True):
                try:
                    values[row], is_sexagesimal[row] = _parse(cell, use)
                except ValueError as error:
                    fault = Fault.COMMA if _WITH_COMMA.fullmatch(cell) else Fault.INVALID
                    counts.columns[use].bad[fault].add(np.array([counts.rows + row]), str(error))
    values[is_blank | np.isinf(values)] = np.nan
    return values, is_sexagesimal


def _parse(cell: str, use: Use) -> tuple[float, bool]:
    """One cell in the column's unit, and whether it was sexagesimal."""
    clean = " ".join(cell.lower().replace("\u2212", "-").split())
    if clean in catalogs.BLANKS or clean in use.missing:
        return np.nan, False
    if use.sexagesimal is not None and (match := _SEXAGESIMAL.fullmatch(clean)):
        # The sign is read apart from the degrees, or -00 45 would come out positive.
        sign, whole, mark, *parts = match.groups("0")
        minutes, seconds = (float(part.replace(",", ".")) for part in parts)
        unit = _MARKED_UNITS.get(mark, use.sexagesimal)
        value = int(whole) + minutes / 60 + seconds / 3600
        if minutes > 60 or seconds > 60 or value > (24 if unit == u.hourangle else 360):
            raise ValueError(f"{cell!r} is out of range for {unit}")
        if unit is not use.unit:
            value *= unit.to(use.unit)
        return -value if sign == "-" else value, True
    with suppress(ValueError):
        return float(_FORTRANS_EXPONENT.sub("e", clean)), False
    raise ValueError(f"{cell!r} is not a number")


def _halves(cell: str) -> tuple[str, str]:
    """The two values of a cell such as "10 00 00 +20 00 00" or "5.0 -2.5"."""
    words = cell.split()
    if cell == catalogs.SIMBAD_NO_COORDINATES:
        return "", ""
    if len(words) < 2:
        return cell, cell
    signed = [i for i, word in enumerate(words) if i and word[0] in "+-"]
    middle = signed[0] if signed else len(words) // 2
    return " ".join(words[:middle]), " ".join(words[middle:])
