"""Milky Way simulation frames on astropy's transform graph.

The names in ``__all__`` are the public interface. The submodules are private.
"""

import importlib
from typing import TYPE_CHECKING

from . import released_names  # noqa: F401
from .config import conf
from .frames.box import BOX
from .frames.galactocentric import GCA, GCL, GCP, GCS, GCT, GCY
from .frames.heliocentric import HCA, HEC, HEQ, HGP
from .frames.lsr import LSR
from .frames.objects import OCA, OCG, OCY
from .frames.rotating import GCR
from .graph.install import install as _install
from .solar.registry import solar_parameters

#: A user of the frames needs none of these, so each is imported from its module when first used.
_LOADED_ON_USE = {
    "Converter": "arrays.converter",
    "convert": "arrays.convert",
    "convert_covariance": "arrays.uncertainty",
    "convert_table": "tables.convert_table",
    "deproject": "arrays.deproject",
    "quicklook": "plotting.quicklook",
    "read_table": "files.reading",
    "remove_solar_motion": "arrays.reflex",
    "sample_table": "tables.sample_table",
    "skycoord_from_table": "tables.skycoord_from_table",
}

if TYPE_CHECKING:
    from .arrays.convert import convert
    from .arrays.converter import Converter
    from .arrays.deproject import deproject
    from .arrays.reflex import remove_solar_motion
    from .arrays.uncertainty import convert_covariance
    from .files.reading import read_table
    from .plotting.quicklook import quicklook
    from .tables.convert_table import convert_table
    from .tables.sample_table import sample_table
    from .tables.skycoord_from_table import skycoord_from_table
else:

    def __getattr__(name: str) -> object:
        if name not in _LOADED_ON_USE:
            raise AttributeError(f"module 'galframes' has no attribute {name!r}")
        module = importlib.import_module(f"{__name__}.{_LOADED_ON_USE[name]}")
        return globals().setdefault(name, getattr(module, name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__version__ = "0.4.0"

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
