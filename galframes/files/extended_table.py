"""A file's table with new columns beside it, for a writer to take in slices or whole."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from astropy.table import Table, vstack

from . import columns, coosys
from .file import PER_CELL, Reader, require_memory


@dataclass
class ExtendedTable:
    reader: Reader
    #: Gives the new columns of the next rows, as floats, with metadata to add to the output's.
    compute: Callable[[Table], Table]
    #: The columns that it reads. They may hold numbers, or text for it to parse.
    reads: list[str]
    #: How many columns it adds.
    width: int
    #: The most rows that it is given at a time, or None if it must have them all at once.
    rows_at_once: int | None
    _rows_done: int = 0
    _all_added: Table | None = None

    def added(self, rows: Table) -> Table:
        """The new columns for the rows that come next."""
        first = self._rows_done
        self._rows_done += len(rows)
        if self.rows_at_once is None:
            if self._all_added is None:
                self._all_added = self.compute(self.reader.whole(self.reads))
            return self._all_added[first : self._rows_done]
        parts = []
        for part in columns.slices(columns.only(rows, self.reads), self.rows_at_once):
            parts.append(self.compute(part))
            first += len(part)
            self.reader.file.progress.converting(first / (self._rows_done or 1))
        for part in parts[1:]:  # or the lists in their metadata would be joined too
            for holder in (part, *part.itercols()):
                holder.meta = {}
        return vstack(parts) if len(parts) > 1 else parts[0]

    def joined(self, rows: Table, added: Table) -> Table:
        table = Table({**rows.columns, **added.columns}, meta=rows.meta | added.meta, copy=False)
        for name in columns.plain_names(rows):
            table[name].unit = self.reader.head[name].unit  # the user may have stated it
            coosys.declare(table[name], coosys.of_column(self.reader.head[name]))
        return table

    def slices(self) -> Iterator[Table]:
        return (self.joined(rows, self.added(rows)) for rows in self.reader.slices(self.reads))

    def whole(self) -> Table:
        rows = self.reader.whole(self.reads)
        require_memory(len(rows) * (len(rows.columns) + self.width) * PER_CELL)
        return self.joined(rows, self.added(rows))
