"""Saying so, before the work is done, when a closure grows with the square of its input."""

import shutil
from pathlib import Path

from wemi.errors import WemiError
from wemi.progress import notice

# A short line of N-Triples, and more than a row takes in the scratch folder.
_BYTES_A_TRIPLE = 100
NOTABLE_TRIPLES = 1_000_000
_NOTABLE_FACTOR = 20


class Growth:
    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._told: set[str] = set()

    def expect(self, cause: str, statements: int, triples: int) -> None:
        """Some statements will give at least so many triples. Refuses if the disk cannot hold them."""
        if triples < max(NOTABLE_TRIPLES, _NOTABLE_FACTOR * statements):
            return
        size, free = triples * _BYTES_A_TRIPLE, shutil.disk_usage(self._scratch).free
        forecast = (
            f"{cause}: {statements:,} statements give at least {triples:,} triples, about {_gigabytes(size)}"
        )
        if size > free:
            raise WemiError(
                f"{forecast}, but {self._scratch.parent} has only {_gigabytes(free)} free;"
                " leave those statements out, or set TMPDIR to a larger disk"
            )
        if cause not in self._told:
            self._told.add(cause)
            notice(forecast)


def _gigabytes(size: int) -> str:
    return f"{size / 10**9:,.1f} GB"
