"""`wemi.show`: find the terms that a query names, and build an entry for each."""

from collections.abc import Iterable

from wemi.lookup.labels import OtherLabels
from wemi.lookup.result import Lookup, TermEntry, TermMapping, TermName
from wemi.lookup.search import find_terms
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import SKOS, compact
from wemi.rdf.read.input import Sources
from wemi.rdf.terms import Node, iri, is_iri, text_of
from wemi.standards import mappings
from wemi.standards.spelling.namespaces import superseded_prefixes, variants_graph
from wemi.standards.value_lists import elements_of, list_titles, lists_of
from wemi.standards.vocabulary import Term, Vocabulary, bundled_vocabulary


def show(term: str, *, vocab: Sources | None = None) -> Lookup:
    """Look a term up by IRI, CURIE, number, alias or any label, in the bundled standards and in `vocab`.

    Raises `InputError`, naming the nearest terms, when there is none.

    >>> show("lrmoo:R3").terms[0].label
    'is realised in'
    """
    own = TripleIndex()
    if vocab:
        from wemi.standards.sources import read_vocabulary

        own = read_vocabulary(vocab)
    vocabulary = bundled_vocabulary().with_graph(own) if vocab else bundled_vocabulary()
    labels = OtherLabels(vocabulary, own)
    match = find_terms(term, vocabulary, variants_graph().prefixes | vocabulary.prefixes, labels)
    return Lookup(term, tuple(map(_EntryBuilder(vocabulary, labels).entry, match.terms)), match.reading)


class _EntryBuilder:
    def __init__(self, vocabulary: Vocabulary, labels: OtherLabels) -> None:
        self._labels = labels
        self._vocabulary = vocabulary
        self._prefixes = superseded_prefixes() | vocabulary.prefixes

    def entry(self, term: Term) -> TermEntry:
        vocabulary = self._vocabulary
        element_set = vocabulary.element_set(term.element_set)
        versioned = element_set.version[:1].isdigit() and term.status != "draft"
        return TermEntry(
            iri=text_of(term.iri),
            curie=self._curie(term.iri),
            label=term.label,
            kind=term.kind.value,
            element_set=f"{element_set.title} {element_set.version}" if versioned else element_set.title,
            status=", ".join(filter(None, (term.status, "provisional IRI" * term.provisional))),
            gloss=vocabulary.gloss(term.iri),
            links={heading: names for heading, nodes in self._links(term) if (names := self._names(nodes))},
            characteristics=vocabulary.characteristics(term.iri),
            quantification=self._quantification(term),
            axioms={each.id: each.formula + " (not applied)" * each.withdrawn for each in term.axioms},
            notes=tuple(filter(None, (term.coming_deprecation, *(each.reason for each in term.departures)))),
            mappings=tuple(map(self._mapping, mappings.mappings_of(term.iri))),
            labels=self._labels_by_language(term),
        )

    def _labels_by_language(self, term: Term) -> dict[str, tuple[str, ...]]:
        found: dict[str, tuple[str, ...]] = {}
        for text, language in self._labels.of(term.iri):
            found[language] = (*found.get(language, ()), text)
        return dict(sorted(found.items()))

    def _links(self, term: Term) -> Iterable[tuple[str, Iterable[Node | None]]]:
        vocabulary = self._vocabulary
        element_set = vocabulary.element_set(term.element_set)
        return {
            "domain": term.domains,
            "range": term.ranges,
            "object range": [term.object_range],
            "values from": map(iri, lists_of(term.iri)),
            "value of": elements_of(element_set.namespace),
            "inverse": vocabulary.inverses(term.iri),
            "parents": term.parents,
            "children": vocabulary.children(term.iri),
            "related": filter(is_iri, element_set.graph.objects(term.iri, SKOS.related)),
            "equivalent to": term.equivalents,
            "disjoint from": vocabulary.declared_disjoint(term.iri),
            "excludes": term.excludes,
            "stands for": [term.represents],
            "successor": term.successors,
            "aliases": term.aliases,
            "properties": [each.iri for each in vocabulary.terms if term.iri in each.domains],
        }.items()

    def _names(self, nodes: Iterable[Node | None]) -> tuple[TermName, ...]:
        return tuple(TermName(text_of(each), self._curie(each), self._label(each)) for each in nodes if each)

    def _quantification(self, term: Term) -> str:
        bounds = self._vocabulary.quantification(term.iri)
        if bounds is None:
            return ""
        subject, value = (self._label(next(iter(each), "")) for each in (term.domains, term.ranges))
        words = f"{bounds} (values for each {subject or 'subject'}: {bounds.forward.in_words()}"
        return words + (f"; subjects for each {value}: {bounds.backward.in_words()})" if value else ")")

    def _mapping(self, row: mappings.Mapping) -> TermMapping:
        texts = {name: row.cell(name) for name in ("doubt", "repair")}
        texts |= {"note": row.cell("source_note"), "limit": row.backward_limit}
        remarks = (f"{name}: {text}" for name, text in texts.items() if text)
        return TermMapping(
            words=mappings.in_words(row, self._curie),
            predicate=text_of(row.predicate),
            object=text_of(row.object) if row.found and not row.path else None,
            table=row.table,
            derived=row.derived,
            confidence=row.confidence,
            remarks=tuple(remarks),
        )

    def _curie(self, node: Node) -> str:
        return compact(node, self._prefixes)

    def _label(self, node: Node) -> str:
        term = self._vocabulary.term(node)
        return term.label if term else list_titles().get(text_of(node), "")
