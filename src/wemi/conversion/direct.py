"""Converts by a direct table to LRMoo. Its rows add to what the route through LRMer gives, or replace it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from wemi.conversion.appliers import ConditionalDraft, RouteApplier, RowApplier
from wemi.conversion.assumptions import Assumptions
from wemi.conversion.routes import RouteStep, settings
from wemi.conversion.rows import SelectedRow
from wemi.conversion.schema import CRM, Schema
from wemi.conversion.source_elements import (
    ElementType,
    add_element,
    add_roles,
    attribute_assignment,
    has_element,
    typed_note,
)
from wemi.conversion.template_drafts import (
    Draft,
    DraftNode,
    DraftReading,
    DraftTriple,
    NewNode,
    Unconvertible,
    merge_drafts,
)
from wemi.conversion.text_readers import READERS
from wemi.conversion.value_lists import list_reader
from wemi.engines.sql.rewrite.plan import OBJECT, SUBJECT
from wemi.rdf.namespaces import RDF, RDFS
from wemi.rdf.terms import Node
from wemi.standards.mappings import Mapping, Relation
from wemi.standards.vocabulary.model import local_name


class DirectApplier:
    """Has the methods of `RouteApplier`. `text` says that the statement's object is a literal."""

    def __init__(
        self, step: RouteStep, route: RouteApplier, schema: Schema, assumptions: Assumptions
    ) -> None:
        self._step, self._route, self._schema = step, route, schema
        self._applier = RowApplier(step, schema, assumptions)
        assert self._applier.rows is not None
        self._rows = self._applier.rows

    def draft(self, statement: DraftTriple, *, text: bool) -> Draft:
        """All that the statement becomes: by its direct rows, by the route, and to keep its element."""
        if statement.predicate == RDF.type:
            return self._class_draft(statement)
        return self._property_draft(statement, self.select(statement.predicate, text=text), text=text)

    def placeholder_draft(self, statement: DraftTriple) -> Draft | None:
        """The draft for a text such as "[s.n.]", which names nothing; None if the usual one serves."""
        selected = self.select(statement.predicate, text=True)
        usual = self._property_draft(statement, selected, text=True)
        plain = self._property_draft(statement, [], text=True, names_entity=False)
        if self._schema.names_unknowable(plain):
            note = typed_note(SUBJECT, self._element_type(statement.predicate))
            return replace(note, triples=(*note.triples, *plain.triples_without_value))
        is_needed = any(
            node not in plain.named_entities and not self._is_nomen(node, usual)
            for node in usual.named_entities
        )
        return plain if is_needed else None

    def conditional_drafts(self, statement: DraftTriple) -> Iterator[ConditionalDraft]:
        for each in self._route.conditional_drafts(statement):
            draft = self._keep_element(each.draft, statement.predicate, text=False, names_entity=False)
            yield each._replace(draft=draft)

    def select(self, element: Node, *, text: bool) -> list[SelectedRow]:
        """The rows of the element or of its nearest ancestor that has some; failing that, of its inverse."""
        inverse = self._schema.vocabulary.inverse(element)
        for start, inverted in ((element, False), *([(inverse, True)] if inverse else [])):
            if subjects := self.nearest_subjects(start, text=text):
                inherited = subjects[0] != start
                return [
                    SelectedRow(row, inherited or not _is_lossless(row), inverted, inherited)
                    for row in self._rows_for(subjects[0], text)
                ]
        return []

    def nearest_subjects(self, element: Node, *, text: bool) -> list[Node]:
        """The element if it has rows, or else those of its ancestors with rows that have no other below."""
        lineage = (element, *self._schema.vocabulary.ancestors(element))
        return self._schema.narrowest(each for each in lineage if self._rows_for(each, text))

    def _rows_for(self, subject: Node, text: bool) -> list[Mapping]:
        kinds = ("", "text" if text else "node")
        return [row for row in self._rows.own_rows(subject) if row.cell("applies_to") in kinds]

    def _class_draft(self, statement: DraftTriple) -> Draft:
        assert isinstance(statement.object, str)
        drafts = [
            self._applier.apply_row(statement, SelectedRow(row, row.stated is not Relation.EXACT), text=False)
            for row in self._rows.own_rows(statement.object)
        ]
        try:
            drafts.append(self._route.draft(statement, text=False))
        except Unconvertible:
            if not drafts:
                raise
        return merge_drafts(drafts)

    def _property_draft(
        self,
        statement: DraftTriple,
        selected: Sequence[SelectedRow],
        *,
        text: bool,
        names_entity: bool = True,
    ) -> Draft:
        element = statement.predicate
        self._schema.check_use(element, as_class=False)
        routed, refusal = None, Unconvertible(f"{self._rows.table.name} has no row for it")
        try:
            routed = self._routed_draft(statement, selected, text)
        except Unconvertible as error:
            refusal = error
        drafts = list(self._row_drafts(statement, selected, routed, text))
        if routed:
            drafts.append(routed)
        if not drafts and not self._has_fallback(element, text):
            raise refusal
        draft = merge_drafts(drafts)
        draft = self._keep_element(draft, element, text=text, names_entity=names_entity)
        return self._route.add_types(draft, self._implied_types(statement, draft, text))

    def _routed_draft(
        self, statement: DraftTriple, selected: Sequence[SelectedRow], text: bool
    ) -> Draft | None:
        for row in (each.row for each in selected):
            if middle := row.cell("route_through"):
                return self._route.draft_through(statement, self._rows.table.expand(middle), text=text)
            if row.cell("replaces_route"):
                return None
        return self._route.draft(statement, text=text)

    def _row_drafts(
        self, statement: DraftTriple, selected: Sequence[SelectedRow], routed: Draft | None, text: bool
    ) -> Iterator[Draft]:
        """A draft for each row that suits the value. A row with no target only hides its ancestors' rows."""
        element = statement.predicate
        named = self._route.converted_classes(self._schema.object_class(element))
        for each in (each for each in selected if each.row.steps):
            with suppress(Unconvertible):
                draft = self._applier.apply_row(statement, each, text=text, named=named)
                draft = _with_nodes_of(routed, draft, self._schema) if routed else draft
                forward = self._schema.vocabulary.inverse(element) if each.inverted else element
                draft = self._finish_row(draft, each, routed, self._element_type(forward or element))
                yield _without_inverses(draft, routed, self._schema) if routed else draft

    def _finish_row(
        self, draft: Draft, selected: SelectedRow, routed: Draft | None, element: ElementType
    ) -> Draft:
        """Add the row's roles and readings, which concern the last step of its path."""
        row = selected.row
        s, p, o, _ = draft.triples[0 if selected.inverted else len(row.steps) - 1]
        owner, value = (s, o) if p == row.steps[-1].predicate else (o, s)
        if row.steps[-1].predicate == CRM.P14_carried_out_by:
            roles = [element]
            if relator := row.cell("relator"):
                roles.append(ElementType(self._rows.table.expand(relator), row.cell("relator_label")))
            # The route may have a node for the agent's part already.
            both = merge_drafts([draft, routed]) if routed else draft
            draft = replace(draft, triples=add_roles(both, owner, value, roles).triples)
        readings = []
        if not selected.inverted:
            if cell := row.cell("reader"):
                name = cell.removeprefix("?subject ")
                is_text = value == OBJECT and self._schema.needs_text(p)
                node = SUBJECT if name != cell else owner if is_text else value
                readings.append(DraftReading(node, READERS[name]))
            if name := row.cell("value_list"):
                readings.append(DraftReading(owner, list_reader(name, p, element.iri)))
        return replace(draft, readings=tuple(readings))

    def _keep_element(self, draft: Draft, iri: Node, *, text: bool, names_entity: bool) -> Draft:
        """Make the element recoverable. An empty draft becomes a typed note or an attribute assignment."""
        element, other = self._element_type(iri), self._schema.vocabulary.inverse(iri)
        inverse = self._element_type(other) if other else None
        draft = add_element(draft, element, inverse, self._schema)
        if draft.triples and (not draft.generalised or has_element(draft, (element, inverse))):
            return draft
        if not text:
            extra = attribute_assignment(OBJECT, element, with_link=not draft.triples)
        elif entities := draft.named_entities:
            extra = attribute_assignment(entities[0], element)
        elif names_entity and not draft.triples and (entity := self._named_entity(iri)):
            extra = merge_drafts([attribute_assignment(entity.named_entities[0], element), entity])
        else:
            notes = (s for s, p, o, _ in draft.triples if (p, o) == (CRM.P3_has_note, OBJECT))
            extra = typed_note(next(notes, SUBJECT), element)
        return replace(merge_drafts([draft, extra]), targets=draft.targets or extra.targets)

    def _named_entity(self, element: Node) -> Draft | None:
        """The new agent, place, time-span or the like that the element's text names, if it names one."""
        schema = self._schema
        classes = self._route.converted_classes(schema.object_class(element))
        if not classes or schema.is_top_class(classes[0]) or not schema.text_may_name(classes[0], self._step):
            return None
        node = NewNode(SUBJECT, schema.slug(classes[0]), OBJECT)
        triples = (DraftTriple(node, RDF.type, classes[0]), DraftTriple(node, RDFS.label, OBJECT))
        draft = Draft(triples, (), generalised=True)
        return None if self._is_nomen(node, draft) else draft

    def _is_nomen(self, node: DraftNode, draft: Draft) -> bool:
        classes = self._schema.classes_of(node, draft.triples)
        return any(settings().text_properties.get(each, RDFS.label) != RDFS.label for each in classes)

    def _has_fallback(self, element: Node, text: bool) -> bool:
        """Whether a statement that no row converts can be a note or an attribute assignment.

        An ISBD element cannot if it links to a node for an area, or is not the resource's own.
        """
        schema, resource = self._schema, self._step.source.resource_class
        if element not in schema.vocabulary:
            return bool(self._route.own_rows(element))
        return not resource or (schema.domain(element) == resource and (text or not schema.range(element)))

    def _implied_types(self, statement: DraftTriple, draft: Draft, text: bool) -> list[DraftTriple]:
        """The classes that the element implies, with those that only the direct table has."""
        schema, element = self._schema, statement.predicate
        types = self._route.implied_types(statement, text=text)
        if self._step.source.resource_class and schema.domain(element) == self._step.source.resource_class:
            types += [
                DraftTriple(SUBJECT, RDF.type, each)
                for each in self._route.converted_classes(schema.domain(element))
            ]
        values: list[DraftNode] = [*draft.named_entities] if text else [OBJECT]
        for class_, nodes in ((schema.domain(element), [SUBJECT]), (schema.object_class(element), values)):
            for row in self._rows.own_rows(class_) if class_ and not schema.is_top_class(class_) else ():
                types += [
                    DraftTriple(node, RDF.type, row.object)
                    for node in nodes
                    if all(
                        schema.are_comparable(row.object, each)
                        for each in schema.classes_of(node, draft.triples)
                    )
                ]
        return types

    def _element_type(self, element: Node) -> ElementType:
        """The element as a type, under its nearest ancestors that have rows."""
        schema, rows = self._schema, self._rows.own_rows
        listed = (row.subject_label for row in self._route.own_rows(element))
        label = schema.label(element) or next(listed, local_name(element))
        broader = schema.narrowest(each for each in schema.vocabulary.ancestors(element) if rows(each))
        noun = re.sub(r"^has (?!an? |as )| \(Deprecated\)$", "", label)
        return ElementType(element, noun, tuple(map(self._element_type, broader)))


