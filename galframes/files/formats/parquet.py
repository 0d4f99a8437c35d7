"""Parquet files and folders, with metadata where astropy, pandas and the IVOA each keep it."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from urllib.parse import unquote

import numpy as np
from astropy.table import Table, represent_mixins_as_columns
from astropy.table.meta import get_yaml_from_table

from ...messages import warn
from ...tables.header import record
from .. import arrow, limits
from ..arrow import pa, parquet
from ..columns import SPREAD, assembled, column_of, describe, set_unit, texts
from ..extended_table import ExtendedTable
from ..file import File, Reader, Refusal
from ..format import Format
from .votable.votable_reader import described_by
from .votable.votable_writer import as_xml

_CELLS_AT_ONCE, _BYTES_IN_A_GROUP = 400_000, 1 << 23
_ASTROPY, _PANDAS, _IVOA = b"table_meta_yaml", b"PANDAS_ATTRS", b"IVOA.VOTable-Parquet.content"
_NO_KEY = "__HIVE_DEFAULT_PARTITION__"
_LIMITS = limits.Limits("Parquet", (*limits.RARE, limits.COMPLEX), {"f2": "f4"})


class _Part:
    """One file, with the columns that its folders' names and pandas's range of labels imply."""

    def __init__(self, path: Path, keys: dict[str, pa.Scalar]) -> None:
        try:
            schema, footer = parquet.read_schema(path), parquet.read_metadata(path)
        except (ValueError, OSError) as error:
            raise Refusal(f"{path} is damaged: {error}") from None
        if len(set(schema.names)) < len(schema.names):
            raise Refusal("two of its columns have the same name")
        self.path, self.rows, self.ranges = path, footer.num_rows, {}
        self.keys = {name: key for name, key in keys.items() if name not in schema.names}
        stored, pandas = (footer.metadata or {}) | (schema.metadata or {}), schema.pandas_metadata
        stored.pop(b"ARROW:schema", None)
        for index in pandas["index_columns"] if pandas else ():
            if isinstance(index, dict) and (name := index["name"]) and name not in schema.names:
                labels = range(index["start"], index["stop"], index["step"])
                if len(labels) == self.rows:  # or rows have been taken out since
                    self.ranges[name] = labels
                    about = {"name": name, "pandas_type": "int64", "numpy_type": "int64"}
                    pandas |= {"index_columns": [name], "columns": [*pandas["columns"], about]}
                    stored[b"pandas"] = json.dumps(pandas)
        self.schema = self._filled(schema.empty_table(), 0).schema.with_metadata(stored)

    def _filled(self, rows: pa.Table, start: int) -> pa.Table:
        for name, labels in self.ranges.items():
            rows = rows.append_column(name, pa.array(labels[start : start + len(rows)], "int64"))
        for name, key in self.keys.items():
            rows = rows.append_column(name, pa.repeat(key, len(rows)))
        return rows

    def batches(self, step: int) -> Iterator[pa.Table]:
        # With a buffer, a row group of any size is read a page at a time.
        with parquet.ParquetFile(self.path, pre_buffer=False, buffer_size=1 << 16) as part:
            done = 0
            for batch in part.iter_batches(step, use_threads=False):
                yield self._filled(pa.table(batch), done)
                done += len(batch)


def read(file: File) -> Reader:
    parts = _parts(file) if file.path.is_dir() else [_Part(file.unpacked(), {})]
    unlike = {part.schema.serialize().to_pybytes(): part.schema for part in parts}.values()
    if len(unlike) > 1 and len({_units_and_frames(_stored(schema)) for schema in unlike}) > 1:
        raise Refusal("its files record different frames or units; convert them one by one")
    schema = pa.unify_schemas([part.schema for part in parts], promote_options="permissive")
    reader = _ParquetReader(file, Table(), parts, schema, _stored(schema))
    reader.head = reader.decoded(next(reader.batches(100)), schema.names)
    return reader


def _parts(file: File) -> list[_Part]:
    """A folder's Parquet files, in the order of their numbers. Hidden files are none of them."""
    found = [Path(top, n) for top, _, names in os.walk(file.path, followlinks=True) for n in names]
    found = [p for p in found if not any(s[0] in "._" for s in p.relative_to(file.path).parts)]
    found.sort(key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(path)))
    paths = [p for p in found if ".parq" in p.name or np.fromfile(p, "S4", 1).tobytes() == b"PAR1"]
    if not paths:
        raise Refusal("this is a directory, and holds no Parquet files")
    if output := file.output:
        is_new_part = file.path.resolve() in output.parents and ".parq" in output.name.lower()
        if is_new_part or output in map(Path.resolve, found):
            raise Refusal("writing into this folder would lose or double rows; write outside it")
    if others := sorted(map(str, {*found} - {*paths})):
        listing = ", ".join(others[:8])
        warn(f"skipped {len(others)} of the files in {file.name}, as not Parquet: {listing}")
    keys = _keys([path.parent.relative_to(file.path) for path in paths])
    return [_Part(path, {name: keys[name][i] for name in keys}) for i, path in enumerate(paths)]


def _keys(folders: list[Path]) -> dict[str, pa.Array]:
    """The columns that names like ``field=7`` give, with a cell for each folder. 007 stays text."""
    pairs = [dict(unquote(s).split("=", 1) for s in folder.parts if "=" in s) for folder in folders]
    keys = {}
    for name in dict.fromkeys(chain(*pairs)):
        cells = [None if each.get(name) == _NO_KEY else each.get(name) for each in pairs]
        is_count = all(re.fullmatch(r"0|-?[1-9][0-9]{0,8}", c) for c in cells if c is not None)
        keys[name] = pa.array(cells, "string").cast("int32" if is_count else "string")
    return keys


