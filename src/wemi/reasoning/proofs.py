"""Find a proof of a triple by backward chaining. Only triples in the closure are tried."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wemi.engines.base import Engine
from wemi.engines.closure import Closure, matches, same_as_nodes, unify
from wemi.engines.logic.axioms import transitivity_rule
from wemi.engines.logic.clauses import Atom, Binding, Pattern, Reason, Relation, Rule, X, Y, relation_of
from wemi.engines.logic.program import Hierarchy, Steps, generic_atoms
from wemi.engines.logic.theory import Theory
from wemi.engines.sparql.algebra import Var
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.terms import Node, Triple

IN_DATA, IN_VOCABULARY, FROM_VARIANT = Reason("data"), Reason("vocabulary"), Reason("spelling")

_SYMMETRY = Rule(Atom(Y, OWL.sameAs, X), Pattern((Atom(X, OWL.sameAs, Y),)), Reason("eq-sym"))
SAME_SUBJECT, _SAME_OBJECT = Reason("eq-rep-s"), Reason("eq-rep-o")


@dataclass(eq=False, slots=True)
class Proof:
    triple: Triple
    reason: Reason
    premises: tuple["Proof", ...] = ()
    #: The steps through the hierarchy from the one premise. Few proofs are shown, so they are kept folded.
    steps: Steps = ()

    def unfolded(self) -> "Proof":
        """The same proof, with each of its own steps as a premise of the next."""
        if not self.steps:
            return self
        (proof,) = self.premises
        binding = {X: proof.triple[0], Y: proof.triple[2]}
        for atom, reason in self.steps:
            proof = Proof(atom.ground(binding), reason, (proof,))
        return proof


class Statements:
    """The statements around the nodes fetched so far, and the proofs that need no search."""

    def __init__(self, data: Engine, theory: Theory, hierarchy: Hierarchy) -> None:
        self._data, self._theory, self._hierarchy = data, theory, hierarchy
        self._fetched: set[Node] = set()
        self._proofs: dict[Triple, Proof] = {}
        self._between: dict[Node, dict[Node, list[Triple]]] = {}
        # One statement for each relation and direction is enough to derive all the classes of a node.
        self._samples: dict[Node, dict[tuple[Node, Node | None, bool], Triple]] = {}
        for triple in theory.vocabulary:
            self._add(Proof(triple, IN_VOCABULARY))

    def fetch(self, nodes: Iterable[Node]) -> None:
        """Fetch the statements that have one of these nodes as subject or object."""
        if not (new := set(nodes) - self._fetched):
            return
        self._fetched |= new
        new |= {written for written, official in self._theory.renames.items() if official in new}
        for triple in (*self._data.select(subjects=new), *self._data.select(objects=new)):
            stated, official = Proof(triple, IN_DATA), self._theory.respell(triple)
            self._add(stated if official == triple else Proof(official, FROM_VARIANT, (stated,)))

    def direct_proof(self, goal: Triple) -> Proof | None:
        """The simplest proof from a single statement. The goal's subject must have been fetched."""
        s, p, o = goal
        sources = self._between.get(s, {}).get(o, [])
        if p == RDF.type:
            sources = [*sources, *self._samples.get(s, {}).values()]
        derivations = [
            (each, steps) for each in sources if (steps := self._hierarchy.derive(each, goal)) is not None
        ]
        if not derivations:
            return None
        # Prefer a stated class to a domain or range, whose statement may itself be the mistake.
        source, _ = min(derivations, key=lambda each: (each[0][1] != RDF.type, len(each[1]), each[0]))
        return self.extend_proof(self._proofs[source], goal)

    def chain_proof(self, goal: Triple, rule: Rule) -> Proof | None:
        """A proof by a transitive rule along the shortest path through fetched nodes."""
        start, p, end = goal
        came_from: dict[Node, tuple[Node, Proof]] = {}
        queue = [start]
        for node in queue:
            for successor, link in self._links(node, p):
                if successor not in came_from and (successor == end or successor in self._fetched):
                    came_from[successor] = node, link
                    queue.append(successor)
            if end in came_from:
                links = [came_from[end][1]]
                while links[-1].triple[0] != start:
                    links.append(came_from[links[-1].triple[0]][1])
                return Proof(goal, rule.reason, tuple(links[::-1])) if len(links) > 1 else links[0]
        return None

    def extend_proof(self, proof: Proof, goal: Triple) -> Proof | None:
        """The proof extended through the hierarchy to the goal, or None if the goal does not follow."""
        steps = self._hierarchy.derive(proof.triple, goal)
        return None if steps is None else Proof(goal, steps[-1][1], (proof,), steps) if steps else proof

    def _links(self, node: Node, predicate: Node) -> Iterator[tuple[Node, Proof]]:
        for successor in sorted(self._between.get(node, ())):
            if link := self.direct_proof((node, predicate, successor)):
                yield successor, link

    def _add(self, proof: Proof) -> None:
        s, p, o = triple = proof.triple
        if triple not in self._proofs:
            for node, other, is_subject in ((s, o, True), (o, s, False)):
                self._between.setdefault(node, {}).setdefault(other, []).append(triple)
                samples, key = (
                    self._samples.setdefault(node, {}),
                    (p, o if p == RDF.type else None, is_subject),
                )
                samples[key] = min(triple, samples.get(key, triple))
        if triple not in self._proofs or proof.reason == IN_DATA:
            self._proofs[triple] = proof


