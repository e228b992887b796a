"""Parses the input on the executors, finds statements in it again, and combines the chunks' results."""

import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from pathlib import Path

import pyarrow as pa
from pyspark import TaskContext

from wemi.engines.sql.spark.chunks import ChunkKey, InputChunks
from wemi.engines.sql.spark.cluster import Cluster
from wemi.engines.sql.spark.errors import UnsharedPathError, translate_errors
from wemi.engines.sql.spark.hadoop import remote
from wemi.engines.sql.spark.numbering import PIECES, Piece, number_locally, store_terms, store_triples
from wemi.engines.sql.spark.tables import Table, from_rows
from wemi.errors import InputError, WemiError
from wemi.rdf.read.document import Document
from wemi.rdf.read.line_search import LineSearch, find_first_lines
from wemi.rdf.read.parsers import ParseSummary, canonical_blocks
from wemi.rdf.read.text import count_lines
from wemi.rdf.syntaxes import COMPRESSED_EXTENSIONS

_BATCH_BYTES = 1 << 24
# Of one task. It is a prime, so that the numbers of the batches spread evenly over any number of partitions.
_MAX_BATCHES = 1_000_003
# As N-Triples, this is one or two million statements.
_PARTITION_BYTES = 1 << 28
_FOUND = pa.schema({"number": pa.int64(), "start": pa.int64(), "line": pa.int64(), "text": pa.binary()})
# Pieces are large and already compressed. Parquet would otherwise buffer a hundred of them at least.
_PIECE_OPTIONS = {
    "compression": "none",
    "parquet.enable.dictionary": "false",
    "parquet.page.size.row.check.min": "1",
    "parquet.block.size": str(1 << 24),
}


@dataclass
class _ParseResult:
    """Line numbers are relative to the chunk. `lines` is counted only if the chunk is not a whole file."""

    key: ChunkKey
    account: ParseSummary = field(default_factory=ParseSummary)
    lines: int = 0
    error: WemiError | None = None


def _parse_chunks(
    scratch: Path | None, partitions: int, chunks: Iterator[tuple[ChunkKey, Document]]
) -> Iterator[pa.RecordBatch]:
    """On an executor: the pieces that the statements give, and one more with the results for the chunks."""
    results: list[_ParseResult] = []
    task = TaskContext.get()
    assert task is not None
    # No two attempts at any task have the same id, and only one attempt's rows are kept.
    first = task.taskAttemptId() * _MAX_BATCHES
    for batch, lines in enumerate(_batches(_parsed(scratch, chunks, results)), first):
        yield from from_rows(number_locally(lines, batch, partitions), PIECES).to_batches()
    yield Piece("results", 0, 0, pickle.dumps(results)).as_batch()


def _parsed(
    scratch: Path | None, chunks: Iterator[tuple[ChunkKey, Document]], results: list[_ParseResult]
) -> Iterator[bytes]:
    """Errors go in the results: if one were raised, Spark would retry, and then keep only its text."""
    try:
        if scratch and not scratch.is_dir():
            raise UnsharedPathError(scratch.parent)
        for key, document in chunks:
            results.append(result := _ParseResult(key))
            try:
                statements = 0
                for block in canonical_blocks(document, result.account):
                    statements += count_lines(block)
                    yield block
            except WemiError as error:
                result.error = error
                continue
            if document.chunk and result.account.verbatim:
                result.lines = statements
            elif document.chunk:
                result.lines = sum(map(count_lines, document.text(keep_invalid=True)))
    except WemiError as error:
        results.append(_ParseResult((-1, 0), error=error))


def _search_chunks(
    search: LineSearch, wanted: frozenset[bytes], chunks: Iterator[tuple[ChunkKey, Document]]
) -> Iterator[pa.RecordBatch]:
    """On an executor: the line number in each chunk where each wanted statement first occurs."""
    for key, document in chunks:
        found = find_first_lines(search, [document], set(wanted))
        yield from from_rows([(*key, number, line) for line, _, number in found], _FOUND).to_batches()


