"""What a table declares about itself, whatever kind of table it is."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Self

from astropy.coordinates import frame_transform_graph
from astropy.table import Table

from . import catalogs, record
from .field import Field
from .names_and_units import key_of
from .systems import System
from .table_types import FIRST_ROWS, Rows, first_cells

_NUMBER = re.compile(r"[+\u2212-]?[.,]?\d[\d\s.,:edhms+\u00b0'\"-]*", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    #: Gives the rows: all of a table's, and as many of a file's as are at hand.
    rows: Callable[[], Rows]
    fields: list[Field]
    #: The record of earlier results.
    entries: record.Entries
    #: The Suns of each earlier result whose rows were stacked from different conversions.
    mixed: Mapping[str, list[str]] = field(default_factory=dict)
    #: The system of all ra and dec, as a FITS header gives it.
    system: System | None = None
    #: FITS keywords that may declare a system but cannot be relied on, and that system.
    doubtful: Mapping[str, System] = field(default_factory=dict)
    #: The frame and the attributes that ``SkyCoord.to_table`` leaves in a table's metadata.
    noted: str | None = None
    noted_attributes: Mapping[str, object] = field(default_factory=dict)

    @classmethod
    def of(cls, table: Rows) -> Self:
        """Read an astropy table or a pandas DataFrame."""
        rows = partial(_itself, table)
        if not isinstance(table, Table):
            labels = table.attrs.get("units", {})
            fields = [Field.of(name, column, labels.get(name)) for name, column in table.items()]
            return cls(rows, fields, record.loads(table.attrs.get(record.KEY)))
        fields, untied = _with_systems(_fields(table), table.meta)
        if of_epoch := System.of_epoch(table.meta):
            untied["EPOCH"] = of_epoch
        system = System.of_table(table.meta)
        return cls(rows, fields, *_records(table), system, untied, *_noted_frame(table))

    def matching(self, keys: Iterable[str]) -> list[Field]:
        """The columns that have any of these lower-case names."""
        wanted = set(keys)
        return [field for field in self.fields if field.key in wanted]

    def named(self, name: Hashable) -> Field:
        """The column that a user named: exactly, or else in another letter case."""
        exact = [field for field in self.fields if field.name == name]
        found = exact[:1] or self.matching([key_of(str(name))])
        if len(found) != 1:
            raise ValueError(f"there is no column {name!r}; {self.listing()}")
        return found[0]

    def names_of_errors(self) -> set[str]:
        """Every name that would be that of the error of one of the columns."""
        patterns = [*catalogs.ERRORS, *catalogs.RARER_ERRORS, *chain(*catalogs.SIZES)]
        return {pattern.format(field.key) for field in self.fields for pattern in patterns}

    def holds_numbers(self, field: Field) -> bool:
        """Whether a column could hold numbers, to judge by the first rows."""
        rows = self.rows()
        if not (field.is_plain and len(rows)):
            return field.is_plain
        cells = first_cells(rows[field.name], 20)
        if not cells:
            return len(rows) >= FIRST_ROWS
        return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) >= len(cells)

    def listing(self) -> str:
        more = ", ..." if len(self.fields) > 20 else ""
        return f"the columns are {', '.join(str(field.name) for field in self.fields[:20])}{more}"


def _itself(table: Rows) -> Rows:
    return table


def _fields(table: Table) -> list[Field]:
    # astropy leaves FITS's UCDs in the table's metadata, by number. A column may have moved
    # since, so they count only where a unit can bear them out.
    numbered = {k: v for k, v in table.meta.items() if re.fullmatch(r"TUCD\d+", str(k))}
    if any(int(key[4:]) > len(table.columns) for key in numbered):
        numbered = {}
    fields = []
    for number, (name, column) in enumerate(table.columns.items(), 1):
        label = getattr(column, "unit", None)
        ucd = None if label is None else numbered.get(f"TUCD{number}")
        fields.append(Field.of(name, column, label, ucd))
    return fields


def _with_systems(
    fields: list[Field], meta: Mapping[str, object]
) -> tuple[list[Field], dict[str, System]]:
    """The fields with the systems of FITS's RADEn and EQUIn, and the keywords that fit no field.

    A column may have moved since it was numbered, so it must look like an ra or a dec.
    """
    fields, untied = list(fields), {}
    for key in meta:
        match = re.fullmatch(r"(?:RADE|EQUI)(\d+)", str(key))
        if not (match and (system := System.of_number(meta, number := int(match[1])))):
            continue
        column = fields[number - 1] if 0 < number <= len(fields) else None
        if column and _is_equatorial(column) and System.of_name(column.name) in (None, system):
            fields[number - 1] = replace(column, system=column.system or system)
        else:
            untied[key] = system
    return fields, untied


def _is_equatorial(column: Field) -> bool:
    words = f"{catalogs.WORDS['ra']} {catalogs.WORDS['dec']} pmra pmde pmdec alpha delta".split()
    return "EQUATORIAL" in column.skies or not set(column.words).isdisjoint(words)


def _records(table: Table) -> tuple[record.Entries, dict[str, list[str]]]:
    """The entries in the table's record and in its columns', and those that are mixed."""
    entries = record.loads(table.meta.get(record.KEY))
    mixed: dict[str, list[str]] = {}
    for column in table.itercols():
        own = record.loads(column.info.description)
        entries |= own
        marks = (column.info.meta or {}).get(record.MARK, {})
        if len(marks) > 1:
            mixed |= {name: list(marks.values()) for name in own}
    return entries, mixed


def _noted_frame(table: Table) -> tuple[str | None, dict[str, object]]:
    if "representation_type" not in table.meta:
        return None, {}
    held = {**table.columns, **table.meta}  # arrays of attributes become columns
    names = [*frame_transform_graph.frame_attributes, "origin", "rotation"]
    return table.meta.get("frame"), {name: held[name] for name in names if name in held}
