"""A frame is some steps from ICRS, and each step is a plain function of its attributes' numbers.

A step's function names the attributes that it takes, and returns a `PhaseMap`. It runs on floats,
on numpy's arrays and on JAX's, so it never branches on their values. The numbers are in the units
in which the frames hold them, and a vector's components lie along its last axis.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from typing import Any, TypeAlias

from .maps import PhaseMap, are_equal

StepFunction: TypeAlias = Callable[..., PhaseMap]
#: The numbers of attributes, by name. A few attributes are not numbers, such as ``equinox``.
Numbers: TypeAlias = Mapping[str, Any]


@cache
def attributes_of(function: StepFunction) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)


@dataclass(frozen=True, eq=False)
class Step:
    """A step's function, with the numbers that one frame gives it."""

    function: StepFunction
    numbers: Numbers

    @cached_property
    def map(self) -> PhaseMap:
        return self.function(**self.numbers)

    def given(self, changes: Numbers) -> "Step":
        """The step with other numbers for some attributes. It need not take them all."""
        if self.numbers.keys().isdisjoint(changes):
            return self
        numbers = {name: changes.get(name, own) for name, own in self.numbers.items()}
        return Step(self.function, numbers)

    def same_as(self, other: "Step") -> bool:
        # The maps alone will not do: JAX's values may not be known, but they can be identical.
        is_same_call = self.function is other.function and all(
            map(are_equal, self.numbers.values(), other.numbers.values())
        )
        return is_same_call or self.map.same_as(other.map)


def maps_between(source: Sequence[Step], target: Sequence[Step]) -> list[PhaseMap]:
    """The maps that lead from one frame to another, each given as its steps from ICRS.

    Steps that both begin with are dropped, not undone and redone, so frames that share a Sun
    agree to the last bit on where the axis and the origin are.
    """
    while source and target and source[0].same_as(target[0]):
        source, target = source[1:], target[1:]
    back = [step.map.inverse for step in reversed(source) if not step.map.is_identity]
    return back + [step.map for step in target if not step.map.is_identity]


def composed(maps: Sequence[PhaseMap]) -> PhaseMap:
    """The one map that does what these do in turn."""
    return reduce(PhaseMap.then, maps) if maps else PhaseMap()
