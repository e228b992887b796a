"""What a statement becomes, with placeholders for its subject, its object and the nodes to be minted."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from wemi.engines.sql.rewrite.plan import Priority
from wemi.rdf.terms import Node


@dataclass(frozen=True)
class New:
    """A node to be minted. Without a key it is its owner's only one of that name, and may exist already."""

    owner: "Slot | None"
    name: str
    key: "Slot | None" = None
    salt: str = ""


#: A term, a new node, or `SUBJECT` or `OBJECT` for that end of the source statement.
Slot: TypeAlias = Node | New | int


class Statement(NamedTuple):
    subject: Slot
    predicate: Node
    object: Slot
    priority: Priority = Priority.NEEDED


@dataclass(frozen=True)
class Draft:
    """The first statement is the one that carries the meaning; the rest link and describe its nodes.

    `targets` are the terms that a summary names. A draft is `derived` when no single row gives it.
    """

    statements: tuple[Statement, ...]
    targets: tuple[Node, ...]
    generalised: bool = False
    derived: bool = False
    assumed: bool = False


class Unconvertible(Exception):
    """Statements of this kind stay as they are. The message says why, to the user."""


def merged(drafts: Iterable[Draft]) -> Draft:
    """One draft for all the rows that apply. Nothing is generalised if one of them is exact."""
    every = list(drafts)
    return Draft(
        statements=tuple(dict.fromkeys(each for draft in every for each in draft.statements)),
        targets=tuple(dict.fromkeys(each for draft in every for each in draft.targets)),
        generalised=all(draft.generalised for draft in every),
        derived=any(draft.derived for draft in every),
        assumed=any(draft.assumed for draft in every),
    )
