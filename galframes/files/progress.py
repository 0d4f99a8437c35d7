"""Progress on a terminal."""

import sys
from time import monotonic


class Bar:
    """Progress on a terminal, once a stage has lasted long enough to need it."""

    def __init__(self, stage: str) -> None:
        self.stage, self.shown, self.due = stage, sys.stderr.isatty(), monotonic() + 0.5

    def __call__(self, fraction: float) -> None:
        if self.shown and monotonic() >= self.due:
            self.due = monotonic() + 0.1
            print(f"\r\033[K{self.stage} {fraction:.0%}\r", end="", file=sys.stderr, flush=True)
