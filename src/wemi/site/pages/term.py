"""A term's page and its four RDF files."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from markupsafe import Markup

from wemi.parallel import MOST_JOBS
from wemi.rdf.namespaces import OWL, RDF, RDFS, SKOS, WEMI
from wemi.rdf.terms import Node, iri, text_of
from wemi.site.language import Text
from wemi.site.markup import Download, Fact, Phrase, Piece
from wemi.site.names import Name, header_of, safe_url
from wemi.site.pages.axioms import AxiomLine, unchecked
from wemi.site.pages.classes import DOMAINS, RANGES, Classes, ClassProperties
from wemi.site.pages.errata import Erratum, errata_of
from wemi.site.pages.matches import Matches, MatchGroup
from wemi.site.press import Figure, Press, embeddable
from wemi.site.wording import WORDING, About, Wording, values_of, wording_of
from wemi.standards.vocabulary import Bounds, ElementSet, Kind, Term
from wemi.standards.vocabulary.read import OWL_CHARACTERISTICS, is_built_in
from wemi.text import printable

_BATCH = 50
_PARENTS = (RDFS.subClassOf, RDFS.subPropertyOf, SKOS.broader)
_DISJOINT = (OWL.disjointWith, OWL.propertyDisjointWith)
_SHOWN_ELSEWHERE = frozenset(
    (
        *(
            *WORDING,
            *DOMAINS,
            *RANGES,
            *_PARENTS,
            *_DISJOINT,
            RDF.type,
            RDFS.isDefinedBy,
            SKOS.narrower,
            SKOS.notation,
        ),
        *(OWL.inverseOf, OWL.deprecated, WEMI.axiom, WEMI.departure, WEMI.status, WEMI.provisional),
        *(WEMI.characteristic, WEMI.quantification, WEMI.glossFrom, WEMI.comingDeprecation),
    )
)
_RELATIVES = {
    Kind.CLASS: ("Subclass of", "Subclasses"),
    Kind.PROPERTY: ("Subproperty of", "Subproperties"),
}


@dataclass(frozen=True)
class TermPage:
    term: Term
    iri: str
    element_set: Name
    wording: Wording
    gloss: str
    credits: Sequence[str]
    registry: str
    """Where the publisher's definition can be read, when the site does not have it."""
    facts: Sequence[Fact]
    hierarchy: Sequence[Fact]
    quantification: Sequence[Phrase]
    properties: ClassProperties | None
    figure: Figure | None
    axioms: Sequence[AxiomLine]
    matches: Sequence[MatchGroup]
    errata: Sequence[Erratum]
    downloads: Sequence[Download]
    jsonld: Markup
    previous: Name | None
    next: Name | None


