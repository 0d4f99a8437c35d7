"""The frozen answer to what a table means, and the steps that work it out."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Self

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame

from ...core.charts import SKY, Chart, Spherical
from ...core.indices import (
    DIRECTION,
    DISTANCE,
    POSITION,
    PROPER_MOTION,
    RADIAL_VELOCITY,
    VELOCITY,
)
from ...graph.components import chart_of
from ...graph.routes import is_heliocentric
from ...solar.values import Attributes
from ...solar.which_sun import fill_in, sun_of
from ..header import catalogs, record
from ..header.field import Field
from ..header.systems import System
from ..header.table_header import Header
from .candidates import free_fields, suggested_role
from .request import Request
from .roles import NAMED, Role, Use, roles_of
from .which_columns import which_columns
from .which_errors import is_usable, which_correlation, which_errors
from .which_frame import Source, which_frame
from .which_system import declared_frame, which_system
from .which_units import hyg_unit, with_unit


@dataclass(frozen=True)
class Meaning:
    """A table's frame and columns. The columns are keyed by the places of their components."""

    header: Header
    request: Request
    source: Source
    system: System | None
    #: The frame with all its attributes, and what the target inherits from the table.
    frame: BaseCoordinateFrame
    carried: Attributes
    #: The Sun that an earlier result came from, if its own frame could not hold it.
    earlier_sun: Attributes
    chart: Chart
    roles: list[Role]
    #: The column of each component, and the columns between which the user has to choose.
    components: Mapping[int, Use]
    rivals: Mapping[int, list[Use]]
    #: The components that are read. A target may have no use for some.
    reads: Mapping[int, Use]
    #: The one or two columns of each component's errors, and those that cannot be used.
    errors: Mapping[int, list[Use]]
    unusable_errors: Mapping[int, list[Use]]
    #: The column of each correlation. More than one are rivals.
    correlations: Mapping[tuple[int, int], list[Use]]
    #: A "dist" beside the parallax. Only its numbers tell if it is the offset in a cone search.
    cone_offset: Use | None
    has_hyg_distances: bool

    def limited_to(self, places: Iterable[int]) -> Self:
        """The same meaning, with only these components to be read."""
        kept = set(places)
        return replace(
            self,
            reads={i: use for i, use in self.reads.items() if i in kept},
            errors={i: uses for i, uses in self.errors.items() if i in kept},
            unusable_errors={i: uses for i, uses in self.unusable_errors.items() if i in kept},
            correlations={ij: uses for ij, uses in self.correlations.items() if kept >= set(ij)},
        )

    def role(self, place: int) -> Role:
        """A component, or what stands in for it."""
        return self.components[place].role if place in self.components else self.roles[place]

    def roles_for(self, place: int) -> list[Role]:
        """A component and its stand-ins, but not a proper motion along the other sky's axes."""
        roles = [role for role in self.roles if role.place == place]
        return roles[:1] if place in PROPER_MOTION else roles

    def has(self, place: int) -> bool:
        """Whether a component has a column, or several to choose from."""
        return place in self.components or place in self.rivals

    def is_named(self, place: int) -> bool:
        """Whether the user has named a component's column, or has said that there is none."""
        return any(role.place == place and role.name in self.request.named for role in self.roles)

    def lacks_column(self, place: int) -> bool:
        """Whether a component has no column, and the user has not said that there is none."""
        return not (self.has(place) or self.is_named(place))

    def is_refused(self, error: Use) -> bool:
        """Whether an error that cannot be used stops the conversion, or is just left out."""
        return error.is_strict and self.components[error.role.place].is_strict

    def candidates(self, place: int, newer: Collection[Field] = ()) -> dict[Field, Role]:
        """The unused columns that could give a component. Beside a result, only ``newer`` ones."""
        roles = self.roles_for(place)
        used = [use.field for use in self.components.values()]
        unused = [f for f in free_fields(self.header, self.request.named) if f not in used]
        if self.source.prefix:
            unused = [field for field in unused if field in newer]
        errors = self.header.names_of_errors()
        found = {f: suggested_role(f, roles) for f in unused if f.key not in errors}
        return {f: role for f, role in found.items() if role and self.header.holds_numbers(f)}

    @property
    def is_polar(self) -> bool:
        return isinstance(self.chart, Spherical)

    @property
    def position(self) -> tuple[int, ...]:
        """The components that every table needs."""
        return DIRECTION if self.is_polar else POSITION

    @property
    def motion(self) -> tuple[int, ...]:
        """The components of which a table needs all or none."""
        return PROPER_MOTION if self.is_polar else VELOCITY

    @property
    def lacks_distance(self) -> bool:
        """Whether the target needs a distance, and the table has none."""
        target = self.request.target
        if target is None or not self.is_polar or self.has(DISTANCE):
            return False
        may_be_heliocentric = is_heliocentric(self.frame) or not self.source.is_known
        return not (may_be_heliocentric and is_heliocentric(target))

    @property
    def is_settled(self) -> bool:
        """Whether the frame and all the columns that are needed are known."""
        has_position = all(map(self.has, self.position))
        has_part_of_motion = 0 < sum(map(self.has, self.motion)) < len(self.motion)
        is_open = self.rivals or has_part_of_motion or self.lacks_distance
        return self.source.is_known and has_position and not is_open

    @property
    def size(self) -> int:
        """How many components a star has: 3 or 6."""
        return 3 if self.reads.keys().isdisjoint(VELOCITY) else 6

    @property
    def without_errors(self) -> list[int]:
        """The components that have no error, unless a column for it is in question."""
        in_question = [i for i, uses in self.unusable_errors.items() if uses[0].is_strict]
        return [i for i in self.reads if i not in self.errors and i not in in_question]

    @property
    def exact(self) -> list[int]:
        """Of those, the ones that are taken as exact: the direction, or all if none has errors."""
        if not self.errors:
            return self.without_errors
        return [i for i in self.without_errors if self.chart == SKY and i in DIRECTION]

    @property
    def velocity_type(self) -> Field | None:
        """SIMBAD's column that says in which rows the velocity's error is that of a redshift."""
        for use in self.errors.get(RADIAL_VELOCITY, []):
            if use.field.key.startswith(catalogs.SIMBAD_VELOCITY_ERROR):
                return next(iter(self.header.matching([catalogs.SIMBAD_VELOCITY_TYPE])), None)
        return None

    @property
    def uses(self) -> list[Use]:
        """Every column that is read as numbers."""
        errors = [use for uses in self.errors.values() for use in uses]
        correlations = [uses[0] for uses in self.correlations.values() if len(uses) == 1]
        cone_offset = [self.cone_offset] if self.cone_offset else []
        return [*self.reads.values(), *cone_offset, *errors, *correlations]


