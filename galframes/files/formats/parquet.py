"""Parquet files and folders, through pyarrow, in batches.

Units and metadata are read from, and written to, where astropy, pandas and the IVOA each keep them.
"""

from __future__ import annotations

import io
import json
import os
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

import numpy as np
from astropy.io.votable import parse
from astropy.table import Table
from astropy.table.meta import get_header_from_yaml, get_yaml_from_table

from ...messages import warn
from ...tables import record
from .. import arrow, limits
from ..arrow import pa, parquet
from ..columns import ABOUT, SPREAD, Batch, assembled, describe, flat, set_unit, texts
from ..file import File, Format, Reader, Refusal
from ..work import Extended
from . import votable

_CELLS_AT_ONCE, _BYTES_IN_A_GROUP = 400_000, 1 << 24
_ASTROPY, _PANDAS, _IVOA = b"table_meta_yaml", b"PANDAS_ATTRS", b"IVOA.VOTable-Parquet.content"
_LIMITS = limits.Limits("Parquet", (*limits.RARE, limits.COMPLEX), {"f2": "f4"})


def read(file: File) -> Reader:
    paths = _parts(file) if file.path.is_dir() else [file.unpacked()]
    parts = {path: _schema(path) for path in paths}
    unlike = {schema.serialize().to_pybytes(): schema for schema in parts.values()}.values()
    if len(unlike) > 1 and len(set(map(_record, unlike))) > 1:
        raise Refusal("its files record different frames or units; convert them one by one")
    if any(len(set(schema.names)) < len(schema.names) for schema in parts.values()):
        raise Refusal("two of its columns have the same name")
    schema = pa.unify_schemas(list(parts.values()), promote_options="permissive")
    keys = _keys([p.relative_to(file.path) for p in paths]) if file.path.is_dir() else {}
    for name, values in keys.items():
        schema = schema if name in schema.names else schema.append(pa.field(name, values.type))
    count = sum(parquet.read_metadata(path).num_rows for path in paths)
    reader = _ParquetReader(file, Table(), parts, keys, schema, Table(), count)
    first = {name: arrow.to_column(array) for name, array in next(reader.arrays(100)).items()}
    reader.stored = _described(Table(first, copy=False), schema)
    reader.head = assembled(first, reader.stored)
    return reader


def _parts(file: File) -> list[Path]:
    """A folder's Parquet files, in the order of their numbers. Hidden files are none of them."""
    parts, others = [], []
    for folder, _, names in os.walk(file.path, followlinks=True):
        for path in (Path(folder, name) for name in names):
            if any(step[0] in "._" for step in path.relative_to(file.path).parts):
                continue
            try:
                parquet.read_metadata(path)
                parts.append(path)
            except (ValueError, OSError):
                with path.open("rb") as stream:
                    if ".parq" in path.name or stream.read(4) == b"PAR1":
                        raise Refusal(f"{path} is damaged") from None
                others.append(path)
    if not parts:
        raise Refusal("this is a directory, and holds no Parquet files")
    if (output := file.output) and (
        output in map(Path.resolve, parts + others)
        or (file.path.resolve() in output.parents and output.suffix.lower() in FORMAT.extensions)
    ):
        raise Refusal("writing into this folder would lose or double rows; name an output outside")
    if others:
        listing = ", ".join(map(str, sorted(others)[:8]))
        warn(f"{len(others)} of the files in {file.name} are skipped, as not Parquet: {listing}")
    return sorted(parts, key=lambda p: re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(p)))


def _keys(paths: list[Path]) -> dict[str, pa.Array]:
    """The columns that folders named like ``field=7`` give, with a value for each part."""
    pairs = [dict(s.split("=", 1) for s in path.parent.parts if "=" in s) for path in paths]
    keys = {}
    for name in dict.fromkeys(name for each in pairs for name in each):
        cells = [unquote(each.get(name, "__HIVE_DEFAULT_PARTITION__")) for each in pairs]
        values = arrow.without(pa.array(cells), ["__HIVE_DEFAULT_PARTITION__"], None)
        is_count = all(re.fullmatch(r"0|-?[1-9][0-9]{0,8}", c) for c in values.drop_null().tolist())
        keys[unquote(name)] = values.cast("int32") if is_count else values
    return keys


