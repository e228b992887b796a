"""The constraints of SHACL Core: how each is parsed, and the query that finds its failures.

To add one, give its parameter a case in `parse_constraints`. If it tests each value's text, write that test
in `value_tests`; otherwise subclass `Constraint` here. `Batch` explains the columns of the queries.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, partial
from typing import NamedTuple, Self

from wemi.engines.paths import AnyStep, Repeat
from wemi.engines.shapes_graph import ShapesGraph, short_name
from wemi.engines.sql.database import NULL_ID, in_list, string_literal, union_all
from wemi.engines.sql.shacl import value_tests
from wemi.engines.sql.shacl.data_graph import Profile
from wemi.engines.sql.shacl.model import Batch, Constraint, Shape, select_failures
from wemi.engines.sql.shacl.value_tests import bind
from wemi.engines.sql.store import TermKind
from wemi.progress import notice
from wemi.rdf.namespaces import RDF, SH, XSD
from wemi.rdf.terms import Node, PathStep, is_iri, is_literal, text_of
from wemi.rdf.values import compare, in_value_space
from wemi.rdf.values.patterns import checked_pattern

_UNBOUNDED = 2**62
_NODE_KINDS = {
    SH.IRI: {TermKind.IRI},
    SH.BlankNode: {TermKind.BLANK},
    SH.Literal: {TermKind.LITERAL},
    SH.BlankNodeOrIRI: {TermKind.BLANK, TermKind.IRI},
    SH.BlankNodeOrLiteral: {TermKind.BLANK, TermKind.LITERAL},
    SH.IRIOrLiteral: {TermKind.IRI, TermKind.LITERAL},
}
_IRI_PARAMETERS = ("datatype", "equals", "disjoint", "lessThan", "lessThanOrEquals")
#: The parameters whose value is a list of shapes.
LIST_PARAMETERS = ("and", "or", "xone")


class ShapeContext(NamedTuple):
    """The shape whose constraints are being parsed, and the means to parse the shapes that it refers to."""

    graph: ShapesGraph
    node: Node
    data_predicates: Set[Node]
    parse_shape: Callable[[Node], Shape]
    #: Parses a shape whose own results are not reported, so that it can be simplified.
    parse_condition: Callable[[Node], Shape]

    def require(self, holds: object, parameter: str, value: Node, wanted: str) -> None:
        if not holds:
            raise self.graph.ill_formed(
                self.node, f"has sh:{parameter} {short_name(value)}, but needs {wanted}"
            )


def parse_constraints(shape: ShapeContext, parameter: str, value: Node) -> Iterator[Constraint]:
    """The constraints that `sh:parameter value` puts on a shape. There are none if it cannot fail."""
    graph, name = shape.graph, parameter[:1].upper() + parameter[1:]
    require = partial(shape.require, parameter=parameter, value=value)
    if parameter in _IRI_PARAMETERS:
        require(is_iri(value), wanted="an IRI")
    match parameter:
        case "class":
            require(not is_literal(value) and RDF.first not in graph.about(value), wanted="one class")
            yield OfClass(name, value)
        case "datatype":
            yield ValueTest(
                name, bind(value_tests.not_of_datatype, value), value_tests.WELL_FORMED.get(value)
            )
        case "nodeKind":
            require(value in _NODE_KINDS, wanted="a node kind, such as sh:IRI")
            yield NodeKind(name, frozenset(_NODE_KINDS[value]))
        case "minCount" | "maxCount":
            yield Count(name, *_bounds(shape, parameter, value))
        case "minInclusive" | "minExclusive" | "maxInclusive" | "maxExclusive":
            require(is_literal(value), wanted="a literal")
            if not compare(value, "<=", value):
                notice(f"nothing can meet sh:{parameter} {short_name(value)}: it is ill-typed or unordered")
            yield ValueTest(name, bind(value_tests.out_of_range, value_tests.SIGNS[parameter], value))
        case "minLength" | "maxLength" if (bounds := _bounds(shape, parameter, value)) != (0, _UNBOUNDED):
            yield ValueTest(name, bind(value_tests.wrong_length, *bounds))
        case "pattern":
            require(is_literal(value), wanted="a literal")
            flags = text_of(graph.single_value(shape.node, SH.flags) or '""')
            yield ValueTest(name, bind(value_tests.no_match, checked_pattern(text_of(value), flags)))
        case "languageIn":
            ranges = frozenset(text_of(member).lower() for member in graph.members(value))
            yield ValueTest(name, bind(value_tests.wrong_language, ranges))
        case "uniqueLang" if graph.is_true(shape.node, SH.uniqueLang):
            yield UniqueLang(name)
        case "equals":
            yield Equals(name, value)
        case "disjoint" if value in shape.data_predicates:
            yield Disjoint(name, value)
        case "lessThan" | "lessThanOrEquals":
            yield LessThan(name, value, bind(value_tests.out_of_order, value_tests.SIGNS[parameter]))
        case "not" | "and" | "or" | "xone" | "node" | "property":
            yield Conforms.parse(shape, name, value)
        case "qualifiedMinCount" | "qualifiedMaxCount":
            yield from QualifiedCount.parse(shape, name, *_bounds(shape, parameter, value))
        case "closed" if graph.is_true(shape.node, SH.closed):
            yield Closed.parse(shape)
        case "hasValue":
            yield HasValue(name, value)
        case "in":
            yield In(name, tuple(graph.members(value)))


def _bounds(shape: ShapeContext, parameter: str, value: Node) -> tuple[int, int]:
    """The least and the greatest number that a minimum or a maximum allows."""
    shape.require(in_value_space(value, XSD.nonNegativeInteger), parameter, value, "a whole number")
    number = min(int(Decimal(text_of(value))), _UNBOUNDED)
    return (number, _UNBOUNDED) if "min" in parameter.lower() else (0, number)


def sibling_shapes(graph: ShapesGraph, node: Node) -> list[Node]:
    """The qualified value shapes of the shapes beside this one, if it must be disjoint from them."""
    if not graph.is_true(node, SH.qualifiedValueShapesDisjoint):
        return []
    beside = (
        each for parent in graph.subjects(SH.property, node) for each in graph.objects(parent, SH.property)
    )
    return sorted({sibling for other in beside for sibling in graph.objects(other, SH.qualifiedValueShape)})


@dataclass(eq=False, repr=False)
class OfClass(Constraint):
    class_: Node
    by_profile = True

    def accepts(self, profile: Profile) -> bool:
        return self.class_ in profile.classes


@dataclass(eq=False, repr=False)
class NodeKind(Constraint):
    kinds: frozenset[TermKind]
    by_profile = True

    def accepts(self, profile: Profile) -> bool:
        return profile.kind in self.kinds


@dataclass(eq=False, repr=False)
class ValueTest(Constraint):
    """A Python test of each distinct value. A term that matches the regular expression `skip` passes."""

    fails: Callable[[Node], bool]
    skip: str | None = None

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        store = batch.data.store
        tests = list(dict.fromkeys((each.constraint.fails, each.constraint.skip) for each in batch.checks))
        numbers = {test: n for n, test in enumerate(tests)}
        checks = batch.table(lambda c: [(numbers[c.fails, c.skip],)], "test")
        values = f"{batch.values} v JOIN {checks} USING (k)"
        skips = [
            f"WHEN {n} THEN NOT regexp_matches(term, {string_literal(skip)})"
            for n, (_, skip) in enumerate(tests)
            if skip
        ]
        tested = f"CASE test {' '.join(skips)} ELSE TRUE END" if skips else "TRUE"
        failing = store.db.filter_in_python(
            f"""SELECT test, b, CAST(test AS VARCHAR) AS number, term
                FROM (SELECT DISTINCT test, b FROM {values}) v JOIN {store.terms} ON id = b WHERE {tested}""",
            partial(value_tests.fails_one_of, [fails for fails, _ in tests]),
        )
        return select_failures(f"{values} JOIN {failing} USING (test, b)")


class UniqueLang(Constraint):
    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        tags = f"""
            SELECT c, a, regexp_extract(term, '"@([^"]+)$', 1) AS tag
            FROM {batch.values} v JOIN {batch.table()} USING (k) JOIN {batch.data.store.terms} ON id = b
            WHERE {TermKind.LITERAL.holds("b")}"""
        return select_failures(f"({tags}) v WHERE tag <> '' GROUP BY c, a, tag HAVING count(*) > 1", NULL_ID)


@dataclass(eq=False, repr=False)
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


class Count(Cardinality):
    """`sh:minCount` or `sh:maxCount`, for which every value node counts."""


@dataclass(eq=False, repr=False)
class QualifiedCount(Cardinality):
    """Only the value nodes that conform to the shape, and to none of its siblings, count."""

    shape: Shape
    siblings: tuple[Shape, ...]

    @classmethod
    def parse(cls, shape: ShapeContext, name: str, least: int, most: int) -> Iterator[Self]:
        graph, node, parse = shape.graph, shape.node, shape.parse_condition
        for own in graph.objects(node, SH.qualifiedValueShape):
            siblings = (parse(each) for each in sibling_shapes(graph, node) if each != own)
            yield cls(name, least, most, parse(own), tuple(siblings))

    @property
    def shapes(self) -> tuple[Shape, ...]:
        return (self.shape, *self.siblings)

    def holds_given(self, verdicts: Iterable[Sequence[bool]]) -> bool:
        return self.least <= sum(own and not any(others) for own, *others in verdicts) <= self.most

    @classmethod
    def _counted(cls, batch: Batch[Self], bounds: str) -> str:
        numbers = batch.shape_numbers
        members = batch.table(
            lambda c: [(numbers[m], int(n == 0)) for n, m in enumerate(c.shapes)], "m", "own"
        )
        return f"""
            SELECT c, v.a FROM {batch.values} v JOIN {members} m ON m.k = v.k
            LEFT JOIN {batch.nonconforming} n ON n.k = m.m AND n.a = v.b
            GROUP BY c, v.a, v.b HAVING bool_and((n.a IS NULL) = (own = 1))"""


@dataclass(eq=False, repr=False)
class PropertyPair(Constraint):
    """A comparison of the value nodes with the focus node's values of another predicate."""

    predicate: Node

    def reads(self, predicate: Node) -> bool:
        return predicate == self.predicate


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


