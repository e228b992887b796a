"""Spark as the database."""

import re
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, reduce
from pathlib import Path

from pyspark.sql import DataFrame, Observation
from pyspark.sql.functions import expr

from wemi.engines.sql.database import Database, Row
from wemi.engines.sql.spark import tasks
from wemi.engines.sql.spark.cluster import Cluster
from wemi.engines.sql.spark.dialect import cast, inline_table, translated
from wemi.engines.sql.spark.failures import explained
from wemi.engines.sql.spark.tables import TYPES, Table, address, data_files, pattern
from wemi.engines.sql.spark.tuning import Tuner
from wemi.errors import WemiError

_COPY = re.compile(r"SELECT \* FROM (\w+)")
_MOST_INLINE = 200
_DRIVER_ROWS = 2_000_000
# Left out of the scratch folder, these would only cost time: nothing reads them.
_BARE = {"mapreduce.fileoutputcommitter.marksuccessfuljobs": "false"}


class SparkDatabase(Database):
    # The number of the partition, then of the row in it. It is only ever the last step before a write, and a
    # partition is written whole or not at all, so a task that is run again cannot give an id twice.
    row_number = "monotonically_increasing_id()"
    is_distributed = True

    def __init__(self, cluster: Cluster) -> None:
        super().__init__()
        self.cluster = cluster
        #: The codec with which `write_lines` compresses.
        self.compression = "none"
        self._session = cluster.session
        self._tuner = Tuner(cluster)
        self._most_rows = cluster.setting("spark.wemi.driverRows", _DRIVER_ROWS)
        self._contents: dict[str, Table] = {}
        self._views: dict[str, list[str]] = {}
        # Spark learns of a table only when a query names it: many are only counted, added to or dropped.
        self._registered: dict[str, Table] = {}

    def adopted(self, content: Table, hint: str = "t") -> str:
        """The name of a new table of files that are there already."""
        self._contents[name := self._new_table(hint)] = content
        return name

    def table(self, query: str, hint: str = "t") -> str:
        return self.adopted(self._copied(query) or self._written(query), hint)

    def view(self, query: str) -> str:
        name, (sql, tables) = self.new_name("view"), translated(query)
        with explained():
            self._views[name] = self._prepared(tables)
            self._session.sql(f"CREATE TEMPORARY VIEW {name} AS {sql}")
        return name

    def values(self, columns: Mapping[str, type], rows: Iterable[Sequence[object]], hint: str = "v") -> str:
        kinds, listed = {name: TYPES[kind] for name, kind in columns.items()}, tuple(map(tuple, rows))
        if len(listed) <= _MOST_INLINE:
            return self.adopted(Table(kinds, len(listed), inline=listed), hint)
        content = Table(kinds, len(listed), (self._new_folder(),))
        tasks.write_rows(content.folders[0] / "values.parquet", content.arrow_schema, listed)
        return self.adopted(content, hint)

    def append(self, table: str, query: str) -> int:
        content, copy = self._contents[table], self._copied(query)
        is_alike = copy is not None and list(copy.columns.items()) == list(content.columns.items())
        more = copy if copy and is_alike else self._written(query, content.columns)
        if more.size:
            self._contents[table] = content.grown(more)
        return more.size

    def count(self, table: str) -> int:
        return self._contents[table].size if table in self._contents else super().count(table)

    def rows(self, query: str) -> list[Row]:
        with explained():
            found = self._frame(query).limit(self._most_rows + 1).collect()
        self.check_fetchable(len(found))
        return list(map(tuple, found))

    def check_fetchable(self, rows: int) -> None:
        if rows > self._most_rows:
            raise WemiError(
                f"more than {self._most_rows:,} findings or statements would have to reach Spark's driver;"
                " write triples to a folder with -o, narrow a validation with --level or --disable, or raise"
                " the Spark setting spark.wemi.driverRows and the driver's memory"
            )

    def passing(self, query: str, test: Callable[..., bool]) -> str:
        tried, folder = self._written(query), self._new_folder()
        size = sum(self.cluster.results(partial(tasks.keep_passing, test, folder), _files(tried)))
        keys = {name: kind for name, kind in tried.columns.items() if kind != TYPES[str]}
        self._remove(tried.folders)
        return self.adopted(_filled(keys, size, folder), "passing")

    def reduced(self, table: str, choose: Callable[[Sequence[Row]], Sequence[Row]]) -> str:
        content, folder = self._contents[table], self._new_folder()
        if content.inline:
            content = self._written(f"SELECT * FROM {table}")
        whole = [_files(content)] if content.size else []
        size = sum(self.cluster.results(partial(tasks.keep_chosen, choose, folder), whole))
        return self.adopted(_filled(content.columns, size, folder), "reduced")

    def ranked(self, table: str, column: str) -> str:
        # A window over all the rows would put them in one partition. Sorted partitions are numbered in order.
        ordered = f"SELECT * FROM {table} ORDER BY {column}"
        return self.table(f"SELECT *, {self.row_number} AS place FROM ({ordered}) ordered", "ranked")

    def write_lines(self, query: str, path: Path) -> None:
        with explained():
            frame, seen = self._frame(query).toDF("line"), Observation()
            lines = frame.observe(seen, expr("coalesce(sum(octet_length(line) + 1), 0) AS size"))
            lines.write.options(**_BARE).text(address(path), compression=self.compression, lineSep="\n")
            size = seen.get["size"]
        found = sum(file.stat().st_size for file in data_files(path))
        if found < (size if self.compression == "none" else min(size, 1)):
            raise tasks.Unshared(path.parent)

    def _free(self, tables: Sequence[str]) -> None:
        freed = [self._contents.pop(name) for name in tables]
        in_use = {folder for content in self._contents.values() for folder in content.folders}
        self._remove({folder for content in freed for folder in content.folders} - in_use)
        with explained():
            for name in tables:
                if self._registered.pop(name, None):
                    self._session.catalog.dropTempView(name)

    def _copied(self, query: str) -> Table | None:
        """A copy of a table can share its files."""
        whole = _COPY.fullmatch(query)
        return self._contents.get(whole[1]) if whole else None

    def _written(self, query: str, columns: Mapping[str, str] | None = None) -> Table:
        folder = self.cluster.scratch / self.new_name("table")
        with explained():
            frame, seen = self._frame(query, columns), Observation()
            columns = dict(frame.dtypes)
            counted = frame.observe(seen, expr("count(*) AS size"))
            counted.write.options(**_BARE).parquet(address(folder))
            size = seen.get.get("size", 0)
        # An executor without the shared folder writes to its own disk, and its rows would just be missing.
        found = sum(map(tasks.rows_in, data_files(folder)))
        if found < size:
            raise tasks.Unshared(self.cluster.scratch.parent)
        return _filled(columns, found, folder)

    def _frame(self, query: str, columns: Mapping[str, str] | None = None) -> DataFrame:
        sql, named = translated(query)
        self._tuner.suit(sum(self._contents[name].size for name in self._prepared(named)))
        return self._session.sql(cast(sql, columns) if columns else sql)

    def _prepared(self, names: Iterable[str]) -> list[str]:
        """The tables behind some names, of which Spark now knows the present content."""
        tables = [table for name in names for table in self._views.get(name, [name])]
        for name in tables:
            if self._registered.get(name) is not (content := self._contents[name]):
                self._frame_of(content).createOrReplaceTempView(name)
                self._registered[name] = content
        return tables

    def _frame_of(self, content: Table) -> DataFrame:
        """An empty table is a local relation, so that Spark drops the joins that it makes void."""
        frames = []
        if content.folders:
            frames.append(
                self._session.read.schema(content.spark_schema).parquet(*map(pattern, content.folders))
            )
        if content.inline or not content.folders:
            frames.append(self._session.sql(inline_table(content.columns, content.inline)))
        whole = reduce(lambda one, other: one.union(other), frames)
        return whole.coalesce(1) if content.size and self._tuner.is_small(content.size) else whole

    def _new_folder(self) -> Path:
        (folder := self.cluster.scratch / self.new_name("table")).mkdir()
        return folder

    def _remove(self, folders: Iterable[Path]) -> None:
        for folder in folders:
            shutil.rmtree(folder, ignore_errors=True)


def _files(content: Table) -> list[Path]:
    return [file for folder in content.folders for file in data_files(folder)]


def _filled(columns: Mapping[str, str], size: int, folder: Path) -> Table:
    if not size:
        shutil.rmtree(folder, ignore_errors=True)
    return Table(columns, size, (folder,) if size else ())
