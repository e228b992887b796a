"""The `Database` interface on Spark. A query that depends on few rows is run on the driver."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import pyarrow as pa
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

from wemi.engines.sql.database import Database, Row
from wemi.engines.sql.spark.cluster import Cluster, QueryTuner
from wemi.engines.sql.spark.driver import Driver, DriverDatabase, Values, as_array
from wemi.engines.sql.spark.errors import UnsharedPathError, translate_errors
from wemi.engines.sql.spark.hadoop import local_copy, uri_of
from wemi.engines.sql.spark.scratch import WRITE_OPTIONS, map_partitions, spark_type
from wemi.engines.sql.spark.tables import (
    TYPES,
    BatchTask,
    Table,
    convert_batches,
    convert_whole,
    data_files,
    from_rows,
    keep_passing,
    key_columns,
    to_rows,
)
from wemi.errors import WemiError
from wemi.files import as_output_error
from wemi.rdf.terms import TRIPLE_TERM

_SELECT_ALL = re.compile(r"SELECT \* FROM (\w+)")
_NAME = re.compile(r"\b\w+_\d+\b")
_DRIVER_ROWS = 2_000_000
_SAMPLE_ROWS = 10_000
# Up to this many values are written in a query. More are joined with it.
_MAX_LISTED = 1000


class SparkDatabase(Database):
    # This is the partition's number, then the row's within it. It is only used in the last step before a
    # write, and a partition is written atomically, so a task that is retried cannot give an id twice.
    row_number = "monotonically_increasing_id()"
    is_distributed = True

    def __init__(self, cluster: Cluster, driver: DriverDatabase) -> None:
        super().__init__()
        self.cluster = cluster
        #: The codec with which `write_lines` compresses.
        self.compression = "none"
        self._session, self._scratch = cluster.session, cluster.scratch
        self._tuner = QueryTuner(cluster)
        self._has_small_groups = False
        self._max_rows = cluster.setting("spark.wemi.driverRows", _DRIVER_ROWS)
        self._uses_driver = cluster.switch("spark.wemi.smallOnDriver", default=True)
        self._small_rows = min(self._tuner.small_rows, self._max_rows)
        self._contents: dict[str, Table] = {}
        self._views: dict[str, str] = {}
        self._driver = Driver(driver, self._contents, self, self._small_rows)
        # What Spark has under each name. A table gets there only when a query names it.
        self._on_spark: dict[str, Table | None] = {}

    def add_table(self, content: Table, hint: str = "t") -> str:
        """Give a table name to rows that are already stored."""
        self._contents[name := self._new_table(hint)] = content
        return name

    def table(self, query: str, hint: str = "t") -> str:
        return self.add_table(self._table_selected_whole(query) or self._materialise(query), hint)

    def view(self, query: str) -> str:
        self._views[name := self.new_name("view")] = query
        return name

    def values(self, columns: Mapping[str, type], rows: Iterable[Sequence[object]], hint: str = "v") -> str:
        return self.add_table(Table(from_rows(rows, _schema(columns))), hint)

    @contextmanager
    def small_groups(self) -> Iterator[None]:
        before, self._has_small_groups = self._has_small_groups, True
        try:
            yield
        finally:
            self._has_small_groups = before

    def append(self, table: str, query: str) -> int:
        content, copy = self._contents[table], self._table_selected_whole(query)
        more = copy if copy and copy.schema == content.schema else self._materialise(query, content.schema)
        if more.size:
            self._contents[table] = content.concat(more)
            self._driver.append(table, more)
        return more.size

    def count(self, table: str) -> int:
        return self._contents[table].size if table in self._contents else super().count(table)

    def is_known_empty(self, table: str) -> bool:
        return table in self._contents and not self._contents[table].size

    def rows(self, query: str) -> list[Row]:
        if (found := self._select_on_driver(query, self._max_rows + 1)) is not None:
            self.check_fetchable(len(found))
            return to_rows(found)
        with translate_errors():
            collected = self._query_frame(query).limit(self._max_rows + 1).collect()
        self.check_fetchable(len(collected))
        return list(map(tuple, collected))

    def batches(self, query: str) -> Iterator[list[Row]]:
        content = self._materialise(query)
        for rows in self._scratch.batches(content):
            yield to_rows(rows)
        self._scratch.remove(content.folders)

    def check_fetchable(self, rows: int) -> None:
        if rows > self._max_rows:
            raise WemiError(
                f"more than {self._max_rows:,} rows would have to reach Spark's driver at once; raise the"
                " Spark setting spark.wemi.driverRows and the driver's memory, or if they are triples to"
                " write, name a folder with -o"
            )

    def filter_in_python(self, query: str, test: Callable[..., bool]) -> str:
        given = self._materialise(query)
        passing = self._run_task(given, partial(keep_passing, test), key_columns(given.schema))
        self._scratch.remove(given.folders)
        return self.add_table(passing, "passing")

    def map_in_python(
        self, query: str, convert: Callable[[Sequence[Row]], Sequence[Row]], columns: Mapping[str, type]
    ) -> str:
        given, schema = self._materialise(query), _schema(columns)
        mapped = self._run_task(given, partial(convert_batches, convert, schema), schema)
        self._scratch.remove(given.folders)
        return self.add_table(mapped, "mapped")

    def reduce_in_python(self, table: str, choose: Callable[[Sequence[Row]], Sequence[Row]]) -> str:
        given = self._contents[table]
        task = partial(convert_whole, choose, given.schema)
        return self.add_table(self._run_task(given, task, given.schema, whole=True), "reduced")

    def write_lines(self, query: str, path: Path) -> int:
        with translate_errors():
            frame, seen = self._query_frame(query).toDF("line"), Observation()
            frame = frame.select(_with_triple_terms_decoded("line"))
            measures = ("coalesce(sum(octet_length(line) + 1), 0) AS size", "count(*) AS lines")
            lines = frame.observe(seen, *map(expr, measures))
            lines.write.options(**WRITE_OPTIONS).text(
                uri_of(path), compression=self.compression, lineSep="\n"
            )
            size, count = (seen.get.get(each, 0) for each in ("size", "lines"))
        with as_output_error(path):
            found = sum(file.stat().st_size for file in data_files(path))
        if found < (size if self.compression == "none" else min(size, 1)):
            raise UnsharedPathError(path.parent)
        return int(count)

    def output_files(self, folders: Iterable[Path]) -> list[Path]:
        """The files that `write_lines` wrote in these folders, in order."""
        return [file for folder in folders for file in data_files(folder)]

    def local_output_files(self, folders: Iterable[Path]) -> Iterator[Path]:
        """The `output_files`, each on this machine until the next is taken."""
        with as_output_error(self._scratch.folder):
            for file in self.output_files(folders):
                with local_copy(file) as path:
                    yield path

    def download(self, name: str) -> pa.Table:
        return self._scratch.download(self._contents[name])

    def sample(self, name: str) -> pa.Table:
        share = min(_SAMPLE_ROWS / self._contents[name].size, 1.0)
        with translate_errors():
            return self._query_frame(f"SELECT * FROM {name}").sample(share, seed=1).toArrow()

    def look_up(self, name: str, wanted: Values, limit: int) -> pa.Table:
        content, tests = self._contents[name], []
        with self.scope(), translate_errors():
            for column, values in wanted.items():
                if len(values) <= _MAX_LISTED:
                    listed = ", ".join(map(_constant, values))
                else:
                    asked = self.add_table(Table(pa.table({"asked": as_array(content, column, values)})))
                    listed = f"SELECT asked FROM {asked}"
                tests.append(f"`{column}` IN ({listed})")
            query = f"SELECT * FROM {name} WHERE {' OR '.join(tests)} LIMIT {limit}"
            self._show_to_spark(query)
            return self._session.sql(query).toArrow().cast(content.schema)

    def _free(self, tables: Sequence[str]) -> None:
        freed = [self._contents.pop(name) for name in tables]
        in_use = {folder for content in self._contents.values() for folder in content.folders}
        self._scratch.remove({folder for content in freed for folder in content.folders} - in_use)
        with translate_errors():
            for name in tables:
                self._driver.forget(name)
                if self._on_spark.pop(name, None):
                    self._session.catalog.dropTempView(name)

    def _table_selected_whole(self, query: str) -> Table | None:
        """The table that the query merely copies, if it does. The copy can then share its files."""
        whole = _SELECT_ALL.fullmatch(query)
        content = self._contents.get(whole[1]) if whole else None
        return content and replace(content, unique=frozenset())

    def _materialise(self, query: str, schema: pa.Schema | None = None) -> Table:
        """The query's rows, if asked with these column names and types."""
        found = self._select_on_driver(query, self._small_rows + 1)
        # Small tables can give a large one, as in a closure. That is made again, on the cluster.
        if found is not None and len(found) <= self._small_rows:
            return Table(found.rename_columns(schema.names).cast(schema) if schema else found)
        with translate_errors():
            return self._scratch.store(self._query_frame(query, schema))

    def _run_task(self, given: Table, task: BatchTask, schema: pa.Schema, *, whole: bool = False) -> Table:
        if not given.size:
            return Table(schema.empty_table())
        if self._fits_driver(given):
            return Table(pa.Table.from_batches(task(self._scratch.batches(given)), schema))
        uploaded = self._scratch.upload(given)
        with translate_errors():
            frame = self._scratch.frame(uploaded)
            frame = frame.coalesce(1) if whole else frame
            made = self._scratch.store(map_partitions(frame, task, schema))
        self._scratch.remove(set(uploaded.folders).difference(given.folders))
        return made

    def _fits_driver(self, content: Table) -> bool:
        return self._uses_driver and content.size <= self._small_rows

    def _named_in(self, query: str) -> tuple[list[str], dict[str, str]]:
        """The tables that a query reads, as often as it names them, and the views, each after its own."""
        tables, views = list[str](), dict[str, str]()
        for name in _NAME.findall(query):
            if name in self._views:
                behind, inner = self._named_in(self._views[name])
                tables += behind
                views |= inner | {name: self._views[name]}
            elif name in self._contents:
                tables.append(name)
        return tables, views

    def _select_on_driver(self, query: str, limit: int) -> pa.Table | None:
        """The query's first rows, or None if it has to run on the cluster."""
        return self._driver.select(query, *self._named_in(query), limit) if self._uses_driver else None

    def _query_frame(self, query: str, schema: pa.Schema | None = None) -> DataFrame:
        self._show_to_spark(query)
        return self._session.sql(_cast(_translate(query), schema) if schema else _translate(query))

    def _show_to_spark(self, query: str) -> None:
        """Give Spark the tables and views that the query names, and the settings that suit it."""
        tables, views = self._named_in(query)
        for name in tables:
            if self._on_spark.get(name) is not self._contents[name]:
                self._register(name)
        for name, sql in views.items():
            if name not in self._on_spark:
                self._session.sql(f"CREATE TEMPORARY VIEW {name} AS {_translate(sql)}")
                self._on_spark[name] = None
        self._tuner.tune(
            sum(self._contents[name].size for name in tables), small_groups=self._has_small_groups
        )

    def _register(self, name: str) -> None:
        """Make the table's current rows known to Spark."""
        content = self._scratch.upload(self._contents[name])
        frame = self._scratch.frame(content)
        is_small = 0 < content.size <= self._tuner.small_rows
        (frame.coalesce(1) if is_small else frame).createOrReplaceTempView(name)
        self._on_spark[name] = self._contents[name] = content


