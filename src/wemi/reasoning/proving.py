"""Finding proofs, by a search backward from the goals that the closure keeps from every blind alley."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wemi.engines.base import Engine
from wemi.engines.logic.clauses import Atom, Binding, Pattern, Reason, Relation, Rule, X, Y, relation_of
from wemi.engines.logic.hierarchy import Hierarchy, general
from wemi.engines.logic.matching import extended, matches, other_names
from wemi.engines.logic.property_axioms import transitivity
from wemi.engines.logic.theory import Theory
from wemi.engines.reasoner import Closure
from wemi.engines.sparql.algebra import Var
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.terms import Node, Triple
from wemi.reasoning.given import Given, Proof

_SYMMETRY = Rule(Atom(Y, OWL.sameAs, X), Pattern((Atom(X, OWL.sameAs, Y),)), Reason("eq-sym"))
NEW_SUBJECT, _NEW_OBJECT = Reason("eq-rep-s"), Reason("eq-rep-o")


class _Goal(NamedTuple):
    """A triple, and the rules not to end its proof with: a proof need never repeat them."""

    triple: Triple
    barred: frozenset[Reason] = frozenset()


@dataclass
class _Attempt:
    """One application of a rule. Its premises are taken up one by one, each when the last is proved."""

    goal: _Goal
    conclusion: Triple
    reason: Reason
    premises: Sequence[_Goal]
    proved: list[Proof] = field(default_factory=list)


class Prover:
    def __init__(self, data: Engine, theory: Theory, closure: Closure) -> None:
        program = closure.program
        self._closure = closure
        self._hierarchy = Hierarchy([*program.hierarchical, _SYMMETRY])
        self.given = Given(data, theory, self._hierarchy)
        self.rules = [*program.rules, *(each.as_rule() for each in program.mergers)]
        self.rules.append(transitivity(OWL.sameAs, Reason("eq-trans")))
        self._proofs: dict[_Goal, Proof] = {}
        self._waiting: dict[_Goal, list[_Attempt]] = {}
        self._agenda: list[_Goal] = []
        self._ways: dict[Relation, list[tuple[Rule, Atom]]] = {}

    def proofs(self, triples: Iterable[Triple]) -> dict[Triple, Proof]:
        """A proof of each triple that follows. Goals of one depth share their look-ups."""
        roots = [_Goal(triple) for triple in triples]
        for root in roots:
            self._take_up(root)
        while self._agenda and not all(root in self._proofs for root in roots):
            goals, self._agenda = self._agenda, []
            self.given.learn(goal.triple[0] for goal in goals)
            for goal in goals:
                self._settle(goal, self.given.direct(goal.triple))
            if unproved := [goal for goal in goals if goal not in self._proofs]:
                for attempt in (*self._by_rules(unproved), *self._by_equality(unproved)):
                    self._settle(attempt.goal, self._advanced(attempt))
        return {root.triple: self._proofs[root] for root in roots if root in self._proofs}

    def _take_up(self, goal: _Goal) -> None:
        if goal not in self._waiting:
            self._waiting[goal] = []
            self._agenda.append(goal)

    def _settle(self, goal: _Goal, proof: Proof | None) -> None:
        settled = [(goal, proof)]
        for each, found in settled:
            if found and each not in self._proofs:
                self._proofs[each] = found
                settled += [(attempt.goal, self._advanced(attempt)) for attempt in self._waiting[each]]

    def _advanced(self, attempt: _Attempt) -> Proof | None:
        if attempt.goal in self._proofs:
            return None
        for premise in attempt.premises[len(attempt.proved) :]:
            if premise not in self._proofs:
                self._take_up(premise)
                self._waiting[premise].append(attempt)
                return None
            attempt.proved.append(self._proofs[premise])
        proof = Proof(attempt.conclusion, attempt.reason, tuple(attempt.proved))
        return self.given.lifted(proof, attempt.goal.triple)

    def _by_equality(self, goals: Sequence[_Goal]) -> Iterator[_Attempt]:
        open_goals = [g for g in goals if g.triple[1] != OWL.sameAs and g not in self._proofs]
        names = other_names(self._closure, {node for goal in open_goals for node in goal.triple[::2]})
        for goal in open_goals:
            s, p, o = goal.triple
            barred = goal.barred | {NEW_SUBJECT}
            for other in names[s] if NEW_SUBJECT not in goal.barred else ():
                premises = _Goal((other, p, o), barred), _Goal((other, OWL.sameAs, s))
                yield _Attempt(goal, goal.triple, NEW_SUBJECT, premises)
            for other in names[o] if _NEW_OBJECT not in goal.barred else ():
                premises = _Goal((s, p, other), barred | {_NEW_OBJECT}), _Goal((other, OWL.sameAs, o))
                yield _Attempt(goal, goal.triple, _NEW_OBJECT, premises)

    def _by_rules(self, goals: Sequence[_Goal]) -> Iterator[_Attempt]:
        starts: dict[tuple[Rule, tuple[Var, ...]], dict[tuple[Node, ...], list[_Goal]]] = {}
        for goal in goals:
            for rule, head in self._ways_to(relation_of(goal.triple)):
                start = extended({}, head, goal.triple)
                if start is not None and rule.reason not in goal.barred:
                    starts.setdefault((rule, tuple(start)), {}).setdefault(tuple(start.values()), []).append(
                        goal
                    )
        for (rule, bound), served in starts.items():
            found = self._instances(rule, [dict(zip(bound, values, strict=True)) for values in served])
            if rule.is_transitive:
                self.given.learn(node for binding in found for node in binding.values())
            attempt = self._attempter(rule)
            for binding in found:
                for goal in served[tuple(binding[each] for each in bound)]:
                    if goal not in self._proofs:
                        yield from attempt(goal, binding)

    def _instances(self, rule: Rule, starts: Sequence[Binding]) -> list[Binding]:
        # A guard is met if the conclusion is there; the relations that it reads are the SQL engine's alone.
        atoms = (rule.head, *rule.when.atoms) if rule.when.unless else rule.when.atoms
        return matches(self._closure, Pattern(atoms, rule.when.different, (), rule.when.entities), starts)

    def _attempter(self, rule: Rule) -> Callable[[_Goal, Binding], Iterator[_Attempt]]:
        tried: set[_Goal] = set()
        first_barred = self._peers(rule) if rule.is_transitive else frozenset()

        def attempts(goal: _Goal, binding: Binding) -> Iterator[_Attempt]:
            conclusion = rule.head.ground(binding)
            if first_barred and goal not in tried:
                tried.add(goal)
                if chain := self.given.chain(conclusion, rule):
                    self._settle(goal, self.given.lifted(chain, goal.triple))
            premises = [
                _Goal(atom.ground(binding), first_barred if atom.s == rule.head.s else frozenset())
                for atom in rule.when.atoms
            ]
            yield _Attempt(goal, conclusion, rule.reason, premises)

        return attempts

    def _peers(self, rule: Rule) -> frozenset[Reason]:
        """The transitive rules of a property and of its inverses and equivalents."""
        entails, own = self._hierarchy.entails, rule.head.relation
        return frozenset(
            each.reason
            for each in self.rules
            if each.is_transitive and entails(own, each.head.relation) and entails(each.head.relation, own)
            if each.when.different == rule.when.different
        )

    def _ways_to(self, relation: Relation) -> list[tuple[Rule, Atom]]:
        """Each rule that leads to this relation, with the atom that it leads to in its own variables."""
        if relation not in self._ways:
            ways = self._ways[relation] = []
            for rule in self.rules:
                head = rule.head
                if head.p == RDF.type and not head.relation.kind:
                    ways += [(rule, Atom(head.s, head.p, relation.kind))] if relation.kind else []
                # The classes that a path's ends have, its links give them too.
                elif not (rule.is_transitive and relation.kind):
                    implied = self._hierarchy.consequences(head.relation)
                    forms = (general(relation), general(relation).renamed({X: Y, Y: X}))
                    ways += [
                        (rule, form.renamed({X: head.s, Y: head.o})) for form in forms if form in implied
                    ]
        return self._ways[relation]
