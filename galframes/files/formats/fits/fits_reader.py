"""Read a FITS table in slices.

astropy would hold all rows, take a logical null for False, and compare TNULL with scaled numbers.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from astropy.io import fits
from astropy.io.fits.column import FITS2NUMPY
from astropy.table import Table

from ... import columns, coosys
from ...columns import assembled
from ...file import TO_PLAIN_FITS, File, Reader, Refusal
from . import keywords, topcat

#: In a column's metadata, this says that its text is spelt in ASCII with Python's escapes.
ESCAPED = "unicode_escape"


def read(file: File) -> Reader:
    path = file.unpacked()
    stream = file.stack.enter_context(path.open("rb"))
    hdus = file.stack.enter_context(fits.open(path, memmap=False, disable_image_compression=True))
    if hdus[0].header.get("COLFITS"):
        raise Refusal(f"this is colfits, which holds each column in one cell; {TO_PLAIN_FITS}")
    names = {i: hdu.name for i, hdu in enumerate(hdus) if is_table(hdu)}
    number = file.pick(names, lambda number: keywords.stored_columns(hdus[number]))
    hdu = hdus[number]
    file.leave_out(*(f"the place of HDU {i} ({hdus[i].name})" for i in range(1, number)))
    start, size = hdu.fileinfo()["datLoc"], path.stat().st_size
    if size < start + hdu.size:
        raise Refusal(f"it is cut short, by {start + hdu.size - size} bytes of its table")
    if size > span_of(hdus[-1]).stop:
        file.leave_out("what follows the last HDU")

    stored = keywords.stored_columns(hdu)
    keywords.declare_systems(stored, hdu.header, hdus[0].header, file.name)
    has_votable = hdus[0].header.get("VOTMETA")
    is_described = bool(has_votable) and topcat.describe(stored, hdus[0], number, file.name)
    escaped = [column.name for column in stored.itercols() if column.meta.pop(ESCAPED, False)]
    reader = FitsReader(file, Table(), stream, hdus, hdu, start, stored, escaped, is_described)
    reader.head = reader.decoded(reader.rows(0, 0), stored.colnames)
    _check_columns_of_keywords(reader)
    return reader


def is_table(hdu: fits.hdu.base.ExtensionHDU) -> bool:
    return "TABLE" in hdu.header.get("XTENSION", "") and not hdu.header.get("ZIMAGE")


def span_of(hdu: fits.hdu.base.ExtensionHDU) -> range:
    """Where an HDU's bytes lie in its file."""
    info = hdu.fileinfo()
    return range(info["hdrLoc"], info["datLoc"] + info["datSpan"])


def _check_columns_of_keywords(reader: "FitsReader") -> None:
    """The standard lets a column stand in for a keyword whose value differs from row to row."""
    for name in reader.stored.colnames:
        if name.upper() in ("RADESYS", "EQUINOX"):
            cells = reader.decoded(next(reader.batches()), [name])[name].tolist()
            if odd := [c for c in cells if not re.match("None|ICRS|FK5|J?2000", str(c))]:
                coosys.warn_of_untied(reader.file.name, f"{odd[0]} in its column {name!r}")
                return


