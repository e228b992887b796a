"""One side of a comparison: its statements with hashed blank nodes, its headers, and its own terms."""

import os
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from urllib.parse import urlsplit

from wemi.comparison.blank_nodes import BlankNodes, Description, HashedGraph, iris_within
from wemi.config import find_config
from wemi.errors import InputError
from wemi.files import FilePath
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, WEMI
from wemi.rdf.read.input import ReadOptions, Sources
from wemi.rdf.read.sources import split_paths_and_graphs
from wemi.rdf.terms import Node, Triple, iri, is_iri, is_triple_term, literal, text_of
from wemi.rdf.triple_terms import triple_in
from wemi.standards.mappings import MappingSet, read_tables
from wemi.standards.sources import VocabularyInput, source_files, split_tables
from wemi.standards.vocabulary import ElementSet, Kind, vocabulary_of
from wemi.standards.vocabulary.model import namespace_of
from wemi.standards.vocabulary.read import REGISTRY_DEPRECATED, REGISTRY_STATUS, TERM_STATUS, kind_of
from wemi.standards.vocabulary.versions import short_version, version_of

#: The subject of the changes that concern no IRI: an anonymous header, or a table without an identifier.
WHOLE_RELEASE = iri("")

# What a publisher copies from another vocabulary, so that an editor can show its terms.
_DECLARING = {RDF.type, RDFS.isDefinedBy}
_STUB_PREDICATES = {*_DECLARING, RDFS.label, RDFS.comment}
_ANNOTATED = (OWL.annotatedSource, RDF.subject, OWL.sourceIndividual)


class Release:
    def __init__(
        self, name: str, graph: TripleIndex, tables: Sequence[MappingSet], store: BlankNodes
    ) -> None:
        self.name, self.graph, self.tables, self.store = name, graph, tables, store
        self.hashed = HashedGraph(graph, store)
        self.about = self.hashed.about
        self.vocabulary = vocabulary_of(graph)
        self.ontologies = {each for each in graph.subjects(RDF.type, OWL.Ontology) if is_iri(each)}
        self.schemes = {each for each in graph.subjects(RDF.type, SKOS.ConceptScheme) if is_iri(each)}
        self.own_sets = _own_sets(self.vocabulary.sets, graph)

    @property
    def version(self) -> str:
        """The version that all the sets and tables state, or "" if they state none or several."""
        ontologies = [each for each in self.own_sets if each.iri in self.ontologies]
        versions = set(map(version_of, ontologies or self.own_sets))
        versions.update(short_version(each.text("mapping_set_version")) for each in self.tables)
        versions.discard("")
        return versions.pop() if len(versions) == 1 else ""

    @property
    def title(self) -> str:
        """The title of the only ontology, concept scheme or table."""
        headed = [each for each in self.own_sets if each.has_header]
        headed = [each for each in headed if each.iri in self.ontologies] or headed
        titles = [each.title for each in headed if each.title != each.name]
        titles = titles or [each.text("mapping_set_title") for each in self.tables]
        return titles[0] if len(titles) == 1 else ""

    def values(self, node: Node, *predicates: Node) -> list[Node]:
        about = self.about.get(node, {})
        return [each for predicate in predicates if predicate in about for each in sorted(about[predicate])]

    def kind(self, node: Node) -> Kind | None:
        term = self.vocabulary.term(node)
        return term.kind if term else kind_of(self.graph, node)

    def is_deprecated(self, node: Node) -> bool:
        about = self.about.get(node, {})
        return any(
            marks_deprecation(predicate, value) for predicate, values in about.items() for value in values
        )

    def terms(self, other: "Release") -> set[Node]:
        """The IRIs that this release defines. A namespace that either release owns counts for both."""
        sets = [*self.own_sets, *other.own_sets]
        defined = {term.iri for each in sets for term in each.terms} | self.schemes | other.schemes
        namespaces = {namespace_of(term.iri) for each in sets for term in each.terms}
        return {
            node
            for node, about in self.about.items()
            if (node in defined or namespace_of(node) in namespaces or not namespaces)
            and node not in self.ontologies
            and node not in other.ontologies
            and WEMI.Axiom not in about.get(RDF.type, ())
        }

    @cached_property
    def loose_axioms(self) -> dict[Node, Description]:
        """The blank nodes that no IRI leads to, each as a value of the IRI that it is most about."""
        found: dict[Node, dict[Node, set[Node]]] = {}
        for root in self.hashed.roots:
            about = self.store.about(root)
            predicate = min(about.get(RDF.type, ()), default="")
            predicate = predicate if is_iri(predicate or "_") else OWL.Axiom
            found.setdefault(self._topic(root), {}).setdefault(predicate, set()).add(root)
        return {node: {p: frozenset(roots) for p, roots in about.items()} for node, about in found.items()}

    def _topic(self, root: Node) -> Node:
        about = self.store.about(root)
        if OWL.Ontology in about.get(RDF.type, ()):
            return WHOLE_RELEASE
        named = [each for predicate in _ANNOTATED for each in about.get(predicate, ())]
        named += [triple_in(each)[0] for each in about.get(RDF.reifies, ()) if is_triple_term(each)]
        if subjects := list(filter(is_iri, named)):
            return min(subjects)
        within = iris_within(self.store, root)
        return min((each for each in within if each in self.about), default=WHOLE_RELEASE)


