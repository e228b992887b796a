"""The algebra of the SPARQL subset that wemi compiles.

It holds no rdflib objects, so a cached query can be used without importing rdflib.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from wemi.engines.paths import Path
from wemi.rdf.terms import Node


class Var(NamedTuple):
    name: str


Operand: TypeAlias = Node | Var
THIS = Var("this")


class TriplePattern(NamedTuple):
    """A sequence path is split into one pattern for each part; a plain predicate is a `Links`."""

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
    value: Operand


Pattern: TypeAlias = Match | Join | Union | Optional | Filter | Bind


@dataclass(frozen=True)
class Connective:
    """`&&` or `||`."""

    operator: Literal["AND", "OR"]
    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class Not:
    part: "Condition"


@dataclass(frozen=True)
class Exists:
    pattern: Pattern


@dataclass(frozen=True)
class TermTest:
    """`bound`, `isIRI`, `isBlank` or `isLiteral`."""

    variable: Var
    test: Literal["BOUND", "IRI", "BLANK", "LITERAL"]


@dataclass(frozen=True)
class Expression:
    """Any other filter expression. rdflib evaluates it, once for each distinct binding of its variables.

    It is identified by its query's text and its `index` among that query's expressions.
    """

    variables: tuple[Var, ...]
    query_text: str
    index: int


@dataclass(frozen=True)
class Same:
    """`sameTerm`, or `=`. They differ only between two literals, for which `=` has an expression."""

    left: Operand
    right: Operand
    between_literals: Expression | None = None


Condition: TypeAlias = Connective | Not | Exists | TermTest | Expression | Same


@dataclass(frozen=True)
class Query:
    form: Literal["SELECT", "ASK", "CONSTRUCT"]
    pattern: Pattern
    selected: tuple[Var, ...] = ()
    template: tuple[tuple[Operand, Operand, Operand], ...] = ()


def parsed(text: str, prefixes: dict[str, str]) -> Query:
    """To be deleted: call `wemi.engines.sparql.api.parse_query`."""
    from wemi.engines.sparql.api import parse_query

    return parse_query(text, prefixes)


def _descendants(part: Pattern | Condition) -> Iterator[Pattern | Condition]:
    """A pattern or condition, and all those nested in it."""
    yield part
    inner: tuple[Pattern | Condition, ...] = ()
    match part:
        case Join(left, right) | Union(left, right) | Optional(left, right):
            inner = (left, right)
        case Filter(pattern, condition):
            inner = (pattern, condition)
        case Bind(pattern, _, _) | Exists(pattern):
            inner = (pattern,)
        case Connective(_, parts):
            inner = parts
        case Not(condition):
            inner = (condition,)
    for each in inner:
        yield from _descendants(each)


def operands_of(whole: Pattern | Condition) -> Iterator[Operand | Path]:
    """Every term, variable and path in a pattern or condition, at any depth."""
    for part in _descendants(whole):
        match part:
            case Match(triples):
                yield from (operand for triple in triples for operand in triple)
            case Bind(_, variable, value):
                yield from (variable, value)
            case TermTest(variable, _):
                yield variable
            case Same(left, right, _):
                yield from (left, right)
            case Expression(variables, _, _):
                yield from variables


def variables_of(part: Pattern | Condition) -> frozenset[Var]:
    return frozenset(operand for operand in operands_of(part) if isinstance(operand, Var))
