"""ECSV, of which Gaia's bulk files are a kind.

astropy reads the header, and the cells too if they hold arrays or coordinates. The rows are found
as in any text, in batches: astropy would hold them all, and refuse Gaia's ``null``.
"""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np
from astropy.io.ascii import Ecsv, get_writer
from astropy.table import Column, Table
from astropy.table.meta import get_header_from_yaml

from .. import limits
from ..columns import SPREAD, column_of, escaped, padded_slices, text_array
from ..file import File, Reader, Refusal
from ..format import Format
from .text.layout import Layout, is_comment, split
from .text.numerals import Cells, as_list, blanked
from .text.text_reader import TextReader

_BREAKS_A_ROW = re.compile(r"[\r\n](?=[^\S\r\n]*+#)|[\v\f\x1c-\x1e\x85\u2028\u2029]")
_NO_NUMBERS = ("string", "json")
_TRUTHS = {"0": False, "false": False, "1": True, "true": True}
_LACKS = (limits.ODD_LISTS, limits.DURATIONS, limits.COMPLEX, limits.RECORDS)


def read(file: File) -> Reader:
    lines = []
    for line in file.text():
        lines.append(line.rstrip("\r\n"))
        if line.strip() and not is_comment(line):
            break
    header = "\n".join(lines)
    separator = "," if re.search(r"^# delimiter: *['\"]?,", header, re.MULTILINE) else " "
    layout = Layout(separator, split(lines[-1], separator), [], len(lines), spaced=True)
    if "subtype:" not in header and SPREAD not in header:
        head = Table.read(lines, format="ascii.ecsv")
        if all(column.dtype.kind in "fiubU" for column in head.itercols()):
            layout.names = head.colnames
            return _EcsvReader(file, head, layout, has_comments=True)
    file.hold()
    yaml = [line.lstrip()[2:] for line in lines[:-1] if line.lstrip().startswith("# ")][1:]
    entries = get_header_from_yaml(yaml)["datatype"]
    numbers = [e["name"] for e in entries if e.get("subtype", e["datatype"]) not in _NO_NUMBERS]
    for batch in TextReader(file, Table(), layout, has_comments=True).chunks():
        batch |= {name: blanked(batch[name], "null") for name in batch.keys() & numbers}
        for row in zip(*map(as_list, batch.values()), strict=True):
            line = separator.join('"' + cell.replace('"', '""') + '"' for cell in row)
            lines += escaped(_BREAKS_A_ROW, line).splitlines()
    return Reader(file, Table.read(lines, format="ascii.ecsv"))


class _EcsvReader(TextReader):
    def batches(self, measured: Collection[str]) -> Iterator[dict[str, Cells]]:
        numbers = [column.name for column in self.head.itercols() if column.dtype.kind != "U"]
        for batch in super().batches(measured):
            yield batch | {name: blanked(batch[name], "null") for name in numbers}

    def typed(self, name: str, cells: Cells, is_measured: bool) -> Column:
        dtype, cells = self.head[name].dtype, as_list(cells)
        mask, filled = np.array([not cell for cell in cells], bool), [cell or "0" for cell in cells]
        try:
            values = [_TRUTHS[c.strip().lower()] for c in filled] if dtype.kind == "b" else filled
            data = text_array(cells) if dtype.kind == "U" else np.array(values, dtype)
        except (ValueError, KeyError, OverflowError) as error:
            problem = f"column {name!r} is declared as {dtype}, but is not: {error}"
            raise Refusal(f"{self.file.name}: {problem}") from None
        return column_of(data, mask)


def write(table: Table, path: Path, reader: Reader) -> None:
    limits.Limits("ECSV", _LACKS, trims=_as_astropy_reads).impose(table, reader.file)
    with path.open("w", encoding="utf-8", newline="") as stream:
        for number, rows in enumerate(padded_slices(table, "U", 500_000 // len(table.columns))):
            writer = get_writer(writer_cls=Ecsv)
            writer.data.splitter.process_val = str  # by default it strips each cell
            lines = writer.write(rows)
            start = len(lines) - len(rows) - 1  # the line of names
            # Quote or escape what would make astropy take a row, or a part of it, for a comment.
            for i in range(start, len(lines)):
                lines[i] = re.sub(r"\A\s*#[^ ]*", r'"\g<0>"', escaped(_BREAKS_A_ROW, lines[i]))
            stream.writelines(f"{line}\n" for line in lines[start + 1 if number else 0 :])


def _as_astropy_reads(cell: str) -> str:
    lines = [line.strip() for line in cell.splitlines()]
    return "\n".join(s for i, s in enumerate(lines) if s and not (i and is_comment(s)))


FORMAT = Format("ecsv", r"\A\s*# %ECSV", read, ("encoding",), (".ecsv",), write)
