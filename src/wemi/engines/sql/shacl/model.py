"""Shapes and their constraints, reduced to the few kinds that need a query of their own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from wemi.engines.paths import AnyStep, Path, Repeat
from wemi.engines.sparql.algebra import Query
from wemi.engines.sql.store import TermKind
from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node, PathStep

#: The upper bound of a count that has none.
UNBOUNDED = 2**62


@dataclass(frozen=True, eq=False)
class Constraint:
    #: The local name of its constraint component, without "ConstraintComponent".
    name: str

    @property
    def component(self) -> Node:
        return SH[f"{self.name}ConstraintComponent"]

    @property
    def shapes(self) -> tuple["Shape", ...]:
        """The shapes against which it tries each value."""
        return ()

    @property
    def by_profile(self) -> bool:
        """Whether a value's kind and classes settle it."""
        return False


@dataclass(frozen=True, eq=False)
class OfClass(Constraint):
    wanted: Node
    by_profile = True


@dataclass(frozen=True, eq=False)
class OfKind(Constraint):
    kinds: frozenset[TermKind]
    by_profile = True


@dataclass(frozen=True, eq=False)
class Conforming(Constraint):
    """Each value conforms to between `least` and `most` members: not, and, or, xone, node and property."""

    members: tuple["Shape", ...]
    least: int
    most: int

    @property
    def shapes(self) -> tuple["Shape", ...]:
        return self.members

    @property
    def nests(self) -> bool:
        """Whether the members' results are reported in place of its own."""
        return self.name == "Property"

    @cached_property
    def by_profile(self) -> bool:
        return not self.nests and all(member.by_profile for member in self.members)


@dataclass(frozen=True, eq=False)
class Count(Constraint):
    least: int
    most: int


@dataclass(frozen=True, eq=False)
class QualifiedCount(Constraint):
    """A count of the values that conform to the shape and to none of its siblings."""

    least: int
    most: int
    shape: "Shape"
    siblings: tuple["Shape", ...]

    @property
    def shapes(self) -> tuple["Shape", ...]:
        return (self.shape, *self.siblings)


@dataclass(frozen=True, eq=False)
class OneOf(Constraint):
    terms: tuple[Node, ...]


@dataclass(frozen=True, eq=False)
class HasValue(Constraint):
    term: Node


@dataclass(frozen=True, eq=False)
class Lexical(Constraint):
    """A test of each value's text. A term that matches the pattern `sure` passes without it."""

    fails: Callable[[Node], bool]
    sure: str | None = None


@dataclass(frozen=True, eq=False)
class UniqueLanguage(Constraint):
    pass


@dataclass(frozen=True, eq=False)
class Equal(Constraint):
    predicate: Node


@dataclass(frozen=True, eq=False)
class Disjoint(Constraint):
    predicate: Node


@dataclass(frozen=True, eq=False)
class Ordered(Constraint):
    predicate: Node
    fails: Callable[[Node, Node], bool]


@dataclass(frozen=True, eq=False)
class Closed(Constraint):
    allowed: frozenset[Node]


@dataclass(frozen=True, eq=False)
class Select(Constraint):
    query: Query


@dataclass(frozen=True, eq=False)
class Shape:
    node: Node
    severity: Node
    constraints: tuple[Constraint, ...]
    #: For a property shape: its `sh:path`, and that path without the predicates that the data lacks.
    path_node: Node | None = None
    path: Path | None = None

    @cached_property
    def by_profile(self) -> bool:
        return self.path is None and all(constraint.by_profile for constraint in self.constraints)

    @cached_property
    def height(self) -> int:
        """A shape is evaluated after all the lower ones, on which it may depend."""
        return max((shape.height + 1 for shape in self.dependencies()), default=0)

    def dependencies(self) -> Iterator["Shape"]:
        return (shape for each in self.constraints if not each.by_profile for shape in each.shapes)

    @cached_property
    def cycle(self) -> AnyStep | None:
        """The links whose cycles the shape forbids, if that is all it does.

        With the path `(^p | …)+` and `sh:disjoint p`, a value fails just when its own p edge lies on a cycle.
        So the path's closure, which is quadratic in a chain, is not needed.
        """
        path = self.path
        if not (
            isinstance(path, Repeat) and path.many and not path.optional and isinstance(path.part, AnyStep)
        ):
            return None
        steps = path.part.steps
        closes = (
            isinstance(each, Disjoint) and PathStep(each.predicate, True) in steps
            for each in self.constraints
        )
        return path.part if all(closes) else None


@dataclass(frozen=True)
class Targets:
    nodes: tuple[Node, ...] = ()
    classes: tuple[Node, ...] = ()
    #: A forward step targets its predicate's subjects, and a backward one its objects.
    steps: tuple[PathStep, ...] = ()


@dataclass(frozen=True)
class Root:
    """A shape, and the focus nodes on which its results are reported."""

    shape: Shape
    targets: Targets
