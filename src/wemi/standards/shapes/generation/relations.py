"""Shapes for the axioms that forbid: irreflexivity, asymmetry, cycles and exclusions.

`sh:disjoint` compares a path with single predicates only, so a relation that can be spelled in both
directions takes one shape for each.
"""

import re
from collections.abc import Sequence

from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node, PathStep, literal
from wemi.standards.shapes.catalogue import is_acyclic
from wemi.standards.shapes.generation.writer import RuleHead, ShapeWriter, Value, path_of
from wemi.standards.shapes.model import Check
from wemi.standards.vocabulary import Axiom, Term, Vocabulary, catalogue
from wemi.standards.vocabulary.collection import predicates_of, reverse_steps, steps_implying
from wemi.standards.vocabulary.labels import join_words, label_of

_ATOM = re.compile(r"(\w+)\((\w),(\w)\)")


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
            labels = join_words([f'"{label_of(vocabulary, each)}"' for each in others], "or")
            head = RuleHead(
                name=f"{writer.key(term.iri)}-excludes",
                check=Check.EXCLUDES,
                severity="violation",
                message=f'What "{label_of(vocabulary, term.iri)}" joins is not also joined by {labels}.',
                mend="Keep the one relationship that holds.",
                about=(term.iri,),
                enforces=writer.axioms(term.iri, "exclusion"),
            )
            _add_disjoint(writer, head, steps_implying(vocabulary, term.iri), _forbidden(vocabulary, others))


def _is_irreflexive(term: Term | None) -> bool:
    return term is not None and not {"irreflexive", "asymmetric"}.isdisjoint(term.characteristics)


def _add_irreflexive(writer: ShapeWriter, term: Term) -> None:
    vocabulary = writer.vocabulary
    own = (term.iri, *vocabulary.inverses(term.iri))

    def has_own_shape(step: PathStep) -> bool:
        pair = (step.predicate, *vocabulary.inverses(step.predicate))
        return step.predicate not in own and any(_is_irreflexive(vocabulary.term(each)) for each in pair)

    predicates = list(predicates_of(steps_implying(vocabulary, term.iri, has_own_shape)))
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
    steps = steps_implying(writer.vocabulary, term.iri)
    _add_disjoint(writer, head, steps, [(reverse_steps(steps), is_cycle)])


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
            path = reverse_steps(options) if inverted else options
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
    single = tuple(step for each in others if each not in chains for step in steps_implying(vocabulary, each))
    return [(steps_implying(vocabulary, each), True) for each in chains] + (
        [(single, False)] if single else []
    )


def add_implied_paths(writer: ShapeWriter) -> None:
    for term in writer.properties:
        for axiom in term.axioms:
            if axiom.form == "existential" and (legs := _legs(writer.vocabulary, term, axiom)):
                first, second = legs
                if first == second and _is_single(writer.vocabulary, first):
                    _add_shared(writer, term, axiom, first)
                else:
                    _add_path(writer, term, axiom, first, second)


def _legs(vocabulary: Vocabulary, term: Term, axiom: Axiom) -> tuple[PathStep, PathStep] | None:
    """The steps from x and from y to the node between them, if the path has that form."""
    atoms = _ATOM.findall(axiom.formula.partition("∃")[2])
    names = (
        term.element_set,
        *(name for e in catalogue() if e.name == term.element_set for name in e.imports),
    )
    terms = (each for name in reversed(names) for each in vocabulary.element_set(name).terms)
    by_number = {each.notation: each.iri for each in terms}
    legs = {}
    for number, start, end in atoms:
        if number in by_number and "z" in (start, end):
            step, inverse = PathStep(by_number[number], start == "z"), vocabulary.inverse(by_number[number])
            legs[end if start == "z" else start] = PathStep(inverse) if step.inverted and inverse else step
    return (legs["x"], legs["y"]) if len(atoms) == 2 and set(legs) == {"x", "y"} else None


def _is_single(vocabulary: Vocabulary, leg: PathStep) -> bool:
    quantification = vocabulary.quantification(leg.predicate)
    return quantification is not None and quantification[leg.inverted].most == 1


def _add_shared(writer: ShapeWriter, term: Term, axiom: Axiom, leg: PathStep) -> None:
    vocabulary = writer.vocabulary
    partner = vocabulary.term(leg.predicate)
    noun = label_of(vocabulary, partner.ranges[0]).lower() if partner and partner.ranges else "node"
    demand = f'What "{label_of(vocabulary, term.iri)}" joins has the same {noun}.'
    predicates, path = predicates_of(steps_implying(vocabulary, term.iri)), _sparql_path(vocabulary, leg)
    this, value = f"EXISTS {{ $this {path} ?a }}", f"EXISTS {{ ?value {path} ?b }}"
    key, about = writer.key(term.iri), (term.iri, leg.predicate)
    differ = RuleHead(
        name=f"{key}-same-{noun.replace(' ', '-')}",
        check=Check.SHARED,
        severity="violation",
        message=demand,
        mend=f"Give both the same {noun}, or use another property.",
        about=about,
        enforces=(axiom.iri,),
    )
    _add_query(writer, differ, predicates, [this, value, _not_joined(path, path)])
    mend = f"Record the {noun} of each."
    unrecorded = RuleHead(f"{key}-path", Check.PATH, "info", demand, mend, about, (axiom.iri,))
    _add_query(writer, unrecorded, predicates, [f"(NOT {this} || NOT {value})"])


def _add_path(writer: ShapeWriter, term: Term, axiom: Axiom, first: PathStep, second: PathStep) -> None:
    vocabulary = writer.vocabulary
    onward = vocabulary.inverse(second.predicate) or second.predicate
    label, one, two = (label_of(vocabulary, each) for each in (term.iri, first.predicate, onward))
    head = RuleHead(
        name=f"{writer.key(term.iri)}-path",
        check=Check.PATH,
        severity="info",
        message=f'What "{label}" joins is also joined by "{one}" and then "{two}".',
        mend="Record the node between them if it is known.",
        about=(term.iri,),
        enforces=(axiom.iri,),
    )
    steps = steps_implying(vocabulary, term.iri)
    from_x, from_y = _sparql_path(vocabulary, first), _sparql_path(vocabulary, second)
    if first == second:
        _add_query(writer, head, predicates_of(steps), [_not_joined(from_x, from_y)])
    else:
        _add_query(writer, head, predicates_of(steps, inverted=False), [_not_joined(from_x, from_y)])
        _add_query(writer, head, predicates_of(steps, inverted=True), [_not_joined(from_y, from_x)])


def _add_query(writer: ShapeWriter, head: RuleHead, predicates: Sequence[Node], filters: list[str]) -> None:
    if predicates:
        lines = [f"$this {'|'.join(predicates)} ?value .", *(f"FILTER {each}" for each in filters)]
        query = "SELECT DISTINCT $this ?value WHERE {\n" + "".join(f"  {line}\n" for line in lines) + "}"
        writer.add(head, {SH.targetSubjectsOf: list(predicates), SH.sparql: {SH.select: literal(query)}})


def _not_joined(from_this: str, from_value: str) -> str:
    return f"NOT EXISTS {{ $this {from_this} ?z . ?value {from_value} ?z }}"


def _sparql_path(vocabulary: Vocabulary, leg: PathStep) -> str:
    steps = steps_implying(vocabulary, leg.predicate)
    return "|".join("^" * inverted + p for p, inverted in (reverse_steps(steps) if leg.inverted else steps))
