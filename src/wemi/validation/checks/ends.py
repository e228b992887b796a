"""Faults in the ends of a statement: a wrong class, or a literal for an entity and the reverse."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from wemi.rdf.terms import Node, Triple, is_literal
from wemi.standards.shapes.model import SEVERITIES, Check, Severity
from wemi.standards.vocabulary.labels import label_of
from wemi.validation.checks.advice import Adviser, Misfit
from wemi.validation.checks.merging import merged
from wemi.validation.context import Context
from wemi.validation.evidence import Surroundings, target_steps, types_of
from wemi.validation.faults import Fault, Hit

_SUBJECT, _OBJECT = 0, 2
_LIKE_AN_IRI = re.compile(r'"[A-Za-z][\w.+-]{0,30}:[^\s"]{1,2000}"')


class _WrongEnd(NamedTuple):
    hit: Hit
    position: int

    def rank(self) -> tuple[int, int]:
        return SEVERITIES.index(self.hit.shape.severity), self.position


def kind_faults(context: Context, hits: list[Hit]) -> Iterator[Fault]:
    adviser = Adviser(context)
    found = {triple: hit for hit, triple in _statements(context, hits)}
    context.misread.update(found)
    return merged(context, ((None, _kind_fault(context, adviser, *each)) for each in found.items()))


def class_faults(context: Context, hits: list[Hit]) -> Iterator[Fault]:
    wrong = _wrong_ends(context, hits)
    types = types_of(context.engine, (node for triple in wrong for node in (triple[0], triple[2])))
    adviser = Adviser(context)

    def faults(triple: Triple, ends: list[_WrongEnd]) -> Iterator[tuple[Node | None, Fault]]:
        classes = (types.get(triple[0], ()), types.get(triple[2], ()))
        severities: tuple[Severity, ...] = tuple(end.hit.shape.severity for end in ends)
        is_reversed = not is_literal(triple[2]) and adviser.looks_reversed(triple[1], classes, severities)
        if triple in context.loops:
            # A loop cannot fit two different classes, and says one thing of a node that fits neither.
            ends = ends[:1] if len(ends) > 1 else []
        elif is_reversed:
            ends = ends[:1]
            # A warning must not hide the violation that the statement causes if it is not reversed after all.
            if severities[0] == "violation":
                context.misread.add(triple)
        for hit, position in ends:
            misfit = Misfit(
                triple[1], classes, position == _SUBJECT, hit.shape.expects or "", hit.shape.severity
            )
            problem, mend = adviser.words(misfit, is_reversed)
            node = context.name(triple[position])
            yield None if is_reversed else node, hit.fault(f"{node} {problem}", node.join(mend), (triple,))

    ranked = ((triple, sorted(ends.values(), key=_WrongEnd.rank)) for triple, ends in wrong.items())
    return merged(context, (each for triple, ends in ranked for each in faults(triple, ends)))


def _kind_fault(context: Context, adviser: Adviser, triple: Triple, hit: Hit) -> Fault:
    _, prop, value = triple
    if not is_literal(value):
        problem = (
            f'{context.name(value)} is not a literal, but "{label_of(context.vocabulary, prop)}" takes one.'
        )
        return hit.fault(problem, hit.shape.mend, (triple,))
    problem, mend = adviser.literal_words(prop)
    if _LIKE_AN_IRI.match(value):
        mend = "The text looks like an IRI: write it as one, not in quotes."
    return hit.fault(problem, mend, (triple,))


def _wrong_ends(context: Context, hits: list[Hit]) -> dict[Triple, dict[int, _WrongEnd]]:
    """The gravest result for each end of each statement. A term that the data mentions needs no class."""
    wrong: dict[Triple, dict[int, _WrongEnd]] = {}
    for hit, triple in _statements(context, hits):
        node = hit.focus if hit.shape.check is Check.DOMAIN else hit.value
        is_loop_range = triple[0] == triple[2] and hit.shape.check is Check.RANGE
        end = _WrongEnd(hit, _SUBJECT if triple[0] == node and not is_loop_range else _OBJECT)
        if hit.shape.severity != "info" or triple[end.position] not in context.vocabulary:
            ends = wrong.setdefault(triple, {})
            if end.position not in ends or end.rank() < ends[end.position].rank():
                ends[end.position] = end
    return wrong


def _statements(context: Context, hits: list[Hit]) -> Iterator[tuple[Hit, Triple]]:
    """A domain shape has one result for a node, which stands for each of its statements."""
    plain = [hit for hit in hits if _only_predicate(hit)]
    others = [hit for hit in hits if not _only_predicate(hit)]
    near = Surroundings(context.engine, ((hit.focus, target_steps(hit.shape)) for hit in others))
    for hit in plain:
        yield hit, (hit.focus, hit.shape.steps[0].predicate, hit.value or hit.focus)
    for hit in others:
        steps, value = target_steps(hit.shape), _value(hit)
        found = near.between(hit.focus, value, steps) if value else near.around(hit.focus, steps)
        yield from ((hit, triple) for triple in found)


def _only_predicate(hit: Hit) -> bool:
    return len(hit.shape.steps) == 1 and not hit.shape.steps[0].inverted


def _value(hit: Hit) -> Node | None:
    return None if hit.shape.check is Check.DOMAIN else hit.value
