"""The vocabulary to validate against: the standards in use, `--vocab`, and the data's own terms."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from wemi.engines.base import Engine
from wemi.graphs import reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDFS
from wemi.rdf.terms import Node, Triple, is_iri, renamed
from wemi.standards.spelling import Spelling, renames, spellings
from wemi.standards.vocabulary import Kind, Term, Vocabulary, bundled_vocabulary, catalogue, sets_for
from wemi.standards.vocabulary.model import local_name

_CLASS_LINKS = (RDFS.subClassOf, OWL.equivalentClass)
_PROPERTY_LINKS = (RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf)


class Schema(NamedTuple):
    """The vocabulary of one run.

    `additions` are the triples about terms that come from the user's vocabularies and data. `is_extended`
    says that the published shapes do not cover them, so shapes must be generated.
    """

    vocabulary: Vocabulary
    additions: tuple[TripleIndex, ...]
    is_extended: bool

    def knows(self, node: Node) -> bool:
        vocabulary = self.vocabulary
        return node in vocabulary or bool(vocabulary.ancestors(node) or vocabulary.inverses(node))

    def hierarchy(self) -> TripleIndex:
        """The `rdfs:subClassOf` triples. SHACL ignores `owl:equivalentClass`, so each becomes two."""
        classes = [term for term in self.vocabulary.terms if term.kind is Kind.CLASS]
        pairs = [(term.iri, above) for term in classes for above in (*term.parents, *term.equivalents)]
        pairs += [(other, term.iri) for term in classes for other in term.equivalents]
        # Data that is moving to a later release has classes of both, and each serves for the other.
        moved = [(term.iri, later) for term in classes for later in self._same_class_later(term)]
        pairs += [*moved, *((later, earlier) for earlier, later in moved)]
        return TripleIndex((child, RDFS.subClassOf, parent) for child, parent in pairs)

    def _same_class_later(self, term: Term) -> list[Node]:
        later = (each for each in term.successors if local_name(each) == local_name(term.iri))
        return [each for each in later if term.is_superseded and each in self.vocabulary]


def build_schema(
    engine: Engine,
    predicates: Collection[Node],
    iris: Collection[Node],
    written: Mapping[Node, Spelling],
    user_vocabularies: Sequence[TripleIndex],
) -> Schema:
    """Load the sets that `iris` (from the data and the user's shapes) belong to, and add the user's terms."""
    names = renames(written)
    mentioned = [node for graph in user_vocabularies for triple in graph for node in triple]
    sets = sets_for([*iris, *names.values(), *mentioned])
    vocabulary = _extend(bundled_vocabulary(sets), user_vocabularies)
    link_predicates = [each for each in (*_CLASS_LINKS, *_PROPERTY_LINKS) if each in predicates]
    stated = renamed(engine.select(predicates=link_predicates) if link_predicates else (), names)
    links = _links_to_known_terms([each for each in stated if written.keys().isdisjoint(each)], vocabulary)
    is_extended = bool(user_vocabularies) or any(predicate in _PROPERTY_LINKS for _, predicate, _ in links)
    if is_extended:
        vocabulary = _extend(bundled_vocabulary(_with_dependents(sets)), user_vocabularies)
    declared = [TripleIndex(links)] if links else []
    return Schema(_extend(vocabulary, declared), (*user_vocabularies, *declared), is_extended)


def _extend(vocabulary: Vocabulary, graphs: Sequence[TripleIndex]) -> Vocabulary:
    if not graphs:
        return vocabulary
    prefixes = {name: each for graph in reversed(graphs) for name, each in graph.prefixes.items()}
    return vocabulary.with_graph(TripleIndex((triple for graph in graphs for triple in graph), prefixes))


def _links_to_known_terms(links: list[Triple], vocabulary: Vocabulary) -> list[Triple]:
    """The links that put a new term under a known one, directly or not. Data cannot change a known term."""
    below: dict[Node, list[Triple]] = {}
    for s, p, o in links:
        is_symmetric = p not in (RDFS.subClassOf, RDFS.subPropertyOf)
        for lower, upper in ((s, o), (o, s)) if is_symmetric else ((s, o),):
            if is_iri(lower) and is_iri(upper) and lower not in vocabulary:
                below.setdefault(upper, []).append((lower, p, upper))
    known = [node for node in below if node in vocabulary]
    nodes = reachable(known, lambda node: (lower for lower, _, _ in below.get(node, ())))
    return [link for node in nodes for link in below.get(node, ())]


def _with_dependents(sets: Sequence[str]) -> list[str]:
    """These sets and the standards that import them, whose axioms the published shapes also cover."""
    used = {each.name for each in bundled_vocabulary(sets).sets}
    dependents = (each for each in catalogue() if used.intersection(each.imports) and not each.is_neighbour)
    return [*used, *(each.name for each in dependents)]


def with_official_iris(graph: TripleIndex) -> TripleIndex:
    """A user's shapes or vocabulary with each variant replaced by its official IRI, as in the data."""
    names = renames(spellings({node for triple in graph for node in triple}))
    return TripleIndex(renamed(graph, names), graph.prefixes) if names else graph
