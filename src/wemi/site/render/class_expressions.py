"""Describe RDF values in words, above all OWL class expressions, lists and other blank nodes."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import filterfalse

from wemi.errors import InputError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import DCTERMS, FOAF, OWL, RDF, SKOS, VANN, XSD
from wemi.rdf.terms import Node, is_blank, is_iri, is_literal, literal
from wemi.site.labels import LABELS, TEXT_PREDICATES, About, Text, by_language, literal_text
from wemi.site.language import Language, gettext_noop
from wemi.site.render.links import Links
from wemi.site.render.markup import MAX_SHARED_FACTS, Fact, Inline, Phrase, Prose, phrase

_MAX_BLANK_NODES = 50
# A blank node's values for these are shown first, without the predicate.
_LABEL_PREDICATES = {*LABELS, RDF.value, FOAF.name}
_BOOLEANS = {
    literal("true", XSD.boolean): gettext_noop("yes"),
    literal("false", XSD.boolean): gettext_noop("no"),
}
_PROSE_PREDICATES = {SKOS.changeNote, SKOS.historyNote, SKOS.editorialNote, DCTERMS.abstract, VANN.usageNote}
_CONNECTIVES = {OWL.unionOf: gettext_noop("or"), OWL.intersectionOf: gettext_noop("and"), OWL.oneOf: "or"}
_RESTRICTIONS = {
    OWL.someValuesFrom: gettext_noop("some %(value)s"),
    OWL.allValuesFrom: gettext_noop("only %(value)s"),
    OWL.hasValue: gettext_noop("with the value %(value)s"),
    **dict.fromkeys((OWL.cardinality, OWL.qualifiedCardinality), "exactly %(count)s"),
    **dict.fromkeys((OWL.minCardinality, OWL.minQualifiedCardinality), "at least %(count)s"),
    **dict.fromkeys((OWL.maxCardinality, OWL.maxQualifiedCardinality), "at most %(count)s"),
    **dict.fromkeys((OWL.onClass, OWL.onDataRange), "%(value)s"),
}


class ValueFormatter:
    def __init__(self, graph: TripleIndex, links: Links, language: Language) -> None:
        self._language = language
        self._graph = graph
        self._links = links
        self.fact = lru_cache(MAX_SHARED_FACTS)(self._new_fact)
        """The fact with a heading and some nodes. Terms that share it get one object, rendered once."""
        self._stated_fact = lru_cache(MAX_SHARED_FACTS)(self._new_stated_fact)

    def phrases(self, values: Iterable[Node]) -> list[Inline | Phrase]:
        """The values to display: literals in the preferred language or in none, then all other nodes."""
        if not (given := dict.fromkeys(values)):
            return []
        if all(map(is_iri, given)):
            return [*map(self._links, given)]
        found: list[Inline | Phrase] = [self._language.gettext(_BOOLEANS[n]) for n in given if n in _BOOLEANS]
        if literals := by_language(
            (node for node in given if node not in _BOOLEANS), self._language.preference
        ):
            found += dict.fromkeys((*next(iter(literals.values())), *literals.get("", ())))
        others = (node for node in given if not is_literal(node))
        return found + [self._phrase(each, set()) if is_blank(each) else self._links(each) for each in others]

    def facts(self, about: About, shown: Collection[Node]) -> list[Fact]:
        """A fact for each predicate, except those that the page has already `shown` elsewhere."""
        found = []
        for predicate, nodes in about.items():
            if predicate not in shown:
                found.append(self._stated_fact(predicate, *nodes))
            # Only the literals of a text predicate were shown. A note may also be an IRI or a blank node.
            elif predicate in TEXT_PREDICATES and not all(map(is_literal, nodes)):
                found.append(self._stated_fact(predicate, *filterfalse(is_literal, nodes)))
        return [each for each in found if each.values]

    def _new_fact(self, heading: str, *nodes: Node) -> Fact:
        return Fact(heading, self.phrases(nodes))

    def _new_stated_fact(self, predicate: Node, *nodes: Node) -> Fact:
        values = self.phrases(nodes)
        if predicate in _PROSE_PREDICATES:
            values = [Prose(each) if isinstance(each, Text) else each for each in values]
        return Fact(self._links.heading(predicate), values)

    def members(self, head: Node) -> list[Node]:
        """The members of an RDF list. An ill-formed list has none, and is shown triple by triple."""
        with suppress(InputError):
            return self._graph.members(head)
        return []

    def _phrase(self, node: Node, seen: set[Node]) -> Phrase:
        if not is_blank(node):
            return [literal_text(node) if is_literal(node) else self._links(node)]
        if node in seen or len(seen) >= _MAX_BLANK_NODES:
            return ["…"]
        outermost = not seen
        seen.add(node)
        words = self._blank_node_phrase(node, self._graph.about(node), seen)
        return words if outermost else ["(", *words, ")"]

    def _blank_node_phrase(self, node: Node, about: About, seen: set[Node]) -> Phrase:
        for predicate, connective in _CONNECTIVES.items():
            if predicate in about and (members := self.members(about[predicate][0])):
                return join_phrases(
                    (self._phrase(each, seen) for each in members), f" {self._language.gettext(connective)} "
                )
        if members := self.members(node):
            return join_phrases((self._phrase(each, seen) for each in members), ", ")
        if OWL.complementOf in about:
            return phrase(
                self._language, "not %(value)s", value=self._phrase(about[OWL.complementOf][0], seen)
            )
        if OWL.onProperty in about and not about.keys().isdisjoint(_RESTRICTIONS):
            words = self._phrase(about[OWL.onProperty][0], seen)
            for predicate, quantifier in _RESTRICTIONS.items():
                for value in about.get(predicate, ()):
                    shown = self._phrase(value, seen)
                    words += [" ", *phrase(self._language, quantifier, value=shown, count=shown)]
            return words
        properties = (
            self._phrase(value, seen)
            if predicate in _LABEL_PREDICATES
            else [self._links.heading(predicate), " ", *self._phrase(value, seen)]
            for predicate, values in sorted(
                about.items(), key=lambda each: (each[0] not in _LABEL_PREDICATES, not is_literal(each[1][0]))
            )
            for value in values
            if predicate != RDF.type or len(about) == 1
        )
        return join_phrases(properties, "; ") or [self._language.gettext("something unnamed")]


def join_phrases(phrases: Iterable[Phrase], separator: str) -> Phrase:
    return [item for each in phrases for item in (separator, *each)][1:]
