"""Makes the draft of a statement, by applying each table of its route in turn."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from wemi.conversion.assumptions import Assumptions
from wemi.conversion.routes import RouteStep
from wemi.conversion.rows import RowPattern, RowSelector, SelectedRow, target_terms
from wemi.conversion.schema import Schema
from wemi.conversion.template_drafts import Draft, DraftTriple, NewNode, Unconvertible, merge_drafts
from wemi.conversion.wemi_chain import ResourceSplitter
from wemi.engines.sql.rewrite.plan import OBJECT, SUBJECT
from wemi.rdf.namespaces import RDF, SKOS
from wemi.rdf.terms import Node
from wemi.standards.mappings import Mapping


class ConditionalDraft(NamedTuple):
    """The draft to use when the statement's `end` (`SUBJECT` or `OBJECT`) is of the class `type`."""

    end: int
    type: Node
    draft: Draft


class RouteApplier:
    """Applies a whole route. Here and below, `text` says that the source statement's object is a literal."""

    def __init__(self, steps: tuple[RouteStep, ...], schema: Schema, assumptions: Assumptions) -> None:
        first = ResourceSplitter if steps[0].source.resource_class else RowApplier
        self._first: ResourceSplitter | RowApplier = first(steps[0], schema, assumptions)
        self._rest = [RowApplier(step, schema, assumptions) for step in steps[1:]]
        self._schema, self._note = schema, steps[-1].target.note
        self._has_several_tables = sum(bool(step.table) for step in steps) > 1
        self._type_triples = cache(self._convert_type)

    def draft(self, statement: DraftTriple, *, text: bool) -> Draft:
        """All that the statement becomes. A row is dropped if a later step refuses any of its triples."""
        types = self.implied_types(statement, text=text)
        drafts, errors = [], []
        for draft in self._first.drafts(statement, text=text):
            try:
                drafts.append(self.add_types(self._apply_later_steps(draft, text), types))
            except Unconvertible as error:
                errors.append(error)
        if not drafts:
            raise errors[0]
        return merge_drafts(drafts)

    def placeholder_draft(self, statement: DraftTriple) -> Draft | None:
        """The draft for a text such as "[s.n.]", which names nothing; None if the usual one serves."""
        usual = self.draft(statement, text=True)
        if not (self._note and self._schema.names_unknowable(usual)):
            return None
        note = DraftTriple(SUBJECT, self._note, OBJECT)
        return Draft((note, *usual.triples_without_value), (self._note,), generalised=True)

    def draft_through(self, statement: DraftTriple, middle: Node, *, text: bool) -> Draft:
        """As `draft`, if the first table had only one row for the statement, and that to `middle`."""
        assert isinstance(self._first, RowApplier)
        selected = SelectedRow(Mapping(statement.predicate, SKOS.broadMatch, middle), generalised=True)
        return self._apply_later_steps(self._first.apply_row(statement, selected, text=text), text)

    def converted_classes(self, class_: Node | None) -> list[Node]:
        """The narrowest of the target's classes that a class of the source becomes."""
        return self._schema.classes_of(OBJECT, self._type_triples(OBJECT, class_))

    def conditional_drafts(self, statement: DraftTriple) -> Iterator[ConditionalDraft]:
        """A draft for each `object_class` row that the first table has for the predicate."""
        first = self._first
        if not (first.rows and isinstance(first, RowApplier)):
            return
        for selected in first.rows.conditional_rows(statement.predicate):
            typed = DraftTriple(OBJECT, RDF.type, first.rows.table.expand(selected.row.cell("object_class")))
            described = self._apply_later_steps(Draft((typed,), ()), text=False)
            (class_,) = self._schema.classes_of(OBJECT, described.triples)
            draft = self._apply_later_steps(first.apply_row(statement, selected, text=False), text=False)
            yield ConditionalDraft(SUBJECT if selected.inverted else OBJECT, class_, draft)

    def own_rows(self, term: Node) -> list[Mapping]:
        """The first table's rows for the term itself."""
        return self._first.rows.own_rows(term) if self._first.rows else []

    def _apply_later_steps(self, draft: Draft, text: bool) -> Draft:
        for applier in self._rest:
            try:
                converted = [merge_drafts(applier.drafts(each, text=text)) for each in draft.triples]
            except Unconvertible as error:
                if not draft.targets:
                    raise
                via = self._schema.display_name(draft.targets[0])
                raise Unconvertible(f"by way of {via}: {error}") from None
            draft = replace(
                merge_drafts([replace(draft, triples=()), *converted]),
                targets=converted[0].targets,
                generalised=draft.generalised or converted[0].generalised,
                derived=draft.derived or converted[0].derived or self._has_several_tables,
            )
        return draft

    def implied_types(self, statement: DraftTriple, *, text: bool) -> list[DraftTriple]:
        """The source property's domain and range, converted. A more general target would lose them."""
        if isinstance(self._first, ResourceSplitter) or statement.predicate == RDF.type:
            return []
        classes = {SUBJECT: self._schema.domain(statement.predicate)}
        if not text:
            classes[OBJECT] = self._schema.object_class(statement.predicate)
        return [
            each
            for end, class_ in classes.items()
            if class_ and not self._schema.is_top_class(class_)
            for each in self._type_triples(end, class_)
        ]

    def _convert_type(self, end: int, class_: Node | None) -> list[DraftTriple]:
        types: list[DraftTriple] = []
        with suppress(Unconvertible):
            for draft in self._first.drafts(DraftTriple(end, RDF.type, class_), text=False) if class_ else ():
                types += self._apply_later_steps(draft, text=False).triples
        return types

    def add_types(self, draft: Draft, types: list[DraftTriple]) -> Draft:
        """Add the implied types to a draft. Raise if its subject or object then has disjoint classes."""
        schema, triples = self._schema, (*draft.triples, *types)
        for end in (SUBJECT, OBJECT):
            classes = schema.classes_of(end, triples)
            for one, other in ((one, other) for one in classes for other in classes):
                if schema.vocabulary.are_disjoint(one, other):
                    names = f"{schema.display_name(one)} and {schema.display_name(other)}"
                    raise Unconvertible(f"its row would make one node both {names}, which are disjoint")
        return replace(draft, triples=triples)


