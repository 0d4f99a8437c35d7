"""FITS tables."""

import io
import re
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.io import fits
from astropy.table import MaskedColumn, Table

from .columns import column_of, escaped, make_storable, padded_slices, plain_names, texts
from .source import File, Source

_BLOCK = 2880
_UNPRINTABLE = re.compile("[^ -~]")
_SUMS = ("CHECKSUM", "DATASUM")
_SYSTEM = ("RADESYS", "RADECSYS", "EQUINOX")
#: astropy would write int8 as logical, and the gaps of the masked kinds as values.
_WIDER = {"i1": "i2", "f2": "f4", "M": "U", "masked b1": "i2"}
_WIDER |= {"masked u2": "i4", "masked u4": "i8", "masked u8": "i8"}


def read(file: File) -> Source:
    with fits.open(file.held(), memmap=False, character_as_bytes=True) as hdus:
        kinds = fits.TableHDU | fits.BinTableHDU
        found = {i: hdu for i, hdu in enumerate(hdus) if isinstance(hdu, kinds)}
        number = file.pick({i: (hdu.name, _head(hdu)) for i, hdu in found.items()})
        others = [f"HDU {i} ({hdu.name})" for i, hdu in enumerate(hdus) if i not in (0, number)]
        # There STIL describes the columns once more, which would no longer be true.
        primary = None if hdus[0].header.get("VOTMETA") else hdus[0].copy()
        file.guard(others + ["the VOTable in its primary HDU"] * (primary is None))
        table = _table(hdus[number])
        if not table.meta.keys() & set(_SYSTEM):
            table.meta.update({k: hdus[0].header[k] for k in _SYSTEM if k in hdus[0].header})
    return Source(file, table, original=primary)


def _head(hdu: fits.BinTableHDU) -> Table:
    table = Table()
    for i, name in enumerate(hdu.columns.names, 1):
        table.add_column(column_of([]), name=name, rename_duplicate=True)
        table.columns[-1].meta["ucd"] = hdu.header.get(f"TUCD{i}")
    return table


def _table(hdu: fits.BinTableHDU) -> Table:
    """Read an HDU, and move what its header says of each column to that column."""
    nulls = {}
    for i, column in enumerate(hdu.columns, 1):
        if (null := hdu.header.get(f"TNULL{i}")) is not None and isinstance(hdu, fits.BinTableHDU):
            # TNULL is the stored number, before scaling. astropy compares it with the scaled one,
            # and writes it so, which shows when it could not have been stored.
            stored = hdu.data.dtype[i - 1].base
            if column.bzero or column.bscale or stored.kind == "f":
                is_scaled = stored.kind != "f" and float(null) <= np.iinfo(stored).max
                scale, zero = (column.bscale or 1, column.bzero or 0) if is_scaled else (1, 0)
                nulls[column.name] = (float(null) if stored.kind == "f" else null) * scale + zero
                column.null = None
    names = hdu.columns.names
    table = Table.read(hdu, format="fits", unit_parse_strict="silent")
    for key in _SUMS:
        table.meta.pop(key, None)
    plain = set(plain_names(table))
    for i, name in enumerate(names, 1):
        ucd, comment = (table.meta.pop(f"{key}{i}", None) for key in ("TUCD", "TCOMM"))
        if name not in plain:
            continue
        data, gaps = np.asarray(column := table[name]), np.ma.getmask(column)
        if name in nulls:
            table[name] = column_of(data, gaps | (data == nulls[name]), column)
        elif data.dtype.kind == "S":
            table[name] = column_of(np.char.rstrip(data, b" "), gaps, column)
        table[name].description = column.description or comment
        table[name].meta.update({"ucd": ucd} if ucd else {})
    return table


def write(table: Table, path: Path, original: Any) -> None:
    """Have astropy write each slice of rows, and join them under one header."""
    make_storable(table, "FITS", _WIDER, str.rstrip)
    table.meta = {key: _printable(value) for key, value in table.meta.items() if key not in _SUMS}
    cards = {name: _prepare(table, name) for name in plain_names(table)}
    primary = fits.PrimaryHDU() if original is None else original
    for key in _SUMS:
        primary.header.remove(key, ignore_missing=True)
    primary.writeto(path, output_verify="silentfix+ignore")
    with path.open("ab") as stream:
        for number, rows in enumerate(padded_slices(table, encoded=True)):
            rows.write(buffer := io.BytesIO(), format="fits")
            buffer.seek(_BLOCK)
            header = fits.Header.fromfile(buffer)
            data = buffer.read(header["NAXIS1"] * header["NAXIS2"] + header["PCOUNT"])
            if number == 0:
                header["NAXIS2"] = len(table)
                for i in range(1, header["TFIELDS"] + 1):
                    header.update(
                        {f"{k}{i}": v for k, v in cards.get(header[f"TTYPE{i}"], {}).items()}
                    )
                stream.write(header.tostring().encode())
            stream.write(data)
        stream.write(bytes(-stream.tell() % _BLOCK))


def _prepare(table: Table, name: str) -> dict[str, str]:
    """Settle a column's gaps and unit. Returns the cards that astropy does not write for it."""
    column = table[name]
    if _UNPRINTABLE.search(name):
        raise ValueError(f"the name of column {name!r} is not ASCII")
    if isinstance(column, MaskedColumn) and texts(column[:1]) is None:
        data, gaps = np.asarray(column), np.ma.getmaskarray(column)
        table[name] = column_of(data, gaps, column)
        if gaps.any() and data.dtype.kind in "iu":  # the mark of a gap must be none of the numbers
            limits = np.iinfo(data.dtype)
            if limits.min in data[~gaps] and limits.max in data[~gaps] and limits.bits < 64:
                table[name], limits = column_of(data.astype("i8"), gaps, column), np.iinfo("i8")
            marks = (limits.min, limits.max, *range(limits.min + 1, limits.min + 100))
            table[name].fill_value = next(mark for mark in marks if mark not in data[~gaps])
    cards = {"TUCD": column.meta.get("ucd")}
    try:
        u.Unit(column.unit.to_string("fits") if column.unit else "", format="fits")
    except (ValueError, TypeError):  # such as Gaia's electron/s, which astropy would drop or refuse
        cards["TUNIT"], table[name].unit = str(column.unit), None
    return {key: _printable(value) for key, value in cards.items() if value}


def _printable(value: Any) -> Any:
    """A header holds printable ASCII only, so other characters are escaped."""
    if isinstance(value, list):
        return list(map(_printable, value))
    if isinstance(value, str):
        return escaped(_UNPRINTABLE, value)
    return value
