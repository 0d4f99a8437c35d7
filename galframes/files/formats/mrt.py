"""Journals' machine-readable tables, which astropy reads."""

import numpy as np
from astropy.table import Table

from ..columns import column_of, texts
from ..file import File, Reader
from ..format import Format
from . import text

#: Journals split an angle over these columns, of which the last may be absent.
_ANGLES = {"RAhms": ("RAh", "RAm", "RAs"), "DEdms": ("DE-", "DEd", "DEm", "DEs")}


def read(file: File) -> Reader:
    if file.skip or file.names:  # the user has described it
        return text.read(file)
    table = Table.read(file.lines(), format="ascii.mrt")
    for name, parts in _ANGLES.items():
        if set(parts[:-1]) <= set(table.colnames) and not {name, "RAdeg"} & set(table.colnames):
            _join(table, name, [part for part in parts if part in table.colnames])
    return Reader(file, table)


def _join(table: Table, name: str, parts: list[str]) -> None:
    """Add the angle as one column of sexagesimal text."""
    signs = texts(table[parts.pop(0)]) if parts[0] == "DE-" else None
    rows = zip(*(table[part].tolist() for part in parts), strict=True)
    cells = [
        ""
        if row[0] is None
        else sign + " ".join(np.format_float_positional(n or 0, trim="-") for n in row)
        for sign, row in zip(signs or [""] * len(table), rows, strict=True)
    ]
    table[name] = column_of(np.array(cells, str))
    table[name].description = table[parts[0]].description


FORMAT = Format("mrt", r"(?m)^Byte-by-byte Description", read, ("names", "skip", "encoding"))
