"""The shapes that apply to some data, and running them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain

from wemi.cache import cached
from wemi.engines.shapes_graph import ShapesGraph
from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDFS, SH
from wemi.rdf.terms import Node
from wemi.standards.shapes.catalogue import (
    GENERATION_SETTINGS,
    ShapesFile,
    applicable_shapes,
    load_shapes_file,
    shapes_files,
)
from wemi.standards.shapes.model import Shape
from wemi.validation.checks import faults_of
from wemi.validation.context import Context
from wemi.validation.faults import Fault
from wemi.validation.policy import Policy
from wemi.validation.schema import Schema

_PREDICATE_TARGETS = (SH.targetSubjectsOf, SH.targetObjectsOf)


@dataclass(frozen=True)
class Rulebook:
    """The standards' shapes, and the user's own. They run apart, so that an engine hands over only one."""

    schema: Schema
    files: tuple[ShapesFile, ...]
    own: ShapesFile | None

    @property
    def shapes(self) -> dict[Node, Shape]:
        files = (*self.files, *filter(None, [self.own]))
        return {node: shape for file in files for node, shape in file.shapes.items()}

    def faults(self, context: Context, iris: Collection[Node]) -> Iterator[Fault]:
        """`iris` are the terms that the data itself mentions."""
        engine, hierarchy = context.engine, self.schema.hierarchy()
        graph = self._applicable(context)
        found = engine.validate([graph], hierarchy) if graph.all_subjects() else []
        results = [each for each in found if not context.is_bundled(each.focus)]
        if self.own:
            if not _has_focus(context, self.own.graph):
                notice("no shape of --shapes targets anything in the data; see that the namespaces are right")
            found = engine.validate([self.own.graph], hierarchy)
            if iris and any(
                self.own.graph.subjects(target, RDFS.subClassOf) for target in _PREDICATE_TARGETS
            ):
                # Such a target selects the hierarchy's classes too, whether or not the data describes them.
                iris = {subject for subject, _, _ in engine.select(iris)}
            results += [each for each in found if each.focus in iris or not context.is_bundled(each.focus)]
            graph = TripleIndex(chain(graph, self.own.graph))
        return faults_of(context, results, self.shapes, graph)

    def _applicable(self, context: Context) -> TripleIndex:
        """A rule that is switched off still runs, or its faults would come back under a superproperty's."""
        skipped = set(self.own.shapes) if self.own else set()
        for file in self.files:
            info = (shape for shape in file.shapes.values() if shape.severity == "info")
            skipped.update(shape.iri for shape in info if not context.policy.may_show(shape.rule))
        classes = context.classes(context.engine.classes())
        return applicable_shapes([file.graph for file in self.files], context.predicates, classes, skipped)


def _has_focus(context: Context, graph: TripleIndex) -> bool:
    """Whether some shape may have a focus node."""
    classes = context.classes(context.engine.classes())
    if RDFS.subClassOf in context.predicates:
        classes.update(above for _, _, above in context.engine.select(predicates=[RDFS.subClassOf]))
    is_implicit = not classes.isdisjoint(ShapesGraph([graph]).classes())
    return is_implicit or bool(applicable_shapes([graph], context.predicates, classes).all_subjects())


def rulebook_of(schema: Schema, own: TripleIndex | None, policy: Policy) -> Rulebook:
    sets = {each.name for each in schema.vocabulary.sets}
    entries = [each for each in shapes_files() if sets.intersection(each.sets)]
    files = [
        load_shapes_file(entry)
        for entry in entries
        if not (entry.generated and schema.is_extended) and (policy.may_show_info_rules or not entry.is_info)
    ]
    if schema.is_extended:
        files += _generated_files(schema)
    return Rulebook(schema, tuple(files), None if own is None else ShapesFile.of("", own))


def _generated_files(schema: Schema) -> list[ShapesFile]:
    def generate() -> list[ShapesFile]:
        # Most runs need no generator, and should not wait for it to load.
        from wemi.standards.shapes.generation import generated_shapes

        return [ShapesFile.of(name, graph) for name, graph in generated_shapes(schema.vocabulary).items()]

    sources = [GENERATION_SETTINGS, *(each.path for each in schema.vocabulary.sets if each.path)]
    additions = [ascii((list(graph), graph.prefixes)).encode() for graph in schema.additions]
    return cached("extended-shapes", [*(path.read_bytes() for path in sources), *additions], generate)
