"""Writes RDF."""

from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path

from pyoxigraph import RdfFormat, parse, serialize

from wemi.errors import OutputError
from wemi.rdf.layout import descriptions
from wemi.rdf.output import FilePath, atomic_output
from wemi.rdf.syntax import Syntax, extension_of, syntax_by_extension
from wemi.rdf.terms import Triple
from wemi.rdf.turtle import turtle

__all__ = ["Syntax", "serialized", "syntax_for", "write_ntriples_as"]


def syntax_for(path: FilePath) -> Syntax:
    """The syntax that an output's extension asks for; Turtle when it has none, as "-" and /dev/stdout."""
    if not extension_of(path):
        return Syntax.TURTLE
    if syntax := syntax_by_extension(path):
        return syntax
    known = ", ".join(syntax.extension for syntax in Syntax)
    raise OutputError(f"{path}: the extension names no RDF syntax; use one of {known}")


def serialized(
    triples: Iterable[Triple],
    syntax: Syntax,
    prefixes: Mapping[str, str] | None = None,
    *,
    keep_order: bool = False,
) -> bytes:
    described = descriptions(triples, keep_order=keep_order)
    if syntax in (Syntax.TURTLE, Syntax.TRIG):
        return turtle(described, prefixes or {}).encode()
    lines = "".join(
        f"{s} {p} {o} .\n" for s, about in described.items() for p, objects in about.items() for o in objects
    ).encode()
    if syntax.is_line_based:
        return lines
    return (
        serialize(parse(lines, RdfFormat.N_TRIPLES), format=syntax.format, prefixes=dict(prefixes or {}))
        or b""
    )


def write_ntriples_as(
    files: Iterable[Path],
    output: FilePath,
    prefixes: Mapping[str, str] | None = None,
    inputs: Iterable[FilePath] = (),
) -> None:
    syntax = syntax_for(output)
    with atomic_output(output, inputs) as file:
        triples = chain.from_iterable(
            parse(path=each, format=RdfFormat.N_TRIPLES, lenient=True) for each in files
        )
        serialize(triples, file, syntax.format, prefixes=dict(prefixes or {}))
