"""An input file, and the reader of its table."""

import gzip
import io
import os
import shutil
import tempfile
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, BinaryIO

from astropy.table import Table

from .. import machine
from ..messages import argument, warn
from ..tables.header.names_and_units import has_coordinates
from . import columns
from .progress import Progress

#: Measured peaks of memory in bytes, rounded up: for a byte of the input, and a cell of the result.
PER_BYTE_READ, PER_CELL = 10, 40
#: astropy's remarks on names and units that are outside a standard, but are kept anyway.
ABOUT_NAMES = "Keyword name .* HIERARCH|It is strongly recommended that column names|.*W0[23]|.*W50"
TO_PLAIN_FITS = "save it as plain FITS with TOPCAT, or with stilts tcopy ofmt=fits"


def require_memory(size: float) -> None:
    if (limit := machine.memory()) is not None and size > limit:
        raise MemoryError(f"it needs about {size / 1e9:.1f} GB, and there is {limit / 1e9:.1f} GB")


class Refusal(ValueError):
    """Our own word on a file, as against a library's failure to read it."""


@dataclass
class File:
    """What to read, and how. It may be gzipped."""

    name: str
    path: Path
    stack: ExitStack  # closes what is opened here
    table: int | str | None = None
    names: Sequence[str] | None = None
    skip: int = 0
    encoding: str | None = None
    rows: int | None = None  # how many are wanted, if not all; a reader may give more
    output: Path | None = None
    is_replaced: bool = False  # by that output
    progress: Progress = field(default_factory=Progress)
    kind: str = "text"
    _warned_of: set[str] = field(default_factory=set)

    def open(self) -> BinaryIO:
        raw = self.stack.enter_context(self.path.open("rb"))
        return gzip.open(raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw  # type: ignore[return-value]

    def text(self) -> io.TextIOWrapper:
        """The text from its start, with its line ends as they are."""
        return self.stack.enter_context(io.TextIOWrapper(self.open(), self.encoding, newline=""))

    def lines(self) -> list[str]:
        """The lines that are not blank, as far as any header and the wanted rows reach."""
        self.hold()
        lines = (line.rstrip("\r\n") for line in self.text() if line.strip())
        return list(islice(lines, None if self.rows is None else self.rows + 10_000))

    def unpacked(self) -> Path:
        """A copy that is not gzipped, if need be, for libraries that jump about in a file."""
        stream = self.open()
        return self.copy_of(stream) if isinstance(stream, gzip.GzipFile) else self.path

    def copy_of(self, stream: IO[bytes]) -> Path:
        path = Path(self.stack.enter_context(tempfile.TemporaryDirectory()), "input")
        with path.open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        return path

    def hold(self, size: float | None = None) -> None:
        """Check that the file, or so many bytes of it, can be read into memory."""
        if self.rows is None:
            size = self.open().seek(0, os.SEEK_END) if size is None else size
            require_memory(size * PER_BYTE_READ)

    def pick(self, names: Mapping[int, str | None], head: Callable[[int], Table]) -> int:
        """The number of the table to read, given each one's name and a way to its columns."""
        labels = {n: f"table {n} ({name})" if name else f"table {n}" for n, name in names.items()}
        if not names:
            raise Refusal("the file holds no table")
        if self.table is None:
            fitting = (n for n in names if len(names) == 1 or has_coordinates(head(n)))
            number = next(fitting, min(names))
        else:
            wanted = str(self.table).strip("/").lower()
            number = next((n for n in names if wanted in (str(n), str(names[n]).lower())), 0)
        if not number:
            listing = ", ".join(labels.values())
            raise Refusal(f"there is no table {self.table!r}; the file has {listing}")
        others = [label for n, label in labels.items() if n != number]
        self.leave_out(*others)
        if others and self.table is None:
            warn(
                f"{self.name} holds {len(names)} tables: {labels[number]} is read, and not "
                f"{' or '.join(others[:8])}; choose another with {argument('table')}"
            )
        return number

    def leave_out(self, *parts: str) -> None:
        """Note what the file holds besides the table. It must not be written over, then."""
        if self.is_replaced and parts:
            lost = ", ".join(parts[:8])
            raise Refusal(f"writing over the input would lose {lost}; name a new output")

    def warn_of_loss(self, subject: str, problem: str) -> None:
        """Say, once for each subject, what the table loses. That too forbids writing over."""
        self.leave_out(f"data: {subject} {problem}")
        if subject not in self._warned_of:
            self._warned_of.add(subject)
            warn(f"{subject} {problem}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name the file in whatever goes wrong while it is read."""
        try:
            yield
        except Refusal as error:
            raise ValueError(f"{self.name}: {error}") from None
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"{self.name}: the gzip data are damaged: {error}") from None
        except (MemoryError, Warning, FileNotFoundError, PermissionError):
            raise
        except Exception as error:  # each library has exceptions of its own
            if str(error).startswith(f"{self.name}: "):  # it has been named already
                raise
            problem = f"cannot be read as {self.kind}: {error}"
            if isinstance(error, UnicodeError) and self.encoding:
                (stream := self.text()).reconfigure(errors="replace")
                line = next((i for i, text in enumerate(stream, 1) if "\ufffd" in text), 1)
                problem = f"line {line} is not {self.encoding.upper()} text; give its encoding "
                problem += f"with {argument('encoding')}, such as cp1252 or latin1"
            raise ValueError(f"{self.name}: {problem}") from None


@dataclass
class Reader:
    """A table that is held whole. Those that can be read in slices derive from it."""

    file: File
    #: Every column with its unit and metadata. It need have no rows, unless it is held whole.
    head: Table

    def whole(self, measured: Collection[str]) -> Table:
        """All rows. The ``measured`` columns are meant as numbers, which a text does not say."""
        return self.head

    def slices(self, measured: Collection[str]) -> Iterator[Table]:
        """The same in one piece or more, which all have the same types."""
        yield self.whole(measured)

    def slices_of(self, names: Collection[str]) -> Iterator[Table]:
        """Only these columns, in slices, to compute from. Their cells may be text to parse."""
        return columns.slices(columns.only(self.whole(names), names), columns.ROWS_AT_ONCE)


@dataclass
class ArrayReader(Reader):
    """A table in arrays on the disk, of which any rows can be read."""

    length: int
    size: int  # in bytes
    rows: Callable[[slice], Table]

    def whole(self, measured: Collection[str]) -> Table:
        self.file.hold(self.size)
        return self.rows(slice(self.file.rows))

    def slices_of(self, names: Collection[str]) -> Iterator[Table]:
        step = 1 + columns.BYTES_AT_ONCE * self.length // (self.size or 1)
        for first in range(0, self.length or 1, step):
            self.file.progress.reading(first / (self.length or 1))
            yield columns.only(self.rows(slice(first, first + step)), names)
