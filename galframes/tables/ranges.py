"""The values that each kind of column can hold, in its usual unit."""

import numpy as np

from ..core import conversion
from ..core.conversion import Limit

#: A cell beyond these is a bad one.
LIMITS = conversion.LIMITS | {
    "colatitude": Limit(0, 180, "colatitude {} is outside 0 to 180 deg"),
    "error": Limit(0, np.inf, "an error cannot be negative, as {} is"),
    "correlation": Limit(-1, 1, "a correlation cannot be beyond +/-1, as {} is"),
}

#: A likely placeholder is judged by narrower ones.
_POSSIBLE = {kind: (low, high) for kind, (low, high, _) in LIMITS.items()} | {
    "longitude": (-360, 360),
    "distance": (0, 1e50),
    "parallax": (0, 800),
    "distmod": (-50, 50),
    "log_distance": (-50, 50),
}


def is_impossible(value: float, kind: str) -> bool:
    """Whether a value can be no measurement."""
    low, high = _POSSIBLE.get(kind, (-np.inf, np.inf))
    return not low <= value <= high
