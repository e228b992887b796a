"""Spill findings, raw or finished, to a temporary file, when they are too many to hold in memory."""

import heapq
import pickle
import tempfile
import weakref
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import chain, islice
from typing import IO, Any, Generic, TypeVar, overload

from wemi.files import as_output_error
from wemi.validation.findings import Finding

T = TypeVar("T")

# Merging holds a page of each sorted run, so a page is a small part of its run.
_PAGES_PER_RUN = 500
_MIN_PAGE_SIZE = 4


class SpillFile(Generic[T]):
    def __init__(self, on_read: Callable[[int], object] | None = None) -> None:
        """`on_read` is told how many findings each page has that is read."""
        self._on_read = on_read

    @cached_property
    def _file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile(prefix="wemi-")  # noqa: SIM115  (it lives as long as the report)
        weakref.finalize(self, file.close)
        return file

    def write(self, findings: Sequence[T]) -> "SpilledFindings[T]":
        size = max(_MIN_PAGE_SIZE, len(findings) // _PAGES_PER_RUN)
        with as_output_error("a temporary file of findings"):
            start = self._file.seek(0, 2)
            for first in range(0, len(findings), size):
                pickle.dump(findings[first : first + size], self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
        return SpilledFindings(len(findings), partial(self._read, start, self._file.tell()))

    def _read(self, offset: int, end: int) -> Iterator[T]:
        while offset < end:
            self._file.seek(offset)
            page: list[T] = pickle.load(self._file)
            offset = self._file.tell()
            if self._on_read:
                self._on_read(len(page))
            yield from page


class SpilledFindings(Sequence[T]):
    """Findings that are read again for each use. Go through them in order: an index costs a pass."""

    def __init__(self, size: int, read: Callable[[], Iterator[T]]) -> None:
        self._size, self._read = size, read

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[T]:
        return self._read()

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return list(islice(self, *index.indices(self._size)))
        return next(islice(self, range(self._size)[index], None))


def merged(runs: Sequence[Sequence[Finding]], key: Callable[[Finding], Any]) -> Sequence[Finding]:
    """The findings of some sorted runs, in order. They are a tuple, unless a run is spilled."""
    if any(isinstance(each, SpilledFindings) for each in runs):
        return SpilledFindings(sum(map(len, runs)), lambda: iter(heapq.merge(*runs, key=key)))
    return tuple(runs[0] if len(runs) == 1 else sorted(chain.from_iterable(runs), key=key))
