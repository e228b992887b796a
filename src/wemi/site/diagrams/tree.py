"""A hierarchy: spread from left to right where that fits a page, and otherwise indented like a list."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from wemi.rdf.terms import Node
from wemi.site.diagrams.drawing import MARGIN, Box, Drawing, Point, box_width
from wemi.site.names import Name

_PAGE_WIDTH = 800
_ROW = 30
_HEIGHT = 24
_GAP = 30
_INDENT = 26


@dataclass(frozen=True)
class Branch:
    """One line of an outline. A term with several parents is opened under the first alone."""

    node: Node
    depth: int
    parent: int | None
    repeated: bool


def outline(parents: Mapping[Node, Sequence[Node]]) -> list[Branch]:
    """The hierarchy in reading order. Members of a cycle, which no root leads to, follow the roots."""
    children: dict[Node, list[Node]] = {}
    for node, above in parents.items():
        for parent in above:
            children.setdefault(parent, []).append(node)
    roots = [node for node in dict.fromkeys([*children, *parents]) if not parents.get(node)]
    order = {node: place for place, node in enumerate(parents)}
    roots.sort(key=lambda root: min(order.get(each, len(order)) for each in (root, *children.get(root, ()))))
    branches: list[Branch] = []
    opened: set[Node] = set()
    for root in (*roots, *parents):
        waiting: list[tuple[Node, int, int | None]] = [] if root in opened else [(root, 0, None)]
        while waiting:
            node, depth, parent_row = waiting.pop()
            branches.append(Branch(node, depth, parent_row, node in opened))
            if node not in opened:
                opened.add(node)
                waiting += [(each, depth + 1, len(branches) - 1) for each in children.get(node, ())[::-1]]
    return branches


def tree(
    title: str, branches: Sequence[Branch], name: Callable[[Node], Name], own: Iterable[Node]
) -> Drawing:
    """The outline as a drawing, with the terms that are not `own` set back."""
    ours = set(own)
    names = [name(each.node) for each in branches]
    styles = ["repeated" if each.repeated else "" if each.node in ours else "foreign" for each in branches]
    for aligned in (True, False):
        if (spread := _spread(Drawing(title), branches, names, styles, aligned)).width <= _PAGE_WIDTH:
            return spread
    return _indented(Drawing(title), branches, names, styles)


def _spread(
    drawing: Drawing, branches: Sequence[Branch], names: list[Name], styles: list[str], aligned: bool
) -> Drawing:
    widths: dict[int, int] = {}
    for branch, name in zip(branches, names, strict=True):
        widths[branch.depth] = max(widths.get(branch.depth, 0), box_width(name) * aligned)
    y = MARGIN + _HEIGHT // 2 - _ROW
    for row, branch in enumerate(branches):
        y += 0 if branch.parent == row - 1 else _ROW
        x = MARGIN
        if branch.parent is not None:
            parent = drawing.boxes[branch.parent]
            x, fork = parent.right + _GAP, parent.right + _GAP // 2
            drawing.line(
                "isa", Point(parent.right, parent.y), Point(fork, parent.y), Point(fork, y), Point(x, y)
            )
        drawing.boxes.append(Box(names[row], x, y, styles[row], _HEIGHT, widths[branch.depth], flush=True))
    return drawing


def _indented(drawing: Drawing, branches: Sequence[Branch], names: list[Name], styles: list[str]) -> Drawing:
    for row, branch in enumerate(branches):
        x, y = MARGIN + branch.depth * _INDENT, MARGIN + _HEIGHT // 2 + row * _ROW
        if branch.parent is not None:
            parent = drawing.boxes[branch.parent]
            stem = parent.x + _INDENT // 2
            drawing.line("isa", Point(stem, parent.y + _HEIGHT // 2), Point(stem, y), Point(x, y))
        drawing.boxes.append(Box(names[row], x, y, styles[row], _HEIGHT))
    return drawing
