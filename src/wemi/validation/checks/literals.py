"""Check literals against the XSD lexical forms, by patterns that Python, RE2 and Java read alike."""

from collections.abc import Iterator
from typing import NamedTuple

from wemi.rdf.namespaces import XSD
from wemi.rdf.terms import Node, literal_parts
from wemi.standards.shapes.catalogue import ILL_TYPED_LITERAL
from wemi.validation.context import Context
from wemi.validation.raw_findings import RawFinding, pre_shacl_finding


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


def check_literals(context: Context) -> Iterator[RawFinding]:
    ill_typed = context.engine.ill_formed_literals(
        {datatype: form.pattern for datatype, form in LEXICAL_FORMS.items()}
    )
    for triple in context.engine.select(objects=ill_typed) if ill_typed else ():
        if not context.is_bundled(triple[0]):
            datatype = literal_parts(triple[2]).datatype
            problem = f"The text is not a valid {context.name(datatype)}."
            mend = f'Write it like "{LEXICAL_FORMS[datatype].example}", or give it another datatype.'
            yield pre_shacl_finding(ILL_TYPED_LITERAL, problem, mend, triple)
