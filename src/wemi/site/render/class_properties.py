"""The properties of a class, as the tables and the neighbourhood diagram on the class's page."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from wemi.rdf.namespaces import OWL, RDFS, SKOS, WEMI
from wemi.rdf.terms import Node, is_blank, is_iri
from wemi.site.labels import schema_org, values_of
from wemi.site.language import Language
from wemi.site.render.drawing import BOX_HEIGHT, LINE_HEIGHT, MARGIN, Box, Drawing, Point, caption_width
from wemi.site.render.links import Link
from wemi.site.render.table_rows import PropertyRow
from wemi.site.render.writer import Figure, SiteWriter
from wemi.standards.vocabulary import Kind, Term
from wemi.standards.vocabulary.read import is_built_in

_ROW = 36
_INDENT = 26
_MAX_CHILDREN = 12
_MAX_EDGES = 14
_MAX_CAPTIONS = 3

DOMAINS = (RDFS.domain, *schema_org("domainIncludes"))
RANGES = (RDFS.range, *schema_org("rangeIncludes"), WEMI.objectRange)
PARENTS = (RDFS.subClassOf, RDFS.subPropertyOf, SKOS.broader)


@dataclass(frozen=True)
class Inheritance:
    ancestor: Link
    rows: Sequence[PropertyRow]


@dataclass(frozen=True)
class ClassProperties:
    own: Sequence[PropertyRow]
    inherited: Sequence[Inheritance]
    incoming: Sequence[PropertyRow]


@dataclass(frozen=True)
class Edge:
    """The properties from the class to another, or with `incoming` from the other to it."""

    other: Link
    properties: Sequence[Link]
    incoming: bool = False


class PropertyIndex:
    """The published and the inherited properties, by the classes in their domain and in their range."""

    def __init__(self, site: SiteWriter) -> None:
        self._site = site
        # A property has a row on the page of every class that inherits it.
        self._row = cache(self._new_row)
        self._by_domain: dict[Node, list[Term]] = {}
        self._by_range: dict[Node, list[Term]] = {}
        own = (term for each in site.publication.sets for term in site.order.terms(each))
        for term in (*own, *(each for each in site.vocabulary.terms if each.iri not in site.stems.terms)):
            if term.kind is Kind.PROPERTY:
                for index, predicates in ((self._by_domain, DOMAINS), (self._by_range, RANGES)):
                    for node in self.classes_at(term.iri, predicates):
                        index.setdefault(node, []).append(term)

    def classes_at(self, node: Node, predicates: Sequence[Node]) -> list[Node]:
        """The named classes in a property's domain or range, including the members of a union."""
        graph = self._site.vocabulary.graph
        values = values_of(graph.about(node), predicates)
        unions = (head for each in values if is_blank(each) for head in graph.objects(each, OWL.unionOf))
        members = (member for head in unions for member in self._site.formatter.members(head))
        return list(dict.fromkeys(filter(is_iri, (*values, *members))))

    def tables(self, term: Term) -> ClassProperties:
        inherited = (
            Inheritance(self._site.links(each), self._rows(self._by_domain.get(each, ()), RANGES))
            for each in self._site.vocabulary.ancestors(term.iri)
        )
        return ClassProperties(
            self._rows(self._by_domain.get(term.iri, ()), RANGES),
            [each for each in inherited if each.rows],
            self._rows(self._by_range.get(term.iri, ()), DOMAINS),
        )

    def write_neighbourhood(self, term: Term) -> Figure:
        site, links = self._site, self._site.links
        # A property with an inverse is drawn once, as an outgoing edge. So is one from the class to itself.
        incoming = [
            each
            for each in self._by_range.get(term.iri, ())
            if not site.vocabulary.inverse(each.iri) and term.iri not in each.domains
        ]
        edges = self._edges(self._by_domain.get(term.iri, ()), RANGES, is_incoming=False)
        edges += self._edges(incoming, DOMAINS, is_incoming=True)
        parents = list(map(links, term.parents))
        children = list(map(links, site.order.sorted(site.vocabulary.children(term.iri))))
        drawing = draw_neighbourhood(links(term.iri), parents, children, edges, site.language)
        caption = site.gettext("Hollow arrows point to a superclass; solid ones are properties.")
        return site.write_figure(drawing.title, caption, drawing, site.stems.terms[term.iri])

    def _rows(self, terms: Sequence[Term], other_end: tuple[Node, ...]) -> list[PropertyRow]:
        return [self._row(each.iri, other_end) for each in terms]

    def _new_row(self, node: Node, other_end: tuple[Node, ...]) -> PropertyRow:
        site = self._site
        values = values_of(site.vocabulary.graph.about(node), other_end)
        return PropertyRow(site.links(node), site.formatter.phrases(values))

    def _edges(self, terms: Sequence[Term], other_end: Sequence[Node], is_incoming: bool) -> list[Edge]:
        links, vocabulary = self._site.links, self._site.vocabulary
        properties: dict[Node, list[Node]] = {}
        for term in terms:
            for node in self.classes_at(term.iri, other_end):
                if not (term.deprecated or is_built_in(node)):
                    properties.setdefault(node, []).append(term.iri)
        # Only the first few are drawn, so the most general come first.
        for nodes in properties.values():
            nodes.sort(key=lambda node: -len(vocabulary.children(node)))
        return [Edge(links(node), list(map(links, nodes)), is_incoming) for node, nodes in properties.items()]


