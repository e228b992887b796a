"""The second pass: finds the line on which a document states a triple."""

import re
from collections.abc import Collection, Iterator
from itertools import compress, count

from wemi.rdf.blanks import BlankLabels
from wemi.rdf.decoding import text_blocks
from wemi.rdf.faults import Skipped
from wemi.rdf.lines import LinePass
from wemi.rdf.parsing import ParserPass
from wemi.rdf.sources import Document
from wemi.rdf.streams import whole_lines

_SUBJECT = re.compile(rb"\n[ \t]*+(<[^>\\\n]*+>|_:[^\s<]++|<?+)")
_ESCAPED_SUBJECT = b"<"


def lines_as_written(document: Document, wanted: Collection[bytes]) -> Iterator[tuple[bytes, int]]:
    """The wanted canonical lines, without their line feeds, that stand as such in a line-based document."""
    labels = BlankLabels(document.scope, has_anonymous=False)
    for first, block in _line_blocks(document):
        lines = labels.applied(block).split(b"\n")
        yield from compress(zip(lines, count(first)), map(wanted.__contains__, lines))


def lines_once_parsed(document: Document, wanted: Collection[bytes]) -> Iterator[tuple[bytes, int]]:
    """The wanted canonical lines, however the document spells them."""
    labels = BlankLabels(document.scope, has_anonymous=not document.syntax.is_line_based)
    if document.syntax.is_line_based:
        chunks = _about(document, {line.partition(b" ")[0] for line in wanted})
    else:
        chunks = ParserPass(document, Skipped()).numbered()
    for numbers, chunk in chunks:
        lines = labels.applied(chunk).split(b"\n")
        yield from compress(zip(lines, numbers, strict=False), map(wanted.__contains__, lines))


def _about(document: Document, subjects: set[bytes]) -> Iterator[tuple[list[int], bytes]]:
    """Parses only the lines that may be about one of the subjects."""
    scope = b"_:" + document.scope.encode()
    subjects = {b"_:" + each[len(scope) :] if each.startswith(scope) else each for each in subjects}
    subjects.add(_ESCAPED_SUBJECT)
    reading = LinePass(document, Skipped())
    for first, block in _line_blocks(document):
        chosen = list(map(subjects.__contains__, _SUBJECT.findall(b"\n" + block)))
        if any(chosen):
            for number, line in compress(enumerate(block.split(b"\n"), first), chosen):
                chunk = reading.converted(line + b"\n", number)
                yield [number] * chunk.count(b"\n"), chunk


def _line_blocks(document: Document) -> Iterator[tuple[int, bytes]]:
    # The first pass has checked the encoding.
    return whole_lines(text_blocks(document.path, document.name, keep_invalid=True), document.name)
