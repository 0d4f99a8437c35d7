"""Checks of the columns of errors and correlations."""

from collections.abc import Iterator

from ...core.charts import SKY
from ...core.indices import DIRECTION
from ...messages import argument
from ..header.field import Field
from ..meaning.roles import BOUNDS, NAMED, ONE, SIZES, Use, role_in
from ..meaning.table_meaning import Meaning
from ..meaning.which_errors import form_of
from .about_frame import way_back_to_the_catalog
from .wording import columns, listed, naming, naming_each, with_units


def unclear_errors(meaning: Meaning) -> Iterator[str]:
    for place, uses in meaning.unusable_errors.items():
        if meaning.is_refused(uses[0]):
            yield from _why_unclear(meaning.role(place).name, uses)


def unclear_errors_that_are_left_out(meaning: Meaning) -> Iterator[str]:
    for place, uses in meaning.unusable_errors.items():
        if meaning.request.wants_errors and not meaning.is_refused(uses[0]):
            yield from _why_unclear(meaning.role(place).name, uses)


def _why_unclear(role: str, uses: list[Use]) -> Iterator[str]:
    if form_of(uses) in (ONE, SIZES, BOUNDS):  # then their unit is at fault
        return
    if uses[0].reason == NAMED:
        yield (
            f"name {role}_error, or both {role}_minus and {role}_plus, or both {role}_lower and "
            f"{role}_upper"
        )
    else:
        rivals = listed([use.field for use in uses], "or")
        yield f"the {role}_error could be column {rivals}; name one ({naming(f'{role}_error')})"


def rival_correlations(meaning: Meaning) -> Iterator[str]:
    for uses in meaning.correlations.values():
        if len(uses) > 1:
            rivals = listed([use.field for use in uses], "and")
            yield f"columns {rivals} give the same correlation; remove all but one"


def no_errors_at_all(meaning: Meaning) -> Iterator[str]:
    request, absent = meaning.request, meaning.without_errors
    asking = ["errors"] if request.errors else []
    asking += ["samples"] if request.samples and not request.has_solar_errors else []
    if not (asking and absent and len(absent) == len(meaning.reads)):
        return
    needed = [i for i in absent if meaning.chart != SKY or i not in DIRECTION] or absent
    uses = [meaning.reads[place] for place in needed]
    keys = naming_each(f"{use.role.name}_error" for use in uses)
    advice = way_back_to_the_catalog(meaning) or f"name them ({keys})"
    yield (
        f"found no error columns for {listed(dict.fromkeys(use.field for use in uses), 'and')}. "
        f"Either {advice}, or leave out {' and '.join(map(argument, asking))}"
    )


def absent_errors(meaning: Meaning) -> Iterator[str]:
    declined = {role_in(key) for key in meaning.request.named if role_in(key) != key}
    settled = [*meaning.exact, *meaning.unusable_errors]
    uses = [meaning.reads[place] for place in meaning.without_errors if place not in settled]
    uses = [use for use in uses if use.role.name not in declined]
    if uses and meaning.request.wants_errors:
        none = naming_each([f"{use.role.name}_error" for use in uses], None)
        yield (
            f"found no error for {columns(use.field for use in uses)}, so the errors that depend "
            f"on that are missing. {_how_to_name_errors(meaning, uses)}, or say that there is "
            f"none ({none})."
        )


def borrowed_errors(meaning: Meaning) -> Iterator[str]:
    """A parallax or a proper motion that has been corrected keeps its error. These may not."""
    for place, (error, *_) in meaning.errors.items():
        use = meaning.reads[place]
        if error.owner and use.role.name in ("distance", "radial_velocity"):
            yield (
                f"column {use.name!r} has no error of its own, and is given that of "
                f"{error.owner.name!r}. {_how_to_name_errors(meaning, [use])}."
            )


def _how_to_name_errors(meaning: Meaning, uses: list[Use]) -> str:
    likely = [field for use in uses for field in _likely_errors(meaning, use)]
    could = ""
    if likely:
        could = f"Column {listed(likely, 'or')} could be it, unless it is a dispersion. "
    role = uses[0].role.name
    return (
        f"{could}Name the error ({naming_each(f'{use.role.name}_error' for use in uses)}), or two "
        f"sizes as in {role}_minus and {role}_plus, or two bounds as in {role}_lower and "
        f"{role}_upper"
    )


def _likely_errors(meaning: Meaning, use: Use) -> Iterator[Field]:
    stem = use.field.key.removeprefix(meaning.source.prefix)
    for field in meaning.header.fields:
        has_stem = stem in field.words or (len(stem) > 1 and stem in field.key)
        rest = field.key.replace(stem, "", 1)
        has_mark = any(mark in rest for mark in ("err", "sig", "unc", "std", "s_", "e_"))
        if has_stem and has_mark and meaning.header.holds_numbers(field):
            yield field


def errors_assumed_in_mas(meaning: Meaning) -> Iterator[str]:
    fields = [use.field for uses in meaning.errors.values() for use in uses if use.is_unit_guessed]
    if fields:
        yield (
            f"{columns(fields, 'has', 'have')} no unit, so mas is assumed. Give the unit, such as "
            f"mas, arcsec or deg ({with_units(fields)})."
        )


def errors_named_but_not_wanted(meaning: Meaning) -> Iterator[str]:
    keys = [key for key, field in meaning.request.named.items() if field and role_in(key) != key]
    if keys and not meaning.request.wants_errors:
        yield (
            f"what is named as {' and '.join(keys)} is not used without "
            f"{argument('errors', True)} or {argument('samples')}"
        )


def samples_from_an_earlier_result(meaning: Meaning) -> Iterator[str]:
    is_unasked = meaning.request.samples and meaning.request.source is None
    if is_unasked and meaning.errors and (advice := way_back_to_the_catalog(meaning)):
        yield (
            f"the samples are drawn from the linear errors of the {meaning.source.prefix}* "
            f"columns, and not from what was measured. Either {advice}, or keep the earlier "
            f"result ({argument('source', meaning.frame.name)})."
        )
