"""List and load the element sets bundled in ontology/."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from wemi.cache import cached, file_stamp
from wemi.errors import WemiError
from wemi.graphs import reachable
from wemi.rdf.graph import PackedTripleIndex, TripleIndex
from wemi.rdf.namespaces import DCTERMS, OWL, RDF, VANN, WEMI
from wemi.rdf.read.input import Input, read_index
from wemi.rdf.terms import Node, Triple, is_iri, text_of
from wemi.standards import ONTOLOGY
from wemi.standards.vocabulary.collection import Vocabulary
from wemi.standards.vocabulary.model import ElementSet, namespace_of
from wemi.standards.vocabulary.read import english_text, headers_of, is_true, read_single_set


class CatalogueEntry(NamedTuple):
    """The header of a bundled set. `supplies` lists the terms that it defines in another set's namespace.

    A neighbour is an extension or an earlier release. It is loaded only for data that uses its terms, and
    what it says about the terms of other sets holds only there. `successor` names the set that replaced it.
    """

    name: str
    iri: Node
    prefix: str
    namespace: str
    title: str
    imports: tuple[str, ...]
    variant_namespaces: tuple[str, ...]
    supplies: tuple[Node, ...]
    path: Path
    is_neighbour: bool = False
    successor: str = ""


@cache
def catalogue() -> tuple[CatalogueEntry, ...]:
    """Every bundled set, sorted by name."""
    files = sorted(_turtle_files(str(ONTOLOGY)))
    # Every command starts here, so the files are known by their size and times, and are not read.
    key = repr([(each.path, file_stamp(each.stat())) for _, each in files]).encode(errors="replace")
    return cached("catalogue", [key], lambda: _read_entries({name: Path(each) for name, each in files}))


def bundled_vocabulary(names: Iterable[str] | None = None) -> Vocabulary:
    """A vocabulary of the named sets and all that they import; by default, of every set.

    In that of every set, what a neighbour says about the terms of other sets does not change those terms.
    """
    entries = {entry.name: entry for entry in catalogue()}
    wanted = list(entries if names is None else names)
    for name in wanted:
        if name not in entries:
            raise WemiError(f"no element set is named {name!r}; there are {', '.join(entries)}")
    wanted = reachable(wanted, lambda name: entries[name].imports)
    loaded = tuple(entry for name, entry in entries.items() if name in wanted)
    return _load_vocabulary(loaded, with_neighbours_apart=names is None)


def sets_for(iris: Iterable[Node]) -> tuple[str, ...]:
    """The names of the bundled sets that these IRIs belong to. Pass the result to `bundled_vocabulary`."""
    nodes = set(filter(is_iri, iris))
    # Data may hold IRIs that wemi minted, and those need no standard loaded.
    namespaces = set(map(namespace_of, nodes)) - {WEMI.base_iri}
    return tuple(
        entry.name
        for entry in catalogue()
        if (namespaces.intersection((entry.namespace, *entry.variant_namespaces)) and _is_owner(entry))
        or nodes.intersection(entry.supplies)
    )


@cache
def owners_of(namespace: str) -> tuple[CatalogueEntry, ...]:
    """The sets whose namespace this is, without a neighbour that only adds terms to it."""
    entries = [entry for entry in catalogue() if entry.namespace == namespace]
    return tuple([entry for entry in entries if not entry.is_neighbour] or entries)


def _is_owner(entry: CatalogueEntry) -> bool:
    return entry in owners_of(entry.namespace)


def _turtle_files(folder: str, start: str = "") -> Iterator[tuple[str, os.DirEntry[str]]]:
    """The Turtle files at any depth, each with the name of its set."""
    with os.scandir(folder) as listing:
        for each in listing:
            if each.is_dir():
                yield from _turtle_files(each.path, f"{start}{each.name}/")
            elif each.name.endswith(".ttl"):
                yield start + each.name.removesuffix(".ttl"), each


@cache
def _load_vocabulary(entries: tuple[CatalogueEntry, ...], with_neighbours_apart: bool) -> Vocabulary:
    apart = [entry.name for entry in entries if entry.is_neighbour and with_neighbours_apart]
    return Vocabulary(map(_load_set, entries), apart=apart)


@cache
def _load_set(entry: CatalogueEntry) -> ElementSet:
    key = [entry.name.encode(), entry.path.read_bytes()]
    return replace(cached("set", key, lambda: _read_set(entry)), path=entry.path)


def _read_set(entry: CatalogueEntry) -> ElementSet:
    element_set = read_single_set(read_index(entry.path), entry.name, entry.path)
    # `Vocabulary` looks through the whole graph only for these.
    return replace(element_set, graph=PackedTripleIndex(element_set.graph, (RDF.type, OWL.inverseOf)))


def _read_entries(paths: dict[str, Path]) -> tuple[CatalogueEntry, ...]:
    graphs = {name: _read_header(path) for name, path in paths.items()}
    names = {headers_of(graph)[0]: name for name, graph in graphs.items() if headers_of(graph)}
    return tuple(
        CatalogueEntry(
            name=name,
            iri=header,
            prefix=english_text(graph, header, VANN.preferredNamespacePrefix),
            namespace=english_text(graph, header, VANN.preferredNamespaceUri),
            title=english_text(graph, header, DCTERMS.title),
            imports=tuple(names[each] for each in graph.objects(header, OWL.imports) if each in names),
            variant_namespaces=tuple(map(text_of, graph.objects(header, WEMI.variantNamespace))),
            supplies=tuple(graph.objects(header, WEMI.supplies)),
            path=paths[name],
            is_neighbour=is_true(graph, header, WEMI.neighbour),
            successor=names.get(graph.value(header, WEMI.successor) or "", ""),
        )
        for header, name in names.items()
        for graph in [graphs[name]]
    )


def _read_header(path: Path) -> TripleIndex:
    """Parse only the file's first block, which in our files is always the header."""
    triples: list[Triple] = []
    with Input(path) as source:
        for triple in source.triples():
            if triples and is_iri(triple[0]) and triple[0] != triples[0][0]:
                break
            triples.append(triple)
    return TripleIndex(triples)
