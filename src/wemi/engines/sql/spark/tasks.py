"""The Python that executors run on tables. A task may be run twice, even at once, so files appear whole."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
import pyarrow.parquet as pq

from wemi.engines.sql.database import Row
from wemi.errors import WemiError

T = TypeVar("T")
R = TypeVar("R")


class Unshared(WemiError):
    """The driver and an executor see different things under one path."""

    def __str__(self) -> str:
        return (
            f"the driver and the executors do not share {self.args[0]}; the input, the output and the folder"
            " that spark.wemi.scratch names must be mounted at the same path on every node"
        )


def attempted(task: Callable[[T], R], scratch: Path, item: T) -> R | Unshared:
    """The error is returned, since Spark would retry the task and then keep only the error's text."""
    try:
        return task(item) if scratch.is_dir() else Unshared(scratch.parent)
    except Unshared as error:
        return error


@contextmanager
def parquet_writer(path: Path, schema: pa.Schema) -> Iterator[pq.ParquetWriter]:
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


def rows_in(path: Path) -> int:
    with path.open("rb") as file:
        return int(pq.read_metadata(file).num_rows)


def keep_passing(test: Callable[..., bool], folder: Path, source: Path) -> int:
    """Write the integer columns of the rows whose texts pass, and say how many they are."""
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


def keep_chosen(
    choose: Callable[[Sequence[Row]], Sequence[Row]], folder: Path, sources: Sequence[Path]
) -> int:
    """Write the rows that a function chooses from all, and say how many they are."""
    rows: list[Row] = []
    for source in sources:
        with source.open("rb") as file:
            table = pq.ParquetFile(file).read()
        rows += zip(*(column.to_pylist() for column in table.columns), strict=True)
    chosen = choose(rows)
    write_rows(folder / "chosen.parquet", table.schema, chosen)
    return len(chosen)
