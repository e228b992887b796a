"""Shapes, the base class of their constraints, and the batch of constraints that one query checks."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, NamedTuple, Self, TypeVar

from wemi.engines.paths import Path
from wemi.engines.sql.database import NULL_ID
from wemi.engines.sql.shacl.data_graph import DataGraph, Profile
from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node, PathStep


@dataclass(eq=False)
class Constraint:
    """A subclass overrides either `failures`, or `by_profile` and `accepts`.

    No constraint is ever changed. They are not frozen only because such classes take longer to import.
    """

    #: The local name of its constraint component, without "ConstraintComponent".
    name: str

    @property
    def component(self) -> Node:
        return SH[f"{self.name}ConstraintComponent"]

    @property
    def source(self) -> Node | None:
        """The node that tells its results from those of the shape's other constraints of this component."""
        return None

    @property
    def shapes(self) -> tuple["Shape", ...]:
        """The shapes against which it checks each value node."""
        return ()

    @property
    def is_property(self) -> bool:
        """Whether it is `sh:property`, whose shape's results are reported in place of its own."""
        return self.name == "Property"

    @property
    def by_profile(self) -> bool:
        """Whether a value node's profile (its kind and classes) is enough to decide it."""
        return False

    def accepts(self, profile: Profile) -> bool:
        """Whether value nodes with this profile pass. It is called only if `by_profile`."""
        raise NotImplementedError

    def holds_given(self, verdicts: Iterable[Sequence[bool]]) -> bool:
        """Whether a focus node passes, given whether each of its value nodes conforms to each of `shapes`."""
        raise NotImplementedError

    def holds_without_values(self) -> bool | None:
        """Whether a focus node with no value nodes passes, or None if that depends on the data."""
        return True

    def reads(self, predicate: Node) -> bool:
        """Whether its query may read this predicate's triples, other than through a path or a profile."""
        return False

    @classmethod
    def failures(cls, batch: "Batch[Self]") -> str:
        """A query, made by `select_failures`, for the failures of a batch of constraints of this class."""
        profiles = batch.data.profiles
        failing = batch.table(
            lambda c: [(n,) for n, profile in profiles.by_number.items() if not c.accepts(profile)], "profile"
        )
        values = profiles.with_profile(f"SELECT k, a, b FROM {batch.values} v", "b")
        return select_failures(f"({values}) v JOIN {failing} USING (k, profile)")


@dataclass(eq=False)
class Shape:
    """It is not changed once the parser has given it out."""

    node: Node
    severity: Node
    constraints: tuple[Constraint, ...] = field(repr=False)
    #: For a property shape: its `sh:path`, and that path without the predicates that the data lacks.
    path_node: Node | None = None
    path: Path | None = None
    #: False if it must be evaluated node by node, even where profiles would decide it.
    may_use_profiles: bool = True
    #: For a recursive shape, all the shapes that it leads to and that lead back to it.
    cycle: frozenset["Shape"] = field(default=frozenset(), repr=False)

    @cached_property
    def by_profile(self) -> bool:
        return (
            self.may_use_profiles and self.path is None and all(each.by_profile for each in self.constraints)
        )

    @cached_property
    def height(self) -> int:
        """The length of its longest chain of dependencies, a cycle counting as one. Lower ones come first."""
        below = {shape for member in self.cycle or [self] for shape in member.dependencies()} - self.cycle
        return max((shape.height + 1 for shape in below), default=0)

    def dependencies(self) -> Iterator["Shape"]:
        """The shapes that must be evaluated on its value nodes before it can be decided."""
        return (shape for each in self.constraints if not each.by_profile for shape in each.shapes)


C = TypeVar("C", bound=Constraint)


class Check(NamedTuple, Generic[C]):
    """A constraint with its number `c`, and its shape with that shape's number `k`."""

    c: int
    k: int
    shape: Shape
    constraint: C


class Bindings(NamedTuple):
    """A table (c, a, b, path), followed by a column for each of the variables."""

    table: str
    #: The column of each variable, by its name.
    columns: Mapping[str, str]


class Batch(NamedTuple, Generic[C]):
    """Constraints of one class, and the tables that their query reads.

    In every table, `k` numbers a shape, `c` numbers a constraint, `a` is a focus node and `b` a value node.
    """

    checks: Sequence[Check[C]]
    data: DataGraph
    #: The table (k, a) of distinct focus nodes.
    focus: str
    #: The table (k, a, b) of their distinct value nodes.
    values: str
    #: The table (k, a) of the nodes that do not conform to a lower shape.
    nonconforming: str
    shape_numbers: Mapping[Shape, int]
    #: Where the query of a constraint binds more than a failure holds: its failures with those bindings.
    bindings: dict[int, "Bindings"]

    def table(self, rows: Callable[[C], Iterable[Sequence[int]]] = lambda _: [()], *columns: str) -> str:
        """A table (c, k, *columns), with the rows of parameters that `rows` gives each constraint."""
        return self.data.store.db.constants(
            dict.fromkeys(["c", "k", *columns], int),
            [(check.c, check.k, *row) for check in self.checks for row in rows(check.constraint)],
        )

    def term_table(self, terms: Callable[[C], Iterable[Node]], column: str) -> str:
        """A table (c, k, column), with the id of each term that `terms` gives each constraint."""
        ids = self.data.store.ids(term for check in self.checks for term in terms(check.constraint))
        return self.table(lambda c: [(ids[term],) for term in terms(c)], column)


def select_failures(source: str, value: str = "b", path: str = NULL_ID) -> str:
    """A query for failures (c, a, b, path). `b` is the `sh:value`; a `path` replaces the shape's own."""
    return f"SELECT c, a, {value} AS b, {path} AS path FROM {source}"


class TargetedShape(NamedTuple):
    """A shape whose results are reported, and the targets that give its focus nodes."""

    shape: Shape
    nodes: Sequence[Node]
    classes: Sequence[Node]
    #: A forward step targets its predicate's subjects, and an inverted one its objects.
    steps: Sequence[PathStep]
    #: Each runs a SPARQL target, and gives a query for its nodes (a).
    queries: Sequence[Callable[[DataGraph], str]] = ()
