"""Milky Way simulation frames on astropy's transform graph.

The names in ``__all__`` are the public interface. The submodules are private.
"""

from . import released_names  # noqa: F401
from .arrays.convert import convert
from .arrays.converter import Converter
from .arrays.deproject import deproject
from .arrays.reflex import remove_solar_motion
from .arrays.uncertainty import convert_covariance
from .config import conf
from .files.reading import read_table
from .frames.box import BOX
from .frames.galactocentric import GCA, GCL, GCP, GCS, GCT, GCY
from .frames.heliocentric import HCA, HEC, HEQ, HGP
from .frames.lsr import LSR
from .frames.objects import OCA, OCG, OCY
from .frames.rotating import GCR
from .graph.install import install as _install
from .plotting.quicklook import quicklook
from .solar.registry import solar_parameters
from .tables.convert_table import convert_table
from .tables.sample_table import sample_table
from .tables.skycoord_from_table import skycoord_from_table

__version__ = "0.3.0"

__all__ = [
    "BOX",
    "GCA",
    "GCL",
    "GCP",
    "GCR",
    "GCS",
    "GCT",
    "GCY",
    "HCA",
    "HEC",
    "HEQ",
    "HGP",
    "LSR",
    "OCA",
    "OCG",
    "OCY",
    "Converter",
    "conf",
    "convert",
    "convert_covariance",
    "convert_table",
    "deproject",
    "quicklook",
    "read_table",
    "remove_solar_motion",
    "sample_table",
    "skycoord_from_table",
    "solar_parameters",
]

_install()
