"""The interface of a database, and pieces of SQL that many queries need.

Queries are written in DuckDB's dialect and keep to what sqlglot can translate for Spark: no recursion,
UPDATE or DELETE. Tables are made from queries and only ever grow; loops run in Python.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any, TypeAlias

Row: TypeAlias = tuple[Any, ...]
#: A missing term id.
NULL_ID = "CAST(NULL AS BIGINT)"


def string_literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def union_all(queries: Iterable[str]) -> str:
    return " UNION ALL ".join(f"({query})" for query in queries)


def in_list(column: str, ids: Iterable[int]) -> str:
    """The condition that a column holds one of some integers."""
    listed = ", ".join(map(str, sorted(set(ids))))
    return f"{column} IN ({listed})" if listed else "FALSE"


class Database(ABC):
    #: An expression that numbers the rows of a query: distinct, not negative, not always consecutive.
    row_number: str
    #: The user's memory limit in bytes, if there is one.
    memory: int | None = None
    #: Whether it spreads a query over machines, so that no query has to be split to fit in memory.
    is_distributed = False

    def __init__(self) -> None:
        self._numbers = count()
        self._tables: set[str] = set()

    def new_name(self, hint: str) -> str:
        return f"{hint}_{next(self._numbers)}"

    def _new_table(self, hint: str) -> str:
        self._tables.add(name := self.new_name(hint))
        return name

    @contextmanager
    def scope(self) -> Iterator[list[str]]:
        """On exit, drop the tables made inside the block, except those added to the yielded list."""
        before, kept = set(self._tables), list[str]()
        yield kept
        self.drop(*self._tables.difference(before, kept))

    @abstractmethod
    def table(self, query: str, hint: str = "t") -> str:
        """The name of a new table that holds the query's rows."""

    def lasting_table(self, query: str, hint: str) -> str:
        """Like `table`, for one that the whole job will read many times."""
        return self.table(query, hint)

    @abstractmethod
    def view(self, query: str) -> str:
        """A name for the query, which is run anew wherever the name is used. It needs no dropping."""

    @abstractmethod
    def values(self, columns: Mapping[str, type], rows: Iterable[Sequence[object]], hint: str = "v") -> str:
        """The name of a new table of rows from Python. A column's type is int, str or bool."""

    def constants(self, columns: Mapping[str, type], rows: Iterable[Sequence[int]]) -> str:
        """Like `values`, for integers and booleans that are only read. It may give a subquery for a name."""
        return self.values(columns, rows)

    @contextmanager
    def quick_plans(self) -> Iterator[None]:
        """For a block whose queries state every join's condition in the join, and so need little planning."""
        yield

    @contextmanager
    def small_groups(self) -> Iterator[None]:
        """For a block whose GROUP BY and DISTINCT leave most rows, so that grouping early is in vain."""
        yield

    @abstractmethod
    def append(self, table: str, query: str) -> int:
        """Add the query's rows to a table, and return how many there were."""

    @abstractmethod
    def rows(self, query: str) -> list[Row]:
        """The query's rows, in Python: for small results."""

    @abstractmethod
    def batches(self, query: str) -> Iterator[list[Row]]:
        """The query's rows, some at a time: for results of any size. Other queries may run in between."""

    @abstractmethod
    def filter_in_python(self, query: str, test: Callable[..., bool]) -> str:
        """A new table of the rows that pass a Python test.

        The query's text columns are the test's arguments. Its other columns are integers, and are kept.
        """

    @abstractmethod
    def map_in_python(
        self, query: str, convert: Callable[[Sequence[Row]], Sequence[Row]], columns: Mapping[str, type]
    ) -> str:
        """A new table, with these columns, of the rows that a Python function makes of each batch of rows."""

    @abstractmethod
    def reduce_in_python(self, table: str, choose: Callable[[Sequence[Row]], Sequence[Row]]) -> str:
        """A new table of the rows that a Python function chooses, given all the rows at once.

        The table's columns are integers. It is held whole in one Python process, so make it small first.
        """

    def drop(self, *tables: str) -> None:
        """Free tables that are no longer needed."""
        self._tables.difference_update(tables)
        if tables:
            self._free(tables)

    @abstractmethod
    def _free(self, tables: Sequence[str]) -> None: ...

    @abstractmethod
    def write_lines(self, query: str, path: Path) -> int:
        """Write the query's one text column, which has no tab or line break, a row to a line, and count them.

        A distributed database makes `path` a folder of files.
        """

    def count(self, table: str) -> int:
        return int(self.rows(f"SELECT count(*) FROM {table}")[0][0])

    def is_known_empty(self, table: str) -> bool:
        """True if the table has no rows, and that is known without a query."""
        return False

    def replace_table(self, table: str, query: str) -> str:
        """Make a new table from a query, then drop the old table, which the query may read."""
        new = self.table(query, table.rpartition("_")[0])
        self.drop(table)
        return new
