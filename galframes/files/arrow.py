"""Between astropy's columns and Arrow's arrays, whose gaps are nulls. pyarrow is optional."""

from __future__ import annotations

import importlib.util
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from astropy.table import Column

from ..inputs import is_instance
from .columns import as_text, column_of, text_array, texts


class _OnFirstUse:
    """A module that is imported only once something is asked of it."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> object:
        return getattr(importlib.import_module(self._name), name)


if TYPE_CHECKING:
    import pyarrow as pa
    from pyarrow import compute, csv, parquet
else:
    pa = _OnFirstUse("pyarrow")
    compute, csv, parquet = (_OnFirstUse(f"pyarrow.{m}") for m in ("compute", "csv", "parquet"))


@cache
def is_installed() -> bool:
    return importlib.util.find_spec("pyarrow") is not None


def holds(column: object) -> bool:
    return is_instance(column, "pyarrow", "Array")


def is_text(array: pa.Array) -> bool:
    return str(array.type) in ("string", "large_string", "string_view")


def is_native(kind: pa.DataType) -> bool:
    """Whether `to_column` keeps this type, rather than spell its values as text."""
    if pa.types.is_dictionary(kind) or _is_list(kind):
        return is_native(kind.value_type)
    if pa.types.is_timestamp(kind):
        return kind.tz is None
    others = (pa.types.is_decimal, pa.types.is_time, pa.types.is_duration, pa.types.is_nested)
    return not any(test(kind) for test in others) and "extension" not in str(kind)


def _is_list(kind: pa.DataType) -> bool:
    return str(kind).partition("<")[0] in ("list", "large_list", "fixed_size_list")


def characters(array: pa.Array) -> bytes:
    """The cells of an array of strings, end to end."""
    _, offsets, data = array.buffers()
    if not (len(array) and data):
        return b""
    start, end = np.frombuffer(offsets, np.int32)[[array.offset, array.offset + len(array)]]
    return data[start:end].to_pybytes()


def without(array: pa.Array, words: list[str], instead: str | None) -> pa.Array:
    return compute.if_else(
        compute.is_in(array, pa.array(words)), pa.scalar(instead, array.type), array
    )


def to_column(array: pa.Array) -> Column:
    if pa.types.is_dictionary(array.type):
        return to_column(array.dictionary_decode())
    gaps = array.null_count > 0 and array.is_null().to_numpy(zero_copy_only=False)
    if not is_native(array.type):
        data = text_array([as_text(value) for value in array.to_pylist()])
    elif _is_list(array.type):
        lengths = array.value_lengths().fill_null(0).to_numpy()
        values = to_column(array.flatten())
        if len(set(lengths.tolist())) == 1 and lengths[0]:  # rows of a deeper column
            return values.reshape(len(array), lengths[0], *values.shape[1:])
        data = np.empty(len(array), object)
        for row, end in enumerate(np.cumsum(lengths)):
            data[row] = values.data[end - lengths[row] : end]
    elif pa.types.is_integer(array.type) or pa.types.is_boolean(array.type):
        filler = 0 if pa.types.is_integer(array.type) else False
        data = array.fill_null(filler).to_numpy(zero_copy_only=False, writable=True)
    elif pa.types.is_floating(array.type) or pa.types.is_temporal(array.type):
        data = array.to_numpy(zero_copy_only=False, writable=True)
    elif "binary" in str(array.type):
        data = np.array([cell or b"" for cell in array.to_pylist()], object)
    else:
        data = text_array([cell or "" for cell in array.to_pylist()])
    return column_of(data, gaps)


def from_column(column: Column | np.ndarray) -> pa.Array:
    data, gaps = np.asarray(column), np.ma.getmaskarray(column)
    if data.ndim > 1:
        inner = np.ma.MaskedArray(data, gaps).reshape(-1, *data.shape[2:])
        return pa.FixedSizeListArray.from_arrays(from_column(inner), data.shape[1])
    if (cells := texts(column)) is not None:
        return pa.array(cells, pa.string(), mask=gaps)
    if data.dtype != object:
        return pa.array(np.ascontiguousarray(data, data.dtype.newbyteorder("=")), mask=gaps)
    ends = np.cumsum([0, *(0 if gap else len(row) for row, gap in zip(data, gaps, strict=True))])
    values = from_column(np.ma.concatenate(list(data[~gaps])))
    return pa.ListArray.from_arrays(pa.array(ends, "int32"), values, mask=pa.array(gaps))
