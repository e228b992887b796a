"""Matching patterns in Python against a closure, with one look-up for each atom however many the bindings."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Protocol, TypeAlias

from wemi.engines.logic.clauses import Atom, Binding, Pattern
from wemi.engines.sparql.algebra import Var
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.terms import Node, Triple, is_literal

#: A triple with None for what is asked.
Question: TypeAlias = tuple[Node | None, Node, Node | None]


class Facts(Protocol):
    def answers(self, questions: Collection[Question]) -> Mapping[Question, Sequence[Triple]]:
        """The sorted answers to each question. Only the relations that clauses read need be known."""


def matches(facts: Facts, pattern: Pattern, starts: Sequence[Binding]) -> list[Binding]:
    """Every way to complete some bindings, which all bind the same variables."""
    found = [each for each in _completed(facts, pattern.atoms, starts) if _passes(pattern, each)]
    for guard in pattern.unless:
        variables = pattern.variables
        barred = {tuple(each[v] for v in variables) for each in _completed(facts, guard, found)}
        found = [each for each in found if tuple(each[v] for v in variables) not in barred]
    return found


def other_names(facts: Facts, nodes: Iterable[Node]) -> dict[Node, list[Node]]:
    """For each node, the others that it is the same as, sorted."""
    asked = {node: (node, OWL.sameAs, None) for node in nodes}
    answers = facts.answers([question for node, question in asked.items() if not is_literal(node)])
    return {
        node: [o for _, _, o in answers.get(question, ()) if o != node and not is_literal(o)]
        for node, question in asked.items()
    }


def extended(binding: Binding, atom: Atom, triple: Triple) -> Binding | None:
    """The binding under which the atom is the triple, if there is one."""
    result = dict(binding)
    for operand, node in ((atom.s, triple[0]), (atom.o, triple[2])):
        if node != (result.setdefault(operand, node) if isinstance(operand, Var) else operand):
            return None
    return result


def _completed(facts: Facts, atoms: Sequence[Atom], bindings: Sequence[Binding]) -> Sequence[Binding]:
    waiting = list(atoms)
    while waiting and bindings:
        atom = max(waiting, key=lambda each: _narrowness(each, bindings[0]))
        waiting.remove(atom)
        questions = [_question(atom, binding) for binding in bindings]
        answers = facts.answers(set(questions))
        bindings = [
            longer
            for binding, question in zip(bindings, questions, strict=True)
            for triple in answers[question]
            if (longer := extended(binding, atom, triple)) is not None
        ]
    return bindings


def _narrowness(atom: Atom, binding: Binding) -> tuple[bool, bool, bool]:
    known = [each in binding for each in atom.variables]
    return all(known), any(known), atom.p != RDF.type


def _question(atom: Atom, binding: Binding) -> Question:
    s, o = (binding.get(each) if isinstance(each, Var) else each for each in (atom.s, atom.o))
    return s, atom.p, o


def _passes(pattern: Pattern, binding: Binding) -> bool:
    return (
        all(binding[a] != binding[b] for a, b in pattern.different)
        and not any(is_literal(binding[each]) for each in pattern.entities)
        and all(is_literal(binding[each]) for each in pattern.literals)
    )
