"""One fact is one fault, even when the data also states its inverse or a superproperty."""

from collections.abc import Iterable, Iterator
from functools import cache

from wemi.rdf.terms import Node
from wemi.standards.shapes.severity import SEVERITIES
from wemi.standards.shapes.steps import Step, spellings_of
from wemi.validation.context import Context
from wemi.validation.faults import Fault


def merged(context: Context, faults: Iterable[tuple[Node | None, Fault]]) -> Iterator[Fault]:
    """Of the single-statement faults between two nodes, those that no other implies.

    Each comes with the node that is to blame, if just one is, and takes over the statements that it implies.
    """
    vocabulary = context.vocabulary

    @cache
    def spellings(prop: Node) -> frozenset[Step]:
        return frozenset(spellings_of(vocabulary, prop))

    def rank(fault: Fault) -> tuple[int, int, bool, Node]:
        prop = fault.statements[0][1]
        term = vocabulary.term(prop)
        is_inverse = not (term and term.quantification)
        return SEVERITIES.index(fault.severity), len(spellings(prop)), is_inverse, prop

    def implies(narrow: Fault, broad: Fault) -> bool:
        (s, p, o), (start, prop, _) = narrow.statements[0], broad.statements[0]
        steps = [Step(p, inverted) for inverted, first in ((False, s), (True, o)) if first == start]
        return not spellings(prop).isdisjoint(steps)

    groups: dict[tuple[Node, Node], list[tuple[Node | None, Fault]]] = {}
    for blamed, fault in faults:
        s, _, o = fault.statements[0]
        groups.setdefault((s, o) if s < o else (o, s), []).append((blamed, fault))
    for group in groups.values():
        kept: list[tuple[Node | None, Fault]] = []
        for blamed, fault in sorted(group, key=lambda each: rank(each[1])) if len(group) > 1 else group:
            alike = (each for node, each in kept if node == blamed or None in (node, blamed))
            if narrower := next((each for each in alike if implies(each, fault)), None):
                if fault.statements[0] not in narrower.statements:
                    narrower.statements += fault.statements
            else:
                kept.append((blamed, fault))
        yield from (fault for _, fault in kept)
