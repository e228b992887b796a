"""The earliest and latest moment of a date as cataloguers write it, where the text leaves no doubt."""

import re
from calendar import isleap
from itertools import pairwise
from typing import NamedTuple

from wemi.rdf.namespaces import XSD
from wemi.rdf.terms import Node, literal_parts

# A later year belongs to another calendar, such as 5772, or stands for "not yet ended", as 9999 does.
_LAST_YEAR = 2100
# Before printing, such letters are more likely a word, as "mix" is.
_FIRST_ROMAN_YEAR = 1450
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_TYPED = (XSD.gYear, XSD.gYearMonth, XSD.date, XSD.dateTime)
_TYPED_DATE = re.compile(r"(-?[0-9]{4})(?:-([0-9]{2})(?!:)(?:-([0-9]{2})(?!:))?)?(?:[TZ+-].*)?")
_YEAR = re.compile(r"(?:c|[©℗p] ?|copyright )?([0-9]{4})(?:, ?[c©℗p] ?[0-9]{4})?")
_DECADE = re.compile(r"([0-9]{3})[-xu]|([0-9]{2}[1-9])0'?s")
_CENTURY = re.compile(r"([0-9]{2})(?:--|xx|uu)")
_NUMERIC = re.compile(r"([0-9]{4})-([0-9]{2})(?:-([0-9]{2}))?")
_IN_WORDS = re.compile(r"(?:([0-9]{1,2}) )?([a-z]{3,9})\.?(?: ([0-9]{1,2}),)? ([0-9]{4})")
_OPEN_DIGITS = "[0-9]{3}[-xu]|[0-9]{2}(?:--|xx|uu)"
_RANGES = (
    re.compile(r"between (.+) and (.+)"),
    re.compile(r"([0-9]{4}) or ([0-9]{4})"),
    re.compile(r"not before (.+)()"),
    re.compile(r"not after ()(.+)"),
    re.compile(r"(.*?)(?:\.\.)?/(?:\.\.)?(.*)"),
    re.compile(r"([0-9]{4})-9999()"),
    re.compile(rf"(?!-0)(|.*?[0-9]{{4}}|{_OPEN_DIGITS}) ?- ?(|.*[0-9]{{4}}|{_OPEN_DIGITS})"),
)
_ROMAN = re.compile(r"m{1,2}(?:cm|cd|d?c{0,4})(?:xc|xl|l?x{0,4})(?:ix|iv|v?i{0,4})")
_ROMAN_DIGITS = {"m": 1000, "d": 500, "c": 100, "l": 50, "x": 10, "v": 5, "i": 1}
# A year as the resource has it, in any calendar, and then the cataloguer's Gregorian or corrected one.
_SUPPLIED = re.compile(
    r"(?:(?:an|meiji|taish[oō]|sh[oō]wa|heisei|reiwa|minguo) )?(?:[0-9]{1,4}|[mdclxvi][mdclxvi. ]*)"
    r"(?: a?\.?h\.?)? \[(?:i\. ?e\.,? )?([0-9][^\[\]]*)\]"
)
_SHORT_RANGE = re.compile(r"([0-9]{2})([0-9]{2})[-/]([0-9]{2})")
_LONGEST = 80


class _Day(NamedTuple):
    year: int
    month: int
    day: int

    def __str__(self) -> str:
        return f"{'-' * (self.year < 0)}{abs(self.year):04}-{self.month:02}-{self.day:02}"


_Period = tuple[_Day | None, _Day | None]


def date_bounds(value: Node) -> tuple[str | None, str | None]:
    """The first and last second of a date, as `xsd:dateTime` writes them. Either is None if it is not known.

    >>> date_bounds('"201-"')
    ('2010-01-01T00:00:00', '2019-12-31T23:59:59')
    >>> date_bounds('"2014-"'), date_bounds('"[2014?]"')
    (('2014-01-01T00:00:00', None), (None, None))
    """
    parts = literal_parts(value)
    if parts.datatype in _TYPED and (typed := _TYPED_DATE.fullmatch(parts.text.strip())):
        period = _period(*(int(each) for each in typed.groups() if each))
    else:
        period = _read(_plain(parts.text)) if len(parts.text.strip()) <= _LONGEST else None
    first, last = period or (None, None)
    return f"{first}T00:00:00" if first else None, f"{last}T23:59:59" if last else None


def _plain(text: str) -> str:
    """The date in lower case, without brackets or closing punctuation."""
    text = " ".join(text.lower().replace("–", "-").replace("—", "-").split())
    text = re.sub(r" ?(?:[,;]|(?<!\.)\.)$", "", text)
    if supplied := _SUPPLIED.fullmatch(text):
        text = supplied[1]
    return " ".join(re.sub(r"(?<!\.)\.\]$|[\[\]]", "", text).split())


def _read(text: str) -> _Period | None:
    single = _single(text)
    if (short := _SHORT_RANGE.fullmatch(text)) and short[3] > short[2]:
        # "1998-99" is two years, and "2004-03" a month, but "2004-12" may be either.
        return None if single else _range(short[1] + short[2], short[1] + short[3])
    ranges = (_range(*found.groups()) for each in _RANGES if (found := each.fullmatch(text)))
    return single or next(filter(None, ranges), None)


def _range(start: str, end: str) -> _Period | None:
    """From one date to another. An empty text leaves that end open."""
    one, other = (_single(each) if each else (None, None) for each in (start, end))
    if one is None or other is None or (one[0] and other[1] and other[1] < one[0]):
        return None
    return one[0], other[1]


def _single(text: str) -> _Period | None:
    if found := _YEAR.fullmatch(text):
        return _years(int(found[1]), 1)
    if found := _DECADE.fullmatch(text):
        return _years(int(found[1] or found[2]) * 10, 10)
    if found := _CENTURY.fullmatch(text):
        return _years(int(found[1]) * 100, 100)
    if (found := _NUMERIC.fullmatch(text)) and _years(int(found[1]), 1):
        return _period(*(int(each) for each in found.groups() if each))
    if (found := _IN_WORDS.fullmatch(text)) and _years(int(found[4]), 1):
        months = [number for number, name in enumerate(_MONTHS, 1) if name.startswith(found[2])]
        days = [int(each) for each in (found[1], found[3]) if each]
        return _period(int(found[4]), months[0], *days) if months and len(days) < 2 else None
    if _ROMAN.fullmatch(numeral := re.sub("[. ]", "", text)) and numeral not in ("md", "mm"):
        values = [_ROMAN_DIGITS[each] for each in numeral]
        year = sum(-one if one < other else one for one, other in pairwise([*values, 0]))
        return _years(year, 1) if year >= _FIRST_ROMAN_YEAR else None
    return None


def _years(first: int, count: int) -> _Period | None:
    return (_Day(first, 1, 1), _Day(first + count - 1, 12, 31)) if 0 < first <= _LAST_YEAR else None


def _period(year: int, month: int | None = None, day: int | None = None) -> _Period | None:
    """A year, month or day; None if the calendar has no such month or day."""
    if month is None:
        return _Day(year, 1, 1), _Day(year, 12, 31)
    if not 1 <= month <= len(_DAYS):
        return None
    days = _DAYS[month - 1] + (month == 2 and isleap(year))
    if day is None:
        return _Day(year, month, 1), _Day(year, month, days)
    return (_Day(year, month, day),) * 2 if 1 <= day <= days else None
