"""The work of ``galframes convert``: read, recognise, convert, write."""

from collections.abc import Callable

from astropy.table import Table

from ..files import columns
from ..files.extended_table import ExtendedTable
from ..files.writing import drafted, format_of, write
from ..messages import warn
from ..tables.cells.counts import Counts
from ..tables.header.table_header import Header
from ..tables.plan import Plan
from .input_file import InputFile, listing_bad_cells
from .output_system import keep_the_system
from .report import report

_CELLS_AT_ONCE = 600_000  # new cells; computing their errors takes many times their memory
_DRAWS_AT_ONCE = 10_000_000  # about a second's work


def convert_file(
    file: InputFile, output: str | None, overwrite: bool, make_plan: Callable[[Header], Plan]
) -> list[str]:
    """Convert a file, and return the report."""
    format, counts = format_of(output), Counts()
    with (
        drafted(output, overwrite) as draft,
        file.opened(output) as reader,
        listing_bad_cells(reader),
    ):
        plan = make_plan(file.header(reader))
        losses = keep_the_system(plan.meaning, reader.head, format)
        table = ExtendedTable(
            reader,
            compute=lambda rows: plan.add_columns(Table(), plan.run(rows, counts)),
            reads=[str(name) for name in plan.reads],
            width=len(plan.outputs.units),
            rows_at_once=_rows_at_once(plan),
        )
        write(table, draft, format)
    # Standard output is most often only looked at, so there a loss is just a line of the report.
    for warning in [*plan.warnings(counts), *(losses if output else [])]:
        warn(warning)
    return [*report(plan, counts), *([] if output else losses)]


def _rows_at_once(plan: Plan) -> int | None:
    if plan.is_per_row:
        return None
    rows = min(columns.ROWS_AT_ONCE, _CELLS_AT_ONCE // len(plan.outputs.units))
    return min(rows, 1 + _DRAWS_AT_ONCE // plan.sampler.size) if plan.sampler else rows
