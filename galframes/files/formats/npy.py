"""numpy's own files: one star to a row, or named fields."""

import numpy as np
from astropy.table import Table

from ..file import File, Reader, Refusal
from ..format import Format
from .text.layout import check_names


def read(file: File) -> Reader:
    data = np.load(file.unpacked(), mmap_mode="r", allow_pickle=False)
    if data.ndim != (1 if data.dtype.names else 2):
        raise Refusal(f"its array has shape {data.shape}, and not one star to a row")
    file.hold(data.nbytes)
    data, fields = np.array(data[: file.rows]), data.dtype.names
    columns = [data[name] for name in fields] if fields else list(data.T)
    check_names(file.names, len(columns), needed=not fields)
    return Reader(file, Table(columns, names=file.names or fields, copy=False))


FORMAT = Format("npy", rb"\x93NUMPY", read, ("names",))
