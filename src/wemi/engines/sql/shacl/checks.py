"""One query for each kind of constraint.

Each gives the failures (c, a, b, path): the constraint's number, the focus node, and where there is one, the
value and a path that replaces the shape's own.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from wemi.engines.sparql.algebra import THIS, Var
from wemi.engines.sql.database import in_list, string_literal, union_all
from wemi.engines.sql.shacl import model
from wemi.engines.sql.shacl.model import Constraint, Shape
from wemi.engines.sql.shacl.profiles import Profiles
from wemi.engines.sql.sparql.solving import Solver
from wemi.engines.sql.store import Store, TermKind
from wemi.rdf.namespaces import RDF, RDFS
from wemi.rdf.terms import Node

C = TypeVar("C", bound=Constraint)
_NONE = "CAST(NULL AS BIGINT)"


@dataclass(frozen=True)
class Data:
    """The data graph. `predicates` says how often each is used."""

    store: Store
    triples: str
    predicates: Mapping[Node, int]
    profiles: Profiles


class Check(NamedTuple, Generic[C]):
    """A constraint, its number, its shape, and the key `k` of that shape's rows."""

    c: int
    k: int
    shape: Shape
    constraint: C


@dataclass(frozen=True)
class Checks:
    data: Data
    #: Tables or bracketed queries: of distinct focus nodes (k, a), of their distinct values (k, a, b), and of
    #: the nodes (k, a) that do not conform to a lower shape, whose key `key_of` gives.
    focus: str
    values: str
    nonconforming: str
    key_of: Mapping[Shape, int]

    def failures(self, checks: Iterable[Check[Any]]) -> Iterator[str]:
        """Queries that together give the failures of these checks."""
        kinds: dict[Callable[[Checks, Sequence[Check[Any]]], str], list[Check[Any]]] = {}
        for check in checks:
            query = Checks._by_profile if check.constraint.by_profile else _QUERIES[type(check.constraint)]
            kinds.setdefault(query, []).append(check)
        return (query(self, batch) for query, batch in kinds.items())

    def _table(
        self, checks: Sequence[Check[C]], rows: Callable[[C], Iterable[Sequence[int]]], *columns: str
    ) -> str:
        """A table (c, k, …) of the checks' parameters."""
        return self.data.store.db.values(
            dict.fromkeys(["c", "k", *columns], int),
            [(check.c, check.k, *row) for check in checks for row in rows(check.constraint)],
        )

    def _by_profile(self, checks: Sequence[Check[Constraint]]) -> str:
        profiles = self.data.profiles
        failing = self._table(
            checks, lambda c: [(n,) for n in profiles.all if not profiles.passes(c, n)], "profile"
        )
        profiled = profiles.added(f"SELECT k, a, b FROM {self.values} v", "b")
        return _failures(f"({profiled}) v JOIN {failing} USING (k, profile)")

    def _conforming(self, checks: Sequence[Check[model.Conforming]]) -> str:
        members = self._table(
            checks, lambda c: [(self.key_of[m], c.least, c.most) for m in c.members], "m", "lo", "hi"
        )
        return _failures(f"""(
            SELECT c, v.a, v.b FROM {self.values} v JOIN {members} m ON m.k = v.k
            LEFT JOIN {self.nonconforming} n ON n.k = m.m AND n.a = v.b
            GROUP BY c, v.a, v.b, lo, hi HAVING count(*) - count(n.a) NOT BETWEEN lo AND hi) v""")

    def _count(self, checks: Sequence[Check[model.Count]]) -> str:
        bounds = self._table(checks, lambda c: [(c.least, c.most)], "lo", "hi")
        return self._miscounted(bounds, f"SELECT c, a FROM {self.values} v JOIN {bounds} USING (k)")

    def _qualified_count(self, checks: Sequence[Check[model.QualifiedCount]]) -> str:
        bounds = self._table(checks, lambda c: [(c.least, c.most)], "lo", "hi")
        members = self._table(
            checks, lambda c: [(self.key_of[m], int(m is c.shape)) for m in c.shapes], "m", "own"
        )
        counted = f"""
            SELECT c, v.a FROM {self.values} v JOIN {members} m ON m.k = v.k
            LEFT JOIN {self.nonconforming} n ON n.k = m.m AND n.a = v.b
            GROUP BY c, v.a, v.b HAVING bool_and((n.a IS NULL) = (own = 1))"""
        return self._miscounted(bounds, counted)

    def _miscounted(self, bounds: str, counted: str) -> str:
        return _failures(
            f"""{self.focus} f JOIN {bounds} USING (k)
                LEFT JOIN (SELECT c, a, count(*) AS total FROM ({counted}) v GROUP BY c, a) n
                USING (c, a)
                WHERE coalesce(total, 0) NOT BETWEEN lo AND hi""",
            value=_NONE,
        )

    def _one_of(self, checks: Sequence[Check[model.OneOf]]) -> str:
        ids = self.data.store.ids(term for check in checks for term in check.constraint.terms)
        allowed = self._table(checks, lambda c: [(ids[term],) for term in c.terms], "b")
        tried = self._table(checks, lambda _: [()])
        return _failures(f"{self.values} v JOIN {tried} USING (k) ANTI JOIN {allowed} USING (c, b)")

    def _has_value(self, checks: Sequence[Check[model.HasValue]]) -> str:
        ids = self.data.store.ids(check.constraint.term for check in checks)
        wanted = self._table(checks, lambda c: [(ids[c.term],)], "b")
        source = f"{self.focus} f JOIN {wanted} USING (k) ANTI JOIN {self.values} v USING (k, a, b)"
        return _failures(source, value=_NONE)

    def _lexical(self, checks: Sequence[Check[model.Lexical]]) -> str:
        store = self.data.store
        alike: dict[tuple[Callable[[Node], bool], str | None], list[Check[model.Lexical]]] = {}
        for check in checks:
            alike.setdefault((check.constraint.fails, check.constraint.sure), []).append(check)
        queries = []
        for (fails, sure), batch in alike.items():
            tried = f"{self.values} v JOIN {self._table(batch, lambda _: [()])} USING (k)"
            doubtful = f"NOT regexp_matches(term, {string_literal(sure)})" if sure else "TRUE"
            failing = store.db.passing(
                f"SELECT id AS b, term FROM {store.terms} WHERE id IN (SELECT b FROM {tried}) AND {doubtful}",
                fails,
            )
            queries.append(_failures(f"{tried} JOIN {failing} USING (b)"))
        return union_all(queries)

    def _unique_language(self, checks: Sequence[Check[model.UniqueLanguage]]) -> str:
        tried = self._table(checks, lambda _: [()])
        tagged = f"""
            SELECT c, a, regexp_extract(term, '"@([^"]+)$', 1) AS tag
            FROM {self.values} v JOIN {tried} USING (k) JOIN {self.data.store.terms} ON id = b
            WHERE {TermKind.LITERAL.holds("b")}"""
        return _failures(f"({tagged}) v WHERE tag <> '' GROUP BY c, a, tag HAVING count(*) > 1", value=_NONE)

    def _compared(self, checks: Sequence[Check[Any]]) -> str:
        """A table (c, k, p) of the predicates with whose values a shape's own are compared."""
        ids = self.data.store.ids(check.constraint.predicate for check in checks)
        return self._table(checks, lambda c: [(ids[c.predicate],)], "p")

    def _equal(self, checks: Sequence[Check[model.Equal]]) -> str:
        compared = self._compared(checks)
        own = f"SELECT c, a, b FROM {self.values} v JOIN {compared} USING (k)"
        other = f"""SELECT c, a, o AS b FROM {self.focus} f JOIN {compared} x USING (k)
                    JOIN {self.data.triples} t ON t.s = a AND t.p = x.p"""
        return _failures(f"({union_all([own, other])}) v GROUP BY c, a, b HAVING count(*) = 1")

    def _disjoint(self, checks: Sequence[Check[model.Disjoint]]) -> str:
        predicates = self.data.store.ids(check.constraint.predicate for check in checks).values()
        linked = f"SELECT s AS a, p, o AS b FROM {self.data.triples} WHERE {in_list('p', predicates)}"
        return _failures(
            f"{self.values} v JOIN ({linked}) t USING (a, b) JOIN {self._compared(checks)} USING (k, p)"
        )

    def _ordered(self, checks: Sequence[Check[model.Ordered]]) -> str:
        store = self.data.store
        queries = []
        for check in checks:
            pairs = f"""SELECT c, a, b, o FROM {self.values} v JOIN {self._compared([check])} x USING (k)
                        JOIN {self.data.triples} t ON t.s = a AND t.p = x.p"""
            failing = store.db.passing(
                f"""SELECT b, o, own.term AS own, other.term AS other
                    FROM (SELECT DISTINCT b, o FROM ({pairs}) v) v
                    JOIN {store.terms} own ON own.id = b JOIN {store.terms} other ON other.id = o""",
                check.constraint.fails,
            )
            queries.append(_failures(f"({pairs}) v JOIN {failing} USING (b, o)"))
        return union_all(queries)

    def _closed(self, checks: Sequence[Check[model.Closed]]) -> str:
        ids = self.data.store.ids([*self.data.predicates, RDF.type, RDFS.Resource])
        present = self.data.predicates.keys()
        barred = self._table(checks, lambda c: [(ids[p],) for p in present - c.allowed], "p")
        source = f"""{self.values} v JOIN {self.data.triples} t ON t.s = v.b
                     JOIN {barred} x ON x.k = v.k AND x.p = t.p
                     WHERE NOT (t.p = {ids[RDF.type]} AND t.o = {ids[RDFS.Resource]})"""
        return _failures(source, value="t.o", path="t.p")

    def _select(self, checks: Sequence[Check[model.Select]]) -> str:
        solver = Solver(self.data.store, self.data.triples, self.data.predicates)
        queries = []
        for c, k, shape, constraint in checks:
            wanted = [each for each in (THIS, Var("value"), Var("path")) if each in constraint.query.selected]
            table = solver.solutions(
                constraint.query, wanted, f"SELECT a AS node FROM {self.focus} f WHERE k = {k}"
            )
            value, path = (f'"{name}"' if Var(name) in wanted else _NONE for name in ("value", "path"))
            if shape.path is None:
                value = f'coalesce({value}, "this")'
            queries.append(
                f'SELECT CAST({c} AS BIGINT) AS c, "this" AS a, {value} AS b, {path} AS path FROM {table}'
            )
        return union_all(queries)


def _failures(source: str, value: str = "b", path: str = _NONE) -> str:
    return f"SELECT c, a, {value} AS b, {path} AS path FROM {source}"


_QUERIES: dict[type[Constraint], Callable[[Checks, Sequence[Check[Any]]], str]] = {
    model.Conforming: Checks._conforming,
    model.Count: Checks._count,
    model.QualifiedCount: Checks._qualified_count,
    model.OneOf: Checks._one_of,
    model.HasValue: Checks._has_value,
    model.Lexical: Checks._lexical,
    model.UniqueLanguage: Checks._unique_language,
    model.Equal: Checks._equal,
    model.Disjoint: Checks._disjoint,
    model.Ordered: Checks._ordered,
    model.Closed: Checks._closed,
    model.Select: Checks._select,
}
