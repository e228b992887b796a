"""A set's index page, with its four RDF files, its JSON-LD context and its tree diagram."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import filterfalse
from typing import ClassVar

from markupsafe import Markup

from wemi.progress import notice
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, VANN, WEMI
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, text_of
from wemi.rdf.write.serializer import serialize
from wemi.site.labels import (
    DEFINITIONS,
    ENGLISH,
    TEXT_PREDICATES,
    About,
    Documentation,
    Text,
    documentation_of,
    first_text,
    flat_description,
    values_of,
)
from wemi.site.language import gettext_noop
from wemi.site.render.class_properties import DOMAINS, RANGES, PropertyIndex
from wemi.site.render.concept_tree import ConceptTree
from wemi.site.render.errata_page import Erratum, errata_of
from wemi.site.render.links import Link, header_of
from wemi.site.render.long_lists import shorten, write_alphabetical_index
from wemi.site.render.markup import Download, Fact, Inline, Phrase
from wemi.site.render.release_pages import ReleasePages
from wemi.site.render.rich_text import without_markup
from wemi.site.render.shared_files import RdfFiles, SharedFiles
from wemi.site.render.table_rows import TermRow
from wemi.site.render.tree_diagram import draw_tree, outline
from wemi.site.render.writer import Figure, SiteWriter, script_json
from wemi.site.urls import folder_of
from wemi.standards.value_lists import elements_of
from wemi.standards.vocabulary import ElementSet, Kind, Term, Vocabulary
from wemi.standards.vocabulary.model import local_name
from wemi.standards.vocabulary.read import bounded_description, is_built_in
from wemi.standards.vocabulary.schemes import collections_in, is_collection, members_of
from wemi.text import printable

_PLAIN_NAME = re.compile(r"[^@:/]+")

_SHOWN_ELSEWHERE = frozenset(
    (*TEXT_PREDICATES, RDF.type, VANN.preferredNamespacePrefix, VANN.preferredNamespaceUri)
) | {WEMI.departure, WEMI.status, WEMI.provisional, WEMI.supplies, SKOS.hasTopConcept}
_MAX_TREE_ROWS = 400
_MAX_ROWS = 2_000
_MAX_ROWS_OF_SCHEME = 150
_LONGEST_SUMMARY = 220
PLURALS = {
    "class": gettext_noop("Classes"),
    "property": gettext_noop("Properties"),
    "concept": gettext_noop("Concepts"),
    "individual": gettext_noop("Individuals"),
    "collection": gettext_noop("Collections"),
}


@dataclass(frozen=True)
class Collection:
    link: Link
    anchor: str
    documentation: Documentation
    facts: Sequence[Fact]
    members: Sequence[Inline | Phrase]


@dataclass(frozen=True)
class SetFiles:
    rdf: RdfFiles
    context: str
    triples: int
    jsonld: Markup


@dataclass(frozen=True)
class SetPage:
    """The data for templates/set.html."""

    element_set: ElementSet
    link: Link
    iri: str
    documentation: Documentation
    summary: Text | None
    facts: Sequence[Fact]
    credits: Sequence[str]
    errata: Sequence[Erratum]
    files: SetFiles
    figures: Sequence[Figure]
    counts: dict[str, int]
    """The number of terms of each kind, and of collections."""
    tree: ConceptTree | None
    tree_file: str
    letters: Sequence[Link]
    collections: Sequence[Collection]
    rows: dict[Kind, list[TermRow]]
    lists: dict[str, Sequence[Fact]]
    """For each kind that has too many terms for a table, plain links to them."""
    hash_namespace: str
    """The namespace, if a hash IRI may lead here to a term that has no row."""
    glossed: bool
    removed: Sequence[tuple[str, Link]]

    plurals: ClassVar = PLURALS

    @property
    def downloads(self) -> Sequence[Download]:
        return self.files.rdf.downloads


def write_set(
    element_set: ElementSet,
    site: SiteWriter,
    properties: PropertyIndex,
    featured: Sequence[Figure],
    see_also: Sequence[Link],
    releases: ReleasePages,
) -> SetPage:
    link, shared = site.links.sets[element_set.name], site.shared
    about = flat_description(element_set.graph, header_of(element_set))
    credits = [each for term in element_set.terms for each in shared.overlay.credits.get(term.iri, ())]
    # One column holds either the publisher's definitions or our glosses, never a mix.
    glossed = site.publication.is_bundled and not credits
    members = site.order.members(element_set)
    by_kind = {
        kind: [each for each in members if each.kind is kind and not is_collection(each)] for kind in Kind
    }
    concepts, collections = by_kind[Kind.CONCEPT], _collections_of(element_set, site)
    most_rows = _MAX_ROWS_OF_SCHEME if concepts else _MAX_ROWS
    rows = {
        kind: [_term_row(term, glossed, site) for term in terms]
        for kind, terms in by_kind.items()
        if 0 < len(terms) <= most_rows
    }
    nodes = {kind.value: [each.iri for each in terms] for kind, terms in by_kind.items()} | {
        "collection": collections
    }
    unlisted = [kind.value for kind in Kind if kind not in rows and kind is not Kind.CONCEPT]
    if _are_listed_on_own_pages(collections, most_rows, site):
        unlisted.append("collection")
    tree = ConceptTree(element_set, concepts, site) if concepts else None
    diagrams = list(_write_tree(element_set, site, properties))
    has_only_concept_diagram = bool(concepts) and not by_kind[Kind.CLASS]
    has_rowless_hash_iris = element_set.namespace.endswith("#") and len(members) > most_rows
    facts = [*_facts(element_set, about, see_also, site), *releases.set_facts(element_set)]
    page = SetPage(
        element_set=element_set,
        link=link,
        iri=printable(text_of(element_set.iri) if element_set.has_header else element_set.namespace),
        documentation=documentation_of(about, site.language.preference),
        summary=_summary(first_text(about, DEFINITIONS, site.language.preference), site),
        facts=shorten(facts, link, site, "about"),
        credits=[printable(each) for each in dict.fromkeys(credits)],
        errata=errata_of(element_set.departures, site),
        files=set_files(element_set, shared),
        figures=[*featured, *([] if has_only_concept_diagram else diagrams)],
        counts={kind: len(each) for kind, each in nodes.items() if each},
        # The table of a short list with no hierarchy is already that of its top concepts.
        tree=None if tree and tree.is_flat and Kind.CONCEPT in rows else tree,
        tree_file=diagrams[0].file if diagrams and has_only_concept_diagram else "",
        letters=write_alphabetical_index(element_set, concepts, site) if concepts else (),
        collections=[] if "collection" in unlisted else [_collection(each, site) for each in collections],
        rows=rows,
        lists={kind: _link_list(kind, nodes[kind], link, site) for kind in unlisted if nodes[kind]},
        hash_namespace=printable(element_set.namespace) if has_rowless_hash_iris else "",
        glossed=glossed,
        removed=releases.removed_from(element_set),
    )
    site.write_page(link, "set", page, element_set.namespace)
    if copy := site.stems.copies.get(element_set.name):
        site.write_page(link, "set", page, element_set.namespace, copy)
    return page


def _are_listed_on_own_pages(collections: Sequence[Node], most_rows: int, site: SiteWriter) -> bool:
    """Whether the collections have too many members for the set's page, and each has a page to show them."""
    size = sum(len(members_of(site.vocabulary.graph, each)) + 1 for each in collections)
    return size > most_rows and all(each in site.stems.terms for each in collections)


