"""What a module in ``formats/`` tells of its format."""

import importlib.util
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from astropy.table import Table

from .extended_table import ExtendedTable
from .file import File, Reader, Refusal


@dataclass(frozen=True)
class Format:
    name: str
    signature: bytes | str  # a pattern for the start of a file: of bytes, or of a decoded text
    read: Callable[[File], Reader]
    options: tuple[str, ...] = ()  # the arguments of `read_table` that apply
    extensions: tuple[str, ...] = ()  # of the files that it writes
    #: Writes a table that is held whole, with what it can carry over from the input's reader.
    write: Callable[[Table, Path, Reader], None] | None = None
    #: Writes in slices if it can for this input, and returns whether it did.
    stream: Callable[[ExtendedTable, Path], bool] = lambda table, path: False
    library: str | None = None  # the optional one that it needs

    def require_library(self) -> None:
        if self.library and importlib.util.find_spec(self.library) is None:
            raise Refusal(f"{self.name} files need {self.library}: pip install {self.library}")
