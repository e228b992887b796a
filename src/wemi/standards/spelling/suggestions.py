"""The terms to offer for a name that its namespace does not have, and whether one of them is certain."""

from difflib import SequenceMatcher
from functools import cache
from typing import NamedTuple

from wemi.rdf.terms import Node, iri
from wemi.standards.spelling.names import former_names, supplied_names, terms_in, terms_of
from wemi.standards.spelling.namespaces import known_namespaces
from wemi.standards.spelling.similarity import TermFinder, normalise_name, number_and_words
from wemi.standards.spelling.successors import Succession, migration_rows, successor_in
from wemi.standards.vocabulary import bundled_vocabulary, catalogue
from wemi.standards.vocabulary.catalogue import owners_of
from wemi.standards.vocabulary.model import local_name

_MIN_CERTAIN_SIMILARITY = 0.9


class Suggestions(NamedTuple):
    """With `is_certain`, there is one term, and neither the name's number nor its words point elsewhere."""

    terms: tuple[Node, ...] = ()
    is_certain: bool = False


def suggest(namespace: str, name: str, search: bool) -> Suggestions:
    """The terms that were most likely meant. With `search`, similar labels are compared too (slow)."""
    number, words = number_and_words(name)
    own = _namespace_finder(namespace)
    if found := own.certain_matches(number, words) or _earlier_matches(namespace, number, words):
        return Suggestions(tuple(found), len(found) == 1)
    if migrated := _migration_targets(namespace, name):
        return migrated
    related = _related_sets_finder(namespace)
    if found := related.certain_matches(number, words) or _neighbour_matches(namespace, number, words):
        return Suggestions(tuple(found), len(found) == 1)
    if found := own.likely_matches(number, words, search):
        is_only = len(found) == 1 and own.with_number(number) in ([], found)
        return Suggestions(tuple(found), is_only and _has_words(own, found[0], words))
    return Suggestions(tuple(related.with_words(words)[:3]))


def _has_words(finder: TermFinder, term: Node, words: str) -> bool:
    similarity = SequenceMatcher(None, words, finder.label(term)).ratio()
    return term in finder.with_words(words) or similarity >= _MIN_CERTAIN_SIMILARITY


def _earlier_matches(namespace: str, number: str, words: str) -> list[Node]:
    """The retired term, or the present name of the renamed one, that has this number and these words."""
    renamed = former_names(namespace).items()
    found = [new for old, new in renamed if number_and_words(local_name(old)) == (number, words)]
    return found or _supplied_finder(namespace).certain_matches(number, words)


def _migration_targets(namespace: str, name: str) -> Suggestions | None:
    """The successors of an old term whose number and label are written in the new namespace."""
    tables = {each.table for each in known_namespaces() if each.table and iri(namespace) in each.successors}
    for table in sorted(tables):
        rows = migration_rows(table, name)
        if rows and number_and_words(name)[1] in ("", normalise_name(rows[0].subject_label)):
            found = successor_in(rows)
            if found.term:
                return Suggestions(found.terms, found.succession is Succession.RENAMED)
    return None


@cache
def _namespace_finder(namespace: str) -> TermFinder:
    return TermFinder(terms_in(namespace))


@cache
def _supplied_finder(namespace: str) -> TermFinder:
    return TermFinder(dict.fromkeys(supplied_names(namespace).values()))


@cache
def _related_sets_finder(namespace: str) -> TermFinder:
    """An index of the other sets that are used with this namespace's, since people mix up the prefixes."""
    own = {entry.name for entry in owners_of(namespace)}
    above = (each.name for each in catalogue() if own.intersection(each.imports) and not each.is_neighbour)
    return TermFinder(
        term for term in bundled_vocabulary([*own, *above]).terms if term.element_set not in own
    )


def _neighbour_matches(namespace: str, number: str, words: str) -> list[Node]:
    """The terms of the extensions of this namespace's set that have this number and these words."""
    return _neighbours_finder(namespace).certain_matches(number, words) if number and words else []


@cache
def _neighbours_finder(namespace: str) -> TermFinder:
    own = {entry.name for entry in owners_of(namespace)}
    current = (each for each in catalogue() if each.is_neighbour and not each.successor)
    return TermFinder(terms_of(each for each in current if own.intersection(each.imports)))
