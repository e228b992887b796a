"""Resolve an IRI in or near a known namespace to its official term, its successor, or suggestions."""

from collections.abc import Container, Iterable, Mapping
from enum import StrEnum
from functools import cache
from typing import NamedTuple

from wemi.rdf.terms import Node, iri, is_iri, text_of
from wemi.standards.spelling.names import former_names, official_names, other_releases, term_named, terms_of
from wemi.standards.spelling.namespaces import (
    KnownNamespace,
    SplitIri,
    known_iri_starts,
    official_namespace,
    split_known_iri,
)
from wemi.standards.spelling.near_misses import namespaces_meant
from wemi.standards.spelling.similarity import TermFinder, number_and_words
from wemi.standards.spelling.successors import (
    Succession,
    Successor,
    curie,
    migration_rows,
    registry_successor,
    successor_in,
    successor_of,
)
from wemi.standards.spelling.suggestions import suggest
from wemi.standards.vocabulary import Term, catalogue
from wemi.standards.vocabulary.catalogue import owners_of
from wemi.standards.vocabulary.model import local_name, namespace_of

# Comparing a name with every label is slow, and data may have many IRIs of its own in a known namespace.
_MAX_SEARCHES = 200


class SpellingKind(StrEnum):
    ALIAS = "alias"
    VARIANT = "variant"
    SUPERSEDED = "superseded"
    UNKNOWN = "unknown"


class Spelling(NamedTuple):
    """An IRI in or near a known namespace that is not a current term's own, and what it stands for.

    - ALIAS: the publisher's own second IRI for `official`. It is correct as written.
    - VARIANT: read as `official`, but should be corrected. A name that its standard has changed is one too,
      and has a `successor`.
    - SUPERSEDED: a term of an earlier release or vocabulary, with its `successor`. `official` is that
      successor, if it is a single term that can stand in its place.
    - UNKNOWN: not a term of its namespace. `suggestions` are the terms that may have been meant.

    Its statements are checked and reasoned over as those of the bundled term `read_as`. With `is_certain`,
    writing `replacement` for it changes no meaning. `former` is its IRI in a migration table.

    IRIs that are wrong in the same way have the same `group`: the namespace as the data spells it, if
    nothing else is wrong, and otherwise the IRI.
    """

    written: Node
    kind: SpellingKind
    official: Node | None = None
    suggestions: tuple[Node, ...] = ()
    former: Node | None = None
    group: str = ""
    advice: str = ""
    read_as: Node | None = None
    successor: Successor | None = None
    is_certain: bool = False

    @property
    def replacement(self) -> Node | None:
        """The one term that could be written in its place, certain or not."""
        is_offered = self.kind is SpellingKind.UNKNOWN and len(self.suggestions) == 1
        return self.suggestions[0] if is_offered else self.official

    @property
    def is_namespace_only(self) -> bool:
        """Whether the name is right, and only its namespace is a variant or a former one."""
        return bool(self.group) and self.group != text_of(self.written)


def spellings(iris: Iterable[Node], user_terms: Container[Node] = ()) -> dict[Node, Spelling]:
    """A `Spelling` for each of the IRIs that is in or near a known namespace but is not a current term.

    `user_terms` are those of the user's own vocabularies. They are no near misses, and a listed variant of
    a namespace that is not bundled is read as one of them.
    """
    found = {}
    searches = 0
    starts = known_iri_starts()
    for node in sorted(set(filter(is_iri, iris))):
        split = split_known_iri(text_of(node)) if node.startswith(starts, 1) else None
        if split is None:
            spelling = None if node in user_terms else _near_miss(node)
        elif split.known.read_as and not owners_of(split.known.read_as):
            official = iri(split.known.read_as + split.name)
            is_variant = official in user_terms and node not in user_terms
            spelling = _variant(node, official, split.namespace) if is_variant else None
        else:
            spelling = _spelling(node, split, searches < _MAX_SEARCHES)
        if spelling:
            found[node] = spelling
            searches += spelling.kind is SpellingKind.UNKNOWN
    return found


def renames(spellings: Mapping[Node, Spelling]) -> dict[Node, Node]:
    """The bundled term as which each IRI is read, where that is another."""
    return {node: each.read_as for node, each in spellings.items() if each.read_as and each.read_as != node}


def _near_miss(node: Node) -> Spelling | None:
    namespace, name = namespace_of(node), local_name(node)
    meant = namespaces_meant(namespace, name)
    found = meant and _spelling(node, SplitIri(official_namespace(meant[0]), namespace, name), search=False)
    if not found:
        return None
    return found._replace(is_certain=found.is_certain and len(meant) == 1)


