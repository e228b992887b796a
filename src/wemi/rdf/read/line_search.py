"""Finds the lines on which documents state wanted triples, given as canonical lines with line feeds."""

import re
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from io import BytesIO
from itertools import chain, compress, count
from pathlib import Path
from typing import TypeAlias

from wemi.errors import InputError
from wemi.files import as_output_error
from wemi.parallel import map_in_subprocesses
from wemi.progress import advance, expect
from wemi.rdf.ntriples import BlankNodeRelabeler
from wemi.rdf.read.chunks import split_into_chunks
from wemi.rdf.read.document import Document, Skipped
from wemi.rdf.read.parsers import DocumentParser, LineParser, NumberedBlock
from wemi.rdf.read.segments import Segment
from wemi.rdf.read.text import count_lines, whole_lines

_SUBJECT = re.compile(rb"\n[ \t]*+(<[^<>\\\n]*+>|_:[^\s<]++|<?+)")
_ESCAPED_SUBJECT = b"<"
# Fewer segments than this are parsed again without workers.
_MIN_PARALLEL_SEGMENTS = 4
# So many lines may be one batch of several. All the line numbers of a segment are then saved, since they cost
# little more than a few, and a later batch need not parse it again.
_MIN_WANTED_TO_SAVE = 10_000
# A worker is sent all the wanted lines with each chunk, so the chunk must be much larger than they are.
_MIN_SEARCH_CHUNK_SIZE = 160 << 20
_CHUNK_SIZE_PER_WANTED_LINE = 4000

#: Yields each wanted canonical line that it finds in a document, with its line number.
LineSearch: TypeAlias = Callable[[Document, Collection[bytes]], Iterator[tuple[bytes, int]]]
#: A function like `find_first_lines`.
Searcher: TypeAlias = Callable[[LineSearch, Sequence[Document], set[bytes]], Iterator[tuple[bytes, str, int]]]


@dataclass
class Spooled:
    """Where the canonical lines of a small document, or of a segment of a large one, were written."""

    document: Document
    segment: Segment | None
    file: Path
    start: int
    size: int
    #: The offset and size of its line numbers in a file beside that one, once they are saved.
    _saved: tuple[int, int] | None = None

    def lines(self) -> list[bytes]:
        return _lines(_read_range(self.file, self.start, self.size))

    def saved_numbers(self) -> Sequence[int] | None:
        """For each of the `lines`, the line that states it in the text of the document or segment."""
        return self._saved and array("I", _read_range(self._numbers_file, *self._saved))

    def save_numbers(self, numbers: Sequence[int]) -> None:
        with as_output_error(self.file.parent), self._numbers_file.open("ab") as file:
            self._saved = file.tell(), file.write(array("I", numbers).tobytes())

    def line_in_whole(self, number: int) -> int:
        return self.segment.line_in_whole(number) if self.segment else number

    @property
    def _numbers_file(self) -> Path:
        return self.file.with_suffix(".numbers")


def _read_range(path: Path, start: int, size: int) -> bytes:
    with path.open("rb") as file:
        file.seek(start)
        return file.read(size)


def find_first_lines(
    search: LineSearch, documents: Sequence[Document], wanted: set[bytes]
) -> Iterator[tuple[bytes, str, int]]:
    """Yield (line, document name, line number) where each wanted line first occurs.

    Each line that is found is removed from `wanted`.
    """
    _expect_reading(documents)
    for document in documents:
        for line, number in _search_document(search, document, wanted) if wanted else ():
            wanted.remove(line)
            yield line, document.name, number
            if not wanted:
                return


def _search_document(
    search: LineSearch, document: Document, wanted: Collection[bytes]
) -> Iterator[tuple[bytes, int]]:
    """Run a search. A large line-based file is searched on all cores, in chunks."""
    size = max(_MIN_SEARCH_CHUNK_SIZE, _CHUNK_SIZE_PER_WANTED_LINE * len(wanted))
    may_split = document.syntax.is_line_based and document.chunk is None and document.segment is None
    if not (chunks := split_into_chunks(document.path, document.name, size) if may_split else []):
        yield from search(document, wanted)
        return
    jobs = (partial(_search_chunk, search, replace(document, chunk=each), set(wanted)) for each in chunks)
    lines_before = 0
    with closing(map_in_subprocesses(jobs)) as results:
        for chunk, (found, lines) in zip(chunks, results, strict=True):
            yield from ((line, lines_before + number) for line, number in found.items() if line in wanted)
            lines_before += lines
            advance(chunk.end - chunk.start)


def _search_chunk(search: LineSearch, chunk: Document, wanted: set[bytes]) -> tuple[dict[bytes, int], int]:
    """The first place of each wanted line in the chunk, and the chunk's number of lines."""
    found: dict[bytes, int] = {}
    for line, number in search(chunk, wanted):
        found.setdefault(line, number)
    return found, sum(map(count_lines, chunk.text(keep_invalid=True)))


def _expect_reading(documents: Iterable[Document]) -> None:
    with suppress(OSError):  # reading says what is wrong
        expect(sum(path.stat().st_size for path in {each.path for each in documents}))


def search_verbatim(document: Document, wanted: Collection[bytes]) -> Iterator[tuple[bytes, int]]:
    """Find the wanted lines that a line-based document has byte for byte."""
    labels = BlankNodeRelabeler(document.scope, has_anonymous=False)
    first, pending = 1, b""
    for block in _search_blocks(document):
        lines = _lines(block) or [b""]
        lines[0] = pending + lines[0]
        pending = b"" if lines[-1].endswith(b"\n") else lines.pop()
        if document.scope and lines:
            lines = _lines(labels.relabel(b"".join(lines)))
        for index in _wanted_indexes(lines, wanted):
            yield lines[index], first + index
        first += len(lines)


