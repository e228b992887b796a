"""From the matches of denials, which repeat one fault in many forms, to one clash for each fault."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wemi.engines.logic.clauses import Atom, Binding, Denial, Pattern, Reason, Relation
from wemi.engines.logic.hierarchy import Hierarchy
from wemi.engines.logic.matching import other_names
from wemi.engines.reasoner import Closure
from wemi.engines.sparql.algebra import Var
from wemi.rdf.namespaces import OWL
from wemi.rdf.terms import Node, Triple
from wemi.reasoning.given import Proof
from wemi.reasoning.proving import NEW_SUBJECT, Prover
from wemi.reasoning.steps import leaves


class Witness(NamedTuple):
    """Triples that a denial forbids together, and the nodes for its complaint."""

    denial: Denial
    triples: tuple[Triple, ...]
    about: tuple[Node, ...]


class Clash(NamedTuple):
    witness: Witness
    proofs: tuple[Proof, ...]


def witnesses_in(closure: Closure) -> list[Witness]:
    """The matches, most specific first, each cluster of same nodes under its first name."""
    found = [(denial, binding) for denial, binding in closure.witnesses() if _values_differ(denial, binding)]
    names = other_names(closure, {node for _, binding in found for node in binding.values()})
    witnesses = set(_among_all_different(closure))
    for denial, binding in found:
        first = {variable: min([node, *names[node]]) for variable, node in binding.items()}
        about = tuple(first[each] if isinstance(each, Var) else each for each in denial.about)
        witnesses.add(Witness(denial, tuple(atom.ground(first) for atom in denial.when.atoms), about))
    hierarchy = closure.program.hierarchy

    def order(witness: Witness) -> tuple[object, ...]:
        depth = sum(len(hierarchy.consequences(atom.relation)) for atom in witness.denial.when.atoms)
        return -depth, witness.triples, witness.denial.reason.rule, witness.denial.reason.axiom or ()

    return sorted(witnesses, key=order)


def clashes(witnesses: Sequence[Witness], prover: Prover, hierarchy: Hierarchy) -> list[Clash]:
    """The witnesses with their proofs, but for those that only repeat another's fault."""
    distinct = list(_unimplied(witnesses, hierarchy))
    prover.given.learn(triple[0] for witness in distinct for triple in witness.triples)
    cycles = _Cycles(hierarchy)
    found, remaining = [], []
    for witness in distinct:
        if not cycles.covers(witness):
            if proof := _plain_cycle(witness, prover):
                found.append(cycles.noted(Clash(witness, (proof,))))
            else:
                remaining.append(witness)
    found += [cycles.noted(each) for each in _searched(remaining, prover) if not cycles.covers(each.witness)]
    by_statements: dict[frozenset[Triple], Clash] = {}
    for clash in found:
        statements = [leaf.triple for leaf in leaves(clash.proofs)] or clash.witness.triples
        by_statements.setdefault(frozenset(statements), clash)
    return list(by_statements.values())


def _searched(witnesses: Sequence[Witness], prover: Prover) -> Iterator[Clash]:
    proofs = prover.proofs(triple for witness in witnesses for triple in witness.triples)
    anchored = [_anchored(witness, proofs.get(witness.triples[0])) for witness in witnesses]
    proofs = prover.proofs(triple for witness in anchored for triple in witness.triples)
    for witness in anchored:
        yield Clash(witness, tuple(proofs[triple] for triple in witness.triples if triple in proofs))


def _anchored(witness: Witness, first: Proof | None) -> Witness:
    """The witness under the name that its first triple was said of: then no needless sameAs is cited."""
    if first is None or first.reason != NEW_SUBJECT:
        return witness
    name = {first.triple[0]: first.premises[0].triple[0]}
    triples = tuple((name.get(s, s), p, name.get(o, o)) for s, p, o in witness.triples)
    return Witness(witness.denial, triples, tuple(name.get(node, node) for node in witness.about))


def _values_differ(denial: Denial, binding: Binding) -> bool:
    """Two literals may be spellings of one value, as "1" and "01" are of an integer."""
    if not denial.when.literals:
        return True
    from rdflib import Literal

    from wemi.rdf.rdflib_conversion import to_rdflib

    first, second = (to_rdflib(binding[each]) for each in denial.when.literals)
    try:
        return isinstance(first, Literal) and not first.eq(second)
    except TypeError:  # The values of an unknown datatype cannot be compared.
        return False


def _among_all_different(closure: Closure) -> Iterator[Witness]:
    for axiom, members in closure.program.all_different:
        listed = set(members)
        for node, others in other_names(closure, listed).items():
            if (alike := sorted(listed.intersection(others))) and node < alike[0]:
                same = Atom(node, OWL.sameAs, alike[0])
                complaint = "{0} and {1} are the same, but are listed as different"
                denial = Denial(Pattern((same,)), Reason("eq-diff2", axiom), complaint, (node, alike[0]))
                yield Witness(denial, (same.ground({}),), (node, alike[0]))


def _unimplied(witnesses: Sequence[Witness], hierarchy: Hierarchy) -> Iterator[Witness]:
    """Without those whose triples all follow from an earlier one's through the hierarchy."""
    earlier: dict[frozenset[Node], list[Witness]] = {}
    for witness in witnesses:
        nodes = frozenset(
            node
            for atom, (s, _, o) in zip(witness.denial.when.atoms, witness.triples, strict=True)
            for node in ((s,) if atom.relation.kind else (s, o))
        )
        kept = earlier.setdefault(nodes, [])
        if not any(_implies(hierarchy, each.triples, witness.triples) for each in kept):
            kept.append(witness)
            yield witness


def _implies(hierarchy: Hierarchy, premises: Sequence[Triple], goals: Sequence[Triple]) -> bool:
    return all(any(hierarchy.steps(premise, goal) is not None for premise in premises) for goal in goals)


def _loop(witness: Witness) -> Triple | None:
    (s, p, o), *others = witness.triples
    return (s, p, o) if s == o and not others else None


def _plain_cycle(witness: Witness, prover: Prover) -> Proof | None:
    """A loop's proof from the statements at hand, which spares the search for its other nodes."""
    if not (loop := _loop(witness)):
        return None
    rules = (rule for rule in prover.rules if rule.head.p == loop[1] and rule.is_transitive)
    chains = (prover.given.chain(loop, rule) for rule in rules if not rule.when.different)
    return prover.given.direct(loop) or next(filter(None, chains), None)


class _Cycles:
    """The nodes of the cycles reported so far, for which a loop is no news."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self._hierarchy = hierarchy
        self._properties: dict[Node, set[Relation]] = {}

    def noted(self, clash: Clash) -> Clash:
        if loop := _loop(clash.witness):
            for leaf in leaves(clash.proofs):
                for node in leaf.triple[::2]:
                    self._properties.setdefault(node, set()).add(Relation(loop[1]))
        return clash

    def covers(self, witness: Witness) -> bool:
        if not (loop := _loop(witness)):
            return False
        return any(
            self._hierarchy.entails(each, Relation(loop[1])) for each in self._properties.get(loop[0], ())
        )
