"""The constraints that a query decides: `sh:sparql`, the shapes' own components, and `sh:expression`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from wemi.engines.paths import Path
from wemi.engines.shacl_sparql import VALUE, QueryConstraint
from wemi.engines.sparql.algebra import THIS, Var
from wemi.engines.sparql.functions import TRUE
from wemi.engines.sql.database import NULL_ID, union_all
from wemi.engines.sql.shacl.model import Batch, Bindings, Check, Constraint, select_failures
from wemi.engines.sql.shacl.queries import QueryRunner
from wemi.engines.sql.sparql import column
from wemi.engines.sql.store import TermKind
from wemi.errors import InputError
from wemi.rdf.terms import Node

_PATH, _FAILURE = Var("path"), Var("failure")


def parse_query_constraints(runner: QueryRunner, shape: Node, path: Path | None) -> Iterator[Constraint]:
    for each in runner.reader.constraints(shape, path):
        yield (Ask if each.query.query.form == "ASK" else Select)("SPARQL", each, runner)


@dataclass(eq=False, repr=False)
class _ByQuery(Constraint):
    stated: QueryConstraint
    runner: QueryRunner

    @property
    def component(self) -> Node:
        return self.stated.component

    @property
    def source(self) -> Node:
        return self.stated.source

    def reads(self, predicate: Node) -> bool:
        return True


class Ask(_ByQuery):
    """A value node fails if the query has no solution for it."""

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        queries = []
        for c, k, _, constraint in batch.checks:
            this, value = column(THIS), column(VALUE)
            given = f"SELECT a AS {this}, b AS {value} FROM {batch.values} v WHERE k = {k}"
            passing = constraint.runner.solutions(
                batch.data, constraint.stated.query, [THIS, VALUE], given, [THIS, VALUE]
            )
            failing = f"""SELECT CAST({c} AS BIGINT) AS c, {this} AS a, {value} AS b
                          FROM ({given}) g ANTI JOIN {passing} USING ({this}, {value})"""
            queries.append(select_failures(f"({failing}) f"))
        return union_all(queries)


class Select(_ByQuery):
    """Each solution of the query is a failure."""

    def holds_without_values(self) -> None:
        return None

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        return union_all(cls._failures_of(batch, check) for check in batch.checks)

    @classmethod
    def _failures_of(cls, batch: Batch[Self], check: Check[Self]) -> str:
        store, query, runner = batch.data.store, check.constraint.stated.query, check.constraint.runner
        selected, this = query.query.selected, column(THIS)
        focus = f"SELECT a AS {this} FROM {batch.focus} f WHERE k = {check.k}"
        table = runner.solutions(batch.data, query, [*dict.fromkeys([THIS, *selected])], focus, [THIS])
        if _FAILURE in selected and store.db.rows(
            f"SELECT 1 FROM {table} WHERE {column(_FAILURE)} = {store.id(TRUE)} LIMIT 1"
        ):
            raise InputError(
                f"a query of {runner.describe(query)} reports a failure: it binds ?failure to true"
            )
        value, path = (column(each) if each in selected else NULL_ID for each in (VALUE, _PATH))
        if check.shape.path is None:
            value = f"coalesce({value}, {this})"
        others = [each for each in selected if each not in (THIS, VALUE, _PATH)]
        failures = f"""
            SELECT CAST({check.c} AS BIGINT) AS c, {this} AS a, {value} AS b,
                CASE WHEN {TermKind.IRI.holds(path)} THEN {path} END AS path
                {"".join(f", {column(each)}" for each in others)}
            FROM {table}"""
        if not others:
            return failures
        batch.bindings[check.c] = Bindings(
            store.db.table(failures, "bindings"), {each.name: column(each) for each in others}
        )
        return f"SELECT DISTINCT c, a, b, path FROM {batch.bindings[check.c].table}"
