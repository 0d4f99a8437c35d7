"""A table's column names, units and record, whatever kind of table it is."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
from astropy.coordinates import frame_transform_graph
from astropy.table import Table

from . import catalogs, record
from .cells import Column
from .vocabulary import key_of, parse_unit, split_name


@dataclass
class Header:
    names: list[Any]
    labels: dict[Any, Any]
    entries: record.Entries
    #: The frame and the attributes that ``SkyCoord.to_table`` leaves in a table's metadata.
    declared: str | None = None
    declared_attributes: dict[str, Any] = field(default_factory=dict)
    #: The Suns of each earlier result whose rows were stacked from unlike conversions.
    mixed: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, table: Any) -> "Header":
        """Read an astropy table or a pandas DataFrame."""
        if not isinstance(table, Table):
            entries = record.loads(table.attrs.get(record.KEY))
            return cls(list(table.columns), dict(table.attrs.get("units", {})), entries)
        entries = record.loads(table.meta.get(record.KEY))
        mixed: dict[str, list[str]] = {}
        for column in table.itercols():
            own = record.loads(column.info.description)
            entries |= own
            if len(marks := (column.info.meta or {}).get(record.MARK, {})) > 1:
                mixed |= {key: list(marks.values()) for key in own}
        labels = {name: getattr(table[name], "unit", None) for name in table.colnames}
        if "representation_type" not in table.meta:
            return cls(table.colnames, labels, entries, mixed=mixed)
        held = {**table.columns, **table.meta}  # arrays of attributes become columns
        attributes = {k: held[k] for k in frame_transform_graph.frame_attributes if k in held}
        return cls(table.colnames, labels, entries, table.meta.get("frame"), attributes, mixed)

    def __post_init__(self) -> None:
        self._keys = [split_name(name)[0] for name in self.names]

    def matching(self, keys: Iterable[str]) -> list[Any]:
        """The columns that have any of these lower-case names."""
        wanted = set(keys)
        return [name for name, key in zip(self.names, self._keys, strict=True) if key in wanted]

    def one_of(self, keys: Iterable[str], component: str) -> Any:
        """The one column that is ``component``, or None."""
        found = self.matching(keys)
        present = {split_name(name)[0] for name in found}
        found = [name for name in found if not _gives_way(split_name(name)[0], present)]
        if len(component) == 1 and len(found) > 1:  # B the magnitude, beside the latitude
            found = [name for name in found if name != component.swapcase()]
            found = [component] if found.count(component) == 1 else found
        if len(found) > 1:
            raise ambiguity(found, component)
        return found[0] if found else None

    def named(self, name: Any) -> Any:
        """The column that a user named: exactly, or else in another letter case."""
        found = [name] if name in self.names else self.matching([key_of(str(name))])
        if len(found) != 1:
            raise ValueError(f"there is no column {name!r}; {self.listing()}")
        return found[0]

    def unit(self, name: Any) -> u.UnitBase | None:
        """A column's own unit."""
        try:
            return parse_unit(self.labels.get(name)) or parse_unit(split_name(name)[1])
        except ValueError as error:
            raise ValueError(f"column {name!r}: {error}") from None

    def column(self, name: Any, role: str, known: u.UnitBase | None, wanted: u.UnitBase) -> Column:
        """How to read a column: in its own unit, or else in the ``known`` one."""
        own = self.unit(name)
        unit = own or known
        if unit is None:
            raise ValueError(
                f"column {name!r} ({role}) has no unit; give length_unit= (--length-unit), "
                "such as pc or kpc"
            )
        if unit == u.hour and wanted == u.deg:
            own = unit = u.hourangle
        if not unit.is_equivalent(wanted):
            raise ValueError(f"column {name!r} is in {unit}, but {role} needs a unit like {wanted}")
        if wanted != u.deg:
            return Column(name, unit, wanted)
        return Column(name, unit, wanted, u.hourangle if role == "ra" and not own else unit)

    def is_hyg(self) -> bool:
        return any(
            all(self.matching([key]) for key in needed.split())
            and len(self.matching(marks.split())) >= count
            for needed, count, marks in catalogs.HYG_SIGNS
        )

    def listing(self) -> str:
        more = ", ..." if len(self.names) > 20 else ""
        return f"the columns are {', '.join(map(str, self.names[:20]))}{more}"


def ambiguity(names: Iterable[Any], component: str) -> ValueError:
    first, *others = names
    return ValueError(
        f"the {component} could be column {' or '.join(map(repr, [first, *others]))}; choose with "
        f"columns={{{component!r}: {first!r}}} (--column {component}={first})"
    )


def _gives_way(key: str, present: set[str]) -> bool:
    computed = key.startswith("_") and not all(other.startswith("_") for other in present)
    return computed or not present.isdisjoint(catalogs.GIVES_WAY.get(key, "").split())
