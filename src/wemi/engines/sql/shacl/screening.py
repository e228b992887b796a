"""Choosing the focus nodes that are worth evaluating.

Most constraints can fail only where the data has a certain rare pattern, which one pass finds for all shapes
at once. A screen may let through nodes that turn out to conform, but must never hold back one that fails.
A shape with any other constraint is evaluated on all its targets.
"""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from wemi.engines.paths import AnyStep
from wemi.engines.sql.database import in_list, union_all
from wemi.engines.sql.shacl.checks import Data
from wemi.engines.sql.shacl.model import Count, Disjoint, Root, Shape
from wemi.engines.sql.traversal import cyclic_edges, edges
from wemi.rdf.terms import PathStep

T = TypeVar("T")


def focus_nodes(data: Data, roots: Mapping[int, Root]) -> str:
    """A query for (r, a): each root, by its number, with those of its targets that may fail."""
    db = data.store.db
    screened = {r: root for r, root in roots.items() if _can_be_screened(root.shape)}
    queries = [_targets(data, {r: roots[r] for r in roots.keys() - screened.keys()})]
    ids = data.store.ids(node for root in roots.values() for node in root.targets.nodes)
    named = db.values(
        {"r": int, "a": int}, [(r, ids[node]) for r in roots for node in roots[r].targets.nodes]
    )
    queries.append(f"SELECT r, a FROM {named}")
    if screens := list(_Screens(data, screened).all()):
        suspects = db.table(f"SELECT DISTINCT r, a FROM ({union_all(screens)}) screens", "suspects")
        suspected = {r: roots[r] for (r,) in db.rows(f"SELECT DISTINCT r FROM {suspects}")}
        queries.append(f"SELECT r, a FROM ({_targets(data, suspected)}) t SEMI JOIN {suspects} USING (r, a)")
    return union_all(queries)


def _can_be_screened(shape: Shape) -> bool:
    if shape.cycle is not None:
        return True
    if shape.path is not None and not isinstance(shape.path, AnyStep):
        return False
    return all(
        each.by_profile or isinstance(each, Disjoint) or (isinstance(each, Count) and not each.least)
        for each in shape.constraints
    )


def _targets(data: Data, roots: Mapping[int, Root]) -> str:
    """The (r, a) that the roots target by predicate or class, with repeats."""
    by_step = edges(data.store, data.triples, {r: AnyStep(frozenset(roots[r].targets.steps)) for r in roots})
    by_class = [
        (r, profile) for r, root in roots.items() for profile in data.profiles.within(root.targets.classes)
    ]
    return union_all([f"SELECT k AS r, a FROM ({by_step}) e", _of_profiles(data, by_class)])


def _of_profiles(data: Data, wanted: list[tuple[int, int]]) -> str:
    table = data.store.db.values({"r": int, "profile": int}, wanted)
    return f"SELECT r, node AS a FROM {data.profiles.table} JOIN {table} USING (profile)"


