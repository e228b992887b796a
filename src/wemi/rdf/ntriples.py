"""Turns N-Triples and N-Quads into canonical N-Triples, parsing only the lines that are not so already."""

import re
import weakref
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import TYPE_CHECKING

from pyoxigraph import Quad, RdfFormat, parse, serialize

from wemi.errors import OutputError
from wemi.rdf.terms import Triple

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


# These patterns admit only what the parser would accept and write back unchanged, at a third of its cost.
# They need not admit all of it: whatever they leave out goes to the parser.
_PLAIN = rb"[!$&-;=?-Z_a-z~]*+"
_PART = rb"%s(?:%%[0-9A-Fa-f]{2}%s)*+" % (_PLAIN, _PLAIN)
_START = rb"(?:https?://[a-z0-9.-]++/|urn:[a-z])"
_IRI = rb"<%s%s(?:>|#%s>|%s(?:#%s)?+>)" % (_START, _PLAIN, _PLAIN, _PART, _PART)
_BLANK = rb"_:[A-Za-z0-9_][A-Za-z0-9_-]*+"
_TEXT = rb'[^"\\\x00-\x1f\x7f\xef]*+'
_STRING = rb'"%s(?:"|(?:(?:\\["\\nrtbf]|\xef(?!\xbf[\xbe\xbf]))%s)++")' % (_TEXT, _TEXT)
_NOT_WRITTEN = rb"<http://www\.w3\.org/(?:2001/XMLSchema#string>|1999/02/22-rdf-syntax-ns#(?:lang|dir))"
_LITERAL = rb"%s(?:@[a-z]{2,3}+(?:-[a-z]{2})?+|\^\^(?!%s)%s|)" % (_STRING, _NOT_WRITTEN, _IRI)
_CANONICAL = re.compile(
    rb"(?:(?:%s|%s) %s (?:%s|%s|%s) \.\n)*+" % (_IRI, _BLANK, _IRI, _IRI, _LITERAL, _BLANK)
)

_TRIPLE_TERM = re.compile(rb"(?m)^\S++ \S++ <<")
_DIRECTION = re.compile(rb"--(?:ltr|rtl) \.\n")
_WORTH_MATCHING = 1 << 10


class Rdf12Error(SyntaxError):
    """Something that only RDF 1.2 can say. SHACL and OWL have no meaning for it."""


def canonicalize(lines: bytes, format: RdfFormat = RdfFormat.N_TRIPLES) -> bytes:
    """Whole lines of valid UTF-8 in canonical form. Raises a SyntaxError, whose line number means nothing."""
    pieces, start, stride = [], 0, 0
    while start < len(lines):
        end = _CANONICAL.match(lines, start).end()  # type: ignore[union-attr]
        pieces.append(lines[start:end])
        if end == len(lines):
            break
        # Where canonical lines are scarce, the parser gets ever longer runs.
        stride = 0 if end - start > _WORTH_MATCHING else 2 * stride + 64
        start = lines.find(b"\n", end + stride) + 1 or len(lines)
        pieces.append(refusing_rdf12(as_lines(parse(lines[end:start], format))))
    return b"".join(pieces)


def as_lines(quads: Iterable[Quad]) -> bytes:
    """The quads as N-Triples, without their graphs."""
    return serialize(map(attrgetter("triple"), quads), format=RdfFormat.N_TRIPLES) or b""


def refusing_rdf12(lines: bytes) -> bytes:
    if b"(" in lines and b")>> .\n" in lines and _TRIPLE_TERM.search(lines):
        raise Rdf12Error("RDF 1.2 triple terms and annotations (RDF-star) are not supported")
    if _DIRECTION.search(lines):
        raise Rdf12Error("RDF 1.2 text directions (--ltr, --rtl) are not supported")
    return lines


def triples_of(lines: bytes) -> Iterator[Triple]:
    """The triples of canonical lines."""
    for line in lines.decode().split(" .\n")[:-1]:
        subject, predicate, value = line.split(" ", 2)
        yield subject, predicate, value
