"""Let astropy 7.1.0 save ``galcen_coord`` in a table, as its later versions do."""

import astropy
from astropy.coordinates import ICRS
from astropy.utils import minversion

_TAG = "!astropy.coordinates.ICRS"


def teach_yaml() -> None:
    if minversion(astropy, "7.1.1"):
        return
    from astropy.io.misc.yaml import AstropyDumper, AstropyLoader

    AstropyDumper.add_representer(
        ICRS, lambda dumper, coord: dumper.represent_mapping(_TAG, coord.info._represent_as_dict())
    )
    AstropyLoader.add_constructor(_TAG, lambda loader, node: ICRS(**loader.construct_mapping(node)))
