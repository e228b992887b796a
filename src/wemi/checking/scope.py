"""What each check is given: a vocabulary or a mapping table, with the means to word its problems."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from wemi.checking.result import Level, Problem
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, compact
from wemi.rdf.read.document import GRAPH
from wemi.rdf.terms import Node, PathStep, is_iri, text_of
from wemi.standards.mappings import Mapping, MappingSet, Relation, bundled_tables, table_names
from wemi.standards.mappings.model import BUILT_IN_PREFIXES, SKOS_PREDICATES
from wemi.standards.sources import VocabularyInput
from wemi.standards.spelling import renames, spellings
from wemi.standards.vocabulary import (
    ElementSet,
    Kind,
    Term,
    Vocabulary,
    bundled_vocabulary,
    catalogue,
    sets_for,
    vocabulary_of,
)
from wemi.standards.vocabulary.model import namespace_of
from wemi.standards.vocabulary.read import headers_of
from wemi.text import join_words

#: The relations of a row whose subject is under its object.
UPWARD = (Relation.NARROWER, Relation.EXACT)
_MAX_LISTED = 6
# What a stub of another vocabulary's term says of it.
_DECLARING = {RDF.type, RDFS.isDefinedBy, SKOS.inScheme}
_LABELLING = {RDFS.label, SKOS.prefLabel, RDFS.comment}


@dataclass(frozen=True)
class VocabularyScope:
    """`graph` and its `sets` are checked. `vocabulary` holds them and the bundled terms they build on."""

    graph: TripleIndex
    sets: tuple[ElementSet, ...]
    vocabulary: Vocabulary
    prefixes: dict[str, str]

    @cached_property
    def terms(self) -> list[Term]:
        nodes = dict.fromkeys(term.iri for each in self.sets for term in each.terms)
        return [term for node in nodes if (term := self.vocabulary.term(node))]

    @cached_property
    def own_namespaces(self) -> set[str]:
        """The namespaces that the graph claims with a header (an owl:Ontology or skos:ConceptScheme)."""
        return {each.namespace for each in self.sets if each.has_header and each.name not in self.stub_sets}

    @cached_property
    def stub_sets(self) -> set[str]:
        """The names of the sets that are only declared here, beside others that are defined here."""
        stubs = {each.name for each in self.sets if each.path is None and self._is_stub(each)}
        return stubs if len(stubs) < len(self.sets) else set()

    def is_own(self, term: Term) -> bool:
        """False for a term of another vocabulary that is only declared or extended here."""
        namespace = namespace_of(term.iri)
        if self.own_namespaces:
            return namespace in self.own_namespaces or term.iri in self._members_of_own_schemes
        return bool(term.types) and namespace not in self._stub_namespaces

    @cached_property
    def _stub_namespaces(self) -> set[str]:
        return {each.namespace for each in self.sets if each.name in self.stub_sets}

    @cached_property
    def _members_of_own_schemes(self) -> set[Node]:
        """The concepts that a scheme has in other namespaces, such as one namespace for each, and defines."""
        own = (each for each in self.sets if each.has_header and each.name not in self.stub_sets)
        terms = (term for each in own for term in each.terms if term.kind is Kind.CONCEPT)
        return {term.iri for term in terms if term.label}

    def _is_stub(self, element_set: ElementSet) -> bool:
        graph, header = self.graph, element_set.iri
        said = {predicate for term in element_set.terms for predicate in graph.about(term.iri)}
        if not said <= _DECLARING | _LABELLING:
            return False
        is_imported = bool(graph.subjects(OWL.imports, header))
        if element_set.has_header and not is_imported and len(headers_of(graph)) == 1:
            return False
        is_described = element_set.has_header and bool(graph.about(header).keys() - {RDF.type})
        is_referred_to = all(term.iri in self._mentioned for term in element_set.terms)
        if said <= _DECLARING:
            return is_imported or is_referred_to or not is_described
        # Labels may be all that a small list has. Its terms are stubs if each is there to be referred to.
        return not is_described and (is_imported or is_referred_to)

    @cached_property
    def _mentioned(self) -> set[Node]:
        """The IRIs that triples about another namespace have as their predicate or object."""
        pairs = {(namespace_of(s) if is_iri(s) else "", node) for s, p, o in self.graph for node in (p, o)}
        return {node for namespace, node in pairs if is_iri(node) and namespace_of(node) != namespace}

    def curie(self, node: Node) -> str:
        return compact(node, self.prefixes)

    def name_of(self, node: Node) -> str:
        """The CURIE, followed by the label unless the CURIE already spells it."""
        curie, term = self.curie(node), self.vocabulary.term(node)
        plain = curie.replace("_", "").replace("-", "").casefold()
        if term and term.label.replace(" ", "").replace("-", "").casefold() not in plain:
            return f'{curie} "{term.label}"'
        return curie

    def fault(self, rule: str, subject: Node, message: str) -> Problem:
        return Problem(rule, Level.FAULT, text_of(subject), message)

    def note(self, rule: str, subject: Node, message: str) -> Problem:
        return Problem(rule, Level.NOTE, text_of(subject), message)


def bundled_scope() -> VocabularyScope:
    vocabulary = bundled_vocabulary()
    return VocabularyScope(vocabulary.graph, vocabulary.sets, vocabulary, vocabulary.prefixes)


def graph_scope(graph: TripleIndex) -> VocabularyScope:
    """The scope of a user's graph, merged with the bundled sets that it mentions.

    A set with a header replaces the bundled set of the same IRI, so a copy of a standard is checked on its
    own triples. Otherwise, where the graph labels a bundled term, its values replace the bundled ones,
    predicate by predicate. Bundled owl:disjointWith triples are kept either way: the official files omit
    them, and few contradictions can be found without them.
    """
    standards = bundled_vocabulary(sets_for({node for triple in graph for node in triple}))
    headers = headers_of(graph)

    def is_kept(subject: Node, predicate: Node, element_set: ElementSet) -> bool:
        about = graph.about(subject)
        if element_set.iri in headers:
            return predicate == OWL.disjointWith and bool(about)
        return predicate == OWL.disjointWith or not (predicate in about and RDFS.label in about)

    kept = [(s, p, o) for each in standards.sets for s, p, o in each.graph if is_kept(s, p, each)]
    prefixes = standards.prefixes | {entry.prefix: entry.namespace for entry in catalogue()} | graph.prefixes
    own = vocabulary_of(graph)
    merged = vocabulary_of(TripleIndex([*graph, *kept], prefixes)) if kept else own
    return VocabularyScope(graph, own.sets, merged, prefixes)


class TableScope:
    """One mapping table to check, and the vocabulary in which its IRIs are looked up."""

    def __init__(self, table: MappingSet, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.original = table
        self.spellings = spellings(node for row in table.mappings for node in row_iris(row))
        self.official = renames(self.spellings)
        #: Whether the rows are the SKOS matches of an RDF file, not those of an SSSOM table.
        self.is_graph = not table.columns
        # Only the spelling check reads `original`. The others see official IRIs in place of aliases.
        self.table = replace(table, mappings=tuple(map(self._with_official_iris, table.mappings)))
        self._prefixes = {**BUILT_IN_PREFIXES, **vocabulary.prefixes, **table.prefixes}

    def _with_official_iris(self, row: Mapping) -> Mapping:
        if row.subject not in self.official and row.object not in self.official:
            return row
        subject, target = (self.official.get(node, node) for node in (row.subject, row.object))
        return replace(row, subject=subject, object=target)

    def set_of(self, node: Node) -> str:
        """The element set of a term, or the namespace of any other IRI."""
        term = self.vocabulary.term(node)
        return term.element_set if term else namespace_of(node)

    def curie(self, node: Node) -> str:
        return compact(node, self._prefixes)

    def name_of(self, node: Node) -> str:
        term = self.vocabulary.term(node)
        return f'{self.curie(node)} "{term.label}"' if term and term.label else self.curie(node)

    def describe(self, row: Mapping) -> str:
        """The row in words, with its line number, for use inside a message."""
        wording = row.stated.value if row.stated is not Relation.OTHER else self.curie(row.predicate)
        is_match = row.found or row.path
        verb_phrase = f"{wording} {self.path_text(row.steps)}" if is_match else Relation.NONE.value
        denial = "it is denied that " if row.negated else ""
        place = f" (line {row.line})" if row.line else ""
        return f"{denial}{self.curie(row.subject)} {verb_phrase}{place}"

    def path_text(self, steps: Iterable[PathStep]) -> str:
        return " / ".join("^" * step.inverted + self.curie(step.predicate) for step in steps)

    def problem(self, rule: str, level: Level, row: Mapping | None, message: str) -> Problem:
        subject = text_of(row.subject) if row and is_iri(row.subject) else ""
        line = row.line if row and row.line else None
        return Problem(
            f"mapping-{rule}", level, subject, message, str(self.table.file), line, self.table.sheet
        )

    def level(self, rows: Iterable[Mapping]) -> Level:
        """A note if all the rows are as published, since the user cannot fix those; otherwise a fault."""
        return Level.NOTE if self._published_keys.issuperset(map(_row_key, rows)) else Level.FAULT

    @cached_property
    def terms_by_label(self) -> dict[tuple[str, str], Node]:
        """The IRI of each term, by element set and `label_key`. The first term with a label wins."""
        return {(term.element_set, label_key(term.label)): term.iri for term in self.vocabulary.terms[::-1]}

    @cached_property
    def _published_keys(self) -> set[object]:
        """The keys of the bundled rows that this table may have copied."""
        if self.is_graph:
            # A graph does not name its source table, and may have weakened a predicate to closeMatch.
            rows = [self._with_official_iris(row) for table in bundled_tables() for row in table.distinct]
            return {
                _row_key(replace(row, predicate=predicate))
                for row in rows
                for predicate in (SKOS_PREDICATES.get(row.stated, row.predicate), SKOS.closeMatch)
            }
        identifier = self.table.text("mapping_set_id")
        names = [name for name in table_names() if identifier == f"urn:wemi:mappings:{name}"]
        rows = [row for table in bundled_tables(names) for row in table.mappings]
        return {_row_key(self._with_official_iris(row)) for row in rows}


def tables_from_graph(graph: TripleIndex, source: VocabularyInput) -> list[MappingSet]:
    """The SKOS matches between IRIs, as one table per file, with no columns or metadata."""
    matches = [
        (s, p, o) for p in SKOS_PREDICATES.values() for s, o in graph.pairs(p) if is_iri(s) and is_iri(o)
    ]
    places = source.locate(matches) if matches else {}
    by_file: dict[Path, list[Mapping]] = {}
    for triple in matches:
        place = places.get(triple)
        file = Path(place.file if place else GRAPH)
        row = Mapping(*triple, table=file.name, line=place.line if place else 0)
        by_file.setdefault(file, []).append(row)
    return [
        MappingSet(file.name, file, graph.prefixes, {}, (), tuple(sorted(rows, key=lambda row: row.line)))
        for file, rows in sorted(by_file.items())
    ]


def row_iris(row: Mapping) -> list[Node]:
    """The IRIs of a row: its subject, its object and the predicates of its path."""
    return list(filter(is_iri, (row.subject, row.object, *(step.predicate for step in row.path))))


def label_key(label: str) -> str:
    """A label for comparison: lower case, with no punctuation, leading "has" or "(deprecated)"."""
    return re.sub(r"^has\b|\(deprecated\)?$|[\W_]", "", label.casefold().strip())


def join_some(items: Sequence[str]) -> str:
    """The first few items for a sentence, and how many more there are."""
    return join_words(items, limit=_MAX_LISTED)


def _row_key(row: Mapping) -> object:
    return row.subject, row.predicate, row.object, row.negated, row.path
