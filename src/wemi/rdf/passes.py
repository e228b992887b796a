"""One pass over one document, in any syntax, and what it learns on the way."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from wemi.rdf.blanks import BlankLabels
from wemi.rdf.canonical import canonical
from wemi.rdf.faults import UNFINISHED, Skipped, error_at, reason_of
from wemi.rdf.parsing import ParserPass
from wemi.rdf.sources import Document
from wemi.rdf.streams import LONGEST_TERM, TOO_LONG, whole_lines


@dataclass
class Account:
    skipped: Skipped = field(default_factory=Skipped)
    prefixes: dict[str, str] = field(default_factory=dict)
    ignored_keys: set[str] = field(default_factory=set)
    is_empty: bool = True
    #: Whether the document is line-based, and every line was canonical as it stood.
    verbatim: bool = False


def canonical_chunks(document: Document, account: Account) -> Iterator[bytes]:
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
            return canonical(lines, document.syntax.format)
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
