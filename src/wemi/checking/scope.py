"""What is being checked, and the standards against which it is read."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from wemi.checking.result import Level, Problem
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDFS, SKOS, compact
from wemi.rdf.read.document import GRAPH
from wemi.rdf.read.input import Input
from wemi.rdf.terms import Node, is_iri, text_of
from wemi.standards.mappings import Mapping, MappingSet, Relation, bundled_tables, table_names
from wemi.standards.mappings.model import BUILT_IN_PREFIXES, SKOS_PREDICATES
from wemi.standards.spelling import renames, spellings
from wemi.standards.vocabulary import (
    ElementSet,
    Term,
    Vocabulary,
    bundled_vocabulary,
    catalogue,
    sets_for,
    vocabulary_of,
)
from wemi.standards.vocabulary.model import namespace_of
from wemi.standards.vocabulary.read import headers_of


def matches_in(graph: TripleIndex, source: Input) -> list[MappingSet]:
    """One table for each file that has a match between two IRIs. It has no columns and no metadata."""
    matches = [
        (s, p, o) for p in SKOS_PREDICATES.values() for s, o in graph.pairs(p) if is_iri(s) and is_iri(o)
    ]
    places = source.locate(matches) if matches else {}
    by_file: dict[Path, list[Mapping]] = {}
    for triple in matches:
        place = places.get(triple)
        file = Path(place.file if place else GRAPH)
        by_file.setdefault(file, []).append(
            Mapping(*triple, table=file.name, line=place.line if place else 0)
        )
    return [
        MappingSet(file.name, file, graph.prefixes, {}, (), tuple(sorted(rows, key=lambda row: row.line)))
        for file, rows in sorted(by_file.items())
    ]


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
        self._prefixes = {**BUILT_IN_PREFIXES, **vocabulary.prefixes, **table.prefixes}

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


@dataclass(frozen=True)
class Scope:
    """`graph` and `sets` are under check. `vocabulary` holds them and the terms that they build on."""

    graph: TripleIndex
    sets: tuple[ElementSet, ...]
    vocabulary: Vocabulary
    prefixes: dict[str, str]

    @cached_property
    def terms(self) -> list[Term]:
        nodes = dict.fromkeys(term.iri for each in self.sets for term in each.terms)
        return [term for node in nodes if (term := self.vocabulary.term(node))]

    def curie(self, node: Node) -> str:
        return compact(node, self.prefixes)

    def named(self, node: Node) -> str:
        """The prefixed name, with the label when the name does not show it."""
        curie, term = self.curie(node), self.vocabulary.term(node)
        plain = curie.replace("_", "").replace("-", "").casefold()
        if term and term.label.replace(" ", "").replace("-", "").casefold() not in plain:
            return f'{curie} "{term.label}"'
        return curie

    def fault(self, rule: str, subject: Node, message: str) -> Problem:
        return Problem(rule, Level.FAULT, text_of(subject), message)

    def note(self, rule: str, subject: Node, message: str) -> Problem:
        return Problem(rule, Level.NOTE, text_of(subject), message)


def bundled_scope() -> Scope:
    vocabulary = bundled_vocabulary()
    return Scope(vocabulary.graph, vocabulary.sets, vocabulary, vocabulary.prefixes)


def scope_of(graph: TripleIndex) -> Scope:
    """A user's graph, read together with the bundled sets that it mentions.

    A header replaces the bundled set of the same IRI, so that a copy of a standard is judged by its own
    statements. Without one, a term that the graph labels has its statements replaced, predicate by predicate.
    Disjointness is always kept: the official files leave it out, and few contradictions show without it.
    """
    standards = bundled_vocabulary(sets_for({node for triple in graph for node in triple}))
    headers = headers_of(graph)

    def is_kept(subject: Node, predicate: Node, home: ElementSet) -> bool:
        about = graph.about(subject)
        if home.iri in headers:
            return predicate == OWL.disjointWith and bool(about)
        return predicate == OWL.disjointWith or not (predicate in about and RDFS.label in about)

    kept = [(s, p, o) for each in standards.sets for s, p, o in each.graph if is_kept(s, p, each)]
    prefixes = standards.prefixes | {entry.prefix: entry.namespace for entry in catalogue()} | graph.prefixes
    whole = vocabulary_of(TripleIndex([*graph, *kept], prefixes))
    return Scope(graph, vocabulary_of(graph).sets, whole, prefixes)