def _schema(path: Path) -> pa.Schema:
    """A file's columns. pandas keeps a named range of labels in its metadata, and not as one."""
    schema, stored = parquet.read_schema(path), parquet.read_metadata(path).metadata or {}
    stored = {k: v for k, v in stored.items() if k != b"ARROW:schema"} | (schema.metadata or {})
    pandas = schema.pandas_metadata or {}
    for index in pandas.get("index_columns", ()):
        if isinstance(index, dict) and (name := index["name"]) and name not in schema.names:
            where = {"start": str(index["start"]), "step": str(index["step"])}
            schema = schema.append(pa.field(name, pa.int64(), metadata=where))
            about = {
                "name": name,
                "field_name": name,
                "pandas_type": "int64",
                "numpy_type": "int64",
            }
            pandas |= {"index_columns": [name], "columns": [*pandas["columns"], about]}
            stored[b"pandas"] = json.dumps(pandas).encode()
    return schema.with_metadata(stored)


def _record(schema: pa.Schema) -> str:
    table = _described(Table(names=dict.fromkeys(schema.names)), schema)
    units = {name: str(column.unit) for name, column in table.columns.items() if column.unit}
    return str([sorted(units.items()), table.meta.get(record.KEY), table.meta.get(SPREAD)])


def _described(table: Table, schema: pa.Schema) -> Table:
    """Give a table what the file declares. astropy's word counts most, and then the IVOA's."""
    stored = schema.metadata or {}
    attrs = json.loads(stored.get(_PANDAS, b"{}"))
    table.meta.update({key: attrs[key] for key in attrs.keys() & {record.KEY}})
    for field in schema:
        about = {k.decode(): v.decode(errors="replace") for k, v in (field.metadata or {}).items()}
        table[field.name].description = about.get("description")
        table[field.name].meta.update({key: about[key] for key in about.keys() & {"ucd"}})
        set_unit(table[field.name], attrs.get("units", {}).get(field.name, about.get("unit")))
    if _IVOA in stored:
        document = parse(io.BytesIO(stored[_IVOA]), verify="ignore")
        declared = votable.as_table(document, document.get_first_table())
        table.meta.update(declared.meta)
        names = declared.colnames  # its columns go by their places, if they are as many
        names = table.colnames if len(names) == len(table.columns) else names
        for name, column in zip(names, declared.itercols(), strict=True):
            describe(table, [{"name": name} | {k: getattr(column, k) for k in ABOUT}], ABOUT)
    if _ASTROPY in stored:
        header = get_header_from_yaml(stored[_ASTROPY].decode().splitlines())
        table.meta.update(header.get("meta", {}))
        describe(table, header["datatype"], ABOUT)
    return table


