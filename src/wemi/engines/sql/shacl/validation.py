"""Validating a store: which shapes apply, which of them compile, and their results."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace

from wemi.engines.base import Engine, ShapeResult, class_hierarchy
from wemi.engines.paths import steps_of
from wemi.engines.shapes_graph import TARGETS, ShapesGraph
from wemi.engines.sql.database import union_all
from wemi.engines.sql.shacl.checks import Data
from wemi.engines.sql.shacl.evaluation import Evaluation
from wemi.engines.sql.shacl.model import Conforming, OfClass, Root, Shape, Targets
from wemi.engines.sql.shacl.profiles import Profiles
from wemi.engines.sql.shacl.reading import ShapeReader
from wemi.engines.sql.shacl.screening import focus_nodes
from wemi.engines.sql.store import Store
from wemi.errors import UnsupportedError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDFS, SH
from wemi.rdf.terms import Node, PathStep, Triple


@dataclass(frozen=True)
class Outcome:
    results: list[ShapeResult]
    #: The targeted shapes that were not run, each with the construct that stood in the way.
    left: Mapping[Node, str]


def validated(engine: Engine, store: Store, shapes: ShapesGraph, ontology: TripleIndex) -> Outcome:
    hierarchy = class_hierarchy(ontology)
    own = engine.select(predicates=[RDFS.subClassOf]) if RDFS.subClassOf in engine.predicates() else []
    lineages = _lineages(engine.classes(), TripleIndex([*own, *hierarchy]))
    predicates = {RDFS.subClassOf: len(hierarchy), **engine.predicates()}
    reader = ShapeReader(shapes, predicates.keys())
    roots: list[Root] = []
    left: dict[Node, str] = {}
    for node, targets in _targeted(shapes, predicates.keys(), frozenset().union(*lineages.values())):
        try:
            if SH.target in shapes.about(node):
                raise UnsupportedError("sh:target")
            roots += _roots(reader.shape(node), targets)
        except UnsupportedError as error:
            left[node] = str(error)
    if not roots:
        return Outcome([], left)
    with store.db.scope():
        named = list(_named(root.shape for root in roots))
        triples = _with(store, hierarchy) if _reads_hierarchy(roots, named) else store.triples
        mattering = {
            each.wanted for shape in named for each in shape.constraints if isinstance(each, OfClass)
        }
        mattering.update(target for root in roots for target in root.targets.classes)
        profiles = Profiles(
            store, triples, {given: lineage & mattering for given, lineage in lineages.items()}
        )
        return Outcome(_results(Data(store, triples, predicates, profiles), roots), left)


def _results(data: Data, roots: Sequence[Root]) -> list[ShapeResult]:
    evaluation = Evaluation(data, (root.shape for root in roots))
    keys = data.store.db.values(
        {"r": int, "k": int}, enumerate(evaluation.key_of[root.shape] for root in roots)
    )
    chosen = focus_nodes(data, dict(enumerate(roots)))
    return evaluation.results(f"SELECT k, a FROM ({chosen}) chosen JOIN {keys} USING (r)")


def _lineages(types: Iterable[Node], hierarchy: TripleIndex) -> dict[Node, frozenset[Node]]:
    """Each type with the classes above it."""
    lineages = {}
    for given in types:
        found, pending = {given}, [given]
        while pending:
            parents = set(hierarchy.objects(pending.pop(), RDFS.subClassOf)) - found
            found |= parents
            pending += parents
        lineages[given] = frozenset(found)
    return lineages


def _targeted(
    shapes: ShapesGraph, predicates: Set[Node], classes: Set[Node]
) -> Iterator[tuple[Node, Targets]]:
    """The shapes that may have a focus node in data with these predicates and classes."""
    own_class = classes & set(shapes.classes())
    present = {SH.targetClass: classes, SH.targetSubjectsOf: predicates, SH.targetObjectsOf: predicates}
    found: dict[Node, dict[Node, list[Node]]] = {node: {SH.targetClass: [node]} for node in sorted(own_class)}
    for parameter in TARGETS:
        for node, target in shapes.pairs(parameter):
            if parameter not in present or target in present[parameter]:
                found.setdefault(node, {}).setdefault(parameter, []).append(target)
    for node, given in found.items():
        steps = [PathStep(each) for each in given.get(SH.targetSubjectsOf, ())]
        steps += [PathStep(each, inverted=True) for each in given.get(SH.targetObjectsOf, ())]
        yield (
            node,
            Targets(tuple(given.get(SH.targetNode, ())), tuple(given.get(SH.targetClass, ())), tuple(steps)),
        )


def _roots(shape: Shape, targets: Targets) -> Iterator[Root]:
    """A node shape's property shapes have its focus nodes, so each can be screened on its own."""
    if shape.path is None:
        nested = [each for each in shape.constraints if isinstance(each, Conforming) and each.nests]
        for constraint in nested:
            yield from _roots(constraint.members[0], targets)
        if nested:
            shape = replace(
                shape, constraints=tuple(each for each in shape.constraints if each not in nested)
            )
    if shape.constraints:
        yield Root(shape, targets)


def _named(shapes: Iterable[Shape]) -> Iterator[Shape]:
    """These shapes and all that they name."""
    seen: set[Shape] = set()
    pending = list(shapes)
    while pending:
        if (shape := pending.pop()) not in seen:
            seen.add(shape)
            pending += (member for constraint in shape.constraints for member in constraint.shapes)
            yield shape


def _reads_hierarchy(roots: Iterable[Root], shapes: Sequence[Shape]) -> bool:
    """Whether some shape may look at `rdfs:subClassOf` triples other than through profiles."""
    steps = [step for root in roots for step in root.targets.steps]
    steps += [step for shape in shapes if shape.path for step in steps_of(shape.path)]
    return any(step.predicate == RDFS.subClassOf for step in steps) or any(
        each.name in ("SPARQL", "Closed") or getattr(each, "predicate", None) == RDFS.subClassOf
        for shape in shapes
        for each in shape.constraints
    )


def _with(store: Store, extra: Sequence[Triple]) -> str:
    """A view of the store's triples and some more."""
    if not extra:
        return store.triples
    added = store.db.table(
        f"SELECT s, p, o FROM {store.table_of(extra)} ANTI JOIN {store.triples} USING (s, p, o)"
    )
    return store.db.view(union_all(f"SELECT s, p, o FROM {table}" for table in (store.triples, added)))
