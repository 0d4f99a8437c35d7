"""Which columns hold the errors and the correlations of the components."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import astropy.units as u

from ...core.charts import SKY
from ...core.indices import DIRECTION
from ...graph.components import chart_of
from ..header import catalogs
from ..header.field import Field
from ..header.names_and_units import has_ucd
from ..header.table_header import Header
from .request import Request
from .roles import (
    BOUNDS,
    BY_NAME,
    BY_RARER_NAME,
    BY_UCD,
    ERROR_ENDINGS,
    NAMED,
    ONE,
    SIZES,
    Role,
    Use,
)
from .which_frame import Source


def which_errors(
    header: Header, request: Request, source: Source, used: Mapping[int, Use], place: int
) -> list[Use]:
    """The columns of one component's errors. `is_usable` says whether they make a whole."""
    value = used[place]
    keys = [f"{value.role.name}_{ending}" for ending in ERROR_ENDINGS]
    if any(key in request.named for key in keys):
        fields = zip(ERROR_ENDINGS, map(request.named.get, keys), strict=True)
        found = [_error(value, field, ending, NAMED) for ending, field in fields if field]
    elif source.prefix:
        found = _by_name(header, used, value, [])
    else:
        found = _by_name(header, used, value, catalogs.all_names_of(value.role.name))
        found = found or _by_ucd(header, value)
    found = [_with_unit(use, value, header, source) for use in found]
    return [replace(use, missing=request.missing_in(use.field)) for use in found]


def is_usable(errors: list[Use]) -> bool:
    return form_of(errors) in (ONE, SIZES, BOUNDS) and all(use.is_readable for use in errors)


def form_of(errors: list[Use]) -> tuple[str, ...]:
    return tuple(use.role.ending for use in errors)


def _error(value: Use, field: Field, ending: str, reason: str) -> Use:
    """An error before its unit is known. A bound is read as the value itself is."""
    role = value.role._replace(name=f"{value.role.name}_{ending}")
    is_strict = reason in (NAMED, BY_NAME)
    if ending in BOUNDS:
        return Use(field, role, reason, is_strict, value.unit, sexagesimal=value.sexagesimal)
    wanted = getattr(role.unit, "physical_unit", role.unit)
    return Use(field, role._replace(unit=wanted, kind="error"), reason, is_strict, value.unit)


def _with_unit(error: Use, value: Use, header: Header, source: Source) -> Use:
    """An error without a unit has that of its value. That of a direction is in mas, as Gaia's."""
    own = error.field.unit_like(getattr(value.role.unit, "physical_unit", value.role.unit))
    unit = own or value.unit
    if error.role.ending in BOUNDS:
        return replace(error, unit=unit)
    if isinstance(unit, u.DexUnit) or unit == u.dex:
        return replace(error, role=error.role._replace(unit=u.dex), unit=u.dex)
    is_direction = chart_of(source.frame) == SKY and error.role.place in DIRECTION
    if own or source.prefix or not is_direction:
        return replace(error, unit=unit)
    has_gaias_name = error.field.key in catalogs.GAIA_POSITION_ERRORS
    is_gaias = has_gaias_name and header.matching(catalogs.GAIA_MARKS)
    return replace(error, unit=u.mas, is_unit_guessed=not is_gaias)


def _by_name(header: Header, used: Mapping[int, Use], value: Use, synonyms: list[str]) -> list[Use]:
    """The errors that are named after the value's column, or else after one of its synonyms."""
    taken = [use.field for use in used.values()]
    for key in dict.fromkeys([value.field.key, *synonyms]):
        for form, fields, reason in _spellings(header, key):
            if form == ONE and len(fields) > 1:  # rivals
                return [_error(value, field, "error", BY_NAME) for field in fields]
            if len(fields) != len(form) or any(field in taken for field in fields):
                continue
            is_own = key == value.field.key
            reason = reason if is_own and value.is_strict else BY_RARER_NAME
            owner = None if is_own else next(iter(header.matching([key])), None)
            errors = [_error(value, *pair, reason) for pair in zip(fields, form, strict=True)]
            return [replace(error, owner=owner) for error in errors]
    return []


def _spellings(header: Header, key: str) -> Iterator[tuple[tuple[str, ...], list[Field], str]]:
    """The form, the columns and the reason for each spelling of the errors of ``key``, in order."""

    def spelt(*patterns: str) -> list[Field]:
        # Joined to a single letter, as in "el", a mark of error cannot be told from a word.
        return header.matching(p.format(key) for p in patterns if len(key) > 1 or "_" in p)

    def viziers(letter: str) -> list[Field]:
        """The pair that differs in the case of its first letter alone, as e_RV and E_RV do."""
        found = {str(field.name).strip()[0]: field for field in spelt(letter + "_{}")}
        return [found[letter], found[letter.upper()]] if len(found) == 2 else []

    if not viziers("e"):
        simbads = header.matching(catalogs.SIMBAD_ERRORS.get(key, "").split())
        yield ONE, spelt(*catalogs.ERRORS) + simbads, BY_NAME
    yield SIZES, viziers("e"), BY_RARER_NAME
    for pattern in catalogs.RARER_ERRORS:
        yield ONE, spelt(pattern)[:1], BY_RARER_NAME
    for below, above in catalogs.SIZES:
        yield SIZES, spelt(below)[:1] + spelt(above)[:1], BY_RARER_NAME
    yield BOUNDS, spelt("{}_lower")[:1] + spelt("{}_upper")[:1], BY_RARER_NAME
    yield BOUNDS, viziers("b"), BY_RARER_NAME
    for median, ends in catalogs.MEDIANS.items():
        if median in key:
            lower, upper = (header.matching([end.join(key.rsplit(median, 1))]) for end in ends)
            yield BOUNDS, lower[:1] + upper[:1], BY_RARER_NAME


def _by_ucd(header: Header, value: Use) -> list[Use]:
    """The one column that has the UCD of this error, and is not named after another column."""
    found = [
        field
        for field in header.fields
        if field.ucd[:1] == ("stat.error",)
        and field.key not in catalogs.WRONG_UCDS
        and not field.is_ours
        and (has_ucd(field.ucd[1:], value.role.name) or field.ucd[1:] == value.field.ucd != ())
    ]
    of_others = header.names_of_errors() if found else set()
    found = [field for field in found if field.key not in of_others]
    return [_error(value, found[0], "error", BY_UCD)] if len(found) == 1 else []


def which_correlation(
    header: Header, request: Request, source: Source, one: Use, other: Use
) -> list[Use]:
    """The columns of a correlation, by the two columns' own names, or else by their roles."""
    own, by_role = [], []
    for a, b in [(one, other), (other, one)]:
        own.append(f"{a.field.key}_{b.field.key.removeprefix(source.prefix)}_corr")
        for first, second in product(*(catalogs.names_of(use.role.name) for use in (a, b))):
            by_role += [f"{first}_{second}_corr", f"{first}{second}cor"]
    found = header.matching(own)
    has_usual_names = all(use.field.key in catalogs.names_of(use.role.name) for use in (one, other))
    if not source.prefix and (has_usual_names or not found):
        found = header.matching(own + by_role)
    role = Role("correlation", one.role.place, u.one, "correlation")
    return [Use(f, role, BY_NAME, True, u.one, missing=request.missing_in(f)) for f in found]
