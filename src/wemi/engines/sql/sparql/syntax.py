"""A parsed query. It holds nothing of rdflib, so a cached one is used without that import."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from wemi.cache import cached
from wemi.engines.sql.paths import Path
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
    operator: Literal["AND", "OR"]
    parts: tuple["Condition", ...]


@dataclass(frozen=True)
class Not:
    part: "Condition"


@dataclass(frozen=True)
class Exists:
    pattern: Pattern


@dataclass(frozen=True)
class Is:
    variable: Var
    what: Literal["BOUND", "IRI", "BLANK", "LITERAL"]


@dataclass(frozen=True)
class Computed:
    """An expression over values, which rdflib works out once for each distinct combination of them.

    It is the `number`th such expression in the query `text`.
    """

    variables: tuple[Var, ...]
    text: str
    number: int


@dataclass(frozen=True)
class Same:
    """`sameTerm`; or `=`, which differs from it only between two literals."""

    left: Operand
    right: Operand
    between_literals: Computed | None = None


Condition: TypeAlias = Connective | Not | Exists | Is | Computed | Same


@dataclass(frozen=True)
class Query:
    form: Literal["SELECT", "ASK", "CONSTRUCT"]
    pattern: Pattern
    selected: tuple[Var, ...] = ()
    template: tuple[tuple[Operand, Operand, Operand], ...] = ()


def parsed(text: str, prefixes: Mapping[str, str]) -> Query:
    """The query. Raises `InputError` if it is not SPARQL, and `UnsupportedError` outside the subset."""
    whole = "".join(f"PREFIX {prefix}: <{base}>\n" for prefix, base in sorted(prefixes.items())) + text

    def translate() -> Query:
        from wemi.engines.sql.sparql.translation import Translation

        return Translation(whole).query

    return cached("query", [whole.encode()], translate)


def parts_of(part: Pattern | Condition) -> Iterator[Pattern | Condition]:
    """A pattern or condition, and all that it holds at any depth."""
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
        yield from parts_of(each)


def operands_of(whole: Pattern | Condition) -> Iterator[Operand | Path]:
    """Every term, variable and path that is mentioned, at any depth."""
    for part in parts_of(whole):
        match part:
            case Match(triples):
                yield from (operand for triple in triples for operand in triple)
            case Bind(_, variable, value):
                yield from (variable, value)
            case Is(variable, _):
                yield variable
            case Same(left, right, _):
                yield from (left, right)
            case Computed(variables, _, _):
                yield from variables


def variables_of(part: Pattern | Condition) -> frozenset[Var]:
    return frozenset(operand for operand in operands_of(part) if isinstance(operand, Var))
