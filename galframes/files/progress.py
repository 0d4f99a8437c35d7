"""Progress on a terminal."""

import sys
from time import monotonic


class Bar:
    """Progress on a terminal, once a stage has lasted long enough to need it."""

    def __init__(self, stage: str, shown: bool = True, patient: bool = True) -> None:
        self.stage, self.shown = stage, shown and sys.stderr.isatty()
        self.due = monotonic() + (0.5 if patient else 0)

    def __call__(self, fraction: float | None) -> None:
        if self.shown and monotonic() >= self.due:
            self.due = monotonic() + 0.1
            done = "..." if fraction is None else f" {fraction:.0%}"
            print(f"\r\033[K{self.stage}{done}\r", end="", file=sys.stderr, flush=True)
