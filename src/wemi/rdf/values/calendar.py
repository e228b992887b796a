"""Dates, times and durations in seconds. The calendar is XSD 1.1's: Gregorian, with a year 0000 (1 BCE)."""

import re
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from functools import cache
from typing import NamedTuple

#: Adds and multiplies without rounding.
EXACT = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)
DAY = 86400

_DATE = r"(?P<year>-?\d+)-(?P<month>\d\d)-(?P<day>\d\d)"
_TIME = r"(?P<hour>\d\d):(?P<minute>\d\d):(?P<second>[\d.]+)"
_LAYOUTS = {
    "dateTime": f"{_DATE}T{_TIME}",
    "date": _DATE,
    "time": _TIME,
    "gYear": r"(?P<year>-?\d+)",
    "gYearMonth": r"(?P<year>-?\d+)-(?P<month>\d\d)",
    "gMonth": r"--(?P<month>\d\d)",
    "gMonthDay": r"--(?P<month>\d\d)-(?P<day>\d\d)",
    "gDay": r"---(?P<day>\d\d)",
}
#: The value spaces whose members are placed on the time line.
MOMENTS = frozenset(_LAYOUTS)
_DURATION = r"(-?)P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?"


class Fields(NamedTuple):
    """A date or time as written. The zone is in minutes east of UTC."""

    year: int
    month: int
    day: int
    hour: int
    minute: int
    second: Decimal
    zone: int | None

    def instant(self) -> Decimal:
        """Seconds from the start of 1970. A time without a zone is placed as if in UTC."""
        minutes = self.hour * 60 + self.minute - (self.zone or 0)
        return EXACT.add(days(self.year, self.month, self.day) * DAY + minutes * 60, self.second)


class Duration(NamedTuple):
    months: int
    seconds: Decimal


@cache
def _layout(space: str) -> re.Pattern[str]:
    return re.compile(_LAYOUTS[space] + r"(?P<zone>Z|[+-]\d\d:\d\d)?")


def _integer(digits: str) -> int:
    # int() refuses a text of more than 4300 digits.
    return int(digits) if len(digits) < 20 else int(Decimal(digits))


def read_fields(text: str, space: str) -> Fields:
    """The fields of a well-formed text. Those that it lacks are the first of their kind, in a leap year."""
    match = _layout(space).fullmatch(text)
    assert match is not None
    found = match.groupdict()
    zone, hour = found["zone"], int(found.get("hour", 0))
    return Fields(
        _integer(found.get("year", "1972")),
        int(found.get("month", 1)),
        int(found.get("day", 1)),
        hour % 24 if space == "time" else hour,
        int(found.get("minute", 0)),
        Decimal(found.get("second", 0)),
        None if not zone else 0 if zone == "Z" else int(zone[:3]) * 60 + int(zone[0] + zone[4:]),
    )


def read_duration(text: str) -> Duration:
    match = re.fullmatch(_DURATION, text)
    assert match is not None
    years, months, whole_days, hours, minutes = (_integer(each or "0") for each in match.groups()[1:6])
    seconds = EXACT.add(whole_days * DAY + hours * 3600 + minutes * 60, Decimal(match[7] or 0))
    sign = -1 if match[1] else 1
    return Duration(sign * (years * 12 + months), EXACT.multiply(sign, seconds))


def days(year: int, month: int, day: int) -> int:
    """Days from 1970-01-01. A month or day outside its range runs on into its neighbours.

    >>> days(1970, 1, 1), days(1970, 13, 1), days(1, 1, 1) - days(0, 1, 1)
    (0, 365, 366)
    """
    # Years that begin in March have their leap day last.
    year, month = divmod(year * 12 + month - 3, 12)
    return year * 365 + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 + day - 719469


def date_of(day_number: int) -> tuple[int, int, int]:
    """The inverse of `days`.

    >>> date_of(days(-43, 3, 15))
    (-43, 3, 15)
    """
    months = day_number * 4800 // 146097 + 1
    while days(1970, months + 1, 1) > day_number:
        months -= 1
    return 1970 + months // 12, months % 12 + 1, day_number - days(1970, months + 1, 1) + 1
