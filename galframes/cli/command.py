"""The work of ``galframes convert``: read, recognise, convert, write."""

import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import astropy.units as u
from astropy.table import Table

from ..files.columns import ROWS_AT_ONCE
from ..files.extend import extend
from ..files.reading import first_rows
from ..messages import warn
from ..tables.counts import Counts
from ..tables.header import FIRST_ROWS, Header
from ..tables.plan import Plan
from ..tables.questions import OpenQuestions
from .report import report

#: A file up to this size is read through before a question about its header is asked, so that the
#: same message can tell what is wrong with its rows.
_QUICK_TO_READ = 20_000_000
_DRAWS_AT_ONCE = 10_000_000  # about a second's work
_MOST_NEW_COLUMNS = 45  # six components, with their errors, correlations and percentiles


@dataclass(frozen=True)
class Input:
    """The file to read, and the options that say how."""

    path: str
    reading: Mapping[str, Any]
    units: Mapping[str, u.UnitBase | None]

    @property
    def is_pipe(self) -> bool:
        path = Path(self.path).expanduser()
        return self.path == "-" or not (path.is_file() or path.is_dir())

    def header(self, head: Table) -> Header:
        """Give the columns the user's units, and read their header."""
        header = Header.of(head)
        if self.units:
            for name, unit in self.units.items():
                head[header.named(name).name].unit = unit
            header = Header.of(head)
        if not (len(head) or self.is_pipe):
            header.rows = cache(lambda: self._first_rows() or head[:0])
        return header

    def _first_rows(self) -> Table | None:
        with suppress(ValueError), warnings.catch_warnings(action="ignore"):
            return first_rows(self.path, FIRST_ROWS, **self.reading)  # a fault shows again later
        return None


def convert_file(
    file: Input, output: str | None, overwrite: bool, make_plan: Callable[[Header], Plan]
) -> list[str]:
    """Convert a file, and return the report."""
    job = _Conversion(file, make_plan)
    try:
        extend(file.path, output, job.start, overwrite, **file.reading)
    except OpenQuestions as refusal:
        is_quick = not file.is_pipe and Path(file.path).expanduser().stat().st_size < _QUICK_TO_READ
        if is_quick or (refusal.cells and not file.is_pipe):
            _Check(refusal).read_through(file, output)
        raise
    for warning in job.plan.warnings(job.counts):
        warn(warning)
    return list(report(job.plan, job.counts))


class _Conversion:
    """A plan as the `Work` that a file is extended by."""

    rows_at_once = ROWS_AT_ONCE

    def __init__(self, file: Input, make_plan: Callable[[Header], Plan]) -> None:
        self._file, self._make_plan, self.counts = file, make_plan, Counts()

    def start(self, head: Table) -> Self:
        self._header = header = self._file.header(head)
        # A record with a value for each row can be followed only when the rows are there.
        self._awaits_rows = any("rows" in entry for entry in header.entries.values())
        if self._awaits_rows:
            self.reads = [str(field.name) for field in header.fields if field.is_plain]
            self.width, self.needs_all = _MOST_NEW_COLUMNS, True
        else:
            self.plan = plan = self._make_plan(header)
            self.reads = list(map(str, plan.reads))
            self.width, self.needs_all = len(plan.outputs.units), plan.is_per_row
            if plan.sampler:
                self.rows_at_once = min(ROWS_AT_ONCE, 1 + _DRAWS_AT_ONCE // plan.sampler.size)
        return self

    def __call__(self, rows: Table) -> Table:
        if self._awaits_rows:
            self.plan = self._make_plan(replace(self._header, rows=lambda: rows))
        return self.plan.add_columns(Table(), self.plan.run(rows, self.counts))


class _Check:
    """`Work` that adds nothing to a file, and to a refusal all that is wrong with the rows."""

    width, needs_all, rows_at_once = 0, False, ROWS_AT_ONCE

    def __init__(self, refusal: OpenQuestions) -> None:
        self._refusal, self._counts = refusal, Counts()
        self.reads = list(dict.fromkeys(str(reader.name) for reader in refusal.readers))

    def read_through(self, file: Input, output: str | None) -> None:
        """Make a copy that is thrown away, in the output's format and on its disk."""
        name, beside = (Path(output).name, Path(output).parent) if output else ("copy.csv", None)
        try:
            with TemporaryDirectory(dir=beside) as folder, warnings.catch_warnings(action="ignore"):
                extend(file.path, str(Path(folder, name)), lambda _: self, False, **file.reading)
        except ValueError as error:
            self._refusal.questions.append(" ".join(str(error).split()))
        except (MemoryError, OSError):
            return
        if self._counts.rows:
            self._refusal.with_cells(self._counts)

    def __call__(self, rows: Table) -> Table:
        self._refusal.count_cells(rows, self._counts)
        return Table()
