"""One class, with its parents above, its children below, and the classes that its properties reach."""

from collections.abc import Sequence
from dataclasses import dataclass

from wemi.site.diagrams.drawing import (
    BOX_HEIGHT,
    LINE_HEIGHT,
    MARGIN,
    Box,
    Caption,
    Drawing,
    Point,
    caption_width,
)
from wemi.site.names import Name

_ROW = 36
_INDENT = 26
_MOST_RELATIVES = 12
_MOST_TIES = 14
_MOST_CAPTIONS = 3


@dataclass(frozen=True)
class Tie:
    """The properties that lead from the class to another, or with `inward` from the other to it."""

    other: Name
    properties: Sequence[Name]
    inward: bool = False


def neighbourhood(
    centre: Name, parents: Sequence[Name], children: Sequence[Name], ties: Sequence[Tie]
) -> Drawing:
    drawing = Drawing(f"{centre.label.text} and the classes around it")
    top = MARGIN + BOX_HEIGHT // 2
    captions = [_captions(tie) for tie in ties[:_MOST_TIES]]
    rise = len(captions[0]) * LINE_HEIGHT + MARGIN if captions else 0
    y = max(top + len(parents) * _ROW + 10 * bool(parents), rise)
    focus = Box(centre, MARGIN + _INDENT * bool(parents), y, "focus")
    for row, parent in enumerate(reversed(parents), 1):
        _add_parent(drawing, focus, Box(parent, MARGIN + _INDENT, y - 10 - row * _ROW))
    drawing.boxes.append(focus)
    _add_children(drawing, focus, children)
    _add_ties(drawing, focus, ties, captions)
    return drawing


def _add_parent(drawing: Drawing, focus: Box, parent: Box) -> None:
    tip, turn = Point(parent.x, parent.y), Point(MARGIN, parent.y)
    drawing.line("isa", Point(focus.x, focus.y), Point(MARGIN, focus.y), turn, tip)
    drawing.arrowhead("isa", turn, tip)
    drawing.boxes.append(parent)


def _add_children(drawing: Drawing, focus: Box, children: Sequence[Name]) -> None:
    tip, y = Point(focus.x + _INDENT // 2, focus.y + BOX_HEIGHT // 2), focus.y + 10
    for child in children[:_MOST_RELATIVES]:
        y += _ROW
        drawing.boxes.append(Box(child, focus.x + _INDENT, y))
        drawing.line("isa", Point(focus.x + _INDENT, y), Point(tip.x, y), tip)
    if children:
        drawing.arrowhead("isa", Point(tip.x, y), tip)
    if more := len(children[_MOST_RELATIVES:]):
        drawing.captions.append(Caption(f"and {more:,} more", focus.x + _INDENT, y + _ROW - 4))


def _add_ties(drawing: Drawing, focus: Box, ties: Sequence[Tie], captions: list[list[Name | str]]) -> None:
    if not ties:
        return
    trunk = max(box.right for box in drawing.boxes) + 22
    end = trunk + 36 + max(caption_width(each) for lines in captions for each in lines)
    y = focus.y
    for row, (tie, lines) in enumerate(zip(ties, captions, strict=False)):
        y += max(_ROW, len(lines) * LINE_HEIGHT + 16) * bool(row)
        drawing.line(
            "tie square", Point(focus.right, focus.y), Point(trunk, focus.y), Point(trunk, y), Point(end, y)
        )
        tail, tip = (Point(end, y), Point(trunk + 2, y)) if tie.inward else (Point(trunk, y), Point(end, y))
        drawing.arrowhead("tie", tail, tip)
        drawing.boxes.append(Box(tie.other, end, y))
        first = y - 6 - (len(lines) - 1) * LINE_HEIGHT
        drawing.captions += [
            Caption(each, trunk + 14, first + n * LINE_HEIGHT) for n, each in enumerate(lines)
        ]
    if more := len(ties) - len(captions):
        drawing.captions.append(Caption(f"and {more:,} more", end, y + _ROW - 4))


def _captions(tie: Tie) -> list[Name | str]:
    if len(tie.properties) <= _MOST_CAPTIONS:
        return list(tie.properties)
    shown = tie.properties[: _MOST_CAPTIONS - 1]
    return [*shown, f"and {len(tie.properties) - len(shown):,} more"]
