"""The lexical spaces of the datatypes, as XSD 1.1 gives them. White space is not trimmed first."""

import re
from functools import cache
from typing import NamedTuple

from wemi.rdf.namespaces import RDF, XSD
from wemi.rdf.terms import Node


class LexicalForm(NamedTuple):
    pattern: str
    example: str


def _up_to(limit: int) -> str:
    """A pattern for the integers from 0 to `limit`.

    >>> _up_to(127)
    '0*(?:[0-9]{1,2}|[0-0][0-9]{2}|1[0-1][0-9]{1}|12[0-6][0-9]{0}|127)'
    """
    digits = str(limit)
    lower = [
        f"{digits[:at]}[0-{int(digit) - 1}][0-9]{{{len(digits) - at - 1}}}"
        for at, digit in enumerate(digits)
        if digit != "0"
    ]
    return f"0*(?:[0-9]{{1,{len(digits) - 1}}}|{'|'.join(lower)}|{digits})"


def _signed(bits: int) -> LexicalForm:
    return LexicalForm(rf"\+?{_up_to(2 ** (bits - 1) - 1)}|-{_up_to(2 ** (bits - 1))}", "42")


def _unsigned(bits: int) -> LexicalForm:
    return LexicalForm(rf"\+?{_up_to(2**bits - 1)}|-0+", "42")


_DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_FLOAT = rf"{_DECIMAL}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN"
_ZONE = r"(?:Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))"
_YEAR = "-?(?:[1-9][0-9]*)?[0-9]{4}"
_MULTIPLE_OF_4 = "(?:0[48]|[2468][048]|[13579][26])"
_LEAP_YEAR = f"-?(?:[1-9][0-9]*)?(?:[0-9]{{2}}{_MULTIPLE_OF_4}|(?:00|{_MULTIPLE_OF_4})00)"
_MONTH = "(?:0[1-9]|1[0-2])"
_MONTH_DAY = f"(?:{_MONTH}-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)"
_DATE = f"(?:{_YEAR}-{_MONTH_DAY}|{_LEAP_YEAR}-02-29)"
_TIME = r"(?:(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?|24:00:00(?:\.0+)?)"
_SECONDS = r"[0-9]+(?:\.[0-9]+)?S"
_CLOCK = f"T(?:[0-9]+H(?:[0-9]+M)?(?:{_SECONDS})?|[0-9]+M(?:{_SECONDS})?|{_SECONDS})"
_DAYS = f"(?:[0-9]+D(?:{_CLOCK})?|{_CLOCK})"
_MONTHS = "(?:[0-9]+Y(?:[0-9]+M)?|[0-9]+M)"

_BASE64 = "[A-Za-z0-9+/]"
_BASE64_END = (
    f"(?:{_BASE64} ?){{3}}{_BASE64}|(?:{_BASE64} ?){{2}}[AEIMQUYcgkosw048] ?=|{_BASE64} ?[AQgw] ?= ?="
)

