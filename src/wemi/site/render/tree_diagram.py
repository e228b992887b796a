"""The diagram of a class or concept hierarchy: left to right if that fits the page, else indented."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from wemi.rdf.terms import Node
from wemi.site.render.drawing import MARGIN, Box, Drawing, Point, box_width
from wemi.site.render.links import Link

_PAGE_WIDTH = 800
_ROW = 30
_HEIGHT = 24
_GAP = 30
_INDENT = 26


@dataclass(frozen=True)
class TreeRow:
    """One line of an outline. `parent` is the index of its parent's row.

    A term with several parents has its children under the first only, and is `repeated` under the others.
    """

    node: Node
    depth: int
    parent: int | None
    repeated: bool


def outline(parents: Mapping[Node, Sequence[Node]]) -> list[TreeRow]:
    """The hierarchy in depth-first order. Cycles that no root leads to come last."""
    children: dict[Node, list[Node]] = {}
    for node, above in parents.items():
        for parent in above:
            children.setdefault(parent, []).append(node)
    roots = [node for node in dict.fromkeys([*children, *parents]) if not parents.get(node)]
    order = {node: position for position, node in enumerate(parents)}
    roots.sort(key=lambda root: min(order.get(each, len(order)) for each in (root, *children.get(root, ()))))
    rows: list[TreeRow] = []
    expanded: set[Node] = set()
    for root in (*roots, *parents):
        stack: list[tuple[Node, int, int | None]] = [] if root in expanded else [(root, 0, None)]
        while stack:
            node, depth, parent_row = stack.pop()
            rows.append(TreeRow(node, depth, parent_row, node in expanded))
            if node not in expanded:
                expanded.add(node)
                stack += [(each, depth + 1, len(rows) - 1) for each in children.get(node, ())[::-1]]
    return rows


def draw_tree(
    title: str, rows: Sequence[TreeRow], link: Callable[[Node], Link], own: Iterable[Node]
) -> Drawing:
    """Draw the outline. Terms that are not in `own` are styled as foreign."""
    ours = set(own)
    links = [link(each.node) for each in rows]
    styles = ["repeated" if each.repeated else "" if each.node in ours else "foreign" for each in rows]
    for aligned in (True, False):
        if (drawing := _horizontal_layout(Drawing(title), rows, links, styles, aligned)).width <= _PAGE_WIDTH:
            return drawing
    return _indented_layout(Drawing(title), rows, links, styles)


def _horizontal_layout(
    drawing: Drawing, rows: Sequence[TreeRow], links: list[Link], styles: list[str], aligned: bool
) -> Drawing:
    widths: dict[int, int] = {}
    for row, link in zip(rows, links, strict=True):
        widths[row.depth] = max(widths.get(row.depth, 0), box_width(link) * aligned)
    y = MARGIN + _HEIGHT // 2 - _ROW
    for index, row in enumerate(rows):
        y += 0 if row.parent == index - 1 else _ROW
        x = MARGIN
        if row.parent is not None:
            parent = drawing.boxes[row.parent]
            x, fork = parent.right + _GAP, parent.right + _GAP // 2
            drawing.line(
                "isa", Point(parent.right, parent.y), Point(fork, parent.y), Point(fork, y), Point(x, y)
            )
        drawing.boxes.append(
            Box(links[index], x, y, styles[index], _HEIGHT, widths[row.depth], left_aligned=True)
        )
    return drawing


def _indented_layout(
    drawing: Drawing, rows: Sequence[TreeRow], links: list[Link], styles: list[str]
) -> Drawing:
    for index, row in enumerate(rows):
        x, y = MARGIN + row.depth * _INDENT, MARGIN + _HEIGHT // 2 + index * _ROW
        if row.parent is not None:
            parent = drawing.boxes[row.parent]
            stem = parent.x + _INDENT // 2
            drawing.line("isa", Point(stem, parent.y + _HEIGHT // 2), Point(stem, y), Point(x, y))
        drawing.boxes.append(Box(links[index], x, y, styles[index], _HEIGHT))
    return drawing
