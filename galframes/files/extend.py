"""Copy a file's table to another file, with columns added."""

import sys
from collections.abc import Callable, Sequence
from typing import Protocol

from astropy.table import Table

from . import memory, text
from .progress import Bar
from .reading import read_table
from .writing import Destination


class Work(Protocol):
    """What computes the new columns."""

    #: The input columns that it reads. They may hold numbers, or text for it to parse.
    reads: list[str]
    #: How many columns it adds.
    width: int

    def __call__(self, rows: Table) -> Table:
        """The new columns of a batch of rows, with the metadata to add to the output's."""


def extend(
    path: str,
    output: str | None,
    start: Callable[[Table], Work],
    *,
    overwrite: bool,
    names: Sequence[str] | None,
    skip: int,
    encoding: str | None,
) -> None:
    """Write the table in ``path``, with new columns, to ``output`` or as CSV to standard output.

    ``start`` sees the first rows, with every column and all metadata, and may set the columns'
    units, which the output then has.
    """
    destination = Destination(output, overwrite) if output else None
    try:
        rows, untyped = read_table(path, names, encoding, skip, Bar("reading"))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    work = start(rows)
    ecsv = destination is not None and destination.extension == ".ecsv"
    memory.check_result(len(rows), len(rows.columns) + work.width, work.width > 6, ecsv)
    added = work(rows)
    if untyped and destination and destination.has_types:
        text.with_types(rows)
    rows.add_columns(list(added.itercols()), copy=False)
    rows.meta.update(added.meta)
    if destination:
        destination.write(rows, Bar("writing"))
    else:
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8")
        text.write_text(rows, sys.stdout, ",", Bar("writing", shown=not sys.stdout.isatty()))
        sys.stdout.flush()