def interpret(header: Header, request: Request) -> Meaning:
    """Work out what a table means, by the rules on the manual's page on tables."""
    source = which_frame(header, request)
    chosen, rivals = which_columns(header, request, source.frame, source.prefix)
    used = {place: with_unit(use, header, request, source) for place, use in chosen.items()}
    system = which_system(header, source, used)
    frame = fill_in(source.frame, recorded=source.recorded, solar=request.solar)
    declared = declared_frame(system, request.source)

    found = _errors(header, request, source, used)
    errors = {place: uses for place, uses in found.items() if is_usable(uses)}
    correlations = {
        (i, j): which_correlation(header, request, source, used[i], used[j])
        for i, j in combinations(errors, 2)
    }
    return Meaning(
        header=header,
        request=request,
        source=source,
        system=system,
        frame=frame if declared is None else declared,
        carried={**source.carried, **sun_of(frame), **request.handed_on},
        earlier_sun=record.attributes(source.entry(header), "source_sun"),
        chart=chart_of(frame),
        roles=roles_of(frame, request.length_unit or u.pc),
        components=used,
        rivals=rivals,
        reads=used,
        errors=errors,
        unusable_errors={i: uses for i, uses in found.items() if uses and i not in errors},
        correlations={pair: uses for pair, uses in correlations.items() if uses},
        cone_offset=_cone_offset(header, source, used),
        has_hyg_distances=DISTANCE in used and bool(hyg_unit(used[DISTANCE], header, source)),
    )


def has_unasked_parallax(used: Mapping[int, Use]) -> bool:
    """Whether the distance comes from a parallax that the user has not named."""
    use = used.get(DISTANCE)
    return use is not None and use.role.name == "parallax" and use.reason != NAMED


def _errors(
    header: Header, request: Request, source: Source, used: Mapping[int, Use]
) -> dict[int, list[Use]]:
    if request.wants_errors:
        return {place: which_errors(header, request, source, used, place) for place in used}
    if not has_unasked_parallax(used):
        return {}
    # The error of a parallax is read in any case, to count the parallaxes that are noise.
    found = which_errors(header, request, source, used, DISTANCE)
    return {DISTANCE: [replace(use, is_strict=False) for use in found]}


def _cone_offset(header: Header, source: Source, used: Mapping[int, Use]) -> Use | None:
    if source.prefix or not has_unasked_parallax(used):
        return None
    role = Role("offset", DISTANCE, u.deg, "offset")
    for field in header.matching([catalogs.CONE_OFFSET]):
        if field.is_plain and field.unit is None:
            return Use(field, role, "", is_strict=False, unit=u.deg, missing=(np.nan,))
    return None
