"""Spill findings to a temporary file, for a report that has too many to hold in memory."""

import heapq
import pickle
import tempfile
import weakref
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, overload

from wemi.files import as_output_error
from wemi.progress import advance
from wemi.validation.findings import Finding

# Merging holds this many findings of each sorted run.
_PAGE_SIZE = 200


class SpillFile:
    def __init__(self) -> None:
        with as_output_error("a temporary file of findings"):
            self._file = tempfile.TemporaryFile(prefix="wemi-")  # noqa: SIM115  (it lives as long as the report)
        weakref.finalize(self, self._file.close)

    def write(self, findings: Sequence[Finding]) -> "SpilledFindings":
        offsets = []
        with as_output_error("a temporary file of findings"):
            self._file.seek(0, 2)
            for start in range(0, len(findings), _PAGE_SIZE):
                offsets.append(self._file.tell())
                pickle.dump(findings[start : start + _PAGE_SIZE], self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
        return SpilledFindings(len(findings), lambda: chain.from_iterable(map(self._read, offsets)))

    def _read(self, offset: int) -> list[Finding]:
        self._file.seek(offset)
        page: list[Finding] = pickle.load(self._file)
        advance(len(page))
        return page


class SpilledFindings(Sequence[Finding]):
    """Findings that are read again for each use. Go through them in order: an index costs a pass."""

    def __init__(self, size: int, read: Callable[[], Iterator[Finding]]) -> None:
        self._size, self._read = size, read

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Finding]:
        return self._read()

    @overload
    def __getitem__(self, index: int) -> Finding: ...
    @overload
    def __getitem__(self, index: slice) -> list[Finding]: ...
    def __getitem__(self, index: int | slice) -> Finding | list[Finding]:
        if isinstance(index, slice):
            return list(islice(self, *index.indices(self._size)))
        return next(islice(self, range(self._size)[index], None))


def merged(runs: Sequence[Sequence[Finding]], key: Callable[[Finding], Any]) -> Sequence[Finding]:
    """The findings of some sorted runs, in order. They are a tuple, unless a run is spilled."""
    if any(isinstance(each, SpilledFindings) for each in runs):
        return SpilledFindings(sum(map(len, runs)), lambda: iter(heapq.merge(*runs, key=key)))
    return tuple(runs[0] if len(runs) == 1 else sorted(chain.from_iterable(runs), key=key))
