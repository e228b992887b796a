"""Checks of mapping rows taken together: do they conflict with each other, or with the sets' hierarchies?"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations

from wemi.checking.result import Level, Problem
from wemi.checking.scope import UPWARD, TableScope, join_some
from wemi.errors import InputError
from wemi.graphs import adjacency, follow_edges, strong_components
from wemi.rdf.terms import Node, Triple
from wemi.standards.mappings import SSSOM, Mapping, MappingSet, Relation, bundled_tables, table_names
from wemi.standards.mappings.graphs import Direction, rdfs_name, rdfs_triples
from wemi.standards.mappings.model import SKOS_PREDICATES
from wemi.standards.vocabulary import Kind, Vocabulary
from wemi.text import counted, join_words

_SKOS = frozenset(SKOS_PREDICATES.values())
_HIERARCHICAL = (Relation.NARROWER, Relation.BROADER)
_DISJOINT_RELATIONS = {
    frozenset(_HIERARCHICAL): "neither of two terms is both the broader and the narrower",
    **{
        frozenset((Relation.EXACT, other)): "SKOS makes an exact match disjoint from that (S46)"
        for other in (*_HIERARCHICAL, Relation.RELATED)
    },
    **{
        frozenset((Relation.RELATED, other)): "SKOS makes a related match disjoint from that (S27)"
        for other in _HIERARCHICAL
    },
}
_Edge = tuple[Node, Node]


def conflicts_within(scope: TableScope) -> Iterator[Problem]:
    """Rows of one table that contradict each other, SKOS's integrity conditions or the hierarchies."""
    conflicting = list(_conflicting_pairs(scope.table.distinct))
    for first, second, reason in (*conflicting, *_contradicted_no_matches(scope)):
        message = f"{scope.describe(first)}, yet {scope.describe(second)}: {reason}."
        yield scope.problem("contradiction", scope.level([first, second]), second, message)
    reported = {second for _, second, _ in conflicting}
    rows = [row for row in scope.table.distinct if row.plain and row not in reported]
    yield from _cycle_problems(scope, rows)
    yield from _related_match_problems(scope, rows)


def conflicts_between_tables(scopes: Sequence[TableScope], others: Sequence[MappingSet]) -> Iterator[Problem]:
    """Rows that contradict another table's. It is only a note if that is one of the unchecked `others`."""
    scope_by_row = {id(row): scope for scope in scopes for row in scope.table.distinct}
    tables = (*others, *(scope.table for scope in scopes))
    for first, second, reason in _conflicting_pairs(row for table in tables for row in table.distinct):
        earlier, scope = scope_by_row.get(id(first)), scope_by_row.get(id(second))
        if scope and scope is not earlier:
            message = f"{scope.describe(second)}, yet in {first.table} {scope.describe(first)}: {reason}."
            level = scope.level([second]) if earlier else Level.NOTE
            yield scope.problem("contradiction", level, second, message)


def _conflicting_pairs(rows: Iterable[Mapping]) -> Iterator[tuple[Mapping, Mapping, str]]:
    """Pairs of rows about the same two terms that cannot both hold, with the reason."""
    by_pair: dict[_Edge, dict[object, tuple[Mapping, Mapping]]] = {}
    for row in rows:
        if row.found and not row.path and not row.cell("condition"):
            ordered = row if row.subject <= row.object else row.reversed()
            claim = (ordered.predicate, row.negated, ordered.turned and ordered.stated is Relation.OTHER)
            by_pair.setdefault((ordered.subject, ordered.object), {}).setdefault(claim, (row, ordered))
    for claims in by_pair.values():
        for (first, one), (second, other) in combinations(claims.values(), 2):
            reason = _DISJOINT_RELATIONS.get(frozenset((one.relation, other.relation)))
            if one.negated != other.negated and one.predicate == other.predicate:
                if one.stated is not Relation.OTHER or one.turned == other.turned:
                    yield first, second, "one denies the other"
            elif reason and _is_strict(first) and _is_strict(second):
                yield first, second, reason


