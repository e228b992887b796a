"""Where a table disagrees with the route through two others, such as ISBD to LRM with ISBD to RDA to LRM."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from wemi.checking.mappings.scope import TableScope, listed
from wemi.checking.problems import Level, Problem
from wemi.errors import InputError
from wemi.rdf.terms import Node
from wemi.standards.mappings import Mapping, MappingSet, Relation
from wemi.standards.vocabulary import Vocabulary

_UPWARD = (Relation.NARROWER, Relation.EXACT)


def route_disagreements(scopes: Sequence[TableScope], others: Sequence[MappingSet]) -> Iterator[Problem]:
    """Disagreements in which an audited row is the direct link, or the first leg of the route."""
    routes = _Routes([*(scope.table for scope in scopes), *others])
    owners = {id(row): scope for scope in scopes for row in scope.table.distinct}
    subjects = {row.subject: scope for scope in scopes for row in scope.table.distinct}
    for subject, scope in subjects.items():
        for first, last, direct in routes.from_subject(subject, scope):
            anchor = next((row for row in (*direct, first) if id(row) in owners), None)
            if anchor and not any(_agrees(row, last, scope.vocabulary) for row in direct):
                owner = owners[id(anchor)]
                yield owner.problem("route", Level.NOTE, anchor, _message(owner, first, last, direct))


class _Routes:
    def __init__(self, tables: Sequence[MappingSet]) -> None:
        self._rows: dict[Node, list[Mapping]] = {}
        self._forms: dict[Node, list[Node]] = {}
        self._named_forms: dict[Mapping, Node] = {}
        form_tables = {table.text("rdfs_backward_through") for table in tables}
        for table in tables:
            for row in table.distinct:
                if not row.plain or row.cell("doubt"):
                    continue
                if table.name in form_tables:
                    self._forms.setdefault(row.object, []).append(row.subject)
                else:
                    self._rows.setdefault(row.subject, []).append(row)
                if form := row.cell("constrained_object"):
                    with suppress(InputError):
                        self._named_forms[row] = table.expand(form)

    def from_subject(
        self, subject: Node, scope: TableScope
    ) -> Iterator[tuple[Mapping, Mapping, list[Mapping]]]:
        """The two legs of each route upwards, with the rows that go straight to the same element set."""
        rows = self._rows.get(subject, [])
        for first in (row for row in rows if row.relation in _UPWARD):
            for middle in self._middles(first):
                for last in self._rows.get(middle, ()):
                    home = scope.home(last.object)
                    direct = [row for row in rows if scope.home(row.object) == home]
                    # Audited tables come first, and a bundled table must not cover for one of them.
                    direct = [row for row in direct if row.table == direct[0].table]
                    if last.relation in _UPWARD and direct and home != scope.home(first.object):
                        yield first, last, direct

    def _middles(self, row: Mapping) -> list[Node]:
        """An unconstrained property has no rows, so a route goes on from the form that is meant."""
        forms = [self._named_forms[row]] if row in self._named_forms else self._forms.get(row.object, [])
        return [row.object, *(forms if len(forms) == 1 else ())]


def _agrees(direct: Mapping, last: Mapping, vocabulary: Vocabulary) -> bool:
    """Whether the direct row says what the route does, more or less precisely."""
    if direct.object == last.object:
        return direct.relation is not Relation.BROADER or last.relation is Relation.EXACT
    if last.object in vocabulary.ancestors(direct.object):
        return True
    return direct.object in vocabulary.ancestors(last.object) and direct.relation is not Relation.BROADER


def _message(scope: TableScope, first: Mapping, last: Mapping, direct: Sequence[Mapping]) -> str:
    stated = listed([f"{row.relation.value} {scope.named(row.object)}" for row in direct])
    return (
        f"{scope.named(first.subject)} {stated} in {direct[0].table}, but {first.table} and {last.table} "
        f"put it under {scope.named(last.object)}, through {scope.curie(last.subject)}."
    )