def read_release(sources: Sources, options: ReadOptions, store: BlankNodes) -> Release:
    paths, graphs = split_paths_and_graphs(sources)
    if not paths and not graphs:
        raise InputError("a release needs at least one file or graph")
    is_folder = len(paths) == 1 and os.path.isdir(paths[0])  # noqa: PTH112
    settings = find_config(paths if is_folder else ())
    files = source_files(settings.sources_for(paths), settings.output, *settings.earlier)
    table_files, others = split_tables(files)
    tables = [each for name in table_files for each in read_tables(name)]
    with VocabularyInput([*graphs, *others], options) as source:
        triples = _without_own_path(list(source.triples()), paths)
    name = ", ".join("standard input" if each == "-" else os.fspath(each) for each in paths) or "a graph"
    return Release(name, TripleIndex(triples, source.prefixes), tables, store)


def _without_own_path(triples: list[Triple], paths: Sequence[FilePath]) -> list[Triple]:
    """Relative IRIs were resolved against the file's place, which is no part of the release."""
    if len(paths) != 1 or not any(node.startswith("<file:") for triple in triples for node in triple):
        return triples
    path = Path(os.path.abspath(paths[0]))  # noqa: PTH100  (as the reader does)
    folder = (path if path.is_dir() else path.parent).as_uri().rstrip("/")
    own = re.compile(rf"^<(?:{re.escape(path.as_uri())}(?=[#>])|{re.escape(folder)}/)")
    return [
        (own.sub("<file:///", s), own.sub("<file:///", p), own.sub("<file:///", o)) for s, p, o in triples
    ]


def marks_deprecation(predicate: Node, value: Node) -> bool:
    if predicate == OWL.deprecated:
        return text_of(value).lower() in ("true", "1")
    if predicate in (WEMI.status, TERM_STATUS):
        return value.lower().startswith(literal("deprecated"))
    if predicate == RDF.type:
        return value in (OWL.DeprecatedClass, OWL.DeprecatedProperty)
    return (predicate, value) == (REGISTRY_STATUS, REGISTRY_DEPRECATED)


def is_status(predicate: Node) -> bool:
    return predicate in (OWL.deprecated, WEMI.status, TERM_STATUS, REGISTRY_STATUS)


def _own_sets(sets: Sequence[ElementSet], graph: TripleIndex) -> list[ElementSet]:
    """The sets without those that only declare or label the terms of other vocabularies."""
    statuses = {status for _, status in graph.pairs(REGISTRY_STATUS)}

    def says_only(element_set: ElementSet, predicates: set[Node]) -> bool:
        terms = (term.iri for term in element_set.terms if term.iri not in statuses)
        return not element_set.has_header and all(graph.about(each).keys() <= predicates for each in terms)

    certain = [each for each in sets if not says_only(each, _STUB_PREDICATES)]
    certain = certain or [each for each in sets if not says_only(each, _DECLARING)] or list(sets)
    hosts, namespaces = _hosts(certain), tuple(each.namespace for each in certain)
    has_header = any(each.has_header for each in certain)
    return [
        each
        for each in sets
        if each.namespace.startswith(namespaces)
        or not (says_only(each, _DECLARING) or (has_header and hosts.isdisjoint(_hosts([each]))))
    ]


def _hosts(sets: Iterable[ElementSet]) -> set[str]:
    return {urlsplit(each.namespace).netloc for each in sets}
