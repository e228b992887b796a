"""Look up a term's mappings in both directions, including those derived by SSSOM's chaining rules."""

from collections import abc, deque
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby
from math import prod
from typing import NamedTuple, Self

from wemi.cache import PackedDict
from wemi.rdf.terms import Node
from wemi.standards.mappings.model import SEMAPV, SKOS_PREDICATES, SSSOM, Mapping, MappingSet, Relation
from wemi.standards.vocabulary.model import namespace_of


@cache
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


class _TermRows(NamedTuple):
    """The rows from one term, reversed where needed to make it the subject."""

    direct: list[Mapping]
    chainable: list[Mapping]
    groups: list[_RowGroup]
    """The chainable rows again: a general term has thousands, and a chain can use few."""


class MappingIndex:
    """The rows of some tables, indexed by subject and by object."""

    def __init__(self, tables: Iterable[MappingSet]) -> None:
        rows_by_term: dict[Node, list[Mapping]] = {}
        #: The rows that have a repair, as repaired. Chains use these in place of the published ones.
        self._repaired_by_term: dict[Node, list[Mapping]] = {}
        self._found: dict[Node, _TermRows] = {}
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
        rows = self._rows(term)
        return [*rows.direct, *self._derived(term, rows)]

    def _derived(self, term: Node, own: _TermRows) -> Iterator[Mapping]:
        """The mappings that follow by chaining and that no row states, each by its shortest chain.

        A chain uses each table once and enters each namespace once. Otherwise two elements with the same
        target would be mapped to each other, which no table means to say.
        """
        stated, start = {row.object for row in own.direct}, namespace_of(term)
        known: set[tuple[Relation, Node]] = set()
        # Each chain has its relation, its rows, and the tables and the namespaces that it has used.
        chains = deque(
            (row.stated, [row], {row.table}, {start, namespace_of(row.object)}) for row in own.chainable
        )
        while chains:
            so_far, chain, tables, visited = chains.popleft()
            for next_relation, table, namespace, rows in self._rows(chain[-1].object).groups:
                if table in tables or namespace in visited:
                    continue
                if not (relation := compose_relations(so_far, next_relation)):
                    continue
                used = tables | {table}, visited | {namespace}
                for row in rows:
                    if (relation, row.object) not in known and row.object not in stated:
                        known.add((relation, row.object))
                        chains.append((relation, longer := [*chain, row], *used))
                        yield _derived_mapping(relation, longer)

    def _rows(self, term: Node) -> _TermRows:
        if (found := self._found.get(term)) is None:
            direct = _starting_at(term, self._rows_by_term.get(term, ()))
            repaired = _starting_at(term, self._repaired_by_term.get(term, ()))
            chainable = list(filter(_is_chainable, (*direct, *repaired)))
            found = self._found[term] = _TermRows(direct, chainable, _row_groups(chainable))
        return found


def _row_groups(chainable: Iterable[Mapping]) -> list[_RowGroup]:
    by_relation: dict[Relation, list[Mapping]] = {}
    for row in chainable:
        by_relation.setdefault(row.stated, []).append(row)
    return [
        _RowGroup(relation, table, namespace, list(group))
        for relation, rows in by_relation.items()
        for (table, namespace), group in groupby(rows, _table_and_namespace)
    ]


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
