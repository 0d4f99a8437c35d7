"""Between astropy's columns and Arrow's arrays, whose missing values are nulls."""

from __future__ import annotations

import importlib.util
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from astropy.table import Column

from .columns import as_text, column_of, text_array, texts


@dataclass
class _OnFirstUse:
    """A module of pyarrow, which is optional and slow to import."""

    module: str

    def __getattr__(self, name: str) -> object:
        return getattr(importlib.import_module(self.module), name)


if TYPE_CHECKING:
    import pyarrow as pa
    from pyarrow import compute, csv, parquet
else:
    pa = _OnFirstUse("pyarrow")
    compute, csv, parquet = (_OnFirstUse(f"pyarrow.{m}") for m in ("compute", "csv", "parquet"))

_LISTS = ("list<", "large_list<", "fixed_size_list<")


@cache
def is_installed() -> bool:
    return importlib.util.find_spec("pyarrow") is not None


def is_native(kind: pa.DataType) -> bool:
    """Whether `to_column` keeps this type, rather than spell its values as text."""
    if str(kind).startswith((*_LISTS, "dictionary")):
        return is_native(kind.value_type)
    others = ("decimal", "time32", "time64", "duration", "extension")
    return not (str(kind).startswith(others) or pa.types.is_nested(kind) or "tz=" in str(kind))


def to_column(array: pa.Array) -> Column:
    if pa.types.is_dictionary(kind := array.type):
        return to_column(array.dictionary_decode())
    mask = array.null_count > 0 and array.is_null().to_numpy(zero_copy_only=False)
    if not is_native(kind) or pa.types.is_null(kind):
        data = text_array([as_text(value) for value in array.to_pylist()])
    elif str(kind).startswith(_LISTS):
        lengths, values = array.value_lengths().fill_null(0).to_numpy(), to_column(array.flatten())
        if len(set(lengths.tolist())) == 1 and lengths[0]:  # rows of a deeper column
            return values.reshape(len(array), lengths[0], *values.shape[1:])
        data = np.fromiter(np.split(values.data, np.cumsum(lengths)), object, len(array))
    elif "binary" in str(kind):
        data = np.array([cell or b"" for cell in array.to_pylist()], object)
    elif "string" in str(kind):
        data = text_array([cell or "" for cell in array.to_pylist()])
    else:
        if array.null_count and (pa.types.is_integer(kind) or pa.types.is_boolean(kind)):
            array = array.fill_null(pa.scalar(0).cast(kind))  # or they would become floats
        data = array.to_numpy(zero_copy_only=False, writable=True)
    return column_of(data, mask)


def from_column(column: Column | np.ndarray) -> pa.Array:
    data, mask = np.asarray(column), np.ma.getmaskarray(column)
    if data.ndim > 1:
        inner = np.ma.MaskedArray(data, mask).reshape(-1, *data.shape[2:])
        return pa.FixedSizeListArray.from_arrays(from_column(inner), data.shape[1])
    if (cells := texts(column)) is not None:
        return pa.array(cells, pa.string(), mask=mask)
    if data.dtype != object:
        return pa.array(np.ascontiguousarray(data, data.dtype.newbyteorder("=")), mask=mask)
    lengths = [0 if masked else len(row) for row, masked in zip(data, mask, strict=True)]
    ends = np.cumsum([0, *lengths])
    values = from_column(np.ma.concatenate(list(data[~mask])))
    return pa.ListArray.from_arrays(pa.array(ends, "int32"), values, mask=pa.array(mask))
