"""Which frame a table's columns are in, and with which attributes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from astropy.coordinates import ICRS, BaseCoordinateFrame

from ..core.indices import DIRECTION
from ..frames.heliocentric import HGP
from ..graph import lookup
from ..graph.edges import FRAMES, is_ours, map_between
from ..graph.foreign import NotLinear
from ..messages import argument, in_command
from ..solar.registry import SolarLike
from ..solar.values import NAMES
from ..solar.which_sun import carried_by, fill_in
from . import catalogs, record
from .header import Header
from .mentions import suggested_role
from .roles import Named, best_uses, role_in, roles_of

Results = Mapping[str, BaseCoordinateFrame]


@dataclass
class Found:
    #: If there are questions, this only stands in, so that the other questions can be found.
    frame: BaseCoordinateFrame
    questions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: The frame's name and an underscore if the columns are an earlier result, or else empty.
    prefix: str = ""
    #: The attributes that the target inherits.
    carried: dict[str, Any] = field(default_factory=dict)


def which_frame(
    header: Header, stated: BaseCoordinateFrame | None, named: Named, solar: SolarLike | None
) -> Found:
    results = _earlier_results(header, stated)
    found = _detect(header, results, named) if stated is None else Found(stated)
    name = found.frame.name
    if strays := _strays(named, found.frame):
        raise ValueError(
            f"{type(found.frame).__name__} has no component {strays[0]!r}; "
            f"it has {', '.join(lookup.components(found.frame))}"
        )
    if found.questions:
        return found
    found.prefix = f"{name}_" if name in results else ""
    if found.prefix and name in header.mixed:
        raise ValueError(_stacked(header, name))
    found.frame, found.carried = _with_attributes(found.frame, header, results, stated, solar)
    if found.prefix and stated is None and found.frame.is_frame_attr_default("z_sun"):
        found.warnings.append(
            f"the table does not record which Sun its {name}_* columns have, so "
            f"{lookup.describe(found.frame)} is assumed; state it with {argument('solar')}"
        )
    return found


def _with_attributes(
    frame: BaseCoordinateFrame,
    header: Header,
    results: Results,
    stated: BaseCoordinateFrame | None,
    solar: SolarLike | None,
) -> tuple[BaseCoordinateFrame, dict[str, Any]]:
    """The source with its Sun and its recorded attributes, and those that the target inherits."""
    recorded: dict[str, Any] = {}
    carried: dict[str, Any] = {}
    if frame.name in results and frame.name in header.entries:
        recorded = record.attributes(header.entries[frame.name])
        for name in list(results)[: list(results).index(frame.name) + 1]:  # the results up to it
            if name in header.entries and name not in header.mixed:
                attributes = record.attributes(header.entries[name])
                carried |= {k: v for k, v in attributes.items() if name in FRAMES or k in NAMES}
    elif frame.name not in results and frame.name == header.noted:
        recorded = carried = dict(header.noted_attributes)
    own = carried_by(stated) if stated is not None else {}
    frame = fill_in(frame, recorded=recorded, solar=solar)
    # Another package's recorded defaults, such as FK4's equinox, are not for handing on.
    its_own = {k: v for k, v in carried_by(frame).items() if is_ours(frame) or k in NAMES}
    return frame, carried | own | its_own


def _earlier_results(
    header: Header, stated: BaseCoordinateFrame | None
) -> dict[str, BaseCoordinateFrame]:
    """The frames that have columns such as gca_x, by name, from left to right."""
    frames = {name: kind() for name, kind in FRAMES.items()}
    for name in header.entries.keys() - FRAMES.keys():
        if (frame := lookup.restored(name, record.attributes(header.entries[name]))) is not None:
            frames[name] = frame
    if stated is not None:
        frames[stated.name] = stated
    places = {}
    for name, frame in frames.items():
        if found := header.matching([f"{name}_{lookup.components(frame)[0]}".lower()]):
            places[name] = header.fields.index(found[0])
    return {name: frames[name] for name in sorted(places, key=places.__getitem__)}


def _detect(header: Header, results: Results, named: Named) -> Found:
    """The first of the cases that the manual's page on tables lists."""

    def has(*components: str) -> bool:
        return all(named.get(c) or header.matching(catalogs.names_of(c)) for c in components)

    warnings = []
    # Columns that the user names are no earlier result, and unit vectors have lost their distance.
    for name in reversed(list(results) if not any(named.values()) else []):
        if name in header.mixed and has("ra", "dec"):
            warnings.append(_stacked(header, name) + ", as is done here")
            break
        if name in header.entries and header.entries[name]["length_unit"]:
            return Found(results[name])
    if header.noted not in (None, "galactic"):
        return Found(_noted(header, str(header.noted)), [], warnings)
    skies = [frame for frame in (ICRS(), HGP()) if not _strays(named, frame)]
    if "pm_l_cosb" in map(role_in, named):  # positions along the same axes come first
        skies.reverse()
    for frame in skies:
        if has(*lookup.components(frame)[:2]):
            return Found(frame, [], warnings)
    fitting = [name for name, frame in results.items() if not _strays(named, frame)]
    if len(fitting) == 1:
        return Found(results[fitting[0]])
    if fitting:
        raise ValueError(
            f"the table has columns in {' and in '.join(fitting)}; choose with {argument('source')}"
        )
    for frame in skies:
        if all(map(best_uses(header, frame, "", named).get, DIRECTION)):
            return Found(frame)
    return _unknown(header, named, skies, has)


