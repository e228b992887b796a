"""Reads N-Triples and N-Quads, where each line stands or falls alone."""

from collections.abc import Iterator

from wemi.rdf.canonical import canonical
from wemi.rdf.faults import UNFINISHED, Skipped, error_at, reason_of
from wemi.rdf.sources import Document
from wemi.rdf.streams import LONGEST_TERM, TOO_LONG, whole_lines


class LinePass:
    """One pass over a line-based document."""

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
