"""The work of ``galframes convert``: read, recognise, convert, write."""

from collections.abc import Mapping
from typing import Any, Self

from astropy.table import Table

from ..files.extend import extend
from ..inputs import length
from ..messages import warn
from ..solar import registry
from ..tables.convert import add_columns
from ..tables.header import Header
from ..tables.plan import Plan
from ..tables.tally import Tally
from ..tables.vocabulary import parse_unit
from .attribute_flags import both_ends
from .report import report


def convert_file(
    path: str,
    output: str | None,
    target: str,
    *,
    source: str | None,
    attributes: Mapping[str, str],
    units: Mapping[str, str],
    reading: Mapping[str, Any],
    overwrite: bool,
    **options: Any,
) -> list[str]:
    """Convert a file, and return the report. The other ``options`` are those of a `Plan`."""
    # A slip in the options should not wait for a long read.
    options["source"], options["target"] = both_ends(source, target, attributes)
    length(options["length_unit"] or "pc")
    registry.choose(options["solar"])
    job = _Job({name: parse_unit(label) for name, label in units.items()}, options)
    extend(path, output, job.start, overwrite, **reading)
    for doubt in job.plan.doubts(job.tally):
        warn(doubt)
    return list(report(job.plan, job.tally, job.first_rows))


class _Job:
    """A plan as the `Work` that a file is extended by."""

    def __init__(self, units: Mapping[str, Any], options: Mapping[str, Any]) -> None:
        self._units, self._options, self.tally = units, options, Tally()

    def start(self, head: Table) -> Self:
        for name, unit in self._units.items():
            head[Header.of(head).named(name).name].unit = unit
        self.plan = plan = Plan(Header.of(head), **self._options)
        self.reads = list(map(str, plan.reads))
        self.width, self.needs_all = len(plan.units), plan.is_per_row
        self.first_rows = head[:0]
        return self

    def __call__(self, rows: Table) -> Table:
        if not self.tally.rows:
            self.first_rows = rows[:100].copy()
        return add_columns(Table(), self.plan, self.plan.run(rows, self.tally))