def _is_strict(row: Mapping) -> bool:
    """False for a subproperty or subclass row, which unlike a broad match allows the terms to be equal."""
    return row.relation not in _HIERARCHICAL or row.predicate in _SKOS


def _contradicted_no_matches(scope: TableScope) -> Iterator[tuple[Mapping, Mapping, str]]:
    """NoTermFound rows for which another row has a match, with the same predicate and object source."""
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


def _cycle_problems(scope: TableScope, rows: Sequence[Mapping]) -> Iterator[Problem]:
    """Broad or narrow matches that lie on a cycle of rows and the sets' own hierarchies."""
    edges = [edge for row in rows for edge in _row_edges(row)]
    component = strong_components([*edges, *_hierarchy_edges(scope, edges)])
    inside = [row for row in rows if _row_edges(row) and component[row.subject] == component[row.object]]
    for group in _rows_by_component(inside, component):
        if hierarchical := [row for row in group if row.relation in _HIERARCHICAL and row.predicate in _SKOS]:
            blamed = next((row for row in hierarchical if row.cell("doubt")), hierarchical[-1])
            others = [scope.describe(row) for row in group if row is not blamed]
            causes = join_some(["the element sets' own hierarchies", *others])
            message = f"{scope.describe(blamed)}, but the reverse or sameness follows from {causes}."
            yield scope.problem("contradiction", scope.level(group), blamed, message)


def _related_match_problems(scope: TableScope, rows: Sequence[Mapping]) -> Iterator[Problem]:
    """Related matches between terms that a chain of broad or exact matches also joins (SKOS S27, S46)."""
    related = [row for row in rows if row.relation is Relation.RELATED]
    for wanted, condition in (
        (_HIERARCHICAL, "ranks them (S27)"),
        ((Relation.EXACT,), "makes them the same (S46)"),
    ):
        upward = adjacency(edge for row in rows if row.relation in wanted for edge in _row_edges(row))
        for row in related:
            if row.object in _ancestors(row.subject, upward) or row.subject in _ancestors(row.object, upward):
                message = f"{scope.describe(row)}, which SKOS forbids when a chain of rows {condition}."
                yield scope.problem("contradiction", scope.level([row]), row, message)


def collapsed_terms(scope: TableScope) -> Iterator[Problem]:
    """Different terms of one set that exact matches, being transitive, make the same."""
    rows = [row for row in scope.table.distinct if row.plain and row.relation is Relation.EXACT]
    component = strong_components([edge for row in rows for edge in _row_edges(row)])
    for group in _rows_by_component(rows, component):
        by_set: dict[str, list[Node]] = {}
        for node in dict.fromkeys(node for row in group for node in (row.subject, row.object)):
            by_set.setdefault(scope.set_of(node), []).append(node)
        # A single row between two terms of one set equates them on purpose.
        for nodes in by_set.values() if len(group) > 1 else ():
            if len(nodes) > 1 and not _are_equivalent(scope, nodes):
                message = (
                    f"Exact matches make {join_some([*map(scope.name_of, nodes)])} one element: "
                    f"{join_some([*map(scope.describe, group)])}."
                )
                level = Level.NOTE if _are_concepts(scope, group, nodes) else scope.level(group)
                yield scope.problem("collapse", level, group[-1], message)


def _are_concepts(scope: TableScope, rows: Sequence[Mapping], nodes: Sequence[Node]) -> bool:
    """SKOS lets a concept have several exact matches in one scheme. In RDF, what is unknown is a concept."""
    terms = [scope.vocabulary.term(node) for row in rows for node in (row.subject, row.object)]
    if any(term and term.kind is Kind.CONCEPT for term in terms):
        return True
    if scope.is_graph:
        return not any(node in scope.vocabulary for node in nodes)
    types = {
        row.cell(slot) or scope.table.text(slot) for row in rows for slot in ("subject_type", "object_type")
    }
    return "skos concept" in types


def _are_equivalent(scope: TableScope, nodes: Sequence[Node]) -> bool:
    above = scope.vocabulary.ancestors
    return all(node in above(nodes[0]) and nodes[0] in above(node) for node in nodes[1:])


