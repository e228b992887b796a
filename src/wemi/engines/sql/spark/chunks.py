"""Gets the input to Python on the executors, a chunk or a whole file at a time.

An executor opens a path itself. What a URI names is read by Spark, and put in a temporary file there.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import groupby
from pathlib import Path
from shutil import copyfile
from typing import NamedTuple, TypeAlias
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame, SparkSession

from wemi.engines.sql.spark.cluster import Cluster, sibling_session
from wemi.engines.sql.spark.errors import UnsharedPathError
from wemi.engines.sql.spark.hadoop import escaped, local_draft, remote, uri_of
from wemi.engines.sql.spark.scratch import map_partitions
from wemi.errors import InputError
from wemi.files import as_output_error, scratch_folder
from wemi.rdf.read.chunks import Chunk, is_plain_utf8, split_into_chunks
from wemi.rdf.read.document import Document

#: A document's place in the input, and the offset in it at which a chunk starts.
ChunkKey: TypeAlias = tuple[int, int]
#: Makes rows of the chunks of one partition. Each can be read only until the next is taken.
ChunkTask: TypeAlias = Callable[[Iterator[tuple[ChunkKey, Document]]], Iterator[pa.RecordBatch]]

_MIN_SPAN_BYTES, _MAX_SPAN_BYTES = 1 << 22, 1 << 26
#: Spark holds in memory the whole of a file that it reads for us and that cannot be cut.
MAX_WHOLE_BYTES = 1 << 30
_FILE_COLUMNS = ("_metadata.file_path", "_metadata.file_block_start", "_metadata.file_size")
# Hadoop would unpack a file with such a name, whatever is in it.
_CODEC_EXTENSIONS = (".gz", ".gzip", ".bz2", ".deflate", ".lz4", ".snappy", ".zst", ".zstd")


class _Source(NamedTuple):
    """A file, or a chunk of one that is named by a path."""

    number: int
    document: Document
    #: The size of the whole file, as the driver sees it.
    size: int
    #: The file's URI if Spark reads it.
    uri: str = ""
    is_cut_by_spark: bool = False

    @property
    def way(self) -> tuple[bool, bool]:
        return bool(self.uri), self.is_cut_by_spark


class InputChunks:
    def __init__(self, cluster: Cluster, documents: Sequence[Document]) -> None:
        self._cluster = cluster
        shared = [self._for_executors(each) for each in documents]
        self._sizes = [each.path.stat().st_size for each in shared]
        suited = min(max(sum(self._sizes) // (2 * cluster.cores) + 1, _MIN_SPAN_BYTES), _MAX_SPAN_BYTES)
        self._span = cluster.setting("spark.wemi.spanBytes", suited)
        self._sources = [self._sources_of(number, each) for number, each in enumerate(shared)]
        self._contexts = _read_contexts(documents)

    def of(self, numbers: Iterable[int]) -> list[_Source]:
        """What is to be read for the documents at these places."""
        return [each for number in numbers for each in self._sources[number]]

    def rounds(self) -> Iterator[list[_Source]]:
        """All the input, in ever larger rounds, so that input that is bad from the start is refused early."""
        waiting, size = self.of(range(len(self._sources))), 4 * self._cluster.cores
        while waiting:
            yield waiting[:size]
            waiting, size = waiting[size:], size * 16

    def frames(self, sources: Iterable[_Source], task: ChunkTask, schema: pa.Schema) -> Iterator[DataFrame]:
        """The task's rows: a frame for each way in which some of the sources are read."""
        for _, alike in groupby(sorted(sources, key=lambda each: each.way), lambda each: each.way):
            yield self._frame(list(alike), task, schema)

    def _frame(self, sources: list[_Source], task: ChunkTask, schema: pa.Schema) -> DataFrame:
        if not sources[0].uri:
            places = self._cluster.session.range(
                0, len(sources), 1, min(len(sources), 8 * self._cluster.cores)
            )
            return map_partitions(
                places, partial(_run, task, partial(_opened, sources), self._contexts), schema
            )
        reader, patterns = self._session.read, [escaped(each.uri) for each in sources]
        if sources[0].is_cut_by_spark:
            rows = reader.text(patterns, lineSep="\n").selectExpr(*_FILE_COLUMNS, "CAST(value AS BINARY)")
        else:
            rows = reader.format("binaryFile").load(patterns).selectExpr(*_FILE_COLUMNS, "content")
        receive = partial(_received, {each.uri: each for each in sources})
        return map_partitions(rows, partial(_run, task, receive, self._contexts), schema)

    @cached_property
    def _session(self) -> SparkSession:
        """A session that cuts any file at the same places each time, whatever else it reads."""
        session = sibling_session(self._cluster.session)
        session.conf.set("spark.sql.files.maxPartitionBytes", self._span)
        session.conf.set("spark.sql.files.minPartitionNum", 1)
        return session

    def _sources_of(self, number: int, document: Document) -> list[_Source]:
        path, name, size = document.path, document.name, self._sizes[number]
        if not remote(path):
            chunks = split_into_chunks(path, name, self._span) if document.syntax.is_line_based else []
            parts = [replace(document, chunk=chunk) for chunk in chunks] or [document]
            return [_Source(number, each, size) for each in parts]
        portable = replace(document, path=Path())
        if not size:  # Spark would pass it over
            return [_Source(number, replace(portable, segment=b""), 0)]
        if path.name.startswith(("_", ".")) or ":" in path.name:
            raise InputError("Spark cannot read a file whose name starts with _ or . or has a colon", name)
        may_be_cut = document.syntax.is_line_based and not path.name.lower().endswith(_CODEC_EXTENSIONS)
        is_cut = may_be_cut and size > self._span and is_plain_utf8(path, name)
        if size > MAX_WHOLE_BYTES and not is_cut:
            raise InputError(
                f"is larger than {MAX_WHOLE_BYTES >> 30} GiB, the limit for a URI unless it names plain"
                " N-Triples or N-Quads in UTF-8; split it into several files",
                name,
            )
        return [_Source(number, portable, size, uri_of(path), is_cut)]

    def _for_executors(self, document: Document) -> Document:
        """The document with paths that mean the same on an executor."""
        path = document.path if remote(document.path) else document.path.resolve()
        if not remote(path) and document.path != Path(document.name):  # a copy of a pipe or a graph
            path = self._cluster.scratch.folder / path.name
            with as_output_error(path.parent), local_draft(path) as draft:
                copyfile(document.path, draft)
        contexts = {url: Path(file).absolute() for url, file in (document.options.contexts or {}).items()}
        return replace(document, path=path, options=replace(document.options, contexts=contexts))


