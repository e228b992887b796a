"""Turns parsed statements into the store's tables of numbered terms and distinct triples, on the executors.

A term occurs many times, and mostly in one place. So each batch of statements numbers its own terms first,
and only its distinct terms are sent to the partition that numbers them for good. What passes between the
steps is a row for each piece of a table, packed by Arrow, which Spark moves without looking inside.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple
from zlib import crc32

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame

from wemi.engines.sql.spark.scratch import Scratch, map_partitions
from wemi.engines.sql.spark.tables import Table, from_rows, to_rows
from wemi.engines.sql.store import TermKind

PIECES = pa.schema({"kind": pa.string(), "batch": pa.int64(), "target": pa.int32(), "content": pa.binary()})
_TERMS = pa.schema({"id": pa.int64(), "term": pa.string()})
_TRIPLES = pa.schema(dict.fromkeys("spo", pa.int64()))
_ROWS_PER_BATCH = 1 << 16


class Piece(NamedTuple):
    #: "statements" (s, p, o) and "terms" (local, term) by a batch's own numbers;
    #: "ids" (local, id); "triples" (s, p, o) by ids.
    kind: str
    batch: int
    #: The partition that is to get it.
    target: int
    content: bytes

    def as_batch(self) -> pa.RecordBatch:
        return from_rows([self], PIECES).to_batches()[0]


def number_locally(lines: bytes, batch: int, partitions: int) -> Iterator[Piece]:
    """The pieces for a batch of canonical N-Triples, in which only the object can contain a space."""
    statements = pc.split_pattern(pa.array([lines[:-3]], pa.binary()), " .\n").flatten()
    numbered = pc.split_pattern(statements, " ", max_splits=2).flatten().dictionary_encode()
    triples = pa.FixedSizeListArray.from_arrays(numbered.indices, 3)
    columns = {name: pc.list_element(triples, place) for place, name in enumerate("spo")}
    yield Piece("statements", batch, batch % partitions, _packed(pa.table(columns)))
    terms = pa.table({"local": pa.arange(0, len(numbered.dictionary)), "term": numbered.dictionary})
    hashes = pa.array(map(crc32, numbered.dictionary.to_pylist()), pa.int64())
    for target, part in _split(terms, _remainders(hashes, partitions)):
        yield Piece("terms", batch, target, _packed(part))


def store_terms(scratch: Scratch, pieces: DataFrame, partitions: int) -> Table:
    """The table (id, term)."""
    terms = _by_target(pieces.where("kind = 'terms'"), partitions)
    return scratch.store_mapped(terms, partial(_terms, partitions), _TERMS)


def store_triples(scratch: Scratch, pieces: DataFrame, partitions: int) -> Table:
    """The table (s, p, o). Each partition is sorted by predicate, so that a scan can skip the others."""
    terms = _by_target(pieces.where("kind = 'terms'"), partitions)
    ids = map_partitions(terms, partial(_ids, partitions), PIECES)
    statements = _by_target(ids.union(pieces.where("kind = 'statements'")), partitions)
    triples = map_partitions(statements, partial(_with_ids, partitions), PIECES)
    return scratch.store_mapped(_by_target(triples, partitions), _distinct, _TRIPLES)


def _by_target(pieces: DataFrame, partitions: int) -> DataFrame:
    return pieces.repartitionById(partitions, "target")


def _terms(partitions: int, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    if pieces := _in_order(batches):
        _, terms, _ = _number(pieces, partitions)
        yield from terms.to_batches(_ROWS_PER_BATCH)


def _ids(partitions: int, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    if pieces := _in_order(batches):
        parts, terms, places = _number(pieces, partitions)
        ids, start, made = terms["id"].take(places), 0, []
        for piece, part in zip(pieces, parts, strict=True):
            content = _packed(pa.table({"local": part["local"], "id": ids.slice(start, len(part))}))
            made.append(Piece("ids", piece.batch, piece.batch % partitions, content))
            start += len(part)
        yield from from_rows(made, PIECES).to_batches()


def _number(pieces: list[Piece], partitions: int) -> tuple[list[pa.Table], pa.Table, pa.Array]:
    """One partition's pieces unpacked, its table (id, term), and the row in that for each of their terms.

    The ids depend only on the pieces, so a task gives the same ones whenever it is run.
    """
    parts = [_unpacked(piece.content) for piece in pieces]
    numbered = pa.concat_tables(parts)["term"].cast(pa.large_string()).combine_chunks().dictionary_encode()
    terms = numbered.dictionary
    others = pc.if_else(pc.starts_with(terms, '"'), TermKind.LITERAL.value, TermKind.BLANK.value)
    kinds = pc.if_else(pc.starts_with(terms, "<"), TermKind.IRI.value, others)
    numbers = pc.add(pc.multiply(pa.arange(0, len(terms)), partitions), pieces[0].target)
    slices = (terms.slice(start, _ROWS_PER_BATCH) for start in range(0, len(terms), _ROWS_PER_BATCH))
    texts = pa.chunked_array([pa.concat_arrays([each]).cast(pa.string()) for each in slices])
    return parts, pa.table([pc.add(pc.multiply(numbers, 4), kinds), texts], schema=_TERMS), numbered.indices


def _with_ids(partitions: int, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    by_batch: dict[int, dict[str, list[pa.Table]]] = {}
    for piece in _in_order(batches):
        by_batch.setdefault(piece.batch, {}).setdefault(piece.kind, []).append(_unpacked(piece.content))
    found = []
    for tables in by_batch.values():
        ids, (statements,) = pa.concat_tables(tables["ids"]).sort_by("local")["id"], tables["statements"]
        found.append(pa.table([ids.take(column) for column in statements.columns], schema=_TRIPLES))
    if found:
        triples = pa.concat_tables(found)
        for target, part in _split(triples, _remainders(pc.shift_right(triples["s"], 2), partitions)):
            yield Piece("triples", 0, target, _packed(part)).as_batch()


def _distinct(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    if parts := [_unpacked(piece.content) for piece in _in_order(batches)]:
        order = [(column, "ascending") for column in "pso"]
        triples = pa.concat_tables(parts).combine_chunks().sort_by(order).combine_chunks()
        s, p, o = (pc.not_equal(column[1:], column[:-1]) for column in triples.columns)
        yield from triples.slice(0, 1).to_batches()
        yield from triples.slice(1).filter(pc.or_(pc.or_(s, p), o)).to_batches(_ROWS_PER_BATCH)


def _in_order(batches: Iterable[pa.RecordBatch]) -> list[Piece]:
    return sorted((Piece(*row) for batch in batches for row in to_rows(batch)), key=lambda each: each.batch)


def _remainders(numbers: pa.Array, divisor: int) -> pa.Array:
    return pc.subtract(numbers, pc.multiply(pc.divide(numbers, divisor), divisor))


def _split(table: pa.Table, keys: pa.Array) -> Iterator[tuple[int, pa.Table]]:
    """Each key, with the rows that have it."""
    ordered, start = table.take(pc.sort_indices(keys)), 0
    for key, size in sorted((each["values"], each["counts"]) for each in pc.value_counts(keys).to_pylist()):
        yield key, ordered.slice(start, size)
        start += size


def _packed(table: pa.Table) -> bytes:
    sink, options = pa.BufferOutputStream(), pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue())


def _unpacked(content: bytes) -> pa.Table:
    return pa.ipc.open_stream(content, options=pa.ipc.IpcReadOptions(use_threads=False)).read_all()
