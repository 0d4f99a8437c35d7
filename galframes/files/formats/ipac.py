"""IPAC's tables, which astropy reads."""

from astropy.table import Table

from ..columns import column_of, texts
from ..file import File, Reader
from ..format import Format
from . import text
from .text.numerals import typed


def read(file: File) -> Reader:
    if file.skip or file.names:  # the user has described it
        return text.read(file)
    lines = [line.rstrip() for line in file.lines()]
    headers = [line for line in lines if line.startswith("|")]
    is_typed, bars = len(headers) > 1, [i for i, mark in enumerate(headers[0]) if mark == "|"]
    rows = (line for line in lines if line[0] not in "|\\")
    if cut := sum(any(row[i : i + 1].strip() for i in bars) for row in rows):
        problem = f"has cells that run under a bar and are cut, in {cut} of its rows"
        file.warn_of_loss(file.name, problem)
    table = Table.read(lines, format="ascii.ipac", converters={} if is_typed else {"*": str})
    for name in () if is_typed else table.colnames:
        table[name] = column_of(typed(texts(table[name]) or [], False), like=table[name])
    for key, entry in table.meta.pop("keywords", {}).items():
        table.meta[key] = entry["value"]
    return Reader(file, table)


# Keywords, then up to four lines between bars, then a row with none.
_BLANK = r"(?:[^\S\n]*+\n)*+"
_SIGNATURE = rf"\A{_BLANK}(?:\\.*+{_BLANK})*+(?>\|.*\|[^\S\n]*+\n{_BLANK}){{1,4}}[^|\n]*+(\n|\Z)"
FORMAT = Format("ipac", _SIGNATURE, read, ("names", "skip", "encoding"))
