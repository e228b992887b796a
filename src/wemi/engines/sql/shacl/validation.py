"""Validate a store: parse the shapes that have targets, prefilter their focus nodes, and evaluate them."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from wemi.engines.base import Engine, ShapeResult, class_hierarchy
from wemi.engines.paths import Path, steps_of
from wemi.engines.shapes_graph import TARGETS, ShapesGraph, short_name
from wemi.engines.sql.database import union_all
from wemi.engines.sql.fault_groups import HeldResults, id_table
from wemi.engines.sql.shacl.constraints import OfClass
from wemi.engines.sql.shacl.data_graph import DataGraph, Profiles
from wemi.engines.sql.shacl.details import has_details, nodes_to_explain, with_details
from wemi.engines.sql.shacl.evaluation import Evaluation, Failure
from wemi.engines.sql.shacl.model import Constraint, Shape, TargetedShape
from wemi.engines.sql.shacl.parser import ShapeParser
from wemi.engines.sql.shacl.prefilters import focus_nodes
from wemi.engines.sql.store import Store
from wemi.graphs import reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDFS, SH
from wemi.rdf.terms import Node, PathStep, Triple, is_literal

if TYPE_CHECKING:
    from wemi.engines.sql.shacl.queries import QueryRunner


class Validator:
    """`hand_over` is told of each query that SQL cannot run, and may refuse it."""

    def __init__(
        self,
        engine: Engine,
        store: Callable[[], Store],
        shapes: ShapesGraph,
        ontology: TripleIndex,
        hand_over: Callable[[str, str], None],
    ) -> None:
        self._store = store
        self._shapes = shapes
        self.held: HeldResults | None = None
        self._held_constraints: dict[int, Constraint] = {}
        self._hierarchy = class_hierarchy(ontology)
        own = engine.select(predicates=[RDFS.subClassOf]) if RDFS.subClassOf in engine.predicates() else []
        parents = partial(TripleIndex([*own, *self._hierarchy]).objects, predicate=RDFS.subClassOf)
        self._superclasses = {type_: frozenset(reachable([type_], parents)) for type_ in engine.classes()}
        self._predicates = {RDFS.subClassOf: len(self._hierarchy), **engine.predicates()}
        self._hand_over = hand_over
        self._parser = ShapeParser(shapes, self._query_constraints, self._predicates.keys())

    def results(self, *, details: bool, may_hold: Collection[Node] = ()) -> list[ShapeResult]:
        """If the shapes in `may_hold` have many results, those are in `held` instead."""
        failures = self._evaluate(self._targeted_shapes(), may_hold=may_hold)
        if not details:
            return [result for _, result in failures]
        if self.held:
            constraints = self._held_constraints
            self.held.with_details = {c for c, each in constraints.items() if has_details(each)}
            self.held.explain = lambda found: self._explain([(constraints[c], each) for c, each in found])
        return self._explain(failures)

    def _explain(self, failures: Sequence[Failure]) -> list[ShapeResult]:
        """The results of the failures, with their details."""
        if not (wanted := nodes_to_explain(failures)):
            return [result for _, result in failures]
        roots = [
            TargetedShape(shape, (), (), (), [partial(_select_nodes, wanted[node])])
            for node, shape in self._parser_as_stated.shapes([*wanted]).items()
        ]
        return with_details(failures, self._evaluate(roots, nested=True))

    @cached_property
    def _parser_as_stated(self) -> ShapeParser:
        return ShapeParser(self._shapes, self._query_constraints, self._predicates.keys(), as_stated=True)

    @cached_property
    def _runner(self) -> "QueryRunner":
        # Most runs have no query, and start sooner without SPARQL's modules.
        from wemi.engines.sql.shacl.queries import QueryRunner

        return QueryRunner(self._shapes, self._hand_over, self._failing_nodes)

    def _query_constraints(self, shape: Node, path: Path | None) -> Iterator[Constraint]:
        from wemi.engines.sql.shacl.sparql_constraints import parse_query_constraints

        return parse_query_constraints(self._runner, shape, path)

    def _targeted_shapes(self) -> list[TargetedShape]:
        """The shapes that may have a focus node in this data."""
        shapes, predicates = self._shapes, self._predicates
        classes = frozenset[Node]().union(*self._superclasses.values())
        implicit = sorted(classes & set(shapes.classes()))
        targets: dict[Node, dict[Node, list[Node]]] = {node: {SH.targetClass: [node]} for node in implicit}
        present = {SH.targetClass: classes, SH.targetSubjectsOf: predicates, SH.targetObjectsOf: predicates}
        for parameter in TARGETS:
            for node, target in shapes.pairs(parameter):
                if parameter in present and is_literal(target):
                    raise shapes.ill_formed(node, f"has {short_name(parameter)} {target}, but needs an IRI")
                if parameter not in present or target in present[parameter]:
                    targets.setdefault(node, {}).setdefault(parameter, []).append(target)
        roots = []
        for node, shape in self._parser.shapes([*targets]).items():
            own, parts = targets[node], list(_split_properties(shape))
            steps = [PathStep(each) for each in own.get(SH.targetSubjectsOf, ())]
            steps += [PathStep(each, inverted=True) for each in own.get(SH.targetObjectsOf, ())]
            queries = [self._runner.target(node, each) for each in own.get(SH.target, ()) if parts]
            nodes, own_classes = own.get(SH.targetNode, ()), own.get(SH.targetClass, ())
            roots += [TargetedShape(part, nodes, own_classes, steps, queries) for part in parts]
        return roots

    def _failing_nodes(self, shape: Node, nodes: Sequence[Node]) -> set[Node]:
        """Those of the nodes that do not conform to the shape."""
        failures = self._evaluate(
            [TargetedShape(self._parser.shapes([shape])[shape], nodes, (), ())], nested=True
        )
        return {result.focus for _, result in failures if result.shape == shape}

    def _evaluate(
        self, roots: Sequence[TargetedShape], *, nested: bool = False, may_hold: Collection[Node] = ()
    ) -> list[Failure]:
        if not roots:
            return []
        store = self._store()
        with store.db.scope() as kept, store.quick_plans():
            used = reachable((root.shape for root in roots), _nested_shapes)
            triples = (
                _triples_with(store, self._hierarchy) if _reads_hierarchy(roots, used) else store.triples
            )
            named = {each.class_ for shape in used for each in shape.constraints if isinstance(each, OfClass)}
            named.update(class_ for root in roots for class_ in root.classes)
            profiles = Profiles(
                store, triples, {type_: above & named for type_, above in self._superclasses.items()}
            )
            data = DataGraph(store, triples, self._predicates, profiles)
            if not (focus := focus_nodes(data, dict(enumerate(roots)))):
                return []
            evaluation = Evaluation(data, [root.shape for root in roots], nested=nested)
            failures = evaluation.failures(focus, may_hold)
            if evaluation.held:
                self.held, self._held_constraints = evaluation.held, evaluation.held_constraints
                kept.append(self.held.table)
            return failures


def _select_nodes(nodes: Sequence[Node], data: DataGraph) -> str:
    """A query for these nodes (a). `Store.ids` would keep the ids of every batch of them in memory."""
    return f"SELECT id AS a FROM {id_table(data.store, nodes)}"


def _split_properties(shape: Shape) -> Iterator[Shape]:
    """Split off a node shape's property shapes. They share its focus nodes, but are filtered separately."""
    if shape.path is None and any(each.is_property for each in shape.constraints):
        for each in shape.constraints:
            if each.is_property:
                yield from _split_properties(each.shapes[0])
        own = tuple(each for each in shape.constraints if not each.is_property)
        shape = replace(shape, constraints=own, cycle=frozenset())
    if shape.constraints:
        yield shape


def _nested_shapes(shape: Shape) -> Iterator[Shape]:
    return (member for constraint in shape.constraints for member in constraint.shapes)


def _reads_hierarchy(roots: Sequence[TargetedShape], shapes: Sequence[Shape]) -> bool:
    """Whether some shape may read `rdfs:subClassOf` triples other than through profiles."""
    if any(root.queries for root in roots):
        return True
    steps = [step for root in roots for step in root.steps]
    steps += [step for shape in shapes if shape.path for step in steps_of(shape.path)]
    return any(step.predicate == RDFS.subClassOf for step in steps) or any(
        each.reads(RDFS.subClassOf) for shape in shapes for each in shape.constraints
    )


def _triples_with(store: Store, extra: Sequence[Triple]) -> str:
    """A view of the store's triples and some more."""
    if not extra:
        return store.triples
    added = store.db.table(
        f"SELECT s, p, o FROM {store.table_of(extra)} ANTI JOIN {store.triples} USING (s, p, o)"
    )
    return store.db.view(union_all(f"SELECT s, p, o FROM {table}" for table in (store.triples, added)))
