"""Shapes for disjoint classes, and for deprecated classes and properties."""

from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node, PathStep
from wemi.standards.shapes.generation.writer import RuleMetadata, ShapeWriter, integer, path_of, targets_of
from wemi.standards.shapes.model import Check
from wemi.standards.vocabulary import Term, Vocabulary
from wemi.standards.vocabulary.labels import name_of, name_with_article
from wemi.text import join_words


def add_disjoint_classes(writer: ShapeWriter) -> None:
    vocabulary = writer.vocabulary
    # A pair is written once: in the later of its two sets, or under the earlier of two terms of one set.
    ranks = {
        term.iri: (-set_number, number)
        for set_number, each in enumerate(vocabulary.sets)
        for number, term in enumerate(each.terms)
    }
    for term in writer.classes:
        for other in _uninherited_disjoint(vocabulary, term.iri):
            if other not in ranks or ranks[term.iri] < ranks[other]:
                first, second = name_with_article(vocabulary, term.iri), name_with_article(vocabulary, other)
                rule = RuleMetadata(
                    name=f"{writer.key(term.iri)}-{writer.key(other)}-disjoint",
                    check=Check.DISJOINT,
                    severity="violation",
                    message=f"Nothing is both {first} and {second}.",
                    mend="Remove one class, or describe two things, each with its own IRI.",
                    about=(term.iri, other),
                )
                writer.add(rule, {SH.targetClass: term.iri, SH["not"]: {SH["class"]: other}})


def add_deprecations(writer: ShapeWriter) -> None:
    for each in writer.settings.sets:
        if steps := [
            PathStep(t.iri) for t in writer.properties if t.deprecated and t.element_set == each.name
        ]:
            rule = RuleMetadata(
                name="deprecated",
                check=Check.DEPRECATED,
                severity="warning",
                message="A property that is used here is deprecated.",
                mend="Use a current property.",
            )
            writer.add(rule, {**targets_of(steps), SH.path: path_of(steps), SH.maxCount: integer(0)})
    for term in writer.classes:
        if term.deprecated or term.coming_deprecation:
            writer.add(
                _deprecation_metadata(writer, term),
                {SH.targetClass: term.iri, SH["not"]: {SH["class"]: term.iri}},
            )


def _uninherited_disjoint(vocabulary: Vocabulary, node: Node) -> list[Node]:
    """The classes disjoint from this one, except those that are disjoint from a superclass too."""
    above = (each for each in vocabulary.ancestors(node) if node not in vocabulary.ancestors(each))
    inherited = {other for each in above for other in vocabulary.disjoint_with(each)}
    return [other for other in vocabulary.disjoint_with(node) if other not in inherited]


def _deprecation_metadata(writer: ShapeWriter, term: Term) -> RuleMetadata:
    successors = join_words([name_of(writer.vocabulary, each) for each in term.successors], "or")
    if term.deprecated:
        message, mend = f"{term.name} is deprecated.", f"Use {successors or 'a current class'}."
    else:
        message, mend = term.coming_deprecation, "Nothing needs to change yet."
    return RuleMetadata(
        name=f"{writer.key(term.iri)}-{'deprecated' if term.deprecated else 'to-be-deprecated'}",
        check=Check.DEPRECATED,
        severity="warning" if term.deprecated else "info",
        message=message,
        mend=mend,
        about=(term.iri,),
        expects=term.iri,
    )
