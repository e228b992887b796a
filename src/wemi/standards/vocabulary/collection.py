"""`Vocabulary`: several element sets together, with their hierarchies, inverses and disjointness."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, filterfalse, permutations

from wemi.graphs import adjacency, follow_edges, reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, PREFIXES, RDF
from wemi.rdf.terms import Node, PathStep, Triple, is_iri
from wemi.standards.vocabulary.model import ElementSet, Quantification, Term
from wemi.standards.vocabulary.read import bounded_description, read_sets, read_term

_Adjacency = dict[Node, list[Node]]


class Vocabulary:
    """Several element sets. Triples that one set has about another's term are merged into that term.

    The sets named in `apart` are the exception: their triples change no other set's terms.
    """

    def __init__(
        self, sets: Iterable[ElementSet], extra_graphs: Iterable[TripleIndex] = (), apart: Iterable[str] = ()
    ) -> None:
        given = tuple(sets)
        self._apart = frozenset(apart)
        self._extra_graphs = tuple(extra_graphs)
        self._graphs = (*(each.graph for each in given), *self._extra_graphs)
        self._terms = {term.iri: term for each in reversed(given) for term in each.terms}
        merged_terms = self._merge_shared_terms({each.name: each.graph for each in given})
        self._terms.update(merged_terms)
        self.sets = tuple(_replace_terms(each, merged_terms) for each in given)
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
        """The triples of all the sets, without those that a set apart has about other sets' terms."""
        own = (self._own_triples(each) if each.name in self._apart else each.graph for each in self.sets)
        return TripleIndex(chain(*own, *self._extra_graphs), self.prefixes)

    def _own_triples(self, element_set: ElementSet) -> Iterable[Triple]:
        others = self._terms.keys() - {term.iri for term in element_set.terms}
        return (triple for triple in element_set.graph if triple[0] not in others)

    def term(self, iri: Node) -> Term | None:
        return self._terms.get(iri)

    def element_set(self, name: str) -> ElementSet:
        return self._sets[name]

    def with_graph(self, graph: TripleIndex) -> "Vocabulary":
        """This vocabulary plus a user's graph, which may add terms or triples about existing terms."""
        added = read_sets(graph, self._sets, self.prefixes)
        extra_graphs = self._extra_graphs if added else (*self._extra_graphs, graph)
        return Vocabulary((*self.sets, *added), extra_graphs, self._apart)

    def children(self, iri: Node) -> tuple[Node, ...]:
        """The direct subclasses, subproperties or narrower concepts of a term."""
        return tuple(self._children.get(iri, ()))

    def ancestors(self, iri: Node) -> tuple[Node, ...]:
        """The terms broader than this one or equivalent to it, nearest first, without the term itself."""
        if iri not in self._ancestors:
            self._ancestors[iri] = tuple(follow_edges([iri], self._broader)[1:])
        return self._ancestors[iri]

    def descendants(self, iri: Node) -> tuple[Node, ...]:
        """The terms narrower than this one or equivalent to it, nearest first, without the term itself."""
        return tuple(follow_edges([iri], self._narrower)[1:])

    def with_ancestors(self, iris: Iterable[Node]) -> list[Node]:
        """Each of the terms, followed by its ancestors. None is listed twice."""
        return list(dict.fromkeys(each for iri in iris for each in (iri, *self.ancestors(iri))))

    def with_descendants(self, iris: Iterable[Node]) -> list[Node]:
        """Each of the terms, followed by its descendants. None is listed twice."""
        return list(dict.fromkeys(each for iri in iris for each in (iri, *self.descendants(iri))))

    def is_under(self, iri: Node, above: Node | None) -> bool:
        """Whether `above` is the term itself or one of its ancestors."""
        return iri == above or above in self.ancestors(iri)

    def inverse(self, iri: Node) -> Node | None:
        """The property's inverse, whichever of the two declares it."""
        return next(iter(self.inverses(iri)), None)

    def inverses(self, iri: Node) -> tuple[Node, ...]:
        return tuple(self._inverses.get(iri, ()))

    def declared_disjoint(self, iri: Node) -> Sequence[Node]:
        """The terms declared disjoint from this one, in either direction. Nothing is inherited."""
        return self._disjoint.get(iri, ())

    def disjoint_with(self, iri: Node) -> tuple[Node, ...]:
        """The terms declared disjoint from this one or its ancestors. Their descendants are not listed."""
        broader = (iri, *self.ancestors(iri))
        return tuple(dict.fromkeys(other for each in broader for other in self._disjoint.get(each, ())))

    def are_disjoint(self, first: Node, second: Node) -> bool:
        return not {second, *self.ancestors(second)}.isdisjoint(self.disjoint_with(first))

    def characteristics(self, iri: Node) -> tuple[str, ...]:
        """What the property or its inverse is declared to be, such as "transitive". None is inherited."""
        return self._characteristics.get(iri, ())

    def quantification(self, iri: Node) -> Quantification | None:
        """The property's own quantification, or else its inverse's with the two sides swapped."""
        own, inverse = self.term(iri), self.term(self.inverse(iri) or "")
        if own and own.quantification:
            return own.quantification
        return inverse.quantification.inverse() if inverse and inverse.quantification else None

    def gloss(self, iri: Node) -> str:
        """The term's gloss, or else the one that `wemi:glossFrom` leads to, reworded for an inverse."""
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

    def _merge_shared_terms(self, graph_of_set: Mapping[str, TripleIndex]) -> dict[Node, Term]:
        """Read again, from all the graphs, each term that a graph other than its own describes."""
        apart = {id(graph_of_set[name]) for name in self._apart}
        shared = {
            node: term
            for graph in self._graphs
            if id(graph) not in apart
            for node in graph.all_subjects()
            if (term := self._terms.get(node)) and graph_of_set[term.element_set] is not graph
        }
        merged = TripleIndex(
            triple
            for graph in self._graphs
            for node, term in shared.items()
            if id(graph) not in apart or graph is graph_of_set[term.element_set]
            for triple in bounded_description(graph, node)
        )
        return {node: read_term(merged, node, term.kind, term.element_set) for node, term in shared.items()}

    def _iri_pairs(self, predicate: Node) -> list[tuple[Node, Node]]:
        return [
            (s, o) for graph in self._graphs for s, o in graph.pairs(predicate) if is_iri(s) and is_iri(o)
        ]

    @cached_property
    def _children(self) -> _Adjacency:
        return _distinct_adjacency((parent, term.iri) for term in self.terms for parent in term.parents)

    @cached_property
    def _broader(self) -> _Adjacency:
        parents = [(term.iri, parent) for term in self.terms for parent in term.parents]
        equal = [(term.iri, other) for term in self.terms for other in term.equivalents]
        return _distinct_adjacency((*parents, *_symmetric_pairs(equal)))

    @cached_property
    def _narrower(self) -> _Adjacency:
        return _distinct_adjacency(
            (parent, node) for node, parents in self._broader.items() for parent in parents
        )

    @cached_property
    def _inverses(self) -> _Adjacency:
        return _distinct_adjacency(_symmetric_pairs(self._iri_pairs(OWL.inverseOf)))

    @cached_property
    def _characteristics(self) -> dict[Node, tuple[str, ...]]:
        swapped = {"functional": "inverse-functional", "inverse-functional": "functional"}
        own = [(term.iri, each) for term in self.terms for each in term.characteristics]
        mirrored = [(other, swapped.get(each, each)) for node, each in own for other in self.inverses(node)]
        return {node: tuple(found) for node, found in _distinct_adjacency((*own, *mirrored)).items()}

    @cached_property
    def _disjoint(self) -> _Adjacency:
        pairs = [(term.iri, other) for term in self.terms for other in term.disjoint]
        for graph in self._graphs:
            for kind in (OWL.AllDisjointClasses, OWL.AllDisjointProperties):
                for group in graph.subjects(RDF.type, kind):
                    for members in graph.objects(group, OWL.members):
                        pairs.extend(permutations(graph.members(members), 2))
        return _distinct_adjacency(_symmetric_pairs(pairs))


