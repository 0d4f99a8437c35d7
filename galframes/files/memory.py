"""Refuse a file that would not fit in memory, before reading it."""

import os
from contextlib import suppress
from pathlib import Path

# Measured peaks, rounded up. Reading and converting take 1.4 (VOTable) to 8.4 (Parquet) times
# the uncompressed file, and the result up to 38 bytes a cell.
_PER_BYTE_READ = 10
_PER_CELL = 40
_PER_ROW_FOR_ERRORS = 2 * 36 * 8  # two covariance matrices


def check_input(size: float) -> None:
    """Raise MemoryError if a file of ``size`` bytes is too large to convert on this machine."""
    _require(size * _PER_BYTE_READ)


def check_result(rows: int, columns: int, errors: bool) -> None:
    """The same for the result, which may be many times the input if that has short rows."""
    _require(rows * (columns * _PER_CELL + errors * _PER_ROW_FOR_ERRORS))


def _require(size: float) -> None:
    if (limit := _memory()) is not None and size > limit:
        raise MemoryError(f"it needs about {size / 1e9:.1f} GB, and there is {limit / 1e9:.1f} GB")


def _memory() -> int | None:
    """The least of the machine's memory, its container's, and the process's own limit."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in ["memory.max", "memory/memory.limit_in_bytes"]:
        with suppress(ValueError, OSError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((limit for limit in limits if limit > 0), default=None)
