"""Progress on a terminal, once a job has lasted long enough to need it."""

import sys
from time import monotonic


class Progress:
    def __init__(self, is_wanted: bool = False) -> None:
        self._is_shown, self._due = is_wanted and sys.stderr.isatty(), monotonic() + 0.5
        self.read, self._converted = 1.0, 0.0

    def reading(self, fraction: float) -> None:
        self.read = fraction
        if self._is_shown and monotonic() >= self._due:
            self._due = monotonic() + 0.1
            line = f"reading {self.read:.0%}, converting {self._converted:.0%}"
            print(f"\r\033[K{line}\r", end="", file=sys.stderr, flush=True)

    def converting(self, fraction_of_read: float) -> None:
        self._converted = fraction_of_read * self.read
        self.reading(self.read)
