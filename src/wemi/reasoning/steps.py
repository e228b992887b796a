"""Proofs, which are trees, as numbered steps."""

from collections.abc import Mapping, Sequence

from wemi.rdf.read.input import Location
from wemi.rdf.terms import Triple
from wemi.reasoning.given import IN_DATA, IN_VOCABULARY, Proof
from wemi.reasoning.result import ProofStep, Statement


def in_order(proofs: Sequence[Proof]) -> list[Proof]:
    """One proof of each triple on the way, after those of its premises."""
    done: dict[Triple, Proof] = {}
    waiting = [(proof, False) for proof in reversed(proofs)]
    while waiting:
        proof, opened = waiting.pop()
        if opened:
            done.setdefault(proof.triple, proof)
        elif proof.triple not in done:
            waiting += [(proof, True), *((premise, False) for premise in reversed(proof.premises))]
    return list(done.values())


def leaves(proofs: Sequence[Proof]) -> list[Proof]:
    """The given statements that proofs rest on."""
    return [proof for proof in in_order(proofs) if proof.reason in (IN_DATA, IN_VOCABULARY)]


def placed(triple: Triple, places: Mapping[Triple, Location]) -> Statement:
    place = places.get(triple)
    return Statement.of(triple, place.file, place.line) if place else Statement.of(triple)


def steps_of(proofs: Sequence[Proof], places: Mapping[Triple, Location]) -> tuple[ProofStep, ...]:
    ordered = in_order(proofs)
    numbers = {proof.triple: number for number, proof in enumerate(ordered, 1)}
    return tuple(
        ProofStep(
            placed(proof.triple, places),
            proof.reason.rule,
            tuple(numbers[premise.triple] for premise in proof.premises),
            Statement.of(proof.reason.axiom) if proof.reason.axiom else None,
            proof.reason.label,
        )
        for proof in ordered
    )
