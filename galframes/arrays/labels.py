"""Arrays are read by position. Notice a DataFrame whose labels say that this would be wrong."""

from collections.abc import Mapping

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame

from ..graph import lookup
from ..graph.components import chart_of, units_of
from ..inputs import Foreign, is_instance
from ..messages import warn

#: Other names for components, as `_bare` leaves them.
_SYNONYMS = {
    "pmra": "pmracosdec",
    "pml": "pmlcosb",
    "dist": "distance",
    "rv": "radialvelocity",
    "vlos": "radialvelocity",
    "u": "vx",
    "v": "vy",
    "w": "vz",
}
_NO_COMPONENT = ("parallax", "plx", "distmod")


def warn_of_labels(
    data: Foreign, frame: BaseCoordinateFrame, length_unit: u.UnitBase, first: int
) -> None:
    """Warn if names or units disagree with a frame's components, from the ``first`` on."""
    labels = _labels_of(data)
    if len(labels) not in (3, 6):
        return
    components = lookup.components(frame)
    known = [*map(_bare, components), *_NO_COMPONENT]
    declared = getattr(data, "attrs", {}).get("units")
    declared = declared if isinstance(declared, Mapping) else {}
    units = units_of(chart_of(frame), length_unit)
    slips = []
    for label, component, unit in zip(labels, components[first:], units[first:], strict=False):
        name = _bare(str(label).lower().removeprefix(f"{frame.name}_"))
        name = _SYNONYMS.get(name, name)
        if name in known and name != _bare(component):
            slips.append(f"{label!r} is read as {component}")
        elif declared.get(label) and u.Unit(declared[label], parse_strict="silent") != unit:
            slips.append(f"{label!r} is in {declared[label]}, and is read as {unit}")
    if slips:
        warn(
            f"an array is read by position, whatever its labels say, so {', '.join(slips)}; "
            "convert_table goes by the names and units of columns"
        )


def _labels_of(data: Foreign) -> list[object]:
    """The names along the last axis of a DataFrame, a Series or a DataArray."""
    if isinstance(data, np.ndarray | list | tuple):
        return []
    if is_instance(data, "pandas", "Series"):
        return list(data.index)
    if is_instance(data, "xarray", "DataArray") and data.dims:
        return data[data.dims[-1]].values.tolist()
    return list(getattr(data, "columns", []))


def _bare(name: str) -> str:
    return name.lower().replace("_", "")
