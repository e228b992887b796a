"""Says of each IRI in a known namespace which official term it is, or may have meant."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import StrEnum
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from wemi.rdf.namespaces import WEMI, compact
from wemi.rdf.terms import Node, iri, is_iri, text_of
from wemi.standards.spelling.namespaces import KnownNamespace, Placed, placed, variants_graph
from wemi.standards.spelling.similarity import Likeness, normalise_name, number_and_words
from wemi.standards.vocabulary import Term, bundled_vocabulary, catalogue
from wemi.standards.vocabulary.model import local_name

if TYPE_CHECKING:
    from wemi.standards.mappings import Mapping as TableRow

# Comparing a name with every label is slow, and data may mint its own nodes in a standard's namespace.
_MOST_SEARCHES = 200

_LEAST_LIKENESS = 0.8


class SpellingKind(StrEnum):
    ALIAS = "alias"
    VARIANT = "variant"
    SUPERSEDED = "superseded"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Spelling:
    """An IRI that is not an official term.

    An alias is legal. A variant is read as `official`, but should be mended. A superseded IRI is of an older
    vocabulary: `former` is its name in the migration table, and `official` its successor if that is one term.
    An unknown one is no term of its namespace. IRIs that are wrong in the same way share a `group`.
    """

    written: Node
    kind: SpellingKind
    official: Node | None = None
    suggestions: tuple[Node, ...] = ()
    former: Node | None = None
    group: str = ""
    advice: str = ""


def spellings(iris: Iterable[Node]) -> dict[Node, Spelling]:
    """The spelling of each IRI that is in a known namespace and is not an official term."""
    found = {}
    searches = 0
    for node in sorted(set(filter(is_iri, iris))):
        place = placed(text_of(node))
        if place and (spelling := _spelling(node, place, searches < _MOST_SEARCHES)):
            found[node] = spelling
            searches += spelling.kind is SpellingKind.UNKNOWN
    return found


def renames(spellings: Mapping[Node, Spelling]) -> dict[Node, Node]:
    """The official term for each alias and variant."""
    readable = (SpellingKind.ALIAS, SpellingKind.VARIANT)
    return {
        node: each.official for node, each in spellings.items() if each.official and each.kind in readable
    }


def _spelling(node: Node, place: Placed, search: bool) -> Spelling | None:
    known = place.known
    if known.superseded:
        found = successor_of(place)
        one = found.terms[0] if len(found.terms) == 1 and not found.is_path else None
        advice = f"{known.title} is superseded. " + _succession(found.terms, found.is_path, place)
        return Spelling(
            node, SpellingKind.SUPERSEDED, one, found.terms, found.former, place.namespace, advice
        )
    legal = known.legal and place.namespace == known.beginning
    usual = iri(known.read_as + place.name)
    if official := _legal_names(known.read_as).get(place.name):
        if legal:
            return None if node == official else Spelling(node, SpellingKind.ALIAS, official)
        return _variant(node, official, place.namespace)
    official = _other_names(known.read_as).get(place.name)
    if not official and known.keeps_former_names:
        official = variants_graph().value(usual, WEMI.renamedTo)
    if official:
        return _variant(node, official, text_of(node) if legal else place.namespace)
    if known.keeps_former_names and (successor := variants_graph().value(usual, WEMI.successor)):
        advice = f"The term has been retired. Its successor is {_written([successor])}."
        return Spelling(node, SpellingKind.SUPERSEDED, successor, (successor,), None, text_of(node), advice)
    offered = tuple(_suggestions(place, search))
    advice = f"Did you mean {_written(offered)}?" if offered else ""
    return Spelling(node, SpellingKind.UNKNOWN, None, offered, None, text_of(node), advice)


def _variant(node: Node, official: Node, group: str) -> Spelling:
    advice = f"The official IRI is {official}."
    return Spelling(node, SpellingKind.VARIANT, official, (official,), None, group, advice)


def _succession(terms: Sequence[Node], is_path: bool, place: Placed) -> str:
    if is_path:
        return f"The successor of this term is the path {_written(terms, ' / ')}."
    if terms:
        return f"The successor of this term is {_written(terms)}."
    return f"This term has no known successor in {titles_of(place.known)}."


def _suggestions(place: Placed, search: bool) -> list[Node]:
    namespace = place.known.read_as
    number, words = number_and_words(place.name)
    usual, own = iri(namespace + place.name), _likeness(namespace)
    return (
        [*variants_graph().objects(usual, WEMI.renamedTo), *variants_graph().objects(usual, WEMI.successor)]
        or own.certain(number, words)
        or migrated(namespace, number, words)
        or _neighbours(namespace).certain(number, words)
        or own.likely(number, words, search)
        or _neighbours(namespace).worded(words)[:3]
    )


def _written(terms: Sequence[Node], between: str = " or ") -> str:
    prefixes = {entry.prefix: entry.namespace for entry in catalogue()}
    return between.join(compact(each, prefixes) for each in terms)


@cache
def _terms(namespace: str) -> tuple[Term, ...]:
    names = [entry.name for entry in catalogue() if entry.namespace == namespace]
    return tuple(term for name in names for term in bundled_vocabulary(names).element_set(name).terms)


@cache
def _legal_names(namespace: str) -> dict[str, Node]:
    """Local names and aliases. Where two terms claim an alias, it goes to the one whose label it fits."""
    terms = [term for term in _terms(namespace) if term.iri.startswith(namespace, 1)]
    claims: dict[str, list[Term]] = {}
    for term in terms:
        for alias in term.aliases:
            claims.setdefault(local_name(alias), []).append(term)
    aliases = {name: _claimant(name, rivals) for name, rivals in claims.items()}
    return aliases | {local_name(term.iri): term.iri for term in terms}


def _claimant(alias: str, rivals: Sequence[Term]) -> Node:
    if len(rivals) == 1:
        return rivals[0].iri
    words = number_and_words(alias)[1]
    return min(rivals, key=lambda term: (term.deprecated, words not in number_and_words(term.label)[1])).iri


@cache
def _other_names(namespace: str) -> dict[str, Node]:
    """Bare numbers, and the names that terms with IRIs of this project would have in the namespace."""
    return {name: term.iri for term in _terms(namespace) for name in (term.notation, local_name(term.iri))}


@cache
def _likeness(namespace: str) -> Likeness:
    return Likeness(_terms(namespace))


@cache
def _neighbours(namespace: str) -> Likeness:
    """The terms of the sets that are used together with this one, whose prefixes people mix up."""
    own = {entry.name for entry in catalogue() if entry.namespace == namespace}
    names = [entry.name for entry in catalogue() if entry.name in own or own.intersection(entry.imports)]
    return Likeness(term for term in bundled_vocabulary(names).terms if term.element_set not in own)


class Successor(NamedTuple):
    """The terms to choose from, or the steps of a path. `former` is the old term in its table."""

    terms: tuple[Node, ...] = ()
    is_path: bool = False
    former: Node | None = None


def successor_of(place: Placed) -> Successor:
    known = place.known
    if known.moved_to:
        folder = place.namespace.rstrip("/#").rpartition("/")[2]
        return Successor((iri(f"{known.moved_to}{folder}/{place.name}"),))
    number, words = number_and_words(place.name)
    if not known.table:
        return Successor(_namesake(known, words))
    rows = _rows(known.table).get(number, [])
    if not rows or not _fits(words, normalise_name(rows[0].subject_label)):
        return Successor()
    path = next((row.path for row in rows if row.path), ())
    terms = tuple(dict.fromkeys(row.object for row in rows if row.found and not row.path))
    if terms or any(step.inverted for step in path):
        return Successor(terms, False, rows[0].subject)
    return Successor(tuple(step.predicate for step in path), bool(path), rows[0].subject)


def migrated(namespace: str, number: str, words: str) -> list[Node]:
    """The successor of an old term that is written, number and label, in the namespace of the new ones."""
    graph = variants_graph()
    listed = graph.subjects(WEMI.successor, iri(namespace))
    tables = {text_of(table) for each in listed for table in graph.objects(each, WEMI.migrationTable)}
    rows = [row for table in sorted(tables) for row in _rows(table).get(number, [])]
    return [row.object for row in rows if row.plain and words in ("", normalise_name(row.subject_label))]


def titles_of(known: KnownNamespace) -> str:
    titles = [entry.title for entry in catalogue() if entry.iri in known.successors]
    return titles[0] if len(titles) == 1 else "the current element sets"


def _fits(words: str, label: str) -> bool:
    """A number alone can mislead: drafts of a new model gave old numbers new names, and new directions."""
    return words in label or label in words or SequenceMatcher(None, words, label).ratio() >= _LEAST_LIKENESS


@cache
def _rows(table: str) -> "dict[str, list[TableRow]]":
    # Few files need a table, and its reader is slow to import.
    from wemi.standards.mappings import bundled_tables

    rows: dict[str, list[TableRow]] = {}
    for row in bundled_tables([table])[0].mappings:
        if not row.cell("condition"):
            rows.setdefault(local_name(row.subject).upper(), []).append(row)
    return rows


def _namesake(known: KnownNamespace, words: str) -> tuple[Node, ...]:
    for likeness in map(_set_finder, known.successors):
        if found := likeness.worded(words):
            return (found[0],)
    return ()


@cache
def _set_finder(header: Node) -> Likeness:
    name = next(entry.name for entry in catalogue() if entry.iri == header)
    return Likeness(bundled_vocabulary([name]).element_set(name).terms)
