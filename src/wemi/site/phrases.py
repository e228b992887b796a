"""Any RDF value in words, OWL's class expressions and lists included."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import filterfalse

from wemi.errors import InputError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, XSD
from wemi.rdf.terms import Node, is_blank, is_literal, literal
from wemi.site.language import by_language, text_in
from wemi.site.markup import Fact, Phrase, Piece
from wemi.site.names import Names
from wemi.site.wording import LABELS, WORDING, About

_MOST_BLANK_NODES = 50
# What these say of a blank node comes first, and needs no heading.
_NAMING = {*LABELS, RDF.value, "<http://xmlns.com/foaf/0.1/name>"}
_ANSWERS = {literal("true", XSD.boolean): '"yes"', literal("false", XSD.boolean): '"no"'}
_CONNECTIVES = {OWL.unionOf: " or ", OWL.intersectionOf: " and ", OWL.oneOf: " or "}
_RESTRICTIONS = {
    OWL.someValuesFrom: " some ",
    OWL.allValuesFrom: " only ",
    OWL.hasValue: " with the value ",
    OWL.cardinality: " exactly ",
    OWL.qualifiedCardinality: " exactly ",
    OWL.minCardinality: " at least ",
    OWL.minQualifiedCardinality: " at least ",
    OWL.maxCardinality: " at most ",
    OWL.maxQualifiedCardinality: " at most ",
    OWL.onClass: " ",
    OWL.onDataRange: " ",
}


class Phrases:
    def __init__(self, graph: TripleIndex, names: Names) -> None:
        self._graph = graph
        self._names = names

    def of(self, values: Iterable[Node]) -> list[Piece | Phrase]:
        """The values: literals in the chosen language or in none, and each of the others."""
        if not (given := dict.fromkeys(values)):
            return []
        found: list[Piece | Phrase] = []
        if literals := by_language(_ANSWERS.get(node, node) for node in given):
            found += dict.fromkeys((*next(iter(literals.values())), *literals.get("", ())))
        others = (node for node in given if not is_literal(node))
        return found + [self._phrase(each, set()) if is_blank(each) else self._names(each) for each in others]

    def facts(self, about: About, shown: Collection[Node]) -> list[Fact]:
        """Every statement but those with the predicates that the page has shown in its own way."""
        rest = (
            # A page's wording is its literals alone, and a note may also be a link or a blank node.
            (predicate, self.of(filterfalse(is_literal, values) if predicate in shown else values))
            for predicate, values in about.items()
            if predicate not in shown or predicate in WORDING
        )
        return [Fact(self._names.heading(predicate), values) for predicate, values in rest if values]

    def members(self, head: Node) -> list[Node]:
        """The members of a list. One that is ill-formed has none, and is shown statement by statement."""
        with suppress(InputError):
            return self._graph.members(head)
        return []

    def _phrase(self, node: Node, seen: set[Node]) -> Phrase:
        if not is_blank(node):
            return [text_in(node) if is_literal(node) else self._names(node)]
        if node in seen or len(seen) >= _MOST_BLANK_NODES:
            return ["…"]
        outermost = not seen
        seen.add(node)
        words = self._blank(node, self._graph.about(node), seen)
        return words if outermost else ["(", *words, ")"]

    def _blank(self, node: Node, about: About, seen: set[Node]) -> Phrase:
        for predicate, connective in _CONNECTIVES.items():
            if predicate in about and (members := self.members(about[predicate][0])):
                return joined((self._phrase(each, seen) for each in members), connective)
        if members := self.members(node):
            return joined((self._phrase(each, seen) for each in members), ", ")
        if OWL.complementOf in about:
            return ["not ", *self._phrase(about[OWL.complementOf][0], seen)]
        if OWL.onProperty in about and not about.keys().isdisjoint(_RESTRICTIONS):
            words = self._phrase(about[OWL.onProperty][0], seen)
            for predicate, quantifier in _RESTRICTIONS.items():
                for value in about.get(predicate, ()):
                    words += [quantifier, *self._phrase(value, seen)]
            return words
        statements = (
            self._phrase(value, seen)
            if predicate in _NAMING
            else [self._names.heading(predicate), " ", *self._phrase(value, seen)]
            for predicate, values in sorted(
                about.items(), key=lambda each: (each[0] not in _NAMING, not is_literal(each[1][0]))
            )
            for value in values
            if predicate != RDF.type or len(about) == 1
        )
        return joined(statements, "; ") or ["something unnamed"]


def joined(phrases: Iterable[Phrase], separator: str) -> Phrase:
    return [piece for phrase in phrases for piece in (separator, *phrase)][1:]
