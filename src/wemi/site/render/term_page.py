"""A term's page and its four RDF files.

To add a line to the page, yield a Fact in `TermPageWriter._declaration`, and list its predicate in
`_SHOWN_ELSEWHERE`. To add a section, give `TermPage` a field and show it in templates/term.html.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from markupsafe import Markup

from wemi.parallel import MOST_JOBS
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, WEMI
from wemi.rdf.terms import Node, iri, text_of
from wemi.site.labels import TEXT_PREDICATES, About, Documentation, Text, documentation_of, values_of
from wemi.site.render.class_properties import DOMAINS, RANGES, ClassProperties, PropertyIndex
from wemi.site.render.errata_page import Erratum, errata_of
from wemi.site.render.links import Link, header_of, safe_url
from wemi.site.render.markup import Download, Fact, Inline, Phrase
from wemi.site.render.rule_pages import AxiomLine, unenforced_axiom
from wemi.site.render.writer import Figure, SiteWriter, script_json
from wemi.standards.mappings import SSSOM, Mapping, MappingIndex, in_words
from wemi.standards.vocabulary import Bounds, ElementSet, Kind, Term
from wemi.standards.vocabulary.read import OWL_CHARACTERISTICS, is_built_in
from wemi.text import printable

_MIN_BATCH_SIZE = 50
_PARENTS = (RDFS.subClassOf, RDFS.subPropertyOf, SKOS.broader)
_DISJOINT = (OWL.disjointWith, OWL.propertyDisjointWith)
# Any predicate that is not listed here gets a generic line in the Declaration section.
_SHOWN_ELSEWHERE = frozenset(
    (
        *(*TEXT_PREDICATES, *DOMAINS, *RANGES, *_PARENTS, *_DISJOINT),
        *(RDF.type, RDFS.isDefinedBy, SKOS.narrower, SKOS.notation, OWL.inverseOf, OWL.deprecated),
        *(WEMI.axiom, WEMI.departure, WEMI.status, WEMI.provisional, WEMI.characteristic),
        *(WEMI.quantification, WEMI.glossFrom, WEMI.comingDeprecation),
    )
)
_HIERARCHY_HEADINGS = {
    Kind.CLASS: ("Subclass of", "Subclasses"),
    Kind.PROPERTY: ("Subproperty of", "Subproperties"),
}


@dataclass(frozen=True)
class Match:
    sentence: str
    targets: Sequence[Link]
    through: str
    doubt: str
    notes: Sequence[str]


@dataclass(frozen=True)
class MatchGroup:
    """The rows of one mapping table, or the mappings derived by chaining several `tables`."""

    tables: Sequence[Link]
    matches: Sequence[Match]


@dataclass(frozen=True)
class TermPage:
    """The data for templates/term.html."""

    term: Term
    iri: str
    element_set: Link
    documentation: Documentation
    gloss: str
    credits: Sequence[str]
    registry: str
    """The URL of the publisher's definition, when the site does not have that definition."""
    declaration: Sequence[Fact]
    hierarchy: Sequence[Fact]
    quantification: Sequence[Phrase]
    properties: ClassProperties | None
    figure: Figure | None
    axioms: Sequence[AxiomLine]
    matches: Sequence[MatchGroup]
    errata: Sequence[Erratum]
    downloads: Sequence[Download]
    jsonld: Markup
    previous: Link | None
    next: Link | None


