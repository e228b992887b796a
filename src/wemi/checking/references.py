"""Checks of the IRIs that a vocabulary refers to: relative, undefined, or of the wrong kind."""

from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache, lru_cache

from wemi.checking.result import Problem
from wemi.checking.scope import VocabularyScope
from wemi.rdf.namespaces import DCTERMS, OWL, RDF, RDFS, SKOS, WEMI
from wemi.rdf.terms import Node, Triple, iri, is_iri, is_literal
from wemi.standards.spelling import SpellingKind, spellings
from wemi.standards.vocabulary import Kind
from wemi.standards.vocabulary.model import local_name, namespace_of
from wemi.standards.vocabulary.read import is_built_in
from wemi.text import counted

_CLASS_VALUED = (RDFS.subClassOf, RDFS.domain, RDFS.range, OWL.equivalentClass, OWL.disjointWith)
_PROPERTY_VALUED = (RDFS.subPropertyOf, OWL.inverseOf, OWL.equivalentProperty, OWL.propertyDisjointWith)
_OBJECT_KINDS = (
    dict.fromkeys((*_CLASS_VALUED, OWL.someValuesFrom, OWL.allValuesFrom, OWL.complementOf), Kind.CLASS)
    | dict.fromkeys((*_PROPERTY_VALUED, OWL.onProperty), Kind.PROPERTY)
    | dict.fromkeys((SKOS.broader, SKOS.narrower, SKOS.related, SKOS.hasTopConcept), Kind.CONCEPT)
    | {WEMI.objectRange: Kind.CLASS, WEMI.unconstrained: Kind.PROPERTY}
    | dict.fromkeys((WEMI.excludes, WEMI.represents), Kind.PROPERTY)
)
_MATCHES = (SKOS.exactMatch, SKOS.closeMatch, SKOS.broadMatch, SKOS.narrowMatch, SKOS.relatedMatch)
_TERM_VALUED = {
    *(*_OBJECT_KINDS, *_MATCHES, RDF.type, RDF.first, SKOS.member),
    *(WEMI.glossFrom, WEMI.successor, WEMI.axiom),
}
_MAX_SUGGESTIONS = 100


def relative_iris(scope: VocabularyScope) -> Iterator[Problem]:
    """A relative IRI is resolved against its file, so it changes when the file is moved."""
    nodes = dict.fromkeys(node for triple in scope.graph for node in triple if node.startswith("<file:"))
    for node in nodes:
        written = node[1:-1].rpartition("/")[2]
        yield scope.fault(
            "relative-iri", node, f"<{written}> is relative to the file's own location. Declare a base IRI."
        )


def wrong_kinds(scope: VocabularyScope) -> Iterator[Problem]:
    """Objects of the wrong kind for their predicate, such as a property given as an rdfs:domain."""
    for predicate, kind in _OBJECT_KINDS.items():
        for subject, value in scope.graph.pairs(predicate):
            term = scope.vocabulary.term(value)
            mismatch = term and term.kind is not kind and Kind.PROPERTY in (term.kind, kind)
            if is_literal(value) or mismatch:
                found = "a literal" if term is None else f"a {term.kind}".replace("a i", "an i")
                message = (
                    f"{_format_triple(scope, (subject, predicate, value))}: that is {found}, not a {kind}."
                )
                yield scope.fault("wrong-kind", subject, message)


