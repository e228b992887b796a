"""Resolve an IRI in a known namespace to its official term, its successor, or suggestions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from enum import StrEnum
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from wemi.rdf.namespaces import WEMI, compact
from wemi.rdf.terms import Node, iri, is_iri, text_of
from wemi.standards.spelling.namespaces import KnownNamespace, SplitIri, split_iri, variants_graph
from wemi.standards.spelling.similarity import TermFinder, normalise_name, number_and_words
from wemi.standards.value_lists import is_value_list
from wemi.standards.vocabulary import Term, bundled_vocabulary, catalogue
from wemi.standards.vocabulary.model import local_name

if TYPE_CHECKING:
    from wemi.standards.mappings import Mapping as TableRow

# Comparing a name with every label is slow, and data may have many IRIs of its own in a known namespace.
_MAX_SEARCHES = 200
_MIN_SIMILARITY = 0.8


class SpellingKind(StrEnum):
    ALIAS = "alias"
    VARIANT = "variant"
    SUPERSEDED = "superseded"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Spelling:
    """An IRI in a known namespace that is not an official term, and what it stands for.

    - ALIAS: the publisher's own second IRI for `official`. It is correct as written.
    - VARIANT: read as `official`, but should be corrected.
    - SUPERSEDED: a term of an older vocabulary. `former` is its IRI in the migration table, and `official`
      is its successor, if that is a single term.
    - UNKNOWN: not a term of its namespace.

    IRIs that are wrong in the same way have the same `group`.
    """

    written: Node
    kind: SpellingKind
    official: Node | None = None
    suggestions: tuple[Node, ...] = ()
    former: Node | None = None
    group: str = ""
    advice: str = ""


def spellings(iris: Iterable[Node]) -> dict[Node, Spelling]:
    """A `Spelling` for each of the IRIs that is in a known namespace but is not an official term."""
    found = {}
    searches = 0
    for node in sorted(set(filter(is_iri, iris))):
        split = split_iri(text_of(node))
        if split and (spelling := _spelling(node, split, searches < _MAX_SEARCHES)):
            found[node] = spelling
            searches += spelling.kind is SpellingKind.UNKNOWN
    return found


def renames(spellings: Mapping[Node, Spelling]) -> dict[Node, Node]:
    """The official term for each alias and variant."""
    readable = (SpellingKind.ALIAS, SpellingKind.VARIANT)
    return {
        node: each.official for node, each in spellings.items() if each.official and each.kind in readable
    }


def _spelling(node: Node, split: SplitIri, search: bool) -> Spelling | None:
    known = split.known
    if known.superseded:
        found = _successor_of(split)
        moved = spellings(found.terms).get(found.terms[0]) if known.moved_to else None
        if moved and moved.kind is SpellingKind.UNKNOWN:  # the list has moved, and never had this value
            return replace(moved, written=node, group=text_of(node))
        one = found.terms[0] if len(found.terms) == 1 and not found.is_path else None
        advice = f"{known.title} is superseded. " + _successor_advice(found.terms, found.is_path, split)
        return Spelling(
            node, SpellingKind.SUPERSEDED, one, found.terms, found.former, split.namespace, advice
        )
    is_official = known.is_official and split.namespace == known.beginning
    read_as = iri(known.read_as + split.name)
    if official := _official_names(known.read_as).get(split.name):
        if is_official:
            return None if node == official else Spelling(node, SpellingKind.ALIAS, official)
        return _variant(node, official, split.namespace)
    official = _unofficial_names(known.read_as).get(split.name)
    if not official and known.keeps_former_names:
        official = variants_graph().value(read_as, WEMI.renamedTo)
    if official:
        return _variant(node, official, text_of(node) if is_official else split.namespace)
    if known.keeps_former_names and (successor := variants_graph().value(read_as, WEMI.successor)):
        advice = f"The term has been retired. Its successor is {_join_curies([successor])}."
        return Spelling(node, SpellingKind.SUPERSEDED, successor, (successor,), None, text_of(node), advice)
    suggested = tuple(_suggestions(split, search))
    advice = f"Did you mean {_join_curies(suggested)}?" if suggested else ""
    return Spelling(node, SpellingKind.UNKNOWN, None, suggested, None, text_of(node), advice)


def _variant(node: Node, official: Node, group: str) -> Spelling:
    advice = f"The official IRI is {official}."
    return Spelling(node, SpellingKind.VARIANT, official, (official,), None, group, advice)


def _successor_advice(terms: Sequence[Node], is_path: bool, split: SplitIri) -> str:
    if is_path:
        return f"The successor of this term is the path {_join_curies(terms, ' / ')}."
    if terms:
        return f"The successor of this term is {_join_curies(terms)}."
    return f"This term has no known successor in {_successor_title(split.known)}."


def _suggestions(split: SplitIri, search: bool) -> list[Node]:
    namespace = split.known.read_as
    number, words = number_and_words(split.name)
    graph, node, own = variants_graph(), iri(namespace + split.name), _namespace_finder(namespace)
    return (
        [*graph.objects(node, WEMI.renamedTo), *graph.objects(node, WEMI.successor)]
        or own.certain_matches(number, words)
        or _migration_targets(namespace, number, words)
        or _related_sets_finder(namespace).certain_matches(number, words)
        or own.likely_matches(number, words, search)
        or _related_sets_finder(namespace).with_words(words)[:3]
    )


def _join_curies(terms: Sequence[Node], separator: str = " or ") -> str:
    # Few people know the prefixes of the value lists, so a value is given in full.
    prefixes = {entry.prefix: entry.namespace for entry in catalogue() if not is_value_list(entry.name)}
    return separator.join(compact(each, prefixes) for each in terms)


@cache
def _terms_in(namespace: str) -> tuple[Term, ...]:
    names = [entry.name for entry in catalogue() if entry.namespace == namespace]
    return tuple(term for name in names for term in bundled_vocabulary(names).element_set(name).terms)


@cache
def _official_names(namespace: str) -> dict[str, Node]:
    """Terms by local name and by alias. An alias of several terms goes to the one whose label it matches."""
    terms = [term for term in _terms_in(namespace) if term.iri.startswith(namespace, 1)]
    terms_by_alias: dict[str, list[Term]] = {}
    for term in terms:
        for alias in term.aliases:
            terms_by_alias.setdefault(local_name(alias), []).append(term)
    aliases = {name: _alias_owner(name, owners) for name, owners in terms_by_alias.items()}
    return aliases | {local_name(term.iri): term.iri for term in terms}


def _alias_owner(alias: str, terms: Sequence[Term]) -> Node:
    if len(terms) == 1:
        return terms[0].iri
    words = number_and_words(alias)[1]
    return min(terms, key=lambda term: (term.deprecated, words not in number_and_words(term.label)[1])).iri


@cache
def _unofficial_names(namespace: str) -> dict[str, Node]:
    """Terms by number alone, and by local name even where the term's IRI is one that wemi minted."""
    return {name: term.iri for term in _terms_in(namespace) for name in (term.notation, local_name(term.iri))}


