"""The `Database` interface on Spark, and the translation of DuckDB's SQL to Spark's."""

import re
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from itertools import islice
from pathlib import Path

import sqlglot
from pyspark.sql import Column, DataFrame, Observation
from pyspark.sql.functions import (
    col,
    concat,
    expr,
    lit,
    regexp_extract,
    regexp_replace,
    substring_index,
    when,
)
from sqlglot import exp

from wemi.engines.sql.database import Database, Row
from wemi.engines.sql.spark.cluster import Cluster, QueryTuner
from wemi.engines.sql.spark.errors import UnsharedPathError, translate_errors
from wemi.engines.sql.spark.tables import (
    TYPES,
    Table,
    count_rows,
    data_files,
    escaped_uri,
    file_uri,
    keep_chosen,
    keep_passing,
    write_converted,
    write_rows,
)
from wemi.errors import WemiError
from wemi.rdf.terms import TRIPLE_TERM

_SELECT_ALL = re.compile(r"SELECT \* FROM (\w+)")
_MAX_INLINE_ROWS = 200
_DRIVER_ROWS = 2_000_000
# Nothing reads the _SUCCESS files, so writing them would only cost time.
_NO_SUCCESS_FILE = {"mapreduce.fileoutputcommitter.marksuccessfuljobs": "false"}