class TermPageWriter:
    def __init__(self, site: SiteWriter, properties: PropertyIndex) -> None:
        self.axioms: dict[Node, list[AxiomLine]] = {}
        self._site = site
        self._properties = properties
        self._mappings = MappingIndex(site.publication.tables)
        self._set_iris = {
            node
            for each in site.publication.sets
            for node in (each.iri, header_of(each), iri(each.namespace))
        }
        self._incoming: dict[Node, dict[tuple[Link, Text], None]] = {}
        graph, links = site.vocabulary.graph, site.links
        for s, p, o in graph:
            is_to_term = p not in _SHOWN_ELSEWHERE and o in site.stems.terms
            if is_to_term and (o, p, s) not in graph and links(s).file:
                self._incoming.setdefault(o, {})[links(s), links.heading(p)] = None

    def jobs(self, sets: Sequence[ElementSet]) -> list[Callable[[], None]]:
        """Jobs that each write a batch of pages. They can run in any order and in any worker."""
        pages = [(each, index) for each in sets for index in range(len(each.terms))]
        size = max(_MIN_BATCH_SIZE, len(pages) // MOST_JOBS + 1)
        return [partial(self._write, pages[start : start + size]) for start in range(0, len(pages), size)]

    def _write(self, pages: Sequence[tuple[ElementSet, int]]) -> None:
        links = self._site.links
        for element_set, index in pages:
            terms = element_set.terms
            around = (links(terms[n].iri) if 0 <= n < len(terms) else None for n in (index - 1, index + 1))
            page = self._page(terms[index], element_set, *around)
            self._site.write_page(links(terms[index].iri), "term", page, element_set.namespace)

    def _page(
        self, term: Term, element_set: ElementSet, previous: Link | None, following: Link | None
    ) -> TermPage:
        site, is_class = self._site, term.kind is Kind.CLASS
        about, bundled = site.about(term.iri), site.publication.is_bundled
        files = site.write_rdf(site.stems.terms[term.iri], site.triples(term.iri))
        credits = [printable(each) for each in site.overlay.credits.get(term.iri, ())]
        return TermPage(
            term=term,
            iri=printable(text_of(term.iri)),
            element_set=site.links.sets[element_set.name],
            documentation=documentation_of(about),
            gloss=site.vocabulary.gloss(term.iri) if bundled else "",
            credits=credits,
            registry=safe_url(text_of(term.iri)) if bundled and not (credits or term.provisional) else "",
            declaration=[each for each in self._declaration(term, about) if each.values],
            hierarchy=[each for each in self._hierarchy(term, about) if each.values],
            quantification=list(self._quantification(term)),
            properties=self._properties.tables(term) if is_class else None,
            figure=self._properties.write_neighbourhood(term) if is_class else None,
            axioms=self.axioms.get(term.iri) or [unenforced_axiom(each) for each in term.axioms],
            matches=_match_groups(self._mappings.of(term.iri), site),
            errata=errata_of(term.departures, site),
            downloads=files.downloads,
            jsonld=script_json(files.jsonld),
            previous=previous,
            next=following,
        )

    def _declaration(self, term: Term, about: About) -> Iterator[Fact]:
        """The lines of the Declaration section, in order. A line with no values is not shown."""
        vocabulary, phrases = self._site.vocabulary, self._site.formatter.phrases
        yield Fact("Domain", phrases(values_of(about, DOMAINS)))
        yield Fact("Range", phrases(values_of(about, RANGES[:-1])))
        yield Fact("Range as an entity", phrases(about.get(WEMI.objectRange, ())))
        yield Fact("Inverse", phrases((*about.get(OWL.inverseOf, ()), *vocabulary.inverses(term.iri))))
        if characteristics := vocabulary.characteristics(term.iri):
            yield Fact("Characteristics", [", ".join(each.replace("-", " ") for each in characteristics)])
        disjoint = (*values_of(about, _DISJOINT), *vocabulary.disjoint_with(term.iri))
        yield Fact("Disjoint with", phrases(disjoint))
        types = (each for each in about.get(RDF.type, ()) if each not in OWL_CHARACTERISTICS)
        yield Fact("Type", phrases(types))
        yield Fact("Status", [self._site.links(term.iri).status or term.status] if term.status else [])
        if len(notations := about.get(SKOS.notation, ())) > 1:
            yield Fact("Notations", phrases(notations))
        definers = (each for each in about.get(RDFS.isDefinedBy, ()) if each not in self._set_iris)
        yield Fact("Defined by", phrases(definers))
        yield from self._site.formatter.facts(about, _SHOWN_ELSEWHERE)
        incoming = self._incoming.get(term.iri, ())
        yield Fact("Named by", [[link, ", under “", heading, "”"] for link, heading in incoming])
        instances = vocabulary.graph.subjects(RDF.type, term.iri)
        yield Fact("Instances", phrases(filter(vocabulary.term, instances)))

    def _hierarchy(self, term: Term, about: About) -> Iterator[Fact]:
        """The lines of the Hierarchy section."""
        vocabulary, phrases = self._site.vocabulary, self._site.formatter.phrases
        above, below = _HIERARCHY_HEADINGS.get(term.kind, ("Broader", "Narrower"))
        further = (
            each for each in vocabulary.ancestors(term.iri) if each not in (*term.parents, *term.equivalents)
        )
        yield Fact(above, phrases((*term.parents, *values_of(about, _PARENTS))))
        yield Fact("Further up", phrases(further))
        yield Fact(below, phrases((*vocabulary.children(term.iri), *about.get(SKOS.narrower, ()))))

    def _quantification(self, term: Term) -> Iterator[Phrase]:
        """The property's bounds as a sentence for each direction, with the inverse's label if any."""
        vocabulary, links = self._site.vocabulary, self._site.links
        if not (quantification := vocabulary.quantification(term.iri)):
            return
        start, end = (
            links(each[0]) if each and not is_built_in(each[0]) else None
            for each in (term.domains, term.ranges)
        )
        yield _bounds_sentence(start, links(term.iri).label, quantification.forward, end)
        if end:
            inverse = vocabulary.inverse(term.iri)
            yield _bounds_sentence(
                end, links(inverse).label if inverse else "is the value for", quantification.backward, start
            )


def _bounds_sentence(start: Link | None, verb: Inline, bounds: Bounds, end: Link | None) -> Phrase:
    several = (bounds.most or bounds.least) != 1
    noun: Phrase = ["instances of " * several, end.label] if end else ["values" if several else "value"]
    number = bounds.in_words() + " of" * (bounds == (0, None))
    return ["Each ", start.label if start else "subject", " ", verb, f" {number} ", *noun, "."]


def _match_groups(rows: Iterable[Mapping], site: SiteWriter) -> list[MatchGroup]:
    """A term's mappings as sentences, grouped by the tables that they come from."""
    groups: dict[tuple[str, ...], list[Match]] = {}
    for row in rows:
        groups.setdefault(tuple(each.table for each in row.via or (row,)), []).append(_match(row, site))
    return [MatchGroup([site.pages.tables[name] for name in names], each) for names, each in groups.items()]


def _match(row: Mapping, site: SiteWriter) -> Match:
    def label(node: Node, stated: str) -> str:
        return stated or (site.links(node).label.text if node in site.vocabulary else "")

    nodes = [row.object] if row.object != SSSOM.NoTermFound else [step.predicate for step in row.path]
    # The terms of a chain often have the same label, so they are shown by number.
    chain = (site.links(each.object) for each in row.via[:-1])
    through = ", ".join(link.code or link.label.text for link in chain)
    if row.via or not (row.subject_label and row.object_label):
        subject, target = label(row.subject, row.subject_label), label(row.object, row.object_label)
        row = replace(row, subject_label=subject, object_label=target, via=())
    notes = [printable(each) for each in (row.cell("source_note"), row.backward_limit) if each]
    return Match(
        printable(in_words(row)), list(map(site.links, nodes)), through, printable(row.cell("doubt")), notes
    )
