"""SPARQL's operators, functions and casts. Each takes terms, and returns one or raises `ExpressionError`."""

import math
import re
from collections.abc import Callable
from decimal import ROUND_DOWN, Decimal
from functools import partial
from urllib.parse import quote

from wemi.engines.sparql.numbers import ExpressionError, Number, calculate, integer, number, rounded
from wemi.engines.sparql.tokens import resolve_iri
from wemi.rdf.namespaces import XSD
from wemi.rdf.terms import (
    LiteralParts,
    Node,
    iri,
    is_blank,
    is_iri,
    is_literal,
    literal,
    literal_parts,
    text_of,
)
from wemi.rdf.values import DATATYPES, Value, compare, language_matches, value_of
from wemi.rdf.values.calendar import DAY, EXACT, MOMENTS, Duration, Fields, date_of, days
from wemi.rdf.values.comparison import NUMBERS, OPERATORS
from wemi.rdf.values.lexical import in_lexical_space
from wemi.rdf.values.patterns import compile_pattern
from wemi.rdf.values.value import INTEGERS, SPACES, decimal_text

TRUE, FALSE = (literal(text, XSD.boolean) for text in ("true", "false"))
_ABSOLUTE_IRI = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^<>"{}|^`\\\x00-\x20]*')
#: The fields that each kind of moment has, and how it is written.
_LAYOUTS = {
    "dateTime": "{year}-{month}-{day}T{time}",
    "date": "{year}-{month}-{day}",
    "time": "{time}",
    "gYear": "{year}",
    "gYearMonth": "{year}-{month}",
    "gMonth": "--{month}",
    "gMonthDay": "--{month}-{day}",
    "gDay": "---{day}",
}


def boolean(truth: bool) -> Node:
    return TRUE if truth else FALSE


def effective_boolean(term: Node) -> bool:
    if term in (TRUE, FALSE):
        return term == TRUE
    value = value_of(term)
    if value is None:
        if is_literal(term) and SPACES.get(literal_parts(term).datatype) in ("boolean", *NUMBERS):
            return False
    elif value.space in ("string", "langString"):
        return bool(text_of(term))
    elif value.space in ("boolean", *NUMBERS):
        return bool(value.data) and value.data == value.data
    raise ExpressionError


def _require(holds: object) -> None:
    if not holds:
        raise ExpressionError


def _value(term: Node, *spaces: str) -> Value:
    value = value_of(term)
    if value is None or value.space not in spaces:
        raise ExpressionError
    return value


def _parts(term: Node) -> LiteralParts:
    _require(is_literal(term))
    return literal_parts(term)


def _plain(term: Node) -> str:
    """The text of a string that has no language."""
    return str(_value(term, "string").data)


def _string(term: Node) -> tuple[str, str]:
    """The text and the language of a string."""
    value = _value(term, "string", "langString")
    return (value.data, "") if value.space == "string" else value.data


def _compatible(left: Node, right: Node) -> tuple[str, str]:
    (text, language), (part, other) = _string(left), _string(right)
    _require(other in ("", language))
    return text, part


def _in_language_of(model: Node, text: str) -> Node:
    """A string in the language of another."""
    return literal(text, language=_string(model)[1])


def lexical_form(term: Node) -> str:
    """What STR gives."""
    _require(is_iri(term) or is_literal(term))
    return text_of(term)


def _compare(sign: str, left: Node, right: Node) -> Node:
    answer = compare(left, sign, right)
    _require(answer is not None)
    return boolean(bool(answer))


def _iri(term: Node, base: Node) -> Node:
    if is_iri(term):
        return term
    address = resolve_iri(text_of(base), _plain(term))
    _require(_ABSOLUTE_IRI.fullmatch(address))
    return iri(address)


def _typed(text: Node, datatype: Node) -> Node:
    _require(is_iri(datatype))
    return literal(_plain(text), datatype)


def _tagged(text: Node, tag: Node) -> Node:
    _require(in_lexical_space(_plain(tag), XSD.language))
    return literal(_plain(text), language=_plain(tag))


