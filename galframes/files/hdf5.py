"""HDF5 files that hold tables as astropy writes them: one dataset of named fields."""

from pathlib import Path
from typing import Any

import numpy as np
from astropy.table import Table

from . import memory
from .columns import column_of, make_storable, plain_names, text_array, texts
from .signatures import SNAPSHOT
from .source import File, Refusal, Source, require

_META = ".__table_column_meta__"


def read(file: File) -> Source:
    require("h5py", "HDF5")
    import h5py

    with h5py.File(file.unpacked()) as root:
        items: dict[str, Any] = {}
        root.visititems(items.__setitem__)
        if any(name.startswith("PartType") for name in root):
            raise Refusal(f"this is {SNAPSHOT}")
        arrays = {name: item for name, item in items.items() if isinstance(item, h5py.Dataset)}
        paths = [name for name, array in arrays.items() if array.dtype.names]
        if not paths:
            raise Refusal(
                f"it holds no table of named columns, only {', '.join(list(items)[:8]) or 'a root'}"
                "; read its arrays with h5py, and pass them to galframes.convert"
            )
        heads = {i: (p, Table(dtype=arrays[p].dtype)) for i, p in enumerate(paths, 1)}
        path = paths[file.pick(heads) - 1]
        attributes = [name for name, item in {"/": root, **items}.items() if item.attrs]
        others = [f"the dataset {name!r}" for name in arrays if name not in (path, path + _META)]
        file.guard(others + [f"the attributes of {name!r}" for name in attributes])
        memory.check_input(arrays[path].nbytes)
        table = Table.read(root, format="hdf5", path=path)
    return Source(file, table, original=path if file.is_replaced else None)


def write(table: Table, path: Path, original: str | None) -> None:
    import h5py

    make_storable(table, "HDF5", {"M": "U"})
    for name in plain_names(table):
        data: Any = np.asarray(table[name])
        if (cells := texts(table[name])) is not None:
            is_ragged = text_array(cells).dtype == object
            data = np.array([c.encode() for c in cells], h5py.string_dtype() if is_ragged else "S")
        elif data.dtype == object and len(data) and isinstance(data[0], np.ndarray):
            data = data.astype(h5py.vlen_dtype(data[0].dtype))
        elif data.dtype.kind == "U":
            data = np.char.encode(data, "utf-8")
        elif data.dtype.kind == "f":  # so that a gap is one even to a reader who skips the mask
            data = np.ma.filled(table[name], np.nan)
        table.replace_column(name, column_of(data, np.ma.getmask(table[name]), table[name]), False)
    table.write(path, format="hdf5", path=original or "stars", serialize_meta=True)