class RowApplier:
    """Applies the rows of one step's table, where source and target have the same kinds of entity."""

    def __init__(self, step: RouteStep, schema: Schema, assumptions: Assumptions) -> None:
        self.rows = RowSelector(step, schema, assumptions) if step.table else None
        self._step, self._schema = step, schema

    def drafts(self, triple: DraftTriple, *, text: bool) -> list[Draft]:
        """A draft for each row that applies."""
        term = triple.object if triple.predicate == RDF.type else triple.predicate
        assert isinstance(term, str)
        if self.rows is None or self._schema.is_in_sets(term, self._step.target.sets):
            return [self._keep_term(triple, text)]
        drafts = [self.apply_row(triple, selected, text=text) for selected in self.rows.select(term)]
        return drafts if text else [*self._expand_work_shortcut(triple), *drafts]

    def apply_row(
        self, triple: DraftTriple, selected: SelectedRow, *, text: bool, named: Sequence[Node] | None = None
    ) -> Draft:
        """`named` has the classes of what a text names, if the table's rows for classes do not give them."""
        assert self.rows is not None
        schema, (s, p, o, _) = self._schema, triple
        schema.check_use(target_terms(selected.row)[0], as_class=p == RDF.type)
        pattern = RowPattern(selected, self.rows.table, schema, of_class=p == RDF.type)
        description: list[DraftTriple] = []
        needing_text = {each.object for each in pattern.triples if schema.needs_text(each.predicate)}
        if pattern.start in needing_text:
            raise Unconvertible(
                f"its subject is a node, and {schema.display_name(pattern.targets[0])} takes text"
            )
        if text and o == OBJECT:
            if classes := schema.classes_of(pattern.end, pattern.triples):
                fitting = [each for each in named or () if schema.vocabulary.is_under(each, classes[0])]
                classes = schema.narrowest(
                    [*classes, *(self._object_classes(p) if named is None else fitting)]
                )
                o, description = schema.entity_for_text(s, classes, pattern.element, self._step)
        elif pattern.end in needing_text:
            name = schema.display_name(pattern.targets[-1])
            raise Unconvertible(f"the value is a node, and {name} takes text")
        triples = (*pattern.bind(s, o, self._step.target), *description)
        assumed = bool(selected.assumption)
        return Draft(triples, pattern.targets, selected.generalised, selected.inherited, assumed)

    def _expand_work_shortcut(self, triple: DraftTriple) -> list[Draft]:
        """Turn a direct link from a manifestation to a work into a path through an expression.

        The table says only that the two are associated, which loses that the one embodies the other.
        """
        s, p, o, _ = triple
        shortcut, chain = self._step.source.work_shortcut, self._step.target.wemi_chain
        if not (shortcut and chain) or p not in (shortcut, self._schema.vocabulary.inverse(shortcut)):
            return []
        manifestation, work = (s, o) if p == shortcut else (o, s)
        embodies, realises, _ = chain
        class_ = self._schema.range(embodies)
        assert class_ is not None
        expression = NewNode(manifestation, self._schema.slug(class_), work)
        path = (
            DraftTriple(manifestation, embodies, expression),
            DraftTriple(expression, realises, work),
            DraftTriple(expression, RDF.type, class_),
        )
        return [Draft(path, (embodies, realises), derived=True)]

    def _keep_term(self, triple: DraftTriple, text: bool) -> Draft:
        """The triple as it is, except that text becomes a new entity if the property needs a node."""
        s, p, o, _ = triple
        description: list[DraftTriple] = []
        if text and o == OBJECT and (range_ := self._schema.range(p)):
            o, description = self._schema.entity_for_text(s, [range_], "", self._step)
        return Draft((DraftTriple(s, p, o), *description), ())

    def _object_classes(self, predicate: Node) -> list[Node]:
        """The source property's range, converted. It may be narrower than the target property's."""
        range_ = self._schema.object_class(predicate)
        try:
            drafts = self.drafts(DraftTriple(OBJECT, RDF.type, range_), text=False) if range_ else []
        except Unconvertible:
            return []
        return self._schema.classes_of(OBJECT, (each for draft in drafts for each in draft.triples))
