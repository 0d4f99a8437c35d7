"""Which frame a table's columns are in, and with which attributes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from astropy.coordinates import ICRS, BaseCoordinateFrame

from ...core.indices import DIRECTION
from ...frames.heliocentric import HGP
from ...graph import lookup
from ...graph.other_frames import NotLinear
from ...graph.routes import FRAMES, is_ours, map_between
from ...messages import argument
from ...solar.values import NAMES, Attributes
from ...solar.which_sun import carried_by
from ..header import catalogs
from ..header.earlier_results import Recorded, Results, recorded_for, results_in
from ..header.record import Entry
from ..header.table_header import Header
from .candidates import suggested_role
from .request import Named, Request
from .roles import role_in, roles_of
from .which_columns import best_uses


@dataclass(frozen=True)
class Source:
    frame: BaseCoordinateFrame
    #: If the frame is not known, ``frame`` stands in, so that the other questions can be found.
    is_known: bool = True
    #: Whether it then at least has the kind of position that the columns have, such as x, y, z.
    fits: bool = True
    #: The frame's name and an underscore if the columns are an earlier result, or else empty.
    prefix: str = ""
    #: What the table has recorded of the frame, and what the target inherits from the table.
    recorded: Attributes = field(default_factory=dict)
    carried: Attributes = field(default_factory=dict)
    #: An earlier result that is of no use, since its rows were stacked from different conversions.
    stacked: str | None = None
    #: The earlier results whose rows cannot be matched to attributes that the frame needs.
    unmatched: Mapping[str, Recorded] = field(default_factory=dict)

    def entry(self, header: Header) -> Entry:
        """What the table's record says of these columns, if they are an earlier result."""
        return header.entries.get(self.frame.name, {}) if self.prefix else {}


def which_frame(header: Header, request: Request) -> Source:
    results = results_in(header, request.source)
    source = _detect(header, request, results) if request.source is None else Source(request.source)
    frame = source.frame
    if strays := _strays(request.named, frame):
        raise ValueError(
            f"{type(frame).__name__} has no component {strays[0]!r}; "
            f"it has {', '.join(lookup.components(frame))}"
        )
    if frame.name in results and source.is_known:
        source = replace(source, prefix=f"{frame.name}_")
        if frame.name in header.mixed:
            return replace(source, stacked=frame.name)
        if frame.name in header.entries:
            return _with_the_record(source, header, request, results)
    elif frame.name == header.noted:
        noted = _without_default_equinox(header.noted_attributes, frame)
        return replace(source, recorded=noted, carried=noted)
    return source


def _detect(header: Header, request: Request, results: Results) -> Source:
    """The first of the cases that the manual's page on tables lists."""
    named, stacked = request.named, None
    if not any(named.values()):  # columns that the user names are no earlier result
        for name in reversed(list(results)):
            if name in header.mixed and _has(header, named, "ra", "dec"):
                stacked = name
                break
            if name in header.entries and header.entries[name]["length_unit"]:  # no unit vectors
                return Source(results[name])
    if header.noted not in (None, "galactic"):
        return Source(_noted_frame(header, str(header.noted)), stacked=stacked)
    skies = [frame for frame in (ICRS(), HGP()) if not _strays(named, frame)]
    if "pm_l_cosb" in map(role_in, named):  # positions along the same axes come first
        skies.reverse()
    for frame in skies:
        if _has(header, named, *position_of(frame)):
            return Source(frame, stacked=stacked)
    fitting = [name for name, frame in results.items() if not _strays(named, frame)]
    if len(fitting) == 1:
        return Source(results[fitting[0]])
    if fitting:
        raise ValueError(
            f"the table has columns in {' and in '.join(fitting)}; choose with {argument('source')}"
        )
    for frame in skies:
        best = best_uses(header, request, frame)
        if all(best.get(place) for place in DIRECTION):
            return Source(frame)
    return _likeliest(header, named, skies)


