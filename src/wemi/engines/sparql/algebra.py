"""The algebra of SPARQL 1.1 queries."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from wemi.engines.paths import Path
from wemi.rdf.terms import Node


class Var(NamedTuple):
    name: str

    @property
    def is_hidden(self) -> bool:
        """Whether the parser made it: for a blank node, a node within a path, or an aggregate."""
        return self.name.startswith(" ")


Operand: TypeAlias = Node | Var
THIS = Var("this")
SHAPES_GRAPH, CURRENT_SHAPE = SHAPE_VARIABLES = (Var("shapesGraph"), Var("currentShape"))


class TriplePattern(NamedTuple):
    """A plain predicate is an `AnyStep` path. A sequence path is split into one pattern for each part."""

    subject: Operand
    path: Path | Var
    object: Operand


@dataclass(frozen=True)
class Match:
    """A basic graph pattern."""

    triples: tuple[TriplePattern, ...]


@dataclass(frozen=True)
class Join:
    left: "Pattern"
    right: "Pattern"


@dataclass(frozen=True)
class Union:
    left: "Pattern"
    right: "Pattern"


@dataclass(frozen=True)
class Optional:
    """If `right` is a filter, its condition also sees the variables of `left`."""

    left: "Pattern"
    right: "Pattern"


@dataclass(frozen=True)
class Filter:
    pattern: "Pattern"
    condition: "Condition"


@dataclass(frozen=True)
class Bind:
    pattern: "Pattern"
    variable: Var
    value: "Expression"


@dataclass(frozen=True)
class Minus:
    left: "Pattern"
    right: "Pattern"


@dataclass(frozen=True)
class Values:
    """Inline data. None is `UNDEF`."""

    variables: tuple[Var, ...]
    rows: tuple[tuple[Node | None, ...], ...]


@dataclass(frozen=True)
class InGraph:
    """`GRAPH name { pattern }`."""

    name: Operand
    pattern: "Pattern"


class Aggregate(NamedTuple):
    """A set function, whose result goes in a hidden variable. `COUNT(*)` has no argument."""

    variable: Var
    function: str
    argument: "Expression | None"
    distinct: bool = False
    separator: str = " "


@dataclass(frozen=True)
class Group:
    pattern: "Pattern"
    keys: tuple[Var, ...]
    aggregates: tuple[Aggregate, ...]


@dataclass(frozen=True)
class Select:
    """A subquery, or a query with LIMIT or OFFSET. Each part of `order` says whether it is descending."""

    pattern: "Pattern"
    variables: tuple[Var, ...]
    distinct: bool = False
    order: tuple[tuple["Expression", bool], ...] = ()
    offset: int = 0
    limit: int | None = None

    @property
    def is_sliced(self) -> bool:
        return self.offset > 0 or self.limit is not None


Pattern: TypeAlias = (
    Match | Join | Union | Optional | Filter | Bind | Minus | Values | InGraph | Group | Select
)
#: The pattern with one solution, which binds nothing.
EMPTY = Match(())


@dataclass(frozen=True)
class Connective:
    """`&&` or `||`."""

    operator: Literal["AND", "OR"]
    parts: tuple["Expression", ...]


@dataclass(frozen=True)
class Not:
    part: "Expression"


@dataclass(frozen=True)
class Exists:
    pattern: Pattern


@dataclass(frozen=True)
class Call:
    """An operator by its sign, a built-in function by its name in capitals, or any other by its IRI."""

    function: str
    arguments: tuple["Expression", ...]


@dataclass(frozen=True)
class Same:
    """`sameTerm`, or `=`, of two operands. They differ only between literals, for which `=` has a call."""

    left: Operand
    right: Operand
    between_literals: Call | None = None


Expression: TypeAlias = Operand | Connective | Not | Exists | Call | Same
#: An expression of which only the effective boolean value matters.
Condition: TypeAlias = Expression


@dataclass(frozen=True)
class Query:
    form: Literal["SELECT", "ASK", "CONSTRUCT"]
    pattern: Pattern
    selected: tuple[Var, ...] = ()
    template: tuple[tuple[Operand, Operand, Operand], ...] = ()


def children(part: Pattern | Expression) -> tuple[Pattern | Expression, ...]:
    """The patterns and expressions that are directly within one."""
    match part:
        case Join() | Union() | Optional() | Minus() | Same():
            return (part.left, part.right)
        case Filter(pattern, other) | InGraph(other, pattern):
            return (pattern, other)
        case Bind(pattern, variable, value):
            return (pattern, variable, value)
        case Values(variables, _):
            return variables
        case Group(pattern, keys, aggregates):
            return (pattern, *keys, *(each.argument for each in aggregates if each.argument))
        case Select(pattern, variables, _, order):
            return (pattern, *variables, *(key for key, _ in order))
        case Exists(pattern):
            return (pattern,)
        case Connective(_, parts) | Call(_, parts):
            return parts
        case Not(condition):
            return (condition,)
    return ()


def descendants(whole: Pattern | Expression) -> Iterator[Pattern | Expression]:
    """A pattern or expression, and all those nested in it."""
    waiting = [whole]
    while waiting:
        yield (part := waiting.pop())
        waiting += children(part)


def operands_of(whole: Pattern | Expression) -> Iterator[Operand | Path]:
    """Every term, variable and path in a pattern or expression, at any depth."""
    for part in descendants(whole):
        if isinstance(part, Match):
            yield from (operand for triple in part.triples for operand in triple)
        elif isinstance(part, str | Var):
            yield part


def variables_of(part: Pattern | Expression) -> frozenset[Var]:
    return frozenset(operand for operand in operands_of(part) if isinstance(operand, Var))


def in_scope(pattern: Pattern) -> frozenset[Var]:
    """The variables that some solution may bind."""
    match pattern:
        case Match() | Values():
            return variables_of(pattern)
        case Join(left, right) | Union(left, right) | Optional(left, right):
            return in_scope(left) | in_scope(right)
        case Filter(inner, _) | Minus(inner, _):
            return in_scope(inner)
        case Bind(inner, variable, _):
            return in_scope(inner) | {variable}
        case InGraph(name, inner):
            return in_scope(inner) | variables_of(name)
        case Group(_, keys, aggregates):
            return frozenset([*keys, *(each.variable for each in aggregates)])
        case Select(_, variables):
            return frozenset(variables)
