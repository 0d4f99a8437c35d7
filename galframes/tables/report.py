"""Say in words what a conversion read, assumed and could not do."""

from collections.abc import Iterator
from typing import Any

from ..frames.lookup import describe
from . import catalogs
from .plan import Outcome, Plan


def report(plan: Plan, outcome: Outcome, table: Any, rows: int) -> Iterator[str]:
    source, roles = plan.source, plan.source.roles
    yield f"from {describe(source.frame)}"
    yield f"to {describe(plan.target)}" + (
        ", as unit vectors" if plan.is_direction else f", lengths in {plan.length_unit}"
    )
    used = (f"{roles[i]}={c.name} [{c.unit_in(table)}]" for i, c in plan.inputs.items())
    yield f"columns: {', '.join(used)}"
    if source.is_hyg("distance"):
        yield f"HYG catalog: a distance of {catalogs.HYG_UNKNOWN_PC} pc or more means unknown"
    if absent := [role for role in roles[2:] if role not in source.names]:
        only = "" if max(plan.outputs) > 2 else ", so only positions are converted"
        yield f"no column for {', '.join(absent)}{only}"
    if "radial_velocity" in absent:
        for name in source.header.matching(catalogs.NOT_HELIOCENTRIC):
            yield f"{name} is not a heliocentric velocity, and is not used"
    if plan.errors:
        errors = plan.errors.errors
        named = ", ".join(f"{column.name} [{column.unit}]" for column in errors.values())
        yield f"errors: {named}, and {len(plan.errors.correlations)} correlations"
        for i in sorted(plan.inputs.keys() - errors.keys()):
            effect = "taken as exact" if i in plan.errors.exact else "errors that need it are blank"
            yield f"no error column for {roles[i]}: {effect}"
    yield (
        f"{rows} row{'s' * (rows != 1)}: {outcome.no_distance} without a distance, "
        f"{outcome.no_velocity} without a full velocity"
    )
