"""Several element sets together, and what follows from their hierarchies."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, permutations

from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, PREFIXES, RDF
from wemi.rdf.terms import Node, PathStep, is_iri
from wemi.standards.vocabulary.model import ElementSet, Quantification, Term
from wemi.standards.vocabulary.read import bounded_description, read_sets, read_term

_Links = dict[Node, list[Node]]


class Vocabulary:
    """Element sets. What one says about another's term is part of that term here."""

    def __init__(self, sets: Iterable[ElementSet], more: Iterable[TripleIndex] = ()) -> None:
        given = tuple(sets)
        self._more = tuple(more)
        self._graphs = (*(each.graph for each in given), *self._more)
        self._terms = {term.iri: term for each in reversed(given) for term in each.terms}
        revised = self._revised({each.name: each.graph for each in given})
        self._terms.update(revised)
        self.sets = tuple(_with_terms(each, revised) for each in given)
        self._sets = {each.name: each for each in self.sets}
        self._ancestors: dict[Node, tuple[Node, ...]] = {}

    def __contains__(self, iri: Node) -> bool:
        return iri in self._terms

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        """Every term once, set by set."""
        return tuple({term.iri: self._terms[term.iri] for each in self.sets for term in each.terms}.values())

    @cached_property
    def prefixes(self) -> dict[str, str]:
        return PREFIXES | {each.prefix: each.namespace for each in self.sets}

    @cached_property
    def graph(self) -> TripleIndex:
        """The triples of all the sets."""
        return TripleIndex(chain.from_iterable(self._graphs), self.prefixes)

    def term(self, iri: Node) -> Term | None:
        return self._terms.get(iri)

    def element_set(self, name: str) -> ElementSet:
        return self._sets[name]

    def with_graph(self, graph: TripleIndex) -> "Vocabulary":
        """This vocabulary with a user's own, which may also say more about these terms."""
        added = read_sets(graph, self._sets, self.prefixes)
        return Vocabulary((*self.sets, *added), self._more if added else (*self._more, graph))

    def children(self, iri: Node) -> tuple[Node, ...]:
        """The terms directly under this one."""
        return tuple(self._children.get(iri, ()))

    def ancestors(self, iri: Node) -> tuple[Node, ...]:
        """The other terms above this one or equivalent to it, nearest first."""
        if iri not in self._ancestors:
            self._ancestors[iri] = _reached(iri, self._upward)
        return self._ancestors[iri]

    def descendants(self, iri: Node) -> tuple[Node, ...]:
        """The other terms under this one or equivalent to it, nearest first."""
        return _reached(iri, self._downward)

    def inverse(self, iri: Node) -> Node | None:
        """The property's inverse, whichever of the two declares it."""
        return next(iter(self.inverses(iri)), None)

    def inverses(self, iri: Node) -> tuple[Node, ...]:
        return tuple(self._inverses.get(iri, ()))

    def declared_disjoint(self, iri: Node) -> Sequence[Node]:
        """The terms declared disjoint from this very term, by either side."""
        return self._disjoint.get(iri, ())

    def disjoint_with(self, iri: Node) -> tuple[Node, ...]:
        """The terms declared disjoint from this one or from an ancestor. Their descendants are too."""
        above = (iri, *self.ancestors(iri))
        return tuple(dict.fromkeys(other for each in above for other in self._disjoint.get(each, ())))

    def are_disjoint(self, first: Node, second: Node) -> bool:
        return not {second, *self.ancestors(second)}.isdisjoint(self.disjoint_with(first))

    def characteristics(self, iri: Node) -> tuple[str, ...]:
        """Those declared on the property or on its inverse. None is taken from a parent."""
        return self._characteristics.get(iri, ())

    def quantification(self, iri: Node) -> Quantification | None:
        """The property's own, or the mirror image of its inverse's."""
        own, inverse = self.term(iri), self.term(self.inverse(iri) or "")
        if own and own.quantification:
            return own.quantification
        return inverse.quantification.mirrored() if inverse and inverse.quantification else None

    def gloss(self, iri: Node) -> str:
        """The term's own gloss, or its partner's with a word on how the two are related."""
        seen: list[Term] = []
        term = self.term(iri)
        while term and term not in seen and not term.gloss:
            seen.append(term)
            term = self.term(term.gloss_from or "")
        if not term or not term.gloss:
            return ""
        if seen and seen[-1].inverse == term.iri:
            return f'The inverse of "{term.label}", which {term.gloss[0].lower()}{term.gloss[1:]}'
        return term.gloss

    def _revised(self, homes: Mapping[str, TripleIndex]) -> dict[Node, Term]:
        """The terms that a graph other than their own describes, read again from all the graphs."""
        shared = {
            node: term
            for graph in self._graphs
            for node in graph.all_subjects()
            if (term := self._terms.get(node)) and homes[term.element_set] is not graph
        }
        merged = TripleIndex(
            t for graph in self._graphs for node in shared for t in bounded_description(graph, node)
        )
        return {node: read_term(merged, node, term.kind, term.element_set) for node, term in shared.items()}

    def _pairs(self, predicate: Node) -> list[tuple[Node, Node]]:
        return [
            (s, o) for graph in self._graphs for s, o in graph.pairs(predicate) if is_iri(s) and is_iri(o)
        ]

    @cached_property
    def _children(self) -> _Links:
        return _links((parent, term.iri) for term in self.terms for parent in term.parents)

    @cached_property
    def _upward(self) -> _Links:
        parents = [(term.iri, parent) for term in self.terms for parent in term.parents]
        equal = [(term.iri, other) for term in self.terms for other in term.equivalents]
        return _links((*parents, *_both_ways(equal)))

    @cached_property
    def _downward(self) -> _Links:
        return _links((above, node) for node, aboves in self._upward.items() for above in aboves)

    @cached_property
    def _inverses(self) -> _Links:
        return _links(_both_ways(self._pairs(OWL.inverseOf)))

    @cached_property
    def _characteristics(self) -> dict[Node, tuple[str, ...]]:
        swapped = {"functional": "inverse-functional", "inverse-functional": "functional"}
        own = [(term.iri, each) for term in self.terms for each in term.characteristics]
        mirrored = [(other, swapped.get(each, each)) for node, each in own for other in self.inverses(node)]
        return {node: tuple(found) for node, found in _links((*own, *mirrored)).items()}

    @cached_property
    def _disjoint(self) -> _Links:
        pairs = [(term.iri, other) for term in self.terms for other in term.disjoint]
        for graph in self._graphs:
            for kind in (OWL.AllDisjointClasses, OWL.AllDisjointProperties):
                for group in graph.subjects(RDF.type, kind):
                    for members in graph.objects(group, OWL.members):
                        pairs.extend(permutations(graph.members(members), 2))
        return _links(_both_ways(pairs))


