"""Read separated text in batches, keeping every cell as it was written.

astropy's reader cannot be told to leave a column as text, so it would turn the identifier 007
into 7. Here Python's csv module defines how a text is read, and pyarrow, where it is installed,
takes over the stretches that are so plain that the two must agree.
"""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from astropy.table import Table

from . import arrow, cells, memory, vizier
from .columns import column_of, set_unit
from .layout import NUMERIC, Layout, find_layout, is_comment, is_rule, split
from .source import Batch, File, Refusal, Source

#: The most characters in a cell.
LONGEST_CELL = 131_072
#: Characters in a batch, and how many of them repay the import of pyarrow.
BATCH, WORTH_ARROW = 1 << 21, 1 << 16
_LINES_TO_JUDGE = 200


def read(file: File) -> Source:
    openings = _openings(file)
    if len(openings) == 1 and file.table is None:
        return _table(file, *openings[0])
    heads = {}
    for number, (first, lines) in enumerate(openings, 1):
        head = Table()
        with suppress(Refusal):  # VizieR lists a table that has no rows, too
            head = _table(file, first, lines).head
        heads[number] = vizier.table_name(lines), head
    return _table(file, *openings[file.pick(heads) - 1])


def _openings(file: File) -> list[tuple[int, list[str]]]:
    """The first lines of each table, and how many lines come before them."""
    openings: list[tuple[int, list[str]]] = [(file.skip, [])]
    wanted, is_viziers = _LINES_TO_JUDGE, False
    for number, line in islice(enumerate(file.text()), file.skip, None):
        if line.startswith(vizier.TABLE):
            if is_viziers or wanted < _LINES_TO_JUDGE:
                openings.append((number, []))
            wanted, is_viziers = _LINES_TO_JUDGE, True
        if wanted:
            openings[-1][1].append(line)
            wanted -= bool(line.strip()) and not is_comment(line)
        elif not is_viziers:
            break
    return openings


def _table(file: File, first: int, lines: list[str]) -> "Text":
    _refuse_nul("".join(lines), first)
    with _long_cells(max(map(len, lines), default=0)):
        layout = find_layout(lines, file.names)
    head = Table(names=layout.names, dtype=[str] * len(layout.names))
    for column, label in zip(head.itercols(), layout.units, strict=True):
        set_unit(column, label)
    vizier.describe(head, lines)
    return Text(file, head, layout, first + layout.start)


