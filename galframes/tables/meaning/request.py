"""The user's arguments, checked."""

from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Self, cast

import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame
from numpy import iterable

from ...arrays.sampling import count_of_draws
from ...graph import lookup
from ...graph.lookup import FrameLike
from ...graph.routes import FRAMES
from ...inputs import LengthUnit, length
from ...solar.registry import SolarLike
from ...solar.values import Attributes
from ..header import catalogs
from ..header.field import Field
from ..header.names_and_units import components_of
from ..header.table_header import Header
from .roles import STAND_INS, role_in, roles_of

Missing = float | str | Iterable[float | str]
#: The columns that the user named, by role. None says that there is no such column.
Named = Mapping[str, Field | None]


@dataclass(frozen=True)
class Request:
    source: BaseCoordinateFrame | None
    #: What the target inherits from ``source``.
    handed_on: Attributes
    #: None if the table is only looked at.
    target: BaseCoordinateFrame | None
    named: Named
    #: What is wrong with the ``columns`` argument.
    mistakes: tuple[str, ...]
    length_unit: u.UnitBase | None
    solar: SolarLike | None
    missing: tuple[float | str, ...]
    samples: int | None
    errors: bool
    has_solar_errors: bool

    @classmethod
    def of(
        cls,
        header: Header,
        target: FrameLike | None = None,
        *,
        source: FrameLike | None = None,
        columns: Mapping[str, Hashable] | None = None,
        length_unit: LengthUnit | None = None,
        solar: SolarLike | None = None,
        missing: Missing = (),
        errors: bool = False,
        has_solar_errors: bool = False,
        samples: int | None = None,
    ) -> Self:
        samples = None if samples is None else count_of_draws("samples", samples)
        stated = None if source is None else lookup.find(source)
        named, mistakes = _named(header, columns or {}, stated)
        return cls(
            source=stated,
            handed_on={} if stated is None else lookup.handed_on(source, stated),
            target=None if target is None else lookup.find(target),
            named=named,
            mistakes=tuple(mistakes),
            length_unit=None if length_unit is None else length(length_unit),
            solar=solar,
            missing=_checked_missing(missing),
            samples=samples,
            errors=errors,
            has_solar_errors=has_solar_errors,
        )

    @property
    def wants_errors(self) -> bool:
        """Whether the columns of errors are read."""
        return self.errors or self.has_solar_errors or self.samples is not None

    def missing_in(self, field: Field) -> tuple[float | str, ...]:
        """The values that are missing in a column, as numbers where they spell one."""
        return tuple(map(_number_or_word, field.nulls + self.missing))


def _named(
    header: Header, columns: Mapping[str, Hashable], source: BaseCoordinateFrame | None
) -> tuple[Named, list[str]]:
    """The ``columns`` argument with its keys in the spelling of the frames, and its mistakes."""
    if not isinstance(columns, Mapping):
        raise TypeError(f"columns must be a dict such as {{'distance': 'dist50'}}, not {columns!r}")
    own = [] if source is None else [role.name for role in roles_of(source)]
    ours = [name for frame in FRAMES for name in components_of(frame)]
    known = list(dict.fromkeys([*own, *STAND_INS, *ours]))
    named: dict[str, Field | None] = {}
    mistakes = []
    for key, name in columns.items():
        stem = role_in(str(key).lower())
        roles = [role for role in known if stem in catalogs.names_of(role)]
        try:
            if not roles:
                raise ValueError(f"unknown component {key!r}; known: {', '.join(known)}")
            spelt = roles[0] + key[len(stem) :].lower()
            field = None if name is None else header.named(name)
            if named.setdefault(spelt, field) is not field:
                raise ValueError(f"two columns are named for the {spelt}")
        except ValueError as error:
            mistakes.append(str(error))
    return named, mistakes


def _checked_missing(missing: Missing) -> tuple[float | str, ...]:
    is_one = isinstance(missing, str) or not iterable(missing)
    values = tuple(cast(Iterable[float | str], [missing] if is_one else missing))
    if isinstance(missing, Mapping) or not all(isinstance(v, str | Real) for v in values):
        raise TypeError(f"missing must be a list of numbers or words, not {missing!r}")
    return values


def _number_or_word(value: float | str) -> float | str:
    with suppress(ValueError):
        return float(value)
    return " ".join(str(value).lower().split())
