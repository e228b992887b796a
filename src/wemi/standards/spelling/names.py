"""Look a local name up among the terms of a bundled namespace. A set is loaded only when it is asked for."""

from collections.abc import Iterable, Sequence
from functools import cache

from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import WEMI
from wemi.rdf.terms import Node, iri
from wemi.standards.spelling.similarity import number_and_words
from wemi.standards.vocabulary import CatalogueEntry, Kind, Term, bundled_vocabulary, catalogue
from wemi.standards.vocabulary.catalogue import owners_of
from wemi.standards.vocabulary.model import local_name


def terms_of(entries: Iterable[CatalogueEntry]) -> tuple[Term, ...]:
    names = [entry.name for entry in entries]
    return tuple(term for name in names for term in bundled_vocabulary(names).element_set(name).terms)


@cache
def terms_in(namespace: str) -> tuple[Term, ...]:
    return terms_of(owners_of(namespace))


@cache
def official_names(namespace: str) -> dict[str, Term]:
    """Terms by local name and by alias. An alias of several terms goes to the one whose label it matches."""
    terms = _local_names(namespace)
    terms_by_alias: dict[str, list[Term]] = {}
    for term in terms.values():
        for alias in term.aliases:
            terms_by_alias.setdefault(local_name(alias), []).append(term)
    aliases = {name: _alias_owner(name, owners) for name, owners in terms_by_alias.items()}
    return aliases | terms


@cache
def _local_names(namespace: str) -> dict[str, Term]:
    """Terms by local name alone. Most data needs no more, and this is quicker to make than the aliases."""
    return {local_name(term.iri): term for term in terms_in(namespace) if term.iri.startswith(namespace, 1)}


def _alias_owner(alias: str, terms: Sequence[Term]) -> Term:
    if len(terms) == 1:
        return terms[0]
    words = number_and_words(alias)[1]
    return min(terms, key=lambda term: (term.deprecated, words not in number_and_words(term.label)[1]))


@cache
def unofficial_names(namespace: str) -> dict[str, Term]:
    """Terms by number alone, and by local name even where the term's IRI is one that wemi minted."""
    terms = terms_in(namespace)
    # The RDA Registry's own maps write ISBD's value T1001 as 1001.
    values = {term.notation.removeprefix("T"): term for term in terms if term.kind is Kind.CONCEPT}
    return values | {name: term for term in terms for name in (term.notation, local_name(term.iri))}


@cache
def supplied_names(namespace: str) -> dict[str, Term]:
    """The terms that other sets have in this namespace, such as CRM's retired ones, by name and number."""
    terms = (term for term in terms_of(_suppliers(namespace)) if term.iri.startswith(namespace, 1))
    return {name: term for term in terms for name in (term.notation, local_name(term.iri))}


@cache
def earlier_statements(namespace: str) -> TripleIndex:
    """The triples of the sets that hold the earlier releases of this namespace."""
    names = [each.name for each in _suppliers(namespace) if each.namespace == namespace]
    return TripleIndex(
        triple for name in names for triple in bundled_vocabulary(names).element_set(name).graph
    )


@cache
def former_names(namespace: str) -> dict[Node, Node]:
    """The present IRI of each term of this namespace that has been renamed."""
    return dict(earlier_statements(namespace).pairs(WEMI.renamedTo))


def term_named(namespace: str, name: str) -> Term | None:
    """The term that has this local name, alias or number in the namespace."""
    lookups = (_local_names, official_names, unofficial_names, supplied_names)
    return next((names[name] for names in (each(namespace) for each in lookups) if name in names), None)


def is_name_in(namespace: str, name: str) -> bool:
    return term_named(namespace, name) is not None or iri(namespace + name) in former_names(namespace)


def other_releases(namespace: str) -> list[str]:
    """The namespaces that this one has replaced, or that have replaced it."""
    own = owners_of(namespace)
    return [
        entry.namespace
        for entry in catalogue()
        if any(each.name == entry.successor or each.successor == entry.name for each in own)
    ]


def _suppliers(namespace: str) -> list[CatalogueEntry]:
    own = owners_of(namespace)
    return [
        entry
        for entry in catalogue()
        if entry not in own and any(each.startswith(namespace, 1) for each in entry.supplies)
    ]
