"""An input file, and the table that a format's module finds in it."""

import gzip
import importlib.util
import io
import shutil
import tempfile
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from astropy.table import Table

from ..messages import warn
from ..tables.vocabulary import has_coordinates
from . import memory
from .columns import slices

#: Some rows, by column: astropy's columns, Arrow's arrays, or lists of the cells of a text.
Batch = dict[str, Any]


class Refusal(ValueError):
    """Our own word on a file, as against a library's failure to read it."""


def require(library: str, kind: str) -> None:
    if importlib.util.find_spec(library) is None:
        raise Refusal(f"{kind} files need {library}: pip install {library}")


def check_names(names: Sequence[str] | None, width: int) -> None:
    if names and len(names) != width:
        raise Refusal(f"--names gives {len(names)} names, but the file has {width} columns")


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
    #: Whether the output will take its place.
    is_replaced: bool = False
    progress: Callable[[float], None] = lambda fraction: None
    kind: str = "text"

    def open(self) -> BinaryIO:
        self._raw = raw = self.stack.enter_context(self.path.open("rb"))
        zipped: Any = gzip.open(raw) if raw.peek(2)[:2] == b"\x1f\x8b" else None  # noqa: SIM115
        return zipped or raw

    def text(self) -> io.TextIOWrapper:
        """The text from its start, with its line ends as they are."""
        stream = io.TextIOWrapper(self.open(), self.encoding or "utf-8", newline="")
        return self.stack.enter_context(stream)

    def fraction(self) -> float:
        """How far the latest stream has come."""
        return max(1, self._raw.tell()) / max(1, self.path.stat().st_size)

    def unpacked(self) -> Path:
        """A copy that is not gzipped, if need be, for libraries that jump about in a file."""
        if self.path.is_dir() or (stream := self.open()) is self._raw:
            return self.path
        return spooled(stream, self.stack)

    def held(self) -> Path:
        """The same, for a library that reads it all into memory."""
        memory.check_input((path := self.unpacked()).stat().st_size)
        return path

    def pick(self, tables: Mapping[int, tuple[str | None, Table]]) -> int:
        """The number of the table to read, given each one's name and columns."""
        labels = {n: f"{n} ({name})" if name else str(n) for n, (name, _) in tables.items()}
        if not tables:
            raise Refusal("the file holds no table")
        if self.table is None:
            number = next((n for n in tables if has_coordinates(tables[n][1])), min(tables))
        else:
            wanted = str(self.table).strip("/").lower()
            fits = [n for n, (name, _) in tables.items() if wanted in (str(n), str(name).lower())]
            if not fits:
                listing = ", ".join(labels.values())
                raise Refusal(f"there is no table {self.table!r}; the file has table {listing}")
            number = fits[0]
        others = [f"table {label}" for n, label in labels.items() if n != number]
        self.guard(others)
        if others and self.table is None:
            warn(
                f"{self.name} holds {len(tables)} tables: table {labels[number]} is read, and not "
                f"{' or '.join(others[:8])}; choose with table= (--table)"
            )
        return number

    def guard(self, others: Sequence[str]) -> None:
        """Refuse to be written over, if these other contents would go too."""
        if self.is_replaced and others:
            raise Refusal(f"writing over it would lose {', '.join(others[:8])}; name a new output")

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
            if isinstance(error, UnicodeError) and self.kind in ("text", "ecsv", "mrt", "ipac"):
                problem = self._undecodable()
            raise ValueError(f"{self.name}: {problem}") from None

    def _undecodable(self) -> str:
        (stream := self.text()).reconfigure(errors="replace")
        number = next((i for i, line in enumerate(stream, 1) if "\ufffd" in line), 1)
        return (
            f"line {number} is not {stream.encoding.upper()} text; "
            "give its encoding, as in --encoding cp1252"
        )


def spooled(stream: BinaryIO, stack: ExitStack) -> Path:
    """A copy on disk, which lasts as long as the stack."""
    path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "input")
    with path.open("wb") as copy:
        shutil.copyfileobj(stream, copy)
    return path


@dataclass
class Source:
    """A table that is held whole. Those that can be read in batches derive from it.

    The ``measured`` columns are those known to be meant as numbers, which text does not say.
    """

    file: File
    #: Every column with its unit and metadata. It need have no rows, unless it is held whole.
    head: Table
    #: What else a writer of the same format can carry over.
    original: Any = field(default=None, kw_only=True)

    def batches(self, measured: Collection[str]) -> Iterator[Batch]:
        """All rows, in at least one batch."""
        return (dict(rows.columns) for rows in slices(self.head))

    def whole(self, measured: Collection[str]) -> Table:
        return self.head