def new_entailments(scope: TableScope) -> Iterator[Problem]:
    """Terms that the table, read as RDFS, gives a new parent in their own set.

    That is a fault in an RDFS graph that the table names. Otherwise it is a note, as it is for both
    directions loaded together, where it is usual.
    """
    table = scope.table
    through = bundled_tables(name for name in table_names() if name == table.text("rdfs_backward_through"))
    graphs = {direction: rdfs_triples(table, direction, through) for direction in Direction}
    names = {direction: rdfs_name(table, direction) for direction in Direction}
    alone: set[Node] = set()
    for direction, triples in graphs.items():
        if pairs := _new_parents(scope, triples):
            alone.update(start for start, _ in pairs)
            name = names[direction]
            subject = f"The RDFS graph {name}" if name else f"Read {direction.value} as RDFS, the table"
            yield _entailment_problem(scope, Level.FAULT if name else Level.NOTE, subject, pairs)
    together = _new_parents(scope, [triple for triples in graphs.values() for triple in triples])
    if pairs := [pair for pair in together if pair[0] not in alone]:
        both = all(names.values())
        subject = f"Loading {' with '.join(names.values())}" if both else "Read both ways as RDFS, the table"
        yield _entailment_problem(scope, Level.NOTE, subject, pairs)


def _new_parents(scope: TableScope, triples: Sequence[Triple]) -> list[_Edge]:
    """Each term that a path through another set puts under a term of its own set, with that term."""
    edges = [(narrow, broad) for narrow, _, broad in triples]
    mapped, upward = adjacency(edges), adjacency([*edges, *_hierarchy_edges(scope, edges)])
    return [
        (start, parent)
        for start, targets in mapped.items()
        if (parent := _nearest_new_parent(scope, start, targets, upward))
    ]


def _nearest_new_parent(
    scope: TableScope, start: Node, targets: list[Node], upward: dict[Node, list[Node]]
) -> Node | None:
    """Stops at the first: listing all pairs of terms that share a target would be quadratic."""
    element_set, known = scope.set_of(start), {start, *scope.vocabulary.ancestors(start)}
    outside = [target for target in targets if scope.set_of(target) != element_set]
    seen = {*known, *outside}
    for node in outside:
        for parent in upward.get(node, ()):
            if parent not in seen:
                if scope.set_of(parent) == element_set:
                    return parent
                seen.add(parent)
                outside.append(parent)
    return None


def _entailment_problem(scope: TableScope, level: Level, subject: str, pairs: Sequence[_Edge]) -> Problem:
    names = [f"{scope.name_of(narrow)} under {scope.name_of(broad)}" for narrow, broad in pairs]
    examples = join_words(names, limit=3)
    message = f"{subject} gives {counted(len(pairs), 'term')} a new parent in the same set: {examples}."
    return scope.problem("entailment", level, None, message)


def chain_disagreements(scopes: Sequence[TableScope], others: Sequence[MappingSet]) -> Iterator[Problem]:
    """Rows that disagree with a chain of two rows, such as ISBD to LRM against ISBD to RDA to LRM.

    Reported only when the direct row or the chain's first row is in a table being checked.
    """
    chains = _ChainIndex([*(scope.table for scope in scopes), *others])
    scope_by_row = {id(row): scope for scope in scopes for row in scope.table.repaired}
    subjects = {row.subject: scope for scope in scopes for row in scope.table.distinct}
    for subject, scope in subjects.items():
        for first, last, direct in chains.from_subject(subject, scope):
            reported_row = next((row for row in (*direct, first) if id(row) in scope_by_row), None)
            if reported_row and not any(_agrees(row, last, scope.vocabulary) for row in direct):
                owner = scope_by_row[id(reported_row)]
                message = _chain_message(owner, first, last, direct)
                yield owner.problem("route", Level.NOTE, reported_row, message)


