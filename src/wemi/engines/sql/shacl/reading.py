"""From a shapes graph to `Shape`s.

Whatever is not understood here, ill-formed shapes too, raises `UnsupportedError`: pySHACL is the judge of it.
"""

import operator
import re
from collections.abc import Iterator, Set

from wemi.engines.paths import (
    Chain,
    Path,
    Repeat,
    choice,
    inverse,
    predicate_path,
    restrict_path,
    sparql_text,
)
from wemi.engines.shapes_graph import ShapesGraph
from wemi.engines.sparql.algebra import THIS, Var, variables_of
from wemi.engines.sparql.api import parse_query
from wemi.engines.sql.shacl import lexical, model
from wemi.engines.sql.shacl.folding import Tests
from wemi.engines.sql.shacl.model import UNBOUNDED, Constraint, Shape
from wemi.engines.sql.sparql.scoping import check_scopes
from wemi.engines.sql.store import TermKind
from wemi.errors import InputError, UnsupportedError
from wemi.rdf.namespaces import RDF, SH, XSD
from wemi.rdf.terms import Node, is_iri, is_literal, literal, text_of

_TRUE = literal("true", XSD.boolean)
_DEEPEST = 14
_KINDS = {
    SH.IRI: {TermKind.IRI},
    SH.BlankNode: {TermKind.BLANK},
    SH.Literal: {TermKind.LITERAL},
    SH.BlankNodeOrIRI: {TermKind.BLANK, TermKind.IRI},
    SH.BlankNodeOrLiteral: {TermKind.BLANK, TermKind.LITERAL},
    SH.IRIOrLiteral: {TermKind.IRI, TermKind.LITERAL},
}
_REPEATS = {SH.zeroOrOnePath: (True, False), SH.zeroOrMorePath: (True, True), SH.oneOrMorePath: (False, True)}
_RANGES = {
    "MinInclusive": operator.ge,
    "MinExclusive": operator.gt,
    "MaxInclusive": operator.le,
    "MaxExclusive": operator.lt,
}
_FLAGS = {"i": re.IGNORECASE, "m": re.MULTILINE}
_ON_PROPERTY_SHAPES_ONLY = {"MinCount", "MaxCount", "UniqueLang", "LessThan", "LessThanOrEquals"}
_BOUND_BY_PYSHACL = {Var("shapesGraph"), Var("currentShape"), Var("failure")}


