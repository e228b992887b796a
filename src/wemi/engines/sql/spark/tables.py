"""Tables as folders of Parquet files that every node can read, and the executors' tasks on those files.

Unlike a DataFrame, such a table has no lineage that grows in a loop, and outlives the executor that made it.
"""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from wemi.engines.sql.database import Row

#: Spark's names for the types of columns.
TYPES: dict[type, str] = {int: "bigint", str: "string", bool: "boolean"}
_ARROW_TYPES = {"bigint": pa.int64(), "string": pa.string(), "boolean": pa.bool_()}


@dataclass(frozen=True)
class Table:
    """A table's rows: those in the `folders`, whose files never change, and a few `inline` ones."""

    columns: Mapping[str, str]
    size: int = 0
    folders: tuple[Path, ...] = ()
    inline: tuple[tuple[object, ...], ...] = ()

    @property
    def arrow_schema(self) -> pa.Schema:
        return pa.schema((name, _ARROW_TYPES[kind]) for name, kind in self.columns.items())

    @property
    def spark_schema(self) -> str:
        return ", ".join(f"`{name}` {kind}" for name, kind in self.columns.items())

    def concat(self, more: "Table") -> "Table":
        return Table(
            self.columns, self.size + more.size, self.folders + more.folders, self.inline + more.inline
        )


def data_files(folder: Path) -> list[Path]:
    """The files of a folder that Spark wrote, in the order of its partitions."""
    files = [path for path in folder.iterdir() if not path.name.startswith((".", "_"))]
    return sorted(files, key=lambda path: (len(path.name), path.name))


def file_uri(path: Path) -> str:
    """The path with ``file:``, so that a cluster does not look in its default file system."""
    return f"file:{path}"


def escaped_uri(path: Path) -> str:
    """A `file_uri` for reading. Spark takes it as a glob pattern, so special characters are escaped."""
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", file_uri(path))


@contextmanager
def parquet_writer(path: Path, schema: pa.Schema) -> Iterator[pq.ParquetWriter]:
    """Write a file atomically, since Spark may run a task twice, even at the same time."""
    partial = path.with_name(f".{path.name}.{os.urandom(6).hex()}")
    try:
        with partial.open("wb") as file, pq.ParquetWriter(file, schema, write_statistics=False) as writer:
            yield writer
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_rows(path: Path, schema: pa.Schema, rows: Sequence[Sequence[object]]) -> None:
    columns = [list(column) for column in zip(*rows, strict=True)] or [[] for _ in schema]
    with parquet_writer(path, schema) as writer:
        writer.write_table(pa.table(columns, schema=schema))


def count_rows(path: Path) -> int:
    with path.open("rb") as file:
        return int(pq.read_metadata(file).num_rows)


def keep_passing(test: Callable[..., bool], folder: Path, source: Path) -> int:
    """Write the integer columns of the rows whose text columns pass the test. Returns the row count."""
    kept = 0
    with source.open("rb") as file:
        table = pq.ParquetFile(file)
        texts = [field.name for field in table.schema_arrow if pa.types.is_string(field.type)]
        keys = pa.schema(field for field in table.schema_arrow if field.name not in texts)
        with parquet_writer(folder / source.name, keys) as writer:
            for batch in table.iter_batches():
                verdicts = map(test, *(batch[name].to_pylist() for name in texts))
                passed = batch.select(keys.names).filter(pa.array(map(bool, verdicts), pa.bool_()))
                writer.write_batch(passed)
                kept += len(passed)
    return kept


def write_converted(
    convert: Callable[[Sequence[Row]], Sequence[Row]], shape: Table, folder: Path, source: Path
) -> int:
    """Write the rows that `convert` makes of each batch, in the columns of `shape`. Returns the row count."""
    made, schema = 0, shape.arrow_schema
    with source.open("rb") as file, parquet_writer(folder / source.name, schema) as writer:
        for batch in pq.ParquetFile(file).iter_batches():
            if rows := convert(list(zip(*(column.to_pylist() for column in batch.columns), strict=True))):
                writer.write_table(pa.table([list(each) for each in zip(*rows, strict=True)], schema=schema))
                made += len(rows)
    return made


def keep_chosen(
    choose: Callable[[Sequence[Row]], Sequence[Row]], folder: Path, sources: Sequence[Path]
) -> int:
    """Write the rows that `choose` returns when given all the rows at once. Returns the row count."""
    rows: list[Row] = []
    for source in sources:
        with source.open("rb") as file:
            table = pq.ParquetFile(file).read()
        rows += zip(*(column.to_pylist() for column in table.columns), strict=True)
    chosen = choose(rows)
    write_rows(folder / "chosen.parquet", table.schema, chosen)
    return len(chosen)
