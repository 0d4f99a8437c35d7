"""What is written: the target frame, its components, and the names of the new columns."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame

from ...arrays.converter import Converter
from ...arrays.reflex import ReflexConverter, frame_at_rest, name_of_rest
from ...core.conversion import Conversion
from ...core.draws import PERCENTILES
from ...core.indices import DISTANCE, POSITION, PROPER_MOTION
from ...graph import lookup
from ...graph.components import chart_of, units_of
from ...solar.which_sun import Coordinate, fill_in
from .table_meaning import Meaning


@dataclass(frozen=True)
class Outputs:
    target: BaseCoordinateFrame
    #: If the Sun's motion is removed: the name of the rest frame, and that frame.
    rest: str | None
    rest_frame: BaseCoordinateFrame | None
    #: The target and any rest frame as the user gave them, before they were filled in.
    given: tuple[BaseCoordinateFrame, ...]
    converter: Converter
    #: The components of the table that are read, and those of the target that are written.
    reads: list[int]
    writes: list[int]
    #: The unit of the new lengths, which for unit vectors is `astropy.units.one`.
    length_unit: u.UnitBase
    #: Whether the results become columns, and not a SkyCoord.
    adds_columns: bool
    has_errors: bool
    has_percentiles: bool

    @property
    def conversion(self) -> Conversion:
        return self.converter._conversion

    @property
    def prefix(self) -> str:
        return f"{self.target.name}_{self.rest}" if self.rest else self.target.name

    @cached_property
    def components(self) -> dict[int, str]:
        """The names of the components' columns, by their places."""
        names = lookup.components(self.target)
        return {i: f"{self.prefix}_{names[i]}" for i in self.writes}

    @cached_property
    def errors(self) -> dict[tuple[int, int], str]:
        """The names of the errors and the correlations, by their places in the matrix."""
        if not self.has_errors:
            return {}
        names = lookup.components(self.target)
        errors = {(i, i): f"{self.components[i]}_error" for i in self.writes}
        pairs = combinations(self.writes, 2)
        return errors | {(i, j): f"{self.components[i]}_{names[j]}_corr" for i, j in pairs}

    @cached_property
    def percentiles(self) -> dict[tuple[int, int], str]:
        """The names of the percentiles, by component and by their place among the three."""
        if not self.has_percentiles:
            return {}
        return {
            (i, k): f"{self.components[i]}_p{percent}"
            for i in self.writes
            for k, percent in enumerate(PERCENTILES)
        }

    @cached_property
    def units(self) -> dict[str, u.UnitBase]:
        """The units of all the new columns, in their order."""
        own = units_of(chart_of(self.target), self.length_unit)
        units = {name: own[i] for i, name in self.components.items()}
        units |= {name: own[i] if i == j else u.one for (i, j), name in self.errors.items()}
        return units | {name: own[i] for (i, _), name in self.percentiles.items()}


def which_outputs(meaning: Meaning, rest: str | Coordinate | None, adds_columns: bool) -> Outputs:
    request = meaning.request
    # To remove the Sun's motion there is a third frame, in which the observer is at rest.
    given = (request.target,) if rest is None else (request.target, frame_at_rest(rest))
    ends = [fill_in(frame, solar=request.solar, carried=meaning.carried) for frame in given]
    length_unit = request.length_unit or u.pc
    kind = Converter if rest is None else ReflexConverter
    converter = kind._between((meaning.frame, *ends), length_unit)
    reads, writes = _what_converts(meaning, converter._conversion)
    is_direction = DISTANCE in writes and DISTANCE not in reads
    return Outputs(
        target=ends[0],
        rest=None if rest is None else name_of_rest(rest) or "rest",
        rest_frame=None if rest is None else ends[1],
        given=given,
        converter=converter,
        reads=reads,
        writes=writes,
        length_unit=u.one if is_direction else length_unit,
        adds_columns=adds_columns,
        has_errors=request.errors or request.has_solar_errors,
        has_percentiles=request.samples is not None,
    )


def _what_converts(meaning: Meaning, conversion: Conversion) -> tuple[list[int], list[int]]:
    """The components to read and those to write, given those that have columns."""
    known = sorted(meaning.components)
    if not meaning.is_settled:  # the user's answers may bring any of them into use
        return known, list(POSITION)
    if len(known) == 6:
        converts_velocities = not conversion.map.lacks_boost
    else:
        converts_velocities = conversion.is_on_sky
    if not converts_velocities:
        return [i for i in known if i in POSITION], list(POSITION)
    if DISTANCE not in known and conversion.map.boosts:
        known = [i for i in known if i not in PROPER_MOTION]
    return known, known
