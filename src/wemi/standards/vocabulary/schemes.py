"""The concept schemes that each SKOS concept or collection is in, whether or not it says so."""

from collections.abc import Iterable
from contextlib import suppress

from wemi.errors import InputError
from wemi.graphs import adjacency, reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, SKOS
from wemi.rdf.terms import Node, is_iri
from wemi.standards.vocabulary.model import Term

COLLECTIONS = (SKOS.Collection, SKOS.OrderedCollection)


def schemes_of(graph: TripleIndex) -> dict[Node, list[Node]]:
    """The declared schemes of each resource that is in any.

    One that names no scheme is in those of its broader concepts or, as a collection, of its members.
    """
    schemes = [each for each in graph.subjects(RDF.type, SKOS.ConceptScheme) if is_iri(each)]
    if not schemes:
        return {}
    stated = {
        scheme: [*graph.subjects(SKOS.inScheme, scheme), *top_concepts(graph, scheme)] for scheme in schemes
    }
    placed = {node for nodes in stated.values() for node in nodes} | set(schemes)
    placed.update(node for each in (SKOS.inScheme, SKOS.topConceptOf) for node, _ in graph.pairs(each))
    collections = collections_by_member(graph)

    def followers(node: Node) -> Iterable[Node]:
        narrower = (*graph.subjects(SKOS.broader, node), *graph.objects(node, SKOS.narrower))
        return (each for each in (*narrower, *collections.get(node, ())) if each not in placed)

    return adjacency((node, scheme) for scheme in schemes for node in reachable(stated[scheme], followers))


def top_concepts(graph: TripleIndex, scheme: Node) -> list[Node]:
    return [*graph.objects(scheme, SKOS.hasTopConcept), *graph.subjects(SKOS.topConceptOf, scheme)]


def is_collection(term: Term) -> bool:
    return not set(COLLECTIONS).isdisjoint(term.types)


def collections_in(graph: TripleIndex) -> list[Node]:
    found = (node for kind in COLLECTIONS for node in graph.subjects(RDF.type, kind))
    return list(dict.fromkeys(filter(is_iri, found)))


def members_of(graph: TripleIndex, collection: Node) -> list[Node]:
    """The members of its list, in order, and then any others. An ill-formed list has none."""
    listed: list[Node] = []
    for head in graph.objects(collection, SKOS.memberList):
        with suppress(InputError):
            listed += graph.members(head)
    return list(dict.fromkeys((*listed, *graph.objects(collection, SKOS.member))))


def collections_by_member(graph: TripleIndex) -> dict[Node, list[Node]]:
    return adjacency((member, each) for each in collections_in(graph) for member in members_of(graph, each))
