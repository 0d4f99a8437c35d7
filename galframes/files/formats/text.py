"""Separated text, read and written in batches with every cell as it was.

astropy's reader would turn the identifier 007 into 7, and pyarrow's writer quotes every cell. Here
Python's csv module defines how a text is read, and pyarrow, where it is installed, takes over the
stretches that are so plain that the two must agree. Floats get the fewest digits that are exact.
"""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np
from astropy.table import Column, Table

from ...messages import argument
from ...tables.catalogs import BLANKS
from .. import arrow, limits, vizier
from ..arrow import compute, pa
from ..columns import Batch, Cells, column_of, set_unit, texts
from ..file import File, Format, Reader, Refusal
from ..layout import NUMERIC, Layout, find_layout, is_comment, is_rule, split
from ..numerals import as_list, has, typed, with_decimal_commas
from ..work import Extended

#: The most characters in a cell, which is the csv module's limit too.
LONGEST_CELL = 131_072
#: Characters in a batch, and how many of them repay the import of pyarrow.
BATCH, WORTH_ARROW = 1 << 21, 1 << 16
_LINES_TO_JUDGE = 200
_TOO_LONG = f"runs beyond the limit of {LONGEST_CELL:,} characters"
_LIMITS = limits.Limits("CSV", limits.WITH_PARTS)


def read(file: File) -> Reader:
    openings = _openings(file)

    def head(number: int) -> Table:
        with suppress(Refusal):  # VizieR lists a table that has no rows, too
            return _reader(file, *openings[number - 1]).head
        return Table()

    names = {n: vizier.table_name(lines) for n, (_, lines) in enumerate(openings, 1)}
    first, lines = openings[file.pick(names, head) - 1]
    reader = _reader(file, first, lines)
    above = enumerate(lines[: reader.layout.start])
    file.leave_out(*(f"line {n + 1}" for n in range(min(first, 8))))
    file.leave_out(*(f"line {n + 1}" for n, s in above if s.strip() and n != reader.layout.top))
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
        elif not is_viziers:
            break
    return openings


def _reader(file: File, first: int, lines: list[str]) -> "TextReader":
    _refuse_nul("".join(lines), first)
    layout = find_layout(lines, file.names)
    head = Table(names=layout.names, dtype=[str] * len(layout.names))
    for column, label in zip(head.itercols(), layout.units, strict=True):
        set_unit(column, label)
    vizier.describe(head, lines)
    return TextReader(file, head, layout, first + layout.start, layout.separator == " ")


