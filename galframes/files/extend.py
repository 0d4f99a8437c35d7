"""Copy a file's table to another file, with columns added."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol

from astropy.table import Table

from . import memory, parquet, text_out
from .cells import for_reading
from .progress import Bar
from .reading import opened
from .source import Batch, Source
from .writing import SEPARATORS, Destination


class Work(Protocol):
    """What computes the new columns."""

    #: The input columns that it reads. They may hold numbers, or text for it to parse.
    reads: list[str]
    #: How many columns it adds.
    width: int
    #: Whether it must have all rows at once.
    needs_all: bool

    def __call__(self, rows: Table) -> Table:
        """The new columns of a batch of rows, with the metadata to add to the output's."""


def extend(
    path: str, output: str | None, start: Callable[[Table], Work], overwrite: bool, **reading: Any
) -> None:
    """Write the table in ``path``, with new columns, to ``output`` or as CSV to standard output.

    ``start`` sees every column and all metadata, though perhaps no rows, and may set the columns'
    units, which the output then has.
    """
    destination = Destination(output, overwrite)
    reading |= {"is_replaced": destination.replaces(path), "progress": Bar("reading")}
    with destination.draft() as draft, opened(path, **reading) as source:
        work = start(source.head)
        original = source.original if source.file.kind == destination.kind else None
        if destination.kind in SEPARATORS:
            rows = Source(source.file, _whole(source, work)).batches(()) if work.needs_all else None
            with draft.open("wb") as stream:
                text_out.write(rows or _batches(source, work), stream, SEPARATORS[destination.kind])
        elif destination.kind == "parquet" and original and not work.needs_all:
            head = _joined(source.head[:0], work(source.head[:0]))
            parquet.write_batches(head, _batches(source, work), draft, original)
        else:
            destination.write(_whole(source, work), draft, original)


def _batches(source: Source, work: Work) -> Iterator[Batch]:
    for batch in source.batches(work.reads):
        rows = Table({name: for_reading(batch[name]) for name in work.reads}, copy=False)
        yield batch | dict(work(rows).columns)


def _whole(source: Source, work: Work) -> Table:
    table = source.whole(work.reads)
    memory.check_result(len(table), len(table.columns) + work.width, work.width > 6)
    return _joined(table, work(table))


def _joined(table: Table, added: Table) -> Table:
    table.add_columns(list(added.itercols()), copy=False)
    table.meta.update(added.meta)
    return table
