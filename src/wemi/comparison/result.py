"""What `diff` returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from wemi.rdf.terms import Node


@dataclass(frozen=True)
class Change:
    """The values of one property that a term lost (`old`) and gained (`new`). Those it kept are left out.

    A value is an IRI, a literal in N-Triples, or a blank node in Turtle. For another column of a mapping
    table, `mapping` has the predicate and object of the row.
    """

    term: str
    property: str
    old: tuple[str, ...]
    new: tuple[str, ...]
    mapping: str = ""


@dataclass(frozen=True)
class BreakingChange:
    """Why data that was sound with the old release may no longer be. `rule` names the kind of reason."""

    term: str
    reason: str
    rule: str
    #: The values that the reason names, as they were and as they are.
    old: tuple["Value", ...] = field(default=(), repr=False, compare=False)
    new: tuple["Value", ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True)
class Renaming:
    """The successor of a removed or deprecated term.

    `evidence` is "stated" if a release says so. Any other value names what the two terms share, and then
    the successor is a guess: "notation", "number", "name", "label", "definition", "children", "inverse" or
    "similar name".
    """

    term: str
    successor: str
    evidence: str

    @property
    def is_stated(self) -> bool:
        return self.evidence == "stated"


class Value(NamedTuple):
    """A value as the node in its release's graph, and in words."""

    node: Node
    words: str


class Action(StrEnum):
    ADDED = "added"
    REMOVED = "removed"
    REPLACED = "replaced"
    WHITE_SPACE = "white space"
    CASE = "case"
    LANGUAGE_TAG = "language tag"


@dataclass(frozen=True)
class Edit:
    """The part of a `Change` that is in one language, or in none."""

    term: str
    property: str
    language: str
    action: Action
    old: tuple[Value, ...]
    new: tuple[Value, ...]
    mapping: str = ""


@dataclass(frozen=True)
class EditGroup:
    """Like edits of many terms, which a report gives in one line.

    With `is_uniform`, every edit has the same values. With several `properties`, it is a translation, or a
    change of white space or of language tags.
    """

    action: Action
    properties: tuple[str, ...]
    language: str
    is_uniform: bool
    edits: tuple[Edit, ...] = field(repr=False)

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(each.term for each in self.edits))


@dataclass(frozen=True)
class Comparison:
    """What changed between two releases. `old` and `new` are their versions, or else their file names.

    `added`, `removed` and `deprecated` are the IRIs of terms. `changed` also covers the headers, and what
    the releases say of other vocabularies' terms.
    """

    old: str
    new: str
    added: tuple[str, ...]
    removed: tuple[str, ...]
    deprecated: tuple[str, ...]
    changed: tuple[Change, ...]
    breaking: tuple[BreakingChange, ...]
    renamed: tuple[Renaming, ...]
    title: str = ""
    #: `changed` as reports show it: the groups of like edits, and the other edits.
    groups: tuple[EditGroup, ...] = field(default=(), repr=False)
    edits: tuple[Edit, ...] = field(default=(), repr=False)
    #: The subjects in `changed` that are not terms of the vocabulary.
    headers: frozenset[str] = field(default=frozenset(), repr=False)
    external: frozenset[str] = field(default=frozenset(), repr=False)
    #: The prefixed name of each IRI above, and the label of those whose name does not show it.
    names: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)
    labels: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)

    @property
    def same(self) -> bool:
        """Whether the two releases say the same."""
        return not (self.added or self.removed or self.deprecated or self.changed)

    @property
    def changed_terms(self) -> tuple[str, ...]:
        """The vocabulary's own terms in `changed`."""
        subjects = dict.fromkeys(each.term for each in self.changed)
        return tuple(each for each in subjects if each not in self.headers and each not in self.external)

    @cached_property
    def successors(self) -> Mapping[str, Sequence[Renaming]]:
        """`renamed`, by the old term."""
        found: dict[str, list[Renaming]] = {}
        for each in self.renamed:
            found.setdefault(each.term, []).append(each)
        return found

    def about(self, subjects: Iterable[str]) -> "Comparison":
        """The part of the comparison that concerns these terms and headers."""
        wanted = set(subjects)
        groups = (
            replace(each, edits=tuple(x for x in each.edits if x.term in wanted)) for each in self.groups
        )
        return replace(
            self,
            added=tuple(filter(wanted.__contains__, self.added)),
            removed=tuple(filter(wanted.__contains__, self.removed)),
            deprecated=tuple(filter(wanted.__contains__, self.deprecated)),
            changed=tuple(each for each in self.changed if each.term in wanted),
            breaking=tuple(each for each in self.breaking if each.term in wanted),
            renamed=tuple(each for each in self.renamed if each.term in wanted),
            groups=tuple(each for each in groups if each.edits),
            edits=tuple(each for each in self.edits if each.term in wanted),
        )
