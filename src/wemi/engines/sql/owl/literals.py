"""Runs a program's tests on the literals in the table of facts. Python sees each distinct literal once."""

from collections.abc import Collection
from functools import partial

from wemi.engines.logic.clauses import Relation
from wemi.engines.logic.literals import CANONICAL, OUTSIDE, LiteralTest
from wemi.engines.logic.program import Program
from wemi.engines.sql.database import in_list, string_literal
from wemi.engines.sql.owl.facts import FactTable
from wemi.engines.sql.store import Store, TermKind
from wemi.rdf.namespaces import XSD
from wemi.rdf.terms import Node
from wemi.rdf.values import OWL_RL_DATATYPES


class LiteralTester:
    def __init__(self, store: Store, program: Program, facts: FactTable) -> None:
        self._store, self._db, self._program, self._facts = store, store.db, program, facts
        #: ``(p, o)`` for each value of a property that has had its tests.
        self._tested = self._db.values({"p": int, "o": int}, [], "tested")

    def queries(self, since: int) -> list[str]:
        """Queries (s, p, o) for the facts about the literals that are newer than round `since`."""
        db, facts, tests = self._db, self._facts, self._program.literal_tests
        grown = {p for each in tests.values() for p in each if facts.last_round.get(Relation(p), 0) > since}
        if not grown:
            return []
        ids = self._store.ids(grown)
        values = f"""
            SELECT DISTINCT p, o FROM {facts.name}
            WHERE {in_list("p", ids.values())} AND found > {since} AND {TermKind.LITERAL.holds("o")}"""
        new = db.table(f"SELECT p, o FROM ({values}) v ANTI JOIN {self._tested} USING (p, o)")
        if not db.append(self._tested, f"SELECT p, o FROM {new}"):
            return []
        return [
            self._run(test, new, [ids[p] for p in properties & grown])
            for test, properties in tests.items()
            if properties & grown
        ]

    def _run(self, test: LiteralTest, values: str, properties: Collection[int]) -> str:
        store = self._store
        candidates = f"""
            SELECT id, term FROM {store.terms} WHERE {_may_pass(test)}
            AND id IN (SELECT o FROM {values} WHERE {in_list("p", properties)})"""
        passing = self._db.filter_in_python(candidates, partial(test.passes, self._program.data_ranges))
        if test.range_:
            p, o = (f"CAST({store.id(each)} AS BIGINT)" for each in (test.predicate, test.range_))
            return f"SELECT id AS s, {p} AS p, {o} AS o FROM {passing}"
        literals: list[tuple[Node]] = self._db.rows(
            f"SELECT term FROM {store.terms} JOIN {passing} USING (id)"
        )
        return f"SELECT s, p, o FROM {store.table_of([test.fact(each) for (each,) in literals])}"


def _may_pass(test: LiteralTest) -> str:
    """A condition on `term` that spares Python the commonest literals."""
    if test.predicate == CANONICAL:
        return "ends_with(term, '>')"
    if test.predicate == OUTSIDE and test.range_ in OWL_RL_DATATYPES:
        ending = '"' if test.range_ == XSD.string else f"^^{test.range_}"
        return f"NOT ends_with(term, {string_literal(ending)})"
    return "TRUE"
