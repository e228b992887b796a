"""Joining solutions with triple patterns."""

from collections.abc import Mapping, Sequence, Set

from wemi.engines.paths import AnyStep, Path, inverse, restrict_path
from wemi.engines.sparql.algebra import Operand, TriplePattern, Var
from wemi.engines.sql.database import in_list, union_all
from wemi.engines.sql.sparql.relation import Relation, relation
from wemi.engines.sql.store import Store
from wemi.engines.sql.traversal import walked
from wemi.rdf.terms import Node


class Matcher:
    def __init__(self, store: Store, triples: str, predicates: Mapping[Node, int]) -> None:
        self._store = store
        self._triples = triples
        self._predicates = predicates

    def matched(self, given: Relation, patterns: Sequence[TriplePattern], kept: Set[Var]) -> Relation:
        """The given solutions extended by all the patterns, with only the kept variables."""
        remaining = list(patterns)
        while remaining and not given.empty:
            known = given.variables
            remaining.remove(pattern := min(remaining, key=lambda each: self._cost(each, known)))
            still_needed = {*kept, *(part for each in remaining for part in each if isinstance(part, Var))}
            given = self._joined(given, pattern, still_needed)
        return given

    def _cost(self, pattern: TriplePattern, known: Set[Var]) -> tuple[int, ...]:
        """Tests come before steps that add rows, and those before a cross product."""
        subject, path, value = pattern
        ends = [end for end in (subject, value) if isinstance(end, Var)]
        free = sum(end not in known for end in ends)
        if not isinstance(path, AnyStep):
            return (1 if free < 2 else 2, free, sum(self._predicates.values()))
        size = sum(self._predicates.get(step.predicate, 0) for step in path.steps)
        if not size or not free:
            return (0, 0, size)
        return (1 if free < len(ends) else 2, free, size)

    def _joined(self, given: Relation, pattern: TriplePattern, kept: Set[Var]) -> Relation:
        subject, path, value = pattern
        places: list[tuple[Operand, str]] = [(subject, "e.a"), (value, "e.b")]
        if isinstance(path, Var):
            places.append((path, "e.p"))
            edges = f"SELECT s AS a, p, o AS b FROM {self._triples}"
        else:
            edges = self._edges(given, subject, restrict_path(path, self._predicates.keys()), value)
        given.shared(operand for operand, _ in places if isinstance(operand, Var))
        values = given.values(given.variables)
        conditions = ["TRUE"]
        for operand, place in places:
            if not isinstance(operand, Var):
                conditions.append(f"{place} = {self._store.id(operand)}")
            elif values.setdefault(operand, place) != place:
                conditions.append(f"{place} = {values[operand]}")
        source = f"{given.table} r JOIN ({edges}) e ON {' AND '.join(conditions)}"
        return relation(self._store.db, {v: values[v] for v in values.keys() & kept}, source, given.unsure)

    def _edges(self, given: Relation, subject: Operand, path: Path, value: Operand) -> str:
        """A query for the path's ends (a, b): at least those that can join the given solutions."""
        if isinstance(path, AnyStep):
            ids = self._store.ids(step.predicate for step in path.steps)
            return union_all(
                f"SELECT {ends} FROM {self._triples} WHERE "
                + in_list("p", (ids[step.predicate] for step in path.steps if step.inverted == backward))
                for backward, ends in ((False, "s AS a, o AS b"), (True, "o AS a, s AS b"))
            )
        if (starts := self._starts(given, subject)) is None:
            if (ends := self._starts(given, value)) is not None:
                backwards = walked(self._store, self._triples, {0: inverse(path)}, ends)
                return f"SELECT b AS a, a AS b FROM {backwards}"
            starts = " UNION ".join(f"SELECT 0 AS k, {end} AS a FROM {self._triples}" for end in "so")
        return f"SELECT a, b FROM {walked(self._store, self._triples, {0: path}, starts)}"

    def _starts(self, given: Relation, end: Operand) -> str | None:
        if not isinstance(end, Var):
            return f"SELECT 0 AS k, CAST({self._store.id(end)} AS BIGINT) AS a"
        if end in given.variables:
            return f"SELECT DISTINCT 0 AS k, {given.value(end)} AS a FROM {given.table} r"
        return None
