"""Check one representative of each group of like faults, and make the others' findings on demand.

The database forms the groups. The findings for a group of pairs (`engines/sql/fault_groups.py`) differ only
in their nodes, and are copied. Those for a group of results (`result_groups.py`) are made by running their
check again. What the database cannot group is checked a batch at a time, and the findings go to a temporary
file. The findings are the same as without any groups.
"""

import heapq
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TypeAlias

from wemi.engines.sql import fault_groups
from wemi.engines.sql.engine import SqlEngine
from wemi.engines.sql.fault_groups import Group, Groups, LiteralFacts, Pair
from wemi.engines.sql.result_groups import Member, ResultGroups
from wemi.rdf.terms import Node, Triple, is_literal
from wemi.validation.context import Context
from wemi.validation.findings import Fix
from wemi.validation.fixes import quoted_iri
from wemi.validation.raw_findings import CauseKey, FocusPathValue, Lister, Listing, RawFinding
from wemi.validation.spill import SpillFile

# Data with fewer triples than this many times `fault_groups.MANY` is checked one statement at a time.
_TRIPLES_PER_FAULT = 10

#: Checks some members of result groups, and gives each finding with the number of its group.
MemberCheck: TypeAlias = Callable[[list[Member]], Iterable[tuple[int, RawFinding]]]


def may_have_many_faults(context: Context) -> SqlEngine | None:
    """The engine, if it can group faults and the data is large enough for that."""
    engine = context.engine
    least = fault_groups.MANY * _TRIPLES_PER_FAULT
    return engine if isinstance(engine, SqlEngine) and engine.size() >= least else None


def select_alike(
    context: Context,
    predicates: Collection[Node] | None = None,
    objects: Collection[Node] | None = None,
) -> list[tuple[Triple, Group | None]]:
    """Like `Engine.select`, but a triple with a group stands for all those that differ only in their nodes.

    The nodes that may differ are a subject that is none of `context.terms`, and the object if none are given.
    """
    if not all(each is None or each for each in (predicates, objects)):
        return []
    if engine := may_have_many_faults(context):
        store, kinds = engine.store, None
        if objects is not None:
            kinds = store.db.table(f"SELECT id, id AS n FROM {fault_groups.id_table(store, objects)}")
        return [*fault_groups.group_triples(store, predicates, kinds, context.terms)]
    return [(each, None) for each in context.engine.select(None, predicates, objects)]


def select_ill_formed(context: Context, patterns: Mapping[Node, str]) -> list[tuple[Triple, Group | None]]:
    """Like `select_alike`, for objects that are `ill_formed_literals`. Those of one datatype are alike."""
    if not (engine := may_have_many_faults(context)):
        return select_alike(context, objects=context.engine.ill_formed_literals(patterns))
    if not engine.store.db.count(literals := engine.ill_formed_table(patterns)):
        return []
    return [*fault_groups.group_triples(engine.store, None, literals, context.terms)]


def literal_facts(context: Context) -> LiteralFacts:
    """Of a literal, the checks look only at whether it is an IRI in quotes."""
    return LiteralFacts(r'^"[A-Za-z][^" ]*:', partial(_describe_literal, dict(context.declared_prefixes)))


def _describe_literal(prefixes: Mapping[str, str], literal: Node) -> tuple[str, Node]:
    quoted = quoted_iri(literal, prefixes)
    return (f"{bool(quoted.iri)} {quoted.mend}", quoted.iri or "") if quoted else ("", "")


def with_pair_groups(
    raw_findings: Iterable[RawFinding], groups: Groups, *, of_nodes: bool
) -> Iterator[RawFinding]:
    """Give each finding the group whose first pair it is about: a node twice, or the ends of a statement."""
    for raw in raw_findings:
        if of_nodes:
            raw.pair_group = groups.of(raw.node or "", raw.node or "")
        else:
            raw.pair_group = groups.of(raw.statements[0][0], raw.statements[0][2])
        yield raw


def first_of_each_group(groups: ResultGroups, check: MemberCheck) -> Iterator[RawFinding]:
    """The findings of the first member of each group, which stand for those of all its members."""

    def lister(keys: Collection[tuple[int, Node]], most: int | None) -> Iterator[tuple[Hashable, RawFinding]]:
        for batch in groups.members({number for number, _ in keys}, most):
            found = (((number, raw.origin.shape), raw) for number, raw in check(batch))
            yield from (each for each in found if each[0] in keys)

    for batch in groups.members(groups.sizes, 1):
        for number, raw in check(batch):
            raw.listing = Listing(lister, (number, raw.origin.shape), groups.sizes[number])
            yield raw


