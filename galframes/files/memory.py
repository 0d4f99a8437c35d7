"""Refuse a table that would not fit in memory, before making it."""

import os
from contextlib import suppress
from pathlib import Path

#: Measured peaks in bytes, rounded up: for a byte of the unpacked input, and a cell of the result.
PER_BYTE_READ, PER_CELL = 10, 40


def require(size: float) -> None:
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
