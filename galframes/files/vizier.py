"""What VizieR says of its tables in the comments of a text."""

import re
from collections.abc import Sequence

from astropy.table import Table

#: How a table begins, what ends its rows, and the comments that may look like rows.
TABLE = "#Table\t"
END = re.compile(r"(?<![^\r\n])#(Table\t|RESOURCE=)")
REMARKS = ("#INFO", "#Coosys")

_COLUMN = re.compile(r"#Column\t([^\t]*)\t\(.*?\)\t(.*?)(?:\s*\[ucd=(.*)\])?\s*")


def table_name(lines: Sequence[str]) -> str | None:
    return next((s[len(TABLE) :].strip().rstrip(":") for s in lines if s.startswith(TABLE)), None)


def describe(table: Table, lines: Sequence[str]) -> None:
    """Give the columns their descriptions and UCDs. They may have been renamed, but not moved."""
    found = [match.groups() for line in lines if (match := _COLUMN.fullmatch(line))]
    for place, (name, description, ucd) in enumerate(found):
        if name not in table.colnames and len(found) == len(table.columns):
            name = table.colnames[place]
        if name in table.colnames:
            table[name].description = description or None
            table[name].meta.update({"ucd": ucd} if ucd else {})
