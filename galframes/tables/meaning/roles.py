"""The roles that a column can have, and a column in use."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple, Self

import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame

from ...core.indices import DIRECTION, PROPER_MOTION
from ...graph import lookup
from ...graph.components import chart_of, units_of
from ..header.field import Field

#: What may stand in for a component, and in which unit.
STAND_INS = {
    "parallax": ("distance", u.mas),
    "distmod": ("distance", u.mag),
    "v_lsrk": ("radial_velocity", u.km / u.s),
}
#: The proper motions along the other sky's axes, by the frame's own longitude.
OTHER_AXES = {"ra": ("pm_l_cosb", "pm_b"), "l": ("pm_ra_cosdec", "pm_dec")}

#: The forms of a component's errors, by the endings of their roles: as in ``distance_minus``.
ONE, SIZES, BOUNDS = ("error",), ("minus", "plus"), ("lower", "upper")
ERROR_ENDINGS = (*ONE, *SIZES, *BOUNDS)

#: The reasons for using a column.
NAMED, BY_NAME, BY_UCD = "as named", "by its name", "by its UCD"
BY_SURVEY, BY_RARER_NAME = "by a survey's name", "by a rarer name"


class Role(NamedTuple):
    """A component, what stands in for a component, an error or a correlation."""

    name: str
    #: Which of the six components it belongs to.
    place: int
    #: The unit that its numbers are wanted in.
    unit: u.UnitBase
    #: What it measures: one of a chart's kinds, a stand-in, "error" or "correlation".
    kind: str
    is_only_if_named: bool = False

    @property
    def ending(self) -> str:
        """The last word of its name, which for an error is one of `ERROR_ENDINGS`."""
        return self.name.rpartition("_")[-1]


@dataclass(frozen=True, eq=False)
class Use:
    """A field in a role, with all that is needed to read it."""

    field: Field
    role: Role
    reason: str
    #: Whether a bad cell is refused. In a column found on less evidence, it is a missing value.
    is_strict: bool
    #: The unit that the column is in.
    unit: u.UnitBase
    is_unit_guessed: bool = False
    #: The unit of sexagesimal text that does not state its own, or None if this is no angle.
    sexagesimal: u.UnitBase | None = None
    #: The numbers and the words that mark missing values. A NaN says that there are no others.
    missing: tuple[float | str, ...] = ()
    #: Which half of each cell to read, where a column holds two components.
    half: int | None = None
    #: For an error: the unused column that it is named after, if that is not the component's own.
    owner: Field | None = None

    @classmethod
    def of(cls, field: Field, role: Role, reason: str, half: int | None = None) -> Self:
        """A column for a component, before its unit is known."""
        is_strict = reason in (NAMED, BY_NAME) or role.place in DIRECTION
        return cls(field, role, reason, is_strict, role.unit, half=half)

    @property
    def name(self) -> Hashable:
        return self.field.name

    @property
    def is_readable(self) -> bool:
        """Whether the column's type and unit suit its role."""
        if isinstance(self.unit, u.UnrecognizedUnit):
            return False
        if self.role.kind == "error" and isinstance(self.unit, u.FunctionUnitBase):
            return False  # a difference of magnitudes does not convert as a magnitude does
        return self.field.is_plain and self.unit.is_equivalent(self.role.unit)


def roles_of(frame: BaseCoordinateFrame, length_unit: u.UnitBase = u.pc) -> list[Role]:
    """The roles that can give a frame's components. The first six are the components themselves."""
    chart, names = chart_of(frame), lookup.components(frame)
    units = units_of(chart, length_unit)
    roles = [Role(name, i, units[i], chart.kinds[i]) for i, name in enumerate(names)]
    for name, (component, unit) in STAND_INS.items():
        if component in names:
            place = names.index(component)
            roles.append(Role(name, place, unit, name, is_only_if_named=name != "parallax"))
    for name, place in zip(OTHER_AXES.get(names[0], ()), PROPER_MOTION, strict=False):
        roles.append(roles[place]._replace(name=name, is_only_if_named=True))
    return roles


def role_in(key: str) -> str:
    """The role in a key of ``columns``: "distance" for "distance_error"."""
    role, _, ending = key.rpartition("_")
    return role if ending in ERROR_ENDINGS else key
