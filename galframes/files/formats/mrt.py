"""Journals' machine-readable tables, which astropy reads."""

import re

import astropy.units as u
import numpy as np
from astropy.table import Column, Table

from ...tables.header.systems import System
from ..columns import column_of, texts
from ..file import File, Reader
from ..format import Format
from . import text

#: Journals split an angle over columns: the whole hours or degrees, and then minutes and seconds.
#: These may be counted in tenths or hundredths, as in RAds.
_ANGLES = {"RA": ("RAh", "RAhms"), "DE": ("DEd", "DEdms")}
_INTEGER_DEGREES = re.compile(r"^([\d\s-]+)I(\d+)(?=\s+\S+\s+DEd\s)")
_FRACTIONS = {"": 1.0, "d": 0.1, "c": 0.01}
#: Journals label the parts of either angle with either of these units.
_UNITS = {"m": (u.min, u.arcmin), "s": (u.s, u.arcsec)}


def read(file: File) -> Reader:
    if file.skip or file.names:  # the user has described it
        return text.read(file)
    lines = file.lines()
    if not any(" DE- " in line for line in lines):  # an integer would lose the sign of -00
        lines = [_INTEGER_DEGREES.sub(r"\1F\2.0", line) for line in lines]
    table = Table.read(lines, format="ascii.mrt")
    for label in table.colnames:
        if label.endswith("-") and _holds_signs(table[label]):
            _sign_decimals(table, label[:-1])
    for stem, (whole, name) in _ANGLES.items():
        parts = _parts(table, stem)
        is_split = parts and whole in table.colnames and not _has_unknown_sign(table, whole)
        if is_split and not {name, f"{stem}deg"} & set(table.colnames):
            _join(table, stem, parts)
    return Reader(file, table)


def _parts(table: Table, stem: str) -> list[re.Match[str]]:
    """The labels of an angle's minutes and seconds."""
    pattern = re.compile(re.escape(stem) + "([dc]?)([ms])")
    return [match for label in table.colnames if (match := pattern.fullmatch(label))]


def _holds_signs(column: Column) -> bool:
    cells = set(texts(column) or ())
    return "-" in cells and cells <= {"+", "-", ""}


def _has_unknown_sign(table: Table, whole: str) -> bool:
    """Whether the column before the degrees holds signs, but does not have the standard label."""
    before = table.columns[table.colnames.index(whole) - 1]
    return whole == "DEd" and "DE-" not in table.colnames and _holds_signs(before)


def _sign_decimals(table: Table, stem: str) -> None:
    """Apply a column of signs, such as DE-, to each column that holds the whole of its number."""
    endings = ["", "deg", "rad"] + ([] if _parts(table, stem) else ["d"])
    is_negative = np.array(texts(table[f"{stem}-"])) == "-"
    for label in {stem + ending for ending in endings} & set(table.colnames):
        if table[label].dtype.kind in "fi":
            table[label][is_negative] = -abs(table[label][is_negative])


def _join(table: Table, stem: str, parts: list[re.Match[str]]) -> None:
    """Add the angle as one column of sexagesimal text. It is blank if it has no minutes."""
    whole, name = _ANGLES[stem]
    sign = [f"{stem}-"] if f"{stem}-" in table.colnames else []
    signs = texts(table[sign[0]]) if sign else None
    mark = "d" if stem == "RA" and table[whole].unit == u.deg else ""
    is_blank = np.ma.getmaskarray(table[whole]) | np.ma.getmaskarray(table[parts[0][0]])
    sums = {"m": np.zeros(len(table))}
    for part in parts:
        fraction, place = part.groups()
        values = np.ma.filled(table[part[0]].data.astype(float), 0)
        sums[place] = sums.get(place, 0) + values * _scale(table[part[0]], fraction, place)
    numbers = np.round([np.ma.filled(table[whole].data, 0), *sums.values()], 10).T
    cells = []
    for row, blank, own in zip(numbers, is_blank, signs or [""] * len(table), strict=True):
        first, *rest = (np.format_float_positional(n, trim="-") for n in row)
        first = own + first if first[0] != "-" else first
        cells.append("" if blank else " ".join([first + mark, *rest]))
    table[name] = column_of(np.array(cells, str))
    # Any of the parts may be the one that states the equinox.
    labels = [whole, *sign, *(part[0] for part in parts)]
    descriptions = [table[label].description or "" for label in labels]
    table[name].description = next(filter(System.of_description, descriptions), descriptions[0])


def _scale(column: Column, fraction: str, place: str) -> float:
    """What turns a part into minutes or seconds. Its unit comes before its label."""
    for unit in _UNITS[place] if column.unit is not None else ():
        if column.unit.is_equivalent(unit):
            return column.unit.to(unit)
    return _FRACTIONS[fraction]


FORMAT = Format("mrt", r"(?m)^Byte-by-byte Description", read, ("names", "skip", "encoding"))
