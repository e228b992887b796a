"""A table's rows: Parquet files that every node can read, and a few rows that the driver holds.

Unlike a DataFrame, such a table has no lineage that grows in a loop, and outlives the executor that made it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from wemi.engines.sql.database import Row

TYPES: dict[type, pa.DataType] = {int: pa.int64(), str: pa.string(), bool: pa.bool_()}
#: What an executor makes of the rows of one partition.
BatchTask = Callable[[Iterable[pa.RecordBatch]], Iterator[pa.RecordBatch]]


@dataclass(frozen=True, eq=False)
class Table:
    """The `held` rows, which also give the columns, and `stored` more in folders that never change."""

    held: pa.Table
    stored: int = 0
    folders: tuple[Path, ...] = ()
    #: Columns in which no two rows have the same value, now or when more are added.
    unique: frozenset[str] = frozenset()

    @property
    def size(self) -> int:
        return len(self.held) + self.stored

    @property
    def schema(self) -> pa.Schema:
        return self.held.schema

    def concat(self, more: "Table") -> "Table":
        held = pa.concat_tables([self.held, more.held])
        return Table(held, self.stored + more.stored, self.folders + more.folders, self.unique)


def data_files(folder: Path) -> list[Path]:
    """The files of a folder that Spark wrote, in the order of its partitions."""
    files = [path for path in folder.iterdir() if not path.name.startswith((".", "_"))]
    return sorted(files, key=lambda path: (len(path.name), path.name))


def from_rows(rows: Iterable[Sequence[object]], schema: pa.Schema) -> pa.Table:
    columns = [list(column) for column in zip(*rows, strict=True)] or [[] for _ in schema]
    return pa.table(columns, schema=schema)


def to_rows(table: "pa.Table | pa.RecordBatch") -> list[Row]:
    return list(zip(*(column.to_pylist() for column in table.columns), strict=True))


def key_columns(schema: pa.Schema) -> pa.Schema:
    return pa.schema(field for field in schema if field.type != TYPES[str])


def keep_passing(test: Callable[..., bool], batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """The integer columns of the rows whose text columns pass the test."""
    for batch in batches:
        keys = key_columns(batch.schema).names
        verdicts = map(test, *(batch[name].to_pylist() for name in batch.schema.names if name not in keys))
        yield batch.select(keys).filter(pa.array(map(bool, verdicts), pa.bool_()))


def convert_batches(
    convert: Callable[[Sequence[Row]], Sequence[Row]], schema: pa.Schema, batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    """The rows that `convert` makes of each batch."""
    for batch in batches:
        yield from from_rows(convert(to_rows(batch)), schema).to_batches()


def convert_whole(
    convert: Callable[[Sequence[Row]], Sequence[Row]], schema: pa.Schema, batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    """The rows that `convert` makes of all the rows at once."""
    yield from from_rows(convert([row for batch in batches for row in to_rows(batch)]), schema).to_batches()