def _batches(blocks: Iterable[bytes]) -> Iterator[bytes]:
    batch, size = list[bytes](), 0
    for block in blocks:
        batch.append(block)
        if (size := size + len(block)) >= _BATCH_BYTES:
            yield b"".join(batch)
            batch, size = [], 0
    if size:
        yield b"".join(batch)


class ClusterReader:
    def __init__(self, cluster: Cluster, documents: Sequence[Document]) -> None:
        self._cluster = cluster
        self._documents = documents
        self._chunks = InputChunks(cluster, documents)
        self._lines_before: dict[ChunkKey, int] = {}
        self._pieces: list[Table] = []
        text_size = sum(map(likely_text_size, documents))
        self._partitions = cluster.cores * (text_size // _PARTITION_BYTES // cluster.cores + 1)

    def parse(self, record: Callable[[Document, ParseSummary], None]) -> None:
        """Parse all documents, and call `record` for each."""
        by_document: dict[int, list[_ParseResult]] = {}
        for result in sorted(self._parse_in_rounds(), key=lambda each: each.key):
            if result.error and result.key[0] < 0:
                raise result.error
            by_document.setdefault(result.key[0], []).append(result)
        for number, document in enumerate(self._documents):
            if number not in by_document:
                raise InputError("Spark did not read this file", document.name)
            whole, lines = ParseSummary(verbatim=True), 0
            for result in by_document[number]:
                if result.error:
                    raise _shift_error(result.error, lines)
                _add_chunk(whole, result.account, lines)
                self._lines_before[result.key] = lines
                lines += result.lines
            record(document, whole)

    def terms_and_triples(self) -> tuple[Table, Table]:
        """The store's two tables, from what was parsed."""
        scratch, parsed = (
            self._cluster.scratch,
            reduce(Table.concat, self._pieces, Table(PIECES.empty_table())),
        )
        with translate_errors():
            pieces = scratch.frame(parsed)
            terms = store_terms(scratch, pieces, self._partitions)
            triples = store_triples(scratch, pieces, self._partitions)
        scratch.remove(parsed.folders)
        return replace(terms, unique=frozenset(terms.schema.names)), triples

    def first_places(
        self, search: LineSearch, documents: Sequence[Document], wanted: set[bytes]
    ) -> Iterator[tuple[bytes, str, int]]:
        """Find the first file and line of each wanted statement, searching all the chunks in parallel."""
        chosen = set(map(id, documents)) if wanted else ()
        numbers = [number for number, each in enumerate(self._documents) if id(each) in chosen]
        task = partial(_search_chunks, search, frozenset(wanted))
        with translate_errors():
            frames = self._chunks.frames(self._chunks.of(numbers), task, _FOUND)
            found = sorted(tuple(row) for frame in frames for row in frame.collect())
        for number, start, line, text in found:
            if (text := bytes(text)) in wanted:
                wanted.remove(text)
                yield text, self._documents[number].name, self._lines_before[number, start] + line

    def _parse_in_rounds(self) -> list[_ParseResult]:
        """The results, up to the end of the round that has the first error."""
        scratch, results = self._cluster.scratch, dict[ChunkKey, _ParseResult]()
        task = partial(_parse_chunks, None if remote(scratch.folder) else scratch.folder, self._partitions)
        collected = {"results": "collect_list(CASE WHEN kind = 'results' THEN content END)"}
        with translate_errors():
            for sources in self._chunks.rounds():
                for frame in self._chunks.frames(sources, task, PIECES):
                    pieces, seen = scratch.store_and_observe(frame, collected, **_PIECE_OPTIONS)
                    self._pieces.append(pieces)
                    results |= {each.key: each for part in seen["results"] for each in pickle.loads(part)}
                if any(each.error for each in results.values()):
                    break
        return list(results.values())


def likely_text_size(document: Document) -> int:
    """A generous guess at the size of a file's statements as N-Triples."""
    is_compressed = document.name.lower().endswith(tuple(COMPRESSED_EXTENSIONS))
    size = document.path.stat().st_size
    return size * (15 if is_compressed else 1) * (1 if document.syntax.is_line_based else 4)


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
