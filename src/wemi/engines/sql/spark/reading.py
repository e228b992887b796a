"""Parses the input on the executors, a chunk or a whole file for each task, and combines the results."""

import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from wemi.engines.sql.spark.cluster import Cluster
from wemi.engines.sql.spark.errors import UnsharedPathError
from wemi.engines.sql.spark.tables import Table, parquet_writer
from wemi.errors import InputError, WemiError
from wemi.rdf.read.chunks import split_into_chunks
from wemi.rdf.read.document import Document
from wemi.rdf.read.line_search import LineSearch, find_first_lines
from wemi.rdf.read.parsers import ParseSummary, canonical_blocks

_SPAN_BYTES = 1 << 26
_COLUMNS = dict.fromkeys("spo", "string")
_SCHEMA = pa.schema((name, pa.string()) for name in _COLUMNS)
_BATCH_BYTES = 1 << 24


class _Chunk(NamedTuple):
    number: int
    document: Document
    #: The size of the whole file, as the driver sees it.
    file_size: int


@dataclass
class _ParseResult:
    """Line numbers are relative to the chunk. `lines` is counted only if the chunk is not a whole file."""

    account: ParseSummary = field(default_factory=ParseSummary)
    statements: int = 0
    lines: int = 0
    error: WemiError | None = None


def _parse_chunk(folder: Path, chunk: _Chunk) -> _ParseResult:
    """On an executor: write the chunk's statements to a Parquet file in the folder."""
    document, result = _shared_document(chunk), _ParseResult()
    try:
        with parquet_writer(folder / f"{chunk.number}.parquet", _SCHEMA) as writer:
            for lines in _batches(canonical_blocks(document, result.account)):
                writer.write_table(table := _split_lines(lines))
                result.statements += len(table)
    except WemiError as error:
        return _ParseResult(error=error)
    if document.chunk and result.account.verbatim:
        result.lines = result.statements
    elif document.chunk:
        result.lines = sum(block.count(b"\n") for block in document.text(keep_invalid=True))
    return result


def _search_chunk(search: LineSearch, wanted: frozenset[bytes], chunk: _Chunk) -> list[tuple[bytes, int]]:
    """On an executor: the line number in the chunk where each wanted statement first occurs."""
    return [
        (line, number) for line, _, number in find_first_lines(search, [_shared_document(chunk)], set(wanted))
    ]


def _shared_document(chunk: _Chunk) -> Document:
    """The chunk's document. Raises unless this executor sees the same file as the driver."""
    path = chunk.document.path
    if not path.is_file() or path.stat().st_size != chunk.file_size:
        raise UnsharedPathError(f"{path}, or it has changed")
    return chunk.document


def _batches(blocks: Iterable[bytes]) -> Iterator[bytes]:
    batch = bytearray()
    for block in blocks:
        batch += block
        if len(batch) >= _BATCH_BYTES:
            yield bytes(batch)
            batch.clear()
    if batch:
        yield bytes(batch)


def _split_lines(lines: bytes) -> pa.Table:
    """Split canonical N-Triples into s, p and o. Only the object can contain a space."""
    statements = pc.split_pattern(pa.array([lines[:-3]], pa.string()), " .\n").flatten()
    terms = pc.split_pattern(statements, " ", max_splits=2)
    return pa.table([pc.list_element(terms, place) for place in range(3)], schema=_SCHEMA)


class ClusterReader:
    def __init__(self, cluster: Cluster, documents: Sequence[Document]) -> None:
        self._cluster = cluster
        self._documents = documents
        self._chunks: dict[Path, list[_Chunk]] = {}
        self._lines_before: dict[int, int] = {}
        span_bytes, count = cluster.setting("spark.wemi.spanBytes", _SPAN_BYTES), 0
        for document in documents:
            shared = self._for_executors(document)
            chunks = (
                split_into_chunks(shared.path, shared.name, span_bytes) if shared.syntax.is_line_based else []
            )
            ranges = [replace(shared, chunk=chunk) for chunk in chunks] or [shared]
            size = shared.path.stat().st_size
            self._chunks[document.path] = [_Chunk(n, each, size) for n, each in enumerate(ranges, count)]
            count += len(ranges)

    def parse(self, record: Callable[[Document, ParseSummary], None]) -> Table:
        """Parse all documents into a table (s, p, o) of text, and call `record` for each."""
        (folder := self._cluster.scratch / "statements").mkdir()
        results, size = self._parse_in_rounds(folder), 0
        for document in self._documents:
            whole, lines = ParseSummary(verbatim=True), 0
            for chunk in self._chunks[document.path]:
                result = next(results)
                if result.error:
                    raise _shift_error(result.error, lines)
                _add_chunk(whole, result.account, lines)
                self._lines_before[chunk.number] = lines
                lines += result.lines
                size += result.statements
            record(document, whole)
        return Table(_COLUMNS, size, (folder,))

    def first_places(
        self, search: LineSearch, documents: Sequence[Document], wanted: set[bytes]
    ) -> Iterator[tuple[bytes, str, int]]:
        """Find the first file and line of each wanted statement, searching all the chunks in parallel."""
        chunks = [chunk for document in documents for chunk in self._chunks[document.path]] if wanted else []
        results = self._cluster.map(partial(_search_chunk, search, frozenset(wanted)), chunks)
        for chunk, found in zip(chunks, results, strict=True):
            for line, number in found:
                if line in wanted:
                    wanted.remove(line)
                    yield line, chunk.document.name, self._lines_before[chunk.number] + number

    def _parse_in_rounds(self, folder: Path) -> Iterator[_ParseResult]:
        """Parse in ever larger rounds, so that input that is bad from the start is refused early."""
        waiting = (chunk for chunks in self._chunks.values() for chunk in chunks)
        size = 4 * self._cluster.cores
        while batch := list(islice(waiting, size)):
            yield from self._cluster.map(partial(_parse_chunk, folder), batch)
            size *= 16

    def _for_executors(self, document: Document) -> Document:
        """The document with paths that mean the same on an executor."""
        path = document.path.resolve()
        if document.path != Path(document.name):  # the driver's own copy of a pipe or a graph
            path = shutil.copyfile(path, self._cluster.scratch / path.name)
        contexts = {url: Path(file).absolute() for url, file in (document.options.contexts or {}).items()}
        return replace(document, path=path, options=replace(document.options, contexts=contexts))


def _shift_error(error: WemiError, lines: int) -> WemiError:
    if not (lines and isinstance(error, InputError) and error.line):
        return error
    return InputError(error.reason, error.file, error.line + lines, error.column, error.text)


def _add_chunk(whole: ParseSummary, chunk: ParseSummary, lines_before: int) -> None:
    if chunk.skipped.count and not whole.skipped.count:
        line = chunk.skipped.first_line
        whole.skipped = replace(chunk.skipped, first_line=line and line + lines_before)
    else:
        whole.skipped.count += chunk.skipped.count
    whole.prefixes |= chunk.prefixes
    whole.ignored_keys |= chunk.ignored_keys
    whole.relative_iri = whole.relative_iri or chunk.relative_iri
    whole.is_empty &= chunk.is_empty
    whole.verbatim &= chunk.verbatim
