"""Shapes for the axioms that forbid: irreflexivity, asymmetry, cycles and exclusions.

`sh:disjoint` compares a path with single predicates only, so a relation that can be spelled in both
directions takes one shape for each.
"""

from collections.abc import Sequence

from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node, PathStep
from wemi.standards.shapes.generation.draft import Value, path_of
from wemi.standards.shapes.generation.writer import RuleHead, ShapeWriter
from wemi.standards.shapes.model import Check
from wemi.standards.shapes.settings import is_acyclic
from wemi.standards.shapes.steps import backwards, predicates_of, spellings_of
from wemi.standards.shapes.wording import label_of, listed
from wemi.standards.vocabulary import Term, Vocabulary


def add_orders(writer: ShapeWriter) -> None:
    for term in writer.properties:
        traits = term.characteristics
        if _is_irreflexive(term):
            _add_irreflexive(writer, term)
        # A pair that points both ways is the shortest cycle, so one shape does for both.
        if is_acyclic(term.iri) or ("transitive" in traits and _is_irreflexive(term)):
            _add_one_way(writer, term, Check.CYCLE)
        elif "asymmetric" in traits:
            _add_one_way(writer, term, Check.ASYMMETRIC)


def add_exclusions(writer: ShapeWriter) -> None:
    vocabulary = writer.vocabulary
    for term in writer.properties:
        if others := [each for each in _excluded(term) if not _is_written_there(vocabulary, term, each)]:
            labels = listed([f'"{label_of(vocabulary, each)}"' for each in others], "or")
            head = RuleHead(
                name=f"{writer.key(term.iri)}-excludes",
                check=Check.EXCLUDES,
                severity="violation",
                message=f'What "{label_of(vocabulary, term.iri)}" joins is not also joined by {labels}.',
                mend="Keep the one relationship that holds.",
                about=(term.iri,),
                enforces=writer.axioms(term.iri, "exclusion"),
            )
            _add_disjoint(writer, head, spellings_of(vocabulary, term.iri), _forbidden(vocabulary, others))


def _is_irreflexive(term: Term | None) -> bool:
    return term is not None and not {"irreflexive", "asymmetric"}.isdisjoint(term.characteristics)


def _add_irreflexive(writer: ShapeWriter, term: Term) -> None:
    vocabulary = writer.vocabulary
    own = (term.iri, *vocabulary.inverses(term.iri))

    def has_own_shape(step: PathStep) -> bool:
        pair = (step.predicate, *vocabulary.inverses(step.predicate))
        return step.predicate not in own and any(_is_irreflexive(vocabulary.term(each)) for each in pair)

    predicates = list(predicates_of(spellings_of(vocabulary, term.iri, has_own_shape)))
    head = RuleHead(
        name=f"{writer.key(term.iri)}-irreflexive",
        check=Check.IRREFLEXIVE,
        severity="violation",
        message=f'"{label_of(vocabulary, term.iri)}" is irreflexive: its two ends always differ.',
        mend="Remove the statement, or give the two things different IRIs.",
        about=(term.iri,),
        enforces=writer.axioms(term.iri, "irreflexive") or writer.axioms(term.iri, "asymmetric"),
    )
    writer.add(head, {SH.targetSubjectsOf: predicates, SH.disjoint: predicates})


def _add_one_way(writer: ShapeWriter, term: Term, check: Check) -> None:
    label = label_of(writer.vocabulary, term.iri)
    is_cycle = check is Check.CYCLE
    head = RuleHead(
        name=f"{writer.key(term.iri)}-{check}",
        check=check,
        severity="violation",
        message=f'"{label}" is asymmetric'
        + (" and has no cycles." if is_cycle else ": it never holds both ways."),
        mend="Remove or reverse the statement that points the wrong way.",
        about=(term.iri,),
        enforces=writer.axioms(term.iri, "asymmetric"),
    )
    steps = spellings_of(writer.vocabulary, term.iri)
    _add_disjoint(writer, head, steps, [(backwards(steps), is_cycle)])


def _add_disjoint(
    writer: ShapeWriter,
    head: RuleHead,
    steps: Sequence[PathStep],
    forbidden: list[tuple[tuple[PathStep, ...], bool]],
) -> None:
    """No pair that `steps` join is joined by a forbidden path: some alternatives, and whether they repeat."""
    shapes: dict[tuple[frozenset[PathStep], bool], tuple[tuple[PathStep, ...], list[Node]]] = {}
    for inverted in (False, True):
        for options, repeats in forbidden:
            path = backwards(options) if inverted else options
            _, predicates = shapes.setdefault((frozenset(path), repeats), (path, []))
            predicates.extend(
                each for each in predicates_of(steps, inverted=inverted) if each not in predicates
            )
    for (_, repeats), (path, predicates) in shapes.items():
        if predicates:
            whole: Value = {SH.oneOrMorePath: path_of(path)} if repeats else path_of(path)
            writer.add(head, {SH.targetSubjectsOf: predicates, SH.path: whole, SH.disjoint: predicates})


def _excluded(term: Term) -> tuple[Node, ...]:
    return (*term.excludes, *term.disjoint)


def _is_written_there(vocabulary: Vocabulary, term: Term, node: Node) -> bool:
    """When two properties each exclude the other, the first of them has the shape."""
    other = vocabulary.term(node)
    return other is not None and term.iri in _excluded(other) and node < term.iri


def _forbidden(vocabulary: Vocabulary, others: list[Node]) -> list[tuple[tuple[PathStep, ...], bool]]:
    chains = [each for each in others if "transitive" in vocabulary.characteristics(each)]
    single = tuple(step for each in others if each not in chains for step in spellings_of(vocabulary, each))
    return [(spellings_of(vocabulary, each), True) for each in chains] + ([(single, False)] if single else [])