class _ChainIndex:
    def __init__(self, tables: Sequence[MappingSet]) -> None:
        self._rows: dict[Node, list[Mapping]] = {}
        self._constrained_forms: dict[Node, list[Node]] = {}
        self._stated_forms: dict[Mapping, Node] = {}
        form_tables = {table.text("rdfs_backward_through") for table in tables}
        for table in tables:
            for row in table.repaired:
                # A direct table adds to its route on purpose. `route_problems` compares the two.
                if not row.plain or row.cell("doubt") or table.text("checked_against"):
                    continue
                if table.name in form_tables:
                    self._constrained_forms.setdefault(row.object, []).append(row.subject)
                else:
                    self._rows.setdefault(row.subject, []).append(row)
                if form := row.cell("constrained_object"):
                    with suppress(InputError):
                        self._stated_forms[row] = table.expand(form)

    def from_subject(
        self, subject: Node, scope: TableScope
    ) -> Iterator[tuple[Mapping, Mapping, list[Mapping]]]:
        """The two rows of each chain to a broader or equal term, and the direct rows to that term's set."""
        rows = self._rows.get(subject, [])
        for first in (row for row in rows if row.relation in UPWARD):
            for middle in self._intermediate_terms(first):
                for last in self._rows.get(middle, ()):
                    element_set = scope.set_of(last.object)
                    direct = [row for row in rows if scope.set_of(row.object) == element_set]
                    # Keep the first table only: a bundled row must not hide a checked row's disagreement.
                    direct = [row for row in direct if row.table == direct[0].table]
                    if last.relation in UPWARD and direct and element_set != scope.set_of(first.object):
                        yield first, last, direct

    def _intermediate_terms(self, row: Mapping) -> list[Node]:
        """The row's object, and its constrained form if unambiguous: unconstrained terms have no rows."""
        stated = self._stated_forms.get(row)
        forms = [stated] if stated else self._constrained_forms.get(row.object, [])
        return [row.object, *(forms if len(forms) == 1 else ())]


def _agrees(direct: Mapping, last: Mapping, vocabulary: Vocabulary) -> bool:
    """Whether the direct row says the same as the chain, allowing for a more or less specific object."""
    if direct.object == last.object:
        return direct.relation is not Relation.BROADER or last.relation is Relation.EXACT
    if last.object in vocabulary.ancestors(direct.object):
        return True
    return direct.object in vocabulary.ancestors(last.object) and direct.relation is not Relation.BROADER


def _chain_message(scope: TableScope, first: Mapping, last: Mapping, direct: Sequence[Mapping]) -> str:
    stated = join_some([f"{row.relation.value} {scope.name_of(row.object)}" for row in direct])
    return (
        f"{scope.name_of(first.subject)} {stated} in {direct[0].table}, but {first.table} and {last.table} "
        f"put it under {scope.name_of(last.object)}, through {scope.curie(last.subject)}."
    )


def _row_edges(row: Mapping) -> list[_Edge]:
    """The edge from the narrower term to the broader, or both edges for an exact match."""
    up, down = (row.subject, row.object), (row.object, row.subject)
    edges = {Relation.NARROWER: [up], Relation.BROADER: [down], Relation.EXACT: [up, down]}
    return edges.get(row.relation, [])


def _hierarchy_edges(scope: TableScope, edges: Iterable[_Edge]) -> list[_Edge]:
    """The sets' own parent and equivalence edges, from the ends of these edges upwards."""
    vocabulary = scope.vocabulary
    nodes = vocabulary.with_ancestors(dict.fromkeys(node for edge in edges for node in edge))
    terms = [term for node in nodes if (term := vocabulary.term(node))]
    equal = [(term.iri, other) for term in terms for other in term.equivalents]
    parents = [(term.iri, parent) for term in terms for parent in term.parents]
    return [*parents, *equal, *((second, first) for first, second in equal)]


def _ancestors(start: Node, upward: dict[Node, list[Node]]) -> list[Node]:
    return follow_edges(upward.get(start, ()), upward)


def _rows_by_component(rows: Iterable[Mapping], component: dict[Node, Node]) -> Iterable[list[Mapping]]:
    return adjacency((component[row.subject], row) for row in rows).values()
