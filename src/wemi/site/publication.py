"""What a site is built from: the bundled standards and their settings, or a user's own files."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain
from pathlib import Path

from wemi.errors import InputError
from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS
from wemi.rdf.read.input import ReadOptions, Sources
from wemi.rdf.read.sources import split_paths_and_graphs
from wemi.rdf.terms import Triple, text_of
from wemi.rdf.write.serializer import descriptions
from wemi.standards import ONTOLOGY
from wemi.standards.mappings import MappingSet, bundled_tables, read_tables
from wemi.standards.release_conflicts import refuse_two_releases
from wemi.standards.sources import VocabularyInput, source_files, split_tables
from wemi.standards.vocabulary import (
    ElementSet,
    Kind,
    Term,
    Vocabulary,
    bundled_vocabulary,
    sets_for,
    vocabulary_of,
)
from wemi.standards.vocabulary.model import namespace_of
from wemi.standards.vocabulary.schemes import schemes_of

# A vocabulary extends a bundled set if it names one of its terms as the value of one of these.
_EXTENDING = (
    *(RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range, SKOS.broader, OWL.inverseOf),
    *(OWL.equivalentClass, OWL.equivalentProperty, OWL.disjointWith, OWL.onProperty, OWL.onClass),
    *(OWL.someValuesFrom, OWL.allValuesFrom, RDF.first),
)


@dataclass(frozen=True)
class Areas:
    """How the rows of a mapping table are grouped into ISBD areas."""

    column: str
    number_column: str
    outside: str
    titles: Mapping[str, str]

    def title(self, area: str) -> str:
        if not area:
            return self.outside
        return f"Area {area}: {self.titles[area]}" if area in self.titles else f"Area {area}"


@dataclass(frozen=True)
class FeaturedDiagram:
    """A diagram whose layout the settings give. Its terms are CURIEs."""

    name: str
    title: str
    caption: str
    sets: Sequence[str]
    main: Sequence[str]
    rows: Sequence[Sequence[str]]
    properties: Sequence[str]
    home: bool = False


@dataclass(frozen=True)
class SiteSettings:
    """ontology/site.toml: titles, the order of the sets, areas, featured diagrams and drafts."""

    title: str
    brand: str
    summary: str
    credit: str
    example: str
    order: Sequence[str]
    areas: Areas
    diagrams: Sequence[FeaturedDiagram]
    drafts: Mapping[str, str]


@cache
def site_settings() -> SiteSettings:
    settings = tomllib.loads((ONTOLOGY / "site.toml").read_text("utf-8"))
    settings["areas"] = Areas(**settings["areas"])
    settings["diagrams"] = [FeaturedDiagram(**each) for each in settings["diagrams"]]
    return SiteSettings(**settings)


@dataclass(frozen=True)
class Publication:
    vocabulary: Vocabulary
    sets: Sequence[ElementSet]
    tables: Sequence[MappingSet]
    is_bundled: bool = False
    inputs: Sequence[Path] = ()

    @property
    def terms(self) -> Iterator[Term]:
        return (term for each in self.sets for term in each.terms)

    @cached_property
    def extended(self) -> Vocabulary:
        """The vocabulary with the bundled sets that it extends. Pages show what is inherited from those."""
        if self.is_bundled:
            return self.vocabulary
        # A set that is published here takes the place of the bundled one. A few stubs of its terms do not.
        largest = max(self.sets, key=lambda each: len(each.terms), default=None)
        has_header = any(each.has_header for each in self.sets)
        own = {
            each.namespace for each in self.sets if each.has_header or (each is largest and not has_header)
        }
        named = {o for each in _EXTENDING for _, o in self.vocabulary.graph.pairs(each)}
        names = sets_for(each for each in named if namespace_of(each) not in own)
        added = [each for each in bundled_vocabulary(names).sets if each.namespace not in own]
        return Vocabulary((*self.vocabulary.sets, *added)) if added else self.vocabulary

    def members(self, element_set: ElementSet) -> Sequence[Term]:
        """The set's terms, and those of other sets that are in it as a concept scheme."""
        return (*element_set.terms, *self._shared_members.get(element_set.iri, ()))

    def prefixes(self) -> dict[str, str]:
        """One prefix for each namespace: the set's own, or else the first that a source declares."""
        own = {each.prefix: each.namespace for each in self.sets}
        declared = [each.graph.prefixes for each in self.sets]
        found: dict[str, str] = {}
        for prefixes in (own, *declared, self.extended.prefixes, *(each.prefixes for each in self.tables)):
            for prefix, namespace in prefixes.items():
                if prefix and prefix not in found and namespace not in found.values():
                    found[prefix] = namespace
        return found

    @cached_property
    def _shared_members(self) -> dict[str, list[Term]]:
        schemes = schemes_of(self.vocabulary.graph)
        found: dict[str, list[Term]] = {}
        for element_set in self.sets:
            for term in element_set.terms:
                for scheme in schemes.get(term.iri, ()):
                    if scheme != element_set.iri:
                        found.setdefault(scheme, []).append(term)
        return found


