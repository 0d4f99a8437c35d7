"""Write a table to a file or to standard output, whole or not at all."""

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

from . import ecsv, fits, hdf5, parquet, votable
from .source import require

SEPARATORS = {"csv": ",", "tsv": "\t"}
_WRITERS: dict[str, Callable[[Table, Path, Any], None]] = {
    "ecsv": ecsv.write,
    "fits": fits.write,
    "votable": votable.write,
    "hdf5": hdf5.write,
    "parquet": parquet.write,
}
_EXTENSIONS = {
    **{f".{kind}": kind for kind in [*SEPARATORS, *_WRITERS]},
    **{".fit": "fits", ".vot": "votable", ".xml": "votable", ".h5": "hdf5", ".parq": "parquet"},
}
_LIBRARIES = {"hdf5": "h5py", "parquet": "pyarrow"}


class Destination:
    """An output, checked before any work is done. With no name, it is CSV on standard output."""

    def __init__(self, name: str | None, overwrite: bool) -> None:
        self.path, self.overwrite, self.kind = None, overwrite, "csv"
        if not name:
            return
        self.path, self.zipped = Path(name).resolve(), name.lower().endswith(".gz")
        self.kind = _EXTENSIONS.get(Path(name.lower().removesuffix(".gz")).suffix, "")
        if not self.kind:
            known = ", ".join(_EXTENSIONS)
            raise ValueError(f"cannot tell a format from the name {name}; end it in one of {known}")
        if self.kind in _LIBRARIES:
            require(_LIBRARIES[self.kind], self.kind)
        if not self.path.parent.is_dir():
            raise ValueError(f"cannot write {name}: there is no folder {self.path.parent}")
        self._check_free(self.path)

    def replaces(self, name: str) -> bool:
        with suppress(OSError):
            return self.path is not None and self.path.samefile(name)
        return False

    def _check_free(self, path: Path) -> None:
        if path.exists() and not path.is_file():
            raise ValueError(f"{path} exists and is not a file")
        if path.exists() and not self.overwrite:
            raise ValueError(f"{path} exists; pass --overwrite to replace it")

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """A file beside the destination, which takes its place once it is finished."""
        beside = self.path and self.path.parent
        with tempfile.TemporaryDirectory(prefix=".galframes-", dir=beside) as folder:
            yield (draft := Path(folder, "draft"))
            if self.path is None:
                return _print(draft)
            if self.zipped:
                plain, draft = draft, Path(folder, self.path.stem + ".gz")
                with plain.open("rb") as source, gzip.open(draft, "wb", compresslevel=6) as zipped:
                    shutil.copyfileobj(source, zipped)
            self._check_free(self.path)
            if self.path.exists():
                with suppress(OSError, AttributeError):
                    os.chown(draft, self.path.stat().st_uid, self.path.stat().st_gid)
                shutil.copymode(self.path, draft)
            os.replace(draft, self.path)

    def write(self, table: Table, draft: Path, original: Any) -> None:
        """Write a format that has types."""
        try:
            with warnings.catch_warnings():
                # Remarks on names and units that are outside a standard, but are written anyway.
                warnings.filterwarnings("ignore", "Keyword name .* HIERARCH|.*W03|.*W50")
                _WRITERS[self.kind](table, draft, original)
        except (MemoryError, OSError, Warning):
            raise
        except Exception as error:  # each library has exceptions of its own
            raise ValueError(f"the table cannot be written as {self.kind}: {error}") from None


def _print(path: Path) -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    with path.open(encoding="utf-8", newline="") as text:
        shutil.copyfileobj(text, sys.stdout)
    sys.stdout.flush()
