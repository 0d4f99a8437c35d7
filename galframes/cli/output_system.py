"""Have the output state the system of the input's ra and dec, or say that it cannot."""

from astropy.table import Table
from astropy.time import Time

from ..core.indices import DIRECTION
from ..files import columns, coosys
from ..files.format import Format
from ..tables.header.catalogs import names_of
from ..tables.header.systems import System
from ..tables.header.table_header import Header
from ..tables.meaning.table_meaning import Meaning
from ..tables.meaning.which_system import declared_frame, system_of


def keep_the_system(meaning: Meaning, head: Table, format: Format) -> list[str]:
    """Declare the system on the columns of ``head``. Returns a message if it is lost anyway."""
    header = meaning.header
    fields = header.matching(names_of("ra"))[:1] + header.matching(names_of("dec"))[:1]
    if meaning.system:
        fields = [meaning.components[place].field for place in DIRECTION]
    system = next(filter(None, map(system_of, fields)), _noted_system(header) or header.system)
    stated = meaning.request.source if meaning.system else None
    if not (fields and system) or declared_frame(system, stated) is None:
        return []
    if any(System.of_name(field.name) == system for field in fields):
        return []
    if format.name == "text":
        names = " and ".join(repr(field.name) for field in fields)
        return [
            f"CSV and TSV cannot state the system of {names} ({system}), so the output would be "
            "read as ICRS; write ECSV, FITS or VOTable to keep the system"
        ]
    if format.name in ("fits", "votable"):  # the others keep all of a table's metadata
        for name in {field.name for field in fields if not field.system}:
            if name in columns.plain_names(head):
                coosys.declare(head[name], coosys.of_system(system))
    return []


def _noted_system(header: Header) -> System | None:
    """The system that ``SkyCoord.to_table`` leaves in a table's metadata."""
    if not isinstance(equinox := header.noted_attributes.get("equinox"), Time) or equinox.shape:
        return None
    if str(header.noted).startswith("fk4"):
        return System.declared("FK4", round(equinox.byear, 6))
    return System.declared("FK5", round(equinox.jyear, 6))  # which HEQ is within 32 mas of
