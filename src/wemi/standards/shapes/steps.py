"""The ways in which data can spell one relation: the property, its inverse, their subproperties."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from wemi.rdf.terms import Node
from wemi.standards.vocabulary import Vocabulary


class Step(NamedTuple):
    """A predicate, followed from subject to object or, if `inverted`, from object to subject."""

    predicate: Node
    inverted: bool = False

    def reversed(self) -> "Step":
        return Step(self.predicate, not self.inverted)


def spellings_of(
    vocabulary: Vocabulary, prop: Node, stop: Callable[[Step], bool] = lambda step: False
) -> tuple[Step, ...]:
    """Every step that implies `prop`, nearest first, without those at and under one that `stop` accepts."""
    found = [Step(prop)]
    seen = set(found)
    for step in found:
        for below in _directly_under(vocabulary, step):
            if below not in seen and not stop(below):
                seen.add(below)
                found.append(below)
    return tuple(found)


def backwards(steps: Iterable[Step]) -> tuple[Step, ...]:
    return tuple(step.reversed() for step in steps)


def predicates_of(steps: Iterable[Step], *, inverted: bool | None = None) -> tuple[Node, ...]:
    """The predicates of all the steps, or of those that run one way."""
    return tuple(dict.fromkeys(step.predicate for step in steps if inverted in (None, step.inverted)))


def _directly_under(vocabulary: Vocabulary, step: Step) -> Iterable[Step]:
    prop = step.predicate
    equivalent = (each for each in vocabulary.ancestors(prop) if prop in vocabulary.ancestors(each))
    yield from (Step(each, not step.inverted) for each in vocabulary.inverses(prop))
    yield from (Step(each, step.inverted) for each in (*vocabulary.children(prop), *equivalent))
    if "symmetric" in vocabulary.characteristics(prop):
        yield step.reversed()
