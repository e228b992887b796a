"""Writes many graphs in four syntaxes at once, as a site does for each of its sets and terms.

The bytes are those of `serializer.serialize_each`. It is several times as quick, since what the graphs share
is written once: an IRI, a predicate with its objects, a subject's description, and each list of prefixes.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from wemi.rdf.graph import Descriptions
from wemi.rdf.namespaces import IriCompactor
from wemi.rdf.syntaxes import Syntax
from wemi.rdf.terms import Node, Triple, is_triple_term
from wemi.rdf.write import jsonld, rdfxml, turtle
from wemi.rdf.write.serializer import descriptions, grouped_by_name, natural_key, predicate_key
from wemi.text import printable

_MAX_CACHED = 1 << 14
# A noncharacter, which no IRI holds.
_MARK = "\ufdd0"


# What a document must declare: a prefix for "turtle" or "jsonld", or a namespace for "rdfxml".
_Declarations: TypeAlias = frozenset[tuple[str, str]]


class _Value(NamedTuple):
    """An IRI or a plain literal: its `form`, with a mark for its text, and that text in each syntax."""

    form: Node
    turtle: str
    jsonld: str
    rdfxml: str
    declarations: _Declarations = frozenset()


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
        self._iri = lru_cache(_MAX_CACHED)(self._new_iri)
        self._property = lru_cache(_MAX_CACHED)(self._new_property)
        self._pattern = lru_cache(_MAX_CACHED)(self._new_pattern)
        self._headers = lru_cache(_MAX_CACHED)(self._new_headers)

    def documents(self, triples: Collection[Triple], keep: bool = False) -> dict[Syntax, bytes] | None:
        """The graph as Turtle, JSON-LD, RDF/XML and N-Triples, or None if it needs `serialize_each`.

        With `keep`, what is written of each subject is kept for later graphs that say the same of it.
        """
        with_blanks = {s for s, _, o in triples if s[0] == "_" or o[0] == "_"}
        described = descriptions(triples, keep_order=False) if with_blanks else grouped_by_name(triples)
        try:
            subjects = {
                subject: self._kept_subject(subject, about) or self._subject(subject, about)
                for subject, about in described.items()
            }
        except _NotFlatError:
            return None
        if not subjects:
            return None
        flat = {node: each for node, each in subjects.items() if node[0] != "_" and node not in with_blanks}
        if keep:
            self._kept.update((node, (described[node], each)) for node, each in flat.items())
        blocks, nodes, elements, lines, declarations = zip(*subjects.values(), strict=True)
        whole = _Subject(
            "\n".join(blocks),
            ",\n".join(nodes),
            "".join(elements),
            "".join(lines),
            frozenset().union(*declarations),
        )
        documents = self._documents(whole)
        if with_blanks:
            documents[Syntax.TURTLE] = self._nested_turtle(described, flat).encode()
        return documents

    def kept_documents(
        self, subject: Node, about: Mapping[Node, Sequence[Node]]
    ) -> dict[Syntax, bytes] | None:
        """The documents for one subject's triples, if a graph that was kept said just that of it."""
        kept = self._kept_subject(subject, about)
        return self._documents(kept) if kept else None

    def _kept_subject(self, subject: Node, about: Mapping[Node, Sequence[Node]]) -> _Subject | None:
        if subject not in self._kept:
            return None
        said, written = self._kept[subject]
        is_same = said == about or said == {p: sorted(each, key=natural_key) for p, each in about.items()}
        return written if is_same else None

    def _documents(self, body: _Subject) -> dict[Syntax, bytes]:
        turtle_header, context, root = self._headers(body.declarations)
        return {
            Syntax.TURTLE: (turtle_header + body.turtle).encode(),
            Syntax.JSONLD: jsonld.document(context, [body.jsonld]).encode(),
            Syntax.RDFXML: f"{root}{body.rdfxml}{rdfxml.END}".encode(),
            Syntax.NTRIPLES: body.ntriples.encode(),
        }

    def _nested_turtle(self, described: Descriptions, flat: Mapping[Node, _Subject]) -> str:
        """Turtle alone nests blank nodes in their subjects. The `flat` subjects have none."""
        blocks = turtle.blocks(described, self._turtle, {node: each.turtle for node, each in flat.items()})
        declarations = self._take_declarations().union(*(each.declarations for each in flat.values()))
        return self._headers(declarations)[0] + "\n".join(blocks)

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
            self._take_declarations().union(*declarations),
        )

    def _take_declarations(self) -> _Declarations:
        """The prefixes that were used since the last call."""
        used = [("turtle", each) for each in self._turtle.take_used()]
        return frozenset(used + [("jsonld", each) for each in self._jsonld.take_used()])

    def _new_iri(self, node: Node) -> _Value:
        self._check([node])
        return _Value(
            f"<{_MARK}>",
            turtle.named_value(node, self._turtle),
            jsonld.name_of(node, self._jsonld)[1:-1],
            rdfxml.escape(node[1:-1]),
            self._take_declarations(),
        )

    def _new_property(self, predicate: Node, *objects: Node) -> _Property:
        """Most objects are put into a pattern, which depends only on the predicate and on their forms."""
        values = []
        for each in objects:
            if (value := self._iri(each) if each[0] == "<" else _plain_literal(each)) is None:
                return self._written(predicate, objects)
            values.append(value)
        forms, in_turtle, in_jsonld, in_rdfxml, declarations = zip(*values, strict=True)
        pattern = self._pattern(predicate, forms)
        return _Property(
            printable(turtle.predicate_line(pattern.turtle, in_turtle, 1)),
            pattern.jsonld % in_jsonld,
            pattern.rdfxml % in_rdfxml,
            pattern.declarations.union(*declarations) if any(declarations) else pattern.declarations,
        )

    def _new_pattern(self, predicate: Node, forms: Sequence[Node]) -> _Property:
        """The property with %s for each text. Of its Turtle, whose layout depends on them, only the verb."""
        verb = turtle.verb_of(predicate, IriCompactor(self.prefixes))
        found = self._written(predicate, forms)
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
            self._take_declarations() | {("rdfxml", rdfxml.element_name(predicate)[0])},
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


def _plain_literal(node: Node) -> _Value | None:
    """None unless the node is a literal with no datatype and no character that needs escaping."""
    quoted, _, language = node.rpartition('"')
    if node[-1] == ">" or "\\" in quoted or not quoted or not quoted.isprintable():
        return None
    return _Value(f'"{_MARK}"{language}', node, quoted[1:], rdfxml.escape(quoted[1:]))
