"""Select and run the SHACL shapes that apply to the data: the standards' and the user's."""

from collections.abc import Collection, Iterator, Mapping
from itertools import chain
from typing import NamedTuple

from wemi.cache import cached
from wemi.engines.base import ShapeResult
from wemi.engines.shapes_graph import ShapesGraph
from wemi.engines.sql.fault_groups import HeldResults
from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDFS
from wemi.rdf.terms import Node
from wemi.standards.shapes.catalogue import (
    BEFORE_SHACL,
    GENERATION_SETTINGS,
    PREDICATE_TARGETS,
    ShapesFile,
    applicable_shapes,
    load_shapes_file,
    shapes_files,
)
from wemi.standards.shapes.model import Check, Shape
from wemi.standards.vocabulary import Vocabulary
from wemi.validation.checks.results import interpret_results, own_shapes
from wemi.validation.context import Context
from wemi.validation.findings import RuleNote
from wemi.validation.policy import Policy
from wemi.validation.raw_findings import RawFinding
from wemi.validation.representatives import may_have_many_faults
from wemi.validation.schema import Schema


class SelectedShapes(NamedTuple):
    """The shapes of one run.

    The standards' `files` and the `user_file` run separately, since only the user's shapes need the causes
    of their failures.
    """

    schema: Schema
    files: tuple[ShapesFile, ...]
    user_file: ShapesFile | None
    violations_only: bool = False

    @property
    def shapes(self) -> dict[Node, Shape]:
        files = (*self.files, *filter(None, [self.user_file]))
        return {node: shape for file in files for node, shape in file.shapes.items()}

    def run(self, context: Context, iris: Collection[Node]) -> Iterator[RawFinding]:
        """Run the shapes, and interpret their results. `iris` are the terms that the data itself mentions."""
        engine, hierarchy = context.engine, self.schema.hierarchy()
        graph = self._applicable_graph(context)
        found, held = self._validate(context, graph, hierarchy) if graph.all_subjects() else ([], None)
        results = [each for each in found if not context.is_bundled(each.focus)]
        if held:
            held.ignore([each for each in context.terms if context.is_bundled(each)])
        held_of_user = None
        if self.user_file:
            user_graph = self.user_file.graph
            if not self.user_shapes_apply(context):
                notice("no shape of --shapes targets anything in the data; see that the namespaces are right")
            found, held_of_user = self._validate(context, user_graph, hierarchy, is_users=True)
            if iris and any(user_graph.subjects(target, RDFS.subClassOf) for target in PREDICATE_TARGETS):
                # Such a target also selects the hierarchy's classes: keep those that the data describes.
                iris = {subject for subject, _, _ in engine.select(iris)}
            results += [each for each in found if each.focus in iris or not context.is_bundled(each.focus)]
            if held_of_user:
                terms = (each.iri for graph in context.vocabulary.sets for each in graph.terms)
                held_of_user.ignore([each for each in terms if each not in iris and context.is_bundled(each)])
            graph = TripleIndex(chain(graph, user_graph))
        return interpret_results(context, results, held, held_of_user, self.shapes, graph)

    def _validate(
        self, context: Context, graph: TripleIndex, hierarchy: TripleIndex, *, is_users: bool = False
    ) -> tuple[list[ShapeResult], HeldResults | None]:
        if not (engine := may_have_many_faults(context)):
            return context.engine.validate([graph], hierarchy, details=is_users), None
        may_hold = set(graph.all_subjects()).difference(own_shapes(self.shapes) if is_users else ())
        return engine.validate_or_hold([graph], hierarchy, may_hold, details=is_users)

    def user_shapes_apply(self, context: Context) -> bool:
        return self.user_file is not None and _may_have_focus_nodes(context, self.user_file.graph)

    def rule_notes(self, ids: Collection[str], advice: Mapping[str, str]) -> dict[str, RuleNote]:
        """The description and axiom of each of these rules. `advice` is for those that run before SHACL."""
        notes = dict.fromkeys(sorted(ids), RuleNote(""))
        for rule in BEFORE_SHACL:
            if rule.id in ids:
                notes[rule.id] = RuleNote(rule.description, advice=advice.get(rule.id, ""))
        for shape in self.shapes.values():
            if shape.rule in ids:
                notes[shape.rule] = RuleNote(shape.description, _axiom(shape, self.schema.vocabulary))
        return notes

    def _applicable_graph(self, context: Context) -> TripleIndex:
        """The standards' shapes, without those that cannot match the data and the hidden info rules.

        Any other disabled rule still runs, or its findings would come back under a superproperty's rule.
        """
        skipped = set(self.user_file.shapes) if self.user_file else set()
        for file in self.files:
            if self.violations_only:
                skipped.update(shape.iri for shape in file.shapes.values() if shape.severity != "violation")
            info = (shape for shape in file.shapes.values() if shape.severity == "info")
            skipped.update(shape.iri for shape in info if not context.policy.shows_info_rule(shape.rule))
        classes = context.with_superclasses(context.engine.classes())
        return applicable_shapes([file.graph for file in self.files], context.predicates, classes, skipped)


