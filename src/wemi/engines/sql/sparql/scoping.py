"""Refusing the queries for which solving left to right would differ from SPARQL's inside-out meaning."""

from collections.abc import Set

from wemi.engines.sparql import algebra as syntax
from wemi.engines.sparql.algebra import Condition, Pattern, Var, variables_of
from wemi.errors import UnsupportedError


def check_scopes(pattern: Pattern, visible: Set[Var], hidden: Set[Var] = frozenset()) -> None:
    """`visible` variables are bound everywhere in the pattern; `hidden` ones only in the groups around it."""
    match pattern:
        case syntax.Join(left, right):
            check_scopes(left, visible, hidden)
            check_scopes(right, visible, (hidden | _possible(left)) - visible)
        case syntax.Union(left, right):
            check_scopes(left, visible, hidden)
            check_scopes(right, visible, hidden)
        case syntax.Optional(left, right):
            check_scopes(left, visible, hidden)
            _refuse((variables_of(right) & hidden) - _certain(left))
            inner = right.pattern if isinstance(right, syntax.Filter) else right
            check_scopes(inner, visible, (hidden | _possible(left)) - visible)
            if isinstance(right, syntax.Filter):
                _check_condition(right.condition, visible | _possible(pattern))
        case syntax.Filter(inner, condition):
            check_scopes(inner, visible, hidden)
            _refuse((variables_of(condition) & hidden) - _certain(inner))
            _check_condition(condition, visible | _possible(inner))
        case syntax.Bind(inner, variable, value):
            check_scopes(inner, visible, hidden)
            _refuse({variable} & (visible | hidden | _possible(inner)))
            _refuse({value} & hidden - _certain(inner) if isinstance(value, Var) else set())


def _check_condition(condition: Condition, visible: Set[Var]) -> None:
    match condition:
        case syntax.Exists(pattern):
            check_scopes(pattern, visible)
        case syntax.Not(part):
            _check_condition(part, visible)
        case syntax.Connective(_, parts):
            for part in parts:
                _check_condition(part, visible)


def _refuse(variables: Set[Var]) -> None:
    if variables:
        raise UnsupportedError(
            f"SPARQL: ?{min(variables).name} used in a group that does not bind it, or bound twice"
        )


def _possible(pattern: Pattern) -> frozenset[Var]:
    """The variables that some solution may bind."""
    match pattern:
        case syntax.Match():
            return variables_of(pattern)
        case syntax.Join(left, right) | syntax.Union(left, right) | syntax.Optional(left, right):
            return _possible(left) | _possible(right)
        case syntax.Filter(inner, _):
            return _possible(inner)
        case syntax.Bind(inner, variable, _):
            return _possible(inner) | {variable}


def _certain(pattern: Pattern) -> frozenset[Var]:
    """The variables that every solution binds."""
    match pattern:
        case syntax.Match():
            return variables_of(pattern)
        case syntax.Join(left, right):
            return _certain(left) | _certain(right)
        case syntax.Union(left, right):
            return _certain(left) & _certain(right)
        case syntax.Optional(inner, _) | syntax.Filter(inner, _):
            return _certain(inner)
        case syntax.Bind(inner, variable, value):
            sure = not isinstance(value, Var) or value in _certain(inner)
            return _certain(inner) | ({variable} if sure else set())
