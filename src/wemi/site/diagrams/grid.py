"""Classes at chosen places on a grid, joined by straight arrows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wemi.site.diagrams.drawing import (
    BOX_HEIGHT,
    LINE_HEIGHT,
    MARGIN,
    Box,
    Caption,
    Drawing,
    Point,
    Stroke,
    box_width,
    caption_width,
)
from wemi.site.names import Name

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
    properties: Sequence[Name]


def grid(title: str, cells: Mapping[Point, Name], arrows: Sequence[Arrow], main: Sequence[Name]) -> Drawing:
    """Each column is as wide, and stands as far from the last, as its boxes and captions need."""
    loops = [len(each.properties) for each in arrows if each.start == each.end and each.start.y == 0]
    top = MARGIN + _HEIGHT // 2 + (_LOOP + max(loops) * LINE_HEIGHT if loops else 0)
    widths = [
        max((box_width(name) + _PADDING for cell, name in cells.items() if cell.x == column), default=0)
        for column in range(max(cell.x for cell in cells) + 1)
    ]
    middles = _column_middles(widths, arrows)
    boxes = {
        cell: Box(
            name,
            middles[cell.x] - widths[cell.x] // 2,
            top + cell.y * _ROW,
            "focus" if name in main else "",
            _HEIGHT,
            widths[cell.x],
        )
        for cell, name in cells.items()
    }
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
        loops = [_widest(each) for each in arrows if each.start == each.end and each.start.x == column]
        across = [
            _widest(each) + (_MARGINS if each.start.y == each.end.y else 2 * _MARGINS)
            for each in arrows
            if {each.start.x, each.end.x} == {column - 1, column}
        ]
        left = right + (max([_LEAST_GAP, *across]) if column else 0)
        right = left + max([width, *loops])
        middles.append((left + right) // 2)
    return middles


def _widest(arrow: Arrow) -> int:
    return max(map(caption_width, arrow.properties))


def _add_loop(drawing: Drawing, box: Box, properties: Sequence[Name]) -> None:
    x, y = _middle(box).x, box.y - box.height // 2
    drawing.strokes.append(Stroke(f"M{x - 16},{y}c0,-{_LOOP + 2} 32,-{_LOOP + 2} 32,0", "tie"))
    drawing.arrowhead("tie", Point(x + 14, y - 9), Point(x + 16, y))
    _stack(drawing, properties, Point(x, y - _LOOP), "middle")


def _add_arrow(drawing: Drawing, start: Box, end: Box, properties: Sequence[Name]) -> None:
    tail, tip = _edge(start, _middle(end)), _edge(end, _middle(start))
    drawing.line("tie", tail, tip)
    drawing.arrowhead("tie", tail, tip)
    x, y = (tail.x + tip.x) // 2, (tail.y + tip.y) // 2
    if tail.y == tip.y:
        _stack(drawing, properties, Point(x, y - 7), "middle")
    elif abs(tail.x - tip.x) <= 1:
        _stack(drawing, properties, Point(x + 9, y - 4 + len(properties) * LINE_HEIGHT // 2), "start")
    else:
        falling = (tip.y > tail.y) == (tip.x > tail.x)
        _stack(drawing, properties, Point(x, y - 7), "start" if falling else "end")


def _stack(drawing: Drawing, names: Sequence[Name], last: Point, anchor: str) -> None:
    first = last.y - (len(names) - 1) * LINE_HEIGHT
    drawing.captions += [
        Caption(name, last.x, first + n * LINE_HEIGHT, anchor) for n, name in enumerate(names)
    ]


def _middle(box: Box) -> Point:
    return Point(box.x + box.width // 2, box.y)


def _edge(box: Box, towards: Point) -> Point:
    """Where the line from the middle of a box to a point leaves the box."""
    middle = _middle(box)
    dx, dy = towards.x - middle.x, towards.y - middle.y
    share = min(half / abs(run) for half, run in ((box.width / 2, dx), (box.height / 2, dy)) if run)
    return Point(round(middle.x + dx * share), round(middle.y + dy * share))
