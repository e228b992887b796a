"""DuckDB on the driver, for the queries that depend on few rows. A Spark job for each would cost far more.

The driver has a copy of each small table. Of a large table it has, under the same name, just the rows that
queries have looked up.
"""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import duckdb
import pyarrow as pa
import pyarrow.compute as pc

from wemi.engines.sql.duckdb import DuckDatabase
from wemi.engines.sql.spark.lookups import Key, Lookup, find_lookups
from wemi.engines.sql.spark.tables import TYPES, Table

#: Some values for each of some columns. A row is meant if it has one of them.
Values = Mapping[str, Set[object]]
# The part of a large table is dropped once it has this many times the rows of a small table.
_MAX_PART = 4


class TableSource(Protocol):
    """The cluster, which has the tables."""

    def download(self, name: str) -> pa.Table:
        """All the rows of a small table."""

    def sample(self, name: str) -> pa.Table:
        """Some thousands of rows, at random."""

    def look_up(self, name: str, wanted: Values, limit: int) -> pa.Table:
        """The rows that have these values, or `limit` of them."""


@dataclass
class _Part:
    """What the driver has of a large table."""

    size: int = 0
    #: The values of each column for which it has all the rows.
    complete: dict[str, set[object]] = field(default_factory=dict)
    sample: pa.Table | None = None


class DriverDatabase(DuckDatabase):
    def __init__(self, scratch: Path, memory: int | None = None) -> None:
        super().__init__(scratch, memory)
        self._run(f"CREATE MACRO monotonically_increasing_id() AS {self.row_number}")

    def put(self, name: str, rows: pa.Table) -> None:
        """Make or replace a table. It is a copy, since DuckDB plans joins well only over its own tables."""
        self._run_with(f"CREATE OR REPLACE TABLE {name} AS SELECT * FROM given_rows", rows)

    def insert(self, name: str, rows: pa.Table) -> None:
        self._run_with(f"INSERT INTO {name} SELECT * FROM given_rows", rows)

    def delete(self, name: str, column: str, values: pa.Array) -> None:
        self._run_with(
            f'DELETE FROM {name} WHERE "{column}" IN (FROM given_rows)', pa.table({"value": values})
        )

    def define(self, views: Mapping[str, str]) -> None:
        for name, sql in views.items():
            self._run(f"CREATE OR REPLACE VIEW {name} AS {sql}")

    def select(self, query: str, limit: int) -> pa.Table:
        """The first `limit` rows of a query."""
        with self._translate_errors():
            rows = self._connection.sql(query).limit(limit).to_arrow_table()
        # A sum of integers has 128 bits here, which Arrow calls a decimal.
        types = (TYPES[int] if pa.types.is_decimal(each) else each for each in rows.schema.types)
        return rows.cast(pa.schema(zip(rows.schema.names, types, strict=True)))

    def _run_with(self, sql: str, rows: pa.Table) -> None:
        self._connection.register("given_rows", rows)
        self._run(sql)
        self._connection.unregister("given_rows")


