"""What the assessment looks for, read from shapes/isbdm.settings.ttl. The classes keep that file's names."""

import re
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
from wemi.standards.vocabulary.read import is_true

_ASSESSMENT = Namespace("urn:wemi:assessment:")
_VALUE_SET = "isbdm-values"
# A longer text is no date, designation or ISSN.
_MAX_PATTERN_TEXT = 200
# Every dash becomes a hyphen, and the invisible marks of text direction go.
_PLAIN_PUNCTUATION = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212\uff0d", "-")
    | dict.fromkeys("\u061c\u200e\u200f\u202a\u202b\u202c\u2066\u2067\u2069", "")
)


@dataclass(frozen=True)
class Relation:
    """A link between nodes, such as "has sub-unit", whichever vocabulary states it.

    A `sole` relation is followed only from a node that has exactly one value of it.
    """

    name: str
    roots: tuple[PathStep, ...]
    without: tuple[Node, ...] = ()
    sole: bool = False

    def links(self, vocabulary: Vocabulary) -> tuple[PathStep, ...]:
        """Every predicate that states the relation: the roots, their subproperties and all the inverses."""

        def neighbours(step: PathStep) -> Iterable[PathStep]:
            yield from (PathStep(each, step.inverted) for each in vocabulary.children(step.predicate))
            yield from (PathStep(each, not step.inverted) for each in vocabulary.inverses(step.predicate))

        return tuple(each for each in reachable(self.roots, neighbours) if each.predicate not in self.without)


@dataclass(frozen=True)
class Value:
    """A controlled value. Normalised text matches it by `texts`, `beginnings` or `patterns`."""

    name: str
    texts: tuple[str, ...]
    beginnings: tuple[str, ...]
    patterns: tuple[re.Pattern[str], ...] = ()

    def fits_pattern(self, text: str) -> bool:
        if not self.patterns or len(text) > _MAX_PATTERN_TEXT:
            return False
        plain = " ".join(text.translate(_PLAIN_PUNCTUATION).split())
        return any(each.fullmatch(plain) for each in self.patterns)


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
    return Relation(
        _local_name(node),
        tuple(PathStep(each, inverted=bool(inverse)) for each in properties),
        without=tuple(graph.objects(node, _ASSESSMENT.without)),
        sole=is_true(graph, node, _ASSESSMENT.sole),
    )


def _read_value(graph: TripleIndex, node: Node) -> Value:
    texts = [text_of(each) for each in graph.objects(node, _ASSESSMENT.value)]
    for each in value_lists():
        if each.element in graph.objects(node, _ASSESSMENT.listOf):
            texts += [*each.labels.values(), *map(text_of, each.labels)]
    beginnings = (normalise_value(text_of(each)) for each in graph.objects(node, _ASSESSMENT.beginning))
    patterns = (re.compile(text_of(each), re.VERBOSE) for each in graph.objects(node, _ASSESSMENT.pattern))
    return Value(_local_name(node), tuple(map(normalise_value, texts)), tuple(beginnings), tuple(patterns))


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
