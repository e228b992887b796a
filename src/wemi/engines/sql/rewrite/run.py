"""Applies a plan to a store's triples."""

from collections.abc import Iterator
from dataclasses import dataclass

from wemi.engines.sql.database import in_list, union_all
from wemi.engines.sql.rewrite.expansion import NO_RIVAL, STATEMENT, Expansion, Pair
from wemi.engines.sql.rewrite.guards import guard
from wemi.engines.sql.rewrite.plan import OBJECT, SUBJECT, Case, Obstacle, Plan, Priority, Retention
from wemi.engines.sql.store import Store, TermKind
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node

_NO_TYPE = -1


@dataclass(frozen=True)
class Withheld:
    """How many statements of a case met an obstacle, and the first of their subjects.

    For a clash, `rival` is the class that stood in the way.
    """

    case: Case
    obstacle: Obstacle
    count: int
    example: Node
    rival: Node | None


@dataclass(frozen=True)
class Rewritten:
    """`triples` is a query for the distinct s, p and o of the result."""

    triples: str
    withheld: tuple[Withheld, ...]


def census(store: Store) -> dict[Case, int]:
    """How many statements there are of each case."""
    counts = f"SELECT p, class, is_text, count(*) FROM ({_cased(store)}) cased GROUP BY p, class, is_text"
    rows = store.db.rows(counts)
    terms = store.texts(id_ for row in rows for id_ in row[:2])
    store.remember({term: id_ for id_, term in terms.items()})
    found = {Case(terms[p], terms.get(class_), text): count for p, class_, text, count in rows}
    return dict(sorted(found.items(), key=lambda item: (item[0].predicate, item[0].type or "", item[0].text)))


def rewritten(store: Store, plan: Plan) -> Rewritten:
    """The result of a plan that has a template for every case in the store."""
    cases, templates = list(plan.templates), list(plan.templates.values())
    ids = store.ids(node for case in cases for node in (case.predicate, case.type) if node)
    numbered = store.db.values(
        {"t": int, "p": int, "class": int, "is_text": bool},
        [(t, ids[p], ids[class_] if class_ else _NO_TYPE, text) for t, (p, class_, text) in enumerate(cases)],
    )
    statements = (
        f"SELECT t, s AS n0, o AS n1 FROM ({_cased(store)}) cased JOIN {numbered} USING (p, class, is_text)"
    )
    switches = {}
    for t, (case, template) in enumerate(plan.templates.items()):
        if template.alternative:
            switches[t] = len(templates)
            cases.append(case)
            templates.append(template.alternative.template)
    expansion = Expansion(store, templates, store.db.table(statements, "level"))
    _switch(expansion, switches)
    expansion.mint()
    trimmed = guard(expansion, plan.axioms)
    staying = _staying(expansion, cases, plan.retention)
    parts = union_all([*_unchanged(expansion, cases, staying), *_made(expansion, trimmed)])
    withheld = _withheld(store, cases, plan.axioms.classes, staying)
    return Rewritten(f"SELECT DISTINCT s, p, o FROM ({parts}) parts", withheld)


def _cased(store: Store) -> str:
    class_ = f"CASE WHEN p = {store.id(RDF.type)} THEN o ELSE {_NO_TYPE} END"
    return f"SELECT s, p, o, {class_} AS class, {TermKind.LITERAL.holds('o')} AS is_text FROM {store.triples}"


