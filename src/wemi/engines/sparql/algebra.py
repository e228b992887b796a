"""The algebra of the SPARQL subset that wemi compiles, and the scopes of its variables.

It holds no rdflib objects, so a cached query can be used without importing rdflib.
"""

from collections.abc import Iterator, Set
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from wemi.engines.paths import Path
from wemi.errors import UnsupportedError
from wemi.rdf.terms import Node


class Var(NamedTuple):
    name: str


Operand: TypeAlias = Node | Var
THIS = Var("this")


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


def check_scopes(pattern: Pattern, visible: Set[Var], hidden: Set[Var] = frozenset()) -> None:
    """Raise `UnsupportedError` if solving the pattern from left to right could give a wrong answer.

    `visible` variables are bound everywhere in the pattern; `hidden` ones only in the groups around it.
    """
    match pattern:
        case Join(left, right):
            check_scopes(left, visible, hidden)
            check_scopes(right, visible, (hidden | _maybe_bound(left)) - visible)
        case Union(left, right):
            check_scopes(left, visible, hidden)
            check_scopes(right, visible, hidden)
        case Optional(left, right):
            check_scopes(left, visible, hidden)
            _refuse((variables_of(right) & hidden) - _always_bound(left))
            inner = right.pattern if isinstance(right, Filter) else right
            check_scopes(inner, visible, (hidden | _maybe_bound(left)) - visible)
            if isinstance(right, Filter):
                _check_condition(right.condition, visible | _maybe_bound(pattern))
        case Filter(inner, condition):
            check_scopes(inner, visible, hidden)
            _refuse((variables_of(condition) & hidden) - _always_bound(inner))
            _check_condition(condition, visible | _maybe_bound(inner))
        case Bind(inner, variable, value):
            check_scopes(inner, visible, hidden)
            _refuse({variable} & (visible | hidden | _maybe_bound(inner)))
            _refuse({value} & hidden - _always_bound(inner) if isinstance(value, Var) else set())


def _check_condition(condition: Condition, visible: Set[Var]) -> None:
    match condition:
        case Exists(pattern):
            check_scopes(pattern, visible)
        case Not(part):
            _check_condition(part, visible)
        case Connective(_, parts):
            for part in parts:
                _check_condition(part, visible)


def _refuse(variables: Set[Var]) -> None:
    if variables:
        raise UnsupportedError(
            f"SPARQL: ?{min(variables).name} used in a group that does not bind it, or bound twice"
        )


def _maybe_bound(pattern: Pattern) -> frozenset[Var]:
    """The variables that some solution may bind."""
    match pattern:
        case Match():
            return variables_of(pattern)
        case Join(left, right) | Union(left, right) | Optional(left, right):
            return _maybe_bound(left) | _maybe_bound(right)
        case Filter(inner, _):
            return _maybe_bound(inner)
        case Bind(inner, variable, _):
            return _maybe_bound(inner) | {variable}


def _always_bound(pattern: Pattern) -> frozenset[Var]:
    """The variables that every solution binds."""
    match pattern:
        case Match():
            return variables_of(pattern)
        case Join(left, right):
            return _always_bound(left) | _always_bound(right)
        case Union(left, right):
            return _always_bound(left) & _always_bound(right)
        case Optional(inner, _) | Filter(inner, _):
            return _always_bound(inner)
        case Bind(inner, variable, value):
            is_bound = not isinstance(value, Var) or value in _always_bound(inner)
            return _always_bound(inner) | ({variable} if is_bound else set())
