"""Functions that take a float, a numpy array or another library's array, such as JAX's."""

import math
from types import ModuleType
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

#: A component of one star, or of many. Another library's array counts as numpy's here.
Real: TypeAlias = float | NDArray[np.float64]
_NATIVE = (float, np.ndarray, np.generic)


def namespace(value: object) -> ModuleType:
    """The module whose functions work on this kind of number."""
    if type(value) is float:
        return math
    if isinstance(value, _NATIVE):
        return np
    return value.__array_namespace__()  # type: ignore[attr-defined]


def is_foreign(value: object) -> bool:
    """Whether it is the array of a library with functions of its own. Its values may be unknown."""
    return not isinstance(value, _NATIVE) and hasattr(value, "__array_namespace__")


def array_library(*values: object) -> ModuleType:
    """The library whose arrays can hold all of these numbers: numpy, unless one is foreign."""
    for value in values:
        if is_foreign(value):
            return namespace(value)
    return np


def known_values(array: object) -> NDArray[np.float64] | None:
    """Another library's array as numpy's, or None while JAX is tracing it."""
    try:
        return np.asarray(array)
    except TypeError:
        return None


def sqrt(value: Real) -> Real:
    return namespace(value).sqrt(value)


def where(condition: bool | NDArray[np.bool_], if_true: Real, if_false: Real) -> Real:
    if type(condition) is bool:
        return if_true if condition else if_false
    if type(condition) is np.ndarray and type(if_false) is np.ndarray:
        changes_nothing = condition.shape == if_false.shape and not condition.any()
        if changes_nothing:  # numpy's where takes as long as five products
            return if_false
    return namespace(condition).where(condition, if_true, if_false)
