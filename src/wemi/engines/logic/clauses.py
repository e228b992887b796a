"""The clauses: a rule infers a triple, a merger makes nodes the same, and nothing may match a denial."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from wemi.engines.sparql.algebra import Operand, Var
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.terms import Node, Triple

Binding: TypeAlias = Mapping[Var, Node]

X, Y, Z = Var("x"), Var("y"), Var("z")


class Relation(NamedTuple):
    """The triples of one property; or, for `rdf:type`, of one class."""

    predicate: Node
    kind: Node | None = None

    @property
    def term(self) -> Node:
        return self.kind or self.predicate


def relation_of(triple: tuple[object, Node, object]) -> Relation:
    _, p, o = triple
    return Relation(p, o if p == RDF.type and isinstance(o, str) else None)


class Atom(NamedTuple):
    s: Operand
    p: Node
    o: Operand

    @property
    def relation(self) -> Relation:
        return relation_of(self)

    @property
    def variables(self) -> tuple[Var, ...]:
        return tuple(each for each in (self.s, self.o) if isinstance(each, Var))

    def renamed(self, names: Mapping[Var, Operand]) -> "Atom":
        s, o = (names.get(each, each) if isinstance(each, Var) else each for each in (self.s, self.o))
        return Atom(s, self.p, o)

    def ground(self, binding: Binding) -> Triple:
        s, o = (binding[each] if isinstance(each, Var) else each for each in (self.s, self.o))
        return s, self.p, o


def typed(node: Operand, kind: Node) -> Atom:
    return Atom(node, RDF.type, kind)


@dataclass(frozen=True)
class Pattern:
    """Atoms that all hold, while no conjunction in `unless` does.

    Each pair in `different` is of two individuals. No variable in `entities` is a literal, and all in
    `literals` are.
    """

    atoms: tuple[Atom, ...]
    different: tuple[tuple[Var, Var], ...] = ()
    unless: tuple[tuple[Atom, ...], ...] = ()
    entities: tuple[Var, ...] = ()
    literals: tuple[Var, ...] = ()

    @property
    def variables(self) -> tuple[Var, ...]:
        return tuple(dict.fromkeys(each for atom in self.atoms for each in atom.variables))

    @property
    def every_atom(self) -> tuple[Atom, ...]:
        return (*self.atoms, *(atom for conjunction in self.unless for atom in conjunction))


class Reason(NamedTuple):
    """Why a clause holds: an OWL 2 RL rule with the axiom that it reads, or a SHACL rule with its label."""

    rule: str
    axiom: Triple | None = None
    label: str = ""


@dataclass(frozen=True)
class Rule:
    """Rules of order 0 run to a fixpoint before any of a higher order, which may therefore have `unless`."""

    head: Atom
    when: Pattern
    reason: Reason
    order: float = 0

    @property
    def is_transitive(self) -> bool:
        """Whether it joins two statements of its own property, perhaps only between different ends."""
        start, p, end = self.head
        middles = set(self.when.variables) - {start, end}
        if len(self.when.variables) != 3 or len(middles) != 1 or self.when.unless:
            return False
        (middle,) = middles
        ends_only = all(set(pair) == {start, end} for pair in self.when.different)
        return ends_only and set(self.when.atoms) == {(start, p, middle), (middle, p, end)}


@dataclass(frozen=True)
class Merger:
    """Entities that match as `member`, with the same values for `key`, are the same."""

    atoms: tuple[Atom, ...]
    key: tuple[Var, ...]
    member: Var
    reason: Reason

    def doubled(self) -> tuple[tuple[Atom, ...], tuple[Var, Var]]:
        """The atoms for two members, and the variables of the two."""
        other = Var("other")
        twins = (atom.renamed({self.member: other}) for atom in self.atoms)
        return tuple(dict.fromkeys((*self.atoms, *twins))), (self.member, other)

    def as_rule(self) -> Rule:
        atoms, pair = self.doubled()
        return Rule(Atom(pair[0], OWL.sameAs, pair[1]), Pattern(atoms, (pair,), entities=pair), self.reason)


@dataclass(frozen=True)
class Denial:
    """`complaint` is a sentence with a numbered field for each of `about`."""

    when: Pattern
    reason: Reason
    complaint: str
    about: tuple[Operand, ...]


Clause: TypeAlias = Rule | Merger | Denial
