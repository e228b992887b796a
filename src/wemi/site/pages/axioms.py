"""The axiom table: each formula, bound and characteristic of the standards, with what enforces it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node
from wemi.site.names import Name
from wemi.site.press import Press
from wemi.site.publication import Publication
from wemi.standards.shapes import AxiomRow, axiom_table
from wemi.standards.vocabulary import Axiom, ElementSet

_TREATMENTS = {"shape": "checked", "rule": "inferred", "owl": "inferred"}


@dataclass(frozen=True)
class AxiomLine:
    id: str
    statement: str
    term: Name | None = None
    printed: str = ""
    withdrawn: bool = False
    checks: Sequence[Name] = ()
    inferences: Sequence[Name] = ()
    owl: Sequence[str] = ()
    treatments: Sequence[str] = ()
    reason: str = ""


def sets_with_axioms(publication: Publication) -> list[ElementSet]:
    """Those that the axiom table covers."""
    return [
        each
        for each in publication.sets
        if publication.is_bundled and any(term.axioms for term in each.terms)
    ]


def write_axioms(press: Press, rules: Mapping[str, Name]) -> dict[Node, list[AxiomLine]]:
    """Gives the lines of each term, for its own page."""
    axioms = {axiom.iri: axiom for term in press.publication.terms for axiom in term.axioms}
    sets = [each.name for each in sets_with_axioms(press.publication)]
    by_term: dict[Node, list[AxiomLine]] = {}
    by_set: dict[str, list[AxiomLine]] = {}
    for row in axiom_table(sets):
        line = _line(row, axioms.get(row.axiom or ""), rules, press)
        by_term.setdefault(row.term, []).append(line)
        by_set.setdefault(press.names.sets[row.element_set].label.text, []).append(line)
    press.write_page(press.contents.sections["axioms"], "axioms", by_set)
    return by_term


def unchecked(axiom: Axiom) -> AxiomLine:
    """An axiom of a user's own vocabulary, for which no rule is published."""
    return AxiomLine(axiom.id, axiom.formula, printed=axiom.printed, withdrawn=axiom.withdrawn)


def _line(row: AxiomRow, axiom: Axiom | None, rules: Mapping[str, Name], press: Press) -> AxiomLine:
    # A triple is given by its predicate, or for a characteristic by its class.
    triples = (each.triple for each in row.carriers if each.triple)
    return AxiomLine(
        id=row.id,
        statement=row.statement,
        term=press.names(row.term),
        printed=axiom.printed if axiom else "",
        withdrawn=bool(axiom and axiom.withdrawn),
        checks=[rules[each.name] for each in row.carriers if each.kind == "shape"],
        inferences=[rules[each.name] for each in row.carriers if each.kind == "rule"],
        owl=list(dict.fromkeys(press.names.short(o if p == RDF.type else p) for _, p, o in triples)),
        treatments=sorted({_TREATMENTS[each.kind] for each in row.carriers}) or ["not enforced"],
        reason=row.reason or ("" if row.carriers else "No rule enforces this."),
    )
