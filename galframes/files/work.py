"""A file's table with new columns beside it, for a writer to take in batches or whole."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from astropy.table import Table

from . import memory
from .columns import Batch, column_of, flat, plain_names
from .file import Reader
from .numerals import for_reading

ROWS_AT_ONCE = 20_000


class Work(Protocol):
    """What computes the new columns, which hold floats."""

    #: The input columns that it reads. They may hold numbers, or text for it to parse.
    reads: list[str]
    #: How many columns it adds.
    width: int
    #: Whether it must have all rows at once.
    needs_all: bool

    def __call__(self, rows: Table) -> Table:
        """The new columns of a batch of rows, with the metadata to add to the output's."""


class Extended:
    def __init__(self, reader: Reader, work: Work) -> None:
        self.reader, self.work, self._done = reader, work, 0

    def added(self, batch: Batch) -> Table:
        """The new columns for the next rows. The work gets them a slice at a time."""
        rows = Table({name: for_reading(batch[name]) for name in self.work.reads}, copy=False)
        step = len(rows) + 1 if self.work.needs_all else ROWS_AT_ONCE
        parts, total = [], self._done + len(rows)
        for start in range(0, len(rows) or 1, step):
            parts.append(self.work(rows if len(rows) <= step else rows[start : start + step]))
            self._done += len(parts[-1])
            self.reader.file.progress.converting(self._done / (total or 1))
        if len(parts) == 1:
            return parts[0]
        added = Table(meta=parts[0].meta)
        for name, like in list(parts[0].columns.items()):
            data = np.ma.concatenate([part.columns.pop(name).data for part in parts])
            added.add_column(column_of(data, like=like), name=name, copy=False)
        return added

    def head(self) -> Table:
        """All columns, old and new, with no rows."""
        return self._joined(self.reader.head[:0])

    def batches(self) -> Iterator[Batch]:
        """All rows, in plain columns. Only a work that needs them all has them held."""
        reader = self.reader
        if self.work.needs_all:
            yield from Reader(reader.file, flat(self.whole())).batches(())
            return
        for batch in reader.batches(self.work.reads):
            batch |= dict(self.added(batch).columns)
            if reader.head.has_mixin_columns:
                batch = dict(flat(Table(batch, copy=False)).columns)
            yield batch

    def whole(self) -> Table:
        table, head = self.reader.whole(self.work.reads), self.reader.head
        memory.check_result(len(table), len(table.columns) + self.work.width, self.work.width > 6)
        for name in plain_names(head):
            table[name].unit = head[name].unit  # the work may have stated it
        return self._joined(table)

    def _joined(self, table: Table) -> Table:
        added = self.added(dict(table.columns))
        table.add_columns(list(added.itercols()), copy=False)
        table.meta.update(added.meta)
        return table
