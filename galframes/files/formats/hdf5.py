"""HDF5 files that hold tables as astropy writes them: one dataset of named fields."""

import io
from pathlib import Path

import numpy as np
from astropy.table import Table

from .. import limits
from ..columns import column_of, plain_names, text_array, texts
from ..file import File, Reader, Refusal
from ..format import Format

SNAPSHOT = (
    "a simulation snapshot, which galframes does not read; load it with pynbody or h5py, as the "
    "manual's page 'From pynbody or a Gadget-style file' (docs/simulations.rst) shows"
)
_META = ".__table_column_meta__"
_LACKS = (limits.ODD_LISTS, limits.OBJECTS, limits.DURATIONS)


def read(file: File) -> Reader:
    import h5py

    with h5py.File(file.unpacked()) as root, h5py.File(io.BytesIO(), "w") as start:
        items, links = dict[str, h5py.HLObject](), list[str]()
        root.visititems(items.__setitem__)
        root.id.links.visit(lambda name: links.append(name.decode()))
        if any(name.startswith("PartType") for name in root):
            raise Refusal(f"this is {SNAPSHOT}")
        arrays = {name: item for name, item in items.items() if isinstance(item, h5py.Dataset)}
        paths = dict(enumerate((name for name, array in arrays.items() if array.dtype.names), 1))
        if not paths:
            raise Refusal(
                f"it holds no table of named columns, only {', '.join(links[:8]) or 'a root'}"
                "; read its arrays with h5py, and pass them to galframes.convert"
            )
        path = paths[file.pick(paths, lambda number: Table(dtype=arrays[paths[number]].dtype))]
        others = [n for n in links if n != path + _META and not f"{path}/".startswith(f"{n}/")]
        file.leave_out(*(f"the {'dataset' if n in arrays else 'entry'} {n!r}" for n in others))
        owners = [name for name, item in {"/": root, **items}.items() if item.attrs]
        file.leave_out(*(f"the attributes of {name!r}" for name in owners))
        file.hold(arrays[path].nbytes)
        if file.rows is not None:  # astropy reads all rows, so it gets a copy of the first
            start.create_dataset(path, data=root[path][: file.rows]).attrs.update(root[path].attrs)
            start.update({name: root[name][:] for name in arrays.keys() & {path + _META}})
        file.table = path
        return Reader(file, Table.read(start if len(start) else root, format="hdf5", path=path))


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
        elif data.dtype.kind == "f":  # so that a gap is one even to a reader who skips the mask
            data = np.ma.filled(table[name], np.nan)
        table.replace_column(name, column_of(data, np.ma.getmask(table[name]), table[name]), False)
    name = str(reader.file.table) if reader.file.is_replaced else "stars"
    table.write(path, format="hdf5", path=name, serialize_meta=True)


FORMAT = Format("hdf5", rb"\x89HDF", read, ("table",), (".h5", ".hdf5"), write, library="h5py")
