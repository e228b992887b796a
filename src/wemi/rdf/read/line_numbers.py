"""Finds the line numbers of Turtle and RDF/XML triples, by giving the parser one line at a time."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from wemi.rdf.read.text import MAX_LINE_SIZE, read_more
from wemi.regexes import lazy_pattern, repeated

# Patterns for the Turtle tokens inside which punctuation and line ends mean nothing.
_SHORT_STRING = rb'"(?!"")%s"' % repeated(rb'[^"\\\n]++|\\.')
_LONG_STRING = rb'"""%s"""' % repeated(rb'[^"\\]++|\\(?s:.)|"(?!"")')
SHORT_TOKEN = rb"%s|%s|<<|<[^<>\n]*+>|#[^\n]*+|\\." % (_SHORT_STRING, _SHORT_STRING.replace(b'"', b"'"))
LONG_STRING = rb"%s|%s" % (_LONG_STRING, _LONG_STRING.replace(b'"', b"'"))
_TURTLE_LINE = lazy_pattern(
    repeated(rb"""[^"'<#\\\n]++|%s|%s|(?!"{3}|'{3})[^\n]""" % (LONG_STRING, SHORT_TOKEN)) + rb"\n"
)
_TURTLE_DIRECTION = lazy_pattern(rb"%s|%s|(@[\w-]*--(?:ltr|rtl))" % (LONG_STRING, SHORT_TOKEN))
_XML_DIRECTION = lazy_pattern(rb"""([\w.-]++:dir)\s*+=\s*+["'](?:ltr|rtl)["']""")
_PUNCTUATION = b".;,])}"
_ENDS_WITH_STRING = lazy_pattern(rb"""["'][ \t]*+(?:#[^"'\n]*+)?\n\Z""")
_RANDOM_LABEL = lazy_pattern("[0-9a-f]{16,32}")
_COMMENT = ord("#")
_MAX_NESTED_TRIPLES = 64


# The number and text of a line, and of the last one before it that is neither blank nor a comment.
Position: TypeAlias = tuple[int, bytes, int, bytes]


class LineTracker:
    """A file object that returns at most one line per read, and records which line that was.

    In Turtle, all the lines of a multi-line string count as its first line.
    """

    def __init__(self, blocks: Iterable[bytes], *, is_turtle: bool) -> None:
        self._is_turtle = is_turtle
        self._lines = _turtle_lines(blocks) if is_turtle else _lines(blocks)
        self._unread = memoryview(b"")
        self._next_line = 1
        self.position: Position = (1, b" ", 1, b" ")

    def read(self, size: int) -> bytes:
        if not self._unread:
            piece = next(self._lines, b"")
            if (text := piece.lstrip()) and text[0] != _COMMENT:
                self.position = (self._next_line, text, self.position[0], self.position[1])
            self._next_line += piece.count(b"\n")
            if len(piece) <= size:
                return piece
            self._unread = memoryview(piece)
        given, self._unread = self._unread[:size], self._unread[size:]
        return bytes(given)

    def batches(self, parser: Iterable[Quad], size: int) -> Iterator["TrackedBatch"]:
        """The quads of a parser that is reading from this file, in batches of `size`."""
        tracked = zip(parser, map(attrgetter("position"), repeat(self)), strict=False)
        before: list[tuple[Quad, Position]] = []
        while batch := list(islice(tracked, size)):
            yield TrackedBatch(before + batch, len(before), self._is_turtle)
            before = (before + batch)[-_MAX_NESTED_TRIPLES:]


def direction_position(blocks: Iterable[bytes], line: int, *, is_xml: bool) -> tuple[int, int] | None:
    """The line and column of the first text direction on a line, as `LineTracker` counts lines."""
    number = 1
    for piece in _lines(blocks) if is_xml else _turtle_lines(blocks):
        if number > line:
            break
        if number == line:
            tokens = (_XML_DIRECTION if is_xml else _TURTLE_DIRECTION).finditer(piece)
            if found := next((each for each in tokens if each[1]), None):
                *above, before = piece[: found.start()].decode(errors="replace").split("\n")
                return line + len(above), len(before) + 1
        number += piece.count(b"\n")
    return None


def _lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    return chain.from_iterable(block.splitlines(keepends=True) for block in blocks)


def _turtle_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    rest, pending = iter(blocks), b""
    while (text := read_more(pending, rest)) != pending:
        start = 0
        if b'"""' in text or b"'''" in text:
            while line := _TURTLE_LINE.match(text, start):
                yield line[0]
                start = line.end()
        else:
            start = text.rfind(b"\n") + 1
            yield from text[:start].splitlines(keepends=True)
        pending = text[start:]
        if len(pending) > MAX_LINE_SIZE:
            yield pending
            pending = b""
    yield pending


def _is_anonymous(node: object) -> bool:
    return isinstance(node, BlankNode) and bool(_RANDOM_LABEL.fullmatch(node.value))


class TrackedBatch(NamedTuple):
    """Quads in order, each with the tracker's position at the time the parser yielded it.

    The batch starts at `first`. The quads before that are the end of the last batch, to look back at.
    """

    tracked: list[tuple[Quad, Position]]
    first: int
    is_turtle: bool

    def quads(self) -> list[Quad]:
        return [quad for quad, _ in self.tracked[self.first :]]

    def line(self, index: int) -> int:
        """The line of a quad's object. The parser yields some quads only on a later line."""
        index += self.first
        quad, (_, text, _, _) = self.tracked[index]
        closes = b"]" in text and _is_anonymous(quad.object) if self.is_turtle else text.startswith(b"</")
        return (self._opening_line(index) if closes else None) or self._object_line(index)

    def _object_line(self, index: int) -> int:
        """A plain string is yielded late: only the next token shows that it has no tag or datatype."""
        quad, position = self.tracked[index]
        line, text, line_before, text_before = position
        if not self.is_turtle or text[0] not in _PUNCTUATION or not _ENDS_WITH_STRING.search(text_before):
            return line
        for earlier in reversed(range(index)):
            if self.tracked[earlier][1] is not position:
                break
            if isinstance(self.tracked[earlier][0].object, Literal):
                return line
        return line if isinstance(quad.object, NamedNode) else line_before

    def _opening_line(self, index: int) -> int | None:
        """The line where a nested object starts. Its triple is yielded only after the nested ones."""
        found, value = None, self.tracked[index][0].object
        for earlier in reversed(range(max(0, index - _MAX_NESTED_TRIPLES), index)):
            subject = self.tracked[earlier][0].subject
            if subject == value:
                found = earlier
            elif not isinstance(subject, BlankNode):
                break
        return None if found is None else self._object_line(found)
