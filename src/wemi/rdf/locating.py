"""The second pass: finds the line on which a document states a triple."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import chain, compress, count
from typing import TypeAlias

from wemi.rdf.blanks import BlankLabels
from wemi.rdf.faults import Skipped
from wemi.rdf.parsing import Numbered, ParserPass
from wemi.rdf.passes import LinePass
from wemi.rdf.sources import Document
from wemi.rdf.streams import whole_lines

_SUBJECT = re.compile(rb"\n[ \t]*+(<[^>\\\n]*+>|_:[^\s<]++|<?+)")
_ESCAPED_SUBJECT = b"<"

Search: TypeAlias = Callable[[Document, Collection[bytes]], Iterator[tuple[bytes, int]]]
#: Runs a search as `first_places` does.
Searcher: TypeAlias = Callable[[Search, Sequence[Document], set[bytes]], Iterator[tuple[bytes, str, int]]]


def first_places(
    search: Search, documents: Sequence[Document], wanted: set[bytes]
) -> Iterator[tuple[bytes, str, int]]:
    """The name and line number where each wanted line first stands. Takes those it finds out of `wanted`."""
    for document in documents:
        for line, number in search(document, wanted) if wanted else ():
            wanted.remove(line)
            yield line, document.name, number
            if not wanted:
                return


def lines_as_written(document: Document, wanted: Collection[bytes]) -> Iterator[tuple[bytes, int]]:
    """The wanted canonical lines, without their line feeds, that stand as such in a line-based document."""
    labels = BlankLabels(document.scope, has_anonymous=False)
    first, held = 1, b""
    for block in _blocks(document):
        lines = block.split(b"\n")
        lines[0] = held + lines[0]
        held = lines.pop()
        if document.scope and lines:
            lines = labels.applied(b"\n".join([*lines, b""])).split(b"\n")[:-1]
        for index in _among(lines, wanted):
            yield lines[index], first + index
        first += len(lines)


def lines_once_parsed(document: Document, wanted: Collection[bytes]) -> Iterator[tuple[bytes, int]]:
    """The wanted canonical lines, however the document spells them."""
    labels = BlankLabels(document.scope, has_anonymous=not document.syntax.is_line_based)
    if document.syntax.is_line_based:
        chunks = _about(document, {line.partition(b" ")[0] for line in wanted})
    else:
        chunks = ParserPass(document, Skipped()).numbered()
    for chunk, line_of in chunks:
        lines = labels.applied(chunk).split(b"\n")
        for index in _among(lines, wanted):
            yield lines[index], line_of(index)


def _among(lines: list[bytes], wanted: Collection[bytes]) -> Iterator[int]:
    """Lazily, so that a line which the caller has since struck off is not found again."""
    return compress(count(), map(wanted.__contains__, lines))


def _about(document: Document, subjects: set[bytes]) -> Iterator[Numbered]:
    """Parses only the lines that may be about one of the subjects."""
    scope = b"_:" + document.scope.encode()
    subjects = {b"_:" + each[len(scope) :] if each.startswith(scope) else each for each in subjects}
    subjects.add(_ESCAPED_SUBJECT)
    reading = LinePass(document, Skipped())
    for first, block in whole_lines(_blocks(document), document.name):
        chosen = list(map(subjects.__contains__, _SUBJECT.findall(b"\n" + block)))
        if any(chosen):
            for number, line in compress(enumerate(block.split(b"\n"), first), chosen):
                chunk = reading.converted(line + b"\n", number)
                yield chunk, ([number] * chunk.count(b"\n")).__getitem__


def _blocks(document: Document) -> Iterator[bytes]:
    # The first pass has checked the encoding.
    return chain(document.text(keep_invalid=True), [b"\n"])
