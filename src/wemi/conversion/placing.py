"""Places each value of an ISBD resource on the work, expression, manifestation or item that it is about."""

from functools import cached_property

from wemi.conversion.assumptions import Assumptions
from wemi.conversion.drafts import Draft, Slot, Statement, Unconvertible
from wemi.conversion.rows import Choice, Rows
from wemi.conversion.schema import Schema
from wemi.conversion.settings import RouteStep
from wemi.conversion.texts import may_name, named_entity
from wemi.conversion.tiers import Tiers
from wemi.engines.sql.rewrite.plan import OBJECT, SUBJECT
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node
from wemi.standards.mappings import Mapping, Relation, bundled_tables


class Placing:
    """The first step of a route whose source has one resource where the target has several entities."""

    def __init__(self, step: RouteStep, schema: Schema, assumptions: Assumptions) -> None:
        self.step = step
        self.rows = Rows(step, schema, assumptions)
        self._schema = schema
        self._tiers = Tiers(step.target, schema)

    def drafts(self, statement: Statement, *, text: bool) -> list[Draft]:
        """A draft for each row that applies."""
        _, element, value, _ = statement
        manifestation = self.step.target.manifestation
        if element == RDF.type:
            if value != self.step.source.resource or manifestation is None:
                raise Unconvertible(f"{self.step.target.title} has no class for it")
            return [Draft((Statement(SUBJECT, RDF.type, manifestation),), (manifestation,))]
        self._schema.check_use(element, as_class=False)
        if aspect := self._aspect(element, text):
            return [aspect]
        held = self._schema.range(element)
        if not text and held and self._schema.is_under(held, self.step.source.statement):
            raise Unconvertible("its value is a node that groups the parts of a statement")
        choices = self.rows.applying(element)
        drafts = [draft for choice in choices if (draft := self._draft(element, choice, text))]
        if not drafts:
            target = self._schema.named(choices[0].row.object)
            relates = self._relates(choices[0].row)
            raise Unconvertible(
                f"it holds a description, and {target} relates two entities"
                if relates
                else f"{target} has no form for a work, expression, manifestation or item"
            )
        return drafts

    def _aspect(self, element: Node, text: bool) -> Draft | None:
        """The link between a resource and its own work, expression or item."""
        for resource, other, kind in (
            (SUBJECT, OBJECT, self._schema.range(element)),
            (OBJECT, SUBJECT, self._schema.domain(element)),
        ):
            if tier := self._tiers.like(kind):
                if tier == self.step.target.manifestation:
                    raise Unconvertible("the resource itself becomes the manifestation")
                if text:
                    raise Unconvertible(f"the value is text, and {self.step.target.title} needs a node there")
                _, way = self._tiers.reached(resource, tier, other)
                links = [each.predicate for each in reversed(way) if each.predicate != RDF.type]
                return Draft(tuple(way), tuple(links), derived=True)
        return None

    def _draft(self, element: Node, choice: Choice, text: bool) -> Draft | None:
        row, schema = choice.row, self._schema
        needed = schema.range(row.object)
        if self._relates(row) and not (text and needed and may_name(needed, self.step, schema)):
            return None
        target = self._constrained(element, choice) if self.step.constrained_by else row.object
        if target is None:
            return None
        node: Slot = SUBJECT
        way: list[Statement] = []
        if self.step.target.manifestation:
            tier = self._tier(target, row) or self.step.target.manifestation
            if not schema.is_under(tier, schema.domain(target) or tier):
                return None
            node, way = self._tiers.reached(SUBJECT, tier)
        value, about = named_entity(node, [needed], "", self.step, schema) if needed else (OBJECT, [])
        derived = choice.inherited or bool(self.step.constrained_by)
        statements = (Statement(node, target, value), *way, *about)
        return Draft(statements, (target,), choice.generalised, derived, bool(choice.assumed))

    def _relates(self, row: Mapping) -> bool:
        return bool(self._schema.range(row.object)) or row.cell("rdfs_omitted") in ("forward", "both")

    def _tier(self, target: Node, row: Mapping) -> Node | None:
        """The entity that the target's domain names; where any will do, that of the row's initial."""
        initials = {name[0].upper(): tier for name, tier in self._tiers.by_name.items()}
        return self._tiers.like(self._schema.domain(target)) or initials.get(row.cell("printed_domain"))

    def _constrained(self, element: Node, choice: Choice) -> Node | None:
        """The form of an unconstrained target: its only one, or the one for the element's entity."""
        if choice.assumed and choice.assumed.form:
            return choice.assumed.form
        schema, row = self._schema, choice.row
        printed = [self.rows.table.expand(cell) for cell in row.cell("constrained_object").split()]
        widest_first = sorted(
            self._forms.get(row.object, ()), key=lambda each: len(schema.vocabulary.ancestors(each))
        )
        forms = {
            form: tier
            for form in (*printed, *widest_first)
            if (tier := self._tiers.like(schema.domain(form))) and not schema.is_deprecated(form)
        }
        aligned = [
            self._tier(each.object, each)
            for each in self._alignment.get(element, ())
            if not schema.range(each.object)
        ]
        preferences = (aligned, [self.step.target.manifestation], list(forms.values()))
        return next((form for tiers in preferences for form, tier in forms.items() if tier in tiers), None)

    @cached_property
    def _forms(self) -> dict[Node, list[Node]]:
        forms: dict[Node, list[Node]] = {}
        for row in bundled_tables([self.step.constrained_by])[0].distinct:
            forms.setdefault(row.object, []).append(row.subject)
        return forms

    @cached_property
    def _alignment(self) -> dict[Node, list[Mapping]]:
        rows: dict[Node, list[Mapping]] = {}
        for row in bundled_tables([self.step.placed_by])[0].distinct:
            rows.setdefault(row.subject, []).append(row)
        # A `>` row says only where some of the values belong, so it counts when there is no other.
        return {
            element: [row for row in own if row.stated is not Relation.BROADER] or own
            for element, own in rows.items()
        }
