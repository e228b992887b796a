"""A rewrite plan: a template for each case of statement, and the axioms that the result must keep."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto
from typing import NamedTuple, TypeAlias

from wemi.rdf.terms import Node

#: An RDF term, or the number of a node: 0 is the statement's subject, 1 its object, then the minted nodes.
Operand: TypeAlias = int | Node
SUBJECT, OBJECT = 0, 1
FIRST_MINTED = 2

#: The namespace of minted nodes that have no owner.
VALUE_NAMESPACE = "urn:wemi:value:"


class Case(NamedTuple):
    """Statements with one predicate, one class (if that is `rdf:type`), and all or no literal objects."""

    predicate: Node
    type: Node | None
    text: bool

    @property
    def term(self) -> Node:
        """The class or property to convert."""
        return self.type or self.predicate


class Predicates(NamedTuple):
    """The predicates that entail one property: `forward` from its subject, `backward` from its object."""

    forward: frozenset[Node]
    backward: frozenset[Node]


class MintedNode(NamedTuple):
    """A node whose IRI is computed from its `owner` and `key`, which are the numbers of earlier nodes.

    If the data already links the owner to a node by `from_owner`, that node is used instead. If `to_key`
    is given too, only the nodes that also link to the key by it are used.
    """

    owner: int | None
    name: str
    key: int | None = None
    salt: str = ""
    from_owner: Predicates | None = None
    to_key: Predicates | None = None


class Priority(IntEnum):
    """Of two conflicting triples, the one with the lower number wins. In a tie, both lose."""

    FACT = 0
    NEEDED = 1
    YIELDING = 2
    OPTIONAL = 3  # If it loses, its statement is rewritten without it.
    IMPLIED = 4  # Never written: it only helps to find an existing node.


class Evidence(IntEnum):
    """Why a node is taken to be of a class. Of two disjoint classes, the one with the lower number wins."""

    FACT = 0
    TYPE = 1
    AS_SUBJECT = 2
    AS_OBJECT = 3
    ON_PATH = 4


class TriplePattern(NamedTuple):
    subject: Operand
    predicate: Node
    object: Operand
    priority: Priority = Priority.NEEDED


class TypeClaim(NamedTuple):
    node: int
    type: Node
    evidence: Evidence


#: A triple that a reader makes. A subject of None is the node that the reading describes.
ReadTriple: TypeAlias = tuple[Node | None, Node, Node]
#: Makes triples from a statement's object. It may run in another process, so it must be picklable.
Reader: TypeAlias = Callable[..., Sequence[ReadTriple]]


class Reading(NamedTuple):
    """More triples about a node, which depend on the statement's object. They must break no axiom.

    The reader's further arguments are the objects of the subject's statements with a `context` predicate.
    """

    node: int
    reader: Reader
    context: frozenset[Node] = frozenset()


@dataclass(frozen=True)
class Template:
    """The triples that replace a statement. If `replaces` is false, they only serve to detect conflicts."""

    replaces: bool = False
    minted: tuple[MintedNode, ...] = ()
    patterns: tuple[TriplePattern, ...] = ()
    claims: tuple[TypeClaim, ...] = ()
    readings: tuple[Reading, ...] = ()
    #: The first whose condition a statement meets is used instead.
    alternatives: "tuple[Alternative | TextAlternative, ...]" = ()

    def is_fresh(self, operand: Operand) -> bool:
        """Whether the node is always minted, never reused, and so has only its template's triples."""
        return (
            isinstance(operand, int)
            and operand >= FIRST_MINTED
            and not self.minted[operand - FIRST_MINTED].from_owner
        )


@dataclass(frozen=True)
class Alternative:
    """The template to use instead if some template claims that `node` has one of the `types`.

    It is not used if the statement's other end is claimed to have one of the `other_end_not`, unless that
    class is only implied and the data states one of the `other_end_is`.
    """

    node: int
    types: frozenset[Node]
    template: Template
    other_end_not: frozenset[Node] = frozenset()
    other_end_is: frozenset[Node] = frozenset()


@dataclass(frozen=True)
class TextAlternative:
    """The template to use instead if the statement's object passes the test."""

    test: Callable[[Node], bool]
    template: Template


@dataclass(frozen=True)
class Reference:
    """How a text may stand for an entity that has it as a unique name, in a statement of one of the `names`.

    If the template mints a node for the text, `minted` is its number, and it is made the same as the entity.
    Otherwise `link` is the template of a further statement, which has the entity as its object.
    """

    names: frozenset[Case]
    minted: int | None = None
    link: Template | None = None


@dataclass(frozen=True)
class References:
    """`names` are the cases that give unique names, each with the end of its statements that is named."""

    by_case: Mapping[Case, Reference] = field(default_factory=dict)
    names: Mapping[Case, int] = field(default_factory=dict)
    #: The cases that give a nomen its string.
    strings: frozenset[Case] = frozenset()
    #: If two nodes are linked by one of the `alternates`, equal texts of these cases stand for one entity.
    shared_by_alternates: frozenset[Case] = frozenset()
    alternates: frozenset[Case] = frozenset()

    @property
    def links(self) -> dict[Case, Template]:
        return {case: each.link for case, each in self.by_case.items() if each.link}


#: Gives the parts of a statement's object, each with its index in `Split.parts`. It must be picklable.
Splitter: TypeAlias = Callable[[Node], Sequence[tuple[int, Node]]]


class Part(NamedTuple):
    """One kind of part. It is left out for a node at the given end of a statement of an `unless` case."""

    template: Template
    unless: Mapping[Case, int]


class Split(NamedTuple):
    """Each part of a statement's text is also rewritten, as if it were a statement about the same subject."""

    splitter: Splitter
    parts: tuple[Part, ...]


class Groups(NamedTuple):
    """The objects of the `links` only group statements, which are also rewritten as the link's subject's."""

    links: frozenset[Case]
    members: Mapping[Case, Template]


@dataclass(frozen=True)
class Axioms:
    """The axioms that no new triple may break."""

    disjoint: frozenset[tuple[Node, Node]] = frozenset()
    functional: tuple[Predicates, ...] = ()
    irreflexive: tuple[Predicates, ...] = ()
    asymmetric: tuple[Predicates, ...] = ()
    acyclic: tuple[Predicates, ...] = ()
    exclusive: tuple[tuple[Predicates, Predicates], ...] = ()

    @property
    def classes(self) -> list[Node]:
        """The classes that are disjoint from some other. Queries refer to each by its index here."""
        return sorted({name for pair in self.disjoint for name in pair})


@dataclass(frozen=True)
class MandatoryCases:
    """If a subject keeps a `same_standard` statement, its `required` ones are converted and also kept.

    Without them, what is left of its description would no longer be valid.
    """

    required: frozenset[Case] = frozenset()
    same_standard: frozenset[Case] = frozenset()


@dataclass(frozen=True)
class Plan:
    templates: Mapping[Case, Template]
    axioms: Axioms
    mandatory: MandatoryCases
    references: References
    splits: Mapping[Case, Split]
    groups: Groups


class BlockReason(Enum):
    """Why a statement is kept although its template replaces it. Of several, the first is reported."""

    AMBIGUOUS = auto()
    DISJOINT = auto()
    UPPER_BOUND = auto()
    CYCLE = auto()
    EXCLUDED = auto()
    MANDATORY = auto()


@dataclass(frozen=True)
class Blocked:
    """The number of statements of a case that were kept for one reason, and the first of their subjects."""

    case: Case
    reason: BlockReason
    count: int
    example: Node
    #: For `DISJOINT`, the other class that the node has.
    rival: Node | None
