"""What to make of each kind of statement, and what the result must not break."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import NamedTuple, TypeAlias

from wemi.rdf.terms import Node

#: A fixed term, or the number of one of a statement's nodes: its subject, its object, then each mint.
Operand: TypeAlias = int | Node
SUBJECT, OBJECT = 0, 1
FIRST_MINT = 2

#: Where the nodes are minted that belong to no resource.
VALUES = "urn:wemi:value:"


class Case(NamedTuple):
    """Statements that are rewritten alike. `type` is the object of `rdf:type`, and None otherwise."""

    predicate: Node
    type: Node | None
    text: bool


class Relation(NamedTuple):
    """The predicates that state one relation, from its start and from its end."""

    forward: frozenset[Node]
    backward: frozenset[Node]


class Mint(NamedTuple):
    """A node whose name follows from its owner and its key, which are earlier nodes of the statement.

    With a `link`, the one node that the owner already has by that relation is used instead. With
    `onward` too, the nodes that lead on to the key by that relation are, and no others.
    """

    owner: int | None
    name: str
    key: int | None = None
    salt: str = ""
    link: Relation | None = None
    onward: Relation | None = None


class Priority(IntEnum):
    """Of two triples that cannot both stand, the one with the lower number does. A tie fails both."""

    FACT = 0
    NEEDED = 1
    YIELDING = 2
    OPTIONAL = 3  # Its statement is rewritten without it.
    IMPLIED = 4  # Never written: it only shows the way to a node.


class Evidence(IntEnum):
    """Why a node is taken to be of a class. Of two disjoint classes, the lower number prevails."""

    FACT = 0
    TYPE = 1
    AS_SUBJECT = 2
    AS_OBJECT = 3
    ON_THE_WAY = 4


class Pattern(NamedTuple):
    subject: Operand
    predicate: Node
    object: Operand
    priority: Priority = Priority.NEEDED


class Claim(NamedTuple):
    node: int
    type: Node
    evidence: Evidence


@dataclass(frozen=True)
class Template:
    """Unless it `replaces` its statement, a template only says what the statement means."""

    replaces: bool = False
    mints: tuple[Mint, ...] = ()
    patterns: tuple[Pattern, ...] = ()
    claims: tuple[Claim, ...] = ()
    alternative: "Alternative | None" = None

    def is_fresh(self, operand: Operand) -> bool:
        """Whether the node is always minted, and so has no triples but those that its template gives it."""
        return (
            isinstance(operand, int) and operand >= FIRST_MINT and not self.mints[operand - FIRST_MINT].link
        )


@dataclass(frozen=True)
class Alternative:
    """The template to use instead, when one end of the statement is claimed to be of one of some classes."""

    node: int
    types: frozenset[Node]
    template: Template


@dataclass(frozen=True)
class Axioms:
    """What no new triple may break."""

    disjoint: frozenset[tuple[Node, Node]] = frozenset()
    functional: tuple[Relation, ...] = ()
    irreflexive: tuple[Relation, ...] = ()
    asymmetric: tuple[Relation, ...] = ()
    acyclic: tuple[Relation, ...] = ()
    exclusive: tuple[tuple[Relation, Relation], ...] = ()

    @property
    def classes(self) -> list[Node]:
        """The classes that are disjoint from some other. SQL knows each by its place in this list."""
        return sorted({name for pair in self.disjoint for name in pair})


@dataclass(frozen=True)
class Retention:
    """While a subject keeps a statement of the `family`, its `required` ones stay beside what they become."""

    family: frozenset[Case] = frozenset()
    required: frozenset[Case] = frozenset()


@dataclass(frozen=True)
class Plan:
    templates: Mapping[Case, Template]
    axioms: Axioms
    retention: Retention


class Obstacle(Enum):
    """Why a statement that has a template stays as it is."""

    SEVERAL = auto()
    CLASH = auto()
    BOUND = auto()
    LOOP = auto()
    EXCLUDED = auto()
    REQUIRED = auto()
