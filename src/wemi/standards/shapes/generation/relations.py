"""Shapes for axioms about relations: irreflexivity, asymmetry, cycles, exclusions and implied paths."""

import re
from collections.abc import Sequence

from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node, PathStep, literal
from wemi.standards.shapes.catalogue import is_acyclic
from wemi.standards.shapes.generation.writer import RuleMetadata, ShapeWriter, Value, path_of
from wemi.standards.shapes.model import Check
from wemi.standards.vocabulary import Axiom, Term, Vocabulary, catalogue
from wemi.standards.vocabulary.collection import predicates_of, reverse_steps, steps_implying
from wemi.standards.vocabulary.labels import label_of
from wemi.text import join_words

_ATOM = re.compile(r"(\w+)\((\w),(\w)\)")


def add_order_constraints(writer: ShapeWriter) -> None:
    """Add the shapes for irreflexive, asymmetric and acyclic properties."""
    for term in writer.properties:
        characteristics = term.characteristics
        if _is_irreflexive(term):
            _add_irreflexive(writer, term)
        # Two nodes that point at each other are the shortest cycle, so the cycle shape covers asymmetry.
        if is_acyclic(term.iri) or ("transitive" in characteristics and _is_irreflexive(term)):
            _add_asymmetric(writer, term, Check.CYCLE)
        elif "asymmetric" in characteristics:
            _add_asymmetric(writer, term, Check.ASYMMETRIC)


def add_exclusions(writer: ShapeWriter) -> None:
    vocabulary = writer.vocabulary
    for term in writer.properties:
        if others := [
            each for each in _excluded_properties(term) if not _other_has_shape(vocabulary, term, each)
        ]:
            labels = join_words([f'"{label_of(vocabulary, each)}"' for each in others], "or")
            rule = RuleMetadata(
                name=f"{writer.key(term.iri)}-excludes",
                check=Check.EXCLUDES,
                severity="violation",
                message=f'What "{label_of(vocabulary, term.iri)}" joins is not also joined by {labels}.',
                mend="Keep the one relationship that holds.",
                about=(term.iri,),
                enforces=writer.axioms(term.iri, "exclusion"),
            )
            _add_disjoint(
                writer, rule, steps_implying(vocabulary, term.iri), _forbidden_paths(vocabulary, others)
            )


def _is_irreflexive(term: Term | None) -> bool:
    return term is not None and not {"irreflexive", "asymmetric"}.isdisjoint(term.characteristics)


def _add_irreflexive(writer: ShapeWriter, term: Term) -> None:
    vocabulary = writer.vocabulary
    own = (term.iri, *vocabulary.inverses(term.iri))

    def has_own_shape(step: PathStep) -> bool:
        pair = (step.predicate, *vocabulary.inverses(step.predicate))
        return step.predicate not in own and any(_is_irreflexive(vocabulary.term(each)) for each in pair)

    predicates = list(predicates_of(steps_implying(vocabulary, term.iri, has_own_shape)))
    rule = RuleMetadata(
        name=f"{writer.key(term.iri)}-irreflexive",
        check=Check.IRREFLEXIVE,
        severity="violation",
        message=f'"{label_of(vocabulary, term.iri)}" is irreflexive: its two ends always differ.',
        mend="Remove the statement, or give the two things different IRIs.",
        about=(term.iri,),
        enforces=writer.axioms(term.iri, "irreflexive") or writer.axioms(term.iri, "asymmetric"),
    )
    writer.add(rule, {SH.targetSubjectsOf: predicates, SH.disjoint: predicates})


