"""Serializes RDF: small graphs sorted and pretty-printed, large ones as a stream."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import BinaryIO, cast

import pyoxigraph
from pyoxigraph import NamedNode, RdfFormat, parse

from wemi.errors import OutputError
from wemi.files import FilePath
from wemi.progress import advance, expect, notice
from wemi.rdf import triple_terms
from wemi.rdf.graph import Descriptions
from wemi.rdf.namespaces import RDF, RDFS, SKOS, is_prefix
from wemi.rdf.ntriples import triples_of
from wemi.rdf.read.text import BLOCK_SIZE
from wemi.rdf.syntaxes import Syntax, extension_of, syntax_by_extension
from wemi.rdf.terms import Node, Triple, is_triple_term
from wemi.rdf.write.jsonld import to_jsonld, without_triple_terms
from wemi.rdf.write.output import PrintableWriter, atomic_output, is_stream, write_in_background
from wemi.rdf.write.rdfxml import element_name, to_rdfxml
from wemi.rdf.write.turtle import to_turtle

# Output of up to this many bytes of N-Triples is sorted and pretty-printed: it is quick, and may be read.
MAX_PRETTY_SIZE = 1 << 21

_FIRST_PREDICATES = (
    *(RDF.type, SKOS.notation, RDFS.label, SKOS.prefLabel, RDFS.comment, SKOS.definition),
    *(RDFS.domain, RDFS.range, RDFS.subClassOf, RDFS.subPropertyOf),
)
_RANK = {predicate: rank for rank, predicate in enumerate(_FIRST_PREDICATES)}
_DIGITS = re.compile(r"[0-9]+")
_MAX_HASH_ROUNDS = 12


def output_syntax(path: FilePath) -> Syntax:
    """The syntax for an output's extension; Turtle if it has none, like "-" and /dev/stdout."""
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
    """The triples as a document, with new blank node labels and only the prefixes that it uses.

    Unless `keep_order` is set, the same graph gives the same bytes, in whatever order its triples come.
    """
    return _serialize_descriptions(descriptions(triples, keep_order=keep_order), syntax, prefixes or {})


def serialize_each(
    triples: Iterable[Triple],
    syntaxes: Iterable[Syntax],
    prefixes: Mapping[str, str] | None = None,
    *,
    keep_order: bool = False,
) -> dict[Syntax, bytes]:
    """Like `serialize` for several syntaxes, sorting the graph only once."""
    described = descriptions(triples, keep_order=keep_order)
    return {syntax: _serialize_descriptions(described, syntax, prefixes or {}) for syntax in syntaxes}


def _serialize_descriptions(described: Descriptions, syntax: Syntax, prefixes: Mapping[str, str]) -> bytes:
    if syntax in (Syntax.TURTLE, Syntax.TRIG):
        return to_turtle(described, prefixes).encode()
    ordered = [(s, p, o) for s, about in described.items() for p, objects in about.items() for o in objects]
    if syntax is Syntax.JSONLD:
        if any(is_triple_term(o) for _, _, o in ordered):
            described = descriptions(chain.from_iterable(map(without_triple_terms, ordered)), keep_order=True)
        return to_jsonld(described, prefixes).encode()
    if syntax.is_line_based:
        return triple_terms.decode(_lines(ordered))
    used = {element_name(predicate)[0] for _, predicate, _ in ordered}
    return "".join(
        to_rdfxml(ordered, dict(sorted(each for each in prefixes.items() if each[1] in used)))
    ).encode()


def _lines(triples: Iterable[Triple]) -> bytes:
    return "".join(f"{s} {p} {o} .\n" for s, p, o in triples).encode()


def write_ntriples_as(
    parts: Iterable[bytes | Path],
    output: FilePath,
    prefixes: Mapping[str, str] | None = None,
    inputs: Iterable[FilePath] = (),
) -> None:
    """Stream canonical N-Triples, as lines or files, to an output in the syntax and compression it names."""
    syntax = output_syntax(output)
    usable = {prefix: iri for prefix, iri in (prefixes or {}).items() if is_prefix(prefix) and _is_iri(iri)}
    with atomic_output(output, inputs) as target:
        rest = line_blocks(parts)
        if syntax is Syntax.JSONLD:
            rest = _with_statements_for_triple_terms(rest)
        first = _take(rest, MAX_PRETTY_SIZE)
        blocks = chain([first], rest)
        if syntax.is_line_based:
            lines = map(triple_terms.decode, blocks)
            # Small output needs no thread, and one that waits for a pipe's reader could not be interrupted.
            if len(first) <= MAX_PRETTY_SIZE or is_stream(output):
                target.writelines(lines)
            else:
                write_in_background(lines, target)
        elif len(first) <= MAX_PRETTY_SIZE:
            target.write(serialize(triples_of(first), syntax, usable))
        elif syntax is Syntax.RDFXML:
            # pyoxigraph would write ill-formed XML where it should refuse.
            target.writelines(
                map(str.encode, to_rdfxml(chain.from_iterable(map(triples_of, blocks)), usable))
            )
        else:
            written = map(triple_terms.decode, blocks)
            quads = chain.from_iterable(parse(block, RdfFormat.N_TRIPLES, lenient=True) for block in written)
            file = cast(BinaryIO, PrintableWriter(target)) if is_stream(output) else target
            pyoxigraph.serialize(
                quads, file, syntax.format, prefixes=None if syntax is Syntax.JSONLD else usable
            )
            target.write(b"\n" if syntax is Syntax.JSONLD else b"")


