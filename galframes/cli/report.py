"""Say in words what is read from a table, what is assumed, and what is left."""

from collections.abc import Iterator
from textwrap import shorten

from astropy.table import Table

from ..core.indices import VELOCITY
from ..graph.lookup import describe
from ..tables import hyg
from ..tables.column_reader import ColumnReader
from ..tables.counts import Counts
from ..tables.header import first_cells
from ..tables.plan import Plan
from ..tables.questions import OpenQuestions
from ..tables.recognise import Meaning
from ..tables.roles import BY_UCD
from ..tables.star_errors import ErrorReader
from ..tables.stars import StarReader


def report(plan: Plan, counts: Counts) -> Iterator[str]:
    """What ``galframes convert`` did."""
    meaning, columns, errors = plan.meaning, plan.stars.columns, plan.errors
    yield f"from {describe(meaning.frame)}"
    yield from meaning.notes
    lengths = "as unit vectors" if plan.is_direction else f"lengths in {plan.length_unit}"
    yield f"to {describe(plan.target)}, {lengths}"
    if plan.at_rest is not None:
        yield f"without the Sun's motion, for an observer at rest in {describe(plan.at_rest)}"
    used = []
    for i, reader in columns.items():
        why = f" {BY_UCD}" if meaning.used[i].reason == BY_UCD else ""
        used.append(f"{meaning.role(i).name}={reader.name} [{_unit(reader, counts)}]{why}")
    yield f"columns: {', '.join(used)}"
    if plan.stars.is_hygs:
        yield f"HYG catalog: a distance of {hyg.UNKNOWN_PC} pc or more means unknown"
    if absent := _absent(meaning):
        has_velocity = plan.outputs.components.keys() & VELOCITY
        only = "" if has_velocity else ", so only positions are converted"
        yield f"no column for {absent}{only}; run galframes columns on the file to see the others"
    if errors.are_wanted:
        named = [f"{r.name} [{r.unit}]" for _, readers in errors.columns.values() for r in readers]
        yield f"errors: {', '.join(named) or 'none'}, and {len(errors.correlations)} correlations"
        for i in sorted(columns.keys() - errors.columns.keys()):
            effect = "taken as exact" if i in errors.exact else "errors that need it are blank"
            yield f"no error column for {meaning.role(i).name}: {effect}"
    if plan.sampler:
        yield f"percentiles from {plan.sampler.size} draws of each star"
    yield (
        f"{counts.rows} {'row' if counts.rows == 1 else 'rows'}: {counts.no_distance} without a "
        f"distance, {counts.no_velocity} without a full velocity"
    )


def columns_report(
    meaning: Meaning, rows: Table, missing: tuple[str, ...], with_errors: bool
) -> Iterator[str]:
    """How a table would be read, from its first ``rows``: what ``galframes columns`` prints."""
    stars = StarReader(meaning, sorted(meaning.used), missing)
    said = len(meaning.questions), len(meaning.warnings)
    errors = ErrorReader(stars, are_wanted=True, are_required=with_errors)
    if not with_errors:  # they are shown, but nothing is asked about them
        del meaning.questions[said[0] :], meaning.warnings[said[1] :]
    counts, readers = Counts(), stars.readers + errors.readers
    readable = [r for r in readers if not r.why_unreadable()]
    if meaning.questions or readable != readers:
        OpenQuestions([], [], readable).count_cells(rows, counts)
    else:
        errors.read(rows, stars.read(rows, counts), counts)
        counts.rows = len(rows)
        meaning.warnings += [*stars.warnings(counts), *stars.about_noise(counts)]
    checked = readable if with_errors else [r for r in readable if r in stars.readers]
    questions = meaning.questions + [q for reader in checked for q in reader.questions(counts)]

    used = []
    for i, reader in stars.columns.items():
        role = meaning.role(i).name
        unit = _unit(reader, counts) if stars.unit_of(meaning.used[i]) else "?"
        used.append([role, reader.name, unit, meaning.used[i].reason])
        form, its_errors = errors.columns.get(i, ((), []))
        for ending, error in zip(form, its_errors, strict=True):
            used.append([f"{role}_{ending}", error.name, error.unit, "with --errors"])
    used += [["correlation", r.name, "", "with --errors"] for r in errors.correlations.values()]
    others = [
        [
            field.name,
            field.unit or "",
            ";".join(field.ucd),
            ", ".join(map(_brief, first_cells(rows[field.name], 3))),
            meaning.mentioned.get(field, ""),
            shorten(field.description, 60, placeholder="..."),
        ]
        for field in meaning.header.fields
        if field.name not in [row[1] for row in used] and meaning.header.holds_numbers(field)
    ]
    yield f"Frame: {describe(meaning.frame) if meaning.is_frame_known else 'not known'}"
    yield from meaning.notes
    yield from _section("Used", ["component", "column", "unit", "why"], used)
    if absent := _absent(meaning):
        yield f"\nNo column for {absent}. Name one with --column COMPONENT=NAME."
    titles = ["column", "unit", "UCD", "first values", "could be", "description"]
    yield from _section("Other columns of numbers", titles, others)
    for title, lines in {"Open questions": questions, "Warnings": meaning.warnings}.items():
        if lines:
            yield "\n- ".join([f"\n{title}, from the first {len(rows)} rows:", *lines])


def _absent(meaning: Meaning) -> str:
    return ", ".join(meaning.role(i).name for i in range(6) if i not in meaning.used)


def _unit(reader: ColumnReader, counts: Counts) -> str:
    is_sexagesimal = reader.counted(counts).sexagesimal
    return f"sexagesimal {reader.sexagesimal}" if is_sexagesimal else str(reader.unit)


def _brief(cell: str) -> str:
    try:
        return cell if cell.isdigit() else f"{float(cell):.6g}"
    except ValueError:
        return cell


def _section(title: str, titles: list[str], rows: list[list[object]]) -> Iterator[str]:
    """A table with its cells lined up, and without its empty columns."""
    yield f"\n{title}:" if rows else f"\n{title}: none"
    columns = [list(map(str, column)) for column in zip(titles, *rows, strict=True)]
    columns = [column for column in columns if any(column[1:])]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    yield from (f"  {'  '.join(row)}".rstrip() for row in zip(*padded, strict=True))
