"""What a table's RDFS graphs add to the hierarchy inside one element set."""

from collections.abc import Iterator, Sequence

from wemi.checking.mappings.conflicts import hierarchy, links
from wemi.checking.mappings.scope import TableScope, listed
from wemi.checking.problems import Level, Problem
from wemi.rdf.terms import Node, Triple
from wemi.standards.mappings import bundled_tables, table_names
from wemi.standards.mappings.graphs import Direction, rdfs_name, rdfs_triples
from wemi.text import counted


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
