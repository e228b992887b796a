"""Learns the lines of triples by giving the parser one line at a time."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from wemi.rdf.read.text import LONG_STRING, LONGEST_LINE, SHORT_TOKEN, extended

_TURTLE_LINE = re.compile(
    rb"""(?:[^"'<#\\\n]++|%s|%s|(?!\"\"\"|''')[^\n])*+\n""" % (LONG_STRING, SHORT_TOKEN)
)
_PUNCTUATION = b".;,])}"
_ENDS_WITH_STRING = re.compile(rb"""["'][ \t]*+(?:#[^"'\n]*+)?\n\Z""")
_COMMENT = ord("#")
_LONGEST_NESTED = 64


# The number and text of a line, and of the last one before it that is neither blank nor a comment.
Place: TypeAlias = tuple[int, bytes, int, bytes]


class LineFeeder:
    """A file that knows which line its reader has got to.

    In Turtle, the lines of one long string count as the first of them.
    """

    def __init__(self, blocks: Iterable[bytes], *, is_turtle: bool) -> None:
        self._is_turtle = is_turtle
        self._lines = _turtle_lines(blocks) if is_turtle else _lines(blocks)
        self._unread = memoryview(b"")
        self._next_line = 1
        self.place: Place = (1, b" ", 1, b" ")

    def read(self, size: int) -> bytes:
        if not self._unread:
            piece = next(self._lines, b"")
            if (text := piece.lstrip()) and text[0] != _COMMENT:
                self.place = (self._next_line, text, self.place[0], self.place[1])
            self._next_line += piece.count(b"\n")
            if len(piece) <= size:
                return piece
            self._unread = memoryview(piece)
        given, self._unread = self._unread[:size], self._unread[size:]
        return bytes(given)

    def batches(self, parser: Iterable[Quad], size: int) -> Iterator["FedBatch"]:
        """The quads of a parser that reads from this file."""
        fed = zip(parser, map(attrgetter("place"), repeat(self)), strict=False)
        while batch := list(islice(fed, size)):
            yield FedBatch(batch, self._is_turtle)


def _lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    return chain.from_iterable(block.splitlines(keepends=True) for block in blocks)


def _turtle_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    rest, held = iter(blocks), b""
    while (text := extended(held, rest)) != held:
        start = 0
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


class FedBatch(NamedTuple):
    """Quads in order, each with where the feeder was when the parser yielded it."""

    fed: list[tuple[Quad, Place]]
    is_turtle: bool

    def quads(self) -> list[Quad]:
        return [quad for quad, _ in self.fed]

    def line(self, index: int) -> int:
        """The line on which a quad's object stands. The parser yields some quads later than that."""
        quad, (_, text, _, _) = self.fed[index]
        closes = (
            b"]" in text and isinstance(quad.object, BlankNode) if self.is_turtle else text.startswith(b"</")
        )
        return (self._opening(index) if closes else None) or self._own_line(index)

    def _own_line(self, index: int) -> int:
        """The parser knows that a string has no tag or datatype only on seeing what follows it."""
        quad, place = self.fed[index]
        line, text, line_before, text_before = place
        if not self.is_turtle or text[0] not in _PUNCTUATION or not _ENDS_WITH_STRING.search(text_before):
            return line
        for earlier in reversed(range(index)):
            if self.fed[earlier][1] is not place:
                break
            if isinstance(self.fed[earlier][0].object, Literal):
                return line
        return line if isinstance(quad.object, NamedNode) else line_before

    def _opening(self, index: int) -> int | None:
        """A triple whose object is described in place comes only once that description has ended."""
        found, value = None, self.fed[index][0].object
        for earlier in reversed(range(max(0, index - _LONGEST_NESTED), index)):
            subject = self.fed[earlier][0].subject
            if subject == value:
                found = earlier
            elif not isinstance(subject, BlankNode):
                break
        return None if found is None else self._own_line(found)
