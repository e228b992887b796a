"""What a class's page adds to a term's: its properties, and the diagram of its neighbourhood."""

from collections.abc import Sequence
from dataclasses import dataclass

from wemi.rdf.namespaces import OWL, RDFS, WEMI
from wemi.rdf.terms import Node, is_blank, is_iri
from wemi.site.diagrams.neighbourhood import Tie, neighbourhood
from wemi.site.markup import Phrase, Piece
from wemi.site.names import Name
from wemi.site.press import Figure, Press
from wemi.site.wording import values_of
from wemi.standards.vocabulary import Kind, Term
from wemi.standards.vocabulary.read import is_built_in

_SCHEMA = ("http://schema.org/", "https://schema.org/")
DOMAINS = (RDFS.domain, *(f"<{each}domainIncludes>" for each in _SCHEMA))
RANGES = (RDFS.range, *(f"<{each}rangeIncludes>" for each in _SCHEMA), WEMI.objectRange)


@dataclass(frozen=True)
class PropertyRow:
    name: Name
    other_end: Sequence[Piece | Phrase]


@dataclass(frozen=True)
class Inheritance:
    ancestor: Name
    rows: Sequence[PropertyRow]


@dataclass(frozen=True)
class ClassProperties:
    own: Sequence[PropertyRow]
    inherited: Sequence[Inheritance]
    incoming: Sequence[PropertyRow]


class Classes:
    def __init__(self, press: Press) -> None:
        self._press = press
        self._leaving: dict[Node, list[Term]] = {}
        self._arriving: dict[Node, list[Term]] = {}
        for term in press.publication.terms:
            if term.kind is Kind.PROPERTY:
                for ends, predicates in ((self._leaving, DOMAINS), (self._arriving, RANGES)):
                    for node in self.ends(term.iri, predicates):
                        ends.setdefault(node, []).append(term)

    def ends(self, node: Node, predicates: Sequence[Node]) -> list[Node]:
        """The named classes at one end of a property, the members of a union among them."""
        graph = self._press.vocabulary.graph
        values = values_of(graph.about(node), predicates)
        unions = (head for each in values if is_blank(each) for head in graph.objects(each, OWL.unionOf))
        members = (member for head in unions for member in self._press.phrases.members(head))
        return list(dict.fromkeys(filter(is_iri, (*values, *members))))

    def properties(self, term: Term) -> ClassProperties:
        inherited = (
            Inheritance(self._press.names(each), self._rows(self._leaving.get(each, ()), RANGES))
            for each in self._press.vocabulary.ancestors(term.iri)
        )
        return ClassProperties(
            self._rows(self._leaving.get(term.iri, ()), RANGES),
            [each for each in inherited if each.rows],
            self._rows(self._arriving.get(term.iri, ()), DOMAINS),
        )

    def write_neighbourhood(self, term: Term) -> Figure:
        press, names = self._press, self._press.names
        # A property with an inverse is drawn once, from this end.
        arriving = (
            each for each in self._arriving.get(term.iri, ()) if not press.vocabulary.inverse(each.iri)
        )
        ties = [
            *self._ties(self._leaving.get(term.iri, ()), RANGES, inward=False),
            *self._ties([each for each in arriving if term.iri not in each.domains], DOMAINS, inward=True),
        ]
        parents, children = (
            [names(node) for node in each] for each in (term.parents, press.vocabulary.children(term.iri))
        )
        drawing = neighbourhood(names(term.iri), parents, children, ties)
        caption = "Hollow arrows point to a superclass; solid ones are properties."
        return press.write_figure(drawing.title, caption, drawing, press.places.terms[term.iri])

    def _rows(self, terms: Sequence[Term], other_end: Sequence[Node]) -> list[PropertyRow]:
        press = self._press
        return [
            PropertyRow(
                press.names(each.iri),
                press.phrases.of(values_of(press.vocabulary.graph.about(each.iri), other_end)),
            )
            for each in terms
        ]

    def _ties(self, terms: Sequence[Term], other_end: Sequence[Node], inward: bool) -> list[Tie]:
        names, vocabulary = self._press.names, self._press.vocabulary
        properties: dict[Node, list[Node]] = {}
        for term in terms:
            for node in self.ends(term.iri, other_end):
                if not (term.deprecated or is_built_in(node)):
                    properties.setdefault(node, []).append(term.iri)
        # Only the first few are drawn, so the most general come first.
        for nodes in properties.values():
            nodes.sort(key=lambda node: -len(vocabulary.children(node)))
        return [Tie(names(node), list(map(names, nodes)), inward) for node, nodes in properties.items()]
