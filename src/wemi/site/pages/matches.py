"""A term's mappings in both directions, as sentences."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from wemi.rdf.terms import Node
from wemi.site.names import Name
from wemi.site.press import Press
from wemi.standards.mappings import SSSOM, Mapping, MappingIndex, in_words
from wemi.text import printable


@dataclass(frozen=True)
class Match:
    sentence: str
    targets: Sequence[Name]
    through: str
    doubt: str


@dataclass(frozen=True)
class MatchGroup:
    """The rows of one table, or with several `tables` what follows from them."""

    tables: Sequence[Name]
    matches: Sequence[Match]


class Matches:
    def __init__(self, press: Press) -> None:
        self._press = press
        self._index = MappingIndex(press.publication.tables)

    def of(self, node: Node) -> list[MatchGroup]:
        groups: dict[tuple[str, ...], list[Match]] = {}
        for row in self._index.of(node):
            groups.setdefault(tuple(each.table for each in row.via or (row,)), []).append(self._match(row))
        pages = self._press.contents.tables
        return [MatchGroup([pages[name] for name in tables], matches) for tables, matches in groups.items()]

    def _match(self, row: Mapping) -> Match:
        names = self._press.names
        targets = [row.object] if row.object != SSSOM.NoTermFound else [step.predicate for step in row.path]
        # The steps of a chain often share one label, so they are given by number.
        through = ", ".join(
            name.code or name.label.text for name in (names(each.object) for each in row.via[:-1])
        )
        if row.via or not (row.subject_label and row.object_label):
            subject, target = (
                self._label(row.subject, row.subject_label),
                self._label(row.object, row.object_label),
            )
            row = replace(row, subject_label=subject, object_label=target, via=())
        return Match(
            printable(in_words(row)), list(map(names, targets)), through, printable(row.cell("doubt"))
        )

    def _label(self, node: Node, stated: str) -> str:
        return stated or (self._press.names(node).label.text if node in self._press.vocabulary else "")
