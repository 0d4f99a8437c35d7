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
_EPOCHS = (1991.25, 2015, 2015.5, 2016)  # of Hipparcos and Gaia, whose positions are in ICRS


class System(NamedTuple):
    #: In capitals. "ICRS" also stands for FK5 at J2000, which is within 32 mas of it.
    name: str
    equinox: float | None = None

    @classmethod
    def declared(cls, name: object, equinox: object) -> Self | None:
        year = re.fullmatch(r"[BJ]?((1[7-9]|2[01])\d\d(\.\d*)?)", str(equinox).strip().upper())
        name = str(name or "").strip().upper().removeprefix("EQ_").removesuffix("-NO-E")
        if not (name or year):
            return None
        date = float(year[1]) if year else 1950.0 if name == "FK4" else 2000.0
        name = name or ("FK4" if date < _FK5_FROM else "FK5")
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
    def of_name(cls, name: object) -> Self | None:
        """From a name such as RA_ICRS, RA1950, "DEC (J2000)" or "coord1 (FK4,B1950/1950)"."""
        key = key_of(str(name))
        if simbad := SIMBAD_COORDINATES.fullmatch(key):
            return cls.declared(*simbad.groups())
        if "icrs" in key or key in ("raj", "decj"):
            return cls("ICRS")
        if not (found := EQUINOX.search(str(name)) or _USUAL_EQUINOX.search(key)):
            return None
        year = found[1].upper()
        if float(year.lstrip("BJ")) in _EPOCHS:
            return cls(f"{year}, which may be an epoch and no equinox")
        return cls.declared({"B": "FK4", "J": "FK5"}.get(year[0]), year)

    @classmethod
    def of_description(cls, text: str) -> Self | None:
        """From words such as "Right ascension (B1950)", which is all that journals give."""
        is_old = re.search(r"(?<!Ep=)(?<!Epoch=)\bB1950|\(1950(\.0)?\)", text)
        return cls("FK4", 1950.0) if is_old and not re.search("2000|ICRS", text) else None

    def frame(self) -> BaseCoordinateFrame | None:
        """The frame, if this is an equatorial system. FK4's E-terms are not linear."""
        if self.name == "FK4":
            return FK4NoETerms(equinox=Time(f"B{self.equinox}"))
        if self.name == "FK5":
            return FK5(equinox=Time(f"J{self.equinox}"))
        return ICRS() if self.name == "ICRS" else None

    def __str__(self) -> str:
        date = f" at {'B' if self.name == 'FK4' else 'J'}{self.equinox:g}" if self.equinox else ""
        return self.name + date
