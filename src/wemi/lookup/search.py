"""Find the terms that a query names, by IRI, CURIE, number, label or alias."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from wemi.errors import InputError
from wemi.rdf.namespaces import compact
from wemi.rdf.terms import Node, iri, text_of
from wemi.standards.spelling import SpellingKind, spellings
from wemi.standards.spelling.namespaces import superseded_prefixes
from wemi.standards.spelling.similarity import normalise_name, number_and_words
from wemi.standards.vocabulary import Term, Vocabulary
from wemi.standards.vocabulary.model import local_name
from wemi.text import printable

_MAX_QUERY_LENGTH = 500
_MAX_SUGGESTIONS = 8


class Matches(NamedTuple):
    """The matching terms. `reading` says how the query was interpreted, when that is not obvious."""

    terms: tuple[Term, ...]
    reading: str = ""


def find_terms(query: str, vocabulary: Vocabulary, prefixes: Mapping[str, str]) -> Matches:
    """The terms that match. Raises `InputError`, listing similar terms, when none does."""
    query = " ".join(query.split()).strip("\"'")
    if not query or len(query) > _MAX_QUERY_LENGTH:
        raise InputError(f"give an IRI, CURIE, number or label of 1 to {_MAX_QUERY_LENGTH} characters")
    search = _Search(vocabulary, prefixes)
    address = query.removeprefix("<").removesuffix(">")
    if re.match(r"[a-z]+://|urn:", address, re.IGNORECASE):
        return search.by_iri(iri(address), query)
    prefix, colon, name = (part.strip() for part in query.partition(":"))
    if colon and (namespace := prefixes.get(prefix) or prefixes.get(prefix.lower())):
        return search.in_namespace(namespace, name, query)
    if terms := _terms_named(query, vocabulary.terms):
        return Matches(terms)
    if former := search.by_superseded_name(query):
        return former
    if colon and " " not in prefix:
        known = ", ".join(sorted({each.prefix for each in vocabulary.sets}))
        raise search.error(
            f"the prefix {prefix}: is not one of {known}", _similar_terms(name, vocabulary.terms)
        )
    raise search.error(f'no term is called "{query}"', _similar_terms(query, vocabulary.terms))


class _Search:
    def __init__(self, vocabulary: Vocabulary, prefixes: Mapping[str, str]) -> None:
        self._vocabulary = vocabulary
        self._prefixes = prefixes

    def by_iri(self, node: Node, query: str) -> Matches:
        if term := self._vocabulary.term(node):
            return Matches((term,))
        spelling = spellings([node]).get(node)
        if spelling is None:
            sets = [
                each for each in self._vocabulary.sets if text_of(node) in (each.namespace, text_of(each.iri))
            ]
            what = f"is the element set {sets[0].title}, not a term" if sets else "is in no known element set"
            raise self.error(f"{query} {what}", ())
        candidates = [spelling.official] if spelling.official else spelling.suggestions
        terms = tuple(filter(None, map(self._vocabulary.term, candidates)))
        if spelling.kind is SpellingKind.UNKNOWN:
            raise self.error(f"there is no term {query}", terms)
        if not terms:
            raise self.error(f"{query}: {spelling.advice}", ())
        readings = {
            SpellingKind.ALIAS: f"{query} is a legal alias of this term.",
            SpellingKind.VARIANT: f"{query} is not the official IRI of this term.",
        }
        return Matches(terms, readings.get(spelling.kind, f"{query}: {spelling.advice}"))

    def in_namespace(self, namespace: str, name: str, query: str) -> Matches:
        """Look up a CURIE. A number or a label is accepted in place of the local name."""
        node = iri(namespace + name)
        sets = [each for each in self._vocabulary.sets if each.namespace == namespace]
        terms = [term for each in sets for term in each.terms]
        if node not in self._vocabulary and (named := _terms_named(name, terms)):
            spelling = spellings([node]).get(node)
            misspelt = spelling and spelling.kind is SpellingKind.UNKNOWN
            return Matches(
                named, f"{query} is not an IRI of the standard; it was read as a name." if misspelt else ""
            )
        if node in self._vocabulary or not name or spellings([node]):
            return self.by_iri(node, query)
        raise self.error(f"there is no term {query}", _similar_terms(name, terms))

    def by_superseded_name(self, name: str) -> Matches | None:
        """The successor of a term that only an older vocabulary has, such as FRBRoo's F22."""
        for prefix, namespace in superseded_prefixes().items():
            node = iri(namespace + name.replace(" ", "_"))
            if (spelling := spellings([node]).get(node)) and spelling.former:
                return self.by_iri(node, f"{prefix}:{local_name(spelling.former)}")
        return None

    def error(self, reason: str, nearest: Sequence[Term]) -> InputError:
        lines = [
            f"  {compact(term.iri, self._prefixes)}  {term.label}" for term in nearest[:_MAX_SUGGESTIONS]
        ]
        if len(nearest) > _MAX_SUGGESTIONS:
            lines.append(f"  … {len(nearest) - _MAX_SUGGESTIONS:,} more")
        return InputError(printable("\n".join([f"{reason}; the nearest are:", *lines]) if lines else reason))


def _terms_named(query: str, terms: Sequence[Term]) -> tuple[Term, ...]:
    """The terms that the first successful matcher accepts, deprecated ones last."""
    for matches in _matchers(query):
        if matching := [term for term in terms if matches(term)]:
            return tuple(sorted(matching, key=lambda term: term.deprecated))
    return ()


def _matchers(query: str) -> Iterator[Callable[[Term], bool]]:
    """Tests for a term, most exact first: by number, label, local name and alias."""
    number = re.sub(r"^LRM-|-(?=A\d)", "", query.upper())
    words = normalise_name(query)
    if words:
        yield lambda term: number == term.notation.upper()
        yield lambda term: words in normalise_name(term.label) and words in _label_forms(term.label)
        yield lambda term: words in (normalise_name(local_name(term.iri)), normalise_name(term.name))
        yield lambda term: any(words == normalise_name(local_name(each)) for each in term.aliases)


def _label_forms(label: str) -> set[str]:
    """The label normalised: in full, without "(Deprecated)", and without its leading verb too."""
    plain = re.sub(r" \(Deprecat\w*\)?$", "", label)
    return {normalise_name(each) for each in (label, plain, re.sub("^(has|is|was) (an? )?", "", plain))}


def _similar_terms(query: str, terms: Sequence[Term]) -> list[Term]:
    """Terms whose label has all the query's words, shortest first; else those of like number or spelling."""
    number, words = number_and_words(query)
    parts = [normalise_name(each) for each in query.split() if normalise_name(each)]
    containing = [
        term for term in terms if parts and all(part in normalise_name(term.label) for part in parts)
    ]
    if containing:
        return sorted(containing, key=lambda term: (term.deprecated, len(term.label)))
    by_words: dict[str, list[Term]] = {}
    for term in terms:
        for form in _label_forms(term.label):
            by_words.setdefault(form, []).append(term)
    numbered = [term for term in terms if number and term.notation.upper() == number]
    similar = [term for near in get_close_matches(words, by_words, 4, 0.75) for term in by_words[near]]
    return list({term.iri: term for term in (*numbered, *(similar if words else ()))}.values())
