"""Which frame a table's columns are in, and with which attributes."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from astropy.coordinates import ICRS, BaseCoordinateFrame

from ..frames.heliocentric import HGP
from ..graph import lookup
from ..graph.edges import FRAMES, is_ours, map_between
from ..graph.foreign import NotLinear
from ..solar.registry import SolarLike
from ..solar.values import NAMES
from ..solar.which_sun import carried_by, fill_in
from . import catalogs, record
from .claims import Basis, Chosen, gather, roles_of
from .header import Header


class Found(NamedTuple):
    frame: BaseCoordinateFrame
    #: The frame's name and an underscore if the columns are an earlier result, or else empty.
    prefix: str
    #: The attributes that the target inherits.
    carried: dict[str, Any]
    doubts: list[str]


def which_frame(
    header: Header, stated: BaseCoordinateFrame | None, chosen: Chosen, solar: SolarLike | None
) -> Found:
    results, doubts = _earlier_results(header, stated), list[str]()
    frame = _detect(header, results, chosen, doubts) if stated is None else stated
    if stray := _strays(chosen, frame):
        raise ValueError(
            f"{type(frame).__name__} has no component {stray[0]!r}; "
            f"it has {', '.join(lookup.components(frame))}"
        )
    prefix = f"{frame.name}_" if frame.name in results else ""
    if prefix and frame.name in header.mixed:
        raise ValueError(_stacked(header, frame.name))

    recorded: dict[str, Any] = {}
    carried: dict[str, Any] = {}
    if prefix and frame.name in header.entries:
        recorded = record.attributes(header.entries[frame.name])
        for name, attributes in _history(header, results, frame.name):
            carried |= {k: v for k, v in attributes.items() if name in FRAMES or k in NAMES}
    elif not prefix and frame.name == header.noted:
        recorded = carried = dict(header.noted_attributes)
    own = carried_by(stated) if stated is not None else {}
    frame = fill_in(frame, recorded=recorded, solar=solar)
    if prefix and stated is None and frame.is_frame_attr_default("z_sun"):
        doubts.append(
            f"the table does not record which Sun its {prefix}* columns have, so "
            f"{lookup.describe(frame)} is assumed; state it with solar= (--solar)"
        )
    # Another package's recorded defaults, such as FK4's equinox, are not for handing on.
    settled = {k: v for k, v in carried_by(frame).items() if is_ours(frame) or k in NAMES}
    return Found(frame, prefix, carried | own | settled, doubts)


def _history(
    header: Header, results: Mapping[str, Any], last: str
) -> Iterator[tuple[str, dict[str, Any]]]:
    """The recorded attributes of each earlier result, up to the ``last``."""
    for name in list(results)[: list(results).index(last) + 1]:
        if name in header.entries and name not in header.mixed:
            yield name, record.attributes(header.entries[name])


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


def _detect(
    header: Header, results: Mapping[str, BaseCoordinateFrame], chosen: Chosen, doubts: list[str]
) -> BaseCoordinateFrame:
    """The first of the cases that the manual's page on tables lists."""

    def has(*components: str) -> bool:
        return all(chosen.get(c) or header.matching(catalogs.names_of(c)) for c in components)

    # Columns that the user names are no earlier result, and unit vectors have lost their distance.
    for name in reversed(list(results) if not any(chosen.values()) else []):
        if name in header.mixed and has("ra", "dec"):
            doubts.append(_stacked(header, name) + ", as is done here")
            break
        if name in header.entries and header.entries[name]["length_unit"]:
            return results[name]
    if header.noted not in (None, "galactic"):
        return _noted(header, str(header.noted))
    skies = [frame for frame in (ICRS(), HGP()) if not _strays(chosen, frame)]
    for frame in skies:
        if has(*lookup.components(frame)[:2]):
            return frame
    fitting = [name for name, frame in results.items() if not _strays(chosen, frame)]
    if len(fitting) == 1:
        return results[fitting[0]]
    if fitting:
        raise ValueError(
            f"the table has columns in {' and in '.join(fitting)}; choose with source= (--from)"
        )
    for frame in skies:
        if {0, 1} <= {c.index for c in gather(header, frame, "", chosen) if c.basis > Basis.HINT}:
            return frame
    for group in ["x y z", "R phi z", "lon lat"]:
        if has(*group.split()):
            raise ValueError(
                f"columns {', '.join(group.split())} do not say which frame they are in; "
                "give source= (--from), such as gca"
            )
    raise ValueError(
        "found no coordinates (ra and dec, l and b, or x, y and z); name them with columns= "
        f"(--column ra=NAME), or spread a SkyCoord with its to_table(); {header.listing()}"
    )


def _noted(header: Header, name: str) -> BaseCoordinateFrame:
    frame = FRAMES[name]() if name in FRAMES else lookup.restored(name, header.noted_attributes)
    try:
        if frame is not None and (is_ours(frame) or map_between(frame, ICRS())):
            return frame
    except NotLinear:
        pass
    raise ValueError(
        f"the table's metadata says that it is in the frame {name!r}; transform "
        "the SkyCoord to ICRS before making the table, or overrule this with source= (--from)"
    )


def _strays(chosen: Chosen, frame: BaseCoordinateFrame) -> list[str]:
    """The chosen roles that a frame does not have."""
    roles = roles_of(frame)
    return [stem for key in chosen if (stem := key.removesuffix("_error")) not in roles]


def _stacked(header: Header, name: str) -> str:
    return (
        f"the {name}_* columns were stacked from tables with different Suns or attributes "
        f"({' and '.join(header.mixed[name])}); convert each before stacking, or start from the "
        "catalog's own columns with source='icrs' (--from icrs)"
    )
