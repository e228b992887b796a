"""The value of an expression in one solution, with SPARQL's handling of errors."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from wemi.engines.sparql import algebra
from wemi.engines.sparql.algebra import Call, Expression, Pattern, Var
from wemi.engines.sparql.functions import FALSE, FUNCTIONS, TRUE, VOLATILE, boolean, effective_boolean
from wemi.engines.sparql.numbers import ExpressionError
from wemi.rdf.terms import Node, is_iri, is_literal, text_of

Solution: TypeAlias = Mapping[Var, Node]
#: A function that the shapes define. None is an unbound argument, or an error.
CustomFunction: TypeAlias = Callable[[list[Node | None]], Node | None]


class ExpressionEvaluator:
    """Evaluates expressions that need no data. `evaluation.Evaluator` adds those that do."""

    def value(self, expression: Expression, solution: Solution) -> Node | None:
        """None is an error."""
        match expression:
            case str():
                return expression
            case Var():
                return solution.get(expression)
            case Call():
                return self._call(expression, solution)
            case algebra.Same(left, right, between_literals):
                return self._call(between_literals or Call("SAMETERM", (left, right)), solution)
            case algebra.Not(part):
                truth = self.truth(part, solution)
                return None if truth is None else boolean(not truth)
            case algebra.Connective(operator, parts):
                decisive, result = operator == "OR", boolean(operator == "AND")
                failed = False
                for part in parts:
                    if (truth := self.truth(part, solution)) is decisive:
                        return boolean(decisive)
                    failed = failed or truth is None
                return None if failed else result
            case algebra.Exists(pattern):
                return TRUE if self._exists(pattern, solution) else FALSE

    def truth(self, expression: Expression, solution: Solution) -> bool | None:
        """The effective boolean value. None is an error."""
        term = self.value(expression, solution)
        try:
            return None if term is None else effective_boolean(term)
        except ExpressionError:
            return None

    def _call(self, call: Call, solution: Solution) -> Node | None:
        if call.function == "IF":
            truth = self.truth(call.arguments[0], solution)
            return None if truth is None else self.value(call.arguments[1 if truth else 2], solution)
        lazily = (self.value(each, solution) for each in call.arguments)
        if call.function == "COALESCE":
            return next(filter(None, lazily), None)
        arguments = list(lazily)
        if call.function == "BOUND":
            return boolean(arguments != [None])
        if call.function not in FUNCTIONS:
            return self._call_custom(call.function, arguments)
        try:
            return None if None in arguments else FUNCTIONS[call.function](*arguments)
        except ExpressionError:
            return None

    def _exists(self, pattern: Pattern, solution: Solution) -> bool:
        raise NotImplementedError

    def _call_custom(self, function: Node, arguments: list[Node | None]) -> Node | None:
        raise NotImplementedError


@dataclass(frozen=True)
class EvaluatesTo:
    """A test that an expression has this boolean value, given a term for each variable ("" if unbound).

    An expression that gives an error is neither true nor false.
    """

    expression: Expression
    variables: tuple[Var, ...]
    value: bool

    def __call__(self, *terms: Node) -> bool:
        solution = {variable: term for variable, term in zip(self.variables, terms, strict=True) if term}
        return ExpressionEvaluator().truth(self.expression, solution) is self.value


def custom_functions(whole: Pattern | Expression) -> Iterator[Node]:
    """The functions that it calls, and that are not SPARQL's own."""
    calls = (each.function for each in algebra.descendants(whole) if isinstance(each, Call))
    return (function for function in calls if is_iri(function) and function not in FUNCTIONS)


def impure_part(expression: Expression) -> str | None:
    """The name of a part whose value does not follow from the variables alone, if there is one."""
    for part in algebra.descendants(expression):
        if isinstance(part, algebra.Exists):
            return "EXISTS within an expression"
        if isinstance(part, Call) and part.function in VOLATILE:
            return part.function
    return next((f"the function {each}" for each in custom_functions(expression)), None)


def stated_patterns(whole: Pattern) -> Iterator[tuple[str, str]]:
    """The regular expressions that are constants, with their flags."""
    for part in algebra.descendants(whole):
        if isinstance(part, Call) and part.function in ("REGEX", "REPLACE"):
            flags = part.arguments[2 if part.function == "REGEX" else 3 :] or ('""',)
            if isinstance(text := part.arguments[1], str) and isinstance(flags[0], str) and is_literal(text):
                yield text_of(text), text_of(flags[0])