@dataclass
class _ParquetReader(Reader):
    parts: dict[Path, pa.Schema]
    keys: dict[str, pa.Array]
    schema: pa.Schema
    stored: Table
    count: int
    has_typed_batches = True

    def arrays(self, wanted: int | None = None) -> Iterator[Batch]:
        """All rows, or at least so many, in at least one batch."""
        done, rows = 0, wanted or 1 + _CELLS_AT_ONCE // len(self.schema)
        for number, (path, schema) in enumerate(self.parts.items()):
            # With a buffer, a row group of any size is read a page at a time.
            with parquet.ParquetFile(path, pre_buffer=False, buffer_size=1 << 16) as part:
                first = done
                for batch in part.iter_batches(rows, use_threads=False):
                    held = dict(zip(batch.schema.names, batch.columns, strict=True))
                    for name in set(self.schema.names) - held.keys():
                        if name in schema.names:  # pandas's range
                            start, step = map(int, schema.field(name).metadata.values())
                            held[name] = pa.array(
                                start + step * (done - first + np.arange(len(batch)))
                            )
                        else:
                            value = self.keys[name][number] if name in self.keys else None
                            held[name] = pa.repeat(value, len(batch))
                    done += len(batch)
                    self.file.progress.reading(done / self.count)
                    yield {field.name: held[field.name].cast(field.type) for field in self.schema}
                    if wanted is not None and done >= wanted:
                        return
        if not done:
            yield {field.name: pa.array([], field.type) for field in self.schema}

    def batches(self, measured: Collection[str]) -> Iterator[Batch]:
        with self.file.blamed():
            for batch in self.arrays():
                yield dict(self._table(batch).columns) if self.stored.meta.get(SPREAD) else batch

    def whole(self, measured: Collection[str]) -> Table:
        self.file.hold(8 * self.count * len(self.schema))
        with self.file.blamed():
            batches, names = list(self.arrays(self.file.rows)), self.schema.names
            return self._table({n: pa.concat_arrays([b.pop(n) for b in batches]) for n in names})

    def _table(self, arrays: Batch) -> Table:
        for field in self.schema:
            if not arrow.is_native(field.type):
                problem = f"is read as text, since a table cannot hold its {field.type}"
                self.file.warn_of_loss(f"column {field.name!r} {problem}")
        return assembled(
            {n: arrow.to_column(arrays.pop(n)) for n in self.schema.names}, self.stored
        )


def stream(table: Extended, path: Path) -> bool:
    if can := table.reader.has_typed_batches and not table.work.needs_all:
        _write(flat(table.head()), table.batches(), path, table.reader)
    return can


def write(table: Table, path: Path, reader: Reader) -> None:
    _LIMITS.impose(table := flat(table), reader.file)
    _write(table, [dict(table.columns)], path, reader)


def _write(head: Table, batches: Iterable[Batch], path: Path, reader: Reader) -> None:
    """Write rows whose units and metadata are those of ``head``."""
    old = reader.schema if isinstance(reader, _ParquetReader) else pa.schema([])
    writer, group = None, []
    with ExitStack() as stack:
        for batch in batches:
            for name, column in batch.items():
                if not arrow.holds(column):
                    batch[name] = arrow.from_column(_LIMITS.fitted(name, column, reader.file))
            if writer is None:
                fields = [pa.field(name, array.type) for name, array in batch.items()]
                kept = {(field.name, field.type): field for field in old}
                fields = [kept.get((field.name, field.type), field) for field in fields]
                schema = pa.schema(fields, _metadata(head, old.metadata or {}, reader))
                writer = stack.enter_context(parquet.ParquetWriter(path, schema))
            # The writer keeps a note of each group of rows to the end, so they must be few.
            if sum(rows.nbytes for rows in group) > _BYTES_IN_A_GROUP:
                writer.write_table(pa.concat_tables(group))
                group.clear()
            group.append(pa.table(list(batch.values()), schema=writer.schema))
        writer.write_table(pa.concat_tables(group))


def _metadata(head: Table, old: dict[bytes, bytes], reader: Reader) -> dict[bytes, bytes]:
    attrs = json.loads(old.get(_PANDAS, b"{}"))
    attrs |= {key: head.meta[key] for key in head.meta.keys() & {record.KEY}}
    attrs["units"] = {name: str(c.unit) for name, c in head.columns.items() if c.unit}
    new = {_ASTROPY: "\n".join(get_yaml_from_table(head)), _PANDAS: json.dumps(attrs)}
    for name, column in head.columns.items():  # astropy's reader asks for the length of any text
        if (cells := texts(column.ravel())) is not None and (cells or column.dtype.kind == "S"):
            width = column.itemsize if column.dtype.kind == "S" else 1
            new[f"table::len::{name}".encode()] = str(max([width, *map(len, cells)]))
    if _IVOA in old:
        reader.file.leave_out("some of the VOTable that describes it")
        new[_IVOA] = votable.as_xml(head[:0].copy(), reader).decode()
    return old | {key: value.encode() for key, value in new.items()}


FORMAT = Format("parquet", b"PAR1", read, (), (".parquet", ".parq"), write, stream, "pyarrow")
