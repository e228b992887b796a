"""What a site is built from: the bundled standards, or the vocabularies and tables that a user names."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from wemi.errors import InputError
from wemi.files import FilePath
from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import RDF, SKOS
from wemi.rdf.read.input import Input, ReadOptions, Source
from wemi.rdf.read.sources import list_input_files
from wemi.rdf.terms import Triple, text_of
from wemi.rdf.write.serializer import descriptions
from wemi.site.presentation import presentation
from wemi.standards.mappings import MappingSet, bundled_tables, is_table, read_table
from wemi.standards.vocabulary import ElementSet, Kind, Term, Vocabulary, bundled_vocabulary, vocabulary_of
from wemi.standards.vocabulary.model import namespace_of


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


def bundled_publication() -> Publication:
    vocabulary = bundled_vocabulary()
    places = {name: place for place, name in enumerate(presentation().order)}
    sets = sorted(vocabulary.sets, key=lambda each: places.get(each.name, len(places)))
    return Publication(vocabulary, sets, bundled_tables(), is_bundled=True)


def own_publication(
    paths: Sequence[FilePath], graphs: Sequence[Source], options: ReadOptions, output: Path
) -> Publication:
    files = list_input_files(name for each in paths for name in _files(os.fspath(each), output))
    tables = sorted((read_table(name) for name in files if is_table(name)), key=lambda table: table.name)
    with Input([*graphs, *(name for name in files if not is_table(name))], options) as source:
        # In an order of their own, so that the site does not depend on how the sources were arranged.
        triples = _in_order(source.triples())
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
    return Publication(
        vocabulary, list(map(_centred, _own_sets(vocabulary))), _named_apart(tables), inputs=inputs
    )


def _in_order(triples: Iterable[Triple]) -> list[Triple]:
    """The triples in an order, and with blank node labels, that depend on the graph alone."""
    ordered = descriptions(triples, keep_order=False)
    return [(s, p, o) for s, about in ordered.items() for p, objects in about.items() for o in objects]


def _files(source: str, output: Path) -> list[str]:
    """The file itself, or a folder's RDF files and SSSOM tables but for those of the site being built."""
    folder = Path(source)
    if source in ("", "-") or not folder.is_dir():
        return [source]
    tables = [
        str(path)
        for path in sorted(folder.rglob("*.sssom.*"))
        if is_table(path) and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]
    try:
        files = [*list_input_files([source]), *tables]
    except InputError as error:
        if not tables or error.file != source:
            raise
        files = tables
    site = output.resolve()
    if folder.resolve().is_relative_to(site):
        return files
    return [name for name in files if not Path(name).resolve().is_relative_to(site)]


def _own_sets(vocabulary: Vocabulary) -> list[ElementSet]:
    """The sets to publish. Statements about borrowed terms stay in the first one's files."""
    borrowed = [each for each in vocabulary.sets if _is_borrowed(each, vocabulary.graph)]
    beginnings = tuple(each.namespace for each in vocabulary.sets if each not in borrowed)
    borrowed = [each for each in borrowed if not each.namespace.startswith(beginnings)]
    own = [each for each in vocabulary.sets if each not in borrowed]
    if not (own and borrowed) or not any(each.has_header or _says_more_than_types(each) for each in own):
        return list(vocabulary.sets)
    hosts = {_host(each) for each in own}
    if near := [each.namespace for each in borrowed if _host(each) in hosts]:
        notice(
            f"no pages for the terms of {', '.join(near)}, which are only declared; "
            "if they are yours, give their namespace an owl:Ontology header"
        )
    graph = TripleIndex(chain(own[0].graph, *(each.graph for each in borrowed)), own[0].graph.prefixes)
    return [replace(own[0], graph=graph), *own[1:]]


def _host(element_set: ElementSet) -> str:
    return element_set.namespace.partition("//")[2].partition("/")[0]


def _centred(element_set: ElementSet) -> ElementSet:
    """A set whose terms each have a namespace to themselves, as in …/17#this, goes by its own IRI."""
    namespaces = {namespace_of(term.iri) for term in element_set.terms}
    if element_set.has_header and len(namespaces) == len(element_set.terms) > 1:
        return replace(element_set, namespace=text_of(element_set.iri))
    return element_set


def _is_borrowed(element_set: ElementSet, graph: TripleIndex) -> bool:
    """Whether a namespace is only mentioned: by the bare declarations that OWL needs, or for a status."""
    if element_set.has_header:
        return False
    if not _says_more_than_types(element_set):
        return True
    if any(
        term.kind is not Kind.CONCEPT or graph.about(term.iri).keys() - {RDF.type, SKOS.prefLabel}
        for term in element_set.terms
    ):
        return False
    values = {o for _, p, o in graph if p not in SKOS}
    return any(term.iri in values for term in element_set.terms)


def _says_more_than_types(element_set: ElementSet) -> bool:
    return any(element_set.graph.about(term.iri).keys() - {RDF.type} for term in element_set.terms)


def _named_apart(tables: Sequence[MappingSet]) -> list[MappingSet]:
    """Rows know their table by its name, and tables from two folders may have the same one."""
    named: dict[str, MappingSet] = {}
    for table in tables:
        names = (table.name, *(f"{table.name}-{number}" for number in range(2, len(tables) + 1)))
        name = next(each for each in names if each not in named)
        named[name] = replace(
            table, name=name, mappings=tuple(replace(row, table=name) for row in table.mappings)
        )
    return list(named.values())