def _read_contexts(documents: Sequence[Document]) -> dict[Path, bytes]:
    """The user's JSON-LD contexts, for executors that do not have the driver's files."""
    contents = {}
    for file in {Path(file) for each in documents for file in (each.options.contexts or {}).values()}:
        with suppress(OSError):  # the parser will report it, if the context is needed
            contents[file.absolute()] = file.read_bytes()
    return contents


def _run(
    task: ChunkTask,
    open_chunks: Callable[[Iterable[pa.RecordBatch], Path], Iterator[tuple[ChunkKey, Document]]],
    contexts: Mapping[Path, bytes],
    batches: Iterable[pa.RecordBatch],
) -> Iterator[pa.RecordBatch]:
    """On an executor."""
    with scratch_folder() as folder:
        copies = {
            file: Path(folder, f"{n}-{file.name}") for n, file in enumerate(contexts) if not file.exists()
        }
        for file, copy in copies.items():
            copy.write_bytes(contexts[file])
        chunks = open_chunks(batches, Path(folder, "chunk"))
        yield from task((key, _with_contexts(each, copies)) for key, each in chunks)


def _with_contexts(document: Document, copies: Mapping[Path, Path]) -> Document:
    contexts = {url: copies.get(Path(file), file) for url, file in (document.options.contexts or {}).items()}
    return replace(document, options=replace(document.options, contexts=contexts))


def _opened(
    sources: Sequence[_Source], batches: Iterable[pa.RecordBatch], _: Path
) -> Iterator[tuple[ChunkKey, Document]]:
    """The chunks at the places that the rows give."""
    for source in (sources[place] for batch in batches for place in batch[0].to_pylist()):
        document, path = source.document, source.document.path
        if document.segment is None and not (path.is_file() and path.stat().st_size == source.size):
            raise UnsharedPathError(f"{path}, or it has changed")
        yield (source.number, document.chunk.start if document.chunk else 0), document


def _received(
    sources: Mapping[str, _Source], batches: Iterable[pa.RecordBatch], spool: Path
) -> Iterator[tuple[ChunkKey, Document]]:
    """The chunks whose lines, or the files whose contents, are the rows (file, offset, file size, bytes)."""
    for (uri, start, size), runs in groupby(_runs(batches), lambda run: run[0]):
        source = sources[unquote(uri)]
        if size != source.size:
            raise InputError("the file changed while it was being read", source.document.name)
        # A chunk that starts at 0 may have a byte-order mark, so any other is put further on.
        padding, line_end = (b"\n" if start else b""), (b"\n" if source.is_cut_by_spark else b"")
        with spool.open("wb") as file:
            file.write(padding)
            for _, values in runs:
                file.write(line_end.join(values.to_pylist()))
                file.write(line_end)
            chunk = Chunk(len(padding), file.tell()) if source.is_cut_by_spark else None
        yield (source.number, start), replace(source.document, path=spool, chunk=chunk)


def _runs(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[tuple[str, int, int], pa.Array]]:
    """The last column, cut wherever the first two change."""
    for batch in filter(len, batches):
        ends = {end for column in batch.columns[:2] for end in pc.run_end_encode(column).run_ends.to_pylist()}
        start = 0
        for end in sorted(ends):
            uri, offset, size = (column[start].as_py() for column in batch.columns[:3])
            yield (uri, offset, size), batch[3][start:end]
            start = end
