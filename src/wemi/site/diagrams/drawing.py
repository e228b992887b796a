"""The shapes that a diagram is made of, and how much room their text takes."""

import math
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from wemi.site.names import Name

MARGIN = 6
BOX_HEIGHT = 28
LINE_HEIGHT = 16
BOX_FONT = 13.5
CAPTION_FONT = 12.0
_PADDING = 10
_MOST_CHARACTERS = 48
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

    name: Name
    x: int
    y: int
    style: str = ""
    height: int = BOX_HEIGHT
    least_width: int = 0
    flush: bool = False
    """Whether its text stands at the left rather than in the middle."""

    @property
    def text(self) -> str:
        return shortened(self.name.label.text)

    @property
    def width(self) -> int:
        return max(box_width(self.name), self.least_width)

    @property
    def right(self) -> int:
        return self.x + self.width


@dataclass(frozen=True)
class Caption:
    """A property's name or a remark, on its baseline."""

    name: Name | str
    x: int
    y: int
    anchor: str = "start"

    @property
    def text(self) -> str:
        return self.name if isinstance(self.name, str) else shortened(self.name.label.text)

    @property
    def width(self) -> int:
        return caption_width(self.name)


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

    def arrowhead(self, style: str, tail: Point, tip: Point) -> None:
        angle = math.atan2(tail.y - tip.y, tail.x - tip.x)
        barbs = (
            f"{tip.x + 9 * math.cos(angle + turn):.1f},{tip.y + 9 * math.sin(angle + turn):.1f}"
            for turn in (-0.42, 0.42)
        )
        self.strokes.append(Stroke(f"M{tip.x},{tip.y} {' '.join(barbs)}z", f"{style}-head"))


def box_width(name: Name) -> int:
    return text_width(_wording(name), BOX_FONT) + 2 * _PADDING


def caption_width(name: Name | str) -> int:
    return text_width(name if isinstance(name, str) else _wording(name), CAPTION_FONT)


def text_width(text: str, size: float) -> int:
    return math.ceil(size * sum(_WIDTHS.get(character) or _other_width(character) for character in text))


def shortened(text: str) -> str:
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1].rstrip() + "…"


def _wording(name: Name) -> str:
    return f"{shortened(name.number)} {shortened(name.label.text)}".strip()


def _other_width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.72 if character.isupper() or character == "w" else 0.6