def _switch(expansion: Expansion, switches: dict[int, int]) -> None:
    """Give each statement that meets the condition of its template's alternative that one instead."""
    db, templates = expansion.store.db, expansion.templates
    alternatives = {t: each.alternative for t, each in enumerate(templates) if each.alternative}
    qualified = expansion.filled(
        Pair(t, asking, claim.node, claim.node, 0)
        for t, template in enumerate(templates)
        for claim in template.claims
        for asking, alternative in alternatives.items()
        if claim.type in alternative.types
    )
    if qualified is None:
        return
    table = db.values(
        {"tag": int, "instead": int, "end_number": int},
        [(t, switches[t], each.node) for t, each in alternatives.items()],
    )
    statements = expansion.levels[0]
    moves = f"SELECT DISTINCT tag, a, instead, end_number FROM ({qualified}) claims JOIN {table} USING (tag)"
    moved = union_all(
        f"SELECT {STATEMENT}, instead FROM {statements} JOIN ({moves}) moves ON tag = t AND a = n{end}"
        f" WHERE end_number = {end}"
        for end in (SUBJECT, OBJECT)
    )
    switched = f"{statements} LEFT JOIN ({moved}) moved USING ({STATEMENT})"
    expansion.levels[0] = db.replace_table(
        statements, f"SELECT coalesce(instead, t) AS t, n0, n1 FROM {switched}"
    )


def _made(expansion: Expansion, trimmed: str) -> Iterator[str]:
    """Queries for the triples that replace statements."""
    replacing = {t: template for t, template in enumerate(expansion.templates) if template.replaces}
    ids = expansion.store.ids(p for template in replacing.values() for _, p, _, _ in template.patterns)
    for priorities, condition in (
        ((Priority.FACT, Priority.NEEDED, Priority.YIELDING), ""),
        ((Priority.OPTIONAL,), f"ANTI JOIN {trimmed} USING ({STATEMENT})"),
    ):
        made = expansion.filled(
            Pair(t, ids[p], s, o, 0)
            for t, template in replacing.items()
            for s, p, o, priority in template.patterns
            if priority in priorities
        )
        if made is not None:
            yield f"SELECT a AS s, tag AS p, b AS o FROM ({expansion.standing(made)}) made {condition}"


def _staying(expansion: Expansion, cases: list[Case], retention: Retention) -> str:
    """A table of the statements that stay though their template replaces them, each with one obstacle."""
    statements, withheld = expansion.levels[0], expansion.withheld
    replacing = {t for t, template in enumerate(expansion.templates) if template.replaces}
    family = {t for t, case in enumerate(cases) if case in retention.family}
    required = {t for t in replacing if cases[t] in retention.required}
    described = (
        f"SELECT n0 FROM {statements} WHERE {in_list('t', family - replacing)}"
        f" UNION ALL SELECT n0 FROM {withheld} WHERE {in_list('t', family)}"
    )
    return expansion.store.db.table(f"""
        SELECT {STATEMENT}, min(obstacle) AS obstacle, max(rival) AS rival FROM (
            SELECT {STATEMENT}, obstacle, rival FROM {withheld} WHERE {in_list("t", replacing)}
            UNION ALL SELECT {STATEMENT}, {Obstacle.REQUIRED.value} AS obstacle, {NO_RIVAL} AS rival
                FROM {statements} SEMI JOIN ({described}) described USING (n0) WHERE {in_list("t", required)}
        ) blocked GROUP BY {STATEMENT}""")


def _unchanged(expansion: Expansion, cases: list[Case], staying: str) -> list[str]:
    """Queries for the statements that go to the output as they were."""
    store = expansion.store
    originals = store.db.values(
        {"t": int, "p": int, "replaced": bool},
        [(t, store.id(case.predicate), expansion.templates[t].replaces) for t, case in enumerate(cases)],
    )
    as_it_was = f"SELECT n0 AS s, p, n1 AS o FROM {originals} JOIN"
    return [
        f"{as_it_was} {expansion.levels[0]} USING (t) WHERE NOT replaced",
        f"{as_it_was} {staying} USING (t)",
    ]


def _withheld(store: Store, cases: list[Case], classes: list[Node], staying: str) -> tuple[Withheld, ...]:
    rows = store.db.rows(f"""
        SELECT t, obstacle, rival, count(*), min(term) FROM {staying} JOIN {store.terms} ON id = n0
        GROUP BY t, obstacle, rival ORDER BY t, obstacle, rival""")
    return tuple(
        Withheld(cases[t], Obstacle(obstacle), count, example, None if rival == NO_RIVAL else classes[rival])
        for t, obstacle, rival, count, example in rows
    )