@dataclass
class FitsReader(Reader):
    stream: BinaryIO
    hdus: fits.HDUList
    hdu: fits.BinTableHDU | fits.TableHDU
    start: int  # where the rows begin
    stored: Table
    escaped: list[str]  # the columns of text that are `ESCAPED`
    is_described: bool  # by a VOTable in the primary HDU

    def read(self, offset: int, size: int) -> bytes:
        self.stream.seek(self.start + offset)
        return self.stream.read(size)

    def rows(self, first: int, count: int) -> np.ndarray:
        """Rows as they are on the disk, in an array with a line of bytes for each."""
        width, count = self.hdu.header["NAXIS1"], min(count, self.hdu.header["NAXIS2"] - first)
        return np.frombuffer(self.read(first * width, count * width), "u1").reshape(count, width)

    def batches(self) -> Iterator[np.ndarray]:
        width, total = self.hdu.header["NAXIS1"], self.hdu.header["NAXIS2"] or 1
        step = min(columns.ROWS_AT_ONCE, 1 + columns.BYTES_AT_ONCE // width)
        for first in range(0, total, step):
            self.file.progress.reading(min(1, (first + step) / total))
            yield self.rows(first, step)

    def decoded(self, rows: np.ndarray, names: Collection[str]) -> Table:
        with self.file.blamed():
            dtype = self.hdu.columns.dtype.newbyteorder(">")
            records = rows[:, : dtype.itemsize].view(dtype)[:, 0]
            return assembled(self.stored, names, lambda n: self._column(records[n], n))

    def _column(self, data: np.ndarray, name: str) -> np.ndarray:
        column, header = self.hdu.columns[name], self.hdu.header
        null = header.get(f"TNULL{self.stored.index_column(name) + 1}")
        if isinstance(self.hdu, fits.TableHDU):
            return _from_ascii(data, column, null)
        if name in self.escaped and data.size:
            text = np.char.decode(_text(data), ESCAPED, "backslashreplace")
            return np.ma.masked_equal(np.char.encode(text, "utf-8").astype(data.dtype), b"")
        if not (code := column.format.p_format):
            return _values(data, column, column.format.format, null)
        heap = header.get("THEAP", header["NAXIS1"] * header["NAXIS2"])
        kind = np.dtype("S1" if code == "A" else f">{FITS2NUMPY[code]}")
        axes = [int(size) for size in re.findall(r"\d+", column.dim or "")]  # the fastest first
        shape, lists = [-1, *reversed(axes[:-1])], []
        for length, offset in data.tolist():
            cell = self.read(heap + offset, length * kind.itemsize)
            values = _values(np.frombuffer(cell, kind, length).reshape(shape), column, code, null)
            lists.append(cell.partition(b"\0")[0] if code == "A" else values)
        return np.fromiter(lists, object)

    def slices(self, measured: Collection[str]) -> Iterator[Table]:
        if self.hdu.header["PCOUNT"]:  # the type that holds a heap's lists depends on them all
            return super().slices(measured)
        return (self.decoded(rows, self.stored.colnames) for rows in self.batches())

    def slices_of(self, names: Collection[str]) -> Iterator[Table]:
        return (self.decoded(rows, names) for rows in self.batches())

    def whole(self, measured: Collection[str]) -> Table:
        self.file.hold(self.hdu.size)
        rows = self.rows(0, self.file.rows or self.hdu.header["NAXIS2"])
        return self.decoded(rows, self.stored.colnames)


def _values(data: np.ndarray, column: fits.Column, code: str, null: int | None) -> np.ndarray:
    """The values that stored ones stand for, masked where they are missing."""
    scale, zero = column.bscale or 1, column.bzero or 0
    if code == "A":
        return np.ma.masked_equal(_text(data), b"")
    if code == "L":
        return np.ma.MaskedArray(data == ord("T"), data == 0)
    if code == "X":
        return np.unpackbits(data.reshape(len(data), data[:1].size), 1, column.format.repeat) > 0
    values = data = data.astype(data.dtype.newbyteorder("="))
    if data.dtype.kind in "iu" and (scale, zero) == (1, -np.iinfo(data.dtype).min or -128):
        other = f"{'u' if zero > 0 else 'i'}{data.itemsize}"  # how FITS stores the other sign
        values = data.view(other) ^ np.array(int(zero), other)
    elif (scale, zero) != (1, 0):
        values = data * np.float64(scale) + zero
    mask = np.isnan(data)
    if null is not None and data.dtype.kind not in "iu":  # against the standard, but it is done
        mask |= data == float(null)
    elif null is not None:  # astropy writes a scaled TNULL, which shows if it is no stored one
        mask |= (values if int(null) > np.iinfo(data.dtype).max else data) == int(null)
    return np.ma.MaskedArray(values, mask) if mask.any() else values


def _text(data: np.ndarray) -> np.ndarray:
    """Strings without their padding. A NUL ends a string, whatever bytes follow it."""
    letters = np.ascontiguousarray(data)[..., None].view("u1")
    letters = np.where(np.logical_and.accumulate(letters > 0, axis=-1), letters, 0)
    return np.char.rstrip(letters.view(data.dtype)[..., 0]).astype(data.dtype)


def _from_ascii(cells: np.ndarray, column: fits.Column, null: str | None) -> np.ndarray:
    mask = np.isin(np.char.strip(cells), [b"", str("" if null is None else null).strip().encode()])
    if (code := column.format.format) == "A":
        return np.ma.MaskedArray(np.char.rstrip(cells).astype(cells.dtype), mask)
    numbers = [cell.upper().replace(b"D", b"E") for cell in np.where(mask, b"0", cells).tolist()]
    values = np.array(numbers, "S").astype(np.int64 if code == "I" else float)
    return np.ma.MaskedArray(values * (column.bscale or 1) + (column.bzero or 0), mask)
