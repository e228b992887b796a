"""Moves each statement that meets the condition of an alternative to that alternative's template."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from wemi.engines.sql.database import in_list, union_all
from wemi.engines.sql.rewrite.bindings import STATEMENT, Bindings, OperandPair
from wemi.engines.sql.rewrite.plan import OBJECT, SUBJECT, Alternative, Evidence, TextAlternative
from wemi.rdf.terms import Node


class NumberedAlternative(NamedTuple):
    """An alternative, with the numbers of the `usual` template and of its own, which is used `instead`."""

    usual: int
    instead: int
    alternative: Alternative | TextAlternative


def apply_alternatives(bindings: Bindings, alternatives: Sequence[NumberedAlternative]) -> None:
    moves = [*_moves_by_class(bindings, alternatives), *_moves_by_text(bindings, alternatives)]
    if moves:
        statements = bindings.levels[0]
        first = (
            f"SELECT {STATEMENT}, min(instead) AS instead FROM ({union_all(moves)}) m GROUP BY {STATEMENT}"
        )
        switched = f"{statements} LEFT JOIN ({first}) moved USING ({STATEMENT})"
        bindings.levels[0] = bindings.store.db.replace_table(
            statements, f"SELECT coalesce(instead, t) AS t, n0, n1 FROM {switched}"
        )


def _moves_by_class(bindings: Bindings, alternatives: Sequence[NumberedAlternative]) -> Iterator[str]:
    """Queries for the statements whose ends have the classes of an alternative, with its number."""
    for end, other_end in ((SUBJECT, OBJECT), (OBJECT, SUBJECT)):
        chosen = {
            (usual, instead): each
            for usual, instead, each in alternatives
            if isinstance(each, Alternative) and each.node == end
        }
        wanted = _claimed(bindings, {instead: each.types for (_, instead), each in chosen.items()})
        if wanted is None:
            continue
        table = bindings.store.db.values({"t": int, "instead": int}, list(chosen))
        query = (
            f"SELECT {STATEMENT}, instead FROM {bindings.levels[0]} JOIN {table} USING (t)"
            f" SEMI JOIN ({wanted}) wanted ON wanted.tag = instead AND wanted.a = n{end}"
        )
        if barred := _barred(bindings, {instead: each for (_, instead), each in chosen.items()}):
            query += f" ANTI JOIN ({barred}) barred ON barred.tag = instead AND barred.a = n{other_end}"
        yield query


def _barred(bindings: Bindings, alternatives: Mapping[int, Alternative]) -> str | None:
    """A query for `tag, a`: the nodes that may not be the other end of the tag's alternative."""
    unwanted = {tag: each.other_end_not for tag, each in alternatives.items()}
    barred = _claimed(bindings, unwanted)
    fitting = _claimed(
        bindings, {tag: each.other_end_is for tag, each in alternatives.items()}, Evidence.TYPE
    )
    if not (barred and fitting):
        return barred
    standing = f"SELECT tag, a FROM ({barred}) barred ANTI JOIN ({fitting}) fitting USING (tag, a)"
    return union_all(filter(None, (standing, _claimed(bindings, unwanted, Evidence.TYPE))))


def _claimed(
    bindings: Bindings, types: Mapping[int, Collection[Node]], weakest: Evidence = Evidence.ON_PATH
) -> str | None:
    """A query for `tag, a`: the nodes that some statement claims to have one of the tag's types."""
    claims = bindings.bind_pairs(
        OperandPair(t, tag, claim.node, claim.node, 0)
        for t, template in enumerate(bindings.templates)
        for claim in template.claims
        for tag, classes in types.items()
        if claim.type in classes and claim.evidence <= weakest
    )
    return claims and f"SELECT DISTINCT tag, a FROM ({claims}) claims"


def _moves_by_text(bindings: Bindings, alternatives: Sequence[NumberedAlternative]) -> Iterator[str]:
    """Queries for the statements whose object passes the test of an alternative, with its number."""
    db, statements = bindings.store.db, bindings.levels[0]
    by_test: dict[Callable[[Node], bool], list[tuple[int, int]]] = {}
    for usual, instead, each in alternatives:
        if isinstance(each, TextAlternative):
            by_test.setdefault(each.test, []).append((usual, instead))
    for test, numbers in by_test.items():
        objects = f"SELECT n1 FROM {statements} WHERE {in_list('t', (usual for usual, _ in numbers))}"
        passing = db.filter_in_python(
            f"SELECT id AS n1, term FROM {bindings.store.terms} SEMI JOIN ({objects}) objects ON n1 = id",
            test,
        )
        if db.count(passing):
            table = db.values({"t": int, "instead": int}, numbers)
            joined = f"{statements} JOIN {table} USING (t) JOIN {passing} USING (n1)"
            yield f"SELECT {STATEMENT}, instead FROM {joined}"
