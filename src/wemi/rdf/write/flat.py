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
from wemi.rdf.write.serializer import natural_key, predicate_key
from wemi.text import printable

_MOST_CACHED = 1 << 12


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
        self._property = lru_cache(_MOST_CACHED)(self._new_property)
        self._headers = lru_cache(_MOST_CACHED)(self._new_headers)

    def documents(self, triples: Iterable[Triple]) -> dict[Syntax, bytes] | None:
        """The graph as Turtle, JSON-LD, RDF/XML and N-Triples, or None if it needs `serialize_each`."""
        described: Descriptions = {}
        for s, p, o in dict.fromkeys(triples):
            described.setdefault(s, {}).setdefault(p, []).append(o)
        try:
            return self._documents(described) if described else None
        except _NotFlatError:
            return None

    def _documents(self, described: Descriptions) -> dict[Syntax, bytes]:
        blocks, nodes, lines = [], [], []
        elements: list[str] = []
        for_turtle, for_jsonld, for_rdfxml = set[str](), set[str](), set[str]()
        for subject in sorted(described, key=natural_key) if len(described) > 1 else described:
            self._check([subject])
            about, properties = described[subject], []
            for predicate in sorted(about, key=predicate_key):
                if len(objects := about[predicate]) > 1:
                    objects.sort(key=natural_key)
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
