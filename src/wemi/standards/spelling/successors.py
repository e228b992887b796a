"""What took the place of a term of a superseded vocabulary."""

from difflib import SequenceMatcher
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from wemi.rdf.namespaces import WEMI
from wemi.rdf.terms import Node, iri, text_of
from wemi.standards.spelling.likeness import Likeness, folded, number_and_words
from wemi.standards.spelling.namespaces import KnownNamespace, Placed, variants
from wemi.standards.vocabulary import bundled, catalogue
from wemi.standards.vocabulary.model import local_name

if TYPE_CHECKING:
    from wemi.standards.mappings import Mapping

_LEAST_LIKENESS = 0.8


class Successor(NamedTuple):
    """The terms to choose from, or the steps of a path. `former` is the old term in its table."""

    terms: tuple[Node, ...] = ()
    is_path: bool = False
    former: Node | None = None


def successor_of(place: Placed) -> Successor:
    known = place.known
    if known.moved_to:
        folder = place.namespace.rstrip("/#").rpartition("/")[2]
        return Successor((iri(f"{known.moved_to}{folder}/{place.name}"),))
    number, words = number_and_words(place.name)
    if not known.table:
        return Successor(_namesake(known, words))
    rows = _rows(known.table).get(number, [])
    if not rows or not _fits(words, folded(rows[0].subject_label)):
        return Successor()
    path = next((row.path for row in rows if row.path), ())
    terms = tuple(dict.fromkeys(row.object for row in rows if row.found and not row.path))
    if terms or any(step.inverted for step in path):
        return Successor(terms, False, rows[0].subject)
    return Successor(tuple(step.predicate for step in path), bool(path), rows[0].subject)


def migrated(namespace: str, number: str, words: str) -> list[Node]:
    """The successor of an old term that is written, number and label, in the namespace of the new ones."""
    graph = variants()
    listed = graph.subjects(WEMI.successor, iri(namespace))
    tables = {text_of(table) for each in listed for table in graph.objects(each, WEMI.migrationTable)}
    rows = [row for table in sorted(tables) for row in _rows(table).get(number, [])]
    return [row.object for row in rows if row.plain and words in ("", folded(row.subject_label))]


def titles_of(known: KnownNamespace) -> str:
    titles = [entry.title for entry in catalogue() if entry.iri in known.successors]
    return titles[0] if len(titles) == 1 else "the current element sets"


def _fits(words: str, label: str) -> bool:
    """A number alone can mislead: drafts of a new model gave old numbers new names, and new directions."""
    return words in label or label in words or SequenceMatcher(None, words, label).ratio() >= _LEAST_LIKENESS


@cache
def _rows(table: str) -> "dict[str, list[Mapping]]":
    # Few files need a table, and its reader is slow to import.
    from wemi.standards.mappings import bundled_tables

    rows: dict[str, list[Mapping]] = {}
    for row in bundled_tables([table])[0].mappings:
        if not row.cell("condition"):
            rows.setdefault(local_name(row.subject).upper(), []).append(row)
    return rows


def _namesake(known: KnownNamespace, words: str) -> tuple[Node, ...]:
    for likeness in map(_likeness, known.successors):
        if found := likeness.worded(words):
            return (found[0],)
    return ()


@cache
def _likeness(header: Node) -> Likeness:
    name = next(entry.name for entry in catalogue() if entry.iri == header)
    return Likeness(bundled([name]).element_set(name).terms)
