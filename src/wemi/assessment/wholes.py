"""All the parts of one expression are one expression, and the same goes for works."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from wemi.assessment.facts import Edges, Proof
from wemi.rdf.terms import Node


@dataclass(frozen=True)
class Whole:
    """One thing embodied, the given nodes that make it up, and the statements that join them."""

    node: Node
    given: tuple[Node, ...]
    proof: Proof = ()


def reached(starts: Iterable[Node], edges: Edges) -> list[Node]:
    """The starts and all that the edges lead to, each once."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for node in found:
        for other in edges.get(node, ()):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def as_wholes(given: Collection[Node], parts: Edges, wholes: Edges) -> list[Whole]:
    """The given nodes, with parts merged into a whole that is given too, or whose parts are all there."""
    if len(given) < 2:
        return [Whole(node, (node,)) for node in given]
    complete = _complete(given, parts, wholes)
    tops = [node for node in complete if complete.keys().isdisjoint(wholes.get(node, ()))]
    left = set(given)
    found = []
    # Largest first, since wholes may share parts. What is left after the tops lies in or under a cycle.
    for top in (*sorted(tops, key=lambda top: -len(reached([top], parts))), *given):
        if top in given and top not in left:
            continue
        inside = reached([top], parts)
        taken = tuple(node for node in inside if node in left)
        left.difference_update(taken)
        if len(taken) == 1:
            found.append(Whole(taken[0], taken))
        elif taken:
            joins = tuple(statement for node in inside for statement in parts.get(node, {}).values())
            found.append(Whole(top, taken, joins))
    return found


def _complete(given: Collection[Node], parts: Edges, wholes: Edges) -> dict[Node, None]:
    """The given nodes, their parts, and each whole whose recorded parts are all among those."""
    found = reached(given, parts)
    complete = dict.fromkeys(found)
    present: Counter[Node] = Counter()
    for node in found:
        for whole in wholes.get(node, ()):
            present[whole] += 1
            if present[whole] == len(parts[whole]) and whole not in complete:
                complete[whole] = None
                found.append(whole)
    return complete
