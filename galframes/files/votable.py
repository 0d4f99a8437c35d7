"""VOTables, with what astropy's ``Table`` leaves behind: COOSYS, PARAM and INFO."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from astropy.io import votable
from astropy.io.votable import tree
from astropy.table import Table

from ..messages import warn
from ..tables import record
from .columns import column_of, escaped, make_storable, plain_names, text_array, texts
from .source import File, Refusal, Source

_WIDER = {"i1": "i2", "u2": "i4", "u4": "i8", "u8": "i8", "f2": "f4", "M": "U"}
#: A COOSYS's attributes in a column's metadata, as the Gaia archive and TOPCAT name them.
_COOSYS = {"system": "CoosysSystem", "equinox": "CoosysEquinox", "epoch": "CoosysEpoch"}
_EQUATORIAL = ("ICRS", "eq_FK4", "eq_FK5", "FK4", "FK5")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_KEYWORD = re.compile(r"[A-Z][A-Z\d_-]{0,7}")


class _Original(NamedTuple):
    document: Any
    #: From the outermost to the one that holds the table.
    resources: list[Any]
    element: Any


def read(file: File) -> Source:
    document = votable.parse(file.held(), verify="ignore")
    for info in document.iter_info():
        if info.name == "QUERY_STATUS" and info.value == "ERROR":
            raise Refusal(f"the query that made it failed: {info.content}")
        if info.name == "QUERY_STATUS" and info.value == "OVERFLOW":
            warn(f"{file.name} has QUERY_STATUS=OVERFLOW: the archive cut the result short")
    found = dict(enumerate(_tables(document, document, []), 1))
    tables = {i: each.element.to_table(use_names_over_ids=True) for i, each in found.items()}
    number = file.pick(
        {i: (found[i].element.name or found[i].element.ID, tables[i]) for i in found}
    )
    table, original = tables[number], found[number]

    systems = {system.ID: system for system in document.iter_coosys()}
    fields, for_all = original.element.fields, None
    # A lone COOSYS that no column refers to can only be meant for all.
    if len(systems) == 1 and not any(field.ref in systems for field in fields):
        for_all = next((s for s in systems.values() if s.system in _EQUATORIAL), None)
    for column, field in zip(table.itercols(), fields, strict=True):
        if system := systems.get(field.ref, for_all):
            about = {key: getattr(system, name) for name, key in _COOSYS.items()}
            column.meta.update({key: value for key, value in about.items() if value})
    for holder in (document, *original.resources, original.element):
        for item in (*holder.params, *holder.infos):
            if _KEYWORD.fullmatch(item.name or "") and np.isscalar(item.value):
                table.meta.setdefault(item.name, np.array(item.value).item())
            else:
                table.meta.setdefault("comments", []).append(f"{item.name} = {item.value}")
    return Source(file, table, original=original)


def _tables(document: Any, holder: Any, above: list[Any]) -> list[_Original]:
    found = []
    for resource in holder.resources:
        found += [_Original(document, [*above, resource], element) for element in resource.tables]
        found += _tables(document, resource, [*above, resource])
    return found


def write(table: Table, path: Path, original: _Original | None) -> None:
    plain = set(plain_names(table))
    if mixins := [name for name in table.colnames if name not in plain]:
        if not all(hasattr(table[name], "unit") for name in mixins):
            raise ValueError(f"it cannot hold the column {mixins[0]!r}; write ECSV or FITS")
        table = Table(table, copy=False)
    make_storable(table, "VOTable", _WIDER, lambda cell: cell.strip().replace("\r", ""))
    for name in table.colnames:
        if (cells := texts(table[name])) is not None:
            if _NOT_XML.search("".join(cells)):
                warn(f"column {name!r} has control characters, which VOTable holds only as escapes")
                cells = [escaped(_NOT_XML, cell) for cell in cells]
            table[name] = column_of(text_array(cells), like=table[name])
        for key in ("precision", "width"):  # astropy would round the numbers to these
            table[name].meta.pop(key, None)
    document = votable.from_table(table)
    element, resource = document.get_first_table(), document.resources[0]
    for field, column in zip(element.fields, table.itercols(), strict=True):
        if field.datatype == "bit" and np.ma.is_masked(column):
            field.datatype = "boolean"
    if original is None:
        _declare(table, element, resource)
    else:
        _carry_over(original, document, resource, element)
    document.to_xml(str(path))


def _declare(table: Table, element: Any, resource: Any) -> None:
    """Write the systems and the keywords that came from another format."""
    systems: dict[tuple[Any, ...], str] = {}
    for field, column in zip(element.fields, table.itercols(), strict=True):
        if (about := tuple(map(column.meta.get, _COOSYS.values())))[0]:
            field.ref = systems.setdefault(about, f"coosys_{len(systems) + 1}")
    for about, name in systems.items():
        attributes = dict(zip(_COOSYS, about, strict=True))
        resource.coordinate_systems.append(tree.CooSys(ID=name, **attributes))
    for key, value in table.meta.items():
        if _KEYWORD.fullmatch(str(key)) and np.isscalar(value) and key != record.KEY:
            resource.infos.append(tree.Info(name=key, value=str(value)))


def _carry_over(original: _Original, document: Any, resource: Any, element: Any) -> None:
    for new, old in zip(element.fields, original.element.fields, strict=False):
        new.ID, new.ref = old.ID, old.ref
    pairs = [(document, original.document), (element, original.element)]
    for new, old in pairs + [(resource, each) for each in original.resources]:
        for part in ("coordinate_systems", "time_systems", "params", "infos", "groups", "links"):
            if hasattr(new, part):
                getattr(new, part).extend(getattr(old, part))
        new.description = old.description or new.description
    resource.ID, resource.name = original.resources[-1].ID, original.resources[-1].name
    # Those with no table describe services, such as Gaia's DataLink.
    document.resources.extend(r for r in original.document.resources if not any(r.iter_tables()))
