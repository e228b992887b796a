"""The standards and the routes between them, and which standard each term of the data belongs to.

To add a standard or a route, edit mappings/conversion.settings.ttl. This module only reads that file, whose
comments explain every field.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache

from wemi.errors import WemiError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, RDFS, Namespace
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node, is_iri, text_of
from wemi.standards import MAPPINGS
from wemi.standards.spelling import Spelling, SpellingKind, spellings
from wemi.standards.vocabulary import sets_for
from wemi.text import printable

_NS = Namespace("urn:wemi:conversion:")


@dataclass(frozen=True)
class Standard:
    name: str
    title: str
    sets: frozenset[str]
    namespace: str
    bounded_sets: frozenset[str]
    resource_class: Node | None
    statement_class: Node | None
    manifestation_class: Node | None
    #: The properties from manifestation to expression, expression to work, and manifestation to item.
    wemi_chain: tuple[Node, ...]
    work_shortcut: Node | None
    follows: tuple[Node, ...]
    updates_retired: bool

    @property
    def realises(self) -> Node | None:
        """The property from an expression to its work."""
        return self.wemi_chain[1] if self.wemi_chain else None


@dataclass(frozen=True)
class RouteStep:
    """One table of a route, with its options. A step without a table changes no term."""

    source: Standard
    target: Standard
    table: str
    constrained_by: str
    placed_by: str
    consults: tuple[Standard, ...]
    left_out: frozenset[tuple[Node, ...]]
    text_names: frozenset[Node]
    text_never_names: frozenset[Node]


@dataclass(frozen=True)
class Naming:
    """The elements by which a text stands for an entity. Each stands for its subproperties too."""

    unique: frozenset[Node]
    not_unique: frozenset[Node]
    nomen_strings: frozenset[Node]
    alternates: frozenset[Node]
    shared_by_alternates: frozenset[Node]


@dataclass(frozen=True)
class Settings:
    standards: tuple[Standard, ...]
    routes: tuple[tuple[RouteStep, ...], ...]
    text_properties: Mapping[Node, Node]
    shared_classes: frozenset[Node]
    containers: Mapping[Node, Node]
    #: The tables that go straight from a source to a target, beside the route between the two.
    direct_steps: tuple[RouteStep, ...]
    #: For a class, the name of the reader of the text for which a node of that class is minted.
    text_readers: Mapping[Node, str]
    #: The properties whose value takes the source element as a type.
    typed_values: frozenset[Node]
    naming: Naming

    def direct_step(self, source: Standard, target: Standard) -> RouteStep | None:
        return next(
            (step for step in self.direct_steps if (step.source, step.target) == (source, target)), None
        )

    def target(self, name: str) -> Standard:
        targets = {route[-1].target.name: route[-1].target for route in self.routes}
        if name not in targets:
            raise WemiError(f"there is no route to {name!r}. {self.describe_routes()}")
        return targets[name]

    def route(self, source: Standard, target: Standard) -> tuple[RouteStep, ...]:
        """The steps from one standard to another; none if there is no route."""
        return next(
            (steps for steps in self.routes if (steps[0].source, steps[-1].target) == (source, target)), ()
        )

    def describe_routes(self) -> str:
        targets: dict[str, list[str]] = {}
        for steps in self.routes:
            targets.setdefault(steps[0].source.title, []).append(steps[-1].target.name)
        return "The routes are:" + "".join(
            f"\n  {title} to {', '.join(names)}" for title, names in targets.items()
        )


@cache
def settings() -> Settings:
    graph = read_index(MAPPINGS / "conversion.settings.ttl")
    standards = {node: _read_standard(graph, node) for node in graph.subjects(RDF.type, _NS.Standard)}

    def members(class_: Node) -> frozenset[Node]:
        return frozenset(graph.subjects(RDF.type, class_))

    return Settings(
        standards=tuple(standards.values()),
        routes=tuple(
            tuple(_read_step(graph, node, standards) for node in graph.members(steps))
            for _, steps in graph.pairs(_NS.route)
        ),
        text_properties=dict(graph.pairs(_NS.holdsTextBy)),
        shared_classes=members(_NS.Shared),
        containers=dict(graph.pairs(_NS.asContainer)),
        direct_steps=tuple(_read_step(graph, node, standards) for _, node in graph.pairs(_NS.direct)),
        text_readers={class_: text_of(name) for class_, name in graph.pairs(_NS.readsTextAs)},
        typed_values=members(_NS.TypedValue),
        naming=Naming(
            unique=members(_NS.UniqueName),
            not_unique=members(_NS.NotUniqueName),
            nomen_strings=members(_NS.NomenString),
            alternates=members(_NS.Alternate),
            shared_by_alternates=members(_NS.SharedByAlternates),
        ),
    )


def _read_standard(graph: TripleIndex, node: Node) -> Standard:
    return Standard(
        name=text_of(node).removeprefix(_NS.base_iri),
        title=_text(graph, node, RDFS.label),
        sets=frozenset(map(text_of, graph.objects(node, _NS.sets))),
        namespace=_text(graph, node, _NS.namespace),
        bounded_sets=frozenset(map(text_of, graph.objects(node, _NS.bounded))),
        resource_class=graph.value(node, _NS.resource),
        statement_class=graph.value(node, _NS.statement),
        manifestation_class=graph.value(node, _NS.manifestation),
        wemi_chain=tuple(graph.members(graph.value(node, _NS.tiers) or RDF.nil)),
        work_shortcut=graph.value(node, _NS.workShortcut),
        follows=tuple(graph.members(graph.value(node, _NS.follows) or RDF.nil)),
        updates_retired=_text(graph, node, _NS.updatesRetired) == "true",
    )


def _read_step(graph: TripleIndex, node: Node, standards: Mapping[Node, Standard]) -> RouteStep:
    (source,), (target,) = graph.objects(node, _NS["from"]), graph.objects(node, _NS.to)
    return RouteStep(
        source=standards[source],
        target=standards[target],
        table=_text(graph, node, _NS.table),
        constrained_by=_text(graph, node, _NS.constrainedBy),
        placed_by=_text(graph, node, _NS.placedBy),
        consults=tuple(standards[each] for each in graph.objects(node, _NS.consults)),
        left_out=frozenset(tuple(graph.members(pair)) for pair in graph.objects(node, _NS.leavesOut)),
        text_names=frozenset(graph.objects(node, _NS.textNames)),
        text_never_names=frozenset(graph.objects(node, _NS["except"])),
    )


def _text(graph: TripleIndex, node: Node, predicate: Node) -> str:
    value = graph.value(node, predicate)
    return text_of(value) if value else ""


@dataclass(frozen=True)
class SourceTerm:
    """A property or class of the data, with the `iri` that the tables use for it.

    `spelling` is None if the data has the official IRI, or one from a namespace that wemi does not know.
    """

    iri: Node
    standard: Standard | None
    spelling: Spelling | None

    def has_spelling(self, kind: SpellingKind) -> bool:
        return self.spelling is not None and self.spelling.kind is kind

    def why_no_standard(self) -> str:
        if self.spelling is None:
            return "not in a standard that wemi converts"
        unknown = "its namespace has no such term. " if self.has_spelling(SpellingKind.UNKNOWN) else ""
        return (unknown + self.spelling.advice).rstrip(". ")


def identify_terms(written: Collection[Node], target: Standard) -> dict[Node, SourceTerm]:
    """Find the standard of each term, however the data spells it."""
    spelt = spellings(written)
    return {node: _identify(node, spelt.get(node), target) for node in written}


def check_routes(terms: Mapping[Node, SourceTerm], target: Standard) -> None:
    """Raise unless some term has a route to the target, or is in it already (as on a second run)."""
    standards = {term.standard for term in terms.values()}
    found = [each for each in settings().standards if each in standards]
    if target in found or any(settings().route(each, target) for each in found):
        return
    if found:
        cause = f"there is no route from {' or '.join(each.title for each in found)} to {target.name}"
    else:
        cause = f"the data has no term of a standard with a route to {target.name}"
        if misspelt := next((node for node in sorted(terms) if terms[node].spelling), None):
            cause += f" (it has {misspelt}: {terms[misspelt].why_no_standard()})"
    raise WemiError(printable(f"{cause}. {settings().describe_routes()}"))


def _identify(written: Node, spelling: Spelling | None, target: Standard) -> SourceTerm:
    if spelling is None:
        return SourceTerm(written, _standard_of(written) if is_iri(written) else None, None)
    if spelling.read_as and not _standard_of(spelling.read_as):  # a term of an extension, such as CRMdig
        return SourceTerm(written, None, None)
    term = spelling.former or spelling.official
    standard = _standard_of(term) if term else None
    retired = spelling.kind is SpellingKind.SUPERSEDED and not spelling.former
    if retired and not (standard == target and target.updates_retired):
        standard = None
    return SourceTerm(term or written, standard, spelling)


def _standard_of(term: Node) -> Standard | None:
    names = sets_for([term])
    for each in settings().standards:
        if not each.sets.isdisjoint(names) or (each.namespace and text_of(term).startswith(each.namespace)):
            return each
    return None
