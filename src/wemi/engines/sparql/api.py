"""Parse a query, and evaluate its expressions. rdflib does both, and is imported only on first need."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from wemi.cache import cached
from wemi.engines.sparql.algebra import Expression, Query
from wemi.rdf.terms import Node

if TYPE_CHECKING:
    from wemi.engines.sparql.parser import ParsedQuery


def parse_query(text: str, prefixes: Mapping[str, str]) -> Query:
    """The query's algebra, from the disk cache if it is there.

    Raises `InputError` if the text is not SPARQL, and `UnsupportedError` if the algebra cannot express it.
    """
    whole = "".join(f"PREFIX {prefix}: <{base}>\n" for prefix, base in sorted(prefixes.items())) + text
    return cached("query", [whole.encode()], lambda: _parse(whole).query)


@dataclass(frozen=True)
class EvaluatesTo:
    """A test that an expression has this boolean value, given a term for each variable ("" if unbound).

    An expression that gives an error is neither true nor false.
    """

    expression: Expression
    value: bool

    def __call__(self, *terms: Node) -> bool:
        return _parse(self.expression.query_text).evaluate(self.expression, terms) == self.value


@cache
def _parse(text: str) -> "ParsedQuery":
    from wemi.engines.sparql.parser import ParsedQuery

    return ParsedQuery(text)
