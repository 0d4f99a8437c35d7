"""numpy's own files: one star to a row, or named fields."""

import numpy as np
from astropy.table import Table

from .source import File, Refusal, Source, check_names


def read(file: File) -> Source:
    data = np.load(file.held(), allow_pickle=False)
    if data.ndim != (1 if data.dtype.names else 2):
        raise Refusal(f"its array has shape {data.shape}, and not one star to a row")
    width = len(data.dtype.names or ()) or data.shape[1]
    if not (file.names or data.dtype.names):
        raise Refusal(f"name its {width} columns with --names, as in --names x,y,z")
    check_names(file.names, width)
    columns = [data[name] for name in data.dtype.names] if data.dtype.names else list(data.T)
    return Source(file, Table(columns, names=file.names or data.dtype.names, copy=False))
