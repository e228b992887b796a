"""`sh:minCount` and `sh:maxCount` shapes for both directions of each property's quantification."""

from collections.abc import Iterator
from typing import NamedTuple

from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node, PathStep
from wemi.standards.shapes.catalogue import is_uncounted
from wemi.standards.shapes.generation.writer import RuleMetadata, ShapeWriter, integer, path_of, targets_of
from wemi.standards.shapes.model import Check
from wemi.standards.vocabulary import Bounds, Quantification, Term
from wemi.standards.vocabulary.collection import reverse_steps, steps_implying
from wemi.standards.vocabulary.labels import label_of, name_with_article
from wemi.standards.vocabulary.read import is_built_in


class _Side(NamedTuple):
    """One direction of a property. `named` is the property for that direction, if there is one."""

    key: str
    named: Node
    relation: str
    classes: tuple[Node, ...]
    bounds: Bounds
    steps: tuple[PathStep, ...]
    enforces: tuple[Node, ...] = ()


def add_cardinalities(writer: ShapeWriter) -> None:
    for term in writer.properties:
        # Everything is related to itself by a reflexive property, so its lower bounds always hold.
        is_reflexive = "reflexive" in term.characteristics
        for side in _sides(writer, term):
            if side.bounds.most is not None:
                _add_max_count(writer, side, side.bounds.most)
            if side.bounds.least and side.classes and not is_reflexive:
                _add_min_count(writer, side)


def _sides(writer: ShapeWriter, term: Term) -> Iterator[_Side]:
    vocabulary = writer.vocabulary
    quantification = term.quantification or _from_characteristics(term)
    if quantification is None:
        return
    steps, key = steps_implying(vocabulary, term.iri), writer.key(term.iri)
    label = label_of(vocabulary, term.iri)
    yield _Side(key, term.iri, f'"{label}"', term.domains, quantification.forward, steps)
    # Two equal strings need not name one thing, so the subjects of a literal are not counted.
    if not any(map(is_built_in, term.ranges)):
        inverse = vocabulary.inverse(term.iri)
        yield _Side(
            key=writer.key(inverse) if inverse else f"{key}-inverse",
            named=inverse or term.iri,
            relation=f'"{label_of(vocabulary, inverse)}"' if inverse else f'the inverse of "{label}"',
            classes=term.ranges,
            bounds=quantification.backward,
            steps=reverse_steps(steps),
            enforces=writer.axioms(term.iri, "bound"),
        )


def _from_characteristics(term: Term) -> Quantification | None:
    """The upper bounds of a functional or inverse-functional property, as users may state them in OWL."""
    forward, backward = (each in term.characteristics for each in ("functional", "inverse-functional"))
    if not (forward or backward):
        return None
    return Quantification(Bounds(0, 1 if forward else None), Bounds(0, 1 if backward else None))


def _add_max_count(writer: ShapeWriter, side: _Side, most: int) -> None:
    steps = [step for step in side.steps if not is_uncounted(step.predicate)]
    rule = RuleMetadata(
        name=f"{side.key}-max",
        check=Check.MAX,
        severity=writer.settings.bound_severity,
        message=_message(writer, side, Bounds(0, most), most),
        mend="Remove the values that do not belong, or join those that are one thing with owl:sameAs.",
        about=(side.named,),
        enforces=side.enforces,
    )
    writer.add(rule, {**targets_of(steps), SH.path: path_of(steps), SH.maxCount: integer(most)})


def _add_min_count(writer: ShapeWriter, side: _Side) -> None:
    least = side.bounds.least
    rule = RuleMetadata(
        name=f"{side.key}-min",
        check=Check.MIN,
        severity="info",
        message=_message(writer, side, Bounds(least, None), least),
        mend="Record it if it is known.",
        about=(side.named,),
        expects=side.classes[0],
    )
    writer.add(
        rule, {SH.targetClass: side.classes[0], SH.path: path_of(side.steps), SH.minCount: integer(least)}
    )


def _message(writer: ShapeWriter, side: _Side, bounds: Bounds, number: int) -> str:
    subject = name_with_article(writer.vocabulary, side.classes[0]) if side.classes else "a node"
    values = "value" if number == 1 else "values"
    return f"{subject[0].upper()}{subject[1:]} has {bounds.in_words()} {values} of {side.relation}."
