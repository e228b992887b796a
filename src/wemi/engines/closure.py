"""The interface of every engine's closure, and pattern matching in Python on top of it."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from pathlib import Path
from typing import Protocol, TypeAlias

from wemi.engines.base import OutputPart
from wemi.engines.logic.clauses import Atom, Binding, Denial, Pattern
from wemi.engines.logic.program import Program
from wemi.engines.sparql.algebra import Var
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.terms import Node, Triple, is_literal

#: A triple to look up, with None for an unknown subject or object.
TriplePattern: TypeAlias = tuple[Node | None, Node, Node | None]


class Closure(Protocol):
    """Everything that follows from some data and a theory."""

    program: Program

    def terms(self) -> Set[Node]:
        """The predicates and classes in use."""

    def find(self, patterns: Collection[TriplePattern]) -> Mapping[TriplePattern, Sequence[Triple]]:
        """The sorted matches of each pattern. A relation that no clause reads may have none."""

    def denial_matches(self, *, may_sample: bool) -> tuple[list[tuple[Denial, Binding]], int]:
        """The matches of the program's denials. Any node of an `owl:sameAs` cluster may stand for it.

        If they are about very many nodes and it `may_sample`, these are only the first few of each denial,
        and the number says how many nodes they are all about. Otherwise it is 0.
        """

    def write(self, folder: Path, *, only_new: bool, axioms: Collection[Triple] = ()) -> Iterator[OutputPart]:
        """The input, the inferences about its nodes and these inferred axioms, in order.

        Scratch files go in `folder`, which the caller removes.
        """


def matches(closure: Closure, pattern: Pattern, starts: Sequence[Binding]) -> list[Binding]:
    """Extend `starts`, which all bind the same variables, to every match. Costs one look-up per atom."""
    found = [each for each in _join(closure, pattern.atoms, starts) if _meets_conditions(pattern, each)]
    for guard in pattern.unless:
        variables = pattern.variables
        excluded = {tuple(each[v] for v in variables) for each in _join(closure, guard, found)}
        found = [each for each in found if tuple(each[v] for v in variables) not in excluded]
    return found


def same_as_nodes(closure: Closure, nodes: Iterable[Node]) -> dict[Node, list[Node]]:
    """For each node, the other nodes of its `owl:sameAs` cluster, sorted."""
    asked = {node: (node, OWL.sameAs, None) for node in nodes}
    found = closure.find([pattern for node, pattern in asked.items() if not is_literal(node)])
    return {
        node: [o for _, _, o in found.get(pattern, ()) if o != node and not is_literal(o)]
        for node, pattern in asked.items()
    }


def unify(binding: Binding, atom: Atom, triple: Triple) -> Binding | None:
    """The binding extended so that the atom equals the triple, or None if they conflict."""
    result = dict(binding)
    for operand, node in ((atom.s, triple[0]), (atom.o, triple[2])):
        if node != (result.setdefault(operand, node) if isinstance(operand, Var) else operand):
            return None
    return result


def _join(closure: Closure, atoms: Sequence[Atom], bindings: Sequence[Binding]) -> Sequence[Binding]:
    remaining = list(atoms)
    while remaining and bindings:
        atom = max(remaining, key=lambda each: _selectivity(each, bindings[0]))
        remaining.remove(atom)
        patterns = [_triple_pattern(atom, binding) for binding in bindings]
        found = closure.find(set(patterns))
        bindings = [
            extended
            for binding, pattern in zip(bindings, patterns, strict=True)
            for triple in found[pattern]
            if (extended := unify(binding, atom, triple)) is not None
        ]
    return bindings


def _selectivity(atom: Atom, binding: Binding) -> tuple[bool, bool, bool]:
    known = [each in binding for each in atom.variables]
    return all(known), any(known), atom.p != RDF.type


def _triple_pattern(atom: Atom, binding: Binding) -> TriplePattern:
    s, o = (binding.get(each) if isinstance(each, Var) else each for each in (atom.s, atom.o))
    return s, atom.p, o


def _meets_conditions(pattern: Pattern, binding: Binding) -> bool:
    return (
        all(binding[a] != binding[b] for a, b in pattern.different)
        and not any(is_literal(binding[each]) for each in pattern.entities)
        and all(is_literal(binding[each]) for each in pattern.literals)
    )
