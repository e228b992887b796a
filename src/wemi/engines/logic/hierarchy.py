"""What follows from one triple alone: superproperties, inverses, domains, ranges and superclasses."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from wemi.engines.logic.clauses import Atom, Reason, Relation, Rule, X, Y, relation_of, typed
from wemi.engines.sparql.algebra import Var
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Triple


class Route(NamedTuple):
    """The last step of a shortest way to a consequence."""

    length: int
    premise: Atom | None
    reason: Reason | None


def is_hierarchical(rule: Rule) -> bool:
    if rule.order or len(rule.when.atoms) != 1:
        return False
    (premise,) = rule.when.atoms
    return _is_general(premise) and _is_general(rule.head)


def _is_general(atom: Atom) -> bool:
    """Whether it stands for every triple of a relation."""
    if atom.p == RDF.type:
        return isinstance(atom.s, Var) and isinstance(atom.o, str)
    return len(set(atom.variables)) == 2


def general(relation: Relation) -> Atom:
    return typed(X, relation.kind) if relation.kind else Atom(X, relation.predicate, Y)


class Hierarchy:
    def __init__(self, rules: Iterable[Rule]) -> None:
        self._rules: dict[Relation, list[Rule]] = {}
        for rule in rules:
            self._rules.setdefault(rule.when.atoms[0].relation, []).append(rule)
        self._known: dict[Relation, dict[Atom, Route]] = {}

    def consequences(self, relation: Relation) -> Mapping[Atom, Route]:
        """All that follows from a triple, itself included, with X for its subject and Y for its object."""
        if relation not in self._known:
            routes = self._known[relation] = {general(relation): Route(0, None, None)}
            waiting = list(routes)
            for atom in waiting:
                for rule in self._rules.get(atom.relation, ()):
                    names = dict(zip(rule.when.atoms[0].variables, atom.variables, strict=True))
                    if (head := rule.head.renamed(names)) not in routes:
                        routes[head] = Route(routes[atom].length + 1, atom, rule.reason)
                        waiting.append(head)
        return self._known[relation]

    def entails(self, below: Relation, above: Relation) -> bool:
        """Whether each triple of one relation gives one of the other, whichever way round."""
        routes, atom = self.consequences(below), general(above)
        return atom in routes or atom.renamed({X: Y, Y: X}) in routes

    def steps(self, premise: Triple, goal: Triple) -> list[tuple[Triple, Reason]] | None:
        """The fewest steps from one triple to another, or None if there is no way."""
        routes = self.consequences(relation_of(premise))
        binding = {X: premise[0], Y: premise[2]}
        wanted = general(relation_of(goal))
        forms = (wanted, wanted.renamed({X: Y, Y: X}))
        found = [atom for atom in forms if atom in routes and atom.ground(binding) == goal]
        if not found:
            return None
        atom, steps = min(found, key=lambda each: routes[each].length), []
        while (route := routes[atom]).premise and route.reason:
            steps.append((atom.ground(binding), route.reason))
            atom = route.premise
        return steps[::-1]
