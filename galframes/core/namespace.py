"""Functions that take a float, a numpy array or another library's array, such as JAX's."""

import math
from types import ModuleType
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

#: A component of one star, or of many. Another library's array counts as numpy's here.
Real: TypeAlias = float | NDArray[np.float64]


def namespace(value: object) -> ModuleType:
    """The module whose functions work on this kind of number."""
    if type(value) is float:
        return math
    if isinstance(value, np.ndarray | np.generic):
        return np
    return value.__array_namespace__()  # type: ignore[attr-defined]


def sqrt(value: Real) -> Real:
    return namespace(value).sqrt(value)


def where(condition: bool | NDArray[np.bool_], if_true: Real, if_false: Real) -> Real:
    if type(condition) is bool:
        return if_true if condition else if_false
    return namespace(condition).where(condition, if_true, if_false)
