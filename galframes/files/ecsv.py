"""ECSV, of which Gaia's bulk files are a kind.

astropy reads the header, and the rows too if they hold arrays or coordinates. Plain rows are read
as any text is, in batches: astropy would hold them all, refuse Gaia's ``null``, and take a row
that begins with # for a comment.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io.ascii import Ecsv, get_writer
from astropy.table import Table

from . import arrow
from .columns import escaped, make_storable, padded_slices, text_array
from .layout import Layout, is_comment, split
from .source import Batch, File, Refusal, Source
from .text import Text

_BREAKS_A_ROW = re.compile(r"[\r\n](?=\s*#)|[\v\f\x1c-\x1e\x85\u2028\u2029]")
_TRUTHS = {"": False, "0": False, "false": False, "1": True, "true": True}


def read(file: File) -> Source:
    lines = []
    for line in (stream := file.text()):
        lines.append(line.rstrip("\r\n"))
        if line.strip() and not is_comment(line):
            break
    header = "\n".join(lines)
    separator = "," if re.search(r"^# delimiter: *['\"]?,", header, re.MULTILINE) else " "
    if not re.search(r"subtype:|__serialized_columns__", header):
        head = Table.read(lines, format="ascii.ecsv")
        if all(column.dtype.kind in "fiubU" for column in head.itercols()):
            layout = Layout(separator, head.colnames, [], len(lines), padded=False, spaced=True)
            return _Plain(file, head, layout, len(lines))
    file.held()
    width = len(split(lines[-1], separator))
    for line in (line.rstrip("\r\n") for line in stream):
        is_row = re.match(r"#\S", line) and len(split(line, separator)) == width
        lines.append(_shielded(line, separator) if is_row else line)
    return Source(file, Table.read(lines, format="ascii.ecsv"))


@dataclass
class _Plain(Text):
    def is_row(self, row: list[str]) -> bool:
        if row and is_comment(row[0]):
            return len(row) == len(self.layout.names) and self.head.columns[0].dtype.kind == "U"
        return len(row) > 1 or bool("".join(row).strip())

    def batches(self, measured: Collection[str]) -> Iterator[Batch]:
        numbers = [column.name for column in self.head.itercols() if column.dtype.kind != "U"]
        for batch in super().batches(measured):
            for name in numbers:
                if arrow.holds(batch[name]):
                    batch[name] = arrow.without(batch[name], "null", "")
                else:
                    batch[name] = ["" if cell == "null" else cell for cell in batch[name]]
            yield batch

    def typed(self, name: str, column: list[str], measured: Collection[str]) -> tuple[Any, Any]:
        dtype, gaps = self.head[name].dtype, np.array([not cell for cell in column], bool)
        try:
            if dtype.kind == "U":
                return text_array(column), gaps
            if dtype.kind == "b":
                return np.array([_TRUTHS[cell.strip().lower()] for cell in column], bool), gaps
            return np.array([cell or "0" for cell in column], dtype), gaps
        except (ValueError, KeyError, OverflowError) as error:
            raise Refusal(f"column {name!r} is declared as {dtype}, but is not: {error}") from None


def write(table: Table, path: Path, original: None) -> None:
    make_storable(table, "ECSV", {}, _as_astropy_reads)
    with path.open("w", encoding="utf-8", newline="") as stream:
        for number, rows in enumerate(padded_slices(table, encoded=False)):
            writer = get_writer(writer_cls=Ecsv)
            writer.data.splitter.process_val = str  # by default it strips each cell
            lines = writer.write(rows)
            start = len(lines) - len(rows) - 1  # the line of names
            lines[start:] = [_shielded(line, " ") for line in lines[start:]]
            stream.writelines(f"{line}\n" for line in lines[start + 1 if number else 0 :])


def _shielded(line: str, separator: str) -> str:
    """Quote or escape what would make astropy take a row, or a part of it, for a comment."""
    line = escaped(_BREAKS_A_ROW, line)
    return re.sub(rf"^\s*#[^{separator}]*", r'"\g<0>"', line)


def _as_astropy_reads(cell: str) -> str:
    lines = [line.strip() for line in cell.splitlines()]
    return "\n".join(s for i, s in enumerate(lines) if s and not (i and is_comment(s)))
