"""Which rows of a table apply to a term."""

from collections.abc import Iterable
from dataclasses import dataclass

from wemi.conversion.assumptions import Assumptions, Settled
from wemi.conversion.drafts import Unconvertible
from wemi.conversion.schema import Schema
from wemi.conversion.settings import RouteStep
from wemi.rdf.terms import Node
from wemi.standards.mappings import Mapping, Relation, bundled_tables

_MOST_NAMED = 4


@dataclass(frozen=True)
class Choice:
    """A row that applies. It is `flipped` when it is the inverse property's, `inherited` when a parent's."""

    row: Mapping
    generalised: bool
    flipped: bool = False
    inherited: bool = False
    assumed: Settled | None = None


def terms_of(row: Mapping) -> tuple[Node, ...]:
    """The row's target, or each step of its path."""
    return tuple(step.predicate for step in row.path) or ((row.object,) if row.found else ())


class Rows:
    def __init__(self, step: RouteStep, schema: Schema, assumptions: Assumptions) -> None:
        (self.table,) = bundled_tables([step.table])
        self._step, self._schema, self._assumptions = step, schema, assumptions
        self._rows: dict[Node, list[Mapping]] = {}
        for row in self.table.distinct:
            outdated = schema.is_deprecated(row.object) and not schema.is_deprecated(row.subject)
            if not (row.cell("doubt") or outdated or (row.subject, row.object) in step.left_out):
                self._rows.setdefault(row.subject, []).append(row)

    def applying(self, term: Node) -> list[Choice]:
        """The `<`, `=` and settled rows of the term; failing any row, those of its nearest ancestor."""
        for subject in (term, *self._schema.vocabulary.ancestors(term)):
            rows, flipped = self._of(subject)
            if rows:
                choices = [each for row in rows if (each := self._choice(row, flipped, subject != term))]
                if not choices:
                    raise Unconvertible(self._why_none(rows))
                return choices
        raise Unconvertible(f"{self.table.name} has no row for it")

    def conditional(self, term: Node) -> Choice | None:
        """The row that takes over when the object is of a certain class."""
        rows, flipped = self._of(term)
        return next((Choice(row, True, flipped) for row in rows if row.cell("object_class")), None)

    def _of(self, term: Node) -> tuple[list[Mapping], bool]:
        rows = self._rows.get(term, [])
        if not rows:
            return self._rows.get(self._schema.vocabulary.inverse(term) or "", []), True
        if forward := rows[0].cell("inverse_of"):
            return self._rows[self.table.expand(forward)], True
        return rows, False

    def _choice(self, row: Mapping, flipped: bool, inherited: bool) -> Choice | None:
        settled = self._assumptions.settled(row)
        holds = row.stated in (Relation.NARROWER, Relation.EXACT) and not (
            row.negated or row.cell("condition")
        )
        if not (settled or holds) or not terms_of(row):
            return None
        generalised = inherited or (settled.relation if settled else row.stated) is Relation.NARROWER
        return Choice(row, generalised, flipped, inherited, settled)

    def _why_none(self, rows: Iterable[Mapping]) -> str:
        narrower = [row for row in rows if row.stated is Relation.BROADER and terms_of(row)]
        if not narrower:
            return f"{self.table.name} finds no match in {self._step.target.title}"
        names = [" / ".join(map(self._schema.named, terms_of(row))) for row in narrower]
        listed = ", ".join(names[:_MOST_NAMED]) + (" and others" if names[_MOST_NAMED:] else "")
        return f"it is broader than {listed}; --assume can settle that"
