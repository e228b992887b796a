"""Parses one document, in any syntax, to blocks of canonical N-Triples."""

import re
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import IO, TYPE_CHECKING, TypeAlias, cast

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, QuadParser, Triple, parse

from wemi.errors import InputError
from wemi.rdf.ntriples import BlankNodeRelabeler, canonicalize, from_rdf12, to_ntriples
from wemi.rdf.read.document import UNFINISHED, Document, Skipped, error_at, reason_of
from wemi.rdf.read.line_numbers import LineTracker, TrackedBatch
from wemi.rdf.read.text import MAX_TERM_SIZE, TOO_LONG, as_file, whole_lines
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import blank_node, literal
from wemi.rdf.triple_terms import TOO_DEEP, as_rdf12, too_deep_at

if TYPE_CHECKING:
    from wemi.rdf.read.jsonld_line_numbers import MarkedBatch

# Canonical lines, and a function from the index of one of them to its line in the document.
NumberedBlock: TypeAlias = tuple[bytes, Callable[[int], int]]

_BATCH_SIZE = 2000
_FILE_IRI = re.compile(rb"<file:")
_NO_BASE = "wemi-no-base:"
_RESOLVED_WITHOUT_BASE = re.compile(rf"<{_NO_BASE}([^>]*+)>".encode())


@dataclass
class ParseSummary:
    """What a pass over a document found besides its triples."""

    skipped: Skipped = field(default_factory=Skipped)
    prefixes: dict[str, str] = field(default_factory=dict)
    ignored_keys: set[str] = field(default_factory=set)
    is_empty: bool = True
    #: The first IRI that was relative and had only the file's own URL for a base, as it was resolved.
    relative_iri: str | None = None
    #: Whether the document is line-based, and every line was already canonical.
    verbatim: bool = False
    #: The base IRI at the end of Turtle.
    base: str | None = None
    #: The IRIs that `rdf:ID` gives in a segment of RDF/XML.
    ids: list[bytes] = field(default_factory=list)

    def add(self, later: "ParseSummary") -> None:
        """Take in the summary of the next segment."""
        self.prefixes |= later.prefixes
        self.ignored_keys |= later.ignored_keys
        self.verbatim &= later.verbatim


def canonical_blocks(document: Document, summary: ParseSummary) -> Iterator[bytes]:
    """Yield the document as canonical N-Triples. `summary` is complete once the last block is taken."""
    return finish_blocks(document, parsed_blocks(document, summary), summary)


def parsed_blocks(document: Document, summary: ParseSummary) -> Iterator[bytes]:
    """Like `canonical_blocks`, but blank nodes still have the parser's labels."""
    if document.syntax.is_line_based:
        yield from (lines := LineParser(document, summary.skipped)).blocks()
        summary.verbatim = lines.verbatim
    else:
        yield from (parser := DocumentParser(document, summary.skipped)).blocks()
        summary.prefixes, summary.ignored_keys = parser.prefixes, parser.ignored_keys
        summary.base, summary.ids = parser.base, parser.ids


def finish_blocks(document: Document, blocks: Iterable[bytes], summary: ParseSummary) -> Iterator[bytes]:
    """Label the blank nodes of all the document's `parsed_blocks`, and look for relative IRIs."""
    labels = BlankNodeRelabeler(document.scope, has_anonymous=not document.syntax.is_line_based)
    may_be_relative, has_file_iris = not document.syntax.is_line_based, False
    for block in filter(None, blocks):
        summary.is_empty = False
        has_file_iris = has_file_iris or (may_be_relative and bool(_FILE_IRI.search(block)))
        yield labels.relabel(block)
    if has_file_iris:
        summary.relative_iri = DocumentParser(document, Skipped()).first_relative_iri()


