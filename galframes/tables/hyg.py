"""The HYG catalog, which labels none of its units, and has a distance that means "unknown"."""

from dataclasses import dataclass
from typing import Self

import astropy.units as u
import numpy as np

from ..core.maps import Array
from .header import Field, Header

UNKNOWN_PC = 100_000  # this distance or more stands for "not known"
_SUN_PC = 1e-5  # version 2 puts the Sun at 1 au

#: HYG has all the first names of a row, and this many of the next. Other catalogs of bright
#: stars have the second row's too, so that it leaves a doubt.
_SIGNS = [
    ("ra dec dist", 1, "rarad comp_primary proper bf", True),
    ("ra dec distance", 2, "starid gliese bayerflamsteed propername colorindex", True),  # version 2
    ("ra dec dist", 3, "hip hd hr gl absmag spect ci", False),
]
_UNITS = {
    "ra": u.hourangle,
    **dict.fromkeys(["dist", "distance", "x", "y", "z"], u.pc),
    **dict.fromkeys(["vx", "vy", "vz"], u.pc / u.yr),
}


@dataclass(frozen=True)
class Hyg:
    is_certain: bool

    @classmethod
    def of(cls, header: Header) -> Self | None:
        for needed, count, marks, is_certain in _SIGNS:
            has_all = all(header.matching([key]) for key in needed.split())
            if has_all and len(header.matching(marks.split())) >= count:
                return cls(is_certain)
        return None

    def unit_of(self, field: Field) -> u.UnitBase | None:
        """The unit of a column that is HYG's own, and does not say otherwise."""
        unit = _UNITS.get(field.key)
        return unit if field.unit in (None, unit) else None


def mend_distances(distance: Array, pc: float) -> None:
    distance[distance >= UNKNOWN_PC * pc] = np.nan
    distance[abs(distance) < _SUN_PC * pc] = 0


def mend_vectors(stars: Array, pc: float) -> None:
    """Both position and velocity were computed from the stand-in distance, and then rounded."""
    stars[np.linalg.norm(stars[:, :3], axis=1) >= 0.9999 * UNKNOWN_PC * pc] = np.nan
