"""Which classes and properties are under which: the schema rules of OWL 2 RL (table 9)."""

from collections.abc import Iterable, Iterator, Set
from itertools import permutations
from typing import NamedTuple

from wemi.graphs import follow_edges
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDFS
from wemi.rdf.terms import Node, Triple
from wemi.rdf.values.canonical import canonical_literal

_RESTRICTION_RULES = {OWL.someValuesFrom: "scm-svf", OWL.allValuesFrom: "scm-avf", OWL.hasValue: "scm-hv"}


class Restriction(NamedTuple):
    class_: Node
    predicate: Node
    filler: Node
    axiom: Triple


class Subclass(NamedTuple):
    child: Node
    parent: Node
    rule: str
    axiom: Triple


class Preorder:
    """The reflexive and transitive closure of (child, parent) pairs. The nodes of `top` are above all."""

    def __init__(self, pairs: Iterable[tuple[Node, Node]], top: Iterable[Node] = ()) -> None:
        self._top = list(top)
        self._parents: dict[Node, set[Node]] = {}
        self._ancestors: dict[Node, set[Node]] = {}
        self.extend(pairs)

    def extend(self, pairs: Iterable[tuple[Node, Node]]) -> None:
        for child, parent in pairs:
            self._parents.setdefault(child, set()).add(parent)
        self._ancestors.clear()

    def ancestors(self, node: Node) -> Set[Node]:
        """The node and all that it is under."""
        if node not in self._ancestors:
            found = follow_edges([node, *self._top], self._parents)
            self._ancestors[node] = set(found)
        return self._ancestors[node]

    def is_under(self, node: Node, ancestor: Node) -> bool:
        return ancestor in self.ancestors(node)


def axioms_with(schema: TripleIndex, predicate: Node) -> list[Triple]:
    return [(s, predicate, o) for s, o in schema.pairs(predicate)]


def restrictions(schema: TripleIndex, predicate: Node) -> list[Restriction]:
    """The restrictions of one kind, such as `owl:hasValue`."""
    return [
        Restriction(axiom[0], restricted, axiom[2], axiom)
        for axiom in axioms_with(schema, predicate)
        for restricted in schema.objects(axiom[0], OWL.onProperty)
    ]


def property_order(schema: TripleIndex) -> Preorder:
    equal = schema.pairs(OWL.equivalentProperty)
    return Preorder((*schema.pairs(RDFS.subPropertyOf), *equal, *((b, a) for a, b in equal)))


def class_order(links: Iterable[Subclass]) -> Preorder:
    return Preorder(((each.child, each.parent) for each in links), top=[OWL.Thing])


def subclass_links(schema: TripleIndex) -> list[Subclass]:
    """The links from which every subclass relation follows by transitivity."""
    stated = list(_stated_subclasses(schema))
    return [*stated, *_subsumed_restrictions(schema, stated)]


def _stated_subclasses(schema: TripleIndex) -> Iterator[Subclass]:
    for axiom in axioms_with(schema, RDFS.subClassOf):
        yield Subclass(axiom[0], axiom[2], "cax-sco", axiom)
    for axiom in axioms_with(schema, OWL.equivalentClass):
        yield Subclass(axiom[0], axiom[2], "cax-eqc1", axiom)
        yield Subclass(axiom[2], axiom[0], "cax-eqc2", axiom)
    for axiom in axioms_with(schema, OWL.intersectionOf):
        yield from (Subclass(axiom[0], part, "cls-int2", axiom) for part in schema.members(axiom[2]))
    for axiom in axioms_with(schema, OWL.unionOf):
        yield from (Subclass(part, axiom[0], "cls-uni", axiom) for part in schema.members(axiom[2]))


def _subsumed_restrictions(schema: TripleIndex, stated: Iterable[Subclass]) -> Iterator[Subclass]:
    """The subclass links between restrictions that follow from their properties or (nested) fillers."""
    by_rule = {rule: restrictions(schema, predicate) for predicate, rule in _RESTRICTION_RULES.items()}
    if not any(by_rule.values()):
        return
    by_rule["scm-hv"] = [each._replace(filler=canonical_literal(each.filler)) for each in by_rule["scm-hv"]]
    properties, classes = property_order(schema), class_order(stated)
    candidates = [
        (a, b, rule) for rule, listed in by_rule.items() for a, b in _candidates(listed, rule, properties)
    ]
    while found := [
        Subclass(a.class_, b.class_, rule, b.axiom)
        for a, b, rule in candidates
        if classes.is_under(a.filler, b.filler) and not classes.is_under(a.class_, b.class_)
    ]:
        classes.extend((each.child, each.parent) for each in found)
        yield from found


def _candidates(
    listed: list[Restriction], rule: str, properties: Preorder
) -> Iterator[tuple[Restriction, Restriction]]:
    """The pairs (a, b) in which a is a subclass of b if its filler is a subclass of the filler of b."""
    by_filler: dict[Node, list[Restriction]] = {}
    by_predicate: dict[Node, list[Restriction]] = {}
    for each in listed:
        by_filler.setdefault(each.filler, []).append(each)
        by_predicate.setdefault(each.predicate, []).append(each)
    for a, b in (pair for group in by_filler.values() for pair in permutations(group, 2)):
        narrower, wider = (b, a) if rule == "scm-avf" else (a, b)
        if properties.is_under(narrower.predicate, wider.predicate):
            yield a, b
    if rule != "scm-hv":
        yield from (pair for group in by_predicate.values() for pair in permutations(group, 2))
