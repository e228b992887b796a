"""One fact is one fault, even when the data also states its inverse or a superproperty."""

from collections.abc import Iterable, Iterator

from wemi.rdf.terms import Node, PathStep, Triple
from wemi.standards.shapes.model import SEVERITIES
from wemi.validation.context import Context
from wemi.validation.faults import Fault


def pair_of(triple: Triple) -> tuple[Node, Node]:
    """The two ends of a statement, whichever way it points."""
    s, _, o = triple
    return (s, o) if s < o else (o, s)


def implies(context: Context, narrow: Triple, broad: Triple) -> bool:
    """Of two statements between the same nodes, whether the first says all that the second does."""
    (s, p, o), (start, prop, _) = narrow, broad
    steps = [PathStep(p, inverted) for inverted, first in ((False, s), (True, o)) if first == start]
    return not context.spellings(prop).isdisjoint(steps)


def merged(context: Context, faults: Iterable[tuple[Node | None, Fault]]) -> Iterator[Fault]:
    """Of the single-statement faults between two nodes, those that no other implies.

    Each comes with the node that is to blame, if just one is, and takes over the statements that it implies.
    """

    def rank(fault: Fault) -> tuple[int, int, bool, Node]:
        prop = fault.statements[0][1]
        term = context.vocabulary.term(prop)
        is_inverse = not (term and term.quantification)
        return SEVERITIES.index(fault.severity), len(context.spellings(prop)), is_inverse, prop

    groups: dict[tuple[Node, Node], list[tuple[Node | None, Fault]]] = {}
    for blamed, fault in faults:
        groups.setdefault(pair_of(fault.statements[0]), []).append((blamed, fault))
    for group in groups.values():
        kept: list[tuple[Node | None, Fault]] = []
        for blamed, fault in sorted(group, key=lambda each: rank(each[1])) if len(group) > 1 else group:
            alike = (each for node, each in kept if node == blamed or None in (node, blamed))
            own = fault.statements[0]
            if narrower := next((each for each in alike if implies(context, each.statements[0], own)), None):
                if own not in narrower.statements:
                    narrower.statements += fault.statements
            else:
                kept.append((blamed, fault))
        yield from (fault for _, fault in kept)
