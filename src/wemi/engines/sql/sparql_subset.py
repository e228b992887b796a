"""The part of SPARQL that is compiled to SQL.

Patterns are solved from left to right there. SPARQL defines them from the inside out, so the queries for
which the two would differ are refused too.
"""

from collections.abc import Set

from wemi.engines.sparql.algebra import (
    Bind,
    Condition,
    Connective,
    Exists,
    Expression,
    Filter,
    Group,
    InGraph,
    Join,
    Match,
    Minus,
    Not,
    Optional,
    Pattern,
    Select,
    Union,
    Values,
    Var,
    in_scope,
    variables_of,
)
from wemi.engines.sparql.expressions import impure_part
from wemi.errors import UnsupportedError

_CONSTRUCTS = {
    Group: "an aggregate",
    InGraph: "GRAPH",
    Minus: "MINUS",
    Select: "a subquery, LIMIT or OFFSET",
    Values: "VALUES",
}


def check_pattern(pattern: Pattern, visible: Set[Var], hidden: Set[Var] = frozenset()) -> None:
    """Raise `UnsupportedError` if SQL cannot solve the pattern, or could give a wrong answer.

    `visible` variables are bound everywhere in the pattern; `hidden` ones only in the groups around it.
    """
    match pattern:
        case Join(left, right):
            check_pattern(left, visible, hidden)
            check_pattern(right, visible, (hidden | in_scope(left)) - visible)
        case Union(left, right):
            check_pattern(left, visible, hidden)
            check_pattern(right, visible, hidden)
        case Optional(left, right):
            check_pattern(left, visible, hidden)
            _refuse((variables_of(right) & hidden) - _always_bound(left))
            inner = right.pattern if isinstance(right, Filter) else right
            check_pattern(inner, visible, (hidden | in_scope(left)) - visible)
            if isinstance(right, Filter):
                _check_condition(right.condition, visible | in_scope(pattern))
        case Filter(inner, condition):
            check_pattern(inner, visible, hidden)
            _refuse((variables_of(condition) & hidden) - _always_bound(inner))
            _check_condition(condition, visible | in_scope(inner))
        case Bind(inner, variable, value):
            check_pattern(inner, visible, hidden)
            _refuse({variable} & (visible | hidden | in_scope(inner)))
            _refuse((variables_of(value) & hidden) - _always_bound(inner))
            _check_computable(value)
        case Group() | InGraph() | Minus() | Select() | Values():
            raise UnsupportedError(f"SPARQL: {_CONSTRUCTS[type(pattern)]}")


def _check_condition(condition: Condition, visible: Set[Var]) -> None:
    match condition:
        case Exists(pattern):
            check_pattern(pattern, visible)
        case Not(part):
            _check_condition(part, visible)
        case Connective(_, parts):
            for part in parts:
                _check_condition(part, visible)
        case _:
            _check_computable(condition)


def _check_computable(expression: Expression) -> None:
    if part := impure_part(expression):
        raise UnsupportedError(f"SPARQL: {part}")


def _refuse(variables: Set[Var]) -> None:
    if variables:
        raise UnsupportedError(
            f"SPARQL: ?{min(variables).name} used in a group that does not bind it, or bound twice"
        )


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
            is_bound = isinstance(value, str) or value in _always_bound(inner)
            return _always_bound(inner) | ({variable} if is_bound else set())
    return frozenset()