class LineParser:
    """One pass over N-Triples or N-Quads, in which each line is parsed independently."""

    def __init__(self, document: Document, skipped: Skipped) -> None:
        self._document = document
        self._skipped = skipped
        self.verbatim = True
        """Whether every line so far was already canonical."""

    def blocks(self) -> Iterator[bytes]:
        for number, lines in whole_lines(self._document.blocks(), self._document.name):
            block = self.convert(lines, number)
            self.verbatim = self.verbatim and block == lines
            yield block

    def convert(self, lines: bytes, number: int) -> bytes:
        """Canonicalize whole lines, of which the first is line `number`. A bad one is found by bisection."""
        document = self._document
        try:
            if len(lines) > MAX_TERM_SIZE:
                raise MemoryError
            if document.options.skip_bad:
                lines.decode()
            return canonicalize(lines, document.syntax.format)
        except SyntaxError as error:
            reason, column = reason_of(error), error.offset
        except UnicodeDecodeError as error:
            reason, column = f"byte 0x{lines[error.start]:02X} is not valid UTF-8", None
        except MemoryError:
            reason, column = TOO_LONG, None
        last = len(lines) - 1
        if middle := lines.find(b"\n", last // 2, last) + 1 or lines.rfind(b"\n", 0, last) + 1:
            first, second = lines[:middle], lines[middle:]
            return self.convert(first, number) + self.convert(second, number + first.count(b"\n"))
        if (rewritten := as_rdf12(lines)) != lines and reason != TOO_LONG:
            try:
                return canonicalize(rewritten.decode().encode(), document.syntax.format)
            except SyntaxError as error:
                reason, column = reason_of(error), None
            except UnicodeDecodeError:
                pass
        if reason == UNFINISHED or reason.startswith(
            ("line jumps are not allowed", "quads must be followed", "triples must be followed")
        ):
            reason, column = UNFINISHED, len(lines.decode(errors="replace"))
        if not document.options.skip_bad:
            raise error_at(document, reason, number, column)
        self._skipped.add(reason, number)
        return b""


class _UndefinedKeyError(InputError):
    """The parser has gone into an object under a JSON-LD key that it should have ignored."""


class DocumentParser:
    """One pass over Turtle, TriG, RDF/XML or JSON-LD, whose statements span lines.

    Only Turtle with nothing to skip is parsed strictly. A strict parser silently drops JSON-LD's bad IRIs and
    loses its position in RDF/XML, so those are parsed leniently and their triples checked afterwards.
    """

    def __init__(self, document: Document, skipped: Skipped) -> None:
        self._document = document
        self._skipped = skipped
        self._is_turtle = document.syntax in (Syntax.TURTLE, Syntax.TRIG)
        self._recovers = self._is_turtle and document.options.skip_bad and not _parses_strictly(document)
        self._lenient = self._recovers or not self._is_turtle
        self._json: str | None = None
        self._is_pruned = False
        self.prefixes: dict[str, str] = {}
        self.base: str | None = None
        self.ids: list[bytes] = []
        self.ignored_keys: set[str] = set()
        """The keys of JSON-LD objects that no context defines."""

    def blocks(self) -> Iterable[bytes]:
        if self._document.syntax is not Syntax.JSONLD:
            return self._parse()
        from wemi.rdf.read.jsonld import false_keywords, prepare_json, without_undefined_keys

        self._json = prepare_json(self._document).rstrip() or "[]"
        try:
            blocks = list(self._parse())
        except _UndefinedKeyError:
            self._json, self.ignored_keys = without_undefined_keys(self._json, self._parser)
            self._skipped.count, self._is_pruned = 0, True
            blocks = list(self._parse())
        self.ignored_keys |= false_keywords(self._json)
        return blocks

    def numbered_blocks(self) -> Iterator[NumberedBlock]:
        """Like `blocks`, but slower, and each block comes with the line numbers of its triples."""
        if self._document.syntax is Syntax.JSONLD:
            self.blocks()  # prepares the text
        return self._parse_numbered()

    def blocks_with_quads(self) -> Iterator[tuple[bytes, list[Quad]]]:
        """Like `blocks`, but each comes with the quad of each of its lines, which has the graph's name."""
        if self._document.syntax is Syntax.JSONLD:
            self.blocks()  # prepares the text
        try:
            parser = self._parser(as_file(self._input_blocks()))
            while quads := list(islice(parser, _BATCH_SIZE)):
                if block := self._convert_batch(quads):
                    yield block, quads
                else:
                    yield from ((line, [each]) for each in quads if (line := self._convert_quad(each, None)))
        except (SyntaxError, MemoryError) as error:
            raise self._error_with_line(error) from None
        self.prefixes = parser.prefixes

    def first_relative_iri(self) -> str | None:
        """Parse again with another base, to tell relative IRIs from `file:` IRIs that are written in full."""
        if self._document.syntax is Syntax.JSONLD:
            self.blocks()  # prepares the text
        base = _NO_BASE + self._document.base.partition(":")[2]
        again = copy(self)
        again._document, again._skipped = replace(self._document, base=base), Skipped()
        found = next(filter(None, map(_RESOLVED_WITHOUT_BASE.search, again._parse())), None)
        return f"file:{found[1].decode()}" if found else None

    def _parse(self) -> Iterator[bytes]:
        try:
            parser = self._parser(as_file(self._input_blocks()))
            while quads := list(islice(parser, _BATCH_SIZE)):
                yield self._convert_batch(quads) or b"".join(self._convert_quad(quad, None) for quad in quads)
        except (SyntaxError, MemoryError) as error:
            raise self._error_with_line(error) from None
        self.prefixes, self.base = parser.prefixes, parser.base_iri

    def _parse_numbered(self) -> Iterator[NumberedBlock]:
        for batch in self._batches():
            quads = batch.quads()
            if block := self._convert_batch(quads):
                yield block, batch.line
            else:
                numbers = map(batch.line, range(len(quads)))
                kept = [
                    (text, line)
                    for quad, line in zip(quads, numbers, strict=True)
                    if (text := self._convert_quad(quad, line))
                ]
                yield b"".join(text for text, _ in kept), [line for _, line in kept].__getitem__

    def _input_blocks(self) -> Iterable[bytes]:
        """The text to give pyoxigraph, after whatever checks and changes its syntax needs."""
        document = self._document
        if document.syntax is Syntax.RDFXML:
            from wemi.rdf.read.rdfxml import prepare_xml

            return prepare_xml(document, self.ids)
        if self._json is not None:
            return [self._json.encode()]
        if self._recovers:
            from wemi.rdf.read.recovery import without_bad_statements

            return without_bad_statements(document, self._skipped)
        return _turtle_blocks(document)

    def _parser(self, text: object) -> QuadParser:
        format, base = self._document.syntax.format, self._document.base
        return parse(cast(IO[bytes], text), format, base_iri=base, lenient=self._lenient)

    def _batches(self) -> Iterator["TrackedBatch | MarkedBatch"]:
        if self._document.syntax is Syntax.JSONLD:
            from wemi.rdf.read.jsonld_line_numbers import MarkedJson

            marked = MarkedJson(b"".join(self._input_blocks()).decode())
            try:
                yield from marked.batches(self._parser(marked.text), _BATCH_SIZE)
            except SyntaxError as error:
                where = " (in or after the object that starts here)" if marked.line else ""
                raise error_at(self._document, reason_of(error) + where, marked.line) from None
            return
        tracker = LineTracker(self._input_blocks(), is_turtle=self._is_turtle)
        try:
            yield from tracker.batches(self._parser(tracker), _BATCH_SIZE)
        except SyntaxError as error:
            raise error_at(self._document, reason_of(error), tracker.position[0]) from None
        except MemoryError:
            raise error_at(self._document, TOO_LONG, tracker.position[0]) from None

    def _convert_batch(self, quads: list[Quad]) -> bytes | None:
        """The quads as canonical lines, or None if they must be checked one by one."""
        lines = to_ntriples(quads)
        if len(lines) > MAX_TERM_SIZE:
            return None
        try:
            if not self._lenient:
                return from_rdf12(lines)
            checked = canonicalize(lines)
        except SyntaxError:
            return None
        # An unchecked IRI can hold anything, even text that parses as a comment or a second triple.
        return checked if len(checked) == len(lines) and checked.count(b"\n") == len(quads) else None

    def _convert_quad(self, quad: Quad, line: int | None) -> bytes:
        if self._json is not None and self._is_ignored(quad):
            return b""
        try:
            text = " ".join(
                self._convert_term(term) for term in (quad.subject, quad.predicate, quad.object)
            ).encode()
            if len(text) >= MAX_TERM_SIZE:
                raise SyntaxError(TOO_LONG)
            return canonicalize(text + b" .\n")
        except SyntaxError as error:
            if self._document.options.skip_bad:
                self._skipped.add(reason_of(error), line)
                return b""
            if line is None:
                raise SyntaxError(error.msg) from None
            raise error_at(self._document, reason_of(error), line) from None

    def _is_ignored(self, quad: Quad) -> bool:
        """Whether the quad comes from a JSON-LD key that no context defines. If so, the key is recorded."""
        from wemi.rdf.read.jsonld import is_undefined

        if not is_undefined(key := quad.predicate.value):
            return False
        if not isinstance(quad.object, Literal) and not key.startswith("_:"):
            error = InputError if self._is_pruned else _UndefinedKeyError
            raise error(
                f"no context defines the key {key!r}: define it, if only as null", self._document.name
            )
        self.ignored_keys.add(key)
        return True

    def _convert_term(self, term: NamedNode | BlankNode | Literal | Triple) -> str:
        if isinstance(term, NamedNode):
            try:
                return str(NamedNode(term.value))
            except ValueError as error:
                raise SyntaxError(f"{term} is not an IRI: {error}") from None
        if isinstance(term, BlankNode):
            return blank_node(term.value)
        if isinstance(term, Triple):
            return f"<<( {' '.join(map(self._convert_term, term))} )>>"
        if len(term.value) >= MAX_TERM_SIZE:
            raise SyntaxError(TOO_LONG)
        if term.language is None:
            return literal(term.value, self._convert_term(term.datatype))
        if term.direction and self._json is None:
            return str(term)  # to be refused; JSON-LD itself says that a direction is dropped
        if term.language:
            try:
                Literal("", language=term.language)
            except ValueError as error:
                raise SyntaxError(f"'{term.language}' is not a language tag: {error}") from None
        return literal(term.value, language=term.language)

    def _error_with_line(self, error: SyntaxError | MemoryError) -> InputError:
        """The error as an InputError with its line, which may take a second pass to find."""
        if isinstance(error, SyntaxError) and error.lineno:
            return error_at(self._document, reason_of(error), error.lineno, error.offset)
        if self._document.segment is not None:  # the whole document will be parsed to report it
            return InputError(str(error))
        try:
            for _ in self._parse_numbered():
                pass
        except InputError as with_line:
            return with_line
        except (SyntaxError, MemoryError):
            pass
        return error_at(
            self._document, reason_of(error) if isinstance(error, SyntaxError) else TOO_LONG, None
        )


def _turtle_blocks(document: Document) -> Iterator[bytes]:
    for index, block in enumerate(document.blocks()):
        if (start := too_deep_at(block)) is not None:
            before = sum(each.count(b"\n") for each in islice(document.blocks(), index))
            raise error_at(document, TOO_DEEP, before + block.count(b"\n", 0, start) + 1)
        yield block


def _parses_strictly(document: Document) -> bool:
    try:
        for _ in parse(as_file(_turtle_blocks(document)), document.syntax.format, base_iri=document.base):
            pass
    except (SyntaxError, MemoryError, InputError):
        return False
    return True
