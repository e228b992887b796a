"""What a term's page says in each language, and the jobs that write it with the term's four RDF files.

To add a line to the page, yield a Fact in `TermPageWriter._declaration`, and list its predicate in
`_SHOWN_ELSEWHERE`. To add a section, give `TermPage` a field and show it in term_layout.py.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from wemi.parallel import MAX_JOBS
from wemi.rdf.namespaces import FOAF, OWL, RDF, RDFS, SKOS, WEMI
from wemi.rdf.terms import Node, iri, text_of
from wemi.site.labels import (
    ENGLISH,
    LABELS,
    TEXT_PREDICATES,
    About,
    Text,
    documentation_of,
    first_text,
    schema_org,
    values_of,
)
from wemi.site.language import gettext_noop
from wemi.site.render.cardinalities import Cardinalities, bounds_in_words
from wemi.site.render.class_expressions import join_phrases
from wemi.site.render.class_properties import DOMAINS, PARENTS, RANGES, PropertyIndex
from wemi.site.render.concept_tree import nearest_ancestors, path_to
from wemi.site.render.errata_page import errata_of
from wemi.site.render.links import Link, header_of, safe_url
from wemi.site.render.long_lists import PAGE_LENGTH, shorten
from wemi.site.render.markup import Fact, Inline, Phrase, phrase
from wemi.site.render.release_pages import ReleasePages
from wemi.site.render.rule_pages import unenforced_axiom
from wemi.site.render.shared_files import RdfFiles
from wemi.site.render.table_rows import AxiomLine
from wemi.site.render.term_layout import Image, TermLayout, TermPage
from wemi.site.render.writer import SiteWriter
from wemi.standards.mappings import Mapping, MappingIndex
from wemi.standards.value_lists import lists_of
from wemi.standards.vocabulary import Bounds, ElementSet, Kind, Term
from wemi.standards.vocabulary.read import OWL_CHARACTERISTICS, is_built_in
from wemi.standards.vocabulary.schemes import collections_by_member, is_collection, members_of
from wemi.text import printable

_MIN_BATCH_SIZE = 50
_DISJOINT = (OWL.disjointWith, OWL.propertyDisjointWith)
# Any predicate that is not listed here gets a generic line in the Declaration section.
_SHOWN_ELSEWHERE = frozenset(
    (
        *(*TEXT_PREDICATES, *DOMAINS, *RANGES, *PARENTS, *_DISJOINT),
        *(RDF.type, RDFS.isDefinedBy, SKOS.narrower, SKOS.notation, OWL.inverseOf, OWL.deprecated),
        *(SKOS.related, SKOS.member, SKOS.memberList),
        *(WEMI.axiom, WEMI.departure, WEMI.status, WEMI.provisional, WEMI.characteristic),
        *(WEMI.quantification, WEMI.glossFrom, WEMI.comingDeprecation),
    )
)
_HIERARCHY_HEADINGS = {
    Kind.CLASS: (gettext_noop("Subclass of"), gettext_noop("Subclasses")),
    Kind.PROPERTY: (gettext_noop("Subproperty of"), gettext_noop("Subproperties")),
}
_CONCEPT_HEADINGS = (gettext_noop("Broader"), gettext_noop("Narrower"))
# The kinds of term and the characteristics of properties, for the catalogues.
_FROM_DATA = (
    *(gettext_noop("class"), gettext_noop("property"), gettext_noop("concept"), gettext_noop("individual")),
    *(gettext_noop("collection"), gettext_noop("transitive"), gettext_noop("symmetric")),
    *(gettext_noop("asymmetric"), gettext_noop("reflexive"), gettext_noop("irreflexive")),
    *(gettext_noop("functional"), gettext_noop("inverse functional")),
)
_IMAGES = (FOAF.depiction, FOAF.img, *schema_org("image"))
_IMAGE_FILES = schema_org("contentUrl", "url")
_CAPTIONS = schema_org("caption", "name")


def term_page_jobs(
    writers: Sequence["TermPageWriter"], sets: Sequence[ElementSet]
) -> list[Callable[[], None]]:
    """Jobs that each write a batch of terms in every language. They run in any order and in any worker."""
    terms = [(each, term) for each in sets for term in each.terms]
    size = max(_MIN_BATCH_SIZE, len(terms) // MAX_JOBS + 1)
    return [
        partial(_write_terms, terms[start : start + size], writers) for start in range(0, len(terms), size)
    ]


def _write_terms(terms: Sequence[tuple[ElementSet, Term]], writers: Sequence["TermPageWriter"]) -> None:
    """Each step is done for the whole batch at once, which keeps its code in the processor's cache."""
    shared, index = writers[0].site.shared, writers[0].mapping_index
    nodes = [term.iri for _, term in terms]
    with shared.staging.batch():
        files = list(map(shared.write_term_rdf, nodes))
    mappings = [index.of(each) if shared.publication.tables else () for each in nodes]
    for writer in writers:
        pages = [
            writer.page(term, element_set, own_files, own_mappings)
            for (element_set, term), own_files, own_mappings in zip(terms, files, mappings, strict=True)
        ]
        with shared.staging.batch():
            for page, (element_set, _) in zip(pages, terms, strict=True):
                writer.layout.write(page, element_set.namespace)


