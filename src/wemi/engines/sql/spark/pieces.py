"""The Python that executors run on the input: a file, or a span of one, at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from wemi.engines.sql.spark.tasks import Unshared, parquet_writer
from wemi.errors import WemiError
from wemi.rdf.read.document import Document
from wemi.rdf.read.input import LineSearch, find_first_lines
from wemi.rdf.read.parsers import ParseSummary, canonical_blocks

COLUMNS = dict.fromkeys("spo", "string")
_SCHEMA = pa.schema((name, pa.string()) for name in COLUMNS)
_BATCH_BYTES = 1 << 24


class Piece(NamedTuple):
    number: int
    document: Document
    #: That of the whole file, as the driver sees it.
    file_size: int


@dataclass
class Parsed:
    """What came of a piece. Lines are counted from its start, and `lines` only if it is a span."""

    account: ParseSummary = field(default_factory=ParseSummary)
    statements: int = 0
    lines: int = 0
    error: WemiError | None = None


def parsed(folder: Path, piece: Piece) -> Parsed:
    """Write the piece's statements to a Parquet file in the folder."""
    document, result = _checked(piece), Parsed()
    try:
        with parquet_writer(folder / f"{piece.number}.parquet", _SCHEMA) as writer:
            for lines in _batches(canonical_blocks(document, result.account)):
                writer.write_table(table := _split(lines))
                result.statements += len(table)
    except WemiError as error:
        return Parsed(error=error)
    if document.span and result.account.verbatim:
        result.lines = result.statements
    elif document.span:
        result.lines = sum(block.count(b"\n") for block in document.text(keep_invalid=True))
    return result


def places(search: LineSearch, wanted: frozenset[bytes], piece: Piece) -> list[tuple[bytes, int]]:
    """Where in the piece each of the wanted lines first stands."""
    return [(line, number) for line, _, number in find_first_lines(search, [_checked(piece)], set(wanted))]


def _checked(piece: Piece) -> Document:
    path = piece.document.path
    if not path.is_file() or path.stat().st_size != piece.file_size:
        raise Unshared(f"{path}, or it has changed")
    return piece.document


def _batches(chunks: Iterable[bytes]) -> Iterator[bytes]:
    batch = bytearray()
    for chunk in chunks:
        batch += chunk
        if len(batch) >= _BATCH_BYTES:
            yield bytes(batch)
            batch.clear()
    if batch:
        yield bytes(batch)


def _split(lines: bytes) -> pa.Table:
    """In a canonical line, only the object can have a space."""
    statements = pc.split_pattern(pa.array([lines[:-3]], pa.string()), " .\n").flatten()
    terms = pc.split_pattern(statements, " ", max_splits=2)
    return pa.table([pc.list_element(terms, place) for place in range(3)], schema=_SCHEMA)
