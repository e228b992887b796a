"""One pass over one document, in any syntax, and what it learns on the way."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from wemi.rdf.blanks import BlankLabels
from wemi.rdf.faults import Skipped
from wemi.rdf.lines import LinePass
from wemi.rdf.parsing import ParserPass
from wemi.rdf.sources import Document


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
