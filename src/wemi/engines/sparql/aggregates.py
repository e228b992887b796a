"""SPARQL's set functions, and the order of terms in ORDER BY, MIN and MAX."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial, reduce
from typing import Any

from wemi.engines.sparql.algebra import Aggregate
from wemi.engines.sparql.functions import lexical_form
from wemi.engines.sparql.numbers import ExpressionError, Number, calculate, integer, number
from wemi.rdf.terms import Node, is_blank, is_iri, is_literal, literal, text_of
from wemi.rdf.values import value_of
from wemi.rdf.values.calendar import MOMENTS
from wemi.rdf.values.comparison import NUMBERS

SET_FUNCTIONS = ("COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT")
#: The mean length of a month, which orders two durations as XSD does wherever XSD orders them.
_MONTH = 2629746


def order_key(term: Node | None) -> tuple[Any, ...]:
    """A total order that agrees with `<`: unbound first, then blank nodes, IRIs and literals."""
    if term is None or not is_literal(term):
        return (0,) if term is None else (1 if is_blank(term) else 2 if is_iri(term) else 4, text_of(term))
    value = value_of(term)
    if value and value.space in NUMBERS and value.data == value.data:
        return (3, "number", Decimal(value.data), term)
    if value and value.space in ("string", "boolean", *MOMENTS):
        return (3, value.space, value.data, term)
    if value and value.space == "duration":
        return (3, value.space, value.data.months * _MONTH + value.data.seconds, term)
    return (3, "unordered", text_of(term), term)


def apply_aggregate(aggregate: Aggregate, values: Sequence[Node | None]) -> Node | None:
    """The result for one group, whose values are None where they are errors. None if it is an error."""
    known = [each for each in values if each is not None]
    is_whole = len(known) == len(values)
    if aggregate.distinct:
        known = list(dict.fromkeys(known))
    match aggregate.function:
        case "COUNT":
            return integer(len(known))
        case "MIN" if not is_whole:  # an error is ordered before every term
            return None
        case "MIN" | "SAMPLE":
            return min(known, key=order_key, default=None)
        case "MAX":
            return max(known, key=order_key, default=None)
    # Sorted, so that a text, or a rounded sum, does not depend on the order in which rows were read.
    known.sort(key=order_key)
    try:
        return _combine(aggregate, known) if is_whole else None
    except ExpressionError:
        return None


def _combine(aggregate: Aggregate, terms: list[Node]) -> Node:
    if aggregate.function == "GROUP_CONCAT":
        return literal(aggregate.separator.join(map(lexical_form, terms)))
    total = reduce(partial(calculate, "+"), map(number, terms), Number("integer", Decimal(0)))
    if aggregate.function == "AVG" and terms:
        total = calculate("/", total, Number("integer", Decimal(len(terms))))
    return total.term()
