"""Rows that cannot all hold: by their own words, by SKOS's integrity conditions, or by the hierarchies."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from wemi.checking.mappings.scope import TableScope, listed
from wemi.checking.problems import Level, Problem
from wemi.graphs import strong_components
from wemi.rdf.terms import Node
from wemi.standards.mappings import SSSOM, Mapping, MappingSet, Relation
from wemi.standards.mappings.model import SKOS_PREDICATES

_SKOS = frozenset(SKOS_PREDICATES.values())
_RANKED = (Relation.NARROWER, Relation.BROADER)
_CLASHES = {
    frozenset(_RANKED): "neither of two terms is both the broader and the narrower",
    **{
        frozenset((Relation.EXACT, other)): "SKOS makes an exact match disjoint from that (S46)"
        for other in (*_RANKED, Relation.RELATED)
    },
    **{
        frozenset((Relation.RELATED, other)): "SKOS makes a related match disjoint from that (S27)"
        for other in _RANKED
    },
}

_Edge = tuple[Node, Node]


def conflicts(scope: TableScope) -> Iterator[Problem]:
    clashing = list(_clashing_pairs(scope.table.distinct))
    for first, second, reason in (*clashing, *_unfounded_gaps(scope)):
        message = f"{scope.said(first)}, yet {scope.said(second)}: {reason}."
        yield scope.problem("contradiction", scope.level([first, second]), second, message)
    reported = {second for _, second, _ in clashing}
    rows = [row for row in scope.table.distinct if row.plain and row not in reported]
    yield from _circles(scope, rows)
    yield from _related_in_a_hierarchy(scope, rows)


def conflicts_between(scopes: Sequence[TableScope], others: Sequence[MappingSet]) -> Iterator[Problem]:
    """Rows that contradict those of another table. To differ from a table not under audit is no fault."""
    owners = {id(row): scope for scope in scopes for row in scope.table.distinct}
    tables = (*others, *(scope.table for scope in scopes))
    for first, second, reason in _clashing_pairs(row for table in tables for row in table.distinct):
        earlier, scope = owners.get(id(first)), owners.get(id(second))
        if scope and scope is not earlier:
            message = f"{scope.said(second)}, yet in {first.table} {scope.said(first)}: {reason}."
            level = scope.level([second]) if earlier else Level.NOTE
            yield scope.problem("contradiction", level, second, message)


def collapses(scope: TableScope) -> Iterator[Problem]:
    """Terms of one element set that exact matches make the same, since those are transitive."""
    rows = [row for row in scope.table.distinct if row.plain and row.relation is Relation.EXACT]
    for group in _grouped(rows, strong_components([edge for row in rows for edge in _edges(row)])):
        by_home: dict[str, list[Node]] = {}
        for node in dict.fromkeys(node for row in group for node in (row.subject, row.object)):
            by_home.setdefault(scope.home(node), []).append(node)
        # A lone row between two terms of one set says that they are the same on purpose.
        for nodes in by_home.values() if len(group) > 1 else ():
            if len(nodes) > 1 and not _equivalent(scope, nodes):
                message = (
                    f"Exact matches make {listed([*map(scope.named, nodes)])} one element: "
                    f"{listed([*map(scope.said, group)])}."
                )
                yield scope.problem("collapse", scope.level(group), group[-1], message)


def _clashing_pairs(rows: Iterable[Mapping]) -> Iterator[tuple[Mapping, Mapping, str]]:
    by_pair: dict[_Edge, dict[object, tuple[Mapping, Mapping]]] = {}
    for row in rows:
        if row.found and not row.path and not row.cell("condition"):
            facing = row if row.subject <= row.object else row.reversed()
            claim = (facing.predicate, row.negated, facing.turned and facing.stated is Relation.OTHER)
            by_pair.setdefault((facing.subject, facing.object), {}).setdefault(claim, (row, facing))
    for claims in by_pair.values():
        for (first, one), (second, other) in combinations(claims.values(), 2):
            reason = _CLASHES.get(frozenset((one.relation, other.relation)))
            if one.negated != other.negated and one.predicate == other.predicate:
                if one.stated is not Relation.OTHER or one.turned == other.turned:
                    yield first, second, "one denies the other"
            elif reason and _is_strict(first) and _is_strict(second):
                yield first, second, reason


def _is_strict(row: Mapping) -> bool:
    """A subproperty may also be an equivalent one, but a broad match may not be an exact one."""
    return row.relation not in _RANKED or row.predicate in _SKOS


def _unfounded_gaps(scope: TableScope) -> Iterator[tuple[Mapping, Mapping, str]]:
    """Rows that find no term where another row finds one, under the same predicate and source."""
    matches = {
        (row.subject, row.predicate, row.cell("object_source")): row
        for row in scope.table.distinct
        if row.plain
    }
    any_match = {row.subject: row for row in matches.values()}
    for row in scope.table.mappings:
        if row.object == SSSOM.NoTermFound and not (row.path or row.negated or row.cell("condition")):
            same = matches.get((row.subject, row.predicate, row.cell("object_source")))
            if match := any_match.get(row.subject) if row.cell("indicator") == "n/a" else same:
                yield match, row, "the table both has and lacks a match"


def _circles(scope: TableScope, rows: Sequence[Mapping]) -> Iterator[Problem]:
    """Rows that rank two terms, when other rows and the element sets' hierarchies rank them the other way."""
    edges = [edge for row in rows for edge in _edges(row)]
    component = strong_components([*edges, *hierarchy(scope, edges)])
    inside = [row for row in rows if _edges(row) and component[row.subject] == component[row.object]]
    for group in _grouped(inside, component):
        if ranked := [row for row in group if row.relation in _RANKED and row.predicate in _SKOS]:
            blamed = next((row for row in ranked if row.cell("doubt")), ranked[-1])
            others = [scope.said(row) for row in group if row is not blamed]
            causes = listed(["the element sets' own hierarchies", *others])
            message = f"{scope.said(blamed)}, but the reverse or sameness follows from {causes}."
            yield scope.problem("contradiction", scope.level(group), blamed, message)


