"""The axioms and rules that a reasoner applies to data, and which inferences belong in the output."""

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
#: OWL terms for which OWL 2 RL has no rule.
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
#: An `rdf:type` triple with one of these classes is an axiom.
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
#: The start of the predicates minted for `p+` and `p*` paths in SHACL rules.
HELPER_PREFIX = "<urn:wemi:helper:"

# Axioms with these predicates infer something only where their subject is used.
_ONE_WAY = {RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range, RDF.type}
_BOTH_WAYS = (OWL.inverseOf, OWL.equivalentClass, OWL.equivalentProperty)
_INFER_NOTHING = {OWL.disjointWith, OWL.propertyDisjointWith, WEMI.characteristic, WEMI.excludes}


def is_schema(triple: Triple) -> bool:
    _, p, o = triple
    return p in SCHEMA_PREDICATES or (p == RDF.type and o in SCHEMA_CLASSES)


def is_owl_reserved(node: Node) -> bool:
    """Whether the IRI is in OWL 2's reserved vocabulary: that of RDF, RDFS, OWL or XSD."""
    return node in RDF or node in RDFS or node in OWL or node in XSD


def belongs_in_output(relation: Relation) -> bool:
    """Whether inferred triples of this relation belong in the output."""
    if relation.class_:
        return is_iri(relation.class_) and not is_owl_reserved(relation.class_)
    predicate = relation.predicate
    # owl:sameAs could give a list cell a second rdf:first, which would make the list malformed.
    is_structure = predicate in SCHEMA_PREDICATES or predicate in LIST_LINKS
    return is_iri(predicate) and not is_structure and not predicate.startswith(HELPER_PREFIX)


@dataclass(frozen=True)
class Theory:
    #: The bundled element sets and maps. Only their axioms are used.
    standards: Sequence[TripleIndex] = ()
    #: The user's vocabularies. Their triples are reasoned over too, but are left out of the output.
    vocabulary: Sequence[Triple] = ()
    #: The axioms in the data itself.
    data_axioms: Sequence[Triple] = ()
    rules: TripleIndex = field(default_factory=TripleIndex)
    #: The official IRI for each variant in the data. The triples above already use official IRIs.
    renames: Mapping[Node, Node] = field(default_factory=dict)

    @cached_property
    def standard_axioms(self) -> TripleIndex:
        return TripleIndex(_axioms_among(chain.from_iterable(self.standards)))

    @cached_property
    def user_axioms(self) -> tuple[Triple, ...]:
        return (*_axioms_among(self.vocabulary), *self.data_axioms)

    @cached_property
    def terms(self) -> frozenset[Node]:
        """The vocabularies' classes and properties. None counts as a user's node, even if data names it."""
        declared = (triple[0] for triple in self.vocabulary if is_schema(triple))
        return frozenset((*self.standard_axioms.all_subjects(), *declared))

    def respell(self, triple: Triple) -> Triple:
        (s, p, o), official = triple, self.renames.get
        return official(s, s), official(p, p), official(o, o)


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
