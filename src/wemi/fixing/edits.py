"""Edits to a text in UTF-8, and the record of how they move its lines."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice, repeat
from typing import NamedTuple, TypeAlias

_REST_OF_LINE = re.compile(rb"[ \t]*+(\r\n?|\n|\Z)?")
_INDENT = re.compile(rb"[ \t]*+")


class Edit(NamedTuple):
    """Replaces the bytes from `start` to `end`. A line feed in `text` stands for the file's line end.

    Without a text it is a deletion that takes the space beside it, and its line if nothing is left there.
    """

    start: int
    end: int
    text: str | None = None


#: Some of a document's text, and the edits within it.
Piece: TypeAlias = tuple[bytes, list[Edit]]


class Splicer:
    """Applies the edits of one pass over a document, and records where they add or remove lines."""

    def __init__(self, line_end: bytes) -> None:
        self._line_end = line_end
        #: Pairs of an old line's index, and how many lines are put before it or, if negative, go from there.
        self._shifts: list[tuple[int, int]] = []
        self._line = 0

    def apply(self, text: bytes, edits: list[Edit]) -> bytes:
        separator, parts, position, counted = self._line_end[-1:], [], 0, 0
        for start, end, replacement in _with_whole_deletions(text, edits):
            new = (replacement or "").encode(errors="surrogateescape")
            if b"\n" in new:
                new = new.replace(b"\r\n", b"\n").replace(b"\n", self._line_end)
            parts += [text[position:start], new]
            position = end
            added, removed = new.count(separator), text.count(separator, start, end)
            if added != removed:
                self._line += text.count(separator, counted, start)
                counted = start
                is_whole = text[start - 1 : start] in (b"", separator) and new[-1:] in (b"", separator)
                self._shifts.append((self._line + (0 if is_whole else 1), added - removed))
        self._line += text.count(separator, counted)
        return b"".join([*parts, text[position:]])

    def follow(self, lines: Iterator[int | None]) -> Iterator[int | None]:
        """Given a value for each line before the edits, yield one for each after. A new line has None."""
        position = 0
        for line, shift in self._shifts:
            if line > position:
                yield from islice(lines, line - position)
                position = line
            yield from repeat(None, shift)
            position += sum(1 for _ in islice(lines, max(0, -shift)))
        yield from lines


def edited_text(text: bytes, start: int, end: int, edits: Iterable[Edit]) -> str:
    """A part of the text with the edits inside it, for moving it elsewhere."""
    shifted = [Edit(each.start - start, each.end - start, each.text) for each in edits]
    return Splicer(b"\n").apply(text[start:end], shifted).decode(errors="surrogateescape")


def line_start(text: bytes, position: int) -> int:
    feed = text.rfind(b"\n", 0, position)
    return max(feed, text.rfind(b"\r", feed + 1, position)) + 1


def indent_at(text: bytes, position: int) -> str:
    """The white space with which the line of this position starts."""
    return _INDENT.match(text, line_start(text, position))[0].decode()  # type: ignore[index]


def space_before(text: bytes, position: int) -> str:
    """What to put before something new, so that it is laid out like what stands at this position."""
    start = _start_of_space(text, position)
    space = text[start:position].decode()
    return f"\n{space}" if text[start - 1 : start] in (b"\n", b"\r") else " "


def _start_of_space(text: bytes, position: int) -> int:
    while position and text[position - 1] in b" \t":
        position -= 1
    return position


def _with_whole_deletions(text: bytes, edits: list[Edit]) -> list[Edit]:
    """The edits in order, with the deletions widened."""
    merged: list[Edit] = []
    for edit in sorted(edits, key=lambda each: each[:2]):
        last = merged[-1] if merged and edit.text is None else None
        if last and last.text is None and not text[last.end : edit.start].strip():
            merged[-1] = Edit(last.start, edit.end)
        else:
            merged.append(edit)
    for index, (start, end, replacement) in enumerate(merged):
        if replacement is None:
            before, rest = _start_of_space(text, start), _REST_OF_LINE.match(text, end)
            assert rest
            if before and text[before - 1] not in b"\r\n":
                start = before
            else:
                start, end = start if rest[1] is None else before, rest.end()
            lowest = merged[index - 1].end if index else 0
            highest = merged[index + 1].start if index + 1 < len(merged) else len(text)
            merged[index] = Edit(max(start, lowest), min(end, highest))
    return merged
