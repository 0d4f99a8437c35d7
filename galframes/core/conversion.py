"""A conversion: out of one chart, through one map, into another chart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from . import blocks
from .axes import components_of
from .blocks import Columns
from .charts import Chart, PhysicsSpherical, Spherical, seen_from_origin
from .indices import DISTANCE, RADIAL_VELOCITY
from .maps import Array, Components, Index, PhaseMap, Shape
from .namespace import Real, is_foreign, where

# Stars a block. The temporaries of larger blocks fall out of the cache; with smaller ones, threads
# spend their time handing over the interpreter lock.
BLOCK = 22_000


class Limit(NamedTuple):
    low: float
    high: float
    problem: str


#: The values that each kind of component can have.
LIMITS = {
    "latitude": Limit(-90, 90, "latitude {} is beyond +/-90 deg"),
    "colatitude": Limit(0, 180, "theta {} is not between 0 and 180 deg"),
    "distance": Limit(0, math.inf, "distance {} is negative"),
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
    def noise(self) -> Real:
        """The rounding error in the place of a sphere's centre. A star so near is at it."""
        if not isinstance(self.target, Spherical | PhysicsSpherical) or not self.map.shift.size:
            return 0.0
        noise = 8 * math.ulp(1.0) * abs(self.map.shift).max()
        return noise if is_foreign(noise) else float(noise)

    def at(self, shape: Shape, index: Index) -> "Conversion":
        """The conversion of the stars at ``index`` in an array of stars of this ``shape``."""
        return self if self.map.is_uniform else replace(self, map=self.map.at(shape, index))

    @cached_property
    def _compiled(self) -> tuple[object, ...]:
        """What the numba engine needs, or nothing if numpy is to run this conversion."""
        if self.engine == "numpy" or self.is_copy or not self.map.is_uniform:
            return ()
        if self.scales != (1, 1):
            return ()
        if self.is_on_sky and (self.map.boosts or self.map.stretches):
            return ()
        from .compiled import settings

        known = settings(self.source, self.map, self.target, self.kpc, float(self.noise), self.wrap)
        return (*known, self.is_on_sky)

    def run(self, columns: Columns, out: Array, workers: int | None = None) -> None:
        """Convert 3 or 6 columns of one shape into ``out``, whose first axis is the component."""
        shape, is_compiled = columns[0].shape, bool(self._compiled)

        def work(run: Sequence[Index]) -> None:
            memory = blocks.scratch(len(columns) * min(BLOCK, math.prod(shape)))
            for index in run:
                here, place = self.at(shape, index), out[:, *index]
                if not (is_compiled and here._run_compiled(columns, index, memory, place)):
                    here._run_numpy(columns, index, memory, place)

        blocks.in_threads(work, shape, BLOCK, workers)

    def _run_numpy(self, columns: Columns, index: Index, memory: Array, out: Array) -> None:
        values = blocks.load(columns, index, memory)
        self.check(values, index)
        for row, result in zip(out, self.apply(values), strict=True):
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

    def one(self, star: Sequence[float]) -> Array | None:
        """Convert one star as floats, which take a fraction of the time that arrays would.

        None leaves to `run` a star that is impossible, or at a singular point.
        """
        if self._compiled:
            values = np.array(star)
            is_possible = self._run_compiled(values[:, None], (), values, values[:, None])
            return values if is_possible else None
        for component, (low, high, _) in self.limits:
            if star[component] < low or star[component] > high:
                return None
        try:
            return np.array(self.apply(star))
        except (ZeroDivisionError, ValueError):  # where numpy gives NaN
            return None

    def check_all(self, columns: Columns, workers: int | None = None) -> None:
        """Raise what `run` would, and write nothing."""

        def work(run: Sequence[Index]) -> None:
            memory = blocks.scratch(3 * BLOCK)
            for index in run:
                self.check(blocks.load(columns[:3], index, memory), index)

        if self.limits:
            blocks.in_threads(work, columns[0].shape, BLOCK, workers)

    @cached_property
    def limits(self) -> list[tuple[int, Limit]]:
        return [(i, LIMITS[kind]) for i, kind in enumerate(self.source.kinds) if kind in LIMITS]

    def check(self, values: Array, index: Index) -> None:
        """Raise `BadStar` for an angle beyond the poles or a negative distance."""
        for component, (low, high, problem) in self.limits:
            row = values[component]
            if np.fmin.reduce(row, axis=None) < low or np.fmax.reduce(row, axis=None) > high:
                bad = (row < low) | (row > high)
                raise BadStar(problem.format(row[bad][0]), blocks.first_true(bad, index), component)

    def apply(self, values: Components) -> Components:
        """The conversion itself, on floats or on any library's arrays."""
        if self.scales != (1, 1):
            values = [value * self.scales[i // 3] for i, value in enumerate(values)]
        if self.is_copy:
            result = list(values)
        elif self.is_on_sky:
            result = self._on_sky(values)
        else:
            result = list(self._through_cartesian(values))
        if (i := self.target.longitude) is not None:
            if self.is_copy:
                result[i] = result[i] % 360  # for a tiny negative angle, this rounds to 360
            if self.is_copy or self.wrap != 360:
                result[i] = where(result[i] >= self.wrap, result[i] - 360, result[i])
        return result

    def _through_cartesian(self, values: Components) -> Components:
        state = self.source.to_cartesian(values, self.kpc)
        if not self.map.is_identity:
            state = self.map.apply(state, offset=not self.is_on_sky)
        if is_foreign(self.noise) or self.noise:
            state = (*self._without_noise(*state[:3]), *state[3:])
        return self.target.from_cartesian(state, self.kpc)

    def _without_noise(self, x: Real, y: Real, z: Real) -> Components:
        if isinstance(x, np.ndarray) and not (abs(x) < self.noise).any():
            return x, y, z
        is_at_origin = x * x + y * y + z * z < self.noise**2
        return [where(is_at_origin, 0.0, component) for component in (x, y, z)]

    def _on_sky(self, values: Components) -> list[Real]:
        """Convert on the unit sphere; then put back the distance and the radial velocity."""
        result = list(self._through_cartesian(on_unit_sphere(values)))
        stretch = result[DISTANCE] if self.map.stretches else 1.0
        result[DISTANCE] = values[DISTANCE] * stretch
        if len(values) == 3:
            return result
        radial_velocity = values[RADIAL_VELOCITY] * stretch
        if self.map.stretches:  # a little of the proper motion then lies along the line of sight
            share = values[DISTANCE] * result[RADIAL_VELOCITY]
            radial_velocity = radial_velocity + where(share == share, share, 0.0)
        result[RADIAL_VELOCITY] = radial_velocity
        if self.map.boosts:
            boost = components_of(self.map.boost)
            seen = seen_from_origin(self.target, result[:3], boost, self.kpc)
            result[3:] = [own + added for own, added in zip(result[3:], seen, strict=True)]
        return result


def on_unit_sphere(values: Components) -> list[Real]:
    """Spherical components with distance 1 and radial velocity 0."""
    moved = list(values)
    moved[DISTANCE] = 1.0
    if len(moved) == 6:
        moved[RADIAL_VELOCITY] = 0.0
    return moved
