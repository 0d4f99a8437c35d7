"""What only the rows can show, summed over the batches of a table so as to be said once."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..core.maps import Array


@dataclass
class Tally:
    rows: int = 0
    no_distance: int = 0
    no_velocity: int = 0
    #: How many rows each warning is about. In it, "{n}" stands for that, and "{rows}" for all.
    _doubts: Counter[tuple[str, int]] = field(default_factory=Counter)
    _ranges: dict[int, tuple[float, float, int]] = field(default_factory=dict)

    def doubt(self, message: str, rows: int, least: int = 1) -> None:
        """Count rows towards a warning, which is given if they come to at ``least`` so many."""
        if rows:
            self._doubts[message, least] += int(rows)

    def doubts(self) -> Iterator[str]:
        for (message, least), count in self._doubts.items():
            if count >= least:
                yield message.replace("{n}", str(count)).replace("{rows}", str(self.rows))

    def widen(self, component: int, values: Array) -> None:
        low, high, count = self.range(component)
        self._ranges[component] = (
            np.fmin.reduce(values, initial=low),
            np.fmax.reduce(values, initial=high),
            count + int(np.isfinite(values).sum()),
        )

    def range(self, component: int) -> tuple[float, float, int]:
        """The least and the greatest value so far, and how many there were."""
        return self._ranges.get(component, (np.inf, -np.inf, 0))
