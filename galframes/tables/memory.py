"""Refuse a file that would not fit in memory, before reading it."""

import os
from contextlib import suppress
from pathlib import Path

#: Peak memory over the uncompressed size of the input. The manual gives what was measured.
FACTOR = 8


def check_fits(size: int) -> None:
    """Raise MemoryError if ``size`` bytes of table are too many to convert on this machine."""
    limit = _memory()
    if limit is not None and size * FACTOR > limit:
        raise MemoryError(
            f"it holds about {size / 1e9:.3g} GB, and the limit is {limit / FACTOR / 1e9:.3g} GB "
            f"(1/{FACTOR} of the memory)"
        )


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
