"""Expressions over values, worked out by rdflib so that they mean what they mean to pySHACL."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from wemi.engines.sql.sparql.syntax import Computed
from wemi.rdf.terms import Node


@dataclass(frozen=True)
class Outcome:
    """Whether an expression comes out as `wanted` for some terms, "" being unbound. An error is neither."""

    expression: Computed
    wanted: bool

    def __call__(self, *terms: Node) -> bool:
        from rdflib import Variable
        from rdflib.plugins.sparql.operators import EBV
        from rdflib.plugins.sparql.parserutils import value
        from rdflib.plugins.sparql.sparql import FrozenBindings, QueryContext, SPARQLError

        from wemi.rdf.bridge import to_rdflib

        pairs = zip(self.expression.variables, terms, strict=False)
        bindings = FrozenBindings(
            QueryContext(), {Variable(v.name): to_rdflib(term) for v, term in pairs if term}
        )
        try:
            result = value(bindings, _expressions(self.expression.text)[self.expression.number])
            return not isinstance(result, SPARQLError) and EBV(result) == self.wanted
        except (SPARQLError, TypeError, ValueError, ArithmeticError):
            return False


@cache
def _expressions(text: str) -> list[Any]:
    from wemi.engines.sql.sparql.translation import Translation

    return Translation(text).computed
