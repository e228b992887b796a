"""What follows about the data's own classes and properties, for `--schema`."""

from collections.abc import Iterable, Iterator, Set
from itertools import chain

from wemi.engines.base import Engine
from wemi.engines.logic.subsumption import Preorder, class_order, property_order, subclass_links
from wemi.engines.logic.theory import SCHEMA_CLASSES, Theory, is_owl_reserved
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS
from wemi.rdf.terms import Node, Triple, is_iri

_CLASS_DECLARATIONS = (OWL.Class, RDFS.Class)
_PROPERTY_DECLARATIONS = SCHEMA_CLASSES.difference(_CLASS_DECLARATIONS)
# The predicates whose subject (0) or object (2) is a class, and those for a property.
_CLASS_POSITIONS = {
    **dict.fromkeys((RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith, OWL.complementOf), (0, 2)),
    **dict.fromkeys((OWL.intersectionOf, OWL.unionOf, OWL.oneOf, OWL.onProperty, OWL.hasKey), (0,)),
    **dict.fromkeys((RDFS.domain, RDFS.range, OWL.someValuesFrom, OWL.allValuesFrom, OWL.onClass), (2,)),
}
_PROPERTY_POSITIONS = {
    **dict.fromkeys((RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf), (0, 2)),
    **dict.fromkeys((RDFS.domain, RDFS.range, OWL.propertyChainAxiom), (0,)),
    OWL.onProperty: (2,),
}
_TRUE_OF_ALL = {OWL.Thing, RDFS.Resource}


def schema_inferences(data: Engine, theory: Theory, axioms: TripleIndex) -> list[Triple]:
    """The subclasses, subproperties, equivalents, domains and ranges that follow from `axioms`.

    They are between named terms, and no tautology is among them. A term of a standard is described only
    where the data has an axiom on it, or where it is under one of the data's own terms.
    """
    stated = TripleIndex(chain(theory.standard_axioms, theory.user_axioms))
    classes, properties = (
        {theory.renames.get(term, term) for term in used} for used in (data.classes(), data.predicates())
    )
    own = _own_terms(data, theory, {*classes, *properties})
    described = own | {s for s, _, _ in theory.data_axioms}
    classes |= _terms_at(axioms, _CLASS_POSITIONS, _CLASS_DECLARATIONS, stated)
    properties |= _terms_at(axioms, _PROPERTY_POSITIONS, _PROPERTY_DECLARATIONS, stated)
    links = subclass_links(axioms)
    classes |= {end for each in links if each.axiom in stated for end in (each.child, each.parent)}
    above_class, above_property = class_order(links), property_order(axioms)
    above_class.extend((OWL.Nothing, each) for each in classes & own)
    found = chain(
        _hierarchy(classes, above_class, RDFS.subClassOf, OWL.equivalentClass),
        _hierarchy(properties, above_property, RDFS.subPropertyOf, OWL.equivalentProperty),
        _domains_and_ranges(properties, above_property, above_class, axioms),
    )
    return sorted({t for t in found if (t[0] in described or t[2] in own) and _is_informative(t)})


def _own_terms(data: Engine, theory: Theory, used: Set[Node]) -> set[Node]:
    """The named terms that occur in the data and belong to no bundled standard."""
    in_vocabulary = {node for triple in theory.user_axioms for node in triple if is_iri(node)}
    named = {*used, *data.uses(in_vocabulary - used)}
    return {term for term in named if not is_owl_reserved(term) and not theory.standard_axioms.about(term)}


def _terms_at(
    axioms: TripleIndex,
    positions: dict[Node, tuple[int, ...]],
    declarations: Iterable[Node],
    stated: TripleIndex,
) -> set[Node]:
    """The classes, or the properties. `owl:sameAs` gives both kinds of equivalence, so those tell nothing."""
    triples = ((s, p, o) for p in positions for s, o in axioms.pairs(p))
    equivalences = (OWL.equivalentClass, OWL.equivalentProperty)
    telling = (triple for triple in triples if triple[1] not in equivalences or triple in stated)
    declared = (term for class_ in declarations for term in axioms.subjects(RDF.type, class_))
    return {*declared, *(triple[position] for triple in telling for position in positions[triple[1]])}


def _hierarchy(terms: Set[Node], order: Preorder, under: Node, equivalent: Node) -> Iterator[Triple]:
    for term in {ancestor for each in terms for ancestor in order.ancestors(each)}:
        for ancestor in order.ancestors(term):
            yield term, under, ancestor
            if order.is_under(ancestor, term):
                yield term, equivalent, ancestor


def _domains_and_ranges(
    properties: Set[Node], above_property: Preorder, above_class: Preorder, axioms: TripleIndex
) -> Iterator[Triple]:
    for term in {ancestor for each in properties for ancestor in above_property.ancestors(each)}:
        for end in (RDFS.domain, RDFS.range):
            for parent in above_property.ancestors(term):
                for class_ in axioms.objects(parent, end):
                    yield from ((term, end, ancestor) for ancestor in above_class.ancestors(class_))


def _is_informative(triple: Triple) -> bool:
    s, p, o = triple
    if not is_iri(s) or not is_iri(o) or is_owl_reserved(s):
        return False
    if p in (RDFS.domain, RDFS.range):
        return o not in _TRUE_OF_ALL
    return s != o and (o not in _TRUE_OF_ALL or p == OWL.equivalentClass)
