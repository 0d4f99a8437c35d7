"""The equatorial systems that files declare: ICRS, FK5 and FK4, at an equinox."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from astropy.coordinates import FK5, ICRS, BaseCoordinateFrame, FK4NoETerms
from astropy.time import Time

from .catalogs import SIMBAD_COORDINATES
from .names_and_units import EQUINOX, key_of

_FK5_FROM = 1984  # FITS takes an earlier equinox with no system for FK4's
_USUAL_EQUINOX = re.compile(r"(?<!\d)(1855|1875|1900|1950|2000)(?!\d)")
#: Those of Hipparcos and Gaia, whose positions are in ICRS.
EPOCHS = (1991.25, 2015, 2015.5, 2016)

_YEAR = r"(?:1[7-9]|2[01])\d\d(?:\.\d+)?"
_VIZIERS_EPOCH = re.compile(rf"\bEp(?:och)?=[BJ]?{_YEAR}")
_EPOCH = re.compile(rf"\bepoch\W{{0,3}}[BJ]?{_YEAR}", re.IGNORECASE)
_STATED_EQUINOX = re.compile(
    rf"\beq(?:uinox)?(?: and epoch| of| is)?\W{{1,3}}([BJ]?{_YEAR})(?!\d)", re.IGNORECASE
)
#: B1950, J2000, or a usual year in brackets or after the name of the angle.
_LIKELY_EQUINOX = re.compile(
    rf"\b(B{_YEAR}|J2000)(?!\d)"
    r"|(?:\(|(?i:ascension|declination|\bRA|\bDec|epoch),? )(1855|1875|1900|1950|2000)(?!\d)"
)


class System(NamedTuple):
    #: In capitals. "ICRS" also stands for FK5 at J2000, which is within 32 mas of it.
    name: str
    equinox: float | None = None

    @classmethod
    def declared(cls, name: object, equinox: object) -> Self | None:
        year = re.fullmatch(r"([BJ]?)((?:1[7-9]|2[01])\d\d(\.\d*)?)", str(equinox).strip().upper())
        name = str(name or "").strip().upper().removeprefix("EQ_").removesuffix("-NO-E")
        if not (name or year):
            return None
        date = float(year[2]) if year else 1950.0 if name == "FK4" else 2000.0
        if year and not name:
            name = {"B": "FK4", "J": "FK5"}.get(year[1], "FK4" if date < _FK5_FROM else "FK5")
        if name == "ICRS" or (name, date) == ("FK5", 2000):
            return cls("ICRS")
        return cls(name, date if name in ("FK4", "FK5") else None)

    @classmethod
    def of_column(cls, meta: Mapping[str, Any]) -> Self | None:
        """From a VOTable's COOSYS, under the keys that the Gaia archive and TOPCAT use."""
        return cls.declared(meta.get("CoosysSystem"), meta.get("CoosysEquinox"))

    @classmethod
    def of_table(cls, meta: Mapping[str, Any]) -> Self | None:
        return cls.declared(meta.get("RADESYS") or meta.get("RADECSYS"), meta.get("EQUINOX"))

    @classmethod
    def of_number(cls, meta: Mapping[str, Any], number: int) -> Self | None:
        """From FITS's keywords for one column, RADEn and EQUIn."""
        name, equinox = meta.get(f"RADE{number}"), meta.get(f"EQUI{number}")
        if name and not equinox and meta.get("RADESYS", name) == name:
            equinox = meta.get("EQUINOX")
        return cls.declared(name, equinox)

    @classmethod
    def of_epoch(cls, meta: Mapping[str, Any]) -> Self | None:
        """What FITS's old keyword EPOCH would declare, if it meant the equinox."""
        system = cls.declared(None, meta.get("EPOCH"))
        if system is None or system.equinox in EPOCHS or "EQUINOX" in meta:
            return None
        return cls.declared(meta.get("RADESYS") or meta.get("RADECSYS"), meta["EPOCH"])

    @classmethod
    def of_name(cls, name: object) -> Self | None:
        """From a name such as RA_ICRS, RA1950, "DEC (J2000)" or "coord1 (FK4,B1950/1950)"."""
        key = key_of(str(name))
        if simbad := SIMBAD_COORDINATES.fullmatch(key):
            return cls.declared(*simbad.groups())
        if "icrs" in key or key in ("raj", "decj"):
            return cls("ICRS")
        if not (found := EQUINOX.search(str(name)) or _USUAL_EQUINOX.search(key)):
            return None
        return cls._of_year(found[1])

    @classmethod
    def of_description(cls, text: str) -> Self | None:
        """From words such as "Right ascension (B1950)", which is all that journals give."""
        text = _VIZIERS_EPOCH.sub("", text)
        if stated := _STATED_EQUINOX.search(text):
            return cls._of_year(stated[1])
        # An epoch alone, as old tables give it, is the equinox too.
        for words in (_EPOCH.sub("", text), text):
            years = ("".join(groups) for groups in _LIKELY_EQUINOX.findall(words))
            found = {cls._of_year(year) for year in years}
            found |= {cls("ICRS")} if "ICRS" in words else set()
            if len(found) > 1:
                return cls(" or ".join(sorted(map(str, found))))
            if found:
                return found.pop()
        return cls.declared("FK4", None) if "FK4" in text else None

    @classmethod
    def _of_year(cls, year: str) -> Self | None:
        year = year.upper()
        if float(year.lstrip("BJ")) in EPOCHS:
            return cls(f"{year}, which may be an epoch and no equinox")
        return cls.declared(None, year)

    @property
    def date(self) -> str:
        """The equinox as astropy spells it."""
        return f"{'B' if self.name == 'FK4' else 'J'}{self.equinox:.10g}"

    def frame(self) -> BaseCoordinateFrame | None:
        """The frame, if this is an equatorial system. FK4's E-terms are not linear."""
        if kind := {"FK4": FK4NoETerms, "FK5": FK5}.get(self.name):
            return kind(equinox=Time(self.date))
        return ICRS() if self.name == "ICRS" else None

    def __str__(self) -> str:
        return f"{self.name} at {self.date}" if self.equinox else self.name
