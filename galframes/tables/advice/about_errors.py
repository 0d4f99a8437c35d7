"""Checks of the columns of errors and correlations."""

from collections.abc import Iterator

from ...core.charts import SKY
from ...core.indices import DIRECTION
from ...messages import argument
from ..meaning.roles import BOUNDS, NAMED, ONE, SIZES, Use, role_in
from ..meaning.table_meaning import Meaning
from ..meaning.which_errors import form_of
from .about_frame import way_back_to_the_catalog
from .about_units import why_unreadable
from .wording import listed, naming, with_unit


def unusable_errors(meaning: Meaning) -> Iterator[str]:
    for place, uses in meaning.unusable_errors.items():
        if uses[0].is_strict and meaning.reads[place].is_strict:
            yield _why_unusable(meaning.role(place).name, uses)


def unusable_errors_on_weak_evidence(meaning: Meaning) -> Iterator[str]:
    for place, uses in meaning.unusable_errors.items():
        is_refused = uses[0].is_strict and meaning.reads[place].is_strict
        if meaning.request.wants_errors and not is_refused:
            yield _why_unusable(meaning.role(place).name, uses)


def _why_unusable(role: str, uses: list[Use]) -> str:
    if form_of(uses) in (ONE, SIZES, BOUNDS):
        return next(why_unreadable(use) for use in uses if not use.is_readable)
    if uses[0].reason == NAMED:
        return (
            f"name {role}_error, or both {role}_minus and {role}_plus, or both {role}_lower and "
            f"{role}_upper"
        )
    rivals = listed([use.field for use in uses], "or")
    return f"the {role}_error could be column {rivals}; name one ({naming(f'{role}_error')})"


def rival_correlations(meaning: Meaning) -> Iterator[str]:
    for uses in meaning.correlations.values():
        if len(uses) > 1:
            rivals = listed([use.field for use in uses], "and")
            yield f"columns {rivals} give the same correlation; remove all but one"


def no_errors_at_all(meaning: Meaning) -> Iterator[str]:
    absent = meaning.without_errors
    if meaning.request.needs_errors and absent and len(absent) == len(meaning.reads):
        needed = [i for i in absent if meaning.chart != SKY or i not in DIRECTION]
        names = [meaning.role(place).name for place in needed] or ["COMPONENT"]
        keys = argument("columns", {f"{name}_error": "NAME" for name in names})
        advice = way_back_to_the_catalog(meaning) or f"name them ({keys})"
        yield f"found no error columns, such as 'parallax_error' or 'e_Plx'; {advice}"


def absent_errors(meaning: Meaning) -> Iterator[str]:
    declined = {role_in(key) for key in meaning.request.named if role_in(key) != key}
    for place in meaning.without_errors if meaning.request.wants_errors else []:
        use = meaning.reads[place]
        if place not in meaning.exact and use.role.name not in declined:
            yield (
                f"found no error for column {use.name!r}, so the errors that need it are blank; "
                f"{_how_to_name_an_error(meaning, use)}; or say that there is none "
                f"({naming(f'{use.role.name}_error', None)})"
            )


def borrowed_errors(meaning: Meaning) -> Iterator[str]:
    """A parallax or a proper motion that has been corrected keeps its error. These may not."""
    for place, (error, *_) in meaning.errors.items():
        use = meaning.reads[place]
        if error.owner and use.role.name in ("distance", "radial_velocity"):
            yield (
                f"column {use.name!r} has no error of its own, and is given that of "
                f"{error.owner.name!r}; {_how_to_name_an_error(meaning, use)}"
            )


def _how_to_name_an_error(meaning: Meaning, use: Use) -> str:
    role, stem = use.role.name, use.field.key.removeprefix(meaning.source.prefix)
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
        f"{could}name it ({naming(f'{role}_error')}), or two sizes as {role}_minus and "
        f"{role}_plus, or two bounds as {role}_lower and {role}_upper"
    )


def errors_assumed_in_mas(meaning: Meaning) -> Iterator[str]:
    for uses in meaning.errors.values():
        for use in uses:
            if use.is_unit_guessed:
                yield (
                    f"column {use.name!r} has no unit, and is assumed to be in mas; give it its "
                    f"unit, such as mas, arcsec or deg ({with_unit(use.field)})"
                )


def errors_named_but_not_wanted(meaning: Meaning) -> Iterator[str]:
    for key, field in meaning.request.named.items():
        if field and role_in(key) != key and not meaning.request.wants_errors:
            yield (
                f"the column named for {key} is not used without {argument('errors', True)} or "
                f"{argument('samples')}"
            )


def samples_from_an_earlier_result(meaning: Meaning) -> Iterator[str]:
    is_unasked = meaning.request.samples and meaning.request.source is None
    if is_unasked and meaning.errors and (advice := way_back_to_the_catalog(meaning)):
        yield (
            f"the draws are made from the linear errors of the {meaning.source.prefix}* columns, "
            f"and not in what was measured; {advice}, or keep to those "
            f"({argument('source', meaning.frame.name)})"
        )