def first_of_each_cause(batches: Iterable[Iterable[RawFinding]]) -> list[RawFinding]:
    """The first finding of each cause, which stands for all. Those are written to a file, batch by batch."""
    file = SpillFile[RawFinding]()
    runs: dict[CauseKey, list[Sequence[RawFinding]]] = {}
    firsts: dict[CauseKey, RawFinding] = {}
    not_simple = set()
    for batch in batches:
        for key, found in by_cause(batch).items():
            runs.setdefault(key, []).append(file.write(found))
            firsts[key] = min(firsts.get(key, found[0]), *found, key=RawFinding.terms)
            if not all(each.is_simple for each in found):
                not_simple.add(key)

    def lister(keys: Collection[CauseKey], most: int | None) -> Iterator[tuple[Hashable, RawFinding]]:
        for key in keys:
            found = chain.from_iterable(runs[key])
            yield from (
                (key, raw) for raw in (heapq.nsmallest(most, found, RawFinding.terms) if most else found)
            )

    return [
        replace(firsts[key], listing=Listing(lister, key, sum(map(len, runs[key])), key not in not_simple))
        for key in sorted(firsts)
    ]


def by_cause(raw_findings: Iterable[RawFinding]) -> dict[CauseKey, list[RawFinding]]:
    found: dict[CauseKey, list[RawFinding]] = {}
    for raw in raw_findings:
        found.setdefault(raw.cause_key(), []).append(raw)
    return found


def every_finding(
    raw_findings: Iterable[RawFinding], prefixes: Mapping[str, str], most: int | None = None
) -> Iterator[tuple[RawFinding, RawFinding]]:
    """A pair (representative, finding) for each finding that these represent, in no order.

    With `most`, only for the first few of each representative, by their terms.
    """
    copied: dict[tuple[Groups, bool], dict[int, list[RawFinding]]] = {}
    listed: dict[Lister, dict[Hashable, RawFinding]] = {}
    for raw in raw_findings:
        if raw.listing and most != 1:
            listed.setdefault(raw.listing.lister, {})[raw.listing.key] = raw
        elif (group := raw.pair_group) and group.size > 1:
            turned = bool(most) and not raw.about and raw.statements[0][0] != group.first[0]
            copied.setdefault((group.owner, turned), {}).setdefault(group.number, []).append(raw)
        else:
            yield raw, raw
    for (owner, turned), by_number in copied.items():
        for number, a, b in owner.members(by_number, most, turned=turned):
            for raw in by_number[number]:
                yield raw, _for_pair(raw, (a, b), prefixes)
    for lister, by_key in listed.items():
        for key, each in lister(by_key, most):
            each.severity = by_key[key].severity  # the policy may have changed it
            yield by_key[key], each


def _for_pair(raw: RawFinding, pair: Pair, prefixes: Mapping[str, str]) -> RawFinding:
    """The same finding about another pair of its group."""
    assert raw.pair_group
    old = raw.pair_group.first
    names = {old[0]: pair[0], old[1]: pair[1]}
    name = names.get

    def moved(triple: Triple) -> Triple:
        s, p, o = triple
        return name(s, s), p, name(o, o)

    fix = raw.fix
    if fix and (fix.remove or fix.add):
        add = fix.add and moved(fix.add)
        if add and old[1] != pair[1] and is_literal(pair[1]) and fix.remove:
            quoted = quoted_iri(pair[1], prefixes)
            add = (add[0], add[1], (quoted and quoted.iri) or "")
        fix = Fix(fix.certain, fix.renames, fix.remove and moved(fix.remove), add)
    return RawFinding(
        raw.rule,
        raw.severity,
        raw.origin,
        raw.problem,
        raw.mend,
        tuple(map(moved, raw.statements)),
        raw.about and FocusPathValue(name(raw.about.focus, raw.about.focus), *raw.about[1:]),
        tuple(map(moved, raw.node_triples)) if raw.node_triples else (),
        raw.as_written,
        raw.node and name(raw.node, raw.node),
        raw.cause,
        fix,
    )
