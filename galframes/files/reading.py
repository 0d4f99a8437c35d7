"""Read a table from a file, whose content tells its format."""

import gzip
import importlib.util
import json
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from astropy.table import Table

from ..tables import record
from . import memory, text

_SIGNATURES = {b"SIMPLE  =": "fits", b"\x89HDF": "hdf5", b"PAR1": "parquet"}
_OPENINGS = {"# %ECSV": "ascii.ecsv", "<?xml": "votable", "<VOTABLE": "votable"}
_LIBRARIES = {"hdf5": ["h5py"], "parquet": ["pyarrow", "pandas"]}
_OPTIONS: dict[str, dict[str, object]] = {
    "votable": {"use_names_over_ids": True},
    "fits": {"unit_parse_strict": "silent"},
}


class Loaded(NamedTuple):
    table: Table
    #: Whether the file had no types, so that every column is still text.
    untyped: bool


def require_libraries(kind: str) -> None:
    for library in _LIBRARIES.get(kind, []):
        if importlib.util.find_spec(library) is None:
            raise ValueError(f"{kind} files need {library}: pip install {library}")


def read_table(
    name: str, names: Sequence[str] | None, encoding: str | None, skip: int, progress: text.Progress
) -> Loaded:
    """Read a file, gzipped or not, or standard input for ``-``."""
    with _on_disk(name) as path:
        memory.check_input(path.stat().st_size)
        with path.open("rb") as raw:
            start = raw.read(16)
        for signature, kind in _SIGNATURES.items():
            if start.startswith(signature):
                return _through_astropy(path, kind, names)
        with text.open_text(path, encoding) as stream:
            try:
                opening = stream.read(100).lstrip()
                stream.seek(0)
                kind = next((k for s, k in _OPENINGS.items() if opening.startswith(s)), "")
                if not kind:
                    return Loaded(text.read_text(stream, names, skip, progress), True)
                lines = [line.rstrip("\r\n") for line in stream] if kind == "ascii.ecsv" else None
            except UnicodeError:
                raise ValueError(_undecodable(path, stream.encoding)) from None
        return _through_astropy(path, kind, names, lines)


def _through_astropy(
    path: Path, kind: str, names: Sequence[str] | None, lines: list[str] | None = None
) -> Loaded:
    """Read a file that has types: from its ``lines``, if they are already decoded."""
    if names:
        raise ValueError("--names is for plain text; this file names its columns")
    require_libraries(kind)
    try:
        memory.check_input(_unpacked_size(path, kind))
        table = Table.read(lines or str(path), format=kind, **_OPTIONS.get(kind, {}))
        if kind == "parquet":
            _add_pandas_attrs(table, path)
        return Loaded(table, False)
    except MemoryError:
        raise
    except Exception as error:  # each library has exceptions of its own
        raise ValueError(f"cannot be read as {kind.removeprefix('ascii.')}: {error}") from None


def _add_pandas_attrs(table: Table, path: Path) -> None:
    """Take the units and the record from where pandas writes them, which astropy passes over."""
    import pyarrow.parquet

    stored = pyarrow.parquet.read_schema(path).metadata or {}
    attrs = json.loads(stored.get(b"PANDAS_ATTRS", "{}"))
    if record.KEY in attrs:
        table.meta[record.KEY] = attrs[record.KEY]
    for name, unit in attrs.get("units", {}).items():
        if name in table.colnames:
            table[name].unit = unit


def _unpacked_size(path: Path, kind: str) -> int:
    """The size of the data in a format that compresses inside the file."""
    if kind == "parquet":
        import pyarrow.parquet

        about = pyarrow.parquet.read_metadata(path)
        return 8 * about.num_rows * about.num_columns
    sizes = [0]
    if kind == "hdf5":
        import h5py

        with h5py.File(path) as file:
            file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
    return max(sizes)


@contextmanager
def _on_disk(name: str) -> Iterator[Path]:
    """The input as an uncompressed file that can be read twice, which a pipe cannot."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(name)
        if name == "-" or not path.is_file():
            path = Path(folder, "piped")
            with (
                open(
                    sys.stdin.fileno() if name == "-" else name, "rb", closefd=name != "-"
                ) as pipe,
                path.open("wb") as copy,
            ):
                shutil.copyfileobj(pipe, copy)
        with path.open("rb") as raw:
            if raw.read(2) == b"\x1f\x8b":
                size, path = path.stat().st_size, Path(folder, "unzipped")
                raw.seek(0)
                try:
                    with gzip.open(raw) as unzipped, path.open("wb") as copy:
                        while piece := unzipped.read(1 << 24):
                            copy.write(piece)
                            memory.check_input(copy.tell() * size // raw.tell())  # extrapolated
                except (EOFError, zlib.error, gzip.BadGzipFile) as error:
                    raise ValueError(f"the gzip data are damaged: {error}") from None
        yield path


def _undecodable(path: Path, encoding: str) -> str:
    with path.open(encoding=encoding, errors="replace") as stream:
        number = next((i for i, line in enumerate(stream, 1) if "\ufffd" in line), 1)
    return (
        f"line {number} is not {encoding.upper()} text; if the file is text, "
        "give its encoding, as in --encoding cp1252"
    )
