"""What only the rows can show, summed over the batches of a table so as to be said once.

Nothing here depends on where one batch ends and the next begins.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from enum import IntEnum, auto

import numpy as np
from numpy.typing import NDArray

from ...core.maps import Array
from ..meaning.roles import Use


class Fault(IntEnum):
    """The kinds of bad cell that each have their own cure."""

    INVALID = auto()
    COMMA = auto()
    BEYOND_24_HOURS = auto()
    WRONG_SIDE = auto()


@dataclass
class Marked:
    """The rows of a column that have something in common, and what is said of the first."""

    count: int = 0
    first: int = 0
    text: str = ""

    def add(self, rows: NDArray[np.intp], text: str = "") -> None:
        if len(rows) and (not self.count or rows[0] < self.first):
            self.first, self.text = int(rows[0]), text
        self.count += len(rows)


@dataclass
class ColumnCounts:
    #: How many cells hold a value, and the least and the greatest.
    filled: int = 0
    low: float = np.inf
    high: float = -np.inf
    #: The cells that cannot be used.
    bad: dict[Fault, Marked] = field(default_factory=lambda: defaultdict(Marked))
    #: How many cells are sexagesimal, and the decimal ones that may then be hours or degrees.
    sexagesimal: int = 0
    decimal: Marked = field(default_factory=Marked)
    #: The longitudes that are beyond a full turn.
    beyond_a_turn: Marked = field(default_factory=Marked)
    #: How often each likely placeholder was taken as a missing value, and how often it was used.
    taken_as_missing: Counter[float] = field(default_factory=Counter)
    suspects: Counter[float] = field(default_factory=Counter)

    def include(self, values: Array) -> None:
        self.filled += len(values) - int(np.isnan(values).sum())
        self.low = np.fmin.reduce(values, initial=self.low)
        self.high = np.fmax.reduce(values, initial=self.high)


@dataclass
class Counts:
    #: How many rows came before the batch in hand; at the end, how many there are.
    rows: int = 0
    columns: dict[Use, ColumnCounts] = field(default_factory=lambda: defaultdict(ColumnCounts))
    no_position: int = 0
    no_distance: int = 0
    no_velocity: int = 0
    noisy_parallaxes: int = 0
    poor_parallaxes: int = 0
    lost_directions: int = 0
    lost_draws: int = 0
    impossible_correlations: int = 0