def draw_neighbourhood(
    centre: Link, parents: Sequence[Link], children: Sequence[Link], edges: Sequence[Edge], language: Language
) -> Drawing:
    """Draw a class with its parents above, its children below, and its properties to the right."""
    drawing = Drawing(language.gettext("%(name)s and the classes around it", name=centre.label.text))
    top = MARGIN + BOX_HEIGHT // 2
    captions = [_captions(edge, language) for edge in edges[:_MAX_EDGES]]
    rise = len(captions[0]) * LINE_HEIGHT + MARGIN if captions else 0
    y = max(top + len(parents) * _ROW + 10 * bool(parents), rise)
    focus = Box(centre, MARGIN + _INDENT * bool(parents), y, "focus")
    for row, parent in enumerate(reversed(parents), 1):
        _add_parent(drawing, focus, Box(parent, MARGIN + _INDENT, y - 10 - row * _ROW))
    drawing.boxes.append(focus)
    _add_children(drawing, focus, children, language)
    _add_edges(drawing, focus, edges, captions, language)
    return drawing


def _add_parent(drawing: Drawing, focus: Box, parent: Box) -> None:
    tip, turn = Point(parent.x, parent.y), Point(MARGIN, parent.y)
    drawing.line("isa", Point(focus.x, focus.y), Point(MARGIN, focus.y), turn, tip)
    drawing.arrowhead("isa", turn, tip)
    drawing.boxes.append(parent)


def _add_children(drawing: Drawing, focus: Box, children: Sequence[Link], language: Language) -> None:
    tip, y = Point(focus.x + _INDENT // 2, focus.y + BOX_HEIGHT // 2), focus.y + 10
    for child in children[:_MAX_CHILDREN]:
        y += _ROW
        drawing.boxes.append(Box(child, focus.x + _INDENT, y))
        drawing.line("isa", Point(focus.x + _INDENT, y), Point(tip.x, y), tip)
    if children:
        drawing.arrowhead("isa", Point(tip.x, y), tip)
    if more := len(children[_MAX_CHILDREN:]):
        drawing.caption([_and_more(more, language)], Point(focus.x + _INDENT, y + _ROW - 4))


def _add_edges(
    drawing: Drawing, focus: Box, edges: Sequence[Edge], captions: list[list[Link | str]], language: Language
) -> None:
    if not edges:
        return
    trunk = max(box.right for box in drawing.boxes) + 22
    end = trunk + 36 + max(caption_width(each) for lines in captions for each in lines)
    y = focus.y
    for row, (edge, lines) in enumerate(zip(edges, captions, strict=False)):
        y += max(_ROW, len(lines) * LINE_HEIGHT + 16) * bool(row)
        turn, stop = Point(trunk, y), Point(end, y)
        drawing.line("tie square", Point(focus.right, focus.y), Point(trunk, focus.y), turn, stop)
        tail, tip = (stop, Point(trunk + 2, y)) if edge.incoming else (turn, stop)
        drawing.arrowhead("tie", tail, tip)
        drawing.boxes.append(Box(edge.other, end, y))
        drawing.caption(lines, Point(trunk + 14, y - 6))
    if more := len(edges) - len(captions):
        drawing.caption([_and_more(more, language)], Point(end, y + _ROW - 4))


def _and_more(count: int, language: Language) -> str:
    return language.gettext("and %(count)s more", count=language.number(count))


def _captions(edge: Edge, language: Language) -> list[Link | str]:
    if len(edge.properties) <= _MAX_CAPTIONS:
        return list(edge.properties)
    shown = edge.properties[: _MAX_CAPTIONS - 1]
    return [*shown, _and_more(len(edge.properties) - len(shown), language)]
