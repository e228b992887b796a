"""What `show` returns: the matching terms, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class TermName:
    iri: str
    curie: str
    label: str


@dataclass(frozen=True)
class TermMapping:
    """A mapping, read from the term's side. `object` is None for a path, and where there is no match."""

    words: str
    predicate: str
    object: str | None
    table: str
    derived: bool
    confidence: float | None
    remarks: tuple[str, ...]


@dataclass(frozen=True)
class TermEntry:
    """One term. `links` holds its related terms under headings such as "domain" and "parents"."""

    iri: str
    curie: str
    label: str
    kind: str
    element_set: str
    status: str
    gloss: str
    links: Mapping[str, tuple[TermName, ...]]
    characteristics: tuple[str, ...]
    quantification: str
    axioms: Mapping[str, str]
    notes: tuple[str, ...]
    mappings: tuple[TermMapping, ...]


@dataclass(frozen=True)
class Lookup:
    """Every term that a query names: a number or label may be used in several element sets."""

    query: str
    terms: tuple[TermEntry, ...]
    reading: str = ""
