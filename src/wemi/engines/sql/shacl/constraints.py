"""The SHACL constraints: how each is parsed, and the query that finds its failures.

To add one, give its parameter a case in `parse_constraints`. If it tests each value's text, write that test
in `value_tests`; otherwise subclass `Constraint` here. `Batch` explains the columns of the queries.
"""

import re
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

from wemi.engines.paths import AnyStep, Path, Repeat, sparql_text
from wemi.engines.shapes_graph import ShapesGraph
from wemi.engines.sparql.algebra import THIS, Query, Var, check_scopes, variables_of
from wemi.engines.sparql.api import parse_query
from wemi.engines.sql.database import NULL_ID, in_list, string_literal, union_all
from wemi.engines.sql.shacl import value_tests
from wemi.engines.sql.shacl.data_graph import Profile
from wemi.engines.sql.shacl.model import Batch, Check, Constraint, Shape, select_failures
from wemi.engines.sql.sparql import Solver
from wemi.engines.sql.store import TermKind
from wemi.errors import UnsupportedError
from wemi.rdf.namespaces import RDF, RDFS, SH, XSD
from wemi.rdf.terms import Node, PathStep, is_iri, is_literal, literal, text_of

TRUE = literal("true", XSD.boolean)
_UNBOUNDED = 2**62
_NODE_KINDS = {
    SH.IRI: {TermKind.IRI},
    SH.BlankNode: {TermKind.BLANK},
    SH.Literal: {TermKind.LITERAL},
    SH.BlankNodeOrIRI: {TermKind.BLANK, TermKind.IRI},
    SH.BlankNodeOrLiteral: {TermKind.BLANK, TermKind.LITERAL},
    SH.IRIOrLiteral: {TermKind.IRI, TermKind.LITERAL},
}
_BOUND_BY_PYSHACL = {Var("shapesGraph"), Var("currentShape"), Var("failure")}


class ShapeContext(NamedTuple):
    """The shape whose constraints are being parsed, and the means to parse the shapes that it refers to."""

    graph: ShapesGraph
    node: Node
    path: Path | None
    data_predicates: Set[Node]
    parse_shape: Callable[[Node], Shape]
    #: Parses a shape whose own results are not reported, so that it can be simplified.
    parse_condition: Callable[[Node], Shape]


def parse_constraints(shape: ShapeContext, parameter: str, value: Node) -> Iterator[Constraint]:
    """The constraints that `sh:parameter value` puts on a shape. There are none if it cannot fail."""
    graph, name = shape.graph, parameter[:1].upper() + parameter[1:]
    match parameter:
        case "class":
            yield OfClass(name, value)
        case "datatype":
            _require(is_iri(value), parameter, value)
            yield ValueTest(name, value_tests.NotOfDatatype(value), value_tests.WELL_FORMED.get(value))
        case "nodeKind":
            _require(value in _NODE_KINDS, parameter, value)
            yield NodeKind(name, frozenset(_NODE_KINDS[value]))
        case "minCount" | "maxCount":
            yield Count(name, *_bounds(parameter, value))
        case "minInclusive" | "minExclusive" | "maxInclusive" | "maxExclusive":
            _require(is_literal(value), parameter, value)
            yield ValueTest(name, value_tests.OutOfRange(parameter, value))
        case "minLength" | "maxLength" if (bounds := _bounds(parameter, value)) != (0, _UNBOUNDED):
            yield ValueTest(name, value_tests.WrongLength(*bounds))
        case "pattern":
            _require(is_literal(value), parameter, value)
            flags = text_of(graph.single_value(shape.node, SH.flags) or '""')
            yield ValueTest(name, value_tests.NoMatch.compile(value, flags))
        case "languageIn":
            ranges = frozenset(text_of(member).lower() for member in graph.members(value))
            yield ValueTest(name, value_tests.WrongLanguage(ranges))
        case "uniqueLang" if value == TRUE:
            yield UniqueLang(name)
        case "equals":
            yield Equals(name, value)
        case "disjoint" if value in shape.data_predicates:
            yield Disjoint(name, value)
        case "lessThan" | "lessThanOrEquals":
            yield LessThan(name, value, value_tests.OutOfOrder(or_equal=parameter != "lessThan"))
        case "not" | "and" | "or" | "xone" | "node" | "property":
            yield Conforms.parse(shape, name, value)
        case "qualifiedMinCount" | "qualifiedMaxCount":
            yield from QualifiedCount.parse(shape, name, *_bounds(parameter, value))
        case "closed" if value == TRUE:
            yield Closed.parse(shape)
        case "hasValue":
            yield HasValue(name, value)
        case "in":
            yield In(name, tuple(graph.members(value)))
        case "sparql" if TRUE not in graph.objects(value, SH.deactivated):
            yield Sparql.parse(shape, value)


