"""OWL 2 RL's rules on classes (tables 6, 7 and 9 of the profile), made particular to each axiom."""

import re
from collections.abc import Iterable, Iterator
from itertools import combinations, permutations
from typing import NamedTuple

from wemi.engines.logic.clauses import Atom, Clause, Denial, Merger, Pattern, Reason, Rule, X, Y, typed
from wemi.engines.logic.property_axioms import TakesValues, axioms, groups, implication, single_valued
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDFS, XSD
from wemi.rdf.terms import Node, Triple, is_literal, literal_parts

_SMALL_NUMBER = re.compile(r"\+?0*([01])(?:\.0*)?")


class _Restriction(NamedTuple):
    kind: Node
    predicate: Node
    filler: Node
    axiom: Triple


class _Subclass(NamedTuple):
    below: Node
    above: Node
    rule: str
    axiom: Triple


def class_clauses(schema: TripleIndex, takes_values: TakesValues) -> Iterator[Clause]:
    subclasses = list(_stated_subclasses(schema))
    for each in (*subclasses, *_subsumed_restrictions(schema, subclasses)):
        yield implication(typed(X, each.above), typed(X, each.below), each.rule, each.axiom)
    yield from _memberships(schema)
    yield from _value_restrictions(schema)
    yield from _cardinalities(schema, takes_values)
    yield from _disjointness(schema)


def _stated_subclasses(schema: TripleIndex) -> Iterator[_Subclass]:
    for axiom in axioms(schema, RDFS.subClassOf):
        yield _Subclass(axiom[0], axiom[2], "cax-sco", axiom)
    for axiom in axioms(schema, OWL.equivalentClass):
        yield _Subclass(axiom[0], axiom[2], "cax-eqc1", axiom)
        yield _Subclass(axiom[2], axiom[0], "cax-eqc2", axiom)
    for axiom in axioms(schema, OWL.intersectionOf):
        yield from (_Subclass(axiom[0], part, "cls-int2", axiom) for part in schema.members(axiom[2]))
    for axiom in axioms(schema, OWL.unionOf):
        yield from (_Subclass(part, axiom[0], "cls-uni", axiom) for part in schema.members(axiom[2]))


def _restrictions(schema: TripleIndex, predicate: Node) -> list[_Restriction]:
    return [
        _Restriction(axiom[0], restricted, axiom[2], axiom)
        for axiom in axioms(schema, predicate)
        for restricted in schema.objects(axiom[0], OWL.onProperty)
    ]


def _memberships(schema: TripleIndex) -> Iterator[Rule]:
    for axiom in axioms(schema, OWL.intersectionOf):
        if parts := tuple(typed(X, part) for part in schema.members(axiom[2])):
            yield Rule(typed(X, axiom[0]), Pattern(parts), Reason("cls-int1", axiom))
    for axiom in axioms(schema, OWL.oneOf):
        for member in schema.members(axiom[2]):
            yield Rule(typed(member, axiom[0]), Pattern(()), Reason("cls-oo", axiom))


def _value_of(predicate: Node, kind: Node) -> tuple[Atom, ...]:
    return (Atom(X, predicate, Y),) if kind == OWL.Thing else (Atom(X, predicate, Y), typed(Y, kind))


def _value_restrictions(schema: TripleIndex) -> Iterator[Rule]:
    for kind, p, filler, axiom in _restrictions(schema, OWL.someValuesFrom):
        rule = "cls-svf2" if filler == OWL.Thing else "cls-svf1"
        yield Rule(typed(X, kind), Pattern(_value_of(p, filler)), Reason(rule, axiom))
    for kind, p, filler, axiom in _restrictions(schema, OWL.allValuesFrom):
        yield Rule(typed(Y, filler), Pattern((typed(X, kind), Atom(X, p, Y))), Reason("cls-avf", axiom))
    for kind, p, value, axiom in _restrictions(schema, OWL.hasValue):
        yield implication(Atom(X, p, value), typed(X, kind), "cls-hv1", axiom)
        yield implication(typed(X, kind), Atom(X, p, value), "cls-hv2", axiom)


def _cardinalities(schema: TripleIndex, takes_values: TakesValues) -> Iterator[Clause]:
    bounds = [(each, OWL.Thing, "cls-maxc") for each in _restrictions(schema, OWL.maxCardinality)] + [
        (each, counted, "cls-maxqc")
        for each in _restrictions(schema, OWL.maxQualifiedCardinality)
        for counted in schema.objects(each.kind, OWL.onClass)
    ]
    for (kind, p, bound, axiom), counted, rule in bounds:
        atoms, reason = (typed(X, kind), *_value_of(p, counted)), Reason(rule, axiom)
        if _zero_or_one(bound) == "0":
            complaint = "{0} has the value {2} of {1}, but its class allows no such value"
            yield Denial(Pattern(atoms, entities=(X,)), reason, complaint, (X, p, Y))
        elif _zero_or_one(bound) == "1":
            yield from single_valued(Merger(atoms, (X,), Y, reason), p, takes_values)


