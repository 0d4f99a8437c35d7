"""numpy's own files: one star to a row, or named fields."""

import numpy as np
from astropy.table import Table

from ..file import ArrayReader, File, Reader, Refusal
from ..format import Format
from .text.layout import check_names


def read(file: File) -> Reader:
    path = file.unpacked()
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    fields = array.dtype.names
    if array.ndim != (1 if fields else 2):
        raise Refusal(f"its array has shape {array.shape}, and not one star to a row")
    check_names(file.names, len(fields) if fields else array.shape[1], needed=not fields)

    def rows(which: slice) -> Table:
        # The file is mapped anew, so that the rows that were read before take no memory.
        data = np.array(np.load(path, mmap_mode="r")[which])
        columns = [data[name] for name in fields] if fields else list(data.T)
        return Table(columns, names=file.names or fields, copy=False)

    return ArrayReader(file, rows(slice(0)), len(array), array.nbytes, rows)


FORMAT = Format("npy", rb"\x93NUMPY", read, ("names",))
