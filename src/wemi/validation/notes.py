"""What a report says of a rule, apart from its findings."""

from collections.abc import Collection

from wemi.standards.shapes.catalogue import BEFORE_SHACL
from wemi.standards.shapes.model import Check, Shape
from wemi.standards.vocabulary import Vocabulary
from wemi.validation.report import RuleNote
from wemi.validation.rulebook import Rulebook


def rule_notes(ids: Collection[str], rulebook: Rulebook) -> dict[str, RuleNote]:
    notes = dict.fromkeys(sorted(ids), RuleNote(""))
    notes.update({rule.id: RuleNote(rule.description) for rule in BEFORE_SHACL if rule.id in ids})
    for shape in rulebook.shapes.values():
        if shape.rule in ids:
            notes[shape.rule] = RuleNote(shape.description, _axiom(shape, rulebook.schema.vocabulary))
    return notes


def _axiom(shape: Shape, vocabulary: Vocabulary) -> str:
    """The formula that the shape enforces, or what the standard states in its place."""
    related = (each for node in shape.about for each in (node, *vocabulary.inverses(node)))
    terms = list(filter(None, map(vocabulary.term, related)))
    if formulas := [axiom.formula for term in terms for axiom in term.axioms if axiom.iri in shape.enforces]:
        return "; ".join(formulas)
    if shape.check in (Check.MAX, Check.MIN):
        return next((f"{t.name} is quantified ({t.quantification})" for t in terms if t.quantification), "")
    if shape.check is Check.DISJOINT and len(terms) == 2 and all(term.notation for term in terms):
        return f"{terms[0].notation}(x) ⇒ ¬{terms[1].notation}(x)"
    return shape.label
