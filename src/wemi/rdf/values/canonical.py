"""One literal for each value, so that values can be joined as terms."""

import math
import re
from base64 import b64encode
from decimal import Decimal

from wemi.rdf.namespaces import RDF, XSD
from wemi.rdf.terms import Node, literal, literal_parts
from wemi.rdf.values.calendar import DAY, EXACT, MOMENTS, Duration, date_of
from wemi.rdf.values.value import Value, decimal_text, value_of


def canonical_literal(node: Node) -> Node:
    """The literal that stands for every literal with this `value_key`. A term with no value is kept.

    >>> print(canonical_literal('"+042.0"^^<http://www.w3.org/2001/XMLSchema#decimal>'))
    "42"^^<http://www.w3.org/2001/XMLSchema#integer>
    """
    value = value_of(node)
    if value is None:
        return node
    space, data, _ = value
    if space == "langString":
        return literal(data[0], language=data[1])
    if space == "XMLLiteral":
        return literal(data, RDF.XMLLiteral)
    text = _moment_text(value, literal_parts(node).text) if space in MOMENTS else _text(value)
    return literal(text, XSD.integer if space == "decimal" and "." not in text else XSD[space])


def _text(value: Value) -> str:
    space, data, _ = value
    match space:
        case "decimal":
            return decimal_text(data)
        case "float" | "double":
            return "NaN" if math.isnan(data) else repr(data).replace("inf", "INF")
        case "boolean":
            return "true" if data else "false"
        case "duration":
            return _duration_text(data)
        case "hexBinary":
            return str(data.hex().upper())
        case "base64Binary":
            return b64encode(data).decode()
    return str(data)


def _duration_text(duration: Duration) -> str:
    months, seconds = duration
    sign = "-" if months < 0 or seconds < 0 else ""
    return f"{sign}P{Decimal(abs(months))}MT{decimal_text(EXACT.abs(seconds))}S"


def _moment_text(value: Value, text: str) -> str:
    """Forms of one moment differ only in UTC's name, the sign of year zero, midnight and trailing zeros."""
    text = re.sub(r"[+-]00:00$", "Z", text)
    text = re.sub(r"(?:(\.\d*[1-9])|\.)0*(?!\d)", lambda match: match[1] or "", text)
    if value.space == "time":
        return re.sub("^24", "00", text)
    if "T24" in text:
        year, month, day = date_of((int(value.data) + (value.zone or 0) * 60) // DAY)
        sign = "-" if year < 0 else ""
        text = f"{sign}{Decimal(abs(year)):04}-{month:02}-{day:02}T00{text.partition('T24')[2]}"
    return text[1:] if text.startswith("-0000") else text
