"""Find the columns that hold the errors and the correlations of the components."""

from collections.abc import Iterator
from itertools import chain, product
from typing import NamedTuple

from ..messages import argument
from . import catalogs
from .header import Field, Header
from .mentions import listed
from .recognise import Meaning
from .roles import ERROR_KEYS, Use
from .vocabulary import has_ucd

#: The keys that name one error, two sizes and two bounds.
ONE, SIZES, BOUNDS = ("error",), ("minus", "plus"), ("lower", "upper")


class ErrorColumns(NamedTuple):
    form: tuple[str, ...]
    fields: tuple[Field, ...]
    #: Whether a fault in them is refused. Those under a rarer name just give gaps.
    is_strict: bool = False
    #: The unused column that they are named after, if it is not the component's own.
    owner: Field | None = None


def find_errors(meaning: Meaning, use: Use) -> ErrorColumns | None:
    """The error columns of a component. Raises ValueError if the user has to choose."""
    role, header = use.role.name, meaning.header
    if named := {
        k: meaning.named[f"{role}_{k}"] for k in ERROR_KEYS if f"{role}_{k}" in meaning.named
    }:
        given = {key: field for key, field in named.items() if field}
        if given and tuple(given) not in (ONE, SIZES, BOUNDS):
            raise ValueError(
                f"name {role}_error, or both {role}_minus and {role}_plus, or both {role}_lower "
                f"and {role}_upper"
            )
        return ErrorColumns(tuple(given), tuple(given.values()), True) if given else None
    listed_names = [] if meaning.prefix else catalogs.all_names_of(role)
    taken = [other.field for other in meaning.used.values()]
    for key in dict.fromkeys([use.field.key, *listed_names]):
        for found in _named_after(header, key):
            if found.form == ONE and len(found.fields) > 1:
                raise ValueError(
                    f"the {role}_error could be column {listed(found.fields, 'or')}; name one "
                    f"({argument('columns', {f'{role}_error': 'NAME'})})"
                )
            if len(found.fields) != len(found.form) or any(f in taken for f in found.fields):
                continue
            if key == use.field.key:
                return found._replace(is_strict=found.is_strict and use.is_strict)
            return found._replace(is_strict=False, owner=next(iter(header.matching([key])), None))
    return None if meaning.prefix else _by_ucd(header, use)


def _named_after(header: Header, key: str) -> Iterator[ErrorColumns]:
    """What each spelling finds for the column ``key``, in the order of preference."""

    def spelt(*forms: str) -> list[Field]:
        # In one letter's joined forms, such as "el", there is no telling the letter from a word.
        return header.matching(form.format(key) for form in forms if len(key) > 1 or "_" in form)

    def viziers(letter: str) -> tuple[Field, ...]:
        """The pair that differs in the case of its first letter alone, as e_RV and E_RV do."""
        found = {str(field.name).strip()[0]: field for field in spelt(letter + "_{}")}
        return (found[letter], found[letter.upper()]) if len(found) == 2 else ()

    odd = header.matching(catalogs.ODD_ERRORS.get(key, "").split())
    if not viziers("e"):
        yield ErrorColumns(ONE, (*spelt(*catalogs.ERRORS), *odd), True)
    yield ErrorColumns(SIZES, viziers("e"))
    for form in catalogs.RARER_ERRORS:
        yield ErrorColumns(ONE, tuple(spelt(form)[:1]))
    for below, above in catalogs.SIZES:
        yield ErrorColumns(SIZES, (*spelt(below)[:1], *spelt(above)[:1]))
    yield ErrorColumns(BOUNDS, (*spelt("{}_lower")[:1], *spelt("{}_upper")[:1]))
    yield ErrorColumns(BOUNDS, viziers("b"))
    for median, ends in catalogs.MEDIANS.items():
        if median in key:
            keys = [end.join(key.rsplit(median, 1)) for end in ends]
            yield ErrorColumns(BOUNDS, tuple(f for k in keys for f in header.matching([k])[:1]))


def _by_ucd(header: Header, use: Use) -> ErrorColumns | None:
    """The one column that has the UCD of this error, and is not named after another column."""
    found = [
        field
        for field in header.fields
        if field.ucd[:1] == ("stat.error",)
        and field.key not in catalogs.WRONG_UCDS
        and (has_ucd(field.ucd[1:], use.role.name) or field.ucd[1:] == use.field.ucd != ())
    ]
    forms = [*catalogs.ERRORS, *catalogs.RARER_ERRORS, *chain(*catalogs.SIZES)]
    of_others = {form.format(other.key) for other in header.fields for form in forms}
    found = [field for field in found if field.key not in of_others]
    return ErrorColumns(ONE, tuple(found)) if len(found) == 1 else None


def no_error_for(meaning: Meaning, use: Use) -> str:
    """Advice on how to name a component's error, with the columns that could be it."""
    role, stem = use.role.name, use.field.key.removeprefix(meaning.prefix)
    marks = ("err", "sig", "unc", "std", "s_", "e_")
    fields = [
        field
        for field in meaning.header.fields
        if (stem in field.words or (len(stem) > 1 and stem in field.key))
        and any(mark in field.key.replace(stem, "", 1) for mark in marks)
        and meaning.header.holds_numbers(field)
    ]
    could = f"column {listed(fields, 'or')} could be it, unless a dispersion; " if fields else ""
    return (
        f"{could}name it ({argument('columns', {f'{role}_error': 'NAME'})}), or two sizes as "
        f"{role}_minus and {role}_plus, or two bounds as {role}_lower and {role}_upper"
    )


def find_correlation(meaning: Meaning, one: Use, other: Use) -> Field | None:
    """The column of a correlation, by the two columns' own names, or else by their roles."""
    own, by_role = [], []
    for a, b in [(one, other), (other, one)]:
        own.append(f"{a.field.key}_{b.field.key.removeprefix(meaning.prefix)}_corr")
        for first, second in product(
            catalogs.names_of(a.role.name), catalogs.names_of(b.role.name)
        ):
            by_role += [] if meaning.prefix else [f"{first}_{second}_corr", f"{first}{second}cor"]
    found = meaning.header.matching(own)
    is_listed = all(use.field.key in catalogs.names_of(use.role.name) for use in (one, other))
    if is_listed or not found:
        found = meaning.header.matching(own + by_role)
    if len(found) > 1:
        raise ValueError(
            f"columns {listed(found, 'and')} give the same correlation; remove all but one"
        )
    return found[0] if found else None
