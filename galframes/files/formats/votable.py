"""VOTables, with what astropy's ``Table`` leaves behind: COOSYS, PARAM and INFO."""

import base64
import io
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import astropy.units as u
import numpy as np
from astropy.io import votable
from astropy.io.votable import tree
from astropy.table import Table

from ...messages import warn
from ...tables import record
from .. import limits
from ..columns import column_of, escaped, text_array, texts
from ..file import File, Reader, Refusal
from ..format import Format

_WIDER = {"i1": "i2", "u2": "i4", "u4": "i8", "u8": "i8", "f2": "f4", "M": "U"}
_LACKS = (*limits.RARE, limits.ODD_ARRAYS, limits.ODD_LISTS)
_LIMITS = limits.Limits("VOTable", _LACKS, _WIDER, lambda s: s.strip().replace("\r", ""))
#: A COOSYS's attributes in a column's metadata, as the Gaia archive and TOPCAT name them.
_COOSYS = {"system": "CoosysSystem", "equinox": "CoosysEquinox", "epoch": "CoosysEpoch"}
_EQUATORIAL = ("ICRS", "eq_FK4", "eq_FK5", "FK4", "FK5")
#: Those of astropy's warnings that tell of lost values, and not of a mere breach of the standard.
_DAMAGE = {"E02", "E25", "W18", "W19", "W30", "W31", "W36", "W37", "W38", "W51", "W56"}
#: Those that tell of an element or an attribute that it passes over.
_IGNORED = {"W10", "W17", "W22", "W44", "W48"}
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_TABLES, _START = ".//{*}RESOURCE/{*}TABLE", 1 << 21
_KEYWORD = re.compile(r"[A-Z][A-Z\d_-]{0,7}")


@dataclass
class _VOTableReader(Reader):
    document: tree.VOTableFile
    element: tree.TableElement


def read(file: File) -> Reader:
    file.hold()
    document = _parsed(content := _content(file), file)
    for info in document.iter_info():
        if info.name == "QUERY_STATUS" and info.value == "ERROR":
            raise Refusal(f"the query that made it failed: {info.content}")
        if info.name == "QUERY_STATUS" and info.value == "OVERFLOW":
            warn(f"{file.name} has QUERY_STATUS=OVERFLOW: the archive cut the result short")
    found = dict(enumerate(document.iter_tables(), 1))
    names = {number: element.name or element.ID for number, element in found.items()}
    element = found[number := file.pick(names, lambda number: as_table(document, found[number]))]
    if b"<BINARY" in content and file.rows is None:
        _check_stream(ElementTree.fromstring(content).findall(_TABLES)[number - 1], element, file)
    if file.is_replaced and re.search(rb"<!--(?! Produced with astropy)|<\?xml-", content):
        file.leave_out("its comments")
    return _VOTableReader(file, as_table(document, element), document, element)


