"""Say in words what a conversion read, assumed and could not do."""

from collections.abc import Iterator
from typing import Any

from . import catalogs
from .plan import Outcome, Plan


def report(plan: Plan, outcome: Outcome, table: Any, rows: int) -> Iterator[str]:
    source, roles = plan.source, plan.source.roles
    yield f"from {_frame(source.frame)}"
    yield f"to {_frame(plan.target)}" + (
        ", as unit vectors" if plan.is_direction else f", lengths in {plan.length_unit}"
    )
    used = (f"{roles[i]}={c.name} [{c.unit_in(table)}]" for i, c in plan.inputs.items())
    yield f"columns: {', '.join(used)}"
    if source.is_hyg("distance"):
        yield f"HYG catalog: a distance of {catalogs.HYG_UNKNOWN_PC} pc or more means unknown"
    if (
        source.prefix
        and source.frame.frame_attributes
        and source.frame.name not in source.header.entries
    ):
        yield f"the file does not record the attributes of its {source.prefix}* columns: check them"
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


def _frame(frame: Any) -> str:
    attributes = frame._frame_attrs_repr()
    return type(frame).__name__ + (f" ({attributes})" if attributes else "")
