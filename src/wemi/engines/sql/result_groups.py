"""Sorts held SHACL results into groups whose findings have one cause, though each has words of its own.

A group is counted in the database. Its members are fetched, and checked, only as far as a report lists them.
Results whose cause the database cannot tell are all fetched, a batch at a time.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from wemi.engines.base import ShapeResult
from wemi.engines.sql.database import Database, in_list, union_all
from wemi.engines.sql.fault_groups import HeldResults, weight
from wemi.engines.sql.owl.equality import Clusters
from wemi.engines.sql.store import Store
from wemi.rdf.terms import Node, PathStep

#: At most this many results are checked at once. Each batch takes a few passes over the triples.
BATCH_SIZE = 50_000
# A result takes about 3 kB while it is checked, and a batch may take a tenth of --memory.
_MEMORY_PER_RESULT = 30_000


def batch_size(db: Database) -> int:
    return min(BATCH_SIZE, db.memory // _MEMORY_PER_RESULT) if db.memory else BATCH_SIZE


def result_batches(
    held: HeldResults, sources: Collection[int], linking: Collection[int] = ()
) -> Iterator[list[ShapeResult]]:
    """All the results of these sources, in sorted batches.

    Those about one pair of nodes, as focus and value in either order, are in one batch. Nodes that the
    results of the `linking` sources connect count as one node.
    """
    if not sources:
        return
    store, db = held.store, held.store.db
    results = f"SELECT *, a AS x, coalesce(b, a) AS y FROM {held.table} WHERE {in_list('c', sources)}"
    if linking:
        clusters = Clusters(store)
        clusters.link(f"SELECT a AS s, b AS o FROM {held.table} WHERE {in_list('c', linking)}")
        results = f"""
            SELECT h.*, coalesce(of_a.leader, a) AS x, coalesce(of_b.leader, b, a) AS y FROM {held.table} h
            LEFT JOIN {clusters.members} of_a ON of_a.node = a
            LEFT JOIN {clusters.members} of_b ON of_b.node = b WHERE {in_list("c", sources)}"""
    pairs = f"SELECT *, least(x, y) AS low, greatest(x, y) AS high FROM ({results}) results"
    query = store.with_terms(pairs, ["low", "high", "c"], ["a", "b", *held.variables])
    found: list[tuple[int, ShapeResult]] = []
    for _, rows in groupby(chain.from_iterable(db.batches(f"{query} ORDER BY low, high")), itemgetter(0, 1)):
        if len(found) >= batch_size(db):
            yield sorted(set(held.explain(found)), key=ShapeResult.sort_key)
            found = []
        for _, _, c, focus, value, *terms in rows:
            source = held.sources[c]
            bound = tuple(
                (name, term) for (name, _), term in zip(source.bindings, terms, strict=False) if term
            )
            found.append((c, source._replace(focus=focus, value=value, bindings=bound)))
    yield sorted(set(held.explain(found)), key=ShapeResult.sort_key)


class Member(NamedTuple):
    """A focus node of a group, with a value or ""."""

    group: int
    focus: Node
    value: Node


class ResultGroups:
    """`sources` has, for each group, the results that each of its members has, without their nodes."""

    def __init__(self, store: Store, members: str, sources: Mapping[int, Sequence[ShapeResult]]) -> None:
        """`members` is a query for (g, a, b): a group, and the ids of a focus node and of a value or null."""
        self._db, self.sources = store.db, sources
        self._table = self._db.table(f"""
            SELECT g, t_a.term AS a, coalesce(t_b.term, '') AS b FROM ({members}) m
            JOIN {store.terms} t_a ON t_a.id = m.a LEFT JOIN {store.terms} t_b ON t_b.id = m.b""")
        self.sizes: dict[int, int] = dict(self._db.rows(f"SELECT g, count(*) FROM {self._table} GROUP BY g"))

    def members(self, groups: Collection[int], most: int | None = None) -> Iterator[list[Member]]:
        """The members of these groups in batches, by group. With `most`, only the least few of each."""
        query = f"SELECT g, a, b FROM {self._table} WHERE {in_list('g', groups)}"
        if most:
            place = "row_number() OVER (PARTITION BY g ORDER BY a, b) AS place"
            query = f"SELECT g, a, b FROM (SELECT *, {place} FROM ({query}) m) ranked WHERE place <= {most}"
        rest = map(Member._make, chain.from_iterable(self._db.batches(f"{query} ORDER BY g, a, b")))
        while batch := list(islice(rest, batch_size(self._db))):
            yield batch

    def results(self, member: Member) -> list[ShapeResult]:
        _, focus, value = member
        return [each._replace(focus=focus, value=value or None) for each in self.sources[member.group]]


class Source(NamedTuple):
    """What is known of a held source beyond its result.

    Of the sources with one `identity`, only the first keeps a result that they share. `steps` lead from a
    focus node to its values. `sets_apart` picks the values, if any, that need a group of their own.
    """

    identity: object
    steps: Sequence[PathStep]
    sets_apart: Callable[[Node], bool] | None


def group_by_source(held: HeldResults, sources: Mapping[int, Source]) -> ResultGroups:
    """Group the results of these sources by source, and by whether just one triple states the value."""
    store, db = held.store, held.store.db
    ordered = sorted(sources, key=lambda c: held.sources[c].sort_key())
    identities: dict[object, int] = {}
    rows = [(c, k, identities.setdefault(sources[c].identity, k)) for k, c in enumerate(ordered)]
    numbered = f"{held.table} JOIN {db.values({'c': int, 'k': int, 'i': int}, rows)} USING (c)"
    results = db.table(f"SELECT min(k) AS k, a, b FROM {numbered} GROUP BY i, a, b")

    ids = store.ids(step.predicate for each in sources.values() for step in each.steps)
    steps = [(k, ids[p], inverted) for k, c in enumerate(ordered) for p, inverted in sources[c].steps]
    edges = _edges(store, store.triples, steps)
    stated = f"""
        SELECT k, a, b, 1 AS stated FROM ({edges}) e SEMI JOIN {results} USING (k, a, b)
        GROUP BY k, a, b HAVING count(DISTINCT p * 2 + CASE WHEN s = a THEN 0 ELSE 1 END) = 1"""

    tests = {str(k): test for k, c in enumerate(ordered) if (test := sources[c].sets_apart)}
    apart = db.values({"k": int, "b": int}, [])
    if tests:
        values = f"SELECT DISTINCT k, b FROM {results} WHERE {in_list('k', map(int, tests))}"
        texts = (
            f"SELECT k, b, CAST(k AS VARCHAR) AS test, term FROM ({values}) v JOIN {store.terms} ON id = b"
        )
        apart = db.filter_in_python(texts, partial(_passes, tests))

    members = f"""
        SELECT k * 4 + coalesce(apart, 0) + coalesce(stated, 0) AS g, a, b FROM {results}
        LEFT JOIN ({stated}) stated_once USING (k, a, b)
        LEFT JOIN (SELECT k, b, 2 AS apart FROM {apart}) set_apart USING (k, b)"""
    by_group = {k * 4 + kind: [held.sources[c]] for k, c in enumerate(ordered) for kind in range(4)}
    return ResultGroups(store, members, by_group)


#: The steps of a shape's path, and how many values it allows.
Limit: TypeAlias = tuple[Sequence[PathStep], int]


def group_over_limit(
    held: HeldResults, limits: Mapping[Node, Limit], left_out: Sequence[str], same_as: str | None
) -> ResultGroups:
    """Group the focus nodes that have more values than these shapes allow.

    The nodes of a group pass the same limits by the same steps, and the same shapes have equally many values.
    `left_out` are tables (s, p, o) of triples that do not count. `same_as` is a table (node, leader).
    """
    store, db = held.store, held.store.db
    chosen = {k: limits[source.shape] for k, source in held.sources.items() if source.shape in limits}
    ids = store.ids(step.predicate for steps, _ in chosen.values() for step in steps)
    triples = f"(SELECT s, p, o FROM {store.triples} WHERE {in_list('p', ids.values())}) t"
    for table in left_out:
        triples = f"(SELECT s, p, o FROM {triples} ANTI JOIN {table} USING (s, p, o)) t"
    steps = [(k, ids[p], inverted) for k, (steps, _) in chosen.items() for p, inverted in steps]
    value, leaders = ("coalesce(leader, b)", f"LEFT JOIN {same_as} ON node = b") if same_as else ("b", "")
    edges = db.table(f"""
        SELECT k, a, {value} AS b, p, s = a AS forward FROM ({_edges(store, triples, steps)}) e
        SEMI JOIN (SELECT c AS k, a FROM {held.table}) failed USING (k, a) {leaders}""")

    most = db.values({"k": int, "most": int}, [(k, most) for k, (_, most) in chosen.items()])
    exceeding = f"""
        SELECT k, a, count(DISTINCT b) AS n FROM {edges} JOIN {most} USING (k)
        GROUP BY k, a HAVING count(DISTINCT b) > min(most)"""
    ranked = f"SELECT k, a, dense_rank() OVER (PARTITION BY a ORDER BY n) AS place FROM ({exceeding}) x"
    facts = db.table(f"SELECT DISTINCT a, k, place, p, forward FROM {edges} JOIN ({ranked}) r USING (k, a)")
    columns = "k, place, p, forward"
    weights = db.values(
        {"k": int, "place": int, "p": int, "forward": bool, "w": int},
        [(*fact, weight(*fact)) for fact in db.rows(f"SELECT DISTINCT {columns} FROM {facts}")],
    )
    nodes = db.table(f"SELECT bit_xor(w) AS g, a FROM {facts} JOIN {weights} USING ({columns}) GROUP BY a")
    by_group: dict[int, list[ShapeResult]] = {}
    for g, k in db.rows(f"SELECT DISTINCT g, k FROM {facts} JOIN {nodes} USING (a)"):
        by_group.setdefault(g, []).append(held.sources[k])
    groups = ResultGroups(store, f"SELECT g, a, CAST(NULL AS BIGINT) AS b FROM {nodes}", by_group)
    db.drop(edges, facts, nodes)
    return groups


def _edges(store: Store, triples: str, steps: Sequence[tuple[int, int, bool]]) -> str:
    """A query for (k, a, b, s, p): a triple leads from `a` to `b` by a step (k, predicate, inverted)."""
    table = store.db.values({"k": int, "p": int, "backward": bool}, steps)
    return union_all(
        f"SELECT k, {start} AS a, {end} AS b, s, p FROM {triples} JOIN {table} USING (p) WHERE {condition}"
        for start, end, condition in (("s", "o", "NOT backward"), ("o", "s", "backward"))
    )


def _passes(tests: Mapping[str, Callable[[Node], bool]], name: str, value: Node) -> bool:
    return tests[name](value)
