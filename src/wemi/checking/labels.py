"""What a reader needs: headers and labels."""

from collections import Counter
from collections.abc import Iterator

from wemi.checking.problems import Problem
from wemi.checking.scope import Scope
from wemi.rdf.namespaces import RDFS, SKOS
from wemi.rdf.terms import is_literal, literal_parts
from wemi.standards.vocabulary import Kind, Term
from wemi.standards.vocabulary.model import namespace_of


def headers(scope: Scope) -> Iterator[Problem]:
    for each in scope.sets:
        if not each.has_header and any(term.types for term in each.terms):
            message = (
                f"<{each.namespace}> has no owl:Ontology or skos:ConceptScheme to give its title and licence."
            )
            yield scope.note("no-header", each.iri, message)


def labels(scope: Scope) -> Iterator[Problem]:
    claimed = {each.namespace for each in scope.sets if each.has_header}
    for term in scope.terms:
        # A term of someone else's that is only declared or extended here has its label elsewhere.
        foreign = (claimed or not term.types) and namespace_of(term.iri) not in claimed
        if not term.label.strip() and not foreign and term.kind is not Kind.INDIVIDUAL:
            message = f"{scope.curie(term.iri)} has no rdfs:label or skos:prefLabel."
            yield scope.fault("missing-label", term.iri, message)
        yield from _languages(scope, term)


def _languages(scope: Scope, term: Term) -> Iterator[Problem]:
    def languages(predicate: str) -> list[str]:
        values = filter(is_literal, scope.graph.objects(term.iri, predicate))
        return [literal_parts(each).language for each in values]

    name, preferred = scope.curie(term.iri), languages(SKOS.prefLabel)
    if "" in (*preferred, *languages(RDFS.label)):
        yield scope.note("untagged-label", term.iri, f"A label of {name} has no language tag.")
    for language, count in Counter(preferred).items():
        if count > 1:
            message = (
                f"{name} has {count} preferred labels {f'in {language}' if language else 'with no tag'}."
            )
            yield scope.fault("several-preferred-labels", term.iri, message)