class _Screens:
    """Queries for the (r, a) that may fail."""

    def __init__(self, data: Data, roots: Mapping[int, Root]) -> None:
        self._data = data
        self._store = data.store
        self._db = data.store.db
        self._roots = roots

    def all(self) -> Iterator[str]:
        for screen in (
            self._wrong_ends,
            self._wrong_instances,
            self._crowds,
            self._loops,
            self._pairs,
            self._cycles,
        ):
            yield from screen()

    def _linked(self, kind: type[T]) -> Iterator[tuple[int, AnyStep, T]]:
        """The constraints of one kind on shapes whose path is a single step."""
        for r, root in self._roots.items():
            if isinstance(links := root.shape.path, AnyStep):
                yield from ((r, links, each) for each in root.shape.constraints if isinstance(each, kind))

    def _fails(self, shape: Shape, profile: int) -> bool:
        passes = self._data.profiles.passes
        return any(each.by_profile and not passes(each, profile) for each in shape.constraints)

    def _wrong_instances(self) -> Iterator[str]:
        """Instances of a target class that have a wrong profile."""
        failing = [
            (r, profile)
            for r, root in self._roots.items()
            if root.shape.path is None
            for profile in self._data.profiles.within(root.targets.classes)
            if self._fails(root.shape, profile)
        ]
        if failing:
            yield _of_profiles(self._data, failing)

    def _wrong_ends(self) -> Iterator[str]:
        """Triples with a wrong profile at one end: the target of a node shape, or the value of a path."""
        tested: dict[str, list[tuple[int, PathStep]]] = {"s": [], "o": []}
        for r, root in self._roots.items():
            path = root.shape.path
            if any(each.by_profile for each in root.shape.constraints):
                for step in path.steps if isinstance(path, AnyStep) else root.targets.steps:
                    tested["o" if step.inverted == (path is None) else "s"].append((r, step))
        for end, steps in tested.items():
            if steps:
                yield from self._wrong_at(end, steps)

    def _wrong_at(self, end: str, tested: list[tuple[int, PathStep]]) -> Iterator[str]:
        ids = self._store.ids(step.predicate for _, step in tested)
        triples = f"SELECT s, p, o FROM {self._data.triples} WHERE "
        found: dict[int, list[int]] = {}
        profiled = self._data.profiles.added(triples + in_list("p", ids.values()), end)
        for p, profile in self._db.rows(f"SELECT DISTINCT p, profile FROM ({profiled}) t"):
            found.setdefault(p, []).append(profile)
        failing = [
            (r, ids[step.predicate], profile, step.inverted)
            for r, step in tested
            for profile in found.get(ids[step.predicate], ())
            if self._fails(self._roots[r].shape, profile)
        ]
        if failing:
            table = self._db.values({"r": int, "p": int, "profile": int, "backward": bool}, failing)
            profiled = self._data.profiles.added(triples + in_list("p", (row[1] for row in failing)), end)
            focus = "CASE WHEN backward THEN o ELSE s END"
            yield f"SELECT r, {focus} AS a FROM ({profiled}) t JOIN {table} USING (p, profile)"

    def _crowds(self) -> Iterator[str]:
        """Nodes with more edges than a maximum allows."""
        bounded = [(r, links, count.most) for r, links, count in self._linked(Count) if links.steps]
        if bounded:
            keys = _numbered([(links, most) for _, links, most in bounded])
            bounds = self._db.values(
                {"k": int, "r": int, "most": int},
                [(keys[links, most], r, most) for r, links, most in bounded],
            )
            found = edges(self._store, self._data.triples, {k: links for (links, _), k in keys.items()})
            yield f"""
                SELECT r, a FROM (
                    SELECT k, a, count(*) AS n, min(b) <> max(b) AS several FROM ({found}) e GROUP BY k, a
                ) counts JOIN {bounds} USING (k) WHERE n > most AND (several OR most = 0)"""

    def _loops(self) -> Iterator[str]:
        """Nodes that are their own value of a predicate which a node shape keeps disjoint."""
        barred = [
            (r, self._store.id(each.predicate))
            for r, root in self._roots.items()
            for each in root.shape.constraints
            if root.shape.path is None and isinstance(each, Disjoint)
        ]
        if barred:
            table = self._db.values({"r": int, "p": int}, barred)
            yield f"SELECT r, s AS a FROM {self._data.triples} JOIN {table} USING (p) WHERE s = o"

    def _pairs(self) -> Iterator[str]:
        """Two nodes that are joined both by a shape's path and by a predicate that it keeps disjoint."""
        barred = [
            (r, self._store.id(step.predicate), step.inverted, self._store.id(disjoint.predicate))
            for r, links, disjoint in self._linked(Disjoint)
            for step in links.steps
        ]
        for backward, ends in ((False, "x.s = t.s AND x.o = t.o"), (True, "x.s = t.o AND x.o = t.s")):
            if rows := [(r, step, p) for r, step, direction, p in barred if direction == backward]:
                table = self._db.values({"r": int, "step": int, "p": int}, rows)
                both = self._db.table(f"""
                    SELECT t.s AS a, t.p, x.p AS step
                    FROM {self._data.triples} t JOIN {self._data.triples} x ON {ends}
                    WHERE {in_list("t.p", (row[2] for row in rows))}
                        AND {in_list("x.p", (row[1] for row in rows))}""")
                yield f"SELECT r, a FROM {both} JOIN {table} USING (p, step)"

    def _cycles(self) -> Iterator[str]:
        forbidden = {
            r: links for r, root in self._roots.items() if (links := root.shape.cycle) and links.steps
        }
        if forbidden:
            keys = _numbered(list(forbidden.values()))
            owners = self._db.values(
                {"k": int, "r": int}, [(keys[links], r) for r, links in forbidden.items()]
            )
            found = edges(self._store, self._data.triples, {k: links for links, k in keys.items()})
            yield f"SELECT r, a FROM {cyclic_edges(self._db, found)} JOIN {owners} USING (k)"


def _numbered(items: list[T]) -> dict[T, int]:
    return {item: number for number, item in enumerate(dict.fromkeys(items))}
