"""Validate a store: parse the shapes that have targets, screen their focus nodes, and evaluate them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from wemi.engines.base import Engine, ShapeResult, class_hierarchy
from wemi.engines.paths import AnyStep, steps_of
from wemi.engines.shapes_graph import TARGETS, ShapesGraph
from wemi.engines.sql.database import in_list, union_all
from wemi.engines.sql.shacl.constraints import OfClass, forbidden_cycle
from wemi.engines.sql.shacl.data_graph import DataGraph, Profiles
from wemi.engines.sql.shacl.model import Batch, Check, Constraint, Shape, TargetedShape
from wemi.engines.sql.shacl.parser import ShapeParser
from wemi.engines.sql.shacl.screens import focus_nodes
from wemi.engines.sql.store import Store
from wemi.engines.sql.traversal import cyclic_edges, edges, follow_paths
from wemi.errors import UnsupportedError
from wemi.graphs import reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDFS, SH
from wemi.rdf.terms import Node, PathStep, Triple


def validate_store(
    engine: Engine, store: Store, shapes: ShapesGraph, ontology: TripleIndex
) -> tuple[list[ShapeResult], dict[Node, str]]:
    """The results, and the targeted shapes that were not run, each with its unsupported construct."""
    hierarchy = class_hierarchy(ontology)
    own = engine.select(predicates=[RDFS.subClassOf]) if RDFS.subClassOf in engine.predicates() else []
    parents = partial(TripleIndex([*own, *hierarchy]).objects, predicate=RDFS.subClassOf)
    superclasses = {type_: frozenset(reachable([type_], parents)) for type_ in engine.classes()}
    predicates = {RDFS.subClassOf: len(hierarchy), **engine.predicates()}
    roots, unsupported = _parse_targeted(shapes, predicates.keys(), frozenset().union(*superclasses.values()))
    if not roots:
        return [], unsupported
    with store.db.scope():
        used = reachable((root.shape for root in roots), _nested_shapes)
        triples = _triples_with(store, hierarchy) if _reads_hierarchy(roots, used) else store.triples
        named = {each.class_ for shape in used for each in shape.constraints if isinstance(each, OfClass)}
        named.update(class_ for root in roots for class_ in root.classes)
        profiles = Profiles(store, triples, {type_: above & named for type_, above in superclasses.items()})
        data = DataGraph(store, triples, predicates, profiles)
        return _Evaluation(data, roots).results(focus_nodes(data, dict(enumerate(roots)))), unsupported


def _parse_targeted(
    shapes: ShapesGraph, predicates: Set[Node], classes: Set[Node]
) -> tuple[list[TargetedShape], dict[Node, str]]:
    """The shapes that may have a focus node in data with these predicates and classes: parsed, or not."""
    implicit = sorted(classes & set(shapes.classes()))
    targets: dict[Node, dict[Node, list[Node]]] = {node: {SH.targetClass: [node]} for node in implicit}
    present = {SH.targetClass: classes, SH.targetSubjectsOf: predicates, SH.targetObjectsOf: predicates}
    for parameter in TARGETS:
        for node, target in shapes.pairs(parameter):
            if parameter not in present or target in present[parameter]:
                targets.setdefault(node, {}).setdefault(parameter, []).append(target)
    parser = ShapeParser(shapes, predicates)
    roots, unsupported = [], {}
    for node, own in targets.items():
        steps = [PathStep(each) for each in own.get(SH.targetSubjectsOf, ())]
        steps += [PathStep(each, inverted=True) for each in own.get(SH.targetObjectsOf, ())]
        try:
            if SH.target in shapes.about(node):
                raise UnsupportedError("sh:target")
            roots += [
                TargetedShape(shape, own.get(SH.targetNode, ()), own.get(SH.targetClass, ()), steps)
                for shape in _split_properties(parser.shape(node))
            ]
        except UnsupportedError as error:
            unsupported[node] = str(error)
    return roots, unsupported


def _split_properties(shape: Shape) -> Iterator[Shape]:
    """Split off a node shape's property shapes. They share its focus nodes, but are screened separately."""
    if shape.path is None and any(each.is_property for each in shape.constraints):
        for each in shape.constraints:
            if each.is_property:
                yield from _split_properties(each.shapes[0])
        shape = replace(shape, constraints=tuple(each for each in shape.constraints if not each.is_property))
    if shape.constraints:
        yield shape


def _nested_shapes(shape: Shape) -> Iterator[Shape]:
    return (member for constraint in shape.constraints for member in constraint.shapes)


def _reads_hierarchy(roots: Iterable[TargetedShape], shapes: Sequence[Shape]) -> bool:
    """Whether some shape may read `rdfs:subClassOf` triples other than through profiles."""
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


class _Level(NamedTuple):
    """The shapes of one height that have focus nodes, by number, with the tables that `Batch` describes."""

    shapes: Mapping[int, Shape]
    focus: str
    values: str


