"""Look up a term's mappings in both directions, including those derived by SSSOM's chaining rules."""

from collections import abc, deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import prod
from typing import Self

from wemi.cache import PackedDict
from wemi.rdf.terms import Node
from wemi.standards.mappings.model import SEMAPV, SKOS_PREDICATES, SSSOM, Mapping, MappingSet, Relation
from wemi.standards.vocabulary.model import namespace_of


def compose_relations(first: Relation, second: Relation) -> Relation | None:
    """The relation of A to C, given those of A to B and of B to C. None if nothing follows.

    >>> compose_relations(Relation.EXACT, Relation.BROADER).name
    'BROADER'
    >>> compose_relations(Relation.NARROWER, Relation.BROADER) is None
    True
    """
    if first not in SKOS_PREDICATES or second not in SKOS_PREDICATES:
        return None
    if Relation.EXACT in (first, second):
        return second if first is Relation.EXACT else first
    return first if first is second and first in (Relation.NARROWER, Relation.BROADER) else None


class MappingIndex:
    """The rows of some tables, indexed by subject and by object."""

    def __init__(self, tables: Iterable[MappingSet]) -> None:
        rows_by_term: dict[Node, list[Mapping]] = {}
        #: The rows that have a repair, as repaired. Chains use these in place of the published ones.
        self._repaired_by_term: dict[Node, list[Mapping]] = {}
        self._chainable_rows: dict[Node, dict[Relation, list[Mapping]]] = {}
        for table in tables:
            for row in table.distinct:
                for end in {row.subject, row.object} - {SSSOM.NoTermFound}:
                    rows_by_term.setdefault(end, []).append(row)
                if row.repaired_steps:
                    repaired = table.repair(row)
                    for end in {repaired.subject, repaired.object}:
                        self._repaired_by_term.setdefault(end, []).append(repaired)
                if twin := table.twin(row.subject):
                    rows_by_term.setdefault(twin, []).append(replace(row, subject=twin))
        self._rows_by_term: abc.Mapping[Node, list[Mapping]] = rows_by_term

    def packed(self) -> Self:
        """This index, changed to load quickly from the cache."""
        self._rows_by_term = PackedDict(self._rows_by_term)
        return self

    def of(self, term: Node) -> list[Mapping]:
        """The term's mappings, reversed where needed to make it the subject. Derived ones come last."""
        direct = _starting_at(term, self._rows_by_term.get(term, ()))
        return [*direct, *self._derived(term, direct)]

    def _chainable(self, term: Node) -> list[Mapping]:
        rows = (*self._rows_by_term.get(term, ()), *self._repaired_by_term.get(term, ()))
        return list(filter(_is_chainable, _starting_at(term, rows)))

    def _derived(self, term: Node, direct: list[Mapping]) -> Iterator[Mapping]:
        """The mappings that follow by chaining and that no row states, each by its shortest chain.

        A chain uses each table once and enters each namespace once. Otherwise two elements with the same
        target would be mapped to each other, which no table means to say.
        """
        known = {(row.relation, row.object) for row in direct}
        stated = {row.object for row in direct}
        chains = deque((row.relation, [row]) for row in self._chainable(term))
        while chains:
            so_far, chain = chains.popleft()
            tables = {row.table for row in chain}
            visited = {namespace_of(term), *(namespace_of(row.object) for row in chain)}
            for relation, row in self._next_rows(chain[-1].object, so_far):
                if row.table in tables or namespace_of(row.object) in visited:
                    continue
                if (relation, row.object) in known or row.object in stated:
                    continue
                known.add((relation, row.object))
                chains.append((relation, [*chain, row]))
                yield _derived_mapping(relation, [*chain, row])

    def _next_rows(self, term: Node, so_far: Relation) -> Iterator[tuple[Relation, Mapping]]:
        if term not in self._chainable_rows:
            # Grouped by relation, as a general term has thousands of rows and a chain can use few.
            self._chainable_rows[term] = {}
            for row in self._chainable(term):
                self._chainable_rows[term].setdefault(row.relation, []).append(row)
        for next_relation, rows in self._chainable_rows[term].items():
            if relation := compose_relations(so_far, next_relation):
                yield from ((relation, row) for row in rows)


def _starting_at(term: Node, rows: Iterable[Mapping]) -> list[Mapping]:
    return [row if row.subject == term else row.reversed() for row in rows]


def _is_chainable(row: Mapping) -> bool:
    # An element with a narrow use is still narrower than its target, but is not the same or broader.
    narrower = row.stated is (Relation.BROADER if row.turned else Relation.NARROWER)
    limit = row.forward_limit if narrower else row.backward_limit
    return row.plain and not (row.cell("doubt") or row.cell("unchained") or row.repaired_steps or limit)


def _derived_mapping(relation: Relation, chain: list[Mapping]) -> Mapping:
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
