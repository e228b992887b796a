"""A set's index page, its four RDF files, its JSON-LD context and its tree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from wemi.progress import notice
from wemi.rdf.namespaces import RDF, RDFS, SKOS, VANN, WEMI
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, text_of
from wemi.rdf.write.serializer import serialize
from wemi.site.context import jsonld_context
from wemi.site.diagrams.tree import outline, tree
from wemi.site.language import PAGE_LANGUAGE, Text, chosen
from wemi.site.markup import Download, Fact, Phrase, Piece
from wemi.site.names import Name, collections_of, header_of
from wemi.site.pages.classes import DOMAINS, RANGES, Classes
from wemi.site.pages.errata import Erratum, errata_of
from wemi.site.paths import folder_of
from wemi.site.press import Figure, Press, embeddable
from wemi.site.wording import DEFINITIONS, WORDING, Wording, plainly_about, values_of, wording_of
from wemi.standards.vocabulary import ElementSet, Kind, Term
from wemi.standards.vocabulary.read import bounded_description, is_built_in
from wemi.text import printable

_SHOWN_ELSEWHERE = frozenset(
    (*WORDING, RDF.type, VANN.preferredNamespacePrefix, VANN.preferredNamespaceUri)
) | {WEMI.departure, WEMI.status, WEMI.provisional, WEMI.supplies, SKOS.hasTopConcept}
_MOST_BRANCHES = 400
_LONGEST_SUMMARY = 220


@dataclass(frozen=True)
class TermRow:
    name: Name
    anchor: str
    """Where a browser lands when it follows a hash IRI to this page."""
    summary: Text | None
    parents: Sequence[Piece | Phrase]
    domains: Sequence[Piece | Phrase]
    ranges: Sequence[Piece | Phrase]


@dataclass(frozen=True)
class Collection:
    name: Name
    wording: Wording
    facts: Sequence[Fact]
    members: Sequence[Piece | Phrase]


@dataclass(frozen=True)
class SetPage:
    element_set: ElementSet
    name: Name
    namespace: str
    wording: Wording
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
    press: Press,
    classes: Classes,
    featured: Sequence[Figure],
    see_also: Sequence[Name],
) -> SetPage:
    stem, name = press.places.sets[element_set.name], press.names.sets[element_set.name]
    header = header_of(element_set)
    about = plainly_about(element_set.graph, header)
    triples = dict.fromkeys(_triples(element_set, press))
    files = press.write_rdf(stem, triples, dict(element_set.graph.prefixes) | press.names.prefixes)
    if files.obstacle:
        notice(f"there is no {stem}.rdf, nor an .rdf file for the terms concerned: {files.obstacle}")
    context = press.paths.claim_near(folder_of(stem) + "context", [".jsonld"]) + ".jsonld"
    press.stage.write(context, jsonld_context(element_set, press.vocabulary))
    credits = [each for term in element_set.terms for each in press.overlay.credits.get(term.iri, ())]
    # One column holds either the publisher's definitions or our glosses, never a mix.
    glossed = press.publication.is_bundled and not credits
    rows = {
        kind: [_row(term, glossed, press) for term in element_set.terms if term.kind is kind] for kind in Kind
    }
    sisters = (each for each in press.publication.sets if each.namespace == element_set.namespace)
    facts = [
        Fact("Prefix", [element_set.prefix]),
        *press.phrases.facts(about, _SHOWN_ELSEWHERE),
        Fact(
            "Also in this namespace",
            [press.names.sets[each.name] for each in sisters if each is not element_set],
        ),
        Fact("See also", see_also),
    ]
    page = SetPage(
        element_set=element_set,
        name=name,
        namespace=printable(element_set.namespace),
        wording=wording_of(about),
        facts=[each for each in facts if each.values],
        credits=[printable(each) for each in dict.fromkeys(credits)],
        errata=errata_of(element_set.departures, press),
        downloads=files.downloads,
        context=context,
        figures=[*featured, *_written_tree(element_set, press, classes)],
        collections=[_collection(each, press) for each in collections_of(element_set)],
        rows={kind: each for kind, each in rows.items() if each},
        glossed=glossed,
        triples=len(triples),
        jsonld=embeddable(
            serialize(bounded_description(element_set.graph, header), Syntax.JSONLD, press.names.prefixes)
        ),
    )
    press.write_page(name, "set", page, element_set.namespace)
    return page


def _triples(element_set: ElementSet, press: Press) -> Iterator[Triple]:
    """The set's own, with its overlay. Sets that share a hash namespace share its one document."""
    for each in press.publication.sets:
        if each is element_set or (each.namespace == element_set.namespace and each.namespace.endswith("#")):
            yield from each.graph
            for term in each.terms:
                yield from press.overlay.triples(term.iri)


