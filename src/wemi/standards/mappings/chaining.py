"""Look up a term's mappings in both directions, including those derived by SSSOM's chaining rules."""

from collections import abc, deque
from collections.abc import Iterable, Iterator
from itertools import groupby
from math import prod
from typing import NamedTuple, Self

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


class _RowGroup(NamedTuple):
    """Rows from one term that have the same relation, table, and namespace of their objects."""

    relation: Relation
    table: str
    namespace: str
    rows: list[Mapping]


class MappingIndex:
    """The rows of some tables, indexed by subject and by object."""

    def __init__(self, tables: Iterable[MappingSet]) -> None:
        rows_by_term: dict[Node, list[Mapping]] = {}
        #: The rows that have a repair, as repaired. Chains use these in place of the published ones.
        self._repaired_by_term: dict[Node, list[Mapping]] = {}
        self._groups: dict[Node, list[_RowGroup]] = {}
        for table in tables:
            for row in table.distinct:
                for end in {row.subject, row.object} - {SSSOM.NoTermFound}:
                    rows_by_term.setdefault(end, []).append(row)
                if row.repaired_steps:
                    repaired = table.repair(row)
                    for end in {repaired.subject, repaired.object}:
                        self._repaired_by_term.setdefault(end, []).append(repaired)
                if twin := table.twin(row.subject):
                    rows_by_term.setdefault(twin, []).append(row.replace(subject=twin))
        self._rows_by_term: abc.Mapping[Node, list[Mapping]] = rows_by_term

    def packed(self) -> Self:
        """This index, changed to load quickly from the cache."""
        self._rows_by_term = PackedDict(self._rows_by_term)
        return self

    def of(self, term: Node) -> list[Mapping]:
        """The term's mappings, reversed where needed to make it the subject. Derived ones come last."""
        direct = _starting_at(term, self._rows_by_term.get(term, ()))
        return [*direct, *self._derived(term, direct)]

    def _chainable(self, term: Node, direct: list[Mapping]) -> list[Mapping]:
        repaired = _starting_at(term, self._repaired_by_term.get(term, ()))
        return list(filter(_is_chainable, (*direct, *repaired)))

    def _derived(self, term: Node, direct: list[Mapping]) -> Iterator[Mapping]:
        """The mappings that follow by chaining and that no row states, each by its shortest chain.

        A chain uses each table once and enters each namespace once. Otherwise two elements with the same
        target would be mapped to each other, which no table means to say.
        """
        known = {(row.relation, row.object) for row in direct}
        stated = {row.object for row in direct}
        chains = deque((row.relation, [row]) for row in self._chainable(term, direct))
        while chains:
            so_far, chain = chains.popleft()
            tables = {row.table for row in chain}
            visited = {namespace_of(term), *(namespace_of(row.object) for row in chain)}
            for next_relation, table, namespace, rows in self._row_groups(chain[-1].object):
                if table in tables or namespace in visited:
                    continue
                if not (relation := compose_relations(so_far, next_relation)):
                    continue
                for row in rows:
                    if (relation, row.object) not in known and row.object not in stated:
                        known.add((relation, row.object))
                        chains.append((relation, [*chain, row]))
                        yield _derived_mapping(relation, [*chain, row])

    def _row_groups(self, term: Node) -> list[_RowGroup]:
        """The term's chainable rows, in groups: a general term has thousands, and a chain can use few."""
        if term not in self._groups:
            by_relation: dict[Relation, list[Mapping]] = {}
            for row in self._chainable(term, _starting_at(term, self._rows_by_term.get(term, ()))):
                by_relation.setdefault(row.relation, []).append(row)
            self._groups[term] = [
                _RowGroup(relation, table, namespace, list(group))
                for relation, rows in by_relation.items()
                for (table, namespace), group in groupby(rows, _table_and_namespace)
            ]
        return self._groups[term]


def _table_and_namespace(row: Mapping) -> tuple[str, str]:
    return row.table, namespace_of(row.object)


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
