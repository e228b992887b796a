"""What the assessment looks for, from shapes/isbdm.settings.ttl, which explains the four kinds of entry."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, RDFS, SKOS, WEMI, Namespace, compact
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node, PathStep, text_of
from wemi.standards import SHAPES
from wemi.standards.vocabulary import Vocabulary, bundled_vocabulary

_OWN = Namespace("urn:wemi:assessment:")
_VALUE_SET = "isbdm-values"


@dataclass(frozen=True)
class Relation:
    name: str
    roots: tuple[PathStep, ...]

    def links(self, vocabulary: Vocabulary) -> tuple[PathStep, ...]:
        """Every way to state it: through sub-properties, inverses, and any mix of the two."""
        found = list(self.roots)
        for predicate, backwards in found:
            below = (PathStep(each, backwards) for each in vocabulary.children(predicate))
            opposite = (PathStep(each, not backwards) for each in vocabulary.inverses(predicate))
            found.extend(each for each in (*below, *opposite) if each not in found)
        return tuple(found)


@dataclass(frozen=True)
class Value:
    """`texts` and `beginnings` are as `folded` leaves them."""

    name: str
    texts: tuple[str, ...]
    beginnings: tuple[str, ...]


@dataclass(frozen=True)
class Class:
    iri: Node


@dataclass(frozen=True)
class Sign:
    name: str
    ways: tuple[tuple["Condition", ...], ...]
    unless: "Sign | None"


Condition: TypeAlias = Relation | Value | Class | Sign


@dataclass(frozen=True)
class Demand:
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


def folded(text: str) -> str:
    """The form in which values are compared.

    >>> folded(" Single Unit"), folded("https://example.org/A")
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
        return graph.subjects(RDF.type, _OWN[kind])

    steps = (step for _, way in graph.pairs(_OWN.shownBy) for step in graph.members(way))
    return Settings(
        manifestation_classes=tuple(graph.objects(_OWN.manifestation, _OWN["class"])),
        other_classes=tuple(graph.objects(_OWN.manifestation, _OWN.otherClass)),
        sign_classes=tuple(dict.fromkeys(step for step in steps if step not in _OWN)),
        relations={_name(node): _relation(graph, node) for node in of_kind("Relation")},
        values={_name(node): _value(graph, node) for node in of_kind("Value")},
        signs={_name(node): _sign(graph, node) for node in of_kind("Sign")},
        demands=tuple(_demand(graph, node) for node in of_kind("Demand")),
        prefixes={prefix: base for prefix, base in graph.prefixes.items() if prefix},
    )


def _name(node: Node) -> str:
    return text_of(node).removeprefix(_OWN.base_iri)


def _relation(graph: TripleIndex, node: Node) -> Relation:
    opposite = graph.value(node, _OWN.inverseOf)
    properties = graph.objects(opposite or node, _OWN.property)
    return Relation(_name(node), tuple(PathStep(each, inverted=bool(opposite)) for each in properties))


def _value(graph: TripleIndex, node: Node) -> Value:
    texts = [text_of(each) for each in graph.objects(node, _OWN.value)]
    for each in value_lists():
        if each.element in graph.objects(node, _OWN.listOf):
            texts += [*each.labels.values(), *map(text_of, each.labels)]
    beginnings = (folded(text_of(each)) for each in graph.objects(node, _OWN.beginning))
    return Value(_name(node), tuple(map(folded, texts)), tuple(beginnings))


def _sign(graph: TripleIndex, node: Node) -> Sign:
    lists = (graph.members(head) for head in graph.objects(node, _OWN.shownBy))
    unless = graph.value(node, _OWN.unless)
    ways = tuple(tuple(_step(graph, step) for step in steps) for steps in lists)
    return Sign(_name(node), ways, _sign(graph, unless) if unless else None)


def _step(graph: TripleIndex, node: Node) -> Condition:
    if node not in _OWN:
        return Class(node)
    (kind,) = graph.objects(node, RDF.type)
    if kind == _OWN.Relation:
        return _relation(graph, node)
    return _value(graph, node) if kind == _OWN.Value else _sign(graph, node)


def _demand(graph: TripleIndex, node: Node) -> Demand:
    return Demand(
        label=text_of(graph.objects(node, RDFS.label)[0]),
        elements=tuple(compact(each, graph.prefixes) for each in graph.objects(node, _OWN.element)),
        when="".join(map(text_of, graph.objects(node, _OWN.when))),
        sign=_sign(graph, node),
    )
