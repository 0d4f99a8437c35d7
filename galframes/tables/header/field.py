"""What a table declares about one column."""

import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import astropy.units as u
from astropy.coordinates import SkyCoord

from . import record
from .names_and_units import parse_unit, split_name, ucd_words, words_of
from .systems import System
from .table_types import AnyColumn, is_series

#: The units that count as the last word of a name.
_UNIT_WORDS = {word: u.Unit(word) for word in ("pc", "kpc", "deg", "rad", "arcsec", "mas", "uas")}
_UNIT_WORDS |= {"mpc": u.Mpc, "ly": u.lyr, "hr": u.hourangle, "hours": u.hourangle}
#: How the UCD of an angle on each sky begins, in the new and in the old style.
_SKY_UCDS = {
    "EQUATORIAL": ("pos.eq", "pos_eq"),
    "GALACTIC": ("pos.galactic", "pos_gal_l"),
    "ECLIPTIC": ("pos.ecliptic", "pos_ec"),
    "SUPERGALACTIC": ("pos.supergalactic", "pos_sg"),
}
_VIZIERS_NULL = re.compile(r"^\s*(?:\[\S*\])?\?=(\S+)")


@dataclass(frozen=True, eq=False)
class Field:
    name: Hashable
    #: The name in lower case, without any unit or equinox.
    key: str
    #: The unit, as the table gives it.
    label: u.UnitBase | str | None
    ucd: tuple[str, ...]
    description: str
    system: System | None
    #: The values that it declares to be missing.
    nulls: tuple[float | str, ...]
    #: Whether its cells are single numbers or text.
    is_plain: bool
    #: Whether it is a "Column", a "Quantity", a "Series" or a "SkyCoord". The advice differs.
    holder: str

    @classmethod
    def of(cls, name: Hashable, column: AnyColumn, label: object, ucd: object = None) -> Self:
        info = None if is_series(column) else getattr(column, "info", None)
        meta = getattr(info, "meta", None) or {}
        description = getattr(info, "description", None) or ""
        nulls = _VIZIERS_NULL.findall(description)
        if isinstance(values := meta.get("values"), Mapping) and "null" in values:
            nulls.append(values["null"])
        key, label_in_name = split_name(name)
        with suppress(ValueError):
            label = parse_unit(label) or label_in_name
        dtype_kind = getattr(getattr(column, "dtype", None), "kind", "V")
        return cls(
            name=name,
            key=key,
            label=label,
            ucd=ucd_words(meta.get("ucd") or meta.get("UCD") or ucd),
            description=description,
            system=System.of_column(meta),
            nulls=tuple(nulls),
            is_plain=getattr(column, "ndim", 0) == 1 and dtype_kind in "fiuSUOT",
            holder=_holder(column),
        )

    @property
    def is_ours(self) -> bool:
        """Whether its description says that an earlier conversion wrote it."""
        return record.plain_words(self.description).endswith(record.SIGNATURE)

    @property
    def skies(self) -> list[str]:
        """The skies that its UCD and its COOSYS declare.

        An equatorial COOSYS does not count, since archives attach it to l and b as well.
        """
        skies = [
            sky for sky, ucds in _SKY_UCDS.items() if any(w.startswith(ucds) for w in self.ucd)
        ]
        if self.system and self.system.frame() is None:
            skies.append(self.system.name.removesuffix("_II"))
        return skies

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


def _holder(column: AnyColumn) -> str:
    if is_series(column):
        return "Series"
    if isinstance(column, SkyCoord):
        return "SkyCoord"
    return "Quantity" if isinstance(column, u.Quantity) else "Column"
