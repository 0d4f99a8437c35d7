"""Work out which frame a table is in, and which column is which component."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import astropy.units as u

from ..frames import lookup
from ..frames.columns import CARTESIAN, chart_of, units_of
from ..frames.edges import FRAMES
from ..frames.which_sun import carried_by, settle
from ..messages import warn
from . import catalogs, record
from .cells import Column
from .header import Header, ambiguity


@dataclass
class Source:
    """The frame of a table, and the names of its columns by component, "parallax" among them."""

    header: Header
    frame: Any
    #: The frame's name and an underscore if the columns are an earlier result, or else empty.
    prefix: str
    names: dict[str, Any]
    #: The columns that the user named, errors included.
    chosen: dict[str, Any]
    #: The frame attributes of earlier results, which the target inherits.
    carried: dict[str, Any]

    @property
    def roles(self) -> list[str]:
        """The six components, with the parallax in place of the distance if it is used."""
        return [
            "parallax" if component == "distance" and "parallax" in self.names else component
            for component in lookup.components(self.frame)
        ]

    def is_hyg(self, role: str) -> bool:
        """Whether this component comes from HYG's own column."""
        own = self.header.matching(["ra", "dist", "distance"])
        name = self.names.get(role)
        return name in own and self.header.is_hyg() and self.header.unit(name) in (None, u.pc)

    def column(self, role: str, length_unit: u.UnitBase | None) -> Column:
        """How to read a component. Lengths are wanted in ``length_unit``, or else in pc."""
        wanted = units_of(chart_of(self.frame), length_unit or u.pc)[self.roles.index(role)]
        known = wanted = u.mas if role == "parallax" else wanted
        if wanted.is_equivalent(u.pc):
            entry = self.header.entries.get(self.frame.name, {}) if self.prefix else {}
            recorded = entry.get("length_unit")
            known = u.Unit(recorded) if recorded else u.pc if self.is_hyg(role) else length_unit
        elif role == "ra" and self.is_hyg(role):
            known = u.hourangle
        return self.header.column(self.names[role], role, known, wanted)


def recognise(header: Header, source: Any, columns: Mapping[str, Any], solar: Any) -> Source:
    """Apply the rules that the manual's page on tables lists."""
    if not isinstance(columns, Mapping):
        raise TypeError(f"columns must be a dict such as {{'distance': 'dist50'}}, not {columns!r}")
    chosen = {_component(key): header.named(name) for key, name in columns.items()}
    results = _earlier_results(header)
    frame = lookup.find(_detect(header, results, chosen) if source is None else source)
    if stray := _foreign(chosen, frame):
        raise ValueError(
            f"{type(frame).__name__} has no component {stray[0]!r}; "
            f"it has {', '.join(lookup.components(frame))}"
        )
    prefix = f"{frame.name}_" if frame.name in results else ""

    if prefix and frame.name in header.mixed:
        raise ValueError(_stacked(header, frame.name))
    carried: dict[str, Any] = {}
    if prefix and frame.name in header.entries:
        for name in results[: results.index(frame.name) + 1]:
            carried |= (
                record.attributes(header.entries[name])
                if name in header.entries and name not in header.mixed
                else {}
            )
    elif not prefix and frame.name == header.declared:
        carried = dict(header.declared_attributes)
    frame = settle(frame, recorded=carried, solar=solar)
    if prefix and source is None and frame.is_frame_attr_default("z_sun"):
        warn(
            f"the table does not record which Sun its {prefix}* columns have, so "
            f"{lookup.describe(frame)} is assumed; state it with solar= (--solar)"
        )

    components = lookup.components(frame)
    names = {
        component: chosen[component] if component in chosen else _find(header, prefix, component)
        for component in components
        if component != "distance"
    }
    if "distance" in components:
        names |= _distance(header, prefix, chosen)
    names = {component: name for component, name in names.items() if name is not None}
    _check_complete(header, frame, names)
    for key in chosen:
        if (stem := key.removesuffix("_error")) not in names:
            raise ValueError(f"a column is named for {key}, but none is used for the {stem}")
    if chart_of(frame) == CARTESIAN and not prefix and "x" not in chosen and header.is_hyg():
        raise ValueError(
            f"HYG's x, y, z are equatorial, not {type(frame).__name__}; leave out source= (--from)"
        )
    return Source(header, frame, prefix, names, chosen, carried | carried_by(frame))


