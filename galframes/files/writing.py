"""Write a table to a file, whole or not at all."""

import gzip
import os
import shutil
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
from astropy.io import fits
from astropy.table import Column, MaskedColumn, Table

from ..tables.vocabulary import parse_unit
from . import text
from .reading import require_libraries

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_FORMATS = {
    ".ecsv": "ascii.ecsv",
    **dict.fromkeys([".fits", ".fit"], "fits"),
    **dict.fromkeys([".vot", ".votable", ".xml"], "votable"),
    **dict.fromkeys([".h5", ".hdf5"], "hdf5"),
    **dict.fromkeys([".parquet", ".parq"], "parquet"),
}
_OPTIONS: dict[str, dict[str, Any]] = {"hdf5": {"path": "stars", "serialize_meta": True}}


class Destination:
    """An output file, checked before any work is done. Its extension gives the format."""

    def __init__(self, name: str, overwrite: bool) -> None:
        self.path, self.overwrite = Path(name).resolve(), overwrite
        self.zipped = name.lower().endswith(".gz")
        self.extension = Path(name.lower().removesuffix(".gz")).suffix
        if self.extension not in _SEPARATORS | _FORMATS:
            known = ", ".join(_SEPARATORS | _FORMATS)
            raise ValueError(f"cannot tell a format from the name {name}; end it in one of {known}")
        require_libraries(_FORMATS.get(self.extension, ""))
        if not self.path.parent.is_dir():
            raise ValueError(f"cannot write {name}: there is no folder {self.path.parent}")
        self._check_free()

    @property
    def has_types(self) -> bool:
        return self.extension in _FORMATS

    def _check_free(self) -> None:
        if self.path.exists() and not self.path.is_file():
            raise ValueError(f"{self.path} exists and is not a file")
        if self.path.exists() and not self.overwrite:
            raise ValueError(f"{self.path} exists; pass --overwrite to replace it")

    def write(self, table: Table, progress: text.Progress) -> None:
        """Write beside the destination, then move the finished file into place."""
        with tempfile.TemporaryDirectory(prefix=".galframes-", dir=self.path.parent) as folder:
            draft = Path(folder, "draft" + self.extension)
            if self.has_types:
                _through_astropy(table, draft, _FORMATS[self.extension])
            else:
                with draft.open("w", encoding="utf-8", newline="") as stream:
                    text.write_text(table, stream, _SEPARATORS[self.extension], progress)
            if self.zipped:
                plain, draft = draft, Path(folder, self.path.stem + ".gz")
                with plain.open("rb") as source, gzip.open(draft, "wb", compresslevel=6) as zipped:
                    shutil.copyfileobj(source, zipped)
            self._check_free()
            os.replace(draft, self.path)


def _through_astropy(table: Table, path: Path, kind: str) -> None:
    odd_units = {}
    for name in [name for name in table.colnames if isinstance(table[name], Column)]:
        table.replace_column(name, _storable(table[name], kind), copy=False)
        if kind == "fits" and not _is_fits_unit(table[name].unit):
            odd_units[name], table[name].unit = str(table[name].unit), None
    try:
        with warnings.catch_warnings():
            # Remarks on names and units that are outside a standard, but are written anyway.
            warnings.filterwarnings("ignore", "Keyword name .* HIERARCH|.*W03|.*W50")
            table.write(str(path), format=kind, **_OPTIONS.get(kind, {}))
    except (MemoryError, OSError):
        raise
    except Exception as error:  # each library has exceptions of its own
        raise ValueError(f"the table cannot be written as {kind}: {error}") from None
    if odd_units:  # such as Gaia's electron/s, which astropy would drop or refuse
        with fits.open(path, mode="update") as file:
            header = file[1].header
            for number in range(1, header["TFIELDS"] + 1):
                if unit := odd_units.get(header[f"TTYPE{number}"]):
                    header[f"TUNIT{number}"] = unit


def _is_fits_unit(unit: u.UnitBase | None) -> bool:
    try:
        u.Unit(unit.to_string("fits") if unit else "", format="fits")
    except ValueError:
        return False
    return True


def _storable(column: Column, kind: str) -> Column:
    """The column with a type and a unit that the format's writer takes without loss."""
    unit = column.unit
    if isinstance(unit, u.UnrecognizedUnit):
        with suppress(ValueError):
            unit = parse_unit(unit)
    if unit == u.hourangle and kind in ("fits", "votable"):
        unit = u.hour  # these have no hour angle; a right ascension in h reads as one

    data, mask = np.asarray(column), np.ma.getmaskarray(column)
    if data.dtype == object and all(isinstance(cell, str) for cell in data[~mask]):
        data = np.where(mask, "", data).astype(str)
    if data.dtype.kind == "U" and kind in ("fits", "hdf5"):
        data = np.char.encode(data, "utf-8").astype("S")
    elif data.dtype.kind == "S" and kind not in ("fits", "hdf5"):
        data = np.char.decode(data, "utf-8").astype("U")

    about = {"description": column.description, "format": column.format, "meta": column.meta}
    if not mask.any():
        return Column(data, unit=unit, copy=False, **about)
    if data.dtype.kind in "iu":
        # FITS marks a gap with the fill value, which must not be one of the numbers.
        limits = np.iinfo(data.dtype)
        ends = [end for end in (limits.min, limits.max) if end not in data[~mask]]
        if ends:
            about["fill_value"] = ends[0]
        else:
            data, about["fill_value"] = data.astype(np.int64), np.iinfo(np.int64).min
    return MaskedColumn(data, mask=mask, unit=unit, copy=False, **about)
