"""Reads the names and structure of a set's terms from its downloads, and leaves their definitions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDFS
from wemi.rdf.terms import Node, Triple, iri, is_iri, is_literal, literal_parts
from wemi.standards.vocabulary import Kind
from wemi.standards.vocabulary.model import local_name, namespace_of
from wemi.standards.vocabulary.read import kind_of

PARENTS = (RDFS.subClassOf, RDFS.subPropertyOf)
LINKS = (RDFS.domain, RDFS.range, *PARENTS, OWL.inverseOf)
_NUMBER = re.compile(r"((?:E\d+_)?[A-Z]+\d+(?:[a-z]|\.\d)?)(?:_|$)")


@dataclass
class PublishedTerm:
    """A term as its downloads have it. `names` are its other local names."""

    iri: Node
    kind: Kind
    label: str
    links: dict[Node, list[Node]]
    names: list[str] = field(default_factory=list)

    @property
    def parents(self) -> list[Node]:
        return [each for predicate in PARENTS for each in self.links[predicate]]


def number_of(node: Node) -> str:
    """The number with which a local name starts, or "" if it has none."""
    match = _NUMBER.match(local_name(node))
    return match[1] if match else ""


def key_of(node: Node) -> str:
    return number_of(node) or local_name(node)


def inverse_number(number: str) -> str:
    return number.removesuffix("i") if number.endswith("i") else number + "i"


def read_terms(downloads: Sequence[TripleIndex], namespace: str, twin: str = "") -> dict[str, PublishedTerm]:
    """The terms by `key_of`, in the order of their numbers. The first download that has a term gives it."""
    terms: dict[str, PublishedTerm] = {}
    for graph in downloads:
        for node in filter(is_iri, graph.all_subjects()):
            kind = kind_of(graph, node)
            if kind in (Kind.CLASS, Kind.PROPERTY) and namespace_of(node) in (namespace, twin):
                names = [local_name(each) for each in (*graph.objects(node, OWL.sameAs), node)]
                links = {each: list(filter(is_iri, graph.objects(node, each))) for each in LINKS}
                own = iri(namespace + names[0])
                term = terms.setdefault(key_of(node), PublishedTerm(own, kind, _label(graph, node), links))
                term.names += names
                if namespace_of(node) == namespace and not term.links[RDFS.subPropertyOf]:
                    term.links[RDFS.subPropertyOf] = links[RDFS.subPropertyOf]
    _pair_inverses(terms)
    return dict(sorted(terms.items(), key=lambda item: _order(item[1])))


def statements_about_others(graph: TripleIndex, namespace: str) -> Iterator[Triple]:
    """The statements that put a term of another namespace under one of this."""
    for predicate in PARENTS:
        for lower, upper in graph.pairs(predicate):
            if is_iri(lower) and namespace_of(lower) != namespace and namespace_of(upper) == namespace:
                yield lower, predicate, upper


def _label(graph: TripleIndex, node: Node) -> str:
    labels: Iterable[Node] = filter(is_literal, graph.objects(node, RDFS.label))
    english = (each.text.strip() for each in map(literal_parts, labels) if each.language == "en")
    return next(english, local_name(node).removeprefix(number_of(node)).replace("_", " ").strip())


def _pair_inverses(terms: dict[str, PublishedTerm]) -> None:
    """Older files leave it to the numbers to say that P1i is the inverse of P1."""
    for key, term in terms.items():
        other = terms.get(inverse_number(key)) if number_of(term.iri) else None
        if other and term.kind is Kind.PROPERTY:
            term.links[OWL.inverseOf] = [other.iri]


def _order(term: PublishedTerm) -> tuple[bool, str, int, str]:
    match = re.fullmatch(r"([A-Z]+)(\d+)(.*)", number_of(term.iri))
    letters, digits, rest = match.groups() if match else ("", "0", "")
    return term.kind is Kind.PROPERTY, letters, int(digits), rest