@cache
def _namespace_finder(namespace: str) -> TermFinder:
    return TermFinder(_terms_in(namespace))


@cache
def _related_sets_finder(namespace: str) -> TermFinder:
    """An index of the other sets that are used with this namespace's, since people mix up the prefixes."""
    own = {entry.name for entry in catalogue() if entry.namespace == namespace}
    names = [entry.name for entry in catalogue() if entry.name in own or own.intersection(entry.imports)]
    return TermFinder(term for term in bundled_vocabulary(names).terms if term.element_set not in own)


class _Successor(NamedTuple):
    """What replaced a term: alternatives, or the steps of a path. `former` is its IRI in the table."""

    terms: tuple[Node, ...] = ()
    is_path: bool = False
    former: Node | None = None


def _successor_of(split: SplitIri) -> _Successor:
    known = split.known
    if known.moved_to:
        folder = split.namespace.rstrip("/#").rpartition("/")[2]
        return _Successor((iri(f"{known.moved_to}{folder}/{split.name}"),))
    number, words = number_and_words(split.name)
    if not known.table:
        return _Successor(_successor_by_label(known, words))
    rows = _rows_by_number(known.table).get(number, [])
    if not rows or not _matches_label(words, normalise_name(rows[0].subject_label)):
        return _Successor()
    path = next((row.path for row in rows if row.path), ())
    terms = tuple(dict.fromkeys(row.object for row in rows if row.found and not row.path))
    if terms or any(step.inverted for step in path):
        return _Successor(terms, False, rows[0].subject)
    return _Successor(tuple(step.predicate for step in path), bool(path), rows[0].subject)


def _migration_targets(namespace: str, number: str, words: str) -> list[Node]:
    """The successors of an old term whose number and label are written in the new namespace."""
    graph = variants_graph()
    listed = graph.subjects(WEMI.successor, iri(namespace))
    tables = {text_of(table) for each in listed for table in graph.objects(each, WEMI.migrationTable)}
    rows = [row for table in sorted(tables) for row in _rows_by_number(table).get(number, [])]
    return [row.object for row in rows if row.plain and words in ("", normalise_name(row.subject_label))]


def _successor_title(known: KnownNamespace) -> str:
    titles = [entry.title for entry in catalogue() if entry.iri in known.successors]
    return titles[0] if len(titles) == 1 else "the current element sets"


def _matches_label(words: str, label: str) -> bool:
    """Whether the words agree with the label of the old term that has the same number.

    The number alone can mislead: drafts of a new model reused old numbers, with new names and directions.
    """
    return words in label or label in words or SequenceMatcher(None, words, label).ratio() >= _MIN_SIMILARITY


@cache
def _rows_by_number(table: str) -> "dict[str, list[TableRow]]":
    # Imported here because it is slow to import, and few inputs need a migration table.
    from wemi.standards.mappings import bundled_tables

    rows: dict[str, list[TableRow]] = {}
    for row in bundled_tables([table])[0].mappings:
        if not row.cell("condition"):
            rows.setdefault(local_name(row.subject).upper(), []).append(row)
    return rows


def _successor_by_label(known: KnownNamespace, words: str) -> tuple[Node, ...]:
    for finder in map(_set_finder, known.successors):
        if found := finder.with_words(words):
            return (found[0],)
    return ()


@cache
def _set_finder(header: Node) -> TermFinder:
    name = next(entry.name for entry in catalogue() if entry.iri == header)
    return TermFinder(bundled_vocabulary([name]).element_set(name).terms)
