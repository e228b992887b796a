"""A set's index page, with its four RDF files, its JSON-LD context and its tree diagram."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from wemi.progress import notice
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, VANN, WEMI
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, text_of
from wemi.rdf.write.serializer import serialize
from wemi.site.labels import (
    DEFINITIONS,
    PAGE_LANGUAGE,
    TEXT_PREDICATES,
    Documentation,
    Text,
    documentation_of,
    first_text,
    flat_description,
    values_of,
)
from wemi.site.render.class_properties import DOMAINS, RANGES, PropertyIndex
from wemi.site.render.errata_page import Erratum, errata_of
from wemi.site.render.links import Link, collections_of, header_of
from wemi.site.render.markup import Download, Fact, Inline, Phrase
from wemi.site.render.tree_diagram import draw_tree, outline
from wemi.site.render.writer import Figure, SiteWriter, script_json
from wemi.site.urls import folder_of
from wemi.standards.vocabulary import ElementSet, Kind, Term, Vocabulary
from wemi.standards.vocabulary.model import local_name
from wemi.standards.vocabulary.read import bounded_description, is_built_in
from wemi.text import printable

_PLAIN_NAME = re.compile(r"[^@:/]+")

_SHOWN_ELSEWHERE = frozenset(
    (*TEXT_PREDICATES, RDF.type, VANN.preferredNamespacePrefix, VANN.preferredNamespaceUri)
) | {WEMI.departure, WEMI.status, WEMI.provisional, WEMI.supplies, SKOS.hasTopConcept}
_MOST_TREE_ROWS = 400
_LONGEST_SUMMARY = 220


@dataclass(frozen=True)
class TermRow:
    link: Link
    anchor: str
    """The row's HTML id, so that a hash IRI leads to it."""
    summary: Text | None
    parents: Sequence[Inline | Phrase]
    domains: Sequence[Inline | Phrase]
    ranges: Sequence[Inline | Phrase]


@dataclass(frozen=True)
class Collection:
    link: Link
    documentation: Documentation
    facts: Sequence[Fact]
    members: Sequence[Inline | Phrase]


@dataclass(frozen=True)
class SetPage:
    element_set: ElementSet
    link: Link
    namespace: str
    documentation: Documentation
    facts: Sequence[Fact]
    credits: Sequence[str]
    errata: Sequence[Erratum]
    downloads: Sequence[Download]
    context: str
    figures: Sequence[Figure]
    collections: Sequence[Collection]
    rows: dict[Kind, list[TermRow]]
    glossed: bool
    triples: int
    jsonld: Markup


def write_set(
    element_set: ElementSet,
    site: SiteWriter,
    properties: PropertyIndex,
    featured: Sequence[Figure],
    see_also: Sequence[Link],
) -> SetPage:
    stem, link = site.stems.sets[element_set.name], site.links.sets[element_set.name]
    header = header_of(element_set)
    about = flat_description(element_set.graph, header)
    triples = dict.fromkeys(_triples(element_set, site))
    files = site.write_rdf(stem, triples, dict(element_set.graph.prefixes) | site.links.prefixes)
    if files.rdfxml_error:
        notice(f"there is no {stem}.rdf, nor an .rdf file for the terms concerned: {files.rdfxml_error}")
    context = site.paths.claim_similar(folder_of(stem) + "context", [".jsonld"]) + ".jsonld"
    site.staging.write(context, _jsonld_context(element_set, site.vocabulary))
    credits = [each for term in element_set.terms for each in site.overlay.credits.get(term.iri, ())]
    # One column holds either the publisher's definitions or our glosses, never a mix.
    glossed = site.publication.is_bundled and not credits
    rows = {
        kind: [_term_row(term, glossed, site) for term in element_set.terms if term.kind is kind]
        for kind in Kind
    }
    others = (each for each in site.publication.sets if each is not element_set)
    siblings = [site.links.sets[each.name] for each in others if each.namespace == element_set.namespace]
    facts = [
        Fact("Prefix", [element_set.prefix]),
        *site.formatter.facts(about, _SHOWN_ELSEWHERE),
        Fact("Also in this namespace", siblings),
        Fact("See also", see_also),
    ]
    jsonld = serialize(bounded_description(element_set.graph, header), Syntax.JSONLD, site.links.prefixes)
    page = SetPage(
        element_set=element_set,
        link=link,
        namespace=printable(element_set.namespace),
        documentation=documentation_of(about),
        facts=[each for each in facts if each.values],
        credits=[printable(each) for each in dict.fromkeys(credits)],
        errata=errata_of(element_set.departures, site),
        downloads=files.downloads,
        context=context,
        figures=[*featured, *_write_tree(element_set, site, properties)],
        collections=[_collection(each, site) for each in collections_of(element_set)],
        rows={kind: each for kind, each in rows.items() if each},
        glossed=glossed,
        triples=len(triples),
        jsonld=script_json(jsonld),
    )
    site.write_page(link, "set", page, element_set.namespace)
    return page


