"""Takes a statement along each step of a route."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from wemi.conversion.assumptions import Assumptions
from wemi.conversion.crossing import Crossing
from wemi.conversion.drafts import Draft, Statement, Unconvertible, merged
from wemi.conversion.placing import Placing
from wemi.conversion.schema import Schema
from wemi.conversion.settings import RouteStep
from wemi.engines.sql.rewrite.plan import OBJECT, SUBJECT
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node


class Conditional(NamedTuple):
    """The draft for statements whose subject or object, `end`, is of a certain class."""

    end: int
    type: Node
    draft: Draft


class Route:
    def __init__(self, steps: tuple[RouteStep, ...], schema: Schema, assumptions: Assumptions) -> None:
        first = Placing if steps[0].source.resource else Crossing
        self._first: Placing | Crossing = first(steps[0], schema, assumptions)
        self._rest = [Crossing(step, schema, assumptions) for step in steps[1:]]
        self._schema = schema
        self._chained = sum(bool(step.table) for step in steps) > 1

    def draft(self, statement: Statement, *, text: bool) -> Draft:
        """All that the statement becomes. A row is dropped whole if any part of it cannot go on."""
        context = self._context(statement, text)
        drafts, refusals = [], []
        for draft in self._first.drafts(statement, text=text):
            try:
                drafts.append(self._consistent(self._carried_on(draft, text), context))
            except Unconvertible as refusal:
                refusals.append(refusal)
        if not drafts:
            raise refusals[0]
        return merged(drafts)

    def conditional(self, statement: Statement) -> Conditional | None:
        first = self._first
        choice = first.rows.conditional(statement.predicate) if first.rows else None
        if not (choice and first.rows and isinstance(first, Crossing)):
            return None
        kind = first.rows.table.expand(choice.row.cell("object_class"))
        draft = self._carried_on(first.draft(statement, choice, text=False), text=False)
        return Conditional(SUBJECT if choice.flipped else OBJECT, kind, draft)

    def _carried_on(self, draft: Draft, text: bool) -> Draft:
        for crossing in self._rest:
            try:
                parts = [merged(crossing.drafts(each, text=text)) for each in draft.statements]
            except Unconvertible as refusal:
                if not draft.targets:
                    raise
                via = self._schema.named(draft.targets[0])
                raise Unconvertible(f"by way of {via}: {refusal}") from None
            draft = replace(
                merged([replace(draft, statements=()), *parts]),
                targets=parts[0].targets,
                generalised=draft.generalised or parts[0].generalised,
                derived=draft.derived or parts[0].derived or self._chained,
            )
        return draft

    def _context(self, statement: Statement, text: bool) -> list[Statement]:
        """The classes that the source property gives its ends, which a more general one would lose."""
        if isinstance(self._first, Placing) or statement.predicate == RDF.type:
            return []
        ends = {SUBJECT: self._schema.domain(statement.predicate)}
        if not text:
            ends[OBJECT] = self._schema.object_class(statement.predicate)
        found: list[Statement] = []
        for end, kind in ends.items():
            if kind and self._schema.vocabulary.ancestors(kind):
                with suppress(Unconvertible):
                    for draft in self._first.drafts(Statement(end, RDF.type, kind), text=False):
                        found += self._carried_on(draft, text=False).statements
        return found

    def _consistent(self, draft: Draft, context: list[Statement]) -> Draft:
        """The draft with its context, unless the row puts a node in a class that the source rules out."""
        schema, statements = self._schema, (*draft.statements, *context)
        for end in (SUBJECT, OBJECT):
            classes = schema.classes_of(end, statements)
            for one, other in ((one, other) for one in classes for other in classes):
                if schema.vocabulary.are_disjoint(one, other):
                    names = f"{schema.named(one)} and {schema.named(other)}"
                    raise Unconvertible(f"its row would make one node both {names}, which are disjoint")
        return replace(draft, statements=statements)
