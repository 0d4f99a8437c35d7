"""Draw stars from their errors, and convert the draws, a few stars at a time."""

import operator
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from astropy.coordinates import BaseCoordinateFrame
from numpy.typing import NDArray

from .. import machine
from ..core import blocks, draws
from ..core.conversion import BLOCK
from ..core.maps import Array, Index
from ..messages import argument
from ..solar.errors import Shift, SolarErrors
from ..solar.registry import Seed
from ..solar.values import with_sun_moved
from .converter import Converter

#: A star that loses more than this share of its draws to impossible distances is counted.
MOST_LOST = 0.01
_BYTES_PER_DRAW = 6 * 8
#: While a star is worked on, there are this many arrays of its draws, in up to four threads.
_COPIES = 4 * 4
#: A Sun for each draw takes this many times the memory of a star's draws.
_COPIES_FOR_SUNS = 20


class TooManyDraws(MemoryError, ValueError):
    """Raised before any are made."""


@dataclass(frozen=True)
class Distributions:
    """What is known of some stars, in the (stars, k) quantities that were measured."""

    values: Array
    #: The standard deviations of the draws below and above the values; NaN where unknown.
    minus: Array
    plus: Array
    #: The (stars, k, k) correlations.
    correlations: Array
    #: Takes the (..., k) measured values of some of these stars to the source frame's components.
    to_components: Callable[[Array, slice], Array]


@dataclass(frozen=True)
class Drawn:
    #: The (k, stars, draws) components in the target frame, or their (k, stars, 3) percentiles.
    numbers: Array
    #: Which stars lost more than `MOST_LOST` of their draws, for want of a positive distance.
    lost_draws: NDArray[np.bool_]
    #: Which have correlations that no errors could have, and so no draws.
    impossible: NDArray[np.bool_]


class Sampler:
    """Makes ``size`` draws for each star.

    A star's random numbers follow from the seed and its row alone, so that neither batches nor
    threads change them: each group of rows that fills a block has a generator of its own.
    """

    def __init__(
        self, converter: Converter, size: int, rng: Seed, solar_errors: SolarErrors | None
    ) -> None:
        self.size, self._rows_in_group = size, max(1, BLOCK // size)
        copies = _COPIES + (_COPIES_FOR_SUNS if solar_errors else 0)
        require_memory(copies * size, f"{size} draws of one star", "ask for fewer")
        self._entropy = generator_from(rng).integers(2**32, size=4).tolist()
        #: How the Sun of each draw differs from the frames' own.
        self.solar_changes: Shift = {}
        if solar_errors:
            self.solar_changes = solar_errors.draw(size, np.random.default_rng(self._entropy))
        frames = tuple(map(self.for_draws, converter._frames))
        self._conversion = converter._between(
            frames, converter._length_unit, converter._engine
        )._conversion

    def for_draws(self, frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
        """A frame whose attributes broadcast against (stars, draws)."""
        return with_sun_moved(frame[:, None] if frame.shape else frame, self.solar_changes)

    def draws(self, stars: Distributions) -> Drawn:
        """Every draw of the stars of a whole table."""
        return self._run(stars, None, first_row=0, stream=())

    def percentiles(
        self, stars: Distributions, own: Array, first_row: int, partition: int | None
    ) -> Drawn:
        """The percentiles of a batch of stars, whose ``own`` (stars, k) results are known.

        Each of Dask's partitions has a stream of random numbers to itself. Dask numbers them anew
        when only some are computed, so the stream depends on the stars as well.
        """
        stream = () if partition is None else (partition, zlib.crc32(stars.values.tobytes()))
        return self._run(stars, own, first_row, stream)

    def _run(
        self, stars: Distributions, own: Array | None, first_row: int, stream: tuple[int, ...]
    ) -> Drawn:
        (count, k), per_group = stars.values.shape, self._rows_in_group
        width = self.size if own is None else len(draws.PERCENTILES)
        is_known = np.isfinite(stars.values + stars.minus + stars.plus)
        stars = replace(stars, values=np.where(is_known, stars.values, np.nan))
        roots, is_impossible = draws.square_roots(stars.correlations, is_known)
        drawn = Drawn(np.empty((k, count, width)), np.zeros(count, bool), is_impossible)
        groups = range(first_row // per_group, -(-(first_row + count) // per_group) if count else 0)

        def work(run: Sequence[Index]) -> None:
            for (place,) in run:
                group = groups[place.start]
                start = group * per_group - first_row  # which may lie in the batch before
                rows = slice(max(start, 0), min(start + per_group, count))
                generator = self._generator_of(*stream, group)
                normal = generator.standard_normal((rows.stop - start, k, self.size))
                measured = np.empty((k, rows.stop - rows.start, self.size))
                np.matmul(roots[rows], normal[rows.start - start :], out=measured.swapaxes(0, 1))
                draws.spread(measured, stars.values[rows], stars.minus[rows], stars.plus[rows])
                components = self._components(stars, rows, measured, drawn)
                conversion = self._conversion.at((count, self.size), (rows,))
                if own is None:
                    conversion.run(components, drawn.numbers[:, rows], workers=1)
                    continue
                conversion.run(components, components, workers=1)
                if (longitude := conversion.target.longitude) is not None:
                    draws.unwrap(components[longitude], own[rows, longitude])
                drawn.numbers[:, rows] = draws.percentiles(components)

        blocks.in_threads(work, (len(groups),), 1, None)
        return drawn

    def _generator_of(self, *key: int) -> np.random.Generator:
        seed = np.random.SeedSequence(self._entropy, spawn_key=key)
        return np.random.Generator(np.random.SFC64(seed))  # the fastest of numpy's

    def _components(
        self, stars: Distributions, rows: slice, measured: Array, drawn: Drawn
    ) -> Array:
        """The (k, stars, draws) components in the source frame, from draws of what was measured."""
        components = np.moveaxis(stars.to_components(np.moveaxis(measured, 0, -1), rows), -1, 0)
        chart = self._conversion.source
        draws.fold_over_poles(components, chart)
        if "distance" in chart.kinds:
            i = chart.kinds.index("distance")
            is_lost = ~(components[i] > 0) & ~np.isnan(measured[i])
            components[i, is_lost] = np.nan
            drawn.lost_draws[rows] = is_lost.mean(axis=-1) > MOST_LOST
        return components


def count_of_draws(name: str, size: object) -> int:
    """Check the argument that gives the number of draws."""
    try:
        if not isinstance(size, bool) and (count := operator.index(size)) > 0:  # type: ignore[arg-type]
            return count
    except TypeError:
        pass
    raise ValueError(
        f"{argument(name)} is the number of draws for each star, and must be a positive integer, "
        f"not {size!r}"
    )


def require_memory(count: int, what: str, advice: str) -> None:
    """Refuse so many draws that they would not fit."""
    needed, limit = count * _BYTES_PER_DRAW, machine.memory()
    if limit is not None and needed > limit:
        raise TooManyDraws(
            f"{what} need about {needed / 1e9:.3g} GB of memory, and there is {limit / 1e9:.3g} "
            f"GB; {advice}"
        )


def generator_from(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"{argument('rng')} must be a seed, such as an integer of 0 or more, not {rng!r}"
        ) from None
