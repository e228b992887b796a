"""Faults in how many values a node has."""

from collections.abc import Iterator

from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node, PathStep, Triple
from wemi.standards.shapes.model import Shape
from wemi.standards.vocabulary.labels import join_words
from wemi.validation.context import Context
from wemi.validation.evidence import Surroundings, other_end, same_things, types_of
from wemi.validation.faults import About, Fault, Hit

_MOST_NAMED = 3


def excess_faults(context: Context, hits: list[Hit]) -> Iterator[Fault]:
    """One for each set of values, under the narrowest property that has them all."""
    near = Surroundings(context.engine, ((hit.focus, hit.shape.steps) for hit in hits))
    same = same_things(context.engine, context.predicates, near)
    reported: dict[tuple[Node, frozenset[Node]], list[Shape]] = {}
    for hit in _narrowest_first(hits):
        statements = [each for each in near.around(hit.focus, hit.shape.steps) if each not in context.misread]
        values = {same.leader(value := other_end(each, hit.focus)): value for each in statements}
        narrower = reported.setdefault((hit.focus, frozenset(values)), [])
        if len(values) > (hit.shape.most or 0) and not _is_covered(context, hit.shape, narrower):
            narrower.append(hit.shape)
            names = [context.name(each) for each in sorted(values.values())[:_MOST_NAMED]]
            names += [f"{len(values) - _MOST_NAMED:,} more"] if len(values) > _MOST_NAMED else []
            problem = f"{hit.shape.message[:-1]}, but {context.name(hit.focus)} has {join_words(names)}."
            about = About(hit.focus, _path(hit, statements))
            yield hit.fault(problem, hit.shape.mend, tuple(statements), about)


def lack_faults(context: Context, hits: list[Hit]) -> Iterator[Fault]:
    """A node that lacks a property is not also told of each superproperty that would then be met."""
    types = types_of(context.engine, (hit.focus for hit in hits))
    reported: dict[Node, list[Shape]] = {}
    for hit in _narrowest_first(hits):
        narrower = reported.setdefault(hit.focus, [])
        if not _is_covered(context, hit.shape, narrower):
            narrower.append(hit.shape)
            problem = f"{hit.shape.message[:-1]}, but that is not recorded for {context.name(hit.focus)}."
            fault = hit.fault(problem, hit.shape.mend, (), About(hit.focus, _path(hit, [])))
            fault.anchors = tuple((hit.focus, RDF.type, each) for each in types.get(hit.focus, ()))
            yield fault


def _narrowest_first(hits: list[Hit]) -> list[Hit]:
    return sorted(hits, key=lambda hit: len(hit.shape.steps))


def _is_covered(context: Context, shape: Shape, reported: list[Shape]) -> bool:
    """Whether a subproperty's finding stands for this one. A shape's path starts with its own property."""
    return any(
        each.steps[0] in shape.steps and not context.policy.is_raised_above(shape, each) for each in reported
    )


def _path(hit: Hit, statements: list[Triple]) -> Node | None:
    """The predicate that the data uses, where it uses one; else the property that is bounded."""
    used = {predicate for _, predicate, _ in statements}
    if len(used) == 1 and all(subject == hit.focus for subject, _, _ in statements):
        return used.pop()
    return next((each for each in hit.shape.about if PathStep(each) in hit.shape.steps), None)