def _require(holds: bool, parameter: str, value: str) -> None:
    if not holds:
        raise UnsupportedError(f"sh:{parameter} with the value {value}")


def _bounds(parameter: str, value: Node) -> tuple[int, int]:
    """The least and the greatest number that a minimum or a maximum allows."""
    _require(bool(re.fullmatch(f'"[0-9]{{1,18}}"\\^\\^{re.escape(XSD.integer)}', value)), parameter, value)
    number = int(text_of(value))
    return (number, _UNBOUNDED) if "min" in parameter.lower() else (0, number)


@dataclass(frozen=True, eq=False)
class OfClass(Constraint):
    class_: Node
    by_profile = True

    def accepts(self, profile: Profile) -> bool:
        return self.class_ in profile.classes


@dataclass(frozen=True, eq=False)
class NodeKind(Constraint):
    kinds: frozenset[TermKind]
    by_profile = True

    def accepts(self, profile: Profile) -> bool:
        return profile.kind in self.kinds


@dataclass(frozen=True, eq=False)
class ValueTest(Constraint):
    """A Python test of each distinct value. A term that matches the regular expression `skip` passes."""

    fails: Callable[[Node], bool]
    skip: str | None = None

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        store = batch.data.store
        by_test: dict[tuple[Callable[[Node], bool], str | None], list[Check[Self]]] = {}
        for check in batch.checks:
            by_test.setdefault((check.constraint.fails, check.constraint.skip), []).append(check)
        queries = []
        for (fails, skip), checks in by_test.items():
            values = f"{batch.values} v JOIN {replace(batch, checks=checks).table()} USING (k)"
            tested = f"NOT regexp_matches(term, {string_literal(skip)})" if skip else "TRUE"
            failing = store.db.filter_in_python(
                f"SELECT id AS b, term FROM {store.terms} WHERE id IN (SELECT b FROM {values}) AND {tested}",
                fails,
            )
            queries.append(select_failures(f"{values} JOIN {failing} USING (b)"))
        return union_all(queries)


@dataclass(frozen=True, eq=False)
class UniqueLang(Constraint):
    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        tags = f"""
            SELECT c, a, regexp_extract(term, '"@([^"]+)$', 1) AS tag
            FROM {batch.values} v JOIN {batch.table()} USING (k) JOIN {batch.data.store.terms} ON id = b
            WHERE {TermKind.LITERAL.holds("b")}"""
        return select_failures(f"({tags}) v WHERE tag <> '' GROUP BY c, a, tag HAVING count(*) > 1", NULL_ID)


@dataclass(frozen=True, eq=False)
class Cardinality(Constraint):
    """Bounds on the number of value nodes of some sort."""

    least: int
    most: int

    def holds_without_values(self) -> bool:
        return self.least == 0

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        bounds = batch.table(lambda c: [(c.least, c.most)], "lo", "hi")
        totals = f"SELECT c, a, count(*) AS total FROM ({cls._counted(batch, bounds)}) v GROUP BY c, a"
        source = f"""{batch.focus} f JOIN {bounds} USING (k) LEFT JOIN ({totals}) n USING (c, a)
                     WHERE coalesce(total, 0) NOT BETWEEN lo AND hi"""
        return select_failures(source, NULL_ID)

    @classmethod
    def _counted(cls, batch: Batch[Self], bounds: str) -> str:
        """A query with one row (c, a) for each value node that counts."""
        return f"SELECT c, a FROM {batch.values} v JOIN {bounds} USING (k)"


@dataclass(frozen=True, eq=False)
class Count(Cardinality):
    """`sh:minCount` or `sh:maxCount`, for which every value node counts."""