def _units_and_frames(table: Table) -> str:
    units = {name: str(column.unit) for name, column in table.columns.items() if column.unit}
    return str([sorted(units.items()), table.meta.get(record.KEY), table.meta.get(SPREAD)])


def _stored(schema: pa.Schema) -> Table:
    """What the file declares, in a table of no rows. astropy's word counts most."""
    stored, table = schema.metadata or {}, Table(names=schema.names)
    attrs = json.loads(stored.get(_PANDAS, b"{}"))
    table.meta.update({key: attrs[key] for key in attrs.keys() & {record.KEY}})
    if _IVOA in stored:
        declared = described_by(stored[_IVOA], 1, "the VOTable in the Parquet file")
        table.meta.update(declared.meta)
        # Its columns go by their places, unless some have been added or removed since.
        names = schema.names if len(declared.columns) == len(schema) else declared.colnames
        for name, column in zip(names, declared.itercols(), strict=True):
            table[name] = column_of([], like=column)
    for name in attrs.get("units", {}).keys() & table.columns.keys():
        set_unit(table[name], attrs["units"][name])
    return describe(table, stored.get(_ASTROPY, b"").decode())


@dataclass
class _ParquetReader(Reader):
    parts: list[_Part]
    schema: pa.Schema
    stored: Table

    def batches(self, wanted: int | None = None) -> Iterator[pa.Table]:
        """All rows, or at least so many, in at least one batch."""
        empty, step = self.schema.empty_table(), wanted or 1 + _CELLS_AT_ONCE // len(self.schema)
        done, total = 0, sum(part.rows for part in self.parts)
        with self.file.blamed():
            for rows in chain.from_iterable(part.batches(step) for part in self.parts):
                done += len(rows)
                self.file.progress.reading(done / total)
                yield pa.concat_tables([empty, rows], promote_options="permissive")
                if wanted and done >= wanted:
                    break
        if not total:
            yield empty

    def decoded(self, rows: pa.Table, names: Collection[str]) -> Table:
        return assembled(self.stored, names, lambda n: arrow.to_column(rows[n].combine_chunks()))

    def slices(self, measured: Collection[str]) -> Iterator[Table]:
        self._warn_of_text(field for field in self.schema if pa.types.is_nested(field.type))
        return (self.decoded(rows, self.schema.names) for rows in self.batches())

    def slices_of(self, names: Collection[str]) -> Iterator[Table]:
        return (self.decoded(rows, names) for rows in self.batches())

    def whole(self, measured: Collection[str]) -> Table:
        self.file.hold(8 * len(self.schema) * sum(part.rows for part in self.parts))
        self._warn_of_text(self.schema)
        return self.decoded(pa.concat_tables(self.batches(self.file.rows)), self.schema.names)

    def _warn_of_text(self, fields: Iterable[pa.Field]) -> None:
        for field in fields:
            if not arrow.is_native(field.type):
                problem = f"is read as text, since a table cannot hold its {field.type}"
                self.file.warn_of_loss(f"column {field.name!r}", problem)


def stream(table: ExtendedTable, path: Path) -> bool:
    head, group = next(batches := _batches(table))
    schema = group.schema.with_metadata(_metadata(head, table.reader))
    repeating = [field.name for field in schema if not pa.types.is_floating(field.type)]
    with parquet.ParquetWriter(path, schema, use_dictionary=repeating) as writer:
        for _, rows in batches:
            # The writer keeps a note of each group of rows to the end, so they must be few.
            if group.nbytes > _BYTES_IN_A_GROUP:
                writer.write_table(group)
                group = schema.empty_table()
            group = pa.concat_tables([group, rows])
        writer.write_table(group)
    return True


def _batches(table: ExtendedTable) -> Iterator[tuple[Table, pa.Table]]:
    """Each batch, after a table that describes it. The arrays of a Parquet file are copied."""
    if isinstance(reader := table.reader, _ParquetReader) and not reader.stored.meta.get(SPREAD):
        for rows in reader.batches():
            added = table.added(reader.decoded(rows, table.reads))
            for name, column in added.columns.items():
                rows = rows.append_column(name, arrow.from_column(column))
            yield table.joined(reader.head[:0], added[:0]), rows
    else:
        for rows in table.slices():
            rows = _LIMITS.impose(represent_mixins_as_columns(rows), reader.file)
            yield rows, pa.table({name: arrow.from_column(c) for name, c in rows.columns.items()})


def _metadata(head: Table, reader: Reader) -> dict[bytes, bytes | str]:
    old = reader.schema.metadata or {} if isinstance(reader, _ParquetReader) else {}
    attrs = json.loads(old.get(_PANDAS, b"{}"))
    attrs |= {key: head.meta[key] for key in head.meta.keys() & {record.KEY}}
    attrs["units"] = {name: str(c.unit) for name, c in head.columns.items() if c.unit}
    new = old | {_ASTROPY: "\n".join(get_yaml_from_table(head)), _PANDAS: json.dumps(attrs)}
    for name, column in head.columns.items():  # astropy's reader asks for the length of any text
        if not isinstance(reader, _ParquetReader) and (cells := texts(column.ravel())) is not None:
            width = column.itemsize if column.dtype.kind == "S" else 1
            new[f"table::len::{name}".encode()] = str(max([width, *map(len, cells)]))
    if _IVOA in old:
        reader.file.leave_out("some of the VOTable that describes it")
        new[_IVOA] = as_xml(head[:0].copy(), reader)
    return new


FORMAT = Format("parquet", b"PAR1", read, (), (".parquet", ".parq"), None, stream, "pyarrow")