def _spelling(node: Node, split: SplitIri, search: bool) -> Spelling | None:
    known = split.known
    if not known.read_as:
        return _of_unbundled_vocabulary(node, split)
    if term := term_named(known.read_as, split.name):
        return _of_term(node, split, term)
    if new := former_names(known.read_as).get(iri(known.read_as + split.name)):
        successor = Successor(Succession.RENAMED, (new,))
        return _variant(node, new, text_of(node))._replace(successor=successor)
    for namespace in other_releases(known.read_as):
        if term := official_names(namespace).get(split.name):
            return _of_other_release(node, split, term)
    suggested = suggest(known.read_as, split.name, search)
    if known.has_other_names and not suggested.is_certain:
        advice = f"wemi lacks that release. See whether {_one_of(suggested.terms)} has its meaning."
        successor = Successor(Succession.RESTRUCTURED, suggested.terms, advice if suggested.terms else "")
        return _superseded(node, None, successor, text_of(node))
    rows = migration_rows(known.table, split.name) if known.table else ()
    return Spelling(
        node,
        SpellingKind.UNKNOWN,
        suggestions=suggested.terms,
        former=rows[0].subject if rows else None,
        group=text_of(node),
        advice=f"Did you mean {_one_of(suggested.terms)}?" if suggested.terms else "",
        is_certain=suggested.is_certain,
    )


def _of_term(node: Node, split: SplitIri, term: Term) -> Spelling | None:
    """The spelling of an IRI whose name is that of a bundled term."""
    known = split.known
    if known.table:
        rows = migration_rows(known.table, term.notation, is_term=True)
        found = _superseded(node, term.iri, successor_in(rows), text_of(node))
        return found._replace(former=rows[0].subject if rows else None)
    if term.is_superseded:
        return _superseded(node, term.iri, successor_of(term), _group(node, split, successor_of(term)))
    if not known.is_official or split.namespace != known.beginning:
        return _variant(node, term.iri, split.namespace)
    if node == term.iri:
        return None
    if split.name in official_names(known.read_as):
        return Spelling(node, SpellingKind.ALIAS, term.iri, read_as=term.iri)
    return _variant(node, term.iri, text_of(node))


def _of_other_release(node: Node, split: SplitIri, term: Term) -> Spelling:
    """The spelling of a name that belongs to another release than its namespace does.

    Releases between the bundled ones mix the two. Where the namespace's own release has a term of that
    number and meaning, the name is read as that term, so that it fits with the rest of the data.
    """
    own = term_named(split.known.read_as, term.notation)
    if term.is_superseded:
        successor = successor_of(term)
        is_same = own and successor.succession in (Succession.RENAMED, Succession.REPLACED)
        return _superseded(node, (own if own and is_same else term).iri, successor, text_of(node))
    is_same = own and successor_of(own) == Successor(Succession.RENAMED, (term.iri,))
    successor = Successor(Succession.RENAMED, (term.iri,))
    return _superseded(node, (own if own and is_same else term).iri, successor, split.namespace)


def _of_unbundled_vocabulary(node: Node, split: SplitIri) -> Spelling:
    """The spelling of a term of a superseded vocabulary that has no element set here."""
    known = split.known
    if known.moved_to:
        folder = split.namespace.rstrip("/#").rpartition("/")[2]
        moved = iri(f"{known.moved_to}{folder}/{split.name}")
        there = spellings([moved]).get(moved)
        if there and there.kind is SpellingKind.UNKNOWN:  # the list has moved, and never had this value
            return there._replace(written=node, group=text_of(node), is_certain=False)
        succession = Succession.RENAMED if owners_of(namespace_of(moved)) else Succession.REPLACED
        successor = Successor(succession, ((there and there.official) or moved,))
        return _superseded(node, None, successor, text_of(node))
    if found := registry_successor(iri(split.plain_namespace + split.name)):
        return _superseded(node, *found, text_of(node))
    terms = _with_same_words(known, number_and_words(split.name)[1])
    successor = Successor(Succession.REPLACED if terms else Succession.WITHDRAWN, terms)
    return _superseded(node, None, successor, text_of(node))


def _group(node: Node, split: SplitIri, successor: Successor) -> str:
    has_moved = successor.succession is Succession.RENAMED and local_name(successor.terms[0]) == split.name
    return split.namespace if has_moved else text_of(node)


def _variant(node: Node, official: Node, group: str) -> Spelling:
    advice = f"The official IRI is {official}."
    return Spelling(
        node, SpellingKind.VARIANT, official, (official,), None, group, advice, official, None, True
    )


def _superseded(node: Node, read_as: Node | None, successor: Successor, group: str) -> Spelling:
    return Spelling(
        node,
        SpellingKind.SUPERSEDED,
        official=successor.term,
        suggestions=successor.terms,
        group=group,
        advice=f"The term is superseded. {successor.advice()}",
        read_as=read_as,
        successor=successor,
        is_certain=successor.succession is Succession.RENAMED,
    )


def _one_of(terms: Iterable[Node]) -> str:
    return " or ".join(map(curie, terms))


def _with_same_words(known: KnownNamespace, words: str) -> tuple[Node, ...]:
    for finder in map(_set_finder, known.successors):
        if found := finder.with_words(words):
            return (found[0],)
    return ()


@cache
def _set_finder(header: Node) -> TermFinder:
    return TermFinder(terms_of(entry for entry in catalogue() if entry.iri == header))