def _unknown(
    header: Header, named: Named, skies: list[BaseCoordinateFrame], has: Callable[..., bool]
) -> Found:
    """The likeliest kind of frame for columns that do not tell theirs, and what to ask."""
    others = [kind() for kind in FRAMES.values() if not _strays(named, kind())]
    others = [frame for frame in others if lookup.components(frame)[0] not in ("ra", "l")]

    def position(frame: BaseCoordinateFrame) -> list[str]:
        return [name for name in lookup.components(frame)[:3] if name != "distance"]

    def is_suggested(frame: BaseCoordinateFrame) -> bool:
        roles = [roles_of(frame)[name] for name in position(frame)]
        return all(
            has(role.name) or any(suggested_role(f, [role]) for f in header.fields)
            for role in roles
        )

    exact = [frame for frame in others if has(*position(frame))]
    likely = exact or [frame for frame in skies + others if is_suggested(frame)]
    if likely and any(likely[0] is sky for sky in skies):
        return Found(likely[0])  # each of its columns is then asked for
    if likely:
        choices = "".join(
            f"\n    {frame.name.removeprefix('sim_')}: {_summary(frame)}"
            for frame in likely
            if position(frame) == position(likely[0])
        )
        question = (
            f"columns {', '.join(position(likely[0]))} do not say which frame they are in; "
            f"state it ({argument('source', 'FRAME')}), as one of:{choices}"
        )
        return Found(likely[0], [question])
    spread = "" if in_command() else ", or spread a SkyCoord with its to_table()"
    question = (
        "found no coordinates (ra and dec, l and b, or x, y and z); name them "
        f"({argument('columns', {'ra': 'NAME', 'dec': 'NAME'})}){spread}; {header.listing()}"
    )
    return Found([*skies, *others, ICRS()][0], [question])


def _summary(frame: BaseCoordinateFrame) -> str:
    """The first line of a frame's docstring, which gives its origin and axes."""
    return (type(frame).__doc__ or "").strip().partition("\n")[0].replace("`", "")


def _noted(header: Header, name: str) -> BaseCoordinateFrame:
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


def _strays(named: Named, frame: BaseCoordinateFrame) -> list[str]:
    """The named roles that a frame does not have."""
    return [role_in(key) for key in named if role_in(key) not in roles_of(frame)]


def _stacked(header: Header, name: str) -> str:
    return (
        f"the {name}_* columns were stacked from tables with different Suns or attributes "
        f"({' and '.join(header.mixed[name])}); convert each before stacking, or start from the "
        f"catalog's own columns ({argument('source', 'icrs')})"
    )