def _add_asymmetric(writer: ShapeWriter, term: Term, check: Check) -> None:
    label = label_of(writer.vocabulary, term.iri)
    is_cycle = check is Check.CYCLE
    rule = RuleMetadata(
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
    _add_disjoint(writer, rule, steps, [(reverse_steps(steps), is_cycle)])


def _add_disjoint(
    writer: ShapeWriter,
    rule: RuleMetadata,
    steps: Sequence[PathStep],
    forbidden: list[tuple[tuple[PathStep, ...], bool]],
) -> None:
    """Add shapes so that no two nodes linked by `steps` are also linked by a forbidden path.

    A forbidden path is some alternative steps, and whether they may repeat. `sh:disjoint` compares a path
    with single predicates only, so a relation that data can state in both directions needs a shape for each.
    """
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
            writer.add(rule, {SH.targetSubjectsOf: predicates, SH.path: whole, SH.disjoint: predicates})


def _excluded_properties(term: Term) -> tuple[Node, ...]:
    return (*term.excludes, *term.disjoint)


def _other_has_shape(vocabulary: Vocabulary, term: Term, node: Node) -> bool:
    """Whether `node` has the shape: of two properties that exclude each other, the first by IRI does."""
    other = vocabulary.term(node)
    return other is not None and term.iri in _excluded_properties(other) and node < term.iri


def _forbidden_paths(vocabulary: Vocabulary, others: list[Node]) -> list[tuple[tuple[PathStep, ...], bool]]:
    transitive = [each for each in others if "transitive" in vocabulary.characteristics(each)]
    steps = {each: steps_implying(vocabulary, each) for each in others}
    single = tuple(step for each in others if each not in transitive for step in steps[each])
    return [(steps[each], True) for each in transitive] + ([(single, False)] if single else [])


def add_implied_paths(writer: ShapeWriter) -> None:
    """Add SHACL-SPARQL shapes for the axioms that say a triple implies a longer path.

    The path is read from the formula, `P(x,y) ⇒ (∃z) [A(x,z) ∧ B(z,y)]`. Data can usually only leave it
    unrecorded. But if x and y can each have at most one z, it is violated when both have one and they differ.
    """
    for term in writer.properties:
        for axiom in term.axioms:
            if axiom.form == "existential" and (steps := _steps_to_middle(writer.vocabulary, term, axiom)):
                first, second = steps
                if first == second and _has_one_value(writer.vocabulary, first):
                    _add_same_value(writer, term, axiom, first)
                else:
                    _add_path(writer, term, axiom, first, second)


def _steps_to_middle(vocabulary: Vocabulary, term: Term, axiom: Axiom) -> tuple[PathStep, PathStep] | None:
    """The steps from x to z and from y to z, or None if the formula does not have that form."""
    atoms = _ATOM.findall(axiom.formula.partition("∃")[2])
    names = (
        term.element_set,
        *(name for e in catalogue() if e.name == term.element_set for name in e.imports),
    )
    terms = (each for name in reversed(names) for each in vocabulary.element_set(name).terms)
    by_number = {each.notation: each.iri for each in terms}
    steps = {}
    for number, start, end in atoms:
        if number in by_number and "z" in (start, end):
            step, inverse = PathStep(by_number[number], start == "z"), vocabulary.inverse(by_number[number])
            steps[end if start == "z" else start] = PathStep(inverse) if step.inverted and inverse else step
    return (steps["x"], steps["y"]) if len(atoms) == 2 and set(steps) == {"x", "y"} else None


def _has_one_value(vocabulary: Vocabulary, to_middle: PathStep) -> bool:
    quantification = vocabulary.quantification(to_middle.predicate)
    return quantification is not None and quantification[to_middle.inverted].most == 1


def _add_same_value(writer: ShapeWriter, term: Term, axiom: Axiom, to_middle: PathStep) -> None:
    vocabulary = writer.vocabulary
    partner = vocabulary.term(to_middle.predicate)
    noun = label_of(vocabulary, partner.ranges[0]).lower() if partner and partner.ranges else "node"
    requirement = f'What "{label_of(vocabulary, term.iri)}" joins has the same {noun}.'
    predicates, path = (
        predicates_of(steps_implying(vocabulary, term.iri)),
        _sparql_path(vocabulary, to_middle),
    )
    this, value = f"EXISTS {{ $this {path} ?a }}", f"EXISTS {{ ?value {path} ?b }}"
    key, about = writer.key(term.iri), (term.iri, to_middle.predicate)
    differ = RuleMetadata(
        name=f"{key}-same-{noun.replace(' ', '-')}",
        check=Check.SHARED,
        severity="violation",
        message=requirement,
        mend=f"Give both the same {noun}, or use another property.",
        about=about,
        enforces=(axiom.iri,),
    )
    _add_query(writer, differ, predicates, [this, value, _no_common_value(path, path)])
    mend = f"Record the {noun} of each."
    unrecorded = RuleMetadata(f"{key}-path", Check.PATH, "info", requirement, mend, about, (axiom.iri,))
    _add_query(writer, unrecorded, predicates, [f"(NOT {this} || NOT {value})"])


def _add_path(writer: ShapeWriter, term: Term, axiom: Axiom, first: PathStep, second: PathStep) -> None:
    vocabulary = writer.vocabulary
    onward = vocabulary.inverse(second.predicate) or second.predicate
    label, one, two = (label_of(vocabulary, each) for each in (term.iri, first.predicate, onward))
    rule = RuleMetadata(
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
        _add_query(writer, rule, predicates_of(steps), [_no_common_value(from_x, from_y)])
    else:
        _add_query(writer, rule, predicates_of(steps, inverted=False), [_no_common_value(from_x, from_y)])
        _add_query(writer, rule, predicates_of(steps, inverted=True), [_no_common_value(from_y, from_x)])


def _add_query(
    writer: ShapeWriter, rule: RuleMetadata, predicates: Sequence[Node], filters: list[str]
) -> None:
    if predicates:
        lines = [f"$this {'|'.join(predicates)} ?value .", *(f"FILTER {each}" for each in filters)]
        query = "SELECT DISTINCT $this ?value WHERE {\n" + "".join(f"  {line}\n" for line in lines) + "}"
        writer.add(rule, {SH.targetSubjectsOf: list(predicates), SH.sparql: {SH.select: literal(query)}})


def _no_common_value(from_this: str, from_value: str) -> str:
    return f"NOT EXISTS {{ $this {from_this} ?z . ?value {from_value} ?z }}"


def _sparql_path(vocabulary: Vocabulary, to_middle: PathStep) -> str:
    steps = steps_implying(vocabulary, to_middle.predicate)
    return "|".join("^" * (step.inverted != to_middle.inverted) + step.predicate for step in steps)
