"""All that a reasoner is given besides the data, and which of its conclusions are worth showing."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

from wemi.engines.logic.clauses import Relation
from wemi.graphs import reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, WEMI, XSD
from wemi.rdf.terms import Node, Triple, is_iri

LIST_AXIOMS = frozenset(
    {OWL.propertyChainAxiom, OWL.hasKey, OWL.members, OWL.distinctMembers}
    | {OWL.intersectionOf, OWL.unionOf, OWL.oneOf}
)
#: OWL that no rule of OWL 2 RL reads.
BEYOND_RL = frozenset(
    {OWL.minCardinality, OWL.cardinality, OWL.minQualifiedCardinality, OWL.qualifiedCardinality}
    | {OWL.hasSelf, OWL.disjointUnionOf, OWL.onDataRange, OWL.withRestrictions, OWL.ReflexiveProperty}
)
SCHEMA_PREDICATES = (
    LIST_AXIOMS
    | BEYOND_RL - {OWL.ReflexiveProperty}
    | {RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range, WEMI.characteristic, WEMI.excludes}
    | {OWL.equivalentClass, OWL.equivalentProperty, OWL.inverseOf, OWL.disjointWith, OWL.complementOf}
    | {OWL.propertyDisjointWith, OWL.onProperty, OWL.onClass, OWL.someValuesFrom, OWL.allValuesFrom}
    | {OWL.hasValue, OWL.maxCardinality, OWL.maxQualifiedCardinality}
    | {OWL.sourceIndividual, OWL.assertionProperty, OWL.targetIndividual, OWL.targetValue}
)
#: Classes whose use is itself an axiom.
AXIOM_CLASSES = frozenset(
    [OWL[f"{name}Property"] for name in ("Functional", "InverseFunctional", "Symmetric", "Transitive")]
    + [OWL[f"{name}Property"] for name in ("Asymmetric", "Irreflexive", "Reflexive")]
    + [OWL.AllDifferent, OWL.AllDisjointClasses, OWL.AllDisjointProperties]
)
SCHEMA_CLASSES = (
    AXIOM_CLASSES
    | {RDFS.Class, OWL.Class}
    | {RDF.Property, OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty}
)
LIST_LINKS = frozenset({RDF.first, RDF.rest})
#: The predicates of helper relations are minted under this IRI.
HELPER = "<urn:wemi:helper:"

# Axioms with these predicates infer something only where their subject is used.
_ONE_WAY = {RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range, RDF.type}
_BOTH_WAYS = (OWL.inverseOf, OWL.equivalentClass, OWL.equivalentProperty)
_INFER_NOTHING = {OWL.disjointWith, OWL.propertyDisjointWith, WEMI.characteristic, WEMI.excludes}


def is_schema(triple: Triple) -> bool:
    _, p, o = triple
    return p in SCHEMA_PREDICATES or (p == RDF.type and o in SCHEMA_CLASSES)


def is_built_in(node: Node) -> bool:
    return node in RDF or node in RDFS or node in OWL or node in XSD


def is_shown(relation: Relation) -> bool:
    """Whether inferred triples of this relation belong in the output."""
    if relation.kind:
        return is_iri(relation.kind) and not is_built_in(relation.kind)
    predicate = relation.predicate
    # A list in which owl:sameAs gave a cell a second member would be malformed.
    is_structure = predicate in SCHEMA_PREDICATES or predicate in LIST_LINKS
    return is_iri(predicate) and not is_structure and not predicate.startswith(HELPER)


@dataclass(frozen=True)
class Theory:
    #: The bundled element sets and maps. Only their axioms count.
    standards: Sequence[TripleIndex] = ()
    #: The user's vocabularies. Their statements count as facts too, but are not repeated in the output.
    vocabulary: Sequence[Triple] = ()
    #: The axioms that stand in the data itself.
    embedded: Sequence[Triple] = ()
    rules: TripleIndex = field(default_factory=TripleIndex)
    #: The official term for each other spelling in the data. The triples above are official already.
    renames: Mapping[Node, Node] = field(default_factory=dict)

    @cached_property
    def standard_axioms(self) -> TripleIndex:
        return TripleIndex(_axioms_among(chain.from_iterable(self.standards)))

    @cached_property
    def own_axioms(self) -> tuple[Triple, ...]:
        return (*_axioms_among(self.vocabulary), *self.embedded)

    @cached_property
    def terms(self) -> frozenset[Node]:
        """The vocabularies' classes and properties: not the user's nodes, even if the data names them."""
        declared = (triple[0] for triple in self.vocabulary if is_schema(triple))
        return frozenset((*self.standard_axioms.all_subjects(), *declared))

    def renamed(self, triple: Triple) -> Triple:
        s, p, o = (self.renames.get(node, node) for node in triple)
        return s, p, o


def _axioms_among(triples: Iterable[Triple]) -> Iterator[Triple]:
    return (triple for triple in triples if triple[1] in LIST_LINKS or is_schema(triple))


def reachable_axioms(axioms: TripleIndex, in_use: Iterable[Node]) -> list[Triple]:
    """The axioms that can infer a triple in a graph that uses these terms. Complex axioms are always kept."""

    def axioms_on(term: Node) -> list[Triple]:
        about = axioms.about(term)
        return [(term, p, o) for p in about if p not in _INFER_NOTHING for o in about[p]]

    def related_terms(term: Node) -> Iterator[Node]:
        yield from (o for _, _, o in axioms_on(term))
        yield from (other for p in _BOTH_WAYS for other in axioms.subjects(p, term))

    simple = {*_ONE_WAY, *_BOTH_WAYS, *_INFER_NOTHING}
    complex_terms = (s for s in axioms.all_subjects() if not simple.issuperset(axioms.about(s)))
    terms = reachable(chain(in_use, complex_terms), related_terms)
    return [axiom for term in terms for axiom in axioms_on(term)]
