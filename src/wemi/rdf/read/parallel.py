"""Parses on all cores: a large document in segments, and many small documents side by side.

Whatever goes wrong in a segment, the ordinary parser then reads the whole document. So the triples, their
order and any error are always those of the ordinary parser.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

from wemi.errors import InputError
from wemi.parallel import map_in_subprocesses
from wemi.rdf.ntriples import MAX_LABELS_IN_MEMORY
from wemi.rdf.read.document import Document
from wemi.rdf.read.parsers import ParseSummary, canonical_blocks, finish_blocks, parsed_blocks
from wemi.rdf.read.segments import CannotCutError, Segment, cut_into_segments, turtle_header
from wemi.rdf.read.text import count_lines
from wemi.rdf.syntaxes import Syntax

# How many cuts in a row may be false before the document is parsed whole.
_MAX_FALSE_CUTS = 4
# Compression or long prefixes can make very much of a small text. More than this is not held in memory.
_MAX_PARSED_SIZE = 1 << 26


class Parsed(NamedTuple):
    lines: bytes
    summary: ParseSummary


def parse_documents(
    documents: Sequence[Document], *, in_parallel: bool
) -> Generator[Parsed | None, None, None]:
    """Each of many small documents as canonical N-Triples, in order. None for one that proves to be large."""
    jobs = (partial(_parse, canonical_blocks, each) for each in documents)
    return map_in_subprocesses(jobs, in_parallel=in_parallel)


class SegmentParser:
    """One pass over a large document. `segment` is the one that the latest block came from, or None."""

    def __init__(self, document: Document, summary: ParseSummary) -> None:
        self._document = document
        self._summary = summary
        self._is_turtle = document.syntax in (Syntax.TURTLE, Syntax.TRIG)
        self._turtle_header = b""
        self._ids: set[bytes] = set()
        self.segment: Segment | None = None

    def canonical_blocks(self) -> Iterator[bytes]:
        """Like the function of that name. Each block is one whole segment, as long as there are any."""
        return finish_blocks(self._document, self._blocks(), self._summary)

    def _blocks(self) -> Iterator[bytes]:
        given, whole = 0, ParseSummary(verbatim=True)
        try:
            with closing(self._parsed_segments()) as parsed:
                # What follows in JSON-LD may yet change the meaning or the order of what came before.
                held = list(parsed) if self._document.syntax is Syntax.JSONLD else parsed
                for self.segment, (lines, summary) in held:
                    given += count_lines(lines)
                    whole.add(summary)
                    yield lines
        except (CannotCutError, InputError):
            self.segment = None
            yield from _without_first_lines(parsed_blocks(self._document, self._summary), given)
        else:
            self._summary.add(whole)
            self._summary.verbatim = whole.verbatim

    def _parsed_segments(self) -> Generator[tuple[Segment, Parsed], None, None]:
        sent: deque[tuple[Segment, bytes]] = deque()

        def jobs() -> Iterator[partial[Parsed | None]]:
            for segment, text in cut_into_segments(self._document):
                sent.append((segment := self._with_header(segment), text))
                yield partial(_parse_segment, segment.as_document(self._document, text))

        with closing(map_in_subprocesses(jobs())) as results:
            for parsed in results:
                segment, text = sent.popleft()
                if segment != (segment := self._with_header(segment)):  # a directive came in between
                    parsed = _parse_segment(segment.as_document(self._document, text))
                for _ in range(_MAX_FALSE_CUTS):
                    if parsed or next(results, False) is False:
                        break
                    following, more = sent.popleft()
                    segment, text = segment.joined(following), text + more
                    parsed = _parse_segment(segment.as_document(self._document, text))
                if not parsed:
                    raise CannotCutError
                self._take_in(parsed.summary)
                yield segment, parsed

    def _with_header(self, segment: Segment) -> Segment:
        return segment._replace(header=self._turtle_header) if self._is_turtle else segment

    def _take_in(self, summary: ParseSummary) -> None:
        """Carry over what one segment means for the later ones."""
        if self._is_turtle:
            self._turtle_header = turtle_header(summary.prefixes, summary.base)
        if not self._ids.isdisjoint(summary.ids) or len(self._ids) > MAX_LABELS_IN_MEMORY:
            raise CannotCutError
        self._ids.update(summary.ids)


def _parse_segment(segment: Document) -> Parsed | None:
    try:
        return _parse(parsed_blocks, segment)
    except InputError:
        return None


def _parse(parser: Callable[[Document, ParseSummary], Iterator[bytes]], document: Document) -> Parsed | None:
    summary, blocks, size = ParseSummary(), [], 0
    for block in parser(document, summary):
        blocks.append(block)
        if (size := size + len(block)) > _MAX_PARSED_SIZE:
            return None
    return Parsed(b"".join(blocks), summary)


def _without_first_lines(blocks: Iterable[bytes], count: int) -> Iterator[bytes]:
    for block in blocks:
        if count:
            lines = block.split(b"\n", count)
            count, block = count - len(lines) + 1, lines[-1]
        yield block
