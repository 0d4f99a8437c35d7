"""Write a table to a file, which appears whole or not at all."""

import gzip
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..messages import argument
from .extended_table import ExtendedTable
from .file import ABOUT_NAMES
from .format import Format
from .formats import FORMATS


def format_of(output: str | None) -> Format:
    """The format that the name of an output asks for. Standard output, or None, gets CSV."""
    formats = {extension: format for format in FORMATS for extension in format.extensions}
    if (format := formats.get(_extension(output))) is None:
        known = ", ".join(formats)
        raise ValueError(f"cannot tell a format from the name {output}; end it in one of {known}")
    format.require_library()
    return format


def _extension(output: str | None) -> str:
    return Path(output.lower().removesuffix(".gz")).suffix if output else ".csv"


def write(table: ExtendedTable, path: Path, format: Format) -> None:
    """Write in slices if the format can for this input, and otherwise from memory."""
    file = table.reader.file
    if file.kind != format.name:
        file.leave_out(f"what {file.kind} holds and {path.suffix} does not")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ABOUT_NAMES)
        if format.stream(table, path):
            return
        assert format.write is not None
        whole = table.whole()
        try:
            format.write(whole, path, table.reader)
        except (MemoryError, OSError, Warning):
            raise
        except Exception as error:  # each library has exceptions of its own
            raise ValueError(f"the table cannot be written as {format.name}: {error}") from None


@contextmanager
def drafted(output: str | None, overwrite: bool) -> Iterator[Path]:
    """A file beside the output, which takes its place, or is printed, once it is finished."""
    if path := Path(output).resolve() if output else None:
        _check_free(path, overwrite)
    with tempfile.TemporaryDirectory(prefix=".galframes-", dir=path and path.parent) as folder:
        draft = Path(folder, f"draft{_extension(output)}")
        yield draft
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
