"""The one refusal that lists all that is open about a table."""

from collections.abc import Iterable, Sequence
from typing import Self

from astropy.coordinates import ConvertError

from .column_reader import ColumnReader
from .counts import Counts
from .header import Rows


class OpenQuestions(ValueError):
    """Its text has one question to a line, followed by the warnings that a run would give."""

    def __init__(
        self,
        questions: Sequence[str],
        warnings: Sequence[str] = (),
        readers: Iterable[ColumnReader] = (),
    ) -> None:
        self.questions, self.warnings = [*questions], [*warnings]
        self.readers = [reader for reader in readers if not reader.why_unreadable()]
        #: What the readers have to ask about the cells.
        self.cells: list[str] = []
        super().__init__(self.questions, self.warnings)

    def __str__(self) -> str:
        lines = self.questions + self.cells + self.warnings
        if len(lines) == 1:
            return lines[0]
        return "\n- ".join([f"{len(lines)} questions are open:", *lines])

    def count_cells(self, rows: Rows, counts: Counts) -> None:
        """Look for bad cells in a batch, in those columns whose meaning is not in question."""
        for reader in self.readers:
            reader.read(rows, counts)
        counts.rows += len(rows)

    def with_cells(self, counts: Counts) -> Self:
        """Put in the bad cells that were counted."""
        self.cells = [question for reader in self.readers for question in reader.questions(counts)]
        return self


class DistanceNeeded(OpenQuestions, ConvertError):
    """The want of a distance is among the questions."""