def search_parsed(document: Document, wanted: Collection[bytes]) -> Iterator[tuple[bytes, int]]:
    """Find the wanted lines by parsing the document, so however it spells the triples."""
    labels = BlankNodeRelabeler(document.scope, has_anonymous=not document.syntax.is_line_based)
    if document.syntax.is_line_based:
        blocks = _parse_lines_about(document, {line.partition(b" ")[0] for line in wanted})
    else:
        blocks = DocumentParser(document, Skipped()).numbered_blocks()
    for block, line_of in blocks:
        lines = _lines(labels.relabel(block))
        for index in _wanted_indexes(lines, wanted):
            yield lines[index], line_of(index)


def _lines(block: bytes) -> list[bytes]:
    """The lines with their line feeds. This is about twice as fast as `split`."""
    return BytesIO(block).readlines()


def _wanted_indexes(lines: list[bytes], wanted: Collection[bytes]) -> Iterator[int]:
    """Lazy, so that a line which the caller has since removed from `wanted` is not found again."""
    return compress(count(), map(wanted.__contains__, lines))


def _parse_lines_about(document: Document, subjects: set[bytes]) -> Iterator[NumberedBlock]:
    """Parse only the lines that may have one of these subjects."""
    scope = b"_:" + document.scope.encode()
    subjects = {b"_:" + each[len(scope) :] if each.startswith(scope) else each for each in subjects}
    subjects.add(_ESCAPED_SUBJECT)
    parser = LineParser(document, Skipped())
    for first, block in whole_lines(_search_blocks(document), document.name):
        chosen = list(map(subjects.__contains__, _SUBJECT.findall(b"\n" + block)))
        # A line has a further subject if it quotes a triple, which has a reifier, or after a carriage return.
        marks = [each for each in (b"<<", b"\r") if each in block]
        for mark in marks:
            chosen = [found or mark in line for found, line in zip(chosen, block.split(b"\n"), strict=True)]
        if not any(chosen):
            continue
        numbers, lines = list(compress(count(first), chosen)), list(compress(block.split(b"\n"), chosen))
        together = b"" if marks else parser.convert(b"\n".join([*lines, b""]), first)
        if count_lines(together) == len(lines):
            yield together, numbers.__getitem__
            continue
        for number, line in zip(numbers, lines, strict=True):
            converted = parser.convert(line + b"\n", number)
            yield converted, ([number] * count_lines(converted)).__getitem__


def _search_blocks(document: Document) -> Iterator[bytes]:
    # The first pass has checked the encoding.
    return chain(document.text(keep_invalid=True), [b"\n"])


def search_spooled(spooled: Iterable[Spooled], wanted: set[bytes]) -> Iterator[tuple[bytes, str, int]]:
    """Like `find_first_lines`, but only the segments that have a wanted line are parsed again."""
    hits: list[tuple[Spooled, dict[int, bytes], int]] = []
    spooled, saves = list(spooled), len(wanted) >= _MIN_WANTED_TO_SAVE
    expect(sum(each.size for each in spooled))
    for each in spooled:
        if not wanted:
            break
        advance(each.size)
        lines, found = each.lines(), {}
        for index in _wanted_indexes(lines, wanted):
            wanted.remove(lines[index])
            found[index] = lines[index]
        if found and (saved := each.saved_numbers()):
            yield from _places(each, found, saved)
        elif found:
            hits.append((each, found, len(lines)))
    documents = _segment_documents(each for each, _, _ in hits)
    indexes = (range(size) if saves else list(found) for _, found, size in hits)
    jobs = (partial(_line_numbers, *each) for each in zip(documents, indexes, strict=True))
    results = map_in_subprocesses(jobs, in_parallel=len(hits) >= _MIN_PARALLEL_SEGMENTS)
    _expect_reading(each.document for each, _, _ in hits)
    with closing(results):
        for (each, found, _), numbers in zip(hits, results, strict=True):
            if saves:
                each.save_numbers(numbers)
            yield from _places(each, found, numbers if saves else dict(zip(found, numbers, strict=True)))


def _places(
    part: Spooled, found: Mapping[int, bytes], numbers: Sequence[int] | Mapping[int, int]
) -> Iterator[tuple[bytes, str, int]]:
    """Both the lines and their numbers are by their index in the part."""
    return ((line, part.document.name, part.line_in_whole(numbers[index])) for index, line in found.items())


def _segment_documents(spooled: Iterable[Spooled]) -> Iterator[Document]:
    """The text of each again. Those of one document are in order, so it is read once."""
    document, blocks, text, start = None, iter(list[bytes]()), b"", 0
    for each in spooled:
        if not (segment := each.segment):
            yield each.document
            continue
        if each.document is not document:
            document, blocks, text, start = each.document, each.document.blocks(), b"", 0
        while start + len(text) < segment.end and (block := next(blocks, b"")):
            passed = min(segment.start - start, len(text))
            start, text = start + passed, text[passed:] + block
        yield segment.as_document(each.document, text[segment.start - start : segment.end - start])


def _line_numbers(document: Document, indexes: Sequence[int]) -> list[int]:
    """The lines of the triples that the parser gives at these places, which are in rising order."""
    numbers, first = list[int](), 0
    for block, line_of in DocumentParser(document, Skipped()).numbered_blocks():
        end = first + count_lines(block)
        while indexes[len(numbers)] < end:
            numbers.append(line_of(indexes[len(numbers)] - first))
            if len(numbers) == len(indexes):
                return numbers
        first = end
    raise InputError("the file changed while it was being read", document.name)
