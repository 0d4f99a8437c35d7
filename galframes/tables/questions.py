"""The one refusal that lists all that is open about a table."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Self

from astropy.coordinates import ConvertError

from .advice.about_cells import refused_cells
from .cells.counts import Counts
from .cells.read_column import read_column
from .header.table_types import Rows
from .meaning.roles import Use


class OpenQuestions(ValueError):
    """Its text has one question to a line, followed by the warnings that a run would give."""

    def __init__(
        self, questions: Sequence[str], warnings: Sequence[str] = (), uses: Iterable[Use] = ()
    ) -> None:
        self.questions, self.warnings = list(questions), list(warnings)
        #: The columns whose meaning is not in question, and the questions about their cells.
        self._uses = [use for use in uses if use.is_readable]
        self.cells: list[str] = []
        super().__init__(self.questions, self.warnings)

    def __str__(self) -> str:
        lines = self.questions + self.cells + self.warnings
        if len(lines) == 1:
            return lines[0]
        return "\n- ".join([f"{len(lines)} questions are open:", *lines])

    @property
    def reads(self) -> list[Hashable]:
        """The names of the columns that `count_cells` needs."""
        return list(dict.fromkeys(use.name for use in self._uses))

    def count_cells(self, rows: Rows, counts: Counts) -> None:
        """Look for bad cells in the rows that follow those counted so far."""
        for use in self._uses:
            read_column(use, rows, counts)
        counts.rows += len(rows)

    def with_cells(self, counts: Counts) -> Self:
        """Put in the bad cells that were counted."""
        self.cells = list(refused_cells(self._uses, counts))
        return self


class DistanceNeeded(OpenQuestions, ConvertError):
    """The lack of a distance is among the questions."""