class _Evaluation:
    """Two passes over the shapes, one height at a time.

    Downward, each shape's value nodes become the focus nodes of the shapes that it depends on. Upward, each
    shape is decided from what is known of the lower ones.
    """

    def __init__(self, data: DataGraph, roots: Sequence[TargetedShape]) -> None:
        self._data = data
        self._db = data.store.db
        self._roots = [root.shape for root in roots]
        self._numbers = {shape: k for k, shape in enumerate(reachable(self._roots, Shape.dependencies))}
        self._checks: list[Check[Constraint]] = []

    def results(self, focus: str) -> list[ShapeResult]:
        """The results for a query's focus nodes (r, a), where `r` is the index of a targeted shape."""
        db = self._db
        roots = db.values({"r": int, "k": int}, enumerate(self._numbers[shape] for shape in self._roots))
        pending = db.table(
            f"SELECT k, a, TRUE AS reported FROM ({focus}) chosen JOIN {roots} USING (r)", "pending"
        )
        heights = sorted({shape.height for shape in self._numbers}, reverse=True)
        levels = [level for height in heights if (level := self._descend(pending, height))]
        nonconforming = db.values({"k": int, "a": int}, [])
        reported = db.values({"c": int, "a": int, "b": int, "path": int}, [])
        for level in reversed(levels):
            self._decide(level, nonconforming, reported)
        return self._decode(reported)

    def _descend(self, pending: str, height: int) -> _Level | None:
        """Find the value nodes at one height, and add them to `pending` as focus nodes of lower shapes."""
        db = self._db
        shapes = {k: shape for shape, k in self._numbers.items() if shape.height == height}
        keys = db.values({"k": int}, [(k,) for k in shapes])
        focus = db.table(
            f"SELECT k, a, bool_or(reported) AS reported FROM {pending} JOIN {keys} USING (k) GROUP BY k, a",
            "focus",
        )
        shapes = {k: shapes[k] for (k,) in sorted(db.rows(f"SELECT DISTINCT k FROM {focus}"))}
        if not shapes:
            return None
        values = db.table(f"SELECT DISTINCT k, a, b FROM ({self._value_nodes(shapes, focus)}) found", "vals")
        dependencies = [
            (k, self._numbers[member], constraint.is_property)
            for k, shape in shapes.items()
            for constraint in shape.constraints
            if not constraint.by_profile
            for member in constraint.shapes
        ]
        if dependencies:
            members = db.values({"k": int, "m": int, "nests": bool}, dependencies)
            db.append(
                pending,
                f"""SELECT DISTINCT m, b, reported AND nests
                    FROM {values} JOIN {members} USING (k) JOIN {focus} USING (k, a)""",
            )
        return _Level(shapes, focus, values)

    def _value_nodes(self, shapes: Mapping[int, Shape], focus: str) -> str:
        """A query for (k, a, b), with repeats."""
        store, triples = self._data.store, self._data.triples
        paths = {k: shape.path for k, shape in shapes.items() if shape.path is not None}
        cycles = {k: steps for k, shape in shapes.items() if (steps := forbidden_cycle(shape))}
        single = {k: path for k, path in paths.items() if isinstance(path, AnyStep)}
        others = {k: paths[k] for k in paths.keys() - cycles.keys() - single.keys()}
        queries = [f"SELECT k, a, a AS b FROM {focus} WHERE {in_list('k', shapes.keys() - paths.keys())}"]
        if single:
            found = edges(store, triples, single)
            queries.append(f"SELECT k, a, b FROM ({found}) e SEMI JOIN {focus} USING (k, a)")
        if cycles:
            # Of the path's values, only those with an edge straight back can fail.
            back = f"SELECT k, b AS a, a AS b FROM {cyclic_edges(store.db, edges(store, triples, cycles))}"
            queries.append(f"SELECT k, a, b FROM ({back}) e SEMI JOIN {focus} USING (k, a)")
        if others:
            found = follow_paths(store, triples, others, f"SELECT k, a FROM {focus}")
            queries.append(f"SELECT k, a, b FROM {found}")
        return union_all(queries)

    def _decide(self, level: _Level, nonconforming: str, reported: str) -> None:
        """Check a level's constraints, and add its failures to the two tables."""
        db = self._db
        pairs = [(k, shape, each) for k, shape in level.shapes.items() for each in shape.constraints]
        checks = [Check(c, *pair) for c, pair in enumerate(pairs, len(self._checks))]
        if not checks:
            return
        self._checks += checks
        by_class: dict[type[Constraint], list[Check[Constraint]]] = {}
        for check in checks:
            class_ = Constraint if check.constraint.by_profile else type(check.constraint)
            by_class.setdefault(class_, []).append(check)
        queries = (
            class_.failures(Batch(batch, self._data, level.focus, level.values, nonconforming, self._numbers))
            for class_, batch in by_class.items()
        )
        failures = db.table(union_all(queries), "failures")
        owners = db.values(
            {"c": int, "k": int, "nests": bool},
            [(each.c, each.k, each.constraint.is_property) for each in checks],
        )
        owned = f"{failures} JOIN {owners} USING (c)"
        db.append(nonconforming, f"SELECT DISTINCT k, a FROM {owned}")
        db.append(
            reported,
            f"SELECT c, a, b, path FROM {owned} JOIN {level.focus} USING (k, a) WHERE reported AND NOT nests",
        )
        db.drop(failures, level.focus, level.values)

    def _decode(self, reported: str) -> list[ShapeResult]:
        terms = self._data.store.terms
        rows = self._db.rows(f"""
            SELECT c, t_a.term, t_b.term, t_path.term FROM {reported} r JOIN {terms} t_a ON t_a.id = r.a
            LEFT JOIN {terms} t_b ON t_b.id = r.b LEFT JOIN {terms} t_path ON t_path.id = r.path""")
        sources = [(check.shape, check.constraint.component) for check in self._checks]
        return [
            ShapeResult(shape.node, component, shape.severity, focus, path or shape.path_node, value)
            for c, focus, value, path in rows
            for shape, component in [sources[c]]
        ]
