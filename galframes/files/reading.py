"""Open a table, whatever its format."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from astropy.table import Table

from ..messages import argument
from ..tables.vocabulary import all_names, split_name
from .file import File, Reader, Refusal, spooled
from .identify import identify


def read_table(
    path: str | os.PathLike[str],
    *,
    table: int | str | None = None,
    names: Sequence[str] | None = None,
    skip: int = 0,
    encoding: str | None = None,
) -> Table:
    """Read a catalog or a snapshot, as the ``galframes`` command does.

    Parameters
    ----------
    path : str or path
        Separated text (VizieR's, SIMBAD's and ATNF's too), ECSV, FITS, VOTable, HDF5, Parquet,
        a journal's or IPAC's table, or ``.npy``. It may be gzipped. Its content tells the format.
    table : int or str, optional
        The name or the number, from 1, of one of several tables. By default, the first that has
        coordinates, with a warning.
    names : list of str, optional
        The names of the columns of a text or an array.
    skip : int, optional
        How many lines to ignore at the top of a text.
    encoding : str, optional
        That of a text which is not UTF-8 and has no byte-order mark.

    Returns
    -------
    `~astropy.table.Table`
        With the units, descriptions, UCDs and coordinate systems that the file declares, which
        `convert_table` goes by.
    """
    if not isinstance(skip, int) or skip < 0:
        raise ValueError(f"skip must be a count of lines, not {skip!r}")
    with opened(os.fspath(path), table=table, names=names, skip=skip, encoding=encoding) as reader:
        return reader.whole([n for n in reader.head.colnames if split_name(n)[0] in all_names()])


def first_rows(path: str, count: int, **options: Any) -> Table:
    """The first rows of a file's table, reading no more than its format demands.

    The options are those of `read_table`. A column of a text holds numbers wherever it can.
    """
    with opened(path, rows=count, **options) as reader:
        return reader.whole(reader.head.colnames)[:count].copy()


@contextmanager
def opened(name: str, names: Sequence[str] | None = None, **options: Any) -> Iterator[Reader]:
    """The table in a file, or on standard input for ``-``. The options are those of a `File`."""
    if isinstance(names, str):
        names = [part.strip() for part in names.split(",")]
    with ExitStack() as stack:
        path = Path(name).expanduser()
        file = File(name, path, stack, names=None if names is None else list(names), **options)
        with suppress(OSError):
            if file.output:
                file.is_replaced = file.output.samefile("/dev/stdin" if name == "-" else path)
        if name == "-":
            file.path = spooled(sys.stdin.buffer, stack)
        elif not (path.is_file() or path.is_dir()):  # a pipe cannot be read twice
            file.path = spooled(stack.enter_context(path.open("rb")), stack)
        given = [key for key in ("table", "names", "encoding") if getattr(file, key) is not None]
        with file.blamed():
            format = identify(file)
            file.kind = format.name
            for key in [*given, "skip"] if file.skip else given:
                if key not in format.options:
                    raise Refusal(f"{argument(key)} does not apply to {format.name} files")
            format.require_library()
            reader = format.read(file)
        yield reader