class SparkDatabase(Database):
    # This is the partition's number, then the row's within it. It is only used in the last step before a
    # write, and a partition is written atomically, so a task that is retried cannot give an id twice.
    row_number = "monotonically_increasing_id()"
    is_distributed = True

    def __init__(self, cluster: Cluster) -> None:
        super().__init__()
        self.cluster = cluster
        #: The codec with which `write_lines` compresses.
        self.compression = "none"
        self._session = cluster.session
        self._tuner = QueryTuner(cluster)
        self._max_rows = cluster.setting("spark.wemi.driverRows", _DRIVER_ROWS)
        self._contents: dict[str, Table] = {}
        self._views: dict[str, list[str]] = {}
        # A table is registered only when a query names it: many are just counted, appended to or dropped.
        self._registered: dict[str, Table] = {}

    def add_table(self, content: Table, hint: str = "t") -> str:
        """Give a table name to rows that are already stored."""
        self._contents[name := self._new_table(hint)] = content
        return name

    def table(self, query: str, hint: str = "t") -> str:
        return self.add_table(self._table_selected_whole(query) or self._materialise(query), hint)

    def view(self, query: str) -> str:
        name, (sql, tables) = self.new_name("view"), _translate(query)
        with translate_errors():
            self._views[name] = self._register(tables)
            self._session.sql(f"CREATE TEMPORARY VIEW {name} AS {sql}")
        return name

    def values(self, columns: Mapping[str, type], rows: Iterable[Sequence[object]], hint: str = "v") -> str:
        kinds, listed = {name: TYPES[kind] for name, kind in columns.items()}, tuple(map(tuple, rows))
        if len(listed) <= _MAX_INLINE_ROWS:
            return self.add_table(Table(kinds, len(listed), inline=listed), hint)
        content = Table(kinds, len(listed), (self._new_folder(),))
        write_rows(content.folders[0] / "values.parquet", content.arrow_schema, listed)
        return self.add_table(content, hint)

    def append(self, table: str, query: str) -> int:
        content, copy = self._contents[table], self._table_selected_whole(query)
        is_alike = copy is not None and list(copy.columns.items()) == list(content.columns.items())
        more = copy if copy and is_alike else self._materialise(query, content.columns)
        if more.size:
            self._contents[table] = content.concat(more)
        return more.size

    def count(self, table: str) -> int:
        return self._contents[table].size if table in self._contents else super().count(table)

    def rows(self, query: str) -> list[Row]:
        with translate_errors():
            found = self._query_frame(query).limit(self._max_rows + 1).collect()
        self.check_fetchable(len(found))
        return list(map(tuple, found))

    def batches(self, query: str) -> Iterator[list[Row]]:
        with translate_errors():
            rows = map(tuple, self._query_frame(query).toLocalIterator())
            while batch := list(islice(rows, _MAX_INLINE_ROWS)):
                yield batch

    def check_fetchable(self, rows: int) -> None:
        if rows > self._max_rows:
            raise WemiError(
                f"more than {self._max_rows:,} findings or statements would have to reach Spark's driver;"
                " write triples to a folder with -o, narrow a validation with --level or --disable, or raise"
                " the Spark setting spark.wemi.driverRows and the driver's memory"
            )

    def filter_in_python(self, query: str, test: Callable[..., bool]) -> str:
        candidates, folder = self._materialise(query), self._new_folder()
        size = sum(self.cluster.map(partial(keep_passing, test, folder), _files(candidates)))
        keys = {name: kind for name, kind in candidates.columns.items() if kind != TYPES[str]}
        self._remove_folders(candidates.folders)
        return self.add_table(_folder_table(keys, size, folder), "passing")

    def map_in_python(
        self, query: str, convert: Callable[[Sequence[Row]], Sequence[Row]], columns: Mapping[str, type]
    ) -> str:
        given, folder = self._materialise(query), self._new_folder()
        types = {name: TYPES[kind] for name, kind in columns.items()}
        size = sum(self.cluster.map(partial(write_converted, convert, Table(types), folder), _files(given)))
        self._remove_folders(given.folders)
        return self.add_table(_folder_table(types, size, folder), "mapped")

    def reduce_in_python(self, table: str, choose: Callable[[Sequence[Row]], Sequence[Row]]) -> str:
        content, folder = self._contents[table], self._new_folder()
        if content.inline:
            content = self._materialise(f"SELECT * FROM {table}")
        whole = [_files(content)] if content.size else []
        size = sum(self.cluster.map(partial(keep_chosen, choose, folder), whole))
        return self.add_table(_folder_table(content.columns, size, folder), "reduced")

    def add_rank(self, table: str, column: str) -> str:
        # A window over all the rows would put them in one partition. Sorted partitions are numbered in order.
        ordered = f"SELECT * FROM {table} ORDER BY {column}"
        return self.table(f"SELECT *, {self.row_number} AS place FROM ({ordered}) ordered", "ranked")

    def write_lines(self, query: str, path: Path) -> None:
        with translate_errors():
            frame, seen = self._query_frame(query).toDF("line"), Observation()
            frame = frame.select(_with_triple_terms_decoded("line"))
            lines = frame.observe(seen, expr("coalesce(sum(octet_length(line) + 1), 0) AS size"))
            lines.write.options(**_NO_SUCCESS_FILE).text(
                file_uri(path), compression=self.compression, lineSep="\n"
            )
            size = seen.get["size"]
        found = sum(file.stat().st_size for file in data_files(path))
        if found < (size if self.compression == "none" else min(size, 1)):
            raise UnsharedPathError(path.parent)

    def output_files(self, folders: Iterable[Path]) -> list[Path]:
        """The files that `write_lines` wrote in these folders, in order."""
        return [file for folder in folders for file in data_files(folder)]

    def _free(self, tables: Sequence[str]) -> None:
        freed = [self._contents.pop(name) for name in tables]
        in_use = {folder for content in self._contents.values() for folder in content.folders}
        self._remove_folders({folder for content in freed for folder in content.folders} - in_use)
        with translate_errors():
            for name in tables:
                if self._registered.pop(name, None):
                    self._session.catalog.dropTempView(name)

    def _table_selected_whole(self, query: str) -> Table | None:
        """The table that the query merely copies, if it does. The copy can then share its files."""
        whole = _SELECT_ALL.fullmatch(query)
        return self._contents.get(whole[1]) if whole else None

    def _materialise(self, query: str, columns: Mapping[str, str] | None = None) -> Table:
        folder = self.cluster.scratch / self.new_name("table")
        with translate_errors():
            frame, seen = self._query_frame(query, columns), Observation()
            columns = dict(frame.dtypes)
            counted = frame.observe(seen, expr("count(*) AS size"))
            counted.write.options(**_NO_SUCCESS_FILE).parquet(file_uri(folder))
            size = seen.get.get("size", 0)
        # An executor without the shared folder writes to its own disk, and its rows would just be missing.
        found = sum(map(count_rows, data_files(folder)))
        if found < size:
            raise UnsharedPathError(self.cluster.scratch.parent)
        return _folder_table(columns, found, folder)

    def _query_frame(self, query: str, columns: Mapping[str, str] | None = None) -> DataFrame:
        sql, named = _translate(query)
        self._tuner.tune(sum(self._contents[name].size for name in self._register(named)))
        return self._session.sql(_cast(sql, columns) if columns else sql)

    def _register(self, names: Iterable[str]) -> list[str]:
        """Register with Spark the current rows of the tables behind these names, and list those tables."""
        tables = [table for name in names for table in self._views.get(name, [name])]
        for name in tables:
            if self._registered.get(name) is not (content := self._contents[name]):
                self._table_frame(content).createOrReplaceTempView(name)
                self._registered[name] = content
        return tables

    def _table_frame(self, content: Table) -> DataFrame:
        """The table as a DataFrame. An empty one is a local relation, so Spark can skip joins with it."""
        frames = []
        if content.folders:
            frames.append(
                self._session.read.schema(content.spark_schema).parquet(*map(escaped_uri, content.folders))
            )
        if content.inline or not content.folders:
            frames.append(self._session.sql(_inline_table(content.columns, content.inline)))
        whole = reduce(lambda one, other: one.union(other), frames)
        return whole.coalesce(1) if content.size and self._tuner.is_small(content.size) else whole

    def _new_folder(self) -> Path:
        (folder := self.cluster.scratch / self.new_name("table")).mkdir()
        return folder

    def _remove_folders(self, folders: Iterable[Path]) -> None:
        for folder in folders:
            shutil.rmtree(folder, ignore_errors=True)


