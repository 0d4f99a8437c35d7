"""What VizieR says of its tables in the comments of a text."""

import re
from collections.abc import Iterable, Sequence

from astropy.table import Table

from ...coosys import CooSys, equatorial

#: How a table begins, what ends its rows, and the comments that may look like rows.
TABLE = "#Table\t"
END = re.compile(r"(?<![^\r\n])#(Table\t|RESOURCE=)")
REMARKS = ("#INFO", "#Coosys")


def table_name(lines: Sequence[str]) -> str | None:
    return next((s[len(TABLE) :].strip().rstrip(":") for s in lines if s.startswith(TABLE)), None)


def describe(table: Table, lines: Sequence[str]) -> None:
    """Give the columns their descriptions and UCDs. They may have been renamed, but not moved."""
    found = [s.split("\t", 3) for s in lines if s.startswith("#Column\t") and s.count("\t") > 2]
    for place, (_, name, _, about) in enumerate(found):
        if name not in table.columns and len(found) == len(table.columns):
            name = table.columns[place].name
        if name in table.columns:
            description, _, ucd = about.rstrip().partition("[ucd=")
            table[name].description = description.rstrip() or None
            table[name].meta.update({"ucd": ucd[:-1]} if ucd[:-1] else {})


def systems(above: Iterable[str]) -> list[CooSys]:
    """What lines such as ``#Coosys B1950: eq_FK4 B1950`` declare for the rows that come next.

    An equatorial system replaces those of earlier tables.
    A spreadsheet may have put quotes and its own separator in them.
    """
    declared: list[CooSys] = []
    earlier = 0  # how many of them stand above an earlier table
    for line in above:
        if line.lstrip('"').startswith("#RESOURCE="):
            declared, earlier = [], 0
        elif line.lstrip('"').lower().startswith("#coosys"):
            words = re.findall(r"[\w.]+", line.partition(":")[2])
            declared.append(dict(zip(["system", "equinox"], words, strict=False)))
            if equatorial(declared[-1]):
                declared, earlier = declared[earlier:], 0
        elif line.strip() and not line.lstrip('"').startswith("#"):
            earlier = len(declared)
    return declared