def _collection(node: Node, press: Press) -> Collection:
    about, phrases = plainly_about(press.vocabulary.graph, node), press.phrases
    shown = {*_SHOWN_ELSEWHERE, SKOS.member, SKOS.memberList, SKOS.inScheme, RDFS.isDefinedBy}
    ordered = (each for head in about.get(SKOS.memberList, ()) for each in phrases.members(head))
    members = phrases.of((*ordered, *about.get(SKOS.member, ())))
    return Collection(press.names(node), wording_of(about), phrases.facts(about, shown), members)


def _row(term: Term, glossed: bool, press: Press) -> TermRow:
    about = press.about(term.iri)
    summary = next(iter(chosen(values_of(about, DEFINITIONS)) or chosen(about.get(SKOS.scopeNote, ()))), None)
    if glossed and term.gloss:
        summary = Text(term.gloss, PAGE_LANGUAGE)
    if summary and len(summary.text) > _LONGEST_SUMMARY:
        summary = summary._replace(text=summary.text[:_LONGEST_SUMMARY].rsplit(maxsplit=1)[0] + " …")
    return TermRow(
        name=press.names(term.iri),
        anchor=printable(text_of(term.iri).partition("#")[2]),
        summary=summary,
        parents=press.phrases.of(() if term.kind is Kind.PROPERTY else term.parents),
        domains=press.phrases.of(values_of(about, DOMAINS)),
        ranges=press.phrases.of(values_of(about, RANGES)),
    )


def _written_tree(element_set: ElementSet, press: Press, classes: Classes) -> Iterator[Figure]:
    """The set's classes; or else its concepts; or else the classes that its properties join."""
    terms = element_set.terms
    joined = (node for term in terms for node in classes.ends(term.iri, (*DOMAINS, *RANGES)))
    choices = {
        "Class tree": [term.iri for term in terms if term.kind is Kind.CLASS],
        "Concept tree": [term.iri for term in terms if term.kind is Kind.CONCEPT],
        "Classes that these properties join": sorted({node for node in joined if not is_built_in(node)}),
    }
    title, nodes = next(((title, nodes) for title, nodes in choices.items() if nodes), ("", []))
    branches = outline({node: _parents(node, press) for node in nodes})
    caption = "Each term stands to the right of its parent."
    if any(each.repeated for each in branches):
        caption += " One with a second parent is repeated in italics."
    if len(branches) > _MOST_BRANCHES:
        depth = sorted(each.depth for each in branches)[_MOST_BRANCHES]
        upper = dict.fromkeys(each.node for each in branches if each.depth < depth)
        branches = outline(
            {node: [each for each in _parents(node, press) if each in upper] for node in upper}
        )
        caption += " Only the upper levels are drawn."
    # Concepts with no hierarchy would be a list in boxes.
    if branches and (title != "Concept tree" or any(each.depth for each in branches)):
        drawing = tree(title, branches, press.names, nodes)
        yield press.write_figure(title, caption, drawing, press.places.sets[element_set.name])


def _parents(node: Node, press: Press) -> Sequence[Node]:
    term = press.vocabulary.term(node)
    return [each for each in term.parents if each != node] if term else ()