class TermPages:
    def __init__(self, press: Press, classes: Classes) -> None:
        self.axioms: Mapping[Node, Sequence[AxiomLine]] = {}
        self._press = press
        self._classes = classes
        self._matches = Matches(press)
        self._set_iris = {
            node
            for each in press.publication.sets
            for node in (each.iri, header_of(each), iri(each.namespace))
        }
        self._mentions: dict[Node, dict[tuple[Name, Text], None]] = {}
        graph, names = press.vocabulary.graph, press.names
        for s, p, o in graph:
            if (
                p not in _SHOWN_ELSEWHERE
                and o in press.places.terms
                and (o, p, s) not in graph
                and names(s).file
            ):
                self._mentions.setdefault(o, {})[names(s), names.heading(p)] = None

    def jobs(self, sets: Sequence[ElementSet]) -> list[Callable[[], None]]:
        """Batches of pages, which can be written in any order and by any process."""
        places = [(each, place) for each in sets for place in range(len(each.terms))]
        size = max(_BATCH, len(places) // MOST_JOBS + 1)
        return [partial(self._write, places[start : start + size]) for start in range(0, len(places), size)]

    def _write(self, places: Sequence[tuple[ElementSet, int]]) -> None:
        names = self._press.names
        for element_set, place in places:
            terms = element_set.terms
            around = (names(terms[n].iri) if 0 <= n < len(terms) else None for n in (place - 1, place + 1))
            page = self._page(terms[place], element_set, *around)
            self._press.write_page(names(terms[place].iri), "term", page, element_set.namespace)

    def _page(
        self, term: Term, element_set: ElementSet, previous: Name | None, following: Name | None
    ) -> TermPage:
        press, is_class = self._press, term.kind is Kind.CLASS
        stem, about, bundled = (
            press.places.terms[term.iri],
            press.about(term.iri),
            press.publication.is_bundled,
        )
        files = press.write_rdf(stem, press.triples(term.iri))
        credits = [printable(each) for each in press.overlay.credits.get(term.iri, ())]
        return TermPage(
            term=term,
            iri=printable(text_of(term.iri)),
            element_set=press.names.sets[element_set.name],
            wording=wording_of(about),
            gloss=press.vocabulary.gloss(term.iri) if bundled else "",
            credits=credits,
            registry=safe_url(text_of(term.iri)) if bundled and not (credits or term.provisional) else "",
            facts=[each for each in self._facts(term, about) if each.values],
            hierarchy=[each for each in self._hierarchy(term, about) if each.values],
            quantification=list(self._quantification(term)),
            properties=self._classes.properties(term) if is_class else None,
            figure=self._classes.write_neighbourhood(term) if is_class else None,
            axioms=self.axioms.get(term.iri) or [unchecked(each) for each in term.axioms],
            matches=self._matches.of(term.iri),
            errata=errata_of(term.departures, press),
            downloads=files.downloads,
            jsonld=embeddable(files.jsonld),
            previous=previous,
            next=following,
        )

    def _facts(self, term: Term, about: About) -> Iterator[Fact]:
        vocabulary, phrases = self._press.vocabulary, self._press.phrases
        yield Fact("Domain", phrases.of(values_of(about, DOMAINS)))
        yield Fact("Range", phrases.of(values_of(about, RANGES[:-1])))
        yield Fact("Range as an entity", phrases.of(about.get(WEMI.objectRange, ())))
        yield Fact("Inverse", phrases.of((*about.get(OWL.inverseOf, ()), *vocabulary.inverses(term.iri))))
        if characteristics := vocabulary.characteristics(term.iri):
            yield Fact("Characteristics", [", ".join(each.replace("-", " ") for each in characteristics)])
        yield Fact(
            "Disjoint with", phrases.of((*values_of(about, _DISJOINT), *vocabulary.disjoint_with(term.iri)))
        )
        yield Fact(
            "Type", phrases.of(each for each in about.get(RDF.type, ()) if each not in OWL_CHARACTERISTICS)
        )
        yield Fact("Status", [self._press.names(term.iri).status or term.status] if term.status else [])
        if len(notations := about.get(SKOS.notation, ())) > 1:
            yield Fact("Notations", phrases.of(notations))
        definers = (each for each in about.get(RDFS.isDefinedBy, ()) if each not in self._set_iris)
        yield Fact("Defined by", phrases.of(definers))
        yield from phrases.facts(about, _SHOWN_ELSEWHERE)
        yield Fact(
            "Named by", [[name, ", under “", how, "”"] for name, how in self._mentions.get(term.iri, ())]
        )
        yield Fact(
            "Instances", phrases.of(filter(vocabulary.term, vocabulary.graph.subjects(RDF.type, term.iri)))
        )

    def _hierarchy(self, term: Term, about: About) -> Iterator[Fact]:
        vocabulary, phrases = self._press.vocabulary, self._press.phrases
        above, below = _RELATIVES.get(term.kind, ("Broader", "Narrower"))
        further = (
            each for each in vocabulary.ancestors(term.iri) if each not in (*term.parents, *term.equivalents)
        )
        yield Fact(above, phrases.of((*term.parents, *values_of(about, _PARENTS))))
        yield Fact("Further up", phrases.of(further))
        yield Fact(below, phrases.of((*vocabulary.children(term.iri), *about.get(SKOS.narrower, ()))))

    def _quantification(self, term: Term) -> Iterator[Phrase]:
        """One sentence for each direction, with the inverse's own label where there is one."""
        vocabulary, names = self._press.vocabulary, self._press.names
        if not (quantification := vocabulary.quantification(term.iri)):
            return
        start, end = (
            names(each[0]) if each and not is_built_in(each[0]) else None
            for each in (term.domains, term.ranges)
        )
        yield _sentence(start, names(term.iri).label, quantification.forward, end)
        if end:
            inverse = vocabulary.inverse(term.iri)
            yield _sentence(
                end, names(inverse).label if inverse else "is the value for", quantification.backward, start
            )


def _sentence(start: Name | None, verb: Piece, bounds: Bounds, end: Name | None) -> Phrase:
    several = (bounds.most or bounds.least) != 1
    noun: Phrase = ["instances of " * several, end.label] if end else ["values" if several else "value"]
    number = bounds.in_words() + " of" * (bounds == (0, None))
    return ["Each ", start.label if start else "subject", " ", verb, f" {number} ", *noun, "."]
