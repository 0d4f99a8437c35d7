"""HDF5 tables: one dataset of named fields, as astropy writes it, or one for each column."""

import io
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from astropy.table import Table

from ...tables.header.names_and_units import has_coordinates
from .. import limits
from ..columns import as_text, column_of, plain_names, set_unit, text_array, texts
from ..file import ArrayReader, File, Reader, Refusal
from ..format import Format

if TYPE_CHECKING:
    import h5py

SNAPSHOT = (
    "a simulation snapshot, which galframes does not read; load it with pynbody or h5py, as the "
    "manual's page 'From pynbody or a Gadget-style file' (docs/simulations.rst) shows"
)
_META = ".__table_column_meta__"
_LACKS = (limits.ODD_LISTS, limits.OBJECTS, limits.DURATIONS)


def read(file: File) -> Reader:
    import h5py

    root = file.stack.enter_context(h5py.File(file.unpacked()))
    if any(name.startswith("PartType") for name in root):
        raise Refusal(f"this is {SNAPSHOT}")
    items, links = {"/": root}, list[str]()
    root.visititems(items.__setitem__)
    root.id.links.visit(lambda name: links.append(name.decode()))
    arrays = {name: item for name, item in items.items() if isinstance(item, h5py.Dataset)}
    heads = {name: Table(dtype=array.dtype) for name, array in arrays.items() if array.dtype.names}
    groups = {name: _columns_in(item) for name, item in items.items() if name not in arrays}
    groups = {name: Table(names=list(found)) for name, found in groups.items() if found}
    # A group of arrays counts as a table if it has coordinates, or if nothing else could.
    likely = {name: head for name, head in groups.items() if has_coordinates(head)}
    heads |= likely if likely or heads else groups
    if not heads:
        raise Refusal(
            f"it holds no table of named columns, only {', '.join(links[:8]) or 'a root'}"
            "; read its arrays with h5py, and pass them to galframes.convert"
        )
    paths = dict(enumerate(heads, 1))
    file.table = path = paths[file.pick(paths, lambda number: heads[paths[number]])]
    if path in groups:
        return _read_group(file, items[path])
    others = [n for n in links if n != path + _META and not f"{path}/".startswith(f"{n}/")]
    file.leave_out(*(f"the {'dataset' if n in arrays else 'entry'} {n!r}" for n in others))
    file.leave_out(*(f"the attributes of {name!r}" for name, item in items.items() if item.attrs))

    def rows(which: slice) -> Table:
        if which == slice(None):
            return Table.read(root, format="hdf5", path=path)
        with h5py.File(io.BytesIO(), "w") as part:  # astropy reads all rows, so it gets a copy
            part.create_dataset(path, data=root[path][which]).attrs.update(root[path].attrs)
            part.update({name: root[name][:] for name in arrays.keys() & {path + _META}})
            return Table.read(part, format="hdf5", path=path)

    return ArrayReader(file, rows(slice(0)), len(arrays[path]), arrays[path].nbytes, rows)


def _columns_in(group: "h5py.Group") -> "dict[str, h5py.Dataset]":
    """The datasets that are of the commonest length in a group, if two or more are flat."""
    if not hasattr(group, "keys"):  # it is a named type
        return {}
    members = {name: group.get(name) for name in group if not name.endswith(_META)}
    arrays = {n: a for n, a in members.items() if getattr(a, "shape", ()) and not a.dtype.names}
    lengths = Counter(len(array) for array in arrays.values() if array.ndim == 1)
    length, count = max(lengths.items(), key=lambda item: item[::-1], default=(0, 0))
    return {name: array for name, array in arrays.items() if count > 1 and len(array) == length}


def _read_group(file: File, group: "h5py.Group") -> Reader:
    """A table with one dataset for each column, whose attributes may describe it."""
    arrays = _columns_in(group)
    file.leave_out("its layout, with one dataset for each column")
    if others := [n for n in group if n not in arrays and hasattr(group.get(n), "shape")]:
        problem = f"has datasets of another length, which are skipped: {', '.join(others[:8])}"
        file.warn_of_loss(f"the group {group.name!r}", problem)

    def rows(which: slice) -> Table:
        table = Table({name: array[which] for name, array in arrays.items()}, copy=False)
        table.meta = _attributes(group.file) | _attributes(group)
        for name, array in arrays.items():
            about = {key.lower(): value for key, value in _attributes(array).items()}
            set_unit(table[name], about.get("unit", about.get("units")))
            table[name].description = about.get("description")
            table[name].meta.update({"ucd": about["ucd"]} if "ucd" in about else {})
        return table

    length, size = len(next(iter(arrays.values()))), sum(a.nbytes for a in arrays.values())
    return ArrayReader(file, rows(slice(0)), length, size, rows)


def _attributes(item: "h5py.HLObject") -> dict[str, object]:
    """Those of an item's attributes that are single numbers or text."""
    single = {
        key: np.array(value).item() for key, value in item.attrs.items() if np.isscalar(value)
    }
    return {key: as_text(v) if isinstance(v, bytes) else v for key, v in single.items()}


def write(table: Table, path: Path, reader: Reader) -> None:
    import h5py

    limits.Limits("HDF5", _LACKS, {"M": "U"}).impose(table, reader.file)
    for name in plain_names(table):
        data = np.asarray(table[name])
        if (cells := texts(table[name])) is not None:
            is_ragged = text_array(cells).dtype == object
            data = np.array([c.encode() for c in cells], h5py.string_dtype() if is_ragged else "S")
        elif data.dtype == object:
            data = data.astype(h5py.vlen_dtype(data[0].dtype.newbyteorder("=")))
        elif data.dtype.kind == "U":
            data = np.char.encode(data, "utf-8")
        elif data.dtype.kind == "f":  # for a reader that ignores the mask
            data = np.ma.filled(table[name], np.nan)
        table.replace_column(name, column_of(data, np.ma.getmask(table[name]), table[name]), False)
    name = str(reader.file.table) if reader.file.is_replaced else "stars"
    table.write(path, format="hdf5", path=name, serialize_meta=True)


FORMAT = Format("hdf5", rb"\x89HDF", read, ("table",), (".h5", ".hdf5"), write, library="h5py")
