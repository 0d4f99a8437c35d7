"""A conversion: out of one chart, through one map, into another chart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import blocks
from .blocks import Columns
from .charts import Chart, Components, Spherical, seen_from
from .maps import Array, Index, PhaseMap, Shape

# Stars a block. The temporaries of larger blocks fall out of the cache; with smaller ones, threads
# spend their time handing over the interpreter lock.
BLOCK = 22_000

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
    engine: str = "numpy"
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
        return spherical and not (self.map.moves_origin or self.map.turns)

    @cached_property
    def noise(self) -> float:
        """The rounding error in the place of a sphere's centre. A star so near is at it."""
        if not isinstance(self.target, Spherical):
            return 0.0
        return 8 * math.ulp(1.0) * float(np.abs(self.map.shift).max(initial=0))

    def at(self, shape: Shape, index: Index) -> "Conversion":
        """The conversion of the stars at ``index`` in an array of stars of this ``shape``."""
        return self if self.map.is_uniform else replace(self, map=self.map.at(shape, index))

    @cached_property
    def _compiled(self) -> tuple[Any, ...]:
        """What the numba engine needs, or nothing if numpy is to run this conversion."""
        if self.engine == "numpy" or self.is_copy or not self.map.is_uniform:
            return ()
        if (self.wrap, self.scales) != (360, (1, 1)):
            return ()
        if self.is_on_sky and (self.map.boost.any() or self.map.stretches):
            return ()
        from .compiled import settings

        return settings(self.source, self.map, self.target, self.kpc, self.noise, self.is_on_sky)

    def run(self, columns: Columns, out: Array, workers: int | None = None) -> None:
        """Convert 3 or 6 columns of one shape into ``out``, whose first axis is the component."""
        shape, is_compiled = columns[0].shape, bool(self._compiled)

        def work(run: Sequence[Index]) -> None:
            memory = blocks.scratch(len(columns) * min(BLOCK, math.prod(shape)))
            for index in run:
                here, place = self.at(shape, index), out[:, *index]
                if not (is_compiled and here._run_compiled(columns, index, memory, place)):
                    here._run_numpy(columns, index, memory, place)

        blocks.share(work, shape, BLOCK, workers)

    def _run_numpy(self, columns: Columns, index: Index, memory: Array, out: Array) -> None:
        values = blocks.load(columns, index, memory)
        self.check(values, index)
        for row, result in zip(out, self.block(values), strict=True):
            row[...] = result

    def _run_compiled(self, columns: Columns, index: Index, memory: Array, out: Array) -> bool:
        """Convert a block, where it lies if possible. False leaves an impossible star to numpy."""
        from .compiled import convert

        if isinstance(columns, np.ndarray) and blocks.is_plain(columns) and blocks.is_plain(out):
            return convert(columns[:, *index], out, *self._compiled)
        values = blocks.load(columns, index, memory).reshape(len(out), -1)
        result = out if blocks.is_plain(out) else values
        is_sound = convert(values, result, *self._compiled)
        if is_sound and result is values:
            out[...] = values.reshape(out.shape)
        return is_sound

    def one(self, star: ArrayLike) -> Array:
        """Convert one star. numpy's scalars take a fraction of the time that its arrays would."""
        values = np.array(star, float)
        if self._compiled and self._run_compiled(values[:, None], (), values, values[:, None]):
            return values
        for component, (low, high, _) in self._limits:
            if values[component] < low or values[component] > high:
                self.check(values[:, None], (slice(0, 1),))
        with np.errstate(all="ignore"):
            return np.asarray(self.block(values))

    def check_all(self, columns: Columns, workers: int | None = None) -> None:
        """Raise what `run` would, and write nothing."""

        def work(run: Sequence[Index]) -> None:
            memory = blocks.scratch(3 * BLOCK)
            for index in run:
                self.check(blocks.load(columns[:3], index, memory), index)

        if self._limits:
            blocks.share(work, columns[0].shape, BLOCK, workers)

    @cached_property
    def _limits(self) -> list[tuple[int, tuple[float, float, str]]]:
        return [(i, _LIMITS[kind]) for i, kind in enumerate(self.source.kinds) if kind in _LIMITS]

    def check(self, values: Array, index: Index) -> None:
        """Raise `BadStar` for a latitude beyond the poles or a negative distance."""
        for component, (low, high, problem) in self._limits:
            row = values[component]
            if np.fmin.reduce(row, axis=None) < low or np.fmax.reduce(row, axis=None) > high:
                bad = (row < low) | (row > high)
                raise BadStar(problem.format(row[bad][0]), blocks.first(bad, index), component)

    def block(self, values: Array) -> Components:
        """Convert one block with numpy. It is overwritten."""
        if self.scales != (1, 1):
            values[:3] *= self.scales[0]
            values[3:] *= self.scales[1]
        result: Components
        if self.is_copy:
            result = _wrapped(values, self.source)
        elif self.is_on_sky:
            radial = values[2::3].copy()
            result = np.array(self._mapped(on_unit_sphere(values)))
            self._off_unit_sphere(result, radial)
        else:
            result = self._mapped(values)
        if self.wrap != 360:
            result = (result[0] - 360 * (result[0] >= self.wrap), *result[1:])
        return result

    def _mapped(self, values: Array) -> Components:
        state = np.asarray(self.source.to_cartesian(values, self.kpc))
        if not self.map.is_identity:
            state = self.map.apply(state, offset=not self.is_on_sky)
        if self.noise and np.count_nonzero(abs(state[0]) < self.noise):
            state[:3] = np.where((state[:3] ** 2).sum(axis=0) < self.noise**2, 0, state[:3])
        return self.target.from_cartesian(state, self.kpc)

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
        longitude = values[chart.kinds.index("longitude"), ...]
        longitude %= 360
        longitude[longitude == 360] = 0  # a tiny negative angle rounds up
    return values
