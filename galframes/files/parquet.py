"""Parquet files and folders, through pyarrow, in batches.

Units and metadata are read from, and written to, where astropy and pandas each keep them.
"""

import json
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from astropy.table import Table
from astropy.table.meta import get_header_from_yaml, get_yaml_from_table

from ..messages import warn
from ..tables import record
from . import arrow, memory
from .columns import ABOUT, flat, make_storable, set_unit, texts
from .source import Batch, File, Refusal, Source, require

_CELLS_AT_ONCE = 400_000
_ASTROPY, _PANDAS = b"table_meta_yaml", b"PANDAS_ATTRS"


def read(file: File) -> Source:
    require("pyarrow", "Parquet")
    path = file.unpacked()
    parts, schema = _parts(path)
    source = _Parquet(file, Table(), parts, original=schema)
    first = next(source.arrays(100))
    source.head = head = Table({name: arrow.to_column(a) for name, a in first.items()}, copy=False)
    _describe(head, schema.metadata or {})
    if not (mixins := head.meta.pop("__serialized_columns__", None)):
        return source

    # Only astropy can put its coordinates, and its columns with a ".mask", together again.
    require("pandas", "These Parquet")
    table = source.whole(())
    if len(parts) > 1:
        raise Refusal("its files hold astropy's own kinds of column; convert them one by one")
    built = Table.read(parts[0][0], format="parquet", include_names=list(mixins))
    for name in built.colnames:
        spread = [n for n in table.colnames if n == name or n.startswith(f"{name}.")]
        place = table.colnames.index(spread[0])
        table.remove_columns(spread)
        table.add_column(built[name], index=place, name=name)
    return Source(file, table)