@dataclass(frozen=True, eq=False)
class QualifiedCount(Cardinality):
    """Only the value nodes that conform to the shape, and to none of its siblings, count."""

    shape: Shape
    siblings: tuple[Shape, ...]

    @classmethod
    def parse(cls, shape: ShapeContext, name: str, least: int, most: int) -> Iterator[Self]:
        graph, node, parse = shape.graph, shape.node, shape.parse_condition
        for own in graph.objects(node, SH.qualifiedValueShape):
            siblings = {
                sibling
                for parent in graph.subjects(SH.property, node)
                for other in graph.objects(parent, SH.property)
                for sibling in graph.objects(other, SH.qualifiedValueShape)
                if sibling != own and TRUE in graph.objects(node, SH.qualifiedValueShapesDisjoint)
            }
            yield cls(name, least, most, parse(own), tuple(map(parse, sorted(siblings))))

    @property
    def shapes(self) -> tuple[Shape, ...]:
        return (self.shape, *self.siblings)

    @classmethod
    def _counted(cls, batch: Batch[Self], bounds: str) -> str:
        numbers = batch.shape_numbers
        members = batch.table(lambda c: [(numbers[m], int(m is c.shape)) for m in c.shapes], "m", "own")
        return f"""
            SELECT c, v.a FROM {batch.values} v JOIN {members} m ON m.k = v.k
            LEFT JOIN {batch.nonconforming} n ON n.k = m.m AND n.a = v.b
            GROUP BY c, v.a, v.b HAVING bool_and((n.a IS NULL) = (own = 1))"""


@dataclass(frozen=True, eq=False)
class PropertyPair(Constraint):
    """A comparison of the value nodes with the focus node's values of another predicate."""

    predicate: Node

    def reads(self, predicate: Node) -> bool:
        return predicate == self.predicate


@dataclass(frozen=True, eq=False)
class Equals(PropertyPair):
    def holds_without_values(self) -> None:
        return None

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        predicates = batch.term_table(lambda c: [c.predicate], "p")
        own = f"SELECT c, a, b FROM {batch.values} v JOIN {predicates} USING (k)"
        other = f"""SELECT c, a, o AS b FROM {batch.focus} f JOIN {predicates} x USING (k)
                    JOIN {batch.data.triples} t ON t.s = a AND t.p = x.p"""
        return select_failures(f"({union_all([own, other])}) v GROUP BY c, a, b HAVING count(*) = 1")


@dataclass(frozen=True, eq=False)
class Disjoint(PropertyPair):
    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        predicates = batch.term_table(lambda c: [c.predicate], "p")
        ids = batch.data.store.ids(check.constraint.predicate for check in batch.checks).values()
        other = f"SELECT s AS a, p, o AS b FROM {batch.data.triples} WHERE {in_list('p', ids)}"
        return select_failures(
            f"{batch.values} v JOIN ({other}) t USING (a, b) JOIN {predicates} USING (k, p)"
        )


def forbidden_cycle(shape: Shape) -> AnyStep | None:
    """The steps that must not form a cycle, if that is all the shape requires.

    With the path `(^p | …)+` and `sh:disjoint p`, a value fails exactly when its own p edge lies on a cycle.
    So the path's transitive closure, whose size is quadratic in a chain, is not needed.
    """
    match shape.path:
        case Repeat(AnyStep(steps) as part, optional=False, many=True) if all(
            isinstance(each, Disjoint) and PathStep(each.predicate, True) in steps
            for each in shape.constraints
        ):
            return part
    return None


@dataclass(frozen=True, eq=False)
class LessThan(PropertyPair):
    fails: Callable[[Node, Node], bool]

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        store = batch.data.store
        queries = []
        for check in batch.checks:
            predicate = replace(batch, checks=[check]).term_table(lambda c: [c.predicate], "p")
            pairs = f"""SELECT c, a, b, o FROM {batch.values} v JOIN {predicate} x USING (k)
                        JOIN {batch.data.triples} t ON t.s = a AND t.p = x.p"""
            failing = store.db.filter_in_python(
                f"""SELECT b, o, own.term AS own, other.term AS other
                    FROM (SELECT DISTINCT b, o FROM ({pairs}) v) v
                    JOIN {store.terms} own ON own.id = b JOIN {store.terms} other ON other.id = o""",
                check.constraint.fails,
            )
            queries.append(select_failures(f"({pairs}) v JOIN {failing} USING (b, o)"))
        return union_all(queries)


