"""Checks of the bad cells and the placeholders that were counted in each column."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ...messages import argument
from ..cells.counts import ColumnCounts, Counts, Fault
from ..header.field import Field
from ..meaning.roles import Use, role_in
from ..meaning.table_meaning import Meaning
from .wording import columns, with_units

#: Among the ``missing`` values, this word makes every bad cell a missing value.
INVALID = "invalid"
#: A value that fills this share of a column is unlikely to be there by chance.
_TOO_COMMON = 0.01


def refused_cells(uses: Iterable[Use], counts: Counts) -> Iterator[str]:
    """What keeps the rows so far from being converted."""
    for use in uses:
        if use.is_strict:
            yield from _bad_cells(use, counts, "Such cells are in {} of the {} rows read")
        seen = counts.columns[use]
        if seen.sexagesimal and seen.decimal.count:
            yield (
                f"column {use.name!r}, row {seen.decimal.first + 1}: a decimal number among "
                "sexagesimal ones could be hours or degrees. Such cells are in "
                f"{seen.decimal.count} of the {counts.rows} rows read. Give the whole column one "
                f"unit, hourangle or deg ({with_units([use.field])})."
            )


def bad_cells_taken_as_missing(meaning: Meaning, counts: Counts) -> Iterator[str]:
    for use in _converted(meaning):
        if not use.is_strict:
            yield from _bad_cells(use, counts, "Such cells, in {} of {} rows, are left out")


def _bad_cells(use: Use, counts: Counts, how_many: str) -> Iterator[str]:
    if INVALID in use.missing:
        return
    for fault, bad in sorted(counts.columns[use].bad.items()):
        yield (
            f"column {use.name!r}, row {bad.first + 1}: {bad.text}. "
            f"{how_many.format(bad.count, counts.rows)}. {_cure(fault, use)}."
        )


def _cure(fault: Fault, use: Use) -> str:
    if fault == Fault.COMMA:
        return "The comma could be a decimal mark or a thousands mark, so rewrite it"
    if fault == Fault.BEYOND_24_HOURS:
        return f"If it is not in hours, give the column its unit ({with_units([use.field])})"
    if fault == Fault.WRONG_SIDE:
        role = role_in(use.role.name)
        return f"If it is a size and not a bound, name it as {role}_minus or {role}_plus"
    return f"If they stand for missing values, say so ({argument('missing', [INVALID])})"


def placeholders(meaning: Meaning, counts: Counts) -> Iterator[str]:
    """One warning for each number, however many columns hold it."""
    missing: dict[float, dict[Field, int]] = defaultdict(dict)
    suspects: dict[float, dict[Field, int]] = defaultdict(dict)
    for use in _converted(meaning):
        seen = counts.columns[use]
        for number, count in seen.taken_as_missing.items():
            missing[number][use.field] = count
        for number, count in seen.suspects.items():
            if _stands_out(use, number, count, seen):
                suspects[number][use.field] = count
    for number in sorted(missing):
        yield _placeholder(number, missing[number], counts.rows, "taken as missing values")
    for number in sorted(suspects):
        outcome = "used as they are, but may be placeholders"
        yield _placeholder(number, suspects[number], counts.rows, outcome)


def _stands_out(use: Use, number: float, count: int, seen: ColumnCounts) -> bool:
    """Whether a possible value is too common for chance, or is the column's least or greatest."""
    if count == 1 and abs(number) < 9999:
        return False
    value = use.unit.to(use.role.unit, number)
    is_extreme = min(abs(value - seen.low), abs(value - seen.high)) <= 1e-6 * abs(value)
    return is_extreme or count > 2 + _TOO_COMMON * seen.filled


def _placeholder(number: float, found: dict[Field, int], rows: int, outcome: str) -> str:
    shown = int(number) if number.is_integer() and abs(number) < 1e10 else number
    first, *others = found
    also = f" The same goes for {columns(others)}." if others else ""
    return (
        f"column {first.name!r} holds {shown} in {found[first]} of {rows} rows, which are "
        f"{outcome}.{also} Say that it marks a missing value ({argument('missing', [shown])}), or "
        f"if the table has no placeholders, give the word nan to {argument('missing')}"
    )


def _converted(meaning: Meaning) -> list[Use]:
    """The columns that go into the result. Others are read only for the checks."""
    if meaning.request.wants_errors:
        return [use for use in meaning.uses if use is not meaning.cone_offset]
    return list(meaning.reads.values())