#: Patterns that Python, RE2 and Java read alike, and that match nothing which N-Triples escapes.
LEXICAL_FORMS: dict[Node, LexicalForm] = {
    XSD.boolean: LexicalForm("true|false|0|1", "true"),
    XSD.decimal: LexicalForm(_DECIMAL, "21.5"),
    XSD.double: LexicalForm(_FLOAT, "21.5"),
    XSD.float: LexicalForm(_FLOAT, "21.5"),
    XSD.integer: LexicalForm("[+-]?[0-9]+", "42"),
    XSD.nonNegativeInteger: LexicalForm(r"\+?[0-9]+|-0+", "42"),
    XSD.positiveInteger: LexicalForm(r"\+?0*[1-9][0-9]*", "42"),
    XSD.nonPositiveInteger: LexicalForm(r"-[0-9]+|\+?0+", "-42"),
    XSD.negativeInteger: LexicalForm("-0*[1-9][0-9]*", "-42"),
    XSD.long: _signed(64),
    XSD.int: _signed(32),
    XSD.short: _signed(16),
    XSD.byte: _signed(8),
    XSD.unsignedLong: _unsigned(64),
    XSD.unsignedInt: _unsigned(32),
    XSD.unsignedShort: _unsigned(16),
    XSD.unsignedByte: _unsigned(8),
    XSD.date: LexicalForm(f"{_DATE}{_ZONE}?", "1954-07-29"),
    XSD.dateTime: LexicalForm(f"{_DATE}T{_TIME}{_ZONE}?", "1954-07-29T00:00:00"),
    XSD.dateTimeStamp: LexicalForm(f"{_DATE}T{_TIME}{_ZONE}", "1954-07-29T00:00:00Z"),
    XSD.time: LexicalForm(f"{_TIME}{_ZONE}?", "14:30:00"),
    XSD.gYear: LexicalForm(f"{_YEAR}{_ZONE}?", "0794"),
    XSD.gYearMonth: LexicalForm(f"{_YEAR}-{_MONTH}{_ZONE}?", "1954-07"),
    XSD.gMonth: LexicalForm(f"--{_MONTH}{_ZONE}?", "--07"),
    XSD.gMonthDay: LexicalForm(f"--(?:{_MONTH_DAY}|02-29){_ZONE}?", "--07-29"),
    XSD.gDay: LexicalForm(f"---(?:0[1-9]|[12][0-9]|3[01]){_ZONE}?", "---29"),
    XSD.duration: LexicalForm(f"-?P(?:{_MONTHS}{_DAYS}?|{_DAYS})", "PT1H25M"),
    XSD.dayTimeDuration: LexicalForm(f"-?P{_DAYS}", "PT1H25M"),
    XSD.yearMonthDuration: LexicalForm(f"-?P{_MONTHS}", "P1Y6M"),
    XSD.hexBinary: LexicalForm("(?:[0-9A-Fa-f]{2})*", "0FB7"),
    XSD.language: LexicalForm("[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*", "en-GB"),
}

_NAME_START = (
    "A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef"
    "\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_NAME_REST = f"{_NAME_START}.0-9\xb7\u0300-\u036f\u203f\u2040-"
_ANY = "(?s:.*)"

#: The datatypes whose patterns are for Python alone.
_OTHER_PATTERNS = {
    XSD.string: _ANY,
    XSD.anyURI: _ANY,
    XSD.normalizedString: r"[^\t\n\r]*",
    XSD.token: r"(?:[^\t\n\r ]+(?: [^\t\n\r ]+)*)?",
    XSD.Name: f"[:{_NAME_START}][:{_NAME_REST}]*",
    XSD.NCName: f"[{_NAME_START}][{_NAME_REST}]*",
    XSD.NMTOKEN: f"[:{_NAME_REST}]+",
    XSD.base64Binary: f"(?:(?:(?:{_BASE64} ?){{4}})*(?:{_BASE64_END}))?",
    RDF.PlainLiteral: f"{_ANY}@(?:{LEXICAL_FORMS[XSD.language].pattern})?",
}

#: Every datatype whose literals have a known value.
DATATYPES = frozenset({*LEXICAL_FORMS, *_OTHER_PATTERNS, RDF.langString, RDF.XMLLiteral})


@cache
def _compiled(datatype: Node) -> re.Pattern[str]:
    return re.compile(_OTHER_PATTERNS.get(datatype) or LEXICAL_FORMS[datatype].pattern)


def in_lexical_space(text: str, datatype: Node) -> bool:
    """Whether the text is a form of one of `DATATYPES`. No text is an rdf:langString without its tag."""
    if datatype == RDF.XMLLiteral:
        return canonical_xml(text) is not None
    return datatype != RDF.langString and _compiled(datatype).fullmatch(text) is not None


def canonical_xml(text: str) -> str | None:
    """XML content in canonical form, or None if it is not well-formed."""
    from xml.etree.ElementTree import ParseError, canonicalize

    try:
        return canonicalize(f"<x>{text}</x>", with_comments=True)[len("<x>") : -len("</x>")]
    except (ParseError, ValueError):
        return None