class TermPageWriter:
    """Writes the pages of one language."""

    def __init__(self, site: SiteWriter, properties: PropertyIndex, releases: ReleasePages) -> None:
        self.axioms: dict[Node, list[AxiomLine]] = {}
        self.site = site
        self.layout = TermLayout(site)
        self._properties = properties
        self._releases = releases
        self._cardinalities = Cardinalities(site)
        shared, graph, sets = site.shared, site.vocabulary.graph, site.publication.sets
        self.mapping_index = shared.once("mapping index", lambda: MappingIndex(site.publication.tables))
        self._collections = shared.once("collections", lambda: collections_by_member(graph))
        self._incoming = shared.once("incoming", self._incoming_triples)
        self._set_iris = {node for each in sets for node in (each.iri, header_of(each), iri(each.namespace))}
        self._sets_by_namespace = {each.namespace: site.links.sets[each.name] for each in sets}
        self._neighbours: dict[Node, tuple[Link | None, Link | None]] = {}
        for terms in map(site.order.terms, sets):
            links = [site.links(each.iri) for each in terms]
            around = zip((None, *links), (*links[1:], None), strict=False)
            self._neighbours.update(zip((each.iri for each in terms), around, strict=False))

    def _incoming_triples(self) -> dict[Node, list[tuple[Node, Node]]]:
        """For each term, the subject and predicate of the triples that name it and are shown nowhere else."""
        site, graph = self.site, self.site.publication.vocabulary.graph
        found: dict[Node, list[tuple[Node, Node]]] = {}
        for s, p, o in graph:
            is_to_term = p not in _SHOWN_ELSEWHERE and o in site.stems.terms
            if is_to_term and (o, p, s) not in graph and site.links(s).file:
                found.setdefault(o, []).append((s, p))
        return found

    def page(
        self, term: Term, element_set: ElementSet, files: RdfFiles, mappings: Sequence[Mapping]
    ) -> TermPage:
        site, about, is_class = self.site, self.site.shared.about(term.iri), term.kind is Kind.CLASS
        link, bundled = site.links(term.iri), site.publication.is_bundled
        credits = [printable(each) for each in site.shared.overlay.credits.get(term.iri, ())]
        documentation = documentation_of(about, site.language.preference)
        previous, following = self._neighbours[term.iri]
        leading = (link.label, *documentation.definitions)
        return TermPage(
            term=term,
            link=link,
            kind="collection" if is_collection(term) else term.kind,
            iri=printable(text_of(term.iri)),
            element_set=site.links.sets[element_set.name],
            path=path_to(term, site) if term.kind is Kind.CONCEPT else (),
            documentation=documentation,
            has_fallback=site.language.marks_fallback
            and any(site.language.is_fallback(each.language) for each in leading),
            gloss=Text(gloss, ENGLISH) if bundled and (gloss := site.vocabulary.gloss(term.iri)) else None,
            credits=credits,
            registry=safe_url(text_of(term.iri)) if bundled and not (credits or term.provisional) else "",
            images=() if about.keys().isdisjoint(_IMAGES) else list(self._images(about)),
            declaration=shorten(list(self._declaration(term, about)), link, site, "declaration"),
            hierarchy=shorten(list(self._hierarchy(term, about)), link, site, "hierarchy"),
            related=shorten(list(self._related(term, about)), link, site, "related"),
            quantification=list(self._quantification(term)),
            cardinalities=self._cardinalities.of(term),
            properties=self._properties.tables(term) if is_class else None,
            figure=self._properties.write_neighbourhood(term) if is_class else None,
            axioms=self.axioms.get(term.iri) or [unenforced_axiom(each) for each in term.axioms],
            mappings=mappings,
            history=self._releases.history_of(term, element_set),
            errata=errata_of(term.departures, site) if term.departures else (),
            files=files,
            previous=previous,
            next=following,
        )

    def _images(self, about: About) -> Iterator[Image]:
        """The term's pictures that have an HTTP URL, given directly or by a schema:ImageObject."""
        graph, preference = self.site.vocabulary.graph, self.site.language.preference
        for node in dict.fromkeys(values_of(about, _IMAGES)):
            described = graph.about(node)
            url = safe_url(text_of(next(iter(values_of(described, _IMAGE_FILES)), node)))
            if url.lower().startswith("http"):
                yield Image(url, first_text(described, (*_CAPTIONS, *LABELS), preference))

    def _declaration(self, term: Term, about: About) -> Iterator[Fact]:
        """The lines of the Declaration section, in order. A line with no values is not shown."""
        site, vocabulary = self.site, self.site.vocabulary
        _, phrases, fact = site.gettext, site.formatter.phrases, site.formatter.fact
        if domains := values_of(about, DOMAINS):
            yield fact(_("Domain"), *domains)
        if ranges := values_of(about, RANGES[:-1]):
            yield fact(_("Range"), *ranges)
        if ranges := values_of(about, RANGES[-1:]):
            yield fact(_("Range as an entity"), *ranges)
        if site.publication.is_bundled and (lists := lists_of(term.iri)):
            links = [self._sets_by_namespace.get(each) or site.links(iri(each)) for each in lists]
            yield Fact(_("Value lists"), links)
        if inverses := (*about.get(OWL.inverseOf, ()), *vocabulary.inverses(term.iri)):
            yield fact(_("Inverse"), *inverses)
        if characteristics := vocabulary.characteristics(term.iri):
            names: Iterable[Phrase] = ([_(each.replace("-", " "))] for each in characteristics)
            yield Fact(_("Characteristics"), [join_phrases(names, ", ")])
        inherited = vocabulary.disjoint_with(term.iri) if term.kind is not Kind.CONCEPT else ()
        if disjoint := (*values_of(about, _DISJOINT), *inherited):
            yield fact(_("Disjoint with"), *disjoint)
        types = [each for each in about.get(RDF.type, ()) if each not in OWL_CHARACTERISTICS]
        yield fact(_("Type"), *types)
        if term.status:
            yield Fact(_("Status"), [_(site.links(term.iri).status or term.status)])
        if len(notations := about.get(SKOS.notation, ())) > 1:
            yield fact(_("Notations"), *notations)
        if definers := [each for each in about.get(RDFS.isDefinedBy, ()) if each not in self._set_iris]:
            yield fact(_("Defined by"), *definers)
        yield from site.formatter.facts(about, _SHOWN_ELSEWHERE)
        if term.iri in self._incoming:
            yield Fact(_("Named by"), self._named_by(term))
        if instances := vocabulary.graph.subjects(RDF.type, term.iri):
            yield Fact(_("Instances"), phrases(site.order.sorted(filter(vocabulary.term, instances))))

    def _named_by(self, term: Term) -> Sequence[Inline | Phrase]:
        links, triples = self.site.links, self._incoming.get(term.iri, ())
        if len(triples) > PAGE_LENGTH:
            return [links(each) for each in self.site.order.sorted(s for s, _ in triples)]
        return [
            phrase(self.site.language, "%(term)s, under “%(property)s”", term=link, property=heading)
            for link, heading in dict.fromkeys((links(s), links.heading(p)) for s, p in triples)
        ]

    def _hierarchy(self, term: Term, about: About) -> Iterator[Fact]:
        """The lines of the Hierarchy section."""
        site, vocabulary = self.site, self.site.vocabulary
        _, phrases, fact = site.gettext, site.formatter.phrases, site.formatter.fact
        above, below = _HIERARCHY_HEADINGS.get(term.kind, _CONCEPT_HEADINGS)
        ancestors = (
            nearest_ancestors(term, site) if term.kind is Kind.CONCEPT else vocabulary.ancestors(term.iri)
        )
        nearest = (*term.parents, *term.equivalents)
        yield fact(_(above), *term.parents, *values_of(about, PARENTS))
        if further := [each for each in ancestors if each not in nearest]:
            yield fact(_("Further up"), *further)
        if children := (*vocabulary.children(term.iri), *about.get(SKOS.narrower, ())):
            yield Fact(_(below), phrases(site.order.sorted(children)))

    def _related(self, term: Term, about: About) -> Iterator[Fact]:
        """The lines of the Related section. skos:related holds both ways, whichever concept states it."""
        site, graph = self.site, self.site.vocabulary.graph
        _, phrases = site.gettext, site.formatter.phrases
        if related := (*about.get(SKOS.related, ()), *graph.subjects(SKOS.related, term.iri)):
            yield Fact(_("Related concepts"), phrases(site.order.sorted(related)))
        if collections := self._collections.get(term.iri):
            yield Fact(_("In collections"), phrases(site.order.sorted(collections)))
        if SKOS.member in about or SKOS.memberList in about:
            # An ill-formed list has no members, and is shown triple by triple.
            members = members_of(graph, term.iri) or [
                each for each in about.get(SKOS.memberList, ()) if each != RDF.nil
            ]
            yield Fact(
                _("Members"), phrases(members if SKOS.memberList in about else site.order.sorted(members))
            )

    def _quantification(self, term: Term) -> Iterator[Phrase]:
        """The property's bounds as a sentence for each direction, with the inverse's label if any."""
        vocabulary, links = self.site.vocabulary, self.site.links
        if not (quantification := vocabulary.quantification(term.iri)):
            return
        start, end = (
            links(each[0]) if each and not is_built_in(each[0]) else None
            for each in (term.domains, term.ranges)
        )
        yield self._bounds_sentence(start, links(term.iri).label, quantification.forward, end)
        if end:
            inverse = vocabulary.inverse(term.iri)
            verb = links(inverse).label if inverse else self.site.gettext("is the value for")
            yield self._bounds_sentence(end, verb, quantification.backward, start)

    def _bounds_sentence(self, start: Link | None, verb: Inline, bounds: Bounds, end: Link | None) -> Phrase:
        language = self.site.language
        if language.messages and not language.is_english:
            # The labels cannot be inflected, so the bounds follow them.
            ends = [each.label if each else "…" for each in (start, end)]
            return [ends[0], " – ", verb, " – ", ends[1], ": ", bounds_in_words(bounds, language)]
        several = (bounds.most or bounds.least) != 1
        noun: Phrase = ["instances of " * several, end.label] if end else ["values" if several else "value"]
        number = bounds.in_words() + " of" * (bounds == (0, None))
        return ["Each ", start.label if start else "subject", " ", verb, f" {number} ", *noun, "."]
