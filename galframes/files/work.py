"""A file's table with new columns beside it, for a writer to take in slices or whole."""

from collections.abc import Iterator
from typing import Protocol

from astropy.table import Table, vstack

from . import columns
from .file import PER_CELL, Reader, require_memory


class Work(Protocol):
    """What computes the new columns, which hold floats."""

    #: The input columns that it reads. They may hold numbers, or text for it to parse.
    reads: list[str]
    #: How many columns it adds.
    width: int
    #: Whether it must have all rows at once, and not successive slices.
    needs_all: bool
    #: The most rows in a slice. Progress is shown after each.
    rows_at_once: int

    def __call__(self, rows: Table) -> Table:
        """The new columns of these rows, with the metadata to add to the output's."""


class Extended:
    def __init__(self, reader: Reader, work: Work) -> None:
        self.reader, self.work, self._done = reader, work, 0
        self._all = work(reader.whole(work.reads)) if work.needs_all else None

    def added(self, rows: Table) -> Table:
        """The new columns for the rows that come next."""
        first, self._done = self._done, self._done + len(rows)
        if self._all is not None:
            return self._all[first : self._done]
        rows, parts = Table({name: rows[name] for name in self.work.reads}, copy=False), []
        for part in columns.slices(rows, self.work.rows_at_once):
            parts.append(self.work(part))
            first += len(part)
            self.reader.file.progress.converting(first / (self._done or 1))
        for part in parts[1:]:  # or the lists in their metadata would be joined too
            for holder in (part, *part.itercols()):
                holder.meta = {}
        return vstack(parts)

    def joined(self, rows: Table, added: Table) -> Table:
        table = Table({**rows.columns, **added.columns}, meta=rows.meta | added.meta, copy=False)
        for name in columns.plain_names(rows):
            table[name].unit = self.reader.head[name].unit  # the work may have stated it
        return table

    def slices(self) -> Iterator[Table]:
        return (self.joined(rows, self.added(rows)) for rows in self.reader.slices(self.work.reads))

    def whole(self) -> Table:
        rows = self.reader.whole(self.work.reads)
        require_memory(len(rows) * (len(rows.columns) + self.work.width) * PER_CELL)
        return self.joined(rows, self.added(rows))
