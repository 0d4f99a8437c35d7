"""What a table declares about itself and its columns, whatever kind of table it is."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import frame_transform_graph
from astropy.table import Column, Table
from numpy.typing import NDArray

from ..inputs import plain
from ..messages import argument, in_command
from . import catalogs, record
from .systems import System
from .vocabulary import key_of, parse_unit, split_name, ucd_words, words_of

if TYPE_CHECKING:
    from pandas import DataFrame, Series

#: A table in memory, and one of its columns.
Rows: TypeAlias = "Table | DataFrame"
Cells: TypeAlias = "Column | u.Quantity | Series"

#: How many rows are looked at, to tell what a column holds.
FIRST_ROWS = 1000
_NUMBER = re.compile(r"[+\u2212-]?[.,]?\d[\d\s.,:edhms+\u00b0'\"-]*", re.IGNORECASE)
#: The units that count as the last word of a name.
_UNIT_WORDS = {word: u.Unit(word) for word in ("pc", "kpc", "deg", "rad", "arcsec", "mas", "uas")}
_UNIT_WORDS |= {"mpc": u.Mpc, "ly": u.lyr, "hr": u.hourangle, "hours": u.hourangle}


@dataclass(frozen=True, eq=False)
class Field:
    """One column."""

    name: Hashable
    #: The name in lower case, without any unit or equinox.
    key: str
    label: u.UnitBase | str | None = None
    ucd: tuple[str, ...] = ()
    description: str = ""
    system: System | None = None
    nulls: tuple[float | str, ...] = ()
    #: Whether its cells are single numbers or text.
    is_plain: bool = True
    #: The Python that gives it a unit.
    labelling: str = ""

    @classmethod
    def of(cls, name: Hashable, column: Cells, label: object, ucd: object = None) -> Self:
        labelling = "table[{name!r}].unit = {unit!r}"
        if isinstance(column, u.Quantity):
            labelling = "table[{name!r}] = table[{name!r}].value * u.Unit({unit!r})"
        elif hasattr(column, "isna"):
            labelling = "table.attrs.setdefault('units', {{}})[{name!r}] = {unit!r}"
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
        words, system = ucd_words(meta.get("ucd") or meta.get("UCD") or ucd), System.of_column(meta)
        return cls(name, key, label, words, description, system, (*nulls,), is_plain, labelling)

    @property
    def words(self) -> list[str]:
        """The words of its name, up to any brackets."""
        return words_of(re.split(r"(?<=.)[(\[]", str(self.name))[0])

    @property
    def unit(self) -> u.UnitBase | None:
        """The unit of its label, which is an `UnrecognizedUnit` if that is not understood."""
        try:
            return parse_unit(self.label)
        except ValueError:
            return u.UnrecognizedUnit(str(self.label))

    def unit_like(self, wanted: u.UnitBase) -> u.UnitBase | None:
        """Its own unit, or else one like ``wanted`` that ends its name, as in dist_kpc."""
        if self.unit is not None:
            return u.hourangle if self.unit == u.hour and wanted == u.deg else self.unit
        stem, _, last = self.key.rpartition("_")
        unit = _UNIT_WORDS.get(last) if stem else None
        return unit if unit is not None and unit.is_equivalent(wanted) else None

    def could_be_in(self, wanted: u.UnitBase) -> bool:
        """Whether it holds numbers that have no unit, or one like ``wanted``."""
        return self.is_plain and (self.unit_like(wanted) or wanted).is_equivalent(wanted)

    def with_unit(self, unit: str = "UNIT") -> str:
        """What the user types to give it a unit."""
        if in_command():
            return argument("unit", {self.name: unit})
        return self.labelling.format(name=self.name, unit=unit)


@dataclass
class Header:
    #: Gives the rows: all of a table's, and as many of a file's as are at hand.
    rows: Callable[[], Rows]
    fields: list[Field]
    entries: record.Entries
    #: The system of all ra and dec, as a FITS header gives it.
    system: System | None = None
    #: The frame and the attributes that ``SkyCoord.to_table`` leaves in a table's metadata.
    noted: str | None = None
    noted_attributes: dict[str, object] = field(default_factory=dict)
    #: The Suns of each earlier result whose rows were stacked from unlike conversions.
    mixed: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, table: Rows) -> Self:
        """Read an astropy table or a pandas DataFrame."""
        rows = partial(_itself, table)
        if not isinstance(table, Table):
            labels = table.attrs.get("units", {})
            fields = [Field.of(name, column, labels.get(name)) for name, column in table.items()]
            return cls(rows, fields, record.loads(table.attrs.get(record.KEY)))
        meta, fields = table.meta, []
        # astropy leaves FITS's UCDs in the table's metadata, by number. A column may have moved
        # since, so they count only where a unit can bear them out.
        numbered = {k: v for k, v in meta.items() if re.fullmatch(r"TUCD\d+", str(k))}
        if any(int(key[4:]) > len(table.columns) for key in numbered):
            numbered = {}
        header = cls(rows, fields, record.loads(meta.get(record.KEY)), System.of_table(meta))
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


def cells_of(column: Cells) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The cells of an astropy or pandas column as a plain array, and which are missing."""
    if hasattr(column, "isna"):
        is_number = getattr(column, "dtype", np.dtype(object)).kind in "fiu"
        cells = column.to_numpy(float, na_value=np.nan) if is_number else column.to_numpy()
        return cells, column.isna().to_numpy()
    cells = plain(column)
    return np.asarray(cells), np.ma.getmaskarray(cells)


def as_text(cells: NDArray[Any]) -> NDArray[np.str_]:
    """Cells as strings. One that is too long for a number is cut, or it would swell them all."""
    words = ((c.decode(errors="replace") if isinstance(c, bytes) else str(c)) for c in cells)
    return np.array([w if len(w) < 120 else f"{w[:40]}..." for w in map(str.strip, words)], str)


def first_cells(column: Cells, count: int) -> list[str]:
    """The first cells that are not blank, as text."""
    cells, blank = cells_of(getattr(column, "iloc", column)[:FIRST_ROWS])
    return [c for c in as_text(cells[~blank]).tolist() if c.lower() not in catalogs.BLANKS][:count]