def _files(content: Table) -> list[Path]:
    return [file for folder in content.folders for file in data_files(folder)]


def _folder_table(columns: Mapping[str, str], size: int, folder: Path) -> Table:
    if not size:
        shutil.rmtree(folder, ignore_errors=True)
    return Table(columns, size, (folder,) if size else ())


def _translate(query: str) -> tuple[str, list[str]]:
    """The query in Spark's SQL, and the tables and views that it reads, as often as it names them."""
    tree = sqlglot.parse_one(query, read="duckdb")
    tables = [table.name for table in tree.find_all(exp.Table)]
    return tree.sql("spark", copy=False, unsupported_level=sqlglot.ErrorLevel.RAISE), tables


def _inline_table(columns: Mapping[str, str], rows: Sequence[Sequence[object]]) -> str:
    """A Spark query for these rows, in columns of these types. It runs without a Spark job."""
    listed = ", ".join(f"({', '.join(map(_constant, row))})" for row in rows or [[None] * len(columns)])
    return f"SELECT * FROM ({_cast(f'VALUES {listed}', columns)}) given" + ("" if rows else " WHERE FALSE")


def _cast(source: str, columns: Mapping[str, str]) -> str:
    """A Spark query that gives the columns of `source`, in their order, these names and types."""
    places = [f"c{place}" for place in range(len(columns))]
    selected = (f"CAST(c{n} AS {kind}) AS `{name}`" for n, (name, kind) in enumerate(columns.items()))
    return f"SELECT {', '.join(selected)} FROM ({source}) AS placed({', '.join(places)})"


def _constant(value: object) -> str:
    if isinstance(value, str):
        # As bytes, so that no quoting or escaping is needed.
        return f"X'{value.encode().hex()}'"
    if isinstance(value, bool):
        return str(value)
    assert value is None or isinstance(value, int)
    return "NULL" if value is None else f"{value:d}L"


def _with_triple_terms_decoded(name: str) -> Column:
    """`triple_terms.decode` for a column of lines, since the executors' files may be the output itself."""
    line = col(name)
    term = regexp_replace(regexp_extract(line, '(?s)"(.*)"', 1), r"\\(.)", "$1")
    decoded = concat(substring_index(line, " ", 2), lit(" "), term, lit(" ."))
    return when(line.endswith(f'"^^{TRIPLE_TERM} .'), decoded).otherwise(line).alias(name)
