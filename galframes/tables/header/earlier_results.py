"""The columns of earlier conversions: which there are, and what their record says of them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from astropy.coordinates import BaseCoordinateFrame

from ...arrays.reflex import RESTS
from ...graph import lookup
from ...graph.routes import FRAMES
from ...solar.values import Attributes
from . import catalogs, record
from .field import Field
from .table_header import Header
from .table_types import cells_of

#: The frames that have columns such as gca_x, by name, from left to right.
Results = Mapping[str, BaseCoordinateFrame]

_MEASUREMENTS = ["ra", "dec", "l", "b", "distance", "parallax", "distmod", "radial_velocity"]
_MEASUREMENTS += ["pm_ra_cosdec", "pm_dec", "pm_l_cosb", "pm_b"]


def results_in(header: Header, stated: BaseCoordinateFrame | None) -> Results:
    frames = {}
    recorded = [name for name, entry in header.entries.items() if "rest" not in entry]
    for name in dict.fromkeys([*FRAMES, *recorded]):
        if any(field.key.startswith(f"{name}_") for field in header.fields):
            attributes = {} if name in FRAMES else record.attributes(header.entries[name])
            frames[name] = lookup.restored(name, attributes)
    if stated is not None:
        frames[stated.name] = stated
    firsts = {_first(frame): frame for frame in frames.values() if frame is not None}
    return {firsts[field.key].name: firsts[field.key] for field in header.matching(firsts)}


def _first(frame: BaseCoordinateFrame) -> str:
    """The key of a result's first column."""
    return f"{frame.name}_{lookup.components(frame)[0]}".lower()


class Recorded(NamedTuple):
    """The attributes of one result. Those with a value for each row follow the rows' order."""

    attributes: Attributes
    #: The names of those attributes, if the rows could not be matched to the record.
    unmatched: tuple[str, ...] = ()
    #: Whether such rows at least seem to be in their old order.
    is_unmoved: bool = True


def recorded_for(header: Header, name: str) -> Recorded:
    entry = header.entries[name]
    attributes = record.attributes(entry)
    if "rows" not in entry or (frame := lookup.restored(name, attributes)) is None:
        return Recorded(attributes)
    rows, names, before = header.rows(), entry["rows"]["columns"], entry["rows"]["digests"]
    now = ["unknown"] * len(rows)
    if {*names} <= {field.name for field in header.fields}:
        now = record.digests([np.ma.masked_array(*cells_of(rows[key])) for key in names])
    arrays = [key for key in attributes if np.shape(getattr(frame, key, 0))]
    places = {digest: i for i, digest in enumerate(before)}
    # Rows with the same numbers pass for each other only if they have the same attributes.
    twins = [places[digest] if digest else i for i, digest in enumerate(before)]
    if places.keys() >= {*now} and frame[twins].is_equivalent_frame(frame):
        frame = frame[np.array([places[digest] for digest in now], int)]
        return Recorded({**attributes, **{key: getattr(frame, key) for key in arrays}})
    moved = [new != old and new in places for new, old in zip(now, before, strict=False)]
    return Recorded(attributes, tuple(arrays), len(now) == len(before) and not any(moved))


def without_solar_motion(header: Header) -> list[Field]:
    """The velocities that an earlier conversion has removed the Sun's motion from."""
    names = [f"{frame}_{rest}" for frame in [*FRAMES, "galactic"] for rest in [*RESTS, "rest"]]
    names += [name for name, entry in header.entries.items() if "rest" in entry]
    starts = tuple(f"{name}_{kind}" for name in names for kind in ("pm_", "v_", "radial_velocity"))
    return [field for field in header.fields if field.key.startswith(starts)]


def added_since(header: Header, frame: BaseCoordinateFrame) -> dict[Field, str | None]:
    """The columns to the right of a result, which are newer, and any role that their names give."""
    roles = {key: role for role in _MEASUREMENTS for key in catalogs.all_names_of(role)}
    roles[f"{frame.name}_parallax"] = "parallax"
    first = header.matching([_first(frame)])[0]
    later = header.fields[header.fields.index(first) :]
    return {f: roles.get(f.key) for f in later if f.name not in ("L", "B")}
