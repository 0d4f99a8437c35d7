"""Between astropy's columns and Arrow's arrays, whose gaps are nulls. pyarrow is optional."""

import importlib.util
import json
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from astropy.table import Column

from ..inputs import is_instance
from .columns import column_of, text_array, texts


@cache
def is_installed() -> bool:
    return importlib.util.find_spec("pyarrow") is not None


def holds(column: object) -> bool:
    return is_instance(column, "pyarrow", "Array")


def is_text(array: Any) -> bool:
    return str(array.type) in ("string", "large_string", "string_view")


def is_native(kind: Any) -> bool:
    """Whether `to_column` keeps this type, rather than spell its values as text."""
    from pyarrow import types

    if types.is_dictionary(kind) or _is_list(kind):
        return is_native(kind.value_type)
    if types.is_timestamp(kind):
        return kind.tz is None
    others = (types.is_decimal, types.is_time, types.is_duration, types.is_nested)
    return not any(test(kind) for test in others) and "extension" not in str(kind)


def _is_list(kind: Any) -> bool:
    return str(kind).partition("<")[0] in ("list", "large_list", "fixed_size_list")


def characters(array: Any) -> bytes:
    """The cells of an array of strings, end to end."""
    _, offsets, data = array.buffers()
    if not (len(array) and data):
        return b""
    start, end = np.frombuffer(offsets, np.int32)[[array.offset, array.offset + len(array)]]
    return data[start:end].to_pybytes()


def without(array: Any, word: str, instead: str | None) -> Any:
    import pyarrow as pa
    import pyarrow.compute as pc

    return pc.if_else(pc.equal(array, word), pa.scalar(instead, array.type), array)


def as_floats(array: Any) -> Any:
    """Text as floats, with nulls for blanks, if that is what it is."""
    if is_text(array):
        with suppress(ValueError):
            return array.cast("float64")
        with suppress(ValueError):
            return without(array.cast("string"), "", None).cast("float64")
    return array


def to_column(array: Any) -> Column:
    from pyarrow import types

    if types.is_dictionary(array.type):
        return to_column(array.dictionary_decode())
    gaps = array.null_count > 0 and array.is_null().to_numpy(zero_copy_only=False)
    if not is_native(array.type):
        data = text_array([_spelt(value) for value in array.to_pylist()])
    elif _is_list(array.type):
        return _lists(array, gaps)
    elif types.is_temporal(array.type):
        data = array.to_numpy(zero_copy_only=False)
    elif types.is_integer(array.type) or types.is_boolean(array.type):
        filler = 0 if types.is_integer(array.type) else False
        data = array.fill_null(filler).to_numpy(zero_copy_only=False, writable=True)
    elif types.is_floating(array.type):
        data = array.to_numpy(zero_copy_only=False, writable=True)
    else:
        data = text_array(texts(np.array([c or "" for c in array.to_pylist()], object)) or [])
    return column_of(data, gaps)


def _spelt(value: Any) -> str:
    if isinstance(value, dict | list):
        return json.dumps(value, default=str)
    return "" if value is None else str(value)


def _lists(array: Any, gaps: Any) -> Column:
    """Lists of one length are rows of a deeper column, and others are objects."""
    lengths = array.value_lengths().fill_null(0).to_numpy()
    values = to_column(array.flatten())
    if len(set(lengths.tolist())) == 1 and lengths[0]:
        return values.reshape(len(array), lengths[0], *values.shape[1:])
    rows = np.empty(len(array), object)
    for row, end in enumerate(np.cumsum(lengths)):
        rows[row] = values.data[end - lengths[row] : end]
    return column_of(rows, gaps)


def from_column(column: Any) -> Any:
    import pyarrow as pa

    if holds(column):
        return column
    data, gaps = np.asarray(column), np.ma.getmaskarray(column)
    if data.ndim > 1:
        inner = np.ma.MaskedArray(data, gaps).reshape(-1, *data.shape[2:])
        return pa.FixedSizeListArray.from_arrays(from_column(inner), data.shape[1])
    if (cells := texts(column)) is not None:
        return pa.array(cells, pa.string(), mask=gaps)
    if data.dtype == object:
        rows = [np.ma.asarray(c).tolist() if isinstance(c, np.ndarray) else c for c in data]
        return pa.array(rows, mask=gaps)
    return pa.array(np.ascontiguousarray(data, data.dtype.newbyteorder("=")), mask=gaps)
