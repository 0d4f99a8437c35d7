"""Say in words what is read from a table, what is assumed, and what is left."""

from collections.abc import Iterator
from dataclasses import replace
from textwrap import shorten

import astropy.units as u
from astropy.table import Table

from ..core.indices import DISTANCE, VELOCITY
from ..graph.lookup import describe
from ..tables.advice import checklist
from ..tables.advice.about_frame import note_on_the_system
from ..tables.advice.checklist import messages
from ..tables.cells.counts import Counts
from ..tables.cells.read_stars import read_stars
from ..tables.header.catalogs import HYG_UNKNOWN_PC
from ..tables.header.field import Field
from ..tables.header.table_types import first_cells
from ..tables.meaning.roles import BY_UCD, Use
from ..tables.meaning.table_meaning import Meaning, has_unasked_parallax, interpret
from ..tables.plan import Plan
from ..tables.questions import OpenQuestions


def report(plan: Plan, counts: Counts) -> Iterator[str]:
    """What ``galframes convert`` did."""
    meaning, outputs = plan.meaning, plan.outputs
    yield f"from {describe(meaning.frame)}"
    yield from note_on_the_system(meaning)
    is_direction = outputs.length_unit == u.one
    lengths = "as unit vectors" if is_direction else f"lengths in {outputs.length_unit}"
    yield f"to {describe(outputs.target)}, {lengths}"
    if outputs.rest:
        yield f"without the Sun's motion, for an observer at rest in {describe(outputs.rest_frame)}"
    used = []
    for use in meaning.reads.values():
        why = f" {BY_UCD}" if use.reason == BY_UCD else ""
        used.append(f"{use.role.name}={use.name} [{_unit(use, counts)}]{why}")
    yield f"columns: {', '.join(used)}"
    if meaning.has_hyg_distances:
        yield f"HYG catalog: a distance of {HYG_UNKNOWN_PC} pc or more means unknown"
    if absent := _absent(meaning):
        has_velocity = outputs.components.keys() & VELOCITY
        only = "" if has_velocity else ", so only positions are converted"
        yield f"no column for {absent}{only}; run galframes columns on the file to see the others"
    if meaning.request.wants_errors:
        named = [f"{use.name} [{use.unit}]" for uses in meaning.errors.values() for use in uses]
        yield f"errors: {', '.join(named) or 'none'}, and {len(meaning.correlations)} correlations"
        for i in sorted(meaning.reads.keys() - meaning.errors.keys()):
            effect = "taken as exact" if i in meaning.exact else "errors that need it are blank"
            yield f"no error column for {meaning.role(i).name}: {effect}"
    if plan.sampler:
        yield f"percentiles from {plan.sampler.size} draws of each star"
    lacking = [f"{counts.no_position} without a position"] if counts.no_position else []
    lacking.append(f"{counts.no_distance} without a distance")
    lacking.append(f"{counts.no_velocity} without a full velocity")
    yield f"{counts.rows} {'row' if counts.rows == 1 else 'rows'}: {', '.join(lacking)}"


def columns_report(meaning: Meaning, rows: Table) -> Iterator[str]:
    """How a table would be read, from its first ``rows``: what ``galframes columns`` prints."""
    counts = Counts()
    questions, warnings = _advice(meaning, rows, counts)
    used, could_be = _used(meaning, counts), _could_be(meaning)
    others = [
        [
            field.name,
            field.unit or "",
            ";".join(field.ucd),
            ", ".join(map(_brief, first_cells(rows[field.name], 3))),
            could_be.get(field, ""),
            shorten(field.description, 60, placeholder="..."),
        ]
        for field in meaning.header.fields
        if field.name not in [row[1] for row in used] and meaning.header.holds_numbers(field)
    ]
    yield f"Frame: {describe(meaning.frame) if meaning.source.is_known else 'not known'}"
    yield from note_on_the_system(meaning)
    yield from _section("Used", ["component", "column", "unit", "why"], used)
    if absent := _absent(meaning):
        yield f"\nNo column for {absent}. Name one with --column COMPONENT=NAME."
    titles = ["column", "unit", "UCD", "first values", "could be", "description"]
    yield from _section("Other columns of numbers", titles, others)
    for title, lines in {"Open questions": questions, "Warnings": warnings}.items():
        if lines:
            yield "\n- ".join([f"\n{title}, from the first {len(rows)} rows:", *lines])


def _advice(meaning: Meaning, rows: Table, counts: Counts) -> tuple[list[str], list[str]]:
    """The questions and the warnings that converting these rows would give."""
    questions = messages(checklist.QUESTIONS, meaning)
    warnings = messages(checklist.WARNINGS, meaning)
    refusal = OpenQuestions(questions, warnings, meaning.uses)
    if questions:
        refusal.count_cells(rows, counts)
        warnings += messages(checklist.FORESEEN_WARNINGS, meaning)
    else:
        read_stars(meaning, rows, counts)
        warnings += messages(checklist.ROW_WARNINGS, meaning, counts)
    return questions + refusal.with_cells(counts).cells, warnings


def _used(meaning: Meaning, counts: Counts) -> list[list[object]]:
    """A row for each column that is used, or that would be with --errors."""
    with_errors = interpret(meaning.header, replace(meaning.request, errors=True))
    used: list[list[object]] = []
    for place, use in meaning.components.items():
        unit = "?" if use.is_unit_guessed and use.role.name != "ra" else _unit(use, counts)
        used.append([use.role.name, use.name, unit, use.reason])
        for error in with_errors.errors.get(place, []):
            used.append([error.role.name, error.name, error.unit, "with --errors"])
    for uses in with_errors.correlations.values():
        used += [["correlation", use.name, "", "with --errors"] for use in uses]
    return used


def _could_be(meaning: Meaning) -> dict[Field, str]:
    """What unused columns could give: a component that has none, or a better distance."""
    places = [i for i in range(6) if meaning.lacks_column(i)]
    places += [DISTANCE] if has_unasked_parallax(meaning.components) else []
    motion = "proper motions" if meaning.is_polar else "velocities"
    return {
        field: motion if place in meaning.motion else role.name
        for place in places
        for field, role in meaning.candidates(place).items()
    }


def _absent(meaning: Meaning) -> str:
    return ", ".join(meaning.roles[i].name for i in range(6) if i not in meaning.components)


def _unit(use: Use, counts: Counts) -> str:
    return f"sexagesimal {use.sexagesimal}" if counts.columns[use].sexagesimal else str(use.unit)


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
