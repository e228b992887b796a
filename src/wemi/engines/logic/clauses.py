"""The three kinds of clause: `Rule` infers a triple, `EqualityRule` infers `owl:sameAs`, `Denial` forbids."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from wemi.engines.sparql.algebra import Operand, Var
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.terms import Node, Triple

Binding: TypeAlias = Mapping[Var, Node]

X, Y, Z = Var("x"), Var("y"), Var("z")


class Relation(NamedTuple):
    """All triples with one predicate or, for `rdf:type`, all those with one class."""

    predicate: Node
    class_: Node | None = None

    @property
    def term(self) -> Node:
        return self.class_ or self.predicate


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

    def substitute(self, replacements: Mapping[Var, Operand]) -> "Atom":
        s, o = (replacements.get(each, each) if isinstance(each, Var) else each for each in (self.s, self.o))
        return Atom(s, self.p, o)

    def ground(self, binding: Binding) -> Triple:
        s, p, o = self
        return binding[s] if isinstance(s, Var) else s, p, binding[o] if isinstance(o, Var) else o


def type_atom(node: Operand, class_: Node) -> Atom:
    return Atom(node, RDF.type, class_)


@dataclass(frozen=True)
class Pattern:
    """The body of a clause: all of `atoms` must match, and no conjunction in `unless` may.

    The two variables of a pair in `different` must bind different nodes. Variables in `entities` must not
    bind literals, and those in `literals` must.
    """

    atoms: tuple[Atom, ...]
    different: tuple[tuple[Var, Var], ...] = ()
    unless: tuple[tuple[Atom, ...], ...] = ()
    entities: tuple[Var, ...] = ()
    literals: tuple[Var, ...] = ()

    @cached_property
    def variables(self) -> tuple[Var, ...]:
        return tuple(dict.fromkeys(each for atom in self.atoms for each in atom.variables))

    @property
    def all_atoms(self) -> tuple[Atom, ...]:
        return (*self.atoms, *(atom for conjunction in self.unless for atom in conjunction))


class Reason(NamedTuple):
    """Where a clause comes from: an OWL 2 RL rule and its axiom, or a SHACL rule and its label."""

    rule: str
    axiom: Triple | None = None
    label: str = ""


@dataclass(frozen=True)
class Rule:
    """Infers `head` from `body`. Rules of order 0 reach a fixpoint first, so later ones may use `unless`."""

    head: Atom
    body: Pattern
    reason: Reason
    order: float = 0

    @property
    def is_transitive(self) -> bool:
        """Whether it has the form `x p y, y p z => x p z`, with at most the condition that x is not z."""
        start, p, end = self.head
        middles = set(self.body.variables) - {start, end}
        if len(self.body.variables) != 3 or len(middles) != 1 or self.body.unless:
            return False
        (middle,) = middles
        ends_only = all(set(pair) == {start, end} for pair in self.body.different)
        return ends_only and set(self.body.atoms) == {(start, p, middle), (middle, p, end)}


@dataclass(frozen=True)
class EqualityRule:
    """Infers `owl:sameAs` between the nodes that match as `member` with equal values for `key`."""

    atoms: tuple[Atom, ...]
    key: tuple[Var, ...]
    member: Var
    reason: Reason

    def atoms_for_two(self) -> tuple[tuple[Atom, ...], tuple[Var, Var]]:
        """The atoms that match two members with one key, and the variables of those two members."""
        other = Var("other")
        copies = (atom.substitute({self.member: other}) for atom in self.atoms)
        return tuple(dict.fromkeys((*self.atoms, *copies))), (self.member, other)

    def as_rule(self) -> Rule:
        atoms, pair = self.atoms_for_two()
        return Rule(Atom(pair[0], OWL.sameAs, pair[1]), Pattern(atoms, (pair,), entities=pair), self.reason)


@dataclass(frozen=True)
class Denial:
    """A pattern whose match is a contradiction. `message` is a format string for `arguments`."""

    body: Pattern
    reason: Reason
    message: str
    arguments: tuple[Operand, ...]


Clause: TypeAlias = Rule | EqualityRule | Denial
