"""Adds the statements that the input only implies: the parts of a text, and the members of a group."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from wemi.engines.sql.database import Row, in_list, union_all
from wemi.engines.sql.rewrite.bindings import Bindings
from wemi.engines.sql.rewrite.plan import OBJECT, SUBJECT, Case, Groups, Plan, Split, Splitter, Template

# An area holds statements, which hold compound titles.
_MAX_GROUP_DEPTH = 3


def add_implied_statements(bindings: Bindings, plan: Plan, number: Callable[[Template], int]) -> None:
    """`number` adds a template to the bindings' own, and returns its number."""
    numbers = {case: t for t, case in enumerate(plan.templates)}
    for case, split in plan.splits.items():
        _add_parts(bindings, numbers, numbers[case], split, number)
    if plan.groups.links and plan.groups.members:
        _add_members(bindings, numbers, plan.groups, number)


def _add_parts(
    bindings: Bindings, numbers: Mapping[Case, int], t: int, split: Split, number: Callable[[Template], int]
) -> None:
    store, db, statements = bindings.store, bindings.store.db, bindings.levels[0]
    wholes = f"SELECT n0, n1 FROM {statements} WHERE t = {t}"
    parts = db.map_in_python(
        f"SELECT id, term FROM {store.terms} SEMI JOIN ({wholes}) wholes ON n1 = id",
        partial(_split_objects, split.splitter),
        {"n1": int, "part": int, "term": str},
    )
    if not db.count(parts):
        return
    store.mint(f"SELECT term FROM {parts}")
    queries = []
    for position, part in enumerate(split.parts):
        stated = union_all(
            f"SELECT n{end} AS n0 FROM {statements}"
            f" WHERE {in_list('t', (numbers[case] for case, own in part.unless.items() if own == end))}"
            for end in (SUBJECT, OBJECT)
        )
        queries.append(f"""
            SELECT DISTINCT {number(part.template)} AS t, n0, id AS n1
            FROM ({wholes}) wholes JOIN {parts} USING (n1) JOIN {store.terms} USING (term)
            ANTI JOIN ({stated}) stated USING (n0) WHERE part = {position}""")
    db.append(statements, union_all(queries))


def _split_objects(splitter: Splitter, rows: Sequence[Row]) -> list[Row]:
    return [(id_, *part) for id_, term in rows for part in splitter(term)]


def _add_members(
    bindings: Bindings, numbers: Mapping[Case, int], groups: Groups, number: Callable[[Template], int]
) -> None:
    db, statements = bindings.store.db, bindings.levels[0]
    is_link = in_list("t", (numbers[case] for case in groups.links))
    links = db.table(f"SELECT n0 AS holder, n1 AS held FROM {statements} WHERE {is_link}")
    levels = [f"SELECT * FROM {links} WHERE holder NOT IN (SELECT held FROM {links})"]
    while len(levels) < _MAX_GROUP_DEPTH:
        levels.append(f"SELECT x.holder, y.held FROM ({levels[-1]}) x JOIN {links} y ON y.holder = x.held")
    copies = db.values(
        {"t": int, "copied": int}, [(numbers[case], number(each)) for case, each in groups.members.items()]
    )
    db.append(
        statements,
        f"SELECT DISTINCT copied AS t, holder AS n0, n1 FROM {statements} JOIN {copies} USING (t)"
        f" JOIN ({union_all(levels)}) holders ON held = n0",
    )
