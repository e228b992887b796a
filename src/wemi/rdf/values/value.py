"""The value of a literal, and its identity in OWL 2."""

import math
import struct
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from wemi.rdf.namespaces import OWL, RDF, RDFS, XSD
from wemi.rdf.terms import Node, is_literal, literal_parts
from wemi.rdf.values.calendar import EXACT, MOMENTS, read_duration, read_fields
from wemi.rdf.values.lexical import DATATYPES, canonical_xml, in_lexical_space


class Value(NamedTuple):
    """A member of a value space. Spaces do not overlap.

    space                          data
    decimal (integers too)         Decimal
    float, double                  float
    boolean                        bool
    string, anyURI, XMLLiteral     str
    langString                     the text and the tag
    hexBinary, base64Binary        bytes
    duration                       `calendar.Duration`
    dateTime, date, gYear, ...     its first instant, as Decimal seconds; `zone` is in minutes, or None
    """

    space: str
    data: Any
    zone: int | None = None


def _datatypes(names: str) -> frozenset[Node]:
    return frozenset(XSD[name] for name in names.split())


INTEGERS = _datatypes(
    "integer nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger long int short byte"
    " unsignedLong unsignedInt unsignedShort unsignedByte"
)
STRINGS = _datatypes("string normalizedString token language Name NCName NMTOKEN")
#: OWL 2 Profiles, 4.2, less rdfs:Literal.
OWL_RL_DATATYPES = (
    INTEGERS
    | STRINGS
    | _datatypes("decimal float double boolean hexBinary base64Binary anyURI dateTime dateTimeStamp")
    | {RDF.PlainLiteral, RDF.XMLLiteral}
)
#: The name of each datatype's value space. That of rdf:PlainLiteral is two, string and langString.
SPACES = (
    {datatype: datatype[:-1].rpartition("#")[2] for datatype in DATATYPES}
    | dict.fromkeys(INTEGERS, "decimal")
    | dict.fromkeys(STRINGS, "string")
    | dict.fromkeys(_datatypes("dayTimeDuration yearMonthDuration"), "duration")
    | {XSD.dateTimeStamp: "dateTime"}
)


@lru_cache(maxsize=1 << 14)
def value_of(node: Node) -> Value | None:
    """None for an IRI, a blank node, an ill-typed literal and a literal of an unknown datatype.

    >>> value_of('"+012"^^<http://www.w3.org/2001/XMLSchema#byte>')
    Value(space='decimal', data=Decimal('12'), zone=None)
    """
    if not is_literal(node):
        return None
    text, datatype, language = literal_parts(node)
    if language:
        return Value("langString", (text, language))
    if datatype not in DATATYPES or not in_lexical_space(text, datatype):
        return None
    return _read(text, SPACES[datatype])


def _read(text: str, space: str) -> Value:
    if space in MOMENTS:
        fields = read_fields(text, space)
        return Value(space, fields.instant(), fields.zone)
    match space:
        case "decimal":
            return Value(space, Decimal(text))
        case "double":
            return Value(space, float(text))
        case "float":
            return Value(space, to_single(text))
        case "boolean":
            return Value(space, text in ("true", "1"))
        case "duration":
            return Value(space, read_duration(text))
        case "hexBinary":
            return Value(space, bytes.fromhex(text))
        case "base64Binary":
            from binascii import a2b_base64

            return Value(space, a2b_base64(text))
        case "XMLLiteral":
            return Value(space, canonical_xml(text))
        case "PlainLiteral":
            text, _, language = text.rpartition("@")
            return Value("langString", (text, language.lower())) if language else Value("string", text)
    return Value(space, text)


def to_single(number: str | Decimal | float) -> float:
    """The nearest xsd:float."""
    double = float(number)
    if double and math.isfinite(double):
        # Rounding twice can go wrong at a tie, unless an inexact first result is made odd.
        exact, rounded = Decimal(number), Decimal(double)
        if exact != rounded and not struct.pack("<d", double)[0] & 1:
            double = math.nextafter(double, math.inf if exact > rounded else -math.inf)
    try:
        return float(struct.unpack("<f", struct.pack("<f", double))[0])
    except OverflowError:
        return math.copysign(math.inf, double)


def is_ill_typed(node: Node) -> bool:
    """Whether this is a literal of one of `DATATYPES` whose text the datatype does not allow."""
    return is_literal(node) and value_of(node) is None and literal_parts(node).datatype in DATATYPES


def decimal_text(number: Decimal) -> str:
    """A number with no exponent, no trailing zeros and no negative zero."""
    return format(EXACT.normalize(number), "f") if number else "0"


def value_key(node: Node) -> str | None:
    """A text that two literals share exactly when OWL 2 takes them for one value; None if there is no value.

    Identity is stricter than SPARQL's `=`: 1 is not 1.0E0, 0.0E0 is not -0.0E0, and one instant in two time
    zones is two values. NaN is itself.
    """
    value = value_of(node)
    if value is None:
        return None
    space, data, zone = value
    if space in MOMENTS:
        return f"{space} {decimal_text(data)} {zone}"
    match space:
        case "decimal":
            data = decimal_text(data)
        case "duration":
            data = f"{Decimal(data.months)} {decimal_text(data.seconds)}"
        case "langString":
            data = f"{data[1]} {data[0]}"
        case "hexBinary" | "base64Binary":
            data = data.hex()
    return f"{space} {data}"


def in_value_space(node: Node, datatype: Node) -> bool | None:
    """Whether the datatype holds the literal's value, as xsd:byte holds that of "7.0"^^xsd:decimal.

    False for an ill-typed literal and for a term that is no literal. None if an unknown datatype hides
    the answer.
    """
    if not is_literal(node) or is_ill_typed(node):
        return False
    if datatype in (RDFS.Literal, literal_parts(node).datatype):
        return True
    value = value_of(node)
    if value is None:
        return None
    if datatype in (OWL.real, OWL.rational):
        return value.space == "decimal"
    if datatype == RDF.PlainLiteral:
        return value.space in ("string", "langString")
    if datatype not in DATATYPES:
        return None
    if value.space != SPACES[datatype]:
        return False
    if datatype in INTEGERS:
        return in_lexical_space(decimal_text(value.data), datatype)
    if datatype in STRINGS:
        return in_lexical_space(value.data, datatype)
    if datatype == XSD.dayTimeDuration:
        return not value.data.months
    if datatype == XSD.yearMonthDuration:
        return not value.data.seconds
    return datatype != XSD.dateTimeStamp or value.zone is not None