class ShapeReader:
    """Reads shapes as they apply to data with the given predicates."""

    def __init__(self, graph: ShapesGraph, predicates: Set[Node]) -> None:
        self._graph = graph
        self._predicates = predicates
        self._shapes: dict[Node, Shape] = {}
        self._tests = Tests()
        self._open: list[Node] = []
        self._foreign = {SH.expression: "sh:expression"} | {
            path: f"the constraint component {component}"
            for component, parameter in graph.pairs(SH.parameter)
            for path in graph.objects(parameter, SH.path)
            if component not in SH and path not in SH
        }

    def shape(self, node: Node) -> Shape:
        if node not in self._shapes:
            if node in self._open:
                raise UnsupportedError("a recursive shape")
            if len(self._open) > _DEEPEST:
                raise UnsupportedError(f"shapes nested more than {_DEEPEST} deep")
            self._open.append(node)
            try:
                self._shapes[node] = self._read(node)
            finally:
                self._open.pop()
        return self._shapes[node]

    def _test(self, node: Node) -> Shape:
        return self._tests.of(self.shape(node))

    def _read(self, node: Node) -> Shape:
        about = self._graph.about(node)
        severity = self._one(node, SH.severity) or SH.Violation
        if is_literal(node):
            raise UnsupportedError("a literal in place of a shape")
        if _TRUE in about.get(SH.deactivated, ()):
            return Shape(node, severity, ())
        if foreign := about.keys() & self._foreign.keys():
            raise UnsupportedError(self._foreign[min(foreign)])
        path_node = self._one(node, SH.path)
        path = None if path_node is None else self._path(path_node)
        constraints = tuple(
            constraint
            for parameter, values in about.items()
            if parameter in SH
            for value in values
            for constraint in self._constraints(node, parameter[len(SH.base_iri) + 1 : -1], value, path)
        )
        if path is None and (
            wrong := _ON_PROPERTY_SHAPES_ONLY.intersection(each.name for each in constraints)
        ):
            raise UnsupportedError(f"a {min(wrong)} constraint on a shape with no sh:path")
        return Shape(node, severity, constraints, path_node, path and restrict_path(path, self._predicates))

    def _one(self, node: Node, parameter: Node) -> Node | None:
        values = self._graph.objects(node, parameter)
        if len(values) > 1:
            raise UnsupportedError(f"several values of {parameter} on one node")
        return values[0] if values else None

    def _path(self, node: Node, depth: int = 0) -> Path:
        if is_iri(node):
            return predicate_path(node)
        about = self._graph.about(node)
        if depth < _DEEPEST:
            if RDF.first in about and len(parts := self._graph.members(node)) > 1:
                return Chain(tuple(self._path(part, depth + 1) for part in parts))
            if inner := self._one(node, SH.inversePath):
                return inverse(self._path(inner, depth + 1))
            if inner := self._one(node, SH.alternativePath):
                return choice(self._path(part, depth + 1) for part in self._graph.members(inner))
            for parameter, (optional, many) in _REPEATS.items():
                if inner := self._one(node, parameter):
                    return Repeat(self._path(inner, depth + 1), optional, many)
        raise UnsupportedError("an ill-formed or recursive sh:path")

    def _constraints(
        self, node: Node, parameter: str, value: Node, path: Path | None
    ) -> Iterator[Constraint]:
        name = parameter[:1].upper() + parameter[1:]
        match parameter:
            case "class":
                yield model.OfClass(name, value)
            case "nodeKind":
                _require(value in _KINDS, parameter, value)
                yield model.OfKind(name, frozenset(_KINDS[value]))
            case "not" | "node" | "property" | "and" | "or" | "xone":
                yield self._conforming(name, value)
            case "minCount" | "maxCount":
                yield model.Count(name, *_bounds(parameter, value))
            case "qualifiedMinCount" | "qualifiedMaxCount":
                yield from self._qualified(node, name, *_bounds(parameter, value))
            case "in":
                yield model.OneOf(name, tuple(self._graph.members(value)))
            case "hasValue":
                yield model.HasValue(name, value)
            case "uniqueLang" if value == _TRUE:
                yield model.UniqueLanguage(name)
            case "equals":
                yield model.Equal(name, value)
            case "disjoint" if value in self._predicates:
                yield model.Disjoint(name, value)
            case "lessThan" | "lessThanOrEquals":
                yield model.Ordered(name, value, lexical.OutOfOrder(or_equal=parameter != "lessThan"))
            case "closed" if value == _TRUE:
                yield model.Closed(name, self._allowed(node))
            case "sparql" if _TRUE not in self._graph.objects(value, SH.deactivated):
                yield self._select(value, path)
            case _:
                yield from self._lexical(node, parameter, name, value)

    def _lexical(self, node: Node, parameter: str, name: str, value: Node) -> Iterator[Constraint]:
        match parameter:
            case "datatype":
                _require(is_iri(value), parameter, value)
                yield model.Lexical(name, lexical.NotOfDatatype(value), lexical.SURELY_WELL_FORMED.get(value))
            case "minLength" | "maxLength" if (bounds := _bounds(parameter, value)) != (0, UNBOUNDED):
                yield model.Lexical(name, lexical.LengthOutside(*bounds))
            case "pattern":
                yield model.Lexical(name, lexical.Unmatched(self._pattern(node, value)))
            case "languageIn":
                ranges = frozenset(text_of(member).lower() for member in self._graph.members(value))
                yield model.Lexical(name, lexical.LanguageOutside(ranges))
            case _ if name in _RANGES:
                _require(is_literal(value), parameter, value)
                yield model.Lexical(name, lexical.OutOfRange(_RANGES[name], value))

    def _pattern(self, node: Node, value: Node) -> re.Pattern[str]:
        _require(is_literal(value), "pattern", value)
        flags = set(text_of(self._one(node, SH.flags) or '""'))
        _require(flags <= _FLAGS.keys(), "flags", "".join(sorted(flags)))
        try:
            return re.compile(text_of(value), sum(_FLAGS[flag] for flag in flags))
        except re.error as error:
            raise InputError(f"the sh:pattern {value} is not a regular expression: {error}") from error

    def _conforming(self, name: str, value: Node) -> Constraint:
        nodes = self._graph.members(value) if name in ("And", "Or", "Xone") else [value]
        _require(bool(nodes), name.lower(), value)
        if name in ("Node", "Property"):
            _require((SH.path in self._graph.about(value)) == (name == "Property"), name.lower(), value)
        read = self.shape if name == "Property" else self._test
        every = len(nodes)
        least, most = {"Not": (0, 0), "Or": (1, every), "Xone": (1, 1)}.get(name, (every, every))
        return model.Conforming(name, tuple(map(read, nodes)), least, most)

    def _qualified(self, node: Node, name: str, least: int, most: int) -> Iterator[Constraint]:
        graph = self._graph
        for own in graph.objects(node, SH.qualifiedValueShape):
            siblings = {
                sibling
                for parent in graph.subjects(SH.property, node)
                for other in graph.objects(parent, SH.property)
                for sibling in graph.objects(other, SH.qualifiedValueShape)
                if sibling != own and _TRUE in graph.objects(node, SH.qualifiedValueShapesDisjoint)
            }
            yield model.QualifiedCount(
                name, least, most, self._test(own), tuple(map(self._test, sorted(siblings)))
            )

    def _allowed(self, node: Node) -> frozenset[Node]:
        graph = self._graph
        ignored = [
            member for head in graph.objects(node, SH.ignoredProperties) for member in graph.members(head)
        ]
        paths = [path for shape in graph.objects(node, SH.property) for path in graph.objects(shape, SH.path)]
        return frozenset([*ignored, *paths])

    def _select(self, holder: Node, path: Path | None) -> Constraint:
        select = self._one(holder, SH.select)
        _require(select is not None, "sparql", holder)
        text = text_of(select or "")
        if path is not None:
            text = re.sub(r"[$?]PATH\b", lambda _: sparql_text(path), text)
        query = parse_query(text, self._graph.prefixes(holder))
        if query.form != "SELECT" or THIS not in query.selected:
            raise UnsupportedError("a sh:select that does not select $this")
        if special := _BOUND_BY_PYSHACL & {*variables_of(query.pattern), *query.selected}:
            raise UnsupportedError(f"SPARQL: ${min(special).name}")
        check_scopes(query.pattern, {THIS})
        return model.Select("SPARQL", query)


def _require(holds: bool, parameter: str, value: str) -> None:
    if not holds:
        raise UnsupportedError(f"sh:{parameter} with the value {value}")


def _bounds(parameter: str, value: Node) -> tuple[int, int]:
    """The range of counts that a minimum or a maximum allows."""
    _require(
        re.fullmatch(f'"[0-9]{{1,18}}"\\^\\^{re.escape(XSD.integer)}', value) is not None, parameter, value
    )
    number = int(text_of(value))
    return (number, UNBOUNDED) if "min" in parameter.lower() else (0, number)
