"""Find contradictions, and merge the denial matches that have one cause into one contradiction."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from wemi.engines.base import Engine, ill_typed_literals
from wemi.engines.closure import Closure, same_as_nodes
from wemi.engines.logic.clauses import Atom, Binding, Denial, Pattern, Reason, Relation
from wemi.engines.logic.literals import is_ill_typed_in_owl, same_value
from wemi.engines.logic.program import Hierarchy
from wemi.engines.logic.theory import Theory
from wemi.engines.sparql.algebra import Var
from wemi.rdf.namespaces import OWL, RDF
from wemi.rdf.terms import Node, Triple, literal_parts
from wemi.rdf.values import OWL_RL_DATATYPES
from wemi.reasoning.proofs import IN_DATA, SAME_SUBJECT, Proof, Prover, proof_leaves


class DenialMatch(NamedTuple):
    """Triples that together break a denial, and the nodes for the denial's message."""

    denial: Denial
    triples: tuple[Triple, ...]
    arguments: tuple[Node, ...]


class ProvedMatch(NamedTuple):
    match: DenialMatch
    proofs: tuple[Proof, ...]
    #: The proofs of the statements that those start from.
    leaves: list[Proof]

    @staticmethod
    def of(match: DenialMatch, proofs: tuple[Proof, ...]) -> "ProvedMatch":
        return ProvedMatch(match, proofs, proof_leaves(proofs))


def find_denial_matches(
    data: Engine, theory: Theory, closure: Closure, *, may_sample: bool
) -> tuple[list[DenialMatch], int]:
    """The matches, most specific first. Each `owl:sameAs` cluster is named by its least node.

    The number is that of `Closure.denial_matches`: 0, unless they are a sample.
    """
    candidates, nodes = closure.denial_matches(may_sample=may_sample)
    found = [(denial, binding) for denial, binding in candidates if _values_differ(denial, binding)]
    names = same_as_nodes(closure, {node for _, binding in found for node in binding.values()})
    matches = {*_all_different_matches(closure), *_ill_typed_matches(data, theory)}
    for denial, binding in found:
        first = {variable: min([node, *names[node]]) for variable, node in binding.items()}
        arguments = tuple(first[each] if isinstance(each, Var) else each for each in denial.arguments)
        matches.add(DenialMatch(denial, tuple(atom.ground(first) for atom in denial.body.atoms), arguments))
    hierarchy = closure.program.hierarchy

    @cache
    def depth(atoms: tuple[Atom, ...]) -> int:
        return sum(len(hierarchy.consequences(atom.relation)) for atom in atoms)

    def order(match: DenialMatch) -> tuple[object, ...]:
        return (
            -depth(match.denial.body.atoms),
            match.triples,
            match.denial.reason.rule,
            match.denial.reason.axiom or (),
        )

    return sorted(matches, key=order), nodes


def prove_distinct(matches: Sequence[DenialMatch], prover: Prover, hierarchy: Hierarchy) -> list[ProvedMatch]:
    """Prove the matches, leaving out any with the same cause as an earlier one."""
    distinct = list(_without_implied(matches, hierarchy))
    prover.statements.fetch(triple[0] for match in distinct for triple in match.triples)
    cycles = _ReportedCycles(hierarchy)
    found, remaining = [], []
    for match in distinct:
        if not cycles.covers(match):
            if proof := _prove_cycle(match, prover):
                found.append(cycles.add(ProvedMatch.of(match, (proof,))))
            else:
                remaining.append(match)
    found += [
        cycles.add(each) for each in _prove_by_search(remaining, prover) if not cycles.covers(each.match)
    ]
    by_statements: dict[frozenset[Triple], ProvedMatch] = {}
    for proved in found:
        statements = [leaf.triple for leaf in proved.leaves] or proved.match.triples
        by_statements.setdefault(frozenset(statements), proved)
    return list(by_statements.values())


def group_by_statement(found: Sequence[ProvedMatch]) -> list[list[ProvedMatch]]:
    """Group the matches that one faulty statement could explain.

    The first matches of the groups have no statement in common, so there are no more groups than faults.
    Matches that share least are placed first, so that a sound statement about a hub joins few of them.
    """
    statements = [_suspects(proved) for proved in found]
    uses = Counter(statement for each in statements for statement in each)
    groups: list[list[ProvedMatch]] = []
    group_of: dict[Triple, list[ProvedMatch]] = {}
    others = []
    for proved, own in sorted(
        zip(found, statements, strict=True), key=lambda pair: sum(uses[each] - 1 for each in pair[1])
    ):
        if group_of.keys().isdisjoint(own):
            groups.append([proved])
            group_of |= dict.fromkeys(own, groups[-1])
        else:
            others.append((proved, own))
    for proved, own in others:
        # A link is more often the mistake than a stated class, and a rare statement than a common one.
        cause = min(filter(group_of.__contains__, own), key=lambda each: (each[1] == RDF.type, uses[each]))
        group_of[cause].append(proved)
    return groups


