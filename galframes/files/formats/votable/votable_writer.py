"""Write a valid VOTable, with all that surrounded the table if it came from one."""

import io
import re
from collections.abc import Mapping
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.io import votable
from astropy.io.votable import tree
from astropy.table import Table

from ....tables.header import record
from ... import coosys, limits
from ...columns import column_of, escaped, text_array, texts
from ...file import Reader
from .votable_reader import KEYWORD, VOTableReader, resources_in

_WIDER = {"i1": "i2", "u2": "i4", "u4": "i8", "u8": "i8", "f2": "f4", "M": "U"}
_LACKS = (*limits.RARE, limits.ODD_ARRAYS, limits.ODD_LISTS)
_LIMITS = limits.Limits("VOTable", _LACKS, _WIDER, lambda s: s.strip().replace("\r", ""))
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write(table: Table, path: Path, reader: Reader) -> None:
    if mixins := [n for n, column in table.columns.items() if not hasattr(column, "unit")]:
        raise ValueError(f"it cannot hold the column {mixins[0]!r}; write ECSV or FITS")
    _LIMITS.impose(table := Table(table, copy=False), reader.file)
    for name, column in list(table.columns.items()):
        cells = texts(column)
        if _NOT_XML.search("".join([name, *(cells or [])])) or re.search(r"[\t\r\n]", name):
            problem = "has control characters, which VOTable does not keep as they are"
            reader.file.warn_of_loss(f"column {name!r}", problem)
            cells = cells and [escaped(_NOT_XML, cell) for cell in cells]
            column.meta.pop("_votable_arraysize", None)
        if cells is not None:
            table[name] = column_of(text_array(cells), like=column)
    path.write_bytes(as_xml(table, reader))


def as_xml(table: Table, reader: Reader) -> bytes:
    for column in table.itercols():
        for key in ("precision", "width"):  # astropy would round the numbers to these
            column.meta.pop(key, None)
        column.unit = u.hour if column.unit == u.hourangle else column.unit  # which it lacks
    document = votable.from_table(table)
    element = document.get_first_table()
    for field, column in zip(element.fields, table.itercols(), strict=True):
        if field.datatype == "bit" and np.ma.is_masked(column):
            field.datatype = "boolean"
        if column.ndim > 2:  # the axis that varies fastest comes first
            field.arraysize = "x".join(map(str, column.shape[:0:-1]))
        if field.datatype in ("char", "unicodeChar") and field.arraysize == "1":
            field.arraysize = "*"  # a size of 1 is deprecated, and allows no blank cell
    if isinstance(reader, VOTableReader):
        _carry_over(reader, document, element)
    else:
        for key, value in table.meta.items():
            if KEYWORD.fullmatch(str(key)) and np.isscalar(value) and key != record.KEY:
                document.resources[0].infos.append(tree.Info(name=key, value=str(value)))
    _declare_systems(table, document, element)
    _drop_repeated_ids(document, reader.tags if isinstance(reader, VOTableReader) else {})
    for resource in resources_in(document):
        # astropy 7 writes a resource's INFO after its COOSYS, which the schema forbids.
        list.__setitem__(resource.coordinate_systems, slice(0), resource.infos)
        resource.infos.clear()
    # astropy's writer in C overruns its buffer if a row just fills it, which can crash Python.
    document.to_xml(buffer := io.BytesIO(), _debug_python_based_parser=True)
    return escaped(_NOT_XML, buffer.getvalue().decode()).encode()


def _declare_systems(table: Table, document: tree.VOTableFile, element: tree.TableElement) -> None:
    """Have each field refer to the COOSYS of its column, unless it has a reference already."""
    systems = list(document.iter_coosys())
    for field, column in zip(element.fields, table.itercols(), strict=True):
        about = coosys.of_column(column)
        if field.ref or not about.get("system"):
            continue
        alike = [s for s in systems if all(getattr(s, k) == about.get(k) for k in coosys.KEYS)]
        if not alike:
            alike = [tree.CooSys(ID=f"coosys_{len(systems) + 1}", **about)]
            systems += alike
            document.resources[0].coordinate_systems.extend(alike)
        field.ref = alike[0].ID


def _drop_repeated_ids(document: tree.VOTableFile, tags: Mapping[str | None, str]) -> None:
    """astropy makes an ID of the name of whatever has none, though names need not differ.

    An ID stays with the kind of element that had it in the input, by the ``tags``.
    """
    items = [*document.iter_coosys(), *document.iter_timesys(), *document.iter_fields_and_params()]
    items += [*document.iter_tables(), *document.iter_groups(), *document.iter_info()]
    items += resources_in(document)
    rightful = [i for i in items if type(i).__name__.upper().startswith(tags.get(i.ID, "?"))]
    owners: dict[str, object] = {}
    for item in rightful + items:
        if owners.setdefault(item.ID, item) is not item:
            item.ID = None


def _carry_over(old: VOTableReader, document: tree.VOTableFile, element: tree.TableElement) -> None:
    """Put the new table in the place of the old, among all that the input had but other tables."""
    for field, was in zip(element.fields, old.element.fields, strict=False):
        field.ID, field.ref = was.ID, was.ref
    for resource in resources_in(old.document):
        resource.tables[:] = [element for table in resource.tables if table is old.element]
        systems = resource.coordinate_systems
        systems[:] = [system for system in systems if system.ID not in old.foreign]
        resource.extra_attributes.update({"name": resource.name} if resource.name else {})
    document.resources[:] = old.document.resources
    for new, was in [(document, old.document), (element, old.element)]:
        for part in ("coordinate_systems", "time_systems", "params", "infos", "groups", "links"):
            getattr(new, part, []).extend(getattr(was, part, []))
        new.description = was.description or new.description
    if old.document.version == "1.5":  # whose names of systems are not valid before it
        document.version = "1.5"
