"""Sorts a large result with NumPy, one range of subjects at a time.

The terms are sorted once. A triple is then three ranks, which sort as one integer, and its text is put
together only when it is written. The database would copy each line's text several times to sort it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from math import prod
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wemi.engines.base import OutputPart
from wemi.engines.sql.duckdb import DuckDatabase
from wemi.files import as_output_error
from wemi.progress import advance, expect

Integers: TypeAlias = NDArray[np.integer]

_END_OF_LINE = b".\n"
_BLOCK_BYTES = 1 << 21
_TERMS_PER_QUERY = 1 << 22
_MAX_KEY = 2**63 - 1
# The memory for one range: this much without `--memory`, and otherwise this share of it.
_RANGE_BYTES = 1500 * 10**6
_RANGE_SHARE = 0.15
# Estimates: the bytes of the arrays for one triple, and the triples that reasoning makes of one row.
_BYTES_PER_TRIPLE = 70
_TRIPLES_PER_EXPANDED_ROW = 4


def sort_as_arrays(
    db: DuckDatabase, terms: str, rows: str, folder: Path, expand: Callable[[str], str] | None
) -> Iterator[OutputPart]:
    """As `sorted_ntriples`, for a table of terms and a table of rows, which it may drop."""
    ranks = db.table(f"SELECT id, term, row_number() OVER (ORDER BY term) - 1 AS rank FROM {terms}")
    ordered = _SortedTerms(db, ranks, folder / f"{db.new_name('terms')}.txt")
    budget = int(db.memory * _RANGE_SHARE) if db.memory else _RANGE_BYTES
    row_bytes = _BYTES_PER_TRIPLE * (_TRIPLES_PER_EXPANDED_ROW if expand else 1) + ordered.mean_size
    total = db.count(rows)
    with db.reserve_memory(budget + ordered.array_bytes), ThreadPoolExecutor(3) as threads:
        ranges = _subject_ranges(db, rows, ranks, budget // row_bytes)
        expect(total, "")
        for some, count in ranges:
            query = expand(some) if expand else f"SELECT * FROM {some}"
            numbers = ", ".join(f"CAST({each} >> 2 AS UINTEGER) AS {each}" for each in "spo")
            columns = list(threads.map(ordered.column, db.arrays(f"SELECT {numbers} FROM ({query})")))
            yield from _lines(ordered, columns, threads.submit(_SortedRows, columns), count)
            del columns


def _subject_ranges(db: DuckDatabase, rows: str, ranks: str, size: int) -> list[tuple[str, int]]:
    """A subquery and its number of rows, for each range of subjects with about `size` rows, in order."""
    if db.count(rows) <= size:
        return [(rows, db.count(rows))]
    rows = db.replace_table(rows, f"SELECT r.*, rank FROM {rows} r JOIN {ranks} ON id = s ORDER BY rank")
    # In a sorted table, rows at even steps give the bounds, and a scan skips the other ranges.
    firsts = db.rows(
        f"SELECT DISTINCT rank FROM {rows} WHERE rowid % {max(size, 1)} = 0 UNION SELECT 0 ORDER BY 1"
    )
    bounds = [rank for (rank,) in firsts] + [db.count(ranks)]
    queries = [f"(SELECT * FROM {rows} WHERE rank >= {a} AND rank < {b})" for a, b in pairwise(bounds)]
    return [(each, db.count(each)) for each in queries]


class _Column(NamedTuple):
    """The sorted ranks of the terms that occur in a column, and for each row an index into them."""

    ranks: Integers
    indexes: Integers


class _SortedTerms:
    """The terms in order, in a scratch file. Each is written as the end of a line: `term .`"""

    def __init__(self, db: DuckDatabase, ranks: str, path: Path) -> None:
        self._path = path
        self._count = db.write_lines(f"SELECT term || ' .' FROM {ranks} ORDER BY rank", path)
        highest = db.rows(f"SELECT max(id) >> 2 FROM {ranks}")[0][0]
        self._rank_by_number = np.empty(highest + 1, np.uint32)
        self._offsets = np.zeros(self._count + 1, np.int64)
        for first in range(0, self._count, _TERMS_PER_QUERY):
            within = f"rank >= {first} AND rank < {first + _TERMS_PER_QUERY}"
            numbers, rank, sizes = db.arrays(
                f"SELECT id >> 2, rank, strlen(term) FROM {ranks} WHERE {within}"
            )
            self._rank_by_number[numbers] = rank
            self._offsets[rank + 1] = sizes + len(b" " + _END_OF_LINE)
        np.cumsum(self._offsets, out=self._offsets)
        assert self._offsets[-1] == path.stat().st_size
        self.mean_size = int(self._offsets[-1]) // self._count
        self.array_bytes = self._offsets.nbytes + 4 * self._rank_by_number.nbytes

    def column(self, numbers: Integers) -> _Column:
        ranks = self._rank_by_number[numbers]
        is_used = np.zeros(self._count, np.bool_)
        is_used[ranks] = True
        used = np.flatnonzero(is_used)
        index_by_rank = np.empty(self._count, np.uint32)
        index_by_rank[used] = np.arange(len(used))
        return _Column(used, index_by_rank[ranks])

    def texts(self, ranks: Integers, *, ends_line: bool) -> NDArray[np.object_]:
        """The bytes of the terms with these sorted ranks, each with a space or the end of a line."""
        starts = self._offsets[ranks]
        ends = self._offsets[ranks + 1] - (0 if ends_line else len(_END_OF_LINE))
        found = np.empty(len(ranks), np.object_)
        block_starts = np.flatnonzero(np.diff(starts // _BLOCK_BYTES, prepend=-1)).tolist()
        with as_output_error(self._path.parent), self._path.open("rb") as file:
            for first, last in pairwise([*block_starts, len(ranks)]):
                offset = file.seek(int(starts[first]))
                block = file.read(int(ends[last - 1]) - offset)
                spans = zip(
                    (starts[first:last] - offset).tolist(), (ends[first:last] - offset).tolist(), strict=True
                )
                found[first:last] = [block[start:end] for start, end in spans]
        return found


class _SortedRows:
    """The rows of some columns, in order. Each is one integer, unless there are too many terms for that."""

    def __init__(self, columns: Sequence[_Column]) -> None:
        self._sizes = [len(each.ranks) for each in columns]
        if prod(self._sizes) > _MAX_KEY:
            self._rows = np.unique(np.stack([each.indexes for each in columns], axis=1), axis=0)
            return
        self._rows = columns[0].indexes.astype(np.int64)
        for column in columns[1:]:
            self._rows *= len(column.ranks)
            self._rows += column.indexes
        self._rows.sort()

    def __len__(self) -> int:
        return len(self._rows)

    def distinct(self, start: int, end: int) -> Iterable[Integers]:
        """The columns of the rows in this span that repeat no earlier row."""
        rows = self._rows[start:end]
        if rows.ndim > 1:
            return list(rows.T)
        is_new = np.diff(rows, prepend=self._rows[start - 1] if start else -1) > 0
        return np.unravel_index(rows[is_new], self._sizes)


def _lines(
    terms: _SortedTerms, columns: Sequence[_Column], sorting: Future[_SortedRows], share: int
) -> Iterator[OutputPart]:
    """The lines of one range, which has this `share` of the expected progress."""
    texts = [terms.texts(each.ranks, ends_line=each is columns[-1]) for each in columns]
    rows = sorting.result()
    starts = range(0, len(rows), max(1, _BLOCK_BYTES // (3 * terms.mean_size)))
    for start, end in pairwise([*starts, len(rows)]):
        parts = [text[indexes] for text, indexes in zip(texts, rows.distinct(start, end), strict=True)]
        if count := len(parts[0]):
            yield OutputPart(b"".join(np.stack(parts, axis=1).ravel().tolist()), count)
        advance(share * end // len(rows) - share * start // len(rows))
