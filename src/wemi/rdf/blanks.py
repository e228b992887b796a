"""Blank node labels that are the same in every pass and every run, and differ between documents."""

import re
import weakref
from typing import TYPE_CHECKING

from wemi.errors import OutputError

if TYPE_CHECKING:
    import sqlite3

# The parser gives a node without a label a random 128-bit number. A document's own labels of that form
# cannot be told from those, and ones of our form would clash with ours, so all of them are numbered.
_NUMBERED = re.compile(rb"[0-9a-f]{16,32}|anon\d+")
# In a canonical line, a literal ends with a quote, so neither of these can match inside one.
_LABEL = re.compile(rb'_:(?:(?<=\n_:)([^ ]++)|(?<=> _:)([^ "]++)(?= \.\n))')

MOST_IN_MEMORY = 200_000


class BlankLabels:
    """Relabels the canonical N-Triples of one pass over one document, which must be given in order."""

    def __init__(self, scope: str, *, has_anonymous: bool) -> None:
        self._start = b"_:" + scope.encode()
        self._has_anonymous = has_anonymous
        self._changes = bool(scope) or has_anonymous
        self._numbers = _Numbers()

    def applied(self, lines: bytes) -> bytes:
        if not self._changes or b"_:" not in lines:
            return lines
        return _LABEL.sub(self._relabelled, b"\n" + lines)[1:]

    def _relabelled(self, match: re.Match[bytes]) -> bytes:
        label = match[1] or match[2]
        if self._has_anonymous and _NUMBERED.fullmatch(label):
            label = b"anon%d" % self._numbers[label]
        return self._start + label


class _Numbers(dict[bytes, int]):
    """Numbers labels as they are first met. Past a bound, the older ones move to a temporary database."""

    def __init__(self) -> None:
        self._count = 0
        self._older: sqlite3.Connection | None = None

    def __missing__(self, label: bytes) -> int:
        if len(self) >= MOST_IN_MEMORY:
            self._move_to_disk()
        row = self._older and self._older.execute("SELECT n FROM older WHERE label = ?", (label,)).fetchone()
        self._count += not row
        self[label] = number = int(row[0]) if row else self._count
        return number

    def _move_to_disk(self) -> None:
        import sqlite3

        try:
            if self._older is None:
                self._older = sqlite3.connect("", check_same_thread=False)
                weakref.finalize(self, self._older.close)
                self._older.execute("CREATE TABLE older (label BLOB PRIMARY KEY, n INTEGER) WITHOUT ROWID")
            with self._older:
                self._older.executemany("INSERT OR IGNORE INTO older VALUES (?, ?)", sorted(self.items()))
        except sqlite3.Error as error:
            raise OutputError(f"cannot write a temporary file of blank nodes: {error}") from None
        self.clear()
