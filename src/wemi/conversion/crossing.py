"""Carries one statement across one table, from entity to entity."""

from wemi.conversion.assumptions import Assumptions
from wemi.conversion.drafts import Draft, New, Slot, Statement, Unconvertible
from wemi.conversion.paths import Path
from wemi.conversion.rows import Choice, Rows, terms_of
from wemi.conversion.schema import Schema, slug
from wemi.conversion.settings import RouteStep
from wemi.conversion.texts import named_entity
from wemi.engines.sql.rewrite.plan import OBJECT
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node


class Crossing:
    """In each method, `text` says whether the source statement's object is a literal."""

    def __init__(self, step: RouteStep, schema: Schema, assumptions: Assumptions) -> None:
        self.step = step
        self.rows = Rows(step, schema, assumptions) if step.table else None
        self._schema = schema

    def drafts(self, statement: Statement, *, text: bool) -> list[Draft]:
        """A draft for each row that applies."""
        term = statement.object if statement.predicate == RDF.type else statement.predicate
        assert isinstance(term, str)
        if self.rows is None or self._schema.is_of(term, self.step.target.sets):
            return [self._unchanged(statement, text)]
        rows = [self.draft(statement, choice, text=text) for choice in self.rows.applying(term)]
        return rows if text else [*self._way_to_work(statement), *rows]

    def draft(self, statement: Statement, choice: Choice, *, text: bool) -> Draft:
        assert self.rows is not None
        s, p, o, _ = statement
        self._schema.check_use(terms_of(choice.row)[0], as_class=p == RDF.type)
        path = Path(choice, self.rows.table, self._schema, of_class=p == RDF.type)
        about: list[Statement] = []
        if text and o == OBJECT:
            if classes := self._schema.classes_of(path.end, path.statements):
                classes = self._schema.narrowest([*classes, *self._object_classes(p)])
                o, about = named_entity(s, classes, path.element, self.step, self._schema)
        elif any(
            self._schema.needs_text(each.predicate) and each.object == path.end for each in path.statements
        ):
            raise Unconvertible(f"the value is a node, and {self._schema.named(path.targets[-1])} takes text")
        statements = (*path.drawn(s, o, self.step.target), *about)
        return Draft(statements, path.targets, choice.generalised, choice.inherited, bool(choice.assumed))

    def _way_to_work(self, statement: Statement) -> list[Draft]:
        """A shortcut from manifestation to work, drawn through the expression.

        The table says only that the two are associated, which loses that the one embodies the other.
        """
        s, p, o, _ = statement
        shortcut, tiers = self.step.source.work_shortcut, self.step.target.tiers
        if not (shortcut and tiers) or p not in (shortcut, self._schema.vocabulary.inverse(shortcut)):
            return []
        manifestation, work = (s, o) if p == shortcut else (o, s)
        embodies, realises, _ = tiers
        kind = self._schema.range(embodies)
        assert kind is not None
        expression = New(manifestation, slug(self._schema.label(kind)), work)
        way = (
            Statement(manifestation, embodies, expression),
            Statement(expression, realises, work),
            Statement(expression, RDF.type, kind),
        )
        return [Draft(way, (embodies, realises), derived=True)]

    def _unchanged(self, statement: Statement, text: bool) -> Draft:
        s, p, o, _ = statement
        needed = self._schema.range(p) if text and o == OBJECT else None
        end: Slot = o
        about: list[Statement] = []
        if needed:
            end, about = named_entity(s, [needed], "", self.step, self._schema)
        return Draft((Statement(s, p, end), *about), ())

    def _object_classes(self, predicate: Node) -> list[Node]:
        """What the source property says of its object, which may be more than the target does."""
        source = self._schema.object_class(predicate)
        try:
            drafts = self.drafts(Statement(OBJECT, RDF.type, source), text=False) if source else []
        except Unconvertible:
            return []
        return self._schema.classes_of(OBJECT, (each for draft in drafts for each in draft.statements))
