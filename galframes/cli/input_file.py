"""The file that a command reads, and the options that say how."""

import warnings
from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Self

import astropy.units as u
from astropy.table import Table

from ..files.file import Reader
from ..files.progress import Progress
from ..files.reading import first_rows, opened
from ..inputs import length
from ..solar import registry
from ..tables.cells.counts import Counts
from ..tables.header.names_and_units import parse_unit
from ..tables.header.table_header import Header
from ..tables.header.table_types import FIRST_ROWS
from ..tables.questions import OpenQuestions

#: A file up to this size is read through before a question about its header is asked, so that the
#: same message can tell what is wrong with its rows.
_QUICK_TO_READ = 20_000_000


@dataclass(frozen=True)
class InputFile:
    path: str
    #: The arguments of `read_table`.
    reading: Mapping[str, Any]
    #: The units that the user gives to columns.
    units: Mapping[str, u.UnitBase | None]

    @classmethod
    def from_options(cls, options: Namespace) -> Self:
        length(options.length_unit or "pc")  # a slip in the options should not wait for a long read
        registry.choose(options.solar)
        units = {name: parse_unit(label) for name, label in _pairs(options.unit, "--unit").items()}
        reading = {key: getattr(options, key) for key in ("table", "names", "skip", "encoding")}
        return cls(options.input, reading, units)

    def opened(self, output: str | None = None) -> AbstractContextManager[Reader]:
        """The reader of the table. It refuses to lose anything if ``output`` is this file."""
        target = Path(output).resolve() if output else None
        return opened(self.path, output=target, progress=Progress(is_wanted=True), **self.reading)

    def header_of(self, table: Table) -> Header:
        """Give the columns the user's units, and read their header."""
        header = Header.of(table)
        for name, unit in self.units.items():
            table[header.named(name).name].unit = unit
        return Header.of(table) if self.units else header

    def header(self, reader: Reader) -> Header:
        """The same for an open file. Its rows are read only if the header asks for them."""
        header = self.header_of(reader.head)
        if any("rows" in entry for entry in header.entries.values()):
            # A record with a value for each row can be followed only when all rows are there.
            names = [str(field.name) for field in header.fields if field.is_plain]
            return replace(header, rows=cache(lambda: reader.whole(names)))
        if not len(reader.head):
            return replace(header, rows=cache(lambda: self._first_rows(reader)))
        return header

    def _first_rows(self, reader: Reader) -> Table:
        # A fault in these rows shows again when they are converted.
        with suppress(ValueError), warnings.catch_warnings(action="ignore"):
            return first_rows(str(reader.file.path), FIRST_ROWS, **self.reading)
        return reader.head


@contextmanager
def listing_bad_cells(reader: Reader) -> Iterator[None]:
    """Add to a refusal all that is wrong with the rows, so that the next run can work."""
    try:
        yield
    except OpenQuestions as refusal:
        if refusal.cells or reader.file.path.stat().st_size < _QUICK_TO_READ:
            _read_through(reader, refusal)
        raise


def _read_through(reader: Reader, refusal: OpenQuestions) -> None:
    names, counts = {str(name) for name in refusal.reads}, Counts()
    try:
        with warnings.catch_warnings(action="ignore"):
            for rows in reader.slices_of(names):
                refusal.count_cells(rows, counts)
    except ValueError as error:
        refusal.questions.append(" ".join(str(error).split()))
    except (MemoryError, OSError):
        return
    if counts.rows:
        refusal.with_cells(counts)


def named_columns(options: Namespace) -> dict[str, str | None]:
    """The column that the user names for each component, or None to leave a component out."""
    return {key: name or None for key, name in _pairs(options.column, "--column").items()}


def _pairs(items: Sequence[str], flag: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in items:
        # The name of a column may have an equals sign in it.
        key, equals, value = item.partition("=") if flag == "--column" else item.rpartition("=")
        if not (key and (value or (equals and flag == "--column"))):
            raise ValueError(f"{flag} takes two names joined by '=', not {item!r}")
        if pairs.setdefault(key, value) != value:
            raise ValueError(f"{flag} is given twice for {key}")
    return pairs
