"""What the assessment looks for, read from shapes/isbdm.settings.ttl. The classes keep that file's names."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

from wemi.graphs import reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, RDFS, SKOS, WEMI, Namespace, compact
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node, PathStep, text_of
from wemi.standards import SHAPES
from wemi.standards.vocabulary import Vocabulary, bundled_vocabulary

_ASSESSMENT = Namespace("urn:wemi:assessment:")
_VALUE_SET = "isbdm-values"


@dataclass(frozen=True)
class Relation:
    """A link between nodes, such as "has sub-unit", whichever vocabulary states it."""

    name: str
    roots: tuple[PathStep, ...]

    def links(self, vocabulary: Vocabulary) -> tuple[PathStep, ...]:
        """Every predicate that states the relation: the roots, their subproperties and all the inverses."""

        def neighbours(step: PathStep) -> Iterable[PathStep]:
            yield from (PathStep(each, step.inverted) for each in vocabulary.children(step.predicate))
            yield from (PathStep(each, not step.inverted) for each in vocabulary.inverses(step.predicate))

        return tuple(reachable(self.roots, neighbours))


@dataclass(frozen=True)
class Value:
    """A controlled value. Normalised text matches if it is in `texts` or has one of the `beginnings`."""

    name: str
    texts: tuple[str, ...]
    beginnings: tuple[str, ...]


@dataclass(frozen=True)
class Class:
    iri: Node


@dataclass(frozen=True)
class Sign:
    """A test of a node. It holds when one of `ways` (paths of conditions) does and `unless` does not."""

    name: str
    ways: tuple[tuple["Condition", ...], ...]
    unless: "Sign | None"


Condition: TypeAlias = Relation | Value | Class | Sign


@dataclass(frozen=True)
class Demand:
    """Something that ISBDM requires: always, or for the content value or kind of aggregate in `when`."""

    label: str
    elements: tuple[str, ...]
    when: str
    sign: Sign


@dataclass(frozen=True)
class ValueList:
    element: Node
    closed: bool
    labels: Mapping[Node, str]


@dataclass(frozen=True)
class Settings:
    manifestation_classes: tuple[Node, ...]
    other_classes: tuple[Node, ...]
    sign_classes: tuple[Node, ...]
    relations: Mapping[str, Relation]
    values: Mapping[str, Value]
    signs: Mapping[str, Sign]
    demands: tuple[Demand, ...]
    prefixes: Mapping[str, str]


def normalise_value(text: str) -> str:
    """The form in which values are compared.

    >>> normalise_value(" Single Unit"), normalise_value("https://example.org/A")
    ('single unit', 'http://example.org/a')
    """
    text = text.strip().lower()
    return "http" + text[5:] if text.startswith("https://") else text


@cache
def value_lists() -> tuple[ValueList, ...]:
    graph = bundled_vocabulary([_VALUE_SET]).element_set(_VALUE_SET).graph
    return tuple(
        ValueList(
            element,
            closed=any(text_of(flag) == "true" for flag in graph.objects(collection, WEMI.closed)),
            labels={
                member: text_of(graph.objects(member, SKOS.prefLabel)[0])
                for member in graph.objects(collection, SKOS.member)
            },
        )
        for collection, element in graph.pairs(WEMI.valuesOf)
    )


@cache
def settings() -> Settings:
    graph = read_index(SHAPES / "isbdm.settings.ttl")

    def of_kind(kind: str) -> Iterable[Node]:
        return graph.subjects(RDF.type, _ASSESSMENT[kind])

    steps = (step for _, way in graph.pairs(_ASSESSMENT.shownBy) for step in graph.members(way))
    return Settings(
        manifestation_classes=tuple(graph.objects(_ASSESSMENT.manifestation, _ASSESSMENT["class"])),
        other_classes=tuple(graph.objects(_ASSESSMENT.manifestation, _ASSESSMENT.otherClass)),
        sign_classes=tuple(dict.fromkeys(step for step in steps if step not in _ASSESSMENT)),
        relations={_local_name(node): _read_relation(graph, node) for node in of_kind("Relation")},
        values={_local_name(node): _read_value(graph, node) for node in of_kind("Value")},
        signs={_local_name(node): _read_sign(graph, node) for node in of_kind("Sign")},
        demands=tuple(_read_demand(graph, node) for node in of_kind("Demand")),
        prefixes={prefix: base for prefix, base in graph.prefixes.items() if prefix},
    )


def _local_name(node: Node) -> str:
    return text_of(node).removeprefix(_ASSESSMENT.base_iri)


def _read_relation(graph: TripleIndex, node: Node) -> Relation:
    inverse = graph.value(node, _ASSESSMENT.inverseOf)
    properties = graph.objects(inverse or node, _ASSESSMENT.property)
    return Relation(_local_name(node), tuple(PathStep(each, inverted=bool(inverse)) for each in properties))


def _read_value(graph: TripleIndex, node: Node) -> Value:
    texts = [text_of(each) for each in graph.objects(node, _ASSESSMENT.value)]
    for each in value_lists():
        if each.element in graph.objects(node, _ASSESSMENT.listOf):
            texts += [*each.labels.values(), *map(text_of, each.labels)]
    beginnings = (normalise_value(text_of(each)) for each in graph.objects(node, _ASSESSMENT.beginning))
    return Value(_local_name(node), tuple(map(normalise_value, texts)), tuple(beginnings))


def _read_sign(graph: TripleIndex, node: Node) -> Sign:
    lists = (graph.members(head) for head in graph.objects(node, _ASSESSMENT.shownBy))
    unless = graph.value(node, _ASSESSMENT.unless)
    ways = tuple(tuple(_read_condition(graph, step) for step in steps) for steps in lists)
    return Sign(_local_name(node), ways, _read_sign(graph, unless) if unless else None)


def _read_condition(graph: TripleIndex, node: Node) -> Condition:
    if node not in _ASSESSMENT:
        return Class(node)
    (kind,) = graph.objects(node, RDF.type)
    if kind == _ASSESSMENT.Relation:
        return _read_relation(graph, node)
    return _read_value(graph, node) if kind == _ASSESSMENT.Value else _read_sign(graph, node)


def _read_demand(graph: TripleIndex, node: Node) -> Demand:
    return Demand(
        label=text_of(graph.objects(node, RDFS.label)[0]),
        elements=tuple(compact(each, graph.prefixes) for each in graph.objects(node, _ASSESSMENT.element)),
        when="".join(map(text_of, graph.objects(node, _ASSESSMENT.when))),
        sign=_read_sign(graph, node),
    )
