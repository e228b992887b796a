"""Resolves an IRI as the parser does."""

import re

from pyoxigraph import RdfFormat, parse

from wemi.rdf.terms import Node

SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*+:")


def resolved(reference: str, base: str) -> Node:
    """The IRI that a reference stands for. It may be relative, and have Turtle's escapes."""
    if "\\" in reference or not SCHEME.match(reference):
        try:
            statement = f"<{reference}> <a:> <a:> ."
            return str(next(parse(statement, RdfFormat.TURTLE, base_iri=base or None, lenient=True)).subject)
        except (SyntaxError, ValueError, StopIteration):
            pass  # a bad IRI, which `skip_bad` skips
    return f"<{reference}>"
