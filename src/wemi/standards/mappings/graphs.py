"""Generate RDF from a table: SKOS graphs that state what was published, and RDFS graphs for inference."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum

from wemi.rdf.namespaces import RDF, RDFS, SH, SKOS, WEMI
from wemi.rdf.terms import Node, PathStep, Triple, is_iri, literal
from wemi.standards.mappings.model import SKOS_PREDICATES, Mapping, MappingSet, Relation


class Direction(Enum):
    """FORWARD infers a table's objects from its subjects; BACKWARD infers its subjects from its objects."""

    FORWARD = "forward"
    BACKWARD = "backward"


_SUBPROPERTY_RELATIONS = {
    Direction.FORWARD: (Relation.NARROWER, Relation.EXACT),
    Direction.BACKWARD: (Relation.BROADER, Relation.EXACT),
}


@dataclass(frozen=True)
class Omission:
    """A row that is left out of an RDFS graph, and the reason."""

    row: Mapping
    reason: str


def skos_triples(table: MappingSet) -> Iterator[Triple]:
    """Each row as a SKOS triple. A row with a path or a condition is described by a blank node."""
    for number, row in enumerate(table.distinct):
        predicate = SKOS_PREDICATES.get(row.stated, row.predicate)
        if row.plain:
            yield row.subject, predicate, row.object
        elif is_iri(row.subject) and not row.negated and (row.path or (row.found and row.cell("condition"))):
            yield from _qualified_triples(row, predicate, f"_:row{number}")


def close_triples(table: MappingSet) -> Iterator[Triple]:
    """Each match as `skos:closeMatch`, for applications that do not tell <, > and = apart."""
    matches = (row for row in table.distinct if row.plain and row.stated is not Relation.OTHER)
    return ((row.subject, SKOS.closeMatch, row.object) for row in matches)


def rdfs_name(table: MappingSet, direction: Direction) -> str:
    """The name of the table's RDFS graph in one direction; "" when it has none."""
    return table.text(f"rdfs_{direction.value}")


def rdfs_triples(table: MappingSet, direction: Direction, tables: Iterable[MappingSet] = ()) -> list[Triple]:
    """The `rdfs:subPropertyOf` triples for the rows that are safe to infer by in one direction.

    A subject is replaced by its twin (see `MappingSet.twin`), which has no domain. So that data can reach the
    rows, a forward graph also makes each subject a subproperty of its twin. A backward graph takes such
    triples from the table in `tables` that `rdfs_backward_through` names.
    """
    omitted = {(each.row.subject, each.row.object) for each in omissions(table, direction)}
    rows = [row for row in _subproperty_rows(table, direction) if (row.subject, row.object) not in omitted]
    pairs = [(table.twin(row.subject) or row.subject, row.object) for row in rows]
    if direction is Direction.FORWARD:
        pairs += [(row.subject, twin) for row in rows if (twin := table.twin(row.subject))]
    else:
        pairs = [(narrow, broad) for broad, narrow in pairs]
        starts = {narrow for narrow, _ in pairs}
        for other in tables:
            if other.name == table.text("rdfs_backward_through"):
                links = [row for row in _subproperty_rows(other, Direction.FORWARD) if not row.cell("doubt")]
                pairs += [(row.subject, row.object) for row in links if row.object in starts]
    return [(narrow, RDFS.subPropertyOf, broad) for narrow, broad in dict.fromkeys(pairs)]


def omissions(table: MappingSet, direction: Direction) -> list[Omission]:
    """The rows left out of one RDFS graph: those marked in `rdfs_omitted` or `doubt`, or with a limit."""
    found: dict[tuple[Node, Node], Omission] = {}
    for row in _subproperty_rows(table, direction):
        limit = row.forward_limit if direction is Direction.FORWARD else row.backward_limit
        if row.cell("rdfs_omitted") in (direction.value, "both") or row.cell("doubt") or limit:
            reason = limit or row.cell("rdfs_reason") or row.cell("doubt")
            found.setdefault((row.subject, row.object), Omission(row, reason))
    return list(found.values())


def _subproperty_rows(table: MappingSet, direction: Direction) -> list[Mapping]:
    rows = map(table.repair, table.mappings)
    return [row for row in rows if row.plain and row.relation in _SUBPROPERTY_RELATIONS[direction]]


def _qualified_triples(row: Mapping, predicate: Node, node: Node) -> Iterator[Triple]:
    yield row.subject, WEMI.qualifiedMatch, node
    yield node, WEMI.matchPredicate, predicate
    if condition := row.cell("condition"):
        yield node, WEMI.condition, literal(condition, language="en")
    if row.path:
        yield from _path_triples(row.path, node)
    else:
        yield node, RDF.value, row.object


def _path_triples(steps: tuple[PathStep, ...], node: Node) -> Iterator[Triple]:
    parts = [f"{node}step{n}" if step.inverted else step.predicate for n, step in enumerate(steps)]
    for part, step in zip(parts, steps, strict=True):
        if step.inverted:
            yield part, SH.inversePath, step.predicate
    # SHACL wants at least two members in a sequence path.
    if len(parts) == 1:
        yield node, SH.path, parts[0]
        return
    cells = [*(f"{node}cell{n}" for n in range(len(parts))), RDF.nil]
    yield node, SH.path, cells[0]
    for cell, part, rest in zip(cells, parts, cells[1:], strict=False):
        yield cell, RDF.first, part
        yield cell, RDF.rest, rest
