"""Recursive shapes on long chains of nodes, in memory. In SQL, each link would cost a round of queries.

As in the tables, `k` numbers a shape, `a` is a focus node and `b` a value node.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import TypeAlias

from wemi.engines.sql.database import Row
from wemi.engines.sql.shacl.model import Check, Constraint, Shape
from wemi.graphs import reachable

#: A shape's number, and a node.
Pair: TypeAlias = tuple[int, int]


def _value_nodes(values: Iterable[Row]) -> dict[Pair, list[int]]:
    found: dict[Pair, list[int]] = {}
    for k, a, b in values:
        found.setdefault((k, a), []).append(b)
    return found


def reached_focus_nodes(
    starts: Iterable[Row], values: Iterable[Row], dependencies: Iterable[Row]
) -> list[Row]:
    """The focus nodes (k, a, reported) that follow by values (k, a, b) and dependencies (k, m, nests)."""
    value_nodes, members = _value_nodes(values), dict[int, list[Row]]()
    for k, m, nests in dependencies:
        members.setdefault(k, []).append((m, nests))

    def onward(focus: Row) -> list[Row]:
        k, a, reported = focus
        return [
            (m, b, reported and nests) for m, nests in members.get(k, ()) for b in value_nodes.get((k, a), ())
        ]

    return reachable(starts, onward)


def settled_failures(
    checks: Sequence[Check[Constraint]],
    numbers: Mapping[Shape, int],
    focus: Iterable[Row],
    values: Iterable[Row],
    known: Set[Row],
) -> set[Pair] | None:
    """The focus nodes (k, a) that fail the checks at the fixed point, or None if the verdicts never settle.

    The `known` nodes fail for other reasons. A round looks only at the nodes whose values have a new verdict.
    """
    value_nodes = _value_nodes(values)
    constraints: dict[int, list[tuple[Constraint, list[int]]]] = {}
    for check in checks:
        members = [numbers[each] for each in check.constraint.shapes]
        constraints.setdefault(check.k, []).append((check.constraint, members))
    waiting = {(k, a) for k, a in focus if k in constraints}
    dependents: dict[Pair, list[Pair]] = {}
    for pair in waiting:
        for m in {m for _, members in constraints[pair[0]] for m in members}:
            for b in value_nodes.get(pair, ()):
                dependents.setdefault((m, b), []).append(pair)
    failing: set[Pair] = set()

    def fails(pair: Pair) -> bool:
        return not all(
            constraint.holds_given(
                [(m, b) not in failing and (m, b) not in known for m in members]
                for b in value_nodes.get(pair, ())
            )
            for constraint, members in constraints[pair[0]]
        )

    # Brent's way to notice a repetition: compare with the last round whose number is a power of two.
    differences: set[Pair] = set()
    # Unless verdicts depend on themselves, each round settles at least one more.
    for round_ in range(1, len(waiting) + 2):
        changed = {pair for pair in waiting if fails(pair) != (pair in failing)}
        if not changed:
            return failing
        failing ^= changed
        differences ^= changed
        if not differences:
            break
        if not round_ & (round_ - 1):
            differences.clear()
        waiting = {each for pair in changed for each in dependents.get(pair, ())}
    return None