def _content(file: File) -> bytes:
    """The document. For the first rows of a large one it is the start, with its elements closed."""
    content = (stream := file.open()).read(_START)
    binary = re.search(rb"<(BINARY2?)>\s*<STREAM[^<>]*>([^<]*)", content)
    if not (file.rows and (binary or b"</TR>" in content)) or file.table or b"</DATA>" in content:
        return content + stream.read()
    if binary:
        data = b"".join(binary[2].split())
        content = content[: binary.start(2)] + data[: len(data) // 4 * 4]
        content += b"</STREAM></" + binary[1] + b">"
    else:
        content = content.rpartition(b"</TR>")[0] + b"</TR></TABLEDATA>"
    depth = content.count(b"<RESOURCE") - content.count(b"</RESOURCE")
    return content + b"</DATA></TABLE>" + b"</RESOURCE>" * depth + b"</VOTABLE>"


def _parsed(content: bytes, file: File) -> tree.VOTableFile:
    if b"<BINARY" in content:  # where astropy would take a bound such as "8*" for the length
        content = re.sub(rb"(arraysize=.)\d++\*", rb"\1*", content)
    with warnings.catch_warnings(record=True, action="always") as caught:
        document = votable.parse(io.BytesIO(content), verify="warn", filename="")
    remarks = {remark.category.__name__: remark.message for remark in reversed(caught)}
    for kind, remark in remarks.items():
        said = f"line {str(remark).split(':', 1)[-1]}"  # after the file's name
        if kind in _DAMAGE:
            file.warn_of_loss(f"{file.name} is damaged ({kind}):", said)
        elif kind in _IGNORED:
            file.leave_out(f"what astropy passes over ({said})")
    if "W46" not in remarks:  # which says that it cut a cell to the declared length
        return document
    root = ElementTree.fromstring(content)
    for field in root.iterfind(".//{*}TABLEDATA/../../{*}FIELD"):
        if field.get("datatype") in ("char", "unicodeChar"):
            field.set("arraysize", "*")
    return votable.parse(io.BytesIO(ElementTree.tostring(root)), verify="ignore")


def _check_stream(node: ElementTree.Element, element: tree.TableElement, file: File) -> None:
    """astropy stops without a word where a binary stream ends, even in the middle of a row."""
    data, rows = base64.b64decode(node.findtext(".//{*}STREAM", "")), len(element.array)
    stream = io.BytesIO(data)
    flags = 0 if node.find(".//{*}BINARY2") is None else (len(element.fields) + 7) // 8
    for _ in range(rows if data else 0):
        stream.read(flags)
        for field in element.fields:
            field.converter.binparse(stream.read)
    if stream.read(1):
        raise Refusal(f"it is cut short: its stream ends early, in row {rows + 1}")
    if int(node.get("nrows", rows)) != rows:
        file.warn_of_loss(file.name, f"declares {node.get('nrows')} rows, but holds {rows}")


def as_table(document: tree.VOTableFile, element: tree.TableElement) -> Table:
    table = element.to_table(use_names_over_ids=True)
    systems, for_all = {system.ID: system for system in document.iter_coosys()}, None
    # A lone COOSYS that no column refers to can only be meant for all.
    if len(systems) == 1 and not any(field.ref in systems for field in element.fields):
        for_all = next((s for s in systems.values() if s.system in _EQUATORIAL), None)
    for column, field in zip(table.itercols(), element.fields, strict=True):
        if system := systems.get(field.ref, for_all):
            about = {key: getattr(system, name) for name, key in _COOSYS.items()}
            column.meta.update({key: value for key, value in about.items() if value})
    around = [r for r in _resources(document) if any(t is element for t in r.iter_tables())]
    for holder in (document, *around, element):
        for item in (*holder.params, *holder.infos):
            if _KEYWORD.fullmatch(item.name or "") and np.isscalar(item.value):
                table.meta.setdefault(item.name, np.array(item.value).item())
            else:
                table.meta.setdefault("comments", []).append(f"{item.name} = {item.value}")
    return table


def _resources(holder: tree.VOTableFile | tree.Resource) -> list[tree.Resource]:
    return [each for resource in holder.resources for each in (resource, *_resources(resource))]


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
    if isinstance(reader, _VOTableReader):
        _carry_over(reader, document, element)
    else:
        _declare(table, element, document.resources[0])
    # astropy's writer in C overruns its buffer if a row just fills it, which can crash Python.
    document.to_xml(buffer := io.BytesIO(), _debug_python_based_parser=True)
    return escaped(_NOT_XML, buffer.getvalue().decode()).encode()


def _declare(table: Table, element: tree.TableElement, resource: tree.Resource) -> None:
    """Write the systems and the keywords that came from another format."""
    systems: dict[tuple[str | None, ...], str] = {}
    for field, column in zip(element.fields, table.itercols(), strict=True):
        if (about := tuple(map(column.meta.get, _COOSYS.values())))[0]:
            field.ref = systems.setdefault(about, f"coosys_{len(systems) + 1}")
    for about, name in systems.items():
        attributes = dict(zip(_COOSYS, about, strict=True))
        resource.coordinate_systems.append(tree.CooSys(ID=name, **attributes))
    for key, value in table.meta.items():
        if _KEYWORD.fullmatch(str(key)) and np.isscalar(value) and key != record.KEY:
            resource.infos.append(tree.Info(name=key, value=str(value)))


def _carry_over(
    old: _VOTableReader, document: tree.VOTableFile, element: tree.TableElement
) -> None:
    """Put the new table in the place of the old, among all that the input had but other tables."""
    for field, was in zip(element.fields, old.element.fields, strict=False):
        field.ID, field.ref = was.ID, was.ref
    for resource in _resources(old.document):
        resource.tables[:] = [element for table in resource.tables if table is old.element]
        resource.extra_attributes.update({"name": resource.name} if resource.name else {})
    document.resources[:] = old.document.resources
    for new, was in [(document, old.document), (element, old.element)]:
        for part in ("coordinate_systems", "time_systems", "params", "infos", "groups", "links"):
            getattr(new, part, []).extend(getattr(was, part, []))
        new.description = was.description or new.description


FORMAT = Format(
    "votable", r"\A\s*<(\?xml|VOTABLE)", read, ("table",), (".vot", ".xml", ".votable"), write
)
