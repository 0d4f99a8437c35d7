"""What this machine can hold."""

import os
from contextlib import suppress
from pathlib import Path


def memory() -> int | None:
    """The least of the machine's memory, its container's, and the process's own limit, in bytes."""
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
