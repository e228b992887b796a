"""From what someone typed to the terms that it may mean."""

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

_LONGEST_QUERY = 500
_MOST_OFFERED = 8


class Found(NamedTuple):
    """The terms that match, and a word on how the query was read if that is not plain."""

    terms: tuple[Term, ...]
    reading: str = ""


def found(query: str, vocabulary: Vocabulary, prefixes: Mapping[str, str]) -> Found:
    """Raises `InputError`, with the nearest terms, when none matches."""
    query = " ".join(query.split()).strip("\"'")
    if not query or len(query) > _LONGEST_QUERY:
        raise InputError(f"give an IRI, CURIE, number or label of 1 to {_LONGEST_QUERY} characters")
    search = _Search(vocabulary, prefixes)
    address = query.removeprefix("<").removesuffix(">")
    if re.match(r"[a-z]+://|urn:", address, re.IGNORECASE):
        return search.by_iri(iri(address), query)
    prefix, colon, name = (part.strip() for part in query.partition(":"))
    if colon and (namespace := prefixes.get(prefix) or prefixes.get(prefix.lower())):
        return search.in_namespace(namespace, name, query)
    if terms := _named(query, vocabulary.terms):
        return Found(terms)
    if former := search.superseded(query):
        return former
    if colon and " " not in prefix:
        known = ", ".join(sorted({each.prefix for each in vocabulary.sets}))
        raise search.failure(f"the prefix {prefix}: is not one of {known}", _nearest(name, vocabulary.terms))
    raise search.failure(f'no term is called "{query}"', _nearest(query, vocabulary.terms))


class _Search:
    def __init__(self, vocabulary: Vocabulary, prefixes: Mapping[str, str]) -> None:
        self._vocabulary = vocabulary
        self._prefixes = prefixes

    def by_iri(self, node: Node, query: str) -> Found:
        if term := self._vocabulary.term(node):
            return Found((term,))
        spelling = spellings([node]).get(node)
        if spelling is None:
            whole = [
                each for each in self._vocabulary.sets if text_of(node) in (each.namespace, text_of(each.iri))
            ]
            what = (
                f"is the element set {whole[0].title}, not a term" if whole else "is in no known element set"
            )
            raise self.failure(f"{query} {what}", ())
        meant = [spelling.official] if spelling.official else spelling.suggestions
        terms = tuple(filter(None, map(self._vocabulary.term, meant)))
        if spelling.kind is SpellingKind.UNKNOWN:
            raise self.failure(f"there is no term {query}", terms)
        if not terms:
            raise self.failure(f"{query}: {spelling.advice}", ())
        readings = {
            SpellingKind.ALIAS: f"{query} is a legal alias of this term.",
            SpellingKind.VARIANT: f"{query} is not the official IRI of this term.",
        }
        return Found(terms, readings.get(spelling.kind, f"{query}: {spelling.advice}"))

    def in_namespace(self, namespace: str, name: str, query: str) -> Found:
        """After a prefix, a number or a label is as good as the local name."""
        node = iri(namespace + name)
        sets = [each for each in self._vocabulary.sets if each.namespace == namespace]
        terms = [term for each in sets for term in each.terms]
        if node not in self._vocabulary and (named := _named(name, terms)):
            spelling = spellings([node]).get(node)
            misspelt = spelling and spelling.kind is SpellingKind.UNKNOWN
            return Found(
                named, f"{query} is not an IRI of the standard; it was read as a name." if misspelt else ""
            )
        if node in self._vocabulary or not name or spellings([node]):
            return self.by_iri(node, query)
        raise self.failure(f"there is no term {query}", _nearest(name, terms))

    def superseded(self, name: str) -> Found | None:
        """The successor of a term that only an older vocabulary has, such as FRBRoo's F22."""
        for prefix, namespace in superseded_prefixes().items():
            node = iri(namespace + name.replace(" ", "_"))
            if (spelling := spellings([node]).get(node)) and spelling.former:
                return self.by_iri(node, f"{prefix}:{local_name(spelling.former)}")
        return None

    def failure(self, reason: str, nearest: Sequence[Term]) -> InputError:
        lines = [f"  {compact(term.iri, self._prefixes)}  {term.label}" for term in nearest[:_MOST_OFFERED]]
        if len(nearest) > _MOST_OFFERED:
            lines.append(f"  … {len(nearest) - _MOST_OFFERED:,} more")
        return InputError(printable("\n".join([f"{reason}; the nearest are:", *lines]) if lines else reason))


def _named(query: str, terms: Sequence[Term]) -> tuple[Term, ...]:
    """The terms that match in the most exact way in which any does."""
    for matches in _tests(query):
        if matching := [term for term in terms if matches(term)]:
            return tuple(sorted(matching, key=lambda term: term.deprecated))
    return ()


def _tests(query: str) -> Iterator[Callable[[Term], bool]]:
    number = re.sub(r"^LRM-|-(?=A\d)", "", query.upper())
    words = normalise_name(query)
    if words:
        yield lambda term: number == term.notation.upper()
        yield lambda term: words in normalise_name(term.label) and words in _wordings(term.label)
        yield lambda term: words in (normalise_name(local_name(term.iri)), normalise_name(term.name))
        yield lambda term: any(words == normalise_name(local_name(each)) for each in term.aliases)


def _wordings(label: str) -> set[str]:
    """The label, also without its verb or the remark that it is deprecated."""
    plain = re.sub(r" \(Deprecat\w*\)?$", "", label)
    return {normalise_name(each) for each in (label, plain, re.sub("^(has|is|was) (an? )?", "", plain))}


def _nearest(query: str, terms: Sequence[Term]) -> list[Term]:
    """The terms whose label has all the query's words, shortest first; else those that are spelt alike."""
    number, words = number_and_words(query)
    parts = [normalise_name(each) for each in query.split() if normalise_name(each)]
    holding = [term for term in terms if parts and all(part in normalise_name(term.label) for part in parts)]
    if holding:
        return sorted(holding, key=lambda term: (term.deprecated, len(term.label)))
    by_words: dict[str, list[Term]] = {}
    for term in terms:
        for wording in _wordings(term.label):
            by_words.setdefault(wording, []).append(term)
    numbered = [term for term in terms if number and term.notation.upper() == number]
    alike = [term for near in get_close_matches(words, by_words, 4, 0.75) for term in by_words[near]]
    return list({term.iri: term for term in (*numbered, *(alike if words else ()))}.values())
