"""Checks that a row runs the right way and lands on the right entity, and that it agrees with its route."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from wemi.checking.result import Level, Problem
from wemi.checking.scope import UPWARD, TableScope
from wemi.rdf.terms import Node, PathStep
from wemi.standards.mappings import Mapping, MappingSet, bundled_tables, mappings_of, table_names
from wemi.standards.vocabulary import Kind, Vocabulary

_Path = tuple[PathStep, ...]


class _Ends(NamedTuple):
    """The classes at the two ends of a property or path. None is any class, or a literal."""

    start: Node | None
    end: Node | None


def direction_problems(scope: TableScope) -> Iterator[Problem]:
    """Rows that the domains, ranges, inverses or parents show to be reversed, or on the wrong entity.

    A row with a `repaired_object` is checked as published, for a note, and again as repaired.
    """
    published, repaired = _Rows(scope, scope.table.distinct), _Rows(scope, scope.table.repaired)
    for before, row in zip(scope.table.distinct, scope.table.repaired, strict=True):
        if row is not before and (found := published.fault(before)):
            message = f"{found[1]} The table repairs it to {before.cell('repaired_object')}."
            yield scope.problem(found[0], Level.NOTE, before, message)
        if found := repaired.fault(row):
            yield scope.problem(found[0], scope.level([before]), row, found[1])


class _Rows:
    """The rows that put a term under a target, read for what they say about each other."""

    def __init__(self, scope: TableScope, rows: Sequence[Mapping]) -> None:
        self._scope, self._vocabulary = scope, scope.vocabulary
        #: The terms that have another row for the values that do not fit the usual one.
        self._conditional = {row.subject for row in rows if row.cell("object_class")}
        self._by_subject: dict[Node, list[Mapping]] = {}
        for row in filter(_holds, rows):
            self._by_subject.setdefault(row.subject, []).append(row)

    def fault(self, row: Mapping) -> tuple[str, str] | None:
        """The rule that the row breaks, and the message."""
        term = self._vocabulary.term(row.subject)
        if not (term and term.kind is Kind.PROPERTY and _holds(row)):
            return None
        if not self._conditional.isdisjoint((row.subject, *self._vocabulary.inverses(row.subject))):
            return None
        target = _ends(row.steps, self._vocabulary)
        sets = {self._scope.set_of(each) for each in target if each}
        own = _Ends(
            *(self._target_class(each, sets) for each in _ends(_path_of(row.subject), self._vocabulary))
        )
        if (
            row.cell("applies_to") == "text"
        ):  # the text names the target's value, whatever the element's range
            own = own._replace(end=None)
        described = self._scope.describe(row)
        if clash := self._clash(own, target):
            if own.end and not self._clash(_Ends(own.end, own.start), target):
                return "reversed", f"{described}, which looks reversed: {clash}, and the ends fit swapped."
            return "entity", f"{described}, but {clash}."
        if evidence := self._opposite_row(row, term.parents):
            return "reversed", f"{described}, which looks reversed: {evidence}."
        return None

    def _target_class(self, class_: Node | None, sets: Collection[str]) -> Node | None:
        """The class as this table maps it, or else as the bundled tables map it into one of the sets."""
        if class_ is None or self._scope.set_of(class_) in sets:
            return class_
        for each in (class_, *self._vocabulary.ancestors(class_)):
            if rows := self._by_subject.get(each):
                return rows[0].object
        return next((each for each in _bundled_targets(class_) if self._scope.set_of(each) in sets), class_)

    def _clash(self, own: _Ends, target: _Ends) -> str:
        name = self._scope.name_of
        for word, one, other in zip(("subject", "value"), own, target, strict=True):
            if one and other and self._vocabulary.are_disjoint(one, other):
                return f"its {word} is of class {name(one)}, and the target's of the disjoint {name(other)}"
        return ""

    def _opposite_row(self, row: Mapping, parents: Sequence[Node]) -> str:
        """What the rows of the subject's inverse and parents say against the row's direction."""
        vocabulary, describe = self._vocabulary, self._scope.describe
        forward, backward = (_normal(each, vocabulary) for each in (row.steps, _turned(row.steps)))
        is_mutual = forward == backward or vocabulary.inverse(row.subject) == row.subject
        if is_mutual or not all(vocabulary.inverse(each.predicate) for each in row.steps):
            return ""

        def rows_under(terms: Sequence[Node], path: _Path) -> list[Mapping]:
            rows = (each for term in terms for each in self._by_subject.get(term, ()))
            return [each for each in rows if _normal(each.steps, vocabulary) == path]

        if opposite := rows_under(parents, backward):
            return f"its parent has the inverse target: {describe(opposite[0])}"
        # If a parent agrees, it is the inverse's row that is reversed, or else the relationship is mutual.
        if rows_under(parents, forward):
            return ""
        if inverses := rows_under(vocabulary.inverses(row.subject), forward):
            return f"its inverse has the same target, so one of the two is wrong: {describe(inverses[0])}"
        return ""


def route_problems(scope: TableScope) -> Iterator[Problem]:
    """Rows of a direct table that disagree with the two tables that its `checked_against` slot names.

    Where both link two entities, the direct path must be the route's, or narrower, or say why it is not.
    """
    names = scope.table.text("checked_against").split()
    if not names:
        return
    if len(names) != 2 or not set(names) <= set(table_names()):
        message = f"checked_against must name two of the bundled tables, not {' '.join(names)}."
        yield scope.problem("metadata", Level.FAULT, None, message)
        return
    vocabulary = scope.vocabulary
    first, second = map(_paths_by_subject, bundled_tables(names))
    for row in filter(_holds, scope.table.repaired):
        if row.cell("replaces_route") or row.cell("beside_route"):
            continue
        routes = [
            path
            for middle in first.get(row.subject, ())
            for path in _chained_paths(middle, second, vocabulary)
            if _ends(path, vocabulary).end or _is_class(row.subject, vocabulary)
        ]
        if routes and not any(_is_within(row.steps, path, vocabulary) for path in routes):
            direct, route = map(scope.path_text, (row.steps, routes[0]))
            message = (
                f"{scope.curie(row.subject)} goes to {direct}, but through {' and '.join(names)} to {route}."
                " If both hold, say why in beside_route; if the route does not, in replaces_route."
            )
            yield scope.problem("route", Level.NOTE, row, message)


@cache
def _bundled_targets(class_: Node) -> tuple[Node, ...]:
    return tuple(row.object for row in mappings_of(class_) if row.plain and _holds(row))


def _holds(row: Mapping) -> bool:
    return row.stated in UPWARD and bool(row.steps) and not (row.negated or row.cell("doubt"))


def _is_class(node: Node, vocabulary: Vocabulary) -> bool:
    term = vocabulary.term(node)
    return term is not None and term.kind is Kind.CLASS


def _path_of(predicate: Node) -> _Path:
    return (PathStep(predicate, False),)


def _turned(path: _Path) -> _Path:
    return tuple(PathStep(step.predicate, not step.inverted) for step in reversed(path))


def _forward(step: PathStep, vocabulary: Vocabulary) -> PathStep:
    """The step with the inverse property in place of `^`, if there is one."""
    inverse = vocabulary.inverse(step.predicate) if step.inverted else None
    return PathStep(inverse, False) if inverse else step


def _normal(path: _Path, vocabulary: Vocabulary) -> _Path:
    return tuple(_forward(step, vocabulary) for step in path)


def _ends(path: _Path, vocabulary: Vocabulary) -> _Ends:
    def of_step(step: PathStep) -> _Ends:
        term = vocabulary.term(step.predicate)
        if term is None:
            return _Ends(None, None)
        range_ = next(
            (each for each in (*term.ranges, term.object_range) if each and each in vocabulary), None
        )
        domain = next(iter(term.domains), None)
        return _Ends(range_, domain) if step.inverted else _Ends(domain, range_)

    return _Ends(of_step(path[0]).start, of_step(path[-1]).end)


def _paths_by_subject(table: MappingSet) -> dict[Node, list[_Path]]:
    paths: dict[Node, list[_Path]] = {}
    for row in filter(_holds, table.repaired):
        paths.setdefault(row.subject, []).append(row.steps)
    return paths


def _chained_paths(middle: _Path, second: dict[Node, list[_Path]], vocabulary: Vocabulary) -> list[_Path]:
    """The path with each step replaced by the second table's path. Empty if a step has none."""
    chained: _Path = ()
    for step in _normal(middle, vocabulary):
        if own := second.get(step.predicate):
            chained += _turned(own[0]) if step.inverted else own[0]
        elif inverse := second.get(vocabulary.inverse(step.predicate) or ""):
            chained += inverse[0] if step.inverted else _turned(inverse[0])
        else:
            return []
    return [_normal(chained, vocabulary)]


def _is_within(direct: _Path, route: _Path, vocabulary: Vocabulary) -> bool:
    """Whether each step of the direct path is the route's step, or narrower."""
    return len(direct) == len(route) and all(
        one.inverted == other.inverted
        and other.predicate in (one.predicate, *vocabulary.ancestors(one.predicate))
        for one, other in zip(_normal(direct, vocabulary), route, strict=True)
    )
