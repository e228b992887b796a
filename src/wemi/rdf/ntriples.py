"""Canonical N-Triples, the form that all input is converted to, and its blank node labels."""

import re
import weakref
from collections.abc import Iterable, Iterator
from contextlib import suppress
from operator import attrgetter
from typing import TYPE_CHECKING

from pyoxigraph import NamedNode, Quad, RdfFormat, parse, serialize

from wemi.errors import OutputError
from wemi.rdf import triple_terms
from wemi.rdf.terms import TRIPLE_TERM, Node, Triple, is_triple_term
from wemi.regexes import lazy_pattern, repeated

if TYPE_CHECKING:
    import sqlite3

# A fast path, at a third of the parser's cost. These patterns match only lines that the parser would accept
# and write back unchanged. They need not match all such lines: the rest go to the parser.
# The bytes past ASCII are those of U+00C0 to U+D7FF, all of which an IRI may hold.
_IRI_CHARS = rb"[!$&-;=?-Z_a-z~\x80-\xbf\xc3-\xed]*+"
_IRI_PART = _IRI_CHARS + repeated(rb"%[0-9A-Fa-f]{2}" + _IRI_CHARS)
_IRI_START = rb"(?:https?+://[A-Za-z0-9.-]++(?:/|:[0-9]++/|(?=[>#]))|(?:urn|info|tag|mailto):[a-z])"
_IRI = rb"<%s%s(?:>|#%s>|%s(?:#%s|)>)" % (_IRI_START, _IRI_CHARS, _IRI_CHARS, _IRI_PART, _IRI_PART)
_BLANK = rb"_:[A-Za-z0-9_][A-Za-z0-9_-]*+"
_TEXT = rb'[^"\\\x00-\x1f\x7f\xef]*+'
_STRING = rb'"%s(?:"|(?=[\\\xef])%s")' % (
    _TEXT,
    repeated(rb'(?:\\["\\nrtbf]|\xef(?!\xbf[\xbe\xbf]))' + _TEXT),
)
_SPECIAL_DATATYPE = (
    rb"<(?:http://www\.w3\.org/(?:2001/XMLSchema#string>|1999/02/22-rdf-syntax-ns#(?:lang|dir))|urn:wemi:)"
)
_LITERAL = rb"%s(?:@[a-z]{2,3}+(?:-[a-z]{2}|)|\^\^(?!%s)%s|)" % (_STRING, _SPECIAL_DATATYPE, _IRI)
_CANONICAL = lazy_pattern(
    repeated(rb"(?:%s|%s) %s (?:%s|%s|%s) \.\n" % (_IRI, _BLANK, _IRI, _IRI, _LITERAL, _BLANK))
)

NO_DIRECTIONS = "RDF 1.2 text directions (--ltr, --rtl) are not supported"
_DIRECTION = lazy_pattern(rb"@[\w-]*--(?:ltr|rtl)(?: \)>>)* \.\n")
_MIN_USEFUL_MATCH = 1 << 10

# The parser labels an anonymous node with a random 128-bit number, which we replace with anon1, anon2, …
# A document's own labels of either form are renumbered too: they look the same, or would clash.
_NUMBERED = lazy_pattern(rb"[0-9a-f]{16,32}|anon\d+")
# A blank subject or object. In a canonical line a literal ends with a quote, so this cannot match in one.
_LABEL = lazy_pattern(rb'_:(?:(?<=\n_:)([^ ]++)|(?<=> _:)([^ "]++)(?= \.\n))')

# It may also find a label that is only text.
_LABEL_IN_TRIPLE_TERM = lazy_pattern(rb'> "<<\( [^\n]*?_:')

# A pattern finds so short a text faster than `in` does.
_ANY_LABEL = lazy_pattern(rb"_:")

MAX_LABELS_IN_MEMORY = 200_000


def canonicalize(lines: bytes, format: RdfFormat = RdfFormat.N_TRIPLES) -> bytes:
    """Convert whole lines of N-Triples or N-Quads in valid UTF-8, parsing only those not yet canonical.

    Raises SyntaxError, whose line number is meaningless.
    """
    pieces, start, stride = [], 0, 0
    while start < len(lines):
        end = _CANONICAL.match(lines, start).end()  # type: ignore[union-attr]
        pieces.append(lines[start:end])
        if end == len(lines):
            break
        # Where few lines are canonical, double the number of bytes that the parser gets each time.
        stride = 0 if end - start > _MIN_USEFUL_MATCH else 2 * stride + 64
        start = lines.find(b"\n", end + stride) + 1 or len(lines)
        if triple_terms.too_deep_at(rest := lines[end:start]) is not None:
            raise SyntaxError(triple_terms.TOO_DEEP)
        pieces.append(from_rdf12(to_ntriples(parse(rest, format))))
    return b"".join(pieces)


def is_absolute_iri(address: str) -> bool:
    """Whether the text is an IRI with a scheme, by RFC 3987."""
    try:
        NamedNode(address)
    except ValueError:
        return False
    return True