def _link_list(kind: str, nodes: Sequence[Node], owner: Link, site: SiteWriter) -> Sequence[Fact]:
    return shorten([Fact(site.gettext(PLURALS[kind]), list(map(site.links, nodes)))], owner, site, kind)


def _facts(
    element_set: ElementSet, about: About, see_also: Sequence[Link], site: SiteWriter
) -> Iterator[Fact]:
    _, namespace = site.gettext, element_set.namespace
    if element_set.has_header and text_of(element_set.iri) != namespace:
        yield Fact(_("Namespace"), [Text(printable(namespace))])
    yield Fact(_("Prefix"), [element_set.prefix])
    yield from site.formatter.facts(about, _SHOWN_ELSEWHERE)
    if site.publication.is_bundled:
        yield Fact(_("Values of"), site.formatter.phrases(elements_of(namespace)))
    siblings = (
        each for each in site.publication.sets if each is not element_set and each.namespace == namespace
    )
    yield Fact(_("Also in this namespace"), [site.links.sets[each.name] for each in siblings])
    yield Fact(_("See also"), see_also)


def _summary(text: Text | None, site: SiteWriter) -> Text | None:
    """The start of a definition, without markup, for a table."""
    if text and site.options.markup:
        text = without_markup(text)
    if text and len(text.text) > _LONGEST_SUMMARY:
        return Text(text.text[:_LONGEST_SUMMARY].rsplit(maxsplit=1)[0] + " …", text.language)
    return text


