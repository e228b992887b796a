"""The triples that a statement becomes, with placeholders for its subject, object and new nodes.

The appliers build a `Draft` row by row. `templates` then turns it into the engine's `Template`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from wemi.engines.sql.rewrite.plan import OBJECT, SUBJECT, Priority, Reader
from wemi.rdf.terms import Node


@dataclass(frozen=True)
class NewNode:
    """A node to be minted. Its IRI is computed from these fields, so a change to them changes the output.

    A node without a `key` is its owner's only one of that name, and the data may have it already.
    """

    owner: "DraftNode | None"
    name: str
    key: "DraftNode | None" = None
    salt: str = ""


#: An RDF term, a new node, or `SUBJECT` or `OBJECT` for that node of the source statement.
DraftNode: TypeAlias = Node | NewNode | int


class DraftTriple(NamedTuple):
    subject: DraftNode
    predicate: Node
    object: DraftNode
    priority: Priority = Priority.NEEDED


class DraftReading(NamedTuple):
    """A call of `reader` on the statement's object, which gives more triples about `node`."""

    node: DraftNode
    reader: Reader
    context: frozenset[Node] = frozenset()


@dataclass(frozen=True)
class Draft:
    """The first triple has the statement's meaning; the others link and describe its nodes.

    `targets` are the terms that the summary shows. A draft is `derived` when no single row gives it.
    """

    triples: tuple[DraftTriple, ...]
    targets: tuple[Node, ...]
    generalised: bool = False
    derived: bool = False
    assumed: bool = False
    readings: tuple[DraftReading, ...] = ()

    @property
    def new_nodes(self) -> list[NewNode]:
        ends = dict.fromkeys(end for s, _, o, _ in self.triples for end in (s, o))
        return [each for each in ends if isinstance(each, NewNode)]

    @property
    def named_entities(self) -> list[NewNode]:
        """The new nodes that the statement's text names, such as its nomen or its agent."""
        return [each for each in self.new_nodes if (each.owner, each.key, each.salt) == (SUBJECT, OBJECT, "")]

    @property
    def triples_without_value(self) -> list[DraftTriple]:
        """What holds whatever the value is: an event still took place, whoever took part in it."""
        about_nodes = (each for each in self.triples if not isinstance(each.subject, str))
        return [each for each in about_nodes if not any(map(_is_of_value, each[:3]))]


def _is_of_value(node: DraftNode | None) -> bool:
    """Whether the node is the statement's object, or is minted from it."""
    return _is_of_value(node.owner) or _is_of_value(node.key) if isinstance(node, NewNode) else node == OBJECT


class Unconvertible(Exception):
    """Statements of this case cannot be converted, and are kept. The message tells the user why."""


def merge_drafts(drafts: Iterable[Draft]) -> Draft:
    """Combine the drafts of several rows. The result is not generalised if one of them is exact."""
    drafts = list(drafts)
    return Draft(
        triples=tuple(dict.fromkeys(each for draft in drafts for each in draft.triples)),
        targets=tuple(dict.fromkeys(each for draft in drafts for each in draft.targets)),
        generalised=all(draft.generalised for draft in drafts),
        derived=any(draft.derived for draft in drafts),
        assumed=any(draft.assumed for draft in drafts),
        readings=tuple(dict.fromkeys(each for draft in drafts for each in draft.readings)),
    )
