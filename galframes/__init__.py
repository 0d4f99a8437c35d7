"""Milky Way simulation frames on astropy's transform graph.

The names in ``__all__`` are the public interface. The submodules are private.
"""

from .arrays import convert
from .config import conf
from .files.reading import read_table
from .frames.box import BOX
from .frames.galactocentric import GCA, GCL, GCP, GCY
from .frames.heliocentric import HCA, HEC, HEQ, HGP
from .frames.objects import OCA, OCG, OCY
from .frames.rotating import GCR
from .frames.with_sun import LSR
from .reflex import remove_solar_motion
from .solar.registry import solar_parameters
from .tables.convert import convert_table
from .uncertainty import convert_covariance

__version__ = "0.2.0"

__all__ = [
    "BOX",
    "GCA",
    "GCL",
    "GCP",
    "GCR",
    "GCY",
    "HCA",
    "HEC",
    "HEQ",
    "HGP",
    "LSR",
    "OCA",
    "OCG",
    "OCY",
    "conf",
    "convert",
    "convert_covariance",
    "convert_table",
    "read_table",
    "remove_solar_motion",
    "solar_parameters",
]