def _triples(element_set: ElementSet, site: SiteWriter) -> Iterator[Triple]:
    """The set's triples and overlay. Sets with the same hash namespace are served as one document."""
    for each in site.publication.sets:
        if each is element_set or (each.namespace == element_set.namespace and each.namespace.endswith("#")):
            yield from each.graph
            for term in each.terms:
                yield from site.overlay.triples(term.iri)


def _collection(node: Node, site: SiteWriter) -> Collection:
    about, formatter = flat_description(site.vocabulary.graph, node), site.formatter
    shown = {*_SHOWN_ELSEWHERE, SKOS.member, SKOS.memberList, SKOS.inScheme, RDFS.isDefinedBy}
    ordered = (each for head in about.get(SKOS.memberList, ()) for each in formatter.members(head))
    members = formatter.phrases((*ordered, *about.get(SKOS.member, ())))
    return Collection(site.links(node), documentation_of(about), formatter.facts(about, shown), members)


def _term_row(term: Term, glossed: bool, site: SiteWriter) -> TermRow:
    about = site.about(term.iri)
    summary = first_text(about, DEFINITIONS) or first_text(about, [SKOS.scopeNote])
    if glossed and term.gloss:
        summary = Text(term.gloss, PAGE_LANGUAGE)
    if summary and len(summary.text) > _LONGEST_SUMMARY:
        summary = summary._replace(text=summary.text[:_LONGEST_SUMMARY].rsplit(maxsplit=1)[0] + " …")
    return TermRow(
        link=site.links(term.iri),
        anchor=printable(text_of(term.iri).partition("#")[2]),
        summary=summary,
        parents=site.formatter.phrases(() if term.kind is Kind.PROPERTY else term.parents),
        domains=site.formatter.phrases(values_of(about, DOMAINS)),
        ranges=site.formatter.phrases(values_of(about, RANGES)),
    )


def _write_tree(element_set: ElementSet, site: SiteWriter, properties: PropertyIndex) -> Iterator[Figure]:
    """Draw the set's classes; failing those its concepts; or else its properties' domains and ranges."""
    terms = element_set.terms
    linked = (node for term in terms for node in properties.classes_at(term.iri, (*DOMAINS, *RANGES)))
    choices = {
        "Class tree": [term.iri for term in terms if term.kind is Kind.CLASS],
        "Concept tree": [term.iri for term in terms if term.kind is Kind.CONCEPT],
        "Classes that these properties join": sorted({node for node in linked if not is_built_in(node)}),
    }
    title, nodes = next(((title, nodes) for title, nodes in choices.items() if nodes), ("", []))
    rows = outline({node: _parents(node, site) for node in nodes})
    caption = "Each term stands to the right of its parent."
    if any(each.repeated for each in rows):
        caption += " One with a second parent is repeated in italics."
    if len(rows) > _MOST_TREE_ROWS:
        depth = sorted(each.depth for each in rows)[_MOST_TREE_ROWS]
        upper = dict.fromkeys(each.node for each in rows if each.depth < depth)
        rows = outline({node: [each for each in _parents(node, site) if each in upper] for node in upper})
        caption += " Only the upper levels are drawn."
    # Concepts with no hierarchy get no diagram: it would only be a list.
    if rows and (title != "Concept tree" or any(each.depth for each in rows)):
        drawing = draw_tree(title, rows, site.links, nodes)
        yield site.write_figure(title, caption, drawing, site.stems.sets[element_set.name])


def _parents(node: Node, site: SiteWriter) -> Sequence[Node]:
    term = site.vocabulary.term(node)
    return [each for each in term.parents if each != node] if term else ()


def _jsonld_context(element_set: ElementSet, vocabulary: Vocabulary) -> bytes:
    """A JSON-LD context that maps each term's local name to its IRI."""
    context: dict[str, object] = {}
    # A key equal to the IRIs' scheme would be read as a prefix of those IRIs.
    scheme = element_set.namespace.partition(":")[0]
    if element_set.prefix != scheme:
        context[element_set.prefix] = element_set.namespace
    for term in element_set.terms:
        if (name := local_name(term.iri)) != scheme and _PLAIN_NAME.fullmatch(name):
            address = text_of(term.iri)
            takes_iris = not element_set.accepts_strings and _is_object_property(term, vocabulary)
            context.setdefault(name, {"@id": address, "@type": "@id"} if takes_iris else address)
    return (json.dumps({"@context": context}, indent=2, ensure_ascii=False) + "\n").encode()


def _is_object_property(term: Term, vocabulary: Vocabulary) -> bool:
    """Whether the property's values are certainly IRIs, by its type or else by its ranges."""
    if OWL.ObjectProperty in term.types or OWL.DatatypeProperty in term.types:
        return OWL.ObjectProperty in term.types
    ranges = [vocabulary.term(each) for each in term.ranges]
    return bool(ranges) and all(
        each
        and each.kind is Kind.CLASS
        and {RDFS.Literal, RDFS.Datatype}.isdisjoint((*each.types, *vocabulary.ancestors(each.iri)))
        for each in ranges
    )
