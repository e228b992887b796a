"""DuckDB's SQL as Spark's."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sqlglot
from sqlglot import exp


class Translated(NamedTuple):
    sql: str
    #: The tables and views that it reads, as often as it names them.
    tables: list[str]


def translated(query: str) -> Translated:
    tree = sqlglot.parse_one(query, read="duckdb")
    tables = [table.name for table in tree.find_all(exp.Table)]
    return Translated(tree.sql("spark", copy=False, unsupported_level=sqlglot.ErrorLevel.RAISE), tables)


def inline_table(columns: Mapping[str, str], rows: Sequence[Sequence[object]]) -> str:
    """A query in Spark's SQL for these rows, in columns of these types. It runs without a job."""
    listed = ", ".join(f"({', '.join(map(_constant, row))})" for row in rows or [[None] * len(columns)])
    return f"SELECT * FROM ({cast(f'VALUES {listed}', columns)}) given" + ("" if rows else " WHERE FALSE")


def cast(source: str, columns: Mapping[str, str]) -> str:
    """A query in Spark's SQL that gives another's columns, in their order, these names and types."""
    places = [f"c{place}" for place in range(len(columns))]
    selected = (f"CAST(c{n} AS {kind}) AS `{name}`" for n, (name, kind) in enumerate(columns.items()))
    return f"SELECT {', '.join(selected)} FROM ({source}) AS placed({', '.join(places)})"


def _constant(value: object) -> str:
    if isinstance(value, str):
        # As bytes, so that no rule for quoting or escaping can touch it.
        return f"X'{value.encode().hex()}'"
    if isinstance(value, bool):
        return str(value)
    assert value is None or isinstance(value, int)
    return "NULL" if value is None else f"{value:d}L"
