"""Mappings by term, in both directions, with those that follow by SSSOM's chaining rules."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import prod

from wemi.rdf.terms import Node
from wemi.standards.mappings.model import SEMAPV, SKOS_PREDICATES, SSSOM, Mapping, MappingSet, Relation
from wemi.standards.vocabulary.model import namespace_of


def chained(first: Relation, second: Relation) -> Relation | None:
    """How A stands to C, given how A stands to B and B to C; None when nothing follows.

    >>> chained(Relation.EXACT, Relation.BROADER).name, chained(Relation.NARROWER, Relation.BROADER)
    ('BROADER', None)
    """
    if first not in SKOS_PREDICATES or second not in SKOS_PREDICATES:
        return None
    if Relation.EXACT in (first, second):
        return second if first is Relation.EXACT else first
    return first if first is second and first in (Relation.NARROWER, Relation.BROADER) else None


class MappingIndex:
    """The rows of some tables, by the terms that they name."""

    def __init__(self, tables: Iterable[MappingSet]) -> None:
        self._naming: dict[Node, list[Mapping]] = {}
        self._links: dict[Node, dict[Relation, list[Mapping]]] = {}
        for table in tables:
            for row in table.distinct:
                for end in {row.subject, row.object} - {SSSOM.NoTermFound}:
                    self._naming.setdefault(end, []).append(row)
                if twin := table.twin(row.subject):
                    self._naming.setdefault(twin, []).append(replace(row, subject=twin))

    def of(self, term: Node) -> list[Mapping]:
        """The term's mappings, each turned so that the term is its subject; derived ones last."""
        direct = self._direct(term)
        return [*direct, *self._derived(term, direct)]

    def _direct(self, term: Node) -> list[Mapping]:
        return [row if row.subject == term else row.reversed() for row in self._naming.get(term, ())]

    def _derived(self, term: Node, direct: list[Mapping]) -> Iterator[Mapping]:
        """The shortest chain to each conclusion that no row states.

        A chain uses a table once and enters a namespace once. Without that, two elements that
        share a target would be mapped to each other, which no table means to say.
        """
        known = {(row.relation, row.object) for row in direct}
        stated = {row.object for row in direct}
        chains = deque((row.relation, [row]) for row in direct if _is_link(row))
        while chains:
            so_far, chain = chains.popleft()
            tables = {row.table for row in chain}
            visited = {namespace_of(term), *(namespace_of(row.object) for row in chain)}
            for relation, row in self._onward(chain[-1].object, so_far):
                if row.table in tables or namespace_of(row.object) in visited:
                    continue
                if (relation, row.object) in known or row.object in stated:
                    continue
                known.add((relation, row.object))
                chains.append((relation, [*chain, row]))
                yield _conclusion(relation, [*chain, row])

    def _onward(self, term: Node, so_far: Relation) -> Iterator[tuple[Relation, Mapping]]:
        if term not in self._links:
            # By relation: a general term has thousands of rows, of which a chain can use few.
            self._links[term] = {}
            for row in filter(_is_link, self._direct(term)):
                self._links[term].setdefault(row.relation, []).append(row)
        for next_relation, rows in self._links[term].items():
            if relation := chained(so_far, next_relation):
                yield from ((relation, row) for row in rows)


def _is_link(row: Mapping) -> bool:
    return row.plain and not (row.cell("doubt") or row.cell("unchained"))


def _conclusion(relation: Relation, chain: list[Mapping]) -> Mapping:
    confidences = [row.confidence for row in chain if row.confidence is not None]
    return Mapping(
        subject=chain[0].subject,
        predicate=SKOS_PREDICATES[relation],
        object=chain[-1].object,
        subject_label=chain[0].subject_label,
        object_label=chain[-1].object_label,
        justification=SEMAPV.MappingChaining,
        confidence=round(prod(confidences), 3) if confidences else None,
        table=" + ".join(row.table for row in chain),
        via=tuple(chain),
    )