def dangling_references(scope: VocabularyScope) -> Iterator[Problem]:
    """IRIs that are undefined or unofficial, and a note for each namespace that cannot be looked up."""
    uses = _undefined_iris(scope)
    spelling_of = spellings(uses)
    own_names = _names_by_namespace(scope)
    external: dict[str, list[Node]] = {}
    for number, (node, triple) in enumerate(uses.items()):
        namespace, spelling = namespace_of(node), spelling_of.get(node)
        where = _format_triple(scope, triple)
        if spelling and spelling.kind is not SpellingKind.UNKNOWN:
            if spelling.kind is not SpellingKind.ALIAS:
                message = f"{where}: {scope.curie(node)} is not an official IRI. {spelling.advice}"
                yield scope.note("unofficial-iri", triple[0], message)
        elif spelling or namespace in own_names or is_built_in(node):
            names = _built_in_names().get(namespace) or own_names.get(namespace, [])
            advice = spelling.advice if spelling else ""
            advice = advice or (_suggestion(scope, node, names) if number < _MAX_SUGGESTIONS else "")
            message = f"{where}: {scope.curie(node)} is not defined. {advice}".rstrip()
            yield scope.fault("dangling-reference", triple[0], message)
        elif triple[1] in _OBJECT_KINDS and triple[2] == node and not node.startswith("<file:"):
            external.setdefault(namespace, []).append(node)
    for namespace, nodes in external.items():
        message = (
            f"{counted(len(nodes), 'term')} of <{namespace}> could not be looked up. Add its file to check."
        )
        yield scope.note("outside-reference", uses[nodes[0]][0], message)


def _undefined_iris(scope: VocabularyScope) -> dict[Node, Triple]:
    """Each IRI that is used as a term but never described, with the first triple that uses it."""
    described = scope.vocabulary.graph.about
    uses: dict[Node, Triple] = {}
    for triple in scope.graph:
        subject, predicate, value = triple
        used = [predicate, value] if is_iri(value) and _must_be_defined(scope, triple) else [predicate]
        for node in used:
            if node not in uses and not described(node) and not _is_built_in_term(node):
                uses[node] = triple
        if predicate in _MATCHES and is_iri(subject) and subject not in scope.vocabulary:
            uses.setdefault(subject, triple)
    return uses


def _must_be_defined(scope: VocabularyScope, triple: Triple) -> bool:
    """Whether the triple's object names a term, or a scheme that the graph is expected to describe."""
    subject, predicate, value = triple
    if predicate == DCTERMS.isReplacedBy:  # what replaces a header is a release
        return subject in scope.vocabulary
    if predicate in (SKOS.inScheme, SKOS.topConceptOf):
        return bool(local_name(value)) and namespace_of(value) in scope.own_namespaces
    return predicate in _TERM_VALUED


def _names_by_namespace(scope: VocabularyScope) -> dict[str, list[str]]:
    """The local names of the terms that the graph itself defines, by namespace."""
    names: dict[str, list[str]] = {}
    for term in scope.terms:
        if (term.types or term.label) and (scope.own_namespaces or not term.types or scope.is_own(term)):
            names.setdefault(namespace_of(term.iri), []).append(local_name(term.iri))
    claimed = scope.own_namespaces
    # A file with a header may restate a few terms of another vocabulary without claiming to define it.
    return {namespace: found for namespace, found in names.items() if namespace in claimed or not claimed}


@lru_cache(maxsize=1024)
def _is_built_in_term(node: Node) -> bool:
    if not is_built_in(node):
        return False
    name = local_name(node)
    member = node in RDF and name[:1] == "_" and name[1:].isdigit()
    return member or not name or name in _built_in_names().get(namespace_of(node), [name])


@cache
def _built_in_names() -> dict[str, list[str]]:
    """The local names that RDF, RDFS, OWL, SKOS and XSD define, by namespace."""
    from rdflib import namespace

    closed = (namespace.RDF, namespace.RDFS, namespace.OWL, namespace.SKOS, namespace.XSD)
    names = {str(each): [local_name(iri(str(term))) for term in dir(each)] for each in closed}
    return names | {RDF.base_iri: [*names[RDF.base_iri], "dirLangString", "reifies"]}


def _suggestion(scope: VocabularyScope, node: Node, names: list[str]) -> str:
    close = get_close_matches(local_name(node)[:200], names, 1, 0.8)
    return f"Did you mean {scope.curie(iri(namespace_of(node) + close[0]))}?" if close else ""


def _format_triple(scope: VocabularyScope, triple: Triple) -> str:
    return " ".join("[]" if node[0] == "_" else scope.curie(node) for node in triple)
