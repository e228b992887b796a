"""Writes many graphs without blank nodes in four syntaxes at once, as a site does for each of its terms.

The bytes are those of `serializer.serialize_each`. The time is a third, since a predicate with its objects is
written once however many subjects have it, and so is each list of prefixes.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from wemi.rdf.graph import Descriptions
from wemi.rdf.namespaces import IriCompactor
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, is_triple_term
from wemi.rdf.write import jsonld, rdfxml, turtle
from wemi.rdf.write.serializer import sorted_by_name
from wemi.text import printable

_MAX_CACHED = 1 << 12
# A noncharacter, which no IRI holds.
_MARK = "\ufdd0"


class _Property(NamedTuple):
    """A predicate with its objects in each syntax, and what the document must declare for them."""

    turtle: str
    jsonld: str
    rdfxml: str
    turtle_prefixes: set[str]
    jsonld_prefixes: set[str]
    xml_namespace: str


class _NotFlatError(Exception):
    pass


class FlatSerializer:
    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._prefixes = prefixes
        self._turtle = IriCompactor(prefixes)
        self._jsonld = IriCompactor(jsonld.usable_prefixes(prefixes))
        self._xml_prefixes = rdfxml.declared_prefixes(dict(sorted(prefixes.items())))
        self._by_namespace = rdfxml.by_namespace(self._xml_prefixes)
        self._property = lru_cache(_MAX_CACHED)(self._new_property)
        self._pattern = lru_cache(_MAX_CACHED)(self._new_pattern)
        self._headers = lru_cache(_MAX_CACHED)(self._new_headers)

    def documents(self, triples: Iterable[Triple]) -> dict[Syntax, bytes] | None:
        """The graph as Turtle, JSON-LD, RDF/XML and N-Triples, or None if it needs `serialize_each`."""
        described = sorted_by_name(dict.fromkeys(triples))
        try:
            return self._documents(described) if described else None
        except _NotFlatError:
            return None

    def _documents(self, described: Descriptions) -> dict[Syntax, bytes]:
        blocks, nodes, lines = [], [], []
        elements: list[str] = []
        for_turtle, for_jsonld, for_rdfxml = set[str](), set[str](), set[str]()
        for subject, about in described.items():
            self._check([subject])
            properties = []
            for predicate, objects in about.items():
                properties.append(self._property(predicate, *objects))
                for each in objects:
                    lines.append(f"{subject} {predicate} {each} .\n")
            in_turtle, in_jsonld, in_rdfxml, turtle_prefixes, jsonld_prefixes, namespaces = zip(
                *properties, strict=True
            )
            blocks.append(turtle.block(self._turtle.compact(subject), in_turtle))
            nodes.append(jsonld.node_object(subject, in_jsonld, self._jsonld))
            elements += (rdfxml.start_of_subject(subject), *in_rdfxml, rdfxml.END_OF_SUBJECT)
            for_turtle.update(self._turtle.take_used(), *turtle_prefixes)
            for_jsonld.update(self._jsonld.take_used(), *jsonld_prefixes)
            for_rdfxml.update(namespaces)
        turtle_header, context, root = self._headers(
            frozenset(for_turtle), frozenset(for_jsonld), frozenset(for_rdfxml)
        )
        return {
            Syntax.TURTLE: printable("\n".join([*turtle_header, *blocks])).encode(),
            Syntax.JSONLD: jsonld.document(context, nodes).encode(),
            Syntax.RDFXML: "".join((root, *elements, rdfxml.END)).encode(),
            Syntax.NTRIPLES: "".join(lines).encode(),
        }

    def _new_property(self, predicate: Node, *objects: Node) -> _Property:
        """Labels and notes seldom repeat, so their texts are put into a pattern for their languages."""
        texts, suffixes = [], []
        for each in objects:
            quoted, _, suffix = each.rpartition('"')
            if each[-1] == ">" or "\\" in quoted or not quoted or not quoted.isprintable():
                return self._written(predicate, objects)
            texts.append(quoted[1:])
            suffixes.append(suffix)
        pattern = self._pattern(predicate, *suffixes)
        return _Property(
            turtle.predicate_line(predicate, objects, 1, self._turtle),
            pattern.jsonld % tuple(texts),
            pattern.rdfxml % tuple(map(rdfxml.escape, texts)),
            *pattern[3:],
        )

    def _new_pattern(self, predicate: Node, *suffixes: str) -> _Property:
        found = self._written(predicate, [f'"{_MARK}"{each}' for each in suffixes])
        in_jsonld, in_rdfxml = (each.replace("%", "%%").replace(_MARK, "%s") for each in found[1:3])
        return found._replace(jsonld=in_jsonld, rdfxml=in_rdfxml)

    def _written(self, predicate: Node, objects: Sequence[Node]) -> _Property:
        self._check((predicate, *objects))
        in_rdfxml = [rdfxml.property_line(predicate, each, self._by_namespace) for each in objects]
        values = [turtle.named_value(each, self._turtle) for each in objects]
        return _Property(
            turtle.predicate_line(predicate, values, 1, self._turtle),
            jsonld.member(predicate, objects, self._jsonld),
            "".join(in_rdfxml),
            self._turtle.take_used(),
            self._jsonld.take_used(),
            rdfxml.element_name(predicate)[0],
        )

    def _check(self, nodes: Sequence[Node]) -> None:
        """A prefix that is the scheme of an IRI changes how JSON-LD writes every other IRI of the graph."""
        for node in nodes:
            if node[0] == "_" or (
                node[-1] == ">" and (jsonld.scheme_of(node) in self._prefixes or is_triple_term(node))
            ):
                raise _NotFlatError

    def _new_headers(
        self, for_turtle: frozenset[str], for_jsonld: frozenset[str], namespaces: frozenset[str]
    ) -> tuple[list[str], str, str]:
        in_turtle, in_jsonld = (
            {prefix: self._prefixes[prefix] for prefix in sorted(each)} for each in (for_turtle, for_jsonld)
        )
        in_rdfxml = {
            prefix: each
            for prefix, each in self._xml_prefixes.items()
            if prefix == "rdf" or each in namespaces
        }
        return turtle.header(in_turtle), jsonld.context(in_jsonld), rdfxml.start(in_rdfxml)
