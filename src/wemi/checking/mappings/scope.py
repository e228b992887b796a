"""One table under audit: its rows as read, and how to speak of them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from wemi.checking.problems import Level, Problem
from wemi.rdf.namespaces import SKOS
from wemi.rdf.prefixes import compact
from wemi.rdf.terms import Node, is_iri, text_of
from wemi.standards.mappings import Mapping, MappingSet, Relation, bundled_tables, table_names
from wemi.standards.mappings.curies import BUILT_IN
from wemi.standards.mappings.model import SKOS_PREDICATES
from wemi.standards.spelling import renames, spellings
from wemi.standards.vocabulary import Vocabulary
from wemi.standards.vocabulary.model import namespace_of

_MOST_LISTED = 6


class TableScope:
    def __init__(self, table: MappingSet, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.written = table
        self.spellings = spellings(node for row in table.mappings for node in terms_of(row))
        self.official = renames(self.spellings)
        #: Whether the rows are the matches of an RDF graph.
        self.is_graph = not table.columns
        # An alias and its term are one thing to every check but that of spelling.
        self.table = replace(table, mappings=tuple(map(self._officially, table.mappings)))
        self._prefixes = {**BUILT_IN, **vocabulary.prefixes, **table.prefixes}

    def _officially(self, row: Mapping) -> Mapping:
        if row.subject not in self.official and row.object not in self.official:
            return row
        subject, target = (self.official.get(node, node) for node in (row.subject, row.object))
        return replace(row, subject=subject, object=target)

    def home(self, node: Node) -> str:
        """The element set of a term, or the namespace of any other IRI."""
        term = self.vocabulary.term(node)
        return term.element_set if term else namespace_of(node)

    def curie(self, node: Node) -> str:
        return compact(node, self._prefixes)

    def named(self, node: Node) -> str:
        term = self.vocabulary.term(node)
        return f'{self.curie(node)} "{term.label}"' if term and term.label else self.curie(node)

    def said(self, row: Mapping) -> str:
        """The row as a clause, with its line."""
        wording = row.stated.value if row.stated is not Relation.OTHER else self.curie(row.predicate)
        statement = f"{wording} {self.curie(row.object)}" if row.found else Relation.NONE.value
        denial = "it is denied that " if row.negated else ""
        place = f" (line {row.line})" if row.line else ""
        return f"{denial}{self.curie(row.subject)} {statement}{place}"

    def problem(self, rule: str, level: Level, row: Mapping | None, message: str) -> Problem:
        subject = text_of(row.subject) if row and is_iri(row.subject) else ""
        line = row.line if row and row.line else None
        return Problem(f"mapping-{rule}", level, subject, message, str(self.table.file), line)

    def level(self, rows: Iterable[Mapping]) -> Level:
        """A fault, unless the rows are as their publisher issued them: those are not the user's to mend."""
        return Level.NOTE if self._published.issuperset(map(_claim, rows)) else Level.FAULT

    @cached_property
    def labelled(self) -> dict[tuple[str, str], Node]:
        """Terms by element set and `label_key`."""
        return {(term.element_set, label_key(term.label)): term.iri for term in self.vocabulary.terms[::-1]}

    @cached_property
    def _published(self) -> set[object]:
        if self.is_graph:
            # A graph does not say which table it comes from, and its predicates may have been weakened.
            rows = [row for table in bundled_tables() for row in table.distinct]
            return {
                _claim(replace(row, predicate=predicate))
                for row in rows
                for predicate in (SKOS_PREDICATES.get(row.stated, row.predicate), SKOS.closeMatch)
            }
        identifier = self.table.text("mapping_set_id")
        names = [name for name in table_names() if identifier == f"urn:wemi:mappings:{name}"]
        return {_claim(row) for table in bundled_tables(names) for row in table.mappings}


def terms_of(row: Mapping) -> list[Node]:
    """The IRIs that a row maps, the steps of its path included."""
    return [
        node for node in (row.subject, row.object, *(step.predicate for step in row.path)) if is_iri(node)
    ]


def label_key(label: str) -> str:
    """What is left of a label without its capitals, its punctuation and a leading "has"."""
    return re.sub(r"^has\b|\(deprecated\)?$|[\W_]", "", label.casefold().strip())


def listed(items: Sequence[str], most: int = _MOST_LISTED) -> str:
    """Items in a sentence.

    >>> listed(["a", "b"]), listed(["a", "b", "c", "d"], most=2)
    ('a and b', 'a, b and 2 more')
    """
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else items
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def _claim(row: Mapping) -> object:
    return row.subject, row.predicate, row.object, row.negated, row.path
