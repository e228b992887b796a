"""What `show` returns: the matching terms, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class TermName:
    iri: str
    curie: str
    label: str


@dataclass(frozen=True)
class TermMapping:
    """A mapping row with the term as its subject. `object` is None for a path, or when there is no match."""

    words: str
    predicate: str
    object: str | None
    table: str
    derived: bool
    confidence: float | None
    remarks: tuple[str, ...]


@dataclass(frozen=True)
class TermEntry:
    """One term. `links` holds its related terms under headings such as "domain" and "parents".

    `labels` holds its labels other than `label`, by language tag.
    """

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
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Lookup:
    """Every term that matches the query, since several sets may use one number or label.

    `reading` says how the query was interpreted, when that is not obvious.
    """

    query: str
    terms: tuple[TermEntry, ...]
    reading: str = ""