def select_shapes(schema: Schema, user_shapes: TripleIndex | None, policy: Policy) -> SelectedShapes:
    """The published shapes of the schema's sets, generated anew if the user's terms extend them."""
    sets = {each.name for each in schema.vocabulary.sets}
    entries = [each for each in shapes_files() if sets.intersection(each.sets)]
    files = [
        load_shapes_file(entry)
        for entry in entries
        if not (entry.generated and schema.is_extended) and (policy.may_show_info_rules or not entry.is_info)
    ]
    if schema.is_extended:
        files += _generate_files(schema)
    user_file = None if user_shapes is None else ShapesFile.of("", user_shapes)
    return SelectedShapes(schema, tuple(files), user_file)


def _generate_files(schema: Schema) -> list[ShapesFile]:
    def generate() -> list[ShapesFile]:
        # Imported here because most runs generate no shapes.
        from wemi.standards.shapes.generation import generated_shapes

        return [ShapesFile.for_cache(*each) for each in generated_shapes(schema.vocabulary).items()]

    sources = [GENERATION_SETTINGS, *(each.path for each in schema.vocabulary.sets if each.path)]
    additions = [ascii((list(graph), graph.prefixes)).encode() for graph in schema.additions]
    return cached("extended-shapes", [*(path.read_bytes() for path in sources), *additions], generate)


def _may_have_focus_nodes(context: Context, graph: TripleIndex) -> bool:
    """Whether some shape of the graph may target a node of the data."""
    classes = context.with_superclasses(context.engine.classes())
    if RDFS.subClassOf in context.predicates:
        classes.update(above for _, _, above in context.engine.select(predicates=[RDFS.subClassOf]))
    is_implicit = not classes.isdisjoint(ShapesGraph([graph]).classes())
    return is_implicit or bool(applicable_shapes([graph], context.predicates, classes).all_subjects())


def _axiom(shape: Shape, vocabulary: Vocabulary) -> str:
    """The formula that the shape enforces, or else its quantification, disjointness or label."""
    related = (each for node in shape.about for each in (node, *vocabulary.inverses(node)))
    terms = list(filter(None, map(vocabulary.term, related)))
    if formulas := [axiom.formula for term in terms for axiom in term.axioms if axiom.iri in shape.enforces]:
        return "; ".join(formulas)
    if shape.check in (Check.MAX, Check.MIN):
        return next((f"{t.name} is quantified ({t.quantification})" for t in terms if t.quantification), "")
    if shape.check is Check.DISJOINT and len(terms) == 2 and all(term.notation for term in terms):
        return f"{terms[0].notation}(x) ⇒ ¬{terms[1].notation}(x)"
    return shape.label
