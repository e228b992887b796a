"""From SHACL's results to faults: one for each, with the statements that make it and how to mend it."""

from collections.abc import Iterator

from wemi.engines.base import ShapeResult
from wemi.rdf.graph import TripleIndex
from wemi.rdf.terms import Node
from wemi.standards.shapes.model import SHAPE_NAMESPACE, Check, Shape
from wemi.validation.checks import classes, counts, ends, links, paths
from wemi.validation.checks.general import general_faults
from wemi.validation.context import Context
from wemi.validation.faults import Fault, Hit, hits_of

# In this order: a literal in the wrong place, a loop or a reversed statement explains results that follow.
_CHECKS = (
    (ends.kind_faults, (Check.KIND,)),
    (links.loop_faults, (Check.IRREFLEXIVE,)),
    (ends.class_faults, (Check.DOMAIN, Check.RANGE)),
    (classes.disjoint_faults, (Check.DISJOINT,)),
    (classes.deprecation_faults, (Check.DEPRECATED,)),
    (links.cycle_faults, (Check.CYCLE, Check.ASYMMETRIC)),
    (links.exclusion_faults, (Check.EXCLUDES,)),
    (counts.excess_faults, (Check.MAX,)),
    (counts.lack_faults, (Check.MIN,)),
    (paths.unshared_faults, (Check.SHARED,)),
    (paths.unrecorded_faults, (Check.PATH,)),
)


def faults_of(
    context: Context, results: list[ShapeResult], shapes: dict[Node, Shape], graph: TripleIndex
) -> Iterator[Fault]:
    """The faults that the results of a shapes graph show. `shapes` are those of it that have a rule id."""
    # The checks rely on how our shapes are built, so a user's `wemi:check` must not reach them.
    patterned = {
        node: shape
        for node, shape in shapes.items()
        if shape.check is not Check.OTHER and node.startswith(SHAPE_NAMESPACE, 1)
    }
    by_check: dict[Check, list[Hit]] = {}
    for hit in hits_of([each for each in results if each.shape in patterned], patterned):
        by_check.setdefault(hit.shape.check, []).append(hit)
    for faults, checks in _CHECKS:
        if hits := [hit for check in checks for hit in by_check.get(check, ())]:
            yield from faults(context, hits)
    yield from general_faults(context, [each for each in results if each.shape not in patterned], graph)
