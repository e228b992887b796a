"""Finds the successor of each term of an earlier release."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from scripts.crm_family.terms import PublishedTerm, key_of
from wemi.rdf.namespaces import RDFS, expand
from wemi.rdf.terms import Node
from wemi.standards.vocabulary.model import local_name, namespace_of

# For each change of the migration table: ours, and the note.
_CHANGES = {
    "renamed": ("renamed", ""),
    "broader": ("broader", ""),
    "replaced": ("replaced", ""),
    "typed": ("broader", 'Give it the type "{detail}" with crm:P2_has_type.'),
    "merged": ("restructured", "Merge it {detail}, and give that with {successor}."),
    "all": ("restructured", "State all of {successor}."),
    "path": ("restructured", "Use the path {successor}."),
}


class Succession(NamedTuple):
    change: str
    terms: tuple[Node, ...] = ()
    note: str = ""


def read_table(path: Path) -> list[dict[str, str]]:
    lines = (line for line in path.read_text(encoding="utf-8").splitlines() if not line.startswith("#"))
    return list(csv.DictReader(lines, delimiter="\t"))


def from_migration(row: Mapping[str, str], prefixes: Mapping[str, str]) -> Succession:
    if row["change"] not in _CHANGES:
        raise ValueError(f"{row['id']} has the change {row['change']!r}: give its successor in sets.toml")
    change, note = _CHANGES[row["change"]]
    terms = tuple(expand(each, prefixes) for each in re.split(" [&/] ", row["successor"]))
    *first, last = row["successor"].split(" & ")
    listed = f"{', '.join(first)} and {last}" if first else last
    return Succession(change, terms, note.format(detail=row["detail"].replace(",", ""), successor=listed))


def by_comparison(
    term: PublishedTerm, former: Mapping[str, PublishedTerm], current: Mapping[str, PublishedTerm]
) -> Succession:
    """The current term of the same number, or else the nearest broader term that is still current."""
    if same := current.get(key_of(term.iri)):
        is_pure = local_name(same.iri) == local_name(term.iri) or _ends(same) == _ends(term)
        return Succession("renamed" if is_pure else "replaced", (same.iri,))
    for parent in term.parents:
        if namespace_of(parent) != namespace_of(term.iri):
            return Succession("broader", (parent,))
        if terms := by_comparison(former[key_of(parent)], former, current).terms:
            return Succession("broader", terms)
    return Succession("withdrawn")


def _ends(term: PublishedTerm) -> list[list[str]]:
    """The numbers of a property's domain and range, or of a class's parents."""
    links = (RDFS.domain, RDFS.range, RDFS.subClassOf)
    return [sorted(map(key_of, term.links[each])) for each in links]
