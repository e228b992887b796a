"""The successors of removed and deprecated terms: those that a release states, then those that seem so."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher

from wemi.comparison.release import Release
from wemi.rdf.namespaces import DCTERMS, OWL, RDFS, SKOS, WEMI
from wemi.rdf.terms import Node, is_iri, text_of
from wemi.standards.spelling.similarity import normalise_name, number_and_words
from wemi.standards.vocabulary.model import local_name
from wemi.standards.vocabulary.read import english_text
from wemi.text import single_spaced

_REPLACED_BY = (
    *(DCTERMS.isReplacedBy, WEMI.successor, WEMI.renamedTo, "<http://purl.obolibrary.org/obo/IAO_0100001>"),
    *("<http://schema.org/supersededBy>", "<https://schema.org/supersededBy>"),
)
_SAME_AS = (OWL.sameAs, OWL.equivalentClass, OWL.equivalentProperty, SKOS.exactMatch)
_STRUCTURE = (RDFS.subClassOf, RDFS.subPropertyOf, SKOS.broader, RDFS.domain, RDFS.range)
_LEAST_SIMILARITY = 0.85
# Names are compared in pairs only among this many terms of one place in the hierarchy, to keep time linear.
_MAX_CANDIDATES = 40

#: The successors of each term, with the evidence.
Successors = Mapping[Node, tuple[Sequence[Node], str]]


def find_successors(
    old: Release, new: Release, retired: Collection[Node], added: Collection[Node]
) -> Successors:
    found: dict[Node, tuple[Sequence[Node], str]] = {}
    for term in retired:
        if stated := _stated(term, old, new, added):
            found[term] = stated, "stated"
    taken = {each for successors, _ in found.values() for each in successors}
    gone = {each for each in retired if each not in found}
    come = {each for each in added if each not in taken and not new.is_deprecated(each)}
    for evidence, key in _KEYS.items():
        for was, now in _buckets(old, gone, new, come, key):
            if len(was) == len(now) == 1:
                found[was[0]] = now, evidence
                gone.remove(was[0])
                come.remove(now[0])
    for was, now in _buckets(old, gone, new, come, _place):
        if len(was) <= _MAX_CANDIDATES >= len(now):
            found.update({term: ([successor], "similar name") for term, successor in _similar(was, now)})
    come -= {each for successors, _ in found.values() for each in successors}
    for term in sorted(gone - found.keys()):
        renamed = [
            each for inverse in old.vocabulary.inverses(term) for each in found.get(inverse, ((), ""))[0]
        ]
        if inverses := sorted(
            come.intersection(x for each in renamed for x in new.vocabulary.inverses(each))
        ):
            found[term] = inverses[:1], "inverse"
    return found


def _stated(term: Node, old: Release, new: Release, added: Collection[Node]) -> list[Node]:
    named = [*new.values(term, *_REPLACED_BY), *new.graph.subjects(DCTERMS.replaces, term)]
    same = (each for p in _SAME_AS for each in (*new.values(term, p), *new.graph.subjects(p, term)))
    named = named or [each for each in same if each in added] or old.values(term, *_REPLACED_BY)
    return sorted({each for each in named if is_iri(each) and each != term})


def _buckets(
    old: Release,
    gone: Iterable[Node],
    new: Release,
    come: Iterable[Node],
    key: Callable[[Release, Node], Hashable],
) -> list[tuple[list[Node], list[Node]]]:
    """The old and the new terms that are of one kind and have one key."""
    buckets: dict[Hashable, tuple[list[Node], list[Node]]] = {}
    for side, (release, terms) in enumerate(((old, gone), (new, come))):
        for term in sorted(terms):
            if value := key(release, term):
                buckets.setdefault((release.kind(term), value), ([], []))[side].append(term)
    return [(was, now) for was, now in buckets.values() if was and now]


def _number(release: Release, term: Node) -> str:
    """The number that begins a name such as E22_Man-Made_Object."""
    number, words = number_and_words(local_name(term))
    return number if words else ""


def _label(release: Release, term: Node) -> str:
    return normalise_name(english_text(release.graph, term, RDFS.label, SKOS.prefLabel))


def _definition(release: Release, term: Node) -> str:
    return single_spaced(english_text(release.graph, term, SKOS.definition, RDFS.comment))


def _children(release: Release, term: Node) -> Hashable:
    children = release.vocabulary.children(term)
    return frozenset(children) if len(children) > 1 else None


def _place(release: Release, term: Node) -> Hashable:
    return tuple(frozenset(release.values(term, predicate)) for predicate in _STRUCTURE)


# Strongest first. A key counts only where one old and one new term share it.
_KEYS: dict[str, Callable[[Release, Node], Hashable]] = {
    "name": lambda release, term: normalise_name(local_name(term)),
    "notation": lambda release, term: frozenset(map(text_of, release.values(term, SKOS.notation))),
    "number": _number,
    "label": _label,
    "definition": _definition,
    "children": _children,
}


def _similar(was: Sequence[Node], now: Sequence[Node]) -> Iterator[tuple[Node, Node]]:
    """The pairs whose names are alike, where neither is like any other."""
    pairs = [(a, b) for a in was for b in now if _are_alike(local_name(a), local_name(b))]
    return (pair for pair in pairs if sum(a == pair[0] or b == pair[1] for a, b in pairs) == 1)


def _are_alike(first: str, second: str) -> bool:
    """Names with different digits are different identifiers, however alike they look."""
    if [*filter(str.isdigit, first)] != [*filter(str.isdigit, second)]:
        return False
    matcher = SequenceMatcher(None, normalise_name(first[:200]), normalise_name(second[:200]))
    return matcher.quick_ratio() >= _LEAST_SIMILARITY and matcher.ratio() >= _LEAST_SIMILARITY