@dataclass(eq=False, repr=False)
class LessThan(PropertyPair):
    fails: Callable[[Node, Node], bool]

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        store = batch.data.store
        queries = []
        for check in batch.checks:
            predicate = batch._replace(checks=[check]).term_table(lambda c: [c.predicate], "p")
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


@dataclass(eq=False, repr=False)
class Conforms(Constraint):
    """Each value node conforms to between `least` and `most` members: not, and, or, xone, node, property."""

    members: tuple[Shape, ...]
    least: int
    most: int
    #: The members as the shapes graph has them. `members` may be simplified.
    nodes: tuple[Node, ...]
    _accepted: dict[Profile, bool] = field(default_factory=dict, init=False)

    @classmethod
    def parse(cls, shape: ShapeContext, name: str, value: Node) -> Self:
        nodes = shape.graph.members(value) if name.lower() in LIST_PARAMETERS else [value]
        if name in ("Node", "Property"):
            is_property, wanted = (
                name == "Property",
                "a shape with sh:path" if name == "Property" else "a node shape",
            )
            is_fit = (SH.path in shape.graph.about(value)) == is_property
            shape.require(is_fit or shape.graph.is_true(value, SH.deactivated), name.lower(), value, wanted)
        parse = shape.parse_shape if name == "Property" else shape.parse_condition
        every = len(nodes)
        least, most = {"Not": (0, 0), "Or": (1, every), "Xone": (1, 1)}.get(name, (every, every))
        return cls(name, tuple(map(parse, nodes)), least, most, tuple(nodes))

    @property
    def shapes(self) -> tuple[Shape, ...]:
        return self.members

    def holds_given(self, verdicts: Iterable[Sequence[bool]]) -> bool:
        return all(self.least <= sum(each) <= self.most for each in verdicts)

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


@dataclass(eq=False, repr=False)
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
        forbidden = batch.term_table(lambda c: data.predicates.keys() - c.allowed, "p")
        source = f"""{batch.values} v JOIN {data.triples} t ON t.s = v.b
                     JOIN {forbidden} x ON x.k = v.k AND x.p = t.p"""
        return select_failures(source, value="t.o", path="t.p")


@dataclass(eq=False, repr=False)
class HasValue(Constraint):
    term: Node

    def holds_without_values(self) -> bool:
        return False

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        required = batch.term_table(lambda c: [c.term], "b")
        source = f"{batch.focus} f JOIN {required} USING (k) ANTI JOIN {batch.values} v USING (k, a, b)"
        return select_failures(source, NULL_ID)


@dataclass(eq=False, repr=False)
class In(Constraint):
    terms: tuple[Node, ...]

    @classmethod
    def failures(cls, batch: Batch[Self]) -> str:
        allowed = batch.term_table(lambda c: c.terms, "b")
        source = f"{batch.values} v JOIN {batch.table()} USING (k) ANTI JOIN {allowed} USING (c, b)"
        return select_failures(source)
