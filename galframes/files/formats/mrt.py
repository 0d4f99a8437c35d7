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
_ANGLES = {"RAhms": ("RAh", r"RA([dc]?)([ms])"), "DEdms": ("DEd", r"DE([dc]?)([ms])")}
_SIGN = "DE-"
_FRACTIONS = {"": 1.0, "d": 0.1, "c": 0.01}
#: Journals label the parts of either angle with either of these units.
_UNITS = {"m": (u.min, u.arcmin), "s": (u.s, u.arcsec)}


def read(file: File) -> Reader:
    if file.skip or file.names:  # the user has described it
        return text.read(file)
    table = Table.read(file.lines(), format="ascii.mrt")
    for name, (whole, pattern) in _ANGLES.items():
        parts = [match for label in table.colnames if (match := re.fullmatch(pattern, label))]
        needed = [_SIGN, whole] if name == "DEdms" else [whole]
        is_split = parts and all(label in table.colnames for label in needed)
        if is_split and not {name, "RAdeg"} & set(table.colnames):
            _join(table, name, needed, parts)
    return Reader(file, table)


def _join(table: Table, name: str, leading: list[str], parts: list[re.Match[str]]) -> None:
    """Add the angle as one column of sexagesimal text."""
    signs = texts(table[_SIGN]) if _SIGN in leading else None
    sums = {"m": np.zeros(len(table))}
    for part in parts:
        fraction, place = part.groups()
        values = np.ma.filled(table[part[0]].data.astype(float), 0)
        sums[place] = sums.get(place, 0) + values * _scale(table[part[0]], fraction, place)
    rows = zip(table[leading[-1]].tolist(), *np.round(list(sums.values()), 10), strict=True)
    cells = [
        ""
        if row[0] is None
        else sign + " ".join(np.format_float_positional(n, trim="-") for n in row)
        for sign, row in zip(signs or [""] * len(table), rows, strict=True)
    ]
    table[name] = column_of(np.array(cells, str))
    # Any of the parts may be the one that states the equinox.
    labels = [*reversed(leading), *(part[0] for part in parts)]
    descriptions = [table[label].description or "" for label in labels]
    table[name].description = next(filter(System.of_description, descriptions), descriptions[0])


def _scale(column: Column, fraction: str, place: str) -> float:
    """What turns a part into minutes or seconds. Its unit comes before its label."""
    for unit in _UNITS[place] if column.unit is not None else ():
        if column.unit.is_equivalent(unit):
            return column.unit.to(unit)
    return _FRACTIONS[fraction]


FORMAT = Format("mrt", r"(?m)^Byte-by-byte Description", read, ("names", "skip", "encoding"))
