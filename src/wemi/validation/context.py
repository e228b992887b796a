"""What the checks share during one run, and their batched queries for the triples behind SHACL results."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from wemi.engines.base import Engine
from wemi.engines.sql.engine import SqlEngine
from wemi.graphs import connected_components
from wemi.rdf.namespaces import OWL, RDF, IriCompactor
from wemi.rdf.terms import Node, PathStep, Triple, is_literal
from wemi.standards.shapes.model import Shape
from wemi.standards.vocabulary import Vocabulary
from wemi.standards.vocabulary.collection import predicates_of, steps_implying
from wemi.validation.policy import Policy

_MAX_LITERAL_LENGTH = 200


@dataclass
class Context:
    """The data, its vocabulary and prefixes, and the user's policy.

    Earlier checks add reported triples to `misstated` and `loops`, so that later checks do not report their
    consequences. A misstated triple is reversed, or has the wrong node kind. A loop joins a node to itself.
    """

    engine: Engine
    vocabulary: Vocabulary
    predicates: Mapping[Node, int]
    prefixes: Mapping[str, str]
    policy: Policy
    #: The prefixes that the data itself declares.
    declared_prefixes: Mapping[str, str] = field(default_factory=dict)
    #: The IRIs in the data that belong to a vocabulary, or that it uses as a property or a class.
    terms: set[Node] = field(default_factory=set)
    misstated: set[Triple] = field(default_factory=set)
    loops: set[Triple] = field(default_factory=set)
    _implying_steps: dict[Node, frozenset[PathStep]] = field(default_factory=dict)

    @cached_property
    def _names(self) -> IriCompactor:
        return IriCompactor(self.prefixes)

    @cached_property
    def _compactable_starts(self) -> tuple[str, ...]:
        return ('"', *(f"<{namespace}" for namespace in self.prefixes.values()))

    def name(self, node: Node) -> str:
        """The term as a message shows it: with the data's own prefixes, and a long literal cut short."""
        if not node.startswith(self._compactable_starts):
            return node
        if len(node) > _MAX_LITERAL_LENGTH and is_literal(node):
            node = f"{node[:_MAX_LITERAL_LENGTH]}…{node[node.rindex(chr(34)) :]}"
        return self._names.compact(node)

    def snapshot(self) -> "Context":
        """The context for a check that runs later, when the engine may hold other names."""
        return replace(self, engine=self.engine.snapshot()) if isinstance(self.engine, SqlEngine) else self

    def is_bundled(self, node: Node) -> bool:
        """Whether the node is a term of a bundled standard, and so not one of the user's nodes."""
        term = self.vocabulary.term(node)
        return term is not None and self.vocabulary.element_set(term.element_set).path is not None

    def implying_steps(self, prop: Node) -> frozenset[PathStep]:
        """The path steps that imply the property: itself, its inverses and their subproperties."""
        if prop not in self._implying_steps:
            self._implying_steps[prop] = frozenset(steps_implying(self.vocabulary, prop))
        return self._implying_steps[prop]

    def with_superclasses(self, types: Collection[Node]) -> set[Node]:
        """These classes and all their superclasses."""
        return set(self.vocabulary.with_ancestors(types))


def fetch_triples(
    engine: Engine, lookups: Sequence[tuple[Node, tuple[PathStep, ...], Node | None]]
) -> Iterator[list[Triple]]:
    """For each `(start, steps, end)`, the triples that lead from `start` to `end` by one of the steps.

    An `end` of None matches any node. All the lookups together take at most two queries.
    """
    # Paths are keyed by id: one can have hundreds of steps, and would be hashed once for each lookup.
    paths = {id(steps): steps for _, steps, _ in lookups}
    index: dict[tuple[Node, Node | None], list[tuple[PathStep, Triple]]] = {}
    for inverted in (False, True):
        predicates = {key: predicates_of(steps, inverted=inverted) for key, steps in paths.items()}
        if starts := {start for start, steps, _ in lookups if predicates[id(steps)]}:
            step_of = {p: PathStep(p, inverted) for each in predicates.values() for p in each}
            subjects, objects = (None, starts) if inverted else (starts, None)
            for triple in engine.select(subjects, set(step_of), objects):
                start, end = (triple[2], triple[0]) if inverted else (triple[0], triple[2])
                entry = (step_of[triple[1]], triple)
                index.setdefault((start, end), []).append(entry)
                index.setdefault((start, None), []).append(entry)
    wanted = {key: frozenset(steps) for key, steps in paths.items()}
    return (
        list(dict.fromkeys(t for step, t in index.get((start, end), ()) if step in wanted[id(steps)]))
        for start, steps, end in lookups
    )


@lru_cache(maxsize=4096)
def target_steps(shape: Shape) -> tuple[PathStep, ...]:
    """The shape's `sh:targetSubjectsOf` and `sh:targetObjectsOf`, as path steps from a focus node."""
    return (*map(PathStep, shape.subjects_of), *(PathStep(each, inverted=True) for each in shape.objects_of))


def other_end(triple: Triple, node: Node) -> Node:
    return triple[2] if triple[0] == node else triple[0]


def stated_types(engine: Engine, nodes: Iterable[Node]) -> dict[Node, tuple[Node, ...]]:
    """The `rdf:type` values of each of the nodes that has any."""
    subjects = {node for node in nodes if not is_literal(node)}
    types: dict[Node, tuple[Node, ...]] = {}
    for node, _, class_ in engine.select(subjects, [RDF.type]) if subjects else ():
        types[node] = (*types.get(node, ()), class_)
    return types


def same_as_map(context: Context, triples: Iterable[Triple]) -> dict[Node, Node]:
    """For each node of the triples that `owl:sameAs` joins to others, one node that represents them all."""
    engine = context.engine
    if OWL.sameAs not in context.predicates:
        return {}
    if isinstance(engine, SqlEngine):  # there may be as many links as nodes, so they stay in the database
        return engine.same_as_representatives({node for s, _, o in triples for node in (s, o)})
    links = engine.select(predicates=[OWL.sameAs])
    return connected_components((s, o) for s, _, o in links if not is_literal(o))
