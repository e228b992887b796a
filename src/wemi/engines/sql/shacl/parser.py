"""Parse a shapes graph into `Shape`s, simplified for the predicates that the data has.

Anything that is not understood, ill-formed shapes included, raises `UnsupportedError` and is left to pySHACL.
"""

from collections.abc import Set
from dataclasses import replace

from wemi.engines.paths import NO_PATH, Chain, Path, Repeat, choice, inverse, predicate_path, restrict_path
from wemi.engines.shapes_graph import ShapesGraph
from wemi.engines.sql.shacl.constraints import TRUE, Conforms, NodeKind, ShapeContext, parse_constraints
from wemi.engines.sql.shacl.model import Constraint, Shape
from wemi.errors import UnsupportedError
from wemi.rdf.namespaces import RDF, SH
from wemi.rdf.terms import Node, is_iri, is_literal

_MAX_DEPTH = 14
_REPEATS = {SH.zeroOrOnePath: (True, False), SH.zeroOrMorePath: (True, True), SH.oneOrMorePath: (False, True)}
_NEED_A_PATH = {"MinCount", "MaxCount", "UniqueLang", "LessThan", "LessThanOrEquals"}
_ALWAYS = Shape("_:always", SH.Violation, ())
_NEVER = Shape("_:never", SH.Violation, (NodeKind("NodeKind", frozenset()),))


class ShapeParser:
    def __init__(self, graph: ShapesGraph, data_predicates: Set[Node]) -> None:
        self._graph = graph
        self._predicates = data_predicates
        self._shapes: dict[Node, Shape] = {}
        self._simplified: dict[Shape, Shape] = {}
        self._stack: list[Node] = []
        self._unsupported = {SH.expression: "sh:expression"} | {
            path: f"the constraint component {component}"
            for component, parameter in graph.pairs(SH.parameter)
            for path in graph.objects(parameter, SH.path)
            if component not in SH and path not in SH
        }

    def shape(self, node: Node) -> Shape:
        if node not in self._shapes:
            if node in self._stack:
                raise UnsupportedError("a recursive shape")
            if len(self._stack) > _MAX_DEPTH:
                raise UnsupportedError(f"shapes nested more than {_MAX_DEPTH} deep")
            self._stack.append(node)
            try:
                self._shapes[node] = self._parse(node)
            finally:
                self._stack.pop()
        return self._shapes[node]

    def _parse(self, node: Node) -> Shape:
        graph, about = self._graph, self._graph.about(node)
        severity = graph.single_value(node, SH.severity) or SH.Violation
        if is_literal(node):
            raise UnsupportedError("a literal in place of a shape")
        if TRUE in about.get(SH.deactivated, ()):
            return Shape(node, severity, ())
        if unsupported := about.keys() & self._unsupported.keys():
            raise UnsupportedError(self._unsupported[min(unsupported)])
        path_node = graph.single_value(node, SH.path)
        path = None if path_node is None else self._path(path_node)
        context = ShapeContext(graph, node, path, self._predicates, self.shape, self._condition)
        constraints = tuple(
            constraint
            for parameter, values in about.items()
            if parameter in SH
            for value in values
            for constraint in parse_constraints(context, parameter[len(SH.base_iri) + 1 : -1], value)
        )
        if path is None and (misplaced := _NEED_A_PATH.intersection(each.name for each in constraints)):
            raise UnsupportedError(f"a {min(misplaced)} constraint on a shape with no sh:path")
        return Shape(node, severity, constraints, path_node, path and restrict_path(path, self._predicates))

    def _path(self, node: Node, depth: int = 0) -> Path:
        if is_iri(node):
            return predicate_path(node)
        graph = self._graph
        if depth < _MAX_DEPTH:
            if RDF.first in graph.about(node) and len(parts := graph.members(node)) > 1:
                return Chain(tuple(self._path(part, depth + 1) for part in parts))
            if inner := graph.single_value(node, SH.inversePath):
                return inverse(self._path(inner, depth + 1))
            if inner := graph.single_value(node, SH.alternativePath):
                return choice(self._path(part, depth + 1) for part in graph.members(inner))
            for parameter, (optional, many) in _REPEATS.items():
                if inner := graph.single_value(node, parameter):
                    return Repeat(self._path(inner, depth + 1), optional, many)
        raise UnsupportedError("an ill-formed or recursive sh:path")

    def _condition(self, node: Node) -> Shape:
        return self._simplify(self.shape(node))

    def _simplify(self, shape: Shape) -> Shape:
        """A shape to which the same nodes conform. Its results may differ, so they must not be reported.

        Shapes name many predicates that the data lacks. Folding the constraints that this makes constant
        leaves fewer heights to evaluate.
        """
        if shape not in self._simplified:
            self._simplified[shape] = self._fold_constants(shape)
        return self._simplified[shape]

    def _fold_constants(self, shape: Shape) -> Shape:
        kept = []
        for each in shape.constraints:
            if isinstance(each, Conforms) and each.is_property:
                each = replace(each, name="Node", members=tuple(map(self._simplify, each.members)))
            holds = each.holds_without_values() if shape.path == NO_PATH else _holds_of_any_value(each)
            if holds is False and shape.path in (None, NO_PATH):
                return _NEVER
            if not holds:
                kept.append(each)
        match kept:
            case []:
                return _ALWAYS
            case [Conforms(members=(member,), least=1)] if shape.path is None:
                return member
        return replace(shape, constraints=tuple(kept))


def _holds_of_any_value(constraint: Constraint) -> bool | None:
    """True if every value node passes, False if none does, and None if that depends on the node."""
    if not isinstance(constraint, Conforms):
        return None
    fewest = constraint.members.count(_ALWAYS)
    most = len(constraint.members) - constraint.members.count(_NEVER)
    if constraint.least <= fewest and most <= constraint.most:
        return True
    return False if most < constraint.least or fewest > constraint.most else None