@dataclass
class TextReader(Reader):
    layout: Layout
    #: How many lines come before the first row.
    start: int
    #: Whether a line that begins with # is a comment even if it has the cells of a row.
    has_comments: bool

    def batches(self, measured: Collection[str]) -> Iterator[Batch]:
        measured = [n for n in self.layout.names if n in measured or self.head[n].unit]
        commas = None
        with self.file.blamed():
            for batch, fraction in self.chunks():
                if commas is None and any(has(batch[name], ",") for name in measured):
                    everything = (rows for rows, _ in self.chunks())
                    commas = with_decimal_commas(everything, measured, self.layout.separator == ";")
                for name in commas or ():
                    batch[name] = [cell.replace(",", ".") for cell in as_list(batch[name])]
                self.file.progress.reading(fraction)
                yield batch

    def whole(self, measured: Collection[str]) -> Table:
        # Joined, or in Arrow's arrays, the cells take a fraction of the memory of so many objects.
        pieces: dict[str, list[Cells]] = {name: [] for name in self.layout.names}
        size = 0
        for batch in self.batches(measured):
            for name, cells in batch.items():
                pieces[name].append(cells if arrow.holds(cells) else "\0".join([*cells, ""]))
                size += cells.nbytes if arrow.holds(cells) else len(pieces[name][-1])
            self.file.hold(size / self.file.progress.read)
        table = Table(meta=self.head.meta)
        for name, like in self.head.columns.items():
            with self.file.blamed():
                cells = _joined(pieces.pop(name))[: self.file.rows]
                column = self.typed(name, cells, name in measured or bool(like.unit))
            table.add_column(column_of(column, like=like), name=name, copy=False)
        return table

    def typed(self, name: str, cells: Cells, is_measured: bool) -> Column:
        if self.layout.gap:
            cells = ["" if cell == self.layout.gap else cell for cell in cells]
        return typed(cells, is_measured)

    def chunks(self) -> Iterator[tuple[Batch, float]]:
        """Each batch, and how far into the file it ends."""
        stream, done, count, is_last = self.file.text(), self.start, 0, False
        commented: list[int] = []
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
                columns, done = self._through_python(chunk, stream, done, commented)
            yield dict(zip(self.layout.names, columns, strict=True)), self.file.fraction(stream)
            count += len(columns[0])
            is_last |= self.file.rows is not None and count >= self.file.rows
        if commented:
            self.file.warn_of_loss(
                f"{self.file.name}: rows that begin with # are skipped as comments: {len(commented)}"
                f", from line {commented[0]} on; to keep such a row, quote its first cell"
            )

    def _through_python(
        self, chunk: str, more: Iterable[str], number: int, commented: list[int]
    ) -> tuple[list[Cells], int]:
        """The columns of the rows that begin in a chunk, and the number of their last line."""
        layout, width, rows = self.layout, len(self.layout.names), []
        for line in (lines := io.StringIO(chunk, newline="")):
            number += 1
            if self.has_comments and is_comment(line):
                row = split(line, layout.separator)
                if len(row) == width and any(map(NUMERIC.fullmatch, row[1:])):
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
        columns: list[Cells] = [*zip(*rows, strict=True)] or [()] * width
        if layout.padded:
            columns = [[_unpadded(cell) for cell in column] for column in columns]
        elif layout.spaced and not self.has_comments:  # the space after a separator is gone
            columns[1:] = [[_inert(cell) for cell in column] for column in columns[1:]]
        return columns, number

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
        width = len(self.layout.names)
        if not "".join(row).strip():
            return False
        is_gaps = len(row) == width and all(cell.strip() in BLANKS for cell in row)
        is_viziers = self.layout.is_viziers and row[0] in vizier.REMARKS
        is_remark = is_viziers or (len(row) != width and is_comment(row[0]))
        if is_remark or (is_rule(row) and not is_gaps):
            self.file.leave_out(f"line {number}")
            return False
        if len(row) < width or "".join(row[width:]).strip():
            problem = f"line {number} has {len(row)} cells, but there are {width} columns"
            if number <= self.start + 2:
                problem += (
                    f"; if it is in the header, use {argument('skip')} and {argument('names')}"
                )
            raise Refusal(problem)
        return True

    def _through_arrow(self, chunk: str) -> list[Cells] | None:
        """The columns of a stretch that has one whole row on each line and nothing else."""
        layout, mark = self.layout, re.escape(self.layout.separator)
        if layout.padded or layout.separator == " " or not arrow.is_installed():
            return None
        lines = "\n" + chunk.removesuffix("\n") + "\n"
        if layout.spaced and (layout.separator + " " in lines or "\n " in lines):
            return None
        # A line with no word or number before any # may be blank, a rule or a comment.
        if re.search(r"\n[^\w\n#]*+[#\n]", lines) or lines.startswith("\n\ufeff"):
            return None
        if "\r" in lines and lines.count("\r") != lines.count("\r\n"):
            return None
        quoted_cell = rf'(?<=[{mark}\n])(?:"[^"\n]*+")++(?=[{mark}\r\n])'
        if '"' in lines and not re.fullmatch(rf'(?:[^"]*+{quoted_cell})*+[^"]*+', lines):
            return None
        names = list(map(str, range(len(layout.names))))
        try:
            table = arrow.csv.read_csv(
                pa.BufferReader(data := chunk.encode()),
                arrow.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(data) + 1
                ),
                arrow.csv.ParseOptions(delimiter=layout.separator),
                arrow.csv.ConvertOptions(column_types=dict.fromkeys(names, "string")),
            )
        except ValueError:
            return None
        columns = [column.combinechunks() for column in table.columns]
        longest = max(compute.max(compute.binary_length(column)).as_py() for column in columns)
        return columns if longest <= LONGEST_CELL else None


