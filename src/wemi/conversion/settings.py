"""The standards that data can be in, and the routes between them, as mappings/ describes them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from wemi.errors import WemiError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, RDFS, Namespace
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node, text_of
from wemi.standards import MAPPINGS

_OWN = Namespace("urn:wemi:conversion:")


@dataclass(frozen=True)
class Standard:
    """See mappings/conversion.settings.ttl for what each field means."""

    name: str
    title: str
    sets: frozenset[str]
    namespace: str
    bounded: frozenset[str]
    resource: Node | None
    statement: Node | None
    manifestation: Node | None
    tiers: tuple[Node, ...]
    work_shortcut: Node | None
    follows: tuple[Node, ...]
    updates_retired: bool

    @property
    def to_work(self) -> Node | None:
        """The link from an expression to the work that it realises."""
        return self.tiers[1] if self.tiers else None


@dataclass(frozen=True)
class RouteStep:
    """One table's part in a route. A step without a table changes no term."""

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
class Settings:
    standards: tuple[Standard, ...]
    routes: tuple[tuple[RouteStep, ...], ...]
    text_holders: Mapping[Node, Node]
    shared: frozenset[Node]
    containers: Mapping[Node, Node]

    def target(self, name: str) -> Standard:
        targets = {route[-1].target.name: route[-1].target for route in self.routes}
        if name not in targets:
            raise WemiError(f"there is no route to {name!r}. {self.routes_in_words()}")
        return targets[name]

    def route(self, source: Standard, target: Standard) -> tuple[RouteStep, ...]:
        """The steps from one standard to another; none if there is no route."""
        return next(
            (steps for steps in self.routes if (steps[0].source, steps[-1].target) == (source, target)), ()
        )

    def routes_in_words(self) -> str:
        targets: dict[str, list[str]] = {}
        for steps in self.routes:
            targets.setdefault(steps[0].source.title, []).append(steps[-1].target.name)
        return "The routes are:" + "".join(
            f"\n  {title} to {', '.join(names)}" for title, names in targets.items()
        )


@cache
def settings() -> Settings:
    graph = read_index(MAPPINGS / "conversion.settings.ttl")
    standards = {node: _standard(graph, node) for node in graph.subjects(RDF.type, _OWN.Standard)}
    return Settings(
        standards=tuple(standards.values()),
        routes=tuple(
            tuple(_step(graph, node, standards) for node in graph.members(steps))
            for _, steps in graph.pairs(_OWN.route)
        ),
        text_holders=dict(graph.pairs(_OWN.holdsTextBy)),
        shared=frozenset(graph.subjects(RDF.type, _OWN.Shared)),
        containers=dict(graph.pairs(_OWN.asContainer)),
    )


def _standard(graph: TripleIndex, node: Node) -> Standard:
    return Standard(
        name=text_of(node).removeprefix(_OWN.base_iri),
        title=_text(graph, node, RDFS.label),
        sets=frozenset(map(text_of, graph.objects(node, _OWN.sets))),
        namespace=_text(graph, node, _OWN.namespace),
        bounded=frozenset(map(text_of, graph.objects(node, _OWN.bounded))),
        resource=graph.value(node, _OWN.resource),
        statement=graph.value(node, _OWN.statement),
        manifestation=graph.value(node, _OWN.manifestation),
        tiers=tuple(graph.members(graph.value(node, _OWN.tiers) or RDF.nil)),
        work_shortcut=graph.value(node, _OWN.workShortcut),
        follows=tuple(graph.members(graph.value(node, _OWN.follows) or RDF.nil)),
        updates_retired=_text(graph, node, _OWN.updatesRetired) == "true",
    )


def _step(graph: TripleIndex, node: Node, standards: Mapping[Node, Standard]) -> RouteStep:
    (source,), (target,) = graph.objects(node, _OWN["from"]), graph.objects(node, _OWN.to)
    return RouteStep(
        source=standards[source],
        target=standards[target],
        table=_text(graph, node, _OWN.table),
        constrained_by=_text(graph, node, _OWN.constrainedBy),
        placed_by=_text(graph, node, _OWN.placedBy),
        consults=tuple(standards[each] for each in graph.objects(node, _OWN.consults)),
        left_out=frozenset(tuple(graph.members(pair)) for pair in graph.objects(node, _OWN.leavesOut)),
        text_names=frozenset(graph.objects(node, _OWN.textNames)),
        text_never_names=frozenset(graph.objects(node, _OWN["except"])),
    )


def _text(graph: TripleIndex, node: Node, predicate: Node) -> str:
    value = graph.value(node, predicate)
    return text_of(value) if value else ""