def _suspects(proved: ProvedMatch) -> list[Triple]:
    """The statements behind a match. Those of a vocabulary count only if the data has none."""
    leaves = proved.leaves
    return [leaf.triple for leaf in leaves if leaf.reason == IN_DATA] or [leaf.triple for leaf in leaves]


def _prove_by_search(matches: Sequence[DenialMatch], prover: Prover) -> Iterator[ProvedMatch]:
    proofs = prover.prove(triple for match in matches for triple in match.triples)
    restated = [_with_stated_subject(match, proofs.get(match.triples[0])) for match in matches]
    proofs |= prover.prove(triple for match in restated for triple in match.triples if triple not in proofs)
    for match in restated:
        yield ProvedMatch.of(match, tuple(proofs[triple] for triple in match.triples if triple in proofs))


def _with_stated_subject(match: DenialMatch, first: Proof | None) -> DenialMatch:
    """The match with the subject that its first triple was stated with, so no needless sameAs is cited."""
    if first is None or first.reason != SAME_SUBJECT:
        return match
    name = {first.triple[0]: first.premises[0].triple[0]}
    triples = tuple((name.get(s, s), p, name.get(o, o)) for s, p, o in match.triples)
    return DenialMatch(match.denial, triples, tuple(name.get(node, node) for node in match.arguments))


def _values_differ(denial: Denial, binding: Binding) -> bool:
    """False if the match needs two different literals, but has one value twice, as in "1" and "01"."""
    return not denial.body.literals or same_value(*(binding[each] for each in denial.body.literals)) is False


def _ill_typed_matches(data: Engine, theory: Theory) -> Iterator[DenialMatch]:
    stated = data.select(objects=ill_typed_literals(data, OWL_RL_DATATYPES))
    stated += [triple for triple in theory.vocabulary if is_ill_typed_in_owl(triple[2])]
    for s, p, o in map(theory.respell, stated):
        message, arguments = (
            "{0} has the value {2} of {1}, which is not a valid {3}",
            (s, p, o, literal_parts(o).datatype),
        )
        denial = Denial(Pattern((Atom(s, p, o),)), Reason("dt-not-type"), message, arguments)
        yield DenialMatch(denial, ((s, p, o),), arguments)


def _all_different_matches(closure: Closure) -> Iterator[DenialMatch]:
    for axiom, members in closure.program.all_different:
        listed = set(members)
        for node, others in same_as_nodes(closure, listed).items():
            if (same_nodes := sorted(listed.intersection(others))) and node < same_nodes[0]:
                same = Atom(node, OWL.sameAs, same_nodes[0])
                message = "{0} and {1} are the same, but are listed as different"
                denial = Denial(Pattern((same,)), Reason("eq-diff2", axiom), message, (node, same_nodes[0]))
                yield DenialMatch(denial, (same.ground({}),), (node, same_nodes[0]))


def _without_implied(matches: Sequence[DenialMatch], hierarchy: Hierarchy) -> Iterator[DenialMatch]:
    """The matches, except those that the hierarchy infers from an earlier one."""
    earlier: dict[frozenset[Node], list[DenialMatch]] = {}
    for match in matches:
        nodes = frozenset(
            node
            for atom, (s, _, o) in zip(match.denial.body.atoms, match.triples, strict=True)
            for node in ((s,) if atom.relation.class_ else (s, o))
        )
        kept = earlier.setdefault(nodes, [])
        if not any(_implies(hierarchy, each.triples, match.triples) for each in kept):
            kept.append(match)
            yield match


def _implies(hierarchy: Hierarchy, premises: Sequence[Triple], goals: Sequence[Triple]) -> bool:
    return all(any(hierarchy.derive(premise, goal) is not None for premise in premises) for goal in goals)


def _self_loop(match: DenialMatch) -> Triple | None:
    (s, p, o), *others = match.triples
    return (s, p, o) if s == o and not others else None


def _prove_cycle(match: DenialMatch, prover: Prover) -> Proof | None:
    """Prove `x p x` from the statements already fetched, which saves a search for its other nodes."""
    if not (loop := _self_loop(match)):
        return None
    rules = (rule for rule in prover.rules if rule.head.p == loop[1] and rule.is_transitive)
    chains = (prover.statements.chain_proof(loop, rule) for rule in rules if not rule.body.different)
    return prover.statements.direct_proof(loop) or next(filter(None, chains), None)


class _ReportedCycles:
    """The nodes of the cycles reported so far. A self-loop on one of them is not reported again."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self._hierarchy = hierarchy
        self._properties: dict[Node, set[Relation]] = {}

    def add(self, proved: ProvedMatch) -> ProvedMatch:
        if loop := _self_loop(proved.match):
            for leaf in proved.leaves:
                for node in leaf.triple[::2]:
                    self._properties.setdefault(node, set()).add(Relation(loop[1]))
        return proved

    def covers(self, match: DenialMatch) -> bool:
        if not (loop := _self_loop(match)):
            return False
        return any(
            self._hierarchy.entails(each, Relation(loop[1])) for each in self._properties.get(loop[0], ())
        )
