"""Which frame a table's columns are in, and with which attributes."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from astropy.coordinates import ICRS, BaseCoordinateFrame

from ..core.indices import DIRECTION
from ..frames.heliocentric import HGP
from ..graph import lookup
from ..graph.other_frames import NotLinear
from ..graph.transformations import FRAMES, is_ours, map_between
from ..messages import argument, in_command
from ..solar.values import NAMES, Attributes
from ..solar.which_sun import carried_by
from . import catalogs, earlier
from .earlier import Results
from .header import Header
from .mentions import suggested_role
from .roles import Named, best_uses, role_in, roles_of


@dataclass
class Found:
    #: If there are questions, this only stands in, so that the other questions can be found.
    frame: BaseCoordinateFrame
    questions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: The frame's name and an underscore if the columns are an earlier result, or else empty.
    prefix: str = ""
    #: What the table has recorded of the frame, and what the target inherits from the table.
    recorded: Attributes = field(default_factory=dict)
    carried: Attributes = field(default_factory=dict)


def which_frame(header: Header, stated: BaseCoordinateFrame | None, named: Named) -> Found:
    results = earlier.results_in(header, stated)
    found = _detect(header, results, named) if stated is None else Found(stated)
    frame = found.frame
    if strays := _strays(named, frame):
        raise ValueError(
            f"{type(frame).__name__} has no component {strays[0]!r}; "
            f"it has {', '.join(lookup.components(frame))}"
        )
    if frame.name in results and not found.questions:
        found.prefix = f"{frame.name}_"
        if frame.name in header.mixed:
            raise ValueError(_stacked(header, frame.name))
        if frame.name in header.entries:
            _follow_the_record(found, header, results, stated)
    elif frame.name == header.noted:
        found.recorded = found.carried = _without_default_equinox(header.noted_attributes, frame)
    return found


def _follow_the_record(
    found: Found, header: Header, results: Results, stated: BaseCoordinateFrame | None
) -> None:
    """Take the attributes of the results up to the source, of which the later ones prevail."""
    source = found.frame.name
    for name in [*results][: [*results].index(source) + 1]:
        if name not in header.entries or name in header.mixed:
            continue
        attributes, unmatched, is_unmoved = earlier.for_the_rows(header, name)
        given = {} if stated is None else carried_by(stated)
        if needed := [key for key in unmatched if key not in given]:
            problem = (
                f"the {name}_* columns were made with a value of {', '.join(needed)} for each row, "
                "but the rows cannot be matched to those by their numbers"
            )
            if is_unmoved:
                problem += ", so their order is taken to be unchanged"
            (found.warnings if is_unmoved or name != source else found.questions).append(
                f"{problem}; give a frame that holds the values, or start from other columns, "
                f"with {argument('source')}"
            )
        if not is_unmoved and name != source:
            continue
        kept: Attributes = {
            key: v for key, v in attributes.items() if is_unmoved or key not in unmatched
        }
        if "equinox" not in header.entries[name].get("stated", ()):
            kept = _without_default_equinox(kept, results[name])
        # Of another package's attributes, such as FK4's equinox, only the Sun is for handing on.
        handed = [key for key in attributes if name in FRAMES or key in NAMES]
        found.carried = {key: v for key, v in found.carried.items() if key not in handed}
        found.carried |= {key: kept[key] for key in handed if key in kept}
        found.recorded = kept
    if stated is None and source not in FRAMES:
        recorded = lookup.as_arguments(type(found.frame), found.recorded)
        found.frame = found.frame.replicate_without_data(**recorded)


def _without_default_equinox(attributes: Attributes, frame: BaseCoordinateFrame) -> Attributes:
    """A default is not handed on. The equinox is the one attribute whose defaults differ."""
    default = frame.get_frame_attr_defaults().get("equinox")
    return {k: v for k, v in attributes.items() if k != "equinox" or not np.all(v == default)}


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
    others = [
        frame
        for frame in (kind() for kind in FRAMES.values())
        if not _strays(named, frame) and lookup.components(frame)[0] not in ("ra", "l")
    ]

    def position(frame: BaseCoordinateFrame) -> list[str]:
        return [name for name in lookup.components(frame)[:3] if name != "distance"]

    def is_suggested(frame: BaseCoordinateFrame) -> bool:
        roles = [roles_of(frame)[name] for name in position(frame)]
        return all(
            has(role.name) or any(suggested_role(f, [role]) for f in header.fields)
            for role in roles
        )

    exact = [frame for frame in others if has(*position(frame))]
    exact.sort(key=lambda frame: -sum(map(has, lookup.components(frame))))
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
    if has("ra", "dec"):  # and a column was named for a component of another frame
        return Found(ICRS())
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
