"""One fact is one fault, even when the data also states its inverse or a superproperty."""

from collections.abc import Hashable, Iterable, Iterator
from functools import cache

from wemi.rdf.terms import Node
from wemi.standards.shapes.severity import SEVERITIES
from wemi.standards.shapes.steps import Step, spellings_of
from wemi.validation.context import Context
from wemi.validation.faults import Fault


def merged(context: Context, faults: Iterable[tuple[Hashable, Fault]]) -> Iterator[Fault]:
    """Of the single-statement faults with one key and one pair of nodes, those that no other implies.

    Each takes over the statements of those that it implies.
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

    groups: dict[Hashable, list[Fault]] = {}
    for key, fault in faults:
        s, _, o = fault.statements[0]
        groups.setdefault((key, s, o) if s < o else (key, o, s), []).append(fault)
    for group in groups.values():
        kept: list[Fault] = []
        for fault in sorted(group, key=rank) if len(group) > 1 else group:
            if narrower := next((each for each in kept if implies(each, fault)), None):
                narrower.statements += fault.statements
            else:
                kept.append(fault)
        yield from kept
