"""What one IRI or string of a document means, as the parser reads it."""

import re
from contextlib import suppress

from pyoxigraph import RdfFormat, parse

from wemi.rdf.terms import Node

SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*+:")


def resolved(reference: str, base: str) -> Node:
    """The IRI that a reference stands for. It may be relative, and have Turtle's escapes."""
    if "\\" in reference or not SCHEME.match(reference):
        try:
            statement = f"<{reference}> <a:> <a:> .".encode()
            return str(next(parse(statement, RdfFormat.TURTLE, base_iri=base or None, lenient=True)).subject)
        except (SyntaxError, ValueError, StopIteration):
            pass  # a bad IRI, which `skip_bad` skips
    return f"<{reference}>"


def string_text(token: bytes) -> str:
    """The text of a Turtle string, which is given with its quotes."""
    if b"\\" in token:
        with suppress(SyntaxError):
            return str(next(parse(b"<a:> <a:> %s ." % token, RdfFormat.TURTLE)).object.value)
    quotes = 3 if token[:3] in (b'"""', b"'''") else 1
    return token[quotes:-quotes].decode(errors="surrogateescape")