def vocabulary_of(graph: TripleIndex) -> Vocabulary:
    """The vocabulary in any RDFS, OWL or SKOS graph, with or without an ontology header."""
    return Vocabulary(()).with_graph(graph)


def steps_implying(
    vocabulary: Vocabulary, prop: Node, stop: Callable[[PathStep], bool] = lambda step: False
) -> tuple[PathStep, ...]:
    """Every path step that implies `prop`, nearest first: itself, its inverse, their subproperties.

    A step for which `stop` is true is left out, and the search does not go on through it.
    """
    return tuple(reachable([PathStep(prop)], lambda step: filterfalse(stop, _direct_steps(vocabulary, step))))


def reverse_steps(steps: Iterable[PathStep]) -> tuple[PathStep, ...]:
    return tuple(step.reversed() for step in steps)


def predicates_of(steps: Iterable[PathStep], *, inverted: bool | None = None) -> tuple[Node, ...]:
    """The distinct predicates of the steps. With `inverted`, only of the steps in that direction."""
    return tuple(dict.fromkeys(step.predicate for step in steps if inverted in (None, step.inverted)))


def _direct_steps(vocabulary: Vocabulary, step: PathStep) -> Iterable[PathStep]:
    """The steps that imply this one by one axiom: inverse, subproperty, equivalence or symmetry."""
    prop = step.predicate
    equivalent = (each for each in vocabulary.ancestors(prop) if prop in vocabulary.ancestors(each))
    yield from (PathStep(each, not step.inverted) for each in vocabulary.inverses(prop))
    yield from (PathStep(each, step.inverted) for each in (*vocabulary.children(prop), *equivalent))
    if "symmetric" in vocabulary.characteristics(prop):
        yield step.reversed()


def _replace_terms(element_set: ElementSet, merged_terms: Mapping[Node, Term]) -> ElementSet:
    if not any(term.iri in merged_terms for term in element_set.terms):
        return element_set
    return replace(element_set, terms=tuple(merged_terms.get(term.iri, term) for term in element_set.terms))


def _symmetric_pairs(pairs: Sequence[tuple[Node, Node]]) -> list[tuple[Node, Node]]:
    return [*pairs, *((second, first) for first, second in pairs)]


def _distinct_adjacency(pairs: Iterable[tuple[Node, Node]]) -> _Adjacency:
    return adjacency(dict.fromkeys(pairs))
