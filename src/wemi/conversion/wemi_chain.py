"""The chain of work, expression, manifestation and item (WEMI), and how an ISBD resource is split over it."""

from functools import cached_property

from wemi.conversion.assumptions import Assumptions
from wemi.conversion.routes import RouteStep, Standard
from wemi.conversion.rows import RowSelector, SelectedRow
from wemi.conversion.schema import Schema
from wemi.conversion.template_drafts import Draft, DraftNode, DraftTriple, NewNode, Unconvertible
from wemi.engines.sql.rewrite.plan import OBJECT, SUBJECT
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node
from wemi.standards.mappings import Mapping, Relation, bundled_tables


class WemiChain:
    """One standard's four WEMI classes and their links. The classes have the same labels in all standards."""

    def __init__(self, standard: Standard, schema: Schema) -> None:
        self._schema = schema
        self._links = {end: link for link in standard.wemi_chain if (end := schema.object_class(link))}
        classes = [standard.manifestation_class, *self._links] if standard.manifestation_class else []
        self.classes = {schema.slug(each): each for each in classes}

    def counterpart(self, class_: Node | None) -> Node | None:
        """This standard's WEMI class that corresponds to a class of any standard."""
        return self.classes.get(self._schema.slug(class_)) if class_ else None

    def path_to(
        self, start: DraftNode, class_: Node, end: DraftNode | None = None
    ) -> tuple[DraftNode, list[DraftTriple]]:
        """The manifestation `start`'s node of a WEMI class (`end`, or a new one), and the triples to it."""
        link = self._links.get(class_)
        previous = self._schema.domain(link) if link else None
        if link is None or previous is None:
            return start, [DraftTriple(start, RDF.type, class_)]
        owner, path = self.path_to(start, previous)
        node = NewNode(owner, self._schema.slug(class_)) if end is None else end
        return node, [DraftTriple(owner, link, node), DraftTriple(node, RDF.type, class_), *path]


