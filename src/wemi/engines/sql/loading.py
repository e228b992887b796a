"""Loads canonical N-Triples into DuckDB as a store's two tables: numbered terms, and distinct triples.

Input that would not fit in memory is numbered one batch at a time, so that its text is never all in the
database. A term that is in several batches then has several ids, and a last step keeps the lowest.
"""

from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from wemi.engines.sql.duckdb import DuckDatabase
from wemi.engines.sql.store import Loaded, assign_ids
from wemi.files import as_output_error
from wemi.parallel import core_count
from wemi.progress import advance, expect
from wemi.rdf.read.text import BLOCK_SIZE

_HASH = "hash({})"
# In the order of their predicates, so that a scan for some can skip the others.
_DISTINCT = "SELECT DISTINCT s, p, o FROM {} ORDER BY p"
# Sizes of text, as shares of the memory limit. Loading takes about twice the size of the text.
_MAX_SHARE_AT_ONCE = 0.45
_MAX_SHARE_OF_BATCH = 0.15
# Past this, the tables leave no room for the queries.
_MAX_SHARE_WITHOUT_FILE = 2
# A larger batch is no quicker.
_BATCH_BYTES_PER_CORE = 1 << 27


class _Batch(NamedTuple):
    """A table of triples with any repeats, and the first and last numbers of their terms."""

    triples: str
    first: int
    last: int


def load(db: DuckDatabase, files: Sequence[Path], scratch: Path) -> Loaded:
    """The tables for these files, which are only read."""
    total, memory = sum(each.stat().st_size for each in files), db.memory_limit()
    if total <= memory * _MAX_SHARE_AT_ONCE:
        terms, encoded = _number(db, files, 0)
        return Loaded(terms, db.replace_table(encoded, _DISTINCT.format(encoded)))
    if total > memory * _MAX_SHARE_WITHOUT_FILE:
        db.keep_lasting_tables_in_file()
    limit = min(_BATCH_BYTES_PER_CORE * core_count(), int(memory * _MAX_SHARE_OF_BATCH))
    expect(total)
    terms = db.lasting_table("SELECT CAST(0 AS BIGINT) AS id, '' AS term WHERE FALSE", "terms")
    batches = []
    with closing(_batch_files(files, limit, scratch)) as batch_files:
        for file in batch_files:
            before = db.count(terms)
            own, encoded = _number(db, [file], before)
            db.append(terms, f"SELECT * FROM {own}")
            db.drop(own)
            batches.append(_Batch(encoded, before + 1, db.count(terms)))
            advance(file.stat().st_size)
    return Loaded(terms, _merge_triples(db, batches, _merge_terms(db, terms)))


def _number(db: DuckDatabase, files: Sequence[Path], first: int) -> Loaded:
    """New tables of the files' terms, numbered after `first`, and of their triples with any repeats."""
    # As a table, the text is parsed once, and the database knows its size when it plans the joins.
    given = db.table(db.statements(files), "given")
    predicates = db.table(f"SELECT DISTINCT p AS term FROM {given}")
    distinct = f"SELECT s AS term FROM {given} UNION SELECT o FROM {given} UNION SELECT * FROM {predicates}"
    terms = db.table(assign_ids(db, distinct, first), "terms")
    # A join on hashes needs far less memory. If two terms share a hash, it gives too many rows.
    encoded = _encode(db, given, terms, predicates, _HASH)
    if db.count(encoded) > db.count(given):
        db.drop(encoded)
        encoded = _encode(db, given, terms, predicates, "{}")
    db.drop(given, predicates)
    return Loaded(terms, encoded)


def _encode(db: DuckDatabase, given: str, terms: str, predicates: str, key: str) -> str:
    """A table of the ids for a table of text. `key` is the expression, of a term, on which they join."""
    with db.scope() as kept:
        ids = db.table(f"SELECT id, {key.format('term')} AS k FROM {terms}")
        few = db.table(f"SELECT * FROM {ids} WHERE k IN (SELECT {key.format('term')} FROM {predicates})")
        keys = ", ".join(f"{key.format(column)} AS {column}" for column in "spo")
        query = f"""
            SELECT x.id AS s, y.id AS p, z.id AS o FROM (SELECT {keys} FROM {given}) q
            JOIN {ids} x ON x.k = q.s JOIN {few} y ON y.k = q.p JOIN {ids} z ON z.k = q.o"""
        kept.append(db.table(query, "triples"))
    return kept[0]


def _merge_terms(db: DuckDatabase, terms: str) -> str:
    """Leave each term its lowest id. Returns a new table (id, lowest) for the terms of several batches."""
    key = _HASH.format("term")
    repeated = db.table(f"SELECT {key} AS k FROM {terms} GROUP BY k HAVING count(*) > 1")
    shared = db.table(f"""
        SELECT id, min(id) OVER (PARTITION BY term) AS lowest
        FROM {terms} WHERE {key} IN (SELECT k FROM {repeated}) ORDER BY id""")
    db.delete_ids(terms, f"SELECT id FROM {shared} WHERE id <> lowest")
    db.drop(repeated)
    return shared


def _merge_triples(db: DuckDatabase, batches: Sequence[_Batch], shared: str) -> str:
    """A new table of the distinct triples, with the lowest ids. The tables that it is given are dropped."""
    # A triple can be in two batches only if its subject is. Those wait until all batches are done.
    waiting = db.values(dict.fromkeys("spo", int), [])
    merged = db.lasting_table(f"SELECT * FROM {waiting}", "triples")
    columns = ", ".join(f"coalesce(n_{column}.lowest, t.{column}) AS {column}" for column in "spo")
    expect(len(batches), "")
    for triples, first, last in batches:
        own = db.table(f"SELECT * FROM {shared} WHERE id BETWEEN {first * 4} AND {last * 4 + 3}")
        joins = " ".join(f"LEFT JOIN {own} n_{column} ON n_{column}.id = t.{column}" for column in "spo")
        renumbered = f"SELECT {columns} FROM {triples} t {joins}"
        db.append(merged, _DISTINCT.format(f"({renumbered} WHERE n_s.id IS NULL)"))
        db.append(waiting, f"{renumbered} WHERE n_s.id IS NOT NULL")
        db.drop(own, triples)
        advance(1)
    db.append(merged, _DISTINCT.format(waiting))
    db.drop(waiting, shared)
    return merged


def _batch_files(files: Sequence[Path], size: int, scratch: Path) -> Generator[Path, None, None]:
    """Copies of the files' lines, about `size` bytes at a time, since DuckDB reads only whole files.

    Each is good until the next is taken. Meanwhile a thread writes that one.
    """
    paths = [scratch / f"batch-{number}.nt" for number in range(2)]
    with closing(_line_blocks(files)) as blocks, ThreadPoolExecutor(1) as thread:
        targets = cycle(paths)
        coming = thread.submit(_fill, next(targets), blocks, size)
        while (batch := coming.result()).stat().st_size:
            coming = thread.submit(_fill, next(targets), blocks, size)
            yield batch
    for path in paths:
        path.unlink(missing_ok=True)


def _line_blocks(files: Sequence[Path]) -> Generator[bytes, None, None]:
    for path in files:
        with path.open("rb") as file:
            while block := file.read(BLOCK_SIZE):
                yield block + file.readline()


def _fill(path: Path, blocks: Iterator[bytes], size: int) -> Path:
    # Writing over the last batch reuses its pages of memory. Emptying the file first would free them.
    with as_output_error(path.parent), path.open("r+b" if path.exists() else "wb") as file:
        for block in blocks:
            file.write(block)
            if file.tell() >= size:
                break
        file.truncate()
    return path
