"""What has taken the place of a superseded or deprecated term, and how safely it can be put there."""

from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from enum import StrEnum
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from wemi.cache import cached
from wemi.rdf.graph import TripleIndex
from wemi.rdf.namespaces import PREFIXES, WEMI, compact
from wemi.rdf.read.input import read_index
from wemi.rdf.terms import Node
from wemi.standards import MAPPINGS
from wemi.standards.spelling.similarity import normalise_name, number_and_words
from wemi.standards.value_lists import is_value_list
from wemi.standards.vocabulary import Term, bundled_vocabulary, catalogue, sets_for
from wemi.standards.vocabulary.model import local_name

if TYPE_CHECKING:
    from wemi.standards.mappings import Mapping as TableRow

_MIN_SIMILARITY = 0.8


class Succession(StrEnum):
    """How a successor stands to the term that it follows.

    - RENAMED: it means the same. Putting it in the term's place is certain.
    - BROADER: it says less. That is true, but loses something.
    - REPLACED: it is near in meaning, or one of several. A person should look.
    - REVERSED: the property of the same number now runs the other way. The successor is that property's
      inverse, so the statement keeps its direction; with the number kept, it must be turned round.
    - RESTRUCTURED: the data needs another shape: a path, several statements, a literal or another subject.
    - WITHDRAWN: there is none.
    """

    RENAMED = "renamed"
    BROADER = "broader"
    REPLACED = "replaced"
    REVERSED = "reversed"
    RESTRUCTURED = "restructured"
    WITHDRAWN = "withdrawn"


class Successor(NamedTuple):
    """`terms` are alternatives, or for RESTRUCTURED the terms that `note` says how to use."""

    succession: Succession
    terms: tuple[Node, ...] = ()
    note: str = ""

    @property
    def term(self) -> Node | None:
        """The one term that can stand where the old one does, with the same subject and object."""
        is_plain = len(self.terms) == 1 and self.succession is not Succession.RESTRUCTURED
        return self.terms[0] if is_plain else None

    def advice(self, name: Callable[[Node], str] | None = None) -> str:
        """What to write in the old term's place. `name` shows a term; by default, with its usual prefix."""
        if self.succession is Succession.RESTRUCTURED and self.note:
            return self.note
        if not self.terms:
            return f"It has no successor. {self.note}".strip()
        broader = "the broader " * (self.succession is Succession.BROADER)
        return f"Its successor is {broader}{' or '.join(map(name or curie, self.terms))}. {self.note}".strip()


def curie(node: Node) -> str:
    return compact(node, _prefixes())


def successor_of(term: Term) -> Successor:
    """The successor that ontology/ gives a term."""
    default = Succession.REPLACED if term.successors else Succession.WITHDRAWN
    known = term.change in tuple(Succession)
    return Successor(Succession(term.change) if known else default, term.successors, term.change_note)


def registry_successor(node: Node) -> tuple[Node, Successor] | None:
    """The element to which the RDA Registry maps an old IRI, and what to use now."""
    graph = _registry_map()
    renamed = graph.objects(node, WEMI.renamedTo)
    targets = renamed or graph.objects(node, WEMI.successor)
    vocabulary = bundled_vocabulary(sets_for(targets))
    # Of two that it is equated with, the unconstrained one assumes nothing about the subject.
    terms = sorted(filter(None, map(vocabulary.term, targets)), key=lambda term: bool(term.domains))
    if not terms:
        return None
    term, *others = terms
    if not term.deprecated:
        note = " ".join(f"The registry also equates it with {curie(each.iri)}." for each in others)
        return term.iri, Successor(Succession.RENAMED if renamed else Succession.BROADER, (term.iri,), note)
    later, note = successor_of(term), f"The registry maps it to {curie(term.iri)}, which is deprecated."
    if not later.terms:
        return term.iri, Successor(Succession.REPLACED, (term.iri,), "That is itself deprecated.")
    return term.iri, later._replace(note=f"{note} {later.note}".strip())


def migration_rows(table: str, name: str, *, is_term: bool = False) -> "Sequence[TableRow]":
    """A migration table's rows for a local name, without those that hold on a condition.

    Unless the name is known to be a term's, its words must agree with the row's label. The number alone can
    mislead: drafts of a new model reused old numbers, with new names and directions.
    """
    number, words = number_and_words(name)
    rows = _rows_by_number(table).get(number, [])
    label = normalise_name(rows[0].subject_label) if rows else ""
    agrees = (
        words in label or label in words or SequenceMatcher(None, words, label).ratio() >= _MIN_SIMILARITY
    )
    return rows if is_term or agrees else []


def successor_in(rows: "Sequence[TableRow]") -> Successor:
    """The successor that a term's rows in a migration table give."""
    from wemi.standards.mappings import Relation

    plain = [row for row in rows if row.found and not row.path]
    if not plain:
        path = next((row.path for row in rows if row.path), ())
        if not path:
            return Successor(Succession.WITHDRAWN, (), rows[0].comment if rows else "")
        steps = " / ".join("^" * step.inverted + curie(step.predicate) for step in path)
        return Successor(Succession.RESTRUCTURED, tuple(s.predicate for s in path), f"Use the path {steps}.")
    row, terms = plain[0], tuple(dict.fromkeys(each.object for each in plain))
    old, new = (number_and_words(local_name(each))[0] for each in (row.subject, row.object))
    if old != new and old.removesuffix("I") == new.removesuffix("I"):
        note = f"{old.removesuffix('I')} now runs the other way: do not keep the number alone."
        return Successor(Succession.REVERSED, terms, note)
    if row.relation is not Relation.EXACT:
        is_broader = row.relation is Relation.NARROWER
        return Successor(Succession.BROADER if is_broader else Succession.REPLACED, terms)
    is_pure = len(rows) == 1 and not row.cell("adds") and row.confidence in (None, 1)
    return Successor(Succession.RENAMED if is_pure else Succession.REPLACED, terms)


@cache
def _prefixes() -> dict[str, str]:
    # Few people know the prefixes of the value lists, so a value is given in full.
    return PREFIXES | {each.prefix: each.namespace for each in catalogue() if not is_value_list(each.name)}


@cache
def _registry_map() -> TripleIndex:
    path = MAPPINGS / "rdvocab.spellings.ttl"
    return cached("rdvocab", [path.read_bytes()], lambda: read_index(path))


@cache
def _rows_by_number(table: str) -> "dict[str, list[TableRow]]":
    # Imported here because it is slow to import, and few inputs need a migration table.
    from wemi.standards.mappings import bundled_tables

    rows: dict[str, list[TableRow]] = {}
    for row in bundled_tables([table])[0].mappings:
        if not row.cell("condition"):
            rows.setdefault(local_name(row.subject).upper(), []).append(row)
    return rows