def _related_in_a_hierarchy(scope: TableScope, rows: Sequence[Mapping]) -> Iterator[Problem]:
    """SKOS's conditions hold along chains too, as broader and exact matches are transitive there."""
    related = [row for row in rows if row.relation is Relation.RELATED]
    for wanted, condition in (
        (_RANKED, "ranks them (S27)"),
        ((Relation.EXACT,), "makes them the same (S46)"),
    ):
        upward = links(edge for row in rows if row.relation in wanted for edge in _edges(row))
        for row in related:
            if row.object in _above(row.subject, upward) or row.subject in _above(row.object, upward):
                message = f"{scope.said(row)}, which SKOS forbids when a chain of rows {condition}."
                yield scope.problem("contradiction", scope.level([row]), row, message)


def hierarchy(scope: TableScope, edges: Iterable[_Edge]) -> list[_Edge]:
    """The element sets' own links, from the ends of these edges upwards."""
    vocabulary = scope.vocabulary
    ends = dict.fromkeys(node for edge in edges for node in edge)
    nodes = dict.fromkeys(each for node in ends for each in (node, *vocabulary.ancestors(node)))
    terms = [term for node in nodes if (term := vocabulary.term(node))]
    equal = [(term.iri, other) for term in terms for other in term.equivalents]
    parents = [(term.iri, parent) for term in terms for parent in term.parents]
    return [*parents, *equal, *((second, first) for first, second in equal)]


def links(edges: Iterable[_Edge]) -> dict[Node, list[Node]]:
    onward: dict[Node, list[Node]] = {}
    for start, end in edges:
        onward.setdefault(start, []).append(end)
    return onward


def _above(start: Node, upward: dict[Node, list[Node]]) -> set[Node]:
    found: set[Node] = set()
    waiting = [start]
    while waiting:
        new = set(upward.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found


def _edges(row: Mapping) -> list[_Edge]:
    """From the narrower term to the broader; both ways for an exact match."""
    up, down = (row.subject, row.object), (row.object, row.subject)
    return {Relation.NARROWER: [up], Relation.BROADER: [down], Relation.EXACT: [up, down]}.get(
        row.relation, []
    )


def _grouped(rows: Iterable[Mapping], component: dict[Node, Node]) -> Iterable[list[Mapping]]:
    groups: dict[Node, list[Mapping]] = {}
    for row in rows:
        groups.setdefault(component[row.subject], []).append(row)
    return groups.values()


def _equivalent(scope: TableScope, nodes: Sequence[Node]) -> bool:
    above = scope.vocabulary.ancestors
    return all(node in above(nodes[0]) and nodes[0] in above(node) for node in nodes[1:])
