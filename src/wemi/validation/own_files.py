"""A user's shapes and vocabulary, spelled as the data will be once its variants are read as official."""

import re

from wemi.engines.shapes_graph import ShapesGraph
from wemi.errors import InputError
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import SH
from wemi.rdf.read.input import ReadOptions, Sources, read_index
from wemi.rdf.terms import Node, iri, is_literal, literal, text_of
from wemi.standards.spelling import renames, spellings
from wemi.validation.schema import renamed

_QUERIES = (SH.select, SH.ask)
# Strings, comments and declarations are matched too, so that nothing in them is taken for a term.
_SPARQL_TOKEN = re.compile(
    r"""
    "{3}(?:\\.|[^\\])*?"{3} | '{3}(?:\\.|[^\\])*?'{3} | "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*' | \#[^\n]*
    | PREFIX \s+ (?P<declared>[\w.-]*): \s* <(?P<namespace>[^<>\s]*)>
    | (?P<iri><[^<>"\s]*>)
    | (?P<prefix>(?:[^\W\d_][\w.-]*)?) : (?P<local>(?:[\w.-]*[\w-])?)
    | [?$]?\w+
    """,
    re.VERBOSE | re.IGNORECASE,
)


def own_vocabulary(sources: Sources, options: ReadOptions) -> TripleIndex:
    return _official(read_index(sources, options))


def own_shapes(sources: Sources, options: ReadOptions) -> TripleIndex:
    graph = read_index(sources, options)
    if not any(predicate in SH for _, predicate, _ in graph):
        raise InputError("--shapes names no SHACL shapes; for an ontology, use --vocab")
    prefixes = ShapesGraph([graph]).prefixes
    triples = (
        (s, p, _official_query(o, prefixes(s)) if p in _QUERIES and is_literal(o) else o) for s, p, o in graph
    )
    return _official(TripleIndex(triples, graph.prefixes))


def _official(graph: TripleIndex) -> TripleIndex:
    names = renames(spellings({node for triple in graph for node in triple}))
    return TripleIndex(renamed(graph, names), graph.prefixes) if names else graph


def _official_query(query: Node, declared: dict[str, str]) -> Node:
    prefixes = dict(declared)

    def official(token: re.Match[str]) -> str:
        if token["namespace"] is not None:
            prefixes[token["declared"]] = token["namespace"]
        namespace = prefixes.get(token["prefix"])
        term = iri(namespace + token["local"]) if namespace else token["iri"]
        return renames(spellings([term])).get(term, token[0]) if term else token[0]

    return literal(_SPARQL_TOKEN.sub(official, text_of(query)))
