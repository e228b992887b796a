"""SSSOM tables as statements. A row is a statement about its subject; its other cells are about the row."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from urllib.parse import quote

from wemi.comparison.blank_nodes import BlankNodes
from wemi.comparison.release import WHOLE_RELEASE
from wemi.errors import InputError
from wemi.rdf.namespaces import OWL, RDF, WEMI
from wemi.rdf.terms import Node, PathStep, iri, is_iri, literal
from wemi.standards.mappings import Mapping, MappingSet
from wemi.standards.mappings.model import SSSOM, Metadata, Relation, looks_like_iri

# These make up the statement itself.
_ROW_COLUMNS = {"subject_id", "predicate_id", "object_id", "predicate_modifier", "object_path", "condition"}
_INFERRED_FROM = {Relation.EXACT, Relation.NARROWER, Relation.BROADER, Relation.OTHER}


class Row(NamedTuple):
    """`target` is the object, or a blank node if the row is negated or has a path or a condition."""

    subject: Node
    predicate: Node
    target: Node


Cells = dict[Node, set[Node]]


class Tables:
    """The rows and metadata of one release's tables. Which table holds a row does not matter."""

    def __init__(self, tables: Sequence[MappingSet], store: BlankNodes) -> None:
        self._store = store
        self.cells: dict[Row, Cells] = {}
        self.relations: dict[Row, Relation] = {}
        self.metadata: dict[Node, Cells] = {}
        for table in tables:
            header = self.metadata.setdefault(_identifier(table), {})
            for slot, value in table.metadata.items():
                if slot != "curie_map":
                    header.setdefault(SSSOM[_slot_name(slot)], set()).update(self._values(table, value))
            for mapping in table.mappings:
                row = Row(mapping.subject, mapping.predicate, self._target(mapping))
                self.relations[row] = mapping.relation
                cells = self.cells.setdefault(row, {})
                for column in mapping.cells.keys() - _ROW_COLUMNS:
                    text = mapping.cells[column] if column != "confidence" else str(mapping.confidence)
                    cells.setdefault(SSSOM[_slot_name(column)], set()).update(_cell_values(table, text))

    @property
    def subjects(self) -> set[Node]:
        return {row.subject for row in self.cells if is_iri(row.subject)} - {SSSOM.NoTermFound}

    def withdrawn_in(self, new: "Tables") -> Iterator[tuple[Row, list[Row]]]:
        """Each mapping that `new` no longer implies, with the rows that now join the same two terms."""
        by_pair: dict[tuple[Node, Node], list[Row]] = {}
        for row in new.cells:
            by_pair.setdefault((row.subject, row.target), []).append(row)
        for row, relation in self.relations.items():
            if row in new.cells or relation is Relation.NONE:
                continue
            instead = sorted(by_pair.get((row.subject, row.target), []))
            now = {new.relations[each] for each in instead}
            implied = relation is not Relation.OTHER and not now.isdisjoint((relation, Relation.EXACT))
            if not instead or (relation in _INFERRED_FROM and not implied):
                yield row, instead

    def _target(self, mapping: Mapping) -> Node:
        extras = {
            SSSOM.predicate_modifier: literal("Not") if mapping.negated else "",
            WEMI.objectPath: self._path(mapping.path) if mapping.path else "",
            WEMI.condition: literal(mapping.cell("condition")) if mapping.cell("condition") else "",
        }
        if not any(extras.values()):
            return mapping.object
        return self._blank({RDF.value: mapping.object} | extras)

    def _path(self, steps: Sequence[PathStep]) -> Node:
        head = RDF.nil
        for predicate, inverted in reversed(steps):
            step = self._blank({OWL.inverseOf: predicate}) if inverted else predicate
            head = self._blank({RDF.first: step, RDF.rest: head})
        return head

    def _blank(self, about: dict[Node, Node]) -> Node:
        return self._store.add({predicate: frozenset([value]) for predicate, value in about.items() if value})

    def _values(self, table: MappingSet, value: Metadata) -> Iterator[Node]:
        if isinstance(value, str):
            yield from _cell_values(table, value)
        elif isinstance(value, list):
            yield from (node for each in value for node in self._values(table, each))
        else:
            slots = {SSSOM[_slot_name(k)]: frozenset(self._values(table, v)) for k, v in value.items()}
            yield self._store.add(slots)


def _identifier(table: MappingSet) -> Node:
    address = table.text("mapping_set_id")
    return iri(address) if looks_like_iri(address) else WHOLE_RELEASE


def _slot_name(name: str) -> str:
    return quote(name, safe="")


def _cell_values(table: MappingSet, text: str) -> list[Node]:
    """The IRIs of a cell that holds only CURIEs, since the names of prefixes are no change; else its text."""
    try:
        return [table.expand(each.strip()) for each in text.split("|")]
    except InputError:
        return [literal(text)]
