"""Faults in the longer path that a statement implies."""

from collections.abc import Iterator

from wemi.rdf.terms import Node, PathStep, Triple
from wemi.standards.vocabulary.collection import steps_implying
from wemi.standards.vocabulary.labels import join_words
from wemi.validation.context import Context
from wemi.validation.evidence import Surroundings, other_end, same_things, target_steps
from wemi.validation.faults import Fault, Hit


def unshared_faults(context: Context, hits: list[Hit]) -> Iterator[Fault]:
    """The two ends lead to different nodes, which the data does not say are the same."""
    shapes = {hit.shape for hit in hits}
    legs: dict[Node, tuple[PathStep, ...]] = {
        s.iri: steps_implying(context.vocabulary, s.about[-1]) for s in shapes
    }
    pairs = _pairs(context, hits)
    near = Surroundings(context.engine, ((end, legs[h.shape.iri]) for h, t in pairs for end in (t[0], t[2])))
    same = same_things(context.engine, context.predicates, near)
    for hit, triple in pairs:
        ends = (triple[0], triple[2])
        links = [
            [t for t in near.around(end, legs[hit.shape.iri]) if t not in context.misread] for end in ends
        ]
        reached = [[other_end(t, end) for t in each] for end, each in zip(ends, links, strict=True)]
        first, second = ({same.leader(node) for node in nodes} for nodes in reached)
        if first and second and first.isdisjoint(second):
            have = [
                f"{context.name(end)} has {join_words([context.name(node) for node in dict.fromkeys(nodes)])}"
                for end, nodes in zip(ends, reached, strict=True)
            ]
            problem = f"{hit.shape.message[:-1]}, but {join_words(have)}."
            yield hit.fault(problem, hit.shape.mend, (triple, *links[0], *links[1]))


def unrecorded_faults(context: Context, hits: list[Hit]) -> Iterator[Fault]:
    for hit, triple in _pairs(context, hits):
        ends = f"{context.name(triple[0])} and {context.name(triple[2])}"
        yield hit.fault(
            f"{hit.shape.message[:-1]}, but that is not recorded for {ends}.", hit.shape.mend, (triple,)
        )


def _pairs(context: Context, hits: list[Hit]) -> list[tuple[Hit, Triple]]:
    """A statement for each pair of nodes that a rule found, however many ways the pair is spelled."""
    near = Surroundings(context.engine, ((hit.focus, target_steps(hit.shape)) for hit in hits))
    found: dict[tuple[str, frozenset[Node]], tuple[Hit, Triple]] = {}
    for hit in hits:
        for triple in near.between(hit.focus, hit.value or hit.focus, target_steps(hit.shape)):
            if triple not in context.misread and triple not in context.loops:
                found.setdefault((hit.shape.rule, frozenset((triple[0], triple[2]))), (hit, triple))
    return list(found.values())
