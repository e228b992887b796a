"""The boxes, captions and lines of an SVG diagram, and the widths of their text.

Diagrams are laid out in Python, so that a build needs no system package such as Graphviz.
"""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from wemi.site.render.links import Link

MARGIN = 6
BOX_HEIGHT = 28
LINE_HEIGHT = 16
BOX_FONT = 13.5
CAPTION_FONT = 12.0
_PADDING = 10
_MAX_CHARACTERS = 48
# The widths, in em, of Helvetica's characters. The style sheet asks for fonts with these metrics.
_WIDTHS = {
    character: width
    for characters, width in (
        ("ijl'", 0.23),
        (" ftI.,:;/!", 0.28),
        ("r-()", 0.34),
        ("cksvxyzJ", 0.5),
        ("abdeghnopquL0123456789_", 0.56),
        ("mMW", 0.88),
    )
    for character in characters
}


class Point(NamedTuple):
    x: int
    y: int


@dataclass(frozen=True)
class Box:
    """A class or concept. `x` is its left edge and `y` its middle."""

    link: Link
    x: int
    y: int
    style: str = ""
    height: int = BOX_HEIGHT
    min_width: int = 0
    left_aligned: bool = False
    """Whether the text is at the left of the box, instead of centred."""

    @property
    def text(self) -> str:
        return _truncate(self.link.label.text)

    @property
    def width(self) -> int:
        return max(box_width(self.link), self.min_width)

    @property
    def right(self) -> int:
        return self.x + self.width


@dataclass(frozen=True)
class Caption:
    """A property's label or a remark. `y` is its baseline."""

    link: Link | str
    x: int
    y: int
    anchor: str = "start"

    @property
    def text(self) -> str:
        return self.link if isinstance(self.link, str) else _truncate(self.link.label.text)

    @property
    def width(self) -> int:
        return caption_width(self.link)


@dataclass(frozen=True)
class Stroke:
    path: str
    style: str


@dataclass
class Drawing:
    title: str
    boxes: list[Box] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)
    strokes: list[Stroke] = field(default_factory=list)

    @property
    def width(self) -> int:
        share = {"start": 1.0, "middle": 0.5, "end": 0.0}
        ends = [each.x + round(each.width * share[each.anchor]) for each in self.captions]
        return max(*ends, *(box.right for box in self.boxes), 0) + MARGIN

    @property
    def height(self) -> int:
        bottoms = [box.y + box.height // 2 for box in self.boxes]
        return max(*bottoms, *(each.y + 4 for each in self.captions), 0) + MARGIN

    def line(self, style: str, *points: Point) -> None:
        self.strokes.append(Stroke("M" + " ".join(f"{x},{y}" for x, y in points), style))

    def caption(self, lines: Sequence[Link | str], last: Point, anchor: str = "start") -> None:
        """Add lines of text, one above the other, ending at `last`."""
        y = last.y - (len(lines) - 1) * LINE_HEIGHT
        self.captions += [Caption(line, last.x, y + n * LINE_HEIGHT, anchor) for n, line in enumerate(lines)]

    def arrowhead(self, style: str, tail: Point, tip: Point) -> None:
        angle = math.atan2(tail.y - tip.y, tail.x - tip.x)
        corners = (
            f"{tip.x + 9 * math.cos(angle + turn):.1f},{tip.y + 9 * math.sin(angle + turn):.1f}"
            for turn in (-0.42, 0.42)
        )
        self.strokes.append(Stroke(f"M{tip.x},{tip.y} {' '.join(corners)}z", f"{style}-head"))


def box_width(link: Link) -> int:
    return _text_width(_displayed_text(link), BOX_FONT) + 2 * _PADDING


def caption_width(link: Link | str) -> int:
    return _text_width(link if isinstance(link, str) else _displayed_text(link), CAPTION_FONT)


@lru_cache(maxsize=1 << 12)
def _text_width(text: str, size: float) -> int:
    return math.ceil(size * sum(_WIDTHS.get(character) or _other_width(character) for character in text))


def _truncate(text: str) -> str:
    return text if len(text) <= _MAX_CHARACTERS else text[: _MAX_CHARACTERS - 1].rstrip() + "…"


def _displayed_text(link: Link) -> str:
    return f"{_truncate(link.number)} {_truncate(link.label.text)}".strip()


def _other_width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.72 if character.isupper() or character == "w" else 0.6
