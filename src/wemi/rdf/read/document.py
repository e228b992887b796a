"""One input document, the options that it is read with, and errors that point to a line of it."""

import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from wemi.errors import InputError
from wemi.files import FilePath
from wemi.rdf.ntriples import NO_DIRECTIONS
from wemi.rdf.read.chunks import Chunk, chunk_blocks
from wemi.rdf.read.line_numbers import direction_position
from wemi.rdf.read.text import excerpt, line_at, text_blocks
from wemi.rdf.syntaxes import Syntax, syntax_by_extension
from wemi.regexes import lazy_pattern

# The name of a document that was made from an rdflib graph.
GRAPH = "<graph>"

_POSITION_PREFIX = lazy_pattern(r"^(?:Parser error (?:at|between) line [^:]*|at \d+\.\.\d+): ")
_QUOTED = lazy_pattern(r"'([^']{2,})'|<([^<>]{2,})>")
_STRAY_CHARACTER = lazy_pattern(r"(?s)'(.)' is not allowed at the beginning of a prefix name")
_MAX_REASON_LENGTH = 300
UNFINISHED = "the statement is not finished: is a dot or a quote missing, or the file truncated?"


@dataclass(frozen=True)
class ReadOptions:
    input_format: str | None = None
    contexts: Mapping[str, FilePath] | None = None
    skip_bad: bool = False
    #: For the prefixed names in a spreadsheet, which cannot declare any.
    prefixes: Mapping[str, str] | None = None


@dataclass(frozen=True)
class Document:
    """One input. `path` is a regular file: the input itself, or a copy of a pipe or a graph."""

    name: str
    path: Path
    syntax: Syntax
    base: str
    options: ReadOptions
    scope: str = ""
    """A prefix for its blank node labels, which keeps them apart from those of other documents."""
    chunk: Chunk | None = None
    """If set, only this chunk of a line-based file is read, and its first line is line 1."""
    segment: bytes | None = field(default=None, repr=False)
    """If set, this text is read in place of the file's: a segment of it, made into a whole document."""

    def blocks(self) -> Iterator[bytes]:
        """The text for a parser. Invalid UTF-8 is an error, unless `skip_bad` can skip it."""
        can_skip = self.options.skip_bad and self.syntax not in (Syntax.RDFXML, Syntax.JSONLD)
        return self.text(keep_invalid=can_skip)

    def text(self, *, keep_invalid: bool) -> Iterator[bytes]:
        if self.segment is not None:
            return iter([self.segment])
        if self.chunk is None:
            return text_blocks(self.path, self.name, keep_invalid=keep_invalid)
        return chunk_blocks(self.path, self.name, self.chunk, keep_invalid=keep_invalid)


class MissingContextError(InputError):
    """A JSON-LD document needs a remote context, and no local copy was given."""


@dataclass
class Skipped:
    """How many bad lines or statements `skip_bad` left out, and the first of them."""

    count: int = 0
    first_reason: str = ""
    first_line: int | None = None

    def add(self, reason: str, line: int | None = None) -> None:
        if not self.count:
            self.first_reason, self.first_line = reason, line
        self.count += 1


def reason_of(error: SyntaxError) -> str:
    """The parser's message, reworded for users and without the position."""
    reason = _POSITION_PREFIX.sub("", error.msg).replace("\n", "\\n")
    if len(reason) > _MAX_REASON_LENGTH:
        reason = f"{reason[: _MAX_REASON_LENGTH // 2]} … {reason[-_MAX_REASON_LENGTH // 2 :]}"
    if reason.startswith("Unexpected end"):
        return UNFINISHED
    if stray := _STRAY_CHARACTER.match(reason):
        return _unexpected_character(stray[1])
    if "already contains one root element" in reason:
        return "more follows the JSON document; to read JSON Lines, make it one array: jq -s . FILE"
    if reason == "@id value must be a string":
        return f"{reason}; JSON-LD-star's embedded nodes are not read: export those as Turtle"
    if reason.startswith("No scheme found"):
        return "a relative IRI, which has no base to be resolved against"
    return reason[:1].lower() + reason[1:] if reason[1:2].islower() or reason[1:2] == " " else reason


def error_at(document: Document, reason: str, line: int | None, column: int | None = None) -> InputError:
    """An error that shows the line. Without a column, it points at the text that the reason quotes."""
    if line is None:
        return InputError(reason, document.name)
    if reason == NO_DIRECTIONS:
        is_xml = document.syntax is Syntax.RDFXML
        found = direction_position(document.text(keep_invalid=True), line, is_xml=is_xml)
        line, column = found or (line, column)
    text = line_at(document.text(keep_invalid=True), line)
    if text.startswith("\ufeff") and column == 1:
        reason = _unexpected_character(text[0])
    elif reason == UNFINISHED and document.syntax is Syntax.JSONLD:
        reason = "the JSON is not finished: is a bracket or a quote missing, or the file truncated?"
    if document.name == GRAPH:
        return InputError(reason, GRAPH, text=excerpt(text, column))
    if column is None:
        quoted = _QUOTED.search(reason)
        start = text.find(quoted[1] or quoted[2]) if quoted else -1
        column = 1 + (start if start >= 0 else len(text) - len(text.lstrip()))
    return InputError(reason + _syntax_hint(document), document.name, line, column, excerpt(text, column))


def _unexpected_character(character: str) -> str:
    """Name the character, since one from a word processor may be invisible or look like another."""
    if character == "\ufeff":
        return "a byte-order mark inside the file, as when files are joined: give them apart"
    name = unicodedata.name(character, "control character").lower()
    return f"unexpected {name} (U+{ord(character):04X})"


def _syntax_hint(document: Document) -> str:
    """Say which syntax was used if the extension does not, since that choice may be the mistake."""
    by_extension, syntax = syntax_by_extension(document.name), document.syntax
    if document.options.input_format:
        return "" if by_extension is syntax else f" (read as {syntax.title})"
    narrower = {Syntax.TRIG: Syntax.TURTLE, Syntax.NQUADS: Syntax.NTRIPLES}.get(syntax, syntax)
    if by_extension in (syntax, narrower):
        return ""
    return f" (read as {narrower.title}; --input-format names another syntax)"
