"""Which equatorial system a table's ra and dec are in."""

from collections.abc import Mapping

from astropy.coordinates import ICRS, BaseCoordinateFrame

from ...core.indices import LAT, LON
from ..header.field import Field
from ..header.systems import System
from ..header.table_header import Header
from .roles import Use
from .which_frame import Source


def which_system(header: Header, source: Source, used: Mapping[int, Use]) -> System | None:
    """The system of the columns, or else of the table, or else ICRS. None if it plays no part."""
    is_equatorial = LON in used and LAT in used and used[LON].role.name == "ra"
    if not is_equatorial or source.prefix or source.frame.name == header.noted:
        return None
    own = system_of(used[LON].field) or system_of(used[LAT].field)
    return own or header.system or System("ICRS")


def system_of(field: Field) -> System | None:
    """A column's own declaration comes first; then its name, and then its description."""
    return field.system or System.of_name(field.name) or System.of_description(field.description)


def declared_frame(
    system: System | None, stated: BaseCoordinateFrame | None
) -> BaseCoordinateFrame | None:
    """The frame of a system that is not ICRS, unless the frame that is ``stated`` overrules it."""
    frame = None if system is None else system.frame()
    if frame is None or type(frame) is ICRS:
        return None
    if stated is None or (type(stated) is type(frame) and stated.is_frame_attr_default("equinox")):
        return frame
    return None
