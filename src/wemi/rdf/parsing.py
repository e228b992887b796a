"""One pass over a document, as canonical N-Triples."""

from collections.abc import Iterator
from itertools import islice
from operator import attrgetter

from pyoxigraph import RdfFormat, parse, serialize

from wemi.errors import InputError
from wemi.rdf.blanks import BlankLabels
from wemi.rdf.sources import Document


class Pass:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.prefixes: dict[str, str] = {}
        self.skipped = 0

    def chunks(self) -> Iterator[bytes]:
        document = self.document
        labels = BlankLabels(document.scope, has_anonymous=not document.syntax.is_line_based)
        parser = parse(b"".join(document.blocks()), document.syntax.format, base_iri=document.base or None)
        triples = map(attrgetter("triple"), parser)
        try:
            while chunk := serialize(islice(triples, 5000), format=RdfFormat.N_TRIPLES):
                yield labels.applied(chunk)
        except SyntaxError as error:
            raise InputError(error.msg, document.name, error.lineno, error.offset) from None
        self.prefixes = parser.prefixes
