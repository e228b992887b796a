"""Writes many graphs in four syntaxes at once, as a site does for each of its sets and terms.

The bytes are those of `serializer.serialize_each`. It is several times as quick, since what the graphs share
is written once: a subject's description, a predicate with its objects, and each list of prefixes.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from wemi.rdf.namespaces import IriCompactor
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, is_triple_term
from wemi.rdf.write import jsonld, rdfxml, turtle
from wemi.rdf.write.serializer import descriptions, grouped_by_name, predicate_key
from wemi.text import printable

_MAX_CACHED = 1 << 14
# A noncharacter, which no IRI holds.
_MARK = "\ufdd0"


# What a document must declare: a prefix for "turtle" or "jsonld", or a namespace for "rdfxml".
_Declarations: TypeAlias = frozenset[tuple[str, str]]


class _Property(NamedTuple):
    """A predicate with its objects in each syntax."""

    turtle: str
    jsonld: str
    rdfxml: str
    declarations: _Declarations


class _Subject(NamedTuple):
    """A subject's description in each syntax."""

    turtle: str
    jsonld: str
    rdfxml: str
    ntriples: str
    declarations: _Declarations


class _NotFlatError(Exception):
    pass


class FlatSerializer:
    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self.prefixes = prefixes
        self._turtle = IriCompactor(prefixes)
        self._jsonld = IriCompactor(jsonld.usable_prefixes(prefixes))
        self._xml_prefixes = rdfxml.declared_prefixes(dict(sorted(prefixes.items())))
        self._by_namespace = rdfxml.by_namespace(self._xml_prefixes)
        self._kept: dict[Node, tuple[Mapping[Node, Sequence[Node]], _Subject]] = {}
        self._property = lru_cache(_MAX_CACHED)(self._new_property)
        self._pattern = lru_cache(_MAX_CACHED)(self._new_pattern)
        self._headers = lru_cache(_MAX_CACHED)(self._new_headers)

    def documents(self, triples: Collection[Triple], keep: bool = False) -> dict[Syntax, bytes] | None:
        """The graph as Turtle, JSON-LD, RDF/XML and N-Triples, or None if it needs `serialize_each`.

        With `keep`, what is written of each subject is kept for later graphs that say the same of it.
        """
        has_blank_nodes = any(s[0] == "_" or o[0] == "_" for s, _, o in triples)
        described = descriptions(triples, keep_order=False) if has_blank_nodes else grouped_by_name(triples)
        subjects = []
        try:
            for subject, about in described.items():
                kept = self._kept.get(subject)
                subjects.append(kept[1] if kept and kept[0] == about else self._subject(subject, about))
                if keep:
                    self._kept[subject] = about, subjects[-1]
        except _NotFlatError:
            return None
        if not subjects:
            return None
        blocks, nodes, elements, lines, declarations = zip(*subjects, strict=True)
        turtle_header, context, root = self._headers(frozenset().union(*declarations))
        # Turtle alone nests blank nodes in their subjects.
        nested = has_blank_nodes and turtle.to_turtle(described, self.prefixes)
        return {
            Syntax.TURTLE: (nested or turtle_header + "\n".join(blocks)).encode(),
            Syntax.JSONLD: jsonld.document(context, nodes).encode(),
            Syntax.RDFXML: "".join((root, *elements, rdfxml.END)).encode(),
            Syntax.NTRIPLES: "".join(lines).encode(),
        }

    def _subject(self, subject: Node, about: Mapping[Node, Sequence[Node]]) -> _Subject:
        self._check([subject])
        properties, lines = [], []
        for predicate in sorted(about, key=predicate_key):
            objects = about[predicate]
            properties.append(self._property(predicate, *objects))
            for each in objects:
                lines.append(f"{subject} {predicate} {each} .\n")
        in_turtle, in_jsonld, in_rdfxml, declarations = zip(*properties, strict=True)
        return _Subject(
            turtle.block(printable(self._turtle.compact(subject)), in_turtle),
            jsonld.node_object(subject, in_jsonld, self._jsonld),
            "".join((rdfxml.start_of_subject(subject), *in_rdfxml, rdfxml.END_OF_SUBJECT)),
            "".join(lines),
            frozenset(self._used_prefixes()).union(*declarations),
        )

    def _used_prefixes(self) -> list[tuple[str, str]]:
        """The prefixes that were used since the last call."""
        used = [("turtle", each) for each in self._turtle.take_used()]
        return used + [("jsonld", each) for each in self._jsonld.take_used()]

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
            printable(turtle.predicate_line(pattern.turtle, objects, 1)),
            pattern.jsonld % tuple(texts),
            pattern.rdfxml % tuple(map(rdfxml.escape, texts)),
            pattern.declarations,
        )

    def _new_pattern(self, predicate: Node, *suffixes: str) -> _Property:
        """The property with %s for each text. Of its Turtle, whose layout depends on them, only the verb."""
        verb = turtle.verb_of(predicate, IriCompactor(self.prefixes))
        found = self._written(predicate, [f'"{_MARK}"{each}' for each in suffixes])
        in_jsonld, in_rdfxml = (each.replace("%", "%%").replace(_MARK, "%s") for each in found[1:3])
        return _Property(verb, in_jsonld, in_rdfxml, found.declarations)

    def _written(self, predicate: Node, objects: Sequence[Node]) -> _Property:
        self._check((predicate, *objects))
        in_rdfxml = [rdfxml.property_line(predicate, each, self._by_namespace) for each in objects]
        values = [turtle.named_value(each, self._turtle) for each in objects]
        return _Property(
            printable(turtle.predicate_line(turtle.verb_of(predicate, self._turtle), values, 1)),
            jsonld.member(predicate, objects, self._jsonld),
            "".join(in_rdfxml),
            frozenset([*self._used_prefixes(), ("rdfxml", rdfxml.element_name(predicate)[0])]),
        )

    def _check(self, nodes: Sequence[Node]) -> None:
        """A prefix that is the scheme of an IRI changes how JSON-LD writes every other IRI of the graph."""
        for node in nodes:
            if node[-1] == ">" and (jsonld.scheme_of(node) in self.prefixes or is_triple_term(node)):
                raise _NotFlatError

    def _new_headers(self, declarations: _Declarations) -> tuple[str, str, str]:
        in_turtle, in_jsonld = (
            {prefix: self.prefixes[prefix] for kind, prefix in sorted(declarations) if kind == syntax}
            for syntax in ("turtle", "jsonld")
        )
        in_rdfxml = {
            prefix: each
            for prefix, each in self._xml_prefixes.items()
            if prefix == "rdf" or ("rdfxml", each) in declarations
        }
        turtle_header = printable("\n".join([*turtle.header(in_turtle), ""]))
        return turtle_header, jsonld.context(in_jsonld), rdfxml.start(in_rdfxml)
