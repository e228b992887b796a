"""Simplifying the shapes that serve only as tests, by what is known without looking at any node.

Shapes name many predicates that given data lacks. Folding those away leaves fewer heights to evaluate.
"""

from dataclasses import replace

from wemi.engines.paths import NO_PATH
from wemi.engines.sql.shacl import model
from wemi.engines.sql.shacl.model import Conforming, Constraint, Shape
from wemi.rdf.namespaces import SH

_ALWAYS = Shape("_:always", SH.Violation, ())
_NEVER = Shape("_:never", SH.Violation, (model.OfKind("NodeKind", frozenset()),))


class Tests:
    def __init__(self) -> None:
        self._folded: dict[Shape, Shape] = {}

    def of(self, shape: Shape) -> Shape:
        """A shape to which the same nodes conform. Its results may differ, so they must not be reported."""
        if shape not in self._folded:
            self._folded[shape] = self._fold(shape)
        return self._folded[shape]

    def _fold(self, shape: Shape) -> Shape:
        kept = []
        for given in shape.constraints:
            constraint = self._unnested(given)
            verdict = _with_no_values(constraint) if shape.path == NO_PATH else _with_any_value(constraint)
            if verdict is False and shape.path in (None, NO_PATH):
                return _NEVER
            if not verdict:
                kept.append(constraint)
        if not kept:
            return _ALWAYS
        match kept:
            case [Conforming(members=(member,), least=1)] if shape.path is None:
                return member
        return replace(shape, constraints=tuple(kept))

    def _unnested(self, constraint: Constraint) -> Constraint:
        if isinstance(constraint, Conforming) and constraint.nests:
            return replace(constraint, name="Node", members=tuple(map(self.of, constraint.members)))
        return constraint


def _with_no_values(constraint: Constraint) -> bool | None:
    """Whether the constraint holds of a node that has no values, if that is all it takes to know."""
    if isinstance(constraint, model.Count | model.QualifiedCount):
        return constraint.least == 0
    if isinstance(constraint, model.Equal | model.Select):
        return None
    return not isinstance(constraint, model.HasValue)


def _with_any_value(constraint: Constraint) -> bool | None:
    """Whether each value passes, if that does not depend on the value."""
    if not isinstance(constraint, Conforming):
        return None
    fewest = constraint.members.count(_ALWAYS)
    most = len(constraint.members) - constraint.members.count(_NEVER)
    if constraint.least <= fewest and most <= constraint.most:
        return True
    return False if most < constraint.least or fewest > constraint.most else None