def _joined(pieces: list[Cells]) -> Cells:
    parts = [piece.split("\0")[:-1] if isinstance(piece, str) else piece for piece in pieces]
    if any(map(arrow.holds, parts)):
        with suppress(ValueError):  # an array holds 2 GB
            return pa.concat_arrays([p if arrow.holds(p) else pa.array(p, "string") for p in parts])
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


def stream(table: Extended, path: Path) -> bool:
    separator, file = "\t" if path.suffix == ".tsv" else ",", table.reader.file
    with path.open("wb") as output:
        for number, batch in enumerate(table.batches()):
            if number == 0:
                output.write(_lines([[name] for name in batch], separator))
            is_large = 16 * sum(map(len, batch.values())) > WORTH_ARROW and arrow.is_installed()
            output.write(
                _lines([_cells(*item, file, is_large) for item in batch.items()], separator)
            )
    return True


def _lines(columns: list[Cells], separator: str) -> bytes:
    # Any separator is quoted, or a spreadsheet that splits at it could find a formula behind it.
    marks = ',;\t"\r\n'
    columns = [_quoted(columns[0], marks + "#"), *(_quoted(c, marks) for c in columns[1:])]
    if not any(map(arrow.holds, columns)):
        return "\n".join([*map(separator.join, zip(*columns, strict=True)), ""]).encode()
    columns = [column if arrow.holds(column) else pa.array(column, "string") for column in columns]
    columns[-1] = compute.binary_join_element_wise(columns[-1], "", "\n")
    return arrow.characters(compute.binary_join_element_wise(*columns, separator))


def _quoted(cells: Cells, marks: str) -> Cells:
    if not has(cells, marks):
        return cells
    is_plain = set(marks).isdisjoint
    return [c if is_plain(c) else '"' + c.replace('"', '""') + '"' for c in as_list(cells)]


def _cells(name: str, column: "Column | Cells", file: File, by_arrow: bool) -> Cells:
    """A column as text, with blanks for its gaps."""
    if isinstance(column, list | tuple):
        return column
    if arrow.holds(column) and arrow.is_text(column):
        return column.cast("string").fill_null("")
    column = _LIMITS.fitted(name, arrow.to_column(column) if arrow.holds(column) else column, file)
    if (cells := texts(column)) is not None:
        return cells
    data, gaps = np.asarray(column), np.ma.getmaskarray(column)
    if not (by_arrow and data.dtype.char in "bBhHiIlLqQfd"):
        return ["" if gap else cell for cell, gap in zip(_spelt(data), gaps.tolist(), strict=True)]
    array = arrow.from_column(column).cast("string").fill_null("")
    if data.dtype.kind != "f":
        return array
    # Arrow's digits are Python's, but it drops a final ".0" and has its own exponents.
    odd = ~gaps & ((abs(data) < 1e-4) | (abs(data) >= 1e6) | (data == np.floor(data)))
    return compute.replace_with_mask(array, pa.array(odd), pa.array(_spelt(data[odd]), "string"))


def _spelt(data: np.ndarray) -> Sequence[str]:
    if data.dtype.kind in "iub" or data.dtype.char == "d":
        return list(map(repr, data.tolist()))
    return list(map(str, data))  # numpy prints a float32 0.1 as 0.1, where Python would add digits


_OPTIONS = ("table", "names", "skip", "encoding")
FORMAT = Format("text", "", read, _OPTIONS, (".csv", ".tsv"), stream=stream)
