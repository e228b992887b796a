"""Prefilters: cheap SQL filters for the focus nodes that may fail.

Most constraints can fail only where the data has a certain rare pattern, which one pass finds for all shapes
at once. A prefilter may let through nodes that turn out to conform, but must never hold back one that fails.
A shape with any other constraint is evaluated on all its targets.

In the queries, `r` numbers a targeted shape and `a` is a focus node.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TypeVar

from wemi.engines.paths import AnyStep
from wemi.engines.sql.database import in_list, union_all
from wemi.engines.sql.shacl.constraints import Count, Disjoint, forbidden_cycle
from wemi.engines.sql.shacl.data_graph import DataGraph
from wemi.engines.sql.shacl.model import Shape, TargetedShape
from wemi.engines.sql.traversal import cyclic_edges, edges
from wemi.rdf.terms import PathStep

T = TypeVar("T")

_LONG_TARGET_LIST = 5
# The database joins about so many triples to their profiles while Python judges one profile for one shape.
_TRIPLES_PER_JUDGEMENT = 100


def focus_nodes(data: DataGraph, roots: Mapping[int, TargetedShape]) -> str:
    """A query for (r, a): each shape with those of its focus nodes that may fail. Empty if none can."""
    db = data.store.db
    filtered = {r: root for r, root in roots.items() if _can_be_prefiltered(root.shape)}
    queries = list(_targets(data, {r: roots[r] for r in roots.keys() - filtered.keys()}))
    if ids := data.store.ids(node for root in roots.values() for node in root.nodes):
        named = db.constants({"r": int, "a": int}, [(r, ids[node]) for r in roots for node in roots[r].nodes])
        queries.append(f"SELECT r, a FROM {named}")
    for query in dict.fromkeys(query for root in roots.values() for query in root.queries):
        owners = db.constants({"r": int}, [(r,) for r, root in roots.items() if query in root.queries])
        queries.append(f"SELECT r, a FROM ({query(data)}) found CROSS JOIN {owners}")
    if prefilters := list(_Prefilters(data, filtered).queries()):
        with db.small_groups():
            candidates = db.table(f"SELECT DISTINCT r, a FROM ({union_all(prefilters)}) found", "candidates")
        remaining = {r: roots[r] for (r,) in db.rows(f"SELECT DISTINCT r FROM {candidates}")}
        if targets := union_all(_targets(data, remaining)):
            queries.append(f"SELECT r, a FROM ({targets}) t SEMI JOIN {candidates} USING (r, a)")
    return union_all(queries)


def _can_be_prefiltered(shape: Shape) -> bool:
    if forbidden_cycle(shape):
        return True
    if shape.path is not None and not isinstance(shape.path, AnyStep):
        return False
    return all(
        each.by_profile or isinstance(each, Disjoint) or (isinstance(each, Count) and not each.least)
        for each in shape.constraints
    )


def _targets(data: DataGraph, roots: Mapping[int, TargetedShape]) -> Iterator[str]:
    """Queries for the (r, a) that the shapes target by predicate or class, with repeats."""
    by_step = {r: AnyStep(frozenset(root.steps)) for r, root in roots.items() if root.steps}
    # A node has many of the predicates in a long list, and many shapes may have that list as their target.
    # Such a node is found once, and not once for each triple and shape.
    if by_list := {r: path for r, path in by_step.items() if len(path.steps) >= _LONG_TARGET_LIST}:
        keys = _number_distinct(list(by_list.values()))
        found = edges(data.store, data.triples, {k: path for path, k in keys.items()})
        owners = data.store.db.constants({"k": int, "r": int}, [(keys[by_list[r]], r) for r in by_list])
        yield f"SELECT r, a FROM (SELECT DISTINCT k, a FROM ({found}) e) nodes JOIN {owners} USING (k)"
    if others := {r: path for r, path in by_step.items() if r not in by_list}:
        yield f"SELECT k AS r, a FROM ({edges(data.store, data.triples, others)}) e"
    if by_class := [(r, each) for r in roots for each in data.profiles.of_classes(roots[r].classes)]:
        yield _nodes_with_profiles(data, by_class)


def _nodes_with_profiles(data: DataGraph, wanted: list[tuple[int, int]]) -> str:
    table = data.store.db.constants({"r": int, "profile": int}, wanted)
    return f"SELECT r, node AS a FROM {data.profiles.table} JOIN {table} USING (profile)"


class _Prefilters:
    """Queries for the (r, a) that may fail."""

    def __init__(self, data: DataGraph, roots: Mapping[int, TargetedShape]) -> None:
        self._data = data
        self._store = data.store
        self._db = data.store.db
        self._roots = roots

    def queries(self) -> Iterator[str]:
        yield from self._wrong_profile_in_triple()
        yield from self._wrong_profile_of_instance()
        yield from self._too_many_values()
        yield from self._self_loops()
        yield from self._shared_values()
        yield from self._cycles()

    def _single_step_constraints(self, kind: type[T]) -> Iterator[tuple[int, AnyStep, T]]:
        """The constraints of one kind on shapes whose path is a single step."""
        for r, root in self._roots.items():
            if isinstance(path := root.shape.path, AnyStep):
                yield from ((r, path, each) for each in root.shape.constraints if isinstance(each, kind))

    def _fails(self, shape: Shape, number: int) -> bool:
        profile = self._data.profiles.by_number[number]
        return any(each.by_profile and not each.accepts(profile) for each in shape.constraints)

    def _wrong_profile_of_instance(self) -> Iterator[str]:
        """Instances of a target class whose profile fails a node shape."""
        failing = [
            (r, profile)
            for r, root in self._roots.items()
            if root.shape.path is None
            for profile in self._data.profiles.of_classes(root.classes)
            if self._fails(root.shape, profile)
        ]
        if failing:
            yield _nodes_with_profiles(self._data, failing)

    def _wrong_profile_in_triple(self) -> Iterator[str]:
        """Triples whose subject or object, as a node shape's target or a path's value, fails by profile."""
        tested: dict[str, list[tuple[int, PathStep]]] = {"s": [], "o": []}
        for r, root in self._roots.items():
            path = root.shape.path
            if any(each.by_profile for each in root.shape.constraints):
                for step in path.steps if isinstance(path, AnyStep) else root.steps:
                    tested["o" if step.inverted == (path is None) else "s"].append((r, step))
        for end, steps in tested.items():
            if steps:
                yield from self._wrong_profile_at(end, steps)

    def _wrong_profile_at(self, end: str, tested: list[tuple[int, PathStep]]) -> Iterator[str]:
        ids = self._store.ids(step.predicate for _, step in tested)
        found = self._profiles_by_predicate(end, ids.values(), len(tested))
        failing = [
            (r, ids[step.predicate], profile, step.inverted)
            for r, step in tested
            for profile in found.get(ids[step.predicate], ())
            if self._fails(self._roots[r].shape, profile)
        ]
        if failing:
            table = self._db.constants({"r": int, "p": int, "profile": int, "backward": bool}, failing)
            profiled = self._profiled_triples(end, (row[1] for row in failing))
            focus = "CASE WHEN backward THEN o ELSE s END"
            # In a statement of its own, so that the profiles are not in two hash tables at once.
            nodes = self._db.table(
                f"SELECT r, {focus} AS a FROM ({profiled}) t JOIN {table} USING (p, profile)"
            )
            yield f"SELECT r, a FROM {nodes}"

    def _profiled_triples(self, end: str, ids: Iterable[int]) -> str:
        """A query for the triples of these predicates, with the profile of the node at this end."""
        triples = f"SELECT s, p, o FROM {self._data.triples} WHERE {in_list('p', ids)}"
        return self._data.profiles.with_profile(triples, end)

    def _profiles_by_predicate(
        self, end: str, ids: Collection[int], steps: int
    ) -> Mapping[int, Iterable[int]]:
        """The profiles that may stand at this end of each predicate.

        If the triples are many, judging every profile for all the `steps` is quicker than a pass over them.
        """
        data = self._data
        if steps * len(data.profiles.by_number) * _TRIPLES_PER_JUDGEMENT < sum(data.predicates.values()):
            return dict.fromkeys(ids, data.profiles.by_number)
        found: dict[int, list[int]] = {}
        profiled = self._profiled_triples(end, ids)
        for p, profile in self._db.rows(f"SELECT DISTINCT p, profile FROM ({profiled}) t"):
            found.setdefault(p, []).append(profile)
        return found

    def _too_many_values(self) -> Iterator[str]:
        """Nodes with more edges than a maximum allows."""
        bounded = [
            (r, path, count.most) for r, path, count in self._single_step_constraints(Count) if path.steps
        ]
        if bounded:
            keys = _number_distinct([(path, most) for _, path, most in bounded])
            bounds = self._db.constants(
                {"k": int, "r": int, "most": int},
                [(keys[path, most], r, most) for r, path, most in bounded],
            )
            found = edges(self._store, self._data.triples, {k: path for (path, _), k in keys.items()})
            yield f"""
                SELECT r, a FROM (
                    SELECT k, a, count(*) AS n, min(b) <> max(b) AS several FROM ({found}) e GROUP BY k, a
                ) counts JOIN {bounds} USING (k) WHERE n > most AND (several OR most = 0)"""

    def _self_loops(self) -> Iterator[str]:
        """Nodes that are their own value of a node shape's `sh:disjoint` predicate."""
        forbidden = [
            (r, self._store.id(each.predicate))
            for r, root in self._roots.items()
            for each in root.shape.constraints
            if root.shape.path is None and isinstance(each, Disjoint)
        ]
        if forbidden:
            table = self._db.constants({"r": int, "p": int}, forbidden)
            yield f"SELECT r, s AS a FROM {self._data.triples} JOIN {table} USING (p) WHERE s = o"

    def _shared_values(self) -> Iterator[str]:
        """Nodes that reach one value both by a shape's path and by its `sh:disjoint` predicate."""
        forbidden = [
            (r, self._store.id(step.predicate), step.inverted, self._store.id(disjoint.predicate))
            for r, path, disjoint in self._single_step_constraints(Disjoint)
            for step in path.steps
        ]
        for backward, ends in ((False, "x.s = t.s AND x.o = t.o"), (True, "x.s = t.o AND x.o = t.s")):
            if rows := [(r, step, p) for r, step, direction, p in forbidden if direction == backward]:
                both = self._db.table(f"""
                    SELECT t.s AS a, t.p, x.p AS step
                    FROM {self._data.triples} t JOIN {self._data.triples} x ON {ends}
                    WHERE {in_list("t.p", (row[2] for row in rows))}
                        AND {in_list("x.p", (row[1] for row in rows))}""")
                if not self._db.is_known_empty(both):
                    table = self._db.constants({"r": int, "step": int, "p": int}, rows)
                    yield f"SELECT r, a FROM {both} JOIN {table} USING (p, step)"

    def _cycles(self) -> Iterator[str]:
        forbidden = {
            r: path for r, root in self._roots.items() if (path := forbidden_cycle(root.shape)) and path.steps
        }
        if forbidden:
            keys = _number_distinct(list(forbidden.values()))
            found = edges(self._store, self._data.triples, {k: path for path, k in keys.items()})
            if not self._db.is_known_empty(cyclic := cyclic_edges(self._store, found)):
                owners = self._db.constants(
                    {"k": int, "r": int}, [(keys[forbidden[r]], r) for r in forbidden]
                )
                yield f"SELECT r, a FROM {cyclic} JOIN {owners} USING (k)"


def _number_distinct(items: list[T]) -> dict[T, int]:
    return {item: number for number, item in enumerate(dict.fromkeys(items))}
