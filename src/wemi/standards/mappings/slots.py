"""The values that SSSOM allows in each slot: repair what a spreadsheet did to one, or say what is wrong.

The types are in mappings/sssom.toml, and in a table's own `extension_definitions`.
"""

import re
import tomllib
from collections import abc
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from typing import Any, NamedTuple

from wemi.errors import InputError
from wemi.rdf.ntriples import is_absolute_iri
from wemi.standards import MAPPINGS
from wemi.standards.mappings.model import Mapping, MappingSet, Metadata, expand_curie
from wemi.standards.spreadsheets.model import boolean_text, excerpt, formula_failure

_NUMBER = re.compile(r"[-+]?([0-9]{1,30}([.,][0-9]{0,30})?|[.,][0-9]{1,30})([eE][-+]?[0-9]{1,3})?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_MIDNIGHT = re.compile(r"[T ]+(0?0:00(:00(\.0+)?)?Z?|12:00(:00)? ?AM)$")
_TIME = re.compile(r"0?([01]):0([01])(:00)?( AM)?")
_DAY_NUMBER = re.compile("[345][0-9]{4}")
_DAY_ZERO = date(1899, 12, 30)
# By the order of the parts. The separators have been replaced by spaces.
_DATE_FORMATS = {
    "dmy": ("%d %m %Y", "%d %m %y"),
    "mdy": ("%m %d %Y", "%m %d %y"),
    "ymd": ("%y %m %d",),
}
_PLAIN_DATE_FORMATS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_KIND_BY_HINT = {
    **dict.fromkeys(("xsd:double", "xsd:float", "xsd:decimal"), "number"),
    **dict.fromkeys(("xsd:integer", "xsd:int"), "integer"),
    "xsd:boolean": "boolean",
    "xsd:date": "date",
    "xsd:anyURI": "uri",
    "linkml:Uriorcurie": "curie",
}


class SlotType(NamedTuple):
    kind: str
    choices: tuple[str, ...] = ()
    bounds: tuple[int, ...] = ()
    is_multivalued: bool = False


class InvalidValue(NamedTuple):
    """A value that SSSOM does not allow. `row` is None for one in the metadata."""

    row: Mapping | None
    slot: str
    message: str


@cache
def schema() -> dict[str, Any]:
    return tomllib.loads((MAPPINGS / "sssom.toml").read_text("utf-8"))


def slot_types(metadata: abc.Mapping[str, Metadata]) -> dict[str, SlotType]:
    """The type of each slot that is not free text, the table's extensions included."""
    known, types = schema(), {}
    definitions = metadata.get("extension_definitions")
    for each in definitions if isinstance(definitions, list) else ():
        if isinstance(each, dict) and (kind := _KIND_BY_HINT.get(str(each.get("type_hint")))):
            types[str(each.get("slot_name"))] = SlotType(kind)
    for kind in ("date", "curie", "uri"):
        types |= {slot: SlotType(kind, is_multivalued=slot in known["multivalued"]) for slot in known[kind]}
    types |= {slot: SlotType("number", bounds=tuple(bounds)) for slot, bounds in known["number"].items()}
    choices = known["choice"] | dict.fromkeys(known["entity_typed"], known["entity_types"])
    return types | {slot: SlotType("choice", tuple(values)) for slot, values in choices.items()}


def repairs_of(values: Iterable[str], slot_type: SlotType) -> dict[str, str]:
    """SSSOM's spelling for each of a column's values that has another, where that is certain."""
    distinct = list(dict.fromkeys(values))
    if slot_type.kind == "date":
        repaired = _repaired_dates(distinct)
    else:
        repaired = {text: _repaired(text, slot_type) for text in distinct}
    return {text: better for text, better in repaired.items() if better != text}


def invalid_values(table: MappingSet) -> Iterator[InvalidValue]:
    types = slot_types(table.metadata)

    @cache
    def objection(slot: str, text: str) -> str | None:
        if failure := formula_failure(text):
            return f"{slot}: {failure}"
        if slot not in types:
            return None
        values = split_values(text) if types[slot].is_multivalued else [text]
        reason = next(
            filter(None, (_why_invalid(each, types[slot], table.prefixes) for each in values)), None
        )
        return reason and f"{slot} {reason}"

    for slot, value in table.metadata.items():
        if slot in types and value:
            values = value if isinstance(value, list) and types[slot].is_multivalued else [value]
            for each in values:
                if message := objection(slot, each) if isinstance(each, str) else f"{slot} must be one value":
                    yield InvalidValue(None, slot, message)
                    break
    reviewed = schema()["reviewed"]
    for row in table.mappings:
        for slot, text in row.cells.items():
            message = objection(slot, text) if slot in types or text.startswith(("#", "Err:")) else None
            if slot in reviewed and not (row.cell("reviewer_id") or row.cell("reviewer_label")):
                message = message or f"{slot} needs a reviewer_id or a reviewer_label in its row"
            if message:
                yield InvalidValue(row, slot, message)


def split_values(text: str) -> list[str]:
    return [each.strip() for each in text.split("|") if each.strip()]


def _repaired(text: str, slot_type: SlotType) -> str:
    if slot_type.kind == "boolean":
        return text if text in ("0", "1") else boolean_text(text) or text
    if slot_type.kind == "choice":
        # A spreadsheet takes the cardinality 1:1 for a time of day.
        key = f"{time[1]}:{time[2]}" if (time := _TIME.fullmatch(text)) else _choice_key(text)
        return next((each for each in slot_type.choices if _choice_key(each) == key), text)
    digits = text.removesuffix("%").rstrip()
    if slot_type.kind != "number" or not _NUMBER.fullmatch(digits):
        return text
    if not slot_type.bounds and _THOUSANDS.fullmatch(digits):
        return text
    digits = digits.replace(",", ".")
    number = f"{Decimal(digits) / 100:f}" if text.endswith("%") else digits
    return text if _why_invalid(number, slot_type, {}) else number


def _choice_key(text: str) -> str:
    return re.sub(r"[\s_]", "", text.casefold())


def _repaired_dates(texts: Iterable[str]) -> dict[str, str]:
    """One program wrote the whole column, so 21/12/2026 in it shows that 01/02/2026 is in February."""
    readings = {text: _date_readings(text) for text in texts if not _ISO_DATE.fullmatch(text)}
    orders = set(_DATE_FORMATS).intersection(*filter(None, readings.values()))
    repaired = {}
    for text, by_order in readings.items():
        dates = {by_order[order] for order in by_order.keys() & orders or by_order}
        if len(dates) == 1:
            repaired[text] = dates.pop().isoformat()
    return repaired


def _date_readings(text: str) -> dict[str, date]:
    """The date that the text is under each order of day, month and year that it fits."""
    written = _MIDNIGHT.sub("", text[:60])
    parts = " ".join(re.split(r"[-/., ]+", written)).strip()
    if plain := _parse_date(parts, _PLAIN_DATE_FORMATS):
        return dict.fromkeys(_DATE_FORMATS, plain)
    # Those who write a date with dots put the day first.
    orders = ["dmy"] if "." in written else _DATE_FORMATS
    return {order: found for order in orders if (found := _parse_date(parts, _DATE_FORMATS[order]))}


def _parse_date(text: str, formats: Iterable[str]) -> date | None:
    for each in formats:
        with suppress(ValueError):
            return datetime.strptime(text, each).date()
    return None


def _why_invalid(text: str, slot_type: SlotType, prefixes: abc.Mapping[str, str]) -> str | None:
    """Why SSSOM does not allow the value, or None if it does."""
    quoted = f'"{excerpt(text)}"'
    match slot_type.kind:
        case "curie":
            try:
                expand_curie(text, prefixes)
            except InputError as error:
                return error.reason
        case "uri" if not is_absolute_iri(text):
            return f"{quoted} is not a full IRI"
        case "boolean" if text not in ("true", "false", "1", "0"):
            return f"{quoted} is neither true nor false"
        case "integer" if not re.fullmatch(r"[-+]?[0-9]+", text):
            return f"{quoted} is not a whole number"
        case "number":
            least, most = slot_type.bounds or (float("-inf"), float("inf"))
            if "," in text or not _NUMBER.fullmatch(text) or not least <= float(text) <= most:
                return f"{quoted} is not a number" + (f" from {least} to {most}" if slot_type.bounds else "")
        case "date" if not (_ISO_DATE.fullmatch(text) and _parse_date(text, ["%Y-%m-%d"])):
            return f"{quoted} {_why_invalid_date(text)}"
        case "choice" if text not in slot_type.choices:
            close = get_close_matches(text[:100], slot_type.choices, 1, 0.8)
            advice = f"did you mean {close[0]}?" if close else f"use {', '.join(slot_type.choices)}"
            return f"{quoted} is not on SSSOM's list; {advice}"
    return None


def _why_invalid_date(text: str) -> str:
    if _DAY_NUMBER.fullmatch(text):
        day = _DAY_ZERO + timedelta(int(text))
        return f"is not a date; if it is a spreadsheet's number for a day, write {day}"
    if len(dates := sorted({str(each) for each in _date_readings(text).values()})) > 1:
        return f"may be {' or '.join(dates)}; write the one that is meant"
    return "is not a date of the form 2026-12-21"