class ResourceSplitter:
    """Puts each value of an ISBD resource on the work, expression, manifestation or item that it is about.

    It replaces `RowApplier` as the first step of a route whose source has one resource for all four.
    """

    def __init__(self, step: RouteStep, schema: Schema, assumptions: Assumptions) -> None:
        self.rows = RowSelector(step, schema, assumptions)
        self._step, self._schema = step, schema
        self._chain = WemiChain(step.target, schema)
        self._manifestation = step.target.manifestation_class

    def drafts(self, triple: DraftTriple, *, text: bool) -> list[Draft]:
        """A draft for each row that applies."""
        _, element, value, _ = triple
        if element == RDF.type:
            if value != self._step.source.resource_class or self._manifestation is None:
                raise Unconvertible(f"{self._step.target.title} has no class for it")
            return [Draft((DraftTriple(SUBJECT, RDF.type, self._manifestation),), (self._manifestation,))]
        self._schema.check_use(element, as_class=False)
        if aspect := self._aspect_draft(element, text):
            return [aspect]
        range_ = self._schema.range(element)
        if (
            not text
            and range_
            and self._schema.vocabulary.is_under(range_, self._step.source.statement_class)
        ):
            raise Unconvertible("its value is a node that groups the parts of a statement")
        selected = self.rows.select(element)
        drafts = [draft for each in selected if (draft := self._apply_row(element, each, text))]
        if not drafts:
            target = self._schema.display_name(selected[0].row.object)
            raise Unconvertible(
                f"it holds a description, and {target} relates two entities"
                if self._is_relationship(selected[0].row)
                else f"{target} has no form for a work, expression, manifestation or item"
            )
        return drafts

    def _aspect_draft(self, element: Node, text: bool) -> Draft | None:
        """Convert an ISBD "aspect" property, which links a resource to its own work, expression or item."""
        for resource, other, class_ in (
            (SUBJECT, OBJECT, self._schema.range(element)),
            (OBJECT, SUBJECT, self._schema.domain(element)),
        ):
            if entity := self._chain.counterpart(class_):
                if entity == self._manifestation:
                    raise Unconvertible("the resource itself becomes the manifestation")
                if text:
                    raise Unconvertible(
                        f"the value is text, and {self._step.target.title} needs a node there"
                    )
                _, path = self._chain.path_to(resource, entity, other)
                links = [each.predicate for each in reversed(path) if each.predicate != RDF.type]
                return Draft(tuple(path), tuple(links), derived=True)
        return None

    def _apply_row(self, element: Node, selected: SelectedRow, text: bool) -> Draft | None:
        row, schema, step = selected.row, self._schema, self._step
        range_ = schema.range(row.object)
        if self._is_relationship(row) and not (text and range_ and schema.text_may_name(range_, step)):
            return None
        target = self._constrained_property(element, selected) if step.constrained_by else row.object
        if target is None:
            return None
        node: DraftNode = SUBJECT
        path: list[DraftTriple] = []
        if self._manifestation:
            entity = self._entity_class(target, row) or self._manifestation
            if not schema.vocabulary.is_under(entity, schema.domain(target) or entity):
                return None
            node, path = self._chain.path_to(SUBJECT, entity)
        value, description = schema.entity_for_text(node, [range_], "", step) if range_ else (OBJECT, [])
        derived = selected.inherited or bool(step.constrained_by)
        triples = (DraftTriple(node, target, value), *path, *description)
        return Draft(triples, (target,), selected.generalised, derived, bool(selected.assumption))

    def _is_relationship(self, row: Mapping) -> bool:
        return bool(self._schema.range(row.object)) or row.cell("rdfs_omitted") in ("forward", "both")

    def _entity_class(self, target: Node, row: Mapping) -> Node | None:
        """The WEMI class that is the target's domain, or else the one whose initial the row gives."""
        initials = {name[0].upper(): class_ for name, class_ in self._chain.classes.items()}
        return self._chain.counterpart(self._schema.domain(target)) or initials.get(
            row.cell("printed_domain")
        )

    def _constrained_property(self, element: Node, selected: SelectedRow) -> Node | None:
        """The constrained form of the row's target. Of several, prefer the one for the element's entity."""
        if selected.assumption and selected.assumption.constrained:
            return selected.assumption.constrained
        schema, row = self._schema, selected.row
        printed = [self.rows.table.expand(cell) for cell in row.cell("constrained_object").split()]
        widest_first = sorted(
            self._constrained_forms.get(row.object, ()),
            key=lambda each: len(schema.vocabulary.ancestors(each)),
        )
        forms = {
            form: entity
            for form in (*printed, *widest_first)
            if (entity := self._chain.counterpart(schema.domain(form))) and not schema.is_deprecated(form)
        }
        aligned = [
            self._entity_class(each.object, each)
            for each in self._placement_rows.get(element, ())
            if not schema.range(each.object)
        ]
        preferences = (aligned, [self._manifestation], list(forms.values()))
        return next((form for wanted in preferences for form in forms if forms[form] in wanted), None)

    @cached_property
    def _constrained_forms(self) -> dict[Node, list[Node]]:
        forms: dict[Node, list[Node]] = {}
        for row in bundled_tables([self._step.constrained_by])[0].distinct:
            forms.setdefault(row.object, []).append(row.subject)
        return forms

    @cached_property
    def _placement_rows(self) -> dict[Node, list[Mapping]]:
        """Each element's rows in the `placed_by` table, which show what entity it is about."""
        rows: dict[Node, list[Mapping]] = {}
        for row in bundled_tables([self._step.placed_by])[0].distinct:
            rows.setdefault(row.subject, []).append(row)
        # A `>` row says only where some of the values belong, so it counts only when there is no other.
        return {
            element: [row for row in own if row.stated is not Relation.BROADER] or own
            for element, own in rows.items()
        }
