"""The VOTable that TOPCAT and STILTS keep in the primary HDU, to describe the tables after it."""

from xml.etree import ElementTree

from astropy.io import fits
from astropy.io.votable.exceptions import VOWarning
from astropy.table import Column, Table

from ....tables.header.record import plain_words
from ... import coosys
from ..votable.outline import outline_of, systems_of_others, tables_in
from ..votable.votable_reader import described_by
from . import keywords


def describe(table: Table, primary: fits.PrimaryHDU, number: int, where: str) -> bool:
    """Add to a table what the VOTable says of it. Returns whether that lists just these columns."""
    content = b"" if primary.data is None else primary.data.tobytes().rstrip(b"\0")
    try:
        declared = described_by(content, number, where)
    except (ValueError, IndexError, VOWarning):  # it is damaged, or has no such table
        if b"<COOSYS" in content:
            coosys.warn_of_untied(where, "a system in a damaged VOTable in its primary HDU")
        return False
    names = declared.colnames
    if len(names) == len(table.columns) and {*names} != {*table.colnames}:
        names = table.colnames  # some were renamed
    for name, like in zip(names, declared.itercols(), strict=True):
        if name in table.columns:
            column = table[name]
            column.unit = column.unit or like.unit
            # A TCOMM may be cut short, and only the header has the record of the frames.
            both = (column.description or "", like.description or "")
            column.description = max(both, key=len) or None
            column.meta = {k: v for k, v in like.meta.items() if k[0] != "_"} | column.meta
    table.meta = declared.meta | table.meta
    return names == table.colnames


def extended(primary: fits.PrimaryHDU, number: int, restated: Table, added: Table) -> bytes:
    """The HDU for that table alone, with the units of some columns restated, and others added."""
    root = outline_of(primary.data.tobytes().rstrip(b"\0"))
    node = tables_in(root)[number - 1]
    for resource, system in systems_of_others(root, node):
        resource.remove(system)
    for resource in root.iter("RESOURCE"):
        resource[:] = [child for child in resource if child.tag != "TABLE" or child is node]
    fields = node.findall("FIELD")
    for field in fields:
        if field.get("name") in restated.columns:
            field.set("unit", _spelt(restated[field.get("name")]))
    place = list(node).index(fields[-1]) + 1
    node[place:place] = map(_field, added.itercols())
    content = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    # STIL knows its own files by the order of the cards, which astropy's writer would change.
    header, data = primary.header.copy(), content + bytes(-len(content) % keywords.BLOCK)
    header.update(NAXIS1=len(content), NTABLE=1)
    hdu = fits.PrimaryHDU.fromstring(header.tostring().encode() + data)
    if any(key in header for key in keywords.SUMS):
        hdu.add_checksum(when="")
    return hdu.header.tostring().encode() + data


def _field(column: Column) -> ElementTree.Element:
    about = {"name": column.name, "unit": _spelt(column), "ucd": column.meta.get("ucd")}
    field = ElementTree.Element("FIELD", {k: v for k, v in about.items() if v}, datatype="double")
    if words := plain_words(column.description):
        ElementTree.SubElement(field, "DESCRIPTION").text = words
    return field


def _spelt(column: Column) -> str:
    return str(column.unit or "").replace(" / ", "/").replace(" ", ".")
