"""Reads Turtle, TriG, RDF/XML and JSON-LD, as canonical N-Triples."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import IO, TYPE_CHECKING, TypeAlias, cast

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, QuadParser, parse

from wemi.errors import InputError
from wemi.rdf.ntriples import BlankLabels, Rdf12Error, as_lines, canonicalize, refusing_rdf12
from wemi.rdf.read.document import UNFINISHED, Document, Skipped, error_at, reason_of
from wemi.rdf.read.line_numbers import FedBatch, LineFeeder
from wemi.rdf.read.text import LONGEST_TERM, TOO_LONG, as_file, whole_lines
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import literal

if TYPE_CHECKING:
    from wemi.rdf.read.jsonld import MarkedBatch

# Canonical lines, and a function from the index of one of them to its line in the document.
Numbered: TypeAlias = tuple[bytes, Callable[[int], int]]

_BATCH = 2000
_PROPERTY = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_LABEL = re.compile(r"\w(?:[\w.-]*[\w-])?", re.ASCII)


class ParserPass:
    """One pass over a document whose statements span lines.

    Only clean Turtle is parsed strictly. A strict parser drops JSON-LD's bad IRIs in silence and loses its
    place in RDF/XML, so those are parsed leniently and their triples checked afterwards.
    """

    def __init__(self, document: Document, skipped: Skipped) -> None:
        self._document = document
        self._skipped = skipped
        self._is_turtle = document.syntax in (Syntax.TURTLE, Syntax.TRIG)
        self._mends = self._is_turtle and document.options.skip_bad and not _is_clean(document)
        self._lenient = self._mends or not self._is_turtle
        self._reads_too_much = False
        self.prefixes: dict[str, str] = {}
        self.ignored_keys: set[str] = set()
        """The keys of JSON-LD objects that no context defines."""

    def chunks(self) -> Iterable[bytes]:
        if self._document.syntax is not Syntax.JSONLD:
            return self._chunks()
        chunks = list(self._chunks())
        if self._reads_too_much:
            self._lenient = False
            return self._chunks()
        return chunks

    def numbered(self) -> Iterator[Numbered]:
        """The same chunks more slowly, each with a way to find the lines of its triples."""
        if self._document.syntax is Syntax.JSONLD:
            self.chunks()  # settles how strictly it is parsed
        return self._numbered()

    def _chunks(self) -> Iterator[bytes]:
        try:
            parser = self._parser(as_file(self._blocks()))
            while quads := list(islice(parser, _BATCH)):
                yield self._whole(quads) or b"".join(self._single(quad, None) for quad in quads)
        except (SyntaxError, MemoryError) as error:
            raise self._placed(error) from None
        self.prefixes = parser.prefixes

    def _numbered(self) -> Iterator[Numbered]:
        for batch in self._batches():
            quads = batch.quads()
            if chunk := self._whole(quads):
                yield chunk, batch.line
            else:
                numbers = map(batch.line, range(len(quads)))
                kept = [
                    (text, line)
                    for quad, line in zip(quads, numbers, strict=True)
                    if (text := self._single(quad, line))
                ]
                yield b"".join(text for text, _ in kept), [line for _, line in kept].__getitem__

    def _blocks(self) -> Iterable[bytes]:
        document = self._document
        if document.syntax is Syntax.RDFXML:
            from wemi.rdf.read.rdfxml import checked_xml

            return checked_xml(document)
        if document.syntax is Syntax.JSONLD:
            from wemi.rdf.read.jsonld import prepared_json

            return [prepared_json(document).rstrip().encode() or b"[]"]
        if self._mends:
            from wemi.rdf.read.recovery import mended

            return mended(document, self._skipped)
        return document.blocks()

    def _parser(self, text: object) -> QuadParser:
        format, base = self._document.syntax.format, self._document.base
        return parse(cast(IO[bytes], text), format, base_iri=base, lenient=self._lenient)

    def _batches(self) -> Iterator["FedBatch | MarkedBatch"]:
        if self._document.syntax is Syntax.JSONLD:
            from wemi.rdf.read.jsonld import MarkedJson

            marked = MarkedJson(b"".join(self._blocks()).decode())
            try:
                yield from marked.batches(self._parser(marked.text), _BATCH)
            except SyntaxError as error:
                where = " (in or after the object that starts here)" if marked.line else ""
                raise error_at(self._document, reason_of(error) + where, marked.line) from None
            return
        feeder = LineFeeder(self._blocks(), is_turtle=self._is_turtle)
        try:
            yield from feeder.batches(self._parser(feeder), _BATCH)
        except SyntaxError as error:
            raise error_at(self._document, reason_of(error), feeder.place[0]) from None
        except MemoryError:
            raise error_at(self._document, TOO_LONG, feeder.place[0]) from None

    def _whole(self, quads: list[Quad]) -> bytes | None:
        """The quads as canonical lines, unless one of them needs a closer look."""
        lines = as_lines(quads)
        if len(lines) > LONGEST_TERM:
            return None
        try:
            if not self._lenient:
                return refusing_rdf12(lines)
            checked = canonicalize(lines)
        except SyntaxError:
            return None
        # An unchecked IRI can hold anything, even what reads as a comment or a second triple.
        return checked if len(checked) == len(lines) and checked.count(b"\n") == len(quads) else None

    def _single(self, quad: Quad, line: int | None) -> bytes:
        if self._document.syntax is Syntax.JSONLD and not _PROPERTY.match(quad.predicate.value):
            self.ignored_keys.add(quad.predicate.value)
            # JSON-LD ignores all that is under such a key, but a lenient parser goes in.
            self._reads_too_much |= not isinstance(quad.object, Literal)
            return b""
        try:
            text = " ".join(
                self._checked(term) for term in (quad.subject, quad.predicate, quad.object)
            ).encode()
            if len(text) >= LONGEST_TERM:
                raise SyntaxError(TOO_LONG)
            return canonicalize(text + b" .\n")
        except SyntaxError as error:
            if self._document.options.skip_bad:
                self._skipped.add(reason_of(error), line)
                return b""
            if line is None:
                raise SyntaxError(error.msg) from None
            raise error_at(self._document, reason_of(error), line) from None

    def _checked(self, term: object) -> str:
        if isinstance(term, NamedNode):
            try:
                return str(NamedNode(term.value))
            except ValueError as error:
                raise SyntaxError(f"{term} is not an IRI: {error}") from None
        if isinstance(term, BlankNode):
            # JSON-LD and RDF/XML allow labels that N-Triples does not.
            return str(term) if _LABEL.fullmatch(term.value) else f"_:hex-{term.value.encode().hex()}-"
        if not isinstance(term, Literal):
            raise Rdf12Error("RDF 1.2 triple terms and annotations (RDF-star) are not supported")
        if len(term.value) >= LONGEST_TERM:
            raise SyntaxError(TOO_LONG)
        if term.language is None:
            return literal(term.value, self._checked(term.datatype))
        if term.direction and self._is_turtle:
            return str(term)
        if term.language:
            try:
                Literal("", language=term.language)
            except ValueError as error:
                raise SyntaxError(f"'{term.language}' is not a language tag: {error}") from None
        return literal(term.value, language=term.language)

    def _placed(self, error: SyntaxError | MemoryError) -> InputError:
        """The error with its line, which may take a second pass to find."""
        if isinstance(error, SyntaxError) and error.lineno:
            return error_at(self._document, reason_of(error), error.lineno, error.offset)
        try:
            for _ in self._numbered():
                pass
        except InputError as with_line:
            return with_line
        except (SyntaxError, MemoryError):
            pass
        return error_at(
            self._document, reason_of(error) if isinstance(error, SyntaxError) else TOO_LONG, None
        )


def _is_clean(document: Document) -> bool:
    try:
        for _ in parse(as_file(document.blocks()), document.syntax.format, base_iri=document.base):
            pass
    except (SyntaxError, MemoryError):
        return False
    return True


@dataclass
class ParseSummary:
    skipped: Skipped = field(default_factory=Skipped)
    prefixes: dict[str, str] = field(default_factory=dict)
    ignored_keys: set[str] = field(default_factory=set)
    is_empty: bool = True
    #: Whether the document is line-based, and every line was canonical as it stood.
    verbatim: bool = False


def canonical_blocks(document: Document, account: ParseSummary) -> Iterator[bytes]:
    """The document as canonical N-Triples. The account is complete when the last chunk has been taken."""
    reading = (LinePass if document.syntax.is_line_based else ParserPass)(document, account.skipped)
    labels = BlankLabels(document.scope, has_anonymous=not document.syntax.is_line_based)
    for chunk in filter(None, reading.chunks()):
        account.is_empty = False
        yield labels.applied(chunk)
    if isinstance(reading, ParserPass):
        account.prefixes, account.ignored_keys = reading.prefixes, reading.ignored_keys
    else:
        account.verbatim = reading.verbatim


class LinePass:
    """One pass over N-Triples or N-Quads, where each line stands or falls alone."""

    def __init__(self, document: Document, skipped: Skipped) -> None:
        self._document = document
        self._skipped = skipped
        self.verbatim = True
        """Whether every line so far was canonical as it stood."""

    def chunks(self) -> Iterator[bytes]:
        for number, lines in whole_lines(self._document.blocks(), self._document.name):
            chunk = self.converted(lines, number)
            self.verbatim = self.verbatim and chunk == lines
            yield chunk

    def converted(self, lines: bytes, number: int) -> bytes:
        """The canonical form of whole lines, of which the first has this number."""
        document = self._document
        try:
            if len(lines) > LONGEST_TERM:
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
            return self.converted(first, number) + self.converted(second, number + first.count(b"\n"))
        if reason == UNFINISHED or reason.startswith(
            ("line jumps are not allowed", "quads must be followed", "triples must be followed")
        ):
            reason, column = UNFINISHED, len(lines.decode(errors="replace"))
        if not document.options.skip_bad:
            raise error_at(document, reason, number, column)
        self._skipped.add(reason, number)
        return b""
