"""The ways in which data can spell one relation: the property, its inverse, their subproperties."""

from collections.abc import Callable, Iterable

from wemi.rdf.terms import Node, PathStep
from wemi.standards.vocabulary import Vocabulary


def spellings_of(
    vocabulary: Vocabulary, prop: Node, stop: Callable[[PathStep], bool] = lambda step: False
) -> tuple[PathStep, ...]:
    """Every step that implies `prop`, nearest first, without those at and under one that `stop` accepts."""
    found = [PathStep(prop)]
    seen = set(found)
    for step in found:
        for below in _directly_under(vocabulary, step):
            if below not in seen and not stop(below):
                seen.add(below)
                found.append(below)
    return tuple(found)


def backwards(steps: Iterable[PathStep]) -> tuple[PathStep, ...]:
    return tuple(step.reversed() for step in steps)


def predicates_of(steps: Iterable[PathStep], *, inverted: bool | None = None) -> tuple[Node, ...]:
    """The predicates of all the steps, or of those that run one way."""
    return tuple(dict.fromkeys(step.predicate for step in steps if inverted in (None, step.inverted)))


def _directly_under(vocabulary: Vocabulary, step: PathStep) -> Iterable[PathStep]:
    prop = step.predicate
    equivalent = (each for each in vocabulary.ancestors(prop) if prop in vocabulary.ancestors(each))
    yield from (PathStep(each, not step.inverted) for each in vocabulary.inverses(prop))
    yield from (PathStep(each, step.inverted) for each in (*vocabulary.children(prop), *equivalent))
    if "symmetric" in vocabulary.characteristics(prop):
        yield step.reversed()
