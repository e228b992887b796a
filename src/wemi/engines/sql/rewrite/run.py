"""Applies a plan to a store's triples."""

from dataclasses import dataclass

from wemi.engines.sql.database import union_all
from wemi.engines.sql.rewrite.expansion import STATEMENT, Expansion, Pair
from wemi.engines.sql.rewrite.guards import guard
from wemi.engines.sql.rewrite.plan import OBJECT, SUBJECT, Case, Evidence, Obstacle, Plan, Priority
from wemi.engines.sql.store import Kind, Store
from wemi.rdf.namespaces import RDF
from wemi.rdf.terms import Node

_NO_TYPE = -1


@dataclass(frozen=True)
class Withheld:
    """How many statements of a case met an obstacle, and the first of their subjects."""

    case: Case
    obstacle: Obstacle
    count: int
    example: Node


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
    return Rewritten(_output(expansion, cases, trimmed), _withheld(expansion, cases))


def _cased(store: Store) -> str:
    class_ = f"CASE WHEN p = {store.id(RDF.type)} THEN o ELSE {_NO_TYPE} END"
    return f"SELECT s, p, o, {class_} AS class, {Kind.LITERAL.holds('o')} AS is_text FROM {store.triples}"


def _switch(expansion: Expansion, switches: dict[int, int]) -> None:
    """Give each statement that meets the condition of its template's alternative that one instead."""
    db, templates = expansion.store.db, expansion.templates
    alternatives = {t: each.alternative for t, each in enumerate(templates) if each.alternative}
    qualified = expansion.filled(
        Pair(t, asking, claim.node, claim.node, 0)
        for t, template in enumerate(templates)
        for claim in template.claims
        for asking, alternative in alternatives.items()
        if claim.evidence <= Evidence.TYPE and claim.type in alternative.types
    )
    if qualified is None:
        return
    table = db.values(
        {"tag": int, "instead": int, "end_number": int},
        [(t, switches[t], each.node) for t, each in alternatives.items()],
    )
    moves = (
        f"SELECT DISTINCT tag, a, instead, end_number FROM ({qualified}) qualified JOIN {table} USING (tag)"
    )
    switched = f"SELECT {STATEMENT}, instead FROM {expansion.levels[0]} JOIN ({moves}) moves ON tag = t AND a = n{{}}"
    ends = union_all(f"{switched.format(node)} WHERE end_number = {node}" for node in (SUBJECT, OBJECT))
    expansion.levels[0] = db.replaced(
        expansion.levels[0],
        f"SELECT coalesce(instead, t) AS t, n0, n1 FROM {expansion.levels[0]} LEFT JOIN ({ends}) ends USING ({STATEMENT})",
    )


def _output(expansion: Expansion, cases: list[Case], trimmed: str) -> str:
    store = expansion.store
    replacing = {t: template for t, template in enumerate(expansion.templates) if template.replaces}
    ids = store.ids(pattern.predicate for template in replacing.values() for pattern in template.patterns)
    originals = store.db.values(
        {"t": int, "p": int, "replaced": bool},
        [(t, store.id(case.predicate), t in replacing) for t, case in enumerate(cases)],
    )
    parts = [
        f"SELECT n0 AS s, p, n1 AS o FROM {expansion.levels[0]} JOIN {originals} USING (t) WHERE NOT replaced",
        f"SELECT n0 AS s, p, n1 AS o FROM {expansion.withheld} JOIN {originals} USING (t)",
    ]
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
            parts.append(
                f"SELECT a AS s, tag AS p, b AS o FROM ({expansion.standing(made)}) made {condition}"
            )
    return f"SELECT DISTINCT s, p, o FROM ({union_all(parts)}) result"


def _withheld(expansion: Expansion, cases: list[Case]) -> tuple[Withheld, ...]:
    store = expansion.store
    if not store.db.count(expansion.withheld):
        return ()
    first = f"SELECT {STATEMENT}, min(obstacle) AS obstacle FROM {expansion.withheld} GROUP BY {STATEMENT}"
    rows = store.db.rows(f"""
        SELECT t, obstacle, count(*), min(term) FROM ({first}) blocked JOIN {store.terms} ON id = n0
        GROUP BY t, obstacle ORDER BY t, obstacle""")
    return tuple(
        Withheld(cases[t], Obstacle(obstacle), count, example)
        for t, obstacle, count, example in rows
        if expansion.templates[t].replaces
    )
