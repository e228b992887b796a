"""The publishers' own words for the terms, from files that the user has downloaded."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import DCTERMS, RDFS, SKOS, Namespace
from wemi.rdf.read.document import MissingContextError
from wemi.rdf.read.input import ReadOptions, Sources, read_index
from wemi.rdf.read.sources import list_input_files, split_paths_and_graphs
from wemi.rdf.terms import Node, Triple, iri, is_literal, literal, literal_parts, text_of
from wemi.site.language import PAGE_LANGUAGE, chosen
from wemi.site.publication import Publication
from wemi.site.wording import DC, About, values_of
from wemi.standards.vocabulary import ElementSet

CREDIT = DCTERMS.provenance

_CC = Namespace("http://creativecommons.org/ns#")
_LABELS = (RDFS.label, SKOS.prefLabel)


@dataclass
class Overlay:
    """The statements added to each term, and the credit for them."""

    added: dict[Node, dict[Node, list[Node]]] = field(default_factory=dict)
    credits: dict[Node, list[str]] = field(default_factory=dict)
    inputs: list[Path] = field(default_factory=list)

    def triples(self, node: Node) -> Iterator[Triple]:
        for predicate, values in self.added.get(node, {}).items():
            for value in values:
                yield node, predicate, value
        for credit in self.credits.get(node, ()):
            yield node, CREDIT, literal(credit, language=PAGE_LANGUAGE)


def read_overlay(sources: Sources, options: ReadOptions, publication: Publication) -> Overlay:
    overlay = Overlay()
    paths, graphs = split_paths_and_graphs(sources)
    given = chain(
        (each for path in paths for each in _read(os.fspath(path), options, overlay.inputs)),
        (("a graph", read_index(each, options)) for each in graphs),
    )
    if unused := [name for name, graph in given if not _merge(overlay, graph, name, publication)]:
        notice(f"no term of the site is described in the overlay {', '.join(unused)}")
    return overlay


def _read(given: str, options: ReadOptions, inputs: list[Path]) -> Iterator[tuple[str, TripleIndex]]:
    """The name and graph of the file, or of each file of the folder."""
    contexts = {Path(each).resolve() for each in (options.contexts or {}).values()}
    for file in list_input_files([given]):
        inputs.append(Path(file))
        if Path(file).resolve() in contexts:
            continue
        try:
            yield "standard input" if file == "-" else Path(file).name, read_index(file, options)
        except MissingContextError as error:
            # A registry's download has the same terms in other syntaxes beside its JSON-LD.
            if file == given:
                raise
            notice(f"left out of the overlay: {error}")


def _merge(overlay: Overlay, graph: TripleIndex, file: str, publication: Publication) -> bool:
    """Add what the graph says in words about the published terms. False if it names none of them."""
    matched = False
    for element_set in publication.sets:
        credit = _credit(graph, element_set, file)
        for term in element_set.terms:
            if theirs := graph.about(term.iri):
                matched = True
                ours = publication.vocabulary.graph.about(term.iri)
                if _add_words(overlay.added.setdefault(term.iri, {}), theirs, ours):
                    overlay.credits[term.iri] = list(
                        dict.fromkeys((*overlay.credits.get(term.iri, ()), credit))
                    )
    return matched


def _add_words(added: dict[Node, list[Node]], theirs: About, ours: About) -> bool:
    labelled = {literal_parts(each).language for each in values_of(ours, _LABELS) if is_literal(each)}
    labels = [
        each for each in _literals(theirs, *_LABELS) if literal_parts(each).language not in {"", *labelled}
    ]
    # An rdfs:comment would pass for a gloss. Some publishers repeat their definition and note in it.
    explained = {_gist(each) for each in _literals(theirs, SKOS.definition, SKOS.scopeNote)}
    comments = [each for each in _literals(theirs, RDFS.comment) if not _repeats(_gist(each), explained)]
    known = {_gist(each) for about in (ours, added) for values in about.values() for each in values}
    before = len(known)
    for predicate, values in (
        (RDFS.label, labels),
        (SKOS.altLabel, _literals(theirs, SKOS.altLabel)),
        (SKOS.definition, _literals(theirs, SKOS.definition)),
        (SKOS.scopeNote, [*_literals(theirs, SKOS.scopeNote), *comments]),
        (SKOS.note, _literals(theirs, SKOS.note)),
        (SKOS.example, _literals(theirs, SKOS.example)),
    ):
        for value in values:
            if (gist := _gist(value)) not in known:
                known.add(gist)
                added.setdefault(predicate, []).append(value)
    return len(known) > before


def _literals(about: About, *predicates: Node) -> list[Node]:
    return sorted(filter(is_literal, values_of(about, predicates)))


def _gist(value: Node) -> tuple[str, str]:
    """A literal without the spacing in which two copies of it differ."""
    if not is_literal(value):
        return value, ""
    parts = literal_parts(value)
    return "".join(parts.text.split()), parts.language


def _repeats(comment: tuple[str, str], explained: set[tuple[str, str]]) -> bool:
    rest = comment[0]
    for text, language in sorted(explained, key=lambda each: (-len(each[0]), each)):
        rest = rest.replace(text, "", 1) if language == comment[1] else rest
    return not rest.strip(".")


def _credit(graph: TripleIndex, element_set: ElementSet, file: str) -> str:
    """Who is named in the file's header, or else in the set's."""
    headers = (element_set.iri, iri(element_set.namespace), iri(element_set.namespace.rstrip("/#")))
    header = next(filter(None, map(graph.about, headers)), {})

    def said(*predicates: Node) -> list[str]:
        values = values_of(header, predicates)
        return [each.text for each in chosen(values)] or [text_of(each) for each in values if each[0] == "<"]

    authors = (
        said(DCTERMS.creator, DC.creator) or said(DCTERMS.publisher, DC.publisher) or element_set.creators
    )
    sentences = [
        f"Definitions, notes and translations from {file}"
        + (f", by {'; '.join(authors)}" if authors else ""),
        *said(DCTERMS.rights, DC.rights),
        *(f"Licence: {each}" for each in said(DCTERMS.license, _CC.license, _CC.licence)),
    ]
    return ". ".join(each.rstrip(".") for each in sentences) + "."
