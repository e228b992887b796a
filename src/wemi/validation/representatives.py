"""Check one representative of each group of like faults, and make the others' findings on demand.

The database forms the groups. The findings for a group of pairs (`engines/sql/fault_groups.py`) differ only
in their nodes, and are copied. Those for a group of results (`result_groups.py`) are made by running their
check again. The findings are the same as without any groups.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial

from wemi.engines.sql import fault_groups
from wemi.engines.sql.engine import SqlEngine
from wemi.engines.sql.fault_groups import Group, Groups, LiteralFacts, Pair
from wemi.engines.sql.result_groups import ResultGroups
from wemi.rdf.terms import Node, Triple, is_literal
from wemi.validation.context import Context
from wemi.validation.findings import Fix
from wemi.validation.fixes import quoted_iri
from wemi.validation.raw_findings import FocusPathValue, MemberCheck, Peers, RawFinding

# Data with fewer triples than this many times `fault_groups.MANY` is checked one statement at a time.
_TRIPLES_PER_FAULT = 10


def may_have_many_faults(context: Context) -> SqlEngine | None:
    """The engine, if it can group faults and the data is large enough for that."""
    engine = context.engine
    least = fault_groups.MANY * _TRIPLES_PER_FAULT
    return engine if isinstance(engine, SqlEngine) and engine.size() >= least else None


def select_alike(
    context: Context,
    predicates: Collection[Node] | None = None,
    objects: Collection[Node] | None = None,
    kind_of: Callable[[Node], str] = str,
) -> list[tuple[Triple, Group | None]]:
    """Like `Engine.select`, but a triple with a group stands for all those that differ only in their nodes.

    The nodes that may differ are a subject that is none of `context.terms`, and an object: any, if none are
    given, or else those for which `kind_of` says the same.
    """
    if not all(each is None or each for each in (predicates, objects)):
        return []
    if engine := may_have_many_faults(context):
        kinds = None if objects is None else {each: kind_of(each) for each in objects}
        return [*fault_groups.group_triples(engine.store, predicates, kinds, context.terms)]
    return [(each, None) for each in context.engine.select(None, predicates, objects)]


def literal_facts(context: Context) -> LiteralFacts:
    """Of a literal, the checks look only at whether it is an IRI in quotes."""
    return LiteralFacts(r'^"[A-Za-z][^" ]*:', partial(_describe_literal, dict(context.declared_prefixes)))


def _describe_literal(prefixes: Mapping[str, str], literal: Node) -> tuple[str, Node]:
    quoted = quoted_iri(literal, prefixes)
    return (f"{bool(quoted.iri)} {quoted.mend}", quoted.iri or "") if quoted else ("", "")


def with_groups(
    raw_findings: Iterable[RawFinding], groups: Groups, *, of_nodes: bool
) -> Iterator[RawFinding]:
    """Give each finding the group whose first pair it is about: a node twice, or the ends of a statement."""
    for raw in raw_findings:
        if of_nodes:
            raw.group = groups.of(raw.node or "", raw.node or "")
        else:
            raw.group = groups.of(raw.statements[0][0], raw.statements[0][2])
        yield raw


def with_peers(groups: ResultGroups, check: MemberCheck) -> Iterator[RawFinding]:
    """The findings of the first member of each group, which stand for those of all its members."""
    for batch in groups.members(groups.sizes, 1):
        for number, raw in check(batch):
            raw.peers = Peers(groups, check, number)
            yield raw


def _peer_findings(
    raw_findings: Iterable[RawFinding], most: int | None = None
) -> Iterator[tuple[RawFinding, RawFinding]]:
    """Like `every_finding`, for those with peers. With `most`, only for the first few peers."""
    wanted: dict[tuple[ResultGroups, MemberCheck], dict[tuple[int, Node], RawFinding]] = {}
    for raw in raw_findings:
        if raw.peers:
            wanted.setdefault(raw.peers[:2], {})[raw.peers.number, raw.origin.shape] = raw
    for (groups, check), representatives in wanted.items():
        for batch in groups.members({number for number, _ in representatives}, most):
            for number, each in check(batch):
                if first := representatives.get((number, each.origin.shape)):
                    each.severity = first.severity  # the policy may have changed it
                    yield first, each


def every_finding(
    raw_findings: Iterable[RawFinding], prefixes: Mapping[str, str]
) -> Iterator[tuple[RawFinding, RawFinding]]:
    """A pair (representative, finding) for each finding that these represent, in no order."""
    by_owner: dict[Groups, dict[int, list[RawFinding]]] = {}
    checked_again = []
    for raw in raw_findings:
        if raw.peers:
            checked_again.append(raw)
        elif raw.group and raw.group.size > 1:
            by_owner.setdefault(raw.group.owner, {}).setdefault(raw.group.number, []).append(raw)
        else:
            yield raw, raw
    for owner, by_number in by_owner.items():
        for number, a, b in owner.members(by_number):
            for raw in by_number[number]:
                yield raw, _for_pair(raw, (a, b), prefixes)
    yield from _peer_findings(checked_again)


class FirstFindings:
    """Gives the first `count` findings that a representative stands for, sorted by first statement."""

    def __init__(self, count: int, raw_findings: Iterable[RawFinding], prefixes: Mapping[str, str]) -> None:
        self._count, self._prefixes = count, prefixes
        self._pairs: dict[tuple[Groups, bool], dict[int, list[Pair]]] = {}
        self._of_peers: dict[int, list[RawFinding]] = {}
        for raw, each in _peer_findings(raw_findings, count) if count > 1 else ():
            self._of_peers.setdefault(id(raw), []).append(each)

    def __call__(self, raw: RawFinding) -> Sequence[RawFinding]:
        if not (group := raw.group) or group.size == 1:
            return self._of_peers.get(id(raw), [raw])
        turned = not raw.about and raw.statements[0][0] != group.first[0]
        if (group.owner, turned) not in self._pairs:
            self._pairs[group.owner, turned] = group.owner.least(self._count, turned=turned)
        return [
            _for_pair(raw, each, self._prefixes) for each in self._pairs[group.owner, turned][group.number]
        ]


def _for_pair(raw: RawFinding, pair: Pair, prefixes: Mapping[str, str]) -> RawFinding:
    """The same finding about another pair of its group."""
    assert raw.group
    old = raw.group.first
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