def _substring(source: Node, start: Node, length: Node | None = None) -> Node:
    text = _string(source)[0]
    first = float(rounded("ROUND", number(start)).amount)
    end = math.inf if length is None else first + float(rounded("ROUND", number(length)).amount)
    return _in_language_of(
        source, "".join(each for place, each in enumerate(text, 1) if first <= place < end)
    )


def _before_or_after(side: int, source: Node, wanted: Node) -> Node:
    """The text before (0) or after (2) the first match."""
    text, part = _compatible(source, wanted)
    if part not in text:
        return literal("")
    return _in_language_of(source, (text.partition(part) if part else ("", "", text))[side])


def _concatenate(*terms: Node) -> Node:
    strings = list(map(_string, terms))
    languages = {language for _, language in strings}
    return literal(
        "".join(text for text, _ in strings), language=min(languages) if len(languages) == 1 else ""
    )


def _regex(pattern: Node, flags: Node) -> re.Pattern[str]:
    try:
        return compile_pattern(_plain(pattern), _plain(flags)).regex
    except ValueError as error:
        raise ExpressionError from error


def _replace(source: Node, pattern: Node, replacement: Node, flags: Node = '""') -> Node:
    regex, template, is_quoted = _regex(pattern, flags), _plain(replacement), "q" in _plain(flags)
    _require(not regex.search("") and (is_quoted or re.fullmatch(r"(?:[^\\$]|\\[\\$]|\$[0-9])*", template)))

    def expand(match: re.Match[str], piece: re.Match[str]) -> str:
        if piece[1]:
            return piece[1]
        # The group's number is the longest that exists, but at least one digit.
        digits, size = piece[2], min(len(piece[2]), 9)
        while size > 1 and int(digits[:size]) > regex.groups:
            size -= 1
        group = int(digits[:size])
        return ((match[group] or "") if group <= regex.groups else "") + digits[size:]

    def fill(match: re.Match[str]) -> str:
        return template if is_quoted else re.sub(r"\\(.)|\$([0-9]+)", partial(expand, match), template)

    return _in_language_of(source, regex.sub(fill, _string(source)[0]))


def _digest(algorithm: str, term: Node) -> Node:
    import hashlib

    return literal(hashlib.new(algorithm, _plain(term).encode(), usedforsecurity=False).hexdigest())