def _likeliest(header: Header, named: Named, skies: list[BaseCoordinateFrame]) -> Source:
    """The likeliest kind of frame, for columns that do not tell theirs."""
    ours = [kind() for kind in FRAMES.values()]
    others = [f for f in ours if position_of(f)[0] not in ("ra", "l") and not _strays(named, f)]

    def count_found(frame: BaseCoordinateFrame) -> int:
        return sum(_has(header, named, name) for name in lookup.components(frame))

    def is_suggested(frame: BaseCoordinateFrame) -> bool:
        return all(
            _has(header, named, role.name) or any(suggested_role(f, [role]) for f in header.fields)
            for role in roles_of(frame)
            if role.name in position_of(frame)
        )

    likely = [frame for frame in others if _has(header, named, *position_of(frame))]
    likely.sort(key=count_found, reverse=True)
    if not likely:
        for frame in filter(is_suggested, skies):
            return Source(frame)  # each of its columns is then asked for
        likely = list(filter(is_suggested, others))
    if likely:
        return Source(likely[0], is_known=False)
    if _has(header, named, "ra", "dec"):  # and a column was named for another frame's component
        return Source(ICRS())
    return Source([*skies, *others, ICRS()][0], is_known=False, fits=False)


def position_of(frame: BaseCoordinateFrame) -> list[str]:
    """The components that a table in this frame must have."""
    return [name for name in lookup.components(frame)[:3] if name != "distance"]


def _has(header: Header, named: Named, *components: str) -> bool:
    return all(named.get(c) or header.matching(catalogs.names_of(c)) for c in components)


def _strays(named: Named, frame: BaseCoordinateFrame) -> list[str]:
    """The named roles that a frame does not have."""
    own = [role.name for role in roles_of(frame)] if named else []
    return [role for role in map(role_in, named) if role not in own]


def _noted_frame(header: Header, name: str) -> BaseCoordinateFrame:
    frame = FRAMES[name]() if name in FRAMES else lookup.restored(name, header.noted_attributes)
    try:
        if frame is not None and (is_ours(frame) or map_between(frame, ICRS())):
            return frame
    except NotLinear:
        pass
    raise ValueError(
        f"the table's metadata says that it is in the frame {name!r}; transform "
        f"the SkyCoord to ICRS before making the table, or overrule this with {argument('source')}"
    )


def _with_the_record(source: Source, header: Header, request: Request, results: Results) -> Source:
    """Take the attributes of the results up to the source, of which the later ones prevail."""
    frame, names = source.frame, list(results)
    stated = {} if request.source is None else carried_by(request.source)
    kept: Attributes = {}
    carried: dict[str, object] = {}
    unmatched = {}
    for name in names[: names.index(frame.name) + 1]:
        if name not in header.entries or name in header.mixed:
            continue
        attributes, per_row, is_unmoved = recorded = recorded_for(header, name)
        if needed := tuple(key for key in per_row if key not in stated):
            unmatched[name] = recorded._replace(unmatched=needed)
        if not is_unmoved and name != frame.name:
            continue
        kept = {key: v for key, v in attributes.items() if is_unmoved or key not in per_row}
        if "equinox" not in header.entries[name].get("stated", ()):
            kept = _without_default_equinox(kept, results[name])
        # Of another package's attributes, such as FK4's equinox, only the Sun is handed on.
        handed = [key for key in attributes if name in FRAMES or key in NAMES]
        carried = {key: v for key, v in carried.items() if key not in handed}
        carried |= {key: kept[key] for key in handed if key in kept}
    if request.source is None and frame.name not in FRAMES:
        frame = frame.replicate_without_data(**lookup.as_arguments(type(frame), kept))
    return replace(source, frame=frame, recorded=kept, carried=carried, unmatched=unmatched)


def _without_default_equinox(attributes: Attributes, frame: BaseCoordinateFrame) -> Attributes:
    """A default is not handed on. The equinox is the one attribute whose defaults differ."""
    default = frame.get_frame_attr_defaults().get("equinox")
    return {k: v for k, v in attributes.items() if k != "equinox" or not np.all(v == default)}
