"""Open a table, whatever its format."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from astropy.table import Table

from ..tables.vocabulary import all_names, split_name
from . import ecsv, fits, fixed_width, hdf5, npy, parquet, text, votable
from .cells import for_reading
from .signatures import identify
from .source import File, Refusal, Source, spooled

#: Each format's reader, and the options that apply to it.
_READERS: dict[str, tuple[Callable[[File], Source], str]] = {
    "text": (text.read, "table names skip encoding"),
    "ecsv": (ecsv.read, "encoding"),
    "mrt": (fixed_width.read, "encoding"),
    "ipac": (fixed_width.read, "encoding"),
    "fits": (fits.read, "table"),
    "votable": (votable.read, "table"),
    "hdf5": (hdf5.read, "table"),
    "parquet": (parquet.read, ""),
    "npy": (npy.read, "names"),
}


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
    with opened(os.fspath(path), table=table, names=names, skip=skip, encoding=encoding) as source:
        return source.whole([n for n in source.head.colnames if split_name(n)[0] in all_names()])


def first_rows(path: str, count: int, **options: Any) -> Table:
    """The first rows of a file's table, reading no more than its format demands.

    The options are those of `read_table`. A column of a text may still hold text.
    """
    with opened(path, **options) as source:
        batch = next(iter(source.batches(())))
        rows = Table({name: for_reading(cells) for name, cells in batch.items()})[:count]
        rows.meta = source.head.meta
        for name in rows.colnames:
            for key in ("unit", "description", "meta"):
                setattr(rows[name].info, key, getattr(source.head[name].info, key))
        return rows


@contextmanager
def opened(name: str, **options: Any) -> Iterator[Source]:
    """The table in a file, or on standard input for ``-``. The options are those of a `File`."""
    if isinstance(names := options["names"], str):
        options["names"] = [part.strip() for part in names.split(",")]
    elif names is not None:
        options["names"] = list(names)
    with ExitStack() as stack:
        path = Path(name).expanduser()
        if name == "-":
            path = spooled(sys.stdin.buffer, stack)
        elif not (path.is_file() or path.is_dir()):  # a pipe cannot be read twice
            path = spooled(stack.enter_context(path.open("rb")), stack)
        file = File(name, path, stack, **options)
        with file.blamed():
            identify(file)
            if file.kind in ("mrt", "ipac") and (file.skip or file.names):
                file.kind = "text"  # the user has described it
            read, applying = _READERS[file.kind]
            for key, default in {"table": None, "names": None, "skip": 0, "encoding": None}.items():
                if options[key] != default and key not in applying.split():
                    raise Refusal(f"{key}= (--{key}) does not apply to {file.kind} files")
            source = read(file)
        yield source
