"""The statements behind SHACL's results, fetched from the engine in a few questions."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from wemi.engines.base import Engine
from wemi.engines.sql.engine import SqlEngine
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.terms import Node, PathStep, Triple, is_literal
from wemi.standards.shapes.model import Shape
from wemi.standards.vocabulary.collection import predicates_of


class Surroundings:
    """The statements that lead from some nodes by some steps."""

    def __init__(self, engine: Engine, wanted: Iterable[tuple[Node, tuple[PathStep, ...]]]) -> None:
        nodes: dict[int, set[Node]] = {}
        paths: dict[int, tuple[PathStep, ...]] = {}
        # Paths can be hundreds of steps long and come once for each result, so they are not hashed.
        for node, steps in wanted:
            paths[id(steps)] = steps
            nodes.setdefault(id(steps), set()).add(node)
        self._steps = {key: frozenset(steps) for key, steps in paths.items()}
        self._paths = paths
        self._from: dict[Node, list[tuple[PathStep, Triple]]] = {}
        self._between: dict[tuple[Node, Node], list[tuple[PathStep, Triple]]] = {}
        for inverted in (False, True):
            predicates = {key: predicates_of(steps, inverted=inverted) for key, steps in paths.items()}
            starts = {node for key, each in predicates.items() if each for node in nodes[key]}
            if starts:
                self._fetch(engine, starts, {p for each in predicates.values() for p in each}, inverted)

    def around(self, node: Node, steps: tuple[PathStep, ...]) -> list[Triple]:
        """The statements that lead from the node by one of the steps, which must have been asked for."""
        wanted = self._steps[id(steps)]
        return list(dict.fromkeys(triple for step, triple in self._from.get(node, ()) if step in wanted))

    def between(self, start: Node, end: Node, steps: tuple[PathStep, ...]) -> list[Triple]:
        wanted = self._steps[id(steps)]
        return list(dict.fromkeys(t for step, t in self._between.get((start, end), ()) if step in wanted))

    def ends(self) -> set[Node]:
        """The nodes to which the statements lead."""
        return {end for _, end in self._between}

    def _fetch(self, engine: Engine, starts: set[Node], predicates: set[Node], inverted: bool) -> None:
        steps = {predicate: PathStep(predicate, inverted) for predicate in predicates}
        found = engine.select(None, predicates, starts) if inverted else engine.select(starts, predicates)
        for triple in found:
            start, end = (triple[2], triple[0]) if inverted else (triple[0], triple[2])
            entry = (steps[triple[1]], triple)
            self._from.setdefault(start, []).append(entry)
            self._between.setdefault((start, end), []).append(entry)


@lru_cache(maxsize=4096)
def target_steps(shape: Shape) -> tuple[PathStep, ...]:
    """The steps by which a node comes to be a focus of the shape."""
    return (*map(PathStep, shape.subjects_of), *(PathStep(each, inverted=True) for each in shape.objects_of))


def other_end(triple: Triple, node: Node) -> Node:
    return triple[2] if triple[0] == node else triple[0]


def types_of(engine: Engine, nodes: Iterable[Node]) -> dict[Node, tuple[Node, ...]]:
    """The classes that the data gives each of the nodes that has any."""
    subjects = {node for node in nodes if not is_literal(node)}
    types: dict[Node, tuple[Node, ...]] = {}
    for node, _, kind in engine.select(subjects, [RDF.type]) if subjects else ():
        types[node] = (*types.get(node, ()), kind)
    return types


class Clusters:
    """The groups of nodes that some pairs join, directly or not."""

    def __init__(self, pairs: Iterable[Sequence[Node]]) -> None:
        self._parents: dict[Node, Node] = {}
        for first, second in pairs:
            self._parents[self.leader(first)] = self.leader(second)

    def leader(self, node: Node) -> Node:
        """One node that stands for the whole group."""
        parents = self._parents
        while (parent := parents.get(node, node)) != node:
            parents[node] = parents.get(parent, parent)
            node = parents[node]
        return node


def same_things(engine: Engine, predicates: Collection[Node], near: Surroundings) -> Clusters:
    """Which of the nodes in some surroundings the data joins with `owl:sameAs`."""
    if OWL.sameAs not in predicates:
        return Clusters(())
    if isinstance(engine, SqlEngine):  # the links may be as many as the data's nodes
        return Clusters(engine.same_as_representatives(near.ends()).items())
    return Clusters((s, o) for s, _, o in engine.select(predicates=[OWL.sameAs]) if not is_literal(o))
