"""Say in words what a conversion read, assumed and could not do."""

from collections.abc import Iterator

from astropy.table import Table

from ..graph.lookup import describe
from ..tables import hyg
from ..tables.claims import Basis
from ..tables.plan import Plan
from ..tables.tally import Tally


def report(plan: Plan, tally: Tally, first_rows: Table) -> Iterator[str]:
    source, roles, columns = plan.source, plan.source.roles, plan.stars.columns
    yield f"from {describe(source.frame)}"
    yield from source.notes
    yield f"to {describe(plan.target)}" + (
        ", as unit vectors" if plan.is_direction else f", lengths in {plan.length_unit}"
    )
    used = (
        f"{roles[i]}={column.name} [{column.unit_in(first_rows)}]"
        + " by its UCD" * (source.used[i].basis == Basis.UCD)
        for i, column in columns.items()
    )
    yield f"columns: {', '.join(used)}"
    if plan.stars.is_hygs:
        yield f"HYG catalog: a distance of {hyg.UNKNOWN_PC} pc or more means unknown"
    if absent := [roles[i] for i in range(2, 6) if i not in source.used]:
        only = "" if max(plan.outputs) > 2 else ", so only positions are converted"
        yield f"no column for {', '.join(absent)}{only}"
    if plan.errors:
        errors = plan.errors.errors
        named = ", ".join(f"{column.name} [{column.unit}]" for column in errors.values())
        yield f"errors: {named or 'none'}, and {len(plan.errors.correlations)} correlations"
        for i in sorted(columns.keys() - errors.keys()):
            effect = "taken as exact" if i in plan.errors.exact else "errors that need it are blank"
            yield f"no error column for {roles[i]}: {effect}"
    yield (
        f"{tally.rows} row{'s' * (tally.rows != 1)}: {tally.no_distance} without a distance, "
        f"{tally.no_velocity} without a full velocity"
    )
