"""Learns the lines of triples by giving the parser one line at a time."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain

from pyoxigraph import BlankNode, Literal, Quad

from wemi.rdf.streams import LONG_STRING, LONGEST_LINE, SHORT_TOKEN

_TURTLE_LINE = re.compile(
    rb"""(?:[^"'<#\\\n]++|%s|%s|(?!\"\"\"|''')[^\n])*+\n""" % (LONG_STRING, SHORT_TOKEN)
)
_PUNCTUATION = b".;,])}"
_LONGEST_NESTED = 64


class LineFeeder:
    """A file whose `line` is where its reader has got to.

    In Turtle, the lines of one long string count as the first of them.
    """

    def __init__(self, blocks: Iterable[bytes], *, is_turtle: bool = False) -> None:
        self._lines = _turtle_lines(blocks) if is_turtle else _lines(blocks)
        self._piece = b""
        self._given = 0
        self._next_line = 1
        self.line = 1
        self.line_before = 1
        """The last earlier line that is neither blank nor a comment."""
        self.text = b""

    def read(self, size: int) -> bytes:
        if self._given >= len(self._piece):
            self._piece, self._given = next(self._lines, b""), 0
            if (text := self._piece.lstrip()) and text[0] != 0x23:
                self.line_before, self.line, self.text = self.line, self._next_line, text
            self._next_line += self._piece.count(b"\n")
        self._given += size
        return self._piece[self._given - size : self._given]


def _lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    return chain.from_iterable(block.splitlines(keepends=True) for block in blocks)


def _turtle_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    held = b""
    for block in blocks:
        text, start = held + block, 0
        if b'"""' in text or b"'''" in text:
            while line := _TURTLE_LINE.match(text, start):
                yield line[0]
                start = line.end()
        else:
            start = text.rfind(b"\n") + 1
            yield from text[:start].splitlines(keepends=True)
        held = text[start:]
        if len(held) > LONGEST_LINE:
            yield held
            held = b""
    yield held


def placed(quads: Iterable[Quad], feeder: LineFeeder, *, is_turtle: bool) -> Iterator[tuple[int, Quad]]:
    """The quads of a parser that reads from `feeder`, each with the line on which its object stands."""
    recent: deque[tuple[int, Quad]] = deque(maxlen=_LONGEST_NESTED)
    latest, may_close, awaits_literal = 0, False, False
    for quad in quads:
        line, text = feeder.line, feeder.text
        if line != latest:
            latest, may_close = line, b"]" in text if is_turtle else text.startswith(b"</")
            awaits_literal = is_turtle and text[0] in _PUNCTUATION
        if awaits_literal:
            # The parser knows that a string has ended only on seeing what follows it.
            is_closed = text.startswith(b"]") and isinstance(quad.object, BlankNode)
            line = feeder.line_before if is_closed or _is_string_not_in(text, quad) else line
            awaits_literal = is_closed
        recent.append((line, quad))
        if may_close and (not is_turtle or isinstance(quad.object, BlankNode)):
            line = _opening(quad, recent) or line
        yield line, quad


def _is_string_not_in(text: bytes, quad: Quad) -> bool:
    """Only a string with no tag or datatype comes late."""
    value = quad.object
    return isinstance(value, Literal) and str(value).endswith('"') and str(value).encode() not in text


def _opening(quad: Quad, recent: deque[tuple[int, Quad]]) -> int | None:
    """A triple whose object is described in place comes only once that description has ended."""
    found, value = None, quad.object
    for line, earlier in reversed(recent):
        if earlier.subject == value:
            found = line
        elif earlier is not quad and not isinstance(earlier.subject, BlankNode):
            break
    return found
