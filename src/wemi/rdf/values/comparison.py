"""Equality and order of terms, as SPARQL's operators give them. SHACL's comparisons are defined by those.

SPARQL lets an implementation know more datatypes than it requires. Here every date, time and duration type is
ordered, each within itself, and known values of different spaces are unequal.
"""

import operator
from collections.abc import Callable
from typing import Any

from wemi.rdf.terms import Node, is_literal
from wemi.rdf.values.calendar import DAY, EXACT, MOMENTS, Duration, date_of, days
from wemi.rdf.values.value import Value, to_single, value_of

OPERATORS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
#: In the order of promotion.
NUMBERS = ("decimal", "float", "double")
#: The furthest that a time zone can be from UTC, in seconds.
_WIDEST_ZONE = 14 * 3600
#: XSD orders two durations if they are in the same order from the start of each of these months.
_DURATION_STARTS = ((1696, 9), (1697, 2), (1903, 3), (1903, 7))


def compare(left: Node, symbol: str, right: Node) -> bool | None:
    """SPARQL's `left symbol right`, for one of `OPERATORS`. None is a type error.

    >>> compare('"a"', "<", '"b"'), compare('"a"', "<", "<urn:b>"), compare('"a"', "!=", "<urn:b>")
    (True, None, True)
    """
    first, second = value_of(left), value_of(right)
    if first and second:
        return compare_values(first, symbol, second)
    if symbol not in ("=", "!="):
        return None
    # Two literals might have one value that is not known here, unless just one has a language.
    known = first or second
    if (
        left != right
        and is_literal(left)
        and is_literal(right)
        and not (known and known.space == "langString")
    ):
        return None
    return OPERATORS[symbol](left, right)


def compare_values(left: Value, symbol: str, right: Value) -> bool | None:
    holds, is_equality = OPERATORS[symbol], symbol in ("=", "!=")
    if left.space in NUMBERS and right.space in NUMBERS:
        return holds(*promoted(left, right))
    if left.space != right.space:
        return symbol == "!=" if is_equality else None
    if left.space in MOMENTS:
        if _depends_on_zone(left, right):
            return None
    elif left.space == "duration" and not is_equality:
        sign = _duration_sign(left.data, right.data)
        return None if sign is None else holds(sign, 0)
    elif not is_equality and left.space not in ("string", "boolean"):
        return None
    return holds(left.data, right.data)


def promoted(left: Value, right: Value) -> tuple[Any, Any]:
    """Two numbers, in the wider of their types."""
    if left.space == right.space:
        return left.data, right.data
    convert = float if "double" in (left.space, right.space) else to_single
    return convert(left.data), convert(right.data)


def _depends_on_zone(left: Value, right: Value) -> bool:
    """Whether the order of two moments depends on a time zone that one of them lacks."""
    if (left.zone is None) == (right.zone is None):
        return False
    return EXACT.abs(EXACT.subtract(left.data, right.data)) <= _WIDEST_ZONE


def _duration_sign(left: Duration, right: Duration) -> int | None:
    signs = set()
    for year, month in _DURATION_STARTS:
        first, second = (
            EXACT.add(days(year, month + each.months, 1) * DAY, each.seconds) for each in (left, right)
        )
        signs.add((first > second) - (first < second))
    return signs.pop() if len(signs) == 1 else None


def is_before(left: Node, right: Node) -> bool | None:
    """Whether all of one year, month, day or instant is certainly earlier than all of another.

    Unlike `compare`, this takes a mixture of gYear, gYearMonth, date and dateTime. It gives None for any
    other term. The year 1900 is before 1901-01-01, but neither before nor after 1900-06-01.
    """
    first, second = value_of(left), value_of(right)
    if not (first and second and {first.space, second.space} <= {"gYear", "gYearMonth", "date", "dateTime"}):
        return None
    doubt = _WIDEST_ZONE if (first.zone is None) != (second.zone is None) else 0
    gap = EXACT.subtract(second.data, first.data)
    if first.space == "dateTime":
        return gap > doubt
    year, month, day = date_of((int(first.data) + (first.zone or 0) * 60) // DAY)
    months = {"gYear": 12, "gYearMonth": 1}.get(first.space)
    length = days(year, month + months, day) - days(year, month, day) if months else 1
    return gap >= length * DAY + doubt


def language_matches(tag: str, language_range: str) -> bool:
    """SPARQL's langMatches: the basic filtering of RFC 4647.

    >>> language_matches("de-ch-1996", "de-CH"), language_matches("enm", "en"), language_matches("", "*")
    (True, False, False)
    """
    if language_range == "*":
        return bool(tag)
    return f"{tag.lower()}-".startswith(f"{language_range.lower()}-")
