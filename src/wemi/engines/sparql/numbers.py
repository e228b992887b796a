"""SPARQL's arithmetic: XPath's promotion between numeric types, and the text of a computed number."""

import math
import operator
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any, NamedTuple

from wemi.rdf.namespaces import XSD
from wemi.rdf.terms import Node, literal, literal_parts
from wemi.rdf.values import value_of
from wemi.rdf.values.calendar import EXACT
from wemi.rdf.values.comparison import NUMBERS
from wemi.rdf.values.value import INTEGERS, decimal_text, to_single

#: In the order of promotion.
_TYPES = ("integer", *NUMBERS)
_EXACT_OPERATIONS = {"+": EXACT.add, "-": EXACT.subtract, "*": EXACT.multiply}
_FLOAT_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_QUOTIENT_DIGITS = 28


class ExpressionError(Exception):
    """SPARQL's type error. It fails a filter, and leaves the variable of a BIND unbound."""


class Number(NamedTuple):
    """`amount` is a Decimal for the types integer and decimal, and a float for float and double."""

    type: str
    amount: Any

    @property
    def is_exact(self) -> bool:
        return self.type in ("integer", "decimal")

    def text(self) -> str:
        """The number as XPath casts it to a string.

        >>> [Number("double", each).text() for each in (3.0, 0.5, 1e21, -0.0)]
        ['3', '0.5', '1.0E21', '-0']
        """
        if self.is_exact:
            return decimal_text(self.amount)
        if not math.isfinite(self.amount):
            return "NaN" if math.isnan(self.amount) else "INF" if self.amount > 0 else "-INF"
        digits = self.shortest_decimal()
        if not digits or 1e-6 <= abs(self.amount) < 1e6:
            return format(EXACT.normalize(digits), "f")
        mantissa, _, exponent = format(EXACT.normalize(digits), "E").partition("E")
        return f"{mantissa if '.' in mantissa else f'{mantissa}.0'}E{int(exponent)}"

    def shortest_decimal(self) -> Decimal:
        """The decimal with the fewest digits that reads back as this finite number."""
        if self.type != "float":
            return Decimal(str(self.amount))
        texts = (f"{self.amount:.{digits}g}" for digits in range(1, 10))
        return Decimal(next(text for text in texts if to_single(text) == self.amount))

    def term(self) -> Node:
        return literal(self.text(), XSD[self.type])

    def promoted(self, type_: str) -> "Number":
        if type_ == "float":
            return Number(type_, to_single(self.amount))
        return Number(type_, float(self.amount) if type_ == "double" else self.amount)


def number(term: Node) -> Number:
    value = value_of(term)
    if value is None or value.space not in NUMBERS:
        raise ExpressionError
    return Number("integer" if literal_parts(term).datatype in INTEGERS else value.space, value.data)


def integer(amount: int) -> Node:
    return Number("integer", Decimal(amount)).term()


def calculate(sign: str, left: Number, right: Number) -> Number:
    type_ = max(left.type, right.type, "decimal" if sign == "/" else "integer", key=_TYPES.index)
    a, b = left.promoted(type_).amount, right.promoted(type_).amount
    if isinstance(a, Decimal):
        if sign != "/":
            return Number(type_, _EXACT_OPERATIONS[sign](a, b))
        if not b:
            raise ExpressionError
        digits = _QUOTIENT_DIGITS + max(0, a.adjusted() - b.adjusted())
        return Number(type_, Context(digits, Emax=MAX_EMAX, Emin=MIN_EMIN).divide(a, b))
    result = a * math.copysign(math.inf, b) if sign == "/" and not b else _FLOAT_OPERATIONS[sign](a, b)
    return Number(type_, result).promoted(type_)


def rounded(function: str, given: Number) -> Number:
    """CEIL, FLOOR or ROUND, which takes a half upward."""
    if not (given.is_exact or math.isfinite(given.amount)):
        return given
    exact = EXACT.add(Decimal(given.amount), Decimal("0.5" if function == "ROUND" else 0))
    whole = exact.to_integral_value(ROUND_CEILING if function == "CEIL" else ROUND_FLOOR)
    return Number("decimal", whole.copy_sign(Decimal(given.amount))).promoted(given.type)
