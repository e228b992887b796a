"""What is being checked, and the standards against which it is read."""

from dataclasses import dataclass

from wemi.checking.problems import Level, Problem
from wemi.rdf.index import TripleIndex
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.prefixes import compact
from wemi.rdf.terms import Node, is_iri, text_of
from wemi.standards.vocabulary import (
    ElementSet,
    Term,
    Vocabulary,
    bundled,
    catalogue,
    sets_for,
    vocabulary_of,
)
from wemi.standards.vocabulary.sets import headers_of


@dataclass(frozen=True)
class Scope:
    """`graph` and `sets` are under check. `vocabulary` holds them and the terms that they build on."""

    graph: TripleIndex
    sets: tuple[ElementSet, ...]
    vocabulary: Vocabulary
    prefixes: dict[str, str]

    @property
    def terms(self) -> list[Term]:
        nodes = dict.fromkeys(term.iri for each in self.sets for term in each.terms)
        return [term for node in nodes if (term := self.vocabulary.term(node))]

    def curie(self, node: Node) -> str:
        return compact(node, self.prefixes)

    def named(self, node: Node) -> str:
        """The prefixed name, with the label when the name does not show it."""
        curie, term = self.curie(node), self.vocabulary.term(node)
        plain = curie.replace("_", "").replace("-", "").casefold()
        if term and term.label.replace(" ", "").replace("-", "").casefold() not in plain:
            return f'{curie} "{term.label}"'
        return curie

    def fault(self, rule: str, subject: Node, message: str) -> Problem:
        return Problem(rule, Level.FAULT, text_of(subject), message)

    def note(self, rule: str, subject: Node, message: str) -> Problem:
        return Problem(rule, Level.NOTE, text_of(subject), message)


def bundled_scope() -> Scope:
    vocabulary = bundled()
    return Scope(vocabulary.graph, vocabulary.sets, vocabulary, vocabulary.prefixes)


def scope_of(graph: TripleIndex) -> Scope:
    """A user's graph, read together with the bundled sets that it mentions.

    A term that the graph declares replaces the bundled one, and a header replaces its whole set, so that a
    copy of a standard is judged by its own statements. Disjointness alone is kept, since the official files
    leave it out and few contradictions show without it.
    """
    standards = bundled(sets_for({node for triple in graph for node in triple}))
    headers = headers_of(graph)
    declared = {node for node, _ in graph.pairs(RDF.type) if is_iri(node)}
    kept = [
        (s, p, o)
        for each in standards.sets
        for s, p, o in each.graph
        if (s in declared if p == OWL.disjointWith else False)
        or (s not in declared and each.iri not in headers)
    ]
    prefixes = standards.prefixes | {entry.prefix: entry.namespace for entry in catalogue()} | graph.prefixes
    whole = vocabulary_of(TripleIndex([*graph, *kept], prefixes))
    return Scope(graph, vocabulary_of(graph).sets, whole, prefixes)
