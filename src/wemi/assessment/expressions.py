"""Whether a manifestation embodies one expression or several, and if several, its kinds of aggregate."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from wemi.assessment.embodiment import Embodied, Embodiment, find_embodiment
from wemi.assessment.facts import Facts, Proof
from wemi.assessment.result import Aggregate, Evidence, Expressions, make_evidence
from wemi.graphs import follow_edges
from wemi.rdf.terms import Node, Triple, is_literal


@dataclass(frozen=True)
class AggregateKind:
    """The proof of a kind of aggregate, and whether the data has the link that ISBDM then requires."""

    proof: Proof
    recorded: bool


@dataclass(frozen=True)
class ExpressionCount:
    value: Expressions
    kinds: Mapping[Aggregate, AggregateKind]
    evidence: tuple[Evidence, ...]


_DESCRIPTIONS: Mapping[Aggregate, str] = {
    "collected": "collected expressions, of works that do not depend on one another",
    "augmented": "an augmented expression",
    "parallel": "parallel expressions of one work",
}


def assess_expressions(manifestation: Node, facts: Facts) -> ExpressionCount:
    embodiment = find_embodiment(manifestation, facts)
    direct = (*_proof_of((*embodiment.expressions, *embodiment.works)), *embodiment.restated)
    extent = tuple(facts.related(manifestation, "aggregatedContent").values())
    kinds = _aggregate_kinds(manifestation, embodiment, facts)
    signs = (
        ("more than one expression", direct if embodiment.count > 1 else ()),
        ("an aggregating work or expression", embodiment.aggregation),
        ("aggregated content", extent),
        *((_DESCRIPTIONS[name], kind.proof) for name, kind in kinds.items()),
    )
    if found := tuple(make_evidence("expressions", shows, proof) for shows, proof in signs if proof):
        return ExpressionCount("several", kinds, found)
    if embodiment.expressions:
        shows = "one expression" + (", and a work that is taken to be its own" if embodiment.works else "")
        return ExpressionCount("one", {}, (make_evidence("expressions", shows, direct),))
    # In ISBDM a link to a single work may mean one expression or any kind of aggregate.
    work_only = make_evidence("expressions", "one work, which one expression or several may realise", direct)
    return ExpressionCount("unknown", {}, (work_only,) if direct else ())


def _aggregate_kinds(
    manifestation: Node, embodiment: Embodiment, facts: Facts
) -> dict[Aggregate, AggregateKind]:
    supplements = tuple(facts.related(manifestation, "supplementaryContent").values())
    if embodiment.count < 2 and not embodiment.aggregating and not supplements:
        return {}
    augmenting = _dependent_on_others(embodiment, facts, "augments")
    translated = _translations(embodiment, facts)
    parallel = list(dict.fromkeys((*_parallel_expressions(embodiment, facts), *translated)))
    dependent = {*augmenting, *_dependent_on_others(embodiment, facts, "usesExpressionOf")}
    collected = _independent_works(embodiment, facts, dependent, mixed=bool(augmenting or parallel))
    kinds: dict[Aggregate, AggregateKind] = {}
    if len(collected) > 1:
        kinds["collected"] = AggregateKind(_proof_of(collected), recorded=True)
    if augmenting or supplements:
        proof = (*(triple for each in augmenting.values() for triple in each), *supplements)
        kinds["augmented"] = AggregateKind(proof, recorded=bool(embodiment.count or embodiment.aggregating))
    if parallel:
        stated = facts.related(manifestation, "work")
        # A link to the aggregating expression is enough, and so is a string, which may name the work.
        links_aggregating = facts.related(manifestation, "expression").keys() & embodiment.aggregating
        linked = bool(stated) and all(each.work in stated for each in parallel if each.work)
        recorded = bool(links_aggregating) or linked or any(map(is_literal, stated))
        kinds["parallel"] = AggregateKind((*_proof_of(parallel), *translated.values()), recorded)
    return kinds


def _dependent_on_others(embodiment: Embodiment, facts: Facts, relation: str) -> dict[Embodied, Proof]:
    """The expressions and works that have this relation to another one in the same manifestation."""
    entities = (*embodiment.expressions, *embodiment.works)
    present = {*embodiment.aggregating, *(node for entity in entities for node in entity.nodes)}
    found = {}
    for entity in entities:
        own = dict.fromkeys(entity.nodes)
        links = (link for node in own for link in facts.related(node, relation).items())
        if proof := tuple(triple for other, triple in links if other in present and other not in own):
            found[entity] = proof
    return found


def _parallel_expressions(embodiment: Embodiment, facts: Facts) -> list[Embodied]:
    """The expressions that share their work with another, unless the two are parts of one expression."""
    by_work: dict[Node, list[Embodied]] = {}
    for entity in embodiment.expressions:
        if entity.work:
            by_work.setdefault(entity.work, []).append(entity)
    found = []
    for entities in by_work.values():
        wholes = [set(follow_edges(entity.nodes[:1], facts.edges("expressionWhole"))) for entity in entities]
        if len(entities) > 1 and not set.intersection(*wholes):
            found += entities
    return found


def _translations(embodiment: Embodiment, facts: Facts) -> dict[Embodied, Triple]:
    """Translations and their originals, which realise one work even if the data omits the work of either."""
    entities = {entity.expression: entity for entity in embodiment.expressions if entity.expression}
    found = {}
    for expression, entity in entities.items():
        for node, triple in facts.related(expression, "translates").items():
            original = entities.get(node)
            if original and original is not entity and not (entity.work and original.work):
                found[original] = found[entity] = triple
    return found


def _independent_works(
    embodiment: Embodiment, facts: Facts, dependent: set[Embodied], *, mixed: bool
) -> list[Embodied]:
    """One entry for each work that neither depends on another nor is the aggregating work."""
    realised = {each.work: each for each in embodiment.expressions if each.work and each not in dependent}
    # A string cannot be the subject of a triple, so it is not known to be independent.
    works = [each for each in embodiment.works if each not in dependent and not is_literal(each.work or "<>")]
    if not embodiment.aggregating and (embodiment.expressions or mixed):
        # One work with no expression may be the aggregating work itself, so it is not counted.
        unrealised = [each for each in works if not facts.related(each.work or "", "realisedIn")]
        works = [each for each in works if not unrealised or each is not unrealised[0]]
    return [*realised.values(), *works]


def _proof_of(entities: Iterable[Embodied]) -> Proof:
    return tuple(triple for entity in entities for triple in entity.proof)