def in_order(publication: Publication, order: Sequence[str], file: Path | None) -> Publication:
    """The publication with these sets first. A set is named by its prefix, namespace or IRI."""
    first: dict[str, ElementSet] = {}
    for name in order:
        found = [
            each
            for each in publication.sets
            if name in (each.name, each.prefix, each.namespace, text_of(each.iri))
        ]
        if not found:
            known = ", ".join(each.name for each in publication.sets)
            raise InputError(f"order names {name!r}, which is not a set; there are {known}", str(file))
        first.update((each.name, each) for each in found)
    return replace(publication, sets=list((first | {each.name: each for each in publication.sets}).values()))


def _bundled_publication() -> Publication:
    vocabulary = bundled_vocabulary()
    positions = {name: position for position, name in enumerate(site_settings().order)}
    sets = sorted(vocabulary.sets, key=lambda each: positions.get(each.name, len(positions)))
    return Publication(vocabulary, sets, bundled_tables(), is_bundled=True)


def read_publication(
    sources: Sources, options: ReadOptions, output: Path, left_out: Iterable[Path] = ()
) -> Publication:
    """Read the vocabularies and SSSOM tables in `sources`; with none, the bundled standards.

    What a source folder holds of the site itself, or of `left_out`, is not read.
    """
    paths, graphs = split_paths_and_graphs(sources)
    if not paths and not graphs:
        return _bundled_publication()
    files = source_files(paths, output, *left_out)
    table_files, others = split_tables(files)
    tables = sorted((each for name in table_files for each in read_tables(name)), key=lambda each: each.name)
    with VocabularyInput([*graphs, *others], options) as source:
        # Sorted, so that the site does not depend on the order of the files or their triples.
        triples = _canonical_order(source.triples())
    refuse_two_releases([*graphs, *others], options)
    vocabulary = vocabulary_of(TripleIndex(triples, dict(sorted(source.prefixes.items()))))
    if not vocabulary.terms and not tables:
        raise InputError(
            "there is nothing to publish: no class, property, SKOS concept or mapping table was found",
            files[0] if len(files) == 1 else None,
        )
    if relative := [each.namespace for each in vocabulary.sets if each.namespace.startswith("file:")]:
        notice(
            f"the terms under {relative[0]} have relative IRIs, which no server can answer; set a base IRI"
        )
    inputs = [*source.paths, *(table.file for table in tables)]
    sets = [_with_common_namespace(each) for each in _own_sets(vocabulary)]
    return Publication(vocabulary, sets, _with_unique_names(tables), inputs=inputs)


def _canonical_order(triples: Iterable[Triple]) -> list[Triple]:
    """The triples in an order, and with blank node labels, that depend on the graph alone."""
    ordered = descriptions(triples, keep_order=False)
    return [(s, p, o) for s, about in ordered.items() for p, objects in about.items() for o in objects]


def _own_sets(vocabulary: Vocabulary) -> list[ElementSet]:
    """The sets that get pages. Triples about external terms go into the first set's RDF files."""
    external = [each for each in vocabulary.sets if _is_external(each, vocabulary.graph)]
    own_namespaces = tuple(each.namespace for each in vocabulary.sets if each not in external)
    external = [each for each in external if not each.namespace.startswith(own_namespaces)]
    own = [each for each in vocabulary.sets if each not in external]
    if not (own and external) or not any(
        each.has_header or _says_more_than_declarations(each) for each in own
    ):
        return list(vocabulary.sets)
    hosts = {_host(each) for each in own}
    if same_host := [each.namespace for each in external if _host(each) in hosts]:
        notice(
            f"no pages for the terms of {', '.join(same_host)}, which are only declared; "
            "if they are yours, give their namespace an owl:Ontology header"
        )
    graph = TripleIndex(chain(own[0].graph, *(each.graph for each in external)), own[0].graph.prefixes)
    return [replace(own[0], graph=graph), *own[1:]]


def _host(element_set: ElementSet) -> str:
    return element_set.namespace.partition("//")[2].partition("/")[0]


def _with_common_namespace(element_set: ElementSet) -> ElementSet:
    """If each term has a namespace to itself, as in …/17#this, use the set's IRI as its namespace."""
    namespaces = {namespace_of(term.iri) for term in element_set.terms}
    if element_set.has_header and len(namespaces) == len(element_set.terms) > 1:
        return replace(element_set, namespace=text_of(element_set.iri))
    return element_set


def _is_external(element_set: ElementSet, graph: TripleIndex) -> bool:
    """Whether the set's terms are only mentioned: in the declarations that OWL needs, or as a status."""
    if element_set.has_header:
        return False
    if not _says_more_than_declarations(element_set):
        return True
    if any(
        term.kind is not Kind.CONCEPT or graph.about(term.iri).keys() - {RDF.type, SKOS.prefLabel}
        for term in element_set.terms
    ):
        return False
    values = {o for _, p, o in graph if p not in SKOS}
    return any(term.iri in values for term in element_set.terms)


def _says_more_than_declarations(element_set: ElementSet) -> bool:
    declaring = {RDF.type, RDFS.isDefinedBy}
    return any(element_set.graph.about(term.iri).keys() - declaring for term in element_set.terms)


def _with_unique_names(tables: Sequence[MappingSet]) -> list[MappingSet]:
    """Add a number to repeated table names, since a row refers to its table by name."""
    named: dict[str, MappingSet] = {}
    for table in tables:
        names = (table.name, *(f"{table.name}-{number}" for number in range(2, len(tables) + 1)))
        name = next(each for each in names if each not in named)
        named[name] = replace(
            table, name=name, mappings=tuple(replace(row, table=name) for row in table.mappings)
        )
    return list(named.values())
