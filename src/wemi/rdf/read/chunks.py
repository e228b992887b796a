"""Splits a large N-Triples or N-Quads file into chunks, and reads them separately or in parallel."""

import codecs
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

from wemi.parallel import map_in_subprocesses
from wemi.progress import advance
from wemi.rdf.ntriples import BlankNodeRelabeler, canonicalize
from wemi.rdf.read.text import BLOCK_SIZE, MAX_LINE_SIZE, decode_blocks, read_error, text_blocks
from wemi.rdf.syntaxes import Syntax

MIN_CHUNK_SIZE = 1 << 22
_MAX_CHUNKS = 256
# Parallel reading leaves a file with a longer line to the ordinary parser.
_MAX_PARALLEL_LINE = 1 << 22


class Chunk(NamedTuple):
    """A byte range that holds whole lines."""

    start: int
    end: int


def split_into_chunks(path: Path, name: str, size: int) -> list[Chunk]:
    """Chunks of about `size` bytes that cover the file; none if it is small, compressed or not UTF-8."""
    try:
        total = path.stat().st_size
        if total <= size or not is_plain_utf8(path, name):
            return []
        count = -(-total // size)
        return _split_at(path, total, (total * number // count for number in range(1, count)))
    except OSError as error:
        raise read_error(name, error) from None


def chunk_blocks(path: Path, name: str, chunk: Chunk, *, keep_invalid: bool) -> Iterator[bytes]:
    """Like `text_blocks`, for one chunk. Errors count lines from the start of the chunk."""
    # The encoding is detected from the first block, and an empty one means UTF-8.
    head = [b""] if chunk.start else []
    try:
        yield from decode_blocks(chain(head, _raw_blocks(path, chunk)), name, keep_invalid=keep_invalid)
    except OSError as error:
        raise read_error(name, error) from None


def canonicalize_in_parallel(source: Path, syntax: Syntax, scope: str, stem: Path) -> list[Path] | None:
    """Convert a file to canonical N-Triples, with one file named after `stem` per chunk.

    Returns the files, or `[source]` if it is canonical already. Only valid, uncompressed UTF-8 is handled:
    for anything else the result is None, and the ordinary parser should read the file or report the error.
    """
    total = source.stat().st_size
    count = min(-(-total // MIN_CHUNK_SIZE), _MAX_CHUNKS)
    offsets = (total * number // count for number in range(1, count))
    chunks = {stem.with_suffix(f".{n}.nt"): each for n, each in enumerate(_split_at(source, total, offsets))}
    jobs = (
        partial(_canonicalize_chunk, source, each, target, syntax, scope) for target, each in chunks.items()
    )
    is_done = bool(chunks)
    with closing(map_in_subprocesses(jobs)) as results:
        for chunk, is_done in zip(chunks.values(), results, strict=True):
            if not is_done:
                break
            advance(chunk.end - chunk.start)
    if not is_done:
        for target in chunks:
            target.unlink(missing_ok=True)
        return None
    unchanged = [target for target in chunks if not target.exists()]
    if len(unchanged) == len(chunks):
        return [source]
    for target in unchanged:
        with target.open("wb") as file:
            file.writelines(_raw_blocks(source, chunks[target]))
    return list(chunks)


def _canonicalize_chunk(source: Path, chunk: Chunk, target: Path, syntax: Syntax, scope: str) -> bool:
    """Write the chunk's canonical form to `target`, unless that would be a copy. False if it cannot."""
    labels = BlankNodeRelabeler(scope, has_anonymous=False)
    unchanged_end, file = chunk.start, None
    with ExitStack() as cleanup:
        try:
            for block in _raw_blocks(source, chunk, whole_lines=True):
                if len(block) >= _MAX_PARALLEL_LINE:
                    return False
                if not block.isascii():
                    block.decode()
                lines = block.replace(b"\r\n", b"\n") if b"\r" in block else block
                lines = labels.relabel(canonicalize(lines, syntax.format))
                if file is None and lines == block:
                    unchanged_end += len(block)
                    continue
                if file is None:
                    file = cleanup.enter_context(target.open("wb"))
                    file.writelines(_raw_blocks(source, Chunk(chunk.start, unchanged_end)))
                file.write(lines)
        except (SyntaxError, UnicodeDecodeError):
            return False
    return True


def _split_at(path: Path, total: int, offsets: Iterable[int]) -> list[Chunk]:
    """Cut a file of `total` bytes at the first line end after each offset."""
    cuts = {0, total}
    with path.open("rb") as file:
        for offset in offsets:
            file.seek(offset)
            if file.readline(MAX_LINE_SIZE).endswith(b"\n"):
                cuts.add(file.tell())
    return [Chunk(*ends) for ends in pairwise(sorted(cuts))]


def is_plain_utf8(path: Path, name: str) -> bool:
    with path.open("rb") as file, closing(text_blocks(path, name, keep_invalid=True)) as blocks:
        stored = file.read(BLOCK_SIZE).removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
        return b"\n" in stored and stored.startswith(next(blocks, b""))


def _raw_blocks(path: Path, chunk: Chunk, *, whole_lines: bool = False) -> Iterator[bytes]:
    with path.open("rb") as file:
        file.seek(chunk.start)
        while (left := chunk.end - file.tell()) > 0 and (block := file.read(min(BLOCK_SIZE, left))):
            if whole_lines and not block.endswith(b"\n"):
                block += file.readline(_MAX_PARALLEL_LINE)
            yield block
