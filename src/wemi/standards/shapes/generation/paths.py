"""Shapes for the axioms that say a statement implies a longer path. They need SHACL-SPARQL.

The path is read from the formula. `P(x,y) ⇒ (∃z) [A(x,z) ∧ B(z,y)]` can only be unrecorded, unless x and y
can each have one z at most: then it is broken when both have one and they differ.
"""

import re
from collections.abc import Sequence

from wemi.rdf.namespaces import SH
from wemi.rdf.terms import Node, PathStep, literal
from wemi.standards.shapes.generation.writer import RuleHead, ShapeWriter
from wemi.standards.shapes.model import Check
from wemi.standards.shapes.steps import backwards, predicates_of, spellings_of
from wemi.standards.shapes.wording import label_of
from wemi.standards.vocabulary import Axiom, Term, Vocabulary, catalogue

_ATOM = re.compile(r"(\w+)\((\w),(\w)\)")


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
    predicates, path = predicates_of(spellings_of(vocabulary, term.iri)), _sparql_path(vocabulary, leg)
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
    steps = spellings_of(vocabulary, term.iri)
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
    steps = spellings_of(vocabulary, leg.predicate)
    return "|".join("^" * inverted + p for p, inverted in (backwards(steps) if leg.inverted else steps))
