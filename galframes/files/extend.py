"""Copy a file's table to another file with columns added, whole or not at all."""

import gzip
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from astropy.table import Table

from ..messages import argument
from .formats import FORMATS
from .progress import Progress
from .reading import opened
from .work import Extended, Work


def extend(
    path: str, output: str | None, start: Callable[[Table], Work], overwrite: bool, **reading: Any
) -> None:
    """Write the table in ``path``, with new columns, to ``output`` or as CSV to standard output.

    ``start`` sees every column and all metadata, though perhaps no rows, and may set the columns'
    units, which the output then has.
    """
    formats = {extension: format for format in FORMATS for extension in format.extensions}
    extension = Path(output.lower().removesuffix(".gz")).suffix if output else ".csv"
    if (format := formats.get(extension)) is None:
        known = ", ".join(formats)
        raise ValueError(f"cannot tell a format from the name {output}; end it in one of {known}")
    format.require_library()
    reading |= {"output": output and Path(output).resolve(), "progress": Progress(is_wanted=True)}
    with _draft(output, extension, overwrite) as draft, opened(path, **reading) as reader:
        if (kind := reader.file.kind) != format.name:
            reader.file.leave_out(f"what {kind} holds and {extension} does not")
        extended = Extended(reader, start(reader.head))
        if format.stream(extended, draft):
            return
        table = extended.whole()
        try:
            with warnings.catch_warnings():
                # Remarks on names and units that are outside a standard, but are written anyway.
                warnings.filterwarnings("ignore", "Keyword name .* HIERARCH|.*W03|.*W50")
                format.write(table, draft, reader)
        except (MemoryError, OSError, Warning):
            raise
        except Exception as error:  # each library has exceptions of its own
            raise ValueError(f"the table cannot be written as {format.name}: {error}") from None


@contextmanager
def _draft(output: str | None, extension: str, overwrite: bool) -> Iterator[Path]:
    """A file beside the output, which takes its place once it is finished."""
    if path := Path(output).resolve() if output else None:
        _check_free(path, overwrite)
    with tempfile.TemporaryDirectory(prefix=".galframes-", dir=path and path.parent) as folder:
        yield (draft := Path(folder, f"draft{extension}"))
        if not (output and path):
            return _print(draft)
        if output.lower().endswith(".gz"):
            plain, draft = draft, Path(folder, path.stem + ".gz")
            with plain.open("rb") as source, gzip.open(draft, "wb", compresslevel=6) as zipped:
                shutil.copyfileobj(source, zipped)
        _check_free(path, overwrite)
        if path.exists():
            with suppress(OSError, AttributeError):
                os.chown(draft, path.stat().st_uid, path.stat().st_gid)
            shutil.copymode(path, draft)
        os.replace(draft, path)


def _check_free(path: Path, overwrite: bool) -> None:
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {path.name}: there is no folder {path.parent}")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} exists and is not a file")
    if path.exists() and not overwrite:
        raise ValueError(f"{path} exists; pass {argument('overwrite', True)} to replace it")


def _print(path: Path) -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    with path.open(encoding="utf-8", newline="") as text:
        shutil.copyfileobj(text, sys.stdout)
    sys.stdout.flush()
