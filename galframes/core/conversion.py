"""A conversion: out of one chart, through one map, into another chart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from . import blocks
from .charts import Chart, Spherical, seen_from
from .maps import Array, Index, PhaseMap, Shape

# Stars a block. Larger blocks fall out of a 2 MB cache; with smaller ones, threads spend their
# time handing over the interpreter lock.
BLOCK = 24_000


_LIMITS = {
    "latitude": (-90, 90, "latitude {} is beyond +/-90 deg"),
    "distance": (0, math.inf, "distance {} is negative"),
}


class BadStar(ValueError):
    """An impossible number: what is wrong, and the index of its star and its component."""

    def __init__(self, problem: str, star: Shape, component: int) -> None:
        super().__init__(problem, star, component)
        self.problem, self.star, self.component = problem, star, component

    def __str__(self) -> str:
        return f"{self.problem} (star at index {', '.join(map(str, self.star))})"


@dataclass(frozen=True, eq=False)
class Conversion:
    """Converts columns whose lengths, like the map's, are in units of ``kpc`` kiloparsecs."""

    source: Chart
    map: PhaseMap
    target: Chart
    kpc: float
    #: The target's longitudes run up to this, from 360 degrees below it.
    wrap: float = 360
    #: What takes the input's positions and velocities to the units that the charts have.
    scales: tuple[float, float] = (1, 1)

    @cached_property
    def is_copy(self) -> bool:
        return self.source == self.target and self.map.is_identity

    @cached_property
    def is_on_sky(self) -> bool:
        """Whether the direction converts alone, and each part of the velocity without the other."""
        spherical = isinstance(self.source, Spherical) and isinstance(self.target, Spherical)
        return spherical and not (self.map.moves_origin or self.map.spin.any())

    @cached_property
    def noise(self) -> float:
        """The rounding error in the place of the target's origin."""
        return 8 * math.ulp(1.0) * float(np.abs(self.map.shift).max(initial=0))

    def at(self, shape: Shape, index: Index) -> "Conversion":
        """The conversion of the stars at ``index`` in an array of stars of this ``shape``."""
        return self if self.map.is_uniform else replace(self, map=self.map.at(shape, index))

    def run(self, columns: Any, out: Any, workers: int | None = None) -> None:
        """Convert 3 or 6 columns of one shape into ``out``, whose first axis is the component."""
        shape = columns[0].shape

        def work(run: Sequence[Index]) -> None:
            size = len(columns) * min(BLOCK, math.prod(shape))
            memory, spare = blocks.scratch(size), blocks.scratch(size)
            for index in run:
                values = blocks.load(columns, index, memory)
                self.check(values, index)
                room = spare[: values.size].reshape(values.shape)
                out[:, *index] = self.at(shape, index).block(values, room)

        blocks.share(work, shape, BLOCK, workers)

    def check_all(self, columns: Any, workers: int | None = None) -> None:
        """Raise what `run` would, and write nothing."""

        def work(run: Sequence[Index]) -> None:
            memory = blocks.scratch(3 * BLOCK)
            for index in run:
                self.check(blocks.load(columns[:3], index, memory), index)

        if "distance" in self.source.kinds:
            blocks.share(work, columns[0].shape, BLOCK, workers)

    def check(self, values: Array, index: Index) -> None:
        """Raise `BadStar` for a latitude beyond the poles or a negative distance."""
        for component, (kind, row) in enumerate(zip(self.source.kinds, values, strict=False)):
            if kind not in _LIMITS:
                continue
            low, high, problem = _LIMITS[kind]
            if np.fmin.reduce(row, axis=None) < low or np.fmax.reduce(row, axis=None) > high:
                bad = (row < low) | (row > high)
                raise BadStar(problem.format(row[bad][0]), blocks.first(bad, index), component)

    def block(self, values: Array, spare: Array) -> Array:
        """Convert one block. Both arrays are overwritten, and one of them is returned."""
        if self.scales != (1, 1):
            values[:3] *= self.scales[0]
            values[3:] *= self.scales[1]
        result = _wrapped(values, self.source) if self.is_copy else self._mapped(values, spare)
        if self.wrap != 360:
            result[0] -= 360 * (result[0] >= self.wrap)
        return result

    def _mapped(self, values: Array, spare: Array) -> Array:
        if self.is_on_sky:
            radial = values[2::3].copy()
            on_unit_sphere(values)
        state = self.source.to_cartesian(values, spare, self.kpc)
        spare = spare if state is values else values
        if not self.map.is_identity:
            state, spare = self.map.apply(state, spare, offset=not self.is_on_sky), state
        result = self.target.from_cartesian(state, spare, self.kpc, self.noise)
        if self.is_on_sky:
            self._off_unit_sphere(result, radial)
        return result

    def _off_unit_sphere(self, result: Array, radial: Array) -> None:
        """Give stars back their distances and radial velocities, and then the map's boost."""
        if self.map.stretches:
            leak = np.nan_to_num(radial[0] * result[5:])
            radial = radial * result[2]
            radial[1:] += leak
        result[2::3] = radial
        if len(result) == 6 and self.map.boost.any():
            boost = np.moveaxis(np.broadcast_to(self.map.boost, (*result.shape[1:], 3)), -1, 0)
            result[3:] += seen_from(self.target, result, boost, self.kpc)


def on_unit_sphere(values: Array) -> Array:
    """Set spherical values to distance 1 and radial velocity 0, in place."""
    values[2], values[5:] = 1, 0
    return values


def _wrapped(values: Array, chart: Chart) -> Array:
    if "longitude" in chart.kinds:
        longitude = values[chart.kinds.index("longitude")]
        longitude %= 360
        longitude[longitude == 360] = 0  # a tiny negative angle rounds up
    return values
