"""Read a VOTable, and notice what astropy passes over or gets wrong."""

import base64
import io
import re
import warnings
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np
from astropy.io import votable
from astropy.io.votable import tree
from astropy.io.votable.exceptions import VOWarning
from astropy.table import Table

from ....messages import warn
from ...file import TO_PLAIN_FITS, File, Reader, Refusal
from . import outline

#: Those of astropy's warnings that tell of lost values, and not of a mere breach of the standard.
_DAMAGE = {"E02", "E25", "W18", "W19", "W30", "W31", "W36", "W37", "W38", "W51", "W56"}
#: Those that tell of an element or an attribute that it passes over.
_IGNORED = {"W10", "W17", "W22", "W44", "W48"}
#: How many bytes are read for the first rows.
_START = 1 << 21
_BEFORE_THE_DECLARATION = re.compile(rb"(?s)\A((?:\s|<!--.*?-->)++)(<\?xml .*?\?>)")
_PARAM = re.compile(rb"""<PARAM((?:\s++[\w:]++\s*=\s*(?:"[^"]*+"|'[^']*+'))++)""")
#: The UCDs and names of the PARAMs that mean what these keywords of FITS do.
_OF_THE_SYSTEM = {"time.equinox": "EQUINOX", "equinox": "EQUINOX", "pos.frame": "RADESYS"}
KEYWORD = re.compile(r"[A-Z][A-Z\d_-]{0,7}")


@dataclass
class VOTableReader(Reader):
    document: tree.VOTableFile
    element: tree.TableElement
    #: The IDs of the COOSYS that are meant only for other tables.
    foreign: list[str | None]
    #: The tag of each element that has an ID in the file.
    tags: dict[str | None, str]


def read(file: File) -> Reader:
    file.hold()
    content = _BEFORE_THE_DECLARATION.sub(rb"\2\1", _content(file), count=1)
    if re.search(rb"<FITS[^<>]*>\s*<STREAM(?![^<>]*href)", content):
        raise Refusal(f"astropy cannot read rows that a VOTable holds as FITS; {TO_PLAIN_FITS}")
    if (readable := _PARAM.sub(_readable, content)) != content:
        file.leave_out("the type of a PARAM that astropy cannot read")
    document, root = _parsed(readable, file), outline.outline_of(content)
    for info in document.iter_info():
        if info.name == "QUERY_STATUS" and info.value == "ERROR":
            raise Refusal(f"the query that made it failed: {info.content}")
        if info.name == "QUERY_STATUS" and info.value == "OVERFLOW":
            warn(f"{file.name} has QUERY_STATUS=OVERFLOW: the archive cut the result short")
    found = dict(enumerate(document.iter_tables(), 1))
    names = {number: element.name or element.ID for number, element in found.items()}
    number = file.pick(names, lambda number: _as_table(document, found[number]))
    element = found[number]
    node = outline.tables_in(root)[number - 1]
    if b"<BINARY" in content and file.rows is None:
        _check_stream(node, element, file)
    if file.is_replaced and re.search(rb"<!--(?! Produced with astropy)|<\?xml-", content):
        file.leave_out("its comments")
    table = _as_table(document, element)
    outline.declare(table, root, number, file.name)
    foreign = [system.get("ID") for _, system in outline.systems_of_others(root, node)]
    tags = {item.get("ID"): item.tag for item in root.iter()}
    return VOTableReader(file, table, document, element, foreign, tags)


def described_by(content: bytes, number: int, where: str) -> Table:
    """The columns that a VOTable with no rows declares, for a table in another format."""
    document = votable.parse(io.BytesIO(_PARAM.sub(_readable, content)), verify="ignore")
    table = _as_table(document, document.get_table_by_index(number - 1))
    outline.declare(table, outline.outline_of(content), number, where)
    return table


def _readable(param: re.Match[bytes]) -> bytes:
    """The start of a PARAM, as one of text if astropy would refuse the whole file because of it."""
    try:
        votable.parse(io.BytesIO(b"<VOTABLE>%b/></VOTABLE>" % param[0]), verify="ignore")
    except (ValueError, TypeError, VOWarning):
        others = re.sub(rb"""\s(datatype|arraysize)\s*=\s*["'][^"']*["']""", b"", param[1])
        return b'<PARAM datatype="char" arraysize="*"' + others
    return param[0]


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
    data, rows = base64.b64decode(node.findtext(".//STREAM", "")), len(element.array)
    stream = io.BytesIO(data)
    flags = 0 if node.find(".//BINARY2") is None else (len(element.fields) + 7) // 8
    for _ in range(rows if data else 0):
        stream.read(flags)
        for field in element.fields:
            field.converter.binparse(stream.read)
    if stream.read(1):
        raise Refusal(f"it is cut short: its stream ends early, in row {rows + 1}")
    if int(node.get("nrows", rows)) != rows:
        file.warn_of_loss(file.name, f"declares {node.get('nrows')} rows, but holds {rows}")


def _as_table(document: tree.VOTableFile, element: tree.TableElement) -> Table:
    table = element.to_table(use_names_over_ids=True)
    around = [r for r in resources_in(document) if any(t is element for t in r.iter_tables())]
    for holder in (document, *around, element):
        for item in (*holder.params, *holder.infos):
            label = (getattr(item, "ucd", None) or item.name or "").lower().partition(";")[0]
            if label in _OF_THE_SYSTEM and np.isscalar(item.value):
                table.meta[_OF_THE_SYSTEM[label]] = np.array(item.value).item()
            elif KEYWORD.fullmatch(item.name or "") and np.isscalar(item.value):
                table.meta.setdefault(item.name, np.array(item.value).item())
            else:
                table.meta.setdefault("comments", []).append(f"{item.name} = {item.value}")
    if re.match("J1", str(table.meta.get("EQUINOX"))):  # FITS would take so early a year for FK4's
        table.meta.setdefault("RADESYS", "FK5")
    return table


def resources_in(holder: tree.VOTableFile | tree.Resource) -> list[tree.Resource]:
    return [each for resource in holder.resources for each in (resource, *resources_in(resource))]
