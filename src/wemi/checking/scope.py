"""What is being checked, and the standards against which it is read."""

from dataclasses import dataclass
from functools import cached_property

from wemi.checking.problems import Level, Problem
from wemi.rdf.index import TripleIndex
from wemi.rdf.namespaces import OWL, RDFS
from wemi.rdf.prefixes import compact
from wemi.rdf.terms import Node, text_of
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

    @cached_property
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

    A header replaces the bundled set of the same IRI, so that a copy of a standard is judged by its own
    statements. Without one, a term that the graph labels has its statements replaced, predicate by predicate.
    Disjointness is always kept: the official files leave it out, and few contradictions show without it.
    """
    standards = bundled(sets_for({node for triple in graph for node in triple}))
    headers = headers_of(graph)

    def is_kept(subject: Node, predicate: Node, home: ElementSet) -> bool:
        about = graph.about(subject)
        if home.iri in headers:
            return predicate == OWL.disjointWith and bool(about)
        return predicate == OWL.disjointWith or not (predicate in about and RDFS.label in about)

    kept = [(s, p, o) for each in standards.sets for s, p, o in each.graph if is_kept(s, p, each)]
    prefixes = standards.prefixes | {entry.prefix: entry.namespace for entry in catalogue()} | graph.prefixes
    whole = vocabulary_of(TripleIndex([*graph, *kept], prefixes))
    return Scope(graph, vocabulary_of(graph).sets, whole, prefixes)
