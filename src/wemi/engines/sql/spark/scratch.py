"""Keeps tables in the scratch folder, and moves them between it, Spark and the driver."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial, reduce
from itertools import count
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark import TaskContext
from pyspark.sql import DataFrame, Observation, SparkSession
from pyspark.sql.functions import expr
from pyspark.sql.pandas.types import from_arrow_type, to_arrow_type
from pyspark.sql.udf import UserDefinedFunction
from pyspark.util import PythonEvalType

from wemi.engines.sql.spark.errors import UnsharedPathError, translate_errors
from wemi.engines.sql.spark.hadoop import escaped, local_copy, local_draft, remote, remove_tree, uri_of
from wemi.engines.sql.spark.tables import BatchTask, Table, data_files, from_rows
from wemi.errors import OutputError
from wemi.files import as_output_error, write_problem

# Nothing reads the _SUCCESS files, so writing them would only cost time.
WRITE_OPTIONS = {"mapreduce.fileoutputcommitter.marksuccessfuljobs": "false"}
# No more of the driver's rows than this become part of a query's plan. More reach Spark as a file.
_MAX_ROWS_IN_PLAN = 1000
_BATCH_ROWS = 50_000
# A scan can skip a whole group of rows by its least and greatest values.
_ROWS_PER_GROUP = 1 << 17
_OUTCOME = pa.schema({"size": pa.int64(), "problem": pa.string()})


class Scratch:
    def __init__(self, session: SparkSession, folder: Path) -> None:
        self.folder = folder
        self._session = session
        self._numbers = count()

    def store(self, frame: DataFrame) -> Table:
        """Have the executors write the frame's rows."""
        return self.store_and_observe(frame, {})[0]

    def store_and_observe(
        self, frame: DataFrame, aggregates: Mapping[str, str], **options: str
    ) -> tuple[Table, dict[str, Any]]:
        """Like `store`, and also work out some aggregates of the rows, by name."""
        folder, seen = self._new_folder(), Observation()
        with translate_errors():
            wanted = (expr(f"{sql} AS {name}") for name, sql in {"size": "count(*)", **aggregates}.items())
            frame.observe(seen, *wanted).write.options(**WRITE_OPTIONS, **options).parquet(uri_of(folder))
            found = seen.get  # empty if Spark could tell that there are no rows without looking
            empty = pa.schema(
                (each.name, to_arrow_type(each.dataType)) for each in frame.schema
            ).empty_table()
        size = found.get("size", 0) if remote(folder) else self._checked_size(folder, found.get("size", 0))
        if not size:
            remove_tree(folder)
        return Table(empty, size, (folder,) if size else ()), found

    def store_mapped(self, frame: DataFrame, task: BatchTask, schema: pa.Schema) -> Table:
        """Store what a task makes of each partition. It must give the same rows whenever it is run.

        Where the executors can open the folder, Arrow writes the files, which is much quicker than Spark.
        """
        if remote(self.folder):
            return self.store(map_partitions(frame, task, schema))
        folder = self._new_folder()
        with as_output_error(self.folder):
            folder.mkdir()
        with translate_errors():
            outcomes = map_partitions(
                frame, partial(_write_partition, folder, task, schema), _OUTCOME
            ).collect()
        if problems := [each.problem for each in outcomes if each.problem]:
            raise OutputError(f"{self.folder}: cannot be written: {problems[0]}")
        size = self._checked_size(folder, sum(each.size for each in outcomes))
        return Table(schema.empty_table(), size, (folder,) if size else ())

    def upload(self, table: Table) -> Table:
        """The table, with the rows that the driver holds moved to a file if they are many."""
        if len(table.held) <= _MAX_ROWS_IN_PLAN:
            return table
        folder = self._new_folder()
        with as_output_error(self.folder):
            folder.mkdir()
            with local_draft(folder / "rows.parquet") as path, path.open("wb") as file:
                pq.write_table(table.held, file)
        return Table(table.schema.empty_table(), table.size, (*table.folders, folder), table.unique)

    def batches(self, table: Table) -> Iterator[pa.RecordBatch]:
        """The table's rows, fetched from one file at a time."""
        yield from table.held.to_batches(_BATCH_ROWS)
        found = 0
        with as_output_error(self.folder):
            for stored in (file for folder in table.folders for file in data_files(folder)):
                with local_copy(stored) as path, path.open("rb") as file:
                    for batch in pq.ParquetFile(file).iter_batches(_BATCH_ROWS, use_threads=False):
                        found += len(batch)
                        yield batch.cast(table.schema)
        if found != table.stored:
            raise UnsharedPathError(self.folder.parent)

    def download(self, table: Table) -> pa.Table:
        return pa.Table.from_batches(self.batches(table), table.schema)

    def frame(self, table: Table) -> DataFrame:
        """The table as a DataFrame. An empty one is a local relation, so Spark can skip joins with it."""
        frames = []
        if table.folders:
            reader = self._session.read.schema(spark_schema(table.schema))
            frames.append(reader.parquet(*(escaped(uri_of(each)) for each in table.folders)))
        if len(table.held) or not table.folders:
            active = self._session.active()
            frames.append(self._session.createDataFrame(table.held.combine_chunks()))
            if active is not self._session:
                # That call made our session the active one. The same call gives the user's its place back.
                active.createDataFrame([], "n int")
        return reduce(lambda one, other: one.union(other), frames)

    def remove(self, folders: Iterable[Path]) -> None:
        for folder in folders:
            remove_tree(folder)

    def _new_folder(self) -> Path:
        return self.folder / f"table_{next(self._numbers)}"

    def _checked_size(self, folder: Path, written: int) -> int:
        """An executor without the shared folder writes to its own disk, and its rows would be missing."""
        found = 0
        for path in data_files(folder):
            with path.open("rb") as file:
                found += pq.read_metadata(file).num_rows
        if found < written:
            raise UnsharedPathError(self.folder.parent)
        return found


def _write_partition(
    folder: Path, task: BatchTask, schema: pa.Schema, batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    """On an executor. The file appears whole, and that of another attempt at the task may replace it."""
    context, rows, problem = TaskContext.get(), pa.Table.from_batches(task(batches), schema), ""
    assert context is not None
    draft = folder / f".attempt-{context.taskAttemptId()}"
    try:
        if len(rows) and folder.is_dir():  # if it is not shared, the driver will miss the rows
            with draft.open("wb") as file:
                pq.write_table(rows, file, _ROWS_PER_GROUP, use_dictionary=False)
            draft.replace(folder / f"part-{context.partitionId()}.parquet")
    except OSError as error:
        problem = write_problem(error)
    yield from from_rows([(len(rows), problem)], _OUTCOME).to_batches()


def map_partitions(frame: DataFrame, task: BatchTask, schema: pa.Schema) -> DataFrame:
    """`DataFrame.mapInArrow`, which refuses to run without pandas although it does not use it."""
    function = UserDefinedFunction(task, spark_schema(schema), evalType=PythonEvalType.SQL_MAP_ARROW_ITER_UDF)
    mapped = frame._jdf.mapInArrow(function(*frame.columns)._jc, False, None)
    return DataFrame(mapped, frame.sparkSession)


def spark_schema(schema: pa.Schema) -> str:
    return ", ".join(f"`{field.name}` {spark_type(field)}" for field in schema)


def spark_type(field: pa.Field) -> str:
    return str(from_arrow_type(field.type).simpleString())
