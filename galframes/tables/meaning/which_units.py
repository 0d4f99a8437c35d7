"""Which unit the column of each component is in."""

from dataclasses import replace

import astropy.units as u

from ...core.charts import CARTESIAN
from ...graph.components import chart_of
from ..header import catalogs
from ..header.table_header import Header
from .request import Request
from .roles import STAND_INS, Use
from .which_frame import Source


def with_unit(use: Use, header: Header, request: Request, source: Source) -> Use:
    """Give a column its own unit, or else HYG's, or else the usual one. A length has no usual."""
    field, role = use.field, use.role
    own, hygs = field.unit_like(role.unit), hyg_unit(use, header, source)
    if own:
        unit, is_guessed = own, False
    elif hygs:
        unit, is_guessed = hygs, role.name == "ra" and not _has_signs(header, catalogs.HYG_SIGNS)
    elif role.unit.is_equivalent(u.pc):
        recorded = source.entry(header).get("length_unit")
        unit = u.Unit(recorded) if recorded else role.unit
        is_guessed = not (recorded or request.length_unit)
    else:
        unit, is_guessed = role.unit, False

    if role.name == "distance" and isinstance(unit, u.DexUnit):
        role = role._replace(unit=u.dex(role.unit), kind="log_distance")
    sexagesimal = None
    if role.unit == u.deg:
        sexagesimal = u.hourangle if role.name == "ra" and not own else unit
    return replace(
        use,
        role=role,
        unit=unit,
        is_unit_guessed=is_guessed,
        sexagesimal=sexagesimal,
        missing=request.missing_in(field),
    )


def is_hyg(header: Header, source: Source) -> bool:
    """Whether the table is HYG, and is not being read from an earlier result."""
    return not source.prefix and _has_signs(header, catalogs.HYG_SIGNS + catalogs.HYG_WEAK_SIGNS)


def hyg_unit(use: Use, header: Header, source: Source) -> u.UnitBase | None:
    """The unit of a column that is HYG's own, and does not say otherwise."""
    unit = catalogs.HYG_UNITS.get(use.field.key)
    if unit is None or use.field.unit not in (None, unit) or use.role.name in STAND_INS:
        return None
    has_other_axes = chart_of(source.frame) == CARTESIAN and source.frame.name != "hec"
    return unit if is_hyg(header, source) and not has_other_axes else None


def _has_signs(header: Header, signs: list[tuple[str, int, str]]) -> bool:
    keys = {field.key for field in header.fields}
    return any(
        keys.issuperset(needed.split()) and len(header.matching(marks.split())) >= count
        for needed, count, marks in signs
    )