def set_files(element_set: ElementSet, shared: SharedFiles) -> SetFiles:
    """The set's RDF files and its JSON-LD context, which the first call writes."""
    return shared.once(("set", element_set.name), lambda: _write_files(element_set, shared))


def _write_files(element_set: ElementSet, shared: SharedFiles) -> SetFiles:
    stem = shared.stems.sets[element_set.name]
    triples = dict.fromkeys(_triples(element_set, shared))
    files = shared.write_set_rdf(element_set, triples)
    if files.rdfxml_error:
        notice(f"there is no {stem}.rdf, nor an .rdf file for the terms concerned: {files.rdfxml_error}")
    context = shared.paths.claim_similar(folder_of(stem) + "context", [".jsonld"]) + ".jsonld"
    shared.staging.write(context, _jsonld_context(element_set, shared.publication.extended))
    header = bounded_description(element_set.graph, header_of(element_set))
    jsonld = Markup(script_json(serialize(header, Syntax.JSONLD, shared.prefixes)))
    return SetFiles(files._replace(jsonld=b""), context, len(triples), jsonld)


def _triples(element_set: ElementSet, shared: SharedFiles) -> Iterator[Triple]:
    """The set's triples and overlay. Sets with the same hash namespace are served as one document."""
    for each in shared.publication.sets:
        if each is element_set or (each.namespace == element_set.namespace and each.namespace.endswith("#")):
            yield from each.graph
            yield from shared.releases.added_to_set(each)
            for term in each.terms:
                yield from shared.overlay.triples(term.iri)
    for term in shared.publication.members(element_set):
        if term.element_set != element_set.name:
            yield from shared.triples(term.iri)


def _collections_of(element_set: ElementSet, site: SiteWriter) -> list[Node]:
    published = (each.iri for each in site.order.members(element_set) if is_collection(each))
    return site.order.sorted((*collections_in(element_set.graph), *published))


def _collection(node: Node, site: SiteWriter) -> Collection:
    about, formatter = flat_description(site.vocabulary.graph, node), site.formatter
    shown = {*_SHOWN_ELSEWHERE, SKOS.member, SKOS.memberList, SKOS.inScheme, RDFS.isDefinedBy}
    members = members_of(site.vocabulary.graph, node)
    link = site.links(node)
    return Collection(
        link,
        link.anchor or printable(text_of(node).partition("#")[2]),
        documentation_of(about, site.language.preference),
        formatter.facts(about, shown),
        formatter.phrases(members if SKOS.memberList in about else site.order.sorted(members)),
    )


def _term_row(term: Term, glossed: bool, site: SiteWriter) -> TermRow:
    about, preference = site.shared.about(term.iri), site.language.preference
    summary = first_text(about, DEFINITIONS, preference) or first_text(about, [SKOS.scopeNote], preference)
    summary = Text(term.gloss, ENGLISH) if glossed and term.gloss else _summary(summary, site)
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
    _, terms = site.gettext, site.order.members(element_set)
    concept_tree = _("Concept tree")
    if nodes := [term.iri for term in terms if term.kind is Kind.CLASS]:
        title = _("Class tree")
    elif nodes := [term.iri for term in terms if term.kind is Kind.CONCEPT]:
        title = concept_tree
    else:
        linked = {node for term in terms for node in properties.classes_at(term.iri, (*DOMAINS, *RANGES))}
        title, nodes = _("Classes that these properties join"), sorted(filterfalse(is_built_in, linked))
    rows = outline({node: _parents(node, site) for node in nodes})
    caption = [_("Each term stands to the right of its parent.")]
    if any(each.repeated for each in rows):
        caption.append(_("One with a second parent is repeated in italics."))
    if len(rows) > _MAX_TREE_ROWS:
        depth = sorted(each.depth for each in rows)[_MAX_TREE_ROWS]
        upper = dict.fromkeys(each.node for each in rows if each.depth < depth)
        rows = outline({node: [each for each in _parents(node, site) if each in upper] for node in upper})
        caption.append(_("Only the upper levels are drawn."))
    # Concepts with no hierarchy get no diagram: it would only be a list.
    if rows and (title is not concept_tree or any(each.depth for each in rows)):
        drawing = draw_tree(title, rows, site.links, nodes)
        words = type(caption[0])(" ".join(caption))
        yield site.write_figure(title, words, drawing, site.stems.sets[element_set.name])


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
