"""Stretches of a large N-Triples or N-Quads file, which can be read apart from each other."""

import codecs
from collections.abc import Iterator
from contextlib import closing
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

from wemi.rdf.compression import BLOCK_SIZE, unreadable
from wemi.rdf.decoding import decoded, text_blocks
from wemi.rdf.streams import LONGEST_LINE


class Span(NamedTuple):
    """The bytes of some whole lines."""

    start: int
    end: int


def spans_of(path: Path, name: str, size: int) -> list[Span]:
    """Spans of about `size` bytes that cover the file; none if it is small, compressed or not UTF-8."""
    try:
        total = path.stat().st_size
        if total <= size or not _is_plain(path, name):
            return []
        cuts, count = {0, total}, -(-total // size)
        with path.open("rb") as file:
            for number in range(1, count):
                file.seek(total * number // count)
                if file.readline(LONGEST_LINE).endswith(b"\n"):
                    cuts.add(file.tell())
    except OSError as error:
        raise unreadable(name, error) from None
    return [Span(*ends) for ends in pairwise(sorted(cuts))]


def span_blocks(path: Path, name: str, span: Span, *, keep_invalid: bool) -> Iterator[bytes]:
    """What `text_blocks` gives for the span. Errors count its lines from 1."""
    # The first block decides the encoding, and an empty one means UTF-8.
    head = [b""] if span.start else []
    return decoded(chain(head, _bytes(path, name, span)), name, keep_invalid=keep_invalid)


def _is_plain(path: Path, name: str) -> bool:
    with path.open("rb") as file, closing(text_blocks(path, name, keep_invalid=True)) as blocks:
        stored = file.read(BLOCK_SIZE).removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
        return b"\n" in stored and stored.startswith(next(blocks, b""))


def _bytes(path: Path, name: str, span: Span) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            file.seek(span.start)
            while block := file.read(min(BLOCK_SIZE, span.end - file.tell())):
                yield block
    except OSError as error:
        raise unreadable(name, error) from None
