"""`--overlay`: add definitions, notes and translations from a publisher's file to the published terms."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from wemi.progress import notice
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import DC, DCTERMS, RDFS, SKOS, Namespace
from wemi.rdf.read.document import MissingContextError
from wemi.rdf.read.input import ReadOptions, Sources, read_index
from wemi.rdf.read.sources import list_input_files, split_paths_and_graphs
from wemi.rdf.terms import Node, Triple, iri, is_literal, literal, literal_parts, text_of
from wemi.site.labels import ENGLISH, About, preferred_texts, values_of
from wemi.site.publication import Publication
from wemi.standards.sources import read_vocabulary
from wemi.standards.vocabulary import ElementSet

CREDIT = DCTERMS.provenance

_CC = Namespace("http://creativecommons.org/ns#")
_LABELS = (RDFS.label, SKOS.prefLabel)


@dataclass
class Overlay:
    """The values added to each term, by predicate, and the credit lines for them."""

    added: dict[Node, dict[Node, list[Node]]] = field(default_factory=dict)
    credits: dict[Node, list[str]] = field(default_factory=dict)
    inputs: list[Path] = field(default_factory=list)

    def triples(self, node: Node) -> Iterator[Triple]:
        for predicate, values in self.added.get(node, {}).items():
            for value in values:
                yield node, predicate, value
        for credit in self.credits.get(node, ()):
            yield node, CREDIT, literal(credit, language=ENGLISH)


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
    """The name and graph of the file, or of each file of the folder. Each path is added to `inputs`."""
    contexts = {Path(each).resolve() for each in (options.contexts or {}).values()}
    for file in list_input_files([given]):
        inputs.append(Path(file))
        if Path(file).resolve() in contexts:
            continue
        try:
            yield "standard input" if file == "-" else Path(file).name, read_vocabulary(file, options)
        except MissingContextError as error:
            # In a registry's download, the same terms are also there in other syntaxes.
            if file == given:
                raise
            notice(f"left out of the overlay: {error}")


def _merge(overlay: Overlay, graph: TripleIndex, file: str, publication: Publication) -> bool:
    """Add the graph's texts about the published terms. Return False if it describes none of them."""
    matched = False
    for element_set in publication.sets:
        credit = _credit(graph, element_set, file)
        for term in element_set.terms:
            if theirs := graph.about(term.iri):
                matched = True
                ours = publication.vocabulary.graph.about(term.iri)
                if _add_texts(overlay.added.setdefault(term.iri, {}), theirs, ours):
                    credits = overlay.credits.setdefault(term.iri, [])
                    if credit not in credits:
                        credits.append(credit)
    return matched


def _add_texts(added: dict[Node, list[Node]], theirs: About, ours: About) -> bool:
    """Put in `added` the texts of `theirs` that the term lacks. Return whether there were any."""
    label_languages = {literal_parts(each).language for each in values_of(ours, _LABELS) if is_literal(each)}
    labels = [
        each
        for each in _literals(theirs, *_LABELS)
        if literal_parts(each).language not in {"", *label_languages}
    ]
    # An rdfs:comment is added as a scope note, or it would be taken for our own gloss. Some publishers only
    # repeat their definition and scope note in it.
    existing = {_comparison_key(each) for each in _literals(theirs, SKOS.definition, SKOS.scopeNote)}
    comments = [
        each for each in _literals(theirs, RDFS.comment) if not _only_repeats(_comparison_key(each), existing)
    ]
    known = {_comparison_key(each) for about in (ours, added) for values in about.values() for each in values}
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
            if (key := _comparison_key(value)) not in known:
                known.add(key)
                added.setdefault(predicate, []).append(value)
    return len(known) > before


def _literals(about: About, *predicates: Node) -> list[Node]:
    return sorted(filter(is_literal, values_of(about, predicates)))


def _comparison_key(value: Node) -> tuple[str, str]:
    """A literal's text without white space, and its language, so that reformatted copies are equal."""
    if not is_literal(value):
        return value, ""
    parts = literal_parts(value)
    return "".join(parts.text.split()), parts.language


def _only_repeats(comment: tuple[str, str], existing: set[tuple[str, str]]) -> bool:
    """Whether the comment consists of nothing but the existing texts."""
    rest = comment[0]
    for text, language in sorted(existing, key=lambda each: (-len(each[0]), each)):
        rest = rest.replace(text, "", 1) if language == comment[1] else rest
    return not rest.strip(".")


def _credit(graph: TripleIndex, element_set: ElementSet, file: str) -> str:
    """The credit line: authors, rights and licence from the file's header, or else the set's authors."""
    headers = (element_set.iri, iri(element_set.namespace), iri(element_set.namespace.rstrip("/#")))
    header = next(filter(None, map(graph.about, headers)), {})

    def header_values(*predicates: Node) -> list[str]:
        values = values_of(header, predicates)
        return [each.text for each in preferred_texts(values)] or [
            text_of(each) for each in values if each[0] == "<"
        ]

    authors = (
        header_values(DCTERMS.creator, DC.creator)
        or header_values(DCTERMS.publisher, DC.publisher)
        or element_set.creators
    )
    sentences = [
        f"Definitions, notes and translations from {file}"
        + (f", by {'; '.join(authors)}" if authors else ""),
        *header_values(DCTERMS.rights, DC.rights),
        *(f"Licence: {each}" for each in header_values(DCTERMS.license, _CC.license, _CC.licence)),
    ]
    return ". ".join(each.rstrip(".") for each in sentences) + "."
