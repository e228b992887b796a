"""Converts terms and graphs to and from rdflib, keeping lexical forms and blank node labels unchanged."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

import rdflib
from rdflib.term import Node as Term

from wemi.errors import InputError
from wemi.progress import silenced
from wemi.rdf.namespaces import XSD
from wemi.rdf.terms import Node, Triple, blank_node, iri, is_blank, is_iri, literal, literal_parts

# rdflib takes any string as a blank node label, so what `blank_node` has encoded is decoded again.
_HEX_LABEL = re.compile(r"hex-((?:[0-9a-f]{2})*)-")
# Unescaped, these would end an IRI or a line early. Escaped, they make the parser reject only that IRI.
_IRI_ESCAPES = {ord(character): f"\\u{ord(character):04X}" for character in "<>\\\n\r"}


def to_rdflib(node: Node) -> Term:
    if is_iri(node):
        return rdflib.URIRef(node[1:-1])
    if is_blank(node):
        encoded = _HEX_LABEL.fullmatch(node, 2)
        return rdflib.BNode(bytes.fromhex(encoded[1]).decode(errors="replace") if encoded else node[2:])
    text, datatype, language = literal_parts(node)
    if language or datatype == XSD.string:
        return rdflib.Literal(text, lang=language or None)
    # rdflib logs a traceback for each ill-typed literal; reporting those is validation's job.
    with silenced("rdflib.term"):
        term = rdflib.Literal(text, datatype=rdflib.URIRef(datatype[1:-1]), normalize=False)
    return term if str(term) == text else _with_text(term, text)


def from_rdflib(term: Term) -> Node:
    if isinstance(term, rdflib.URIRef):
        return iri(str(term).translate(_IRI_ESCAPES))
    if isinstance(term, rdflib.Literal):
        return literal(str(term), from_rdflib(term.datatype) if term.datatype else None, term.language)
    if isinstance(term, rdflib.BNode):
        return blank_node(str(term))
    raise InputError(f"{term!r} is not an IRI, a blank node or a literal")


def to_graph(triples: Iterable[Triple], prefixes: Mapping[str, str] | None = None) -> rdflib.Graph:
    graph = rdflib.Graph(bind_namespaces="core")
    for prefix, namespace in (prefixes or {}).items():
        graph.bind(prefix, namespace, replace=True)
    term = cache(to_rdflib)
    graph.addN((term(s), term(p), term(o), graph) for s, p, o in triples)
    return graph


def from_graph(graph: rdflib.Graph) -> Iterator[Triple]:
    """The graph's triples; for a dataset, those of all its graphs."""
    node = from_rdflib
    if isinstance(graph, rdflib.ConjunctiveGraph):
        return ((node(s), node(p), node(o)) for s, p, o, _ in graph.quads((None, None, None, None)))
    return ((node(s), node(p), node(o)) for s, p, o in graph)


def prefixes_of(graph: rdflib.Graph) -> dict[str, str]:
    return {prefix: str(namespace) for prefix, namespace in graph.namespaces()}


def _with_text(term: rdflib.Literal, text: str) -> rdflib.Literal:
    """The literal with its original text: rdflib always normalises xsd:token and xsd:normalizedString."""
    exact = str.__new__(rdflib.Literal, text)
    for slot in rdflib.Literal.__slots__:
        setattr(exact, slot, getattr(term, slot))
    return exact
