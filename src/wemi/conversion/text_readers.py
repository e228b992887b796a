"""Reads what a value says beyond its text: a date's bounds, an extent's number, a scheme, a series.

Each reader takes a statement's object and returns triples. Their subject is None where it is the node that
the reader describes. A reader returns nothing unless the text is clear.
"""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache

from wemi.conversion.dates import date_bounds
from wemi.conversion.routes import settings
from wemi.conversion.schema import CRM, Schema, slug
from wemi.conversion.template_drafts import Draft, DraftReading
from wemi.engines.sql.rewrite.plan import OBJECT, SUBJECT, VALUE_NAMESPACE, Reader, ReadTriple
from wemi.rdf.namespaces import RDF, RDFS, XSD
from wemi.rdf.terms import Node, iri, is_literal, literal, literal_parts, text_of
from wemi.rdf.values import value_of
from wemi.text import single_spaced

_INITIALS = re.compile(r"(?!S\. ?[LN]|N\. ?[DP])[A-ZА-Я]\. ?[A-ZА-Я]\b")
_WORD = r"[^\W\d_]+(?:[-.'’][^\W\d_]+){0,2}\.?"
_EXTENT = re.compile(
    r"\[?(?:(?P<whole>[0-9]{1,15})(?:[.,](?P<decimals>[0-9]{1,2}))?"
    r"|(?:(?P<units>[0-9]{1,6}) )?(?P<above>[0-9]{1,2})/(?P<below>2|4|8|16|32))\]?"
    rf"(?: |(?=(?:[cm]m|p|v)\b))(?P<unit>{_WORD}(?: {_WORD}){{0,2}})(?: \([^()]*\))?\.?(?: ?[:;] [^+]*)?"
)
# Words that join or scale numbers, a format's ending as in "12 mo", and other details with no " : " before.
_NOT_IN_A_UNIT = re.compile(
    r"(?<!\S)(?:and|et|und|y|or|x|by|bis|each|thousand|million|mio|to|vo|mo)\.?(?!\S)| ill(?:us\w*)?\b",
    re.IGNORECASE,
)
_SCHEMES = "ISBN|ISSN-L|ISSN|ISMN|ISRC|ISAN|ISWC|ISNI|ISTC|DOI|EAN|UPC|LCCN|ORCID|VIAF|OCLC"
_SCHEME_FIRST = re.compile(
    rf'"\s*(?:urn:|\(|e-?(?=IS[BS]N))?(?!(?:DOI|EAN|UPC|ISAN) [a-z]{{2}})'
    rf"(ISSN ?L(?![a-z])|{_SCHEMES}|OCoLC)(?![a-z])",
    re.IGNORECASE,
)
_OTHER_NAMES = {"OCOLC": "OCLC", "ISSNL": "ISSN-L", "ISSN L": "ISSN-L"}
_SCHEME_HOST = re.compile(r'"https?://(?:dx\.|www\.)?(doi|isni|orcid|viaf)\.org/')
_SCHEME_IRI = re.compile(rf"<https?://id\.loc\.gov/vocabulary/identifiers/({_SCHEMES})>", re.IGNORECASE)
_YEARS = r"(?:1[5-9]|20)[0-9]{2}-(?:1[5-9]|20)[0-9]{2}"
_AFTER_SERIES_TITLE = re.compile(
    rf" ?; | [/=:] |, (?=ISSN |(?!{_YEARS})[0-9]{{4}}-[0-9]{{3}}[0-9X]|(?:no|No|Nr|v|vol|Vol|Bd)\. ?[0-9])"
)
_FIRST_SERIES = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)(?:\.*| ?\(.*)")
_CIRCA = re.compile(r'"\[?c ?[0-9]', re.IGNORECASE)


def is_placeholder(value: Node) -> bool:
    """Whether a text only says that the name, place or date is not known.

    >>> is_placeholder('"[publisher not identified]"'), is_placeholder('"[S.l.]"'), is_placeholder('"Oslo"')
    (True, True, False)
    """
    text = text_of(value)
    return _placeholder_pattern().fullmatch(text) is not None and not _INITIALS.match(text)


@cache
def _placeholder_pattern() -> re.Pattern[str]:
    _, abbreviation, not_known, phrase = settings().placeholders
    one = rf"{abbreviation}|{phrase}|{not_known}|(?<=\[)[\w ,'’]{{0,60}} (?:{not_known})"
    return re.compile(
        rf"[\s\[(]*(?:(?:{one})(?:[\s.\[\]:;,]+(?:{abbreviation})){{0,2}})?[\s.\]):;,?]*", re.IGNORECASE
    )


def read_date(value: Node) -> list[ReadTriple]:
    """The bounds of a date in which "c" may mean circa, as in a date of birth."""
    return [] if _CIRCA.match(value) else read_imprint_date(value)


def read_imprint_date(value: Node) -> list[ReadTriple]:
    """The bounds of a date of a manifestation, in which "c" means copyright."""
    bounds = date_bounds(value) if is_literal(value) else (None, None)
    predicates = (CRM.P82a_begin_of_the_begin, CRM.P82b_end_of_the_end)
    return [
        (None, p, literal(each, XSD.dateTime)) for p, each in zip(predicates, bounds, strict=True) if each
    ]


def read_extent(value: Node) -> list[ReadTriple]:
    """One number and its unit. Details may follow in brackets or after ISBD's " : " and " ; "."""
    meaning = value_of(value)
    if meaning and isinstance(meaning.data, int | float | Decimal) and not isinstance(meaning.data, bool):
        return [(None, CRM.P90_has_value, value)]
    found = _EXTENT.fullmatch(single_spaced(text_of(value)))
    if not found or _NOT_IN_A_UNIT.search(found["unit"]):
        return []
    if found["above"]:
        number = Decimal(found["units"] or 0) + Decimal(found["above"]) / Decimal(found["below"])
    else:
        number = Decimal(f"{found['whole']}.{found['decimals'] or ''}")
    name = found["unit"].rstrip(".") if found["unit"] in ("cm.", "mm.") else found["unit"]
    unit = iri(f"{VALUE_NAMESPACE}unit-{hashlib.md5(name.encode(), usedforsecurity=False).hexdigest()}")
    is_whole = not (found["above"] or found["decimals"])
    return [
        (None, CRM.P90_has_value, literal(str(number), XSD.integer if is_whole else XSD.decimal)),
        (None, CRM.P91_has_unit, unit),
        (unit, RDF.type, CRM.E58_Measurement_Unit),
        (unit, RDFS.label, literal(name)),
    ]


def read_identifier(value: Node) -> list[ReadTriple]:
    """The scheme that an identifier's text names. A bare number names none, whatever its check digit."""
    found = _SCHEME_FIRST.match(value) or _SCHEME_HOST.match(value)
    return _scheme_triples(found[1].upper()) if found else []


@cache
def _scheme_triples(name: str) -> list[ReadTriple]:
    name = _OTHER_NAMES.get(name, name)
    scheme = iri(VALUE_NAMESPACE + slug(name))
    return [
        (None, CRM.P2_has_type, scheme),
        (scheme, RDF.type, CRM.E55_Type),
        (scheme, RDFS.label, literal(name, language="en")),
    ]


def read_scheme(value: Node) -> list[ReadTriple]:
    """The name of one of the Library of Congress's identifier schemes, which records cite by IRI alone."""
    found = _SCHEME_IRI.fullmatch(value)
    return [(value, RDFS.label, literal(found[1].upper(), language="en"))] if found else []


def read_series(value: Node) -> list[ReadTriple]:
    """The title in a series statement, without its numbering, ISSN or statement of responsibility."""
    text = single_spaced(text_of(value))
    if found := _FIRST_SERIES.fullmatch(text):
        text = found[1]
    title = _AFTER_SERIES_TITLE.split(text, maxsplit=1)[0].rstrip(" ;,")
    return [(None, RDFS.label, literal(title, language=literal_parts(value).language))] if title else []


READERS: Mapping[str, Reader] = {
    "date": read_date,
    "extent": read_extent,
    "identifier": read_identifier,
    "scheme": read_scheme,
    "series": read_series,
}


def add_text_readings(draft: Draft, schema: Schema) -> Draft:
    """The draft, with a reading of the text for each new node whose class has a reader in the settings."""
    readers = {**READERS}
    if settings().target("lrmoo").manifestation_class in schema.classes_of(SUBJECT, draft.triples):
        readers["date"] = read_imprint_date
    readings = [
        DraftReading(node, readers[name])
        for node in draft.new_nodes
        if node.key == OBJECT
        for class_ in schema.classes_of(node, draft.triples)
        if (name := settings().text_readers.get(class_))
    ]
    return replace(draft, readings=(*draft.readings, *readings))
