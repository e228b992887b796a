"""Whether a manifestation embodies one expression or several, and which kinds of aggregate it then is."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from wemi.assessment.embodiment import Embodiment, Thing, embodiment, reached
from wemi.assessment.facts import Facts, Proof
from wemi.assessment.result import Aggregate, Evidence, Expressions, evidence
from wemi.rdf.terms import Node, Triple, is_literal


@dataclass(frozen=True)
class Kind:
    """What shows a kind of aggregate, and whether the data has the link that ISBDM then asks for."""

    proof: Proof
    recorded: bool


@dataclass(frozen=True)
class ExpressionCount:
    value: Expressions
    kinds: Mapping[Aggregate, Kind]
    evidence: tuple[Evidence, ...]


_SHOWS: Mapping[Aggregate, str] = {
    "collected": "collected expressions, of works that do not depend on one another",
    "augmented": "an augmented expression",
    "parallel": "parallel expressions of one work",
}


def expression_count(manifestation: Node, facts: Facts) -> ExpressionCount:
    held = embodiment(manifestation, facts)
    direct = (*_proof_of((*held.expressions, *held.works)), *held.restated)
    extent = tuple(facts.related(manifestation, "aggregatedContent").values())
    kinds = _kinds(manifestation, held, facts)
    signs = (
        ("more than one expression", direct if held.count > 1 else ()),
        ("an aggregating work or expression", held.aggregation),
        ("aggregated content", extent),
        *((_SHOWS[name], kind.proof) for name, kind in kinds.items()),
    )
    if found := tuple(evidence("expressions", shows, proof) for shows, proof in signs if proof):
        return ExpressionCount("several", kinds, found)
    if held.expressions:
        shows = "one expression, and a work that is taken to be its own" if held.works else "one expression"
        return ExpressionCount("one", {}, (evidence("expressions", shows, direct),))
    # ISBDM lets a single work stand for one expression and for every kind of aggregate alike.
    alone = evidence("expressions", "one work, which one expression or several may realise", direct)
    return ExpressionCount("unknown", {}, (alone,) if direct else ())


def _kinds(manifestation: Node, held: Embodiment, facts: Facts) -> dict[Aggregate, Kind]:
    supplements = tuple(facts.related(manifestation, "supplementaryContent").values())
    if held.count < 2 and not held.aggregating and not supplements:
        return {}
    augmenting = _leaning(held, facts, "augments")
    translated = _translated(held, facts)
    parallel = list(dict.fromkeys((*_parallel(held, facts), *translated)))
    dependent = {*augmenting, *_leaning(held, facts, "usesExpressionOf")}
    collected = _independent(held, facts, dependent, mixed=bool(augmenting or parallel))
    kinds: dict[Aggregate, Kind] = {}
    if len(collected) > 1:
        kinds["collected"] = Kind(_proof_of(collected), recorded=True)
    if augmenting or supplements:
        proof = (*(statement for each in augmenting.values() for statement in each), *supplements)
        kinds["augmented"] = Kind(proof, recorded=bool(held.count or held.aggregating))
    if parallel:
        stated = facts.related(manifestation, "work")
        # A link to the aggregating expression stands for all the rest, and a string may name the work.
        excused = any(node in facts.related(manifestation, "expression") for node in held.aggregating)
        linked = bool(stated) and all(each.work in stated for each in parallel if each.work)
        recorded = excused or linked or any(map(is_literal, stated))
        kinds["parallel"] = Kind((*_proof_of(parallel), *translated.values()), recorded)
    return kinds


def _leaning(held: Embodiment, facts: Facts, relation: str) -> dict[Thing, Proof]:
    """The things that stand in the relation to something else in the same manifestation."""
    things = (*held.expressions, *held.works)
    present = {*held.aggregating, *(node for thing in things for node in thing.nodes)}
    found = {}
    for thing in things:
        own = dict.fromkeys(thing.nodes)
        links = (link for node in own for link in facts.related(node, relation).items())
        if proof := tuple(statement for other, statement in links if other in present and other not in own):
            found[thing] = proof
    return found


def _parallel(held: Embodiment, facts: Facts) -> list[Thing]:
    """The expressions that share their work with another, unless the two are parts of one expression."""
    by_work: dict[Node, list[Thing]] = {}
    for thing in held.expressions:
        if thing.work:
            by_work.setdefault(thing.work, []).append(thing)
    found = []
    for things in by_work.values():
        wholes = [set(reached(thing.nodes[:1], facts.edges("expressionWhole"))) for thing in things]
        if len(things) > 1 and not set.intersection(*wholes):
            found += things
    return found


def _translated(held: Embodiment, facts: Facts) -> dict[Thing, Triple]:
    """A translation and its original realise one work, even where the work of either is not recorded."""
    things = {thing.expression: thing for thing in held.expressions if thing.expression}
    found = {}
    for expression, thing in things.items():
        for node, statement in facts.related(expression, "translates").items():
            if (
                (original := things.get(node))
                and original is not thing
                and not (thing.work and original.work)
            ):
                found[original] = found[thing] = statement
    return found


def _independent(held: Embodiment, facts: Facts, dependent: set[Thing], *, mixed: bool) -> list[Thing]:
    """One thing for each work that is neither dependent nor the plan of the aggregate."""
    realised = {thing.work: thing for thing in held.expressions if thing.work and thing not in dependent}
    # Nothing can be said about a string, so it is not known to be independent.
    bare = [thing for thing in held.works if thing not in dependent and not is_literal(thing.work or "<>")]
    if not held.aggregating and (held.expressions or mixed):
        # Beside the things aggregated, one work without an expression may be the aggregating work.
        plans = [thing for thing in bare if not facts.related(thing.work or "", "realisedIn")]
        bare = [thing for thing in bare if not plans or thing is not plans[0]]
    return [*realised.values(), *bare]


def _proof_of(things: Iterable[Thing]) -> Proof:
    return tuple(statement for thing in things for statement in thing.proof)
