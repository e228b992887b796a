"""How often a property occurs on a class, according to the SHACL shapes published with the vocabulary."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from wemi.graphs import reachable
from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node, is_iri, is_literal, text_of
from wemi.site.labels import values_of
from wemi.site.language import Language
from wemi.site.render.class_expressions import join_phrases
from wemi.site.render.markup import Inline, Phrase, phrase
from wemi.site.render.writer import SiteWriter
from wemi.standards.vocabulary import Bounds, Kind, Term
from wemi.standards.vocabulary.read import is_true


@dataclass(frozen=True)
class Cardinality:
    """One row of the table: the nodes of `target` have this `count` of `values` for `path`."""

    target: Inline | Phrase
    path: Inline | Phrase
    count: str
    values: Sequence[Inline | Phrase]


def bounds_in_words(bounds: Bounds, language: Language) -> str:
    gettext = language.gettext
    least, most = (gettext("one") if each == 1 else language.number(each or 0) for each in bounds)
    if bounds.most is None:
        return gettext("at least %(count)s", count=least) if bounds.least else gettext("any number")
    if bounds.least == bounds.most:
        return gettext("exactly %(count)s", count=most)
    if bounds.least:
        return gettext("%(least)s to %(most)s", least=least, most=most)
    return gettext("at most %(count)s", count=most)


class Cardinalities:
    """Only constraints that always apply are listed: none under sh:or, sh:xone or sh:not, or deactivated."""

    def __init__(self, site: SiteWriter) -> None:
        self._site = site
        self._graph = site.publication.vocabulary.graph
        self._by_class: dict[Node, list[Cardinality]] = {}
        self._by_property: dict[Node, list[Cardinality]] = {}
        for shape, target, shown in self._targets():
            for each in reachable([shape], self._parts):
                if (path := self._graph.value(each, SH.path)) and self._is_active(each):
                    for row in self._rows(each, shown, path):
                        self._by_class.setdefault(target, []).append(row)
                        self._by_property.setdefault(
                            self._graph.value(path, SH.inversePath) or path, []
                        ).append(row)

    def of(self, term: Term) -> list[Cardinality]:
        """A property's rows, or a class's own and those of its ancestors."""
        if term.kind is not Kind.CLASS or not self._by_class:
            return self._by_property.get(term.iri, [])
        classes = (term.iri, *self._site.vocabulary.ancestors(term.iri))
        return [row for each in classes for row in self._by_class.get(each, ())]

    def _targets(self) -> Iterator[tuple[Node, Node, Inline | Phrase]]:
        """Each shape with its class, or "" for another kind of target, and the target in words."""
        links, language = self._site.links, self._site.language
        for shape, target in self._graph.pairs(SH.targetClass):
            yield shape, target, links(target)
        # A shape that is itself a class is its own target.
        for shape in dict.fromkeys(s for each in (SH.property, SH.node) for s, _ in self._graph.pairs(each)):
            term = self._site.vocabulary.term(shape)
            if term and term.kind is Kind.CLASS and (shape, SH.targetClass, shape) not in self._graph:
                yield shape, shape, links(shape)
        for shape, target in self._graph.pairs(SH.targetSubjectsOf):
            yield shape, "", phrase(language, "any subject of %(property)s", property=links(target))
        for shape, target in self._graph.pairs(SH.targetObjectsOf):
            yield shape, "", phrase(language, "any value of %(property)s", property=links(target))

    def _parts(self, shape: Node) -> list[Node]:
        """The shapes that apply to the same nodes. Those under a property shape apply to its values."""
        about = self._graph.about(shape)
        if SH.path in about or not self._is_active(shape):
            return []
        listed = (each for head in about.get(SH["and"], ()) for each in self._site.formatter.members(head))
        return [*values_of(about, (SH.property, SH.node)), *listed]

    def _is_active(self, shape: Node) -> bool:
        return not is_true(self._graph, shape, SH.deactivated)

    def _rows(self, shape: Node, target: Inline | Phrase, path: Node) -> Iterator[Cardinality]:
        language = self._site.language
        bounds = self._bounds(shape, SH.minCount, SH.maxCount)
        qualifier = self._graph.value(shape, SH.qualifiedValueShape)
        if not qualifier or bounds != (0, None) or self._values(shape):
            yield Cardinality(
                target, self._path(path), bounds_in_words(bounds, language), self._values(shape)
            )
        if qualifier:
            count = bounds_in_words(self._bounds(shape, SH.qualifiedMinCount, SH.qualifiedMaxCount), language)
            values = self._values(qualifier) or self._site.formatter.phrases([qualifier])
            yield Cardinality(target, self._path(path), count, values)

    def _bounds(self, shape: Node, *predicates: Node) -> Bounds:
        stated = (self._graph.value(shape, each) for each in predicates)
        texts = (text_of(each).removeprefix("+") if each and is_literal(each) else "" for each in stated)
        least, most = (int(each) if each.isdecimal() and len(each) < 19 else None for each in texts)
        return Bounds(least or 0, most)

    def _values(self, shape: Node) -> list[Inline | Phrase]:
        about, formatter = self._graph.about(shape), self._site.formatter
        allowed = [formatter.phrases(formatter.members(head)) for head in about.get(SH["in"], ())]
        lists = [join_phrases((v if isinstance(v, list) else [v] for v in each), ", ") for each in allowed]
        return [*formatter.phrases(values_of(about, (SH["class"], SH.datatype))), *lists]

    def _path(self, path: Node) -> Inline | Phrase:
        inverse = self._graph.value(path, SH.inversePath)
        if inverse and is_iri(inverse):
            return phrase(self._site.language, "%(property)s backwards", property=self._site.links(inverse))
        return next(iter(self._site.formatter.phrases([path])), "")