def _schema(columns: Mapping[str, type]) -> pa.Schema:
    return pa.schema((name, TYPES[kind]) for name, kind in columns.items())


def _translate(query: str) -> str:
    """DuckDB's SQL as Spark's."""
    tree = sqlglot.parse_one(query, read="duckdb")
    return str(tree.sql("spark", copy=False, unsupported_level=sqlglot.ErrorLevel.RAISE))


def _cast(source: str, schema: pa.Schema) -> str:
    """A Spark query that gives the columns of `source`, in their order, these names and types."""
    places = [f"c{place}" for place in range(len(schema))]
    selected = (f"CAST(c{n} AS {spark_type(field)}) AS `{field.name}`" for n, field in enumerate(schema))
    return f"SELECT {', '.join(selected)} FROM ({source}) AS placed({', '.join(places)})"


def _constant(value: object) -> str:
    """In Spark's SQL. Text is given as bytes, so that no quoting or escaping is needed."""
    return f"CAST(X'{value.encode().hex()}' AS STRING)" if isinstance(value, str) else str(value)


def _with_triple_terms_decoded(name: str) -> Column:
    """`triple_terms.decode` for a column of lines, since the executors' files may be the output itself."""
    line = col(name)
    term = regexp_replace(regexp_extract(line, '(?s)"(.*)"', 1), r"\\(.)", "$1")
    decoded = concat(substring_index(line, " ", 2), lit(" "), term, lit(" ."))
    return when(line.endswith(f'"^^{TRIPLE_TERM} .'), decoded).otherwise(line).alias(name)
