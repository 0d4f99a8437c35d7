"""An input file, the reader of its table, and what a format must tell of itself."""

import gzip
import importlib.util
import io
import os
import shutil
import tempfile
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, BinaryIO

from astropy.table import Table

from ..messages import argument, warn
from ..tables.vocabulary import has_coordinates
from . import memory
from .columns import Batch, slices
from .progress import Progress

if TYPE_CHECKING:
    from .work import Extended


class Refusal(ValueError):
    """Our own word on a file, as against a library's failure to read it."""


def check_names(names: Sequence[str] | None, width: int, needed: bool) -> None:
    if names and len(names) != width:
        raise Refusal(f"{argument('names')} gives {len(names)} names for {width} columns")
    if needed and not names:
        raise Refusal(f"found no header; name the {width} columns: {argument('names', 'x,y,z')}")


@dataclass
class File:
    """What to read, and how. It may be gzipped."""

    name: str
    path: Path
    #: Closes what is opened here.
    stack: ExitStack
    table: int | str | None = None
    names: Sequence[str] | None = None
    skip: int = 0
    encoding: str | None = None
    #: How many rows are wanted, if not all. A reader may give more.
    rows: int | None = None
    #: Where the output goes, and whether that is in this file's place.
    output: Path | None = None
    is_replaced: bool = False
    progress: Progress = field(default_factory=Progress)
    kind: str = "text"
    _said: set[str] = field(default_factory=set)

    def open(self) -> BinaryIO:
        raw = self.stack.enter_context(self.path.open("rb"))
        return gzip.open(raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw  # type: ignore[return-value]

    def text(self) -> io.TextIOWrapper:
        """The text from its start, with its line ends as they are."""
        stream = io.TextIOWrapper(self.open(), self.encoding or "utf-8", newline="")
        return self.stack.enter_context(stream)

    def fraction(self, stream: IO[str]) -> float:
        """How far one of its streams has come."""
        return os.lseek(stream.fileno(), 0, os.SEEK_CUR) / self.path.stat().st_size

    def unpacked(self) -> Path:
        """A copy that is not gzipped, if need be, for libraries that jump about in a file."""
        if self.path.is_file() and isinstance(stream := self.open(), gzip.GzipFile):
            return spooled(stream, self.stack)
        return self.path

    def hold(self, size: float) -> None:
        """Check that so many bytes can be read into memory, unless a few rows are all it takes."""
        if self.rows is None:
            memory.check_input(size)

    def pick(self, names: Mapping[int, str | None], head: Callable[[int], Table]) -> int:
        """The number of the table to read, given each one's name and a way to its columns."""
        labels = {n: f"table {n} ({name})" if name else f"table {n}" for n, name in names.items()}
        if not names:
            raise Refusal("the file holds no table")
        if self.table is None:
            matches = (n for n in names if len(names) == 1 or has_coordinates(head(n)))
        else:
            wanted = str(self.table).strip("/").lower()
            matches = (n for n, name in names.items() if wanted in (str(n), str(name).lower()))
        if (number := next(matches, None if self.table is not None else min(names))) is None:
            listing = ", ".join(labels.values())
            raise Refusal(f"there is no table {self.table!r}; the file has {listing}")
        others = [label for n, label in labels.items() if n != number]
        self.leave_out(*others)
        if others and self.table is None:
            warn(
                f"{self.name} holds {len(names)} tables: {labels[number]} is read, and not "
                f"{' or '.join(others[:8])}; choose with {argument('table')}"
            )
        return number

    def leave_out(self, *parts: str) -> None:
        """Note what the file holds besides the table. It must not be written over, then."""
        if self.is_replaced and parts:
            raise Refusal(f"writing over it would lose {', '.join(parts[:8])}; name a new output")

    def warn_of_loss(self, message: str) -> None:
        """Say, once, that some of the table itself is not kept. That too forbids writing over."""
        self.leave_out(f"data: {message}")
        if message not in self._said:
            self._said.add(message)
            warn(message)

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
            problem = f"cannot be read as {self.kind}: {error}"
            if isinstance(error, UnicodeError) and self.encoding:
                (stream := self.text()).reconfigure(errors="replace")
                line = next((i for i, text in enumerate(stream, 1) if "\ufffd" in text), 1)
                problem = f"line {line} is not {self.encoding.upper()} text; give its encoding, "
                problem += f"as in {argument('encoding', 'cp1252')}"
            raise ValueError(f"{self.name}: {problem}") from None


def spooled(stream: IO[bytes] | gzip.GzipFile, stack: ExitStack) -> Path:
    """A copy on disk, which lasts as long as the stack."""
    path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "input")
    with path.open("wb") as copy:
        shutil.copyfileobj(stream, copy)
    return path


@dataclass
class Reader:
    """A table that is held whole. Those that can be read in batches derive from it.

    The ``measured`` columns are those known to be meant as numbers, which text does not say.
    """

    file: File
    #: Every column with its unit and metadata. It need have no rows, unless it is held whole.
    head: Table
    #: Whether its batches come from the disk, and have the types that the whole would have.
    has_typed_batches = False

    def batches(self, measured: Collection[str]) -> Iterator[Batch]:
        """All rows, in at least one batch."""
        return (dict(rows.columns) for rows in slices(self.head))

    def whole(self, measured: Collection[str]) -> Table:
        return self.head


@dataclass(frozen=True)
class Format:
    name: str
    #: A pattern for the start of its files: of bytes, or of a text in any encoding.
    signature: bytes | str
    read: Callable[[File], Reader]
    #: The arguments of `read_table` that apply to it.
    options: tuple[str, ...] = ()
    #: The endings of the names of the files that it writes.
    extensions: tuple[str, ...] = ()
    #: Writes a table that is held whole, with what it can carry over from the input's reader.
    write: Callable[[Table, Path, Reader], None] | None = None
    #: Writes in batches if it can for this input, and returns whether it did.
    stream: Callable[["Extended", Path], bool] = lambda table, path: False
    #: The optional library that it needs.
    library: str | None = None

    def require_library(self) -> None:
        if self.library and importlib.util.find_spec(self.library) is None:
            raise Refusal(f"{self.name} files need {self.library}: pip install {self.library}")
