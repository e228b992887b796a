"""DuckDB as the database: in memory, spilling to a scratch folder."""

import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from wemi.engines.sql.database import Database, Row, string_literal
from wemi.errors import OutputError, WemiError
from wemi.progress import step, steps_are_followed

if TYPE_CHECKING:
    from numpy.typing import NDArray

_TYPES: dict[type, str] = {int: "BIGINT", str: "VARCHAR", bool: "BOOLEAN"}
_BATCH_ROWS = 50_000
_SLOW_SECONDS = 0.05
_TINY_TABLE_ROWS = 5_000
_MAX_INLINE_ROWS = 500
_MAX_UNUSED_TABLES = 100
_BLOCK_BYTES = 1 << 20
_SEARCH_PATH = "search_path = 'memory.main,on_disk.main'"
_PLAIN_LINES = "header = false, delim = '\t', quote = '', escape = ''"


class DuckDatabase(Database):
    row_number = "row_number() OVER ()"

    def __init__(self, scratch: Path, memory: int | None = None, *, small: bool = False) -> None:
        """While `small`, statements run on one thread and tables are freed in batches, which costs less.

        That ends with the first slow statement: reasoning can make much of little.
        """
        super().__init__()
        self._is_small = small and memory is None
        self._has_file = False
        self._is_optimizing = True
        self._is_followed = steps_are_followed()
        self._sizes: dict[str, int] = {}
        self._unused: list[str] = []
        self._scratch = scratch
        self.memory = memory
        settings: dict[str, str | bool | int | float | list[str]] = {
            "temp_directory": str(scratch / "spill"),
            "preserve_insertion_order": False,
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
        }
        if memory is not None:
            settings["memory_limit"] = f"{memory}B"
        self._settings = settings
        self._opened: duckdb.DuckDBPyConnection | None = None
        # Connecting takes as long as reading the shapes, and leaves Python free to do that meanwhile.
        self._opener = threading.Thread(target=self._open_early)
        self._opener.start()

    def _open_early(self) -> None:
        with suppress(duckdb.Error):  # `_connection` tries again, and raises it
            self._opened = self._open()

    def _open(self) -> duckdb.DuckDBPyConnection:
        connection = duckdb.connect(config=self._settings)
        settings = [f"enable_progress_bar = {self._is_followed}"]
        if self._is_followed:
            settings.append("enable_progress_bar_print = false")
        if self._is_small:
            settings.append("threads = 1")
        return connection.execute("; ".join(f"SET {each}" for each in settings))

    @cached_property
    def _connection(self) -> duckdb.DuckDBPyConnection:
        self._opener.join()
        self._opened = self._opened or self._open()
        return self._opened

    def close(self) -> None:
        self._opener.join()
        if self._opened:
            self._opened.close()

    def memory_limit(self) -> int:
        """In bytes: the user's limit, or else the one that DuckDB has chosen for this machine."""
        return self.memory or int(
            self._run("SELECT parse_formatted_bytes(current_setting('memory_limit'))")[0][0]
        )

    def keep_lasting_tables_in_file(self) -> None:
        """In a database file, numbers are compressed, and nothing need be written out to make room."""
        file = string_literal(str(self._scratch / "tables.duckdb"))
        # Compressed text would be unpacked for each look-up of a term, which triples its time.
        self._run(f"""
            ATTACH {file} AS on_disk (RECOVERY_MODE no_wal_writes); PRAGMA disable_checkpoint_on_shutdown;
            SET {_SEARCH_PATH}; SET disabled_compression_methods = 'dict_fsst'""")
        self._has_file = True

    def statements(self, files: Sequence[Path]) -> str:
        """A query for the columns s, p and o of canonical N-Triples files. Only an object can have spaces."""
        if not files:
            return "SELECT '' AS s, '' AS p, '' AS o WHERE FALSE"
        size = max(map(_max_line_length, files))
        names = ", ".join(string_literal(_escape_glob(file)) for file in files)
        lines = (
            f"read_csv([{names}], columns = {{'line': 'VARCHAR'}}, auto_detect = false, {_PLAIN_LINES},"
            f" hive_partitioning = false, max_line_size = {size}, buffer_size = {2 * size})"
        )
        return f"""
            SELECT w[1] AS s, w[2] AS p,
                CASE WHEN len(w) = 4 THEN w[3] ELSE line[length(w[1]) + length(w[2]) + 3 : -3] END AS o
            FROM (SELECT line, string_split(line, ' ') AS w FROM {lines})"""

    def table(self, query: str, hint: str = "t") -> str:
        return self._create(query, hint)

    def lasting_table(self, query: str, hint: str) -> str:
        return self._create(query, hint, catalog="on_disk." if self._has_file else "")

    def _create(self, query: str, hint: str, parameters: Sequence[object] = (), catalog: str = "") -> str:
        name = self._new_table(hint)
        self._record_size(name, self._run(f"CREATE TABLE {catalog}{name} AS {query}", parameters)[0][0])
        return name

    def view(self, query: str) -> str:
        name = self.new_name("view")
        self._run(f"CREATE VIEW {name} AS {query}")
        return name

    def values(self, columns: Mapping[str, type], rows: Iterable[Sequence[object]], hint: str = "v") -> str:
        selected, cells = _select_cells(columns, rows)
        return self._create(selected, hint, cells)

    def constants(self, columns: Mapping[str, type], rows: Iterable[Sequence[int]]) -> str:
        listed = list(rows)
        if self._is_optimizing or not 0 < len(listed) <= _MAX_INLINE_ROWS:
            return self.values(columns, listed)
        cells = {name: [int(row[n]) for row in listed] for n, name in enumerate(columns)}
        selected = (f"unnest('{cells[name]}'::{_TYPES[kind]}[]) AS {name}" for name, kind in columns.items())
        return f"(SELECT {', '.join(selected)})"

    @contextmanager
    def quick_plans(self) -> Iterator[None]:
        """Do without the optimizer while every table is tiny: it takes longer than the queries then."""
        self._set_optimizer(not self._is_small or max(self._sizes.values(), default=0) > _TINY_TABLE_ROWS)
        yield
        self._set_optimizer(True)

    def _set_optimizer(self, on: bool) -> None:
        if on != self._is_optimizing:
            self._is_optimizing = on
            self._run(f"PRAGMA {'enable' if on else 'disable'}_optimizer")

    def _record_size(self, table: str, size: int) -> None:
        self._sizes[table] = size
        if size > _TINY_TABLE_ROWS or not self._is_small:
            self._set_optimizer(True)

    def append(self, table: str, query: str) -> int:
        if re.search(rf"\b{table}\b", query):
            # In DuckDB 2.0, a large INSERT that reads its own target can see the rows that it is adding.
            with self.scope():
                return self.append(table, f"SELECT * FROM {self.table(query)}")
        added = int(self._run(f"INSERT INTO {table} SELECT * FROM ({query})")[0][0])
        self._record_size(table, self._sizes[table] + added)
        return added

    def delete_ids(self, table: str, query: str) -> None:
        """Remove the rows whose `id` the query gives."""
        self._sizes[table] -= self._run(f"DELETE FROM {table} WHERE id IN ({query})")[0][0]

    def count(self, table: str) -> int:
        return self._sizes[table] if table in self._sizes else super().count(table)

    def is_known_empty(self, table: str) -> bool:
        return self._sizes.get(table) == 0

    def rows(self, query: str) -> list[Row]:
        return self._run(query)

    def batches(self, query: str) -> Iterator[list[Row]]:
        with self._translate_errors(), self._connection.cursor() as cursor:
            if self._has_file:
                cursor.execute(f"SET {_SEARCH_PATH}")
            cursor.execute(query)
            while batch := cursor.fetchmany(_BATCH_ROWS):
                yield batch

    def filter_in_python(self, query: str, test: Callable[..., bool]) -> str:
        is_text = {name: kind == "VARCHAR" for name, kind, *_ in self._run(f"DESCRIBE {query}")}
        texts = [position for position, text in enumerate(is_text.values()) if text]
        keys = [position for position, text in enumerate(is_text.values()) if not text]

        def passing(rows: Sequence[Row]) -> list[Row]:
            return [tuple(row[i] for i in keys) for row in rows if test(*(row[i] for i in texts))]

        return self.map_in_python(query, passing, {name: int for name, text in is_text.items() if not text})

    def map_in_python(
        self, query: str, convert: Callable[[Sequence[Row]], Sequence[Row]], columns: Mapping[str, type]
    ) -> str:
        table = self.values(columns, [], "mapped")
        for batch in self.batches(query):
            selected, cells = _select_cells(columns, convert(batch))
            added = self._run(f"INSERT INTO {table} {selected}", cells)[0][0]
            self._record_size(table, self._sizes[table] + added)
        return table

    def reduce_in_python(self, table: str, choose: Callable[[Sequence[Row]], Sequence[Row]]) -> str:
        rows = self._run(f"SELECT * FROM {table}")
        return self.values({each[0]: int for each in self._connection.description}, choose(rows), "reduced")

    def _free(self, tables: Sequence[str]) -> None:
        for table in tables:
            self._sizes.pop(table, None)
        self._unused += tables
        if not self._is_small or len(self._unused) > _MAX_UNUSED_TABLES:
            self._run("; ".join(f"DROP TABLE {table}" for table in self._unused))
            self._unused.clear()

    def write_lines(self, query: str, path: Path) -> int:
        options = f"FORMAT csv, {_PLAIN_LINES.replace(' =', '')}, new_line '\\n'"
        return int(self._run(f"COPY ({query}) TO {string_literal(str(path))} ({options})")[0][0])

    def arrays(self, query: str) -> "list[NDArray[Any]]":
        """Each column of a query for numbers, none of them null."""
        with self._statement():
            return list(self._connection.execute(query).fetchnumpy().values())

    @contextmanager
    def reserve_memory(self, size: int) -> Iterator[None]:
        """In the block, lower DuckDB's memory limit by `size` bytes for Python's use, but by at most half."""
        if self.memory:
            self._run(f"SET memory_limit = '{max(self.memory - size, self.memory // 2)}B'")
        yield
        if self.memory:
            self._run(f"SET memory_limit = '{self.memory}B'")

    @contextmanager
    def _statement(self) -> Iterator[None]:
        """Follow the progress of the statement that runs in the block, and translate its errors."""
        with (
            self._translate_errors(),
            step(self._connection.query_progress) if self._is_followed else nullcontext(),
        ):
            yield

    def _run(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        with self._statement():
            start = time.thread_time()
            rows = self._connection.execute(sql, parameters).fetchall()
            if self._is_small and time.thread_time() - start > _SLOW_SECONDS:
                self._is_small = False
                with self._connection.cursor() as other:  # which keeps the statement's description
                    other.execute("RESET threads")
            return rows

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        """Turn DuckDB's errors for memory, disk and Ctrl-C into the ones that users should see."""
        try:
            yield
        except duckdb.OutOfMemoryException as error:
            cause = str(error).splitlines()[0]
            raise WemiError(
                f"the job needs more memory, or more room in {self._scratch.parent}, than it has;"
                f" raise --memory or set TMPDIR ({cause})"
            ) from error
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            # A full disk comes as one of the last two if DuckDB meets it at the end of a statement.
            if not isinstance(error, duckdb.IOException) and self._scratch.name not in str(error):
                raise
            raise OutputError(f"cannot use the scratch folder; set TMPDIR to another ({error})") from error
        except (duckdb.InterruptException, RuntimeError) as error:
            if "interrupt" not in str(error).lower():
                raise
            self._connection.interrupt()
            raise KeyboardInterrupt from error


def _select_cells(
    columns: Mapping[str, type], rows: Iterable[Sequence[object]]
) -> tuple[str, list[list[object]]]:
    """A query for rows from Python, and its parameters: a list for each column."""
    cells = [list(column) for column in zip(*rows, strict=True)] or [[] for _ in columns]
    selected = ", ".join(f"unnest(?::{_TYPES[kind]}[]) AS {column}" for column, kind in columns.items())
    return f"SELECT {selected}", cells


def _escape_glob(path: Path) -> str:
    return "".join(f"[{character}]" if character in "*?[" else character for character in str(path))


def _max_line_length(path: Path) -> int:
    """An upper bound on the length of the file's lines, which sizes the CSV reader's buffers."""
    longest = run = 0
    with path.open("rb") as file:
        for start in range(0, path.stat().st_size - _BLOCK_BYTES, _BLOCK_BYTES):
            file.seek(start)
            run = 0 if file.readline(_BLOCK_BYTES).endswith(b"\n") else run + 1
            longest = max(longest, run)
    return (longest + 2) * _BLOCK_BYTES
