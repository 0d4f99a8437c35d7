"""Open a table, in whichever format the start of its file shows."""

import codecs
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from astropy.table import Table

from ..messages import argument
from ..tables.header.names_and_units import all_names, split_name
from .file import ABOUT_NAMES, File, Reader, Refusal
from .format import Format
from .formats import FORMATS, parquet, text
from .formats.hdf5 import SNAPSHOT

_EXPORT = "export its table as CSV, FITS or Parquet"
_FOREIGN = {
    rb"PK\x03\x04.*(\[Content_Types\]|xl/|opendocument)|\xd0\xcf\x11\xe0": (
        "a workbook; save its sheet as CSV"
    ),
    rb"PK\x03\x04.{26}[^\0]*\.npy": "an .npz archive; save one of its arrays as .npy",
    rb"PK\x03\x04|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|\x1f\x8b|.{257}ustar": (
        "an archive, neither text nor a table; unpack it first"
    ),
    rb"\0\x01\0\0|\0\0\x01\0|(\x08\0\0\0|\0\0\0\x08)HEAD": f"Gadget's format for {SNAPSHOT}",
    rb"\x80[\x02-\x05]": f"a Python pickle; load it in Python, and {_EXPORT}",
    rb"ARROW1": f"an Arrow (Feather) file; {_EXPORT}",
    rb"SQLite format": f"an SQLite database; {_EXPORT}",
    rb"#ASDF ": "an ASDF file; read it with astropy, and use galframes.convert_table",
    rb"%PDF-|\x89PNG|\xff\xd8\xff": "a document or a picture, and no table",
    rb"(?i:\s*<(!doctype )?html)": "a web page; download the table itself",
    rb'\s*(\[\s*)?\{\s*"': f"JSON; {_EXPORT}",
}
_MARKS = {
    codecs.BOM_UTF32_LE + b"|" + codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE + b"|" + codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def read_table(
    path: str | os.PathLike[str],
    *,
    table: int | str | None = None,
    names: Sequence[str] | None = None,
    skip: int = 0,
    encoding: str | None = None,
) -> Table:
    """Read a table from a file, as the ``galframes`` command does.

    The content of the file shows its format, so its name does not matter. Unlike
    ``Table.read``, this function keeps the coordinate systems that a file declares, such as B1950,
    so that `convert_table` can follow them. :doc:`/command` lists the formats and their limits.

    Parameters
    ----------
    path : str or path
        A file of separated text (also from VizieR, SIMBAD or ATNF), ECSV, FITS, VOTable, HDF5 or
        Parquet, a journal's or IPAC's table, or a ``.npy`` array. The file may be gzipped.
    table : int or str, optional
        Which table to read, if the file has several: its name, or its number counted from 1. By
        default, the first table that has coordinates is read, with a warning.
    names : list of str, optional
        The column names, for a text or an array. They replace any names in the file.
    skip : int, optional
        How many lines to ignore at the top of a text.
    encoding : str, optional
        The encoding of a text that is not UTF-8 and has no byte-order mark.

    Returns
    -------
    `~astropy.table.Table`
        The table, with the units and descriptions that the file declares. A column's ``meta``
        holds its UCD as ``ucd``, and its system as ``CoosysSystem`` and ``CoosysEquinox``.

    Examples
    --------
    This text has semicolons, a row of units, and a name that is not the number 7.

    >>> import tempfile
    >>> from pathlib import Path
    >>> from galframes import read_table
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "stars.txt")
    ...     _ = path.write_text("name;ra;dec;plx\\n;deg;deg;mas\\n007;60.0;20.0;1.5\\n")
    ...     stars = read_table(path)
    >>> print(stars)
    name  ra  dec  plx
         deg  deg  mas
    ---- ---- ---- ---
     007 60.0 20.0 1.5
    """
    if not isinstance(skip, int) or skip < 0:
        raise ValueError(f"skip must be a count of lines, not {skip!r}")
    with opened(os.fspath(path), table=table, names=names, skip=skip, encoding=encoding) as reader:
        return reader.whole([n for n in reader.head.colnames if split_name(n)[0] in all_names()])


def first_rows(path: str, count: int, **options: Any) -> Table:
    """The start of what `read_table` gives, with numbers for any text that spells them."""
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
            file.path = file.copy_of(sys.stdin.buffer)
        elif not (path.is_file() or path.is_dir()):  # a pipe cannot be read twice
            file.path = file.copy_of(stack.enter_context(path.open("rb")))
        given = [key for key in text.FORMAT.options if getattr(file, key) != getattr(File, key)]
        with file.blamed(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", ABOUT_NAMES)
            format = _identify(file)
            file.kind = format.name
            if idle := [key for key in given if key not in format.options]:
                raise Refusal(f"{argument(idle[0])} does not apply to {format.name} files")
            format.require_library()
            reader = format.read(file)
        yield reader


def _identify(file: File) -> Format:
    """The file's format. If it is a text, its encoding is set too."""
    if file.path.is_dir():
        return parquet.FORMAT
    start = file.open().read(1 << 18)
    for format in FORMATS:
        if isinstance(format.signature, bytes) and re.match(format.signature, start):
            return format
    for pattern, what in _FOREIGN.items():
        if re.match(pattern, start[:2000], re.DOTALL):
            raise Refusal(f"this is {what}")
    if not file.encoding and re.match(rb"([\t-~]\0){4}|(\0[\t-~]){4}", start):
        file.encoding = "utf-16-le" if start[0] else "utf-16-be"
    marked = (encoding for mark, encoding in _MARKS.items() if re.match(mark, start))
    file.encoding = next(marked, file.encoding or "utf-8")
    lines = start.decode(file.encoding, errors="replace").replace("\r", "\n")
    if len(re.findall(r"[\0-\x08\x0e-\x19]", lines[:2000])) > max(1, len(lines[:2000]) / 50):
        raise Refusal(
            "this is binary data: neither text nor FITS, VOTable, HDF5, Parquet or .npy; "
            f"if it is a simulation snapshot, load it with pynbody, and otherwise {_EXPORT}"
        )
    # Of several signatures the first in the file counts, since a table may quote another's.
    texts = [f for f in FORMATS if isinstance(f.signature, str) and f is not text.FORMAT]
    found = {match.start(): f for f in texts if (match := re.search(f.signature, lines))}
    return found[min(found)] if found else text.FORMAT
