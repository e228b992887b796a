"""Rows that cannot all hold: by their own words, by SKOS's integrity conditions, or by the hierarchies."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations

from wemi.checking.result import Level, Problem
from wemi.checking.scope import TableScope, listed
from wemi.errors import InputError
from wemi.graphs import strong_components
from wemi.rdf.terms import Node, Triple
from wemi.standards.mappings import SSSOM, Mapping, MappingSet, Relation, bundled_tables, table_names
from wemi.standards.mappings.graphs import Direction, rdfs_name, rdfs_triples
from wemi.standards.mappings.model import SKOS_PREDICATES
from wemi.standards.vocabulary import Vocabulary
from wemi.text import counted

_UPWARD = (Relation.NARROWER, Relation.EXACT)


def route_disagreements(scopes: Sequence[TableScope], others: Sequence[MappingSet]) -> Iterator[Problem]:
    """Disagreements in which an audited row is the direct link, or the first leg of the route."""
    routes = _Routes([*(scope.table for scope in scopes), *others])
    owners = {id(row): scope for scope in scopes for row in scope.table.distinct}
    subjects = {row.subject: scope for scope in scopes for row in scope.table.distinct}
    for subject, scope in subjects.items():
        for first, last, direct in routes.from_subject(subject, scope):
            anchor = next((row for row in (*direct, first) if id(row) in owners), None)
            if anchor and not any(_agrees(row, last, scope.vocabulary) for row in direct):
                owner = owners[id(anchor)]
                yield owner.problem("route", Level.NOTE, anchor, _message(owner, first, last, direct))


class _Routes:
    def __init__(self, tables: Sequence[MappingSet]) -> None:
        self._rows: dict[Node, list[Mapping]] = {}
        self._forms: dict[Node, list[Node]] = {}
        self._named_forms: dict[Mapping, Node] = {}
        form_tables = {table.text("rdfs_backward_through") for table in tables}
        for table in tables:
            for row in table.distinct:
                if not row.plain or row.cell("doubt"):
                    continue
                if table.name in form_tables:
                    self._forms.setdefault(row.object, []).append(row.subject)
                else:
                    self._rows.setdefault(row.subject, []).append(row)
                if form := row.cell("constrained_object"):
                    with suppress(InputError):
                        self._named_forms[row] = table.expand(form)

    def from_subject(
        self, subject: Node, scope: TableScope
    ) -> Iterator[tuple[Mapping, Mapping, list[Mapping]]]:
        """The two legs of each route upwards, with the rows that go straight to the same element set."""
        rows = self._rows.get(subject, [])
        for first in (row for row in rows if row.relation in _UPWARD):
            for middle in self._middles(first):
                for last in self._rows.get(middle, ()):
                    home = scope.home(last.object)
                    direct = [row for row in rows if scope.home(row.object) == home]
                    # Audited tables come first, and a bundled table must not cover for one of them.
                    direct = [row for row in direct if row.table == direct[0].table]
                    if last.relation in _UPWARD and direct and home != scope.home(first.object):
                        yield first, last, direct

    def _middles(self, row: Mapping) -> list[Node]:
        """An unconstrained property has no rows, so a route goes on from the form that is meant."""
        forms = [self._named_forms[row]] if row in self._named_forms else self._forms.get(row.object, [])
        return [row.object, *(forms if len(forms) == 1 else ())]


def _agrees(direct: Mapping, last: Mapping, vocabulary: Vocabulary) -> bool:
    """Whether the direct row says what the route does, more or less precisely."""
    if direct.object == last.object:
        return direct.relation is not Relation.BROADER or last.relation is Relation.EXACT
    if last.object in vocabulary.ancestors(direct.object):
        return True
    return direct.object in vocabulary.ancestors(last.object) and direct.relation is not Relation.BROADER


def _message(scope: TableScope, first: Mapping, last: Mapping, direct: Sequence[Mapping]) -> str:
    stated = listed([f"{row.relation.value} {scope.named(row.object)}" for row in direct])
    return (
        f"{scope.named(first.subject)} {stated} in {direct[0].table}, but {first.table} and {last.table} "
        f"put it under {scope.named(last.object)}, through {scope.curie(last.subject)}."
    )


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


def entailments(scope: TableScope) -> Iterator[Problem]:
    """A graph that the table names must add nothing. Both directions together usually do."""
    table = scope.table
    through = bundled_tables(name for name in table_names() if name == table.text("rdfs_backward_through"))
    graphs = {direction: rdfs_triples(table, direction, through) for direction in Direction}
    names = {direction: rdfs_name(table, direction) for direction in Direction}
    alone: set[Node] = set()
    for direction, triples in graphs.items():
        if pairs := _newly_entailed(scope, triples):
            alone.update(start for start, _ in pairs)
            name = names[direction]
            subject = f"The RDFS graph {name}" if name else f"Read {direction.value} as RDFS, the table"
            yield _problem(scope, Level.FAULT if name else Level.NOTE, subject, pairs)
    together = _newly_entailed(scope, [triple for triples in graphs.values() for triple in triples])
    if pairs := [pair for pair in together if pair[0] not in alone]:
        both = all(names.values())
        subject = f"Loading {' with '.join(names.values())}" if both else "Read both ways as RDFS, the table"
        yield _problem(scope, Level.NOTE, subject, pairs)


def _newly_entailed(scope: TableScope, triples: Sequence[Triple]) -> list[tuple[Node, Node]]:
    """Each term that a detour through another set puts under a term of its own, with the nearest such."""
    edges = [(narrow, broad) for narrow, _, broad in triples]
    mapped, upward = links(edges), links([*edges, *hierarchy(scope, edges)])
    return [
        (start, parent)
        for start, targets in mapped.items()
        if (parent := _new_parent(scope, start, targets, upward))
    ]


def _new_parent(
    scope: TableScope, start: Node, targets: list[Node], upward: dict[Node, list[Node]]
) -> Node | None:
    """The first one only: all pairs among the terms that share a target would be quadratic."""
    home, known = scope.home(start), {start, *scope.vocabulary.ancestors(start)}
    outside = [target for target in targets if scope.home(target) != home]
    seen = {*known, *outside}
    for node in outside:
        for parent in upward.get(node, ()):
            if parent not in seen:
                if scope.home(parent) == home:
                    return parent
                seen.add(parent)
                outside.append(parent)
    return None


def _problem(scope: TableScope, level: Level, subject: str, pairs: Sequence[tuple[Node, Node]]) -> Problem:
    examples = listed(
        [f"{scope.named(narrow)} under {scope.named(broad)}" for narrow, broad in pairs], most=3
    )
    message = f"{subject} gives {counted(len(pairs), 'term')} a new parent in the same set: {examples}."
    return scope.problem("entailment", level, None, message)
