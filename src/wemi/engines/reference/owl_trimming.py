"""The part of the standards that some data can touch: owlrl takes minutes over the whole of them."""

from collections.abc import Iterable, Set

from wemi.engines.logic.clauses import relation_of
from wemi.engines.logic.shacl_rules import order_of
from wemi.engines.shapes_graph import TARGETS
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node, Triple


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
