"""Find the terms that a query names, by IRI, CURIE, number, alias or a label in any language."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from wemi.errors import InputError
from wemi.lookup.labels import OtherLabels
from wemi.rdf.namespaces import compact
from wemi.rdf.terms import Node, iri, text_of
from wemi.standards.spelling import SpellingKind, spellings
from wemi.standards.spelling.namespaces import superseded_prefixes
from wemi.standards.spelling.similarity import normalise_name, number_and_words
from wemi.standards.value_lists import is_value_list
from wemi.standards.vocabulary import ElementSet, Term, Vocabulary, catalogue
from wemi.standards.vocabulary.labels import name_of
from wemi.standards.vocabulary.model import local_name
from wemi.text import counted, join_words, printable, single_spaced

_MAX_QUERY_LENGTH = 500
_MAX_SUGGESTIONS = 8


class Matches(NamedTuple):
    """The matching terms. `reading` says how the query was interpreted, when that is not obvious."""

    terms: tuple[Term, ...]
    reading: str = ""


def find_terms(
    query: str, vocabulary: Vocabulary, prefixes: Mapping[str, str], labels: OtherLabels
) -> Matches:
    """The terms that match. Raises `InputError`, listing similar terms, when none does."""
    query = single_spaced(query).strip("\"'")
    if not query or len(query) > _MAX_QUERY_LENGTH:
        raise InputError(f"give an IRI, CURIE, number or label of 1 to {_MAX_QUERY_LENGTH} characters")
    search = _Search(vocabulary, prefixes, labels)
    address = query.removeprefix("<").removesuffix(">")
    if re.match(r"[a-z]+://|urn:", address, re.IGNORECASE):
        return search.by_iri(iri(address), query)
    prefix, colon, name = (part.strip() for part in query.partition(":"))
    if colon and (namespace := prefixes.get(prefix) or prefixes.get(prefix.lower())):
        return search.in_namespace(namespace, name, query)
    neighbours = {entry.name for entry in catalogue() if entry.is_neighbour}
    standards = [term for term in vocabulary.terms if term.element_set not in neighbours]
    if named := search.by_name(query, standards) or search.by_list_title(query):
        return named
    if named := search.by_superseded_name(query) or search.by_name(query, vocabulary.terms):
        return named
    if colon and " " not in prefix:
        known = ", ".join(sorted({each.prefix for each in vocabulary.sets}))
        raise search.error(
            f"the prefix {prefix}: is not one of {known}", search.similar(name, vocabulary.terms)
        )
    raise search.error(f'no term is called "{query}"', search.similar(query, vocabulary.terms))


class _Search:
    def __init__(self, vocabulary: Vocabulary, prefixes: Mapping[str, str], labels: OtherLabels) -> None:
        self._vocabulary = vocabulary
        self._prefixes = prefixes
        self._labels = labels

    def by_name(self, query: str, terms: Sequence[Term]) -> Matches | None:
        """The current terms of this name, or else what has replaced the superseded one."""
        if current := self._by_any_label(query, [term for term in terms if not term.is_superseded]):
            return current
        earlier = _terms_named(query, [term for term in terms if term.is_superseded])
        return self.by_iri(earlier[0].iri, compact(earlier[0].iri, self._prefixes)) if earlier else None

    def _by_any_label(self, query: str, terms: Sequence[Term]) -> Matches | None:
        """The terms with this number, label or alias, then those that have it as another label."""
        named = _terms_named(query, terms)
        others = self._labels.matching(query, terms, ignore_accents=False)
        if not (named or others):
            others = self._labels.matching(query, terms, ignore_accents=True)
        added = sorted((term for term in others if term not in named), key=lambda term: term.deprecated)
        if not added:
            return Matches(named) if named else None
        tags = sorted({label.language or "no stated language" for term in added for label in others[term]})
        return Matches(
            (*named, *added), f'"{query}" is {"also " * bool(named)}a label in {join_words(tags)}.'
        )

    def by_list_title(self, query: str) -> Matches | None:
        lists = (each for each in self._vocabulary.sets if normalise_name(query) in _label_forms(each.title))
        return next(filter(None, map(_values_of, lists)), None)

    def similar(self, query: str, terms: Sequence[Term]) -> list[Term]:
        """Terms with a label that has all the query's words; else those of like number or spelling."""
        return (
            _terms_containing(query, terms)
            or self._labels.containing(query, terms)
            or _similar_terms(query, terms)
        )

    def by_iri(self, node: Node, query: str) -> Matches:
        term = self._vocabulary.term(node)
        spelling = spellings([node]).get(node) if term is None or term.is_superseded else None
        if term and not spelling:
            return Matches((term,))
        if spelling is None:
            sets = [
                each for each in self._vocabulary.sets if text_of(node) in (each.namespace, text_of(each.iri))
            ]
            if sets and (values := _values_of(sets[0])):
                return values
            what = f"is the element set {sets[0].title}, not a term" if sets else "is in no known element set"
            raise self.error(f"{query} {what}", ())
        candidates = [spelling.official] if spelling.official else spelling.suggestions
        terms = tuple(filter(None, map(self._vocabulary.term, candidates)))
        if spelling.kind is SpellingKind.UNKNOWN:
            raise self.error(f"there is no term {query}", terms)
        earlier = self._vocabulary.term(spelling.read_as or "")
        if earlier and earlier.is_superseded:
            return Matches(terms or (earlier,), f"{query} is {self._describe(earlier)}. {spelling.advice}")
        if not terms:
            raise self.error(f"{query}: {spelling.advice}", ())
        readings = {
            SpellingKind.ALIAS: f"{query} is a legal alias of this term.",
            SpellingKind.VARIANT: f"{query} is not the official IRI of this term.",
        }
        return Matches(terms, readings.get(spelling.kind, f"{query}: {spelling.advice}"))

    def _describe(self, term: Term) -> str:
        """A term's name and set, with its domain and range or its parents."""

        def names(nodes: Sequence[Node]) -> str:
            return join_words([name_of(self._vocabulary, each) for each in nodes])

        ends = f"from {names(term.domains)} to {names(term.ranges)}" if term.domains else ""
        structure = ends or (term.parents and f"under {names(term.parents)}")
        title = self._vocabulary.element_set(term.element_set).title
        return f'"{term.label}" in {title}' + (f", {structure}" if structure else "")

    def in_namespace(self, namespace: str, name: str, query: str) -> Matches:
        """Look up a CURIE. A number or a label is accepted in place of the local name."""
        node = iri(namespace + name)
        sets = [each for each in self._vocabulary.sets if each.namespace == namespace]
        terms = [term for each in sets for term in each.terms]
        if node not in self._vocabulary and (named := self.by_name(name, terms)):
            spelling = spellings([node]).get(node)
            misspelt = spelling and spelling.kind is SpellingKind.UNKNOWN
            reading = f"{query} is not an IRI of the standard; it was read as a name." if misspelt else ""
            return Matches(named.terms, named.reading or reading)
        if node in self._vocabulary or not name or spellings([node]):
            return self.by_iri(node, query)
        raise self.error(f"there is no term {query}", self.similar(name, terms))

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


def _values_of(listed: ElementSet) -> Matches | None:
    if not (is_value_list(listed.name) and listed.terms):
        return None
    return Matches(listed.terms, f"{listed.title} has {counted(len(listed.terms), 'term')}.")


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


def _terms_containing(query: str, terms: Sequence[Term]) -> list[Term]:
    """Terms whose label has all the query's words, shortest first."""
    parts = [normalise_name(each) for each in query.split() if normalise_name(each)]
    containing = [
        term for term in terms if parts and all(part in normalise_name(term.label) for part in parts)
    ]
    return sorted(containing, key=lambda term: (term.deprecated, len(term.label)))


def _similar_terms(query: str, terms: Sequence[Term]) -> list[Term]:
    """Terms of like number or spelling."""
    number, words = number_and_words(query)
    by_words: dict[str, list[Term]] = {}
    for term in terms:
        for form in _label_forms(term.label):
            by_words.setdefault(form, []).append(term)
    numbered = [term for term in terms if number and term.notation.upper() == number]
    similar = [term for near in get_close_matches(words, by_words, 4, 0.75) for term in by_words[near]]
    return list({term.iri: term for term in (*numbered, *(similar if words else ()))}.values())
