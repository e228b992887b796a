"""OWL 2 RL's rules on literals (table 8): which have one value, and which data ranges hold them.

Clauses cannot compute, so they read facts about literals, which an engine adds by running each `LiteralTest`:
``(literal, CANONICAL, literal)``, ``(literal, rdf:type, range)`` and ``(literal, OUTSIDE, range)``.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from wemi.engines.logic.clauses import Atom, Pattern, Reason, Rule, X, Y, Z
from wemi.engines.logic.theory import HELPER_PREFIX
from wemi.graphs import reachable
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS
from wemi.rdf.terms import Node, Triple, is_literal, literal_parts
from wemi.rdf.values import DATATYPES, OWL_RL_DATATYPES, in_value_space, is_ill_typed, value_key
from wemi.rdf.values.canonical import canonical_literal

CANONICAL, OUTSIDE = f"{HELPER_PREFIX}canonical>", f"{HELPER_PREFIX}outside>"
_BY_VALUE = f"{HELPER_PREFIX}by-value:"
_DATATYPES = DATATYPES | {RDFS.Literal, OWL.real, OWL.rational}


def by_value(predicate: Node) -> Node:
    """A helper property with the property's triples, and each again with its literal in canonical form."""
    return f"{_BY_VALUE}{predicate}>"


def is_by_value(predicate: Node) -> bool:
    return predicate.startswith(_BY_VALUE)


def by_value_rules(helper: Node) -> Iterator[Rule]:
    stated = Atom(X, helper[len(_BY_VALUE) : -1], Y)
    yield Rule(Atom(X, helper, Y), Pattern((stated,)), Reason("eq-rep-o"))
    yield Rule(Atom(X, helper, Z), Pattern((stated, Atom(Y, CANONICAL, Z))), Reason("eq-rep-o"))


def in_owl_terms(triple: Triple) -> Triple | None:
    """A triple as OWL's own rules would state it, without a helper property. None if they have no form."""
    s, p, o = triple
    if p == OUTSIDE:
        return None
    return s, OWL.sameAs if p == CANONICAL else p[len(_BY_VALUE) : -1] if is_by_value(p) else p, o


class DataRanges:
    """The datatypes, and the unions, intersections, enumerations and other names that axioms make of them."""

    def __init__(self, axioms: TripleIndex) -> None:
        equal = axioms.pairs(OWL.equivalentClass)
        waiting = [(a, OWL.unionOf, [b]) for a, b in (*equal, *((b, a) for a, b in equal))] + [
            (node, kind, members)
            for kind in (OWL.unionOf, OWL.intersectionOf, OWL.oneOf)
            for node, head in axioms.pairs(kind)
            if (members := axioms.members(head))
        ]
        # Each is defined by ranges that were found before it, so no definition is circular.
        self._definitions: dict[Node, tuple[Node, Sequence[Node]]] = {}
        while found := {
            node: (kind, members)
            for node, kind, members in waiting
            if node not in self and all(map(is_literal if kind == OWL.oneOf else self.__contains__, members))
        }:
            self._definitions |= found

    def __contains__(self, node: object) -> bool:
        return node in _DATATYPES or node in self._definitions

    def holds(self, range_: Node, literal: Node) -> bool | None:
        """Whether the literal's value is in the range. None if an unknown datatype hides the answer."""
        if range_ in _DATATYPES:
            return in_value_space(literal, range_)
        kind, members = self._definitions[range_]
        if kind == OWL.oneOf:
            answers = {same_value(literal, member) for member in members}
        else:
            answers = {self.holds(member, literal) for member in members}
        decisive = kind != OWL.intersectionOf
        return decisive if decisive in answers else None if None in answers else not decisive

    def above(self, class_: Node, axioms: TripleIndex) -> list[Node]:
        """The ranges that bound the values of a class: itself if it is one, and those that it is under."""
        ancestors = reachable([class_], lambda each: axioms.objects(each, RDFS.subClassOf))
        return [each for each in ancestors if each in self and each != RDFS.Literal]

    def follows(self, fact: Triple) -> Reason | None:
        """The rule by which a fact about a literal holds, if it does."""
        literal, p, o = fact
        if not is_literal(literal):
            return None
        if p == CANONICAL:
            return Reason("dt-eq") if canonical_literal(literal) == o != literal else None
        if p == RDF.type:
            return Reason("dt-type2") if o in self and self.holds(o, literal) else None
        # An ill-typed literal is a contradiction by itself.
        is_outside = p == OUTSIDE and not is_ill_typed_in_owl(literal) and self.holds(o, literal) is False
        return Reason("dt-not-type") if is_outside else None


def same_value(first: Node, second: Node) -> bool | None:
    """Whether two literals are one value in OWL 2. None if they differ in form and one has no known value."""
    keys = value_key(first), value_key(second)
    return True if first == second else None if None in keys else keys[0] == keys[1]


def is_ill_typed_in_owl(literal: Node) -> bool:
    return is_ill_typed(literal) and literal_parts(literal).datatype in OWL_RL_DATATYPES


class LiteralTest(NamedTuple):
    """A kind of fact about literals: its predicate, and its range unless the predicate is `CANONICAL`."""

    predicate: Node
    range_: Node | None

    def fact(self, literal: Node) -> Triple:
        return literal, self.predicate, self.range_ or canonical_literal(literal)

    def passes(self, ranges: DataRanges, literal: Node) -> bool:
        return ranges.follows(self.fact(literal)) is not None


def literal_tests(bodies: Iterable[Sequence[Atom]], ranges: DataRanges) -> dict[LiteralTest, set[Node]]:
    """The tests whose facts these clause bodies read, each with the properties whose values it is run on."""
    tests: dict[LiteralTest, set[Node]] = {}
    for atoms in bodies:
        for atom in atoms:
            if atom.p in (CANONICAL, OUTSIDE) or atom.relation.class_ in ranges:
                test = LiteralTest(atom.p, atom.o if isinstance(atom.o, str) else None)
                if properties := {link.p for link in atoms if link.o == atom.s}:
                    tests.setdefault(test, set()).update(properties)
    return tests
