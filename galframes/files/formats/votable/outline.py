"""A VOTable's elements without its rows, for what astropy's parser does not keep."""

import re
from contextlib import suppress
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import astropy.units as u
from astropy.table import Table

from ... import coosys
from ...columns import set_unit

_STC = {"coordrefframe": "system", "frame": "system", "equinox": "equinox"}
_ROWS = re.compile(rb"(?s)(?<=<TABLEDATA>)\s*+<TR.*?(?=</TABLEDATA>)")


def outline_of(content: bytes) -> Element:
    """The root element. Tags lose any prefix, and a namespace is left as a plain attribute."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, more: builder.start(tag.split(":")[-1], more)
    parser.EndElementHandler = lambda tag: builder.end(tag.split(":")[-1])
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    with suppress(expat.ExpatError):  # astropy has read it, so any fault lies after its end
        parser.Parse(_ROWS.sub(b"", content), True)
    return builder.close()


def tables_in(element: Element) -> list[Element]:
    """The tables in astropy's order, in which a resource's own come before those inside it."""
    inner = [table for child in element.findall("RESOURCE") for table in tables_in(child)]
    return element.findall("TABLE") + inner


def declare(table: Table, root: Element, number: int, where: str) -> None:
    """Give the columns the units and the systems that the table of this number declares."""
    by_id = {element.get("ID"): element for element in root.iter() if element.get("ID")}
    node = tables_in(root)[number - 1]
    node = by_id.get(node.get("ref"), node)  # a table may borrow the fields of another
    used = []
    for column, field in zip(table.itercols(), node.findall("FIELD"), strict=False):
        # astropy takes "degrees" for a new unit, a tenth of "egrees".
        if not _is_known(column.unit):
            set_unit(column, field.get("unit"))
        if (system := _coosys_of(field, root, by_id)) is not None:
            coosys.declare(column, system.attrib)
            used.append(system)
    used += [system for _, system in systems_of_others(root, node)]
    unused = [system.attrib for system in root.iter("COOSYS") if system not in used]
    if len(unused) == len(root.findall(".//COOSYS")) == 1 and coosys.equatorial(unused[0]):
        for column in table.itercols():  # whatever their names say
            coosys.declare(column, unused[0])
    else:
        coosys.declare_for_all(table, unused + _stc_systems(node), where)


def systems_of_others(root: Element, node: Element) -> list[tuple[Element, Element]]:
    """Each COOSYS that is meant only for other tables, after the resource that holds it."""
    own_refs, all_refs = ({element.get("ref") for element in part.iter()} for part in (node, root))
    return [
        (resource, system)
        for resource in root.iter("RESOURCE")
        for system in resource.findall("COOSYS")
        if node not in tables_in(resource) and system.get("ID") not in own_refs
        if tables_in(resource) or system.get("ID") in all_refs
    ]


def _is_known(unit: object) -> bool:
    return unit is None or u.Unit(str(unit), parse_strict="silent").is_equivalent(unit)


def _coosys_of(field: Element, root: Element, by_id: dict[str | None, Element]) -> Element | None:
    """The nearest COOSYS that a field refers to or is listed in, directly or through groups."""
    reached = [field]
    for element in reached:  # which grows on the way
        if element.tag == "COOSYS":
            return element
        holders = [
            holder
            for holder in (*root.iter("COOSYS"), *root.iter("GROUP"))
            if any(child is element or _lists(child, element) for child in holder)
        ]
        for other in (by_id.get(element.get("ref")), *holders):
            if other is not None and other.tag in ("COOSYS", "GROUP") and other not in reached:
                reached.append(other)
    return None


def _lists(child: Element, field: Element) -> bool:
    return child.tag == "FIELDref" and child.get("ref") == field.get("ID", field.get("name"))


def _stc_systems(node: Element) -> list[coosys.CooSys]:
    """The systems that groups of PARAMs give by their UCDs, or in VOTable 1.2's STC model."""
    systems: list[coosys.CooSys] = []
    for group in node.iter("GROUP"):
        labelled = ((p.get("utype") or p.get("ucd", ""), p) for p in group.findall("PARAM"))
        params = {label.split(";")[0].split(".")[-1].lower(): p for label, p in labelled}
        given = {key: params[word].get("value") for word, key in _STC.items() if word in params}
        systems += [given] if given else []
    return systems
