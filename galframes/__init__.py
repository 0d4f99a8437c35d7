"""Milky Way simulation frames on astropy's transform graph.

The names in ``__all__`` are the public interface. The submodules are private.
"""

from .arrays import convert
from .frames.galactocentric import GCA, GCL, GCP, GCY
from .frames.heliocentric import HCA, HEQ, HGP
from .frames.rotating import GCR
from .frames.with_sun import LSR
from .solar.registry import solar_parameters

__version__ = "0.1.0"

__all__ = [
    "GCA",
    "GCL",
    "GCP",
    "GCR",
    "GCY",
    "HCA",
    "HEQ",
    "HGP",
    "LSR",
    "convert",
    "solar_parameters",
]
