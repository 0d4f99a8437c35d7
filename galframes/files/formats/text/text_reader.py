"""Read separated text in batches, with every cell as it was.

astropy's reader would turn the identifier 007 into 7. Here Python's csv module defines how a text
is read, and pyarrow, where it is installed, takes over the stretches that are so plain that the two
must agree.
"""

import csv
import io
import os
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice

from astropy.table import Column, Table

from ....messages import argument
from ....tables.header.catalogs import BLANKS
from ... import arrow, columns, coosys
from ...arrow import compute, pa
from ...file import File, Reader, Refusal
from . import numerals, vizier
from .layout import NUMERIC, Layout, find_layout, is_comment, is_rule, split
from .numerals import Cells, as_list, has

LONGEST_CELL = 131_072  # which is the csv module's limit too
#: Characters in a batch, and how many of them repay the import of pyarrow.
BATCH, WORTH_ARROW = 1 << 21, 1 << 16
_LINES_TO_JUDGE, _LINES_IN_THE_START = 200, 100_000
#: A line with no word or number before any # may be blank, a rule or a comment.
_PERHAPS_NO_ROW = re.compile(r"\n[^\w\n#\ufeff]*+[#\n\ufeff]")
_TOO_LONG = f"runs beyond the limit of {LONGEST_CELL:,} characters"


def read(file: File) -> Reader:
    def head(number: int) -> Table:
        with suppress(Refusal):  # VizieR lists a table that has no rows, too
            return _reader(file, *openings[number - 1]).head
        return Table()

    openings = _openings(file)
    names = {n: vizier.table_name(lines) for n, (_, lines) in enumerate(openings, 1)}
    first, lines = openings[file.pick(names, head) - 1]
    reader = _reader(file, first, lines)
    systems = vizier.systems(islice(file.text(), reader.layout.start))
    coosys.declare_for_all(reader.head, systems, file.name)
    above = [n for n in range(reader.layout.start) if n < first or lines[n - first].strip()]
    besides_the_names = [n for n in above if n - first != reader.layout.top]
    file.leave_out(*(f"line {n + 1}" for n in besides_the_names))
    return reader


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
        elif not is_viziers or (file.rows and not file.table and number > _LINES_IN_THE_START):
            break
    return openings


def _reader(file: File, first: int, lines: list[str]) -> "TextReader":
    _refuse_nul("".join(lines), first)
    layout = find_layout(lines, file.names)
    layout.start += first
    head = Table(names=layout.names, dtype=[str] * len(layout.names))
    for column, label in zip(head.itercols(), layout.units, strict=True):
        columns.set_unit(column, label)
    vizier.describe(head, lines)
    return TextReader(file, head, layout, has_comments=layout.separator == " ")


