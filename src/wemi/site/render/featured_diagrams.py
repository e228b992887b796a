"""The diagrams that ontology/site.toml defines: classes on a grid, joined by their properties."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wemi.errors import InputError
from wemi.rdf.namespaces import expand
from wemi.site.publication import FeaturedDiagram, site_settings
from wemi.site.render.drawing import (
    BOX_HEIGHT,
    LINE_HEIGHT,
    MARGIN,
    Box,
    Drawing,
    Point,
    Stroke,
    box_width,
    caption_width,
)
from wemi.site.render.links import Link
from wemi.site.render.writer import Figure, SiteWriter
from wemi.standards.vocabulary import Term

_HEIGHT = BOX_HEIGHT + 8
_ROW = 92
_LEAST_GAP = 60
_MARGINS = 44
_LOOP = 30
_PADDING = 16


@dataclass(frozen=True)
class Arrow:
    """The properties that lead from one cell, given as column and row, to another or to itself."""

    start: Point
    end: Point
    properties: Sequence[Link]


def write_featured_diagrams(site: SiteWriter) -> list[tuple[FeaturedDiagram, Figure]]:
    def figure(diagram: FeaturedDiagram) -> Figure:
        name = f"diagrams/{diagram.name}"
        stem = site.shared.once(name, lambda: site.shared.paths.claim_similar(name, [".svg"]))
        title, caption = map(site.language.english, (diagram.title, diagram.caption))
        return site.write_figure(title, caption, _draw_featured(diagram, site), stem)

    return [(each, figure(each)) for each in site_settings().diagrams if site.publication.is_bundled]


def _draw_featured(diagram: FeaturedDiagram, site: SiteWriter) -> Drawing:
    def term(curie: str) -> Term:
        if found := site.vocabulary.term(expand(curie, site.vocabulary.prefixes)):
            return found
        raise InputError(f"the diagram {diagram.name} names {curie}, which is not a term", "site.toml")

    cells = {
        term(curie).iri: Point(x, y)
        for y, row in enumerate(diagram.rows)
        for x, curie in enumerate(row)
        if curie
    }
    arrows: dict[tuple[Point, Point], list[Link]] = {}
    for curie in diagram.properties:
        start, end = (
            next((cells[node] for node in each if node in cells), None)
            for each in (term(curie).domains, term(curie).ranges)
        )
        if start is None or end is None:
            raise InputError(f"the diagram {diagram.name} lacks the domain or range of {curie}", "site.toml")
        arrows.setdefault((start, end), []).append(site.links(term(curie).iri))
    return _draw_grid(
        diagram.title,
        {cell: site.links(node) for node, cell in cells.items()},
        [Arrow(*ends, links) for ends, links in arrows.items()],
        [site.links(term(curie).iri) for curie in diagram.main],
    )


def _draw_grid(
    title: str, cells: Mapping[Point, Link], arrows: Sequence[Arrow], main: Sequence[Link]
) -> Drawing:
    """Draw classes in the given cells, with straight arrows. Columns and gaps widen to fit their text."""
    loops = [len(each.properties) for each in arrows if each.start == each.end and each.start.y == 0]
    top = MARGIN + _HEIGHT // 2 + (_LOOP + max(loops) * LINE_HEIGHT if loops else 0)
    widths = [
        max((box_width(link) + _PADDING for cell, link in cells.items() if cell.x == column), default=0)
        for column in range(max(cell.x for cell in cells) + 1)
    ]
    middles = _column_middles(widths, arrows)
    boxes = {}
    for cell, link in cells.items():
        x, y = middles[cell.x] - widths[cell.x] // 2, top + cell.y * _ROW
        boxes[cell] = Box(link, x, y, "focus" if link in main else "", _HEIGHT, widths[cell.x])
    drawing = Drawing(title, list(boxes.values()))
    for arrow in arrows:
        if arrow.start == arrow.end:
            _add_loop(drawing, boxes[arrow.start], arrow.properties)
        else:
            _add_arrow(drawing, boxes[arrow.start], boxes[arrow.end], arrow.properties)
    return drawing


def _column_middles(widths: Sequence[int], arrows: Sequence[Arrow]) -> list[int]:
    middles, right = [], MARGIN
    for column, width in enumerate(widths):
        loops = [_text_width(each) for each in arrows if each.start == each.end and each.start.x == column]
        across = [
            _text_width(each) + (_MARGINS if each.start.y == each.end.y else 2 * _MARGINS)
            for each in arrows
            if {each.start.x, each.end.x} == {column - 1, column}
        ]
        left = right + (max([_LEAST_GAP, *across]) if column else 0)
        right = left + max([width, *loops])
        middles.append((left + right) // 2)
    return middles


def _text_width(arrow: Arrow) -> int:
    return max(map(caption_width, arrow.properties))


def _add_loop(drawing: Drawing, box: Box, properties: Sequence[Link]) -> None:
    x, y = _middle(box).x, box.y - box.height // 2
    drawing.strokes.append(Stroke(f"M{x - 16},{y}c0,-{_LOOP + 2} 32,-{_LOOP + 2} 32,0", "tie"))
    drawing.arrowhead("tie", Point(x + 14, y - 9), Point(x + 16, y))
    drawing.caption(properties, Point(x, y - _LOOP), "middle")


def _add_arrow(drawing: Drawing, start: Box, end: Box, properties: Sequence[Link]) -> None:
    tail, tip = _border_point(start, _middle(end)), _border_point(end, _middle(start))
    drawing.line("tie", tail, tip)
    drawing.arrowhead("tie", tail, tip)
    x, y = (tail.x + tip.x) // 2, (tail.y + tip.y) // 2
    if tail.y == tip.y:
        drawing.caption(properties, Point(x, y - 7), "middle")
    elif abs(tail.x - tip.x) <= 1:
        drawing.caption(properties, Point(x + 9, y - 4 + len(properties) * LINE_HEIGHT // 2), "start")
    else:
        falling = (tip.y > tail.y) == (tip.x > tail.x)
        drawing.caption(properties, Point(x, y - 7), "start" if falling else "end")


def _middle(box: Box) -> Point:
    return Point(box.x + box.width // 2, box.y)


def _border_point(box: Box, towards: Point) -> Point:
    """Where the line from the middle of a box to a point leaves the box."""
    middle = _middle(box)
    dx, dy = towards.x - middle.x, towards.y - middle.y
    share = min(half / abs(run) for half, run in ((box.width / 2, dx), (box.height / 2, dy)) if run)
    return Point(round(middle.x + dx * share), round(middle.y + dy * share))
