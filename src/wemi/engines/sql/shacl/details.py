"""The details of a result (`sh:detail`): the innermost failures behind `sh:node`, `sh:and` or `sh:or`."""

from collections import deque
from collections.abc import Sequence

from wemi.engines.base import ShapeResult
from wemi.engines.sql.shacl.constraints import Conforms
from wemi.engines.sql.shacl.evaluation import Failure
from wemi.engines.sql.shacl.model import Constraint
from wemi.rdf.terms import Node

#: A result is given this many details at most, the nearest first.
_MAX_DETAILS = 10


def has_details(constraint: Constraint) -> bool:
    return isinstance(constraint, Conforms) and constraint.name in ("Node", "And", "Or", "Property")


def _inner_checks(failure: Failure) -> list[tuple[Node, Node]]:
    """The shapes, each with the value node, whose own failures explain this one, unless it is innermost."""
    constraint, result = failure
    if isinstance(constraint, Conforms) and has_details(constraint) and result.value:
        return [(shape, result.value) for shape in constraint.nodes]
    return []


def nodes_to_explain(failures: Sequence[Failure]) -> dict[Node, list[Node]]:
    """For each nested shape, the nodes on which it must be evaluated to explain these failures."""
    wanted: dict[Node, list[Node]] = {}
    for shape, node in dict.fromkeys(check for failure in failures for check in _inner_checks(failure)):
        wanted.setdefault(shape, []).append(node)
    return wanted


def with_details(failures: Sequence[Failure], nested: Sequence[Failure]) -> list[ShapeResult]:
    """The results of `failures`, with details taken from all the failures of the shapes within them."""
    outer: dict[tuple[Node, Node], list[tuple[Node, Node]]] = {}
    waiting: deque[tuple[tuple[Node, Node], ShapeResult]] = deque()
    for failure in sorted(nested, key=lambda each: each[1].sort_key()):
        result, inner = failure[1], _inner_checks(failure)
        for check in inner:
            outer.setdefault(check, []).append((result.shape, result.focus))
        if not inner:
            waiting.append(((result.shape, result.focus), result))
    # Each detail is passed outward, breadth first, so a long chain or a cycle is walked only once for it.
    details: dict[tuple[Node, Node], list[ShapeResult]] = {}
    while waiting:
        check, detail = waiting.popleft()
        known = details.setdefault(check, [])
        if len(known) < _MAX_DETAILS and detail not in known:
            known.append(detail)
            waiting += ((each, detail) for each in outer.get(check, ()))
    results = []
    for failure in failures:
        result, inner = failure[1], _inner_checks(failure)
        if found := dict.fromkeys(detail for check in inner for detail in details.get(check, ())):
            source = inner[0][0] if failure[0].name == "Node" else None
            result = result._replace(constraint=source, details=(*found,)[:_MAX_DETAILS])
        results.append(result)
    return results