def _component(key: str) -> str:
    """A key of ``columns`` in the spelling of the frames."""
    stem = str(key).lower().removesuffix("_error")
    known = {"parallax": None} | {c: None for f in FRAMES.values() for c in lookup.components(f())}
    for component in known:
        if stem in catalogs.names_of(component):
            return component + str(key).lower()[len(stem) :]
    raise ValueError(f"unknown component {key!r}; known: {', '.join(known)}")


def _foreign(chosen: Mapping[str, Any], frame: Any) -> list[str]:
    """The chosen components that a frame does not have."""
    own = lookup.components(frame)
    stems = (key.removesuffix("_error") for key in chosen)
    return [stem for stem in stems if stem.replace("parallax", "distance") not in own]


def _earlier_results(header: Header) -> list[str]:
    """The frames that have columns such as gca_x, from left to right."""
    places = {}
    for name, frame in FRAMES.items():
        if found := header.matching([f"{name}_{lookup.components(frame())[0]}".lower()]):
            places[name] = header.names.index(found[0])
    return sorted(places, key=places.__getitem__)


def _detect(header: Header, results: list[str], chosen: Mapping[str, Any]) -> str:
    def fits(name: str) -> bool:
        return not _foreign(chosen, FRAMES[name]())

    def has(component: str) -> bool:
        return component in chosen or bool(header.matching(catalogs.names_of(component)))

    # Columns that the user names are no earlier result, and unit vectors have lost their distance.
    for name in reversed(results if not chosen else []):
        if name in header.mixed and has("ra") and has("dec"):
            warn(_stacked(header, name) + ", as is done here")
            break
        if name in header.entries and (name != "hca" or header.entries[name]["length_unit"]):
            return name
    if header.declared in FRAMES:
        return header.declared
    if header.declared not in (None, "galactic"):
        raise ValueError(
            f"the table's metadata says that it is in the frame {header.declared!r}; transform "
            "the SkyCoord to ICRS before making the table, or overrule this with source= (--from)"
        )
    for name, lon, lat in [("icrs", "ra", "dec"), ("hgp", "l", "b")]:
        if has(lon) and has(lat) and fits(name):
            return name
    if len(results := [name for name in results if fits(name)]) == 1:
        return results[0]
    if results:
        raise ValueError(
            f"the table has columns in {' and in '.join(results)}; choose with source= (--from)"
        )
    for group in ["x y z", "R phi z", "lon lat"]:
        if all(map(has, group.split())):
            raise ValueError(
                f"columns {', '.join(group.split())} do not say which frame they are in; "
                "give source= (--from), such as gca"
            )
    raise ValueError(
        "found no coordinates (ra and dec, l and b, or x, y and z); name them with columns= "
        f"(--column ra=NAME); {header.listing()}"
    )


def _stacked(header: Header, name: str) -> str:
    return (
        f"the {name}_* columns were stacked from tables with different Suns or attributes "
        f"({' and '.join(header.mixed[name])}); convert each before stacking, or start from the "
        "catalog's own columns with source='icrs' (--from icrs)"
    )


def _find(header: Header, prefix: str, component: str) -> Any:
    keys = [f"{prefix}{component}".lower()] if prefix else catalogs.names_of(component)
    return header.one_of(keys, component)


def _distance(header: Header, prefix: str, chosen: Mapping[str, Any]) -> dict[str, Any]:
    """The column of the distance or of the parallax, but never both."""
    if named := {key: chosen[key] for key in ("distance", "parallax") if key in chosen}:
        if len(named) == 2:
            raise ValueError("name a column for the distance or for the parallax, not for both")
        return named
    parallax = _find(header, prefix, "parallax")
    if parallax is None:
        return {"distance": _find(header, prefix, "distance")}
    for name in header.matching([f"{prefix}distance"] if prefix else catalogs.names_of("distance")):
        unit = header.unit(name)
        if unit.is_equivalent(u.pc) if unit else str(name).lower() != catalogs.CONE_OFFSET:
            raise ValueError(f"{ambiguity([name, parallax], 'distance')} or parallax={parallax}")
    return {"parallax": parallax}


def _check_complete(header: Header, frame: Any, names: Mapping[str, Any]) -> None:
    """Require the position, and all or none of the columns that only make sense together."""
    components = lookup.components(frame)
    size = 2 if "distance" in components else 3
    position, motion = components[:size], components[3 : 3 + size]
    needed = position + motion if any(component in names for component in motion) else position
    if missing := [component for component in needed if component not in names]:
        raise ValueError(
            f"found no column for {', '.join(missing)} in {type(frame).__name__}; name it with "
            f"columns= (--column {missing[0]}=NAME); {header.listing()}"
        )