@dataclass
class Text(Source):
    layout: Layout
    #: How many lines come before the first row.
    start: int

    def batches(self, measured: Collection[str]) -> Iterator[Batch]:
        names, has_commas = self.layout.names, self.layout.separator == ";"
        measured = [n for n in names if n in measured or self.head[n].unit]
        with self.file.blamed():
            for columns in self._chunks():
                batch = dict(zip(names, columns, strict=True))
                has_commas |= cells.mend_decimal_commas(batch, measured, has_commas)
                self.file.progress(self.file.fraction())
                yield batch

    def whole(self, measured: Collection[str]) -> Table:
        # Joined, the cells take a fraction of the memory that they do as objects.
        pieces: dict[str, list[str]] = {name: [] for name in self.layout.names}
        size = 0
        for batch in self.batches(measured):
            for name, column in batch.items():
                pieces[name].append("\0".join([*cells.as_list(column), ""]))
                size += len(pieces[name][-1])
            memory.check_input(int(size / self.file.fraction()))
        table = Table(meta=self.head.meta)
        for name in self.layout.names:
            with self.file.blamed():
                data = self.typed(name, "".join(pieces.pop(name)).split("\0")[:-1], measured)
            table.add_column(column_of(*data, like=self.head[name]), name=name, copy=False)
        return table

    def typed(self, name: str, column: list[str], measured: Collection[str]) -> tuple[Any, Any]:
        """A whole column's data and gaps."""
        is_measured = name in measured or bool(self.head[name].unit)
        if self.layout.gap:
            column = ["" if cell == self.layout.gap else cell for cell in column]
        return cells.typed(column, is_measured)

    def _chunks(self) -> Iterator[Sequence[Any]]:
        stream, done, is_last = self.file.text(), self.start, False
        for _ in islice(stream, done):
            pass
        while not is_last:
            chunk = stream.read(BATCH) + stream.readline()
            is_last = len(chunk) < BATCH
            if self.layout.is_viziers and (end := vizier.END.search(chunk)):
                chunk, is_last = chunk[: end.start()], True
            _refuse_nul(chunk, done)
            if len(chunk) > WORTH_ARROW and (columns := self._through_arrow(chunk)):
                done += len(columns[0])
            else:
                lines = io.StringIO(chunk, newline="").readlines()
                columns = self.columns(list(self.rows(lines, stream, done)))
                done = self._line
            yield columns

    def rows(self, lines: list[str], more: Iterable[str], done: int) -> Iterator[list[str]]:
        """The rows that begin in these lines. The last may run on into ``more``."""
        layout, width, self._line = self.layout, len(self.layout.names), done
        for row in self._split(lines, more, done):
            if len(row) == width and row[0][:1] not in "# -=":  # "" is in any string
                yield row
            elif self.is_row(row):
                if len(row) < width or any(cell.strip() for cell in row[width:]):
                    raise Refusal(
                        f"line {self._line} has {len(row)} cells, but there are {width} columns"
                        + "; if it is part of the header, use --skip and --names"
                        * (self._line <= self.start + 2)
                    )
                yield row[:width]
            if len(lines[min(self._line - done, len(lines)) - 1]) > LONGEST_CELL or self._ran_on:
                for name, cell in zip(layout.names, row, strict=False):
                    if len(cell) > LONGEST_CELL:
                        raise Refusal(_too_long(f"line {self._line}: a cell of column {name!r}"))

    def is_row(self, row: list[str]) -> bool:
        """Whether a line is neither blank, nor a rule, nor a comment. A name may begin with #."""
        if not "".join(row).strip() or is_rule(row):
            return False
        if self.layout.is_viziers and row[0] in vizier.REMARKS:
            return False
        return len(row) == len(self.layout.names) or not is_comment(row[0])

    def _split(self, lines: list[str], more: Iterable[str], done: int) -> Iterator[list[str]]:
        layout, self._ran_on = self.layout, False
        with _long_cells(max(map(len, lines), default=0)):
            if layout.separator == " " and not layout.spaced:
                for self._line, line in enumerate(lines, done + 1):
                    yield [] if is_comment(line) else split(line, " ")
                return
            dialect = {"delimiter": layout.separator, "skipinitialspace": layout.spaced}
            reader = csv.reader(chain(lines, more), strict=True, **dialect)  # type: ignore[arg-type]
            while (before := reader.line_num) < len(lines):
                try:
                    row = next(reader)
                except csv.Error as error:
                    where = f"line {done + before + 1}"
                    if "field limit" in str(error):
                        raise Refusal(_too_long(f"{where}: an open quote, or a cell,")) from None
                    raise Refusal(f"{where}: bad quoting ({error})") from None
                self._line, self._ran_on = done + reader.line_num, reader.line_num > before + 1
                yield row

    def columns(self, rows: list[list[str]]) -> list[Sequence[str]]:
        columns: list[Sequence[str]] = [*zip(*rows, strict=True)] or [()] * len(self.layout.names)
        if self.layout.padded:
            return [[_unpadded(cell) for cell in column] for column in columns]
        if self.layout.spaced and type(self) is Text:  # the space after a separator is gone
            return [columns[0], *([_inert(cell) for cell in column] for column in columns[1:])]
        return columns

    def _through_arrow(self, chunk: str) -> list[Any] | None:
        """The columns of a stretch that has one whole row on each line and nothing else."""
        layout, mark = self.layout, re.escape(self.layout.separator)
        if layout.padded or layout.separator == " " or not arrow.is_installed():
            return None
        if (layout.spaced and layout.separator + " " in chunk) or chunk[0] in "\ufeff":
            return None
        odd_lines = [r"\n(#|\W*\n)", r"\r(?!\n)"][: 1 + ("\r" in chunk)]
        stray_quote = [rf'"(?<![{mark}\n"]")(?![{mark}\r\n"])'] * ('"' in chunk)
        lines = "\n" + chunk + "\n" * (chunk[-1] != "\n")
        if any(re.search(pattern, lines) for pattern in odd_lines + stray_quote):
            return None
        if lines[lines.rfind("\n", 0, -1) :].count('"') % 2:
            return None
        import pyarrow as pa
        import pyarrow.compute as pc
        import pyarrow.csv

        names = list(map(str, range(len(layout.names))))
        try:
            table = pa.csv.read_csv(
                pa.BufferReader(data := chunk.encode()),
                pa.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
                pa.csv.ParseOptions(delimiter=layout.separator),
                pa.csv.ConvertOptions(
                    column_types=dict.fromkeys(names, "string"), check_utf8=False
                ),
            )
        except ValueError:
            return None
        columns = [column.combine_chunks() for column in table.columns]
        longest = max(pc.max(pc.binary_length(column)).as_py() for column in columns)
        return columns if longest <= LONGEST_CELL and len(table) == lines.count("\n") - 1 else None


def _unpadded(cell: str) -> str:
    return _inert(cell.strip()) if cell[:1].isspace() else cell.rstrip()


def _inert(cell: str) -> str:
    """Give a cell back its leading space if a spreadsheet would else take it for a formula."""
    is_formula = cell[:1] in "=@+-" and cell.strip("+-") and not NUMERIC.fullmatch(cell)
    return f" {cell}" if is_formula else cell


def _refuse_nul(text: str, done: int) -> None:
    if (place := text.find("\0")) >= 0:
        number = done + 1 + text.count("\n", 0, place)
        raise Refusal(f"line {number} has a NUL byte, so this is damaged, or is not text")


def _too_long(what: str) -> str:
    return f"{what} runs beyond the limit of {LONGEST_CELL:,} characters"


@contextmanager
def _long_cells(line: int) -> Iterator[None]:
    """Lift csv's own limit enough to find which column is too long."""
    limit = csv.field_size_limit(2 * LONGEST_CELL + line)
    try:
        yield
    finally:
        csv.field_size_limit(limit)