def to_ntriples(quads: Iterable[Quad]) -> bytes:
    """The quads as N-Triples, without their graphs."""
    quads = list(quads)
    # Most data has no named graph, and then no triple need be made from each quad.
    with suppress(ValueError):
        return serialize(quads, format=RdfFormat.N_TRIPLES) or b""
    return serialize(map(attrgetter("triple"), quads), format=RdfFormat.N_TRIPLES) or b""


def from_rdf12(lines: bytes) -> bytes:
    """Canonical lines from those that the parser writes. Raises SyntaxError for what they cannot hold."""
    if b"@" in lines and _DIRECTION.search(lines):
        raise SyntaxError(NO_DIRECTIONS)
    if triple_terms.has_encoded(lines):
        _check_encoded(lines)
    return triple_terms.encode(lines)


def _check_encoded(lines: bytes) -> None:
    """An rdflib graph from wemi holds triple terms as literals. Their text will be written as it is."""
    written = triple_terms.decode(lines)
    with suppress(SyntaxError):
        if (
            triple_terms.too_deep_at(written) is None
            and to_ntriples(parse(written, RdfFormat.N_TRIPLES)) == written
            and triple_terms.encode(written) == triple_terms.encode(lines)
        ):
            return
    raise SyntaxError(f"a literal of the datatype {TRIPLE_TERM} must be a triple term in canonical N-Triples")


def triples_of(lines: bytes) -> Iterator[Triple]:
    """The triples of canonical lines, in which triple terms may be encoded or not."""
    for line in triple_terms.encode(lines).decode().split(" .\n")[:-1]:
        subject, predicate, value = line.split(" ", 2)
        yield subject, predicate, value


class BlankNodeRelabeler:
    """Gives blank nodes labels that are the same in every run and differ between documents.

    Use one for each pass over a document, and give it the canonical lines in order.
    """

    def __init__(self, scope: str, *, has_anonymous: bool) -> None:
        self._prefix = b"_:" + scope.encode()
        self._has_anonymous = has_anonymous
        self._changes = bool(scope) or has_anonymous
        self._numbers = LabelNumbers()

    def relabel(self, lines: bytes) -> bytes:
        if not self._changes or not _ANY_LABEL.search(lines):
            return lines
        if triple_terms.has_encoded(lines) and _LABEL_IN_TRIPLE_TERM.search(lines):
            # Line by line, so that the numbers do not depend on where a block ends.
            return b"\n".join(map(self._relabel_line, lines.split(b"\n")))
        return _LABEL.sub(self._replacement, b"\n" + lines)[1:]

    def _relabel_line(self, line: bytes) -> bytes:
        line = _LABEL.sub(self._replacement, b"\n%s\n" % line)[1:-1]
        start, quote, rest = line.decode(errors="surrogateescape").partition('"')
        if not is_triple_term(term := quote + rest.removesuffix(" .")):
            return line
        term = triple_terms.replace_blank_nodes(term, self._new_node)
        return f"{start}{term} .".encode(errors="surrogateescape")

    def _replacement(self, match: re.Match[bytes]) -> bytes:
        return self._new_label(match[1] or match[2])

    def _new_node(self, node: Node) -> Node:
        return self._new_label(node[2:].encode(errors="replace")).decode()

    def _new_label(self, label: bytes) -> bytes:
        if self._has_anonymous and _NUMBERED.fullmatch(label):
            label = b"anon%d" % self._numbers[label]
        return self._prefix + label


class LabelNumbers(dict[bytes, int]):
    """Numbers labels in order of first appearance. Past a limit, older ones move to a temporary database.

    A label may recur anywhere, so none can be forgotten. SQLite's index is on disk and answers single
    look-ups quickly; DuckDB would either scan the table or hold the whole index in memory.
    """

    def __init__(self) -> None:
        self._count = 0
        self._database: sqlite3.Connection | None = None

    def __missing__(self, label: bytes) -> int:
        if len(self) >= MAX_LABELS_IN_MEMORY:
            self._move_to_disk()
        row = (
            self._database
            and self._database.execute("SELECT n FROM older WHERE label = ?", (label,)).fetchone()
        )
        self._count += not row
        self[label] = number = int(row[0]) if row else self._count
        return number

    def _move_to_disk(self) -> None:
        import sqlite3

        try:
            if self._database is None:
                self._database = sqlite3.connect("", check_same_thread=False)
                weakref.finalize(self, self._database.close)
                self._database.execute("CREATE TABLE older (label BLOB PRIMARY KEY, n INTEGER) WITHOUT ROWID")
            with self._database:
                self._database.executemany("INSERT OR IGNORE INTO older VALUES (?, ?)", sorted(self.items()))
        except sqlite3.Error as error:
            raise OutputError(f"cannot write a temporary file of node labels: {error}") from None
        self.clear()
