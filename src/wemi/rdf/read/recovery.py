"""Error recovery for `--skip-bad` in Turtle and TriG: blanks out the statements that cannot be parsed.

The parser's own recovery is not good enough. It keeps the part of a statement before the error, which may be
half a literal, and one missing quote can make it lose the rest of the file.
"""

import re
from collections.abc import Iterator
from itertools import chain, islice

from pyoxigraph import RdfFormat, parse

from wemi.rdf.read.document import Document, Skipped, error_at, reason_of
from wemi.rdf.read.line_numbers import LONG_STRING, SHORT_TOKEN
from wemi.rdf.read.text import MAX_TERM_SIZE, TOO_LONG, read_more
from wemi.rdf.triple_terms import TOO_DEEP, too_deep_at
from wemi.regexes import repeated

# A version directive changes nothing, so it counts as white space.
_VERSION = rb"""(?:@version|(?i:version))[ \t]*+["'][\w.-]*+["'](?:[ \t]*+\.)?"""
_SPACE = re.compile(repeated(rb"\s++|#[^\n]*+\n|" + _VERSION))
_DIRECTIVE = re.compile(rb"(?i:@?prefix[ \t]++([^\s:]*+):|@?(base))\s*+<[^<>\n]*+>(?:[ \t]*+\.)?")
_TOKEN = rb"""[^"'<#\\.{}]++|%s|%s|\.(?![\s#<}])|\{\||(?<=\|)\}|(?!"{3}|'{3})["'<\\]"""
_STATEMENT = re.compile(repeated(_TOKEN % (LONG_STRING, SHORT_TOKEN)) + rb"([.{}])")
_GRAPH_NAME = re.compile(rb"(?i:graph\s*+)?(?:<[^<>\n]*+>|[^\s\"'<>;,{]*+|\[\s*+\])\s*+\{")
_UP_TO_A_DOT = re.compile(rb"(?s).*?(\.)[ \t]*+\n|.++()")
_BATCH_SIZE = 100
_STATEMENT_TOO_LONG = (
    f"a statement is longer than the limit of {MAX_TERM_SIZE >> 20} MiB, or a quote is never closed"
)


def without_bad_statements(document: Document, skipped: Skipped) -> Iterator[bytes]:
    """Turtle that a lenient parser can read to the end, with every statement on its original line."""
    statement_filter = _StatementFilter(document.base, skipped)
    statements = _statements(document)
    while batch := list(islice(statements, _BATCH_SIZE)):
        yield statement_filter.filter_batch(batch)


class _StatementFilter:
    def __init__(self, base: str, skipped: Skipped) -> None:
        self._base = base
        self._skipped = skipped
        self._prefixes: dict[bytes, bytes] = {}
        self._line = 1

    def filter_batch(self, batch: list[tuple[bytes, bytes]]) -> bytes:
        text = b"".join(chain.from_iterable(batch))
        if any(_DIRECTIVE.match(statement) for _, statement in batch) or _parse_error(
            self._with_prefixes(text), self._base, lenient=False
        ):
            return b"".join(self._filter_one(space, statement) for space, statement in batch)
        self._line += text.count(b"\n")
        return text + b" "

    def _filter_one(self, space: bytes, statement: bytes) -> bytes:
        self._line += space.count(b"\n")
        kept = _as_turtle(statement)
        if directive := _DIRECTIVE.match(kept):
            # Repair a stray or missing dot: skipping a directive would lose every statement that needs it.
            kept = b"@" + kept.lstrip(b"@").rstrip(b". \t") + b" ."
            kept = re.sub(rb"^@\w+", lambda keyword: keyword[0].lower(), kept)
        if reason := _skip_reason(kept if directive else self._with_prefixes(kept), self._base):
            self._skipped.add(reason, self._line)
            kept = b""
        elif directive and not directive[2]:
            self._prefixes[directive[1]] = kept
        breaks = statement.count(b"\n")
        self._line += breaks
        return b"\n" * space.count(b"\n") + (kept + b" " if kept else b"\n" * breaks)

    def _with_prefixes(self, text: bytes) -> bytes:
        return b"\n".join([*(each for prefix, each in self._prefixes.items() if prefix + b":" in text), text])


def _statements(document: Document) -> Iterator[tuple[bytes, bytes]]:
    """Yield (the white space and comments before a statement, the statement)."""
    blocks, pending, line, at_end = document.blocks(), b"", 1, False
    while not at_end:
        text, position = read_more(pending, blocks), 0
        if at_end := text == pending:
            text += b"\n"
        end = text.rfind(b"\n") + 1
        while (start := _SPACE.match(text, position, end).end()) < end:  # type: ignore[union-attr]
            found = _DIRECTIVE.match(text, start, end) or _STATEMENT.match(text, start, end)
            found = found or (_UP_TO_A_DOT.match(text, start) if at_end else None)
            if not found:
                break
            yield text[position:start], found[0]
            position = found.end()
        pending, line = text[position:], line + text.count(b"\n", 0, position)
        if len(pending) > MAX_TERM_SIZE:
            # Skipping is not safe here: what follows may be inside a literal, and be read as triples.
            raise error_at(document, _STATEMENT_TOO_LONG, line + text.count(b"\n", position, start))


def _as_turtle(statement: bytes) -> bytes:
    """The statement without the braces and graph names of TriG: graphs are merged anyway."""
    if statement == b"}" or _GRAPH_NAME.fullmatch(statement):
        return b""
    return statement[:-1] + b" ." if statement.endswith(b"}") else statement


def _skip_reason(text: bytes, base: str) -> str | None:
    """Why the statement must be skipped, or None. A bad IRI is no reason: only its triples are skipped."""
    reason = _parse_error(text, base, lenient=False)
    if reason and re.search(r"IRI|percent|scheme|host|port", reason):
        return _parse_error(text, base, lenient=True) if _has_closed_strings(text) else reason
    return reason


def _has_closed_strings(text: bytes) -> bool:
    """Whether every string and IRI is closed. A lenient parser lets them run on over line ends."""
    return not re.search(rb"""["'<]""", re.sub(LONG_STRING + b"|" + SHORT_TOKEN, b"", text))


def _parse_error(text: bytes, base: str, *, lenient: bool) -> str | None:
    if too_deep_at(text) is not None:
        return TOO_DEEP
    try:
        text.decode()
        for _ in parse(text, RdfFormat.TURTLE, base_iri=base, lenient=lenient):
            pass
    except SyntaxError as error:
        return reason_of(error)
    except UnicodeDecodeError as error:
        return f"byte 0x{text[error.start]:02X} is not valid UTF-8"
    except MemoryError:
        return TOO_LONG
    return None
