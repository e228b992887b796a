"""Writes RDF: small graphs laid out for people, and large ones as a stream."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain
from pathlib import Path

import pyoxigraph
from pyoxigraph import NamedNode, RdfFormat, parse

from wemi.errors import OutputError
from wemi.files import FilePath
from wemi.rdf.graph import Descriptions
from wemi.rdf.namespaces import RDF, RDFS, SKOS, is_prefix
from wemi.rdf.ntriples import triples_of
from wemi.rdf.read.text import BLOCK_SIZE
from wemi.rdf.syntaxes import Syntax, extension_of, syntax_by_extension
from wemi.rdf.terms import Node, Triple
from wemi.rdf.write.jsonld import jsonld
from wemi.rdf.write.output import atomic_output
from wemi.rdf.write.rdfxml import element_name, rdfxml
from wemi.rdf.write.turtle import turtle

# Up to this many bytes of N-Triples, someone may read the output, and laying it out takes no time.
SMALL = 1 << 21

_LEADING = (
    *(RDF.type, SKOS.notation, RDFS.label, SKOS.prefLabel, RDFS.comment, SKOS.definition),
    *(RDFS.domain, RDFS.range, RDFS.subClassOf, RDFS.subPropertyOf),
)
_RANK = {predicate: rank for rank, predicate in enumerate(_LEADING)}
_DIGITS = re.compile(r"[0-9]+")
_MOST_ROUNDS = 12


def output_syntax(path: FilePath) -> Syntax:
    """The syntax that an output's extension asks for; Turtle when it has none, as "-" and /dev/stdout."""
    if not extension_of(path):
        return Syntax.TURTLE
    if syntax := syntax_by_extension(path):
        return syntax
    known = ", ".join(syntax.extension for syntax in Syntax)
    raise OutputError(f"{path}: the extension names no RDF syntax; use one of {known}")


def serialize(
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


def serialize_each(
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
    syntax = output_syntax(output)
    usable = {prefix: iri for prefix, iri in (prefixes or {}).items() if is_prefix(prefix) and _is_iri(iri)}
    with atomic_output(output, inputs) as target:
        rest = _chunks(files)
        first = _beginning(rest, SMALL)
        chunks = chain([first], rest)
        if syntax.is_line_based:
            target.writelines(chunks)
        elif len(first) <= SMALL:
            target.write(serialize(triples_of(first), syntax, usable))
        elif syntax is Syntax.RDFXML:
            # pyoxigraph would write ill-formed XML where it should refuse.
            target.writelines(map(str.encode, rdfxml(chain.from_iterable(map(triples_of, chunks)), usable)))
        else:
            quads = chain.from_iterable(parse(chunk, RdfFormat.N_TRIPLES, lenient=True) for chunk in chunks)
            pyoxigraph.serialize(
                quads, target, syntax.format, prefixes=None if syntax is Syntax.JSONLD else usable
            )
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


def descriptions(triples: Iterable[Triple], *, keep_order: bool) -> Descriptions:
    """The objects of each subject by predicate, with blank nodes numbered as they are met."""
    distinct = list(dict.fromkeys(triples))
    with_blanks = [triple for triple in distinct if triple[0][0] == "_" or triple[2][0] == "_"]
    if not keep_order:
        marks = _marks(with_blanks)

        def key(node: Node) -> str:
            return marks.get(node) or _natural(node)

        distinct.sort(key=lambda t: (key(t[0]), _RANK.get(t[1], len(_RANK)), _natural(t[1]), key(t[2])))
    labels: dict[Node, Node] = {}
    found: Descriptions = {}
    for s, p, o in distinct:
        if s[0] == "_":
            s = labels.setdefault(s, f"_:b{len(labels) + 1}")
        if o[0] == "_":
            o = labels.setdefault(o, f"_:b{len(labels) + 1}")
        found.setdefault(s, {}).setdefault(p, []).append(o)
    return found


@lru_cache(maxsize=1 << 15)
def _natural(node: Node) -> str:
    """A key by which R2 sorts before R10, and a namespace before its terms."""
    if node[0] != "<":
        return node
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), node[:-1]) + "\0" + node


def _marks(triples: list[Triple]) -> dict[Node, str]:
    """A key for each blank node: a digest of its surroundings, and its label only to part exact twins."""
    marks = {node: "" for s, _, o in triples for node in (s, o) if node[0] == "_"}
    kinds = 0
    for _ in range(_MOST_ROUNDS):
        around: dict[Node, list[str]] = {node: [] for node in marks}
        for s, p, o in triples:
            if s in marks:
                around[s].append(f">{p}{marks.get(o, o)}")
            if o in marks:
                around[o].append(f"<{p}{marks.get(s, s)}")
        # A node that is already told apart keeps its mark, so an edit elsewhere does not move it.
        shared = _repeated(marks.values())
        for node, edges in around.items():
            if not marks[node] or marks[node] in shared:
                marks[node] = hashlib.sha256("\n".join(sorted(edges)).encode()).hexdigest()[:16]
        before, kinds = kinds, len(set(marks.values()))
        if kinds in (before, len(marks)):
            break
    return {node: f"_{mark}{node}" for node, mark in marks.items()}


def _repeated(values: Iterable[str]) -> set[str]:
    seen: set[str] = set()
    repeated = set()
    for value in values:
        if value in seen:
            repeated.add(value)
        seen.add(value)
    return repeated