@dataclass
class TextReader(Reader):
    layout: Layout
    has_comments: bool  # whether a line that begins with # is one even if it has a row's cells

    def batches(self, measured: Collection[str]) -> Iterator[dict[str, Cells]]:
        measured = [n for n in self.layout.names if n in measured or self.head[n].unit]
        commas, is_sure = None, self.layout.separator == ";"
        with self.file.blamed():
            for batch in self.chunks():
                if commas is None and any(has(batch[name], ",") for name in measured):
                    commas = numerals.with_decimal_commas(self.chunks(), measured, is_sure)
                for name in commas or ():
                    batch[name] = [cell.replace(",", ".") for cell in as_list(batch[name])]
                yield batch

    def slices_of(self, names: Collection[str]) -> Iterator[Table]:
        return (numerals.to_compute_from(batch, names) for batch in self.batches(names))

    def whole(self, measured: Collection[str]) -> Table:
        # Joined, or in Arrow's arrays, the cells take a fraction of the memory of so many objects.
        pieces, size = {name: list[Cells]() for name in self.layout.names}, 0
        for batch in self.batches(measured):
            for name, cells in batch.items():
                size += len(numerals.end_to_end(cells)) + len(cells)
                is_pythons = isinstance(cells, Sequence)
                pieces[name].append("\0".join([*cells, ""]) if is_pythons else cells)
            self.file.hold(size / self.file.progress.read)
        table = Table(meta=self.head.meta)
        for name, like in self.head.columns.items():
            cells = _joined(pieces.pop(name))[: self.file.rows]
            column = self.typed(name, cells, name in measured or bool(like.unit))
            table.add_column(columns.column_of(column, like=like), name=name, copy=False)
        return table

    def typed(self, name: str, cells: Cells, is_measured: bool) -> Column:
        null = self.layout.null
        return numerals.typed(numerals.blanked(cells, null) if null else cells, is_measured)

    def chunks(self) -> Iterator[dict[str, Cells]]:
        """The cells of each stretch of the text, by column."""
        stream, size = self.file.text(), self.file.path.stat().st_size
        done, count, is_last = self.layout.start, 0, False  # lines done, and rows found
        commented: list[int] = []
        for _ in islice(stream, done):
            pass
        while not is_last:
            chunk = stream.read(BATCH) + stream.readline()
            is_last = len(chunk) < BATCH
            if self.layout.is_viziers and (end := vizier.END.search(chunk)):
                chunk, is_last = chunk[: end.start()], True
            _refuse_nul(chunk, done)
            if len(chunk) > WORTH_ARROW and (cells := self._through_arrow(chunk)):
                done += len(cells[0])
            else:
                cells, done = self._through_python(chunk, stream, done, commented)
            self.file.progress.reading(os.lseek(stream.fileno(), 0, os.SEEK_CUR) / size)
            yield dict(zip(self.layout.names, cells, strict=True))
            count += len(cells[0])
            is_last |= self.file.rows is not None and count >= self.file.rows
        if commented:
            problem = f"are skipped as comments: {len(commented)}, from line {commented[0]} on"
            advice = "to keep such a row, quote its first cell"
            self.file.warn_of_loss("rows that begin with #", f"{problem}; {advice}")

    def _through_python(
        self, chunk: str, more: Iterable[str], number: int, commented: list[int]
    ) -> tuple[list[Cells], int]:
        """The columns of the rows that begin in a chunk, and the number of their last line."""
        layout, width, rows = self.layout, len(self.layout.names), []
        for line in (lines := io.StringIO(chunk, newline="")):
            number += 1
            if self.has_comments and is_comment(line):
                row = split(line.lstrip("# \t"), layout.separator)
                if len(row) == width and 2 * sum(bool(NUMERIC.fullmatch(c)) for c in row) >= width:
                    commented.append(number)
                self.file.leave_out(f"line {number}")
                continue
            if layout.spaced or ('"' in line and layout.separator != " "):
                row, number = self._quoted_row(chain([line], lines, more), number)
            else:
                row = split(line, layout.separator)
            if len(line) > LONGEST_CELL:
                for name, cell in zip(layout.names, row, strict=False):
                    if len(cell) > LONGEST_CELL:
                        raise Refusal(f"line {number}: a cell of column {name!r} {_TOO_LONG}")
            if (len(row) == width and row[0][:1].isalnum()) or self._is_row(row, number):
                rows.append(row[:width])
        cells: list[Cells] = [*zip(*rows, strict=True)] or [()] * width
        if layout.padded:
            cells = [[_unpadded(cell) for cell in column] for column in cells]
        elif layout.spaced and not self.has_comments:  # the space after a separator is gone
            cells[1:] = [[_inert(cell) for cell in column] for column in cells[1:]]
        return cells, number

    def _quoted_row(self, lines: Iterable[str], number: int) -> tuple[list[str], int]:
        """A row that may run over several lines, and the number of the last."""
        separator, spaced = self.layout.separator, self.layout.spaced
        reader = csv.reader(lines, strict=True, delimiter=separator, skipinitialspace=spaced)
        try:
            row = next(reader)
        except csv.Error as error:
            if "field limit" in str(error):
                raise Refusal(f"line {number}: an open quote, or a cell, {_TOO_LONG}") from None
            raise Refusal(f"line {number}: bad quoting ({error})") from None
        _refuse_nul("".join(row), number - 1)
        return row, number + reader.line_num - 1

    def _is_row(self, row: list[str], number: int) -> bool:
        """Whether a line is neither blank, nor a rule, nor a comment. A name may begin with #."""
        if not "".join(row).strip():
            return False
        width = len(self.layout.names)
        is_all_missing = len(row) == width and all(cell.strip() in BLANKS for cell in row)
        is_remark = self.layout.is_viziers and row[0] in vizier.REMARKS
        is_remark |= len(row) != width and is_comment(row[0])
        if is_remark or (is_rule(row) and not is_all_missing):
            self.file.leave_out(f"line {number}")
            return False
        if len(row) < width or "".join(row[width:]).strip():
            cells = "1 cell" if len(row) == 1 else f"{len(row)} cells"
            problem = f"line {number} has {cells}, but there are {width} columns"
            advice = f"; if it is in the header, use {argument('skip')} and {argument('names')}"
            raise Refusal(problem + advice if number <= self.layout.start + 2 else problem)
        return True

    def _through_arrow(self, chunk: str) -> list[Cells] | None:
        """The columns of a stretch that has one whole row on each line and nothing else."""
        layout, mark = self.layout, self.layout.separator
        if layout.padded or mark == " " or not arrow.is_installed():
            return None
        lines = "\n" + chunk.removesuffix("\n") + "\n"
        quoted_cell = rf'(?<=[{mark}\n])(?:"[^"\n]*+")++(?=[{mark}\r\n])'
        if (
            _PERHAPS_NO_ROW.search(lines)
            or (layout.spaced and (f"{mark} " in lines or "\n " in lines))
            or ("\r" in lines and lines.count("\r") != lines.count("\r\n"))
            or ('"' in lines and not re.fullmatch(rf'(?:[^"]*+{quoted_cell})*+[^"]*+', lines))
        ):
            return None
        data, types = chunk.encode(), dict.fromkeys(layout.names, "string")
        reading = arrow.csv.ReadOptions(column_names=layout.names, block_size=len(data) + 1)
        reading.use_threads = False
        parsing = arrow.csv.ParseOptions(delimiter=mark)
        converting = arrow.csv.ConvertOptions(column_types=types)
        with suppress(ValueError):
            table = arrow.csv.read_csv(pa.BufferReader(data), reading, parsing, converting)
            if all(compute.max(compute.binary_length(c)).as_py() <= LONGEST_CELL for c in table):
                return [column.combine_chunks() for column in table]
        return None


def _joined(pieces: list[Cells]) -> Cells:
    parts = [piece.split("\0")[:-1] if isinstance(piece, str) else piece for piece in pieces]
    if not all(isinstance(part, Sequence) for part in parts):
        with suppress(ValueError):  # an array holds 2 GB
            return pa.concat_arrays([pa.array(part, "string") for part in parts])
    return list(chain.from_iterable(map(as_list, parts)))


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
