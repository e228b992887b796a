"""Says of each IRI in a known namespace which official term it is, or may have meant."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from wemi.rdf.namespaces import WEMI
from wemi.rdf.prefixes import compact
from wemi.rdf.terms import Node, iri, is_iri, text_of
from wemi.standards.spelling.likeness import Likeness, number_and_words
from wemi.standards.spelling.namespaces import Placed, placed, variants
from wemi.standards.spelling.successors import migrated, successor_of, titles_of
from wemi.standards.vocabulary import Term, bundled, catalogue
from wemi.standards.vocabulary.model import local_name

# Comparing a name with every label is slow, and data may mint its own nodes in a standard's namespace.
_MOST_SEARCHES = 200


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
        official = variants().value(usual, WEMI.renamedTo)
    if official:
        return _variant(node, official, text_of(node) if legal else place.namespace)
    if known.keeps_former_names and (successor := variants().value(usual, WEMI.successor)):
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
        [*variants().objects(usual, WEMI.renamedTo), *variants().objects(usual, WEMI.successor)]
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
    return tuple(term for name in names for term in bundled(names).element_set(name).terms)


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
    return Likeness(term for term in bundled(names).terms if term.element_set not in own)
