"""The part of the standards that some data can touch: owlrl takes minutes over the whole of them."""

from collections.abc import Iterable, Iterator, Set

from wemi.engines.logic.clauses import relation_of
from wemi.engines.logic.shacl_rules import order_of
from wemi.engines.shapes_graph import TARGETS
from wemi.rdf.index import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SH, WEMI
from wemi.rdf.terms import Node, Triple

# These give a conclusion only from a use of their subject.
_ONE_WAY = {RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range, RDF.type}
_BOTH_WAYS = (OWL.inverseOf, OWL.equivalentClass, OWL.equivalentProperty)
_INFER_NOTHING = {OWL.disjointWith, OWL.propertyDisjointWith, WEMI.characteristic, WEMI.excludes}


def reachable_axioms(axioms: TripleIndex, in_use: Iterable[Node]) -> Iterator[Triple]:
    """Every axiom that can give a triple in a graph of these terms. One of any other form is always kept."""
    plain = {*_ONE_WAY, *_BOTH_WAYS, *_INFER_NOTHING}
    complex_terms = (s for s in axioms.described() if not plain.issuperset(axioms.about(s)))
    reached = {*in_use, *complex_terms}
    waiting = list(reached)
    while waiting:
        term = waiting.pop()
        own = [(term, p, o) for p, objects in axioms.about(term).items() for o in objects]
        kept = [triple for triple in own if triple[1] not in _INFER_NOTHING]
        yield from kept
        partners = (other for p in _BOTH_WAYS for other in axioms.subjects(p, term))
        new = {*(o for _, _, o in kept), *partners} - reached
        reached |= new
        waiting += new


def rule_stages(rules: TripleIndex, closed: Iterable[Triple]) -> list[list[Triple]]:
    """A shapes graph for each `sh:order`, lowest first, without the rules that have no focus node."""
    in_use = {relation_of(triple).term for triple in closed}
    orders = {shape: order_of(rules, shape) for shape, _ in rules.pairs(SH.rule)}
    idle = {shape for shape in orders if _is_idle(rules, shape, in_use)}
    return [
        [triple for triple in rules if triple[0] not in idle and orders.get(triple[0], order) == order]
        for order in sorted({order for shape, order in orders.items() if shape not in idle})
    ]


def _is_idle(rules: TripleIndex, shape: Node, in_use: Set[Node]) -> bool:
    targets = [(kind, value) for kind in TARGETS for value in rules.objects(shape, kind)]
    return all(
        kind in (SH.targetClass, SH.targetSubjectsOf) and value not in in_use for kind, value in targets
    )
