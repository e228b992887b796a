"""A fault before it has a place in a file: in official terms, at its rule's own severity."""

from dataclasses import dataclass
from typing import NamedTuple

from wemi.engines.base import ShapeResult
from wemi.rdf.terms import Node, Triple
from wemi.standards.shapes.model import Severity, Shape
from wemi.validation.report import Origin


class About(NamedTuple):
    """The focus, path and value of a fault that is not in one statement."""

    focus: Node
    path: Node | None = None
    value: Node | None = None


@dataclass(slots=True)
class Fault:
    """Without `about`, the fault is in the first statement. `anchors` give a place when there is none."""

    rule: str
    severity: Severity
    origin: Origin
    problem: str
    mend: str
    statements: tuple[Triple, ...]
    about: About | None = None
    anchors: tuple[Triple, ...] = ()
    as_written: bool = False


class Hit(NamedTuple):
    """A result of a shape that has a rule id."""

    shape: Shape
    origin: Origin
    focus: Node
    value: Node | None

    def fault(
        self, problem: str, mend: str, statements: tuple[Triple, ...], about: About | None = None
    ) -> Fault:
        return Fault(self.shape.rule, self.shape.severity, self.origin, problem, mend, statements, about)


def hits_of(results: list[ShapeResult], shapes: dict[Node, Shape]) -> list[Hit]:
    origins = {key: Origin(*key) for key in {(each.shape, each.component) for each in results}}
    return [Hit(shapes[r.shape], origins[r.shape, r.component], r.focus, r.value) for r in results]