def _zero_or_one(bound: Node) -> str | None:
    if not is_literal(bound):
        return None
    text, datatype, _ = literal_parts(bound)
    match = _SMALL_NUMBER.fullmatch(text) if datatype in XSD and datatype != XSD.string else None
    return match[1] if match else None


def _disjointness(schema: TripleIndex) -> Iterator[Denial]:
    pairs = [(axiom[0], axiom[2], Reason("cax-dw", axiom)) for axiom in axioms(schema, OWL.disjointWith)]
    pairs += [(axiom[0], axiom[2], Reason("cls-com", axiom)) for axiom in axioms(schema, OWL.complementOf)]
    for axiom, members in groups(schema, OWL.AllDisjointClasses):
        pairs += [(first, second, Reason("cax-adc", axiom)) for first, second in combinations(members, 2)]
    for first, second, reason in {frozenset(pair[:2]): pair for pair in reversed(pairs)}.values():
        when = Pattern((typed(X, first), typed(X, second)), entities=(X,))
        yield Denial(when, reason, "{0} is in both {1} and {2}, which are disjoint", (X, first, second))
    when = Pattern((typed(X, OWL.Nothing),), entities=(X,))
    yield Denial(when, Reason("cls-nothing2"), "{0} is in {1}, the empty class", (X, OWL.Nothing))


class _Order:
    """A reflexive and transitive order that can grow."""

    def __init__(self, pairs: Iterable[tuple[Node, Node]]) -> None:
        self._parents: dict[Node, set[Node]] = {}
        self._above: dict[Node, set[Node]] = {}
        self.extend(pairs)

    def extend(self, pairs: Iterable[tuple[Node, Node]]) -> None:
        for below, above in pairs:
            self._parents.setdefault(below, set()).add(above)
        self._above.clear()

    def holds(self, below: Node, above: Node) -> bool:
        if below not in self._above:
            found = self._above[below] = {below, OWL.Thing}
            waiting = [below]
            while waiting:
                new = self._parents.get(waiting.pop(), set()) - found
                found |= new
                waiting += new
        return above in self._above[below]


def _subsumed_restrictions(schema: TripleIndex, stated: Iterable[_Subclass]) -> Iterator[_Subclass]:
    """One restriction is under another when its property or its filler, perhaps a restriction too, is."""
    rules = {OWL.someValuesFrom: "scm-svf", OWL.allValuesFrom: "scm-avf", OWL.hasValue: "scm-hv"}
    restrictions = {rule: _restrictions(schema, predicate) for predicate, rule in rules.items()}
    if not any(restrictions.values()):
        return
    equal = schema.pairs(OWL.equivalentProperty)
    properties = _Order((*schema.pairs(RDFS.subPropertyOf), *equal, *((b, a) for a, b in equal)))
    classes = _Order((each.below, each.above) for each in stated)
    candidates = [
        (a, b, rule)
        for rule, listed in restrictions.items()
        for a, b in _comparable(listed, rule, properties)
    ]
    while found := [
        _Subclass(a.kind, b.kind, rule, b.axiom)
        for a, b, rule in candidates
        if classes.holds(a.filler, b.filler) and not classes.holds(a.kind, b.kind)
    ]:
        classes.extend((each.below, each.above) for each in found)
        yield from found


def _comparable(
    restrictions: list[_Restriction], rule: str, properties: _Order
) -> Iterator[tuple[_Restriction, _Restriction]]:
    """The pairs in which the first is under the second if its filler is."""
    by_filler: dict[Node, list[_Restriction]] = {}
    by_predicate: dict[Node, list[_Restriction]] = {}
    for each in restrictions:
        by_filler.setdefault(each.filler, []).append(each)
        by_predicate.setdefault(each.predicate, []).append(each)
    for a, b in (pair for alike in by_filler.values() for pair in permutations(alike, 2)):
        narrower, wider = (b, a) if rule == "scm-avf" else (a, b)
        if properties.holds(narrower.predicate, wider.predicate):
            yield a, b
    if rule != "scm-hv":
        yield from (pair for alike in by_predicate.values() for pair in permutations(alike, 2))
