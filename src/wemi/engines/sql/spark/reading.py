"""Sharing the input out among the executors, and making one account of what they find."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from wemi.engines.sql.spark.cluster import Cluster
from wemi.engines.sql.spark.pieces import COLUMNS, Parsed, Piece, parsed, places
from wemi.engines.sql.spark.tables import Table
from wemi.errors import InputError, WemiError
from wemi.rdf.read.chunks import split_into_chunks
from wemi.rdf.read.document import Document
from wemi.rdf.read.input import LineSearch
from wemi.rdf.read.parsers import ParseSummary

_SPAN_BYTES = 1 << 26


class ClusterReader:
    def __init__(self, cluster: Cluster, documents: Sequence[Document]) -> None:
        self._cluster = cluster
        self._documents = documents
        self._pieces: dict[Path, list[Piece]] = {}
        self._lines_before: dict[int, int] = {}
        span_bytes, count = cluster.setting("spark.wemi.spanBytes", _SPAN_BYTES), 0
        for document in documents:
            shared = self._shared(document)
            spans = (
                split_into_chunks(shared.path, shared.name, span_bytes) if shared.syntax.is_line_based else []
            )
            parts, size = (
                [replace(shared, span=span) for span in spans] or [shared],
                shared.path.stat().st_size,
            )
            self._pieces[document.path] = [Piece(n, part, size) for n, part in enumerate(parts, count)]
            count += len(parts)

    def statements(self, record: Callable[[Document, ParseSummary], None]) -> Table:
        """Parse everything into a table (s, p, o) of text. `record` is told of each document."""
        (folder := self._cluster.scratch / "statements").mkdir()
        results, size = self._in_waves(folder), 0
        for document in self._documents:
            whole, lines = ParseSummary(verbatim=True), 0
            for piece in self._pieces[document.path]:
                result = next(results)
                if result.error:
                    raise _moved(result.error, lines)
                _add(whole, result.account, lines)
                self._lines_before[piece.number] = lines
                lines += result.lines
                size += result.statements
            record(document, whole)
        return Table(COLUMNS, size, (folder,))

    def first_places(
        self, search: LineSearch, documents: Sequence[Document], wanted: set[bytes]
    ) -> Iterator[tuple[bytes, str, int]]:
        """A `Searcher` that searches all the pieces at once."""
        pieces = [piece for document in documents for piece in self._pieces[document.path]] if wanted else []
        results = self._cluster.results(partial(places, search, frozenset(wanted)), pieces)
        for piece, found in zip(pieces, results, strict=True):
            for line, number in found:
                if line in wanted:
                    wanted.remove(line)
                    yield line, piece.document.name, self._lines_before[piece.number] + number

    def _in_waves(self, folder: Path) -> Iterator[Parsed]:
        """Each wave is larger than the last, so input that is bad from the start is refused early."""
        waiting = (piece for pieces in self._pieces.values() for piece in pieces)
        size = 4 * self._cluster.cores
        while wave := list(islice(waiting, size)):
            yield from self._cluster.results(partial(parsed, folder), wave)
            size *= 16

    def _shared(self, document: Document) -> Document:
        """The document under paths that mean the same on an executor."""
        path = document.path.resolve()
        if document.path != Path(document.name):  # the driver's own copy of a pipe or a graph
            path = shutil.copyfile(path, self._cluster.scratch / path.name)
        contexts = {url: Path(file).absolute() for url, file in (document.options.contexts or {}).items()}
        return replace(document, path=path, options=replace(document.options, contexts=contexts))


def _moved(error: WemiError, lines: int) -> WemiError:
    if not (lines and isinstance(error, InputError) and error.line):
        return error
    return InputError(error.reason, error.file, error.line + lines, error.column, error.text)


def _add(whole: ParseSummary, part: ParseSummary, lines_before: int) -> None:
    if part.skipped.count and not whole.skipped.count:
        line = part.skipped.first_line
        whole.skipped = replace(part.skipped, first_line=line and line + lines_before)
    else:
        whole.skipped.count += part.skipped.count
    whole.prefixes |= part.prefixes
    whole.ignored_keys |= part.ignored_keys
    whole.is_empty &= part.is_empty
    whole.verbatim &= part.verbatim