def _is_lossless(row: Mapping) -> bool:
    """Whether the element can be told from the target and its nodes' classes, as a note on a work can."""
    return row.stated is Relation.EXACT or bool(row.cell("lossless"))


def _without_inverses(draft: Draft, routed: Draft, schema: Schema) -> Draft:
    """The draft, less the triples that the route states the other way round."""
    stated = {(o, schema.vocabulary.inverse(p), s) for s, p, o, _ in routed.triples}
    return replace(draft, triples=tuple(each for each in draft.triples if each[:3] not in stated))


def _with_nodes_of(routed: Draft, draft: Draft, schema: Schema) -> Draft:
    """The draft, with the route's node wherever both mint one for the same thing. Users have those IRIs."""

    def classes(node: NewNode, within: Draft) -> list[Node]:
        return schema.classes_of(node, within.triples)

    def older(node: DraftNode) -> DraftNode:
        if not isinstance(node, NewNode):
            return node
        owner, key = (each if each is None else older(each) for each in (node.owner, node.key))
        same = (
            each
            for each in routed.new_nodes
            if key is not None and (each.owner, each.key) == (owner, key)
            if any(
                schema.are_comparable(one, other)
                for one in classes(node, draft)
                for other in classes(each, routed)
            )
        )
        return next(same, replace(node, owner=owner, key=key))

    return replace(
        draft, triples=tuple(DraftTriple(older(s), p, older(o), rank) for s, p, o, rank in draft.triples)
    )