class Driver:
    """Runs a query if each of its tables is small, or it looks up few rows there. Few is `small_rows`."""

    def __init__(
        self, db: DriverDatabase, tables: Mapping[str, Table], source: TableSource, small_rows: int
    ) -> None:
        self._db, self._tables, self._source, self._small_rows = db, tables, source, small_rows
        self._copies: set[str] = set()
        self._parts: dict[str, _Part] = {}

    def select(
        self, query: str, tables: Sequence[str], views: Mapping[str, str], limit: int
    ) -> pa.Table | None:
        """The first rows of a query that reads these tables and views, or None if it needs the cluster."""
        large = {name for name in tables if self._tables[name].size > self._small_rows}
        columns = {name: self._tables[name].schema.names for name in tables}
        lookups = dict(enumerate(find_lookups(query, columns, views, large) if large else ()))
        if not _can_be_ordered(lookups):
            return None
        for name in tables:
            self._prepare(name, is_large=name in large)
        self._db.define(views)
        return self._db.select(query, limit) if self._fetch(lookups) else None

    def append(self, name: str, more: Table) -> None:
        """Take note that a table has got more rows."""
        if more.stored or (name in self._copies and self._tables[name].size > self._small_rows):
            self.forget(name)
        elif name in self._copies or name in self._parts:
            self._db.insert(name, more.held)
            if name in self._parts:
                self._parts[name].size += more.size

    def forget(self, name: str) -> None:
        if self._parts.pop(name, None) or name in self._copies:
            self._copies.discard(name)
            self._db.drop(name)

    def _prepare(self, name: str, *, is_large: bool) -> None:
        part = self._parts.get(name)
        if is_large and (not part or part.size > _MAX_PART * self._small_rows):
            self._db.put(name, self._tables[name].schema.empty_table())
            self._parts[name] = _Part(sample=part.sample if part else None)
        elif not is_large and name not in self._copies:
            self._db.put(name, self._source.download(name))
            self._copies.add(name)

    def _fetch(self, lookups: dict[int, Lookup]) -> bool:
        """Get the rows for all the lookups, with as few Spark jobs as may be. False if they are too many."""
        while lookups:
            wanted: dict[str, dict[str, set[object]]] = {}
            room, waiting = dict.fromkeys(self._parts, self._small_rows), dict(lookups)
            for number, (name, keys) in lookups.items():
                ready = [key for key in keys if key.after.isdisjoint(lookups)]
                if not (chosen := self._choose(name, ready)):
                    waiting[number] = Lookup(name, [key for key in keys if key not in ready])
                    continue
                missing, rows = chosen
                if rows <= room[name]:
                    room[name] -= rows
                    for column, values in missing.items():
                        wanted.setdefault(name, {}).setdefault(column, set()).update(values)
                    del waiting[number]
            if not (_can_be_ordered(waiting) and all(map(self._add_rows, wanted, wanted.values()))):
                return False
            lookups = waiting
        return True

    def _choose(self, name: str, keys: Sequence[Key]) -> tuple[Values, int] | None:
        """The values still to be fetched for one of the keys, and a guess at the number of rows they have.

        The fewer the values, the simpler is the scan, and the likelier it is that they are asked for again.
        """
        complete, choices = self._parts[name].complete, []
        for key in keys:
            if (values := self._values(key)) is not None:
                lacking = {column: values - complete.get(column, set()) for column in key.columns}
                choices.append({column: each for column, each in lacking.items() if each})
        for missing in sorted(choices, key=lambda each: sum(map(len, each.values()))):
            if (rows := self._likely_rows(name, missing)) <= self._small_rows:
                return missing, rows
        return None

    def _values(self, key: Key) -> Set[object] | None:
        if not isinstance(key.values, str):
            return key.values
        try:
            found = self._db.select(f"SELECT DISTINCT * FROM ({key.values})", self._small_rows + 1)
        except duckdb.BinderException:  # a subquery that refers to the query around it
            return None
        return set(found[0].drop_null().to_pylist()) if len(found) <= self._small_rows else None

    def _likely_rows(self, name: str, wanted: Values) -> int:
        table, part = self._tables[name], self._parts[name]
        rows = sum(len(values) for column, values in wanted.items() if column in table.unique)
        for column in wanted.keys() - table.unique:
            sample = part.sample = self._source.sample(name) if part.sample is None else part.sample
            hits = pc.sum(pc.is_in(sample[column], as_array(table, column, wanted[column])), min_count=0)
            rows += hits.as_py() * table.size // max(len(sample), 1)
        return rows

    def _add_rows(self, name: str, wanted: Values) -> bool:
        table, part = self._tables[name], self._parts[name]
        # Twice, since the number was only a guess.
        rows = self._source.look_up(name, wanted, 2 * self._small_rows + 1)
        if len(rows) > 2 * self._small_rows:
            return False
        for column, values in wanted.items():
            # Some of the rows may be here already, for the sake of another column.
            self._db.delete(name, column, as_array(table, column, values))
            part.complete.setdefault(column, set()).update(values)
        for column in table.unique:
            part.complete.setdefault(column, set()).update(rows[column].to_pylist())
        self._db.insert(name, rows)
        part.size += len(rows) + sum(map(len, wanted.values()))
        return True


def as_array(table: Table, column: str, values: Set[object]) -> pa.Array:
    return pa.array(list(values), table.schema.field(column).type)


def _can_be_ordered(lookups: Mapping[int, Lookup]) -> bool:
    """Whether the lookups can be made one after another, each by a key that needs none of the later ones."""
    waiting = set(lookups)
    while ready := {n for n in waiting if any(key.after.isdisjoint(waiting) for key in lookups[n].keys)}:
        waiting -= ready
    return not waiting
