"""The version and date of a release, as its header states them."""

import re
from collections.abc import Iterable

from wemi.rdf.namespaces import DC, DCAT, DCTERMS, OWL
from wemi.rdf.terms import Node, is_iri, text_of
from wemi.standards.vocabulary.model import ElementSet
from wemi.standards.vocabulary.read import english_text

VERSION_PROPERTIES = (
    *(OWL.versionInfo, DCAT.version, "<http://purl.org/pav/version>"),
    *("<http://schema.org/version>", "<https://schema.org/version>"),
)
_DATE_PROPERTIES = [
    node for name in ("modified", "issued", "date", "created") for node in (DCTERMS[name], DC[name])
]
_DATE = re.compile(r"\d{4}-\d\d(?:-\d\d)?")
_NUMBERS = (
    re.compile(r"(?<![\d.])\d+(?:\.\d+)+(?:[ -]?(?:alpha|beta|rc|draft|dev|pre)[.-]?\d*)?", re.IGNORECASE),
    _DATE,
    re.compile(r"\d+"),
)
_LONGEST_VERSION = 40


def version_iri(element_set: ElementSet) -> Node | None:
    return min(filter(is_iri, element_set.graph.objects(element_set.iri, OWL.versionIRI)), default=None)


def version_of(element_set: ElementSet) -> str:
    """The version without the words around it; else the end of the version IRI; else ""."""
    stated = (english_text(element_set.graph, element_set.iri, each).strip() for each in VERSION_PROPERTIES)
    if version := short_version(next(filter(None, stated), "")):
        return version
    if not (node := version_iri(element_set)):
        return ""
    names = re.split("[/:#]", text_of(node).partition("//")[2].partition("/")[2] or text_of(node))
    return short_version(next((each for each in reversed(names) if re.search(r"\d", each)), ""))


def short_version(text: str) -> str:
    """The version in a text that may be a sentence.

    >>> short_version("v5.0.0"), short_version("Version 1.0.2 - 2024-09-04."), short_version("see below")
    ('v5.0.0', '1.0.2', '')
    """
    if len(text.split()) == 1 and len(text) <= _LONGEST_VERSION:
        return text
    found = (pattern.search(text[:1000]) for pattern in _NUMBERS)
    return next((match[0][:_LONGEST_VERSION] for match in found if match), "")


def date_of(element_set: ElementSet) -> str:
    """When the release was last modified, else issued or created, as YYYY-MM-DD or less; or ""."""
    for predicate in _DATE_PROPERTIES:
        texts = (text_of(each).strip() for each in element_set.graph.objects(element_set.iri, predicate))
        if dates := [match[0] for each in texts if (match := re.match(r"\d{4}(?:-\d\d){0,2}(?!\d)", each))]:
            return max(dates)
    return ""


def version_order(version: str) -> tuple[tuple[int, int, str], ...]:
    """A sort key: numbers by value, and a draft before its release.

    >>> sorted(["v1.10", "1.9", "2.0", "2.0-rc1", "2.0.1"], key=version_order)
    ['1.9', 'v1.10', '2.0-rc1', '2.0', '2.0.1']
    """
    parts = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"^\D*", "", version.casefold()))
    return (
        *_without_zeros((2, int(each), "") if each.isdecimal() else (0, 0, each) for each in parts),
        (1, 0, ""),
    )


def _without_zeros(parts: Iterable[tuple[int, int, str]]) -> list[tuple[int, int, str]]:
    """Drop each run of zeros that no number follows, so that 2.0 is 2."""
    kept: list[tuple[int, int, str]] = []
    for part in reversed(list(parts)):
        if part != (2, 0, "") or (kept and kept[-1][0] == 2):
            kept.append(part)
    return kept[::-1]