@dataclass(frozen=True, eq=False)
class Conforms(Constraint):
    """Each value node conforms to between `least` and `most` members: not, and, or, xone, node, property."""

    members: tuple[Shape, ...]
    least: int
    most: int
    _accepted: dict[Profile, bool] = field(default_factory=dict, init=False)

    @classmethod
    def parse(cls, shape: ShapeContext, name: str, value: Node) -> Self:
        nodes = shape.graph.members(value) if name in ("And", "Or", "Xone") else [value]
        _require(bool(nodes), name.lower(), value)
        if name in ("Node", "Property"):
            _require((SH.path in shape.graph.about(value)) == (name == "Property"), name.lower(), value)
        parse = shape.parse_shape if name == "Property" else shape.parse_condition
        every = len(nodes)
        least, most = {"Not": (0, 0), "Or": (1, every), "Xone": (1, 1)}.get(name, (every, every))
        return cls(name, tuple(map(parse, nodes)), least, most)

    @property
    def shapes(self) -> tuple[Shape, ...]:
        return self.members

    @cached_property
    def by_profile(self) -> bool:
        return not self.is_property and all(member.by_profile for member in self.members)

    def accepts(self, profile: Profile) -> bool:
        if profile not in self._accepted:
            met = sum(all(each.accepts(profile) for each in member.constraints) for member in self.members)
            self._accepted[profile] = self.least <= met <= self.most
        return self._accepted[profile]

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        numbers = batch.shape_numbers
        members = batch.table(lambda c: [(numbers[m], c.least, c.most) for m in c.members], "m", "lo", "hi")
        return select_failures(f"""(
            SELECT c, v.a, v.b FROM {batch.values} v JOIN {members} m ON m.k = v.k
            LEFT JOIN {batch.nonconforming} n ON n.k = m.m AND n.a = v.b
            GROUP BY c, v.a, v.b, lo, hi HAVING count(*) - count(n.a) NOT BETWEEN lo AND hi) v""")


@dataclass(frozen=True, eq=False)
class Closed(Constraint):
    allowed: frozenset[Node]

    @classmethod
    def parse(cls, shape: ShapeContext) -> Self:
        graph, node = shape.graph, shape.node
        ignored = [each for head in graph.objects(node, SH.ignoredProperties) for each in graph.members(head)]
        paths = [path for each in graph.objects(node, SH.property) for path in graph.objects(each, SH.path)]
        return cls("Closed", frozenset([*ignored, *paths]))

    def reads(self, predicate: Node) -> bool:
        return True

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        data = batch.data
        ids = data.store.ids([RDF.type, RDFS.Resource])
        forbidden = batch.term_table(lambda c: data.predicates.keys() - c.allowed, "p")
        source = f"""{batch.values} v JOIN {data.triples} t ON t.s = v.b
                     JOIN {forbidden} x ON x.k = v.k AND x.p = t.p
                     WHERE NOT (t.p = {ids[RDF.type]} AND t.o = {ids[RDFS.Resource]})"""
        return select_failures(source, value="t.o", path="t.p")


@dataclass(frozen=True, eq=False)
class HasValue(Constraint):
    term: Node

    def holds_without_values(self) -> bool:
        return False

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        required = batch.term_table(lambda c: [c.term], "b")
        source = f"{batch.focus} f JOIN {required} USING (k) ANTI JOIN {batch.values} v USING (k, a, b)"
        return select_failures(source, NULL_ID)


@dataclass(frozen=True, eq=False)
class In(Constraint):
    terms: tuple[Node, ...]

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        allowed = batch.term_table(lambda c: c.terms, "b")
        source = f"{batch.values} v JOIN {batch.table()} USING (k) ANTI JOIN {allowed} USING (c, b)"
        return select_failures(source)


@dataclass(frozen=True, eq=False)
class Sparql(Constraint):
    query: Query

    @classmethod
    def parse(cls, shape: ShapeContext, node: Node) -> Self:
        select, path = shape.graph.single_value(node, SH.select), shape.path
        _require(select is not None, "sparql", node)
        text = text_of(select or "")
        if path is not None:
            text = re.sub(r"[$?]PATH\b", lambda _: sparql_text(path), text)
        query = parse_query(text, shape.graph.prefixes(node))
        if query.form != "SELECT" or THIS not in query.selected:
            raise UnsupportedError("a sh:select that does not select $this")
        if special := _BOUND_BY_PYSHACL & {*variables_of(query.pattern), *query.selected}:
            raise UnsupportedError(f"SPARQL: ${min(special).name}")
        check_scopes(query.pattern, {THIS})
        return cls("SPARQL", query)

    def holds_without_values(self) -> None:
        return None

    def reads(self, predicate: Node) -> bool:
        return True

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        solver = Solver(batch.data.store, batch.data.triples, batch.data.predicates)
        queries = []
        for c, k, shape, constraint in batch.checks:
            wanted = [each for each in (THIS, Var("value"), Var("path")) if each in constraint.query.selected]
            focus = f"SELECT a AS node FROM {batch.focus} f WHERE k = {k}"
            table = solver.solutions(constraint.query, wanted, focus)
            value, path = (f'"{name}"' if Var(name) in wanted else NULL_ID for name in ("value", "path"))
            if shape.path is None:
                value = f'coalesce({value}, "this")'
            queries.append(
                f'SELECT CAST({c} AS BIGINT) AS c, "this" AS a, {value} AS b, {path} AS path FROM {table}'
            )
        return union_all(queries)
