"""Joins the plan's decisions with what the engine withheld."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from wemi.conversion.planning import Planner
from wemi.conversion.result import KeptStatements, PropertyAccount
from wemi.engines.sql.rewrite.plan import Case, Obstacle
from wemi.engines.sql.rewrite.run import Withheld
from wemi.rdf.terms import to_plain

_REASONS = {
    Obstacle.SEVERAL: "the data has several works, expressions, items or events that it could be about",
    Obstacle.CLASH: "a node would be of two disjoint classes, since the data also makes it {rival}",
    Obstacle.BOUND: "a node would have more than the one value that the target allows",
    Obstacle.LOOP: "it would lead from a node back to itself, which the target forbids",
    Obstacle.EXCLUDED: "the same two nodes have a relationship that excludes this one",
    Obstacle.REQUIRED: "its value was copied, not moved: the statements kept beside it make it mandatory",
}


def accounts(
    counts: Mapping[Case, int], planner: Planner, withheld: Sequence[Withheld]
) -> tuple[PropertyAccount, ...]:
    """One account for each property and class. Its cases, with text and with nodes, must be adjacent."""
    decisions = planner.decisions
    blocked: dict[Case, list[KeptStatements]] = {}
    for each in withheld:
        reason = _REASONS[each.obstacle].format(rival=each.rival and planner.named(each.rival))
        blocked.setdefault(each.case, []).append(KeptStatements(reason, each.count, to_plain(each.example)))
    found = []
    for (predicate, class_), group in groupby(counts, key=lambda case: (case.predicate, case.type)):
        cases = list(group)
        kept = {
            case: blocked.get(case, [])
            if decisions[case].draft
            else [KeptStatements(decisions[case].reason, counts[case])]
            for case in cases
        }
        moved = [
            (decisions[case].draft, counts[case] - sum(each.count for each in kept[case])) for case in cases
        ]
        drafts = [(draft, count) for draft, count in moved if draft and count]
        reasons = _joined([each for case in cases for each in kept[case]])
        found.append(
            PropertyAccount(
                property=to_plain(predicate),
                type=class_ and to_plain(class_),
                input=sum(counts[case] for case in cases),
                converted=sum(count for _, count in drafts),
                generalised=sum(count for draft, count in drafts if draft.generalised),
                kept=sum(each.count for each in reasons),
                targets=tuple(dict.fromkeys(to_plain(each) for draft, _ in drafts for each in draft.targets)),
                derived=any(draft.derived for draft, _ in drafts),
                assumed=any(draft.assumed for draft, _ in drafts),
                reasons=reasons,
            )
        )
    return tuple(found)


def _joined(kept: Sequence[KeptStatements]) -> tuple[KeptStatements, ...]:
    joined: dict[str, KeptStatements] = {}
    for each in kept:
        before = joined.get(each.reason)
        joined[each.reason] = (
            KeptStatements(each.reason, before.count + each.count, before.example) if before else each
        )
    return tuple(joined.values())
