"""Decides what becomes of each kind of statement that the data has."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from wemi.conversion.assumptions import Assumptions
from wemi.conversion.axioms import axioms_for
from wemi.conversion.drafts import Draft, Slot, Statement, Unconvertible
from wemi.conversion.routes import Route
from wemi.conversion.schema import Schema
from wemi.conversion.settings import RouteStep, Standard, settings
from wemi.conversion.sources import Reading, check_routes, readings
from wemi.conversion.templates import template_of
from wemi.conversion.tiers import Tiers
from wemi.engines.sql.rewrite.plan import (
    OBJECT,
    SUBJECT,
    Alternative,
    Case,
    Claim,
    Evidence,
    Plan,
    Priority,
    Retention,
    Template,
)
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node
from wemi.standards.spelling import SpellingKind
from wemi.standards.vocabulary import bundled_vocabulary


@dataclass(frozen=True)
class Decision:
    """For one case: its draft, or the reason why it has none."""

    source: Standard | None
    template: Template
    draft: Draft | None = None
    reason: str = ""


class Planner:
    def __init__(
        self,
        cases: Collection[Case],
        target: Standard,
        assumptions: Assumptions,
        classes: Mapping[Node, Node],
    ) -> None:
        """`classes` gives, for some of the target's classes, the one to use instead."""
        self._target, self._classes = target, classes
        self._read = read = readings({case.type or case.predicate for case in cases}, target)
        check_routes(read, target)
        found = dict.fromkeys(reading.standard for reading in read.values() if reading.standard)
        routes = {each: steps for each in found if (steps := settings().route(each, target))}
        self._schema = _schema(target, (step for steps in routes.values() for step in steps))
        self._routes = {each: Route(steps, self._schema, assumptions) for each, steps in routes.items()}
        terms = self._schema.vocabulary.terms
        self._constrained = {term.unconstrained: term.iri for term in terms if term.unconstrained}
        self.decisions = {case: self._decision(case, read[case.type or case.predicate]) for case in cases}

    def plan(self) -> Plan:
        templates = {case: decision.template for case, decision in self.decisions.items()}
        return Plan(templates, axioms_for(templates.values(), self._target, self._schema), self._retention())

    def named(self, term: Node) -> str:
        return self._schema.named(term)

    def _retention(self) -> Retention:
        """Without its mandatory elements, what is left of a description would no longer be valid."""
        required = {
            case
            for case in self.decisions
            if not case.type and self._schema.is_mandatory(self._read[case.predicate].term)
        }
        sources = {self.decisions[case].source for case in required}
        family = {case for case, decision in self.decisions.items() if decision.source in sources}
        return Retention(frozenset(family), frozenset(required))

    def _decision(self, case: Case, reading: Reading) -> Decision:
        source = reading.standard
        if source is None:
            return Decision(None, Template(), reason=reading.why_foreign())
        term = self._constrained.get(reading.term, reading.term)
        statement = Statement(SUBJECT, RDF.type, term) if case.type else Statement(SUBJECT, term, OBJECT)
        try:
            if source == self._target:
                return self._within_target(case, statement, reading)
            if source not in self._routes:
                raise Unconvertible(f"there is no route from {source.title} to {self._target.title}")
            decision = self._converted(case, statement, source)
        except Unconvertible as refusal:
            decision = Decision(source, Template(), reason=str(refusal))
        claims = (*decision.template.claims, *self._facts(case, statement, source))
        return replace(decision, template=replace(decision.template, claims=claims))

    def _converted(self, case: Case, statement: Statement, source: Standard) -> Decision:
        route = self._routes[source]
        draft = self._reclassed(route.draft(statement, text=case.text))
        template = self._template(case, draft)
        if not case.text and (other := route.conditional(statement)):
            kinds = frozenset((other.type, *self._schema.vocabulary.descendants(other.type)))
            alternative = Alternative(other.end, kinds, self._template(case, other.draft))
            template = replace(template, alternative=alternative)
        return Decision(source, template, draft)

    def _within_target(self, case: Case, statement: Statement, reading: Reading) -> Decision:
        """A statement in the target's own terms, though perhaps not as they are now spelt."""
        term, target = reading.term, self._target
        retired = reading.is_spelt(SpellingKind.SUPERSEDED)
        draft = self._reclassed(Draft((statement,), (term,), generalised=retired))
        if retired or draft.statements != (statement,):
            self._schema.check_use(term, as_class=bool(case.type))
            if self._schema.needs_text(term) != case.text:
                raise Unconvertible(f"its successor, {self._schema.named(term)}, takes no such value")
            return Decision(target, self._template(case, draft), draft)
        # Validation reads a variant as the official term, so respelling one can add no fault.
        facts = [statement._replace(priority=Priority.FACT), *self._implied(case, statement)]
        template = template_of(facts, Evidence.FACT, target, self._schema, text=case.text)
        if reading.is_spelt(SpellingKind.VARIANT):
            return Decision(target, template, draft)
        return Decision(target, replace(template, replaces=False), reason=f"already in {target.title}")

    def _implied(self, case: Case, statement: Statement) -> list[Statement]:
        """For a shortcut to a work, the longer way by which a value finds that work."""
        if statement.predicate != self._target.work_shortcut or case.text:
            return []
        work = self._schema.object_class(statement.predicate)
        assert work is not None
        _, way = Tiers(self._target, self._schema).reached(SUBJECT, work, OBJECT)
        return [each._replace(priority=Priority.IMPLIED) for each in way]

    def _template(self, case: Case, draft: Draft) -> Template:
        evidence = Evidence.TYPE if case.type else Evidence.AS_SUBJECT
        return template_of(draft.statements, evidence, self._target, self._schema, text=case.text)

    def _reclassed(self, draft: Draft) -> Draft:
        def instead(slot: Slot) -> Slot:
            return self._classes.get(slot, slot) if isinstance(slot, str) else slot

        statements = tuple(each._replace(object=instead(each.object)) for each in draft.statements)
        targets = tuple(self._classes.get(each, each) for each in draft.targets)
        return replace(draft, statements=statements, targets=targets)

    def _facts(self, case: Case, statement: Statement, source: Standard) -> Iterator[Claim]:
        """What a statement says of its ends even if it stays.

        One may only group the parts of an area, and so be no resource; or be of a class of the target, if
        the source standard borrows those.
        """
        for end in (SUBJECT,) if case.text else (SUBJECT, OBJECT):
            for kind in self._schema.classes_of(end, [statement]):
                if source.statement and self._schema.is_under(kind, source.statement):
                    yield Claim(end, source.statement, Evidence.FACT)
                elif self._schema.is_of(kind, self._target.sets):
                    yield Claim(end, kind, Evidence.FACT)


def _schema(target: Standard, steps: Iterable[RouteStep]) -> Schema:
    used = [target, *(each for step in steps for each in (step.source, step.target, *step.consults))]
    return Schema(bundled_vocabulary(sorted({name for each in used for name in each.sets})))