def _with_statements_for_triple_terms(blocks: Iterable[bytes]) -> Iterator[bytes]:
    is_first = True
    for block in map(triple_terms.encode, blocks):
        if triple_terms.has_encoded(block):
            if is_first:
                notice("JSON-LD has no triple terms, so each is written as an rdf:Statement")
            is_first = False
            block = _lines(chain.from_iterable(map(without_triple_terms, triples_of(block))))
        yield block


def line_blocks(parts: Iterable[bytes | Path]) -> Iterator[bytes]:
    """The parts as blocks of whole lines. A file is read to its end before the next part is requested."""
    for part in parts:
        if isinstance(part, bytes):
            yield part
            continue
        expect(part.stat().st_size)
        with part.open("rb") as source:
            while lines := source.read(BLOCK_SIZE) + source.readline():
                yield lines
                advance(len(lines))


def _take(blocks: Iterator[bytes], size: int) -> bytes:
    """Join blocks from the iterator until there are more than `size` bytes, or none are left."""
    taken = b""
    while len(taken) <= size and (block := next(blocks, b"")):
        taken += block
    return taken


def _is_iri(text: str) -> bool:
    try:
        NamedNode(text)
    except ValueError:
        return False
    return True


def descriptions(triples: Iterable[Triple], *, keep_order: bool) -> Descriptions:
    """Sort the triples unless `keep_order`, group them by subject, and relabel blank nodes b1, b2, …"""
    distinct = list(dict.fromkeys(triples))
    quoting = {o for _, _, o in distinct if o[-1] == ">" and o[0] == '"' and triple_terms.blank_nodes_in(o)}
    if not keep_order:
        with_blanks = [t for t in distinct if t[0][0] == "_" or t[2][0] == "_" or t[2] in quoting]
        if not with_blanks:
            return {
                subject: {predicate: about[predicate] for predicate in sorted(about, key=predicate_key)}
                for subject, about in grouped_by_name(distinct).items()
            }
        hashes = _blank_node_keys([*with_blanks, *chain.from_iterable(map(_edges_inside, quoting))], quoting)

        def key(node: Node) -> str:
            return hashes.get(node) or natural_key(node)

        distinct.sort(key=lambda t: (key(t[0]), predicate_key(t[1]), key(t[2])))
    labels: dict[Node, Node] = {}
    found: Descriptions = {}
    for s, p, o in distinct:
        if s[0] == "_":
            s = labels.setdefault(s, f"_:b{len(labels) + 1}")
        if o[0] == "_":
            o = labels.setdefault(o, f"_:b{len(labels) + 1}")
        elif o in quoting:
            o = triple_terms.replace_blank_nodes(o, lambda n: labels.setdefault(n, f"_:b{len(labels) + 1}"))
        found.setdefault(s, {}).setdefault(p, []).append(o)
    return found


def grouped_by_name(triples: Iterable[Triple]) -> Descriptions:
    """The distinct triples by subject. Subjects and objects are sorted; predicates are as they came."""
    grouped: Descriptions = {}
    for s, p, o in triples:
        if (about := grouped.get(s)) is None:
            grouped[s] = {p: [o]}
        elif p in about:
            about[p].append(o)
        else:
            about[p] = [o]
    for about in grouped.values():
        for predicate, objects in about.items():
            if len(objects) > 1:
                about[predicate] = sorted(set(objects), key=natural_key)
    return {each: grouped[each] for each in sorted(grouped, key=natural_key)} if len(grouped) > 1 else grouped


@lru_cache(maxsize=1 << 10)
def predicate_key(predicate: Node) -> tuple[int, str]:
    """A sort key that puts the type, labels and definitions first."""
    return _RANK.get(predicate, len(_RANK)), natural_key(predicate)


@lru_cache(maxsize=1 << 15)
def natural_key(node: Node) -> str:
    """A sort key that puts R2 before R10, and a namespace before its terms."""
    if node[0] != "<":
        return node
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), node[:-1]) + "\0" + node


def _edges_inside(term: Node) -> Iterator[Triple]:
    """Edges from a triple term to its blank nodes, named by the rest of the term, for hashing."""
    form = triple_terms.replace_blank_nodes(term, lambda _: "_:")
    return ((term, f"{place}{form}", node) for place, node in enumerate(triple_terms.blank_nodes_in(term)))


def _blank_node_keys(triples: list[Triple], quoting: set[Node]) -> dict[Node, str]:
    """A sort key for each blank node: a hash of its neighbourhood, then its label to break ties.

    The triple terms in `quoting` hold blank nodes, so they count as blank nodes themselves.
    """
    hashes = {node: "" for s, _, o in triples for node in (s, o) if node[0] == "_" or node in quoting}
    kinds = 0
    for _ in range(_MAX_HASH_ROUNDS):
        edges_of: dict[Node, list[str]] = {node: [] for node in hashes}
        for s, p, o in triples:
            if s in hashes:
                edges_of[s].append(f">{p}{hashes.get(o, o)}")
            if o in hashes:
                edges_of[o].append(f"<{p}{hashes.get(s, s)}")
        # A node whose hash is already unique keeps it, so an edit elsewhere does not move it.
        counts = Counter(hashes.values())
        for node, edges in edges_of.items():
            if not hashes[node] or counts[hashes[node]] > 1:
                hashes[node] = hashlib.sha256("\n".join(sorted(edges)).encode()).hexdigest()[:16]
        before, kinds = kinds, len(set(hashes.values()))
        if kinds in (before, len(hashes)):
            break
    return {node: f"_{digest}{node}" for node, digest in hashes.items()}
