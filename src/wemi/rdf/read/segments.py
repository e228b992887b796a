"""Cuts the text of a large document into segments, each of which can be parsed as a document of its own.

A cut in Turtle or RDF/XML is a guess: it may fall inside a long string or a comment. But then the segment
before it does not parse. So if a segment starts at a true cut and parses, it also ends at one.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate, chain
from typing import NamedTuple, Self

from wemi.rdf.read.document import Document
from wemi.rdf.read.text import BLOCK_SIZE, count_lines
from wemi.rdf.syntaxes import Syntax
from wemi.regexes import lazy_pattern

#: A segment is cut at the first chance after this many bytes.
SEGMENT_SIZE = BLOCK_SIZE
#: With no cut in this many bytes, the document is left whole.
_MAX_SEGMENT_SIZE = 1 << 23

_END_OF_LINE = lazy_pattern(rb"\n")
# A dot at the end of a line, after what can end an object. Prose in a long string seldom looks so.
_END_OF_STATEMENT = lazy_pattern(rb"""(?:[ \t>"')\]]\.|\n\})[ \t]*+\n""")
_XML_START = lazy_pattern(
    rb"""(?s).*?<(?P<root>(?:[\w.-]++:)?RDF)\s(?:[^"'<>]|"[^"<]*"|'[^'<]*')*>(?P<rest>)"""
    rb"(?:\s|<!--[^-]*+(?:-(?!->)[^-]*+)*-->)*?(?P<indent>(?:\n[ \t]*)?)<(?P<child>[\w:.-]+)"
)
_JSON_START = lazy_pattern(rb'\s*(?:\[|\{\s*"@context"\s*:(?P<context>(?s:.*?))"@graph"\s*:\s*\[)')
_END_OF_JSON_OBJECT = lazy_pattern(rb"\}\s*+,")
_NOT_JSON_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_DEPTH_CHANGES = dict(zip(b"[]{}", (1, -1, 1, -1), strict=True))


class CannotCutError(Exception):
    """The document must be parsed whole."""


class Segment(NamedTuple):
    """A range of a document's text, the line that it starts on, and the text that makes it a document."""

    start: int
    end: int
    line: int
    header: bytes = b""
    footer: bytes = b""

    def as_document(self, whole: Document, text: bytes) -> Document:
        return replace(whole, segment=b"".join((self.header, text, self.footer)))

    def line_in_whole(self, line: int) -> int:
        """The line of the whole document for a line of `as_document`."""
        return self.line + line - 1 - self.header.count(b"\n")

    def joined(self, following: Self) -> Self:
        return self._replace(end=following.end, footer=following.footer)


def cut_into_segments(document: Document) -> Iterator[tuple[Segment, bytes]]:
    """Each segment with its text. One of Turtle still lacks its header: see `turtle_header`."""
    blocks = document.blocks()
    pending = next(blocks, b"")
    cutter = _CUTTERS.get(document.syntax, _Cutter)(document, pending)
    start, line = 0, 1
    for block in chain(blocks, [None]):
        while end := cutter.find_cut(pending):
            text, pending = pending[:end], pending[end:]
            yield Segment(start, start + end, line, cutter.header if start else b"", cutter.footer), text
            start, line = start + end, line + count_lines(text)
        if len(pending) > _MAX_SEGMENT_SIZE:
            raise CannotCutError
        pending += block or b""
    cutter.check_last(pending)
    yield Segment(start, start + len(pending), line, cutter.header if start else b""), pending


def turtle_header(prefixes: Mapping[str, str], base: str | None) -> bytes:
    """The directives that put a Turtle parser in this state."""
    directives = [f"@prefix {name}: <{namespace}> ." for name, namespace in prefixes.items()]
    return " ".join([*directives, f"@base <{base}> ." if base else "", "\n"]).encode()


def json_depths(text: bytes) -> list[int] | None:
    """The depth after each bracket of JSON that starts outside a string. None if it ends inside one."""
    if b"\\" in text:
        text = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    # Two quotes with no bracket between them change nothing, whether they enclose a string or a gap.
    parts = text.translate(None, _NOT_JSON_STRUCTURE).replace(b'""', b"").split(b'"')
    return list(accumulate(map(_DEPTH_CHANGES.__getitem__, b"".join(parts[::2])))) if len(parts) % 2 else None


class _Cutter:
    """Cuts N-Triples, N-Quads, Turtle and TriG."""

    header = footer = b""

    def __init__(self, document: Document, head: bytes) -> None:
        self._end = _END_OF_LINE if document.syntax.is_line_based else _END_OF_STATEMENT

    def find_cut(self, text: bytes) -> int | None:
        """Where the segment that starts this text ends, if it does end there."""
        found = self._end.search(text, SEGMENT_SIZE)
        return found.end() if found else None

    def check_last(self, text: bytes) -> None:
        """Raise CannotCutError if the last segment would change the meaning of the others."""


class _XmlCutter(_Cutter):
    """Cuts after an end tag that is indented like the first child of `rdf:RDF`."""

    def __init__(self, document: Document, head: bytes) -> None:
        if not (start := _XML_START.match(head, 0, 1 << 16)):
            raise CannotCutError
        self.header, self.footer = head[: start.start("rest")], b"</%s>" % start["root"]
        indent = start["indent"]
        name = rb"(?!%s>)[\w:.-]++" % re.escape(start["root"]) if indent else re.escape(start["child"])
        self._end = re.compile(rb"%s</%s>\n?" % (indent, name))

    def find_cut(self, text: bytes) -> int | None:
        # A lone carriage return ends a line in XML, but would not be counted here.
        if b"\r" in text:
            raise CannotCutError
        found = self._end.search(text, max(SEGMENT_SIZE, len(self.header)))
        return found.end() if found and found.end() < len(text) else None


class _JsonCutter(_Cutter):
    """Cuts between the members of a top-level array, or of a `@graph` that only `@context` stands beside."""

    def __init__(self, document: Document, head: bytes) -> None:
        start = _JSON_START.match(head)
        if not start or (
            start["context"] and not _is_json_value(start["context"].rstrip().removesuffix(b","))
        ):
            raise CannotCutError
        self._closing = b"]}" if start["context"] else b"]"
        # A cut is after a comma, which needs a member to follow it. Null stands for no node.
        self.header, self.footer = start[0], b"null" + self._closing
        self._skip = len(self.header)

    def find_cut(self, text: bytes) -> int | None:
        position, depth = self._skip, 0
        # Larger than others, since each segment must load the context again.
        for found in _END_OF_JSON_OBJECT.finditer(text, position + 4 * SEGMENT_SIZE):
            if depths := json_depths(text[position : found.end()]):
                if depth + min(depths) < 0:
                    raise CannotCutError
                position, depth = found.end(), depth + depths[-1]
                if depth == 0:
                    self._skip = 0
                    return position
        return None

    def check_last(self, text: bytes) -> None:
        depths = json_depths(text[self._skip :])
        ends = re.sub(rb"\s", b"", text[-1000:]).endswith(self._closing)
        if not depths or not ends or min(depths[: -len(self._closing)], default=0) < 0 or len(depths) < 3:
            raise CannotCutError


def _is_json_value(text: bytes) -> bool:
    import json

    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


_CUTTERS: dict[Syntax, type[_Cutter]] = {Syntax.RDFXML: _XmlCutter, Syntax.JSONLD: _JsonCutter}
