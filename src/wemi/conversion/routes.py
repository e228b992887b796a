"""The standards, and the routes between them.

To add a standard or a route, edit mappings/conversion.settings.ttl. This module only reads that file, whose
comments explain every field.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from wemi.errors import WemiError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, RDFS, Namespace
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node, text_of
from wemi.standards import MAPPINGS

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
    note: Node | None
    follows: tuple[Node, ...]
    updates_retired: bool
    #: The table from the constrained forms of its elements to the elements.
    constrained_by: str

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
    values_by: str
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
class Narrowing:
    """From a node that has the source class `type`, the property `broad` is also its subproperty `narrow`."""

    type: Node
    broad: Node
    narrow: Node


class Placeholders(NamedTuple):
    """Regular expressions for the texts that say only that an entity of one of the `classes` is not known."""

    classes: frozenset[Node]
    abbreviation: str
    not_known: str
    phrase: str


class Compound(NamedTuple):
    """An element whose text the named `splitter` divides into values of the `parts`."""

    splitter: str
    parts: tuple[Node, ...]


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
    #: For an element whose values may be qualified, the element that has the qualifications.
    qualifiers: Mapping[Node, Node]
    narrowings: tuple[Narrowing, ...]
    compounds: Mapping[Node, Compound]
    #: For an element that gives an agent's name, the one that gives the agent.
    agent_elements: Mapping[Node, Node]
    placeholders: Placeholders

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

    def pattern(kind: Node) -> str:
        return "|".join(map(text_of, graph.objects(_NS.placeholder, kind)))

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
        qualifiers=dict(graph.pairs(_NS.qualifiedBy)),
        narrowings=tuple(Narrowing(each, *graph.members(pair)) for each, pair in graph.pairs(_NS.narrows)),
        compounds={
            each: Compound(
                text_of(name), tuple(graph.members(graph.value(each, _NS.into) or RDF.nil)) or (each,)
            )
            for each, name in graph.pairs(_NS.splitAs)
        },
        agent_elements=dict(graph.pairs(_NS.names)),
        placeholders=Placeholders(
            members(_NS.Unknowable), pattern(_NS.abbreviation), pattern(_NS.notKnown), pattern(_NS.phrase)
        ),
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
        note=graph.value(node, _NS.note),
        follows=tuple(graph.members(graph.value(node, _NS.follows) or RDF.nil)),
        updates_retired=_text(graph, node, _NS.updatesRetired) == "true",
        constrained_by=_text(graph, node, _NS.constrainedBy),
    )


def _read_step(graph: TripleIndex, node: Node, standards: Mapping[Node, Standard]) -> RouteStep:
    (source,), (target,) = graph.objects(node, _NS["from"]), graph.objects(node, _NS.to)
    return RouteStep(
        source=standards[source],
        target=standards[target],
        table=_text(graph, node, _NS.table),
        constrained_by=_text(graph, node, _NS.constrainedBy),
        placed_by=_text(graph, node, _NS.placedBy),
        values_by=_text(graph, node, _NS.valuesBy),
        consults=tuple(standards[each] for each in graph.objects(node, _NS.consults)),
        left_out=frozenset(tuple(graph.members(pair)) for pair in graph.objects(node, _NS.leavesOut)),
        text_names=frozenset(graph.objects(node, _NS.textNames)),
        text_never_names=frozenset(graph.objects(node, _NS["except"])),
    )


def _text(graph: TripleIndex, node: Node, predicate: Node) -> str:
    value = graph.value(node, predicate)
    return text_of(value) if value else ""
