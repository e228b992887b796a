"""The vocabulary that some data is read by: the standards it uses, the user's own, and what it declares."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from wemi.engines.base import Engine
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDFS
from wemi.rdf.terms import Node, Triple, is_iri
from wemi.standards.spelling import Spelling, renames
from wemi.standards.vocabulary import Kind, Vocabulary, bundled_vocabulary, catalogue, sets_for

_CLASS_LINKS = (RDFS.subClassOf, OWL.equivalentClass)
_PROPERTY_LINKS = (RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf)


@dataclass(frozen=True)
class Schema:
    """`additions` are what the user's vocabularies and data say of terms.

    `is_extended` when the published shapes do not cover them.
    """

    vocabulary: Vocabulary
    additions: tuple[TripleIndex, ...]
    is_extended: bool

    def knows(self, node: Node) -> bool:
        vocabulary = self.vocabulary
        return node in vocabulary or bool(vocabulary.ancestors(node) or vocabulary.inverses(node))

    def hierarchy(self) -> TripleIndex:
        """The subclass statements. SHACL does not know `owl:equivalentClass`, so that becomes two."""
        classes = [term for term in self.vocabulary.terms if term.kind is Kind.CLASS]
        pairs = [(term.iri, above) for term in classes for above in (*term.parents, *term.equivalents)]
        pairs += [(other, term.iri) for term in classes for other in term.equivalents]
        return TripleIndex((child, RDFS.subClassOf, parent) for child, parent in pairs)


def schema_of(
    engine: Engine,
    predicates: Collection[Node],
    iris: Collection[Node],
    written: Mapping[Node, Spelling],
    own: Sequence[TripleIndex],
) -> Schema:
    """`iris` are from the data and the user's shapes; `own` are the user's vocabularies."""
    names = renames(written)
    mentioned = [node for graph in own for triple in graph for node in triple]
    sets = sets_for([*iris, *names.values(), *mentioned])
    vocabulary = _extended(bundled_vocabulary(sets), own)
    asked = [each for each in (*_CLASS_LINKS, *_PROPERTY_LINKS) if each in predicates]
    stated = renamed(engine.select(predicates=asked) if asked else (), names)
    links = _attached([each for each in stated if written.keys().isdisjoint(each)], vocabulary)
    is_extended = bool(own) or any(predicate in _PROPERTY_LINKS for _, predicate, _ in links)
    if is_extended:
        vocabulary = _extended(bundled_vocabulary(_with_dependents(sets)), own)
    declared = [TripleIndex(links)] if links else []
    return Schema(_extended(vocabulary, declared), (*own, *declared), is_extended)


def renamed(triples: Iterable[Triple], names: Mapping[Node, Node]) -> list[Triple]:
    return [(names.get(s, s), names.get(p, p), names.get(o, o)) for s, p, o in triples]


def _extended(vocabulary: Vocabulary, graphs: Sequence[TripleIndex]) -> Vocabulary:
    if not graphs:
        return vocabulary
    prefixes = {name: each for graph in reversed(graphs) for name, each in graph.prefixes.items()}
    return vocabulary.with_graph(TripleIndex((triple for graph in graphs for triple in graph), prefixes))


def _attached(links: list[Triple], vocabulary: Vocabulary) -> list[Triple]:
    """The links that put a new term under a known one, directly or not. Data does not change a known term."""
    below: dict[Node, list[Triple]] = {}
    for s, p, o in links:
        is_mutual = p not in (RDFS.subClassOf, RDFS.subPropertyOf)
        for lower, upper in ((s, o), (o, s)) if is_mutual else ((s, o),):
            if is_iri(lower) and is_iri(upper) and lower not in vocabulary:
                below.setdefault(upper, []).append((lower, p, upper))
    waiting = [node for node in below if node in vocabulary]
    attached = []
    for node in waiting:
        found = below.pop(node, [])
        attached += found
        waiting += [lower for lower, _, _ in found]
    return attached


def _with_dependents(sets: Sequence[str]) -> list[str]:
    """A set's published shapes also name the subproperties that other sets declare."""
    used = {each.name for each in bundled_vocabulary(sets).sets}
    return [entry.name for entry in catalogue() if entry.name in used or used.intersection(entry.imports)]