def _parts(path: Path) -> tuple[list[tuple[str, dict[str, Any]]], Any]:
    """Each file with the values that its folders' names give, and the columns of them all."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    if not path.is_dir():
        return [(str(path), {})], pq.read_schema(path)
    import pyarrow.dataset as ds

    dataset = ds.dataset(path, format="parquet", partitioning="hive", exclude_invalid_files=True)
    if not (fragments := list(dataset.get_fragments())):
        raise Refusal("this is a directory, and holds no Parquet files")
    for other in sorted(set(map(str, path.rglob("[!._]*.parq*"))) - set(dataset.files)):
        if Path(other).is_file():
            raise Refusal(f"{other} is damaged")
    fragments.sort(key=lambda f: re.sub(r"\d+", lambda digits: digits[0].zfill(20), f.path))
    schemas = [dataset.schema, *(fragment.physical_schema for fragment in fragments)]
    if len({_record(schema.metadata or {}) for schema in schemas}) > 1:
        raise Refusal("its files record different frames or units; convert them one by one")
    parts = [(f.path, ds.get_partition_keys(f.partition_expression)) for f in fragments]
    return parts, pa.unify_schemas(schemas, promote_options="permissive")


def _record(stored: dict[bytes, bytes]) -> str:
    header, attrs = _declared(stored)
    units = attrs.get("units", {}) | {c["name"]: c.get("unit") for c in header.get("datatype", [])}
    return str([units, attrs.get(record.KEY), header.get("meta", {}).get(record.KEY)])


def _declared(stored: dict[bytes, bytes]) -> tuple[dict[str, Any], dict[str, Any]]:
    lines = stored.get(_ASTROPY, b"").decode().splitlines()
    return get_header_from_yaml(lines) if lines else {}, json.loads(stored.get(_PANDAS, b"{}"))


def _describe(head: Table, stored: dict[bytes, bytes]) -> None:
    header, attrs = _declared(stored)
    head.meta.update(header.get("meta", {}))
    head.meta.update({key: attrs[key] for key in attrs.keys() & {record.KEY}})
    for about in header.get("datatype", []):
        for key in about.keys() & ABOUT:
            if about["name"] in head.colnames:
                setattr(head[about["name"]], key, about[key])
    for name, unit in attrs.get("units", {}).items():
        if name in head.colnames and head[name].unit is None:
            set_unit(head[name], unit)


@dataclass
class _Parquet(Source):
    parts: list[tuple[str, dict[str, Any]]]

    def arrays(self, rows: int) -> Iterator[Batch]:
        import pyarrow as pa
        import pyarrow.parquet as pq

        schema, is_empty = self.original, True
        if len(set(schema.names)) < len(schema.names):
            raise Refusal("two of its columns have the same name")
        for path, keys in self.parts:
            # With a buffer, a row group of any size is read a page at a time.
            with pq.ParquetFile(path, pre_buffer=False, buffer_size=1 << 16) as part:
                for batch in part.iter_batches(rows, use_threads=False):
                    held = dict(zip(batch.schema.names, batch.columns, strict=True))
                    for field in schema:
                        if field.name not in held:
                            value = pa.scalar(keys.get(field.name), field.type)
                            held[field.name] = pa.repeat(value, len(batch))
                    is_empty = False
                    yield {field.name: held[field.name].cast(field.type) for field in schema}
        if is_empty:
            yield {field.name: pa.array([], field.type) for field in schema}

    def _rows(self) -> int:
        import pyarrow.parquet as pq

        return sum(pq.read_metadata(path).num_rows for path, _ in self.parts)

    def batches(self, measured: Collection[str]) -> Iterator[Batch]:
        with self.file.blamed():
            done, total = 0, self._rows()
            for batch in self.arrays(1 + _CELLS_AT_ONCE // len(self.head.columns)):
                done += len(next(iter(batch.values())))
                self.file.progress(done / (total or 1))
                yield batch

    def whole(self, measured: Collection[str]) -> Table:
        import pyarrow as pa

        memory.check_input(8 * self._rows() * len(self.head.columns))
        batches, table = list(self.batches(measured)), Table(meta=self.head.meta)
        for name, like in self.head.columns.items():
            if not arrow.is_native(kind := self.original.field(name).type):
                warn(f"column {name!r} is read as text, since a table cannot hold its {kind}")
            column = arrow.to_column(pa.concat_arrays([batch.pop(name) for batch in batches]))
            for key in ABOUT:
                setattr(column, key, getattr(like, key))
            table.add_column(column, name=name, copy=False)
        return table


def write(table: Table, path: Path, original: Any) -> None:
    make_storable(table := flat(table), "Parquet", {"f2": "f4"})
    lengths = {}  # astropy's reader asks for these
    for name, column in table.columns.items():
        if (cells := texts(column.ravel())) is not None:
            lengths[f"table::len::{name}".encode()] = b"%d" % max([1, *map(len, cells)])
    write_batches(table, [dict(table.columns)], path, None, lengths)


def write_batches(
    head: Table, batches: Iterable[Batch], path: Path, original: Any, more: Any = ()
) -> None:
    """Write rows whose units and metadata are those of ``head``, once the first have come."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    writer = None
    try:
        for batch in batches:
            rows = pa.table({name: _array(name, column) for name, column in batch.items()})
            if writer is None:
                fields = [*(original or ()), *list(rows.schema)[len(original or ()) :]]
                stored = _stored(head, (original and original.metadata) or {}) | dict(more)
                writer = pq.ParquetWriter(path, pa.schema(fields, stored))
            writer.write_table(pa.table(rows.columns, schema=writer.schema))
    finally:
        if writer is not None:
            writer.close()


def _array(name: str, column: Any) -> Any:
    try:
        return arrow.from_column(column)
    except (ValueError, TypeError, NotImplementedError) as error:
        raise ValueError(f"Parquet cannot hold column {name!r}: {error}") from None


def _stored(head: Table, stored: dict[bytes, bytes]) -> dict[bytes, bytes]:
    attrs = _declared(stored)[1] | {key: head.meta[key] for key in head.meta.keys() & {record.KEY}}
    attrs["units"] = {name: str(c.unit) for name, c in head.columns.items() if c.unit}
    yaml = "\n".join(get_yaml_from_table(head))
    return stored | {_ASTROPY: yaml.encode(), _PANDAS: json.dumps(attrs).encode()}
