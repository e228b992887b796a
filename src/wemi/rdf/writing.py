"""Writes RDF: small graphs laid out for people, and large ones as a stream."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path

from pyoxigraph import NamedNode, RdfFormat, parse, serialize

from wemi.errors import OutputError
from wemi.rdf.canonical import triples_of
from wemi.rdf.compression import BLOCK_SIZE
from wemi.rdf.jsonld_output import jsonld
from wemi.rdf.layout import Descriptions, descriptions
from wemi.rdf.output import FilePath, atomic_output
from wemi.rdf.prefixes import is_prefix
from wemi.rdf.rdfxml_output import element_name, rdfxml
from wemi.rdf.syntax import Syntax, extension_of, syntax_by_extension
from wemi.rdf.terms import Triple
from wemi.rdf.turtle import turtle

__all__ = ["Syntax", "serializations", "serialized", "syntax_for", "write_ntriples_as"]

# Up to this many bytes of N-Triples, someone may read the output, and laying it out takes no time.
SMALL = 1 << 21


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
    """A document that declares the prefixes it uses, and has blank node labels of its own.

    Unless `keep_order` is set, the same graph gives the same bytes, in whatever order its triples come.
    """
    return _document(descriptions(triples, keep_order=keep_order), syntax, prefixes or {})


def serializations(
    triples: Iterable[Triple],
    syntaxes: Iterable[Syntax],
    prefixes: Mapping[str, str] | None = None,
    *,
    keep_order: bool = False,
) -> dict[Syntax, bytes]:
    """What `serialized` gives in each syntax, for the cost of laying the graph out once."""
    described = descriptions(triples, keep_order=keep_order)
    return {syntax: _document(described, syntax, prefixes or {}) for syntax in syntaxes}


def _document(described: Descriptions, syntax: Syntax, prefixes: Mapping[str, str]) -> bytes:
    if syntax in (Syntax.TURTLE, Syntax.TRIG):
        return turtle(described, prefixes).encode()
    if syntax is Syntax.JSONLD:
        return jsonld(described, prefixes).encode()
    ordered = [(s, p, o) for s, about in described.items() for p, objects in about.items() for o in objects]
    if syntax.is_line_based:
        return "".join(f"{s} {p} {o} .\n" for s, p, o in ordered).encode()
    used = {element_name(predicate)[0] for _, predicate, _ in ordered}
    return "".join(
        rdfxml(ordered, dict(sorted(each for each in prefixes.items() if each[1] in used)))
    ).encode()


def write_ntriples_as(
    files: Iterable[Path],
    output: FilePath,
    prefixes: Mapping[str, str] | None = None,
    inputs: Iterable[FilePath] = (),
) -> None:
    """Streams files of canonical N-Triples to one output, in the syntax and compression of its extension.

    Each file is done with before the next is asked for, so the caller may delete it then.
    """
    syntax = syntax_for(output)
    usable = {prefix: iri for prefix, iri in (prefixes or {}).items() if is_prefix(prefix) and _is_iri(iri)}
    with atomic_output(output, inputs) as target:
        rest = _chunks(files)
        first = _beginning(rest, SMALL)
        chunks = chain([first], rest)
        if syntax.is_line_based:
            target.writelines(chunks)
        elif len(first) <= SMALL:
            target.write(serialized(triples_of(first), syntax, usable))
        elif syntax is Syntax.RDFXML:
            # pyoxigraph would write ill-formed XML where it should refuse.
            target.writelines(map(str.encode, rdfxml(chain.from_iterable(map(triples_of, chunks)), usable)))
        else:
            quads = chain.from_iterable(parse(chunk, RdfFormat.N_TRIPLES, lenient=True) for chunk in chunks)
            serialize(quads, target, syntax.format, prefixes=None if syntax is Syntax.JSONLD else usable)
            target.write(b"\n" if syntax is Syntax.JSONLD else b"")


def _chunks(files: Iterable[Path]) -> Iterator[bytes]:
    for file in files:
        with file.open("rb") as source:
            while lines := source.read(BLOCK_SIZE) + source.readline():
                yield lines


def _beginning(chunks: Iterator[bytes], size: int) -> bytes:
    """More than `size` bytes, or all that there are."""
    taken = b""
    while len(taken) <= size and (chunk := next(chunks, b"")):
        taken += chunk
    return taken


def _is_iri(text: str) -> bool:
    try:
        NamedNode(text)
    except ValueError:
        return False
    return True
