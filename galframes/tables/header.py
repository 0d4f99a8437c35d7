"""What a table declares about itself and its columns, whatever kind of table it is."""

import re
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import astropy.units as u
from astropy.coordinates import frame_transform_graph
from astropy.table import Table

from . import record
from .systems import System
from .vocabulary import key_of, parse_unit, split_name, ucd_words

if TYPE_CHECKING:
    from pandas import DataFrame

#: A table in memory.
Rows: TypeAlias = "Table | DataFrame"


@dataclass(frozen=True, eq=False)
class Field:
    """One column."""

    name: Hashable
    #: The name in lower case, without any unit.
    key: str
    label: Any = None
    ucd: tuple[str, ...] = ()
    description: str = ""
    system: System | None = None
    nulls: tuple[float | str, ...] = ()
    #: Whether its cells are single numbers or text.
    is_plain: bool = True

    @classmethod
    def of(cls, name: Hashable, column: Any, label: Any, ucd: Any = None) -> Self:
        info = None if hasattr(column, "isna") else getattr(column, "info", None)
        meta = getattr(info, "meta", None) or {}
        description = getattr(info, "description", None) or ""
        nulls = re.findall(r"^\s*(?:\[\S*\])?\?=(\S+)", description)  # as VizieR writes them
        if isinstance(values := meta.get("values"), Mapping) and "null" in values:
            nulls.append(values["null"])
        key, in_name = split_name(name)
        with suppress(ValueError):
            label = parse_unit(label) or in_name
        kind = getattr(getattr(column, "dtype", None), "kind", "V")
        is_plain = getattr(column, "ndim", 0) == 1 and kind in "fiuSUOT"
        ucd = ucd_words(meta.get("ucd") or meta.get("UCD") or ucd)
        return cls(name, key, label, ucd, description, System.of_column(meta), (*nulls,), is_plain)

    @property
    def unit(self) -> u.UnitBase | None:
        """Its own unit. One that is not understood matters only once this is asked for."""
        try:
            return parse_unit(self.label)
        except ValueError as error:
            raise ValueError(f"column {self.name!r}: {error}") from None

    def could_be_in(self, wanted: u.UnitBase) -> bool:
        """Whether it holds numbers that have no unit, or one like ``wanted``."""
        with suppress(ValueError):
            unit = u.hourangle if self.unit == u.hour else self.unit
            return self.is_plain and (unit is None or unit.is_equivalent(wanted))
        return False


@dataclass
class Header:
    fields: list[Field]
    entries: record.Entries
    #: The system of all ra and dec, as a FITS header gives it.
    system: System | None = None
    #: The frame and the attributes that ``SkyCoord.to_table`` leaves in a table's metadata.
    noted: str | None = None
    noted_attributes: dict[str, Any] = field(default_factory=dict)
    #: The Suns of each earlier result whose rows were stacked from unlike conversions.
    mixed: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, table: Rows) -> Self:
        """Read an astropy table or a pandas DataFrame."""
        if not isinstance(table, Table):
            labels = table.attrs.get("units", {})
            fields = [Field.of(name, column, labels.get(name)) for name, column in table.items()]
            return cls(fields, record.loads(table.attrs.get(record.KEY)))
        meta, fields = table.meta, []
        # astropy leaves FITS's UCDs in the table's metadata, by number. A column may have moved
        # since, so they count only where a unit can bear them out.
        numbered = {k: v for k, v in meta.items() if re.fullmatch(r"TUCD\d+", str(k))}
        if any(int(key[4:]) > len(table.columns) for key in numbered):
            numbered = {}
        header = cls(fields, record.loads(meta.get(record.KEY)), System.of_table(meta))
        for number, (name, column) in enumerate(table.columns.items(), 1):
            label = getattr(column, "unit", None)
            ucd = None if label is None else numbered.get(f"TUCD{number}")
            fields.append(Field.of(name, column, label, ucd))
            own = record.loads(column.info.description)
            header.entries |= own
            if len(marks := (column.info.meta or {}).get(record.MARK, {})) > 1:
                header.mixed |= {key: list(marks.values()) for key in own}
        if "representation_type" in meta:
            held = {**table.columns, **meta}  # arrays of attributes become columns
            names = [*frame_transform_graph.frame_attributes, "origin", "rotation"]
            header.noted = meta.get("frame")
            header.noted_attributes = {name: held[name] for name in names if name in held}
        return header

    def matching(self, keys: Iterable[str]) -> list[Field]:
        """The columns that have any of these lower-case names."""
        wanted = set(keys)
        return [field for field in self.fields if field.key in wanted]

    def named(self, name: Hashable) -> Field:
        """The column that a user named: exactly, or else in another letter case."""
        found = [f for f in self.fields if f.name == name][:1] or self.matching([key_of(str(name))])
        if len(found) != 1:
            raise ValueError(f"there is no column {name!r}; {self.listing()}")
        return found[0]

    def listing(self) -> str:
        more = ", ..." if len(self.fields) > 20 else ""
        return f"the columns are {', '.join(str(field.name) for field in self.fields[:20])}{more}"