def vocabulary_of(graph: TripleIndex) -> Vocabulary:
    """Anyone's RDFS, OWL or SKOS, with or without a header."""
    return Vocabulary(()).with_graph(graph)


def steps_implying(
    vocabulary: Vocabulary, prop: Node, stop: Callable[[PathStep], bool] = lambda step: False
) -> tuple[PathStep, ...]:
    """Every step that implies `prop`, nearest first, without those at and under one that `stop` accepts."""
    found = [PathStep(prop)]
    seen = set(found)
    for step in found:
        for below in _directly_under(vocabulary, step):
            if below not in seen and not stop(below):
                seen.add(below)
                found.append(below)
    return tuple(found)


def reverse_steps(steps: Iterable[PathStep]) -> tuple[PathStep, ...]:
    return tuple(step.reversed() for step in steps)


def predicates_of(steps: Iterable[PathStep], *, inverted: bool | None = None) -> tuple[Node, ...]:
    """The predicates of all the steps, or of those that run one way."""
    return tuple(dict.fromkeys(step.predicate for step in steps if inverted in (None, step.inverted)))


def _directly_under(vocabulary: Vocabulary, step: PathStep) -> Iterable[PathStep]:
    prop = step.predicate
    equivalent = (each for each in vocabulary.ancestors(prop) if prop in vocabulary.ancestors(each))
    yield from (PathStep(each, not step.inverted) for each in vocabulary.inverses(prop))
    yield from (PathStep(each, step.inverted) for each in (*vocabulary.children(prop), *equivalent))
    if "symmetric" in vocabulary.characteristics(prop):
        yield step.reversed()


def _with_terms(element_set: ElementSet, revised: Mapping[Node, Term]) -> ElementSet:
    if not any(term.iri in revised for term in element_set.terms):
        return element_set
    return replace(element_set, terms=tuple(revised.get(term.iri, term) for term in element_set.terms))


def _both_ways(pairs: Sequence[tuple[Node, Node]]) -> list[tuple[Node, Node]]:
    return [*pairs, *((second, first) for first, second in pairs)]


def _links(pairs: Iterable[tuple[Node, Node]]) -> _Links:
    links: _Links = {}
    for start, end in dict.fromkeys(pairs):
        links.setdefault(start, []).append(end)
    return links


def _reached(start: Node, links: _Links) -> tuple[Node, ...]:
    found, seen = [start], {start}
    for node in found:
        for each in links.get(node, ()):
            if each not in seen:
                seen.add(each)
                found.append(each)
    return tuple(found[1:])
