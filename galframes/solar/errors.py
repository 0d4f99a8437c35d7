"""The errors of a set, as independent measurements.

A set's ``"error"`` is each parameter's own 1 sigma. Its ``"shared"`` lists the measurements that
move several parameters, each with the fraction of their errors that it accounts for. Whatever is
left of an error is a measurement of its own.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import astropy.units as u
import numpy as np
from numpy.typing import ArrayLike

from ..core.maps import Array
from ..messages import warn
from .values import NAMES, SCALARS, VECTORS, Attributes, quantity, xyz

#: How far one sigma of a measurement moves each parameter.
Shift = dict[str, u.Quantity]
Shared = dict[str, dict[str, Array]]

#: What is measured, with a small change of each. The others define the axes.
MEASURED = {
    "galcen_distance": 1 * u.pc,
    "galcen_v_sun": [1, 1, 1] * u.km / u.s,
    "z_sun": 1 * u.pc,
    "v_peculiar": [1, 1, 1] * u.km / u.s,
}


@dataclass(frozen=True)
class SolarErrors:
    label: str
    sigmas: dict[str, u.Quantity]
    shared: Shared

    def measurements(self) -> list[Shift]:
        """The independent measurements: each component's own, then the shared ones."""
        shifts = []
        for name in (name for name in NAMES if name in self.sigmas):
            sigma = self.sigmas[name]
            own = sigma * np.sqrt(np.maximum(1 - _explained(name, self.shared), 0))
            shifts += [{name: (axis * own).reshape(sigma.shape)} for axis in np.eye(sigma.size)]
        for fractions in self.shared.values():
            shifts.append({k: f * self.sigmas[k] for k, f in fractions.items() if k in self.sigmas})
        return shifts

    def draw(self, size: int | tuple[int, ...], generator: np.random.Generator) -> Shift:
        """Gaussian changes of the parameters, with any components along the first axis."""
        changes: Shift = {}
        for shift in self.measurements():
            draws = generator.standard_normal(size)
            for name, step in shift.items():
                change = np.multiply.outer(step.value, draws) * step.unit
                changes[name] = changes[name] + change if name in changes else change
        return changes

    def warn_of_exact(self, used: Iterable[str]) -> None:
        """Name those of the ``used`` parameters that have no error."""
        if exact := [name for name in used if name not in self.sigmas]:
            warn(
                f"{self.label} has no error for {', '.join(exact)}, taken here as exact; choose "
                "another set, or register a copy whose error= gives one, which may be zero"
            )


def checked_errors(errors: Attributes) -> dict[str, u.Quantity]:
    """The 1-sigma errors of a set, as Quantities in their parameters' units."""
    result = {}
    for name, error in errors.items():
        _check_name(name)
        label = f"the error of {name}"
        result[name] = (
            xyz(label, error) if name in VECTORS else quantity(label, error, SCALARS[name])
        )
        if result[name].ndim != (name in VECTORS) or (result[name].value < 0).any():
            raise ValueError(f"{label} must be one non-negative number a component, not {error}")
    return result


def checked_shared(shared: Mapping[str, Mapping[str, ArrayLike]]) -> Shared:
    """The shared measurements of a set, with their fractions as arrays."""
    result: Shared = {label: {} for label in shared}
    for label, fractions in shared.items():
        for name, fraction in fractions.items():
            _check_name(name)
            result[label][name] = np.array(fraction, dtype=float)
            if result[label][name].shape != ((3,) if name in VECTORS else ()):
                raise ValueError(f"shared[{label!r}] needs one fraction a component of {name}")
    for name in NAMES:
        if not np.all(_explained(name, result) <= 1 + 1e-9):
            raise ValueError(f"the shared measurements exceed the whole error of {name}")
    return result


def _explained(name: str, shared: Shared) -> Array | float:
    """The part of a parameter's variance that is due to shared measurements."""
    return sum(fractions.get(name, 0) ** 2 for fractions in shared.values())


def _check_name(name: str) -> None:
    if name not in SCALARS and name not in VECTORS:
        raise ValueError(f"{name} cannot have an error; {', '.join([*SCALARS, *VECTORS])} can")
