"""The checks, which produce raw findings.

`spelling`, `literals`, `time_spans` and `value_lists` run before SHACL. The others interpret SHACL results,
by the `wemi:check` of their shape: they find the statements, drop duplicates and write the message.
`generic` takes all other shapes.
"""

from collections.abc import Iterator
from functools import cache

from wemi.engines.base import ShapeResult
from wemi.rdf.graph import TripleIndex
from wemi.rdf.terms import Node
from wemi.standards.shapes.model import SHAPE_NAMESPACE, Check, Shape
from wemi.validation.checks import cardinality, classes, domain_range, relations
from wemi.validation.checks.generic import check_generic
from wemi.validation.context import Context
from wemi.validation.findings import Origin
from wemi.validation.raw_findings import RawFinding, RuleResult

# The order matters: a wrong node kind, a loop or a reversed triple explains the results of later checks.
_CHECKS = (
    (domain_range.check_node_kinds, (Check.KIND,)),
    (relations.check_irreflexivity, (Check.IRREFLEXIVE,)),
    (domain_range.check_domains_and_ranges, (Check.DOMAIN, Check.RANGE)),
    (classes.check_disjointness, (Check.DISJOINT,)),
    (classes.check_deprecation, (Check.DEPRECATED,)),
    (relations.check_cycles, (Check.CYCLE, Check.ASYMMETRIC)),
    (relations.check_disjoint_properties, (Check.EXCLUDES,)),
    (cardinality.check_max_counts, (Check.MAX,)),
    (cardinality.check_min_counts, (Check.MIN,)),
    (relations.check_shared_nodes, (Check.SHARED,)),
    (relations.check_implied_paths, (Check.PATH,)),
)


def interpret_results(
    context: Context, results: list[ShapeResult], shapes: dict[Node, Shape], graph: TripleIndex
) -> Iterator[RawFinding]:
    """Turn the SHACL results of `graph` into findings. `shapes` are its shapes that have a rule id."""
    # The checks rely on how our shapes are built, so a user's `wemi:check` must not reach them.
    bundled = {
        node: shape
        for node, shape in shapes.items()
        if shape.check is not Check.OTHER and node.startswith(SHAPE_NAMESPACE, 1)
    }
    by_check: dict[Check, list[RuleResult]] = {}
    origin = cache(Origin)
    for each in results:
        if shape := bundled.get(each.shape):
            result = RuleResult(shape, origin(each.shape, each.component), each.focus, each.value)
            by_check.setdefault(shape.check, []).append(result)
    for function, checks in _CHECKS:
        if selected := [result for check in checks for result in by_check.get(check, ())]:
            yield from function(context, selected)
    yield from check_generic(context, [each for each in results if each.shape not in bundled], graph)
