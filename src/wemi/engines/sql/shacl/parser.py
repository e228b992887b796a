"""Parse a shapes graph into `Shape`s, simplified for the predicates that the data has.

An ill-formed shape raises `InputError`. Nothing here recurses, so shapes may be nested to any depth.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import replace

from wemi.engines.paths import NO_PATH, Path, restrict_path
from wemi.engines.shapes_graph import ShapesGraph
from wemi.engines.sql.shacl.constraints import (
    LIST_PARAMETERS,
    Conforms,
    NodeKind,
    ShapeContext,
    parse_constraints,
    sibling_shapes,
)
from wemi.engines.sql.shacl.model import Constraint, Shape
from wemi.graphs import reachable, strong_components
from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node, is_literal

#: `Constraint.accepts` recurses, so a shape with deeper nesting is not decided by profiles.
_MAX_PROFILE_DEPTH = 30
_NEED_A_PATH = {"MinCount", "MaxCount", "UniqueLang", "LessThan", "LessThanOrEquals"}
_SHAPE_PARAMETERS = (SH["not"], SH.node, SH.property, SH.qualifiedValueShape)
_LIST_PARAMETERS = tuple(SH[each] for each in LIST_PARAMETERS)
_ALWAYS = Shape("_:always", SH.Violation, ())
_NEVER = Shape("_:never", SH.Violation, (NodeKind("NodeKind", frozenset()),))


class ShapeParser:
    """If `as_stated`, nested shapes are not simplified, so that their own results can be reported."""

    def __init__(
        self,
        graph: ShapesGraph,
        query_constraints: Callable[[Node, Path | None], Iterable[Constraint]],
        data_predicates: Set[Node],
        *,
        as_stated: bool = False,
    ) -> None:
        self._graph = graph
        self._query_constraints = query_constraints
        self._has_components = bool(graph.pairs(SH.parameter))
        self._predicates = data_predicates
        self._as_stated = as_stated
        self._shapes: dict[Node, Shape] = {}
        self._depths: dict[Node, int] = {}
        self._simplified: dict[Shape, Shape] = {}

    def shapes(self, nodes: Sequence[Node]) -> dict[Node, Shape]:
        """These shapes. Those that they refer to are parsed first, and those of one cycle together."""
        nested: dict[Node, list[Node]] = {}

        def unparsed_members(node: Node) -> list[Node]:
            return [] if node in self._shapes else nested.setdefault(node, list(self._members(node)))

        reachable(nodes, unparsed_members)
        edges = [
            (node, each) for node, members in nested.items() for each in (node, *members) if each in nested
        ]
        components: dict[Node, list[Node]] = {}
        # Components come in topological order, the outermost shapes first.
        for node, representative in strong_components(edges).items():
            components.setdefault(representative, []).append(node)
        for group in reversed(components.values()):
            members = [each for node in group for each in nested[node]]
            depth = 1 + max((self._depths.get(each, 0) for each in members), default=0)
            self._depths.update(dict.fromkeys(group, depth))
            self._parse_group(group, depth, is_cycle=group[0] in members)
        return {node: self._shapes[node] for node in nodes}

    def _members(self, node: Node) -> Iterator[Node]:
        """The shapes that a shape refers to."""
        graph, about = self._graph, self._graph.about(node)
        if SH.deactivated in about and graph.is_true(node, SH.deactivated):
            return
        for parameter, values in about.items():
            if parameter in _SHAPE_PARAMETERS:
                yield from values
            elif parameter in _LIST_PARAMETERS:
                yield from (member for head in values for member in graph.members(head))
            elif parameter == SH.qualifiedValueShapesDisjoint:
                yield from sibling_shapes(graph, node)

    def _parse_group(self, nodes: Sequence[Node], depth: int, *, is_cycle: bool) -> None:
        may_use_profiles = not (is_cycle or self._as_stated or depth > _MAX_PROFILE_DEPTH)
        shapes = [Shape(node, SH.Violation, (), may_use_profiles=may_use_profiles) for node in nodes]
        cycle = frozenset(shapes if is_cycle else ())
        for shape in shapes:
            shape.cycle = cycle
            self._shapes[shape.node] = shape
        for shape in shapes:
            self._fill(shape)
        # Each height is worked out from lower ones, which are cached by now.
        for shape in shapes if depth > _MAX_PROFILE_DEPTH or is_cycle else ():
            _ = shape.height, self._simplify(shape).height

    def _fill(self, shape: Shape) -> None:
        graph, node, about = self._graph, shape.node, self._graph.about(shape.node)
        if is_literal(node):
            raise graph.ill_formed(node, "stands in place of a shape")
        shape.severity = graph.single_value(node, SH.severity) or SH.Violation
        if SH.deactivated in about and graph.is_true(node, SH.deactivated):
            return
        shape.path_node = graph.single_value(node, SH.path)
        path = None if shape.path_node is None else graph.path(shape.path_node)
        shape.path = path and restrict_path(path, self._predicates)
        context = ShapeContext(graph, node, self._predicates, self._shapes.__getitem__, self._condition)
        core = (
            constraint
            for parameter, values in about.items()
            if parameter in SH
            for value in values
            for constraint in parse_constraints(context, parameter[len(SH.base_iri) + 1 : -1], value)
        )
        may_have_query = self._has_components or SH.sparql in about or SH.expression in about
        shape.constraints = (*core, *(self._query_constraints(node, path) if may_have_query else ()))
        if path is None and (misplaced := _NEED_A_PATH.intersection(each.name for each in shape.constraints)):
            name = min(misplaced)
            raise graph.ill_formed(node, f"has sh:{name[0].lower()}{name[1:]} but no sh:path")

    def _condition(self, node: Node) -> Shape:
        return self._simplify(self._shapes[node])

    def _simplify(self, shape: Shape) -> Shape:
        """A shape to which the same nodes conform. Its results may differ, so they must not be reported.

        Shapes name many predicates that the data lacks. Folding the constraints that this makes constant
        leaves fewer heights to evaluate.
        """
        if shape.cycle or self._as_stated:
            return shape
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