class _Goal(NamedTuple):
    """A triple to prove, and the rules that may not be its last step: no proof needs them twice in a row."""

    triple: Triple
    excluded: frozenset[Reason] = frozenset()


@dataclass
class _Attempt:
    """One application of a rule. Each premise becomes a goal only once the one before it is proved."""

    goal: _Goal
    conclusion: Triple
    reason: Reason
    premises: Sequence[_Goal]
    proved: list[Proof] = field(default_factory=list)


class Prover:
    def __init__(self, data: Engine, theory: Theory, closure: Closure) -> None:
        program = closure.program
        self._closure = closure
        self._hierarchy = Hierarchy([*program.hierarchy_rules, _SYMMETRY])
        self.statements = Statements(data, theory, self._hierarchy)
        self.rules = [*program.rules, *(each.as_rule() for each in program.equality_rules)]
        self.rules.append(transitivity_rule(OWL.sameAs, Reason("eq-trans")))
        self._proofs: dict[_Goal, Proof] = {}
        self._waiting: dict[_Goal, list[_Attempt]] = {}
        self._agenda: list[_Goal] = []
        self._rules_by_relation: dict[Relation, list[tuple[Rule, Atom]]] = {}

    def prove(self, triples: Iterable[Triple]) -> dict[Triple, Proof]:
        """A proof of each triple that follows. The search is breadth-first, to batch its look-ups."""
        roots = [_Goal(triple) for triple in triples]
        for root in roots:
            self._schedule(root)
        while self._agenda and not all(root in self._proofs for root in roots):
            goals, self._agenda = self._agenda, []
            self.statements.fetch(goal.triple[0] for goal in goals)
            for goal in goals:
                computed = self._closure.program.data_ranges.follows(goal.triple)
                proof = Proof(goal.triple, computed) if computed else None
                self._record(goal, proof or self.statements.direct_proof(goal.triple))
            if unproved := [goal for goal in goals if goal not in self._proofs]:
                for attempt in (*self._rule_attempts(unproved), *self._equality_attempts(unproved)):
                    self._record(attempt.goal, self._advance(attempt))
        return {root.triple: self._proofs[root] for root in roots if root in self._proofs}

    def _schedule(self, goal: _Goal) -> None:
        if goal not in self._waiting:
            self._waiting[goal] = []
            self._agenda.append(goal)

    def _record(self, goal: _Goal, proof: Proof | None) -> None:
        queue = [(goal, proof)]
        for each, found in queue:
            if found and each not in self._proofs:
                self._proofs[each] = found
                queue += [(attempt.goal, self._advance(attempt)) for attempt in self._waiting[each]]

    def _advance(self, attempt: _Attempt) -> Proof | None:
        if attempt.goal in self._proofs:
            return None
        for premise in attempt.premises[len(attempt.proved) :]:
            if premise not in self._proofs:
                self._schedule(premise)
                self._waiting[premise].append(attempt)
                return None
            attempt.proved.append(self._proofs[premise])
        proof = Proof(attempt.conclusion, attempt.reason, tuple(attempt.proved))
        return self.statements.extend_proof(proof, attempt.goal.triple)

    def _equality_attempts(self, goals: Sequence[_Goal]) -> Iterator[_Attempt]:
        open_goals = [g for g in goals if g.triple[1] != OWL.sameAs and g not in self._proofs]
        names = same_as_nodes(self._closure, {node for goal in open_goals for node in goal.triple[::2]})
        for goal in open_goals:
            s, p, o = goal.triple
            excluded = goal.excluded | {SAME_SUBJECT}
            for other in names[s] if SAME_SUBJECT not in goal.excluded else ():
                premises = _Goal((other, p, o), excluded), _Goal((other, OWL.sameAs, s))
                yield _Attempt(goal, goal.triple, SAME_SUBJECT, premises)
            for other in names[o] if _SAME_OBJECT not in goal.excluded else ():
                premises = _Goal((s, p, other), excluded | {_SAME_OBJECT}), _Goal((other, OWL.sameAs, o))
                yield _Attempt(goal, goal.triple, _SAME_OBJECT, premises)

    def _rule_attempts(self, goals: Sequence[_Goal]) -> Iterator[_Attempt]:
        starts: dict[tuple[Rule, tuple[Var, ...]], dict[tuple[Node, ...], list[_Goal]]] = {}
        for goal in goals:
            for rule, head in self._rules_for(relation_of(goal.triple)):
                start = unify({}, head, goal.triple)
                if start is not None and rule.reason not in goal.excluded:
                    goals_by_start = starts.setdefault((rule, tuple(start)), {})
                    goals_by_start.setdefault(tuple(start.values()), []).append(goal)
        for (rule, bound), goals_by_start in starts.items():
            found = self._matches(rule, [dict(zip(bound, values, strict=True)) for values in goals_by_start])
            if rule.is_transitive:
                self.statements.fetch(node for binding in found for node in binding.values())
            attempt = self._attempt_factory(rule)
            for binding in found:
                for goal in goals_by_start[tuple(binding[each] for each in bound)]:
                    if goal not in self._proofs:
                        yield from attempt(goal, binding)

    def _matches(self, rule: Rule, starts: Sequence[Binding]) -> list[Binding]:
        # If the conclusion is in the closure, its `unless` guards held. So match the head instead of them.
        atoms = (rule.head, *rule.body.atoms) if rule.body.unless else rule.body.atoms
        return matches(self._closure, Pattern(atoms, rule.body.different, (), rule.body.entities), starts)

    def _attempt_factory(self, rule: Rule) -> Callable[[_Goal, Binding], Iterator[_Attempt]]:
        tried: set[_Goal] = set()
        excluded_first = self._equivalent_rules(rule) if rule.is_transitive else frozenset()

        def attempts(goal: _Goal, binding: Binding) -> Iterator[_Attempt]:
            conclusion = rule.head.ground(binding)
            if excluded_first and goal not in tried:
                tried.add(goal)
                if chain := self.statements.chain_proof(conclusion, rule):
                    self._record(goal, self.statements.extend_proof(chain, goal.triple))
            premises = [
                _Goal(atom.ground(binding), excluded_first if atom.s == rule.head.s else frozenset())
                for atom in rule.body.atoms
            ]
            yield _Attempt(goal, conclusion, rule.reason, premises)

        return attempts

    def _equivalent_rules(self, rule: Rule) -> frozenset[Reason]:
        """The transitive rules of a property and of its inverses and equivalents."""
        return frozenset(
            each.reason
            for each in self.rules
            if each.is_transitive and self._hierarchy.are_equivalent(rule.head.relation, each.head.relation)
            if each.body.different == rule.body.different
        )

    def _rules_for(self, relation: Relation) -> list[tuple[Rule, Atom]]:
        """Each rule that can infer this relation, with the inferred atom in the rule's own variables."""
        if relation not in self._rules_by_relation:
            rules = self._rules_by_relation[relation] = []
            for rule in self.rules:
                head = rule.head
                if head.p == RDF.type and not head.relation.class_:
                    rules += [(rule, Atom(head.s, head.p, relation.class_))] if relation.class_ else []
                # A transitive rule gives no new class: the links of a path already type its ends.
                elif not (rule.is_transitive and relation.class_):
                    implied = self._hierarchy.consequences(head.relation)
                    forms = generic_atoms(relation)
                    rules += [
                        (rule, form.substitute({X: head.s, Y: head.o})) for form in forms if form in implied
                    ]
        return self._rules_by_relation[relation]


def flatten_proofs(proofs: Sequence[Proof]) -> list[Proof]:
    """One proof of each triple in these proof trees, with premises before their conclusions."""
    done: dict[Triple, Proof] = {}
    stack = [(proof, False) for proof in reversed(proofs)]
    while stack:
        proof, expanded = stack.pop()
        if expanded:
            done.setdefault(proof.triple, proof)
        elif proof.triple not in done:
            proof = proof.unfolded()
            stack += [(proof, True), *((premise, False) for premise in reversed(proof.premises))]
    return list(done.values())


def proof_leaves(proofs: Sequence[Proof]) -> list[Proof]:
    """The proofs of the statements that these proofs start from."""
    leaves, seen, stack = [], set(), list(proofs[::-1])
    while stack:
        if (proof := stack.pop()).triple not in seen:
            seen.add(proof.triple)
            stack += proof.premises[::-1]
            if proof.reason is IN_DATA or proof.reason is IN_VOCABULARY:
                leaves.append(proof)
    return leaves
