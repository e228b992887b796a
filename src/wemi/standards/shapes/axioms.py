"""The axiom table: each axiom, bound and characteristic of an element set, and what enforces it."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from wemi.rdf.namespaces import OWL, RDF, RDFS, compact
from wemi.rdf.terms import Node, Triple
from wemi.standards.shapes.catalogue import Rule, load_shapes_file, rules, shapes_files
from wemi.standards.shapes.model import Check
from wemi.standards.vocabulary import Axiom, Bounds, Kind, Term, Vocabulary, bundled_vocabulary
from wemi.standards.vocabulary.labels import name_of
from wemi.standards.vocabulary.read import is_built_in

_OWL_TYPES = {"transitive": OWL.TransitiveProperty, "symmetric": OWL.SymmetricProperty}
_PROSE_FORMS = {Check.IRREFLEXIVE: "irreflexive", Check.ASYMMETRIC: "asymmetric", Check.CYCLE: "acyclic"}
_WITHDRAWN = "Withdrawn: any use of the property would contradict it."
_FROM_LITERAL = "It counts from a literal, and two equal strings are not one thing."
_REFLEXIVE = "A reflexive property relates everything to itself, so no data can break this."


class Enforcer(NamedTuple):
    """What enforces an axiom: a validation or inference rule, by id, or an ontology triple, as Turtle."""

    kind: Literal["shape", "rule", "owl"]
    name: str
    triple: Triple | None = None


class AxiomRow(NamedTuple):
    """A formula of the standard, with its IRI in `axiom`, or a constraint that it states only in prose.

    `reason` says why nothing can enforce it. A row with no enforcer and no reason is not yet implemented.
    """

    id: str
    term: Node
    element_set: str
    form: str
    statement: str
    enforcers: tuple[Enforcer, ...]
    reason: str = ""
    axiom: Node | None = None


def axiom_table(sets: Sequence[str] = ("lrmoo", "lrmoo-1.2-draft")) -> tuple[AxiomRow, ...]:
    """The rows of these element sets, term by term."""
    vocabulary = bundled_vocabulary(sets)
    builder = _RowBuilder(vocabulary)
    return tuple(
        row for name in sets for term in vocabulary.element_set(name).terms for row in builder.rows(term)
    )


class _RowBuilder:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._rules_by_term: dict[Node, list[Rule]] = {}
        self._enforcers: dict[Node, list[Enforcer]] = {}
        for rule in rules():
            for node in rule.about[:1]:
                self._rules_by_term.setdefault(node, []).append(rule)
            for axiom in rule.enforces:
                self._enforcers.setdefault(axiom, []).append(Enforcer("shape", rule.id))
        for graph in (load_shapes_file(entry) for entry in shapes_files() if not entry.sets):
            for each in graph.shapes.values():
                for axiom in each.enforces:
                    self._enforcers.setdefault(axiom, []).append(Enforcer("rule", each.rule))

    def rows(self, term: Term) -> Iterator[AxiomRow]:
        for axiom in term.axioms:
            yield self._formula_row(term, axiom)
        if term.kind is Kind.CLASS:
            yield from self._class_rows(term)
        elif term.quantification:
            inverse = self._vocabulary.term(self._vocabulary.inverse(term.iri) or "")
            yield from self._bound_rows(term, term, term.domains, term.quantification.forward)
            yield from self._bound_rows(term, inverse, term.ranges, term.quantification.backward)
        yield from self._prose_rows(term)

    def _formula_row(self, term: Term, axiom: Axiom) -> AxiomRow:
        enforcers = [*dict.fromkeys(self._enforcers.get(axiom.iri, ())), *self._triple_enforcers(term, axiom)]
        return AxiomRow(
            id=axiom.id,
            term=term.iri,
            element_set=term.element_set,
            form=axiom.form,
            statement=axiom.formula,
            enforcers=() if axiom.withdrawn else tuple(enforcers),
            reason=_WITHDRAWN if axiom.withdrawn else _REFLEXIVE if axiom.form == "reflexive" else "",
            axiom=axiom.iri,
        )

    def _triple_enforcers(self, term: Term, axiom: Axiom) -> list[Enforcer]:
        """The triples that state the axiom in OWL. Only those that are in the ontology are returned."""
        stated: list[Triple] = []
        if axiom.form in ("domain", "range"):
            stated = [(term.iri, RDFS[axiom.form], each) for each in (*term.domains, *term.ranges)]
        elif axiom.form in ("subclass", "subproperty"):
            link = RDFS.subClassOf if axiom.form == "subclass" else RDFS.subPropertyOf
            stated = [(term.iri, link, each) for each in term.parents if self._is_in_conclusion(each, axiom)]
        elif axiom.form in _OWL_TYPES:
            stated = [(term.iri, RDF.type, _OWL_TYPES[axiom.form])]
        return [
            self._triple_enforcer(each) for each in dict.fromkeys(stated) if each in self._vocabulary.graph
        ]

    def _is_in_conclusion(self, parent: Node, axiom: Axiom) -> bool:
        terms = map(self._vocabulary.term, (parent, *self._vocabulary.inverses(parent)))
        return any(f"{term.notation}(" in axiom.formula.partition("⇒")[2] for term in terms if term)

    def _triple_enforcer(self, triple: Triple) -> Enforcer:
        return Enforcer("owl", " ".join(compact(each, self._vocabulary.prefixes) for each in triple), triple)

    def _class_rows(self, term: Term) -> Iterator[AxiomRow]:
        stated = {each.triple for axiom in term.axioms for each in self._triple_enforcers(term, axiom)}
        for parent in filter(None, map(self._vocabulary.term, term.parents)):
            if (triple := (term.iri, RDFS.subClassOf, parent.iri)) not in stated:
                statement = f"{term.notation}(x) ⇒ {parent.notation}(x)"
                yield _row(
                    term,
                    f"{term.notation}-{parent.notation}",
                    "subclass",
                    statement,
                    [self._triple_enforcer(triple)],
                )
        for rule in self._rules(term.iri, Check.DISJOINT):
            yield _row(term, rule.id, "disjoint", rule.description, [Enforcer("shape", rule.id)])

    def _bound_rows(
        self, term: Term, named: Term | None, classes: Sequence[Node], bounds: Bounds
    ) -> Iterator[AxiomRow]:
        key = named.notation if named else f"{term.notation}-inverse"
        class_names = " ".join(name_of(self._vocabulary, each) for each in classes)
        limits = {Check.MIN: Bounds(bounds.least, None), Check.MAX: Bounds(0, bounds.most)}
        for check, limit in limits.items():
            if limit != Bounds(0, None):
                found = [
                    each for each in self._rules((named or term).iri, check) if each.id == f"{key}-{check}"
                ]
                reason = _FROM_LITERAL if any(map(is_built_in, classes)) else ""
                if "reflexive" in term.characteristics and check is Check.MIN:
                    reason = _REFLEXIVE
                statement = f"Each {class_names} has {limit.in_words()} {key} ({term.quantification})."
                enforcers = [Enforcer("shape", each.id) for each in found]
                yield _row(term, f"{key}-{check}", check.value, statement, enforcers, reason)

    def _prose_rows(self, term: Term) -> Iterator[AxiomRow]:
        """Rows for the constraints that the standard gives no formula for."""
        forms = {axiom.form for axiom in term.axioms}
        for check, form in _PROSE_FORMS.items():
            for rule in self._rules(term.iri, check):
                if form not in forms and (check is not Check.CYCLE or "transitive" not in forms):
                    yield _row(term, rule.id, form, rule.description, [Enforcer("shape", rule.id)])

    def _rules(self, node: Node, check: Check) -> list[Rule]:
        return [rule for rule in self._rules_by_term.get(node, ()) if rule.check is check]


def _row(
    term: Term, id: str, form: str, statement: str, enforcers: list[Enforcer], reason: str = ""
) -> AxiomRow:
    return AxiomRow(id, term.iri, term.element_set, form, statement, tuple(enforcers), reason)
