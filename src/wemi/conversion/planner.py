"""Decides what becomes of each case of statement in the data, and afterwards counts what did."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

from wemi.conversion.appliers import ConditionalDraft, RouteApplier
from wemi.conversion.assumptions import Assumptions
from wemi.conversion.direct import DirectApplier
from wemi.conversion.references import SourceElement, plan_references
from wemi.conversion.result import ALREADY_IN, KeptStatements, PropertyAccount
from wemi.conversion.routes import RouteStep, Standard, settings
from wemi.conversion.schema import Schema
from wemi.conversion.source_terms import SourceTerm, check_routes, identify_terms
from wemi.conversion.template_drafts import (
    Draft,
    DraftNode,
    DraftReading,
    DraftTriple,
    Unconvertible,
    merge_drafts,
)
from wemi.conversion.templates import axioms_for, build_template, weakened, with_narrowing
from wemi.conversion.text_readers import add_text_readings, is_placeholder
from wemi.conversion.text_splitters import SPLITTERS
from wemi.conversion.value_lists import mapped_value_reader
from wemi.conversion.wemi_chain import WemiChain
from wemi.engines.sql.rewrite.plan import (
    OBJECT,
    SUBJECT,
    Alternative,
    Blocked,
    BlockReason,
    Case,
    Evidence,
    Groups,
    MandatoryCases,
    Part,
    Plan,
    Priority,
    References,
    Split,
    Template,
    TextAlternative,
    TypeClaim,
)
from wemi.rdf.namespaces import DCTERMS, RDF, RDFS
from wemi.rdf.terms import Node, to_plain
from wemi.standards.spelling import SpellingKind
from wemi.standards.vocabulary import bundled_vocabulary, catalogue, sets_for
from wemi.standards.vocabulary.model import namespace_of

_MESSAGES = {
    BlockReason.AMBIGUOUS: "the data has several works, expressions, items or events that it could be about",
    BlockReason.DISJOINT: "a node would be of two disjoint classes, since the data also makes it {rival}",
    BlockReason.UPPER_BOUND: "a node would have more than the one value that the target allows",
    BlockReason.CYCLE: "it would lead from a node back to itself, which the target forbids",
    BlockReason.EXCLUDED: "the same two nodes have a relationship that excludes this one",
    BlockReason.MANDATORY: "its value was copied, not moved: the statements kept beside it make it mandatory",
}
_COPIED = "its subject only groups an ISBD area; the value is copied to the resource that has the area"


@dataclass(frozen=True)
class _Decision:
    """What to do with one case: its `draft`, or the `reason` why it has none."""

    source: Standard | None
    template: Template
    draft: Draft | None = None
    reason: str = ""


class Planner:
    """`counts` is the result of `count_cases`. `substitutes` maps target classes to those to use instead."""

    def __init__(
        self,
        counts: Mapping[Case, int],
        target: Standard,
        assumptions: Assumptions,
        substitutes: Mapping[Node, Node],
    ) -> None:
        self._counts, self._target, self._substitutes = counts, target, substitutes
        self._terms = identify_terms({case.term for case in counts}, target)
        check_routes(self._terms, target)
        sources = dict.fromkeys(term.standard for term in self._terms.values() if term.standard)
        routes = {each: steps for each in sources if (steps := settings().route(each, target))}
        self._schema = _load_schema(target, (step for steps in routes.values() for step in steps))
        self._routes = {each: _applier(steps, self._schema, assumptions) for each, steps in routes.items()}
        terms = self._schema.vocabulary.terms
        self._constrained = {term.unconstrained: term.iri for term in terms if term.unconstrained}
        used = {term.iri for term in self._terms.values()}
        self._narrowings = [each for each in settings().narrowings if each.type in used]
        self._decisions = {case: self._decide(case, self._terms[case.term]) for case in counts}

    def plan(self) -> Plan:
        templates = {case: decision.template for case, decision in self._decisions.items()}
        references = self._references()
        splits, groups = dict(self._splits()), self._groups()
        parts = (part.template for split in splits.values() for part in split.parts)
        used = [*templates.values(), *references.links.values(), *parts]
        axioms = axioms_for(used, self._target, self._schema)
        return Plan(templates, axioms, self._mandatory(), references, splits, groups)

    def output_prefixes(self, declared: Mapping[str, str]) -> dict[str, str]:
        """The prefixes that the data declares, and the usual one for each other namespace of a standard."""
        terms = {case.term for case in self._decisions}
        for decision in self._decisions.values():
            for template in (decision.template, *(each.template for each in decision.template.alternatives)):
                for _, p, o, _ in template.patterns:
                    terms.update((p, o) if isinstance(o, str) else (p,))
        names = sets_for(terms)
        usual = {entry.prefix: entry.namespace for entry in catalogue() if entry.name in names}
        usual |= {"rdf": RDF.base_iri, "rdfs": RDFS.base_iri}
        if DCTERMS.relation in terms:
            usual["dcterms"] = DCTERMS.base_iri
        # If the data binds `crm:` to a variant namespace, the output binds it to the official one.
        replaced = {namespace_of(case.term) for case, each in self._decisions.items() if each.draft}
        kept = {prefix: iri for prefix, iri in declared.items() if not (prefix in usual and iri in replaced)}
        added = {prefix: iri for prefix, iri in usual.items() if iri not in kept.values()}
        return dict(sorted((added | kept).items()))

    def accounts(self, blocked: Sequence[Blocked]) -> tuple[PropertyAccount, ...]:
        """The counts for each property and class, given the statements that the engine did not rewrite."""
        kept = {
            case: [] if decision.draft else [KeptStatements(decision.reason, self._counts[case])]
            for case, decision in self._decisions.items()
        }
        for each in blocked:
            if (decision := self._decisions[each.case]).draft:
                rival = each.rival and self._schema.display_name(each.rival)
                reason = _MESSAGES[each.reason].format(rival=rival)
                if each.rival and decision.source and each.rival == decision.source.statement_class:
                    reason = _COPIED if self._groups().links else reason
                kept[each.case].append(KeptStatements(reason, each.count, to_plain(each.example)))
        # `count_cases` sorts, so a property's case with literals is next to its case with nodes.
        groups = groupby(self._counts, key=lambda case: (case.predicate, case.type))
        return tuple(self._account(list(cases), kept) for _, cases in groups)

    def _account(self, cases: list[Case], kept: Mapping[Case, list[KeptStatements]]) -> PropertyAccount:
        predicate, class_, _ = cases[0]
        converted = {case: self._counts[case] - sum(each.count for each in kept[case]) for case in cases}
        drafts = [(draft, n) for case, n in converted.items() if n and (draft := self._decisions[case].draft)]
        reasons = _merge_reasons(each for case in cases for each in kept[case])
        return PropertyAccount(
            property=to_plain(predicate),
            type=class_ and to_plain(class_),
            input=sum(self._counts[case] for case in cases),
            converted=sum(count for _, count in drafts),
            generalised=sum(count for draft, count in drafts if draft.generalised),
            kept=sum(each.count for each in reasons),
            targets=tuple(dict.fromkeys(to_plain(each) for draft, _ in drafts for each in draft.targets)),
            derived=any(draft.derived for draft, _ in drafts),
            assumed=any(draft.assumed for draft, _ in drafts),
            reasons=reasons,
        )

    def _references(self) -> References:
        elements = {
            case: SourceElement(self._terms[case.term].iri, decision.draft)
            for case, decision in self._decisions.items()
            if not case.type and decision.source in self._routes
        }
        return plan_references(elements, self._link_template, self._schema)

    def _link_template(self, case: Case) -> Template | None:
        """The template that the case's statements would have with a node in place of their text."""
        term = self._terms[case.term]
        decision = self._decide(case._replace(text=False), term)
        return decision.template if decision.draft and self._schema.object_class(term.iri) else None

    def _direct_cases(self) -> Iterator[tuple[Case, Node, Standard]]:
        """The cases of properties whose standard has a direct table, with their element and standard."""
        for case, decision in self._decisions.items():
            source = decision.source
            if source and not case.type and isinstance(self._routes.get(source), DirectApplier):
                yield case, self._iri(self._terms[case.term]), source

    def _splits(self) -> Iterator[tuple[Case, Split]]:
        for case, element, source in self._direct_cases():
            if case.text and (compound := settings().compounds.get(element)):
                parts = tuple(self._part(each, element, source) for each in compound.parts)
                yield case, Split(SPLITTERS[compound.splitter], parts)

    def _part(self, element: Node, whole: Node, source: Standard) -> Part:
        vocabulary = self._schema.vocabulary
        decision = self._decide_by_route(
            Case(element, None, True), DraftTriple(SUBJECT, element, OBJECT), source
        )
        same = {element, settings().agent_elements.get(element, element)} - {whole}
        unless = {
            case: end
            for case, stated, _ in self._direct_cases()
            for end, each in ((SUBJECT, stated), (OBJECT, vocabulary.inverse(stated)))
            if each and any(vocabulary.is_under(each, one) for one in same)
        }
        return Part(weakened(decision.template), unless)

    def _groups(self) -> Groups:
        """The links to nodes for ISBD's areas, and the elements that may stand on those nodes."""
        links, members = set(), {}
        for case, element, source in self._direct_cases():
            if source.statement_class is None:
                continue
            range_ = self._schema.range(element)
            if self._decisions[case].draft:
                members[case] = weakened(self._decisions[case].template)
            elif range_ and self._schema.vocabulary.is_under(range_, source.statement_class):
                links.add(case)
        return Groups(frozenset(links), members)

    def _mandatory(self) -> MandatoryCases:
        required = {
            case
            for case in self._decisions
            if not case.type and self._schema.is_mandatory(self._terms[case.predicate].iri)
        }
        sources = {self._decisions[case].source for case in required}
        same_standard = {case for case, decision in self._decisions.items() if decision.source in sources}
        return MandatoryCases(frozenset(required), frozenset(same_standard))

    def _decide(self, case: Case, term: SourceTerm) -> _Decision:
        source = term.standard
        if source is None:
            return _Decision(None, Template(), reason=term.why_no_standard())
        iri = self._iri(term)
        statement = DraftTriple(SUBJECT, RDF.type, iri) if case.type else DraftTriple(SUBJECT, iri, OBJECT)
        try:
            if source == self._target:
                decision = self._decide_in_target(case, statement, term)
            elif source in self._routes:
                decision = self._decide_by_route(case, statement, source)
            else:
                raise Unconvertible(f"there is no route from {source.title} to {self._target.title}")
        except Unconvertible as error:
            decision = _Decision(source, Template(), reason=str(error))
        template = decision.template
        if source != self._target or not template.patterns:
            claims = (*template.claims, *self._known_types(case, statement, source))
            template = replace(template, claims=claims)
        for each in () if case.text else self._narrowings:
            template = with_narrowing(template, each, self._schema)
        return replace(decision, template=template)

    def _iri(self, term: SourceTerm) -> Node:
        """The IRI that the tables use for the term."""
        return self._constrained.get(term.iri, term.iri)

    def _decide_by_route(self, case: Case, statement: DraftTriple, source: Standard) -> _Decision:
        route = self._routes[source]
        draft = self._substitute_classes(route.draft(statement, text=case.text))
        if (step := settings().route(source, self._target)[0]).values_by and not case.type:
            draft = self._with_mapped_values(draft, statement.predicate, step.values_by)
        alternatives: list[Alternative | TextAlternative] = []
        if not case.text:
            conditional = list(route.conditional_drafts(statement))
            alternatives += map(partial(self._alternative, case), conditional)
            draft = replace(draft, targets=merge_drafts([draft, *(x.draft for x in conditional)]).targets)
        elif plain := route.placeholder_draft(statement):
            alternatives.append(TextAlternative(is_placeholder, self._template(case, plain)))
        template = replace(self._template(case, draft), alternatives=tuple(alternatives))
        return _Decision(source, template, draft)

    def _alternative(self, case: Case, conditional: ConditionalDraft) -> Alternative:
        end, class_, draft = conditional
        other_classes = self._schema.classes_of(OBJECT if end == SUBJECT else SUBJECT, draft.triples)
        barred = self._schema.disjoint_classes(other_classes)
        return Alternative(end, self._schema.subclasses(class_), self._template(case, draft), barred)

    def _with_mapped_values(self, draft: Draft, element: Node, table: str) -> Draft:
        """The draft, which also gives the target's value for the source's, where the table has one."""
        owner, predicate, value, _ = draft.triples[0]
        reader = mapped_value_reader(table, element, predicate) if value == OBJECT else None
        if reader is None:
            return draft
        wanted = (element, settings().qualifiers[element]) if element in settings().qualifiers else ()
        context = frozenset(written for written, term in self._terms.items() if self._iri(term) in wanted)
        return replace(draft, readings=(*draft.readings, DraftReading(owner, reader, context)))

    def _decide_in_target(self, case: Case, statement: DraftTriple, term: SourceTerm) -> _Decision:
        """Decide on a term of the target standard. It changes only if retired, substituted or a variant."""
        schema, target = self._schema, self._target
        retired = term.has_spelling(SpellingKind.SUPERSEDED)
        draft = self._substitute_classes(Draft((statement,), (term.iri,), generalised=retired))
        if retired or draft.triples != (statement,):
            schema.check_use(term.iri, as_class=bool(case.type))
            # RDA's elements take a text or a node, and have no range.
            takes_node = schema.range(term.iri) is not None
            if takes_node if case.text else schema.needs_text(term.iri):
                raise Unconvertible(f"its successor, {schema.display_name(term.iri)}, takes no such value")
            return _Decision(target, self._template(case, draft), draft)
        # Validation reads a variant as the official term, so respelling one can add no finding.
        facts = [statement._replace(priority=Priority.FACT), *self._implied_path(case, statement)]
        template = build_template(Draft(tuple(facts), ()), Evidence.FACT, target, schema, text=case.text)
        if term.has_spelling(SpellingKind.VARIANT):
            return _Decision(target, template, draft)
        return _Decision(target, replace(template, replaces=False), reason=f"{ALREADY_IN} {target.title}")

    def _implied_path(self, case: Case, statement: DraftTriple) -> list[DraftTriple]:
        """The path through an expression that a work shortcut implies, so that values can find that work."""
        if statement.predicate != self._target.work_shortcut or case.text:
            return []
        work = self._schema.object_class(statement.predicate)
        assert work is not None
        _, path = WemiChain(self._target, self._schema).path_to(SUBJECT, work, OBJECT)
        return [each._replace(priority=Priority.IMPLIED) for each in path]

    def _template(self, case: Case, draft: Draft) -> Template:
        evidence = Evidence.TYPE if case.type else Evidence.AS_SUBJECT
        draft = add_text_readings(draft, self._schema) if case.text else draft
        return build_template(draft, evidence, self._target, self._schema, text=case.text)

    def _substitute_classes(self, draft: Draft) -> Draft:
        def substitute(node: DraftNode) -> DraftNode:
            return self._substitutes.get(node, node) if isinstance(node, str) else node

        triples = tuple(each._replace(object=substitute(each.object)) for each in draft.triples)
        targets = tuple(self._substitutes.get(each, each) for each in draft.targets)
        return replace(draft, triples=triples, targets=targets)

    def _known_types(self, case: Case, statement: DraftTriple, source: Standard) -> Iterator[TypeClaim]:
        """The classes that a statement gives its subject and object, whether or not it is converted.

        Three kinds matter: that of nodes which only group the parts of an ISBD area, and so are no resources;
        the target's own classes, where the source standard uses those; and those that narrow a property.
        """
        narrowing = {each.type for each in self._narrowings}
        for end in (SUBJECT,) if case.text else (SUBJECT, OBJECT):
            for class_ in self._schema.classes_of(end, [statement]):
                if source.statement_class and self._schema.vocabulary.is_under(
                    class_, source.statement_class
                ):
                    yield TypeClaim(end, source.statement_class, Evidence.FACT)
                elif class_ in narrowing or self._schema.is_in_sets(class_, self._target.sets):
                    yield TypeClaim(end, class_, Evidence.FACT)


def _applier(
    steps: tuple[RouteStep, ...], schema: Schema, assumptions: Assumptions
) -> RouteApplier | DirectApplier:
    route = RouteApplier(steps, schema, assumptions)
    direct = settings().direct_step(steps[0].source, steps[-1].target)
    return DirectApplier(direct, route, schema, assumptions) if direct else route


def _load_schema(target: Standard, steps: Iterable[RouteStep]) -> Schema:
    used = [target, *(each for step in steps for each in (step.source, step.target, *step.consults))]
    return Schema(bundled_vocabulary(sorted({name for each in used for name in each.sets})))


def _merge_reasons(kept: Iterable[KeptStatements]) -> tuple[KeptStatements, ...]:
    """Add up the counts that have the same reason, and keep the first example."""
    merged: dict[str, KeptStatements] = {}
    for each in kept:
        first = merged.get(each.reason)
        merged[each.reason] = replace(first, count=first.count + each.count) if first else each
    return tuple(merged.values())
