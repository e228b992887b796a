"""Check how many values a node has: upper and lower bounds."""

from collections.abc import Iterator
from itertools import chain

from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node, PathStep, Triple
from wemi.standards.shapes.model import Shape
from wemi.text import join_words
from wemi.validation.context import Context, fetch_triples, other_end, same_as_map, stated_types
from wemi.validation.raw_findings import NODE, FocusPathValue, RawFinding, RuleResult

_MAX_NAMED_VALUES = 3


def check_max_counts(context: Context, results: list[RuleResult]) -> Iterator[RawFinding]:
    """One finding for each set of too many values, under the narrowest property that has them all."""
    results = _narrowest_first(results)
    found = list(fetch_triples(context.engine, [(each.focus, each.shape.steps, None) for each in results]))
    same = same_as_map(context, chain.from_iterable(found))
    reported: dict[tuple[Node, frozenset[Node]], list[Shape]] = {}
    for result, triples in zip(results, found, strict=True):
        shape, focus = result.shape, result.focus
        statements = [each for each in triples if each not in context.misstated]
        values = {same.get(value := other_end(each, focus), value): value for each in statements}
        narrower = reported.setdefault((focus, frozenset(values)), [])
        if len(values) > (shape.most or 0) and not _is_covered(context, shape, narrower):
            narrower.append(shape)
            names = [context.name(each) for each in sorted(values.values())[:_MAX_NAMED_VALUES]]
            names += [f"{len(values) - _MAX_NAMED_VALUES:,} more"] if len(values) > _MAX_NAMED_VALUES else []
            problem = f"{shape.message[:-1]}, but {context.name(focus)} has {join_words(names)}."
            finding = result.finding(
                problem, *statements, cause=f"{shape.message[:-1]}, but a node has more."
            )
            finding.about = FocusPathValue(focus, _reported_path(result, statements))
            yield finding


def check_min_counts(context: Context, results: list[RuleResult]) -> Iterator[RawFinding]:
    """One finding for each missing property, and none for the superproperties that it would satisfy."""
    types = stated_types(context.engine, (result.focus for result in results))
    reported: dict[Node, list[Shape]] = {}
    for result in _narrowest_first(results):
        shape, focus = result.shape, result.focus
        narrower = reported.setdefault(focus, [])
        if not _is_covered(context, shape, narrower):
            narrower.append(shape)
            problem = f"{shape.message[:-1]}, but that is not recorded for {NODE}."
            finding = result.finding(problem, node=focus)
            finding.about = FocusPathValue(focus, _reported_path(result, []))
            finding.node_triples = tuple((focus, RDF.type, each) for each in types.get(focus, ()))
            yield finding


def _narrowest_first(results: list[RuleResult]) -> list[RuleResult]:
    return sorted(results, key=lambda result: len(result.shape.steps))


def _is_covered(context: Context, shape: Shape, reported: list[Shape]) -> bool:
    """Whether a subproperty was already reported. The first step of a shape's path is its own property."""
    return any(
        each.steps[0] in shape.steps and not context.policy.is_raised_above(shape, each) for each in reported
    )


def _reported_path(result: RuleResult, statements: list[Triple]) -> Node | None:
    """The predicate of the statements, if they all lead from the focus by one; else the bounded property."""
    used = {predicate for _, predicate, _ in statements}
    if len(used) == 1 and all(subject == result.focus for subject, _, _ in statements):
        return used.pop()
    return next((each for each in result.shape.about if PathStep(each) in result.shape.steps), None)