def _fields_at(instant: Decimal, zone: int | None) -> Fields:
    whole = math.floor(instant)
    day, seconds = divmod(whole + (zone or 0) * 60, DAY)
    second = EXACT.add(seconds % 60, EXACT.subtract(instant, whole))
    return Fields(*date_of(day), seconds // 3600, seconds // 60 % 60, second, zone)


def _field(name: str, term: Node) -> Node:
    """One field of a date or time that has it. 24:00:00 belongs to the next day."""
    wanted = name if name in ("year", "month", "day") else "time"
    value = _value(term, *(space for space, layout in _LAYOUTS.items() if wanted in layout))
    amount = getattr(_fields_at(value.data, value.zone), name)
    return Number("decimal" if name == "second" else "integer", Decimal(amount)).term()


def _zone_text(zone: int | None) -> str:
    if not zone:
        return "" if zone is None else "Z"
    return f"{'-' if zone < 0 else '+'}{abs(zone) // 60:02}:{abs(zone) % 60:02}"


def _zone_as_written(term: Node) -> Node:
    zone = _value(term, *MOMENTS).zone
    return literal("" if zone is None else "Z" if text_of(term).endswith("Z") else text_of(term)[-6:])


def _timezone(term: Node) -> Node:
    zone = _value(term, *MOMENTS).zone
    _require(zone is not None)
    return _duration(Duration(0, Decimal((zone or 0) * 60)))


def _moment(space: str, fields: Fields) -> Node:
    second = "0" * (fields.second < 10) + decimal_text(fields.second)
    text = _LAYOUTS[space].format(
        year="-" * (fields.year < 0) + str(Decimal(abs(fields.year))).zfill(4),
        month=f"{fields.month:02}",
        day=f"{fields.day:02}",
        time=f"{fields.hour:02}:{fields.minute:02}:{second}",
    )
    return literal(text + _zone_text(fields.zone), XSD[space])


def _duration(duration: Duration) -> Node:
    months, seconds = duration
    _require(months * seconds >= 0)
    span = _fields_at(seconds.copy_abs(), None)
    amounts: tuple[int | Decimal, ...] = (
        *divmod(abs(months), 12),
        int(seconds.copy_abs()) // DAY,
        span.hour,
        span.minute,
        span.second,
    )
    parts = [decimal_text(Decimal(n)) + unit if n else "" for n, unit in zip(amounts, "YMDHMS", strict=True)]
    text = f"P{''.join(parts[:3])}T{''.join(parts[3:])}".removesuffix("T") if any(parts) else "PT0S"
    datatype = XSD.dayTimeDuration if not months else XSD.duration if seconds else XSD.yearMonthDuration
    return literal("-" * (months < 0 or seconds < 0) + text, datatype)


def _arithmetic(sign: str, left: Node, right: Node) -> Node:
    """Besides numbers, XPath's sums and differences of dates, times and durations."""
    first, second = value_of(left), value_of(right)
    if not (first and second and sign in "+-") or first.space in NUMBERS:
        return calculate(sign, number(left), number(right)).term()
    if first.space == "duration" and second.space != "duration" and sign == "+":
        first, second = second, first
    _require(first.space in ("duration", "dateTime", "date", "time"))
    if second.space != "duration":
        _require(
            sign == "-" and first.space == second.space and (first.zone is None) == (second.zone is None)
        )
        return _duration(Duration(0, EXACT.subtract(first.data, second.data)))
    direction = 1 if sign == "+" else -1
    months, seconds = direction * second.data.months, EXACT.multiply(direction, second.data.seconds)
    if first.space == "duration":
        return _duration(Duration(first.data.months + months, EXACT.add(first.data.seconds, seconds)))
    start = _fields_at(first.data, first.zone)
    month = start.month + months
    length = days(start.year, month + 1, 1) - days(start.year, month, 1)
    moved = start._replace(month=month, day=min(start.day, length)).instant()
    return _moment(first.space, _fields_at(EXACT.add(moved, seconds), first.zone))


def _cast(datatype: Node, term: Node) -> Node:
    if datatype == XSD.string and is_iri(term):
        return literal(text_of(term))
    value, space = value_of(term), SPACES[datatype]
    if value is None or value.space == "langString":
        raise ExpressionError
    text = text_of(term)
    if value.space == "string":
        text = text if datatype == XSD.string else text.strip(" \t\n\r")
    elif value.space in ("boolean", *NUMBERS):
        text = _cast_number(datatype, term, value)
    elif value.space in ("dateTime", "date") and space in MOMENTS:
        _require(value.space == "dateTime" or space != "time")
        text = text_of(_moment(space, _fields_at(value.data, value.zone)))
    else:
        _require(space in ("string", value.space))
    _require(in_lexical_space(text, datatype))
    result = literal(text, datatype)
    if space in NUMBERS:
        return literal(number(result).text(), datatype)
    return boolean(effective_boolean(result)) if space == "boolean" else result


def _cast_number(datatype: Node, term: Node, value: Value) -> str:
    """The text of a number or boolean in another datatype."""
    space = SPACES[datatype]
    _require(space in ("string", "boolean", *NUMBERS))
    if space == "boolean" or (space, value.space) == ("string", "boolean"):
        return text_of(boolean(effective_boolean(term)))
    given = Number("integer", Decimal(value.data)) if value.space == "boolean" else number(term)
    if space != "decimal":
        return (given if space == "string" else given.promoted(space)).text()
    _require(given.is_exact or math.isfinite(given.amount))
    if datatype in INTEGERS:
        return decimal_text(Decimal(given.amount).to_integral_value(ROUND_DOWN))
    return decimal_text(given.shortest_decimal())


def _absolute(term: Node) -> Node:
    given = number(term)
    return given._replace(amount=given.amount.copy_abs() if given.is_exact else abs(given.amount)).term()


def _round(function: str, term: Node) -> Node:
    return rounded(function, number(term)).term()


def _new_uuid() -> str:
    from uuid import uuid4

    return str(uuid4())


def _new_blank_node(label: Node = '""') -> Node:
    _plain(label)
    return f"_:new-{_new_uuid()}"


def _random() -> Node:
    from random import random

    return Number("double", random()).term()


def now() -> Node:
    """The value of NOW. It is read once for a query."""
    from time import time

    return _moment("dateTime", _fields_at(Decimal(int(time())), 0))


_UNARY: dict[str, Callable[[Node], Node]] = {
    "STR": lambda term: literal(lexical_form(term)),
    "LANG": lambda term: literal(_parts(term).language),
    "DATATYPE": lambda term: _parts(term).datatype,
    "ISIRI": lambda term: boolean(is_iri(term)),
    "ISURI": lambda term: boolean(is_iri(term)),
    "ISBLANK": lambda term: boolean(is_blank(term)),
    "ISLITERAL": lambda term: boolean(is_literal(term)),
    "ISNUMERIC": lambda term: boolean((value := value_of(term)) is not None and value.space in NUMBERS),
    "STRLEN": lambda term: integer(len(_string(term)[0])),
    "UCASE": lambda term: _in_language_of(term, _string(term)[0].upper()),
    "LCASE": lambda term: _in_language_of(term, _string(term)[0].lower()),
    "ENCODE_FOR_URI": lambda term: literal(quote(_string(term)[0], safe="")),
    "ABS": _absolute,
    "TZ": _zone_as_written,
    "TIMEZONE": _timezone,
    **{name: partial(_round, name) for name in ("CEIL", "FLOOR", "ROUND")},
    **{name: partial(_field, name.lower()) for name in ("YEAR", "MONTH", "DAY")},
    **{name: partial(_field, name.lower()[:-1]) for name in ("HOURS", "MINUTES", "SECONDS")},
    **{name: partial(_digest, name.lower()) for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")},
}
_BINARY: dict[str, Callable[[Node, Node], Node]] = {
    "SAMETERM": lambda left, right: boolean(left == right),
    "LANGMATCHES": lambda tag, range_: boolean(language_matches(_plain(tag), _plain(range_))),
    "CONTAINS": lambda left, right: boolean(str.__contains__(*_compatible(left, right))),
    "STRSTARTS": lambda left, right: boolean(str.startswith(*_compatible(left, right))),
    "STRENDS": lambda left, right: boolean(str.endswith(*_compatible(left, right))),
    "STRBEFORE": partial(_before_or_after, 0),
    "STRAFTER": partial(_before_or_after, 2),
    "STRDT": _typed,
    "STRLANG": _tagged,
}
#: The functions that give a new value each time.
VOLATILE: dict[str, Callable[..., Node]] = {
    "RAND": _random,
    "UUID": lambda: iri(f"urn:uuid:{_new_uuid()}"),
    "STRUUID": lambda: literal(_new_uuid()),
    "BNODE": _new_blank_node,
}
#: Every function whose arguments are all evaluated first, by `Call.function`.
FUNCTIONS: dict[str, Callable[..., Node]] = {
    **_UNARY,
    **_BINARY,
    **VOLATILE,
    "IRI": _iri,
    "CONCAT": _concatenate,
    "SUBSTR": _substring,
    "REPLACE": _replace,
    "REGEX": lambda text, pattern, flags='""': boolean(bool(_regex(pattern, flags).search(_string(text)[0]))),
    **{sign: partial(_compare, sign) for sign in OPERATORS},
    **{sign: partial(_arithmetic, sign) for sign in "+-*/"},
    **{datatype: partial(_cast, datatype) for datatype in DATATYPES if datatype in XSD},
}
#: The built-in functions, with the numbers of arguments that each may be written with.
ARITIES: dict[str, range] = {
    **dict.fromkeys(["RAND", "UUID", "STRUUID", "NOW"], range(1)),
    **dict.fromkeys([*_UNARY, "BOUND", "IRI", "URI"], range(1, 2)),
    **dict.fromkeys(_BINARY, range(2, 3)),
    **dict.fromkeys(["SUBSTR", "REGEX"], range(2, 4)),
    **dict.fromkeys(["CONCAT", "COALESCE"], range(2**31)),
    "BNODE": range(2),
    "IF": range(3, 4),
    "REPLACE": range(3, 5),
}
